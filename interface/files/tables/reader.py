"""The one reader of tables of numbers: it finds the rows, the separator and the header."""

import re
from collections import Counter

import numpy as np

from ....analytics.support.units.typed import to_number
from .gaps import read_with_gaps
from .header import BLANK, Heading, heading, only_units, spaced_entries
from .sheet import (
    COMMENT,
    ONE_OR_SEVERAL,
    RULE,
    Line,
    LineError,
    Sheet,
    all_cells,
    check_decimal_marks,
    is_numeral,
    no_number,
)

_SEPARATORS = (";", "\t", ",", "|", " ")
_BLANK = re.compile(r"""[\s;,|"']*""")
_DAMAGED = re.compile(r"\W*(\d|(nan|inf|infinity|n/a)\b)|#|[^\s,;]+ [-+.,\d]+$", re.I)
_POWER_OF_D = re.compile(r"10\S+ D\b")
_COMMENT_MARK = re.compile(r"\s*(#+|%+|!+|//)\s*")
_LAMMPS_COUNT = re.compile(r"N\s+\d+(\s+(R|RSQ|BITMAP|FP|FPRIME)\s+\S+\s+\S+)*")


def parse_sheet(path: str, text: str, columns: int, picked: bool) -> Sheet:
    """A file's text as at least this many columns. `picked` says that the user chooses them."""
    raw = [Line(n, line.strip()) for n, line in enumerate(text.split("\n"), 1)]
    stripped = (Line(line.number, COMMENT.sub("", line.text).strip()) for line in raw)
    lines = [line for line in stripped if not _BLANK.fullmatch(line.text)]
    lines = [line for line in lines[:3] if not _LAMMPS_COUNT.fullmatch(line.text)] + lines[3:]
    try:
        if gapped := read_with_gaps(path, text, raw, lines):
            return gapped
        separator, width = _layout(raw, lines, columns, picked)
        header, rows = _parse(lines, separator, width)
        if not rows:
            raise ValueError(f"{path}: there are no rows of numbers in it")
        preamble = [line for line in raw[: rows[0][0].number - 1] if line.text]
        header, headings = _headings(preamble, header, separator, width)
        check_decimal_marks(header, rows)
    except LineError as error:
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
    )


def _layout(raw: list[Line], lines: list[Line], columns: int, picked: bool) -> tuple[str, int]:
    """The separator, and the number of columns of numbers."""
    sample = lines[:100] + lines[100:][-100:]
    separator = max(_SEPARATORS, key=lambda candidate: _score(sample, candidate, columns))
    if columns == 1 and _header_has_commas(raw, lines, picked):
        separator = ","
    counts = [sum(map(is_numeral, _split(line, separator))) for line in sample]
    counts = [count for count in counts if count]
    width = Counter(reversed(counts)).most_common(1)[0][0] if counts else columns
    if columns == 1 and len(counts) == 1 and not _header_names(raw, lines, separator, width):
        return separator, 1  # a list along one line
    return separator, max(width, columns)


def _header_has_commas(raw: list[Line], lines: list[Line], picked: bool) -> bool:
    """Whether a header shows that the commas in rows such as ``0,80`` separate columns."""
    rows = [
        _split(line, ",") for line in lines[-3:] if to_number(_split(line, ",")[-1]) is not None
    ]
    width = len(rows[-1]) if rows else 0
    return width > 1 and (picked or _header_names(raw, lines, ",", width))


def _header_names(raw: list[Line], lines: list[Line], separator: str, width: int) -> bool:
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


def _is_pandas_header(line: Line, separator: str) -> bool:
    """Whether this is ``,0`` or ``,0,1``: an index and columns, all without names."""
    first, *rest = (cell.strip('" ') for cell in line.text.split(separator))
    return separator in ",;" and not first and bool(rest) and _are_column_numbers(rest)


def _entries(line: Line, separator: str, width: int) -> list[str]:
    """The entries of a line as a header of `width` columns, or none if it cannot be one."""
    mark = _COMMENT_MARK.match(line.text)
    text = line.text[mark.end() :] if mark else COMMENT.sub("", line.text)
    text = re.sub(r"^columns?\s*[:=]\s*", "", text, flags=re.I)
    if _is_pandas_header(Line(line.number, text), separator):
        return ["", *["?"] * (width - 1)]
    # A header that was typed by hand may not use the separator of the rows.
    trials = [
        _split(Line(line.number, text), s)
        for s in dict.fromkeys([separator, ",", ";", "\t"])
        if s != " "
    ]
    if separator != " " and len(trials[0]) > width:
        return trials[0][:width]  # the further columns hold remarks, or nothing
    trials += [re.split(r"\s{2,}", text.strip()), spaced_entries(text), text.split()]
    if separator == " ":
        trials.append(_split(Line(line.number, text), " "))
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
    if any(to_number(entry) is not None for entry in entries):  # as in "converged to 10 meV/Å"
        return False
    return short and any(
        entry.dimension or (entry.role and entry.name) or entry.function for entry in headings
    )


def _headings(
    preamble: list[Line], header: Line | None, separator: str, width: int
) -> tuple[Line | None, list[Heading]]:
    """The line that is the header, and what it says of each column."""
    units: list[str] = []
    for line in reversed(preamble):
        if RULE.fullmatch(line.text):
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


def _score(lines: list[Line], separator: str, columns: int) -> tuple[int, int]:
    """How many whole rows, and how many numbers, this separator finds."""
    numeric = [[is_numeral(cell) for cell in _split(line, separator)] for line in lines]
    return sum(row == [True] * columns for row in numeric), sum(map(sum, numeric))


def _split(line: Line, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its ends."""
    cells = all_cells(line, separator)
    filled = [i for i, cell in enumerate(cells) if cell]
    if separator in " \t" or not filled:  # repeated blanks only line the columns up
        return [cells[i] for i in filled]
    # ",5" is a number, not an empty cell and a 5.
    first = 0 if separator == "," and re.fullmatch(r",\d+", line.text) else filled[0]
    return cells[first : filled[-1] + 1]


def _parse(
    lines: list[Line], separator: str, columns: int
) -> tuple[Line | None, list[tuple[Line, list[str]]]]:
    """The header and the rows, if the file has this separator."""
    header, suspect = None, None
    rows: list[tuple[Line, list[str]]] = []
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
            words = not any(map(is_numeral, cells[columns:]))
            cells = cells[:columns] if words else cells  # named columns of remarks
        bad = [cell for cell in cells if to_number(cell) is None]
        numbers = len(cells) - len(bad)
        alone = columns == 1 and not rows and line is lines[-1]  # a list may lie along one line
        if cells and not bad and (len(cells) == columns or alone):
            if suspect:
                raise suspect
            if alone and re.fullmatch(r"\d{1,3}(,\d{3}){2,}", line.text):
                raise LineError(line, f"{line.text!r} {ONE_OR_SEVERAL}")
            rows.append((line, cells))
            continue
        cause = no_number(bad[0]) if bad else ""
        if rows or not bad or all(map(is_numeral, bad)):
            raise LineError(line, cause or f"expected {columns} columns, found {len(cells)}")
        # Text above the numbers is a title or a header, unless it could be a damaged first row.
        first = heading(cells[0]) if cells else BLANK  # such as 1000/T, which begins like a number
        named = bool(first.function or first.power or _POWER_OF_D.match(line.text))
        if (_DAMAGED.match(line.text) and not named) or (numbers and len(cells) == columns):
            suspect = suspect or LineError(line, f"{cause}; if this is a title, start it with #")
        else:
            header, suspect = line, None
    if suspect:
        raise suspect
    return header, rows
