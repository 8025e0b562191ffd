"""A table of measured diffusion constants."""

import re

from ...analytics.support.text import read_text
from ...analytics.support.validation import Array
from .column_units import column
from .formats import read_sheet

_ERROR = re.compile(r"err|sigma|σ|std|uncert|±|^[dδΔ]_?D\b", re.I)
_TRANSFORMED = re.compile(
    r"\b1(000)? ?/ ?\(?(k_?B? ?)?T\b|\b(log|ln|lg)(10)?[ _(]*D\b|\b10\^\S+", re.I
)


def read_measurements(path: str, laboratory: bool) -> tuple[Array, Array, Array | None]:
    """Temperatures, D at each, and its standard error if a third column is named as that.

    In a laboratory system they are in K and cm²/s, unless the header says otherwise.
    """
    if transformed := _TRANSFORMED.search(read_text(path)):
        raise ValueError(f"{path}: {transformed[0]!r} is not T or D itself; give those")
    sheet = read_sheet(path, 2, layouts=False)
    names = [heading.text for heading in sheet.headings]
    errors = [i for i, name in enumerate(names) if _ERROR.search(name)]
    places = [
        i for i, heading in enumerate(sheet.headings) if i not in errors and heading.role != "index"
    ]
    if len(places) != 2 or len(errors) > 1:
        raise sheet.error(
            sheet.header_line or sheet.lines[0],
            "the columns must be T and D, and perhaps a third whose name has the word 'error'",
        )
    if re.match(r"T\b|T_|temp", names[places[1]], re.I):
        places.reverse()
    heat = column(sheet, places[0], ["temperature"], laboratory=laboratory)
    constant = column(sheet, places[1], ["diffusivity"], laboratory=laboratory)
    size, spread = constant.unit.size if constant.unit else 1, None
    if errors:
        error = column(sheet, errors[0], ["diffusivity"], laboratory=laboratory)
        spread = error.values * (error.unit.size if error.unit else size)
    return (
        heat.unit.to_laboratory(heat.values) if heat.unit else heat.values,
        constant.values * size,
        spread,
    )
