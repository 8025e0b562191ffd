"""Statistics of the loss per pass, by the speed before the pass."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics.support import limits
from ...analytics.support.results import Tabular
from ...analytics.support.validation import Array, real_array, whole


@dataclass(frozen=True, eq=False)
class BinnedLoss(Tabular):
    """The losses in each bin of speed. A statistic of too few passes is NaN."""

    edges: Array
    passes: NDArray[np.int64]
    speed: Array  #: the mean speed in each bin
    mean: Array
    std: Array

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "speed": "speed",
        "passes": None,
        "mean": "energy",
        "mean_error": "energy",
        "std": "energy",
    }
    _ARRAYS: ClassVar[Mapping[str, str]] = {"edges": "speed"}

    @property
    def mean_error(self) -> Array:
        """The standard error of `mean`."""
        return self.std / np.sqrt(np.maximum(self.passes, 1))


def bin_losses(tally: Array, bins: int | ArrayLike) -> BinnedLoss:
    """Bin rows of speed, count, sum of losses and sum of squared losses."""
    speed, count, total, squares = tally
    if np.ndim(bins) == 0:
        edges = np.histogram_bin_edges(speed, whole("bins", bins, 1, limits.GRID_POINTS))
    else:
        edges = real_array("bins", bins)
        if edges.ndim != 1 or edges.size < 2 or np.any(np.diff(edges) <= 0):
            raise ValueError("bins must be a number of bins, or two or more increasing edges")
    index = np.where(speed == edges[-1], edges.size - 1, np.searchsorted(edges, speed, "right"))
    n, speeds, total, squares = (
        np.bincount(index, weights, edges.size + 1)[1:-1]
        for weights in (count, count * speed, total, squares)
    )
    some, several = np.where(n > 0, n, np.nan), np.where(n > 1, n - 1, np.nan)
    std = np.sqrt(np.maximum(squares - total**2 / some, 0) / several)
    return BinnedLoss(edges, n.astype(np.int64), speeds / some, total / some, std)
