"""The launch of a beam onto a stack, which `Beam.walk` and `Guest.walk` share."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.amorphous.system import AmorphousSystem
from ..analytics.crystal import ATOMIC_MASS
from ..analytics.crystal.directions import direction_in, doubts_about
from ..analytics.crystal.system import CrystalSystem
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.validation import Array, Values, real, real_array
from ..analytics.support.warnings import warn_all
from ..random_walk.amorphous.layers import AmorphousLayers
from ..random_walk.in_space.launch import Launch
from ..random_walk.monte_carlo.depths import Depths
from ..random_walk.monte_carlo.stack import plan_run
from ..random_walk.monte_carlo.target import Target
from ..random_walk.parallel import Seed
from ..random_walk.plans import Plan


def tilts_of(tilt: ArrayLike) -> Array:
    """Angles of a beam to the surface's normal, in degrees."""
    tilts = real_array("tilt in degrees", in_unit("tilt", tilt, "deg"))
    if (steepest := np.abs(tilts).max(initial=0)) >= 90:
        raise ValueError(f"tilt must be below 90°, or the beam never enters; got {steepest:g}°")
    return tilts


def plan_beam(
    layers: Sequence[tuple[AmorphousSystem, float]],
    crystal: CrystalSystem | None,
    names: Sequence[str],
    energy: Values,
    particles: int,
    *,
    axis: ArrayLike = (0, 0, 1),
    tilt: float = 0,
    twist: float = 0,
    divergence: float = 0,
) -> Plan[Depths]:
    """The run from an energy in meV, through layers onto a crystal. Either may be missing.

    The keywords are as the user has given them.
    """
    structure = crystal.structure if crystal else None
    direction = direction_in(structure, axis) if structure else np.array([0.0, 0, 1])
    if not structure and not np.array_equal(axis, direction):
        raise ValueError("an axis needs a Crystal as the last entry of the target")
    mass = crystal.mass if crystal else ATOMIC_MASS * layers[0][0].ion.mass
    launch = Launch.beam(
        structure,
        np.sqrt(2 * np.max(energy) / mass),
        direction,
        real("tilt", tilts_of(tilt)),
        real("twist in degrees", in_unit("twist", twist, "deg")),
        real("divergence in degrees", in_unit("divergence", divergence, "deg"), 0, 30),
    )
    targets: list[Target] = [AmorphousLayers(layers)] if layers else []
    tops = np.cumsum([0.0, *(thickness for _, thickness in layers)]).tolist()
    labels: dict[str, Values] = {"layers": tuple(zip(names, tops, strict=False))}
    if crystal:
        from ..random_walk.in_space.crystal_target import CrystalTarget

        targets.append(CrystalTarget(crystal, launch))
        labels["axis"] = tuple(direction.tolist())
        labels["conventional_axis"] = crystal.structure.in_conventional_cell(direction)
        if np.shape(axis) == (3,):
            warn_all(doubts_about(crystal.structure, direction))
    plan = plan_run(targets, launch, energy, particles)

    def run(rng: Seed, executor: Executor | None, progress: bool) -> Depths:
        return replace(plan.run(rng, executor, progress), **labels)

    return Plan(plan.cost, run)
