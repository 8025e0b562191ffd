"""The scores of a Monte Carlo run against depth, with their sampling errors."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...analytics.support.validation import Array, Indices, Values
from .particles import Particles

#: The electronic loss, the nuclear loss and the damage energy in meV, and the NRT vacancies.
SCORES = "electronic", "nuclear", "damage", "vacancies"
#: The histories are dealt into this many batches, whose scatter gives an error to about a sixth.
BATCHES = 20
_CELLS, _ALL_CELLS = 2000, 20_000  # in one region, and in all regions together


class Region(NamedTuple):
    """A layer of one material, as far as scores and results need to know it."""

    top: float
    thickness: float
    span: float  #: The depth below its top beyond which no particle gets.
    atoms_per_volume: float
    #: The displacements per atom from which its channels close, if it has channels.
    closing_dpa: float = np.inf


class Tally:
    """What some histories have scored, and where their particles have ended.

    Each region has its own cells of depth, which are finest at its top. Their number does not grow
    with that of the particles. A score is kept as the steps of its density from cell to cell, so
    that spreading it along a flight costs the same however many cells the flight crosses.
    """

    def __init__(self, regions: Sequence[Region]) -> None:
        self.regions = regions
        self._tops, self._spans = np.reshape([(r.top, r.span) for r in regions], (-1, 2)).T
        self._cells = min(_CELLS, _ALL_CELLS // max(len(regions), 1))
        # Two scores are one complex number, which halves the time of adding them.
        self._steps = np.zeros(
            (len(SCORES) // 2, len(regions) * (self._cells + 1) * BATCHES), complex
        )
        #: For each batch: its histories, the energy they had, and the energy they left behind.
        self.batches = np.zeros((3, BATCHES))
        #: Arrays that a target adds up for itself, and numbers of which it keeps the least.
        self.sums: dict[Hashable, Array] = {}
        self.least: dict[Hashable, float] = {}
        #: The positions of the particles inside, from their origins, and the particles that left.
        self.inside: list[Array] = []
        self.reflected: list[Particles] = []
        self.transmitted: list[Particles] = []
        self.running = 0  #: The particles inside that had not stopped when their steps ran out.

    def score(
        self, region: Values, start: Array, end: Array, batch: Indices, scores: Array
    ) -> None:
        """Spread scores evenly between two depths. They have the axes (flight, score)."""
        top, scale = self._tops.take(region), self._cells**2 / self._spans.take(region)
        last = (self._cells - 0.5) ** 2
        one, other = (
            np.sqrt(((x - top) * scale).astype(np.float32).clip(0, last)).astype(np.intp)
            for x in (start, end)
        )
        first, beyond = np.minimum(one, other), np.maximum(one, other) + 1
        density = (scores * (scale / (beyond * beyond - first * first))[:, None]).view(complex)
        offset = region * ((self._cells + 1) * BATCHES) + batch
        first, beyond = first * BATCHES + offset, beyond * BATCHES + offset
        for steps, values in zip(self._steps, density.T, strict=True):
            np.add.at(steps, first, values)
            np.subtract.at(steps, beyond, values)

    def add(self, key: Hashable, values: Array) -> None:
        """Add to one of the `sums`."""
        self.sums[key] = self.sums.get(key, 0) + values

    def keep_least(self, key: Hashable, value: float) -> None:
        """Lower one of the `least` numbers."""
        self.least[key] = min(self.least.get(key, np.inf), value)

    def merged(self, other: "Tally") -> "Tally":
        """This tally, after it has taken in another one."""
        self._steps += other._steps
        self.batches += other.batches
        for key, values in other.sums.items():
            self.add(key, values)
        for key, value in other.least.items():
            self.keep_least(key, value)
        self.inside += other.inside
        self.reflected += other.reflected
        self.transmitted += other.transmitted
        self.running += other.running
        return self

    def scores(self) -> "Scores":
        """The scores in each cell."""
        fractions = np.linspace(0, 1, self._cells + 1) ** 2
        edges = self._tops[:, None] + self._spans[:, None] * fractions
        steps = np.stack([self._steps.real, self._steps.imag], 1).reshape(
            len(SCORES), *edges.shape, BATCHES
        )
        density = steps.cumsum(axis=2)[:, :, :-1]
        # Where the steps cancel, rounding leaves a trace.
        density *= np.abs(density) > 1e-11 * np.abs(density).max(axis=2, keepdims=True)
        return Scores(self.regions, edges, density * np.diff(edges)[..., None], *self.batches)


class Scores(NamedTuple):
    """The scores of a whole run."""

    regions: Sequence[Region]
    edges: Array  #: Of the cells, with the axes (region, edge).
    cells: Array  #: With the axes (score, region, cell, batch).
    histories: Array  #: For each batch, as are the next two.
    launched: Array
    deposited: Array

    @property
    def deepest(self) -> float:
        """The end of the last cell that has a score."""
        return float(self.edges[:, 1:][self.cells.any(axis=(0, 3))].max(initial=0))

    def between(self, edges: Array, weights: Values = 1) -> tuple[Array, Array]:
        """The scores of one history between these depths, and their standard errors.

        Both have the axes (score, bin), and each region counts with its weight. Scores by their
        expectation do not add up to the energy that a batch has left behind. The difference has
        the mean zero, so it is used as a control variate. That conserves energy, and lowers the
        noise of a slow ion's damage.
        """
        cells = np.pad(
            self.cells * np.reshape(weights, (-1, 1, 1)), ((0, 0), (0, 0), (1, 0), (0, 0))
        )
        above = np.moveaxis(cells, -1, 1).reshape(len(SCORES) * BATCHES, -1).cumsum(axis=1)
        binned = np.diff([np.interp(edges, self.edges.ravel(), row) for row in above])
        binned = binned.reshape(len(SCORES), BATCHES, -1)
        missing = (self.deposited - self.cells[:2].sum(axis=(0, 1, 2))) / self.launched.sum()
        binned += binned.sum(axis=1, keepdims=True) * missing[:, None]
        total, used = self.histories.sum(), np.count_nonzero(self.histories)
        mean = binned.sum(axis=1) / total
        squares = np.sum((binned - mean[:, None] * self.histories[:, None]) ** 2, axis=1)
        return mean, np.sqrt(squares * used / (used - 1 or np.nan)) / total
