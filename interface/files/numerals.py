"""Numbers and grids of numbers as people type them. Nothing is evaluated."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ...analytics.support import limits
from ...analytics.support.units.typed import split_unit, typed_number
from ...analytics.support.validation import Array, within


def fraction(name: str, text: str) -> float:
    """A number, or a ratio of two such as 5/8."""
    top, bottom = (
        typed_number(name, part) for part in (text if "/" in text else f"{text}/1").split("/", 1)
    )
    return top / bottom if bottom else math.nan


def quantity(name: str, text: str) -> float | str:
    """A plain number or, if it ends in a unit, the text itself, which the library reads."""
    return text if split_unit(text)[1] else typed_number(name, text)


def parse_grid(
    name: str, words: Iterable[str], convert: Callable[[str], float] | None = None
) -> Array:
    """Numbers from words that are each a number, ``START:STOP:COUNT`` or ``START:STOP:COUNT:log``.

    A number may end in a unit if there is a function to `convert` such a text.

    Examples
    --------
    >>> parse_grid("speed", ["5", "10:30:3", "100:10000:3:log"]).round(9).tolist()
    [5.0, 10.0, 20.0, 30.0, 100.0, 1000.0, 10000.0]
    """

    def number(text: str) -> float:
        return convert(text) if convert and split_unit(text)[1] else typed_number(name, text)

    parts, total = [np.empty(0)], 0
    for word in words:
        fields = word.split(":")
        if len(fields) == 1:
            parts.append(np.array([number(word)]))
            continue
        kind = fields[3].strip().lower() if len(fields) == 4 else "lin"
        if len(fields) not in (3, 4) or kind not in ("lin", "log"):
            raise ValueError(
                f"a grid of {name} is START:STOP:COUNT or START:STOP:COUNT:log; got {word!r}"
            )
        start, stop = map(number, fields[:2])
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
