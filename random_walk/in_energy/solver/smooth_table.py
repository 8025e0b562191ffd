"""A table of moments that vary slowly with the energy, as those of independent passes do."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....analytics.hops import Hops, Moments
from ....analytics.support.validation import Array
from .table import MomentTable, range_error

# The spacings of the nodes in the logarithm of the energy, which are tried in turn. With the first,
# a quintic spline is usually good to about 10⁻⁸.
_SPACINGS = (0.1, 0.04, 0.015)
_LEAST_NODES = 13  # every other one must still determine a quintic spline
# The table may cause this relative error in a range, a tenth of what `stopping_range` promises.
_WANTED_ERROR = 1e-4
# Half the nodes would make the error of a quintic spline 64 times larger. Half of that is safe.
_GAIN_FROM_DOUBLING = 30


@dataclass(frozen=True, eq=False)
class SmoothTable(MomentTable):
    """Quintic splines through nodes that are evenly spaced in the logarithm of the energy."""

    spacing: float
    values: Moments

    @classmethod
    def build(cls, hops: Hops, floor: float, top: float) -> "SmoothTable":
        """Tabulate up to at least the energy `top`."""
        lowest = hops.lowest_energy(floor, top)
        wanted, previous = _WANTED_ERROR + 2 * hops.moment_uncertainty, np.inf
        for spacing in _SPACINGS:
            table = cls(hops, floor, lowest, spacing, Moments.zeros(0)).extended(top)
            error = range_error(table, top)
            if error < wanted or error > min(previous / 2, 10):
                break  # good enough, or limited by the values themselves
            previous = error
        return table

    def extended(self, top: float) -> "SmoothTable":
        span = math.log((max(top, self.lowest) - self._origin) / (self.lowest - self._origin))
        count = max(_LEAST_NODES, math.floor(span / self.spacing) + 2)
        if count <= self._count:
            return self
        speed = self.hops.speed(self._energies(np.arange(self._count, count, dtype=float)))
        added = self.hops.moments(speed)
        return replace(self, values=Moments.joined([self.values, added]))

    @cached_property
    def top(self) -> float:
        return float(self._energies(np.array([self._count - 1.0]))[0])

    def __call__(self, energy: Array) -> tuple[Array, Array]:
        return self._mean(self._index(energy)), self.variance(energy)

    def variance(self, energy: Array) -> Array:
        return np.maximum(self._variance(self._index(energy)), 0)

    def recoil(self, energy: Array) -> Array:
        return np.maximum(self._recoil(self._index(energy)), 0)

    def errors(self, energy: Array) -> tuple[Array, Array]:
        index = self._index(energy)
        return self._mean.error(index), self._variance.error(index)

    def _resolving_energies(self, per_node: int) -> Array:
        return self._energies(np.arange(0, self._count - 1, 1 / per_node))

    @property
    def _count(self) -> int:
        return self.values.mean.size

    @cached_property
    def _mean(self) -> "_Spline":
        return _Spline(self.values.mean, self.values.mean_error)

    @cached_property
    def _variance(self) -> "_Spline":
        return _Spline(self.values.variance, self.values.variance_error)

    @cached_property
    def _recoil(self) -> "_Spline":
        return _Spline(self.values.recoil, self.values.recoil_error)

    @cached_property
    def _origin(self) -> float:
        """Nodes crowd towards the capture energy if the model stops short of it, else towards 0."""
        capture = self.hops.barrier
        return capture if capture < self.lowest and self.hops.hold_energy else 0.0

    def _energies(self, index: Array) -> Array:
        return self._origin + (self.lowest - self._origin) * np.exp(self.spacing * index)

    def _index(self, energy: Array) -> Array:
        above = self._held(energy) - self._origin
        index: Array = np.log(above / (self.lowest - self._origin)) / self.spacing
        return index


class _Spline:
    """One moment between the nodes: through its logarithm, if every value is surely positive."""

    def __init__(self, values: Array, errors: Array) -> None:
        self._errors, self._positive = errors, bool(np.all(values > 100 * errors))
        self._data = np.log(values) if self._positive else values
        self._fine = self._fit(1)

    def __call__(self, index: Array) -> Array:
        return self._restored(self._fine(index))

    def error(self, index: Array) -> Array:
        """The error of the values themselves, and that of interpolating them."""
        own = np.interp(index, np.arange(self._errors.size), self._errors)
        change = self._restored(self._coarse(index)) - self(index)
        error: Array = own + np.abs(change) / _GAIN_FROM_DOUBLING
        return error

    @cached_property
    def _coarse(self) -> Any:
        return self._fit(2)

    def _fit(self, stride: int) -> Any:
        from scipy.interpolate import make_interp_spline

        return make_interp_spline(np.arange(self._data.size)[::stride], self._data[::stride], k=5)

    def _restored(self, fitted: Array) -> Array:
        return np.exp(fitted) if self._positive else fitted
