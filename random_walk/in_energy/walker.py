"""The inner loop of the sampled walk, which costs little more than drawing its normal numbers.

Each pass needs the moments at each ion's energy, and evaluating a spline for that would take most
of the time. They are read from a fine table instead. The leading bits of a floating-point number
form a logarithmic scale, so a bit shift turns an energy directly into an index. The table has 2048
cells for each factor of two in energy, and each holds the moments at its centre.

That errs by at most 0.05% in one pass. The error is as often positive as negative, and so only
about 10⁻⁷ in a range.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...analytics.support.validation import Array, within
from .solver.table import MomentTable

_SHIFT = 52 - 11  # of a float's 52 bits of fraction, the first 11 number those cells


@dataclass(frozen=True, eq=False)
class Block:
    """What became of one block of particles, in energies."""

    passes: NDArray[np.int64]
    running: NDArray[np.bool_]
    energy: Array
    history: Array | None  #: axes (particle, pass)
    tally: Array  #: rows of a cell's energy, its passes, their losses and squared losses


class _Cells:
    """The moments and the tally of losses in each cell of E + `offset`.

    The offset keeps the number of octaves finite when the capture energy is zero.
    """

    def __init__(self, table: MomentTable) -> None:
        """Tabulate the moments from the capture energy up to the top of `table`."""
        self.table, self.offset = table, table.lowest
        self.first = self._cell(table.floor)
        self.count, self.sums = np.zeros(0), np.zeros(0, complex)
        self.grow(table.top)

    def _cell(self, energy: float) -> int:
        return int(np.float64(energy + self.offset).view(np.int64)) >> _SHIFT

    def grow(self, top: float) -> None:
        """Tabulate as far as `top`, keeping the tally so far."""
        within(
            "the speed that ions reach",
            self.table.hops.speed(top),
            self.table.hops.speed_limits[1],
            dimension="speed",
        )
        self.table = self.table.extended(top)
        cells = np.arange(self.first, self._cell(self.table.top), dtype=np.int64)
        self.energy = ((cells << _SHIFT) + (1 << _SHIFT - 1)).view(float) - self.offset
        mean, variance = self.table(self.energy)
        self.moments = mean + 1j * np.sqrt(variance)  # complex, so that one lookup fetches both
        self.count = np.pad(self.count, (0, cells.size - self.count.size))
        self.sums = np.pad(self.sums, (0, cells.size - self.sums.size))


def walk_block(
    table: MomentTable,
    bias: float,
    max_passes: int,
    exclusion: bool,
    longest_history: float | None,
    task: tuple[float, int, np.random.SeedSequence],
) -> Block:
    """Walk a block of particles, given as its launch energy, size and seed."""
    launch, size, seed = task
    generator, cells = np.random.Generator(np.random.SFC64(seed)), _Cells(table)
    floor = table.floor + cells.offset
    passes, final = np.zeros(size, np.int64), np.full(size, launch)
    history = [] if longest_history is None else [final.copy()]

    # The uncaptured particles fill the start of each buffer, in no particular order.
    alive = size if launch > table.floor else 0
    who, shifted = np.arange(size), final + cells.offset
    noise, indices = np.empty(size), np.empty(size, np.int64)
    for completed in range(max_passes):
        if not alive:
            break
        energy, index = shifted[:alive], indices[:alive]
        np.right_shift(energy.view(np.int64), _SHIFT, out=index)
        index -= cells.first
        try:
            moments = cells.moments.take(index)
        except IndexError:  # a particle has climbed out of the table
            cells.grow(1.5 * energy.max())
            moments = cells.moments.take(index)
        loss = generator.standard_normal(out=noise[:alive])
        loss *= moments.imag
        loss += moments.real
        energy -= loss
        if bias:
            energy += bias

        (lost,) = (energy <= floor).nonzero()
        if lost.size:
            passes[who[lost]] = completed
            final[who[lost]] = energy[lost] + loss[lost] - bias - cells.offset
            if exclusion:
                loss[lost] = 0
                np.subtract.at(cells.count, index[lost], 1.0)
        # The loss and its square are tallied as one complex number. The array of moments is no
        # longer needed and is still in the cache, so its memory is used for that.
        pair = moments
        pair.real = loss
        np.square(loss, out=pair.imag)
        np.add.at(cells.sums, index, pair)
        np.add.at(cells.count, index, 1.0)
        if lost.size:
            alive -= lost.size
            holes, movers = lost[lost < alive], alive + (energy[alive:] > floor).nonzero()[0]
            shifted[holes], who[holes] = shifted[movers], who[movers]
        if longest_history is not None and alive:
            within("the length of a history", len(history), longest_history, "give max_passes")
            history.append(np.full(size, np.nan))
            history[-1][who[:alive]] = shifted[:alive] - cells.offset

    running = np.zeros(size, bool)
    running[who[:alive]] = True
    passes[running], final[who[:alive]] = max_passes, shifted[:alive] - cells.offset
    tally = np.array([np.maximum(cells.energy, 0), cells.count, cells.sums.real, cells.sums.imag])
    kept = np.array(history).T if history else None
    return Block(passes, running, np.maximum(final, 0), kept, tally[:, cells.count > 0])
