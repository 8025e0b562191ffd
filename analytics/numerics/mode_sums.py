"""Sums over the chain's modes on a uniform grid of times, by a non-uniform FFT.

A slow ion needs 10⁵ modes at 10⁶ times, too many for a dense table. Each mode is smeared onto a
uniform grid of frequencies with a Gaussian, the grid is transformed, and the Gaussian's own
transform is divided out. The error is a few units of rounding in the sum of the |weights|.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

_OVERSAMPLING = 3
_SPREAD = 15  # grid points on each side of a mode
# The Gaussian exp(−_SHARPNESS x²) that makes its truncation and its aliasing equal, at e⁻³⁸.
_SHARPNESS = np.pi * (1 - 0.5 / _OVERSAMPLING) / _SPREAD


def mode_sums(
    omega: Array, weights: NDArray[np.complex128], step: float, count: int
) -> Iterator[tuple[Array, Array]]:
    """Yield times τ and Re Σ_j weights[:, j] exp(2πiω_jτ), in blocks, for τ = 0, step, 2·step….

    `weights` has axes (function, mode), and each block of sums has axes (function, time).
    """
    block = min(count, max(2**15, min(8 * omega.size, 2**20)))
    half = 1 << max(4, (block - 1).bit_length() - 1)
    size = 2 * half * _OVERSAMPLING
    position = (omega * (step * size))[:, None]
    cells = np.rint(position) + np.arange(-_SPREAD, _SPREAD + 1)  # (mode, neighbour)
    smear = np.exp(-_SHARPNESS * (cells - position) ** 2)
    # Only the real part is wanted, so a negative frequency is the conjugate of a positive one.
    cell = (cells.astype(np.intp) + size // 2) % size - size // 2
    index, smear_imag = np.abs(cell).ravel(), smear * np.sign(cell)
    offsets = np.arange(-half, half)
    unsmear = np.sqrt(_SHARPNESS / np.pi) * np.exp((np.pi * offsets / size) ** 2 / _SHARPNESS)

    for start in range(0, count, 2 * half):
        centred = weights * np.exp(2j * np.pi * (omega * ((start + half) * step) % 1))
        grid = np.empty((len(weights), size // 2 + 1), dtype=complex)
        for row, weight in zip(grid, centred, strict=True):
            row.real = np.bincount(index, (weight.real[:, None] * smear).ravel(), row.size)
            row.imag = np.bincount(index, (weight.imag[:, None] * smear_imag).ravel(), row.size)
        grid[:, [0, -1]] *= 2  # the inverse transform counts every other frequency twice
        kept = slice(count - start)
        sums = np.fft.irfft(grid, norm="forward")[:, offsets[kept]] * (unsmear[kept] / 2)
        yield (start + half + offsets[kept].astype(float)) * step, sums
