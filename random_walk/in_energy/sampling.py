"""The paper's random walk in speed, sampled particle by particle."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics.hops import Hops, TimedHops
from ...analytics.support import limits
from ...analytics.support.results import Tabular, in_units
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Values, converted, real, speeds, whole, within
from ...analytics.support.warnings import (
    ApproximationWarning,
    Caveat,
    ConvergenceWarning,
    warn,
    warn_all,
)
from ..parallel import Seed, run_tasks, split
from .solver.deterministic import Deterministic
from .solver.table import rough_passes
from .solver.tabulate import tabulate
from .tally import BinnedLoss, bin_losses
from .thermal.timed_walker import StepTable, walk_in_time
from .walker import Block, walk_block

_BLOCK = 25_000  # particles that walk together: enough to hide Python, few enough for the cache
_LOOP_COST = 1000  # the cost of one round of the loop, in particle passes
_RUNAWAY_SHARE = 0.1  # of the ions; so many that run away spoil any mean
_TIMED_COST = 6  # that of one step of a walk in time


@dataclass(frozen=True, eq=False)
class Walk(Tabular):
    """The outcome of `walk`. The arrays have the shape of the launch speeds, then the particles.

    After a walk with a `duration`, `passes` counts the barriers crossed in either direction and
    `running` marks the ions that are above the barrier at the end. Speeds and positions then have a
    sign, which is positive in the direction of the launch and of a positive bias. The speed is
    still the one midway between two masses, and so zero for an ion caught by an attractive mass.
    """

    passes: NDArray[np.int64]  #: passes completed by each particle
    running: NDArray[np.bool_]  #: whether it was still uncaptured at `max_passes`
    final_speed: Array  #: its speed after the last pass that it completed
    history: Array | None  #: its speed at launch and after each pass, NaN once it is captured
    _tally: Array = field(repr=False)
    final_position: Array | None = None  #: its distance from the launch

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "passes": None,
        "running": None,
        "final_speed": "speed",
        "final_position": "length",
    }
    _ARRAYS: ClassVar[Mapping[str, str]] = {"history": "speed"}

    @property
    def running_share(self) -> Values:
        """The share of particles still running. Their `passes` is only a lower bound."""
        return self.running.mean(axis=-1)

    def loss_by_speed(self, bins: int | ArrayLike = 20) -> BinnedLoss:
        """The losses of all particles, in a number of equal bins of speed or between edges.

        Parameters
        ----------
        bins : int or array_like
            A number of equal bins, or their edges in the walk's unit of speed.

        Returns
        -------
        BinnedLoss
            In the walk's units.
        """
        if np.ndim(bins):
            bins = converted(self._units, "bins", bins, "speed", 0)
        return in_units(replace(bin_losses(self._tally, bins), warnings=self.warnings), self._units)


def walk(
    hops: TimedHops,
    speed: ArrayLike,
    particles: int = 10_000,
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
    """Sample the walk. `adapter.walk` documents the arguments."""
    speed, bias = speeds(speed, bounds=hops.speed_limits), real("bias", bias, dimension="energy")
    particles = whole("particles", particles, 1, limits.PARTICLES)
    within("the number of launch speeds", speed.size, limits.LAUNCHES)
    within("the number of particles", particles * speed.size, limits.PARTICLES)
    if duration is not None:
        if max_passes is not None or history or not exclusion:
            raise ValueError(
                "duration cannot be combined with max_passes, history or exclusion=False"
            )
        duration = real("duration", duration, 0, limits.TIME, "time")
        result = _timed(hops, speed, particles, bias, duration, rng, executor, progress)
        _check_runaway(hops, speed, bias, result)
        return result
    if max_passes is None and bias > 0:
        raise ValueError("with a positive bias some ions never stop: give max_passes or duration")
    cap = whole("max_passes", limits.PASSES if max_passes is None else max_passes, 0, limits.PASSES)

    launch = np.ravel(hops.kinetic_energy(speed))
    top = float(launch.max()) if launch.size else 1.0
    table = tabulate(hops, top, None if exclusion else 0.0)
    expected = np.inf if bias > 0 else rough_passes(table, top, bias)
    if (
        table.hops.deterministic and not bias
    ):  # such an ion may step over the speeds where it would coast
        expected = Deterministic(table).moments(launch)[0].max(initial=0)
    if max_passes is None:
        remedy = "the ion may never stop: give max_passes, or use stopping_range"
        within("the passes of one particle", expected, limits.PASSES, remedy)
    expected = min(expected, cap) * speed.size
    remedy = "use fewer particles, a lower max_passes or stopping_range"
    within(
        "particles × passes", expected * (particles + _LOOP_COST), limits.PARTICLE_PASSES, remedy
    )
    if history:
        within("the size of the histories", expected * particles, limits.HISTORY, remedy)
    hops.check_launch(table, speed)

    generator = np.random.default_rng(split(1, 1, rng)[0][1])
    tasks = [(energy, *block) for energy in launch for block in split(particles, _BLOCK, generator)]
    budget = limits.HISTORY / max(particles * speed.size, 1) if history else None
    function = partial(walk_block, table, bias, cap, exclusion, budget)
    result = _merge(hops, run_tasks(function, tasks, executor, progress), (*speed.shape, particles))
    if max_passes is None and result.running.any():
        warn(
            ConvergenceWarning,
            f"{result.running.sum()} particles were still running at the limit of {cap:,} passes",
            "Set max_passes, to say how far to follow them.",
        )
    _check_runaway(hops, speed, bias, result)
    return result


def _check_runaway(hops: Hops, speed: Array, bias: float, result: Walk) -> None:
    """Warn of ions that have gained much energy, and still gain more in a pass than they lose."""
    launch = np.ravel(hops.kinetic_energy(speed))
    if not bias or not launch.size:
        return
    final = np.abs(result.final_speed * result.running).reshape(launch.size, -1)
    fast = np.quantile(final, 1 - _RUNAWAY_SHARE, axis=1)
    away = hops.kinetic_energy(fast) > 2 * np.maximum(
        launch, hops.barrier + 5 * hops.thermal_energy
    )
    away[away] = hops.moments(fast[away]).recoil < abs(bias)
    if away.any():
        caveat = Caveat(
            ApproximationWarning,
            f"ions run away: they have reached {quoted(fast[away].max(), 'speed')}, where they "
            "lose less than the bias gives. Their speed is no drift velocity, and grows with the "
            "time",
            "Use a smaller bias.",
        )
        warn_all([caveat.at("From", launch, speed.ravel(), away)])


def _timed(
    hops: TimedHops,
    speed: Array,
    particles: int,
    bias: float,
    duration: float,
    rng: Seed,
    executor: Executor | None,
    progress: bool,
) -> Walk:
    launch = np.ravel(hops.kinetic_energy(speed))
    steps = StepTable(hops, tabulate(hops, max(launch.max(initial=1), 2 * hops.barrier)))
    quickest = min(steps.swing, steps.duration(launch).min(initial=np.inf))
    remedy = "use a shorter duration, fewer particles, or diffusion()"
    within("the steps of one particle", duration / quickest, limits.PASSES, remedy)
    work = duration / quickest * speed.size * (particles + _LOOP_COST) * _TIMED_COST
    within("particles × steps", work, limits.PARTICLE_PASSES, remedy)
    hops.check_timed_walk(steps.table)

    function = partial(walk_in_time, steps, bias, duration)
    each = np.repeat(launch, particles)  # a block may hold several launch speeds
    sizes_and_seeds = split(each.size, _BLOCK, rng) if each.size else []
    ends = np.cumsum([size for size, _ in sizes_and_seeds])
    tasks = [
        (each[end - size : end], seed)
        for end, (size, seed) in zip(ends, sizes_and_seeds, strict=True)
    ]
    blocks = run_tasks(function, tasks, executor, progress)
    joined = partial(_joined, blocks, (*speed.shape, particles))
    return Walk(
        joined("passes", np.int64),
        joined("running", bool),
        joined("speed", float),
        None,
        _merged_tally(hops, [block.tally for block in blocks]),
        joined("position", float),
    )


def _joined(blocks: Sequence[object], shape: tuple[int, ...], name: str, dtype: type) -> Values:
    parts: list[Values] = [np.empty(0, dtype), *(getattr(block, name) for block in blocks)]
    return np.concatenate(parts).reshape(shape)


def _merged_tally(hops: Hops, tallies: list[Array]) -> Array:
    """Blocks share their cells of energy, so the merged tally does not grow with their number."""
    energy, *sums = np.concatenate([np.empty((4, 0)), *tallies], axis=1)
    energy, cell = np.unique(energy, return_inverse=True)
    return np.array([hops.speed(energy), *(np.bincount(cell, row) for row in sums)], float)


def _merge(hops: Hops, blocks: list[Block], shape: tuple[int, ...]) -> Walk:
    joined = partial(_joined, blocks, shape)
    histories = [block.history for block in blocks if block.history is not None]
    history = None
    if histories:
        length = max(part.shape[1] for part in histories)
        padded = [
            np.pad(part, [(0, 0), (0, length - part.shape[1])], constant_values=np.nan)
            for part in histories
        ]
        history = (np.sqrt(np.concatenate(padded)) * hops.speed(1)).reshape(*shape, length)

    passes, final = joined("passes", np.int64), hops.speed(joined("energy", float))
    tally = _merged_tally(hops, [block.tally for block in blocks])
    return Walk(passes, joined("running", bool), final, history, tally, passes * hops.length)
