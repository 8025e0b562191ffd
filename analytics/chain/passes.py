"""One pass along a chain, for a `System` and the name of a model."""

from numpy.typing import ArrayLike

from ..exclusion import TruncatedLoss, edge_of, loss_below_edge
from ..loss import PassLoss, pass_loss
from ..support.results import keeps_warnings
from ..support.validation import Values
from .hops import ChainHops
from .system import System


@keeps_warnings
def single_pass(system: System, speed: ArrayLike, model: str = "paper") -> PassLoss:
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
    return pass_loss(ChainHops(system, model), speed)


def stopping_power(system: System, speed: ArrayLike, model: str = "paper") -> Values:
    """Mean energy lost per unit length, ⟨Δ⟩/α. See `single_pass`, and prefer the lattice model.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> print(f"{stopping_power(System(Chain(10, 40, 10), Gaussian(2, 4)), 120):.6e}")
    1.536486e-04
    """
    return single_pass(system, speed, model).mean / system.chain.spacing


def exclusion_edge(system: System, speed: ArrayLike, model: str = "paper") -> Values:
    """The loss that leaves the ion at the model's barrier, which it then cannot cross.

    This is Δ_ex = E − max(max Φ, 0). For the lattice model the barrier is that of all masses.
    """
    return edge_of(ChainHops(system, model), speed)


def truncated_loss(system: System, speed: ArrayLike, model: str = "paper") -> TruncatedLoss:
    """Capture probability in one pass, and the moments of the loss of the ions that go on.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> system = System(Chain(10, 40, 10), Gaussian(20, 4))
    >>> loss = truncated_loss(system, 80, model="lattice")
    >>> print(f"{loss.edge:.2f} {loss.capture_probability:.1e}")
    61.06 4.8e-47
    """
    return loss_below_edge(ChainHops(system, model), speed)
