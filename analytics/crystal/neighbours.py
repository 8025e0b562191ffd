"""The sites of a crystal that are near a point, from a table over the primitive cell."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.validation import Array, Indices
from . import geometry

# The side in Å of the small boxes into which the table divides the cell.
_VOXEL = 0.35
_MOST_VOXELS = 50_000


class Sites(NamedTuple):
    """Sites of the infinite crystal."""

    places: Array  #: Cartesian, with axes (site, xyz).
    cells: Indices  #: The lattice vector of each one's cell, with axes (site, abc).
    atoms: Indices  #: The index of each in the primitive cell.


def sites_about_cell(lattice: Array, positions: Array, distance: float) -> Sites:
    """All sites within `distance` of the cell at the origin, and some more, in order of cell."""
    inverse = np.linalg.inv(lattice)
    margin = distance * np.linalg.norm(inverse, axis=0)
    home = np.floor(positions @ inverse).astype(np.intp)
    spans = (
        range(-math.ceil(m) - high, math.ceil(m) + 1 - low)
        for m, low, high in zip(margin, home.min(axis=0), home.max(axis=0), strict=True)
    )
    cells = np.repeat(np.array(list(itertools.product(*spans))), len(positions), axis=0)
    atoms = np.arange(len(cells)) % len(positions)
    places = cells @ lattice + positions[atoms]
    near = np.all(np.abs(places @ inverse - 0.5) <= 0.5 + margin, axis=1)
    return Sites(places[near], cells[near], atoms[near])


class NeighbourTable:
    """For each small voxel of the cell, the same number of the sites that are nearest to it.

    That number is the most that any voxel has within `radius` of its middle.
    """

    def __init__(self, lattice: Array, positions: Array, radius: float) -> None:
        from scipy.spatial import KDTree

        self.lattice = geometry.shortened(lattice)
        self._inverse = np.linalg.inv(self.lattice)
        sides = np.linalg.norm(self.lattice, axis=1)
        self._counts = np.ceil(sides / max(_VOXEL, np.cbrt(sides.prod() / _MOST_VOXELS))).astype(
            int
        )
        middles = (np.indices(self._counts).reshape(3, -1).T + 0.5) / self._counts @ self.lattice
        self.sites = sites_about_cell(self.lattice, positions, radius + 2)
        tree = KDTree(self.sites.places)
        self.count = max(int(tree.query_ball_point(middles, radius, return_length=True).max()), 2)
        distances, nearest = tree.query(middles, self.count)
        #: The furthest that any point is from every site, in Å.
        self.widest_void = float(distances[:, 0].max())
        self._table: NDArray[np.intp] = np.sort(nearest, axis=1)

    def around(self, points: Array) -> tuple[Array, Indices]:
        """The cell of each point, and with axes (point, neighbour) the `sites` as seen from it."""
        fractions = points @ self._inverse
        cells = np.floor(fractions)
        voxels = ((fractions - cells) * self._counts).astype(np.intp)
        index = np.ravel_multi_index(tuple(voxels.T), tuple(self._counts), mode="clip")
        return cells, self._table[index]
