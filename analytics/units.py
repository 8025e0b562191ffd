"""Conversion between reduced and laboratory units."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .checks import Values, real_array, set_real
from .quantities import in_unit


@dataclass(frozen=True)
class Units:
    """The reduced units of a chain whose masses and slowest mode are known.

    Parameters
    ----------
    framework_mass
        Mass m of one member of the chain, in u.
    band_bottom
        Energy ħΩ_slow of the slowest mode, in meV.

    Examples
    --------
    >>> units = Units(framework_mass=34, band_bottom=2)
    >>> print(f"{units.to_reduced(3, 'Å'):.4f} {units.to_reduced(300, 'K'):.4f}")
    12.0998 12.9260
    """

    framework_mass: float
    band_bottom: float

    def __post_init__(self) -> None:
        for name, unit in ("framework_mass", "u"), ("band_bottom", "meV"):
            object.__setattr__(self, name, in_unit(name, getattr(self, name), unit))
        set_real(self, "framework_mass", 1e-6, 1e9)
        set_real(self, "band_bottom", 1e-9, 1e9)

    def to_reduced(self, value: ArrayLike, unit: str) -> Values:
        """Convert from a unit such as u, Å, meV, eV, K, ps, m/s, meV/Å, 1/s or cm²/s."""
        name, scale = f"a value in {unit}", self.scale(unit)
        return real_array(name, in_unit(name, value, unit)) / scale

    def from_reduced(self, value: ArrayLike, unit: str) -> Values:
        """The inverse of `to_reduced`."""
        return real_array("value", value) * self.scale(unit)

    def scale(self, unit: str) -> float:
        """The size of the reduced unit, measured in `unit`."""
        from scipy import constants

        energy = self.band_bottom * constants.milli * constants.eV
        metres = constants.hbar / math.sqrt(self.framework_mass * constants.atomic_mass * energy)
        seconds = constants.h / energy
        length = metres / constants.angstrom
        diffusivity = (metres / constants.centi) ** 2 / seconds
        scales = {
            "u": self.framework_mass,
            "Å": length,
            "angstrom": length,
            "meV": self.band_bottom,
            "eV": self.band_bottom * constants.milli,
            "K": energy / constants.k,
            "ps": seconds / constants.pico,
            "m/s": metres / seconds,
            "meV/Å": self.band_bottom / length,
            "eV/Å": self.band_bottom * constants.milli / length,
            "meV²": self.band_bottom**2,
            "eV²": (self.band_bottom * constants.milli) ** 2,
            "Å²": length**2,
            "1/s": 1 / seconds,
            "cm²/s": diffusivity,
            "cm²/(eV s)": diffusivity / (self.band_bottom * constants.milli),
        }
        if unit not in scales:
            raise ValueError(f"unit must be one of {', '.join(scales)}; got {unit!r}")
        return float(scales[unit])
