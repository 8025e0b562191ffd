"""Units as people write them in the header of a file."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit's dimension, and its size in Å, meV or m/s. Reduced units have no dimension."""

    dimension: str | None
    size: float


REDUCED = Unit(None, 1.0)


@cache
def _known() -> dict[str, Unit]:
    """Every spelling, as `_normal` leaves it."""
    from scipy import constants

    mev = constants.milli * constants.eV
    bohr = constants.value("Bohr radius") / constants.angstrom
    hartree = constants.value("Hartree energy") / mev
    per_mole = constants.kilo / constants.Avogadro / mev
    angstrom = "å a aa ang angs angst angstrom angstroms ångström ångstrom angstroem"
    sizes = {
        "length": {
            angstrom: 1,
            "nm nanometer nanometers nanometre nanometres": 10,
            "pm picometer picometers picometre picometres": 0.01,
            "bohr bohrs a0 a_0": bohr,
            "m": 1 / constants.angstrom,
        },
        "energy": {
            "mev": 1,
            "ev": 1e3,
            "kev": 1e6,
            "kj/mol kj/mole": per_mole,
            "kcal/mol kcal/mole": per_mole * constants.calorie,
            "hartree hartrees ha eh e_h": hartree,
            "ry ryd rydberg rydbergs": hartree / 2,
            "j": 1 / mev,
        },
        "speed": {
            "m/s": 1,
            "km/s nm/ps": 1e3,
            "cm/s": 1e-2,
            " ".join(f"{name}/ps" for name in angstrom.split()): 1e2,
            " ".join(f"{name}/fs" for name in angstrom.split()): 1e5,
        },
    }
    known = {
        spelling: Unit(dimension, size)
        for dimension, units in sizes.items()
        for spellings, size in units.items()
        for spelling in spellings.split()
    }
    reduced = "reduced reducedunits reducedunit dimensionless - 1 lj ħω_slow ħωslow"
    return known | dict.fromkeys(reduced.split(), REDUCED)


def _normal(text: str) -> str:
    """One spelling for both code points of Å, for any case, and for mol⁻¹ and /mol."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    text = re.sub(r"[\s·⋅*.]*(mol|ps|fs|s)\^?[{(]?-1[})]?", r"/\1", text)
    return re.sub(r"[\s()\[\]{}$\\]", "", text.replace(" per ", "/"))


def find_unit(text: str) -> Unit | None:
    """The unit that this text names, if it is known."""
    if re.search(r"M[eE]V|\b[MG]m\b", text):  # mega is not milli, and nobody means it
        return None
    return _known().get(_normal(text))


EXAMPLES = {
    "length": "Å, nm, pm or bohr",
    "energy": "meV, eV, kJ/mol, kcal/mol, Hartree or Ry",
    "speed": "m/s, km/s or Å/ps",
}
