"""The checks before and after the molecular dynamics in a crystal."""

import math
from collections.abc import Iterator

import numpy as np

from ...analytics.atoms.pairs import core_warnings
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support import limits
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, within
from ...analytics.support.warnings import (
    ApproximationWarning,
    Caveat,
    ExtrapolationWarning,
    InputWarning,
    warn,
    warn_all,
)
from ..monte_carlo.depths import Depths
from .launch import Launch
from .recoil_interaction import StepControl

QUICK_WAY = "take the crystal to be amorphous, as in Beam(ion, Material(crystal))"
#: In Å. A pushed atom hands the push on to its neighbours in the time √(m/k). They are independent
#: only if the ion has by then passed them too, which takes it about two bonds.
INDEPENDENT_LENGTH = 5.0
_CHANNELLED = 0.5  # in Å; an ion that never gets closer than this to an atom goes furthest
# About the mean length of one step of the walk, in Å.
_STEP_LENGTH = 0.3
# An ion is allowed at least this many steps, and this many times the number that is expected.
_FEWEST_STEPS, _MARGIN = 20_000, 5
# Roughly the seconds that one Å of path takes: for one ion, and for a block of any size.
_ION_SECONDS, _BLOCK_SECONDS = 2e-6, 4e-4
# By Lindemann's rule a crystal melts when its atoms move by about 0.15 of a bond. This is far more.
_MOLTEN = 0.3


def seconds_in_crystal(path: float, particles: float, block: int) -> float:
    """Roughly the time that so many ions of this `checked_path` take."""
    return path * (_ION_SECONDS * particles + _BLOCK_SECONDS * math.ceil(particles / block))


def most_steps(system: CrystalSystem, path: float, control: StepControl) -> int:
    """The steps that an ion is allowed. The thinner a channel's electrons, the further it gets."""
    thinning = 0.5 / np.clip(system.drag.split.uniform_share, 0.05, 0.5) if system.drag else 1
    steps = max(_MARGIN * thinning * path / _STEP_LENGTH, _FEWEST_STEPS)
    return int(steps * StepControl().step / control.step)


def checked_path(system: CrystalSystem, launch: Launch) -> float:
    """A generous estimate of one ion's path in Å, for a launch that is within the limits."""
    energy = system.mass * launch.speed**2 / 2
    if system.drag:
        warn_all(system.drag.bulk.check(energy))
    energies = np.linspace(0, energy, 101)[1:] - energy / 200
    stopping = _distant_stopping(system, energies)
    if system.drag:
        stopping += system.drag.bulk(energies) / 2
    path = np.sum(energy / 100 / np.maximum(stopping, 1e-30))
    other = QUICK_WAY if system.drag else "count the electronic stopping"
    remedy = f"use a lower energy, or {other}"
    within("the path of one ion in Å", path, limits.WALK_PATH, remedy)
    skimming = limits.PAIR_REACH * launch.speed / launch.velocity[2]
    within(
        "the path of one ion along the surface in Å", skimming, limits.WALK_PATH, "use less tilt"
    )
    return float(path + skimming)


def _distant_stopping(system: CrystalSystem, energy: Array) -> Array:
    """The loss per Å to the atoms that an ion passes at a distance, from the impulse of each."""
    p, z = np.arange(_CHANNELLED, 6, 0.05)[:, None], np.arange(0.025, 8, 0.05)
    r = np.hypot(p, z)
    # The impulse times the speed, with axes (element, distance).
    impulses = np.array([0.1 * np.sum(v.force(r) * p / r, axis=1) for v in system.pairs.values()])
    masses, speed_squared = system.atom_masses[:, None], 2 * energy[:, None, None] / system.mass
    head_on = 2 * masses * (system.mass / (system.mass + masses)) ** 2 * speed_squared
    taken = np.minimum(impulses[system.kinds] ** 2 / (2 * masses * speed_squared), head_on)
    return np.asarray(taken.sum(axis=1) @ (0.1 * np.pi * p[:, 0]) / system.structure.volume)


def slowest_speed(system: CrystalSystem) -> float:
    """The launch speed in Å/ps below which the atoms are not independent of each other."""
    return float(
        INDEPENDENT_LENGTH / np.sqrt(system.atom_masses / system.vibrations.springs).mean()
    )


def launch_warnings(system: CrystalSystem, speed: float, launch: Launch) -> Iterator[Caveat]:
    """What the walk stretches, for ions that enter the crystal at this speed."""
    covariance = system.vibrations.covariance(system.temperature, system.classical)
    amplitude = math.sqrt(np.einsum("aii->a", covariance).max())
    if system.structure.debye_temperature and amplitude > _MOLTEN * system.structure.shortest_bond:
        yield Caveat(
            InputWarning,
            f"the atoms vibrate by {amplitude:.2g} Å, so that such a crystal would have melted. "
            "The depths mean little",
            "Check the Debye temperature and the temperature.",
        )
    for symbol, pair in system.pairs.items():
        if not pair.shortest and launch.well is None:  # for a table, the outcome tells
            mass = system.atom_masses[np.array(system.structure.elements) == symbol].max()
            yield from core_warnings(symbol, pair, speed**2 / (2 / system.mass + 2 / mass))
    if speed < (least := slowest_speed(system)):
        needs = "" if system.structure.phonons else ", which needs a phonopy file"
        yield Caveat(
            ApproximationWarning,
            f"below {quoted(system.mass * least**2 / 2, 'energy', 2)} the ion is so slow that "
            "the atoms move together while it passes. The walk takes them to be independent, so "
            "its depths may be too short by up to half",
            f"Use the simulation, simulate_walk(){needs}.",
        )


def check_outcome(system: CrystalSystem, launch: Launch, depths: Depths, closest: float) -> str:
    """Give the warnings that only the outcome shows, and return the note of the result."""
    energy = system.mass * launch.speed**2 / 2
    for symbol, pair in system.pairs.items():
        if closest < pair.shortest and energy > pair(np.array(pair.shortest)):
            warn(
                ExtrapolationWarning,
                f"ions came within {closest:.2g} Å of an atom, but the potential of {symbol} "
                f"starts at {pair.shortest:.2g} Å, and was continued as a Coulomb one",
                "Extend its table.",
            )
    note = system.drag.note if system.drag else "The electronic loss is left out."
    if kelvin := system.structure.debye_temperature:
        note += f" The Debye temperature is {kelvin:g} K."
    if (
        depths.model == "walk"
        and launch.well is not None
        and depths.mean_depth < 2 * depths.std_depth
    ):
        warn(
            ApproximationWarning,
            "many ions turn round in their first collisions, so the mean depth depends on how "
            "the crystal has relaxed about the start, which the molecular dynamics leaves out",
            "Use the simulation, simulate_walk(), a wider channel or more energy.",
        )
    return note
