"""SR.IN and TRIM.IN, as the settings of a system file.

Both have a fixed order of lines, in which a line of remarks stands above each line of numbers.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....analytics.atoms.elements import isotope
from ....analytics.support.units.typed import to_number
from ....analytics.support.warnings import InputWarning, note, warn
from ...beam import ROUND_ENERGIES
from .table import UNITS

_FEWEST_IONS = 100  # A file that asks for fewer was saved by a run, and gets the default number.


def is_srim_input(text: str) -> bool:
    """Whether this is the text of an SR.IN or a TRIM.IN."""
    return bool(
        re.match(r"(?i)\s*(---\s*Stopping\s*/\s*Range|=*>\s*[ST]RIM|This file controls TRIM)", text)
    )


def read_srim_input(text: str, path: object) -> dict[str, Any]:
    """The settings of the file. What they leave out is said in a warning or a note."""
    rows = _Rows(text)
    try:
        return _of_sr(rows, path) if text.lstrip().startswith("---") else _of_trim(rows, path)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


class _Rows:
    """The lines that hold numbers, one after the other. Names in quotes are passed over."""

    def __init__(self, text: str) -> None:
        self._rows = self._numeric(text)

    @staticmethod
    def _numeric(text: str) -> Iterator[tuple[int, list[float]]]:
        for number, line in enumerate(text.split("\n"), 1):
            bare = re.sub(r'"[^"]*"|^\s*Atom\s*\d+\s*=[^=]*=', " ", line)
            values = [to_number(word) for word in bare.split()]
            if values and None not in values:
                yield number, [x for x in values if x is not None]

    def next(self, what: str, count: int) -> list[float]:
        """The next line, which must have at least this many numbers."""
        number, values = next(self._rows, (0, []))
        if len(values) < count:
            where = f"line {number} lacks" if number else "the file ends before"
            raise ValueError(f"{where} {what}, which needs {count} number{'s' * (count > 1)}")
        return values

    def rest(self) -> list[float]:
        """All numbers that are left."""
        return [x for _, values in self._rows for x in values]


def _symbol(number: float) -> str:
    import periodictable

    if not (number.is_integer() and 1 <= number <= 118):
        raise ValueError(f"{number:g} is no atomic number")
    return str(periodictable.elements[int(number)].symbol)


def _formula(atoms: Sequence[tuple[float, float, float]]) -> str:
    """From each atomic number, count and mass. A mass other than the natural one is in brackets."""
    terms = []
    for number, count, mass in atoms:
        symbol = _symbol(number)
        own = "" if abs(mass / isotope(symbol).mass - 1) < 1e-3 else f"[{mass:.3f}]"
        terms += [f"{symbol}{own}{np.format_float_positional(count, trim='-')}"] * (count > 0)
    if len(terms) == 1:
        return terms[0].rstrip("0123456789.")
    return " ".join(terms)


def _warn_of_correction(corrections: Sequence[float], path: object) -> None:
    if used := [x for x in corrections if x not in (0, 1)]:
        cause = (
            f"the compound correction of {used[0]:g} is ignored, since the fitted stopping has "
            "its own"
        )
        warn(InputWarning, cause, "To scale the electronic stopping, give its factor.", path)


def _of_sr(rows: _Rows, path: object) -> dict[str, Any]:
    ion, mass, *_ = rows.next("the ion", 2)
    gas, density, *correction = rows.next("the phase and the density", 2)
    count = int(rows.next("the number of elements", 1)[0])
    atoms = [rows.next("an element", 3) for _ in range(count)]
    unit = rows.next("the unit of stopping", 1)[0]
    if unit not in range(1, len(UNITS) + 1):
        raise ValueError(f"the unit of stopping must be from 1 to {len(UNITS)}; got {unit:g}")
    low, high, *_ = rows.next("the lowest and the highest energy", 2)
    between = (
        ROUND_ENERGIES[
            (1e6 * low * (1 + 1e-9) < ROUND_ENERGIES) & (1e6 * high * (1 - 1e-9) > ROUND_ENERGIES)
        ]
        / 1e6
    )
    energies = (
        [low, *between, high] if high else [x for x in rows.rest() if x]
    )  # "0 0" heads a list
    _warn_of_correction(correction[:1], path)
    note("The name of its output file is ignored.", path)
    return {
        "ion": _symbol(ion),
        "ion_mass_u": mass,
        "target": _formula([(z, n, m) for z, n, m, *_ in atoms]),
        "density": density,
        "gas": bool(gas),
        "unit": UNITS[int(unit) - 1],
        "energy": [f"{energy:.9g}keV" for energy in dict.fromkeys(energies)],
    }


def _of_trim(rows: _Rows, path: object) -> dict[str, Any]:
    ion, mass, energy, tilt, particles, *_ = rows.next("the ion, its energy and its angle", 5)
    kind = rows.next("the kind of calculation", 1)[0]
    if kind > 3:
        raise ValueError(
            "it takes its ions or recoils from TRIM.DAT, which is not read; give the energy "
            "of each ion in Python"
        )
    rows.next("the choice of output files", 1)
    elements, layers = map(int, rows.next("the numbers of elements and layers", 2)[-2:])
    rows.next("the choice of plots", 1)
    atoms = [rows.next("an element", 2) for _ in range(elements)]
    stack = [rows.next("a layer", 3 + elements) for _ in range(layers)]
    phases = rows.next("the phases", layers)
    _warn_of_correction(rows.next("the compound corrections", layers), path)
    displacement = rows.next("the displacement energies", elements)
    if kind > 1:
        cause = (
            "it asks for full cascades, but recoils are not followed. The ions' depths hold, "
            "and the vacancies are those of the quick calculation"
        )
        warn(
            InputWarning,
            cause,
            "Use TRIM for the cascades, or Beam.sputtering() for the yield.",
            path,
        )
    few = " So is its number of ions, which is too small." * (particles < _FEWEST_IONS)
    note(
        "Its seed, output files, plots, and lattice and surface binding energies are "
        f"ignored.{few}",
        path,
    )
    described = []
    for (_, thickness, density, *counts), gas in zip(stack, phases, strict=False):
        own = [
            (z, n, m, e) for (z, m, *_), n, e in zip(atoms, counts, displacement, strict=False) if n
        ]
        described.append(
            {
                "material": _formula([atom[:3] for atom in own]),
                "thickness": thickness,
                "density": density,
                "gas": bool(gas),
                "displacement_energy_eV": {_symbol(atom[0]): atom[3] for atom in own},
            }
        )
    settings = {"ion": _symbol(ion), "ion_mass_u": mass, "layer": described, "tilt": tilt}
    return settings | {"energy": [f"{energy:.9g}keV"]} | ({} if few else {"particles": particles})
