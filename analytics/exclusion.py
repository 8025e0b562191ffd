"""The exclusion zone: losses so large that the ion cannot pass the next mass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .hops import Hops
from .loss import pass_loss
from .support.results import Tabular
from .support.validation import Array, Values, real_array, speeds


@dataclass(frozen=True)
class TruncatedLoss(Tabular):
    """The chance that a loss reaches `edge`, and the moments of the losses that stay below it."""

    edge: Values
    capture_probability: Values
    mean: Values
    variance: Values

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "edge": "energy",
        "capture_probability": None,
        "mean": "energy",
        "variance": "variance",
        "std": "energy",
    }

    @property
    def std(self) -> Values:
        """The standard deviation of the losses below the edge."""
        return np.sqrt(self.variance)


def edge_of(hops: Hops, speed: ArrayLike) -> Values:
    """The loss that leaves an ion of this speed at the barrier, which it then cannot cross."""
    return hops.kinetic_energy(speeds(speed, bounds=hops.speed_limits)) - hops.barrier


def loss_below_edge(hops: Hops, speed: ArrayLike) -> TruncatedLoss:
    """The chance of capture in one hop, and the moments of the loss of the ions that go on."""
    loss = pass_loss(hops, speed)
    return truncate(loss.mean, loss.variance, edge_of(hops, speed))


def truncate(mean: ArrayLike, variance: ArrayLike, edge: ArrayLike) -> TruncatedLoss:
    """Cut a normal distribution off above `edge`. The arguments broadcast.

    With ξ = (edge − mean)/σ and h = ψ(ξ)/Ψ(ξ), the mean falls by σh and the variance is
    σ²(1 − ξh − h²). At zero variance the result is the limit of these: min(mean, edge), and zero.

    Parameters
    ----------
    mean : array_like
        The mean of the normal distribution, in any unit of energy.
    variance : array_like
        Its variance, in the square of that unit.
    edge : array_like
        The loss above which it is cut off, in that unit.

    Returns
    -------
    TruncatedLoss
        In the same unit.

    Examples
    --------
    >>> cut = truncate(0, 1, edge=-10_000)
    >>> print(f"{cut.mean:.6f} {cut.std:.6e}")
    -10000.000100 1.000000e-04
    """
    from scipy.special import erfcx, ndtr

    mean, variance, edge = np.broadcast_arrays(
        real_array("mean", mean), real_array("variance", variance, 0), real_array("edge", edge)
    )
    std = np.sqrt(variance)
    with np.errstate(all="ignore"):
        xi = np.where(std > 0, (edge - mean) / std, np.where(mean < edge, np.inf, -np.inf))
    # erfcx keeps ψ/Ψ finite where both underflow. At 37 the ratio is already 10⁻²⁹⁸.
    near = np.clip(xi, -3, 37)
    hazard = np.where(xi > 37, 0, np.sqrt(2 / np.pi) / erfcx(-near / np.sqrt(2)))
    gap, shrink = _far_tail(np.maximum(-xi, 3))
    far = xi < -3
    first, second = moments_above(-near, hazard, 2)  # of the gain, which is cut off below
    return TruncatedLoss(
        edge=edge.copy()[()],
        capture_probability=ndtr(-xi)[()],
        mean=np.where(far, edge - std * gap, mean - std * first)[()],
        variance=(variance * np.where(far, shrink, second - first**2))[()],
    )


def moments_above(
    edge: Array, hazard: Array, count: int, kernel: Sequence[Values] = (1, 0, 0)
) -> list[Array]:
    """⟨x⟩, ⟨x²⟩ and so on above an edge, for a density f with the mean 0 and the variance 1.

    f obeys (τf)′ = −xf with τ = c₀ + c₁x + c₂x², whose coefficients are the `kernel`. The default
    is the normal density, and any other is one of Pearson's curves. `hazard` is τf at the edge,
    over the share that lies above it. Integration by parts then gives each moment from the last
    two.
    """
    moments = [np.ones_like(hazard), hazard]
    for k in range(1, count):
        inside = k * (kernel[0] * moments[k - 1] + kernel[1] * moments[k])
        moments.append((edge**k * hazard + inside) / (1 - k * kernel[2]))
    return moments[1:]


def _far_tail(t: Array) -> tuple[Array, Array]:
    """h − t and 1 + th − h² for ξ = −t, where both would cancel to nothing.

    Laplace's continued fraction h = t + 1/(t + 2/(t + …)) gives them from its first two tails.
    Sixty-four levels reach rounding from t = 3 up.
    """
    second = np.zeros_like(t)
    for level in range(64, 1, -1):
        second = level / (t + second)
    first = 1 / (t + second)
    return first, first * (second - first)
