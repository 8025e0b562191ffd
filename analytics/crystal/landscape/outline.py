"""A network as plain arrays for a picture: its hops in the unit cell, and its easiest path."""

import itertools
from typing import NamedTuple

import numpy as np

from ...support.validation import Array, Indices
from ..neighbours import sites_about_cell
from .network import Network


class Outline(NamedTuple):
    """Places are Cartesian and in Å. Energies are above the deepest well, in meV."""

    cell: Array  #: The vectors of the unit cell.
    atoms: Array
    elements: list[str]
    wells: Array
    hops: Array  #: The well, the saddle and the well of each, with axes (hop, place, xyz).
    hop_energies: Array
    #: The distance along the easiest path and the energy there, at each of its wells and saddles.
    path: Array


def outline_of(network: Network, well_energies: Array, saddle_energies: Array) -> Outline:
    """The outline, with these energies of the distinct wells and saddles."""
    wells, structure = network.well_places, network.well_places.structure
    inverse, size = (
        np.linalg.inv(structure.unit_cell),
        float(np.linalg.norm(structure.unit_cell, axis=1).sum()),
    )

    def in_cell(points: Array) -> tuple[Array, Indices]:
        sites = sites_about_cell(wells.lattice, points, size)
        inside = np.all(np.abs(sites.places @ inverse - 0.5) < 0.501, axis=1)
        return sites.places[inside], sites.atoms[inside]

    atoms, kinds = in_cell(structure.positions)
    hops, edges = np.empty((0, 3, 3)), np.empty(0, np.intp)
    if network.saddles:
        saddles, edges = in_cell(wells.places[network.edges.start] + network.to_saddle)
        starts = saddles - network.to_saddle[edges]
        hops = np.stack([starts, saddles, starts + network.vectors[edges]], axis=1)
    return Outline(
        structure.unit_cell,
        atoms,
        [structure.elements[kind] for kind in kinds],
        in_cell(wells.places)[0],
        hops,
        saddle_energies[network.edge_saddles[edges]],
        _easiest_path(network, well_energies, saddle_energies),
    )


def _easiest_path(network: Network, well_energies: Array, saddle_energies: Array) -> Array:
    """The first loop that the hops close from a well to its image, from its deepest well."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order

    percolation, edges = network.percolation(saddle_energies), network.edges
    if not percolation.closing:
        return np.empty((0, 2))
    closing, tree, count = percolation.closing[0], percolation.tree, len(network.well_places.places)
    graph = coo_array(
        (np.ones(len(tree)), (edges.start[tree], edges.end[tree])), (count, count)
    ).tocsr()
    before = breadth_first_order(graph, edges.start[closing], directed=False)[1]
    wells = [edges.end[closing]]
    while wells[-1] != edges.start[closing]:
        wells.append(before[wells[-1]])
    between = {frozenset((edges.start[e], edges.end[e])): e for e in tree}
    steps = [
        *zip(
            wells,
            [*(between[frozenset(pair)] for pair in itertools.pairwise(wells)), closing],
            strict=True,
        )
    ]

    energies = well_energies[network.well_places.kinds]
    deepest = int(np.argmin(energies[wells]))
    path, distance = [], 0.0
    for well, edge in steps[deepest:] + steps[:deepest]:
        halves = np.linalg.norm(
            [network.to_saddle[edge], network.vectors[edge] - network.to_saddle[edge]], axis=1
        )
        up = halves[0] if edges.start[edge] == well else halves[1]
        path += [
            (distance, energies[well]),
            (distance + up, saddle_energies[network.edge_saddles[edge]]),
        ]
        distance += halves.sum()
    return np.array([*path, (distance, path[0][1])])
