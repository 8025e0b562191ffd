"""Warnings for stretched approximations: how they are issued, collected and tied to rows."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .units.unit_system import spoken_units
from .validation import Array

_MOST_NAMED = 10  # stretches of rows in one sentence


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
    rows = _rows_in_words(energy, speed, where)[True]
    return _about(f"{word} the {rows} {text}", speed[where])


class Reason(NamedTuple):
    """A cause to distrust some rows of a table. The last sentence of its text is the way out."""

    where: NDArray[np.bool_] | slice
    text: str


def table_warning(model: str, energy: Array, speed: Array, reasons: Sequence[Reason]) -> str:
    """One warning for all the reasons, or "" if there is none.

    A table names each row once, under the first reason that applies to it, and then the rows at
    which the `model` holds. A single row gets all of its reasons.
    """
    if not reasons:
        return ""
    first = np.zeros(speed.size, np.int8)  # each row's reason, counted from 1, or else 0
    for number in range(len(reasons), 0, -1):
        first[reasons[number - 1].where] = number
    rows, sentences, remedies = _rows_in_words(energy, speed, first), [], []
    for number, (_, text) in enumerate(reasons, 1):
        if number in rows or speed.size == 1:
            cause, _, remedy = text.rpartition(". ")
            lead = f"At the {rows[number]}" if number in rows else "Also,"
            sentences.append(f"{lead} {cause[0].lower()}{cause[1:]}.")
            remedies.append(remedy)
    if 0 in rows:
        sentences.append(f"Only at the {rows[0]} does {model} hold.")
    # Of the remedies that begin with the same clause, the first stands for all.
    kept = {one.rstrip(".").partition(",")[0]: one for one in remedies[::-1]}
    return _about(" ".join([*sentences, *kept.values()]), speed[first > 0])


def _about(text: str, speed: Array) -> RowWarning:
    message = RowWarning(text)
    speed *= spoken_units().factor("speed")  # the callers pass a copy
    message.speed = speed
    return message


def _rows_in_words(energy: Array, speed: Array, labels: NDArray[Any]) -> dict[int, str]:
    """The rows that bear each label, as in "energies 2 to 5 (speeds 12.6 to 19.9)"."""
    if (speed[1:] <= speed[:-1]).any():
        speed, first = np.unique(speed, return_index=True)
        energy, labels = energy[first], labels[first]
    quoted, words = spoken_units().quoted, {}
    for label, own in _stretches(labels).items():
        energies = _listed(own, lambda row: quoted(energy.item(row), "energy", 5))
        speeds = _listed(own, lambda row: quoted(speed.item(row), "speed", 5))
        if len(own) == len(own[0]) == 1:
            words[label] = f"energy {energies} (speed {speeds})"
        else:
            words[label] = f"energies {energies} (speeds {speeds})"
    return words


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
        named = _listed(_stretches(where)[True], names.__getitem__)
        warn(message if isinstance(message, Note) else f"{lead} {named}: {message}")


def any_warning(messages: Iterable[str]) -> bool:
    """Whether any of these is more than a note."""
    return any(not isinstance(message, Note) for message in messages)


def warned_rows(messages: Iterable[str], speed: Array) -> NDArray[np.bool_]:
    """Which of these speeds, in the user's units, any of the warnings is about."""
    marked = np.zeros(speed.shape, bool)
    for message in messages:
        if isinstance(message, RowWarning):  # a change of units may have rounded the speeds
            bounds = np.multiply.outer([1 - 1e-12, 1 + 1e-12], speed)
            ends = np.searchsorted(np.sort(message.speed), bounds)
            marked |= ends[1] > ends[0]
        elif not isinstance(message, Note):
            marked[:] = True
    return marked


def _stretches(labels: NDArray[Any]) -> dict[int, list[list[int]]]:
    """The rows that bear each label: [row] for one, and [first, last] for a run of five or more."""
    stretches: dict[int, list[list[int]]] = {}
    start = 0
    for last in [*(labels[1:] != labels[:-1]).nonzero()[0].tolist(), labels.size - 1]:
        own = stretches.setdefault(labels.item(start), [])
        if last - start >= 4:
            own.append([start, last])
        else:
            own += [[row] for row in range(start, last + 1)]
        start = last + 1
    return stretches


def _listed(stretches: list[list[int]], name: Callable[[int], str]) -> str:
    """The stretches in words. If they are too many to read, the last ones are summed up."""
    *others, last = [" to ".join(map(name, rows)) for rows in stretches[:_MOST_NAMED]]
    if len(stretches) > _MOST_NAMED:
        last = f"some from {name(stretches[len(others)][0])} to {name(stretches[-1][-1])}"
    return f"{', '.join(others)} and {last}" if others else last
