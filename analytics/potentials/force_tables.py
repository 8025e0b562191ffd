"""The `ForceSeries` of a general potential: each term is tabulated by FFT, then interpolated."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln, xlogy

from ..checks import Array
from ..numerics.blocks import chunks
from ..numerics.interpolation import stencil

# Samples of the shortest wave, and the points of the polynomial between them. That wave comes out
# to 10⁻⁶, and it carries at most 10⁻⁴ of the force; the waves that matter come out to rounding.
_SAMPLES_PER_WAVE, _POINTS = 16, 8
_MOST_REMEMBERED = 2**22  # numbers, in the tables that are kept for the next call
_BLOCK = 2**19  # numbers, in the tables of one block


class TabulatedForces:
    """The terms for Φ(x) = Σ `amplitude` cos(qx), with `q` evenly spaced from zero."""

    def __init__(self, q: Array, amplitude: Array, broadening: float) -> None:
        from scipy.fft import next_fast_len

        self._q, self._amplitude, self._blur = q, amplitude, broadening
        self._size = int(next_fast_len(_SAMPLES_PER_WAVE * q.size, real=True))
        self._step = 2 * np.pi / (q[1] * self._size)
        self._tables: dict[int, Array] = {}

    def __call__(self, x: Array, orders: range, block: int) -> Iterator[tuple[Array, Array]]:
        from scipy.sparse import csr_array

        index, weight = stencil(x / self._step + _POINTS, _POINTS)
        starts = np.arange(0, index.size + 1, _POINTS)
        shape = (x.size, int(index.max()) + 1)
        interpolate = csr_array((weight.T.ravel(), index.T.ravel(), starts), shape=shape)
        for rows in chunks(len(orders), 1, min(block, _BLOCK // self._size + 1)):
            tables = np.hstack([self._table(n)[: shape[1]] for n in orders[rows]])
            values = (interpolate @ tables).T
            yield values[::2], values[1::2]

    def _table(self, n: int) -> Array:
        """Columns of w_n and w_n′, from a few steps below x = 0 to a few past half a period."""
        if n in self._tables:
            return self._tables[n]
        # √(cⁿ/n!) qⁿ exp(−cq²/2) is the root of a Poisson probability.
        mean = self._blur * self._q**2
        poisson = np.maximum(xlogy(n, mean) - mean - gammaln(n + 1), -300)
        series = self._amplitude * self._q * np.exp(poisson / 2) * (0.5 if n % 2 else -0.5j)
        period = np.fft.irfft([series, 1j * self._q * series], self._size, norm="forward")
        table: Array = period.T[np.arange(-_POINTS, self._size // 2 + _POINTS)]
        if (len(self._tables) + 1) * table.size <= _MOST_REMEMBERED:
            self._tables[n] = table
        return table
