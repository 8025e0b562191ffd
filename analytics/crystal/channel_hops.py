"""A channel, as the walk sees it.

A channel has two sets of moments. Stopping takes those of an ion that is held on the axis, and
diffusion those of a free one. In both, Var = 2kT R, and the mean loss is R − kT dR/dE.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from .. import limits
from ..checks import Array, within
from ..doubts import warn_of, warn_of_rows
from ..hops import Crossings, Hops, Table
from ..moments import Fluctuation, Moments
from . import recoil, validity
from .column import Column
from .ladder import Ladder, RecoilCurve
from .passage import Passage, Passages
from .relaxed import RelaxedHop
from .response import Resolution, Response


@dataclass(frozen=True, eq=False)
class Walls:
    """What the crystal offers an ion of any mass at any temperature. Each part is made once."""

    column: Column
    resolution: Resolution

    @cached_property
    def response(self) -> Response:
        """The phonons, as the column takes part in them."""
        return Response(self.column, self.resolution)

    @cached_property
    def relaxed(self) -> RelaxedHop:
        """The profile of a hop."""
        return RelaxedHop(self.response)


class ChannelHops(Hops):
    """An ion on the axis. Its energy is the kinetic energy in a well."""

    name = "channel"
    overshoot = 1.3  # the capturing hop, and the climb after it
    diffusion_accuracy = 0.10
    # The passages end where ε falls below these shares of k_BT or of E. Slower ones all have nearly
    # the same E, so they would add nothing to a range but a spike in dR/dE.
    _LAST_THERMAL, _LAST_SHARE = 1.0, 0.1
    range_note = (
        "This is the maximum range: that of an ion which stays on the axis and loses energy to "
        "phonons alone. A free ion turns sooner, and electrons take energy too."
    )

    def __init__(
        self, walls: Walls, mass: float, temperature: float, known_barrier: float | None = None
    ) -> None:
        self.walls, self.known_barrier = walls, known_barrier
        self.length, self.mass = walls.column.hop_length, mass
        self.temperature = self.thermal_energy = temperature
        self.deterministic = not temperature

    @cached_property
    def ladder(self) -> Ladder:
        """The steady passages."""
        return Ladder(Passages(self.walls.response, self.mass, self.temperature))

    @cached_property
    def curve(self) -> RecoilCurve:
        """The recoil of one hop."""
        return RecoilCurve(self.ladder, attrgetter("well_energy"), recoil.on_axis, self._is_last)

    def _is_last(self, passage: Passage) -> bool:
        slowest = max(self._LAST_THERMAL * self.temperature, self._LAST_SHARE * passage.well_energy)
        return passage.top_energy < slowest

    @property
    def barrier(self) -> float:
        return self.curve.slowest.well_energy - self.curve.slowest.top_energy

    @property
    def hold_energy(self) -> float:
        """Halfway to the slowest passage, so that a table has room to become level."""
        return self.barrier + self.curve.slowest.top_energy / 2

    def moments(self, speed: Array) -> Moments:
        work, slope, error = self._recoil(np.asarray(self.kinetic_energy(speed)))
        noise = 2 * self.temperature
        return Moments(work - noise / 2 * slope, noise * work, work, error, noise * error, error)

    @property
    def fluctuation(self) -> Callable[[Array], Fluctuation]:
        return self._fluctuation

    def _fluctuation(self, energy: Array) -> Fluctuation:
        work = self._recoil(energy)[0]
        return Fluctuation(work, 2 * self.temperature * work, 0 * work, 0 * work)

    def _recoil(self, energy: Array) -> tuple[Array, Array, Array]:
        within("the ion's energy", energy.max(initial=0), limits.CHANNEL_ENERGY, dimension="energy")
        return self.curve(self._on_curve(energy))

    def _on_curve(self, energy: Array) -> Array:
        return energy

    def crossing_time(self, energy: Array) -> Array:
        rungs = self.curve.rungs(self._on_curve(energy).max())
        at = np.log(np.maximum(self._on_curve(energy), rungs.energy[0]))
        return np.asarray(np.exp(np.interp(at, np.log(rungs.energy), np.log(rungs.time))))

    @cached_property
    def thermal(self) -> Hops:
        free = FreeHops(self.walls, self.mass, self.temperature, self.known_barrier)
        free.ladder = self.ladder
        return free

    def at_temperature(self, temperature: float) -> Hops:
        return ChannelHops(self.walls, self.mass, temperature, self.known_barrier)

    @property
    def migration_barrier(self) -> float:
        return self.known_barrier or self.walls.relaxed.barrier

    def with_barrier(self, migration_barrier: float) -> Hops:
        other = ChannelHops(self.walls, self.mass, self.temperature, migration_barrier)
        other.ladder = self.ladder
        return other

    def depth(self, recoil: float) -> float:
        """Without end: with strong friction, stopping at the well's bottom makes D far too high."""
        return math.inf

    def escape_rate(self, temperature: float) -> float:
        free_energy = self.walls.relaxed.free_energy(temperature, self.migration_barrier)
        well = self.length * np.exp(-free_energy / temperature).mean()
        thermal_speed = math.sqrt(temperature / (2 * np.pi * self.mass))
        return float(thermal_speed * math.exp(-free_energy.max() / temperature) / well)

    @cached_property
    def transmission_factor(self) -> float:
        return self.walls.relaxed.transmission_factor(self.mass)

    @property
    def diffusion_note(self) -> str:
        if self.known_barrier:
            return ""
        return (
            "The barrier comes from the pair potential, which is too crude for an exponent. For a "
            "useful D, give a known one with migration_barrier=."
        )

    def check_loss(self, speed: Array, moments: Moments) -> None:
        doubts = validity.loss_doubts(
            self, self.curve, speed.ravel(), Moments(*map(np.ravel, moments))
        )
        warn_of_rows(doubts, "At", self.kinetic_energy(speed.ravel()), speed.ravel())

    def check_launch(self, table: Table, speed: Array) -> None:
        speed = np.ravel(speed)
        doubts = validity.range_doubts(self, self.curve, table, speed)
        warn_of_rows(doubts, "From", self.kinetic_energy(speed), speed)

    def check_wells(self) -> None:
        if not self.temperature:
            raise ValueError(
                "an ion does not diffuse in a cold crystal; give a temperature above 0"
            )
        self.walls.relaxed.free_energy(self.temperature, self.migration_barrier)

    def check_diffusion(self, crossings: Crossings) -> None:
        warn_of(validity.diffusion_doubts(self, self.curve, self.walls.relaxed, crossings))

    def check_timed_walk(self, table: Table) -> None:
        raise ValueError("a walk in time needs a chain")


class FreeHops(ChannelHops):
    """An ion that may move sideways. Its energy is the migration barrier plus ε."""

    _LAST_THERMAL, _LAST_SHARE = 0.15, 0.003

    @cached_property
    def curve(self) -> RecoilCurve:
        return RecoilCurve(self.ladder, attrgetter("top_energy"), recoil.free, self._is_last)

    @property
    def barrier(self) -> float:
        return self.migration_barrier

    def _on_curve(self, energy: Array) -> Array:
        """ε, which is held where the ladder is meant to end and not where a rung happens to be."""
        return np.maximum(energy - self.barrier, self._LAST_THERMAL * self.temperature)
