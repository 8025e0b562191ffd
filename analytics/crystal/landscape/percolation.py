"""The order in which hops connect a periodic crystal in one, two and three directions."""

from typing import NamedTuple

import numpy as np

from ...support.validation import Array, Indices


class Edges(NamedTuple):
    """Hops, each from a well of the cell at the origin to a well of some cell."""

    start: Indices
    end: Indices
    cells: Indices  #: The lattice vector of the end's cell, with axes (edge, abc).


class Percolation(NamedTuple):
    """What Kruskal's algorithm finds when it adds the edges in the order of a cost."""

    closing: list[int]  #: The edges that each add a direction. There are at most three.
    directions: Indices  #: The lattice vector of the loop that each of those closes.
    #: The lattice vector of each edge, with the wells moved to cells in which the cheapest edges
    #: have none. It is that of the loop that the edge closes.
    windings: Indices
    tree: list[int]  #: The edges that join all wells without a loop.


def percolate(edges: Edges, cost: Array) -> Percolation:
    """Add the edges, the cheapest first."""
    count = max(edges.start.max(initial=0), edges.end.max(initial=0)) + 1
    group, cell = np.arange(count), np.zeros((count, 3), np.intp)
    closing: list[int] = []
    tree, directions = [], np.zeros((0, 3), np.intp)
    for edge in np.argsort(cost, kind="stable").tolist():
        start, end = edges.start[edge], edges.end[edge]
        winding = cell[start] + edges.cells[edge] - cell[end]
        if group[start] != group[end]:
            moved = group == group[end]
            cell[moved] += winding
            group[moved] = group[start]
            tree.append(edge)
        elif len(closing) < 3 and winding.any():
            more = np.vstack([directions, winding])
            if np.linalg.matrix_rank(more) > len(closing):
                closing.append(edge)
                directions = more
    return Percolation(closing, directions, cell[edges.start] + edges.cells - cell[edges.end], tree)
