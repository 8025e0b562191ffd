"""A potential given as a Python function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Values
from .base import Potential


@dataclass(frozen=True)
class FunctionPotential(Potential):
    """A Python function of x as a potential. One that takes NumPy arrays is much faster.

    Examples
    --------
    >>> print(f"{FunctionPotential(lambda x: 2 / np.cosh(x / 3) ** 2)(3):.4f}")
    0.8399
    """

    function: Callable[[Any], Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be callable, not {type(self.function).__name__}")
        _ = self._form  # refuse an unusable shape at once

    def __call__(self, x: ArrayLike) -> Values:
        x = np.asarray(x, dtype=float)
        with np.errstate(over="ignore"):  # 1/cosh(x) and the like overflow harmlessly far out
            try:
                values = self.function(x)
            except (TypeError, ValueError, OverflowError):  # written for one number at a time
                values = np.reshape([self._one(float(point)) for point in x.flat], x.shape)
        return (values if np.ndim(values) else np.full(x.shape, values))[()]

    def _one(self, x: float) -> Any:
        try:
            return self.function(x)
        except (OverflowError, ZeroDivisionError):
            return np.nan
