"""Chemical formulas as people write them, and the signs that a text is a trade name instead."""

import re
from contextlib import suppress

from ..atoms.elements import Element, element_symbols, isotope, of_periodic_table
from ..support import limits
from ..support.warnings import InputWarning, warn

#: Each element of a formula, with its count.
Atoms = list[tuple[Element, float]]

_FORMULA = re.compile(r"[A-Z(][A-Za-z0-9.()\[\] ]*")
_TERM = re.compile(r"([A-Z][a-z]?)(?:\[([1-9]\d{0,2}\.\d+)\])?(\d{1,9}\.?\d*)?")
_DIGITS = "0123456789"
_SUBSCRIPTS, _SUPERSCRIPTS = (
    str.maketrans(raised, _DIGITS) for raised in ("₀₁₂₃₄₅₆₇₈₉", "⁰¹²³⁴⁵⁶⁷⁸⁹")
)
# The elements that a capital letter spells, from the least electronegative one to the most. Each
# has its lowest and its highest positive oxidation state, and its negative one.
_OXIDATION = {
    **{"K": (1, 1, 0), "Y": (2, 3, 0), "U": (3, 6, 0), "V": (2, 5, 0), "W": (2, 6, 0)},
    **{"B": (3, 3, -3), "P": (3, 5, -3), "H": (1, 1, -1), "C": (2, 4, -4), "S": (4, 6, -2)},
    **{"I": (1, 7, -1), "N": (1, 5, -3), "O": (2, 2, -2), "F": (0, 0, -1)},
}


def atoms_in(formula: str) -> Atoms:
    """The atoms of a formula, or none if it is no formula.

    It may have isotopes, as in "6LiF", "⁶LiF" or "Li[6]F", and parts, as in "CuSO4·5H2O".
    Between blanks, an element may have any mass in u, as in "Si[28.1] O2".
    """
    import periodictable

    terms = [_TERM.fullmatch(term) for term in formula.split()]
    if "." in formula and all(term and term[1] in element_symbols().values() for term in terms):
        return [
            (atom._replace(mass=float(term[2] or atom.mass)), float(term[3] or 1))
            for term in terms
            if term and (atom := isotope(term[1])) and float(term[3] or 1)
        ]
    if len(formula) > limits.FORMULA_LENGTH or formula.count("(") > 6:
        return []
    text = re.sub(r"([⁰¹²³⁴⁵⁶⁷⁸⁹]+)([A-Z][a-z]?)", r"\2[\1]", formula.translate(_SUBSCRIPTS))
    text = text.translate(_SUPERSCRIPTS)
    text = re.sub(r"^([A-Z][a-z]?)-(\d+)$", r"\1[\2]", text)
    text = re.sub(r"(^|\()(\d+)-?([A-Z][a-z]?)", r"\1\3[\2]", text)
    text = (
        re.sub(r"(\.(?=\d*[HD]2O$)| ?[·•⋅∙*] ?)(\d*\.?\d*)([A-Z][^·•⋅∙*]*)", r"(\3)\2", text)
        if _has_parts(text)
        else text
    )
    with suppress(Exception):  # The parser raises errors of its own.
        if _FORMULA.fullmatch(text):
            atoms = periodictable.formula(text).atoms
            return [(of_periodic_table(atom), count) for atom, count in atoms.items() if count]
    return []


def _has_parts(text: str) -> bool:
    return bool(re.search(r"[·•⋅∙*]|[A-Za-z)]\d*(?<![A-Za-z)]0)\.\d*[HD]2O$", text))


def written(atoms: Atoms) -> str:
    """The formula of these atoms."""
    return "".join(
        f"{atom.symbol}{f'[{atom.nucleons}]' * bool(atom.nucleons)}{f'{count:.4g}' * (count != 1)}"
        for atom, count in atoms
    )


def warn_if_doubtful(text: str, atoms: Atoms) -> None:
    """Warn of a text that was read as a formula, but is more likely to be something else."""
    taken = ", ".join(f"{count:g} {atom.name}" for atom, count in atoms)
    if re.search(r"\d\.\d+[HD]2O$", text) and _has_parts(text):
        cause = (
            f"{text!r} was taken for a hydrate with {taken}, and its point not for a decimal one"
        )
        warn(InputWarning, cause, "Write a raised dot, as in 'CuSO4·5H2O'.")
    elif sign := _sign_of_a_name(text.translate(_SUBSCRIPTS), atoms):
        warn(
            InputWarning,
            f"{text!r} was read as a chemical formula with {taken}, but {sign}, so it may be a "
            "trade name, a grade or a misprint",
            "Give the formula of the material. If this is the formula, put blanks between its "
            "elements.",
        )


def _sign_of_a_name(text: str, atoms: Atoms) -> str:
    """Why no chemist would write this formula, if there is a reason."""
    counts = {atom.symbol: count for atom, count in atoms}
    total, most = sum(counts.values()), max(counts.values())
    if not text.isalnum() or not text.isascii() or (len(atoms) == 1 and atoms[0][0].nucleons):
        return ""  # Blanks, brackets, decimals and isotopes are deliberate.
    if len(counts) == 1:
        return "it has one element with a count" if total > 2 or text.isalpha() else ""
    if re.search(r"[A-Za-z]0", text):
        return "a count begins with a zero"
    organic = re.match(r"\d*C\d*([HDFON]|Cl|Br)", text) and re.search(r"\d|^CH$|^C[ON]$", text)
    if organic or abs(total - 100) < 1:  # The second is in atomic per cent.
        return ""
    if most >= 100 or (atoms[0][1] == 1 and most >= 10 and "O" not in counts and "B" not in counts):
        return f"a count of {most:g} is unlikely"
    if text.isupper() and text.isalpha() and len(text) > 2 and not text.endswith("OH"):
        return "it is a row of capital letters"
    if text.isupper() and not _balances(counts):
        return "its valences do not balance"
    return ""


def _balances(counts: dict[str, float]) -> bool:
    """Whether the other elements can make up the charge of the most electronegative one."""
    *others, anion = sorted(counts, key=list(_OXIDATION).index)
    charge = -_OXIDATION[anion][2] * counts[anion]
    low, high = (sum(_OXIDATION[s][end] * counts[s] for s in others) for end in (0, 1))
    return low <= charge <= high or {"N", "H"} <= counts.keys() or counts == {"H": 2, "O": 2}
