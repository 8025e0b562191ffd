"""Local interpolation in tables with even steps."""

import math

import numpy as np
from numpy.typing import NDArray

from ..validation import Array


def stencil(position: Array, points: int) -> tuple[NDArray[np.intp], Array]:
    """Indices and weights of Lagrange's polynomial through the entries around each position.

    Positions count entries of the table. Both results have a new first axis of length `points`,
    which must be even. Unlike a spline, the polynomial keeps the digits of a steeply falling tail.
    """
    first = np.floor(position).astype(np.intp) - (points // 2 - 1)
    node = np.arange(points).reshape(-1, *[1] * position.ndim)
    distance = position - first - node
    # The product of the distances to all other nodes: those to the left, and those to the right.
    weight = np.empty(distance.shape)
    weight[0], running = 1, np.ones(position.shape)
    for k in range(1, points):
        np.multiply(weight[k - 1], distance[k - 1], out=weight[k])
    for k in reversed(range(points)):
        weight[k] *= running
        weight[k] *= (-1) ** (points - 1 - k) / (math.factorial(k) * math.factorial(points - 1 - k))
        running *= distance[k]
    return first + node, weight
