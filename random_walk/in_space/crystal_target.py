"""A crystal as a target of the Monte Carlo. It has no bottom and, for a start in a well, no top."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...analytics.amorphous.beam_result import displacement_note
from ...analytics.atoms import EV
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support.progress import watched
from ...analytics.support.validation import Array, Indices
from ...analytics.support.warnings import (
    Caveat,
    ConvergenceWarning,
    ExtrapolationWarning,
    announce,
    warn_all,
)
from ..amorphous.layers import AmorphousLayers
from ..monte_carlo.depths import Depths, Recoils
from ..monte_carlo.particles import RUNNING, STOPPED, UP, Particles
from ..monte_carlo.tally import BATCHES, SCORES, Region, Tally
from ..monte_carlo.target import Approach
from . import checks
from .launch import Launch, StopWatch
from .recoil_interaction import STEPS_PER_LIST, Ions, Medium, StepControl

_BLOCK_SIZE = 2000
_LONG = 180  # in seconds
_FLATTEST = 0.02  # the least cosine with which an ion comes from a layer, so that it does not skim
# A tail is channelled if its last per cent lies this many times as deep as in an amorphous target.
# Where the electronic stopping takes place matters to it if that takes this fraction of the energy.
_CHANNELLED, _ELECTRONIC = 1.5, 0.3
# From about this many displacements for each atom, a semiconductor at room temperature has enough
# disorder to take ions out of its channels. It is amorphous at several times as many.
_CLOSING_DPA = 0.05
_RECOIL_EDGES = np.geomspace(EV, 1e9 * EV, 901)


@dataclass(frozen=True, eq=False)
class CrystalTarget:
    """The crystal, seen in the frame of one launch."""

    system: CrystalSystem
    launch: Launch
    control: StepControl = StepControl()  # noqa: RUF009, a named tuple is immutable

    def prepared(self, approach: Approach) -> "_Prepared":
        """Check the launch of the fastest ions that reach the crystal."""
        entering, fraction = self.launch, 1.0
        if above := approach.pilot([]):
            left = max(above.exit_energy.max(initial=0) / approach.highest_energy, 1e-3)
            entering = replace(
                entering, velocity=np.array([0, 0, entering.speed * math.sqrt(left)])
            )
            fraction = above.transmitted_share
        path = checks.checked_path(self.system, entering)
        if fraction:
            warn_all(checks.launch_warnings(self.system, entering.speed, self.launch))
        seconds = checks.seconds_in_crystal(path, approach.particles * fraction, _BLOCK_SIZE)
        return _Prepared(self.system, self.launch, self.control, entering, approach, path, seconds)


@dataclass(frozen=True, eq=False)
class _Prepared:
    system: CrystalSystem
    launch: Launch
    control: StepControl
    entering: Launch  #: With the speed of the fastest ions that enter.
    approach: Approach
    path: float  #: A generous estimate of one ion's.
    seconds: float
    block_size = _BLOCK_SIZE

    @property
    def regions(self) -> Sequence[Region]:
        """Damage needs a surface, and the elements of the atoms."""
        if not self.system.disordered or self.launch.well is not None:
            return []
        density = self.system.disordered.target.atoms_per_volume
        return [Region(self.approach.top, np.inf, 10 * self.path, density, _CLOSING_DPA)]

    def begin(self) -> None:
        if self.seconds > _LONG:
            cause = (
                f"the molecular dynamics in this crystal may take {self.seconds / 60:.0f} "
                "minutes on one core"
            )
            way_out = f"Unless you are after channelling, the quick way is to {checks.QUICK_WAY}."
            announce(Caveat(ConvergenceWarning, cause, way_out))

    def follow(
        self, particles: Particles, tally: Tally, rng: np.random.Generator
    ) -> tuple[Particles, Indices]:
        medium, size = Medium(self.system, self.entering, self.control), len(particles)
        direction, top = particles.direction.copy(), np.array([[0], [0], [self.approach.top]])
        if self.approach.top:
            direction[2] = np.maximum(direction[2], _FLATTEST)
            direction /= np.linalg.norm(direction, axis=0)
        # An ion starts and ends outside the reach of the first atoms.
        outside = (medium.reach + 0.5) * medium.has_surface
        velocity = direction * np.sqrt(2 * particles.energy / self.system.mass)
        ions = Ions(
            medium, particles.position - top - direction / direction[2] * outside, velocity, rng
        )
        ions.renew()

        place, last, watch = np.empty((3, size)), np.empty((3, size)), StopWatch(ions.position)
        bar, scoring = iter(watched(range(size), "ion", delay=1)), bool(self.regions)
        next(bar)
        for _ in range(checks.most_steps(self.system, self.path, self.control) // STEPS_PER_LIST):
            before = ions.position[2].copy(), ions.kinetic_energy
            path, time, electronic = np.sum([ions.advance() for _ in range(STEPS_PER_LIST)], axis=0)
            done = watch.stopped(ions.position, path, time)
            if scoring:
                self._score(
                    tally, ions, particles.history[ions.number] % BATCHES, *before, electronic
                )
            if medium.has_surface:
                done |= (ions.position[2] < -outside) & (ions.velocity[2] < 0)
            if done.any():
                ended = ions.number[done]
                place[:, ended], last[:, ended] = ions.position[:, done], ions.velocity[:, done]
                ions.keep(~done)
                watch.keep(~done)
                for _ in range(done.sum()):
                    next(bar, None)
                if not ions.number.size:
                    break
            ions.renew()
        place[:, ions.number], last[:, ions.number] = ions.position, ions.velocity
        fate = np.full(size, STOPPED)
        fate[ions.number] = RUNNING
        if medium.has_surface:
            left = place[2] <= 0
            fate[left], place[2, left], last[2, left] = UP, 0, -np.abs(last[2, left])
        tally.keep_least("closest approach", math.sqrt(ions.closest_square))
        speed = np.linalg.norm(last, axis=0)
        energy = self.system.mass / 2 * speed**2
        return Particles(energy, place + top, last / (speed + 1e-30), particles.history), fate

    def _score(
        self,
        tally: Tally,
        ions: Ions,
        batch: Indices,
        depth: Array,
        energy: Array,
        electronic: Array,
    ) -> None:
        """Score the last few steps. What the ion has lost and no electron has taken is nuclear."""
        scores, top = np.zeros((depth.size, len(SCORES))), self.approach.top
        scores[:, 0], scores[:, 1] = electronic, energy - ions.kinetic_energy - electronic
        owners, recoils, damage = ions.new_recoils()
        if owners.size:
            np.add.at(scores[:, 2:], owners, damage.T)
            # A recoil that is still gaining energy moves from one bin to a higher one.
            before, now = (
                np.bincount(_RECOIL_EDGES.searchsorted(x), x > 0, _RECOIL_EDGES.size + 1)
                for x in recoils
            )
            tally.add("recoils", (now - before).astype(float))
        tally.score(self.approach.first_region, depth + top, ions.position[2] + top, batch, scores)

    def recoils(self, tally: Tally) -> Sequence[Recoils]:
        if not (self.regions and (amorphous := self.system.disordered)):
            return []
        below = np.cumsum(tally.sums.get("recoils", np.zeros(_RECOIL_EDGES.size + 1)))
        above: Any = partial(np.interp, xp=_RECOIL_EDGES, fp=below[-1] - below[:-1])
        return [Recoils.of(amorphous, self.approach.highest_energy, above)]

    def checked(self, depths: Depths, tally: Tally) -> str:
        note = checks.check_outcome(
            self.system, self.launch, depths, tally.least.get("closest approach", np.inf)
        )
        warn_all(self._uncalibrated(depths))
        if self.regions and self.system.disordered:
            note += f" {displacement_note([self.system.disordered])}"
        return note

    def _uncalibrated(self, depths: Depths) -> Iterator[Caveat]:
        drag, amorphous, (energy, _, top, *_) = (
            self.system.drag,
            self.system.disordered,
            self.approach,
        )
        if not (drag and amorphous and self.regions) or drag.split.calibrated:
            return
        tail = depths.quantile(0.99) - top
        if not drag.bulk(np.array(energy / 2)) * tail > _ELECTRONIC * energy:
            return
        random = self.approach.pilot([AmorphousLayers([(amorphous, np.inf)])])
        if random and tail > _CHANNELLED * (random.quantile(0.99) - top) > 0:
            yield Caveat(
                ExtrapolationWarning,
                "the tail is channelled, so its depth depends on the local and nonlocal parts of "
                "the electronic stopping. They are not calibrated for this ion and crystal, and "
                "the tail may be wrong by a factor of two or more",
                "Calibrate them on one measured profile: vary the uniform_share of the electronic "
                "stopping until quantile(0.99) matches, and its decay if zero is not enough.",
            )
