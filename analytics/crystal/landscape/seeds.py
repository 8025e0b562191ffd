"""Where the searches start: the passes of a cheap landscape, on a grid over the cell."""

import itertools
from typing import NamedTuple

import numpy as np

from ...support.validation import Array, Indices
from .. import geometry
from ..system import CrystalSystem
from .percolation import Edges, percolate

_GRID_STEP = 0.15  # in Å
_MOST_POINTS = 1e6


class Seeds(NamedTuple):
    """The lowest point of the cheap landscape, and its passes in order of their height."""

    lowest: Array  #: In Å.
    places: Array  #: In Å, with axes (pass, xyz).
    heights: Array  #: Above the lowest point, in meV.
    levels: Array  #: The heights at which the passes connect one, two and three directions.


def find_seeds(system: CrystalSystem) -> Seeds:
    """Flood the grid. A pass is the lowest point on the border between two basins."""
    lattice = geometry.shortened(system.structure.lattice)
    sides = np.linalg.norm(lattice, axis=1)
    shape = np.ceil(sides / max(_GRID_STEP, np.cbrt(sides.prod() / _MOST_POINTS))).astype(int)
    grid = np.indices(shape).reshape(3, -1).T
    # The grid is shifted a little, so that no two points are equal by symmetry.
    places = (grid + np.array([0.11, 0.23, 0.37])) / shape @ lattice
    energy, index = system.relaxed_alone(places), np.arange(len(grid))
    energy -= energy.min()

    def neighbours(step: Array) -> Indices:
        return np.roll(index.reshape(shape), tuple(-step), (0, 1, 2)).ravel()

    # Each point leads to its lowest neighbour, and by doubling to the bottom of its basin.
    basin, way = index.copy(), np.zeros_like(grid)
    for step in np.array(list(itertools.product((-1, 0, 1), repeat=3))):
        lower = energy[other := neighbours(step)] < energy[basin]
        basin[lower], way[lower] = other[lower], step
    while np.any(basin[basin] != basin):
        basin, way = basin[basin], way + way[basin]

    borders = []
    for step in np.eye(3, dtype=int):
        other = neighbours(step)
        cells = (step + way[other] - way + grid[basin] - grid[basin[other]]) // shape
        (border,) = np.nonzero((basin != basin[other]) | cells.any(axis=1))
        top = np.where(energy[border] > energy[other[border]], border, other[border])
        borders.append(np.column_stack([basin[border], basin[other[border]], cells[border], top]))
    rows = np.concatenate(borders)
    rows = rows[np.argsort(energy[rows[:, 5]], kind="stable")]
    rows[:, :2] = np.unique(rows[:, :2], return_inverse=True)[1].reshape(-1, 2)
    keys = rows[:, :5] @ 2 ** np.array([44, 24, 16, 8, 0])
    rows = rows[np.sort(np.unique(keys, return_index=True)[1])]
    heights = energy[rows[:, 5]]
    closing = percolate(Edges(rows[:, 0], rows[:, 1], rows[:, 2:5]), heights).closing
    return Seeds(places[energy.argmin()], places[rows[:, 5]], heights, heights[closing])
