"""Smooth functions at very many points, from their values on a grid."""

from collections.abc import Callable, Sequence

import numpy as np

from ..validation import Array
from .blocks import chunks
from .splines import EvenSpline

_FEWEST, _GRID = 2000, 600  # fewer points are computed one by one, and more on a grid of so many


def at_many(functions: Callable[[Array], Sequence[Array]], x: Array) -> Array:
    """Some functions of a flat array at positive x, with the axes (function, *x.shape)."""
    flat = x.ravel()
    if flat.size < _FEWEST:
        return np.reshape(values := np.array(functions(flat)), (len(values), *x.shape))
    logs = np.log(flat)
    low, high = logs.min(), logs.max()
    low = min(low, high - 1e-6)
    values = np.array(functions(np.exp(np.linspace(low, high, _GRID))))
    spline, result = EvenSpline(low, high, values), np.empty((len(values), flat.size))
    for points in chunks(flat.size, len(values), 2**16):
        result[:, points] = spline(logs[points])
    return result.reshape(-1, *x.shape)
