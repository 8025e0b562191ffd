"""The inner loop of the walk in time, in which an ion turns round and goes on.

A step is one cell for an ion above the barrier, and one swing in the well for an ion below it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....analytics.hops import ThermalHops
from ....analytics.support import limits
from ....analytics.support.validation import Array, within
from ..solver.table import MomentTable
from .balance import BalancedStep

# The steps are tabulated at this many energies between two nodes of the table of moments. An ion
# between two of those energies takes the step of one or the other, at random.
_CELLS_PER_GAP = 6
# A step is sampled by turning a standard normal number into a change of energy. That function is
# tabulated at these numbers.
_DEVIATES = np.linspace(-5.5, 5.5, 89)
# The density of each step is integrated over this many energies after it.
_TRIALS = 257
_COVERED = 12.0  # the value of G up to which the stationary state is summed
_SHORTEST_SWING = 0.05  # as a share of the time to cross a cell just above the barrier


class StepTable:
    """For each of many energies, the change in one step as a function of a normal deviate."""

    def __init__(self, hops: ThermalHops, table: MomentTable, swing: float | None = None) -> None:
        """`swing` is the time of a step in the well. It is found, unless it is known already."""
        self.hops = hops
        self.table, self.bottom = table, table.floor - hops.migration_barrier
        self.energy = table.nodes(table.top, _CELLS_PER_GAP)
        if table.hops.deterministic:
            self.change = np.repeat(-table(self.energy)[0][:, None], _DEVIATES.size, axis=1)
            self.moving = np.ones(self.energy.size)
            self.swing = swing or float(hops.crossing_time(self.energy[:1])[0])
        else:
            step = BalancedStep.reaching(hops, table, _COVERED)
            self.table, self.swing = step.table, swing or _swing_time(step)
            # One row in the well, out of reach of the barrier, serves for all below it.
            well = np.linspace(step.reach(self.energy[:1])[0][0], table.floor, 30, endpoint=False)
            self.energy = np.concatenate([well, self.energy])
            self.change, self.moving = _quantiles(step, self.energy)
        self.time = hops.crossing_time(self.energy)

    def reaching(self, energy: float) -> "StepTable":
        """A table that covers this energy, with room to spare if it has to be made anew."""
        if energy <= self.energy[-1]:
            return self
        within(
            "the speed that ions reach",
            self.table.hops.speed(energy),
            self.hops.speed_limits[1],
            dimension="speed",
        )
        return StepTable(self.hops, self.table.extended(2 * energy), self.swing)

    def after(self, energy: Array, generator: np.random.Generator) -> Array:
        """The energies after one step. One that would be below the well's bottom is not taken."""
        position = np.interp(energy, self.energy, np.arange(self.energy.size))
        if self.table.hops.deterministic:
            return np.maximum(
                energy + np.interp(energy, self.energy, self.change[:, 0]), self.bottom
            )
        choice, move = generator.random((2, energy.size))
        row = np.minimum(position + choice, self.energy.size - 1).astype(np.intp)
        deviate = (generator.standard_normal(energy.size) - _DEVIATES[0]) / (
            _DEVIATES[1] - _DEVIATES[0]
        )
        column = np.clip(deviate, 0, _DEVIATES.size - 2).astype(np.intp)
        left, right = self.change[row, column], self.change[row, column + 1]
        after = energy + left + (deviate - column) * (right - left)
        return np.where(
            (move < self.moving[row]) & (after > np.minimum(self.bottom, energy)), after, energy
        )

    def duration(self, energy: Array) -> Array:
        """The time of a step from each energy."""
        flying = np.interp(energy, self.energy, self.time)
        return np.where(energy > self.table.floor, flying, self.swing)


def _quantiles(step: BalancedStep, energy: Array) -> tuple[Array, Array]:
    """The distribution of one step from each energy, as a table that can be sampled.

    The first result is the change of energy at the quantile of each of `_DEVIATES`, with axes
    (energy, deviate). The second is the chance that the energy changes at all.
    """
    from scipy.special import ndtr

    low, high = step.reach(energy)
    if high.max() > step.table.top:
        step = BalancedStep(step.hops, step.table.extended(high.max()))
        low, high = step.reach(energy)
    after = np.linspace(low, np.minimum(high, step.table.top), _TRIALS, axis=1)
    chance = step.density(energy[:, None], after) * (after[:, 1:2] - after[:, :1])
    # Where the moments bend sharply a row sums to more than one, and the chance to keep the energy
    # is negative. That cannot be sampled, so the excess is taken from the very shortest steps.
    order = np.argsort(np.abs(after - energy[:, None]), axis=1)
    shortest_first = np.cumsum(np.take_along_axis(chance, order, axis=1), axis=1)
    kept = np.maximum(shortest_first - np.maximum(shortest_first[:, -1:] - 1, 0), 0)
    np.put_along_axis(chance, order, np.diff(kept, prepend=0), axis=1)
    below = np.cumsum(chance, axis=1) - chance / 2
    total = np.maximum(chance.sum(axis=1), 1e-300)
    rows = zip(below / total[:, None], after - energy[:, None], strict=True)
    change = np.array([np.interp(ndtr(_DEVIATES), shares, changes) for shares, changes in rows])
    return change, total


def _swing_time(step: BalancedStep) -> float:
    """The duration of a step inside the well, chosen so that the walk hops at the right rate.

    That rate is the one that `diffusion` finds. Steps begin at the rate flux · exp(−G) dE, and
    their durations must add up to all of the time. The steps above the barrier have known
    durations, and those in the well share the rest.
    """
    hops, theta, energy = step.hops, step.barrier_temperature, step.nodes
    times = hops.crossing_time(energy)
    flying = times * np.exp(-step.exponent(energy))
    exponent = hops.migration_barrier / theta
    if exponent > limits.BARRIER_EXPONENT or not exponent:  # no hop, or no well: any time will do
        return float(times[0])
    in_well = 1 / hops.flux(theta) - np.diff(energy) @ (flying[1:] + flying[:-1]) / 2
    return float(max(in_well / (theta * math.expm1(exponent)), _SHORTEST_SWING * times[0]))


@dataclass(frozen=True, eq=False)
class TimedBlock:
    """What became of one block of particles."""

    passes: NDArray[np.int64]  #: barriers crossed, in either direction
    running: NDArray[np.bool_]  #: whether it is above the barrier at the end
    speed: Array
    position: Array
    tally: Array  #: rows of an energy, the passes from it, their losses and squared losses


def walk_in_time(
    steps: StepTable, bias: float, duration: float, task: tuple[Array, np.random.SeedSequence]
) -> TimedBlock:
    """Walk a block of particles, given as their launch energies and a seed."""
    launch, seed = task
    size = launch.size
    generator, barrier = np.random.Generator(np.random.SFC64(seed)), steps.table.floor
    hops = steps.table.hops
    tallies: dict[StepTable, Array] = {}  # one for each table, since a table may have to grow
    passes, cells = np.zeros(size, np.int64), np.zeros(size)
    final_energy, final_direction, fraction = np.empty((3, size))

    # The particles that still have time left, and the state of each.
    who, energy, direction, clock = np.arange(size), launch, np.ones(size), np.zeros(size)
    for _ in range(int(limits.PASSES)):
        # The bias tilts the lattice. Half of it is added before the step and half after, so that
        # the energy is at last measured from the barrier that lies ahead.
        before = energy + direction * (bias / 2)
        steps = steps.reaching(before.max())
        after = steps.after(before, generator)
        taken = steps.duration(energy)
        crossed = after + direction * (bias / 2) > barrier

        over = clock + taken > duration
        final_energy[who[over]], final_direction[who[over]] = energy[over], direction[over]
        fraction[who[over]] = ((duration - clock) / taken)[over]
        cells[who] += direction * crossed * np.minimum((duration - clock) / taken, 1)
        passes[who] += crossed & ~over
        counted = crossed & ~over & (energy > barrier)
        tallies[steps] = tallies.get(steps, 0) + _tally(
            steps, energy[counted], (before - after)[counted]
        )

        energy = (after + direction * (bias / 2))[~over]
        who, clock = who[~over], (clock + taken)[~over]
        direction = np.where(crossed, direction, -direction)[~over]
        if not who.size:
            break
    else:
        raise ValueError(f"the steps of one particle are past the limit of {limits.PASSES:.3g}")

    tally = np.hstack([np.vstack([np.maximum(t.energy, 0), sums]) for t, sums in tallies.items()])
    # The steps in a well all take one time, so ions that never left it would still swing in step.
    swinging = (final_energy <= barrier) & (duration > steps.swing)
    final_direction[swinging] = generator.choice([-1, 1], swinging.sum())
    speed = final_direction * hops.speed(np.maximum(final_energy, 0))
    position = cells * hops.length
    return TimedBlock(passes, final_energy > barrier, speed, position, tally[:, tally[1] > 0])


def _tally(steps: StepTable, energy: Array, loss: Array) -> Array:
    """The count, sum and sum of squares of the losses, at the table's nearest energies."""
    cell = np.searchsorted((steps.energy[1:] + steps.energy[:-1]) / 2, energy)
    return np.array([np.bincount(cell, w, steps.energy.size) for w in (None, loss, loss**2)], float)
