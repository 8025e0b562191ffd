"""Conversion between reduced and laboratory units."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..support.units.quantities import as_quantum, in_unit
from ..support.units.table import find_unit
from ..support.units.unit_system import Scales
from ..support.validation import Values, real_array, set_real

_UNSCALED = ("frequency", "density", "charge", "stiffness")  # these have no reduced unit


@dataclass(frozen=True)
class Units:
    """The reduced units of a chain whose masses and slowest mode are known.

    Parameters
    ----------
    framework_mass : float
        The mass m of one member of the chain, in u.
    band_bottom : float
        The energy ħΩ_slow of the slowest mode, in meV.

    Examples
    --------
    >>> units = Units(framework_mass=34, band_bottom=2)
    >>> print(f"{units.to_reduced(3, 'Å'):.4f} {units.to_reduced(300, 'K'):.4f}")
    12.0998 12.9260
    """

    framework_mass: float
    band_bottom: float

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "framework_mass", in_unit("framework_mass", self.framework_mass, "u")
        )
        object.__setattr__(self, "band_bottom", as_quantum("band_bottom", self.band_bottom, "meV"))
        set_real(self, "framework_mass", 1e-6, 1e9)
        set_real(self, "band_bottom", 1e-9, 1e9)

    def to_reduced(self, value: ArrayLike, unit: str) -> Values:
        """Convert from a laboratory unit to reduced units.

        Parameters
        ----------
        value : array_like
            In `unit`.
        unit : str
            A laboratory unit, such as "Å", "meV", "K", "ps", "m/s" or "cm²/s".

        Returns
        -------
        float or ndarray
            In reduced units.
        """
        name, scale = f"a value in {unit}", self.scale(unit)
        return real_array(name, in_unit(name, value, unit)) / scale

    def from_reduced(self, value: ArrayLike, unit: str) -> Values:
        """Convert from reduced units to a laboratory unit.

        Parameters
        ----------
        value : array_like
            In reduced units.
        unit : str
            A laboratory unit, such as "Å", "meV", "K", "ps", "m/s" or "cm²/s".

        Returns
        -------
        float or ndarray
            In `unit`.
        """
        return real_array("value", value) * self.scale(unit)

    def scale(self, unit: str) -> float:
        """The size of the reduced unit, measured in `unit`.

        Parameters
        ----------
        unit : str
            A laboratory unit, such as "Å", "meV", "K", "ps", "m/s" or "cm²/s".

        Returns
        -------
        float
        """
        found = find_unit(unit, None)
        if found is None or found.zero or found.dimension in (None, *_UNSCALED):
            raise ValueError(
                f"unit must be one of u, Å, meV, eV, K, ps, m/s, meV/Å, 1/s, cm²/s and their kin; "
                f"got {unit!r}"
            )
        if found.dimension == "mass":
            return self.framework_mass / found.size
        return self._scales.size(str(found.dimension)) / found.size

    @property
    def _scales(self) -> Scales:
        from scipy import constants

        energy = self.band_bottom * constants.milli * constants.eV
        metres = constants.hbar / math.sqrt(self.framework_mass * constants.atomic_mass * energy)
        seconds = constants.h / energy
        return Scales(metres / constants.angstrom, seconds / constants.pico, self.band_bottom)
