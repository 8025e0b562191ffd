"""The paper's random walk in speed, sampled particle by particle."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..analytics import limits
from ..analytics.checks import Array, Values, real, speeds, warn, whole, within
from ..analytics.models.registry import get_model
from ..analytics.system import System
from .parallel import Seed, run_tasks, split
from .solver.deterministic import Deterministic
from .solver.table import rough_passes
from .solver.tabulate import tabulate
from .tally import BinnedLoss, bin_losses
from .validity import check_launch
from .walker import Block, walk_block

_BLOCK = 25_000  # particles that walk together: enough to hide Python, few enough for the cache
_LOOP_COST = 1000  # the cost of one round of the loop, in particle passes


@dataclass(frozen=True, eq=False)
class Walk:
    """The outcome of `walk`. The arrays have the shape of the launch speeds, then the particles."""

    passes: NDArray[np.int64]  #: passes completed by each particle
    running: NDArray[np.bool_]  #: whether it was still uncaptured at `max_passes`
    final_speed: Array  #: its speed after the last pass that it completed
    history: Array | None  #: its speed at launch and after each pass, NaN once it is captured
    _tally: Array = field(repr=False)

    @property
    def running_share(self) -> Values:
        """The share of particles still running. Their `passes` is only a lower bound."""
        return self.running.mean(axis=-1)

    def loss_by_speed(self, bins: int | ArrayLike = 20) -> BinnedLoss:
        """The losses of all particles, in a number of equal bins of speed or between edges."""
        return bin_losses(self._tally, bins)


def walk(
    system: System,
    speed: ArrayLike,
    particles: int = 10_000,
    model: str = "paper",
    *,
    exclusion: bool = True,
    bias: float = 0.0,
    max_passes: int | None = None,
    history: bool = False,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Walk:
    """Sample the walk v′ = √(v² − 8π²(Δ − β)/μ), with Δ drawn from the model's normal distribution.

    Parameters
    ----------
    system, speed, model
        As in `single_pass`; `speed` is the launch speed.
    particles
        How many to launch at each speed.
    exclusion
        With the exclusion zone, a loss that leaves at most the capture energy ends the walk and is
        left out of the statistics. Without it, the ion goes on until its kinetic energy is spent,
        and every loss drawn is counted.
    bias
        Energy β gained per spacing. Fast ions lose almost nothing, so with β > 0 some never stop,
        and `max_passes` is required.
    max_passes
        Where to stop the particles that are still running.
    history
        Whether to keep every speed of every particle.
    rng, executor, progress
        A seed; where to run the blocks of particles; whether to show a bar on a terminal.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> result = walk(System(Chain(10, 40, 10), Gaussian(20, 4)), 120, particles=10_000, rng=1)
    >>> bool(abs(result.passes.mean() - 215.8) < 3)
    True
    """
    chosen, speed, bias = get_model(model), speeds(speed), real("bias", bias)
    particles = whole("particles", particles, 1, limits.PARTICLES)
    within("the number of launch speeds", speed.size, limits.LAUNCHES)
    within("the number of particles", particles * speed.size, limits.PARTICLES)
    if max_passes is None and bias > 0:
        raise ValueError("with a positive bias some ions never stop: give max_passes")
    cap = whole("max_passes", limits.PASSES if max_passes is None else max_passes, 0, limits.PASSES)

    launch = np.ravel(system.kinetic_energy(speed))
    top = float(launch.max()) if launch.size else 1.0
    table = tabulate(system, chosen, top, None if exclusion else 0.0)
    expected = np.inf if bias > 0 else rough_passes(table, top, bias)
    if (
        table.deterministic and not bias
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
    check_launch(table, speed)

    generator = np.random.default_rng(split(1, 1, rng)[0][1])
    tasks = [(energy, *block) for energy in launch for block in split(particles, _BLOCK, generator)]
    budget = limits.HISTORY / max(particles * speed.size, 1) if history else None
    function = partial(walk_block, table, bias, cap, exclusion, budget)
    result = _merge(
        system, run_tasks(function, tasks, executor, progress), (*speed.shape, particles)
    )
    if max_passes is None and result.running.any():
        warn(f"{result.running.sum()} particles were still running at the limit of {cap:,} passes")
    return result


def _merge(system: System, blocks: list[Block], shape: tuple[int, ...]) -> Walk:
    def joined(name: str, dtype: type) -> Values:
        parts: list[Values] = [np.empty(0, dtype), *(getattr(block, name) for block in blocks)]
        return np.concatenate(parts).reshape(shape)

    histories = [block.history for block in blocks if block.history is not None]
    history = None
    if histories:
        length = max(part.shape[1] for part in histories)
        padded = [
            np.pad(part, [(0, 0), (0, length - part.shape[1])], constant_values=np.nan)
            for part in histories
        ]
        history = (np.sqrt(np.concatenate(padded)) * system.speed(1)).reshape(*shape, length)

    # Blocks share their cells of energy, so the merged tally does not grow with their number.
    tally = np.concatenate([np.empty((4, 0)), *(block.tally for block in blocks)], axis=1)
    energy, cell = np.unique(tally[0], return_inverse=True)
    merged = np.array([system.speed(energy), *(np.bincount(cell, row) for row in tally[1:])], float)
    final = system.speed(joined("energy", float))
    return Walk(joined("passes", np.int64), joined("running", bool), final, history, merged)
