"""A table of measured diffusion constants, as it is published."""

import math
import re

import numpy as np

from ....analytics.crystal import BOLTZMANN
from ....analytics.support.validation import Array
from ....analytics.support.warnings import note
from .column_units import column
from .formats import read_sheet
from .header import Heading
from .sheet import Sheet

_ERROR = re.compile(r"err|sigma|σ|std|uncert|±|\+/?-|^(d|δ|Δ|delta|u)[_ (]?[DT]\b", re.I)
_OF_TEMPERATURE = re.compile(r"(?<![a-z])d?T(?![a-z])|temp", re.I)
_OF_DIFFUSION = re.compile(r"(?<![a-z])D(?![a-z])|diff", re.I)
_RELATIVE = re.compile(r"rel|frac|percent|%|/ ?D\b", re.I)
_CONDUCTIVITY = re.compile(r"conduct|resist|^(log\S*|ln|lg)?[ (]*(sigma|σ)|S ?/ ?c?m|S c?m", re.I)
_SCALE_IN_NAME = re.compile(r"(?:T|temp|temperature)[ _]?(C|K|F|degC|celsius|kelvin)", re.I)
_BASES = {"log10": 10, "ln": math.e}
_COLDEST = 12  # in K; a column without a unit that stays below this is no temperature
_FASTEST = 0.1  # in cm²/s, as in a gas; a column without a unit that goes above this is no D


def read_measurements(path: str, laboratory: bool) -> tuple[Array, Array, Array | None]:
    """Temperatures, D at each, and its standard error if a column is named as that.

    In a laboratory system they are in K and cm²/s, unless the header says otherwise.
    """
    sheet = read_sheet(path, 2, layouts=False)
    of_heat, of_constant, of_error = _places(sheet)
    heat, has_unit = _temperatures(sheet, of_heat, laboratory)
    constant, size = _constants(sheet, of_constant, laboratory)
    if laboratory:
        _check_plausible(sheet, None if has_unit else heat, constant, sheet.headings[of_constant])
    if of_error is None:
        return heat, constant, None
    entry, values = sheet.headings[of_error], sheet.numbers(of_error)
    function = entry.function or ("" if entry.dimension else sheet.headings[of_constant].function)
    if _RELATIVE.search(entry.text):
        return (
            heat,
            constant,
            constant * values / (100 if re.search("%|percent", entry.text) else 1),
        )
    if function:  # the error of a logarithm
        return heat, constant, constant * values * math.log(_BASES[function])
    if entry.unit or entry.power:
        unit = column(sheet, of_error, ["diffusivity"], laboratory=laboratory).unit
        inherited = size / _factor(sheet.headings[of_constant])
        size = _factor(entry) * (unit.size if unit else inherited)
    return heat, constant, values * size


def _places(sheet: Sheet) -> tuple[int, int, int | None]:
    """The columns of T, of D and of its error. An error of T is passed over."""
    line, entries = sheet.header_line or sheet.lines[0], dict(enumerate(sheet.headings))
    entries = {i: entry for i, entry in entries.items() if entry.role != "index"}
    errors = [i for i, entry in entries.items() if _ERROR.search(entry.text)]
    others = [i for i in entries if i not in errors]
    constants = [i for i in others if _is_diffusion(entries[i])]
    conductivities = [e.text for e in entries.values() if _CONDUCTIVITY.search(e.text)]
    if conductivities and not constants:
        raise sheet.error(
            line,
            f"{conductivities[0]!r} is a conductivity, which is not D; convert it with the density "
            "of carriers by the Nernst–Einstein relation, D = σ k_BT/(n q²)",
        )
    heats = [i for i in others if _is_temperature(entries[i])]
    # A table may give a quantity twice, as it is and as it is plotted.
    heats, constants = (
        [i for i in found if not entries[i].function] or found for found in (heats, constants)
    )
    if len(others) == 2:  # whatever has no known name is what is left, in the usual order
        heats = heats or [i for i in others if i not in constants][:1]
        constants = constants or [i for i in others if i not in heats]
    errors = [
        i
        for i in errors
        if not _OF_TEMPERATURE.search(entries[i].text)
        and not re.search(r"S ?/ ?c?m", entries[i].text)
    ]
    if len(heats) != 1 or len(constants) != 1 or len(errors) > 1:
        raise sheet.error(
            line, "the columns must be T and D, and perhaps a third whose name has the word 'error'"
        )
    return heats[0], constants[0], errors[0] if errors else None


def _is_temperature(entry: Heading) -> bool:
    return entry.role == "temperature" or bool(_SCALE_IN_NAME.fullmatch(entry.name))


def _is_diffusion(entry: Heading) -> bool:
    return entry.dimension == "diffusivity" or bool(_OF_DIFFUSION.search(entry.name))


def _factor(entry: Heading) -> float:
    """What a power of ten in a heading stands for.

    Authors write both 10⁹ D and D × 10⁻⁹ for the same column. D and 1/T are far below 1, so the
    power can only be there to make the numbers larger.
    """
    return float(10.0 ** -abs(entry.power))


def _temperatures(sheet: Sheet, place: int, laboratory: bool) -> tuple[Array, bool]:
    """The temperatures, and whether the file says what they are."""
    entry = sheet.headings[place]
    if entry.function:
        values = sheet.numbers(place)
        if values.min() <= 0:
            raise sheet.error(sheet.lines[values.argmin()], f"{entry.text!r} must be above zero")
        heat = 1 / (_factor(entry) * values)
        if entry.function == "1/kT" and laboratory:
            if not (energy := re.search("m?eV", entry.unit or "")):
                raise sheet.error(sheet.header_line, f"{entry.text!r} needs a unit, such as 1/eV")
            heat *= (1 if energy[0] == "meV" else 1e3) / BOLTZMANN
        elif laboratory and heat.max() < _COLDEST:
            raise sheet.error(
                sheet.header_line, f"{entry.text!r} looks like 1000/T; if it is, name it so"
            )
        return heat, True
    if not entry.unit and (scale := _SCALE_IN_NAME.fullmatch(entry.name)):
        sheet.headings[place] = entry._replace(unit=scale[1])
    read = column(sheet, place, ["temperature"], laboratory=laboratory)
    return read.unit.to_laboratory(read.values) if read.unit else read.values, bool(read.unit)


def _constants(sheet: Sheet, place: int, laboratory: bool) -> tuple[Array, float]:
    """D, and the size of the unit that it was given in."""
    read = column(sheet, place, ["diffusivity"], laboratory=laboratory)
    entry, values = read.heading, read.values
    if laboratory and not read.unit and re.search(r"[mAÅ]\W?[2²]", entry.text):
        raise sheet.error(
            sheet.header_line, f"the unit in {entry.text!r} is unknown; write it as in 'D (m²/s)'"
        )
    size = _factor(entry) * (read.unit.size if read.unit else 1)
    if entry.power:
        note(f"The numbers under {entry.text!r} were multiplied by {_factor(entry):g}.", sheet.path)
    if entry.function:
        sign = -1 if entry.text.startswith(("-", "−")) else 1
        values = _BASES[entry.function] ** np.clip(sign * values, -300, 300)
    return values * size, size


def _check_plausible(sheet: Sheet, heat: Array | None, constant: Array, entry: Heading) -> None:
    """Refuse columns that nothing describes, if their numbers cannot be T in K and D in cm²/s."""
    cause = ""
    if heat is not None and heat.max() < _COLDEST:
        cause = f"the first column looks like {'1000/T' if heat.min() > 0.05 else '1/T'}"
        if constant.min() > _COLDEST:
            cause = "T and D look swapped"
    elif constant.max() < 0:
        cause = "D is negative, so it looks like a logarithm"
    elif constant.max() > _FASTEST and not entry.unit:
        cause = f"D reaches {constant.max():.3g} cm²/s, so a unit or a power of ten is missing"
    if cause:
        raise sheet.error(
            sheet.header_line or sheet.lines[0],
            f"{cause}; name the columns in a header, such as 'T (K), D (cm²/s)' or "
            "'1000/T (1/K), log10 D (m²/s)'",
        )
