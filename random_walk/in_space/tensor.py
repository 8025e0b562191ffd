"""The diffusion tensor of a periodic network, by taking out its wells one by one.

The wells are like the nodes of a resistor network, and this is its star–mesh transformation. A hop
has a flux j and a vector d.

- A hop from a well to its own image adds j d dᵀ to D.
- Two hops between the same wells merge into j₁ + j₂, with their weighted mean vector. That adds
  j₁j₂/(j₁ + j₂) (d₁ − d₂)(d₁ − d₂)ᵀ to D.
- Taking out a well joins each pair of its hops by one with the flux j₁j₂/Σj and the vector d₂ − d₁.

No fluxes are ever subtracted, so the result keeps its digits however much they differ. A linear
solver fails once they differ by 10¹⁶.
"""

from typing import Any

import numpy as np

from ...analytics.crystal.landscape.percolation import Edges, percolate
from ...analytics.support.validation import Array


def principal_diffusion(edges: Edges, flux: Array, lattice: Array) -> tuple[Array, Array]:
    """The three principal values of D, the largest first, and their axes as rows.

    `flux` is the number of hops along each edge in one direction, per unit time, of one ion in
    equilibrium. The lattice vectors are the rows of `lattice`.
    """
    from scipy.linalg.lapack import dgejsv

    # D depends only on the loops, so each vector may be the lattice vector of the loop that it
    # closes. Those are whole numbers. Counted in the directions that connect first, a fast hop then
    # has exactly no part along a slow direction, and rounding cannot swamp the slow one.
    percolation = percolate(edges, -flux)
    directions, count = percolation.directions, len(percolation.closing)
    if not count:
        return np.zeros(3), np.eye(3)
    gram = directions @ directions.T
    determinant = round(np.linalg.det(gram))
    adjugate = np.rint(np.linalg.inv(gram) * determinant)
    tensor = _without_wells(edges, flux, percolation.windings @ directions.T @ adjugate)

    # The singular values of a root of D, by Jacobi's method, which keeps the digits of small ones.
    root = np.zeros((3, 3))
    root[:, :count] = (directions @ lattice).T / determinant @ np.linalg.cholesky(tensor)
    values, axes, _, scale, *_ = dgejsv(root, joba=0, jobr=0)
    axes = axes.T * np.sign(axes[np.abs(axes).round(6).argmax(axis=0), range(3)])[:, None]
    return (values * scale[0] / scale[1]) ** 2, axes + 0.0


def _without_wells(edges: Edges, flux: Array, vectors: Array) -> Array:
    size, dimensions = max(edges.start.max(), edges.end.max()) + 1, vectors.shape[1]
    # The hops between two wells are kept from the lower index to the higher.
    start, end = np.minimum(edges.start, edges.end), np.maximum(edges.start, edges.end)
    vectors = np.where((edges.start > edges.end)[:, None], -vectors, vectors)
    fluxes, means = np.zeros((size, size)), np.zeros((size, size, dimensions))
    tensor = np.zeros((dimensions, dimensions))
    for edge in np.argsort(-flux):
        pair = [start[edge]], [end[edge]]
        if start[edge] == end[edge]:
            tensor += flux[edge] * np.outer(vectors[edge], vectors[edge])
        else:
            tensor += _merge(fluxes, means, pair, flux[[edge]], vectors[[edge]])

    for well in reversed(range(1, size)):
        # The vectors lead from each neighbour to this well.
        (near,) = np.nonzero(fluxes[:well, well])
        j, d = fluxes[near, well], means[near, well]
        first, second = np.triu_indices(near.size, 1)
        joined = np.minimum(j[first], j[second]) * (np.maximum(j[first], j[second]) / j.sum())
        tensor += _merge(fluxes, means, (near[first], near[second]), joined, d[first] - d[second])
    return tensor


def _merge(
    fluxes: Array, means: Array, pairs: tuple[Any, Any], flux: Array, vectors: Array
) -> Array:
    """Merge hops into those that these pairs of wells have, and return what that adds to D."""
    old, apart = fluxes[pairs], vectors - means[pairs]
    total = np.maximum(old + flux, np.finfo(float).tiny)
    means[pairs] = (old / total)[:, None] * means[pairs] + (flux / total)[:, None] * vectors
    fluxes[pairs] = old + flux
    return np.asarray(apart.T * (np.minimum(old, flux) * (np.maximum(old, flux) / total)) @ apart)
