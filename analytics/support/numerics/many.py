"""Smooth functions at very many points, or at one point very often, from their values at nodes."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..validation import Array, Values
from .blocks import chunks
from .splines import EvenSpline

Functions = Callable[[Array], Sequence[Array] | Array]

_NODES = np.polynomial.chebyshev.chebpts1(9)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_POWERS = np.arange(_NODES.size, dtype=float)


def at_many(functions: Functions, x: Array, most: int = 2000, nodes: int = 600) -> Array:
    """Some functions of a flat array at positive x, with the axes (function, *x.shape).

    More than `most` points are interpolated between so many `nodes`, which are even in ln x.
    """
    flat = x.ravel()
    if flat.size <= most:
        return np.reshape(values := np.array(functions(flat)), (len(values), *x.shape))
    logs = np.log(flat)
    low, high = logs.min(), logs.max()
    low = min(low, high - 1e-6)
    values = np.array(functions(np.exp(np.linspace(low, high, nodes))))
    spline, result = EvenSpline(low, high, values), np.empty((len(values), flat.size))
    for points in chunks(flat.size, len(values), 2**16):
        result[:, points] = spline(logs[points])
    return result.reshape(-1, *x.shape)


class Tabulated:
    """Some functions of a flat array, for which one number at a time is a look-up in a table.

    The table has a polynomial for each factor of two above `start`, made when it is first needed.
    """

    def __init__(self, functions: Functions, start: float, *many: int) -> None:
        self._functions, self._start, self._many = functions, start, many
        self._pieces: dict[int, Array] = {}

    def __call__(self, x: Values) -> Values:
        """The value of each function at x.

        An array goes to `at_many`, with the arguments `many`.
        """
        if not isinstance(x, float):
            return at_many(self._functions, x, *self._many)
        place = math.log2(x / self._start)
        index = max(math.ceil(place) - 1, 0)
        if index not in self._pieces:
            nodes = self._start * 2 ** (index + (1 + _NODES) / 2)
            self._pieces[index] = np.array(self._functions(nodes)) @ _TO_POWERS.T
        return self._pieces[index].dot((2 * (place - index) - 1) ** _POWERS).tolist()
