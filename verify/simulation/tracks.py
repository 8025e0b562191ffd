"""What the experiments share: the size of a run, and events read off the ions' tracks."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...analytics.chain.system import System
from ...analytics.support import limits
from ...analytics.support.progress import watched
from ...analytics.support.validation import Array, real, whole, within
from ...random_walk.plans import Cost
from .integrator import Simulation, default_step, neighbours

Index = tuple[NDArray[np.intp], ...]


def plan(
    system: System,
    speed: float,
    duration: float,
    realisations: int,
    ring: int,
    step: float | None,
    memory: float | None,
    ions: int = 1,
) -> tuple[float, int, Cost]:
    """The step of a run within the limits, the realisations in one block, and its cost."""
    step = (
        default_step(system, speed) if step is None else real("step", step, 1e-9, dimension="time")
    )
    ring = whole("ring", ring, 2 * neighbours(system), limits.RING)
    contacts, steps = 2 * neighbours(system) * ions, duration / step
    within("the time steps of one run", steps, limits.STEPS)
    work = (ring + 4 * contacts) * steps * realisations
    cost = Cost("masses × steps × samples", work, limits.SITE_STEPS, "use fewer samples")
    block = 2**15 / (ring + 4 * contacts)  # what fits in the cache
    if memory is not None:
        kept = contacts * min(real("memory", memory, step, dimension="time") / step, steps)
        within("the impulses remembered", kept, limits.HISTORY / 4, "use a shorter memory")
        block = min(block, limits.HISTORY / 10 / max(kept, 1))
    return step, max(2, 2 * int(block / 2)), cost


def stretches(simulation: Simulation, steps: int) -> Iterator[tuple[Array, Array]]:
    """Run for `steps`, yielding the track in pieces that share their end points."""
    piece = max(1, min(2000, 2**18 // simulation.position.size))
    for start in watched(range(0, steps, piece), "stretch", delay=1):
        yield simulation.run(min(piece, steps - start))


def midway_crossings(x: Array, v: Array, spacing: float) -> tuple[Index, Array]:
    """When ions cross a midpoint, as indices (step, realisation, ion), and their velocity there."""
    cell = np.floor(x / spacing + 0.5)
    index = np.nonzero(cell[1:] != cell[:-1])
    midpoint = (np.maximum(cell[1:][index], cell[:-1][index]) - 0.5) * spacing
    share = (midpoint - x[:-1][index]) / (x[1:][index] - x[:-1][index])
    return index, v[:-1][index] + share * (v[1:][index] - v[:-1][index])


def quiet_ring(system: System, duration: float) -> int:
    """A ring so long that no wave gets round it in `duration`, nor any static correlation."""
    from scipy.fft import next_fast_len

    top = system.chain.omega_fast
    needed = math.pi * (top - 1) * duration + 4 * top + 2 * neighbours(system) + 4
    within("the masses in the ring", needed, limits.RING, "the ion is too slow")
    return 2 * int(next_fast_len(math.ceil(needed / 2), real=True))
