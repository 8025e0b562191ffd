"""The units of a beam, whose energies and lengths span many powers of ten."""

import re
from dataclasses import dataclass

from .table import STOPPING, STOPPING_UNITS, find_unit, size_of
from .unit_system import LABORATORY_SCALES, Scales, UnitSystem

BEAM_ENERGY_UNITS = ("meV", "eV", "keV", "MeV")
_PREFIXED = {"energy": ("GeV", "MeV", "keV", "eV"), "length": ("m", "mm", "µm", "nm", "Å")}


def stopping_size(unit: str, mass_density: float, atoms_per_volume: float) -> float:
    """The size in meV/Å of a unit of stopping, in a material of these g/cm³ and atoms per Å³."""
    found = find_unit(unit, STOPPING, large=True) if isinstance(unit, str) else None
    if not found or not found.dimension:
        raise ValueError(f"the unit of stopping must be one such as {STOPPING_UNITS}; got {unit!r}")
    return found.size * per_length(found.dimension, mass_density, atoms_per_volume)


def per_length(dimension: str, mass_density: float, atoms_per_volume: float) -> float:
    """What takes a stopping of this dimension to one for each Å."""
    return {"force": 1, "mass stopping": mass_density, "cross-section": atoms_per_volume}[dimension]


@dataclass(frozen=True)
class BeamUnits(UnitSystem):
    """Å and an energy unit, with a unit of stopping that may depend on the material."""

    scales: Scales | None = LABORATORY_SCALES
    energy_unit: str = "keV"
    stopping_unit: str = "eV/Å"
    stopping_size: float = 1e3  #: In meV/Å.

    def __post_init__(self) -> None:
        if self.energy_unit not in BEAM_ENERGY_UNITS:
            raise ValueError(
                f"energy_unit must be 'meV', 'eV', 'keV' or 'MeV'; got {self.energy_unit!r}"
            )

    def unit(self, dimension: str | None) -> str:
        """The unit's symbol. The straggling has that of the stopping, with the energy squared."""
        if dimension == "straggling":
            return re.sub("(?<=e)v", "V²", self.stopping_unit, count=1, flags=re.I)
        return self.stopping_unit if dimension == "force" else super().unit(dimension)

    def factor(self, dimension: str | None) -> float:
        """What a value in meV and Å is multiplied by to give it in these units."""
        if dimension == "straggling":
            energy = re.findall("[mkg]?ev", self.stopping_unit, re.I)[0]
            return 1 / (self.stopping_size * size_of(energy))
        if dimension in ("energy", "length"):
            return 1 / size_of(self.unit(dimension))
        return 1 / self.stopping_size if dimension == "force" else super().factor(dimension)

    def quoted(self, value: float, dimension: str | None, digits: int = 3) -> str:
        """A value as text. An energy or a length gets the prefix that suits it."""
        if dimension not in _PREFIXED:
            return super().quoted(value, dimension, digits)
        units = _PREFIXED[dimension]
        unit = next((u for u in units if abs(value) >= 0.9999 * size_of(u)), units[-1])
        return f"{float(f'{value / size_of(unit):.{digits}g}'):g} {unit}"
