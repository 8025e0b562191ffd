"""Smooth, positive functions at many points, from their values at a few."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .blocks import chunks
from .waves import polynomials

# A series is summed as one in T_{jm} T_k, with j below _OUTER and k below m = _INNER. That takes
# two short tables of polynomials in place of one long one.
_OUTER, _INNER = 6, 9
_DEGREE = _OUTER * _INNER - 1
_FEWEST_POINTS = 3 * _DEGREE  # fewer are computed one by one
_LONGEST = 3.0  # of a stretch in log x, over which that degree usually reaches the tolerance
_TOLERANCE = 5e-10  # of the last terms, for an error estimate below the 10⁻⁸ that is promised
_NODES = np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
# Values at those nodes, times this, are the coefficients of a series in Chebyshev polynomials.
_TRANSFORM = (
    np.polynomial.chebyshev.chebvander(_NODES, _DEGREE) * np.r_[1, [2] * _DEGREE] / _NODES.size
)
_ROUNDING = 1e-11  # of a logarithm of up to 700 that passes through the series
_AMPLIFICATION = 4  # the most by which interpolation at the nodes magnifies an error in the values
_PIECES = 512  # quintics, which usually follow the series to that rounding
_KNOTS, _WORST_PLACE = np.linspace(0, 1, 6), 0.067  # where a piece is exact, and where it is tested
_BLOCK = 2**13  # numbers at a time, which stay in the cache


def _regrouping() -> Array:
    """The matrix that takes a series to one in products, by T_{jm+k} = 2T_{jm}T_k − T_{jm−k}."""
    matrix = np.eye(_DEGREE + 1).reshape(-1, _OUTER, _INNER)
    for j in range(_OUTER - 1, 0, -1):
        matrix[:, j - 1, 1:] -= matrix[:, j, :0:-1]
    matrix[:, 1:, 1:] *= 2
    return matrix.reshape(_DEGREE + 1, -1)


_REGROUPING = _regrouping()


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
            result = _summed(series, (logs - middle) / half)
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
    """Each series at each t. For many t, quintic pieces through the series are much cheaper."""
    if t.size < 16 * _PIECES:
        return _summed_directly(series, t)
    starts = np.linspace(-1, 1, _PIECES + 1)[:-1]
    samples = starts[:, None] + np.r_[_KNOTS, _WORST_PLACE] * (2 / _PIECES)
    exact = _summed_directly(series, samples.ravel()).reshape(len(series), _PIECES, -1)
    # Axes (series, power, piece). Fitting the change within a piece keeps the rounding small.
    pieces = np.linalg.solve(np.vander(_KNOTS), (exact[..., :-1] - exact[..., :1]).swapaxes(1, 2))
    pieces[:, -1] += exact[..., 0]
    tested = np.vander([_WORST_PLACE], _KNOTS.size)[0] @ pieces
    if np.abs(tested - exact[..., -1]).max() > _ROUNDING / 2:
        return _summed_directly(series, t)
    result = np.zeros((len(series), t.size))
    for columns in chunks(t.size, 1, _BLOCK):
        place = (t[columns] + 1) * (_PIECES / 2)
        piece = np.minimum(place.astype(np.intp), _PIECES - 1)
        place -= piece
        for total, coefficients in zip(result[:, columns], pieces, strict=True):
            for coefficient in coefficients:  # Horner's rule
                total *= place
                total += coefficient[piece]
    return result


def _summed_directly(series: Array, t: Array) -> Array:
    grouped = (series @ _REGROUPING).reshape(-1, _OUTER, _INNER)
    result = np.empty((len(series), t.size))
    for columns in chunks(t.size, _INNER, 2 * _BLOCK):
        inner = polynomials(t[columns], _INNER)
        outer = polynomials(inner[-1], _OUTER - 1)  # since T_j(T_m(t)) = T_{jm}(t)
        np.einsum("sjt,jt->st", grouped @ inner[:-1], outer, out=result[:, columns])
    return result
