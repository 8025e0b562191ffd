"""The Gaussian potential."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...support.units.quantities import in_unit
from ...support.validation import Values
from .base import ClosedForm, Potential
from .fourier_form import FourierForm
from .gaussian_form import GaussianForm
from .lattice_sum import amplitude_for


@dataclass(frozen=True)
class Gaussian(ClosedForm):
    """Φ(x) = amplitude · exp(−x²/2 width²). A negative amplitude attracts.

    Parameters
    ----------
    amplitude : float
        The energy Φ₀ at the mass: in reduced units for a `System`, and in the `energy_unit` for a
        `Laboratory`. A negative one attracts.
    width : float
        The width λ: in reduced units for a `System`, and in Å for a `Laboratory`.

    Examples
    --------
    >>> print(f"{Gaussian(amplitude=20, width=4)(4):.4f}")
    12.1306
    """

    amplitude: float
    width: float

    _LENGTHS = ("width",)

    @classmethod
    def with_barrier(
        cls, migration_barrier: float, width: float, spacing: float, *, attractive: bool = False
    ) -> "Gaussian":
        """The Gaussian whose sum over masses `spacing` apart has this migration barrier.

        Any consistent units will do, and so will quantities.

        Parameters
        ----------
        migration_barrier : float
            The climb from a well to the top, in the unit that the amplitude is to have.
        width : float
            The width λ: in reduced units for a `System`, and in Å for a `Laboratory`.
        spacing : float
            The distance between the masses, in the unit of the width.
        attractive : bool
            Whether the masses sit in the wells, and not on the barriers.

        Returns
        -------
        Gaussian

        Examples
        --------
        >>> print(f"{Gaussian.with_barrier(250, width=0.7, spacing=3).amplitude:.1f}")
        312.9
        """
        shape = cls(-1 if attractive else 1, in_unit("width", width, "Å"))
        return cls(amplitude_for(shape, in_unit("spacing", spacing, "Å"), migration_barrier), width)

    def __call__(self, x: ArrayLike) -> Values:
        return self.amplitude * np.exp(self._positions(x) ** 2 * (-0.5 / self.width**2))

    def derivative(self, x: ArrayLike) -> Values:
        return self(x) * np.multiply(x, -1 / self.width**2)

    @cached_property
    def _form(self) -> FourierForm:
        return GaussianForm(self.amplitude, self.width)

    def _reduced(self, length: float, energy: float, energy_unit: str) -> Potential:
        return Gaussian(*self._reduced_parameters(length, energy, energy_unit))
