"""What one hop along a channel does to the ion, in the form that the walk in energy needs.

The recoil R is the energy that one hop hands to the crystal. The crystal is classical, so the
fluctuation–dissipation theorem gives the rest: the loss has the variance 2 k_BT R and the mean R −
k_BT dR/dE, where E is the ion's energy.

There are two sets of these moments. `ChannelHops` has those of a fast ion that is held on the axis,
for the stopping power and the range. `FreeHops` has those of a thermal ion that may move sideways,
for diffusion. Below, ε is the ion's kinetic energy on the top of the barrier.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from ...hops import Crossings, Fluctuation, Hops, Moments, Table, ThermalHops
from ...support import limits
from ...support.errors import OutsideModelError
from ...support.validation import Array
from ...support.warnings import warn_all, warn_of_rows
from ..thermal_validity import (
    CALCULATED_BARRIER,
    KNOWN_BARRIER,
    Premises,
    prefactor_warnings,
    quantum_warnings,
)
from . import recoil, validity
from .column import Column
from .continuation import Continuation, RecoilCurve
from .electrons import AxialDrag
from .relaxed_path import RelaxedPath
from .response import Response, SpectralGrid
from .steady_motion import MotionSolver, SteadyMotion

_NO_PREMISES = Premises()


@dataclass(frozen=True, eq=False)
class Environment:
    """The parts of a channel that depend neither on the ion's mass nor on the temperature.

    They are the costly ones, so each is computed once and shared by all such channels.
    """

    column: Column
    resolution: SpectralGrid

    @cached_property
    def response(self) -> Response:
        """The spectrum of the phonons, projected on the atoms of the column."""
        return Response(self.column, self.resolution)

    @cached_property
    def relaxed(self) -> RelaxedPath:
        """The energy along a hop, with the crystal relaxed about the ion."""
        return RelaxedPath(self.response)


class ChannelHops(Hops):
    """An ion on the axis. Its energy is the kinetic energy in a well."""

    name = "channel"
    loss_note = (
        "This is the loss of an ion that is held on the channel's axis. For the stopping power of "
        "the bulk, which is far larger, use Beam.stopping()."
    )
    overshoot = 1.3  # the capturing hop, and the climb after it
    speed_limits = limits.CRYSTAL_SPEED
    range_tolerance = 0.01  # the interpolation between the motions alone leaves about 0.2%
    # The motions end where ε falls below these shares of k_BT or of E. Slower ones all have nearly
    # the same E, so they would add nothing to a range but a spike in dR/dE.
    _LAST_THERMAL, _LAST_SHARE = 1.0, 0.1
    _LEVEL_START = False  # `_on_curve` levels R off instead, and more gently

    def __init__(
        self,
        environment: Environment,
        mass: float,
        temperature: float,
        drag: AxialDrag | None = None,
        left_out: Callable[[Array], Array] | None = None,
    ) -> None:
        """The electrons' `drag` is part of the loss. What is `left_out` only causes a warning."""
        self.drag, self._left_out = drag, left_out
        self.range_note = (
            "This is the mean range of an ion that is held on the axis. A free ion leaves the axis "
            "and mostly stops sooner, which walk() follows. "
        ) + (drag.drag.note if drag else "The loss to electrons is left out.")
        self.environment = environment
        self.length, self.mass = environment.column.hop_length, mass
        self.temperature = self.thermal_energy = temperature
        self.deterministic = not temperature

    @cached_property
    def continuation(self) -> Continuation:
        """The steady motions of this ion, which are solved as they are needed."""
        return Continuation(MotionSolver(self.environment.response, self.mass, self.temperature))

    @cached_property
    def curve(self) -> RecoilCurve:
        """The recoil of one hop, as a function of the kinetic energy in a well."""
        return RecoilCurve(
            self.continuation, attrgetter("well_energy"), recoil.on_axis, self.is_last
        )

    def is_last(self, motion: SteadyMotion) -> bool:
        return self._excess(motion) < 0

    def _excess(self, motion: SteadyMotion) -> float:
        slowest = max(self._LAST_THERMAL * self.temperature, self._LAST_SHARE * motion.well_energy)
        return motion.top_energy - slowest

    @cached_property
    def _slow_end(self) -> tuple[float, float]:
        return self.curve.slow_end(self._excess)

    @property
    def barrier(self) -> float:
        well, top = self._slow_end
        return well - top

    @property
    def hold_energy(self) -> float:
        """Just above the barrier, where `_on_curve` has made R level."""
        return self.barrier + self._slow_end[1] / 20

    def moments(self, speed: Array) -> Moments:
        work, slope, error = self._recoil(np.asarray(self.kinetic_energy(speed)))
        noise = 2 * self.temperature
        return Moments(work - noise / 2 * slope, noise * work, work, error, noise * error, error)

    @property
    def fluctuation(self) -> Callable[[Array], Fluctuation]:
        return self._fluctuation

    def _fluctuation(self, energy: Array) -> Fluctuation:
        (work, _, error), noise = self._recoil(energy), 2 * self.temperature
        return Fluctuation(work, noise * work, error, noise * error)

    def _recoil(self, energy: Array) -> tuple[Array, Array, Array]:
        """R, dR/dE and the error of R. The work on the electrons is part of R."""
        at, stretch = self._on_curve(energy)
        work, slope, error = self.curve(at, self._LEVEL_START)
        slope = slope * stretch
        if self.drag:
            lower, middle, upper = (self._on_electrons(energy * x) for x in (0.999, 1, 1.001))
            work, slope = work + middle, slope + (upper - lower) / (0.002 * energy)
        return work, slope, error

    def _on_electrons(self, energy: Array) -> Array:
        """The work of one hop, at the mean of the kinetic energies in the site and on the top."""
        assert self.drag
        return self.length * self.drag(np.maximum(energy, self.hold_energy) - self.barrier / 2)

    def electronic_loss(self, speed: Array) -> Array | None:
        return self._on_electrons(np.asarray(self.kinetic_energy(speed))) if self.drag else None

    def _on_curve(self, energy: Array) -> tuple[Array, Array]:
        """The energy at which R is looked up, and its derivative with respect to this one.

        No steady motion is slower than the slow end, so R must level off towards the barrier. It
        does so over the whole distance between the two, because the mean loss contains dR/dE and
        would have a notch at a sharper bend. A few times further up, nothing is changed.
        """
        width, above = self._slow_end[1], np.maximum(energy, self.barrier)
        bend = np.tanh((above - self.barrier) / width)
        return above + width * (1 - bend), bend**2

    def free(
        self, known_barrier: float | None = None, premises: Premises = _NO_PREMISES
    ) -> "FreeHops":
        """The same ion when it is thermal and free to move sideways."""
        free = FreeHops(self.environment, self.mass, self.temperature, known_barrier, premises)
        free.continuation = self.continuation
        return free

    def excitations(self) -> Iterator[tuple[float, Array]]:
        """For a fast and a slow ion: its energy, and the work on the phonons of each bin."""
        motions = self.continuation.down_to(self.is_last)
        for motion in motions[0], motions[len(motions) // 2]:
            work = self.environment.response.work(motion.force, motion.step, motion.period_time)
            yield motion.well_energy, work

    def check_loss(self, speed: Array, moments: Moments) -> None:
        warnings = validity.loss_warnings(
            self, self.curve, speed.ravel(), Moments(*map(np.ravel, moments))
        )
        self._check_electrons("At", speed.ravel())
        warn_of_rows(warnings, "At", self.kinetic_energy(speed.ravel()), speed.ravel())

    def check_launch(self, table: Table, speed: Array) -> None:
        speed = np.ravel(speed)
        warnings = validity.range_warnings(self, self.curve, table, speed)
        self._check_electrons("From", speed)
        warn_of_rows(warnings, "From", self.kinetic_energy(speed), speed)

    def _check_electrons(self, word: str, speed: Array) -> None:
        energy = self.kinetic_energy(speed)
        if self.drag and speed.size:
            warn_all(self.drag.drag.bulk.check(energy.max()))
        elif self._left_out:
            larger = self.length * self._left_out(energy) > self.curve(energy)[0]
            if (where := larger & (energy > self.barrier)).any():
                warn_all([validity.ELECTRONS_LEFT_OUT.at(word, energy, speed, where)])


class FreeHops(ChannelHops, ThermalHops):
    """A thermal ion that may move sideways. Its energy is the migration barrier plus ε."""

    diffusion_accuracy = 0.07
    # Where one hop costs many times k_BT, the density of a step is far from summing to one. An ion
    # that kept its energy instead would fly on just where the friction is strongest.
    normalised_steps = True
    _LAST_THERMAL, _LAST_SHARE = 0.15, 0.003
    _LEVEL_START = True  # the thermal walk takes R itself, so a steep stretch does no harm

    def __init__(
        self,
        environment: Environment,
        mass: float,
        temperature: float,
        known_barrier: float | None = None,
        premises: Premises = _NO_PREMISES,
    ) -> None:
        super().__init__(environment, mass, temperature)
        self.known_barrier, self.premises = known_barrier, premises
        self.diffusion_note = KNOWN_BARRIER if known_barrier else CALCULATED_BARRIER

    @cached_property
    def curve(self) -> RecoilCurve:
        return RecoilCurve(self.continuation, attrgetter("top_energy"), recoil.free, self.is_last)

    @property
    def barrier(self) -> float:
        return self.migration_barrier

    @property
    def hold_energy(self) -> float:
        """Halfway to the slowest motion, so that a table has room to become level."""
        return self.barrier + self.curve.slowest.top_energy / 2

    def _on_curve(self, energy: Array) -> tuple[Array, Array]:
        """ε, held at the value where the motions are meant to end, wherever the last one falls."""
        above, least = energy - self.barrier, self._LAST_THERMAL * self.temperature
        return np.maximum(above, least), np.ones(np.shape(above))

    @property
    def migration_barrier(self) -> float:
        return self.known_barrier or self.environment.relaxed.barrier

    def escape_rate(self, temperature: float) -> float:
        free_energy = self.environment.relaxed.free_energy(temperature, self.migration_barrier)
        well = self.length * np.exp(-free_energy / temperature).mean()
        thermal_speed = math.sqrt(temperature / (2 * np.pi * self.mass))
        return float(thermal_speed * math.exp(-free_energy.max() / temperature) / well)

    @cached_property
    def transmission_factor(self) -> float:
        return self.environment.relaxed.transmission_factor(self.mass)

    def crossing_time(self, energy: Array) -> Array:
        above = self._on_curve(energy)[0]
        nodes = self.curve.nodes(above.max())
        at = np.log(np.maximum(above, nodes.energy[0]))
        return np.asarray(np.exp(np.interp(at, np.log(nodes.energy), np.log(nodes.time))))

    def depth(self, recoil: float) -> float:
        """The energy grid has no lower limit here.

        One hop can cost more than the well is deep, and a grid that stopped at the bottom would
        overestimate D.
        """
        return math.inf

    def at_temperature(self, temperature: float) -> "FreeHops":
        return FreeHops(self.environment, self.mass, temperature, self.known_barrier, self.premises)

    def with_barrier(self, migration_barrier: float) -> "FreeHops":
        other = FreeHops(
            self.environment, self.mass, self.temperature, migration_barrier, self.premises
        )
        other.continuation = self.continuation
        return other

    def check_wells(self) -> None:
        if not self.temperature:
            raise OutsideModelError(
                "an ion does not diffuse in a cold crystal", "give a temperature above 0"
            )
        self.environment.relaxed.free_energy(self.temperature, self.migration_barrier)

    @property
    def is_straight(self) -> bool:
        """Whether the relaxed path is the straight line of equal wells that the model takes."""
        return not any(validity.crookedness(self.curve, self.environment.relaxed))

    def check_diffusion(self, crossings: Crossings) -> None:
        relaxed = self.environment.relaxed
        warn_all(validity.diffusion_warnings(self, self.curve, relaxed, crossings))
        warn_all(self.premises.warnings(bool(self.known_barrier)))
        warn_all(quantum_warnings(*relaxed.bare_stiffnesses(), self.mass, self.temperature))
        warn_all(prefactor_warnings(self.migration_barrier / relaxed.barrier))
