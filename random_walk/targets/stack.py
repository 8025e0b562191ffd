"""The walk of ions through a stack, which hands them from each target to its neighbours."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...analytics.amorphous.beam_result import about
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV
from ...analytics.crystal import ATOMIC_MASS
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support import limits
from ...analytics.support.budget import within_budget
from ...analytics.support.validation import Array, whole
from ...analytics.support.warnings import (
    Caveat,
    ConvergenceWarning,
    ExtrapolationWarning,
    announce,
    collected_warnings,
    warn_all,
)
from ..amorphous.layers import Layers
from ..amorphous.ranges import launch_warnings
from ..in_space import checks
from ..in_space.collisions import Lattice, Resolution
from ..in_space.launch import Launch
from ..parallel import Seed, run_tasks, split
from . import seam
from .blocks import Block, joined, walk_block
from .depths import Depths, StackDamage

# The ions that walk together: enough to hide Python, and few enough for the cache.
_LAYERS_BLOCK, _CRYSTAL_BLOCK = 5000, 2000
_LONG = 180  # in seconds
_PILOT = 1000  # ions, in a quick walk that the checks need
# A tail is channelled if its last per cent lies this many times as deep as without order. The split
# of the electrons matters to it if they would take this share of the energy on the way.
_CHANNELLED, _ELECTRONIC = 1.5, 0.3


class Stack(NamedTuple):
    """Layers without order, each with its thickness, on top of a crystal. Either may be missing."""

    layers: Sequence[tuple[AmorphousSystem, float]] = ()
    crystal: CrystalSystem | None = None

    @property
    def faces(self) -> Array:
        """The depth of the top of each layer, and then that of the last one's bottom."""
        return np.cumsum([0.0, *(thickness for _, thickness in self.layers)])

    def energy(self, launch: Launch) -> float:
        """The kinetic energy of a launch."""
        mass = self.crystal.mass if self.crystal else ATOMIC_MASS * self.layers[0][0].ion.mass
        return mass * launch.speed**2 / 2


def walk_stack(
    stack: Stack,
    launch: Launch,
    particles: int,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
    resolution: Resolution | None = None,
) -> Depths:
    """Walk ions until all have stopped or left. A long walk in a crystal says so first."""
    plan = _Plan(stack, launch, particles, resolution)
    within_budget(
        "the seconds of the walk", plan.seconds, limits.WALK_SECONDS, "use fewer particles"
    )
    if stack.crystal and plan.seconds > _LONG:
        announce(
            Caveat(
                ConvergenceWarning,
                f"this walk among the atoms of a crystal may take {plan.seconds / 60:.0f} minutes "
                "on one core",
                "Unless you are after channelling, the quick way is an amorphous target: "
                f"{checks.QUICK_WAY}.",
            )
        )
    return plan.run(rng, executor, progress)


class _Plan:
    """A walk whose targets are ready, and whose launch has been checked."""

    def __init__(
        self, stack: Stack, launch: Launch, particles: int, resolution: Resolution | None = None
    ) -> None:
        self._stack, self._launch = stack, launch
        self._particles = particles = whole("particles", particles, 1, limits.IONS)
        energy, crystal = stack.energy(launch), stack.crystal
        self._targets: list[seam.Target] = []
        self._spans = [min(thickness, 3 * s.path(energy)) for s, thickness in stack.layers]
        #: Roughly the seconds that it takes on one core.
        self.seconds = particles * checks.seconds_in_layers(len(stack.layers))
        if stack.layers:
            for system in dict.fromkeys(system for system, _ in stack.layers):
                warn_all(system.check(energy))
            if stack.faces[-1] == math.inf:
                warn_all(launch_warnings(stack.layers[-1][0], energy, energy))
            self._targets.append(Layers(stack.layers, energy))
        if crystal:
            entering, share = self._entering()
            path = checks.checked_path(crystal, entering)
            if share:
                warn_all(checks.launch_warnings(crystal, entering.speed, launch))
            resolution = resolution or Resolution()
            steps = checks.most_steps(crystal, path, resolution)
            lattice = Lattice(
                crystal, entering, resolution, steps, stack.faces[-1], len(stack.layers)
            )
            self._targets.append(lattice)
            self._spans.append(10 * path)
            self.seconds += checks.seconds_in_crystal(path, particles * share, _CRYSTAL_BLOCK)

    def _entering(self) -> tuple[Launch, float]:
        """The launch of the fastest ions that reach the crystal, and the share that do."""
        if not self._stack.layers:
            return self._launch, 1.0
        energies = self._quick(Stack(self._stack.layers)).exit_energy
        share = max(energies.max(initial=0) / self._stack.energy(self._launch), 1e-3)
        velocity = np.array([0, 0, self._launch.speed * math.sqrt(share)])
        return replace(self._launch, velocity=velocity), energies.size / _PILOT

    def _quick(self, stack: Stack) -> Depths:
        with collected_warnings():
            return _Plan(stack, self._launch, _PILOT).run(0)

    def run(
        self, rng: Seed = None, executor: Executor | None = None, progress: bool = False
    ) -> Depths:
        """Walk the ions until all have stopped or left."""
        (layers, crystal), launch = self._stack, self._launch
        energy, faces = self._stack.energy(launch), self._stack.faces
        tops = faces[: len(self._spans)]
        empty = partial(seam.Damage, tops, np.array(self._spans))
        function = partial(walk_block, self._targets, launch, empty)
        tasks = split(self._particles, _CRYSTAL_BLOCK if crystal else _LAYERS_BLOCK, rng)
        block = run_tasks(function, tasks, executor, progress, fold=Block.with_next)[0]
        if crystal:
            depths = checks.checked_outcome(crystal, launch, block, "walk")
            warn_all(self._uncalibrated(crystal, depths))
        else:
            depths = joined(
                block,
                energy / launch.speed**2,
                "walk",
                about([system for system, _ in layers], energy),
            )
        systems = [system for system, _ in layers]
        if crystal:
            if not crystal.disordered or launch.well is not None:
                return depths
            systems.append(crystal.disordered)
        damage = StackDamage(
            tops,
            math.inf if crystal else faces[-1],
            np.array([system.target.atoms_per_volume for system in systems]),
            bool(crystal),
            empty().edges,
            block.vacancies / self._particles,
        )
        return replace(depths, note=f"{depths.note} {_displacements(systems)}", _damage=damage)

    def _uncalibrated(self, crystal: CrystalSystem, depths: Depths) -> Iterator[Caveat]:
        drag, stand_in = crystal.drag, crystal.disordered
        if not (drag and stand_in) or drag.split.calibrated or self._launch.well is not None:
            return
        top, energy = self._stack.faces[-1], self._stack.energy(self._launch)
        tail = depths.quantile(0.99) - top
        if not drag.bulk(np.array(energy / 2)) * tail > _ELECTRONIC * energy:
            return
        random = self._quick(Stack([*self._stack.layers, (stand_in, math.inf)])).quantile(0.99)
        if tail > _CHANNELLED * (random - top) > 0:
            yield Caveat(
                ExtrapolationWarning,
                "the tail is channelled, so its depth depends on how the electrons are split "
                "between the channels and the atoms. That split is not calibrated for this ion and "
                "crystal, and the tail may be wrong by a factor of two or more",
                "Calibrate it on one measured profile: vary the uniform_share of the electrons "
                "until quantile(0.99) matches, and their decay if zero is not enough.",
            )


def _displacements(systems: Sequence[AmorphousSystem]) -> str:
    each = (
        " and ".join(f"{x / EV:g} eV for {symbol}" for symbol, x in system.displacement.items())
        for system in systems
    )
    return f"The displacement energies are {'; '.join(dict.fromkeys(each))}."
