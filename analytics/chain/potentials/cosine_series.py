"""The `FourierForm` of a general potential, as a cosine series fitted to samples of it.

An even, smooth and decaying function is a short sum of cosines on the interval where it is not
negligible. In that form it is easy to broaden, to differentiate and to overlap with itself, since
each of those only multiplies the coefficients. `sampled_form` checks a function and finds its
series, and `Spectrum` does the arithmetic.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...support import limits
from ...support.numerics.blocks import chunks, within_reach
from ...support.numerics.interpolation import stencil
from ...support.numerics.waves import cosine_series, cosine_transform, waves
from ...support.units.unit_system import quoted
from ...support.validation import Array, Values
from .fourier_form import ForceSeries, FourierForm
from .gaussian_form import GaussianForm

# The terms of the force are tabulated with this many samples of the shortest wave, and interpolated
# by a polynomial through this many of them. The shortest wave then has an error of 10⁻⁶, but it
# carries at most 10⁻⁴ of the force. The waves that matter are exact to rounding.
_SAMPLES_PER_WAVE, _POINTS = 16, 8
# The tables that are kept for the next call hold at most this many numbers.
_MOST_REMEMBERED = 2**22
# The tables of one block of terms hold about this many numbers.
_BLOCK = 2**19


class TabulatedForces:
    """The `ForceSeries` of Φ(x) = Σ `amplitude` cos(qx), with `q` evenly spaced from zero.

    Each term is tabulated once by a Fourier transform, and then interpolated at the ion's
    positions.
    """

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
        from scipy.special import gammaln, xlogy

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


_SAMPLES = 8 * limits.WAVENUMBERS
# Three levels of accuracy, of which the first that can be reached is taken. Each gives the shares
# of ∫|Φ| and of ∫Φ′² that may be left out, and the number of cosines that may be spent on it. The
# work of a pass grows as the square of that number.
_TOLERANCES = ((1e-12, 1e-17, 256), (1e-9, 1e-12, 1024), (1e-6, 1e-8, limits.WAVENUMBERS))


def sampled_form(function: Callable[[Array], Values], noise: float = 0.0) -> FourierForm:
    """Check that `function` is even, decaying and smooth, and return its form.

    `noise` is the relative error of its force, for a function that interpolates data.
    """
    x, values = _survey(function)
    if not values.any():
        return GaussianForm(0.0, 1.0)
    area = _tail_share(np.abs(values) * np.gradient(x))
    for tolerance, power, most in _TOLERANCES:
        reach = x[min(int(np.count_nonzero(area > tolerance)), x.size - 1)]
        samples = _evaluate(function, np.linspace(0, reach, _SAMPLES + 1))
        if not np.isfinite(samples).all():
            raise ValueError(f"the potential is not finite everywhere between 0 and {reach:g}")
        series = cosine_transform(samples)
        tail = _tail_share((np.arange(series.size) * series) ** 2)
        # Noise spreads to the highest wavenumbers, so stop soon after the signal sinks into it.
        signal = 2 * np.count_nonzero(tail > 2 * noise**2)
        count = max(8, min(int(np.count_nonzero(tail > power)), int(signal)))
        if count <= most:
            uncertainty = max(10 * tolerance, noise / 10)
            return Spectrum(samples, reach, count, uncertainty, float(tail[count]) + 1e-15)
    raise ValueError(
        f"the potential needs more than the limit of {limits.WAVENUMBERS} wavenumbers: it is not "
        "smooth (a kink, step or spike), or it decays too slowly (it reaches x = "
        f"{quoted(reach, 'length')})"
    )


def _evaluate(function: Callable[[Array], Values], x: Array) -> Array:
    with np.errstate(all="ignore"):
        values = np.asarray(function(x))
    if values.dtype.kind not in "iuf" or values.shape != x.shape:
        raise ValueError("the potential must return one real number for each position")
    return values.astype(float)


def _survey(function: Callable[[Array], Values]) -> tuple[Array, Array]:
    """Sample the function over all scales of x ≥ 0, and refuse it unless it is even and decays."""
    x = np.concatenate([[0], np.geomspace(1e-7, 1e10, 6000)])
    both = np.array([_evaluate(function, x), _evaluate(function, -x)])
    # A formula may overflow far out, where it has long since decayed.
    finite = int(np.cumprod(np.isfinite(both).all(axis=0)).sum())
    size = np.abs(both[:, :finite]).max(initial=0)
    decayed = finite > 100 and np.abs(both[:, finite - 50 : finite]).max() <= 1e-13 * size
    if finite < x.size and not decayed:
        raise ValueError(f"the potential is not finite at |x| = {x[finite]:g}")
    right, left = both[:, :finite]
    worst = np.argmax(np.abs(right - left))
    if abs(right[worst] - left[worst]) > 1e-9 * size:
        raise ValueError(
            f"the potential is not even: Φ({x[worst]:g}) = {right[worst]:.10g} "
            f"but Φ(−{x[worst]:g}) = {left[worst]:.10g}"
        )
    if not decayed:
        raise ValueError(f"the potential does not decay to zero: Φ({x[-1]:g}) = {right[-1]:g}")
    return x[:finite], np.where(np.abs(right) > 1e-15 * size, right, 0.0)


def _tail_share(weights: Array) -> Array:
    """The share of the total weight that lies at each entry or beyond it."""
    tail = np.cumsum(weights[::-1])[::-1]
    share: Array = tail / tail[0]
    return share


class Spectrum:
    """The `FourierForm` of a potential, from the first `count` cosines of it on |x| ≤ `reach`."""

    error_bounds: tuple[tuple[float, float], ...] = ()

    def __init__(
        self, samples: Array, reach: float, count: int, uncertainty: float, neglected_power: float
    ) -> None:
        self.uncertainty, self.neglected_power = uncertainty, neglected_power
        # A moment is quadratic in Φ, and weighs some wavenumbers several times more than others.
        self.moment_uncertainty = 10 * uncertainty
        self.bandwidth = np.pi * count / reach
        series = cosine_transform(samples)[:count]
        power = np.where(np.arange(count) == 0, 0.5, 1) * series**2
        self.width = reach / np.pi * math.sqrt(power.sum() / (2 * power @ np.arange(count) ** 2))
        self.strength = _peak(np.abs(samples))
        ripple = max(1e-9, uncertainty) * self.strength  # an interpolant's overshoot is no barrier
        self.barrier = _peak(samples) if samples.max() > ripple else 0.0

        cells = 2 * count
        self._reach, self._dx = reach, reach / cells
        self._samples = np.fft.irfft(series, 2 * cells)[: cells + 1] * (cells / _SAMPLES)
        self._samples[-1] /= 2  # the trapezoid rule's end weight
        padded = cosine_transform(np.concatenate([np.abs(samples), np.zeros(_SAMPLES)]))
        overlap = np.fft.irfft(padded**2)[: 2 * _SAMPLES]
        last = np.flatnonzero(overlap > 1e-14 * overlap[0])[-1]
        self._overlap_reach = float(last + 1) * reach / _SAMPLES

    def extent(self, broadening: float) -> float:
        return self._reach + 7 * math.sqrt(broadening)

    def overlap_extent(self, broadening: float) -> float:
        return self._overlap_reach + 11 * math.sqrt(broadening)

    def cost(self, broadening: float) -> int:
        return math.ceil(self.bandwidth * self.overlap_extent(broadening) / np.pi)

    def transform(self, q: Array) -> Array:
        inside = np.abs(q) < self.bandwidth
        angle, result = self._dx * q[inside], np.zeros(q.shape)
        sums = [
            cosine_series(self._samples[None, None], angle[None, rows]).ravel()
            for rows in chunks(angle.size, 8 * math.isqrt(self._samples.size), 2**17)
        ]
        result[inside] = self._dx * (2 * np.concatenate([[], *sums]) - self._samples[0])
        return result

    def broadened(self, x: Array, broadening: float) -> tuple[Array, Array]:
        extent = self.extent(broadening)
        q, rule, transform = self._series(2 * extent)
        weight = rule * transform * np.exp(-0.5 * broadening * q**2)
        result = np.empty((2, x.size))
        for rows in chunks(x.size, q.size, 2**17):
            table = waves(q[1] * x[rows], q.size)
            result[:, rows] = weight @ table.real, -(q * weight) @ table.imag
        value, slope = np.where(np.abs(x) <= extent, result, 0.0)
        return value, slope

    def overlaps(self, x: Array, broadening: Array, orders: Sequence[int]) -> list[Array]:
        extent = self.overlap_extent(broadening.max())
        q, rule, transform = self._series(extent + min(extent, x.max()))
        weights = rule * transform**2 * q ** np.array(orders)[:, None]
        broadening = np.broadcast_to(broadening, x.shape[1:])
        result = np.empty((len(orders), *x.shape))
        for columns in chunks(x.shape[1], 8 * x.shape[0] * math.isqrt(q.size) + q.size, 2**18):
            damping = np.exp(np.maximum(-np.outer(broadening[columns], q**2), -300))
            series = cosine_series(weights * damping[:, None], q[1] * x[:, columns].T)
            result[..., columns] = series.transpose(1, 2, 0)
        return list(np.where(x <= extent, result, 0.0))

    def overlap_sums(
        self, speed: Array, time: Array, broadening: float, drop: Array, weights: Array
    ) -> Array:
        result = np.zeros((2, 2, len(weights), speed.size))
        # The blocks are large, because the speeds of one block share the damping of each wave.
        for rows, kept in within_reach(speed, time, self.overlap_extent(2 * broadening), 2**17):
            x, weight = speed[rows, None] * time[kept], weights[:, kept]
            (before,) = self.overlaps(x, np.array([broadening]), [2])
            (after,) = self.overlaps(x, np.maximum(broadening - drop[kept], 0), [2])
            terms = np.array([before.T, (after - before).T])
            result[..., rows] = weight @ terms, np.abs(weight) @ np.abs(terms)
        return result

    def force_series(self, broadening: float) -> ForceSeries:
        period = 2 * self.extent(1.5 * broadening)  # a little more than two potentials end to end
        q, rule, transform = self._series(period)
        return TabulatedForces(q, rule * transform, broadening)

    def _series(self, period: float) -> tuple[Array, Array, Array]:
        """Wavenumbers q ≥ 0, their weights in ∫dq/2π, and the transform Φ_q at each.

        A sum over discrete wavenumbers repeats the potential periodically. They are spaced so that
        those copies are at least `period` apart.
        """
        size = max(math.ceil(period / self._dx), self._samples.size)
        q = np.arange(0, self.bandwidth, 2 * np.pi / (size * self._dx))
        sums = np.fft.rfft(self._samples, size).real[: q.size]
        rule = np.where(q == 0, 1, 2) / (size * self._dx)
        return q, rule, self._dx * (2 * sums - self._samples[0])


def _peak(samples: Array) -> float:
    """The maximum of an even function, from the parabola through its highest samples."""
    i = int(np.argmax(samples[:-1]))
    left, top, right = samples[abs(i - 1)], samples[i], samples[i + 1]
    curvature = 2 * top - left - right
    return float(top + ((right - left) ** 2 / (8 * curvature) if curvature > 0 else 0))
