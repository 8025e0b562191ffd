"""The shape of a depth profile, given its moments.

A broad profile is Pearson's curve. That curve ends sharply, and so cuts off the deep edge of a fast
ion's narrow, skewed peak. Such a profile is instead the compound Poisson sum of what single
collisions do to the depth. The sum takes each collision as if it were the only one, so its jumps
and their rates are scaled until it has the exact variance and skewness.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...analytics.support.numerics.compound_poisson import Histogram
from ...analytics.support.validation import Array, Values
from .moments import DepthMoments

if TYPE_CHECKING:
    from .ranges import RangeSolver

#: A quantile that may be further than this from the Monte Carlo's gets a warning.
MOST_QUANTILE_ERROR = 0.035
# The sum takes over below this skewness, which falls by the second number times the tilt's sine.
_SKEWED, _WITH_TILT = -0.5, -0.9
_NARROW = (
    0.06  # It also takes a profile whose standard deviation is below this fraction of its mean.
)
_SCALES = 0.3, 1.3  # the bounds of the factor on the jumps


class Profiles:
    """The profiles of a flat array of launches. Results have the axes (launch, argument)."""

    def __init__(self, solver: RangeSolver, energy: Array, cosine: Values) -> None:
        self._solver, self._energy = solver, energy
        self._cosine = cosine = np.broadcast_to(cosine, energy.shape)
        endless = solver.endless(solver.foils.behind(energy, cosine).energy, cosine)
        self._moments = DepthMoments(*(column[:, None] for column in endless))
        self._curve, self._top = self._moments.curve(0), solver.foils.thickness
        self._summed = (endless.skewness < _SKEWED + _WITH_TILT * np.sqrt(1 - cosine**2)) | (
            endless.std < _NARROW * (endless.mean - self._top)
        )

    def _sums(self) -> Iterator[tuple[int, Histogram]]:
        for row in np.flatnonzero(self._summed):
            mean, std, skewness = (float(column[row, 0]) for column in self._moments[:3])
            jumps = self._solver.jumps(self._energy[row], self._cosine[row])
            second, third = jumps.cumulant(2), jumps.cumulant(3)
            size = np.clip(skewness * std * second / third, *_SCALES) if skewness < _SKEWED else 1
            yield int(row), jumps.scaled(size, std**2 / second).histogram(mean, low=0)

    def quantile(self, fraction: Array) -> Array:
        """The depths above which these fractions of the stopped ions lie."""
        depths = self._moments.mean + self._moments.std * self._curve.quantile(fraction)
        for row, histogram in self._sums():
            depths[row] = histogram.quantile(fraction)
        return depths

    def density(self, depth: Array) -> Array:
        """The fraction of the stopped ions in each Å."""
        density = self._pearson(depth)
        for row, histogram in self._sums():
            density[row] = histogram.pdf(depth)
        return density

    def _pearson(self, depth: Array) -> Array:
        mean, std = self._moments[:2]
        return self._curve.density((depth - mean) / std) / std

    def widths(self) -> Array:
        """The full width at half maximum of each profile."""
        edges = self._moments.mean + self._moments.std * np.linspace(-5, 5, 301)
        curves = np.pad(
            self._pearson((edges[:, 1:] + edges[:, :-1]) / 2)[:, 1:-1], ((0, 0), (1, 1))
        )
        histograms = dict(enumerate(map(Histogram, edges, curves))) | dict(self._sums())
        return np.array([histogram.peak()[1] for histogram in histograms.values()])

    def quantile_error(self, fraction: Array, depths: Array) -> Array:
        """A bound on the relative error of these quantiles.

        It is an envelope of the differences from the Monte Carlo, in standard deviations. They grow
        with the number of decades by which a quantile lies in a tail.
        """
        _, std, skewness, kurtosis = self._moments[:4]
        decades = -np.log10(2 * np.minimum(fraction, 1 - fraction))
        shallow = 0.055 * decades**1.8 + 0.3 * self._curve.share_below
        of_sum = 0.04 * decades + 0.035 * (1 - self._cosine[:, None] ** 2) * decades**2
        # Pearson's curve is worst at the deep edge of a profile with a long shallow tail.
        of_curve = np.select([kurtosis > 6, skewness < 0], [0.04, 0.011], 0.003) * decades**2.5
        deep = np.where(self._summed[:, None], of_sum, of_curve)
        error = std * (0.02 + np.where(fraction < 0.5, shallow, deep))
        return np.asarray(error / np.maximum(depths - self._top, 1e-30))
