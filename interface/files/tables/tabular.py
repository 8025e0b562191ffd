"""Potentials, hops and speeds from files, in the units of the system that they are for."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from ....analytics import HopFit, Potential, TabulatedPotential, fit_hop
from ....analytics.support.units.table import EXAMPLES, find_unit, size_of
from ....analytics.support.validation import Array
from ....analytics.support.warnings import InputWarning, collected_warnings, warn, warn_all
from .column_units import Column, check_plausible, column
from .columns import Picks, choose
from .formats import counts_rows, read_sheet
from .sheet import Sheet
from .wanted_units import WantedUnits

Result = TypeVar("Result")
# No migration barrier is higher than this many meV. A hop that seems to be has the wrong unit.
_HIGHEST_BARRIER = 2e4
# A coordinate with one of these names is a length, even if it happens to count the rows.
_PLAINLY_A_LENGTH = re.compile(r"dist|pos|[rz]$", re.I)


def read_potential(path: str, pick: Picks, target: WantedUnits) -> Potential:
    """A table of x and Φ."""
    sheet, x, energy = _two_columns(path, pick, target)
    if target.laboratory:
        check_plausible(sheet, x, "length")
    # It is fitted in the file's own units, so that every message quotes the numbers in the file.
    table = about(path, lambda: TabulatedPotential(x.values, energy.values))
    return table._reduced(1 / target.length(x), 1 / target.energy(energy), "meV")


def read_pair_columns(
    path: str, pick: Picks, units: Sequence[str], section: str | None
) -> tuple[Array, Array, bool]:
    """A pair potential's distances in Å and energies in meV, and whether the meV are a guess."""
    target = WantedUnits(True, "meV", units)
    sheet, r, energy = _two_columns(path, pick, target, energy_spans_a_hop=False, section=section)
    check_plausible(sheet, r, "length")
    return r.values * target.length(r), energy.values * target.energy(energy), energy.unit is None


def read_hop(
    path: str, pick: Picks, target: WantedUnits, spacing: float | None, **options: Any
) -> HopFit:
    """The energy along one hop, fitted. A path with no length of its own gets the `spacing`."""
    sheet, s, energy = _two_columns(path, pick, target)
    distance, heights = s.values * target.length(s), energy.values * target.energy(energy)
    if "spline" in sheet.format:  # the images themselves, and not the curve through them
        images = sheet.values[:, 0] % 1 == 0
        distance, heights = (
            (distance[images], heights[images]) if images.sum() > 4 else (distance, heights)
        )
    fraction = (distance.min(), distance.max()) in ((0, 1), (0, 100))
    numbered = s.heading.role == "index" and bool(s.heading.name)
    if target.laboratory and counts_rows(np.sort(distance)) and not (s.unit or numbered):
        nameless = s.heading.name in ("?", "x", "s", "d") and spacing is None
        numbered = not nameless and not _PLAINLY_A_LENGTH.match(s.heading.name)
        if not numbered:
            warn(
                InputWarning,
                "the coordinate goes up in whole steps, and was read in Å",
                "If it counts images, name it 'image' and give the spacing.",
                path,
            )
    if s.unit is None and (fraction or numbered):
        if spacing is None:
            raise sheet.error(
                sheet.header_line or sheet.lines[0],
                "the path's coordinate counts images or is a fraction, so it does not give the "
                "length of the hop; give the spacing, or a unit in the header",
            )
        distance = distance * (spacing / (np.ptp(distance) or 1))
    elif target.laboratory:
        check_plausible(sheet, s, "length")
    if target.laboratory and np.ptp(heights) * size_of(target.energy_unit) > _HIGHEST_BARRIER:
        warn(
            InputWarning,
            f"no solid has a barrier of {np.ptp(heights):.3g} {target.energy_unit}",
            "Check the unit.",
            path,
        )
    return about(path, lambda: fit_hop(distance, heights, **options))


def read_speeds(path: str, pick: str | None, target: WantedUnits) -> tuple[str, Array]:
    """Whether the file holds the "speed" or the kinetic "energy", and its values, sorted."""
    sheet = read_sheet(path, 1, picked=pick is not None)
    (index,) = choose(sheet, 1, None if pick is None else [pick])
    role = sheet.headings[index].role
    if pick is None and np.all(np.diff(sheet.values[:, index]) == 1) and len(sheet.lines) > 1:
        _refuse_index(sheet, index, "speeds")
    named = {"speed": ["speed"], "v": ["speed"], "energy": ["energy"]}
    read = column(
        sheet, index, named.get(role or "", ["speed", "energy"]), laboratory=target.laboratory
    )
    if sheet.starts_with_column_numbers:
        raise sheet.error(sheet.lines[0], _NUMBERS_AS_HEADER)
    if np.any(read.values <= 0):
        first = int(np.argmax(read.values <= 0))
        raise sheet.error(
            sheet.lines[first], f"a speed or energy must be positive; got {read.values[first]:g}"
        )
    values = np.sort(read.values)
    if "energy" not in (role, read.unit and read.unit.dimension):
        return "speed", values * (read.unit.size if read.unit else 1)
    return "energy", values * (target.energy(read) if read.unit else 1)  # else as for --energy


_NUMBERS_AS_HEADER = (
    "this looks like a header of numbers, which pandas writes for columns without names; remove "
    "the line, or name the columns"
)


def _two_columns(
    path: str,
    pick: Picks,
    target: WantedUnits,
    energy_spans_a_hop: bool = True,
    section: str | None = None,
) -> tuple[Sheet, Column, Column]:
    kinds = [unit and unit.dimension for unit in map(find_unit, target.stated)]
    if not set(kinds) <= {"length", "energy"} or len(set(kinds)) < len(kinds):
        raise ValueError(
            f"units takes a length ({EXAMPLES['length']}), an energy ({EXAMPLES['energy']}) or one "
            f"of each; got {' '.join(target.stated)!r}"
        )
    sheet = read_sheet(path, 2, picked=bool(pick), section=section)
    first, second = choose(sheet, 2, pick)
    if sheet.headings[second].role == "force" and not pick:
        text = sheet.headings[second].text
        raise sheet.error(sheet.header_line, f"{text!r} is a force, but the energy is needed")
    if not pick:
        _refuse_index(sheet, second, "energies")
    counted = sheet.headings[first].role == "index" and sheet.headings[first].name
    x, energy = (
        column(
            sheet,
            index,
            [kind],
            laboratory=target.laboratory,
            stated=target.stated,
            profile=profile,
        )
        for index, kind, profile in (
            (first, "length", True),
            (second, "energy", energy_spans_a_hop),
        )
    )
    x = x._replace(unit=None) if counted and not x.heading.unit else x
    if target.laboratory and energy_spans_a_hop:
        check_plausible(sheet, energy, "energy")
    # Φ(0) = 1 is a proper first row, unless the rows after it contradict it.
    if sheet.starts_with_column_numbers and x.values.size > 2:
        jump = abs(energy.values[1] - 1) > np.ptp(energy.values[1:]) / 2
        if x.values[1] <= 0 or (jump and abs(energy.values[1]) > 2):
            raise sheet.error(sheet.lines[0], _NUMBERS_AS_HEADER)
    return sheet, x, energy


def _refuse_index(sheet: Sheet, index: int, wanted: str) -> None:
    heading = sheet.headings[index]
    if heading.role == "index" and heading.name:
        cause = f"{heading.text!r} counts rows, and no column has the {wanted}"
        raise sheet.error(sheet.header_line, cause)


def about(path: str, fit: Callable[[], Result]) -> Result:
    """Run a fit, and put the file's name before its errors, warnings and notes."""
    try:
        with collected_warnings() as messages:
            result = fit()
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    warn_all(caveat.within(path) for caveat in messages)
    return result
