"""A crystal, and an ion in it, from named settings."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....analytics.atoms.electrons import Electrons, LindhardScharff
from ....analytics.atoms.empirical import EmpiricalStopping
from ....analytics.atoms.pairs import ZBL, BornMayer, PairPotential, ScreenedCoulomb
from ....analytics.crystal.directions import joined_indices
from ....analytics.support.units.typed import typed_number
from ....random_walk.in_space.known_energies import Label, label_of
from ...beam import Beam
from ..numerals import fraction
from .keys import BEAM, CRYSTAL_ONLY, LABORATORY, MATERIAL, PAIRS, quantity_of
from .targets import stack_from
from .values import Values

if TYPE_CHECKING:  # a stopping power needs none of these, and they take long to load
    from ....analytics.crystal.crystal import Crystal
    from ...channel import Channel
    from ...guest import Guest

_OF_THE_CUBIC = {"spacing", "framework_mass", "framework_element", "first_spring", "second_spring"}
_OF_A_TABLE = {"table", "columns", "units", "section"}
_OF_A_PAIR = {"amplitude", "decay", "screening", *_OF_A_TABLE}


def check_keys(values: Values) -> None:
    """Refuse the settings of a chain."""
    for key in values.settings:
        known = key in (*CRYSTAL_ONLY, *LABORATORY, *BEAM, *MATERIAL, *_OF_A_TABLE)
        known |= key in ("potential", "classical")
        if not known or quantity_of(key) in ("width", "band_bottom", "band_top"):
            raise ValueError(f"{key!r} is for a chain, and does not apply to a crystal")


def crystal_from(values: Values) -> Crystal:
    """The cubic spring model, a bare structure, or the crystal of a phonopy file."""
    from ....analytics.crystal.crystal import Crystal
    from ....analytics.crystal.structure_files.reading import is_bare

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
    if values.has("debye_temperature") or is_bare(source):
        values.refuse({"supercell"}, "a crystal without phonons")
        given = values.has("debye_temperature")
        return Crystal.from_structure(
            source, values.number("debye_temperature_K") if given else None
        )
    return Crystal.from_phonopy(source, vector(values, "supercell"))


def channel_from(values: Values, crystal: Crystal) -> Channel:
    """The ion in its channel."""
    from ...channel import Channel

    values.refuse(BEAM, "an ion that starts on the axis")
    return Channel(crystal, vector(values, "axis"), vector(values, "through"), **_ion(values))


def guest_from(values: Values, crystal: Crystal) -> Guest:
    """The ion with no axis chosen."""
    from ...guest import Guest

    barriers, wells = (
        _known_energies(values, "barriers", "hop"),
        _known_energies(values, "well_energies", "well"),
    )
    return Guest(
        crystal,
        **_ion(values),
        barriers=barriers,
        well_energies=wells,
        displacement_energy=values.settings.get("displacement_energy_eV"),
    )


_KNOWN_ENERGY = r"[\s,]*([^=]+)=([^\s,]+)"  # a name or a position, and its energy


def _known_energies(values: Values, name: str, word: str) -> dict[Label, float]:
    """Known energies: from a table of a system file, or from words such as hop_1=580."""
    key, *others = [key for key in values.settings if quantity_of(key) == name] or [""]
    if others:
        raise ValueError(f"give either {key!r} or {others[0]!r}, not both")
    given, energies = values.settings.get(key, {}), {}
    pairs = given.items() if isinstance(given, dict) else ()
    text = " ".join(f"{k}={x!r}" for k, x in pairs) if pairs else " ".join(values.words(key) or ())
    if rest := re.sub(_KNOWN_ENERGY, "", text).strip(" ,"):
        raise ValueError(f"{key} takes entries such as {word}_1=580; got {rest!r:.60}")
    for where, energy in re.findall(_KNOWN_ENERGY, text):
        if (label := label_of(name, where)) in energies:
            raise ValueError(f"{key} gives {'the row ' * isinstance(label, int)}{label} twice")
        energies[label] = Values({key: typed_number(key, energy)}, values.target).energy(name)
    return energies


def beam_from(values: Values, crystal: Crystal | None) -> Beam:
    """A beam on layers, and on a material or a crystal below them."""
    settings, layers = values.settings, values.settings.get("layer", [])
    values.refuse({"migration_barrier", "through"}, "a beam")
    if not crystal:
        values.refuse({*_OF_THE_CUBIC, "debye_temperature", "supercell", "axis"}, "this target")
    elif values.has("target"):
        raise ValueError("give either --target or --crystal; use --layer for what lies on top")
    if not (crystal or layers or values.has("target")):
        raise ValueError("give the material with --target, such as Si, or a foil with --layer")
    stack = stack_from(values)
    return Beam(
        values.text("ion"),
        [*stack, crystal] if crystal else stack,
        ion_mass=values.number("ion_mass_u") if values.has("ion_mass") else None,
        electrons=_electrons(values, "empirical"),
        potential=_potentials(values),
        temperature=values.temperature("temperature_K") or 0 if values.has("temperature") else 300,
        classical=bool(values.switch("classical")),
        energy_unit=values.target.energy_unit,
        straggling=_kind(values.text("straggling")) if values.has("straggling") else "yang",
        displacement_energy=settings.get("displacement_energy_eV") if crystal else None,
    )


def vector(values: Values, key: str) -> list[float] | None:
    """Numbers, which may be fractions."""
    words = values.words(key)
    if words is None:
        return None
    text = " ".join(words).strip("[] ")
    joined = joined_indices(text) if key == "axis" else []
    return [fraction(key, w) for w in joined or text.split()]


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
        # Stored files that give only these two numbers mean Lindhard and Scharff's formula.
        released = values.has("electron_factor") or values.has("electron_uniform_share")
        arguments["electrons"] = _electrons(values, "lindhard-scharff" if released else "empirical")
    return arguments


def _electrons(values: Values, default: str) -> Electrons | None:
    name = values.text("electrons") if values.has("electrons") else default
    numbers: dict[str, Any] = {
        n: values.number(f"electron_{n}")
        for n in ("factor", "uniform_share", "decay")
        if values.has(f"electron_{n}")
    }
    if _kind(name) == "lindhard-scharff":
        return LindhardScharff(**numbers)
    if _kind(name) == "empirical":
        return EmpiricalStopping(**numbers)
    values.refuse({"electron_factor"}, f"electrons = {name!r}")
    if _kind(name) == "none":
        return None
    if not Path(name).exists():
        raise ValueError(
            f"electrons must be empirical, lindhard-scharff, none or a file; there is no {name!r}"
        )
    from ...stopping_table import StoppingTable

    if _describes_electrons(values):
        numbers |= {"columns": values.words("columns"), "units": values.words("units")}
    return StoppingTable.from_file(name, **numbers)


def _describes_electrons(values: Values) -> bool:
    """Whether the columns and the units are the stopping table's, as no potential has one."""
    name = values.text("electrons") if values.has("electrons") else "none"
    return _kind(name) not in ("none", "empirical", "lindhard-scharff") and not values.has("table")


def _kind(name: str) -> str:
    return re.sub(r"[\s_–]", "-", name.strip().lower())


def _potentials(values: Values) -> PairPotential | dict[str, PairPotential]:
    """One for all atoms, or one from each element's table."""
    tables = values.settings.get("potential")
    if not isinstance(tables, dict):
        return _pair(values)
    own = {"columns", "units"} if _describes_electrons(values) else set()
    values.refuse(_OF_A_PAIR - own, "a crystal with a potential for each element")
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
    needed = needed | {"columns", "units"} if _describes_electrons(values) else needed
    values.refuse(_OF_A_PAIR - needed, f"potential = {kind!r}")
    if kind == "table":
        from ...pair_table import TabulatedPair

        units = " ".join(values.words("units") or ()).split()
        return TabulatedPair.from_file(
            values.text("table"),
            columns=values.words("columns"),
            units=units,
            section=values.text("section") if values.has("section") else None,
        )
    if kind == "zbl":
        return ZBL()
    make = BornMayer if kind == "born-mayer" else ScreenedCoulomb
    return make(values.energy("amplitude"), values.length(PAIRS[kind][1]))
