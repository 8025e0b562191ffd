"""The questions of the walk, for a `System` and the name of a model.

Each function turns those two into `ChainHops`, and passes them on. No other module of the walk
knows the chain.
"""

from concurrent.futures import Executor

from numpy.typing import ArrayLike

from ...analytics.chain.hops import ChainHops
from ...analytics.chain.system import System
from ...analytics.support.results import keeps_warnings
from ...analytics.support.validation import Values
from .. import barrier_fit
from ..arrhenius_fit import Arrhenius, at_temperatures, fitted
from ..barrier_fit import BarrierFit
from ..parallel import Seed
from . import diffusion as diffusive
from . import ranges, sampling
from . import transmission as transmitted
from .diffusion import DiffusionResult
from .ranges import Range
from .sampling import Walk
from .transmission import Transmission


@keeps_warnings
def stopping_range(system: System, speed: ArrayLike, model: str = "paper") -> Range:
    """The range of an ion launched midway between two masses, without sampling.

    This solves the Markov chain that `walk` samples, to a numerical error of 0.1%. The model's own
    error is larger: a few per cent for ``"lattice"``, which is the one to use. A warning
    says if the first is above 0.1%, or if the second may be above 15%. A launch at or below the
    capture speed has range zero.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The launch speed midway between two masses, in reduced units.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    Range
        The distribution of the number of passes, and of the distance in reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> result = stopping_range(System(Chain(10, 40, 10), Gaussian(20, 4)), 120)
    >>> print(f"{result.mean_passes:.1f} ± {result.std_passes:.1f}")
    215.8 ± 80.3
    >>> result.quantile([0.05, 0.5, 0.95])
    array([113., 202., 367.])
    """
    return ranges.stopping_range(ChainHops(system, model), speed)


def csda_range(
    system: System,
    speed: ArrayLike,
    model: str = "paper",
    *,
    final_speed: float | None = None,
) -> Values:
    """The continuous-slowing-down range α∫dE/⟨Δ⟩, a length.

    The integral runs down to `final_speed`, by default the capture speed. Where the mean loss is
    negative on the way, as the refined one often is near capture, this range is undefined: the
    result is NaN, with a warning.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The launch speed midway between two masses, in reduced units.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.
    final_speed : float, optional
        Where the integral ends, in reduced units.

    Returns
    -------
    float or ndarray
        The range, in reduced units of length.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> print(f"{csda_range(System(Chain(10, 40, 10), Gaussian(20, 4)), 120):.0f}")
    8174
    """
    return ranges.csda_range(ChainHops(system, model), speed, final_speed=final_speed)


def launch_speed(system: System, distance: ArrayLike, model: str = "paper") -> Values:
    """The launch speed whose mean range is `distance`: the inverse of `stopping_range`.

    On a chain at rest, where the range rises in whole passes, it is the least speed that suffices.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    distance : array_like
        The mean range, in reduced units of length.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    float or ndarray
        In reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> print(f"{launch_speed(System(Chain(10, 40, 10), Gaussian(20, 4)), 215.8 * 40):.1f}")
    120.0
    """
    return ranges.launch_speed(ChainHops(system, model), distance)


@keeps_warnings
def transmission(
    system: System, speed: ArrayLike, thickness: ArrayLike, model: str = "paper"
) -> Transmission:
    """Follow ions through the whole cells in `thickness`, a length. It broadcasts with `speed`.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The launch speed midway between two masses, in reduced units.
    thickness : array_like
        The thickness of the film, in reduced units of length.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    Transmission
        Its speeds are in reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> result = transmission(System(Chain(10, 40, 10), Gaussian(20, 4)), 120, thickness=4000)
    >>> print(f"{result.surviving:.3f} {result.mean_speed:.1f} {result.std_speed:.1f}")
    0.978 95.2 16.3
    """
    return transmitted.transmission(ChainHops(system, model), speed, thickness)


@keeps_warnings
def walk(
    system: System,
    speed: ArrayLike,
    particles: int = 10_000,
    model: str = "paper",
    *,
    exclusion: bool = True,
    bias: float = 0.0,
    max_passes: int | None = None,
    duration: float | None = None,
    history: bool = False,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Walk:
    """Sample the walk v′ = √(v² − 8π²(Δ − β)/μ), with Δ drawn from the model's normal distribution.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The launch speed midway between two masses, in reduced units.
    particles : int
        How many ions to launch at each speed.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.
    exclusion : bool
        With the exclusion zone, a loss that leaves at most the capture energy ends the walk and is
        left out of the statistics. Without it, the ion goes on until its kinetic energy is spent,
        and every loss drawn is counted.
    bias : float
        The energy β gained per spacing, in units of ħΩ_slow. Fast ions lose almost nothing, so with
        β > 0 some never stop, and `max_passes` or `duration` is required.
    max_passes : int, optional
        Where to stop the ions that are still running.
    duration : float, optional
        If given, each ion walks for this time, in periods of the slowest mode. One that fails to
        cross a barrier turns round and goes on, so the walk gives drift and diffusion. Its steps
        are those that `diffusion` solves for. It takes neither `max_passes` nor `history`, and it
        keeps the exclusion zone.
    history : bool
        Whether to keep every speed of every ion.
    rng : int or numpy.random.Generator, optional
        The seed. One seed gives one result, for any number of workers.
    executor : concurrent.futures.Executor, optional
        Where the blocks of work run. By default they run in this process.
    progress : bool
        Whether to show a progress bar on a terminal.

    Returns
    -------
    Walk
        Its speeds are in reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> result = walk(System(Chain(10, 40, 10), Gaussian(20, 4)), 120, particles=10_000, rng=1)
    >>> bool(abs(result.passes.mean() - 215.8) < 3)
    True
    """
    return sampling.walk(
        ChainHops(system, model),
        speed,
        particles,
        exclusion=exclusion,
        bias=bias,
        max_passes=max_passes,
        duration=duration,
        history=history,
        rng=rng,
        executor=executor,
        progress=progress,
    )


@keeps_warnings
def diffusion(system: System, model: str = "lattice") -> DiffusionResult:
    """The hop rate, the flights and the diffusion coefficient of a thermal ion, without sampling.

    An ion that fails to cross a barrier turns round, and its energy walks on until it succeeds.
    Ions cross with the energy E at the rate j(E) = 2κ exp(−G(E))/Z, and each crossing is followed
    on average by g(E) more in the same direction than against it. Then

        D = α² ∫ j (½ + g) dE.

    Use a classical chain: zero-point motion would heat the ion, which is treated classically.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    DiffusionResult
        In reduced units.

    Warns
    -----
    ValidityWarning
        Where D is known to be more than 20% off, or where zero-point motion changes it by a
        quarter. ``docs/accuracy.md`` has the cases that missed by more without a warning.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> result = diffusion(System(Chain(10, 16, 15, classical=True), Gaussian(60, 2.5), 0.25))
    >>> print(f"{result.constant:.0f} {result.hop_rate:.3f} {result.mean_flight_length / 16:.1f}")
    83 0.114 2.2
    """
    return diffusive.diffusion(ChainHops(system, model))


@keeps_warnings
def arrhenius(system: System, temperatures: ArrayLike, model: str = "lattice") -> Arrhenius:
    """`diffusion` at two or more temperatures, with the local activation energy and a fit.

    The activation energy exceeds the barrier, because hotter ions also fly further.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    temperatures : array_like
        Two or more values of ω_T = k_BT/ħΩ_slow.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    Arrhenius
        In reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> system = System(Chain(10, 16, 15, classical=True), Gaussian(60, 2.5), 0.25)
    >>> series = arrhenius(system, [8, 10, 12])
    >>> print(f"{system.migration_barrier:.0f} {series.fit_activation_energy:.0f}")
    59 70
    """
    return fitted(*at_temperatures(diffusive.diffusion, ChainHops(system, model), temperatures))


@keeps_warnings
def fit_barrier(
    system: System,
    temperatures: ArrayLike,
    constants: ArrayLike,
    errors: ArrayLike | None = None,
    model: str = "lattice",
) -> BarrierFit:
    """Fit the migration barrier to D at some temperatures, by least squares in ln D.

    The potential is scaled and nothing else is free, so the prefactor is the model's.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    temperatures : array_like
        The values of ω_T = k_BT/ħΩ_slow.
    constants : array_like
        The measured D at each, in reduced units.
    errors : array_like, optional
        Their standard errors, in the same units.
    model : {"paper", "refined", "lattice"}
        The approximation to one pass, as in `single_pass`.

    Returns
    -------
    BarrierFit
        In reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> guess = System(Chain(10, 16, 15, classical=True), Gaussian(50, 2.5), 0.25)
    >>> print(f"{fit_barrier(guess, [8, 12], [1.2, 22.7]).migration_barrier:.0f}")
    59
    """
    return barrier_fit.fit_barrier(
        diffusive.diffusion, ChainHops(system, model), temperatures, constants, errors
    )
