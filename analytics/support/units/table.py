"""The one table of units, which serves keys, flags, headers, formulas and quantity objects.

Sizes are in the laboratory units: Å, meV, u, K, ps and m/s.
"""

import re
import unicodedata
from collections.abc import Collection
from functools import cache
from typing import Any, NamedTuple


class Unit(NamedTuple):
    """A unit's dimension, and its size in the laboratory unit. Reduced units have no dimension."""

    dimension: str | None
    size: float
    zero: float = 0.0  #: where its scale begins, in the laboratory unit

    def to_laboratory(self, value: Any) -> Any:
        """A value in this unit, converted."""
        return value * self.size + self.zero


REDUCED = Unit(None, 1.0)
#: What the columns of a table can hold.
TABULATED = ("length", "energy", "speed")
EXAMPLES = {
    "length": "Å, nm, pm or bohr",
    "energy": "meV, eV, kJ/mol, kcal/mol, Hartree or Ry",
    "speed": "m/s, km/s or Å/ps",
    "force": "meV/Å, eV/Å, eV/nm or keV/µm",
    "temperature": "K or °C",
    "diffusivity": "cm²/s, m²/s or Å²/ps",
}


@cache
def _known() -> dict[str, Unit]:
    """Every spelling, as `_normal` leaves it."""
    from scipy import constants

    mev = constants.milli * constants.eV
    bohr = constants.value("Bohr radius") / constants.angstrom
    hartree = constants.value("Hartree energy") / mev
    per_mole = constants.kilo / constants.Avogadro / mev
    angstrom = "å a aa ang ang. angs angst angstrom angstroms ångström ångstrom angstroem"
    sizes = {
        "length": {
            angstrom: 1,
            "nm nanometer nanometers nanometre nanometres": 10,
            "pm picometer picometers picometre picometres": 0.01,
            "bohr bohrs a0 a_0": bohr,
            "m meter meters metre metres": 1 / constants.angstrom,
        },
        "energy": {
            "mev millielectron_volt": 1,
            "ev electron_volt electronvolt electronvolts": 1e3,
            "kev": 1e6,
            "kj/mol kj/mole kjmol kj": per_mole,
            "kcal/mol kcal/mole kcalmol kcal": per_mole * constants.calorie,
            "hartree hartrees ha eh e_h": hartree,
            "ry ryd rydberg rydbergs": hartree / 2,
            "mha meh": hartree / 1e3,
            "mry": hartree / 2e3,
            "j": 1 / mev,
        },
        "speed": {
            "m/s meter/second": 1,
            "km/s nm/ps": 1e3,
            "cm/s": 1e-2,
            " ".join(f"{name}/ps" for name in angstrom.split()): 1e2,
            " ".join(f"{name}/fs" for name in angstrom.split()): 1e5,
        },
        # The size of a frequency is the energy of its quantum: hν, hc/λ or ħω.
        "frequency": {
            "thz terahertz": constants.h * constants.tera / mev,
            "cm-1 1/cm": constants.h * constants.c / constants.centi / mev,
            "rad/ps": constants.hbar / constants.pico / mev,
        },
        "mass": {"u amu da dalton g/mol": 1, "kg": 1 / constants.atomic_mass},
        "temperature": {"k kelvin kelvins °k degk": 1},
        "time": {"ps": 1, "fs": 1e-3, "ns": 1e3, "s": 1e12},
        "density": {"1/cm3 cm-3": 1, "1/m3 m-3": 1e-6},
        "charge": {"e": 1},
        "stiffness": {"mev/å2": 1, "ev/å2": 1e3},
        "rate": {"1/s": 1},
        "area": {"å2": 1},
        "force": {
            " ".join(f"{energy}/{name}" for name in length.split()): size / per
            for energy, size in (("mev", 1), ("ev", 1e3), ("kev", 1e6))
            for length, per in ((angstrom, 1), ("nm", 10), ("um μm micron", 1e4))
        },
        "variance": {"mev2": 1, "ev2": 1e6, "kev2": 1e12},
        "diffusivity": {
            f"{name}2/{time}": area / seconds
            for length, area in (
                ("m", 1e4),
                ("cm", 1),
                ("mm", 1e-2),
                ("um μm", 1e-8),
                ("nm", 1e-14),
                (angstrom, 1e-16),
            )
            for name in length.split()
            for time, seconds in (("s", 1), ("ns", 1e-9), ("ps", 1e-12), ("fs", 1e-15))
        },
        "mobility": {"cm2/evs": 1},
    }
    known = {
        spelling: Unit(dimension, size)
        for dimension, units in sizes.items()
        for spellings, size in units.items()
        for spelling in spellings.split()
    }
    spellings = (
        "°c oc \u030ac c degc deg.c deg_c degreec degreesc celsius degree_celsius degreescelsius"
    )
    celsius = Unit("temperature", 1, constants.zero_Celsius)
    known |= dict.fromkeys(spellings.split(), celsius)
    reduced = "reduced reducedunits reducedunit dimensionless - 1 lj ħω_slow ħωslow"
    return known | dict.fromkeys(reduced.split(), REDUCED)


def _normal(text: str) -> str:
    """One spelling for both code points of Å, for any case, and for mol⁻¹ and /mol."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    text = re.sub(r"(?<![a-z])sec(onds?)?\b", "s", text.replace("–", "-"))
    text = re.sub(r"[\s·⋅*./]*(mol|ns|ps|fs|s)\^?[{(]?-1[})]?", r"/\1", text)
    return re.sub(r"[\s()\[\]{}$\\^]|\*\*", "", text.replace(" per ", "/"))


def find_unit(text: str, dimensions: Collection[str] | None = TABULATED) -> Unit | None:
    """The unit that this text names, if it is reduced or has one of these dimensions, or any."""
    if re.search(r"M[eE]V|\b[MG]m\b", text):  # mega is not milli, and nobody means it
        return None
    unit = _known().get(_normal(text))
    return unit if unit and (dimensions is None or unit.dimension in (None, *dimensions)) else None


@cache
def size_of(symbol: str) -> float:
    """The size of a unit that the package itself names, such as 1000 for "eV"."""
    return _known()[_normal(symbol)].size
