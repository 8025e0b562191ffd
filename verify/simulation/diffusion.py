"""Simulated thermal motion: thermalisation, hops, flights and diffusion."""

import math
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...analytics.chain.system import System, require_system
from ...analytics.support import limits
from ...analytics.support.results import keeps_warnings
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, real, whole, within
from ...analytics.support.warnings import ConvergenceWarning, warn
from ...random_walk.parallel import Seed, run_tasks, split
from .diffusion_sample import EVEN_TIMES, Diffusion
from .integrator import Simulation, neighbours
from .tracks import midway_crossings, plan, quiet_ring, stretches

_PAPERS_WALLS, _PAPERS_MEMORY = 100, 100.0
_SHORTEST_RING = 256  # it has enough modes to act as a bath for one ion
# Ions that share a ring feel each other through it. At one ion to this many masses that changes D
# by less than the 5% to which it was tested.
_MASSES_PER_ION, _IONS_PER_RING = 64, 32
_SETTLING = 0.2  # the time, as a share of the run, in which ions and chain adjust to each other


@keeps_warnings
def simulate_diffusion(
    system: System,
    trajectories: int = 20,
    duration: float = 500.0,
    *,
    equilibrium: bool = False,
    walls: int = _PAPERS_WALLS,
    ring: int | None = None,
    step: float | None = None,
    memory: float | None = _PAPERS_MEMORY,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Diffusion:
    """Integrate thermal ions, to measure their energies, hops, flights and diffusion.

    By default this is the paper's experiment. Each ion starts at rest, at a random place in a
    reflecting box of `walls` cells, on a chain of its own.

    With `equilibrium`, which is the way to check `diffusion`, the ions start with Boltzmann's
    distribution of places and speeds. They settle for a further fifth of `duration` before the
    clock starts. They move on long rings that they share, without walls or a memory cut-off.

    A flight that has not ended by the end of the run is not counted, which thins out the longest
    ones. A memory cut-off heats a trapped ion if its waves get round the ring before they are taken
    back, so by default the ring is too long for that. ``memory=None`` is much faster.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    trajectories : int
        The number of ions.
    duration : float
        The length of the run, in periods of the slowest mode.
    equilibrium : bool
        Whether the ions start in equilibrium, and not at rest.
    walls : int
        The number of cells in the reflecting box.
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
    Diffusion
        In reduced units.
    """
    require_system(system)
    count = whole("trajectories", trajectories, 1, limits.SAMPLES)
    duration = real("duration", duration, 1e-6, dimension="time")
    walls = whole("walls", walls, 1, limits.RING)
    if equilibrium and system.chain.at_rest:
        raise ValueError("a chain at rest has no thermal equilibrium; give it a temperature")
    if equilibrium:
        # A cut-off would let the ions on one ring heat each other.
        if walls != _PAPERS_WALLS or memory not in (None, _PAPERS_MEMORY):
            raise ValueError("neither walls nor a memory cut-off applies in equilibrium")
        memory = None
    total = duration * (1 + _SETTLING) if equilibrium else duration
    if memory is not None and real("memory", memory, 0, dimension="time") >= total:
        memory = None
    needed = 0 if memory is None else quiet_ring(system, memory)
    if ring is None:
        shared = _MASSES_PER_ION * _IONS_PER_RING if equilibrium else walls
        ring = max(needed, shared, _SHORTEST_RING)
    elif whole("ring", ring, 1, limits.RING) < needed:
        warn(
            ConvergenceWarning,
            f"a memory of {quoted(memory or 0, 'time')} heats the ions on a ring of {ring:g} "
            "masses",
            f"Use a ring of at least {needed}.",
        )
    rings = -(-count // max(int(ring) // _MASSES_PER_ION, 1)) if equilibrium else count
    ions = -(-count // rings)  # on each ring; the spare ones are dropped

    step, block, _ = plan(system, 0, total, rings, ring, step, memory, ions)
    steps = math.ceil(duration / step)
    # Even in time and in its logarithm, for both kinds of plot.
    kept = np.unique(np.r_[np.linspace(0, steps, EVEN_TIMES), np.geomspace(1, steps, 100)].round())
    within("the displacements kept", kept.size * count, limits.HISTORY)
    options = {"ring": ring, "step": duration / steps, "memory": memory}
    start = _in_equilibrium if equilibrium else _at_rest
    begin = partial(start, system, options, *((ions, steps) if equilibrium else (walls,)))
    function = partial(_follow, begin, kept.astype(np.intp))
    blocks = run_tasks(function, split(rings, block, rng), executor, progress)
    tracks = [track for block_of_tracks in blocks for track in block_of_tracks][:count]
    return Diffusion(
        system.chain.temperature,
        kept * (duration / steps),
        np.transpose([track.displacement for track in tracks]),
        [track.energies for track in tracks],
        [track.flights for track in tracks],
        np.array([track.hops for track in tracks]),
        equilibrium,
        ions,
    )


def _at_rest(
    system: System, options: dict[str, Any], walls: int, rings: int, rng: np.random.Generator
) -> Simulation:
    start = (rng.uniform(0, walls, (rings, 1)) - 0.5) * system.chain.spacing
    return Simulation(system, start, 0, rng=rng, walls=walls, **options)


def _in_equilibrium(
    system: System,
    options: dict[str, Any],
    ions: int,
    steps: int,
    rings: int,
    rng: np.random.Generator,
) -> Simulation:
    """Boltzmann's distribution on the rigid chain, left to settle on the moving one."""
    chain, shape = system.chain, (rings, ions)
    heat = chain.temperature or 0.0
    if not chain.classical:  # the energy of the slowest mode
        heat = 0.5 / math.tanh(0.5 / max(heat, 1e-3))
    x, energy = rigid_cell(system)
    weight = np.exp((energy.min() - energy) / heat)
    cells = np.arange(ions) * options["ring"] // ions
    position = cells * chain.spacing + rng.choice(x, shape, p=weight / weight.sum())
    velocity = rng.normal(0, 2 * np.pi * math.sqrt(heat / system.mass), shape)
    simulation = Simulation(system, position, velocity, rng=rng, **options)
    for _ in stretches(simulation, math.ceil(_SETTLING * steps)):
        pass
    return simulation


def rigid_cell(system: System) -> tuple[Array, Array]:
    """Places in one cell, and the energy of an ion there when the masses stand still."""
    spacing, side = system.chain.spacing, neighbours(system)
    x = np.linspace(0, spacing, 2000, endpoint=False)
    return x, np.asarray(sum(system.potential(x - j * spacing) for j in range(-side, side + 2)))


class _Track(NamedTuple):
    """What is kept of one ion. See `Diffusion`."""

    displacement: Array
    energies: Array
    flights: NDArray[np.int64]
    hops: int


def _follow(begin: Any, kept: NDArray[np.intp], task: tuple[int, Seed]) -> list[_Track]:
    """Run a block of rings from the state that `begin` makes, until the last step `kept`."""
    simulation: Simulation = begin(task[0], np.random.default_rng(task[1]))
    system, spacing = simulation.system, simulation.system.chain.spacing
    places, energy = rigid_cell(system)
    well = places[np.argmin(energy)]
    start = simulation.position.reshape(1, -1).copy()
    # Each event is a column of the ion's number and a value, in order of time.
    done, positions, crossings, turns, visits = 0, [start], [], [], []
    for x, v in stretches(simulation, kept[-1]):
        x, v = x.reshape(len(x), -1), v.reshape(len(v), -1)  # axes (step, ion)
        positions.append(x[kept[(kept > done) & (kept < done + len(x))] - done])
        (when, ion), velocity = midway_crossings(x, v, spacing)
        crossings.append(np.array([ion, velocity])[:, 2 * (done + when) >= kept[-1]])
        turn = np.nonzero(np.sign(v[1:]) != np.sign(v[:-1]))  # a start from rest counts as one
        turns.append(np.array([turn[1], np.floor(x[1:][turn] / spacing)]))
        cell = np.floor((x - well) / spacing)
        visit = np.nonzero(cell[1:] != cell[:-1])  # the ion passes the centre of a well
        visits.append(np.array([visit[1], np.maximum(cell[1:][visit], cell[:-1][visit])]))
        done += len(x) - 1

    by_ion = [_by_ion(np.hstack(events), start.size) for events in (crossings, turns, visits)]
    tracks = []
    for displacement, velocity, turning_cells, wells in zip(
        (np.concatenate(positions) - start).T, *by_ion, strict=True
    ):
        lengths = np.abs(np.diff(turning_cells)).astype(np.int64)
        hops = int(np.count_nonzero(np.diff(wells)))
        tracks.append(
            _Track(displacement, system.kinetic_energy(velocity), lengths[lengths > 0], hops)
        )
    return tracks


def _by_ion(events: Array, ions: int) -> list[Array]:
    """The values of each ion's events, still in order of time."""
    ion, value = events[:, np.argsort(events[0], kind="stable")]
    return np.split(value, np.searchsorted(ion, np.arange(1, ions)))
