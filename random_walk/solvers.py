"""The number of passes N before capture, without sampling."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from ..analytics import limits
from ..analytics.checks import Array, within
from .deterministic import Deterministic
from .grid import EnergyGrid, Step, doubled
from .table import MomentTable, range_error, rough_passes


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
    if table.deterministic or launch <= table.floor:
        return Deterministic(table)
    # In a longer range, rounding would swamp the loss of a single pass.
    remedy = "the ion practically never stops (csda_range has no such limit)"
    within("the range in passes", rough_passes(table, launch), limits.RANGE_PASSES, remedy)
    return Stochastic(EnergyGrid(table, launch), launch)


class Stochastic:
    """Solves t = K(1 + t) for the mean, where K averages over one pass, and likewise the rest."""

    def __init__(self, grid: EnergyGrid, highest: float) -> None:
        from scipy.sparse.linalg import splu

        self.table, self._grid, self._highest = grid.table, grid, highest
        solve = splu((grid.collocation - grid.step.matrix).tocsc()).solve
        self._mean = solve(grid.step.weights.sum(axis=1))
        self._variance = solve(self._one_pass(grid.step)[1])

    def _one_pass(self, step: Step) -> tuple[Array, Array]:
        """The mean of N, and the part of its variance that is due to the first pass."""
        after = 1 + step.values(self._mean)
        mean = np.sum(step.weights * after, axis=1)
        spread = np.sum(step.weights * (after - mean[:, None]) ** 2, axis=1)
        return mean, spread + step.captured * mean**2

    def moments(self, launch: Array) -> tuple[Array, Array]:
        step = self._grid.step_from(launch)
        mean, spread = self._one_pass(step)
        variance = np.maximum(spread + step.matrix @ self._variance, 0)
        free = launch > self.table.floor
        return mean * free, np.sqrt(variance) * free

    def error(self, launch: Array) -> Array:
        coarse = Stochastic(EnergyGrid(self.table, self._highest, coarseness=1.5), self._highest)
        mean = self.moments(launch)[0]
        change: Array = np.abs(mean - coarse.moments(launch)[0])
        return change + mean * (range_error(self.table, self._highest) + 1e-16 * mean)

    def survival(self, launch: float) -> Callable[[Array], Array]:
        from scipy.interpolate import CubicSpline

        passes, history = self._history
        first = self._grid.step_from(np.array([launch])).matrix.toarray()[0]
        share = np.minimum.accumulate(np.clip(history @ first, 0, 1)) * (launch > self.table.floor)
        curve = CubicSpline(np.r_[0, passes], np.r_[1, share])
        return lambda n: np.clip(curve(np.clip(n, 0, passes[-1])), 0, 1) * (n <= passes[-1])

    @cached_property
    def _history(self) -> tuple[Array, Array]:
        """Numbers of passes n and the splines Pⁿ⁻¹1, until no ion is left.

        The first ones are consecutive. Then the stride doubles along with n, by squaring P.
        """
        grid, highest = self._grid, np.array([self._highest])
        generator, first = grid.generator(), grid.step_from(highest).matrix.toarray()[0]
        mean, std = self.moments(highest)
        per_octave = int(max(64, 8 * mean[0] / max(std[0], 1)))
        n, stride, alive = 1, 1, np.ones(grid.points.size)
        passes, history = [n], [alive]
        while len(passes) < 4 or abs(first @ alive) > 1e-11:
            within("the longest range in passes", n, 1e4 * limits.RANGE_PASSES)
            if n >= 2 * per_octave * stride:
                generator, stride = doubled(generator), 2 * stride
            n, alive = n + stride, alive + generator @ alive
            passes.append(n)
            history.append(alive)
        return np.array(passes, dtype=float), np.array(history)
