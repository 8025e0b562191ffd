"""The launch of a beam onto a stack, which `Beam.walk` and `Guest.walk` share."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.crystal.directions import direction_in, doubts_about
from ..analytics.support.results import in_units, keeps_warnings
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.units.unit_system import UnitSystem
from ..analytics.support.validation import Array, real, real_array
from ..analytics.support.warnings import warn_all
from ..random_walk.in_space.launch import Launch
from ..random_walk.parallel import Seed
from ..random_walk.targets.depths import Depths
from ..random_walk.targets.stack import Stack, walk_stack


def tilts_of(tilt: ArrayLike) -> Array:
    """Angles of a beam to the surface's normal, in degrees."""
    tilts = real_array("tilt in degrees", in_unit("tilt", tilt, "deg"))
    if (steepest := np.abs(tilts).max(initial=0)) >= 90:
        raise ValueError(f"tilt must be below 90°, or the beam never enters; got {steepest:g}°")
    return tilts


def beam_walk(
    stack: Stack,
    names: Sequence[str],
    units: UnitSystem,
    speed: float,
    particles: int,
    *,
    axis: ArrayLike,
    tilt: float,
    twist: float,
    divergence: float,
    rng: Seed,
    executor: Executor | None,
    progress: bool,
) -> Depths:
    """The walk at a speed in Å/ps. The keywords are as the user has given them."""
    structure = stack.crystal.structure if stack.crystal else None
    direction = direction_in(structure, axis) if structure else np.array([0.0, 0, 1])
    if not structure and not np.array_equal(axis, direction):
        raise ValueError("an axis needs a Crystal as the last entry of the target")
    launch = Launch.beam(
        structure,
        speed,
        direction,
        real("tilt", tilts_of(tilt)),
        real("twist in degrees", in_unit("twist", twist, "deg")),
        real("divergence in degrees", in_unit("divergence", divergence, "deg"), 0, 30),
    )

    @keeps_warnings
    def walked() -> Depths:
        if structure and np.shape(axis) == (3,):
            warn_all(doubts_about(structure, direction))
        return walk_stack(stack, launch, particles, rng, executor, progress)

    with units.in_messages():
        depths = replace(walked(), layers=tuple(zip(names, stack.faces.tolist(), strict=False)))
    if structure:
        conventional = structure.in_conventional_cell(direction)
        depths = replace(depths, axis=tuple(direction.tolist()), conventional_axis=conventional)
    return in_units(depths, units)
