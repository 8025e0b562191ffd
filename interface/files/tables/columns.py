"""Which columns of a table are meant."""

import os
from collections.abc import Sequence

import numpy as np

from ....analytics.support.units.table import find_unit
from ....analytics.support.validation import Array, whole
from .column_units import column
from .formats import counts_rows, read_sheet
from .sheet import Sheet

Picks = Sequence[str | int] | None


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
    path : str or path-like
        The file.
    columns : int
        How many columns are wanted.
    pick : sequence of str or int, optional
        The names of the columns to take, or their numbers from 1.
    units : sequence of str, optional
        A unit for each column, such as ``("Å", "meV")``. A column whose header names another unit
        is converted. Without this, the numbers are returned as the file has them.

    Returns
    -------
    ndarray
        With axes (row, column).
    """
    count = whole("columns", len(pick) if pick and columns == 1 else columns, 1, 1000)
    sheet = read_sheet(path, count, picked=bool(pick))
    chosen = choose(sheet, count, pick)
    table = np.column_stack([sheet.numbers(index) for index in chosen])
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
    places = [i for i, values in enumerate(sheet.values.T) if not np.isnan(values).all()]
    roles, indices = [entry.role for entry in sheet.headings], []
    if len(places) > count:
        indices = [i for i in places if _named_index(sheet, i)]
        places = [i for i in places if roles[i] != "force" and i not in indices]
        places = [i for i in places if not _repeats(sheet, i, places)]
    kinds = {i: roles[i] or sheet.headings[i].dimension for i in places}
    if len(places) == count and not (
        indices and {kinds[i] for i in places} == {"energy"} and count == 2
    ):
        swapped = count == 2 and kinds[places[1]] == "length" != kinds[places[0]]
        return places[::-1] if swapped else places

    def named(*wanted: str) -> list[int]:
        by_name = [i for i in places if roles[i] in wanted]
        return by_name or [i for i in places if kinds[i] in wanted]

    if count == 1 and len(found := named("speed", "v") or named("energy")) == 1:
        return found
    x, energy = named("length"), named("energy", "v")
    if count == 2 and len(x) == 1 == len(energy):
        return x + energy
    if count == 2 and indices and not x and len(energy) == 1:
        return indices[:1] + energy  # the images' numbers are all that says where they are
    if (
        count == 1
        and not any(roles)
        and len(places) == 2
        and len(sheet.lines) > 1
        and counts_rows(sheet.values[:, 0])
    ):
        return [1]  # after the index that pandas writes
    flag = "--speed-column" if count == 1 else "--columns"
    raise sheet.error(
        sheet.lines[0],
        f"expected {count} columns, found {sheet.values.shape[1]}, and nothing says which are "
        f"meant; name them in a header, or pick them with {flag}",
    )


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


def _named_index(sheet: Sheet, index: int) -> bool:
    return sheet.headings[index].role == "index" and not np.any(sheet.values[:, index] % 1)


def _repeats(sheet: Sheet, index: int, places: list[int]) -> bool:
    """Whether this is a total energy, and another column has the same energy from a nearer zero."""
    energies = [
        i for i in places if "energy" in (sheet.headings[i].role, sheet.headings[i].dimension)
    ]
    if index not in energies:
        return False

    def heights(i: int) -> Array:
        unit = find_unit(sheet.headings[i].unit or "")
        return np.asarray((sheet.values[:, i] - sheet.values[0, i]) * (unit.size if unit else 1))

    def size(i: int) -> float:
        return float(np.abs(sheet.values[:, i]).max() / (np.ptp(sheet.values[:, i]) or 1))

    return any(
        size(i) < size(index) / 2
        and np.allclose(heights(i), heights(index), atol=0.01 * np.ptp(heights(i)))
        for i in energies
    )
