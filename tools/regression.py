"""Gaussian-process regression that doubts wild series. Both fits of the package use it."""

from functools import cached_property

import numpy as np
from scipy import linalg

_FREEDOM = 3  # A series' own error has the heavy tails of Student's t with so many degrees.


def matern(gap: np.ndarray, length: float) -> np.ndarray:
    """The Matérn-3/2 correlation over these gaps."""
    distance = np.sqrt(3) * np.abs(gap) / length
    return (1 + distance) * np.exp(-distance)


def within_series(series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row and the column of each two observations that belong to one series."""
    return np.nonzero(series[:, None] == series)


class Regression:
    """The weights of observed `values`, whose process has the covariance `prior`.

    `noise` is the covariance of the errors of measurement, at the entries `within_series`. Some
    series disagree with all others. After each fit the noise of every series is scaled by how large
    its error has come out, and the fit is made again.
    """

    def __init__(
        self,
        prior: np.ndarray,
        values: np.ndarray,
        series: np.ndarray,
        noise: np.ndarray,
        fits: int = 3,
    ) -> None:
        (i, j), (_, series) = within_series(series), np.unique(series, return_inverse=True)
        scale = np.ones(len(series))
        for _ in range(fits):
            self.scale, total = scale, prior.copy()
            total[i, j] += noise * scale[i]
            self.root = linalg.cholesky(total.T, lower=True, overwrite_a=True, check_finite=False)
            self.weights = linalg.cho_solve((self.root, True), values, check_finite=False)
            error = np.bincount(i, noise * scale[i] * self.weights[j])
            square = np.bincount(series, error**2 / noise[i == j]) / np.bincount(series)
            scale = ((_FREEDOM + 2 * square) / (_FREEDOM + 1))[series]

    @cached_property
    def _whitening(self) -> np.ndarray:
        return np.asfortranarray(linalg.lapack.dtrtri(self.root, lower=True)[0], np.float32)

    def deviation(self, variance: np.ndarray, cross: np.ndarray) -> np.ndarray:
        """The posterior error at points with this prior variance and covariance with the data."""
        cross = np.asfortranarray(cross.T, np.float32)
        white = linalg.blas.strmm(1.0, self._whitening, cross, lower=True, overwrite_b=True)
        return np.sqrt(np.maximum(variance - np.einsum("ij,ij->j", white, white, dtype=float), 0))
