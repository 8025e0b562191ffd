"""Simulated drift under a bias."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.chain.system import System, require_system
from ...analytics.support import limits
from ...analytics.support.results import Tabular, keeps_warnings
from ...analytics.support.validation import Array, real, speeds, whole
from ...random_walk.parallel import Seed, run_tasks, split
from .integrator import Simulation
from .tracks import midway_crossings, plan, stretches

DRIFT_RING = 2500  #: the default masses in the ring of `simulate_drift`


@dataclass(frozen=True, eq=False)
class DriftSample(Tabular):
    """Snapshots of biased ions. The arrays but `time` have axes (snapshot, ion)."""

    time: Array
    position: Array
    velocity: Array
    midway_speed: Array  #: the velocity at the last midpoint crossed

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "time": "time",
        "ion": None,
        "position": "length",
        "velocity": "speed",
        "midway_speed": "speed",
    }

    def to_dict(self) -> dict[str, Any]:
        """Flat columns for ``pandas.DataFrame``, with one row for each snapshot and ion."""
        snapshot, ion = np.indices(self.position.shape).reshape(2, -1)
        states = {name: getattr(self, name).flatten() for name in list(self._COLUMNS)[2:]}
        return {"time": self.time[snapshot], "ion": ion, **states}


@keeps_warnings
def simulate_drift(
    system: System,
    speed: ArrayLike,
    bias: float,
    duration: float = 1000.0,
    *,
    snapshots: int = 4,
    ions_per_ring: int | None = None,
    ring: int = DRIFT_RING,
    step: float | None = None,
    memory: float | None = 10.0,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> DriftSample:
    """Integrate one ion for each launch `speed`, gaining `bias` per spacing.

    The ions share rings in equal batches of at most `ions_per_ring`, by default one for ten masses,
    and start at evenly spread midpoints. A memory shorter than one lap keeps an ion from meeting
    its own wake. The first snapshot is the launch.

    The defaults are the paper's, except that the ring is ten times its box of 250 masses. So short
    a ring has too few modes to act as a bath for long, and leaves the peaks too sharp.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The launch speed midway between two masses, in reduced units.
    bias : float
        The energy β that a constant force gives the ion per spacing, in units of ħΩ_slow.
    duration : float
        The length of the run, in periods of the slowest mode.
    snapshots : int
        How many times the ions are recorded after the launch.
    ions_per_ring : int, optional
        The most ions that share a ring.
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
    DriftSample
        In reduced units.
    """
    require_system(system)
    launch, duration = speeds(speed).ravel(), real("duration", duration, 1e-6, dimension="time")
    whole("the number of ions", launch.size, 1, limits.SAMPLES)
    snapshots = whole("snapshots", snapshots, 1, limits.HISTORY // (3 * launch.size))
    if ions_per_ring is None:
        ions_per_ring = -(-whole("ring", ring, 1, limits.RING) // 10)
    rings = -(-launch.size // whole("ions_per_ring", ions_per_ring, 1, limits.RING))
    ions = -(-launch.size // rings)
    step, block, _ = plan(system, launch.max(), duration, rings, ring, step, memory, ions)
    steps = math.ceil(duration / snapshots / step)
    batches = np.resize(launch, (rings, ions))  # spare places repeat ions, and are dropped
    sizes, seeds = zip(*split(rings, block, rng), strict=True)
    tasks = list(zip(np.split(batches, np.cumsum(sizes)[:-1]), seeds, strict=True))
    options = {"ring": ring, "step": duration / snapshots / steps, "memory": memory}
    function = partial(
        _drift,
        system,
        steps,
        snapshots,
        {**options, "bias": real("bias", bias, dimension="energy")},
    )
    states = np.concatenate(run_tasks(function, tasks, executor, progress), axis=2)
    return DriftSample(np.linspace(0, duration, snapshots + 1), *states[..., : launch.size])


def _drift(
    system: System, steps: int, snapshots: int, options: dict[str, Any], task: tuple[Array, Seed]
) -> Array:
    (speed, seed), spacing = task, system.chain.spacing
    cells = np.arange(speed.shape[1]) * options["ring"] // speed.shape[1]
    simulation = Simulation(system, (cells + 0.5) * spacing, speed, rng=seed, **options)
    midway = speed.copy()
    states = [np.array([simulation.position, simulation.velocity, midway])]
    for _ in range(snapshots):
        for x, v in stretches(simulation, steps):
            (_, row, ion), velocity = midway_crossings(x, v, spacing)
            midway[row, ion] = velocity  # in order of time, so the last one stays
        states.append(np.array([simulation.position, simulation.velocity, midway]))
    return np.stack(states, axis=1).reshape(3, snapshots + 1, -1)
