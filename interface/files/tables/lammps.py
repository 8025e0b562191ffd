"""LAMMPS's pair tables: their sections, and the distances that their parameters prescribe."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....analytics.support.units.typed import to_number
from ....analytics.support.warnings import note
from .header import heading
from .reader import parse_sheet
from .sheet import COMMENT, Sheet

_PARAMETERS = re.compile(r"N\s+(\d{1,9})((?:\s+(?:R|RSQ|BITMAP|FP|FPRIME)\s+\S+\s+\S+)*)")


def lammps_sheet(path: str, text: str, section: str | None) -> Sheet | None:
    """One section of such a file, or `None` if it is another kind of file."""
    lines = text.split("\n")
    bare = {i: words for i, line in enumerate(lines) if (words := COMMENT.sub("", line).strip())}
    order = list(bare)
    # A section begins with its keyword, and the next line has its parameters.
    starts = {
        keyword: match
        for keyword, following in pairwise(order)
        if (match := _PARAMETERS.fullmatch(bare[following]))
    }
    names = [bare[i].split()[0] for i in starts]
    if section is not None and section not in names:
        known = f"its sections are {', '.join(names):.200}" if names else "it has none"
        raise ValueError(f"{path}: there is no section {section!r}; {known}")
    if not starts:
        return None
    if section is None and len(starts) > 1:
        raise ValueError(
            f"{path}: it has the sections {', '.join(names):.200}; name one with section= "
            "(--section)"
        )
    bounds = [*starts, len(lines)]
    number = names.index(section) if section else 0
    first, last = bounds[number : number + 2]
    kept = (line if i < bounds[0] or first <= i < last else "" for i, line in enumerate(lines))
    sheet = parse_sheet(path, "\n".join(kept), 2, False)
    if sheet.values.shape[1] not in (3, 4):
        return sheet
    if not any(entry.unit for entry in sheet.headings):  # a remark may look like a header
        headings = map(heading, ("index", "r", "energy", "force")[: sheet.values.shape[1]])
        sheet = replace(sheet, headings=list(headings), header_line=0)
    return _with_prescribed_distances(sheet, starts[first], order[order.index(first) + 1] + 1)


def _with_prescribed_distances(sheet: Sheet, parameters: re.Match[str], line: int) -> Sheet:
    """With R or RSQ, LAMMPS ignores the column of distances, and spaces them evenly in r or r²."""
    spacing = re.search(r"\b(R|RSQ|BITMAP)\s+(\S+)\s+(\S+)", parameters[2])
    if not spacing:
        return sheet
    low, high, count = to_number(spacing[2]), to_number(spacing[3]), int(parameters[1])
    if spacing[1] == "BITMAP":
        raise sheet.error(line, "a BITMAP table is not read; write one with R or RSQ")
    if low is None or high is None or not 0 <= low < high < 1e6:
        raise sheet.error(line, f"{spacing[1]} must be followed by two rising distances")
    if count != len(sheet.lines):
        raise sheet.error(line, f"N is {count}, but there are {len(sheet.lines)} rows")
    power, values = 2 if spacing[1] == "RSQ" else 1, sheet.values.copy()
    distances = np.linspace(low**power, high**power, count) ** (1 / power)
    if np.abs(distances - values[:, 1]).max() > 1e-5 * high:
        note(f"Its distances are those that {spacing[1]} prescribes, as in LAMMPS.", sheet.path)
        values[:, 1] = distances
    return replace(sheet, values=values)
