"""The distribution of a sum of independent random jumps, from its characteristic function.

If jumps of the size j occur at the rate r, the deviation of their sum from its mean has
ln φ(k) = Σ r [exp(−ikj) − 1 + ikj]. The second order in k is a Gaussian, and jumps with a rate in
1/j² give Landau's distribution. One FFT each way gives the density.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..validation import Array, Values

# The grid has this many cells, and this many of them in the width of the peak.
_CELLS, _RESOLUTION = 2**13, 16
_REACH = _CELLS // 4  # The FFT takes jumps of up to this many cells, so no two wrap around.
_SMALLEST = 2  # Jumps of fewer cells than this are summed as a Gaussian.
# The jumps are first sorted into this many bins of this width in ln |j|.
_BINS, _BIN_WIDTH = 240, 0.1


@dataclass(frozen=True)
class Histogram:
    """A distribution as the probability in each of many narrow bins, cut off at two bounds."""

    edges: Array
    masses: Array
    bounds: tuple[float, float] = -np.inf, np.inf

    def shifted(self, offset: float, low: float, high: float) -> "Histogram":
        """The distribution of the variable plus `offset`, given that the sum is within bounds."""
        return replace(self, edges=self.edges + offset, bounds=(low, high))

    @cached_property
    def _cumulative(self) -> Array:
        total = np.append(0, self.masses.cumsum())
        low, high = np.interp(self.bounds, self.edges, total)
        return np.asarray((total - low) / (high - low))

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        centres = (self.edges[1:] + self.edges[:-1]) / 2
        return centres, np.diff(self._cumulative) / np.diff(self.edges)

    def pdf(self, x: Values) -> Values:
        """The probability density."""
        return np.interp(x, *self._curve, 0, 0) * (x >= self.bounds[0]) * (x <= self.bounds[1])

    def quantile(self, fraction: Values) -> Values:
        """The value below which this fraction lies."""
        return np.clip(np.interp(fraction, self._cumulative, self.edges), *self.bounds)

    def peak(self) -> tuple[float, float]:
        """The most probable value, and the full width at half of the maximum."""
        x, density = self._curve
        top = int(density.argmax())
        left, middle, right = density[top - 1 : top + 2]
        mode = x[top] + (x[top + 1] - x[top]) * (right - left) / (4 * middle - 2 * (left + right))
        first, last = np.flatnonzero(density >= middle / 2)[[0, -1]]
        rise, fall = (
            np.interp(middle / 2, density[pair], x[pair])
            for pair in ([first - 1, first], [last + 1, last])
        )
        mode, rise, fall = np.clip([mode, rise, fall], *self.bounds)
        return float(mode), float(fall - rise)


def compound_poisson(jumps: Array, rates: Array, variance: float) -> Histogram:
    """The sum of these jumps and of a Gaussian of this variance, less the mean of that sum."""
    jumps, rates = jumps[rates > 0], rates[rates > 0]
    sizes, spectrum = _spectrum(jumps, rates, float(np.sqrt(variance + rates @ jumps**2)))
    cell = _core_width(sizes, spectrum.sum(axis=0), variance) / _RESOLUTION
    limits = np.log(sizes[0]) + _BIN_WIDTH * (np.arange(_BINS + 1) - 0.5)
    squares = np.pad(np.cumsum(spectrum * sizes**2, axis=1), ((0, 0), (1, 0)))

    def below(size: Array) -> Array:
        """The variance of the negative and of the positive jumps that are shorter than this."""
        return np.array([np.interp(np.log(size), limits, side) for side in squares])

    # A cell gets the rate that keeps the variance of its jumps.
    steps, on_grid = np.arange(_SMALLEST, _REACH + 1), np.zeros(_CELLS)
    variances = below(cell * (np.append(steps, _REACH + 1) - 0.5)) / cell**2
    on_grid[-steps], on_grid[steps] = np.diff(variances) / steps**2
    gaussian = max(variance / cell**2 + variances[:, 0].sum(), 1.0)
    k = 2 * np.pi * np.fft.rfftfreq(_CELLS)
    mean = steps @ (on_grid[steps] - on_grid[-steps])
    exponent = np.fft.rfft(on_grid) - on_grid.sum() + 1j * k * mean - gaussian * k**2 / 2
    masses = np.fft.irfft(np.exp(exponent), _CELLS)

    # Far from the peak a single jump gives the tail. Longer jumps only take from the peak.
    kept = np.arange(-(last := int(0.9 * _REACH)), last + 1)
    ends, long_jumps = cell * np.outer(
        [last + 0.5, _REACH + 0.5], np.exp(_BIN_WIDTH * np.arange(_BINS))
    )
    ends = ends[: np.log(ends).searchsorted(limits[-1]) + 2]
    (left, right), missing = (np.diff(below(x)) / (x[1:] * x[:-1]) for x in (ends, long_jumps))
    centre = np.maximum(masses[kept], 0) * np.exp(-missing.sum())
    offset = (missing[1] - missing[0]) @ np.sqrt(long_jumps[1:] * long_jumps[:-1])
    edges = np.concatenate([-ends[::-1], cell * (kept[1:] - 0.5), ends])
    return Histogram(edges - offset, np.concatenate([left[::-1], centre, right]))


def _spectrum(jumps: Array, rates: Array, spread: float) -> tuple[Array, Array]:
    """The sizes of the logarithmic bins, and their rates with the axes (sign, bin)."""
    top = np.log(max(np.abs(jumps).max(initial=0), spread, 1e-30))
    logs = top + _BIN_WIDTH * (np.arange(_BINS) - (_BINS - 3))
    # Sharing a jump between two bins would raise its square by the amount that is taken off here.
    place = (np.log(np.abs(jumps) + 1e-300) - _BIN_WIDTH**2 / 6 - logs[0]) / _BIN_WIDTH
    place, rates, side = (x[place > 0] for x in (place, rates, _BINS * (jumps > 0)))
    below = place.astype(np.intp)
    upper = rates * (place - below)
    spectrum = np.bincount(side + below, rates - upper, 2 * _BINS)
    spectrum += np.bincount(side + below + 1, upper, 2 * _BINS)
    return np.exp(logs), np.asarray(spectrum, float).reshape(2, _BINS)


def _core_width(sizes: Array, rates: Array, variance: float) -> float:
    """The largest w for which the variance is w², if no jump counts as longer than w."""
    within = variance + np.cumsum(rates * sizes**2)
    longer = np.append(rates[:0:-1].cumsum()[::-1], 0)
    return float(sizes[within / sizes**2 + longer >= 1].max(initial=sizes[0] * _RESOLUTION))
