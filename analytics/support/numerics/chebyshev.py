"""Smooth, positive functions at many points, from their values at a few."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..validation import Array
from .waves import polynomials

_DEGREE = 53
_FEWEST_POINTS = 3 * _DEGREE  # fewer are computed one by one
_LONGEST = 3.0  # of a stretch in log x, over which that degree usually reaches the tolerance
_TOLERANCE = 5e-10  # of the last terms, for an error estimate below the 10⁻⁸ that is promised
_NODES = chebyshev.chebpts1(_DEGREE + 1)
# Values at those nodes, times this, are the coefficients of a series in Chebyshev polynomials.
_TRANSFORM = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
# A series, times this, is that of its derivative.
_DERIVATIVE = np.pad(chebyshev.chebder(np.eye(_DEGREE + 1), axis=1), ((0, 0), (0, 1)))
_ROUNDING = 1e-11  # of a logarithm of up to 700 that passes through the series
_AMPLIFICATION = 4  # the most by which interpolation at the nodes magnifies an error in the values
_CELLS = 1024  # in each of which four or five terms of Taylor's series reach that rounding
_BLOCK = 2**13  # points at a time, which stay in the cache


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
        kept, kept_errors = values[used], errors[used]
        if not kept.size or (kept <= 1e4 * kept_errors).any():
            return compute(x)  # its logarithm would be noise
        series = np.log(kept) @ _TRANSFORM
        tail = np.abs(series[:, -4:]).sum(axis=1, keepdims=True)
        if tail.max() <= _TOLERANCE:
            logs -= middle
            logs /= half
            result = _summed(series, logs)
            np.exp(result, out=result)
            noise = (kept_errors / kept).max(axis=1, keepdims=True)
            error = result * (_AMPLIFICATION * (noise + tail) + _ROUNDING)
            if len(kept) < len(values):  # put the rows of zeros back
                return Estimates(*(np.eye(len(values))[:, used] @ [result, error]))
            return Estimates(result, error)
    lower = logs < middle
    parts = [through_few_points(compute, x[part]) for part in (lower, ~lower)]
    both = np.empty((2, len(parts[0].values), x.size))
    both[..., lower], both[..., ~lower] = parts
    return Estimates(*both)


def _summed(series: Array, t: Array) -> Array:
    """The series at points from −1 to 1. For many, Taylor's in small cells cost less."""
    if t.size <= 4 * _CELLS:
        return series @ polynomials(t, _DEGREE)
    at_centres = polynomials((2 * np.arange(_CELLS) + 1) / _CELLS - 1, _DEGREE)
    taylor = [series @ at_centres]
    while np.abs(taylor[-1]).max() / 2 ** (len(taylor) - 1) > _ROUNDING / 10:
        series = series @ _DERIVATIVE * (2 / _CELLS / len(taylor))
        taylor.append(series @ at_centres)
    *lower, highest = taylor[:-1] or taylor
    result = np.empty((len(series), t.size))
    for start in range(0, t.size, _BLOCK):
        position = (t[start : start + _BLOCK] + 1) * (_CELLS / 2)
        cell = np.minimum(position.astype(np.intp), _CELLS - 1)
        offset, value = position - cell - 0.5, highest.take(cell, axis=1, mode="clip")
        for coefficient in lower[::-1]:
            value *= offset
            value += coefficient.take(cell, axis=1, mode="clip")
        result[:, start : start + _BLOCK] = value
    return result
