"""A spreadsheet's table in which some named columns have cells without a number.

Each cell then belongs to the name above it, so no empty one may be passed over.
"""

import re

import numpy as np

from ....analytics.support.units.typed import to_number
from .header import heading, only_units
from .sheet import (
    COMMENT,
    RULE,
    Line,
    LineError,
    Sheet,
    all_cells,
    check_decimal_marks,
    is_numeral,
    no_number,
)

_SUMMARY = re.compile(r"(^|[;\t,|])\W*(total|sum|mean|average)\b", re.I)
_LONGEST_PREAMBLE = 100  # lines


def read_with_gaps(path: str, text: str, raw: list[Line], lines: list[Line]) -> Sheet | None:
    """The sheet, or `None` if the text is no such table. `lines` are those that are not blank."""
    whole = text.split("\n")  # unlike the others, these keep a tab at the start of a row
    lines = [
        Line(n, COMMENT.sub("", whole[n - 1])) for n, line in lines if not RULE.fullmatch(line)
    ]
    if len(lines) < 2 or (found := _named_cells(lines)) is None:
        return None
    start, names, rows = found
    table = np.array([row + [""] * (len(names) - len(row)) for row in rows])
    kept = [i for i, name in enumerate(names) if name or any(table[:, i])]
    names, table = [names[i] for i in kept], table[:, kept]
    values = np.array([[to_number(cell) for cell in row] for row in table], float)
    missing = np.isnan(values)
    filled = np.flatnonzero(~missing.all(axis=0))
    if filled.size < 2 or not missing[:, : filled[-1] + 1].any():
        return None  # remarks at the right shift nothing

    header, body = lines[start - 1], lines[start:]
    numerals = [row[~gap].tolist() for row, gap in zip(table, missing, strict=True)]
    check_decimal_marks(header, list(zip(body, numerals, strict=True)))
    if total := next((line for line in body if _SUMMARY.search(line.text)), None):
        raise LineError(total, "this row sums up the others; remove it, or start it with #")
    gaps = {}
    for place in np.flatnonzero(missing.any(axis=0)).tolist():
        row = int(missing[:, place].argmax())
        cell = str(table[row, place])
        cause = no_number(cell) if cell else f"the cell of {names[place]!r} is empty"
        gaps[place] = body[row].number, cause
    return Sheet(
        path,
        values,
        [line.number for line in body],
        [heading(name) for name in names],
        header.number,
        preamble=[line for line in raw[: body[0].number - 1] if line.text],
        starts_with_column_numbers=False,
        first_row=body[0].text,
        gaps=gaps,
    )


def _named_cells(lines: list[Line]) -> tuple[int, list[str], list[list[str]]] | None:
    """The index of the first row, the names above it and the rows, if these line up."""
    separator = max(";\t,|", key=lambda mark: len(all_cells(lines[-1], mark)))
    width = len(all_cells(lines[-1], separator))
    top = [all_cells(line, separator) for line in lines[:_LONGEST_PREAMBLE]]
    start = next((i for i, cells in enumerate(top) if sum(map(is_numeral, cells)) > 1), 0)
    while start > 1 and _lacks_numbers(top[start - 1], top[start]):
        start -= 1
    if width < 3 or not start or any(map(is_numeral, names := top[start - 1])):
        return None
    if only_units(names) and start > 1:
        pairs = zip(top[start - 2], names, strict=False)
        names = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
    rows = [all_cells(line, separator) for line in lines[start:]]
    if len(names) < width or any(not width - 1 <= len(row) <= len(names) for row in rows):
        return None
    return start, names, rows


def _lacks_numbers(row: list[str], below: list[str]) -> bool:
    """Whether `row` is like the one below it, apart from empty cells in place of some numbers."""
    return (
        len(row) == len(below)
        and any(map(is_numeral, row))
        and all(not a or is_numeral(a) == is_numeral(b) for a, b in zip(row, below, strict=True))
    )
