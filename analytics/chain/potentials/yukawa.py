"""The softened, screened Coulomb potential."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...support.validation import Values
from .base import ClosedForm, Potential


@dataclass(frozen=True)
class Yukawa(ClosedForm):
    """A softened, screened Coulomb potential with Φ(0) = `amplitude`.

    Φ(x) = amplitude · (a/r) exp(−(r − a)/screening) with r = √(x² + a²). The softening length a
    (`width`) is the ion's distance from the axis of the chain.

    Parameters
    ----------
    amplitude : float
        The energy Φ₀ at the mass: in reduced units for a `System`, and in the `energy_unit` for a
        `Laboratory`. A negative one attracts.
    width : float
        The softening length a: in reduced units for a `System`, and in Å for a `Laboratory`.
    screening : float
        The screening length, in the same unit.

    Examples
    --------
    >>> print(f"{Yukawa(amplitude=20, width=3, screening=2)(4):.4f}")
    4.4146
    """

    amplitude: float
    width: float
    screening: float

    _LENGTHS = ("width", "screening")

    def __call__(self, x: ArrayLike) -> Values:
        r = np.hypot(self._positions(x), self.width)
        return self.amplitude * self.width / r * np.exp((self.width - r) / self.screening)

    def derivative(self, x: ArrayLike) -> Values:
        r = np.hypot(self._positions(x), self.width)
        return -(1 / r + 1 / self.screening) * np.divide(x, r) * self(x)

    def _reduced(self, length: float, energy: float, energy_unit: str) -> Potential:
        return Yukawa(*self._reduced_parameters(length, energy, energy_unit))
