"""The softened, screened Coulomb potential."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..checks import Values, set_real
from .base import Potential


@dataclass(frozen=True)
class Yukawa(Potential):
    """A softened, screened Coulomb potential with Φ(0) = `amplitude`.

    Φ(x) = amplitude · (a/r) exp(−(r − a)/screening) with r = √(x² + a²). The softening length a
    (`width`) is the ion's distance from the axis of the chain.

    Examples
    --------
    >>> print(f"{Yukawa(amplitude=20, width=3, screening=2)(4):.4f}")
    4.4146
    """

    amplitude: float
    width: float
    screening: float

    def __post_init__(self) -> None:
        set_real(self, "amplitude", -limits.AMPLITUDE, limits.AMPLITUDE)
        set_real(self, "width", *limits.LENGTH)
        set_real(self, "screening", *limits.LENGTH)

    def __call__(self, x: ArrayLike) -> Values:
        r = np.hypot(x, self.width)
        return self.amplitude * self.width / r * np.exp((self.width - r) / self.screening)

    def derivative(self, x: ArrayLike) -> Values:
        r = np.hypot(x, self.width)
        return -(1 / r + 1 / self.screening) * np.divide(x, r) * self(x)
