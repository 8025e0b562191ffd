"""The wells and the hops of one cell, with every copy that the symmetry makes of each."""

from dataclasses import dataclass, field

import numpy as np

from ...support.validation import Array, Indices
from .. import geometry
from ..neighbours import sites_about_cell
from ..structure import Structure
from .percolation import Edges, Percolation, percolate
from .weights import StationaryPoint

#: In Å. Points whose ions are closer than this are one point. They are told apart by their places
#: and not by their energies, because a saddle that was counted twice would double D.
SAME_POINT = 0.08
_RIVALS_WITHIN = 7.0  # in Å


class Orbits:
    """Some distinct places, and all their images in the cell."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.lattice = structure, geometry.shortened(structure.lattice)
        self._inverse = np.linalg.inv(self.lattice)
        self.places = np.empty((0, 3))  #: Those of the images, in Å.
        self.kinds = np.empty(0, np.intp)  #: The distinct place of which each is an image.
        self.distinct: list[Array] = []

    def add(self, place: Array) -> None:
        """Add a place. One that is nearly symmetric is moved to where it is exactly so."""
        for _ in range(3):
            offsets = self._wrapped(self.images(place) - place)
            place = place + offsets[np.linalg.norm(offsets, axis=1) < SAME_POINT].mean(axis=0)
        images = self.images(place)
        same = np.linalg.norm(self._wrapped(images - images[:, None]), axis=-1) < SAME_POINT / 2
        images = images[np.unique(same.argmax(axis=1))]
        self.places = np.vstack(
            [self.places, images - np.floor(images @ self._inverse + 1e-6) @ self.lattice]
        )
        self.kinds = np.r_[self.kinds, np.full(len(images), len(self.distinct))]
        self.distinct.append(place)

    def images(self, place: Array) -> Array:
        """Where each symmetry takes a place."""
        return np.asarray(self.structure.rotations @ place + self.structure.translations)

    def nearest(self, points: Array) -> tuple[Indices, Indices, Array]:
        """For each point: the nearest image, the cell in which it lies, and the distance."""
        apart = points[:, None] - self.places
        distances = np.linalg.norm(self._wrapped(apart), axis=-1)
        index = distances.argmin(axis=1)
        cells = np.rint((points - self.places[index]) @ self._inverse).astype(np.intp)
        return index, cells, distances.min(axis=1)

    def find(self, place: Array, within: float = SAME_POINT) -> tuple[int, Array] | None:
        """The distinct place that has an image near here, and the exact place of that image."""
        if not self.distinct:
            return None
        (index,), (cell,), (distance,) = self.nearest(place[None])
        return (
            (int(self.kinds[index]), self.places[index] + cell @ self.lattice)
            if distance < within
            else None
        )

    @property
    def multiplicities(self) -> Indices:
        """How often each distinct place occurs in the primitive cell."""
        return np.bincount(self.kinds, minlength=len(self.distinct))

    def in_unit_cell(self) -> Array:
        """Each distinct place in the unit cell's vectors, as its image nearest to the origin."""
        inverse, places = np.linalg.inv(self.structure.unit_cell), []
        for place in self.distinct:
            fractions = (self.images(place) @ inverse).round(6) % 1
            places.append(min(fractions.tolist(), key=lambda x: (round(sum(x), 4), x)))
        return np.reshape(places, (-1, 3))

    def surroundings(self) -> list[tuple[Array, Indices]]:
        """For each distinct place, the vectors to the other images about it, and their kinds."""
        sites, found = sites_about_cell(self.lattice, self.places, _RIVALS_WITHIN), []
        for place in self.distinct:
            apart = sites.places - place + np.floor(place @ self._inverse) @ self.lattice
            distance = np.linalg.norm(apart, axis=1)
            order = np.argsort(distance)[1 : np.sum(distance < _RIVALS_WITHIN)]
            found.append((apart[order], self.kinds[sites.atoms[order]]))
        return found

    def _wrapped(self, vectors: Array) -> Array:
        return np.asarray(vectors - np.rint(vectors @ self._inverse) @ self.lattice)


@dataclass(eq=False)
class Network:
    """The distinct wells and saddles, and the edges that the saddles make between all wells."""

    well_places: Orbits
    saddle_places: Orbits
    wells: list[StationaryPoint] = field(default_factory=list)
    saddles: list[StationaryPoint] = field(default_factory=list)
    #: For each saddle, the places of the two wells that it joins, with axes (end, xyz).
    ends: list[Array] = field(default_factory=list)
    #: A row for each edge: its saddle, its two wells, and the cell of the second.
    _rows: Indices = field(default_factory=lambda: np.empty((0, 6), np.intp))
    #: The share of a saddle's flux that each edge carries. It is below one only if the way down
    #: from a saddle forks, towards wells that the symmetry makes equal.
    shares: Array = field(default_factory=lambda: np.empty(0))
    #: For each edge, the vector from its first well to its saddle, in Å.
    to_saddle: Array = field(default_factory=lambda: np.empty((0, 3)))
    incomplete: str = ""  #: Why the search may have missed a hop that matters.

    def add_well(self, point: StationaryPoint, place: Array) -> None:
        """Add a well that is not yet known."""
        self.wells.append(point)
        self.well_places.add(place)

    def add_saddle(self, point: StationaryPoint, place: Array, ends: Array) -> None:
        """Add a saddle that is not yet known, between known wells at these two places."""
        self.saddle_places.add(place)
        wells, middles = self.well_places, self.well_places.images(self.saddle_places.distinct[-1])
        (first, first_cell, _), (second, second_cell, _) = (
            wells.nearest(wells.images(end)) for end in ends
        )
        edges: dict[tuple[int, ...], list[Array]] = {}
        copies = self.saddle_places.nearest(middles)[0]
        for copy, middle, *pair in zip(
            copies,
            middles,
            zip(first, first_cell, strict=True),
            zip(second, second_cell, strict=True),
            strict=True,
        ):
            # An edge is the same in both directions, so its ends are put in order.
            (start, home), (end, cell) = sorted(pair, key=lambda well: (well[0], *well[1]))
            to_saddle = middle - wells.places[start] - home @ wells.lattice
            edges.setdefault((copy, start, end, *(cell - home)), []).append(to_saddle)
        rows = [(len(self.saddles), *key[1:]) for key in edges]
        each = self.saddle_places.multiplicities[-1] / len(middles)
        self._rows = np.vstack([self._rows, rows])
        self.shares = np.r_[self.shares, [each * len(vectors) for vectors in edges.values()]]
        self.to_saddle = np.vstack([self.to_saddle, [vectors[0] for vectors in edges.values()]])
        self.saddles.append(point)
        self.ends.append(ends)

    @property
    def edges(self) -> Edges:
        """The hops between the images of the wells."""
        return Edges(self._rows[:, 1], self._rows[:, 2], self._rows[:, 3:])

    @property
    def edge_saddles(self) -> Indices:
        """The distinct saddle of each edge."""
        return self._rows[:, 0]

    @property
    def vectors(self) -> Array:
        """The vector of each edge, in Å."""
        wells, edges = self.well_places, self.edges
        ends: Array = wells.places[edges.end] + edges.cells @ wells.lattice
        return np.asarray(ends - wells.places[edges.start])

    @property
    def bottom(self) -> float:
        """The energy of the deepest well, in meV."""
        return min(well.energy for well in self.wells)

    @property
    def well_energies(self) -> Array:
        """That of each distinct well above the deepest, in meV."""
        return np.subtract([well.energy for well in self.wells], self.bottom)

    @property
    def saddle_energies(self) -> Array:
        """That of each distinct saddle above the deepest well, in meV."""
        return np.subtract([saddle.energy for saddle in self.saddles], self.bottom)

    def percolation(self, energies: Array | None = None) -> Percolation:
        """How the hops connect the crystal, the lowest first. Their saddles may have `energies`."""
        energies = self.saddle_energies if energies is None else energies
        return percolate(self.edges, energies[self.edge_saddles])

    def levels(self) -> Array:
        """The energies above the deepest well at which one, two and three directions connect."""
        return self.saddle_energies[self.edge_saddles[self.percolation().closing]]
