"""Simulated transport: drift under a bias, and thermalisation and diffusion from rest."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics import limits
from ...analytics.checks import Array, real, speeds, warn, whole, within
from ...analytics.system import System
from ...random_walk.parallel import Seed, run_tasks, split
from .integrator import Simulation
from .tracks import midway_crossings, plan, quiet_ring, stretches

DRIFT_RING = 2500  #: the default masses in the ring of `simulate_drift`


class Estimate(NamedTuple):
    """A value and its standard error. Either is NaN where the sample cannot give it."""

    value: float
    error: float


@dataclass(frozen=True, eq=False)
class DriftSample:
    """Snapshots of biased ions. The arrays but `time` have axes (snapshot, ion)."""

    time: Array
    position: Array
    velocity: Array
    midway_speed: Array  #: the velocity at the last midpoint crossed


@dataclass(frozen=True, eq=False)
class Diffusion:
    """Ions that started at rest in a reflecting box, each on a chain of its own."""

    temperature: float | None
    time: Array
    displacement: Array  #: unfolded, with axes (time, trajectory)
    energies: list[Array]  #: for each trajectory, kinetic energies at midpoints in the second half
    flights: list[NDArray[np.int64]]  #: for each, the masses passed between turning points

    def rms_displacement(self) -> tuple[Array, Array]:
        """The root-mean-square displacement at each time, and its standard error."""
        squares = self.displacement**2
        rms = np.sqrt(squares.mean(axis=1))
        error = squares.std(axis=1) / math.sqrt(max(squares.shape[1] - 1, 1))
        return rms, error / np.maximum(2 * rms, 1e-300)

    def boltzmann_slope(self) -> Estimate:
        """The slope of ln P(E) against E/ω_T, by maximum likelihood. Equilibrium gives −1.

        On a hot chain rare, long flights carry much of the energy. A few tens of ions often have
        none, and then give too steep a slope with too small an error.
        """
        temperature = self.temperature or math.nan
        totals = np.array([[energy.size, energy.sum()] for energy in self.energies])
        return _jackknife(lambda t: -temperature * t[0] / t[1] if t[0] else math.nan, totals)

    def flight_distribution(self) -> tuple[Array, Array]:
        """Lengths ℓ and P(ℓ), in bins that double in width. Empty bins are left out."""
        counts = self._flight_counts().sum(axis=0)
        return _flight_density(counts)

    def flight_slope(self) -> Estimate:
        """The least-squares slope of ln P(ℓ) against ln ℓ through `flight_distribution`."""

        def slope(counts: Array) -> float:
            length, density = np.log(_flight_density(counts))
            return float(np.polyfit(length, density, 1)[0]) if length.size > 1 else math.nan

        return _jackknife(slope, self._flight_counts())

    def _flight_counts(self) -> Array:
        octaves = [np.frexp(flight)[1] - 1 for flight in self.flights]
        return np.array([np.bincount(octave, minlength=40) for octave in octaves], dtype=float)


def _flight_density(counts: Array) -> tuple[Array, Array]:
    first = 2.0 ** np.flatnonzero(counts)
    return np.sqrt(first * (2 * first - 1)), counts[counts > 0] / first / max(counts.sum(), 1)


def _jackknife(statistic: Callable[[Array], float], totals: Array) -> Estimate:
    """A statistic of sums over trajectories, with its error from leaving out one at a time."""
    whole_sample = totals.sum(axis=0)
    rest = [statistic(whole_sample - row) for row in totals]
    return Estimate(float(statistic(whole_sample)), float(np.std(rest) * math.sqrt(len(rest) - 1)))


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
    """
    launch, duration = speeds(speed).ravel(), real("duration", duration, 1e-6)
    whole("the number of ions", launch.size, 1, limits.SAMPLES)
    snapshots = whole("snapshots", snapshots, 1, limits.HISTORY // (3 * launch.size))
    if ions_per_ring is None:
        ions_per_ring = -(-whole("ring", ring, 1, limits.RING) // 10)
    rings = -(-launch.size // whole("ions_per_ring", ions_per_ring, 1, limits.RING))
    ions = -(-launch.size // rings)
    step, block = plan(system, launch.max(), duration, rings, ring, step, memory, ions)
    steps = math.ceil(duration / snapshots / step)
    batches = np.resize(launch, (rings, ions))  # spare places repeat ions, and are dropped
    sizes, seeds = zip(*split(rings, block, rng), strict=True)
    tasks = list(zip(np.split(batches, np.cumsum(sizes)[:-1]), seeds, strict=True))
    options = {"ring": ring, "step": duration / snapshots / steps, "memory": memory}
    function = partial(_drift, system, steps, snapshots, {**options, "bias": real("bias", bias)})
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


def simulate_diffusion(
    system: System,
    trajectories: int = 20,
    duration: float = 500.0,
    *,
    walls: int = 100,
    ring: int | None = None,
    step: float | None = None,
    memory: float | None = 100.0,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Diffusion:
    """Integrate ions that start at rest at random places in a reflecting box of `walls` cells.

    The defaults are the paper's. A flight that has not ended by the end of the run is not counted,
    which thins out the longest ones. A memory cut-off heats a trapped ion if its waves get round
    the ring before they are taken back, so by default the ring is too long for that. With
    ``memory=None`` a ring of 256 masses serves, which is much faster.
    """
    count = whole("trajectories", trajectories, 1, limits.SAMPLES)
    duration, walls = real("duration", duration, 1e-6), whole("walls", walls, 1, limits.RING)
    if memory is not None and real("memory", memory, 0) >= duration:
        memory = None
    needed = 0 if memory is None else quiet_ring(system, memory)
    ring = max(needed, walls, 256) if ring is None else ring
    if ring < needed:
        warn(f"the memory cut-off heats the ions on a ring of {ring:g} masses; it takes {needed}")
    step, block = plan(system, 0, duration, count, ring, step, memory)
    steps = math.ceil(duration / step)
    # Even in time and in its logarithm, for both kinds of plot.
    kept = np.unique(np.r_[np.linspace(0, steps, 501), np.geomspace(1, steps, 100)].round())
    within("the displacements kept", kept.size * count, limits.HISTORY)
    options = {"ring": ring, "step": duration / steps, "memory": memory, "walls": walls}
    function = partial(_diffuse, system, kept.astype(np.intp), options)
    blocks = run_tasks(function, split(count, block, rng), executor, progress)
    return Diffusion(
        system.chain.temperature,
        kept * (duration / steps),
        np.concatenate([displacement for displacement, _, _ in blocks], axis=1),
        [energy for _, energies, _ in blocks for energy in energies],
        [flight for _, _, flights in blocks for flight in flights],
    )


def _diffuse(
    system: System, kept: NDArray[np.intp], options: dict[str, Any], task: tuple[int, Seed]
) -> tuple[Array, list[Array], list[NDArray[np.int64]]]:
    count, generator, spacing = task[0], np.random.default_rng(task[1]), system.chain.spacing
    start = (generator.uniform(0, options["walls"], (count, 1)) - 0.5) * spacing
    simulation = Simulation(system, start, 0, rng=generator, **options)
    done, positions, crossings, turns = 0, [start.T], [], []
    for x, v in stretches(simulation, kept[-1]):
        positions.append(x[kept[(kept > done) & (kept < done + len(x))] - done, :, 0])
        (when, row, _), velocity = midway_crossings(x, v, spacing)
        crossings.append(np.array([row, velocity])[:, 2 * (done + when) >= kept[-1]])
        turn = np.nonzero(np.sign(v[1:]) != np.sign(v[:-1]))  # the start counts as one
        turns.append(np.array([turn[1], np.floor(x[1:][turn] / spacing)]))
        done += len(x) - 1
    (crosser, velocity), (turner, cell) = np.hstack(crossings), np.hstack(turns)
    energies = [system.kinetic_energy(velocity[crosser == row]) for row in range(count)]
    lengths = [np.abs(np.diff(cell[turner == row])).astype(np.int64) for row in range(count)]
    return np.concatenate(positions) - start.T, energies, [n[n > 0] for n in lengths]
