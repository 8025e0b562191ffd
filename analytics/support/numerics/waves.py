"""Harmonics of an angle and cosine series, with products in place of costly exponentials."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..validation import Array

Number = TypeVar("Number", np.float64, np.complex128)


def powers(base: NDArray[Number], count: int) -> NDArray[Number]:
    """baseⁿ for n from 0 to `count` − 1, which is the first axis.

    Each round doubles the table, and squares the factor that does so. The rounding error of an
    entry is about n units, as if the base had been rounded once more.
    """
    table = np.empty((count, *base.shape), base.dtype)
    table[0], table[1:2], done = 1, base, 2
    while done < count:
        base, more = base * base, min(done, count - done)
        np.multiply(table[:more], base, out=table[done : done + more])
        done += more
    return table


def waves(angle: Array, count: int) -> NDArray[np.complex128]:
    """exp(i n angle) for n from 0 to `count` − 1, which is the first axis."""
    return powers(np.exp(1j * angle, dtype=np.complex128), count)


def cosine_series(coefficients: Array, angle: Array) -> Array:
    """Σ_n c_n cos(n angle), for several sets of series that each have angles of their own.

    The axes are (set, series, n) and (set, angle), and those of the result (set, series, angle).
    Writing n = am + b leaves two short tables of waves and a matrix product.
    """
    sets, series, count = coefficients.shape
    m = math.isqrt(count - 1) + 1
    square = np.zeros((sets, series, m * m))
    square[..., :count] = coefficients
    # Axes (set, a or b, angle). Complex numbers are taken as pairs of real ones.
    long, short = waves(np.multiply.outer([-m, 1], angle), m).view(float).transpose(1, 2, 0, 3)
    inner = (square.reshape(sets, -1, m) @ short).reshape(sets, series, m, -1)
    pairs: Array = np.einsum("sfax,sax->sfx", inner, long)
    return pairs[..., ::2] + pairs[..., 1::2]


def cosine_transform(samples: Array) -> Array:
    """The discrete transform of the even, periodic extension of samples on x ≥ 0, the last axis.

    This is SciPy's `dct` of type 1, whose import would add a twentieth to a command's start-up.
    """
    return np.fft.rfft(np.concatenate([samples, samples[..., -2:0:-1]], axis=-1)).real


def polynomials(t: Array, degree: int) -> Array:
    """Chebyshev's T_n(t), which is cos nx for t = cos x, with n to `degree` as the first axis."""
    table = np.empty((max(degree, 1) + 1, *np.shape(t)))
    table[0], table[1], known = 1, t, 1
    while known < degree:  # T_(m+n) = 2 T_m T_n − T_(m−n) doubles the table in each round
        more = min(known, degree - known)
        new = table[known + 1 : known + more + 1]
        np.multiply(table[1 : more + 1], 2 * table[known], out=new)
        new -= table[known - more : known][::-1]
        known += more
    return table[: degree + 1]
