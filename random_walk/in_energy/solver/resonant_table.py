"""A table of moments that have peaks and gaps in the energy, as those of the lattice do."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....analytics.hops import Fluctuation, Hops
from ....analytics.support.validation import Array
from .table import MomentTable

# The spacing of the first nodes, in the logarithm of the height above the barrier.
_FIRST_SPACING = 0.4
_LEAST_GAPS = 4
# A gap is halved until the spline through its ends foretells its middle to this relative error.
# With the middle added, a cubic spline is sixteen times better. Half of that gain is counted on.
_TOLERANCE, _GAIN_FROM_HALVING = 5e-3, 8
# One extension of the table stops at these limits. Whatever is still unresolved shows in its
# errors.
_MOST_HALVINGS, _MOST_NODES = 10, 1500


@dataclass(frozen=True, eq=False)
class ResonantTable(MomentTable):
    """Cubic splines of ln R and ln Var, through nodes that crowd wherever those bend.

    The mean is R − ½ dVar/dE with the spline's own derivative. The walk then keeps the balance of
    recoil and noise even across a peak that is too narrow to resolve.
    """

    origin: float  #: the barrier, from which heights are measured
    level: Array  #: the logarithm of each node's height
    values: Fluctuation
    misfit: Array  #: the relative error of interpolation in the gap below each node

    @classmethod
    def build(cls, hops: Hops, floor: float, top: float) -> "ResonantTable":
        """Tabulate up to at least the energy `top`."""
        empty = np.empty(0)
        nothing = Fluctuation(empty, empty, empty, empty)
        return cls(hops, floor, hops.hold_energy, hops.barrier, empty, nothing, empty).extended(top)

    def extended(self, top: float) -> "ResonantTable":
        if self.level.size and top <= self.top:
            return self
        start = self.level[-1] if self.level.size else math.log(self.lowest - self.origin)
        span = math.log(max(top, self.lowest) - self.origin) - start
        gaps = max(math.floor(span / _FIRST_SPACING) + 1, 1 if self.level.size else _LEAST_GAPS)
        edges = start + _FIRST_SPACING * np.arange(gaps + 1)
        left, right = edges[:-1], edges[1:]

        # Every gap is halved at least once, so the first middles are computed with the edges.
        ends = right if self.level.size else edges
        first = self._computed(np.r_[ends, (left + right) / 2])
        table, values = self._with(ends, first[:, : ends.size]), first[:, ends.size :]
        for halving in range(_MOST_HALVINGS):
            middle, coarse = (left + right) / 2, table
            table = coarse._with(middle, self._computed(middle) if halving else values)
            node = np.searchsorted(table.level, middle)
            miss = np.abs(coarse._spline(middle) - table._logs[node]) - table._noise[node]
            miss = np.maximum(miss.max(axis=1), 0)
            rough = miss > _TOLERANCE
            table.misfit[node] = table.misfit[node + 1] = np.where(
                rough, miss, miss / _GAIN_FROM_HALVING
            )
            left, right = np.r_[left[rough], middle[rough]], np.r_[middle[rough], right[rough]]
            if not left.size or table.level.size + left.size > self.level.size + _MOST_NODES:
                break
        return table

    @property
    def top(self) -> float:
        return self.origin + math.exp(self.level[-1])

    def __call__(self, energy: Array) -> tuple[Array, Array]:
        height = self._held(energy) - self.origin
        recoil, variance = self._moments(np.log(height))
        slope = variance * self._spline(np.log(height), 1)[..., 1] / height
        return recoil - slope / 2, variance

    def variance(self, energy: Array) -> Array:
        return self._moments(np.log(self._held(energy) - self.origin))[1]

    def recoil(self, energy: Array) -> Array:
        return self._moments(np.log(self._held(energy) - self.origin))[0]

    def errors(self, energy: Array) -> tuple[Array, Array]:
        """The error of dVar/dE is left out: over a stretch it sums to the error of Var itself."""
        level = np.log(self._held(energy) - self.origin)
        misfit = self.misfit[np.clip(np.searchsorted(self.level, level), 1, self.level.size - 1)]
        recoil, variance = self._moments(level)
        return (
            misfit * recoil + np.interp(level, self.level, self.values.recoil_error),
            misfit * variance + np.interp(level, self.level, self.values.variance_error),
        )

    def _resolving_energies(self, per_node: int) -> Array:
        index = np.arange(0, self.level.size - 1, 1 / per_node)
        return np.asarray(
            self.origin + np.exp(np.interp(index, np.arange(self.level.size), self.level))
        )

    def _moments(self, level: Array) -> tuple[Array, Array]:
        recoil, variance = np.moveaxis(np.exp(self._spline(level)), -1, 0)
        return recoil, 0 * variance if self.hops.deterministic else variance

    def _computed(self, level: Array) -> Array:
        """The columns of a `Fluctuation` at these levels, as the rows of an array."""
        assert self.hops.fluctuation
        return np.array(self.hops.fluctuation(self.origin + np.exp(level)))

    def _with(self, level: Array, added: Array) -> "ResonantTable":
        """The table with nodes at these levels too."""
        order = np.argsort(np.r_[self.level, level])
        values = (np.r_[old, new][order] for old, new in zip(self.values, added, strict=True))
        return replace(
            self,
            level=np.r_[self.level, level][order],
            values=Fluctuation(*values),
            misfit=np.r_[self.misfit, np.zeros(level.size)][order],
        )

    @cached_property
    def _errors(self) -> Array:
        return np.transpose([self.values.recoil_error, self.values.variance_error])

    @cached_property
    def _logs(self) -> Array:
        """Axes (node, moment). A value far below its error is raised, to have a logarithm."""
        values = np.transpose([self.values.recoil, self.values.variance])
        return np.asarray(np.log(np.maximum(values, np.maximum(1e-2 * self._errors, 1e-300))))

    @cached_property
    def _noise(self) -> Array:
        """The relative error of values that are lost in it, which no further node would mend."""
        relative = self._errors / np.exp(self._logs)
        return np.where(relative > 0.5, relative, 0.0)

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.level, self._logs)
