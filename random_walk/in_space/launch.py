"""How ions start, and when they have stopped. The walk and the integrator share these rules."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...analytics.crystal.channel.column import Line
from ...analytics.crystal.structure import Structure
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support.validation import Array
from ..monte_carlo.particles import Particles

_BEAM_WIDTH = 2000.0  # in Å; so wide a beam covers the cells of any surface evenly
# An ion has stopped when it has travelled this far in Å, or for this long in ps, without getting
# this far in Å from one point.
_IDLE_PATH, _IDLE_TIME, _TRAP_RADIUS = 12.0, 1.0, 4.0


@dataclass(frozen=True, eq=False)
class Launch:
    """The start of the ions, in a frame whose z axis is the depth."""

    frame: Array  #: The unit vectors x, y and z, as rows in the crystal's frame.
    velocity: Array  #: In the launch's frame, in Å/ps.
    #: The well from which every ion starts. Without one, the ions are a beam from outside, and the
    #: crystal ends at the plane z = 0.
    well: Array | None = None
    #: The standard deviation of a beam's angle about each axis, in radians.
    divergence: float = 0.0

    @classmethod
    def beam(
        cls,
        structure: Structure | None,
        speed: float,
        axis: Array,
        tilt: float,
        twist: float,
        divergence: float = 0,
    ) -> "Launch":
        """A beam at these angles in degrees to an axis, given in the unit cell's vectors."""
        polar, azimuth = math.radians(tilt), math.radians(twist)
        across = math.sin(polar) * np.array([math.cos(azimuth), math.sin(azimuth)])
        frame = _frame(structure, axis @ structure.unit_cell) if structure else np.eye(3)
        velocity = speed * np.array([*across, math.cos(polar)])
        return cls(frame, velocity, divergence=math.radians(divergence))

    @classmethod
    def from_well(cls, system: CrystalSystem, speed: float, line: Line) -> "Launch":
        """A start along a line, from the lowest point on it."""
        points = line.point + np.outer(np.arange(0, line.period, 0.02), line.frame[2])
        frame = _frame(system.structure, line.frame[2])
        well = points[system.relaxed_alone(points).argmin()]
        return cls(frame, np.array([0, 0, speed]), frame @ well)

    @property
    def speed(self) -> float:
        """In Å/ps."""
        return float(np.linalg.norm(self.velocity))

    def particles(self, energy: Array, rng: np.random.Generator) -> Particles:
        """Ions of these energies in the well, or where each would cross the surface."""
        count, heading = energy.size, self.velocity[:, None] / self.speed
        if self.well is None:
            position = np.vstack([rng.uniform(0, _BEAM_WIDTH, (2, count)), np.zeros(count)])
        else:
            position = np.tile(self.well[:, None], count)
        aside = (
            rng.normal(0, self.divergence, (3, count)) if self.divergence else np.zeros((3, count))
        )
        aside -= heading * (heading.T @ aside)
        angle = np.linalg.norm(aside, axis=0)
        direction = heading * np.cos(angle) + aside * np.sinc(angle / np.pi)
        return Particles(energy.copy(), position, direction, np.arange(count))


def _frame(structure: Structure, direction: Array) -> Array:
    """z along the direction, and x towards the first cell vector that is not parallel to it."""
    z = direction / np.linalg.norm(direction)
    across = structure.unit_cell - np.outer(structure.unit_cell @ z, z)
    x = next(vector for vector in across if np.linalg.norm(vector) > 1e-3)
    x = x / np.linalg.norm(x)
    return np.array([x, np.cross(z, x), z])


class StopWatch:
    """Tells which ions have stopped.

    A threshold in the kinetic energy would fail, because that vanishes in every head-on collision.
    """

    def __init__(self, position: Array) -> None:
        self._anchor, self._idle = position.copy(), np.zeros((2, position.shape[1]))

    def stopped(self, position: Array, path: Array, time: Array | float) -> NDArray[np.bool_]:
        """Given where the ions are, and how far and how long they have gone since the last call."""
        self._idle[0] += path
        self._idle[1] += time
        escaped = np.sum((position - self._anchor) ** 2, axis=0) > _TRAP_RADIUS**2
        np.copyto(self._anchor, position, where=escaped)
        self._idle *= ~escaped
        return np.asarray((self._idle[0] > _IDLE_PATH) | (self._idle[1] > _IDLE_TIME))

    def keep(self, ions: NDArray[np.bool_]) -> None:
        """Forget all other ions."""
        self._anchor, self._idle = self._anchor[:, ions], self._idle[:, ions]
