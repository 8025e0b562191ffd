"""The mean and the variance of the loss, tabulated over the energies that a walk can visit.

A model takes milliseconds for one energy, and a walk needs thousands. The solvers and the sampled
walks therefore read the moments from a table, which also knows its own error.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ....analytics.hops import Hops
from ....analytics.support.validation import Array


@dataclass(frozen=True, eq=False)
class MomentTable(ABC):
    """Mean and variance of the loss as functions of kinetic energy, from `floor` up to `top`.

    Between `floor` and `lowest` the moments keep their values at `lowest`. That is exact: either
    the model holds them there itself, or the ion's fate there is settled.
    """

    hops: Hops
    floor: float  #: an ion at or below this energy is captured
    lowest: float

    @property
    @abstractmethod
    def top(self) -> float:
        """The highest tabulated energy."""

    @abstractmethod
    def extended(self, top: float) -> "MomentTable":
        """The same table with nodes added until it reaches `top`."""

    @abstractmethod
    def __call__(self, energy: Array) -> tuple[Array, Array]:
        """Mean and variance at each energy."""

    @abstractmethod
    def variance(self, energy: Array) -> Array:
        """The variance alone."""

    @abstractmethod
    def recoil(self, energy: Array) -> Array:
        """R at each energy."""

    @abstractmethod
    def errors(self, energy: Array) -> tuple[Array, Array]:
        """Estimated errors of the mean and variance, those of interpolation included."""

    @abstractmethod
    def _resolving_energies(self, per_node: int) -> Array:
        """The nodes, with each gap between them cut into `per_node` parts."""

    def nodes(self, end: float, per_node: int = 4) -> Array:
        """Energies from `floor` to `end` that resolve the moments."""
        energy = self._resolving_energies(per_node)
        return np.unique(np.concatenate([[self.floor, end], energy[energy < end]]))

    def _held(self, energy: Array) -> Array:
        """The energies at which the moments are looked up. Nothing is extrapolated."""
        if np.max(energy, initial=0) > self.top * (1 + 1e-12):
            raise ValueError(f"energy {np.max(energy):g} is above the table's top, {self.top:g}")
        return np.maximum(energy, self.lowest)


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
