"""Simulated single passes, and whole trajectories up to the first turn."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics.chain.system import System, require_system
from ...analytics.support import limits
from ...analytics.support.results import Tabular, keeps_warnings
from ...analytics.support.validation import Array, real, whole
from ...analytics.support.warnings import ConvergenceWarning, warn
from ...random_walk.in_energy.tally import BinnedLoss, bin_losses
from ...random_walk.parallel import Seed, run_tasks, split
from ...random_walk.plans import Cost
from .integrator import Simulation
from .tracks import midway_crossings, plan, quiet_ring

_MAX_PASSES, _RING = 5000, 1024  # the defaults of a trajectory
_PATIENCE = 20  # an ion may take this many times longer for its passes than at its launch speed


@dataclass(frozen=True, eq=False)
class PassSample(Tabular):
    """Simulated losses of the ions that passed, and the number `reflected` that did not.

    The errors are standard errors that allow for antithetic pairs.
    """

    losses: Array
    reflected: int
    mean: float
    mean_error: float
    std: float
    std_error: float

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "mean": "energy",
        "mean_error": "energy",
        "std": "energy",
        "std_error": "energy",
        "reflected": None,
    }


@dataclass(frozen=True, eq=False)
class Trajectories(Tabular):
    """Passes that each ion completed before it first turned round, unless it is still `running`."""

    passes: NDArray[np.int64]
    running: NDArray[np.bool_]
    _tally: Array = field(repr=False)
    _last: NDArray[np.bool_] = field(repr=False)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "passes": None,
        "running": None,
    }

    def loss_by_speed(self, bins: int | ArrayLike = 20, *, last_pass: bool = True) -> BinnedLoss:
        """The losses of the completed passes, in a number of bins of speed or between edges.

        The last pass before an ion turns is often the large loss that traps it, and weighs heavily
        near capture. The authors' published losses match those with ``last_pass=False``.

        Parameters
        ----------
        bins : int or array_like
            A number of equal bins, or their edges in reduced units of speed.
        last_pass : bool
            Whether to count each ion's last pass before it turns.

        Returns
        -------
        BinnedLoss
            In reduced units.
        """
        return bin_losses(self._tally[:, last_pass | ~self._last], bins)


class Planned(NamedTuple):
    """The checked arguments of a run, the realisations in one of its blocks, and its cost."""

    speed: float
    samples: int
    ring: int
    step: float
    block: int
    cost: Cost


def plan_passes(
    system: System,
    speed: float,
    samples: int,
    ring: int | None = None,
    step: float | None = None,
    memory: float | None = None,
) -> Planned:
    """What `simulate_passes` will do."""
    require_system(system)
    speed = real("speed", speed, *limits.SPEED, "speed")
    samples = whole("samples", samples, 1, limits.SAMPLES)
    duration = system.chain.spacing / speed
    ring = quiet_ring(system, 1.2 * duration) if ring is None else ring
    return Planned(
        speed, samples, ring, *plan(system, speed, duration, samples, ring, step, memory)
    )


def plan_trajectories(
    system: System,
    speed: float,
    trajectories: int,
    ring: int = _RING,
    step: float | None = None,
    memory: float | None = None,
    max_passes: int = _MAX_PASSES,
) -> Planned:
    """What `simulate_trajectories` will do."""
    require_system(system)
    speed = real("speed", speed, *limits.SPEED, "speed")
    count = whole("trajectories", trajectories, 1, limits.SAMPLES)
    duration = whole("max_passes", max_passes, 1, limits.PASSES) * system.chain.spacing / speed
    return Planned(speed, count, ring, *plan(system, speed, duration, count, ring, step, memory))


@keeps_warnings
def simulate_passes(
    system: System,
    speed: float,
    samples: int = 10_000,
    *,
    antithetic: bool = True,
    ring: int | None = None,
    step: float | None = None,
    memory: float | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> PassSample:
    """Integrate single passes at one speed, from midpoint to midpoint, each on a fresh chain.

    The loss is the drop in kinetic energy. Antithetic pairs (ρ, −ρ) cancel its first-order noise,
    so that the mean converges far sooner. By default the ring is too long for a wave to get round.
    A warning says if any ion was reflected.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : float
        The speed midway between two masses, in reduced units.
    samples : int
        The number of passes.
    antithetic : bool
        Whether to pair each thermal state with its mirror image.
    ring : int, optional
        The number of masses in the periodic chain.
    step : float, optional
        The time step, in periods of the slowest mode. The default resolves the fastest mode and the
        pass.
    memory : float or None
        The age τ₀ at which the recoil is cut off, in periods of the slowest mode. `None` keeps all
        of it.
    rng : int or numpy.random.Generator, optional
        The seed. One seed gives one result, for any number of workers.
    executor : concurrent.futures.Executor, optional
        Where the blocks of work run. By default they run in this process.
    progress : bool
        Whether to show a progress bar on a terminal.

    Returns
    -------
    PassSample
        Its losses are in units of ħΩ_slow.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> sample = simulate_passes(System(Chain(10, 40, 10), Gaussian(2, 4)), 50, 2000, rng=1)
    >>> print(f"{sample.std:.1f} {sample.reflected}")
    0.5 0
    """
    speed, samples, ring, step, block, _ = plan_passes(system, speed, samples, ring, step, memory)
    # Pairs must not straddle two blocks, so an odd sample is run and dropped.
    tasks = [(2 * pairs, seed) for pairs, seed in split(-(-samples // 2), block // 2, rng)]
    options = {"ring": ring, "step": step, "memory": memory, "antithetic": antithetic}
    blocks = run_tasks(partial(_single_passes, system, speed, options), tasks, executor, progress)

    losses = np.concatenate(blocks)
    losses[samples:] = np.nan
    passed = losses[~np.isnan(losses)]
    if reflected := samples - passed.size:
        warn(
            ConvergenceWarning,
            f"{reflected} of {samples} ions were reflected; the losses are those of the rest",
            "Launch them faster.",
        )
    mean, mean_error = paired_mean(losses)
    variance, variance_error = paired_mean((losses - mean) ** 2)
    std = math.sqrt(variance)
    return PassSample(passed, reflected, mean, mean_error, std, variance_error / (2 * std or 1))


@keeps_warnings
def simulate_trajectories(
    system: System,
    speed: float,
    trajectories: int = 250,
    *,
    max_passes: int = _MAX_PASSES,
    ring: int = _RING,
    step: float | None = None,
    memory: float | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Trajectories:
    """Integrate ions from a midpoint until they first turn round, each on a fresh chain.

    An ion that is still moving after `max_passes`, or after twenty times as long as those would
    take at its launch speed, is marked as running, with a warning.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : float
        The launch speed midway between two masses, in reduced units.
    trajectories : int
        The number of ions.
    max_passes : int
        Where to stop the ions that are still running.
    ring : int, optional
        The number of masses in the periodic chain.
    step : float, optional
        The time step, in periods of the slowest mode. The default resolves the fastest mode and the
        pass.
    memory : float or None
        The age τ₀ at which the recoil is cut off, in periods of the slowest mode. `None` keeps all
        of it.
    rng : int or numpy.random.Generator, optional
        The seed. One seed gives one result, for any number of workers.
    executor : concurrent.futures.Executor, optional
        Where the blocks of work run. By default they run in this process.
    progress : bool
        Whether to show a progress bar on a terminal.

    Returns
    -------
    Trajectories
    """
    speed, count, _, step, block, _ = plan_trajectories(
        system, speed, trajectories, ring, step, memory, max_passes
    )
    max_passes = int(max_passes)
    function = partial(
        fly, system, speed, max_passes, {"ring": ring, "step": step, "memory": memory}
    )
    blocks = run_tasks(function, split(count, 2 * block, rng), executor, progress)

    passes, turned, before, loss, last = (np.concatenate(p) for p in zip(*blocks, strict=True))
    if not turned.all():
        warn(
            ConvergenceWarning,
            f"{np.sum(~turned)} of {count} ions had not turned round at max_passes={max_passes}",
            "Raise max_passes.",
        )
    tally = np.array([before, np.ones_like(loss), loss, loss**2])
    return Trajectories(passes, ~turned, tally, last)


def paired_mean(values: Array) -> tuple[float, float]:
    """The mean of the values that are not NaN, and its standard error from sums over pairs."""
    count = np.count_nonzero(~np.isnan(values))
    mean = float(np.nansum(values) / count) if count else math.nan
    residuals = np.nansum(values.reshape(-1, 2) - mean, axis=1)
    return mean, float(np.linalg.norm(residuals) / count) if count > 2 else math.nan


def _single_passes(
    system: System, speed: float, options: dict[str, Any], task: tuple[int, Seed]
) -> Array:
    """The loss of each ion in a block; NaN where it did not pass."""
    passes, _, _, loss, _ = fly(system, speed, 1, options, task)
    losses = np.full(task[0], np.nan)
    losses[passes > 0] = loss
    return losses


def fly(
    system: System, speed: float, max_passes: int, options: dict[str, Any], task: tuple[int, Seed]
) -> tuple[Any, ...]:
    """Follow a block of ions.

    For each ion: its passes, and whether it turned. For each pass, ion by ion: the speed before
    it, its loss, and whether it was the last before a turn.
    """
    (count, seed), spacing = task, system.chain.spacing
    # A hair past the midpoint, so that the launch does not count as a crossing.
    start = np.full((count, 1), spacing / 2 * (1 + 1e-12))
    simulation = Simulation(system, start, speed, rng=seed, **options)
    passes, turned, latest = np.zeros(count, np.int64), np.zeros(count, bool), np.full(count, speed)
    ions, records = np.arange(count), []
    stretch = min(math.ceil(min(max_passes / 10, 2) * spacing / (speed * simulation.step)), 1000)
    while ions.size and simulation.time < _PATIENCE * max_passes * spacing / speed:
        x, v = simulation.run(stretch)
        forward = np.cumprod(v[..., 0] > 0, axis=0, dtype=bool)  # (step, ion): not yet turned
        (when, row, _), after = midway_crossings(x, v, spacing)
        valid = forward[when + 1, row]
        for step in np.unique(when[valid]):
            now = valid & (when == step) & (passes[ions[row]] < max_passes)
            ion = ions[row[now]]
            loss = system.kinetic_energy(latest[ion]) - system.kinetic_energy(after[now])
            records.append((ion, latest[ion], loss))
            latest[ion] = after[now]
            passes[ion] += 1
        unfinished = passes[ions] < max_passes
        turned[ions] = unfinished & ~forward[-1]
        if not (going := unfinished & forward[-1]).all():
            simulation.keep(going)
            ions = ions[going]
    empty = (np.empty(0, np.intp), np.empty(0), np.empty(0))
    ion, before, loss = (np.concatenate(part) for part in zip(empty, *records, strict=True))
    order = np.argsort(ion, kind="stable")
    last = (np.diff(ion[order], append=-1) != 0) & turned[ion[order]]
    return passes, turned, before[order], loss[order], last
