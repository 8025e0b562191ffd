"""The units of a beam, whose energies and lengths span many powers of ten."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..warnings import InputWarning, warn
from .quantities import in_any_unit
from .table import STOPPING, STOPPING_UNITS, find_unit, size_of
from .unit_system import LABORATORY_SCALES, Scales, UnitSystem

BEAM_ENERGY_UNITS = ("meV", "eV", "keV", "MeV", "GeV", "keV/u", "MeV/u", "GeV/u")
_PREFIXED = {"energy": ("GeV", "MeV", "keV", "eV"), "length": ("m", "mm", "µm", "nm", "Å")}


def readable_unit(value: float, dimension: str) -> str:
    """The unit that suits an energy in meV, or a length in Å."""
    units = _PREFIXED[dimension]
    return next((unit for unit in units if abs(value) >= 0.9999 * size_of(unit)), units[-1])


def stopping_unit(unit: str) -> str:
    """A unit of stopping, once it is seen to be one. A doubtful "mev" is spelt out."""
    found = find_unit(unit, STOPPING, large=True) if isinstance(unit, str) else None
    if isinstance(unit, str) and "mev" in unit:
        # Nobody gives meV for a macroscopic length.
        meant = unit.replace("mev", "meV" if re.search("(?i)/ ?(a|å|nm)", unit) else "MeV")
        if found := find_unit(meant, STOPPING, large=True):
            cause = f"the unit {unit!r} may have meV or MeV, and was taken as {meant!r}"
            warn(InputWarning, cause, "Write meV or MeV.")
            unit = meant
    if not found or not found.dimension:
        raise ValueError(f"the unit of stopping must be one such as {STOPPING_UNITS}; got {unit!r}")
    return re.sub("M[eE][vV]", "MeV", unit)


def stopping_size(unit: str, mass_density: float, atoms_per_volume: float) -> float:
    """The size in meV/Å of a unit of stopping, in a material of these g/cm³ and atoms per Å³."""
    found = find_unit(unit, STOPPING, large=True)
    assert found
    return found.size * per_length(str(found.dimension), mass_density, atoms_per_volume)


def per_length(dimension: str, mass_density: float, atoms_per_volume: float) -> float:
    """What takes a stopping of this dimension to one for each Å."""
    return {"force": 1, "mass stopping": mass_density, "cross-section": atoms_per_volume}[dimension]


@dataclass(frozen=True)
class BeamUnits(UnitSystem):
    """Å and an energy unit, with a unit of stopping that may depend on the material."""

    scales: Scales | None = LABORATORY_SCALES
    energy_unit: str = "keV"
    stopping_unit: str = "eV/Å"
    stopping_size: Any = 1e3  #: In meV/Å. In a stack it may be an array, with one for each depth.
    ion_mass: float = 1.0  #: In u, for energies per u.

    def __post_init__(self) -> None:
        if self.energy_unit not in BEAM_ENERGY_UNITS:
            *others, last = map(repr, BEAM_ENERGY_UNITS)
            raise ValueError(
                f"energy_unit must be {', '.join(others)} or {last}; got {self.energy_unit!r}"
            )

    def unit(self, dimension: str | None) -> str:
        """The unit's symbol. The straggling has that of the stopping, with the energy squared."""
        if dimension == "straggling":
            return re.sub("(?<=e)v", "V²", self.stopping_unit, count=1, flags=re.I)
        return self.stopping_unit if dimension == "force" else super().unit(dimension)

    def factor(self, dimension: str | None) -> Any:
        """What a value in meV and Å is multiplied by to give it in these units."""
        return self._factors[dimension] if dimension in self._factors else super().factor(dimension)

    @cached_property
    def _factors(self) -> dict[str | None, Any]:
        per_u = self.ion_mass if self.energy_unit.endswith("/u") else 1
        squared = size_of(re.findall("[mkg]?ev", self.stopping_unit, re.I)[0])
        one = np.float64(1)  # It makes a NumPy scalar of one number, as of the entry of an array.
        return {
            None: one,
            "length": one,
            "energy": one / (size_of(self.energy_unit) * per_u),
            "force": one / self.stopping_size,
            "straggling": one / (self.stopping_size * squared),
        }

    def magnitude(self, name: str, value: Any, dimension: str) -> Any:
        """As for any units, but an energy may be given for the whole ion or for each u."""
        if dimension != "energy":
            return super().magnitude(name, value, dimension)
        size = size_of("keV") * self.factor("energy")
        converters = {"keV": lambda x: x * size, "keV/u": lambda x: x * (size * self.ion_mass)}
        return in_any_unit(name, value, converters)

    def quoted(self, value: float, dimension: str | None, digits: int = 3) -> str:
        """A value as text. An energy or a length gets the prefix that suits it."""
        if dimension not in _PREFIXED:
            return super().quoted(value, dimension, digits)
        unit = readable_unit(value, dimension)
        return f"{float(f'{value / size_of(unit):.{digits}g}'):g} {unit}"
