"""The energy that the ion loses in passing one mass."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .checks import Values, speeds
from .hops import Hops
from .models.chain_hops import hops_of
from .results import Tabular, amended
from .system import System


@dataclass(frozen=True)
class PassLoss(Tabular):
    """Moments of the loss in one pass, with estimates of their absolute numerical errors.

    The errors are those of the arithmetic, not of the model. A value smaller than its error is
    too small to resolve.
    """

    mean: Values
    variance: Values
    mean_error: Values
    variance_error: Values
    speed = None  #: before the pass, if the result came from `single_pass`

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "speed": "speed",
        "mean": "energy",
        "variance": "variance",
        "std": "energy",
        "mean_error": "energy",
        "variance_error": "variance",
    }

    @property
    def std(self) -> Values:
        """The standard deviation of the loss."""
        return np.sqrt(self.variance)

    @property
    def std_error(self) -> Values:
        """The most that `variance_error` can move `std`."""
        lowest = np.sqrt(np.maximum(self.variance - self.variance_error, 0))
        return np.maximum(
            self.std - lowest, np.sqrt(self.variance + self.variance_error) - self.std
        )


def single_pass(system: System | Hops, speed: ArrayLike, model: str = "paper") -> PassLoss:
    """Mean and variance of the energy lost in passing one mass.

    Parameters
    ----------
    system
        The ion, chain and potential.
    speed
        The speed midway between two masses, before the pass. It broadcasts.
    model
        ``"paper"`` holds the speed constant during the pass. For a Gaussian, with s = λ² + C̃(τ)
        and F = (√π Φ₀²λ²/4v) (2s − v²τ²) exp(−v²τ²/4s)/s^(5/2), it is
        ⟨Δ⟩ = 2π² ∫⟨cos 2πωτ⟩ F dτ and Var = v² ∫F dτ.
        ``"refined"`` follows the ion's path over the thermally averaged potential and adds its
        response to the noise. Below 0.02 max|Φ| above the capture energy it holds the moments at
        their values there.
        ``"lattice"`` adds the correlation between successive passes and the overlap of the
        potentials. It gives the moments per pass of a long run, and is the accurate one.

    Warns
    -----
    ValidityWarning
        Wherever the mean may be more than 15% from the true loss per pass along a trajectory.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> system = System(Chain(10, 40, 10), Gaussian(amplitude=2, width=4))
    >>> loss = single_pass(system, 120)
    >>> print(f"{loss.mean:.8f} {loss.variance:.8f}")
    0.00614594 0.12706853
    """
    hops, speed = hops_of(system, model), speeds(speed)
    moments = hops.moments(speed)
    hops.check_loss(speed, moments)
    loss = PassLoss(moments.mean, moments.variance, moments.mean_error, moments.variance_error)
    return amended(loss, speed=speed.copy()[()])


def stopping_power(system: System | Hops, speed: ArrayLike, model: str = "paper") -> Values:
    """Mean energy lost per unit length, ⟨Δ⟩/α. See `single_pass`, and prefer the lattice model.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> print(f"{stopping_power(System(Chain(10, 40, 10), Gaussian(2, 4)), 120):.6e}")
    1.536486e-04
    """
    hops = hops_of(system, model)
    return single_pass(hops, speed).mean / hops.length
