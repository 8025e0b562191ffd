"""The unit of a column: from the user, its heading or the text above it, or else a default."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....analytics.support.units.table import EXAMPLES, Unit, find_unit
from ....analytics.support.validation import Array
from ....analytics.support.warnings import InputWarning, note, warn
from .header import Heading
from .sheet import Sheet

_LAMMPS_ENERGIES = {"metal": "eV", "real": "kcal/mol"}  # its lengths are in Å in both
_ATOMIC_UNITS = re.compile(r"(?<![A-Za-z])(au|AU|[aA]\.\s?[uU]\b|[Aa]tomic.units)(?![A-Za-z])")
_FOREIGN_ENERGY = re.compile(r"M[eE]V|cm\W{0,2}-1|cm⁻¹|1/cm|THz|\bk_?B?T\b(?<=[_/(\[]kT)")
_VALUE = re.compile(r"(?<![^\W_])(?<!\w_)\d[\d.,]*([eE][-+]?\d+)?\s*[^\W\d_]+")  # such as "520 eV"
# The span of a hop or a potential in a solid, in Å or meV; and the units that people mistake.
_PLAUSIBLE = {"length": (0.5, 40.0), "energy": (20.0, 2e4)}
_MISTAKEN = {"length": ("nm", "pm", "m"), "energy": ("eV", "Hartree", "Ry", "kcal/mol", "J")}
_ABSURD = 1e-6  # a smaller span is refused


class Column(NamedTuple):
    """The numbers of one column in the order of the file, and what the header says of them."""

    values: Array
    heading: Heading
    unit: Unit | None  #: `None` if nothing says


def column(
    sheet: Sheet,
    index: int,
    dimensions: Sequence[str],
    *,
    laboratory: bool,
    stated: Sequence[str] = (),
    profile: bool = False,
) -> Column:
    """One column, once its unit is seen to have one of these dimensions and to suit the system.

    The user may have `stated` units for the file. The column of a `profile` spans a hop or a
    potential, so its size tells whether a unit is plausible.
    """
    heading, line, values = sheet.headings[index], sheet.header_line, sheet.numbers(index)
    span = float(np.ptp(values)) if profile else None
    given = next((text for text in stated if _dimension(text) in dimensions), None)
    text = None if sheet.format and (given or not laboratory) else heading.unit
    if given and text and find_unit(text, None) not in (None, find_unit(given, None)):
        raise sheet.error(line, f"the header has {text!r}, but the unit is given as {given!r}")
    text = given or text
    if text is None:
        line, text = _from_the_text(sheet, heading, dimensions, laboratory, span)
    if text is None:
        if heading.unit:
            warn(
                InputWarning,
                f"it is in {heading.unit}, but was read in the system's reduced units",
                "Give the system in laboratory units.",
                sheet.path,
            )
        return Column(values, heading, None)
    unit, known = find_unit(text, None), "; ".join(EXAMPLES[dimension] for dimension in dimensions)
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
    return Column(values, heading, unit)


def check_plausible(sheet: Sheet, read: Column, dimension: str) -> None:
    """Warn if a column without a unit, read in Å or meV, describes no solid."""
    span, default = float(np.ptp(read.values)), {"length": "Å", "energy": "meV"}[dimension]
    if read.unit or not span or _is_plausible(span, default):
        return
    likely = [unit for unit in _MISTAKEN[dimension] if _is_plausible(span, unit)]
    if likely:
        text = (
            f"nothing gives the unit of the {dimension}, which spans {span:.3g}. In {default} that "
            f"is implausible for a solid, so it is probably in {' or '.join(likely[:2])}. Say so "
            f"in the header, or with the key units (--units {likely[0]})"
        )
        if span < _ABSURD:
            raise ValueError(f"{sheet.path}: {text}")
        warn(
            InputWarning,
            f"it was read in {default}, because {text}",
            "Name the unit in the header.",
            sheet.path,
        )


def _dimension(text: str) -> str | None:
    return unit.dimension if (unit := find_unit(text, None)) else None


def _is_plausible(span: float | None, text: str) -> bool:
    unit = find_unit(text, None)
    assert unit
    low, high = _PLAUSIBLE.get(str(unit.dimension), (0, np.inf))
    return span is None or low <= span * unit.size <= high


def _from_the_text(
    sheet: Sheet, heading: Heading, dimensions: Sequence[str], laboratory: bool, span: float | None
) -> tuple[int, str | None]:
    """The unit that is written within a column's name, or else anywhere above the numbers."""
    dimension = dimensions[0]
    for number, text in sheet.preamble:
        if (
            (style := re.search(r"\bUNITS: *(\w+)", text))
            and style[1] != "lj"
            and not _dimension(style[1])
        ):
            if style[1] not in _LAMMPS_ENERGIES:
                raise sheet.error(
                    number, f"LAMMPS's units {style[1]!r} are not read; use metal or real"
                )
            return number, {"length": "Å", "energy": _LAMMPS_ENERGIES[style[1]]}.get(dimension)
    if dimension == "energy" and (foreign := _FOREIGN_ENERGY.search(heading.text)):
        return sheet.header_line, foreign[0]

    mentions = {word: sheet.header_line for word in _units_in(heading.text, dimensions, True)}
    own = bool(mentions)
    for number, text in sheet.preamble if not own else ():
        for other in sheet.headings if number == sheet.header_line else ():
            text = text.replace(other.text, other.name) if other.unit else text
        text = _VALUE.sub(" ", text)
        if dimension == "energy" and laboratory and "MeV" in text:
            return number, "MeV"
        mentions |= dict.fromkeys(_units_in(text, dimensions, False), number)
    distinct = list({find_unit(word, None): word for word in mentions}.values())
    if not distinct:
        return 0, None
    line = mentions[distinct[0]]
    if not laboratory:
        warn(
            InputWarning,
            f"it speaks of {distinct[0]}, but was read in reduced units",
            "Name the unit in the header.",
            f"{sheet.path}, line {line}",
        )
        return 0, None
    # A remark may be about something else, so the size of the numbers has a say.
    fitting = [word for word in distinct if _is_plausible(span, word)]
    default = {"length": "Å", "energy": "meV"}.get(dimension)
    if not fitting and not own and default and _is_plausible(span, default):
        warn(
            InputWarning,
            f"it speaks of {distinct[0]}, but the {dimension} is implausible in that unit and was "
            f"read in {default}",
            "Name the unit in the header.",
            f"{sheet.path}, line {line}",
        )
        return line, default
    if len(found := fitting or distinct) > 1:
        raise sheet.error(
            line,
            f"the {dimension} could be in {' or '.join(found)}; put its unit in the header, as in "
            f"'{dimension} ({found[0]})', or give it with the key units (--units)",
        )
    note(
        f"The {_dimension(found[0])} was read in {found[0]}, from line {mentions[found[0]]}.",
        sheet.path,
    )
    return mentions[found[0]], found[0]


def _units_in(text: str, dimensions: Sequence[str], is_a_name: bool) -> Iterator[str]:
    """The units of these dimensions among the words. In prose, a lone letter is no unit."""
    if _ATOMIC_UNITS.search(text):  # Hartree's and Rydberg's both go by that name
        yield from (word for word in ("bohr", "Hartree", "Ry") if _dimension(word) in dimensions)
    words = re.split(
        r"""[\s_,;:=#|"'()\[\]{}]+""",
        re.sub(r"(?<=[A-Z_])(?=m?eV)|(?<=rgy)(?=eV|[A-Zm])", " ", text),
    )
    for word in (word.strip(".") for word in words[is_a_name and len(words[0]) == 1 :]):
        name, _, rest = word.partition("/")
        # "r/nm" is a name and its unit, but "eV/Å" is a unit of something else.
        parts = (
            [word]
            if find_unit(word, None)
            else [rest]
            if rest and not _dimension(name)
            else re.split(r"[-./]", word)
        )
        for part in parts:
            wordy = part.lower() in ("a", "aa", "m", "j", "eh", "ha") and part not in (
                "Eh",
                "Ha",
                "AA",
            )
            if _dimension(part) in dimensions and (is_a_name or not wordy):
                yield part
