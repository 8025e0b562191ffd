"""The Gaussian potential."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..checks import Values, set_real
from .base import Potential
from .fourier_form import FourierForm
from .gaussian_form import GaussianForm


@dataclass(frozen=True)
class Gaussian(Potential):
    """Φ(x) = amplitude · exp(−x²/2 width²). A negative amplitude attracts.

    Examples
    --------
    >>> print(f"{Gaussian(amplitude=20, width=4)(4):.4f}")
    12.1306
    """

    amplitude: float
    width: float

    def __post_init__(self) -> None:
        set_real(self, "amplitude", -limits.AMPLITUDE, limits.AMPLITUDE)
        set_real(self, "width", *limits.LENGTH)

    def __call__(self, x: ArrayLike) -> Values:
        return self.amplitude * np.exp(np.square(x, dtype=float) * (-0.5 / self.width**2))

    def derivative(self, x: ArrayLike) -> Values:
        return np.multiply(x, -1 / self.width**2) * self(x)

    @cached_property
    def _form(self) -> FourierForm:
        return GaussianForm(self.amplitude, self.width)
