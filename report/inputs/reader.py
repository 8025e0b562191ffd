"""The one reader of tables of numbers: it finds the rows, the separator and the header."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...analytics.checks import Array
from .header import BLANK, Heading, heading, only_units, spaced_entries
from .numerals import to_number

_LARGEST = 1e100  # the square of a larger number, in another unit, could overflow
_SEPARATORS = (";", "\t", ",", "|", " ")
_COMMENT = re.compile(r"^\s*(%|!|//).*|#(?![A-Z/]+[0!?]|N/A).*")  # but #N/A and its kin are cells
_BLANK = re.compile(r"""[\s;,|"']*""")
_DAMAGED = re.compile(r"\W*(\d|(nan|inf|infinity|n/a)\b)|#|[^\s,;]+ [-+.,\d]+$", re.I)
_THOUSANDS = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_RULE = re.compile(r"[-=_+|:,;\s]+")  # a line of dashes under a header says nothing
_COMMENT_MARK = re.compile(r"\s*(#+|%+|!+|//)\s*")
_LAMMPS_COUNT = re.compile(r"N\s+\d+(\s+(R|RSQ|BITMAP|FP|FPRIME)\s+\S+\s+\S+)*")
_ACCOUNTED = re.compile(r"\( ?[\d.,]+([eE][-+]?\d+)? ?\)|[\d.,]*\d ?[-−–]")
_SUMMARY = re.compile(r"(^|[;\t,|])\W*(total|sum|mean|average)\b", re.I)
_ONE_OR_SEVERAL = "may be one number or several; use points for decimals, and one number a line"


class _Line(NamedTuple):
    number: int
    text: str


class _LineError(Exception):
    def __init__(self, line: _Line, cause: str) -> None:
        super().__init__(f"line {line.number}: {cause}")


@dataclass(frozen=True, eq=False)
class Sheet:
    """All the columns of numbers in a file, in its own order."""

    path: str
    values: Array  #: axes (row, column)
    lines: list[int]  #: the line of each row
    headings: list[Heading]
    header_line: int  #: zero if there is no header
    preamble: list[_Line]  #: all the text above the first row, comments included
    #: Whether the first row is written "0", "0,1" and so on, with no header above it.
    starts_with_column_numbers: bool
    first_row: str  #: as it is written
    gaps: dict[int, tuple[int, str]]  #: for a column that lacks a number, the first line and why
    format: str = ""  #: the program whose layout gave the headings

    def numbers(self, index: int) -> Array:
        """One column, which must be whole."""
        if index in self.gaps:
            raise self.error(*self.gaps[index])
        if (huge := np.abs(self.values[:, index]) > _LARGEST).any():
            raise self.error(
                self.lines[huge.argmax()], f"a number is past the limit of {_LARGEST:g}"
            )
        return self.values[:, index]

    def error(self, line: int, cause: str) -> ValueError:
        """An error that names the file and the line."""
        return ValueError(f"{self.path}, line {line}: {cause}")


def parse_sheet(path: str, text: str, columns: int, picked: bool) -> Sheet:
    """A file's text as at least this many columns. `picked` says that the user chooses them."""
    raw = [_Line(n, line.strip()) for n, line in enumerate(text.split("\n"), 1)]
    stripped = (_Line(line.number, _COMMENT.sub("", line.text).strip()) for line in raw)
    lines = [line for line in stripped if not _BLANK.fullmatch(line.text)]
    lines = [line for line in lines[:3] if not _LAMMPS_COUNT.fullmatch(line.text)] + lines[3:]
    try:
        if gapped := _with_gaps(path, text, raw, lines):
            return gapped
        separator, width = _layout(raw, lines, columns, picked)
        header, rows = _parse(lines, separator, width)
        if not rows:
            raise ValueError(f"{path}: there are no rows of numbers in it")
        preamble = [line for line in raw[: rows[0][0].number - 1] if line.text]
        header, headings = _headings(preamble, header, separator, width)
        _check_decimal_marks(header, rows)
    except _LineError as error:
        raise ValueError(f"{path}, {error}") from None
    values = np.array([to_number(cell) for _, row in rows for cell in row], float).reshape(
        -1, width
    )
    numbers = [line.number for line, row in rows for _ in row[::width]]
    numbered = not header and _are_column_numbers(rows[0][1]) and len(rows) > 1
    return Sheet(
        path,
        values,
        numbers,
        headings,
        header.number if header else 0,
        preamble,
        numbered,
        rows[0][0].text,
        {},
    )


def _with_gaps(path: str, text: str, raw: list[_Line], lines: list[_Line]) -> Sheet | None:
    """A spreadsheet's table, if some of its named columns have cells without a number.

    Each cell then belongs to the name above it, so no empty one may be passed over.
    """
    if len(lines := [line for line in lines if not _RULE.fullmatch(line.text)]) < 2:
        return None
    whole = text.split("\n")  # a row may begin with a tab

    def cells_of(line: _Line, separator: str) -> list[str]:
        return _cells(_Line(line.number, _COMMENT.sub("", whole[line.number - 1])), separator)

    separator = max(";\t,|", key=lambda mark: len(cells_of(lines[-1], mark)))
    width = len(cells_of(lines[-1], separator))
    start = next(
        (
            i
            for i, line in enumerate(lines[:100])
            if sum(map(_is_numeral, cells_of(line, separator))) > 1
        ),
        0,
    )
    if width < 3 or not start:
        return None
    preamble = [line for line in raw[: lines[start].number - 1] if line.text]
    names = cells_of(header := lines[start - 1], separator)
    rows = [cells_of(line, separator) for line in lines[start:]]
    if only_units(names) and start > 1:
        units, names = names, cells_of(lines[start - 2], separator)
        names = [
            f"{name} ({unit.strip('()[]')})" if unit else name
            for name, unit in zip(names, units, strict=False)
        ]
    if len(names) < width or any(not width - 1 <= len(row) <= len(names) for row in rows):
        return None
    table = np.array([row + [""] * (len(names) - len(row)) for row in rows])
    kept = [i for i, name in enumerate(names) if name or any(table[:, i])]
    values = np.array([[to_number(cell) for cell in row] for row in table[:, kept]], float)
    missing = np.isnan(values)
    filled = np.flatnonzero(~missing.all(axis=0))
    if (
        filled.size < 2 or not missing[:, : filled[-1] + 1].any()
    ):  # remarks at the right shift nothing
        return None
    _check_decimal_marks(
        header,
        [
            (line, [c for c in row if to_number(c) is not None])
            for line, row in zip(lines[start:], rows, strict=True)
        ],
    )
    for line in filter(lambda line: _SUMMARY.search(line.text), lines[start:]):
        raise _LineError(line, "this row sums up the others; remove it, or start it with #")
    numbers, gaps = [line.number for line in lines[start:]], {}
    for place in np.flatnonzero(missing.any(axis=0)).tolist():
        row, name = int(missing[:, place].argmax()), names[kept[place]]
        cell = str(table[row, kept[place]])
        gaps[place] = numbers[row], _no_number(cell) if cell else f"the cell of {name!r} is empty"
    return Sheet(
        path,
        values,
        numbers,
        [heading(names[i]) for i in kept],
        header.number,
        preamble,
        False,
        lines[start].text,
        gaps,
    )


def _is_numeral(cell: str) -> bool:
    """Whether this is a number, or one in brackets or with a minus after it."""
    return to_number(cell) is not None or bool(_ACCOUNTED.fullmatch(cell))


def _no_number(cell: str) -> str:
    if _is_numeral(cell):
        return f"{cell!r} is how accounts write a negative number; write -{cell.strip('()-−– ')}"
    return f"{cell[:40]!r} is not a finite number"


def _layout(raw: list[_Line], lines: list[_Line], columns: int, picked: bool) -> tuple[str, int]:
    """The separator, and the number of columns of numbers."""
    sample = lines[:100] + lines[100:][-100:]
    separator = max(_SEPARATORS, key=lambda candidate: _score(sample, candidate, columns))
    if columns == 1 and _header_has_commas(raw, lines, picked):
        separator = ","
    counts = [sum(map(_is_numeral, _split(line, separator))) for line in sample]
    counts = [count for count in counts if count]
    width = Counter(reversed(counts)).most_common(1)[0][0] if counts else columns
    if columns == 1 and len(counts) == 1 and not _header_names(raw, lines, separator, width):
        return separator, 1  # a list along one line
    return separator, max(width, columns)


def _header_has_commas(raw: list[_Line], lines: list[_Line], picked: bool) -> bool:
    """Whether a header shows that the commas in rows such as ``0,80`` separate columns."""
    rows = [
        _split(line, ",") for line in lines[-3:] if to_number(_split(line, ",")[-1]) is not None
    ]
    width = len(rows[-1]) if rows else 0
    return width > 1 and (picked or _header_names(raw, lines, ",", width))


def _header_names(raw: list[_Line], lines: list[_Line], separator: str, width: int) -> bool:
    """Whether the line above the first row names `width` columns, with this separator."""
    for line in lines[:100]:
        cells = _split(line, separator)
        if _is_pandas_header(line, separator):
            return True
        if sum(to_number(cell) is not None for cell in cells) >= width:
            above = [other for other in raw[: line.number - 1] if other.text]
            entries = _entries(above[-1], separator, width) if above else []
            if separator == "," and above and "," not in above[-1].text:
                return False
            commented = bool(above and _COMMENT_MARK.match(above[-1].text))
            return len(entries) >= width and (not commented or _recognised(entries))
    return False


def _are_column_numbers(cells: list[str]) -> bool:
    return cells == [str(n) for n in range(len(cells))]


def _is_pandas_header(line: _Line, separator: str) -> bool:
    """Whether this is ``,0`` or ``,0,1``: an index and columns, all without names."""
    first, *rest = (cell.strip('" ') for cell in line.text.split(separator))
    return separator in ",;" and not first and bool(rest) and _are_column_numbers(rest)


def _entries(line: _Line, separator: str, width: int) -> list[str]:
    """The entries of a line as a header of `width` columns, or none if it cannot be one."""
    mark = _COMMENT_MARK.match(line.text)
    text = line.text[mark.end() :] if mark else _COMMENT.sub("", line.text)
    text = re.sub(r"^columns?\s*[:=]\s*", "", text, flags=re.I)
    if _is_pandas_header(_Line(line.number, text), separator):
        return ["", *["?"] * (width - 1)]
    # A header that was typed by hand may not use the separator of the rows.
    trials = [
        _split(_Line(line.number, text), s)
        for s in dict.fromkeys([separator, ",", ";", "\t"])
        if s != " "
    ]
    if separator != " " and len(trials[0]) > width:
        return trials[0][:width]  # the further columns hold remarks, or nothing
    trials += [re.split(r"\s{2,}", text.strip()), spaced_entries(text), text.split()]
    if separator == " ":
        trials.append(_split(_Line(line.number, text), " "))
    for entries in trials:
        if len(entries) == width:
            return entries
    if len(trials[0]) == width - 1 > 0 and separator != " ":
        return ["", *trials[0]]  # an index has no name
    if separator == " " and len(unnamed := spaced_entries(text)) == width - 1 > 0:
        return ["", *unnamed]
    return []


def _recognised(entries: list[str]) -> bool:
    """Whether a comment is a header: whether it has a known unit, or short and known names."""
    headings = [heading(entry) for entry in entries]
    short = all(len(entry.name.split()) <= 2 for entry in headings)
    return short and any(entry.dimension or (entry.role and entry.name) for entry in headings)


def _headings(
    preamble: list[_Line], header: _Line | None, separator: str, width: int
) -> tuple[_Line | None, list[Heading]]:
    """The line that is the header, and what it says of each column."""
    units: list[str] = []
    for line in reversed(preamble):
        if _RULE.fullmatch(line.text):
            continue
        entries = _entries(line, separator, width)
        if not units and only_units(entries):
            header, units = line, [entry.strip("()[] ") for entry in entries]
        elif entries and (_recognised(entries) or (header and line.number == header.number)):
            headings = [heading(entry) for entry in entries]
            if not units:
                return line, headings
            return header, [
                h._replace(unit=unit or h.unit) for h, unit in zip(headings, units, strict=True)
            ]
    return header, [Heading(unit, "?", unit or None) for unit in units] or [BLANK] * width


def _score(lines: list[_Line], separator: str, columns: int) -> tuple[int, int]:
    """How many whole rows, and how many numbers, this separator finds."""
    numeric = [[_is_numeral(cell) for cell in _split(line, separator)] for line in lines]
    return sum(row == [True] * columns for row in numeric), sum(map(sum, numeric))


def _cells(line: _Line, separator: str) -> list[str]:
    text = line.text.replace("\t", " ") if separator == " " else line.text
    if '"' not in text:
        cells = text.split(separator)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise _LineError(line, str(error)) from None
    return [cell.strip().strip("'") for cell in cells]


def _split(line: _Line, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its ends."""
    cells = _cells(line, separator)
    filled = [i for i, cell in enumerate(cells) if cell]
    if separator in " \t" or not filled:  # repeated blanks only line the columns up
        return [cells[i] for i in filled]
    # ",5" is a number, not an empty cell and a 5.
    first = 0 if separator == "," and re.fullmatch(r",\d+", line.text) else filled[0]
    return cells[first : filled[-1] + 1]


def _parse(
    lines: list[_Line], separator: str, columns: int
) -> tuple[_Line | None, list[tuple[_Line, list[str]]]]:
    """The header and the rows, if the file has this separator."""
    header, suspect = None, None
    rows: list[tuple[_Line, list[str]]] = []
    for line in lines:
        cells = _split(line, separator)
        if (
            not rows
            and columns > 1
            and _is_pandas_header(line, separator)
            and len(cells) <= columns
        ):
            header = line
            continue
        if header and separator != " " and columns < len(cells) <= len(_split(header, separator)):
            words = not any(map(_is_numeral, cells[columns:]))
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
        cause = _no_number(bad[0]) if bad else ""
        if rows or not bad or all(map(_is_numeral, bad)):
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
