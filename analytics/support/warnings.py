"""Warnings for stretched approximations: how they are issued, collected and tied to rows."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .units.unit_system import quoted, spoken_units
from .validation import Array

_MOST_NAMED = 8  # stretches of rows in one sentence


class ValidityWarning(UserWarning):
    """A result was computed outside the range in which its approximations are known to hold."""


class Note(str):
    """A message that is no warning. The command prints it, and Python does not."""


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this package's warnings instead of issuing them. It is safe across threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Issue a `ValidityWarning` that points at the first caller outside this package."""
    if not message:
        return
    if (messages := _collector.get()) is not None:
        messages.append(message)
        return
    if isinstance(message, Note):
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("chaindrag."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ValidityWarning, stacklevel=level)


class RowWarning(str):
    """A warning about some of the speeds of a call. A plain text is about all of them."""

    speed: Array  #: in the user's units


def row_warning(
    word: str, energy: Array, speed: Array, where: NDArray[np.bool_], text: str
) -> RowWarning:
    """The `text` after its rows, as in "At the energy 260 meV (speed 2690 m/s) the ion…"."""
    return _about(f"{word} the {_rows_in_words(energy, speed, where)} {text}", speed[where])


class Reason(NamedTuple):
    """A cause to distrust some rows of a table. The last sentence of its text is the way out."""

    where: NDArray[np.bool_]
    text: str


def table_warning(model: str, energy: Array, speed: Array, reasons: Iterable[Reason]) -> str:
    """One warning for all the reasons, or "". In a table, each row is named once, by its first."""
    marked, sentences, remedies = np.zeros(speed.size, bool), [], []
    for where, text in reasons:
        if speed.size > 1 and not (where := where & ~marked).any():
            continue
        cause, _, remedy = text.rpartition(". ")
        lead = (
            "Also,"
            if speed.size == 1 and marked[0]
            else f"At the {_rows_in_words(energy, speed, where)}"
        )
        sentences.append(f"{lead} {cause[0].lower()}{cause[1:]}.")
        remedies.append(remedy)
        marked |= where
    if not sentences:
        return ""
    if not marked.all():
        sentences.append(f"Only at the {_rows_in_words(energy, speed, ~marked)} does {model} hold.")
    # Of the remedies that begin with the same clause, the first stands for all.
    kept = {one.rstrip(".").partition(",")[0]: one for one in remedies[::-1]}
    return _about(" ".join([*sentences, *kept.values()]), speed[marked])


def _about(text: str, speed: Array) -> RowWarning:
    message = RowWarning(text)
    speed *= spoken_units().factor("speed")  # the callers pass a copy
    speed.sort(kind="stable")
    message.speed = speed
    return message


def _rows_in_words(energy: Array, speed: Array, where: NDArray[np.bool_]) -> str:
    if (speed[1:] <= speed[:-1]).any():
        speed, first = np.unique(speed, return_index=True)
        energy, where = energy[first], where[first]
    stretches = _stretches(where)

    def listed(values: Array, dimension: str) -> str:
        return _listed([[quoted(values[i], dimension, 5) for i in rows] for rows in stretches])

    energies, speeds = (
        ("energy", "speed") if list(map(len, stretches)) == [1] else ("energies", "speeds")
    )
    return f"{energies} {listed(energy, 'energy')} ({speeds} {listed(speed, 'speed')})"


def warn_all(texts: Iterable[str]) -> None:
    """Give every one of these warnings."""
    for message in texts:
        warn(message)


def warn_of_rows(texts: Iterable[str], word: str, energy: Array, speed: Array) -> None:
    """The same for a table, in which a plain text gets the names of all the rows."""
    for text in texts:
        if speed.size > 1 and not isinstance(text, RowWarning):
            text = row_warning(
                word, energy, speed, np.ones(speed.size, bool), text[0].lower() + text[1:]
            )
        warn(text)


def warn_of_each(lead: str, names: Sequence[str], messages: Sequence[Sequence[str]]) -> None:
    """Give each warning of several calculations once, after the `names` of those that gave it."""
    rows: dict[str, NDArray[np.bool_]] = {}
    for row, given in enumerate(messages):
        for message in given:
            rows.setdefault(message, np.zeros(len(names), bool))[row] = True
    for message, where in rows.items():
        named = _listed([[names[i] for i in stretch] for stretch in _stretches(where)])
        warn(message if isinstance(message, Note) else f"{lead} {named}: {message}")


def any_warning(messages: Iterable[str]) -> bool:
    """Whether any of these is more than a note."""
    return any(not isinstance(message, Note) for message in messages)


def warned_rows(messages: Iterable[str], speed: Array) -> NDArray[np.bool_]:
    """Which of these speeds, in the user's units, any of the warnings is about."""
    marked = np.zeros(speed.shape, bool)
    for message in messages:
        if isinstance(message, RowWarning):  # a change of units may have rounded the speeds
            ends = np.searchsorted(message.speed, np.multiply.outer([1 - 1e-12, 1 + 1e-12], speed))
            marked |= ends[1] > ends[0]
        elif not isinstance(message, Note):
            marked[:] = True
    return marked


def _stretches(where: NDArray[np.bool_]) -> list[list[int]]:
    """Each marked row alone, or the first and the last of more than four that follow each other.

    Of too many, the last stretch spans all that are left.
    """
    padded = np.concatenate([[False], where, [False]])
    ends = (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2).tolist()
    if len(ends) > _MOST_NAMED:
        ends[_MOST_NAMED - 1 :] = [[ends[_MOST_NAMED - 1][0], ends[-1][1]]]
    return [
        stretch
        for start, stop in ends
        for stretch in (
            [[start, stop - 1]]
            if stop - start > 4
            else [[i] for i in range(start, stop) if where[i]]
        )
    ]


def _listed(stretches: list[list[str]]) -> str:
    *others, last = (" to ".join(stretch) for stretch in stretches)
    return f"{', '.join(others)} and {last}" if others else last
