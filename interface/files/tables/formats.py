"""Known layouts of a table, which name the columns that a file itself leaves unnamed."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....analytics.support.text import read_text
from ....analytics.support.validation import Array
from ....analytics.support.warnings import note
from .header import BLANK, heading
from .lammps import lammps_sheet
from .reader import parse_sheet
from .sheet import Sheet

_LEAST_CORRELATION = 0.9  # between a column and the slope of the energy, for it to be the force
_MOST_ELECTRONVOLTS = 20  # a profile that spans more has the layout of a program, but not its units
#: MDRANGE's tables have no header, and are known by their names.
_MDRANGE = {r"reppot[.\d]*\.in": "r (Å), energy (eV)", r"elstop\.in": "speed (m/s), Se (eV/Å)"}
_ORCA_BLOCK = re.compile(r"^\s*Images\s*:\s*(Distance.*?),\s*(Energy[^\n,;]*)", re.M)


class Format(NamedTuple):
    """A layout, and the headings that its columns would have."""

    name: str
    headings: str
    fits: Callable[[Sheet, Array], bool]  #: it gets the columns too, as the rows of an array


def counts_rows(values: Array) -> bool:
    """Whether these are the whole numbers from 0 or from 1."""
    return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _rises(values: Array) -> bool:
    return values[0] >= 0 and bool(np.all(np.diff(values) > 0))


def _is_force(x: Array, energy: Array, candidate: Array) -> bool:
    """Whether a column is the energy's slope, with either sign and in any unit."""
    with np.errstate(all="ignore"):
        slope, between = np.diff(energy) / np.diff(x), candidate[1:] + candidate[:-1]
        sizes = np.linalg.norm(slope) * np.linalg.norm(between)
        return bool(abs(slope @ between) > _LEAST_CORRELATION * sizes)


def _from_espresso(sheet: Sheet, c: Array, suffix: str) -> bool:
    """Its path runs from 0 to 1, and it writes ten decimals."""
    marked = Path(sheet.path).suffix == suffix or len(
        re.findall(r"\.\d{10}\b", sheet.first_row)
    ) == len(c)
    return marked and _rises(c[0]) and (c[0, 0], c[1, 0]) == (0, 0) and abs(c[0, -1] - 1) < 1e-6


def _from_eon(sheet: Sheet, c: Array) -> bool:
    """Older versions write no header, and are known by the file's name."""
    names = [entry.name for entry in sheet.headings[:4]]
    named = re.fullmatch(r"neb(_\d+)?\.dat", Path(sheet.path).name) and names == ["?"] * 4
    return bool(named or names == ["img", "rxn_coord", "energy", "f_para"]) and counts_rows(c[0])


#: The programs all write eV. A layout without a name is nobody's, and implies no units.
FORMATS = (
    Format(
        "VTST's neb.dat",
        "image, distance (Å), energy (eV), force, index",
        lambda _, c: counts_rows(c[0]) and _rises(c[1]) and np.array_equal(c[0], c[4]),
    ),
    Format("eOn's neb.dat", "image, distance (Å), energy (eV), force", _from_eon),
    Format("eOn's neb.dat", "image, distance (Å), energy (eV), force, eigenvalue", _from_eon),
    Format(
        "VTST's spline.dat",
        "between images, distance (Å), energy (eV), force",
        lambda _, c: (
            c[0, 0] == 0
            and _rises(c[0])
            and _rises(c[1])
            and counts_rows(c[0, c[0] % 1 == 0])
            and c[0, 1] < 1 < c[0, -1]
        ),
    ),
    Format(
        "VTST's nebef.dat",
        "image, force, total (eV), energy (eV)",
        lambda _, c: (
            counts_rows(c[0]) and np.allclose(c[2] - c[2, 0], c[3], 0, 1e-3) and c[2, 0] != 0
        ),
    ),
    Format(
        "Quantum ESPRESSO's .dat",
        "coordinate, energy (eV), error",
        lambda sheet, c: _from_espresso(sheet, c, ".dat") and c[2].min() >= 0,
    ),
    Format(
        "Quantum ESPRESSO's .int",
        "coordinate, energy (eV)",
        lambda s, c: _from_espresso(s, c, ".int"),
    ),
    Format("", "x, energy, force", lambda _, c: _is_force(*c)),
    Format("", "index, x, energy", lambda _, c: counts_rows(c[0]) and _rises(c[1])),
    *(
        Format("", names, lambda _, c: counts_rows(c[0]) and (_rises(c[1]) or _is_force(*c[1:4])))
        for names in ("index, x, energy, force", "index, x, energy, force, other")
    ),
)


def read_sheet(
    path: str | os.PathLike[str],
    columns: int,
    *,
    picked: bool = False,
    layouts: bool = True,
    section: str | None = None,
) -> Sheet:
    """Read a file of at least this many columns, and name them if they have a known layout."""
    text = read_text(path)
    if blocks := list(_ORCA_BLOCK.finditer(text)):
        return _last_of_orca(str(path), text, blocks)
    if table := lammps_sheet(str(path), text, section):
        return table
    sheet = parse_sheet(str(path), text, columns, picked)
    for pattern, entries in _MDRANGE.items():
        if re.fullmatch(pattern, Path(path).name, re.I) and sheet.headings == [BLANK] * 2:
            note(f"This was read as MDRANGE's file: {entries}.", path)
            headings = [heading(entry) for entry in entries.split(", ")]
            return replace(sheet, headings=headings, format="MDRANGE's file")
    if layouts and columns == 2 and not picked and (band := _last_of_cp2k(sheet)):
        return band
    values, named = sheet.values.T, any(entry.role or entry.unit for entry in sheet.headings)
    for known in FORMATS if layouts and columns == 2 and len(sheet.lines) > 2 else ():
        headings = [heading(entry) for entry in known.headings.split(", ")]
        if len(headings) != len(values):
            continue
        # A header may repeat a program's own names, which then still imply its units.
        repeated = known.name and all(
            not old.unit and old.role in (new.role, None)
            for new, old in zip(headings, sheet.headings, strict=True)
        )
        if named and known.fits is not _from_eon and not repeated:
            continue
        energy = values[[entry.name for entry in headings].index("energy")]
        if known.fits(sheet, values) and (not known.name or np.ptp(energy) < _MOST_ELECTRONVOLTS):
            if known.name:
                note(f"This was read as {known.name}: {known.headings}.", path)
            # The names that the file gives stay, so that the user can pick columns by them.
            pairs = zip(headings, sheet.headings, strict=True)
            headings = [new._replace(text=old.text or new.text) for new, old in pairs]
            return replace(sheet, headings=headings, format=known.name)
    return sheet


def _last_of_cp2k(sheet: Sheet) -> Sheet | None:
    """CP2K writes a row for each step: its number, n energies, and n − 1 distances between them."""
    count = sheet.values.shape[1] // 2
    steps, energies, gaps = np.split(sheet.values, [1, 1 + count], axis=1)
    if count < 3 or gaps.shape[1] != count - 1 or sheet.header_line or np.any(steps % 1):
        return None
    if not (energies.max() < 0 < gaps.min() and np.ptp(energies[-1]) < 1):
        return None
    note("This was read as CP2K's .ener: its last step, in Hartree and bohr.", sheet.path)
    return replace(
        sheet,
        values=np.column_stack([np.r_[0, gaps[-1].cumsum()], energies[-1]]),
        lines=sheet.lines[-1:] * count,
        headings=[heading("distance (bohr)"), heading("energy (Hartree)")],
        format="CP2K's .ener",
    )


def _last_of_orca(path: str, text: str, blocks: list[re.Match[str]]) -> Sheet:
    """ORCA writes the images of each iteration, each followed by a curve through them."""
    last = blocks[-1]
    rows = re.split(r"^\s*(?:Interp|Iteration)", text[last.end() :], maxsplit=1, flags=re.M)[0]
    above = "\n" * text.count("\n", 0, last.end())  # so that the lines keep their numbers
    sheet = parse_sheet(path, above + rows, 3, False)
    if sheet.values.shape[1] != 3:
        raise sheet.error(sheet.lines[0], "ORCA's images have three columns, but these have more")
    headings = [heading(entry) for entry in ("fraction", *last.groups())]
    which = f"the last of {len(blocks)} iterations" if len(blocks) > 1 else "the images"
    columns = " ".join(", ".join(last.groups()).split())
    note(f"This was read as ORCA's .interp: {which}, with {columns}.", path)
    return replace(sheet, headings=headings, header_line=len(above) + 1)
