"""Tables of the electronic stopping power: SRIM's output, or two columns."""

import re
from typing import NamedTuple

import numpy as np

from ...analytics.support.text import read_text
from ...analytics.support.validation import Array
from ...analytics.support.warnings import Note, warn
from .column_units import column
from .formats import read_sheet
from .numerals import to_number

_NUMBER = r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)"
_ROW = re.compile(rf"^\s*{_NUMBER}\s+([kMG]?eV)\s+{_NUMBER}\s+{_NUMBER}\s", re.M)
_MILLIELECTRONVOLTS = {"eV": 1e3, "keV": 1e6, "MeV": 1e9, "GeV": 1e12}


class SrimTable(NamedTuple):
    """What SRIM's "Stopping / Range Tables" writes, in meV, Å and u."""

    ion: str
    ion_mass: float
    target: tuple[str, ...]  #: Its elements.
    density: float  #: In atoms per Å³.
    energy: Array
    stopping: Array  #: The electronic part.


def is_srim(text: str) -> bool:
    """Whether this is SRIM's stopping table."""
    return bool(re.search(r"Stopping Units\s*=", text))


def read_srim(path: str) -> SrimTable:
    """Read the table, in whichever unit of stopping it was made."""
    import periodictable

    text = read_text(path)

    def number(word: str) -> float:
        if (value := to_number(word)) is None:
            raise ValueError(f"{path}: {word!r} is not a finite number")
        return value

    def find(what: str, pattern: str) -> list[float]:
        if not (match := re.search(pattern, text, re.M)):
            raise ValueError(
                f"{path}: this SRIM table lacks {what}; give the whole file, as SRIM wrote it"
            )
        return [number(word) for word in match.groups()]

    atomic_number, mass = find("its ion", rf"Ion\s*=.*?\[\s*(\d+)\]\s*,\s*Mass\s*=\s*{_NUMBER}")
    (density,) = find("the density", rf"{_NUMBER}\s+atoms/cm3")
    (factor,) = find("the factor for eV/Angstrom at its end", rf"^\s*{_NUMBER}\s+eV\s*/\s*Angstrom")
    target = re.findall(rf"^\s*([A-Z][a-z]?)\s+\d+\s+{_NUMBER}\s+{_NUMBER}\s*$", text, re.M)
    rows = [
        (number(energy) * _MILLIELECTRONVOLTS[unit], number(electronic) * factor * 1e3)
        for energy, unit, electronic, _ in _ROW.findall(text)
    ]
    if not rows or not 0 < atomic_number < 119:
        raise ValueError(f"{path}: this SRIM table has no rows, or no known ion")
    ion = periodictable.elements[int(atomic_number)].symbol
    return SrimTable(
        ion, mass, tuple(row[0] for row in target), density * 1e-24, *np.transpose(rows)
    )


def read_stopping_columns(path: str) -> tuple[Array, Array]:
    """The energies in meV and the stopping powers in meV/Å of a table of numbers."""
    sheet = read_sheet(path, 2, layouts=False)
    places = [i for i, heading in enumerate(sheet.headings) if heading.role != "index"]
    if len(places) != 2:
        raise sheet.error(
            sheet.lines[0],
            "the columns must be the energy and the electronic stopping, and no others",
        )
    if re.match(r"S(_?e)?\b|stop|dE ?/ ?d|elec", sheet.headings[places[0]].name, re.I):
        places.reverse()
    energy, stopping = (
        column(sheet, place, [kind], laboratory=True)
        for place, kind in zip(places, ("energy", "force"), strict=True)
    )
    if bool(energy.unit) != bool(stopping.unit):
        raise sheet.error(
            sheet.header_line or sheet.lines[0],
            "only one column has a unit; give both, as in 'energy (keV), stopping (eV/Å)'",
        )
    if not (energy.unit and stopping.unit):
        warn(Note(f"{path}: It names no units, and was read in meV and meV/Å."))
        return energy.values, stopping.values
    return energy.values * energy.unit.size, stopping.values * stopping.unit.size
