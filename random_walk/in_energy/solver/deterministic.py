"""The range of an ion that loses exactly the mean in every pass, as on a chain at rest."""

from collections.abc import Callable

import numpy as np

from ....analytics.support.validation import Array
from .table import MomentTable, range_error

_FINE = 1e-3  # a loss below this share of the energy is integrated instead of counted
_STALLED = 1e-14  # and one below this share is no loss at all


class Deterministic:
    """Counts the passes of an ion whose loss Δ has no spread.

    Where the loss is a large share of the energy, the passes are counted one by one. Where it is
    small there may be millions, and the count is replaced by an integral. Such a stretch of
    energies takes ∫dE/Δ − ½ ln(Δ_high/Δ_low) passes, which is right to a small fraction of one.
    """

    def __init__(self, table: MomentTable) -> None:
        self.table = table
        self._edges = table.nodes(table.top, per_node=200)
        middle = (self._edges[1:] + self._edges[:-1]) / 2
        loss, error = table(middle)[0], table.errors(middle)[0]
        self._stalled = loss <= np.maximum(error, _STALLED * self._edges[1:])
        fine = ~self._stalled & (loss < _FINE * self._edges[1:])
        # Each stretch is its energies and the passes from each down to the lowest; highest first.
        self._stretches = []
        for start, stop in np.flatnonzero(np.diff(np.r_[0, fine, 0])).reshape(-1, 2)[::-1]:
            energy = self._edges[start : stop + 1]
            slope = np.diff(np.log(np.maximum(table(energy)[0], 1e-300)))
            passes = np.maximum(np.diff(energy) / loss[start:stop] - slope / 2, 1e-9)
            self._stretches.append((energy, np.r_[0, np.cumsum(passes)]))

    def moments(self, launch: Array) -> tuple[Array, Array]:
        passes = self.advance(launch, np.inf)[0]
        return passes, np.where(np.isfinite(passes), 0.0, np.nan)

    def error(self, launch: Array) -> Array:
        passes = self.moments(launch)[0]
        passes[np.isinf(passes)] = 0
        # The stretches are interpolated linearly, which costs up to 10⁻⁵ where the loss is steep.
        return passes * (1e-5 + range_error(self.table, launch[passes > 0].max(initial=0)))

    def survival(self, launch: float) -> Callable[[Array], Array]:
        passes = self.moments(np.array([launch]))[0][0]
        return lambda n: np.asarray(n <= passes, dtype=float)

    def advance(self, launch: Array, most: float) -> tuple[Array, Array]:
        """Passes completed, up to `most`, and the energies after them or after capture."""
        passes, energy = np.zeros(launch.size), launch.copy()
        for levels, counts in self._stretches:
            self._count(passes, energy, levels[-1], most)
            inside = (energy > levels[0]) & (passes < most)
            left = np.interp(energy[inside], levels, counts)
            jump = np.minimum(np.maximum(np.ceil(left) - 1, 0), most - passes[inside])
            passes[inside] += jump
            energy[inside] = np.interp(left - jump, counts, levels)
        self._count(passes, energy, self.table.floor, most)
        return passes, energy

    def _count(self, passes: Array, energy: Array, down_to: float, most: float) -> None:
        """Make single passes, in place, until each ion is below `down_to` or has made `most`."""
        while (free := np.flatnonzero((energy > down_to) & (passes < most))).size:
            stalled = self._stalled[np.searchsorted(self._edges[1:-1], energy[free])]
            passes[free[stalled]], free = most, free[~stalled]
            energy[free] -= self.table(energy[free])[0]
            passes[free] += energy[free] > self.table.floor
