"""A crystal, and a channel in it, from named settings."""

import re

from ...analytics import ZBL, BornMayer, Crystal, ScreenedCoulomb
from ...analytics.crystal.pairs import PairPotential
from ..channel import Channel
from .keys import CRYSTAL_ONLY, LABORATORY, PAIRS, quantity_of
from .numerals import fraction
from .values import Values

_OF_THE_CUBIC = {"spacing", "framework_mass", "framework_element", "first_spring", "second_spring"}
_OF_A_PAIR = {"amplitude", "decay", "screening"}


def crystal_from(values: Values) -> Crystal:
    """The cubic spring model, or the crystal of a phonopy file."""
    for key in values.settings:
        known = key in (*CRYSTAL_ONLY, *LABORATORY, "potential")
        if not known or quantity_of(key) in ("width", "band_bottom", "band_top"):
            raise ValueError(f"{key!r} is for a chain, and does not apply to a crystal")
    if values.text("crystal") != "cubic":
        values.refuse(_OF_THE_CUBIC, "a crystal from a file")
        return Crystal.from_phonopy(values.text("crystal"))
    return Crystal.cubic(
        values.length("spacing"),
        values.number("framework_mass_u"),
        values.number("first_spring_meV_per_angstrom2"),
        values.number("second_spring_meV_per_angstrom2"),
        values.text("framework_element") if values.has("framework_element") else None,
    )


def channel_from(values: Values, crystal: Crystal) -> Channel:
    """The ion in its channel."""
    known = values.energy("migration_barrier") if values.has("migration_barrier") else None
    return Channel(
        crystal,
        _vector(values, "axis"),
        _vector(values, "through"),
        ion=values.text("ion") if values.has("ion") else None,
        ion_mass=values.number("ion_mass_u") if values.has("ion_mass") else None,
        temperature=values.temperature("temperature_K") or 0,
        potential=_potentials(values),
        migration_barrier=known,
        energy_unit=values.target.energy_unit,
    )


def _vector(values: Values, key: str) -> list[float] | None:
    words = values.words(key)
    return None if words is None else [fraction(key, w) for w in " ".join(words).split()]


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
                if key not in (*LABORATORY, *CRYSTAL_ONLY) or quantity_of(key) not in _OF_A_PAIR:
                    raise ValueError(f"{key!r} is no key of a pair potential")
            potentials[symbol] = _pair(entry)
        except ValueError as error:
            raise ValueError(f"[potential.{symbol}]: {error}") from None
    return potentials


def _pair(values: Values) -> PairPotential:
    """The kind is named, or else it is implied by the length that is given."""
    implied = (kind for kind, needs in PAIRS.items() if needs and values.has(needs[1]))
    kind = values.text("potential") if values.has("potential") else next(implied, "zbl")
    kind = re.sub(r"[\s_–]", "-", kind.strip().lower())
    if kind not in PAIRS:
        raise ValueError(f"a crystal's potential must be one of {', '.join(PAIRS)}; got {kind!r}")
    values.refuse(_OF_A_PAIR - set(PAIRS[kind]), f"potential = {kind!r}")
    if kind == "zbl":
        return ZBL()
    make = BornMayer if kind == "born-mayer" else ScreenedCoulomb
    return make(values.energy("amplitude"), values.length(PAIRS[kind][1]))
