"""What the header of a table says: each column's name, its role and its unit."""

import re
from typing import NamedTuple

from ....analytics.support.units.table import TABULATED, Unit, find_unit

# The first that matches the start of a name is its role. "v" is a potential or a speed.
_ROLES = {
    "index": r"(index|idx|i|n|nr|no|id|row|step|images?|img|bead|replica|frame|unnamed: ?\d+|#|)$"
    r"|image\b",
    "temperature": r"(t|temp|temperature)\b|temp[ck]$",
    "force": r"(f|fx|fr|forces?|gradient|grad|derivative|slope|-?d\w+ ?/ ?d\w+)\b",
    "length": r"(x|r|s|d|z|rc|pos|position|dist|distance|separation|radius|path|arc|coordinate"
    r"|(reaction|rxn).?coord\w*)\b",
    "speed": r"((launch|initial|ion) )?(speeds?|velocity|velocities)\b",
    "v": r"v0?\b",
    "energy": r"([δd]?e|u|phi|[φϕ]|pe|ke|ek|ekin|epot|etot|energies|potential|(\w+ )?energy"
    r"|(rel\.?|relative|total) e)\b",
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–", "0123456789-+--")
_POWER = re.compile(
    r"(?:(?<![a-z])x|[×*·])? ?(?<![\d.])"
    r"(?:(?:10 ?(?:\^|\*\*)|1e|10(?=[-−–]\d))(?:[{(] ?(?P<a>[-−–+]?\d+) ?[})]|(?P<b>[-−–+]?\d+))"
    r"|10(?P<c>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|1(?P<zeros>000+)(?![\d.])) ?[×*·]?",
    re.I,
)
_LOGARITHM = re.compile(
    r"(?<![a-z])(ln|log_?e(?![a-z])|lg|log ?_?(?:10|₁₀|\{10\})?)[ _]*(?=[(\[D])", re.I
)
_RECIPROCAL = re.compile(
    r"^[( ]*(?:1?[ _]?(?:K ?)?(?:/|over)[ _]?\(?(?P<k>k_?B? ?\*? ?)?T(?:emp[a-z]*)?"
    r"|(?:inv|inverse|reciprocal)[ _]?T(?:emp[a-z]*)?|T ?(?:\^-1|⁻¹))(?![a-z])",
    re.I,
)
_BRACKETED = re.compile(r"(.*?)\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])\s*")
_LEADING = re.compile(
    r"log|log10|ln|lg|rel\.?|relative|total|diff\.?|delta", re.I
)  # these need a name after them
_ARGUMENTS = ("x", "r", "s", "z", "d")  # V(x) is a function, not a V in units of x


class Heading(NamedTuple):
    """One column's entry in the header."""

    text: str
    name: str
    unit: str | None  #: as it is written, which may be no known unit
    #: What was done to the quantity: "log10", "ln", "1/T" or "1/kT", and a power of ten.
    function: str = ""
    power: int = 0

    @property
    def role(self) -> str | None:
        """What the column holds, judging by its name alone."""
        words = re.sub(r"[_\s]+", " ", self.name.lower())
        return next((role for role, pattern in _ROLES.items() if re.match(pattern, words)), None)

    @property
    def dimension(self) -> str | None:
        """What the column holds, judging by its unit alone."""
        unit = _unit(self.unit) if self.unit else None
        return unit.dimension if unit else None


BLANK = Heading("", "?", None)  #: for a column that has no header


def _unit(text: str) -> Unit | None:
    return find_unit(text, (*TABULATED, "diffusivity"))


def heading(text: str) -> Heading:
    """Split an entry such as ``r (nm)``, ``energy_eV``, ``1000/T`` or ``log(D/cm² s⁻¹)``."""
    text = rest = text.strip()
    power, function = 0, ""
    if found := _POWER.search(rest):
        exponent = found["a"] or found["b"] or found["c"] or str(len(found["zeros"]))
        power, rest = int(exponent.translate(_RAISED)), rest.replace(found[0], " ", 1).strip(" _")
    if found := _RECIPROCAL.match(rest):
        unit = rest[found.end() :].strip(" ()[]/_") or None
        return Heading(text, "T", unit, "1/kT" if found["k"] else "1/T", power)
    if found := _LOGARITHM.search(rest):
        function = "ln" if found[1].lower() == "ln" or found[1].endswith("e") else "log10"
        before, rest = rest[: found.start()], rest[found.end() :]
        rest = before + re.sub(r"^\(([^()]*(?:\([^()]*\))?)\)|^\[(.*)\]", r"\1\2", rest)
    plain = _named(rest)
    # Only measured diffusion comes so. Elsewhere such a heading keeps its unknown unit.
    if (function or power) and (
        plain.dimension == "diffusivity" or re.search(r"\b[dδΔ]?D|(?i:diff|err)", rest)
    ):
        return plain._replace(text=text, function=function, power=power)
    return _named(text)


def _named(text: str) -> Heading:
    """The name and the unit."""
    if (match := _BRACKETED.fullmatch(text)) and not re.search(r"[\^/] ?$", match[1].rstrip("/ ")):
        name, unit = (
            match[1].rstrip("/ "),
            re.sub(r"^in ", "", (match[2] or match[3] or "").strip()),
        )
        if unit.lower() in _ARGUMENTS or not unit:
            return Heading(text, name, None)
        # A title may end in brackets too, but it is longer than a name.
        titled = " " in name and Heading(text, name, None).role is None and not _unit(unit)
        return Heading(text, name or "?", None if titled else unit)
    for mark in re.finditer(r" in |[_/, ]+", text):
        name, unit = text[: mark.start()].strip(), text[mark.end() :].strip()
        spelt = unit.replace("_per_", "/")
        known = next((u for u in (spelt, spelt.replace("_", "/")) if _unit(u)), None)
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
            word[0] in "([/" or word == "in" or (_unit(word) and len(word) > 1) or word in "Å\u212b"
        )
        last = entries[-1] if entries else ""
        leads = last.endswith(("/", " in")) or _LEADING.fullmatch(last) or _POWER.fullmatch(last)
        if entries and (is_unit or leads):
            entries[-1] += f" {word}"
        else:
            entries.append(word)
    return entries


def only_units(cells: list[str]) -> bool:
    """Whether these cells are a line of units, as some programs write below the names."""
    units = [_unit(cell) for cell in cells if cell]
    return (
        any(unit and unit.dimension for unit in units)
        and sum(map(bool, units)) > len(units) / 2 - 0.5
    )
