"""Numbers and grids of numbers as people type them. Nothing is evaluated."""

import math
import re
from collections.abc import Iterable

import numpy as np

from ...analytics.support import limits
from ...analytics.support.units.table import find_unit
from ...analytics.support.validation import Array, within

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
    """A number from the command line. NaN and infinity pass, for the range check to name."""
    if text.strip().lstrip("+-").lower() in ("nan", "inf", "infinity"):
        return math.nan if "nan" in text.lower() else math.copysign(math.inf, 0.5 - ("-" in text))
    value = None if "," in text else to_number(text)
    if value is None:
        raise ValueError(f"{name} must be a number, with a point for its decimals; got {text!r}")
    return value


def fraction(name: str, text: str) -> float:
    """A number, or a ratio of two such as 5/8."""
    top, bottom = (
        typed_number(name, part) for part in (text if "/" in text else f"{text}/1").split("/", 1)
    )
    return top / bottom if bottom else math.nan


def with_unit(name: str, text: str, unit: str, mass: float | None = None) -> float:
    """A number in this `unit`, from text that may end in another, such as "30keV".

    With the ion's `mass` in u, an energy may also be given for each u.
    """
    match = _NUMBER.match(text := text.strip().translate(_SIGNS))
    if not (match and unit and (given := text[match.end() :].strip())):
        return typed_number(name, text)
    wanted = find_unit(unit, None, large=True)
    assert wanted
    per_u = ["energy per u"] if mass and wanted.dimension == "energy" else []
    found = find_unit(given, [str(wanted.dimension), *per_u], large=True)
    if not (found and found.dimension):
        raise ValueError(
            f"{name} must be a number, which may end in a unit of {wanted.dimension}; got {text!r}"
        )
    if given.lower().startswith("mev") and not given.startswith(("meV", "MeV")):
        raise ValueError(f"the unit of {name} {text!r} is ambiguous; write meV or MeV")
    size = found.size * (mass or 1 if found.dimension in per_u else 1)
    return float(f"{typed_number(name, match[0]) * size / wanted.size:.15g}")


def parse_grid(name: str, words: Iterable[str], unit: str = "", mass: float | None = None) -> Array:
    """Numbers from words that are each a number, ``START:STOP:COUNT`` or ``START:STOP:COUNT:log``.

    Given a `unit`, each number may end in another, as `with_unit` says.

    Examples
    --------
    >>> parse_grid("speed", ["5", "10:30:3", "100:10000:3:log"]).round(9).tolist()
    [5.0, 10.0, 20.0, 30.0, 100.0, 1000.0, 10000.0]
    """
    parts, total = [np.empty(0)], 0
    for word in words:
        fields = word.split(":")
        if len(fields) == 1:
            parts.append(np.array([with_unit(name, word, unit, mass)]))
            continue
        kind = fields[3].strip().lower() if len(fields) == 4 else "lin"
        if len(fields) not in (3, 4) or kind not in ("lin", "log"):
            raise ValueError(
                f"a grid of {name} is START:STOP:COUNT or START:STOP:COUNT:log; got {word!r}"
            )
        start, stop = (with_unit(name, field, unit, mass) for field in fields[:2])
        count = typed_number(name, fields[2])
        if not (count >= 1 and count.is_integer()) or (count == 1 and start != stop):
            raise ValueError(f"the COUNT of {name} grid {word!r} must be a whole number from 2 up")
        if not (abs(start) < 1e300 and abs(stop) < 1e300):
            raise ValueError(f"the ends of {name} grid {word!r} must be finite")
        if kind == "log" and not (start > 0 and stop > 0):
            raise ValueError(f"the ends of logarithmic {name} grid {word!r} must be positive")
        total += int(count)
        within(f"the points of the {name} grid", min(total, 1e300), limits.GRID_POINTS)
        parts.append((np.geomspace if kind == "log" else np.linspace)(start, stop, int(count)))
    return np.concatenate(parts)
