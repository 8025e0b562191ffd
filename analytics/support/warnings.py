"""Warnings as records: their kinds, and how they are issued, collected and tied to rows."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .context import Setting
from .rows import Rows, listed, rows_in_words, stretches
from .units.unit_system import spoken_units
from .validation import Array


class ValidityWarning(UserWarning):
    """A result may be wrong. Each warning is of one subclass, which can be silenced alone."""


class ApproximationWarning(ValidityWarning):
    """An approximation of the theory is stretched, or a model does not suit the question."""


class ConvergenceWarning(ValidityWarning):
    """A sample is too small, a search or a walk was cut short, or a number is poorly resolved."""


class ExtrapolationWarning(ValidityWarning):
    """A table, a fit or a calibration is used beyond what it covers."""


class InputWarning(ValidityWarning):
    """The input is doubtful, or had to be read in a way that it does not itself settle."""


class MissingPhysicsWarning(ValidityWarning):
    """An effect that is left out matters here, such as damage or nuclear reactions."""


class QuantumWarning(MissingPhysicsWarning):
    """The ion is treated as classical where that is wrong."""


@dataclass(frozen=True)
class Caveat:
    """One warning, or one note. ``str`` puts it into words."""

    kind: type[ValidityWarning] | None  #: A note has none. The command prints it, and Python not.
    cause: str  #: As it would stand in the middle of a sentence, without the last full stop.
    way_out: str = ""  #: Whole sentences.
    rows: Rows | None = None  #: The rows that it is about, unless it is about all.
    source: str = ""  #: The file or the point of a sweep that it comes from, with a colon.
    told: bool = False  #: Whether the user has heard it already, so that it is only to be kept.

    def __str__(self) -> str:
        text = f"{self.rows.words} {self.cause}".lstrip() if self.rows else self.cause
        return f"{self.source}{text[0].upper()}{text[1:]}. {self.way_out}".rstrip()

    def at(self, word: str, energy: Array, speed: Array, where: NDArray[np.bool_]) -> "Caveat":
        """The same for some rows, as in "At the energy 260 meV (speed 2690 m/s) the ion…"."""
        words = f"{word} the {rows_in_words(energy, speed, where)[True]}"
        return replace(self, rows=Rows(words, speed[where] * spoken_units().factor("speed")))

    def within(self, source: str) -> "Caveat":
        """The same, said of a file or of one point of a sweep."""
        return replace(self, source=f"{source}: {self.source}")


_collector: ContextVar[list[Caveat] | None] = ContextVar("collector", default=None)


def collected_warnings() -> Setting[list[Caveat]]:
    """Gather this package's warnings instead of issuing them. It is safe across threads."""
    return Setting(_collector, [])


def warn_all(caveats: Iterable[Caveat]) -> None:
    """Issue these warnings, each pointing at the first caller outside this package."""
    for caveat in caveats:
        if (collector := _collector.get()) is not None:
            collector.append(caveat)
        else:
            _issue(caveat)


def announce(caveat: Caveat) -> None:
    """Issue a warning at once, because it is of no use when the work is done."""
    _issue(caveat)
    warn_all([replace(caveat, told=True)])


def _issue(caveat: Caveat) -> None:
    if caveat.kind and not caveat.told:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("chaindrag."):
            frame, level = frame.f_back, level + 1
        warnings.warn(str(caveat), caveat.kind, stacklevel=level)


def warn(kind: type[ValidityWarning], cause: str, way_out: str, source: object = None) -> None:
    """Issue one warning, which may come from a file."""
    warn_all([Caveat(kind, cause, way_out, source=f"{source}: " if source else "")])


def note(text: str, source: object = None) -> None:
    """Say something that is no warning, in whole sentences."""
    if text:
        warn_all([Caveat(None, text.removesuffix("."), source=f"{source}: " if source else "")])


def warn_of_rows(caveats: Iterable[Caveat], word: str, energy: Array, speed: Array) -> None:
    """Issue the warnings of a table. One that is about all of several rows names them."""
    every = np.ones(speed.size, bool)
    warn_all(
        c.at(word, energy, speed, every) if speed.size > 1 and not c.rows else c for c in caveats
    )


def warn_of_each(lead: str, names: Sequence[str], given: Sequence[Sequence[Caveat]]) -> None:
    """Give each warning of several calculations once, after the `names` of those that gave it."""
    rows: dict[Caveat, NDArray[np.bool_]] = {}
    for row, caveats in enumerate(given):
        for caveat in caveats:
            rows.setdefault(caveat, np.zeros(len(names), bool))[row] = True
    for caveat, where in rows.items():
        named = listed(stretches(where)[True], names.__getitem__)
        warn_all([caveat.within(f"{lead} {named}") if caveat.kind else caveat])


class Reason(NamedTuple):
    """A cause to distrust some rows of a table."""

    where: NDArray[np.bool_] | slice
    cause: str
    way_out: str


def table_warning(model: str, energy: Array, speed: Array, reasons: Sequence[Reason]) -> Caveat:
    """One warning for all the reasons why a model is stretched.

    A table names each row once, under the first reason that applies to it, and then the rows at
    which the `model` holds. A single row gets all of its reasons.
    """
    first = np.zeros(speed.size, np.int8)  # each row's reason, counted from 1, or else 0
    for number in range(len(reasons), 0, -1):
        first[reasons[number - 1].where] = number
    rows, causes, ways_out = rows_in_words(energy, speed, first), [], []
    for number, (_, cause, way_out) in enumerate(reasons, 1):
        if number in rows or speed.size == 1:
            causes.append(f"At the {rows[number]} {cause}" if number in rows else f"Also, {cause}")
            ways_out.append(way_out)
    if 0 in rows:
        causes.append(f"Only at the {rows[0]} does {model} hold")
    warned = Rows("", speed[first > 0] * spoken_units().factor("speed"))
    distinct = dict.fromkeys(ways_out)  # and of two that begin alike, the longer one says it all
    way_out = " ".join(
        a for a in distinct if not any(a != b and b.startswith(a.rstrip(".")) for b in distinct)
    )
    return Caveat(ApproximationWarning, ". ".join(causes), way_out, warned)


def any_warning(caveats: Iterable[Caveat]) -> bool:
    """Whether any of these is more than a note."""
    return any(caveat.kind for caveat in caveats)


def in_text(caveats: Iterable[Caveat]) -> tuple[str, ...]:
    """The words of each distinct warning, without the notes."""
    return tuple(dict.fromkeys(str(caveat) for caveat in caveats if caveat.kind))


def warned_rows(caveats: Iterable[Caveat], speed: Array) -> NDArray[np.bool_]:
    """Which of these speeds, in the user's units, any of the warnings is about."""
    marked = np.zeros(speed.shape, bool)
    for caveat in caveats:
        if caveat.kind:
            marked |= caveat.rows.among(speed) if caveat.rows else True
    return marked
