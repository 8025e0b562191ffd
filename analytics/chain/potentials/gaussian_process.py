"""A smooth, even and decaying curve through imperfect points, by Gaussian-process regression.

The points are taken to be a constant level, plus a random curve, plus noise. The curve varies
smoothly in u = asinh(x/core), so it may be sharp at the centre and slow in the tail, and it dies
away under an envelope. SciPy finds the smoothness, the envelope and the noise that make the points
most probable. The fit is the mean of all such curves that agree with the points, and their spread
is its error. See Rasmussen and Williams, Gaussian Processes for Machine Learning, chapters 2 and 5.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...support.validation import Array

_MOST_POINTS = 160  # the cost grows as their cube, so a longer table is thinned


class Prior(NamedTuple):
    """What curves are thought likely. Lengths are in units of the potential's half width."""

    core: float
    smoothness: float  #: the correlation length in u
    bend: float  #: the envelope is a Gaussian within this distance, and an exponential beyond it
    decay: float  #: the length of that exponential
    noise: float  #: the same for every point, relative to the size of the curves
    proportional_noise: float  #: as from rounding to a number of significant digits

    def covariance(self, a: Array, b: Array) -> Array:
        """Of the random curve between two sets of distances. The mirror image makes it even."""
        u, w = (np.arcsinh(x / self.core) / self.smoothness for x in (a[:, None], b))
        near, mirrored = np.minimum((u - w) ** 2, 200), np.minimum((u + w) ** 2, 200)
        both: Array = np.exp(-near / 2) + np.exp(-mirrored / 2)
        return both * self.envelope(a)[:, None] * self.envelope(b)

    def envelope(self, x: Array) -> Array:
        """The size of the curves at each distance."""
        return np.exp(-np.minimum((np.hypot(x, self.bend) - self.bend) / self.decay, 100))


@dataclass(frozen=True, eq=False)
class Regression:
    """The curves that agree with points at distances `x`. Heights are in units of the peak."""

    x: Array
    y: Array
    prior: Prior

    @classmethod
    def most_probable(cls, x: Array, y: Array, least_noise: float) -> "Regression":
        """Choose the prior that explains the points best. `y` is about zero at the last one.

        Without `least_noise`, a tail that is rounded to zeros would pass for perfectly precise.
        """
        from scipy.optimize import minimize

        kept = np.unique(np.linspace(0, x.size - 1, _MOST_POINTS).round().astype(int))
        x, y = x[kept], y[kept]
        # The curves may not be rougher than the points can show, nor so smooth that a plain bell is
        # taken for granted, and they must have died away within a few lengths of the table.
        roughest = float(np.clip(np.diff(np.arcsinh(np.unique(x) / 3))[:6].mean(), 0.02, 0.3))
        bounds = [
            (0.3, 3),
            (roughest, 0.8),
            (0.3, 30),
            (0.02, x[-1] / 3),
            (float(np.clip(least_noise, 1e-6, 0.02)), 0.05),
            (1e-7, 0.05),
        ]

        def surprise(logs: Array) -> float:
            return cls(x, y, Prior(*np.exp(logs))).surprise

        starts = [Prior(2, 0.5, 3, 0.5, noise, noise) for noise in (1e-4, 1e-2)]
        searches = [
            minimize(
                surprise,
                np.log(np.clip(start, *np.transpose(bounds))),
                method="L-BFGS-B",
                bounds=np.log(bounds),
                options={"eps": 1e-3, "ftol": 1e-4, "maxiter": 40},
            )
            for start in starts
        ]
        return cls(x, y, Prior(*np.exp(min(searches, key=lambda search: search.fun).x)))

    def __call__(self, x: Array) -> Array:
        """The fitted values, the constant level included."""
        parts = np.array_split(x, 1 + x.size // 2000)  # a long table would take much memory
        return self.level + np.concatenate(
            [self.prior.covariance(p, self.x) @ self._weights for p in parts]
        )

    @cached_property
    def level(self) -> float:
        """The height of the points far away."""
        return float(self._level_weights @ self.y / self._level_weights.sum())

    @property
    def level_error(self) -> float:
        """The standard error of that level."""
        return float(np.sqrt(self._scale / self._level_weights.sum()))

    @property
    def noise(self) -> Array:
        """The standard deviation of the noise in each point."""
        return np.sqrt(self._scale * self._noise_variance)

    def spread(self, x: Array, weights: Array) -> Array:
        """The standard error of each weighted sum of the fit at `x`. Sums are rows of `weights`."""
        with_points = weights @ self.prior.covariance(x, self.x)
        before = np.sum(weights @ self.prior.covariance(x, x) * weights, axis=1)
        explained = np.sum(with_points * self._solve(with_points.T).T, axis=1)
        from_level = (
            weights.sum(axis=1) - with_points @ self._level_weights
        ) ** 2 / self._level_weights.sum()
        return np.asarray(np.sqrt(self._scale * (np.maximum(before - explained, 0) + from_level)))

    @property
    def surprise(self) -> float:
        """Minus the logarithm of the points' probability, up to a constant."""
        volume = 2 * np.log(np.diag(self._factor[0])).sum() + np.log(self._level_weights.sum())
        return float((self.x.size - 1) * np.log(self._scale) + volume) / 2

    @cached_property
    def _noise_variance(self) -> Array:
        return self.prior.noise**2 + (self.prior.proportional_noise * self.y) ** 2

    @cached_property
    def _factor(self) -> Any:
        from scipy.linalg import cho_factor

        covariance = self.prior.covariance(self.x, self.x) + np.diag(self._noise_variance)
        return cho_factor(covariance, check_finite=False)

    def _solve(self, right: Array) -> Array:
        from scipy.linalg import cho_solve

        return np.asarray(cho_solve(self._factor, right, check_finite=False))

    @cached_property
    def _level_weights(self) -> Array:
        return self._solve(np.ones(self.x.size))

    @cached_property
    def _weights(self) -> Array:
        return self._solve(self.y - self.level)

    @cached_property
    def _scale(self) -> float:
        """The most probable variance of the curves at the centre."""
        return float((self.y - self.level) @ self._weights / (self.x.size - 1))
