"""A CIF, read with gemmi and held against what it says of itself."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import gemmi
import numpy as np
from ase.data import atomic_numbers
from ase.geometry import cellpar_to_cell

from ...atoms import UNIT_DENSITY
from ...support.validation import Array
from ...support.warnings import InputWarning, warn
from ..structure import SHARED_SITES
from .sites import closest_pair, filled
from .space_groups import NO_SYMMETRY, Setting, settings_of

Values = Callable[..., list[str]]

#: Over the sum of the covalent radii. The shortest real bonds, such as uranyl's, have 0.67.
IMPOSSIBLY_CLOSE = 0.64
# The share by which a stated density may differ: one from the cell, and a measured one.
_DENSITIES = {"exptl_crystal_density_diffrn": 0.03, "exptl_crystal_density_meas": 0.12}
_SYMBOLS = {*atomic_numbers, "D"} - {"X"}


class _Reading(NamedTuple):
    """The atoms in one setting of the symmetry, and what speaks against it."""

    setting: Setting
    atoms: Any
    closest: float
    faults: list[str]  #: Each rules it out.
    doubts: list[str]  #: Files often have one of these wrong, so it takes two.

    @property
    def is_possible(self) -> bool:
        return not self.faults and len(self.doubts) < 2


def read_cif(path: str, text: str) -> Any:
    """The `Atoms` of the file's one structure."""
    values = partial(_values, _block(text))
    cell, formula = _cell(values), _formula(values)
    symbols, places = _sites(path, values, formula)
    readings = [
        _reading(s, values, cell, symbols, places, formula) for s in settings_of(values, cell)
    ]
    possible = [reading for reading in readings if reading.is_possible]
    if not possible:
        each = (f"with {r.setting.name}, {' and '.join(r.faults + r.doubts)}" for r in readings)
        raise ValueError("; ".join(each))
    fewest = min(len(reading.doubts) for reading in possible)
    possible = [reading for reading in possible if len(reading.doubts) == fewest]
    possible = [r for r in possible if _is_usual(r.atoms, values)] or possible
    best = max(possible, key=lambda reading: round(min(reading.closest, 0.95), 2))
    if any(_differ(best, other) for other in possible):
        cause = f"the file does not settle its origin choice. It was read as {best.setting.name}"
        way_out = "Add ':1' or ':2' to the name of the space group, or list its operators."
        warn(InputWarning, cause, way_out, path)
    for doubt in best.doubts:
        warn(InputWarning, doubt, "Check the file's sites and its symmetry.", path)
    if best.setting.name == NO_SYMMETRY and not formula:
        cause = "the file gives no symmetry, so its sites were taken for all atoms of the cell"
        warn(InputWarning, cause, "Add its space group, which may be 'P 1'.", path)
    if formula.get("H", 0) > 1.02 * _units(best.atoms, formula)[1]:
        cause = "the sites have less hydrogen than the formula, and the crystal is without it"
        warn(InputWarning, cause, "Add the hydrogen's sites if it matters.", path)
    return best.atoms


def _block(text: str) -> Any:
    # The newer data names have a dot where the older have an underscore.
    text = re.sub(r"(?m)^(\s*(?:loop_\s+)?_\w+)\.(?=\w)", r"\1_", text)
    start = re.search(r"(?mi)^\s*data_", text)
    try:
        document = gemmi.cif.read_string(
            text[start.start() :] if start else f"data_crystal\n{text}"
        )
    except (ValueError, RuntimeError) as error:
        raise ValueError(f"it cannot be read as a CIF ({error!s:.150})") from None
    blocks = [block for block in document if _values(block, "cell_length_a")]
    if len(blocks) != 1:
        raise ValueError(f"it holds {len(blocks)} structures; give a CIF with one")
    return blocks[0]


def _values(block: Any, *names: str) -> list[str]:
    """The entries under the first of these names that has any. An unknown one is empty."""
    columns = ([gemmi.cif.as_string(x).strip() for x in block.find_values(f"_{n}")] for n in names)
    return next(filter(any, columns), [])


def _numbers(values: Values, name: str) -> Array:
    return np.array([gemmi.cif.as_number(text or "?") for text in values(name)], float)


def _cell(values: Values) -> Array:
    sides = [[*_numbers(values, f"cell_length_{name}"), math.nan][0] for name in "abc"]
    angles = [[*_numbers(values, f"cell_angle_{n}"), 90][0] for n in ("alpha", "beta", "gamma")]
    cosines = np.cos(np.radians(angles))
    volume = 1 - cosines @ cosines + 2 * cosines.prod()
    if not (all(1 < side < 1e3 for side in sides) and volume > 1e-4):
        raise ValueError("its lengths and angles are not those of a cell in Å and degrees")
    return np.asarray(cellpar_to_cell([*sides, *angles]))


def _formula(values: Values) -> dict[str, float]:
    """The sum formula, if there is one that can be read."""
    counts: dict[str, float] = {}
    for word in " ".join(values("chemical_formula_sum")[:1]).split():
        single = word.capitalize() if word.rstrip("0123456789.").capitalize() in _SYMBOLS else word
        parts = re.findall(r"([A-Z][a-z]?)(\d*\.?\d+|\d*)", single)
        if "".join(map("".join, parts)) != single or any(s not in _SYMBOLS for s, _ in parts):
            return {}
        for symbol, count in parts:
            symbol = "H" if symbol == "D" else symbol
            counts[symbol] = counts.get(symbol, 0) + float(count or 1)
    return {symbol: count for symbol, count in counts.items() if count}


def _sites(path: str, values: Values, formula: dict[str, float]) -> tuple[list[str], Array]:
    types, labels = values("atom_site_type_symbol"), values("atom_site_label")
    columns = [_numbers(values, f"atom_site_fract_{axis}") for axis in "xyz"]
    names = [t or label for t, label in zip(types, labels or types, strict=False)] or labels
    if not names or any(column.size != len(names) for column in columns):
        raise ValueError("it lacks the atoms' names or their fractional coordinates")
    flags = values("atom_site_calc_flag")
    real = np.array([flag != "dum" for flag in flags] if len(flags) == len(names) else True)
    rows, places = np.flatnonzero(np.broadcast_to(real, len(names))), np.transpose(columns)
    if not (rows.size and np.abs(places[rows]).max() < 100):
        raise ValueError("its coordinates are not all fractions of the cell")
    if np.any(np.abs(_numbers(values, "atom_site_occupancy") - 1) * real > 0.01):
        raise ValueError(SHARED_SITES)
    symbols = {
        n: _symbol(path, n, n in types, formula) for n in dict.fromkeys(names[i] for i in rows)
    }
    return [symbols[names[row]] for row in rows], places[rows]


def _symbol(path: str, name: str, is_type: bool, formula: dict[str, float]) -> str:
    """A label may go on after its element, as Oh1 does, and may be in capitals, as CA1 is."""
    letters = re.split(r"[^A-Za-z]", name)[0]
    if letters.lower() == "wat":
        if "H" not in formula:
            cause = f"the label {name!r} was read as the oxygen of water, without its hydrogen"
            warn(InputWarning, cause, "Add the hydrogen's sites if it matters.", path)
        return "O"
    options = [
        s for s in dict.fromkeys([letters[:2].capitalize(), letters[:1].upper()]) if s in _SYMBOLS
    ]
    if not options:
        raise ValueError(f"the label {name!r:.40} names no element; add _atom_site_type_symbol")
    if is_type and options[0] == letters.capitalize():
        return options[0]
    if len(stated := [symbol for symbol in options if symbol in formula]) == 1:
        return stated[0]
    is_plain = (
        options[0] == letters or options == [letters.capitalize()] or options in (["O"], ["H"])
    )
    if not is_plain:
        cause = f"the label {name!r} does not settle its element, and was read as {options[0]}"
        warn(InputWarning, cause, "Add _atom_site_type_symbol, or _chemical_formula_sum.", path)
    return options[0]


def _reading(
    setting: Setting,
    values: Values,
    cell: Array,
    symbols: list[str],
    places: Array,
    formula: dict[str, float],
) -> _Reading:
    try:
        atoms = filled(cell, setting.operations, symbols, places)
    except ValueError as error:
        return _Reading(setting, None, 0, [str(error)], [])
    if atoms.get_volume() < len(atoms):
        return _Reading(setting, None, 0, ["its cell cannot hold its atoms"], [])
    closest, pair = closest_pair(atoms)
    faults = [f"{pair}, which is impossibly close"] * (closest < IMPOSSIBLY_CLOSE)
    units, hydrogen = _units(atoms, formula)
    if formula and not (units and hydrogen < 1.02 * formula.get("H", 0) + 1e-9):
        stated = values("chemical_formula_sum")[0]
        faults.append(
            f"the cell has {atoms.get_chemical_formula()}, against the formula {stated!r}"
        )
    return _Reading(setting, atoms, closest, faults, list(_doubts(atoms, values, formula)))


def _units(atoms: Any, formula: dict[str, float]) -> tuple[float, float]:
    """The formula units in the cell or else zero, and the hydrogen in each, which X-rays miss."""
    counts = Counter(atoms.get_chemical_symbols())
    heavy = ({*counts, *formula} - {"H"}) or {"H"}
    each = [counts[symbol] / formula.get(symbol, math.inf) for symbol in heavy]
    units = min(each) if max(each) < 1.02 * min(each) else 0.0
    return units, counts["H"] / units if units else 0.0


def _doubts(atoms: Any, values: Values, formula: dict[str, float]) -> Iterator[str]:
    units, hydrogen = _units(atoms, formula)
    for stated in _numbers(values, "cell_formula_units_Z")[:1]:
        if units and abs(units - stated) > 0.02 * stated:
            yield f"the cell has {units:g} formula units, against the file's Z of {stated:g}"
    missing = units * (formula.get("H", 0) - hydrogen)  # in u
    density = UNIT_DENSITY * (atoms.get_masses().sum() + missing) / atoms.get_volume()
    for name, share in _DENSITIES.items():
        if (stated := [*_numbers(values, name), 0][0]) > 0:
            if abs(density / stated - 1) > share:
                yield f"the density is {density:.3g} g/cm³, against the file's {stated:g}"
            return


def _is_usual(atoms: Any, values: Values) -> bool:
    """Whether it has the file's multiplicities or, for an element, the density that is known."""
    import periodictable

    stated = _numbers(values, "atom_site_symmetry_multiplicity")
    if np.array_equal(stated, np.bincount(atoms.get_tags())):
        return True
    if len(symbols := set(atoms.get_chemical_symbols())) > 1:
        return False
    (symbol,) = symbols
    known = 3.515 if symbol == "C" else periodictable.elements.symbol(symbol).density or math.nan
    return bool(abs(UNIT_DENSITY * atoms.get_masses().sum() / atoms.get_volume() / known - 1) < 0.1)


def _differ(first: _Reading, second: _Reading) -> bool:
    """Whether two readings are different crystals, and not one crystal with two origins."""
    if first is second or len(first.atoms) != len(second.atoms):
        return first is not second
    ours, theirs = (
        np.sort(r.atoms.get_distances(0, range(len(r.atoms)), mic=True)) for r in (first, second)
    )
    return not np.allclose(ours, theirs, atol=0.01)
