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
    r"""The mean and the variance of the energy Δ that the ion loses in passing one mass.

    For a Gaussian potential and the paper's model they are

    .. math::

        \langle\Delta\rangle = 2\pi^2 \int \langle\cos 2\pi\omega\tau\rangle\, F(\tau)\, d\tau,
        \qquad \mathrm{Var} = v^2 \int F(\tau)\, d\tau,

    .. math::

        F(\tau) = \frac{\sqrt\pi\, \Phi_0^2 \lambda^2}{4v}\, \frac{2s - v^2\tau^2}{s^{5/2}}\,
        e^{-v^2\tau^2/4s}, \qquad s = \lambda^2 + \tilde C(\tau).

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The speed midway between two masses, in reduced units.
    model : {"paper", "refined", "lattice"}
        The approximation. ``"paper"`` holds the speed constant during the pass. ``"refined"``
        follows the ion's path over the thermally averaged potential, and adds its response to the
        noise. ``"lattice"`` adds the correlation between successive passes and the overlap of the
        potentials. It gives the moments per pass of a long run, and is the accurate one. Within
        0.02 max Φ of the barrier, the last two hold the moments constant.

    Returns
    -------
    PassLoss
        The `mean`, `variance` and `std` of the loss, in units of ħΩ_slow, with their numerical
        errors.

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

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The speed midway between two masses, in reduced units.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    float or ndarray
        In reduced units of energy per length.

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

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The speed midway between two masses, in reduced units.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    float or ndarray
        The loss, in units of ħΩ_slow.
    """
    return edge_of(ChainHops(system, model), speed)


@keeps_warnings
def truncated_loss(system: System, speed: ArrayLike, model: str = "paper") -> TruncatedLoss:
    r"""The exclusion correction: the chance of capture in a pass, and the loss of the other ions.

    A loss above the `exclusion_edge` would leave the ion unable to cross. With the normal density
    :math:`\varphi`, its integral :math:`N`, and the edge :math:`\xi` standard deviations above the
    mean, the ions that go on lose

    .. math:: \langle\Delta\rangle - \sigma\, \varphi(\xi) / N(\xi).

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The speed midway between two masses, in reduced units.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    TruncatedLoss
        Its energies are in units of ħΩ_slow.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> system = System(Chain(10, 40, 10), Gaussian(20, 4))
    >>> loss = truncated_loss(system, 80, model="lattice")
    >>> print(f"{loss.edge:.2f} {loss.capture_probability:.1e}")
    61.06 4.8e-47
    """
    return loss_below_edge(ChainHops(system, model), speed)
