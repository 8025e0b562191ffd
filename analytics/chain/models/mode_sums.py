"""The chain's correlation functions on a uniform grid of times, as sums over its modes.

Each function has the form Re Σ_j w_j exp(2πiω_jτ). Evaluating one exponential for each mode and
time would take most of a calculation, so there are two faster methods. A short sum is a matrix
product of two small tables. A slow ion needs up to 10⁵ modes at 10⁶ times, and gets a non-uniform
fast Fourier transform (Greengard and Lee, SIAM Review 46, 443, 2004).

Either way, the error is a few units of rounding in Σ|w_j|, plus that of `phase_error`.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support.numerics.waves import waves
from ...support.validation import Array

_EPS = float(np.finfo(float).eps)
# Up to these sizes, the matrix product is the faster method.
_MOST_MODES, _MOST_TIMES = 256, 2**11
_OVERSAMPLING = 3
# The transform spreads each mode over this many points of its grid, on either side.
_SPREAD = 15
# It does so with the Gaussian exp(−_SHARPNESS x²). This width makes the error from cutting the
# Gaussian off equal to the error from aliasing, at exp(−38).
_SHARPNESS = np.pi * (1 - 0.5 / _OVERSAMPLING) / _SPREAD


def mode_sums(
    omega: Array, weights: NDArray[np.complex128], step: float, count: int
) -> Iterator[tuple[Array, Array]]:
    """Yield times τ and Re Σ_j weights[:, j] exp(2πiω_jτ), in blocks, for τ = 0, step, 2·step….

    `weights` has axes (function, mode), and each block of sums has axes (function, time).
    """
    if omega.size <= _MOST_MODES and count <= _MOST_TIMES:
        yield step * np.arange(count, dtype=float), short_mode_sums(omega, weights, step, count)
    else:
        yield from _by_transform(omega, weights, step, count)


def phase_error(omega: Array, duration: float) -> float:
    """The relative error of such sums up to this time, for ascending frequencies.

    The phases 2πωτ are rounded at the size of the whole grid, and differently for each mode. Their
    errors add at random, and three times the typical sum is allowed for.
    """
    return 3 * _EPS * 2 * np.pi * float(omega[-1]) * duration / math.sqrt(omega.size)


def short_mode_sums(
    omega: Array, weights: NDArray[np.inexact[Any]], step: float, count: int
) -> Array:
    """The same sums at all times in one block, by a matrix product.

    Each time is a multiple of a long step plus a few short steps, so its wave is the product of
    one entry from each of two small tables.
    """
    # Each function needs its own table of long steps, so more functions get more short ones.
    size = math.isqrt(count * math.ceil(len(weights) / 2)) + 1
    angle = 2 * np.pi * step * omega
    long, short = waves(np.array([size * angle, -angle]), size).swapaxes(0, 1)
    weighted = (weights[:, None] * long[: math.ceil(count / size)]).reshape(-1, omega.size)
    # Re(ab) is the scalar product of a and the conjugate of b, as pairs of real numbers.
    sums = weighted.view(float) @ short.view(float).T
    return np.asarray(sums.reshape(len(weights), -1)[:, :count])


def _by_transform(
    omega: Array, weights: NDArray[np.complex128], step: float, count: int
) -> Iterator[tuple[Array, Array]]:
    """The same sums in blocks of times, by a non-uniform fast Fourier transform.

    Each mode is spread onto a uniform grid of frequencies by a narrow Gaussian. An ordinary
    transform of that grid gives the sums times a wide Gaussian in time, which is then divided out.
    """
    block = min(count, max(2**15, min(8 * omega.size, 2**20)))
    half = 1 << max(4, (block - 1).bit_length() - 1)
    size = 2 * half * _OVERSAMPLING
    # Both phases are computed from each mode's turns per step, so that the modes are rounded
    # independently and their errors partly cancel. Rounding a multiple of the step instead would
    # shift the time by the same amount for all modes, and those errors would add up.
    turns = omega * step
    position = turns[:, None] * size
    cells = np.rint(position) + np.arange(-_SPREAD, _SPREAD + 1)  # (mode, neighbour)
    smear = np.exp(-_SHARPNESS * (cells - position) ** 2)
    # Only the real part is wanted, so a negative frequency is the conjugate of a positive one.
    cell = (cells.astype(np.intp) + size // 2) % size - size // 2
    index, smear_imag = np.abs(cell).ravel(), smear * np.sign(cell)
    offsets = np.arange(-half, half)
    unsmear = np.sqrt(_SHARPNESS / np.pi) * np.exp((np.pi * offsets / size) ** 2 / _SHARPNESS)

    for start in range(0, count, 2 * half):
        centred = weights * np.exp(2j * np.pi * (turns * (start + half) % 1))
        grid = np.empty((len(weights), size // 2 + 1), dtype=complex)
        for row, weight in zip(grid, centred, strict=True):
            row.real = np.bincount(index, (weight.real[:, None] * smear).ravel(), row.size)
            row.imag = np.bincount(index, (weight.imag[:, None] * smear_imag).ravel(), row.size)
        grid[:, [0, -1]] *= 2  # the inverse transform counts every other frequency twice
        kept = slice(count - start)
        sums = np.fft.irfft(grid, norm="forward")[:, offsets[kept]] * (unsmear[kept] / 2)
        yield (start + half + offsets[kept].astype(float)) * step, sums
