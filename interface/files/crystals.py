"""A crystal, and an ion in it, from named settings."""

import re
from pathlib import Path
from typing import Any

from ...analytics.crystal.crystal import Crystal
from ...analytics.crystal.electrons import Electrons, LindhardScharff
from ...analytics.crystal.pairs import ZBL, BornMayer, PairPotential, ScreenedCoulomb
from ...analytics.crystal.structure_files import is_symbol
from ..channel import Channel
from ..guest import Guest
from ..tabulated import StoppingTable, TabulatedPair
from .keys import BEAM, CRYSTAL_ONLY, LABORATORY, PAIRS, quantity_of
from .numerals import fraction
from .values import Values

_OF_THE_CUBIC = {"spacing", "framework_mass", "framework_element", "first_spring", "second_spring"}
_OF_A_TABLE = {"table", "columns", "units"}
_OF_A_PAIR = {"amplitude", "decay", "screening", *_OF_A_TABLE}


def check_keys(values: Values) -> None:
    """Refuse the settings of a chain."""
    for key in values.settings:
        known = key in (*CRYSTAL_ONLY, *LABORATORY, *BEAM, *_OF_A_TABLE, "potential", "classical")
        if not known or quantity_of(key) in ("width", "band_bottom", "band_top"):
            raise ValueError(f"{key!r} is for a chain, and does not apply to a crystal")


def crystal_from(values: Values) -> Crystal:
    """The cubic spring model, a bare structure, or the crystal of a phonopy file."""
    if (source := values.text("crystal")) == "cubic":
        values.refuse({"debye_temperature", "supercell"}, "the cubic crystal")
        return Crystal.cubic(
            values.length("spacing"),
            values.number("framework_mass_u"),
            values.number("first_spring_meV_per_angstrom2"),
            values.number("second_spring_meV_per_angstrom2"),
            values.text("framework_element") if values.has("framework_element") else None,
        )
    values.refuse(_OF_THE_CUBIC, "a crystal from a file")
    if values.has("debye_temperature") or is_symbol(source) or source.lower().endswith(".cif"):
        values.refuse({"supercell"}, "a crystal without phonons")
        return Crystal.from_structure(source, values.number("debye_temperature_K"))
    return Crystal.from_phonopy(source, vector(values, "supercell"))


def channel_from(values: Values, crystal: Crystal) -> Channel:
    """The ion in its channel."""
    values.refuse(BEAM, "an ion that starts on the axis")
    return Channel(crystal, vector(values, "axis"), vector(values, "through"), **_ion(values))


def guest_from(values: Values, crystal: Crystal) -> Guest:
    """The ion with no axis chosen."""
    return Guest(crystal, **_ion(values))


def vector(values: Values, key: str) -> list[float] | None:
    """Numbers, which may be fractions."""
    words = values.words(key)
    return None if words is None else [fraction(key, w) for w in " ".join(words).split()]


def _ion(values: Values) -> dict[str, Any]:
    """The arguments that a `Guest` and a `Channel` share."""
    arguments: dict[str, Any] = {
        "ion": values.text("ion") if values.has("ion") else None,
        "ion_mass": values.number("ion_mass_u") if values.has("ion_mass") else None,
        "temperature": values.temperature("temperature_K") or 0,
        "potential": _potentials(values),
        "migration_barrier": values.energy("migration_barrier")
        if values.has("migration_barrier")
        else None,
        "classical": bool(values.switch("classical")),
        "energy_unit": values.target.energy_unit,
    }
    if any(key.startswith("electron") for key in values.settings):
        arguments["electrons"] = _electrons(values)
    return arguments


def _electrons(values: Values) -> Electrons | None:
    name = values.text("electrons") if values.has("electrons") else "lindhard-scharff"
    numbers = {
        n: values.number(f"electron_{n}")
        for n in ("factor", "uniform_share")
        if values.has(f"electron_{n}")
    }
    if _kind(name) == "lindhard-scharff":
        return LindhardScharff(**numbers)
    values.refuse({"electron_factor"}, f"electrons = {name!r}")
    if _kind(name) == "none":
        return None
    if not Path(name).exists():
        raise ValueError(
            f"electrons must be lindhard-scharff, none or a file; there is no {name!r}"
        )
    return StoppingTable.from_file(name, **numbers)


def _kind(name: str) -> str:
    return re.sub(r"[\s_–]", "-", name.strip().lower())


def _potentials(values: Values) -> PairPotential | dict[str, PairPotential]:
    """One for all atoms, or one from each element's table."""
    tables = values.settings.get("potential")
    if not isinstance(tables, dict):
        return _pair(values)
    values.refuse(_OF_A_PAIR, "a crystal with a potential for each element")
    potentials = {}
    for symbol, table in tables.items():
        try:
            entry = Values(
                table if isinstance(table, dict) else {"potential": table}, values.target
            )
            for key in entry.settings.keys() - {"potential"}:
                if (
                    key not in (*LABORATORY, *CRYSTAL_ONLY, *_OF_A_TABLE)
                    or quantity_of(key) not in _OF_A_PAIR
                ):
                    raise ValueError(f"{key!r} is no key of a pair potential")
            potentials[symbol] = _pair(entry)
        except ValueError as error:
            raise ValueError(f"[potential.{symbol}]: {error}") from None
    return potentials


def _pair(values: Values) -> PairPotential:
    """The kind is named, or else it is implied by the length that is given."""
    implied = (kind for kind, needs in PAIRS.items() if needs and values.has(needs[1]))
    default = "table" if values.has("table") else next(implied, "zbl")
    kind = _kind(values.text("potential") if values.has("potential") else default)
    if kind not in PAIRS:
        raise ValueError(f"a crystal's potential must be one of {', '.join(PAIRS)}; got {kind!r}")
    needed = _OF_A_TABLE if kind == "table" else set(PAIRS[kind])
    values.refuse(_OF_A_PAIR - needed, f"potential = {kind!r}")
    if kind == "table":
        units = " ".join(values.words("units") or ()).split()
        return TabulatedPair.from_file(
            values.text("table"), columns=values.words("columns"), units=units
        )
    if kind == "zbl":
        return ZBL()
    make = BornMayer if kind == "born-mayer" else ScreenedCoulomb
    return make(values.energy("amplitude"), values.length(PAIRS[kind][1]))
