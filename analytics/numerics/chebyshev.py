"""Smooth, positive functions at many points, from their values at a few."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .blocks import chunks

_DEGREE = 52
_FEWEST_POINTS = 3 * _DEGREE  # fewer are computed one by one
_LONGEST = 3.0  # of a stretch in log x, over which that degree usually reaches the tolerance
_TOLERANCE = 5e-10  # of the last terms, for an error estimate below the 10⁻⁸ that is promised
_NODES = np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
# Values at those nodes, times this, are the coefficients of a series in Chebyshev polynomials.
_TRANSFORM = (
    np.polynomial.chebyshev.chebvander(_NODES, _DEGREE) * np.r_[1, [2] * _DEGREE] / _NODES.size
)
_ROUNDING = 1e-11  # of a logarithm of up to 700 that passes through the series
_AMPLIFICATION = (
    4  # the most by which interpolation at these nodes magnifies an error in the values
)


class Estimates(NamedTuple):
    """Values and their absolute errors, each with axes (function, point)."""

    values: Array
    errors: Array


def through_few_points(compute: Callable[[Array], Estimates], x: Array) -> Estimates:
    """The functions at a flat array of positive x, by a Chebyshev series of ln f in ln x.

    Wherever the series does not converge to rounding, the functions are computed directly.
    """
    if x.size < _FEWEST_POINTS:
        return compute(x)
    logs = np.log(x)
    low, high = logs.min(), logs.max()
    middle, half = (low + high) / 2, (high - low) / 2
    if half < 1e-6:  # too narrow a stretch to spread the nodes over
        distinct, inverse = np.unique(x, return_inverse=True)
        return Estimates(*(rows[:, inverse] for rows in compute(distinct)))
    if 2 * half <= _LONGEST:
        values, errors = compute(np.exp(middle + half * _NODES))
        used = values.any(axis=1)  # a function may vanish altogether
        if np.any(values[used] <= 1e4 * errors[used]) or not used.any():
            return compute(x)  # its logarithm would be noise
        series = np.log(values[used]) @ _TRANSFORM
        noise, tail = (errors[used] / values[used]).max(axis=1), np.abs(series[:, -4:]).sum(axis=1)
        if np.all(tail <= _TOLERANCE):
            result = Estimates(*np.zeros((2, len(values), x.size)))
            result.values[used] = np.exp(_summed(series, (logs - middle) / half))
            relative = _AMPLIFICATION * (noise + tail) + _ROUNDING
            result.errors[used] = result.values[used] * relative[:, None]
            return result
    lower = logs < middle
    parts = [through_few_points(compute, x[part]) for part in (lower, ~lower)]
    both = np.empty((2, len(parts[0].values), x.size))
    both[..., lower], both[..., ~lower] = parts
    return Estimates(*both)


def _summed(series: Array, t: Array) -> Array:
    """Each series at each t. The polynomials are built in blocks that stay in the cache."""
    result = np.empty((len(series), t.size))
    for columns in chunks(t.size, 1, 2**12):
        result[:, columns] = series @ np.polynomial.chebyshev.chebvander(t[columns], _DEGREE).T
    return result
