"""Smooth, positive functions at many points, from their values at a few."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from ..validation import Array
from .blocks import chunks
from .waves import powers

_SHORT, _LONG = 8, 7  # the terms of a series are grouped as so many times so many
_TERMS = _SHORT * _LONG
_FEWEST_POINTS = 3 * _TERMS  # fewer points are computed one by one
_LONGEST = 3.0  # the longest interval of ln x on which those terms usually reach the tolerance
_TOLERANCE = 5e-10  # on the last terms, for an error estimate below the 10⁻⁸ that is promised
_ROUNDING = 1e-11  # the rounding error of a logarithm of up to 700 that passes through the series
_AMPLIFICATION = 4  # the most by which interpolation at the nodes magnifies an error in the values
_BLOCK = 2**12  # points at a time, which stay in the cache

_NODES = chebyshev.chebpts1(_TERMS)
# Values at those nodes, times this, are the coefficients of a series in Chebyshev polynomials.
_TRANSFORM = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1)).T
_T_SHORT = chebyshev.cheb2poly([0] * _SHORT + [1])  # the coefficients of the powers of t in T_8


class Estimates(NamedTuple):
    """Values and their absolute errors, each with axes (function, point)."""

    values: Array
    errors: Array


Functions: TypeAlias = Callable[[Array], Estimates]


def through_few_points(compute: Functions, x: Array, *, at_nodes: Functions) -> Estimates:
    """The functions at a flat array of positive x, by a Chebyshev series of ln f in ln x.

    `at_nodes` gives the functions at the ascending nodes of a series. It may trade a few digits for
    speed. Wherever no series converges, `compute` gives the functions at each point.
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
        values, errors = at_nodes(np.exp(middle + half * _NODES))
        if (values - 1e4 * errors).min() <= 0:
            return compute(x)  # the logarithm would be noise
        series = np.log(values) @ _TRANSFORM
        tail = np.abs(series[:, -4:]).sum(axis=1, keepdims=True)
        if tail.max() <= _TOLERANCE:
            logs -= middle
            logs /= half
            result = _evaluated(series, logs)
            np.exp(result, out=result)
            noise = (errors / values).max(axis=1, keepdims=True)
            return Estimates(result, result * (_AMPLIFICATION * (noise + tail) + _ROUNDING))
    lower = logs < middle
    parts = [through_few_points(compute, x[part], at_nodes=at_nodes) for part in (lower, ~lower)]
    both = np.empty((2, len(parts[0].values), x.size))
    both[..., lower], both[..., ~lower] = parts
    return Estimates(*both)


def _evaluated(series: Array, t: Array) -> Array:
    """Each function's Chebyshev series, at points t from −1 to 1.

    The series is regrouped as Σ c_ab uᵃ tᵇ with u = T_8(t), which needs only two short tables of
    powers and a matrix product. This is the Paterson–Stockmeyer method.
    """
    coefficients = (series @ _regrouping()).reshape(-1, _SHORT)
    result = np.empty((len(series), t.size))
    for points in chunks(t.size, 1, _BLOCK):
        short = powers(t[points], _SHORT + 1)
        long = powers(_T_SHORT @ short, _LONG)
        inner = (coefficients @ short[:-1]).reshape(-1, *long.shape)  # axes (function, a, point)
        inner *= long
        inner.sum(axis=1, out=result[:, points])
    return result


@cache
def _regrouping() -> Array:
    """Row n holds the coefficients c_ab of T_n. They are integers, so the rounding is undone."""
    u = np.cos(_SHORT * np.arccos(_NODES))
    products = (powers(u, _LONG)[:, None] * powers(_NODES, _SHORT)).reshape(_TERMS, -1)
    return np.asarray(np.rint(np.linalg.inv(products @ _TRANSFORM)))
