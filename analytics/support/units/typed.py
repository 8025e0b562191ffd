"""Numbers as people type them, with or without a unit. Nothing is evaluated."""

import math
import re

from .table import Unit, find_unit

_SIGNS = str.maketrans(dict.fromkeys("−–‐‑﹣－", "-"))
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]+|\.)?|[.,][0-9]+)([eEdD][+-]?[0-9]+)?")


def to_number(text: str) -> float | None:
    """The value of a finite number with a point or a comma for its decimals, or else `None`."""
    text = text.strip().translate(_SIGNS)
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace(",", ".").replace("d", "e"))
    return value if math.isfinite(value) else None


def typed_number(name: str, text: str) -> float:
    """A number that a user has typed. NaN and infinity pass, for the range check to name."""
    if text.strip().lstrip("+-").lower() in ("nan", "inf", "infinity"):
        return math.nan if "nan" in text.lower() else math.copysign(math.inf, 0.5 - ("-" in text))
    value = None if "," in text else to_number(text)
    if value is None:
        raise ValueError(f"{name} must be a number, with a point for its decimals; got {text!r}")
    return value


def split_unit(text: str) -> tuple[str, str]:
    """The number that begins a text, and the unit that follows. Without both, the unit is empty."""
    match = _NUMBER.match(text := text.strip().translate(_SIGNS))
    return (match[0], text[match.end() :].strip()) if match else (text, "")


def typed_quantity(name: str, text: str) -> tuple[float, Unit | None]:
    """The number in a text such as "30 keV", and its unit if that is a known one."""
    number, symbol = split_unit(text)
    if re.match("(?i)a? ?mev", symbol) and not re.search("meV|M[eE][vV]", symbol):
        raise ValueError(f"the unit of {name} {text!r} is ambiguous; write meV or MeV")
    symbol = re.sub(r"(?<=[kMG]eV) ?/ ?A$", "/u", symbol)  # After a number, A counts nucleons.
    return typed_number(name, number), find_unit(symbol, None, large=True)
