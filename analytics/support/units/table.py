"""The one table of units, which serves keys, flags, headers, formulas and quantity objects.

Sizes are in the laboratory units: Å, meV, u, K, ps and m/s.
"""

import math
import re
import unicodedata
from collections.abc import Collection
from functools import cache, lru_cache
from typing import Any, NamedTuple


class Unit(NamedTuple):
    """A unit's dimension, and its size in the laboratory unit. Reduced units have no dimension."""

    dimension: str | None
    size: float
    zero: float = 0.0  #: where its scale begins, in the laboratory unit
    large: bool = False  #: whether it suits only beams, and would be a slip anywhere else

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
#: The dimensions in which a stopping power can be given, and their usual units.
STOPPING = ("force", "mass stopping", "cross-section")
STOPPING_UNITS = "eV/Å, keV/nm, keV/µm, MeV/mm, MeV cm²/g, MeV cm²/mg or 1e-15 eV cm²"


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
    known |= {name: unit for name, unit in _of_beams(angstrom).items() if name not in known}
    spellings = (
        "°c oc \u030ac c degc deg.c deg_c degreec degreesc celsius degree_celsius degreescelsius"
    )
    celsius = Unit("temperature", 1, constants.zero_Celsius)
    known |= dict.fromkeys(spellings.split(), celsius)
    reduced = "reduced reducedunits reducedunit dimensionless - 1 lj ħω_slow ħωslow"
    return known | dict.fromkeys(reduced.split(), REDUCED)


def _of_beams(angstrom: str) -> dict[str, Unit]:
    """The large units. A stopping power is also given for a mass per area, and for one atom."""
    energies = {"ev": 1e3, "kev": 1e6, "megaev": 1e9, "gev": 1e12}
    lengths = dict.fromkeys(angstrom.split(), 1.0) | {"nm": 10, "mm": 1e7, "cm": 1e8, "m": 1e10}
    lengths |= dict.fromkeys(["um", "μm", "micron", "microns"], 1e4)
    # In Å × g/cm³, so that a stopping power over the density in g/cm³ is in meV/Å.
    masses = {"g": 1e8, "mg": 1e5, "ug": 1e2, "μg": 1e2}
    sizes: dict[str, dict[str, float]] = {"length": lengths, "energy": energies}
    sizes["length"] = lengths | {"km": 1e13, "mil": 2.54e5, "in": 2.54e8, "inch": 2.54e8}
    grams = {"kg": 1e3, "g": 1, "mg": 1e-3, "ug": 1e-6, "μg": 1e-6}
    areas = {"/cm2": 1, "cm-2": 1, "/m2": 1e-4, "m-2": 1e-4}
    volumes = dict.fromkeys(["/cm3", "cm-3", "/cc", "/ml"], 1.0) | {
        "/l": 1e-3,
        "/m3": 1e-6,
        "m-3": 1e-6,
    }
    counts = dict.fromkeys(["", "1", "atoms", "atom", "at", "at.", "ions"], 1.0)
    counts |= {f"{scale}{name}": 1e15 for scale in ("1e15", "x1015", "×1015") for name in counts}
    for dimension, tops, bottoms in (
        ("mass density", grams, volumes),
        ("mass per area", grams, areas),
        ("number per area", counts, areas),
    ):
        sizes[dimension] = {a + b: x * y for a, x in tops.items() for b, y in bottoms.items()}
    sizes["number per area"]["tfu"] = 1e15
    torr = 1013.25 / 760
    sizes["pressure"] = {"mbar": 1, "hpa": 1, "pa": 0.01, "kpa": 10, "bar": 1e3, "atm": 1013.25}
    sizes["pressure"] |= {"torr": torr, "mmhg": torr, "mtorr": torr / 1e3, "psi": 68.94757}
    sizes["angle"] = dict.fromkeys(["deg", "°", "degree", "degrees"], 1.0)
    sizes["angle"] |= {"rad": math.degrees(1), "mrad": math.degrees(1e-3)}
    sizes["energy per u"] = {f"a{energy}": size for energy, size in energies.items()}
    sizes["energy per u"] |= {f"{energy}a": size for energy, size in energies.items()}
    for energy, size in energies.items():
        endings: dict[str, dict[str, float]] = {
            "energy per u": {f"/{u}": 1 for u in ("u", "amu", "n", "nucleon", "nucl", "a")},
            "force": {f"/{name}": 1 / length for name, length in lengths.items()},
            "mass stopping": {
                form.format(name): 1 / mass
                for name, mass in masses.items()
                for form in ("cm2/{}", "/{}/cm2", "/{}cm-2", "cm2{}-1")
            },
            "cross-section": {"å2": 1, "nm2": 100, "cm2": 1e16, "cm2/atom": 1e16}
            | dict.fromkeys(["/1e15atoms/cm2", "cm2/1e15atoms", "/1e15at/cm2"], 10),
        }
        for dimension, spellings in endings.items():
            sizes.setdefault(dimension, {}).update(
                {energy + s: size * x for s, x in spellings.items()}
            )
    sizes["cross-section"] |= dict.fromkeys(["1e-15evcm2", "10-15evcm2", "1e-15evcm2/atom"], 1e4)
    return {
        name: Unit(dimension, size, large=True)
        for dimension, units in sizes.items()
        for name, size in units.items()
    }


@lru_cache(1024)
def _normal(text: str) -> str:
    """One spelling for both code points of Å, for any case, and for mol⁻¹ and /mol."""
    text = re.sub("M[eE][vV]", "megaeV", unicodedata.normalize("NFKC", text))
    text = text.lower().replace("−", "-")
    text = re.sub(r"(?<![a-z])sec(onds?)?\b", "s", text.replace("–", "-"))
    text = re.sub(r"[\s·⋅*./]*(mol|ns|ps|fs|s)\^?[{(]?-1[})]?", r"/\1", text)
    return re.sub(r"[\s·⋅()\[\]{}$\\^]|\*\*", "", text.replace(" per ", "/"))


def find_unit(
    text: str, dimensions: Collection[str] | None = TABULATED, *, large: bool = False
) -> Unit | None:
    """The unit that this text names, if it is reduced or has one of these dimensions, or any.

    The `large` units of beams count only if they are asked for.
    """
    unit = None if re.search(r"\b[MG]m\b", text) else _known().get(_normal(text))
    if not unit or (unit.large and not large):
        return None
    return unit if dimensions is None or unit.dimension in (None, *dimensions) else None


@cache
def size_of(symbol: str) -> float:
    """The size of a unit that the package itself names, such as 1000 for "eV"."""
    return _known()[_normal(symbol)].size
