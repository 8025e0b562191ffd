"""A potential given as a Python function."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...support.units.quantities import has_units, in_unit
from ...support.validation import Array, Values
from .base import Potential, Rescaled


@dataclass(frozen=True)
class FunctionPotential(Potential):
    """A Python function of x as a potential. One that takes NumPy arrays is much faster.

    In a `Laboratory` it is given x as a plain number of Å, and it may return a quantity.

    Parameters
    ----------
    function : callable
        Φ(x), an even function. It takes and gives reduced units for a `System`, and Å and the
        `energy_unit` for a `Laboratory`.

    Examples
    --------
    >>> print(f"{FunctionPotential(lambda x: 2 / np.cosh(x / 3) ** 2)(3):.4f}")
    0.8399
    """

    function: Callable[[Any], Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be callable, not {type(self.function).__name__}")
        try:
            with np.errstate(all="ignore"):
                trial = self._values(np.array([0.0, 1.0]))
        except Exception as error:
            if type(error).__module__.startswith(("pint", "astropy")):
                raise TypeError(
                    "the function is given x as a plain number, which is in Å in a Laboratory; "
                    f"multiply x by that unit inside the function ({error})"
                ) from error
            raise
        if has_units(trial):
            object.__setattr__(self, "_has_units", True)
            self._reduced(1, 1, "meV")  # refuse a wrong dimension at once
        else:
            _ = self._form  # refuse an unusable shape at once

    def __call__(self, x: ArrayLike) -> Values:
        x = self._positions(x)
        values = np.asarray(self._values(x))
        if values.size == x.size:
            return self._without_overflow(x, values.reshape(x.shape)[()])
        return values if values.ndim else np.full(x.shape, values)

    def _reduced(self, length: float, energy: float, energy_unit: str) -> Potential:
        plain = (
            FunctionPotential(partial(self._values_in, energy_unit)) if self._has_units else self
        )
        return Rescaled(plain, length, energy)

    def _values_in(self, unit: str, x: Array) -> Any:
        return in_unit("the potential", self._values(x), unit)

    def _values(self, x: Array) -> Any:
        with np.errstate(
            over="ignore", invalid="ignore"
        ):  # 1/cosh(x) and the like overflow far out
            try:
                return self.function(x)
            except (TypeError, ValueError, OverflowError):  # written for one number at a time
                return [self._one(float(point)) for point in x.flat]

    def _one(self, x: float) -> Any:
        try:
            return self.function(x)
        except (OverflowError, ZeroDivisionError):
            return np.nan
