"""Which columns of a table are meant, and in which units."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analytics.checks import Array, whole
from ...analytics.units.table import EXAMPLES, Unit, find_unit
from .header import Heading, mentioned_units
from .reader import Sheet, read_sheet

Picks = Sequence[str | int] | None
_LAMMPS_ENERGIES = {"metal": "eV", "real": "kcal/mol"}  # its lengths are in Å in both
_LEAST_CORRELATION = 0.9  # between a column and the slope of the energy, for it to be the force


class Column(NamedTuple):
    """The numbers of one column in the order of the file, and what the header says of them."""

    values: Array
    heading: Heading
    unit: Unit | None  #: `None` if the file does not say


def read_table(
    path: str | os.PathLike[str],
    columns: int = 1,
    *,
    pick: Picks = None,
    units: Sequence[str] | None = None,
) -> Array:
    """Read a table of numbers, with axes (row, column), sorted by its first column.

    The encoding, the separator and the decimal mark are detected, and a title, a header, comments
    and empty rows are passed over. So are columns of indices and forces. A file that could be read
    in two ways is refused, with its line and the cause. ``docs/files.md`` has the rules.

    Parameters
    ----------
    pick
        The names of the columns to take, or their numbers from 1.
    units
        A unit for each column, such as ``("Å", "meV")``. A column whose header names another unit
        is converted. Without this, the numbers are returned as the file has them.
    """
    count = whole("columns", len(pick) if pick and columns == 1 else columns, 1, 1000)
    sheet = read_sheet(path, count, picked=bool(pick))
    chosen = choose(sheet, count, pick)
    table = sheet.values[:, chosen]
    if units is not None:
        wanted = [find_unit(text) for text in units]
        if len(wanted) != count or not all(unit and unit.dimension for unit in wanted):
            raise ValueError(
                f"units must name a length, energy or speed for each column; got {units!r}"
            )
        for values, index, unit in zip(table.T, chosen, filter(None, wanted), strict=True):
            if given := column(sheet, index, [str(unit.dimension)], laboratory=True).unit:
                values *= given.size / unit.size
    return table[np.argsort(table[:, 0], kind="stable")]


def choose(sheet: Sheet, count: int, pick: Picks) -> list[int]:
    """The places of the `count` columns that are meant: one of speeds, or x and the energy."""
    if pick:
        chosen = [_picked(sheet, entry) for entry in pick]
        if len(set(chosen)) != count or len(chosen) != count:
            raise ValueError(f"{sheet.path}: pick {count} different columns; got {list(pick)}")
        return chosen
    places, roles = list(range(sheet.values.shape[1])), [entry.role for entry in sheet.headings]
    if len(places) > count:
        places = [i for i in places if roles[i] != "force" and not _named_index(sheet, i)]
    kinds = {i: roles[i] or sheet.headings[i].dimension for i in places}
    if len(places) == count:
        swapped = count == 2 and kinds[places[1]] == "length" != kinds[places[0]]
        return places[::-1] if swapped else places

    def named(*wanted: str) -> list[int]:
        by_name = [i for i in places if roles[i] in wanted]
        return by_name or [i for i in places if kinds[i] in wanted]

    if count == 1 and len(found := named("speed", "v") or named("energy")) == 1:
        return found
    if count == 2 and len(x := named("length")) == 1 == len(energy := named("energy", "v")):
        return x + energy
    if not any(roles) and (layout := _known_layout(sheet.values, count)):
        return layout
    flag = "--speed-column" if count == 1 else "--columns"
    raise sheet.error(
        sheet.lines[0],
        f"expected {count} columns, found {sheet.values.shape[1]}, and nothing says which are "
        f"meant; name them in a header, or pick them with {flag}",
    )


def column(sheet: Sheet, index: int, dimensions: Sequence[str], *, laboratory: bool) -> Column:
    """One column, once its unit is seen to have one of these dimensions and to suit the system."""
    heading, line = sheet.headings[index], sheet.header_line
    text = heading.unit
    if text is None:
        line, text = _unit_from_comments(sheet, dimensions[0], laboratory)
    if text is None:
        return Column(sheet.values[:, index], heading, None)
    unit, known = find_unit(text), "; ".join(EXAMPLES[dimension] for dimension in dimensions)
    if unit is None:
        raise sheet.error(line, f"the unit {text!r} in {heading.text!r} is unknown; use {known}")
    if unit.dimension not in (*dimensions, None):
        needed = " or ".join(dimensions)
        raise sheet.error(
            line, f"{text!r} is a unit of {unit.dimension}, but this column needs one of {needed}"
        )
    if laboratory != bool(unit.dimension):
        system = "laboratory" if laboratory else "reduced"
        raise sheet.error(
            line,
            f"a column is in {text!r}, but the system is in {system} units; use one kind "
            "throughout",
        )
    return Column(sheet.values[:, index], heading, unit)


def _unit_from_comments(sheet: Sheet, dimension: str, laboratory: bool) -> tuple[int, str | None]:
    """The unit that LAMMPS's first line gives. Any other talk of a unit is refused as ambiguous."""
    marked = [find_unit(heading.unit) for heading in sheet.headings if heading.unit]
    for line in sheet.preamble:
        if (style := re.search(r"\bUNITS: *(\w+)", line.text)) and style[1] != "lj":
            if style[1] not in _LAMMPS_ENERGIES:
                raise sheet.error(
                    line.number, f"LAMMPS's units {style[1]!r} are not read; use metal or real"
                )
            return line.number, {"length": "Å", "energy": _LAMMPS_ENERGIES[style[1]]}.get(dimension)
        for text in mentioned_units(line.text):
            unit = find_unit(text)
            if line.number == sheet.header_line and unit in marked:
                continue
            if laboratory and unit and unit.dimension == dimension and unit.size != 1:
                raise sheet.error(
                    line.number,
                    f"this line speaks of {text}, but no column is marked with it; put each unit "
                    f"in the header, as in '{dimension} ({text})'",
                )
    return 0, None


def _picked(sheet: Sheet, entry: str | int) -> int:
    word, count = str(entry).strip(), len(sheet.headings)
    for fold in (str, str.lower):
        found = [
            i for i, h in enumerate(sheet.headings) if fold(word) in (fold(h.text), fold(h.name))
        ]
        if len(found) == 1 and not word.isdecimal():
            return found[0]
    if word.isdecimal() and 1 <= int(word) <= count:
        return int(word) - 1
    names = "".join(f" or {heading.text!r}" for heading in sheet.headings if heading.text)
    raise ValueError(
        f"{sheet.path}: there is no single column {word!r}; give a number from 1 to {count}{names}"
    )


def _counts_rows(values: Array) -> bool:
    return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _named_index(sheet: Sheet, index: int) -> bool:
    return sheet.headings[index].role == "index" and not np.any(sheet.values[:, index] % 1)


def _known_layout(values: Array, count: int) -> list[int] | None:
    """Columns without names, as LAMMPS, pandas and codes for nudged elastic bands write them."""
    first, *rest = values.T
    if count == 1:
        return [1] if len(rest) == 1 and first.size > 1 and _counts_rows(first) else None
    if count != 2 or first.size < 3:
        return None
    if len(rest) == 2 and _is_force(first, *rest):
        return [0, 1]
    rising = rest[0][0] >= 0 and bool(np.all(np.diff(rest[0]) > 0))
    if (
        _counts_rows(first)
        and len(rest) <= 4
        and (rising or (len(rest) > 2 and _is_force(*rest[:3])))
    ):
        return [1, 2]  # after the index; then may come a force, and the index again
    return None


def _is_force(x: Array, energy: Array, candidate: Array) -> bool:
    """Whether a column is the energy's slope, with either sign and in any unit."""
    if not np.all(np.diff(x)):
        return False
    slope, between = np.diff(energy) / np.diff(x), candidate[1:] + candidate[:-1]
    with np.errstate(all="ignore"):
        return bool(
            abs(slope @ between)
            > _LEAST_CORRELATION * np.linalg.norm(slope) * np.linalg.norm(between)
        )
