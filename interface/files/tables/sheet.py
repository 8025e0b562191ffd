"""What a table of numbers is made of: lines, cells, and the sheet that is read from them."""

import csv
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....analytics.support.units.typed import to_number
from ....analytics.support.validation import Array
from .header import Heading

_LARGEST = 1e100  # the square of a larger number, in another unit, could overflow
COMMENT = re.compile(r"^\s*(%|!|//).*|#(?![A-Z/]+[0!?]|N/A).*")  # but #N/A and its kin are cells
_THOUSANDS = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")
RULE = re.compile(r"[-=_+|:,;\s]+")  # a line of dashes under a header says nothing
_ACCOUNTED = re.compile(r"\( ?[\d.,]+([eE][-+]?\d+)? ?\)|[\d.,]*\d ?[-−–]")
ONE_OR_SEVERAL = "may be one number or several; use points for decimals, and one number a line"


class Line(NamedTuple):
    """A line of a file, counted from 1."""

    number: int
    text: str


class LineError(Exception):
    """A fault in one line. The reader puts the file's name before it."""

    def __init__(self, line: Line, cause: str) -> None:
        super().__init__(f"line {line.number}: {cause}")


@dataclass(frozen=True, eq=False)
class Sheet:
    """All the columns of numbers in a file, in its own order."""

    path: str
    values: Array  #: axes (row, column)
    lines: list[int]  #: the line of each row
    headings: list[Heading]
    header_line: int  #: zero if there is no header
    preamble: list[Line]  #: all the text above the first row, comments included
    #: Whether the first row is written "0", "0,1" and so on, with no header above it.
    starts_with_column_numbers: bool
    first_row: str  #: as it is written
    #: For each column that lacks a number, the first line where it does, and the cause.
    gaps: dict[int, tuple[int, str]] = field(default_factory=dict)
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


def all_cells(line: Line, separator: str) -> list[str]:
    """The cells of a line, the empty ones included."""
    text = line.text.replace("\t", " ") if separator == " " else line.text
    if '"' not in text:
        cells = text.split(separator)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise LineError(line, str(error)) from None
    return [cell.strip().strip("'") for cell in cells]


def is_numeral(cell: str) -> bool:
    """Whether this is a number, or one in brackets or with a minus after it."""
    return to_number(cell) is not None or bool(_ACCOUNTED.fullmatch(cell))


def no_number(cell: str) -> str:
    """Why a cell cannot be read."""
    if is_numeral(cell):
        return f"{cell!r} is how accounts write a negative number; write -{cell.strip('()-−– ')}"
    return f"{cell[:40]!r} is not a finite number"


def check_decimal_marks(header: Line | None, rows: list[tuple[Line, list[str]]]) -> None:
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
        raise LineError(line, f"{cause}; use one decimal mark and no thousands separators")
    if all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise LineError(
            line, f"the comma in {cell!r} may mark decimals or thousands; use a point or none"
        )
    if len(cells) == 1 and not header:
        raise LineError(line, f"{cell!r} {ONE_OR_SEVERAL}")
