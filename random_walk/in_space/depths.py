"""Where free ions come to rest: the checks before a walk in space, and its result."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.crystal import electrons
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support import limits
from ...analytics.support.results import Tabular
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Values, real_array, whole, within
from ...analytics.support.warnings import warn, warn_all
from ..parallel import Seed, run_tasks, split
from .collisions import Block, Resolution, walk_block
from .launch import Launch

_BLOCK = 2000  # ions that walk together: enough to hide Python, and few enough for the cache
#: In Å. A pushed atom hands the push on to its neighbours in the time √(m/k). They are independent
#: only if the ion has by then passed them too, which takes it about two bonds.
INDEPENDENT_LENGTH = 5.0
_CHANNELLED = 0.5  # in Å; an ion that never gets closer than this to an atom goes furthest
# About the mean length of one step of the walk, in Å.
_STEP_LENGTH = 0.3
# An ion is allowed at least this many steps, and this many times the number that is expected.
_FEWEST_STEPS, _MARGIN = 20_000, 5


@dataclass(frozen=True, eq=False)
class Depths(Tabular):
    """Where ions have come to rest. All lengths are in Å.

    A statistic of too few ions is NaN.

    Attributes
    ----------
    position : ndarray, shape (ions, 3)
        The place of each stopped ion, with the depth last. It is measured from where the ion
        entered the surface, or from its well. The first coordinate is the direction of zero twist.
    particles : int
        The number of ions that were launched.
    reflected_share : float
        The share of them that left the crystal again. They have no `position`.
    running_share : float
        The share that had not stopped when the steps ran out. Their depth is only a lower bound.
    model : str
        ``"walk"``, or ``"simulation"`` for a result of the integrator.
    """

    position: Array
    particles: int
    reflected_share: float
    running_share: float
    model: str
    note: str = ""

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["mean_depth", "mean_error", "std_depth", "lateral_spread"], "length"),
        **dict.fromkeys(["reflected_share", "running_share"]),
    }

    @property
    def depth(self) -> Array:
        """The depth of each stopped ion, in Å."""
        return self.position[:, 2]

    @property
    def mean_depth(self) -> float:
        """The mean depth in Å, which is also called the projected range."""
        return float(self.depth.mean()) if self.depth.size else math.nan

    @property
    def std_depth(self) -> float:
        """The standard deviation of the depth in Å, which is also called the straggle."""
        return float(self.depth.std(ddof=1)) if self.depth.size > 1 else math.nan

    @property
    def mean_error(self) -> float:
        """The standard error of `mean_depth` in Å. It is that of sampling, and not of the model."""
        return self.std_depth / math.sqrt(max(self.depth.size, 1))

    @property
    def lateral_spread(self) -> float:
        """The standard deviation in Å of one coordinate across the axis, averaged over the two."""
        across = self.position[:, :2]
        return math.sqrt(across.var(axis=0, ddof=1).mean()) if len(across) > 1 else math.nan

    def quantile(self, share: ArrayLike) -> Values:
        """The depth above which a given share of the stopped ions lie.

        Parameters
        ----------
        share : array_like
            From 0 to 1.

        Returns
        -------
        float or ndarray
            The depths in Å, shaped like `share`.
        """
        return np.quantile(
            self.depth if self.depth.size else math.nan, real_array("share", share, 0, 1)
        )

    def profile(self, bins: int = 40) -> tuple[Array, Array]:
        """The depth profile.

        Parameters
        ----------
        bins : int
            The number of equal bins.

        Returns
        -------
        edges : ndarray, shape (bins + 1,)
            In Å.
        density : ndarray, shape (bins,)
            The share of all launched ions that stop in each Å. Times the dose in 1/cm² and 10⁸, it
            is the concentration in 1/cm³.
        """
        span = self.depth.min(initial=0), self.depth.max(initial=1e-3)
        counts, edges = np.histogram(self.depth, whole("bins", bins, 1, limits.GRID_POINTS), span)
        return edges, counts / (self.particles * np.diff(edges))


def walk_in_space(
    system: CrystalSystem,
    launch: Launch,
    particles: int,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
    resolution: Resolution | None = None,
) -> Depths:
    """Walk ions among independent atoms until they stop."""
    particles = whole("particles", particles, 1, limits.IONS)
    path = checked_path(system, launch)
    within("the path of all ions in Å", path * particles, limits.WALK_PATHS, "use fewer particles")
    warn_all(_warn_if_slow(system, launch.speed))
    resolution = resolution or Resolution()
    steps = max(_MARGIN * path / _STEP_LENGTH, _FEWEST_STEPS) * Resolution().step / resolution.step
    function = partial(walk_block, system, launch, resolution, int(steps))
    blocks = run_tasks(function, split(particles, _BLOCK, rng), executor, progress)
    return joined(system, launch, blocks, "walk")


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
    path += limits.PAIR_REACH * launch.speed / launch.velocity[2]  # on the way to the surface
    remedy = "use a lower energy" + ("" if system.drag else ", or count the electrons")
    within("the path of one ion in Å", path, limits.WALK_PATH, remedy)
    return float(path)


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


def _warn_if_slow(system: CrystalSystem, speed: float) -> Iterator[str]:
    if speed < (least := slowest_speed(system)):
        needs = "" if system.structure.phonons else ", which needs a phonopy file"
        yield (
            f"Below {quoted(system.mass * least**2 / 2, 'energy', 2)} the ion is so slow that the "
            "atoms move together while it passes. The walk takes them to be independent, so its "
            f"depths may be too short by up to half. Use the simulation, simulate_walk(){needs}."
        )


def joined(system: CrystalSystem, launch: Launch, blocks: Sequence[Block], model: str) -> Depths:
    """The result of all blocks, with the warnings that only the outcome shows."""
    position = np.concatenate([block.position for block in blocks])
    reflected, running = sum(b.reflected for b in blocks), sum(b.running for b in blocks)
    particles = len(position) + reflected
    if running:
        warn(
            f"{running / particles:.2%} of the ions had not stopped when their steps ran out, so "
            "the depths are lower bounds. Hardly anything slows them: count the electrons, or use "
            "a crystal that vibrates."
        )
    if reflected == particles:
        warn("Every ion was reflected, so there are no depths. Use more energy or less tilt.")
    closest, energy = min(block.closest for block in blocks), system.mass * launch.speed**2 / 2
    for symbol, pair in system.pairs.items():
        if closest < pair.shortest and energy > pair(np.array(pair.shortest)):
            warn(
                f"Ions came within {closest:.2g} Å of an atom, but the potential of {symbol} "
                "starts "
                f"at {pair.shortest:.2g} Å, and was continued as a Coulomb one. Extend its table."
            )
    note = electrons.NOTE if system.drag else "The loss to electrons is left out."
    depths = Depths(position, particles, reflected / particles, running / particles, model, note)
    if model == "walk" and launch.well is not None and depths.mean_depth < depths.std_depth:
        warn(
            "Many ions turn round in their first collisions, so the mean depth depends on how the "
            "crystal has relaxed about the start, which the walk leaves out. Use the simulation, "
            "simulate_walk(), a wider channel or more energy."
        )
    return depths
