"""Steady motions along the axis, from fast to slow, and the recoil between them.

The motions are found by numerical continuation: each takes a fixed factor longer than the one
before, and its solution starts from theirs. Which motions are solved depends on nothing but the
ion, the column and the temperature, so a result does not depend on what was asked before it.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...support import limits
from ...support.locks import Lock
from ...support.progress import watched
from ...support.validation import Array, within
from .steady_motion import MotionSolver, SteadyMotion

# The first motion has this many times the largest pair energy. So fast an ion hardly moves the
# atoms, so that motion is easy to solve for.
_FIRST_ENERGY = 30.0
_LONGEST = 1e3  # the time of the slowest motion over the first one's; that is 10⁶ in the energy


class Continuation:
    """The motions that have been solved so far, the fastest first. Threads may share it."""

    def __init__(self, solver: MotionSolver) -> None:
        self.solver, self._ended = solver, False
        self._ratio = solver.response.resolution.ratio
        self.motions, self.lock = [self._first()], Lock()

    def down_to(self, is_last: Callable[[SteadyMotion], bool]) -> list[SteadyMotion]:
        """The motions down to the first that `is_last`, or else to the slowest that is steady."""
        with self.lock:
            return self._down_to(is_last)

    def _down_to(self, is_last: Callable[[SteadyMotion], bool]) -> list[SteadyMotion]:
        for _ in watched(range(round(math.log(_LONGEST, self._ratio))), "motion", delay=1):
            if self._ended or any(map(is_last, self.motions)):
                break
            # A motion that lasts longer than 1/Δω would resolve the bins of the spectrum.
            too_long = self.motions[-1].period_time * self.solver.response.bin_width > 2
            if not too_long and (motion := self._next(self.motions, self._ratio)):
                self.motions.append(motion)
            else:
                self._ended = True
        last = next(
            (i for i, motion in enumerate(self.motions) if is_last(motion)), len(self.motions)
        )
        return self.motions[: last + 1]

    def climb(self) -> None:
        """Add a faster motion. The caller holds the `lock`."""
        fastest = self.motions[0]
        # The solver follows ions to above their launch, so it gets room beyond the users' limit.
        most = 30 * limits.CHANNEL_ENERGY
        within("the energy that ions reach", fastest.well_energy, most, dimension="energy")
        if (motion := self._next(self.motions[::-1], 1 / self._ratio)) is None:
            raise _unsteady()
        self.motions.insert(0, motion)

    def _first(self) -> SteadyMotion:
        solver, column = self.solver, self.solver.column
        pairs = zip(column.pairs, column.distances, strict=True)
        energy = _FIRST_ENERGY * max(solver.temperature, *(float(v(r)) for v, r in pairs))
        time = column.line.period / math.sqrt(2 * energy / solver.mass)
        for faster in (1, 2, 4, 8, 16):
            if motion := solver.solve(time / faster, solver.rigid):
                return motion
        raise _unsteady()

    def _next(self, motions: list[SteadyMotion], ratio: float) -> SteadyMotion | None:
        """The motion after the last of these, from a guess that continues them."""
        states = [motion.state for motion in motions[-2:]]
        return self.solver.solve(motions[-1].period_time * ratio, 2 * states[-1] - states[0])


class RecoilNodes(NamedTuple):
    """The motions that one set of moments rests on, the slowest first."""

    energy: Array
    recoil: Array  #: of one hop
    time: Array  #: of one hop
    push: Array


class RecoilCurve:
    """The recoil R of one hop, interpolated between the steady motions.

    Its argument is the `energy` of a motion: the kinetic energy either in the well or on the top.
    Near the slow end, that energy can rise again as the motions get slower, which would give R two
    values. A motion is therefore kept only if its energy is below that of every faster one. Below
    the slowest that is kept, R is taken to be constant.
    """

    def __init__(
        self,
        continuation: Continuation,
        energy: Callable[[SteadyMotion], float],
        recoil: Callable[[MotionSolver, SteadyMotion], float],
        is_last: Callable[[SteadyMotion], bool],
    ) -> None:
        self._is_last = is_last
        self._continuation, self._energy, self._recoil = continuation, energy, recoil
        self.solver = continuation.solver
        self._recoils: dict[SteadyMotion, float] = {}

    @cached_property
    def slowest(self) -> SteadyMotion:
        """The slowest motion that is kept."""
        return self._kept()[0]

    def slow_end(self, excess: Callable[[SteadyMotion], float]) -> tuple[float, float]:
        """The energies in the site and on the top where `excess`, which falls with the speed, is 0.

        They are interpolated between two motions, so they do not depend on where those fall.
        """
        self.nodes(self._energy(self.slowest))
        motions = self._kept()[:3]
        rows = np.array([[excess(m), m.well_energy, m.top_energy] for m in motions])
        if not rows[0, 0] < 0 < rows[1, 0] < rows[2, 0]:
            return self.slowest.well_energy, self.slowest.top_energy
        well, top = np.polyfit(rows[:, 0], rows[:, 1:], 2)[-1]
        return float(well), float(top)

    @property
    def ends_early(self) -> bool:
        """Whether the motions have stopped being steady before they were slow enough."""
        return not any(map(self._is_last, self._continuation.down_to(self._is_last)))

    def nodes(self, highest: float) -> RecoilNodes:
        """The kept motions up to this energy, and three more.

        The interpolant is local, so motions beyond those would not change it below this energy.
        """
        with self._continuation.lock:
            while sum(self._energy(p) > highest for p in self._kept()) < 3:
                self._continuation.climb()
            kept = self._kept()
            kept = kept[: sum(self._energy(p) <= highest for p in kept) + 3]
            for motion in kept:
                if motion not in self._recoils:
                    self._recoils[motion] = max(self._recoil(self.solver, motion), 1e-200)
        wells = self.solver.column.wells
        rows = [(self._energy(p), self._recoils[p], p.period_time / wells, p.push) for p in kept]
        return RecoilNodes(*np.transpose(rows))

    def __call__(self, energy: Array, level_start: bool = False) -> tuple[Array, Array, Array]:
        """R, dR/dE and the error of interpolating R, which is by PCHIP in the logarithms.

        With a `level_start`, the curve joins the constant below the slowest motion smoothly.
        """
        from scipy.interpolate import PchipInterpolator, make_interp_spline

        nodes = self.nodes(energy.max(initial=0))
        x, y = np.log(nodes.energy), np.log(nodes.recoil)
        at = np.log(np.maximum(energy, nodes.energy[0]))
        points = (np.r_[x[0] - 1, x], np.r_[y[0], y]) if level_start else (x, y)
        curve: Any = PchipInterpolator(*points)
        recoil = np.exp(curve(at))
        # Two interpolants err partly alike, so their difference is doubled.
        error = recoil * np.minimum(2 * np.abs(make_interp_spline(x, y, k=2)(at) - curve(at)), 1)
        return recoil, recoil * curve(at, 1) / np.exp(at), error

    def _kept(self) -> list[SteadyMotion]:
        motions = self._continuation.down_to(self._is_last)
        kept = motions[:1]
        for motion in motions:
            if self._energy(motion) < self._energy(kept[-1]):
                kept.append(motion)
        return kept[::-1]


def _unsteady() -> ValueError:
    return ValueError(
        "not even a fast ion has a steady motion along this axis: the potential is too strong for "
        "so soft a crystal"
    )
