"""A model's moments, tabulated over the energies that a walk can visit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...analytics import limits
from ...analytics.checks import Array
from ...analytics.models.registry import Model
from ...analytics.models.validity import check_validity
from ...analytics.system import System, profile_of

# Of the nodes in log energy. With the first, a quintic spline is usually good to about 10⁻⁸.
_SPACINGS = (0.1, 0.04, 0.015)
_LEAST_NODES = 13


@dataclass(frozen=True, eq=False)
class MomentTable:
    """Mean and variance of the loss as functions of kinetic energy, from `floor` up to `top`.

    Between `floor` and `lowest` the moments keep their values at `lowest`. That is exact: either
    the model holds them there itself, or the ion's fate there is settled (see `_lowest_energy`).
    """

    system: System
    model: Model
    floor: float  #: an ion at or below this energy is captured
    lowest: float
    spacing: float
    values: Array  #: axes ([mean, variance, their errors], node)

    @classmethod
    def build(cls, system: System, model: Model, floor: float, top: float) -> "MomentTable":
        """Tabulate up to at least the energy `top`."""
        lowest = _lowest_energy(system, model, floor, top)
        previous = np.inf
        for spacing in _SPACINGS:
            table = cls(system, model, floor, lowest, spacing, np.empty((4, 0))).extended(top)
            error = range_error(table, top)
            if error < 1e-4 + 20 * profile_of(system).uncertainty or error > min(previous / 2, 10):
                break  # good enough, or limited by the values themselves
            previous = error
        return table

    def extended(self, top: float) -> "MomentTable":
        """The same table with nodes added until it reaches `top`."""
        known = self.values.shape[1]
        span = math.log((max(top, self.lowest) - self._origin) / (self.lowest - self._origin))
        count = max(_LEAST_NODES, math.floor(span / self.spacing) + 2)
        if count <= known:
            return self
        speed = self.system.speed(self._energies(np.arange(known, count, dtype=float)))
        added = self.model.moments(self.system, speed)
        return replace(self, values=np.concatenate([self.values, added], axis=1))

    @cached_property
    def top(self) -> float:
        """The highest tabulated energy."""
        return float(self._energies(np.array([self.values.shape[1] - 1.0]))[0])

    @property
    def deterministic(self) -> bool:
        """Whether every ion loses the same."""
        return self.system.chain.temperature is None or not profile_of(self.system).strength

    def nodes(self, end: float, per_node: int = 4) -> Array:
        """Energies from `floor` to `end` that resolve the moments."""
        energy = self._energies(np.arange(0, self.values.shape[1] - 1, 1 / per_node))
        return np.unique(np.concatenate([[self.floor, end], energy[energy < end]]))

    def __call__(self, energy: Array) -> tuple[Array, Array]:
        """Mean and variance at each energy."""
        mean, variance = self._interpolate(self._splines, energy)
        return mean, np.maximum(variance, 0)

    def check_launch(self, speed: Array) -> None:
        """Warn about launch speeds from which most of the way lies outside the model's domain."""
        variance = self(np.asarray(self.system.kinetic_energy(speed)))[1]
        check_validity(self.system, self.model.domain, speed, variance, stopping=True)

    def errors(self, energy: Array) -> tuple[Array, Array]:
        """Estimated errors of the mean and variance, those of interpolation included."""
        index = self._index(energy)
        own = [np.interp(index, np.arange(row.size), row) for row in self.values[2:]]
        # Half the nodes would make the error of a quintic spline 64 times larger.
        coarse = self._interpolate(self._fit(2), energy)
        mean_error, variance_error = own + np.abs(coarse - np.array(self(energy))) / 30
        return mean_error, variance_error

    @property
    def _origin(self) -> float:
        """Nodes crowd towards the capture energy if the model stops short of it, else towards 0."""
        capture = self.system.capture_energy
        return capture if capture < self.lowest and self.model.hold_speed(self.system) else 0.0

    def _energies(self, index: Array) -> Array:
        return self._origin + (self.lowest - self._origin) * np.exp(self.spacing * index)

    def _index(self, energy: Array) -> Array:
        if np.max(energy, initial=0) > self.top * (1 + 1e-12):
            raise ValueError(f"energy {np.max(energy):g} is above the table's top, {self.top:g}")
        above = np.maximum(energy, self.lowest) - self._origin
        index: Array = np.log(above / (self.lowest - self._origin)) / self.spacing
        return index

    @cached_property
    def _splines(self) -> list[tuple[Any, bool]]:
        return self._fit(1)

    def _fit(self, stride: int) -> list[tuple[Any, bool]]:
        """A spline for each moment: of its logarithm, where every value is surely positive."""
        from scipy.interpolate import make_interp_spline

        index = np.arange(self.values.shape[1])[::stride]
        fits = []
        for values, errors in zip(self.values[:2], self.values[2:], strict=True):
            positive = bool(np.all(values > 100 * errors))
            data = np.log(values) if positive else values
            fits.append((make_interp_spline(index, data[::stride], k=5), positive))
        return fits

    def _interpolate(self, splines: list[tuple[Any, bool]], energy: Array) -> Array:
        index = self._index(energy)
        return np.array([np.exp(f(index)) if positive else f(index) for f, positive in splines])


def _lowest_energy(system: System, model: Model, floor: float, top: float) -> float:
    """The lowest energy worth tabulating.

    An attracted ion can be arbitrarily slow, and slow passes are the costly ones. Below the
    resonances, though, either the loss diverges until capture is certain, or it vanishes until the
    ion keeps its energy for ever; in both cases slower ions fare the same.
    """
    bound = max(floor, float(system.kinetic_energy(model.hold_speed(system))))
    speed = min(float(system.speed(top)), 2 * profile_of(system).width)
    while (energy := float(system.kinetic_energy(speed))) > bound:
        if speed < limits.SPEED[0]:
            raise ValueError(
                f"the ion is not yet captured at the slowest allowed speed, {limits.SPEED[0]:g}"
            )
        mean, variance, mean_error, variance_error = model.moments(system, np.array(speed))
        captured = variance > 0 and mean - energy > 8 * math.sqrt(variance)
        stalled = abs(mean) <= max(mean_error, 1e-17 * energy) and variance <= max(
            variance_error, (1e-17 * energy) ** 2
        )
        if captured or stalled:
            return energy
        speed /= 1.5
    return bound


def rough_passes(table: MomentTable, launch: float, bias: float = 0.0) -> float:
    """The order of magnitude of the mean range, from drift and diffusion. It may be infinite."""
    if launch <= table.floor:
        return 0.0
    energy = table.nodes(launch)
    mean, variance = table((energy[1:] + energy[:-1]) / 2)
    rate = np.abs(mean - bias) + variance / (launch - table.floor)
    with np.errstate(divide="ignore", over="ignore"):
        return float(np.sum(np.diff(energy) / rate))


def range_error(table: MomentTable, launch: float) -> float:
    """The relative error that the table's own errors cause in the range from `launch`."""
    if launch <= table.floor:
        return 0.0
    energy = table.nodes(launch)
    middle = (energy[1:] + energy[:-1]) / 2
    (mean, variance), (mean_error, variance_error) = table(middle), table.errors(middle)
    span = middle - table.floor + np.sqrt(variance)  # how far an ion must diffuse to be captured
    rate = np.maximum(np.abs(mean) + variance / span, 1e-290)
    passes = np.diff(energy) / rate
    return float(passes / passes.sum() @ ((mean_error + variance_error / span) / rate))
