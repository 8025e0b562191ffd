"""The interface of an interaction between the ion and one mass of the chain."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...support import limits
from ...support.units.quantities import has_units, in_unit
from ...support.validation import Array, Values, as_floats, real, set_real
from .cosine_series import sampled_form
from .fourier_form import FourierForm


class Potential(ABC):
    """An even, smooth potential Φ(x) that decays. A subclass need only define `__call__`.

    Examples
    --------
    >>> class Soliton(Potential):
    ...     def __call__(self, x):
    ...         return 2 * (1 - np.tanh(np.asarray(x) / 4) ** 2)
    >>> print(f"{Soliton().derivative(4):.6f}")
    -0.319850
    """

    @abstractmethod
    def __call__(self, x: ArrayLike) -> Values:
        """Φ(x), element by element.

        Parameters
        ----------
        x : array_like
            The distance from the mass, in the unit of the potential's lengths.

        Returns
        -------
        float or ndarray
            The energy, in the unit of the potential.
        """

    def derivative(self, x: ArrayLike) -> Values:
        """Φ′(x). Unless overridden it is a fourth-order difference, good to about 10⁻¹⁰.

        Parameters
        ----------
        x : array_like
            The distance from the mass, in the unit of the potential's lengths.

        Returns
        -------
        float or ndarray
            The slope, in the potential's unit of energy over its unit of length.
        """
        x, step = self._positions(x), 1e-3 * self._form.width
        near, far = self(x + step) - self(x - step), self(x + 2 * step) - self(x - 2 * step)
        return (8 * near - far) / (12 * step)

    #: Whether it was made from quantities with units, so that only a `Laboratory` can use it.
    _has_units = False

    def _reduced(self, length: float, energy: float, energy_unit: str) -> "Potential":
        """This potential of a `Laboratory`, with its lengths and energies divided by these scales.

        `length` is in Å and `energy` in `energy_unit`, as are any of its own plain numbers.
        """
        return Rescaled(self, length, energy)

    def _refuse_units(self) -> None:
        if self._has_units:
            raise TypeError(
                "this potential was given with units, but reduced units are meant here; put it in "
                "a Laboratory, whose .system.potential is in reduced units"
            )

    def _without_overflow(self, x: Array, values: Values) -> Values:
        """Put zero where a formula has overflowed, far beyond the place where it died away."""
        if (
            "_form" not in vars(self) or np.isfinite(values).all()
        ):  # the form is made from raw values
            return values
        return np.where(np.isfinite(values) | (np.abs(x) < self._form.extent(0)), values, 0.0)[()]

    def _positions(self, x: ArrayLike) -> Array:
        """Plain floats at which to evaluate this potential."""
        self._refuse_units()
        return as_floats("x", x)

    @cached_property
    def _form(self) -> FourierForm:
        return sampled_form(self)


@dataclass(frozen=True)
class Rescaled(Potential):
    """Another potential, with its lengths measured in `length` and its energies in `energy`."""

    original: Potential
    length: float
    energy: float

    def __call__(self, x: ArrayLike) -> Values:
        return self.original(self._positions(x) * self.length) / self.energy

    def derivative(self, x: ArrayLike) -> Values:
        return (
            self.original.derivative(self._positions(x) * self.length) * self.length / self.energy
        )


class ClosedForm(Potential):
    """A frozen dataclass of an `amplitude` and lengths, each a plain number or a quantity."""

    amplitude: float
    _LENGTHS: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        self._check("amplitude", "energy", "meV", -limits.AMPLITUDE, limits.AMPLITUDE)
        for name in self._LENGTHS:
            self._check(name, "length", "Å", *limits.LENGTH)

    def _check(self, name: str, dimension: str, unit: str, low: float, high: float) -> None:
        if has_units(value := getattr(self, name)):  # it is kept as it is, for a Laboratory
            real(f"{name} in {unit}", in_unit(name, value, unit), low, high)
            object.__setattr__(self, "_has_units", True)
        else:
            set_real(self, name, low, high, dimension)

    def _reduced_parameters(self, length: float, energy: float, energy_unit: str) -> list[float]:
        lengths = (in_unit(name, getattr(self, name), "Å") / length for name in self._LENGTHS)
        return [in_unit("amplitude", self.amplitude, energy_unit) / energy, *lengths]
