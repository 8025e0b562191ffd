"""The one reader of tables of numbers: tabulated potentials and lists of speeds."""

import csv
import os
import re
from typing import NamedTuple

import numpy as np

from ...analytics.checks import Array, whole
from .files import read_text
from .numerals import to_number

_SEPARATORS = (";", "\t", ",", "|", " ")
_COMMENT = re.compile(r"^\s*(%|!|//).*|#(?![A-Z/]+[0!?]|N/A).*")  # but #N/A and its kin are cells
_BLANK = re.compile(r"""[\s;,|"']*""")
_DAMAGED = re.compile(r"\W*(\d|(nan|inf|infinity|n/a)\b)|#|[^\s,;]+ [-+.,\d]+$", re.I)
_THOUSANDS = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_POSITION = re.compile(r"(x|r|position|distance)\b", re.I)
_ONE_OR_SEVERAL = "may be one number or several; use points for decimals, and one number a line"


class _Line(NamedTuple):
    number: int
    text: str


class _LineError(Exception):
    def __init__(self, line: _Line, cause: str) -> None:
        super().__init__(f"line {line.number}: {cause}")


def read_table(path: str | os.PathLike[str], columns: int = 1) -> Array:
    """Read a table of numbers, with axes (row, column), sorted by its first column.

    The encoding, the separator and the decimal mark are detected, and a title, a header, comments
    and empty rows are passed over. A file that could be read in two ways is refused, with its line
    and the cause. ``docs/command-line.md`` has the rules.
    """
    columns = whole("columns", columns, 1, 1000)
    stripped = (_COMMENT.sub("", text).strip() for text in read_text(path).split("\n"))
    lines = [_Line(n, text) for n, text in enumerate(stripped, 1) if not _BLANK.fullmatch(text)]
    try:
        sample = lines[:100] + lines[100:][-100:]
        separator = max(_SEPARATORS, key=lambda candidate: _score(sample, candidate, columns))
        header, rows = _parse(lines, separator, columns)
        _check_decimal_marks(header, rows)
    except _LineError as error:
        raise ValueError(f"{path}, {error}") from None
    if not rows:
        raise ValueError(f"{path}: there are no rows of numbers in it")
    table = np.array([to_number(cell) for _, row in rows for cell in row], float)
    table = table.reshape(-1, columns)
    names = _split(header, separator) if header else []
    if columns == 2 and [bool(_POSITION.match(name)) for name in names] == [False, True]:
        table = table[:, ::-1]
    return table[np.argsort(table[:, 0], kind="stable")]


def _score(lines: list[_Line], separator: str, columns: int) -> tuple[int, int]:
    """How many whole rows, and how many numbers, this separator finds."""
    numeric = [[to_number(cell) is not None for cell in _split(line, separator)] for line in lines]
    return sum(row == [True] * columns for row in numeric), sum(map(sum, numeric))


def _split(line: _Line, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its ends."""
    text = line.text.replace("\t", " ") if separator == " " else line.text
    if '"' not in text:
        cells = text.split(separator)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise _LineError(line, str(error)) from None
    cells = [cell.strip().strip("'") for cell in cells]
    filled = [i for i, cell in enumerate(cells) if cell]
    if separator in " \t" or not filled:  # repeated blanks only line the columns up
        return [cells[i] for i in filled]
    # ",5" is a number, not an empty cell and a 5.
    first = 0 if separator == "," and re.fullmatch(r",\d+", text) else filled[0]
    return cells[first : filled[-1] + 1]


def _parse(
    lines: list[_Line], separator: str, columns: int
) -> tuple[_Line | None, list[tuple[_Line, list[str]]]]:
    """The header and the rows, if the file has this separator."""
    header, suspect = None, None
    rows: list[tuple[_Line, list[str]]] = []
    for line in lines:
        cells = _split(line, separator)
        if header and separator != " " and columns < len(cells) <= len(_split(header, separator)):
            words = all(to_number(cell) is None for cell in cells[columns:])
            cells = cells[:columns] if words else cells  # named columns of remarks
        bad = [cell for cell in cells if to_number(cell) is None]
        numbers = len(cells) - len(bad)
        alone = columns == 1 and not rows and line is lines[-1]  # a list may lie along one line
        if cells and not bad and (len(cells) == columns or alone):
            if suspect:
                raise suspect
            if alone and re.fullmatch(r"\d{1,3}(,\d{3}){2,}", line.text):
                raise _LineError(line, f"{line.text!r} {_ONE_OR_SEVERAL}")
            rows.append((line, cells))
            continue
        cause = f"{bad[0][:40]!r} is not a finite number" if bad else ""
        if rows or not bad:
            raise _LineError(line, cause or f"expected {columns} columns, found {len(cells)}")
        # Text above the numbers is a title or a header, unless it could be a damaged first row.
        if _DAMAGED.match(line.text) or (numbers and len(cells) == columns):
            suspect = suspect or _LineError(line, f"{cause}; if this is a title, start it with #")
        else:
            header, suspect = line, None
    if suspect:
        raise suspect
    return header, rows


def _check_decimal_marks(header: _Line | None, rows: list[tuple[_Line, list[str]]]) -> None:
    """Refuse commas that might group thousands or separate columns."""
    cells = [(line, cell) for line, row in rows for cell in row]
    commas = [(line, cell) for line, cell in cells if "," in cell]
    if not commas:
        return
    line, cell = commas[0]
    points = [other for other, cell in cells if "." in cell]
    # Both marks can be decimal, unless one may group digits or a comma may separate columns.
    if points and (len(rows[0][1]) == 1 or any(_THOUSANDS.fullmatch(cell) for _, cell in cells)):
        cause = f"{cell!r} has a comma, but line {points[0].number} has a decimal point"
        raise _LineError(line, f"{cause}; use one decimal mark and no thousands separators")
    if all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise _LineError(
            line, f"the comma in {cell!r} may mark decimals or thousands; use a point or none"
        )
    if len(cells) == 1 and not header:
        raise _LineError(line, f"{cell!r} {_ONE_OR_SEVERAL}")
    named_twice = header and re.fullmatch(r"[^,;\t]+,[^,;\t]+", header.text)
    if named_twice and line.text == cell:
        raise _LineError(
            line, f"{cell!r} may be one number or, as the header suggests, two columns"
        )
