"""What the header of a table says: each column's name, its role and its unit."""

import re
from typing import NamedTuple

from ...analytics.support.units.table import find_unit

# The first that matches the start of a name is its role. "v" is a potential or a speed.
_ROLES = {
    "index": r"(index|idx|i|n|nr|no|id|row|step|images?|img|bead|replica|frame|unnamed: ?\d+|#|)$"
    r"|image\b",
    "force": r"(f|fx|fr|forces?|gradient|grad|derivative|slope|-?d\w+ ?/ ?d\w+)\b",
    "length": r"(x|r|s|d|z|rc|pos|position|dist|distance|separation|radius|path|arc|coordinate"
    r"|(reaction|rxn).?coord\w*)\b",
    "speed": r"((launch|initial|ion) )?(speeds?|velocity|velocities)\b",
    "v": r"v0?\b",
    "energy": r"([δd]?e|u|phi|[φϕ]|pe|ke|ek|ekin|epot|etot|energies|potential|(\w+ )?energy)\b",
}
_BRACKETED = re.compile(r"(.*?)\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])\s*")
_ARGUMENTS = ("x", "r", "s", "z", "d")  # V(x) is a function, not a V in units of x


class Heading(NamedTuple):
    """One column's entry in the header."""

    text: str
    name: str
    unit: str | None  #: as it is written, which may be no known unit

    @property
    def role(self) -> str | None:
        """What the column holds, judging by its name alone."""
        words = re.sub(r"[_\s]+", " ", self.name.lower())
        return next((role for role, pattern in _ROLES.items() if re.match(pattern, words)), None)

    @property
    def dimension(self) -> str | None:
        """What the column holds, judging by its unit alone."""
        unit = find_unit(self.unit) if self.unit else None
        return unit.dimension if unit else None


BLANK = Heading("", "?", None)  #: for a column that has no header


def heading(text: str) -> Heading:
    """Split an entry such as ``r (nm)``, ``E [eV]``, ``v/(m/s)`` or ``energy_eV``."""
    text = text.strip()
    if (match := _BRACKETED.fullmatch(text)) and not re.search(r"[\^/] ?$", match[1].rstrip("/ ")):
        name, unit = (
            match[1].rstrip("/ "),
            re.sub(r"^in ", "", (match[2] or match[3] or "").strip()),
        )
        if unit.lower() in _ARGUMENTS or not unit:
            return Heading(text, name, None)
        # A title may end in brackets too, but it is longer than a name.
        titled = " " in name and Heading(text, name, None).role is None and not find_unit(unit)
        return Heading(text, name or "?", None if titled else unit)
    for mark in re.finditer(r" in |[_/, ]+", text):
        name, unit = text[: mark.start()].strip(), text[mark.end() :].strip()
        spelt = unit.replace("_per_", "/")
        known = next((u for u in (spelt, spelt.replace("_", "/")) if find_unit(u)), None)
        after_slash = "/" in mark[0] or mark[0] == " in "
        # A lone letter or digit after a name is more often a label than a unit.
        if known and name and (after_slash or len(known) > 1 or known in "AÅ\u212b"):
            return Heading(text, name, known)
        if (
            after_slash
            and name
            and Heading(text, name, None).role
            and Heading(text, text, None).role != "force"
        ):
            return Heading(text, name, unit)
    return Heading(text, text, None)


def spaced_entries(text: str) -> list[str]:
    """The entries of a header whose columns are set apart by blanks, each with its unit."""
    entries: list[str] = []
    for word in re.findall(r"(?:\([^()]*\)|\[[^\[\]]*\]|\S)+", text):
        is_unit = (
            word[0] in "([/"
            or word == "in"
            or (find_unit(word) and len(word) > 1)
            or word in "Å\u212b"
        )
        if entries and (is_unit or entries[-1].endswith(("/", " in"))):
            entries[-1] += f" {word}"
        else:
            entries.append(word)
    return entries


def only_units(cells: list[str]) -> bool:
    """Whether these cells are a line of units, as some programs write below the names."""
    units = [find_unit(cell) for cell in cells if cell]
    return (
        any(unit and unit.dimension for unit in units)
        and sum(map(bool, units)) > len(units) / 2 - 0.5
    )
