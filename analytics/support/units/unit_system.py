"""The units in which a user gives and receives numbers, and in which messages quote them."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..context import Setting
from .quantities import in_unit
from .table import size_of

#: The units in which a user may choose to give and receive energies.
ENERGY_UNITS = ("meV", "eV", "keV")


class Scales(NamedTuple):
    """The units in which a solid is calculated, measured in Å, ps and meV.

    A temperature is calculated as the energy k_BT.
    """

    length: float
    time: float
    energy: float

    def size(self, dimension: str) -> float:
        """The calculation's unit of this dimension, measured in the laboratory unit."""
        from scipy import constants

        length, time, energy = self
        seconds = time * constants.pico
        diffusivity = (length * constants.angstrom / constants.centi) ** 2 / seconds
        sizes = {
            "speed": length * constants.angstrom / seconds,
            "length": length,
            "area": length**2,
            "time": time,
            "rate": 1 / seconds,
            "energy": energy,
            "variance": energy**2,
            "force": energy / length,
            "temperature": energy * constants.milli * constants.eV / constants.k,
            "diffusivity": diffusivity,
            "mobility": diffusivity / (energy / size_of("eV")),
        }
        return float(sizes[dimension])


LABORATORY_SCALES = Scales(1, 1, 1)  #: Those of every real material.


class _Dimension(NamedTuple):
    laboratory: str  #: the unit's symbol, with {} for the unit of energy
    reduced: str  #: the reduced unit in words, for a label


_DIMENSIONS = {
    "speed": _Dimension("m/s", "reduced units"),
    "length": _Dimension("Å", "reduced units"),
    "area": _Dimension("Å²", "reduced units"),
    "time": _Dimension("ps", "slow periods"),
    "rate": _Dimension("1/s", "per slow period"),
    "energy": _Dimension("{}", "ħΩ_slow"),
    "variance": _Dimension("{}²", "(ħΩ_slow)²"),
    "force": _Dimension("{}/Å", "reduced units"),
    "temperature": _Dimension("K", "ħΩ_slow"),
    "diffusivity": _Dimension("cm²/s", "reduced units"),
    "mobility": _Dimension("cm²/(eV s)", "reduced units"),
    # These have no reduced form, and are never converted.
    "conductivity": _Dimension("mS/cm", ""),
    "concentration": _Dimension("1/cm³", ""),
    "mass": _Dimension("u", ""),
    "angle": _Dimension("deg", ""),
    "deposit": _Dimension("eV/Å", ""),
    "per length": _Dimension("1/Å", ""),
    "mass density": _Dimension("g/cm³", ""),
}


@dataclass(frozen=True)
class UnitSystem:
    """Reduced units or, given their `scales`, laboratory units with energies in `energy_unit`.

    A dimension is a word such as "speed" or "energy", or `None` for a pure number.
    """

    scales: Scales | None = None
    energy_unit: str = "meV"

    def __post_init__(self) -> None:
        if self.energy_unit not in ENERGY_UNITS:
            raise ValueError(f"energy_unit must be 'meV', 'eV' or 'keV'; got {self.energy_unit!r}")

    def unit(self, dimension: str | None) -> str:
        """The laboratory unit's symbol; empty for reduced units and pure numbers."""
        if self.scales is None or dimension is None:
            return ""
        return _DIMENSIONS[dimension].laboratory.format(self.energy_unit)

    def factor(self, dimension: str | None) -> float:
        """What a reduced value is multiplied by to give it in these units."""
        if self.scales is None or dimension is None or not _DIMENSIONS[dimension].reduced:
            return 1
        return self.scales.size(dimension) / size_of(self.unit(dimension))

    def magnitude(self, name: str, value: Any, dimension: str) -> Any:
        """A number, a quantity or text with a unit, as a number in these units."""
        return in_unit(name, value, self.unit(dimension))

    def unit_in_words(self, dimension: str) -> str:
        """The unit's symbol, or a name for the reduced unit."""
        return self.unit(dimension) or _DIMENSIONS[dimension].reduced

    def label(self, name: str, dimension: str) -> str:
        """A label for a plot's axis."""
        text = f"{name} [{self.unit_in_words(dimension)}]"
        return text.replace("ħΩ_slow", r"$\hbar\Omega_\mathrm{slow}$")

    def quoted(self, value: float, dimension: str | None, digits: int = 3) -> str:
        """A reduced value as text in these units, with its symbol."""
        number = f"{value * self.factor(dimension):.{digits}g}"
        if "e" in number:  # 1230 reads better than 1.23e+03
            number = f"{float(number):.{max(digits, 6)}g}"
        return f"{number} {self.unit(dimension)}".rstrip()

    def in_messages(self) -> "Setting[UnitSystem]":
        """Let the errors and warnings of a calculation in reduced units speak in these."""
        return Setting(_spoken, self)


REDUCED_UNITS = UnitSystem()
_spoken = ContextVar("spoken", default=REDUCED_UNITS)


def spoken_units() -> UnitSystem:
    """The units of the user on whose behalf the present calculation runs."""
    return _spoken.get()


def quoted(value: float, dimension: str | None, digits: int = 3) -> str:
    """A reduced value as text for a message, in the user's units."""
    return spoken_units().quoted(value, dimension, digits)
