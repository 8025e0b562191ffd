"""Pearson's curve through four moments, cut off at a surface.

The density f of a variable with the mean 0 and the variance 1 obeys (τf)′ = −xf, with a quadratic
τ(x). Pearson's types differ in the roots of τ, but all are alike in the variable u = ∫dx/τ: there
f dx = G du, with the smooth, one-humped G = τf = exp(−∫x du). So one quadrature serves them all.
"""

from functools import cached_property

import numpy as np

from ...analytics.exclusion import moments_above
from ...analytics.support.numerics.roots import bisect
from ...analytics.support.validation import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_SMALL = 1e-6  # what stands for a coefficient that vanishes, so that no type needs a limit


class PearsonCurve:
    """The part above `edge` of the curve with this skewness and kurtosis. All broadcast."""

    def __init__(self, skewness: Array, kurtosis: Array, edge: Array) -> None:
        room = np.maximum(kurtosis - skewness**2 - 1, 0.01)  # every distribution has some
        c2 = 1 / 3 - (skewness**2 + 4) / (6 * room)
        c2 = np.where(np.abs(c2) < _SMALL, _SMALL, c2)
        self._kernel = c0, c1, c2 = 1 - c2, skewness * (0.5 - c2), c2
        discriminant = c1**2 / 4 - c0 * c2
        self._has_roots, self._k = discriminant > 0, np.sqrt(np.abs(discriminant)) + _SMALL**2
        # G has died away by here, or x has become infinite.
        far = 9 + 30 * (np.abs(c1) / c0 + np.sqrt(np.abs(c2) / c0))
        self._ends = [sign * np.minimum(far, self._angle(1, sign * c1 / 2)) for sign in (-1, 1)]
        self._edge, self._cut = edge, self._u(edge)

    @cached_property
    def share_below(self) -> Array:
        """The share that is cut off."""
        below = self._area(self._ends[0], self._cut)
        return np.asarray(below / (below + self._kept))

    def moments(self) -> tuple[Array, Array, Array, Array]:
        """The mean, standard deviation, skewness and kurtosis of what is left."""
        hazard = self._hump(self._cut) * (self._cut > self._ends[0]) / self._kept
        m1, m2, m3, m4 = moments_above(self._edge, hazard, 4, self._kernel)
        variance = m2 - m1**2
        third, fourth = (
            m3 - m1 * (3 * m2 - 2 * m1**2),
            m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1**2)),
        )
        return m1, np.sqrt(variance), third / variance**1.5, fourth / variance**2

    def density(self, x: Array) -> Array:
        """The density of what is left, whose integral is one."""
        (c0, c1, c2), u = self._kernel, self._u(x)
        inside = (x >= self._edge) & (u > self._ends[0]) & (u < self._ends[1])
        kernel = np.where(inside, c0 + x * (c1 + c2 * x), 1)
        return np.asarray(inside * self._hump(u) / (kernel * self._kept))

    def quantile(self, share: Array) -> Array:
        """The x below which this share of what is left lies."""
        low, high, _ = np.broadcast_arrays(self._cut, self._ends[1], share)
        u = bisect(lambda u: (1 - share) * self._kept - self._area(u, high), low, high, steps=44)
        tangent = self._tangent(u)
        return np.asarray(self._kernel[0] * tangent / (1 - self._kernel[1] / 2 * tangent))

    @cached_property
    def _kept(self) -> Array:
        middle = np.maximum(self._cut, 0)
        return self._area(self._cut, middle) + self._area(middle, self._ends[1])

    def _angle(self, rise: Array | float, run: Array) -> Array:
        """The u at which the `_tangent` is rise/run, which is infinite beyond a root of τ."""
        rise = self._k * rise
        with np.errstate(divide="ignore", invalid="ignore"):
            bounded = np.arctanh(np.where(run > np.abs(rise), rise / run, np.sign(rise)))
        return np.asarray(np.where(self._has_roots, bounded, np.arctan2(rise, run)) / self._k)

    def _u(self, x: Array) -> Array:
        c0, c1, _ = self._kernel
        return np.asarray(np.clip(self._angle(x, c0 + c1 / 2 * x), *self._ends))

    def _tangent(self, u: Array) -> Array:
        """tanh(ku)/k or tan(ku)/k, in which x is a ratio of two linear functions."""
        angle = self._k * u
        return np.asarray(np.where(self._has_roots, np.tanh(angle), np.tan(angle)) / self._k)

    def _hump(self, u: Array) -> Array:
        """G(u), which is (w exp(c₁u/2))^(1/c₂) for w = cosh ku − c₁ sinh(ku)/2k."""
        (_, c1, c2), angle = self._kernel, self._k * u
        size, slope = np.abs(angle), np.sign(u) * c1 / (2 * self._k)
        hyperbolic = 1 + (1 + slope) * np.expm1(-2 * size) / 2  # this is w over exp |ku|
        w = np.where(self._has_roots, hyperbolic, np.cos(size) - slope * np.sin(size))
        exponent = (np.log(np.maximum(w, 1e-300)) + size * self._has_roots + c1 * u / 2) / c2
        return np.asarray(np.exp(np.minimum(exponent, 0)) * (w > 0))

    def _area(self, low: Array, high: Array) -> Array:
        """∫G du. The nodes are closest near the hump, since a tail may be far longer."""
        scale = 1 + np.abs(self._kernel[1])
        start, stop = np.arcsinh(low * scale), np.arcsinh(high * scale)
        half = (stop - start) / 2
        t = start + np.multiply.outer(1 + _NODES, half)
        return np.asarray(
            np.tensordot(_WEIGHTS, self._hump(np.sinh(t) / scale) * np.cosh(t), 1) * half / scale
        )
