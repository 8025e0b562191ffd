"""The questions that every solid answers. Each converts, calculates, and converts back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import analytics, random_walk
from ..analytics import System
from ..analytics.chain.hops import ChainHops
from ..analytics.chain.system import require_system
from ..analytics.exclusion import edge_of, loss_below_edge
from ..analytics.hops import Hops, ThermalHops
from ..analytics.loss import pass_loss
from ..analytics.support import limits
from ..analytics.support.results import in_units, keeps_warnings
from ..analytics.support.units.unit_system import REDUCED_UNITS, UnitSystem
from ..analytics.support.validation import Array, Values, converted, real
from ..random_walk.arrhenius_fit import at_temperatures, fitted
from ..random_walk.barrier_fit import fit_barrier
from ..random_walk.in_energy import sampling
from ..random_walk.in_energy.diffusion import diffusion
from ..random_walk.in_energy.ranges import csda_range, launch_speed, stopping_range
from ..random_walk.in_energy.transmission import transmission
from ..random_walk.parallel import Seed

Result = TypeVar("Result")


class Subject(ABC):
    """What `Laboratory`, `Channel` and `Guest` share: the units in which they ask and answer."""

    _hottest = limits.TEMPERATURE  #: The highest k_BT, in the units of the calculation.

    @property
    @abstractmethod
    def _units(self) -> UnitSystem:
        """The units of what is given and returned."""

    @property
    @abstractmethod
    def _mass(self) -> float:
        """The mass of the ion, in the units of the calculation."""

    @property
    @abstractmethod
    def _speed_limits(self) -> tuple[float, float]:
        """The lowest and the highest speed, in the units of the calculation."""

    def speed(self, kinetic_energy: ArrayLike) -> Values:
        """The speed of the ion at a kinetic energy.

        Parameters
        ----------
        kinetic_energy : array_like
            In the `energy_unit`.

        Returns
        -------
        float or ndarray
            In m/s.
        """
        energy = converted(self._units, "kinetic_energy", kinetic_energy, "energy", 0)
        return np.sqrt(2 / self._mass * energy) * self._units.factor("speed")

    def kinetic_energy(self, speed: ArrayLike) -> Values:
        """The kinetic energy of the ion at a speed.

        Parameters
        ----------
        speed : array_like
            In m/s.

        Returns
        -------
        float or ndarray
            In the `energy_unit`.
        """
        reduced = converted(self._units, "speed", speed, "speed", 0)
        return self._mass / 2 * reduced**2 * self._units.factor("energy")

    def _speed(self, speed: ArrayLike) -> Array:
        """Speeds in the units of the calculation, checked in those that they were given in."""
        return converted(self._units, "speed", speed, "speed", *self._speed_limits)

    def _temperatures(self, temperatures: ArrayLike) -> Array:
        return converted(self._units, "temperatures", temperatures, "temperature", 0, self._hottest)

    def _measurements(
        self, temperatures: ArrayLike, constants: ArrayLike, errors: ArrayLike | None
    ) -> tuple[Array, Array, Array | None]:
        """Measured D in the units of the calculation."""
        return (
            self._temperatures(temperatures),
            converted(self._units, "constants", constants, "diffusivity", 0),
            None if errors is None else converted(self._units, "errors", errors, "diffusivity", 0),
        )

    def _run(self, function: Callable[..., Result], *args: Any, **options: Any) -> Result:
        """Call a function of the calculation, whose messages then speak in the user's units."""
        with self._units.in_messages():
            return keeps_warnings(function)(*args, **options)


class Solid(Subject):
    """An ion that hops along a line: a `Laboratory` or a `Channel`."""

    @abstractmethod
    def _hops(self, model: str | None = None) -> Hops:
        """What one hop does to a fast ion, in the units of the calculation."""

    @abstractmethod
    def _thermal_hops(self, model: str | None = None) -> ThermalHops:
        """The same for an ion that has come to the temperature of the solid."""

    @property
    def _system(self) -> System:
        """The chain in reduced units, for the questions that only a chain answers."""
        raise TypeError("this needs a chain; a crystal has its loss, range and diffusion")

    def single_pass(self, speed: ArrayLike, model: str | None = None) -> analytics.PassLoss:
        """The mean and the variance of the energy that the ion loses in one hop.

        Parameters
        ----------
        speed : array_like
            In m/s: midway between two masses of a chain, or in a well of a channel.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "paper". A channel has only one model.

        Returns
        -------
        PassLoss
            In the `energy_unit`.
        """
        return in_units(self._run(pass_loss, self._hops(model), self._speed(speed)), self._units)

    @property
    def hop_length(self) -> float:
        """The distance in Å from a well to the next equal one."""
        return self._hops().length * self._units.factor("length")

    def exclusion_edge(self, speed: ArrayLike, model: str | None = None) -> Values:
        """The loss in one hop that leaves the ion unable to cross the next barrier.

        Parameters
        ----------
        speed : array_like
            In m/s: midway between two masses of a chain, or in a well of a channel.
        model : str, optional
            As in `single_pass`.

        Returns
        -------
        float or ndarray
            In the `energy_unit`.
        """
        edge = self._run(edge_of, self._hops(model), self._speed(speed))
        return edge * self._units.factor("energy")

    def truncated_loss(self, speed: ArrayLike, model: str | None = None) -> analytics.TruncatedLoss:
        """The exclusion correction: the chance of capture in a hop, and the loss of the other ions.

        Parameters
        ----------
        speed : array_like
            In m/s: midway between two masses of a chain, or in a well of a channel.
        model : str, optional
            As in `single_pass`.

        Returns
        -------
        TruncatedLoss
            In the `energy_unit`.
        """
        result = self._run(loss_below_edge, self._hops(model), self._speed(speed))
        return in_units(result, self._units)

    def stopping_power(self, speed: ArrayLike, model: str | None = None) -> Values:
        """The mean loss of energy per unit length.

        Parameters
        ----------
        speed : array_like
            In m/s: midway between two masses of a chain, or in a well of a channel.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "paper". A channel has only one model.

        Returns
        -------
        float or ndarray
            In the `energy_unit` per Å.
        """
        power = self._run(pass_loss, hops := self._hops(model), self._speed(speed)).mean
        return power / hops.length * self._units.factor("force")

    def stopping_range(self, speed: ArrayLike, model: str | None = None) -> random_walk.Range:
        """The distribution of the distance that the ion goes before it first turns round.

        Parameters
        ----------
        speed : array_like
            In m/s: midway between two masses of a chain, or in a well of a channel.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "paper". A channel has only one model.

        Returns
        -------
        Range
            Its distances are in Å.
        """
        result = self._run(stopping_range, self._hops(model), self._speed(speed))
        spacing = result.spacing * self._units.factor("length")
        return replace(result, spacing=spacing, _units=self._units)

    def csda_range(
        self, speed: ArrayLike, model: str | None = None, *, final_speed: float | None = None
    ) -> Values:
        """The continuous-slowing-down range: the integral of the energy over the stopping power.

        Parameters
        ----------
        speed : array_like
            In m/s: midway between two masses of a chain, or in a well of a channel.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "paper". A channel has only one model.
        final_speed : float, optional
            Where the integral ends, in m/s. The default is the capture speed.

        Returns
        -------
        float or ndarray
            In Å.
        """
        final = None if final_speed is None else self._speed(final_speed)
        distance = self._run(csda_range, self._hops(model), self._speed(speed), final_speed=final)
        return distance * self._units.factor("length")

    def launch_speed(self, distance: ArrayLike, model: str | None = None) -> Values:
        """The launch speed that gives a mean range: the inverse of `stopping_range`.

        Parameters
        ----------
        distance : array_like
            In Å.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "paper". A channel has only one model.

        Returns
        -------
        float or ndarray
            In m/s.
        """
        length = converted(self._units, "distance", distance, "length", 0)
        return self._run(launch_speed, self._hops(model), length) * self._units.factor("speed")

    def transmission(
        self, speed: ArrayLike, thickness: ArrayLike, model: str | None = None
    ) -> random_walk.Transmission:
        """The share of the ions that cross a film without being captured, and their speeds.

        Parameters
        ----------
        speed : array_like
            In m/s: midway between two masses of a chain, or in a well of a channel.
        thickness : array_like
            In Å. It broadcasts with the speed.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "paper". A channel has only one model.

        Returns
        -------
        Transmission
            Its speeds are in m/s.
        """
        length = converted(self._units, "thickness", thickness, "length", 0)
        result = self._run(transmission, self._hops(model), self._speed(speed), length)
        return in_units(result, self._units)

    def diffusion(self, model: str | None = None) -> random_walk.DiffusionResult:
        """The diffusion of a thermal ion along the line.

        Parameters
        ----------
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "lattice". A channel has only one model.

        Returns
        -------
        DiffusionResult
            D is in cm²/s, the hop rate in 1/s, and the flights in Å.
        """
        return in_units(self._run(diffusion, self._thermal_hops(model)), self._units)

    def arrhenius(self, temperatures: ArrayLike, model: str | None = None) -> random_walk.Arrhenius:
        """D at several temperatures, with its activation energy and attempt frequency.

        Parameters
        ----------
        temperatures : array_like
            Two or more, in K.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "lattice". A channel has only one model.

        Returns
        -------
        Arrhenius
            D is in cm²/s, and the energies are in the `energy_unit`.
        """
        hops, heat = self._thermal_hops(model), self._temperatures(temperatures)
        return in_units(
            self._run(lambda: fitted(*at_temperatures(diffusion, hops, heat))), self._units
        )

    def fit_barrier(
        self,
        temperatures: ArrayLike,
        constants: ArrayLike,
        errors: ArrayLike | None = None,
        model: str | None = None,
    ) -> random_walk.BarrierFit:
        """The migration barrier that explains measured diffusion constants.

        Parameters
        ----------
        temperatures : array_like
            In K.
        constants : array_like
            The measured D at each, in cm²/s.
        errors : array_like, optional
            Their standard errors, in cm²/s.
        model : str, optional
            For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
            else "lattice". A channel has only one model.

        Returns
        -------
        BarrierFit
            The barrier is in the `energy_unit`.
        """
        measured = self._measurements(temperatures, constants, errors)
        return in_units(
            self._run(fit_barrier, diffusion, self._thermal_hops(model), *measured), self._units
        )


class ChainSolid(Solid):
    """A `System` as a solid in reduced units. `Laboratory` adds units and a model of its own."""

    model: str | None = None

    def __init__(self, system: System) -> None:
        require_system(system)
        self._reduced_system = system

    @property
    def _units(self) -> UnitSystem:
        return REDUCED_UNITS

    @property
    def _system(self) -> System:
        return self._reduced_system

    @property
    def _mass(self) -> float:
        return self._system.mass / (4 * np.pi**2)

    @property
    def _speed_limits(self) -> tuple[float, float]:
        return limits.SPEED

    def steady_loss(self, speed: ArrayLike) -> Values:
        """Loss per pass over many passes, on the chain at rest.

        Parameters
        ----------
        speed : array_like
            In m/s.

        Returns
        -------
        float or ndarray
            In the `energy_unit`.
        """
        with self._units.in_messages():
            return analytics.steady_loss(self._system, self._speed(speed)) * self._units.factor(
                "energy"
            )

    def walk(
        self,
        speed: ArrayLike,
        particles: int = 10_000,
        model: str | None = None,
        *,
        exclusion: bool = True,
        bias: float = 0.0,
        max_passes: int | None = None,
        duration: float | None = None,
        history: bool = False,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> random_walk.Walk:
        """Sample the paper's random walk of the speed, as `chaindrag.walk` does.

        Parameters
        ----------
        speed : array_like
            The launch speed midway between two masses, in m/s.
        particles : int
            How many ions to launch at each speed.
        model : str, optional
            As in `single_pass`.
        exclusion : bool
            Whether a loss that leaves at most the capture energy ends the walk.
        bias : float
            The energy gained per spacing, in the `energy_unit`.
        max_passes : int, optional
            Where to stop the ions that are still running.
        duration : float, optional
            If given, each ion walks for this time in ps, on through its reflections.
        history : bool
            Whether to keep every speed of every ion.
        rng : int or numpy.random.Generator, optional
            The seed. One seed gives one result, for any number of workers.
        executor : concurrent.futures.Executor, optional
            Where the blocks of work run. By default they run in this process.
        progress : bool
            Whether to show a progress bar on a terminal.

        Returns
        -------
        Walk
            Its speeds are in m/s, and its positions in Å.
        """
        if duration is not None:
            duration = real("duration", converted(self._units, "duration", duration, "time", 0))
        result = self._run(
            sampling.walk,
            self._hops(model),
            self._speed(speed),
            particles,
            exclusion=exclusion,
            bias=converted(self._units, "bias", bias, "energy", -np.inf),
            max_passes=max_passes,
            duration=duration,
            history=history,
            rng=rng,
            executor=executor,
            progress=progress,
        )
        return in_units(result, self._units)

    def _hops(self, model: str | None = None) -> ChainHops:
        return ChainHops(self._system, self.model or "paper" if model is None else model)

    def _thermal_hops(self, model: str | None = None) -> ChainHops:
        return self._hops(self.model or "lattice" if model is None else model)


def as_solid(subject: System | Solid) -> Solid:
    """Whatever a user may pass as a system, as a solid."""
    return subject if isinstance(subject, Solid) else ChainSolid(subject)
