"""The distribution of the number of passes N before capture, without sampling.

Let t(E) be the mean of N from the energy E, and let K average a function of the energy over the
outcomes of one pass, with a captured ion counting as zero. An ion that survives a pass has made one
and has t more to go, so t = K(1 + t). That is a linear equation on the grid of energies. The
variance and the third cumulant obey similar ones, and powers of K give the whole distribution.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ....analytics.support import limits
from ....analytics.support.validation import Array, within
from .deterministic import Deterministic
from .grid import EnergyGrid, Step, doubled
from .table import MomentTable, range_error, rough_passes

# Dense linear algebra is slow on a grid with more nodes than this. Such a grid belongs to a range
# that is so long, and so narrowly distributed, that its first three cumulants describe it.
_DENSE = 1000
# They describe it to 10⁻⁴ if its variance is at least this, and its skewness at most this.
_LEAST_VARIANCE, _MOST_SKEWNESS = 9, 0.1
# In a range of more passes than this, rounding swamps the third cumulant.
_ROUNDED_THIRD = 1e10
# The grid is refined until the result changes by less than this, a fifth of the promised 0.1%.
_SETTLED = 2e-4
# The survival curve ends at this share of ions, which is lost in rounding.
_EXTINCT = 1e-11
# The survival curve is a spline. It has this many samples for each doubling of the number of
# passes, and at least this many for each standard deviation of the range.
_SAMPLES_PER_OCTAVE, _SAMPLES_PER_STD = 64, 8


class _Cumulants(NamedTuple):
    """The first three cumulants of the number of passes N."""

    mean: Array
    variance: Array
    third: Array


class Solver(Protocol):
    """The range of ions launched at any energy up to the one that the solver was made for."""

    table: MomentTable

    def moments(self, launch: Array) -> tuple[Array, Array]:
        """Mean and standard deviation of N for a flat array of launch energies."""

    def error(self, launch: Array) -> Array:
        """The estimated error of the mean."""

    def survival(self, launch: float) -> Callable[[Array], Array]:
        """A function that gives P(N ≥ n) for an array of whole numbers n."""


def make_solver(table: MomentTable, launch: float) -> Solver:
    """The solver that suits the table."""
    if table.hops.deterministic or launch <= table.floor:
        return Deterministic(table)
    # In a longer range, rounding would swamp the loss of a single pass.
    remedy = "the ion practically never stops (csda_range has no such limit)"
    within("the range in passes", rough_passes(table, launch), limits.RANGE_PASSES, remedy)
    return _converged(table, launch)


def _converged(table: MomentTable, highest: float) -> "Stochastic":
    """Refine the grid until the ranges from high, middling and low launches stop changing."""
    launches = table.floor + (highest - table.floor) * np.array([1, 0.1, 1e-3])
    solver = Stochastic(EnergyGrid(table, highest, coarseness=1.5), highest, None)
    ranges = solver.moments(launches)
    for coarseness in (1, 0.5, 0.25, 0.125):
        grid = EnergyGrid(solver.table, highest, coarseness=coarseness)
        solver = Stochastic(grid, highest, solver)
        coarser, ranges = ranges, solver.moments(launches)
        if (
            np.allclose(ranges, coarser, _SETTLED, 1e-9)
            or grid.points.size > limits.DENSE_NODES / 2
        ):
            break
    return solver


class Stochastic:
    """The solver for a loss that has a spread. It factorises 1 − K once, for all three cumulants.

    `coarser` is the solver on the previous grid, and the difference from it estimates the error.
    """

    def __init__(self, grid: EnergyGrid, highest: float, coarser: "Stochastic | None") -> None:
        from scipy.sparse.linalg import splu

        self.table, self._grid, self._highest = grid.table, grid, highest
        self._coarser = coarser
        solve = splu((grid.collocation - grid.step.matrix).tocsc()).solve
        self._mean = solve(grid.step.weights.sum(axis=1))
        self._variance = np.zeros_like(self._mean)
        self._variance = solve(self._one_pass(grid.step).variance)
        self._third = solve(self._one_pass(grid.step).third)

    def _one_pass(self, step: Step) -> _Cumulants:
        """The mean of N, and the first pass's parts of its second and third central moments."""
        after = 1 + step.values(self._mean)
        mean = np.sum(step.weights * after, axis=1)
        excess = after - mean[:, None]
        second = np.sum(step.weights * excess**2, axis=1) + step.captured * mean**2
        third = np.sum(
            step.weights * excess * (excess**2 + 3 * step.values(self._variance)), axis=1
        )
        return _Cumulants(mean, second, third - step.captured * mean**3)

    def _cumulants(self, launch: Array) -> Array:
        step = self._grid.step_from(launch)
        mean, second, third = self._one_pass(step)
        variance = np.maximum(second + step.matrix @ self._variance, 0)
        cumulants = np.array([mean, variance, third + step.matrix @ self._third])
        return np.where(launch > self.table.floor, cumulants, 0.0)

    def moments(self, launch: Array) -> tuple[Array, Array]:
        mean, variance, _ = self._cumulants(launch)
        return mean, np.sqrt(variance)

    def error(self, launch: Array) -> Array:
        mean = self.moments(launch)[0]
        change: Array = np.abs(mean - self._coarser.moments(launch)[0]) if self._coarser else mean
        # Rounding adds 10⁻¹⁶ of the energy in each pass, and so that times N to the relative error.
        return change + mean * (range_error(self.table, self._highest) + 1e-16 * mean)

    def survival(self, launch: float) -> Callable[[Array], Array]:
        from scipy.interpolate import CubicSpline

        if self._grid.points.size > _DENSE:
            mean, variance, third = self._cumulants(np.array([launch]))[:, 0]
            if mean > _ROUNDED_THIRD:  # so narrow a range has the skewness of a first passage
                third = 3 * variance**2 / mean
            if variance > _LEAST_VARIANCE and abs(third) < _MOST_SKEWNESS * variance**1.5:
                return _nearly_normal(mean, variance, third)
            if launch <= (self._highest + 3 * self.table.floor) / 4:
                return self._lower.survival(launch)
        passes, history = self._history
        first = self._grid.step_from(np.array([launch])).matrix.toarray()[0]
        share = np.minimum.accumulate(np.clip(history @ first, 0, 1)) * (launch > self.table.floor)
        curve = CubicSpline(np.r_[0, passes], np.r_[1, share])
        return lambda n: np.clip(curve(np.clip(n, 0, passes[-1])), 0, 1) * (n <= passes[-1])

    @cached_property
    def _lower(self) -> "Stochastic":
        """A solver with about half the nodes, for the lowest quarter of the launches."""
        return _converged(self.table, (self._highest + 3 * self.table.floor) / 4)

    @cached_property
    def _history(self) -> tuple[Array, Array]:
        """Numbers of passes n, and for each the spline Pⁿ⁻¹1: the chance to survive n − 1 passes.

        They go on until no ion is left. The first values of n are consecutive. After that, P is
        squared whenever n has doubled, so that a range of 10¹² passes takes only forty squarings.
        """
        grid, highest = self._grid, np.array([self._highest])
        generator, first = grid.generator(), grid.step_from(highest).matrix.toarray()[0]
        mean, std = self.moments(highest)
        per_octave = int(max(_SAMPLES_PER_OCTAVE, _SAMPLES_PER_STD * mean[0] / max(std[0], 1)))
        n, stride, alive = 1, 1, np.ones(grid.points.size)
        passes, history = [n], [alive]
        while len(passes) < 4 or abs(first @ alive) > _EXTINCT:
            within("the longest range in passes", n, 1e4 * limits.RANGE_PASSES)
            if n >= 2 * per_octave * stride:
                generator, stride = doubled(generator), 2 * stride
            n, alive = n + stride, alive + generator @ alive
            passes.append(n)
            history.append(alive)
        return np.array(passes, dtype=float), np.array(history)


def _nearly_normal(mean: float, variance: float, third: float) -> Callable[[Array], Array]:
    """P(N ≥ n) from a shifted gamma law with these cumulants. It errs by about skewness²/100."""
    from scipy.special import gammainc, gammaincc

    std = np.sqrt(variance - 1 / 12)  # of the smooth variable that rounds to N
    skewness = max(abs(third) / std**3, 1e-4)
    shape, sign = 4 / skewness**2, np.copysign(1, third)
    tail = gammaincc if sign > 0 else gammainc
    return lambda n: tail(shape, np.maximum(shape + sign * (n - 0.5 - mean) / std * shape**0.5, 0))
