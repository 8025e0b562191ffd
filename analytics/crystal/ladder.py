"""The ladder of steady passages, from fast to slow, and the recoil between its rungs.

Each rung takes a fixed factor longer than the one before. The rungs depend on nothing but the ion,
the column and the temperature, so a result does not depend on what was asked before it.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..checks import Array, within
from ..progress import watched
from .passage import Passage, Passages

_RATIO = 1.12  # of the times of neighbouring rungs
_FIRST_ENERGY = 30.0  # in the largest pair energy; so fast an ion hardly moves the atoms
_MOST_RUNGS = 60  # in either direction from the first; that is a factor of 10⁶ in the energy


class Ladder:
    """The passages that have been solved so far, the fastest first."""

    def __init__(self, passages: Passages) -> None:
        self.passages, self._ended = passages, False
        self.rungs = [self._first()]

    def down_to(self, is_last: Callable[[Passage], bool]) -> list[Passage]:
        """The rungs as far as the first that `is_last`, or else to the slowest that is steady."""
        for _ in watched(range(_MOST_RUNGS), "passage", delay=1):
            if self._ended or any(map(is_last, self.rungs)):
                break
            # A passage that lasts longer than 1/Δω would resolve the bins of the spectrum.
            too_long = self.rungs[-1].period_time * self.passages.response.bin_width > 2
            if not too_long and (passage := self._next(self.rungs, _RATIO)):
                self.rungs.append(passage)
            else:
                self._ended = True
        last = next((i for i, rung in enumerate(self.rungs) if is_last(rung)), len(self.rungs))
        return self.rungs[: last + 1]

    def climb(self) -> None:
        """Add a faster passage."""
        fastest = self.rungs[0]
        within("the ion's energy", fastest.well_energy, limits.CHANNEL_ENERGY, dimension="energy")
        if (passage := self._next(self.rungs[::-1], 1 / _RATIO)) is None:
            raise _unsteady()
        self.rungs.insert(0, passage)

    def _first(self) -> Passage:
        passages, column = self.passages, self.passages.column
        pairs = zip(column.repulsions, column.distances, strict=True)
        energy = _FIRST_ENERGY * max(passages.temperature, *(float(v(r)) for v, r in pairs))
        time = column.line.period / math.sqrt(2 * energy / passages.mass)
        for faster in (1, 2, 4, 8, 16):
            if passage := passages.solve(time / faster, passages.rigid):
                return passage
        raise _unsteady()

    def _next(self, rungs: list[Passage], ratio: float) -> Passage | None:
        """The passage after the last of these, from a guess that continues them."""
        states = [rung.state for rung in rungs[-2:]]
        return self.passages.solve(rungs[-1].period_time * ratio, 2 * states[-1] - states[0])


class Rungs(NamedTuple):
    """The passages that one set of moments rests on, the slowest first."""

    energy: Array
    recoil: Array  #: of one hop
    time: Array  #: of one hop
    push: Array


class RecoilCurve:
    """R against the `energy` of a passage, which is the one in the well or the one on the top.

    Near the slow end that energy need not fall from rung to rung. Only the passages whose energy is
    below that of every faster one are kept, and below the slowest of them R is held.
    """

    def __init__(
        self,
        ladder: Ladder,
        energy: Callable[[Passage], float],
        recoil: Callable[[Passages, Passage], float],
        is_last: Callable[[Passage], bool],
    ) -> None:
        self._is_last = is_last
        self._ladder, self._energy, self._recoil = ladder, energy, recoil
        self.passages = ladder.passages
        self._recoils: dict[Passage, float] = {}

    @cached_property
    def slowest(self) -> Passage:
        """The slowest passage that is kept."""
        return self._kept()[0]

    @property
    def ends_early(self) -> bool:
        """Whether the passages have stopped being steady before they were slow enough."""
        return not any(map(self._is_last, self._ladder.down_to(self._is_last)))

    def rungs(self, highest: float) -> Rungs:
        """The kept passages up to two beyond this energy, so that more would change nothing."""
        while sum(self._energy(p) > highest for p in self._kept()) < 3:
            self._ladder.climb()
        kept = self._kept()
        kept = kept[: sum(self._energy(p) <= highest for p in kept) + 3]
        for passage in kept:
            if passage not in self._recoils:
                self._recoils[passage] = max(self._recoil(self.passages, passage), 1e-200)
        wells = self.passages.column.wells
        rows = [(self._energy(p), self._recoils[p], p.period_time / wells, p.push) for p in kept]
        return Rungs(*np.transpose(rows))

    def __call__(self, energy: Array) -> tuple[Array, Array, Array]:
        """R, dR/dE and the error of interpolating R, which is by PCHIP in the logarithms."""
        from scipy.interpolate import PchipInterpolator, make_interp_spline

        rungs = self.rungs(energy.max(initial=0))
        x, y = np.log(rungs.energy), np.log(rungs.recoil)
        at = np.log(np.maximum(energy, rungs.energy[0]))
        curve: Any = PchipInterpolator(np.r_[x[0] - 1, x], np.r_[y[0], y])  # it starts level
        recoil = np.exp(curve(at))
        error = recoil * np.minimum(np.abs(make_interp_spline(x, y, k=2)(at) - curve(at)), 1)
        return recoil, recoil * curve(at, 1) / np.exp(at), error

    def _kept(self) -> list[Passage]:
        rungs = self._ladder.down_to(self._is_last)
        kept = rungs[:1]
        for passage in rungs:
            if self._energy(passage) < self._energy(kept[-1]):
                kept.append(passage)
        return kept[::-1]


def _unsteady() -> ValueError:
    return ValueError(
        "not even a fast ion has a steady passage along this axis: the potential is too strong for "
        "so soft a crystal"
    )
