"""The rows of a table that a warning is about, and their names in words."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .units.unit_system import quoted
from .validation import Array

_MOST_NAMED = 10  # stretches of rows in one sentence
_MOST_SORTED = 10_000  # Of more energies than this, only the number and the ends are named.


@dataclass(frozen=True)
class Rows:
    """Some of the speeds of a call or, for a beam, some of its energies."""

    words: str
    values: Array = field(compare=False)  #: In the user's units.

    @classmethod
    def of_energies(cls, energy: Array, where: NDArray[np.bool_]) -> "Rows":
        """Some energies of a beam, as in "At 2 keV to 30 keV"."""
        if energy.size > _MOST_SORTED:
            ends = " to ".join(quoted(end(energy[where]), "energy") for end in (np.min, np.max))
            return cls(f"At {np.count_nonzero(where):,} energies from {ends}", energy[where])
        distinct = np.unique(energy)
        runs = stretches(np.isin(distinct, energy[where]))[True]
        return cls(f"At {listed(runs, lambda row: quoted(distinct[row], 'energy'))}", energy[where])

    def among(self, values: Array) -> NDArray[np.bool_]:
        """Which of these are meant. A change of units may have rounded them."""
        bounds = np.multiply.outer([1 - 1e-12, 1 + 1e-12], values)
        ends = np.searchsorted(np.sort(self.values), bounds)
        return np.asarray(ends[1] > ends[0])


def rows_in_words(energy: Array, speed: Array, labels: NDArray[Any]) -> dict[int, str]:
    """The rows that bear each label, as in "energies 2 to 5 (speeds 12.6 to 19.9)"."""
    if (speed[1:] <= speed[:-1]).any():
        speed, first = np.unique(speed, return_index=True)
        energy, labels = energy[first], labels[first]
    words = {}
    for label, own in stretches(labels).items():
        energies = listed(own, lambda row: quoted(energy.item(row), "energy", 5))
        speeds = listed(own, lambda row: quoted(speed.item(row), "speed", 5))
        if len(own) == len(own[0]) == 1:
            words[label] = f"energy {energies} (speed {speeds})"
        else:
            words[label] = f"energies {energies} (speeds {speeds})"
    return words


def stretches(labels: NDArray[Any]) -> dict[int, list[list[int]]]:
    """The rows that bear each label: [row] for one, and [first, last] for a run of five or more."""
    found: dict[int, list[list[int]]] = {}
    start = 0
    for last in [*(labels[1:] != labels[:-1]).nonzero()[0].tolist(), labels.size - 1]:
        own = found.setdefault(labels.item(start), [])
        if last - start >= 4:
            own.append([start, last])
        else:
            own += [[row] for row in range(start, last + 1)]
        start = last + 1
    return found


def listed(runs: list[list[int]], name: Callable[[int], str]) -> str:
    """Such stretches in words. If they are too many to read, the last ones are summed up."""
    *others, last = [" to ".join(map(name, rows)) for rows in runs[:_MOST_NAMED]]
    if len(runs) > _MOST_NAMED:
        last = f"some from {name(runs[len(others)][0])} to {name(runs[-1][-1])}"
    return f"{', '.join(others)} and {last}" if others else last
