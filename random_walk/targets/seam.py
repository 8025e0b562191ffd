"""The one interface between the walk through a stack and each kind of target.

The depth z is measured from the top of the stack. Arrays over ions have the axes (xyz, ion), and a
velocity stands for the kinetic energy ½Mv² at any speed.
"""

from typing import NamedTuple, Protocol

import numpy as np

from ...analytics.support.validation import Array, Indices, Single

#: What has become of an ion. The first two are its step to the neighbouring target.
UP, DOWN, STOPPED, RUNNING = -1, 1, 0, 2
_CELLS, _ALL_CELLS = 2000, 40_000  # of the damage, in one entry of the stack and in all together


class Outcome(NamedTuple):
    """Where ions have stopped in a target, or have left it."""

    position: Array
    velocity: Array
    fate: Indices
    closest: float = np.inf  #: The least distance between an ion and an atom, if that is followed.


class Damage:
    """The vacancies in fine cells of depth, whose number does not grow with that of the ions.

    Each entry of the stack has its own cells. They are finest at its top, and end at its bottom or
    where no ion gets.
    """

    def __init__(self, tops: Array, spans: Array) -> None:
        self._tops, self._spans = tops, spans
        self.counts = np.zeros((tops.size, min(_CELLS, _ALL_CELLS // tops.size)))

    @property
    def edges(self) -> Array:
        """Those of the cells, with the axes (entry, edge)."""
        shares = np.linspace(0, 1, self.counts.shape[1] + 1) ** 2
        return np.asarray(self._tops[:, None] + self._spans[:, None] * shares)

    def add(self, entry: Indices | int, depth: Array, vacancies: Array | Single) -> None:
        """Count vacancies at these depths, in these entries of the stack."""
        cells = self.counts.shape[1]
        share = np.clip((depth - self._tops.take(entry)) / self._spans.take(entry), 0, 1 - 1e-9)
        cell = (cells * np.sqrt(share)).astype(np.intp) + cells * entry
        self.counts += np.bincount(cell, vacancies, self.counts.size).reshape(-1, cells)


class Target(Protocol):
    """A part of a stack."""

    def follow(
        self, position: Array, velocity: Array, damage: Damage, rng: np.random.Generator
    ) -> Outcome:
        """Take ions at one of its faces, and follow each until it has stopped or left."""
