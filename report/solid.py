"""The questions that every solid answers. Each converts, calculates, and converts back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from .. import analytics, random_walk
from ..analytics import System, limits
from ..analytics.checks import Array, Values, converted
from ..analytics.hops import Hops
from ..analytics.models.chain_hops import hops_of
from ..analytics.results import amended, in_units
from ..analytics.system import require_system
from ..analytics.units.unit_system import REDUCED_UNITS, UnitSystem

Result = TypeVar("Result")


class DefaultModel(str):
    """A model's name as a default, which gives way to the solid's own model."""


PAPER, LATTICE = DefaultModel("paper"), DefaultModel("lattice")


class Solid(ABC):
    """The base class of `Laboratory` and `Channel`. Only a chain has a choice of `model`."""

    @property
    @abstractmethod
    def _units(self) -> UnitSystem:
        """The units of what is given and returned."""

    @abstractmethod
    def _hops(self, model: str) -> Hops:
        """What one hop does to the ion, in the units of the calculation."""

    def speed(self, kinetic_energy: ArrayLike) -> Values:
        """The speed in m/s of an ion with this kinetic energy."""
        energy = converted(self._units, "kinetic_energy", kinetic_energy, "energy", 0)
        return self._hops(PAPER).speed(energy) * self._units.factor("speed")

    def single_pass(self, speed: ArrayLike, model: str = PAPER) -> analytics.PassLoss:
        """Moments of the loss in one hop."""
        return in_units(self._run(analytics.single_pass, model, self._speed(speed)), self._units)

    def stopping_power(self, speed: ArrayLike, model: str = PAPER) -> Values:
        """Mean loss per Å."""
        power = self._run(analytics.stopping_power, model, self._speed(speed))
        return power * self._units.factor("force")

    def stopping_range(self, speed: ArrayLike, model: str = PAPER) -> random_walk.Range:
        """The distribution of ranges, with its distances in Å."""
        result = self._run(random_walk.stopping_range, model, self._speed(speed))
        spacing = result.spacing * self._units.factor("length")
        return amended(result, spacing=spacing, _units=self._units)

    def csda_range(
        self, speed: ArrayLike, model: str = PAPER, *, final_speed: float | None = None
    ) -> Values:
        """The continuous-slowing-down range in Å."""
        final = None if final_speed is None else self._speed(final_speed)
        distance = self._run(random_walk.csda_range, model, self._speed(speed), final_speed=final)
        return distance * self._units.factor("length")

    def launch_speed(self, distance: ArrayLike, model: str = PAPER) -> Values:
        """The speed in m/s whose mean range is `distance` Å."""
        length = converted(self._units, "distance", distance, "length", 0)
        return self._run(random_walk.launch_speed, model, length) * self._units.factor("speed")

    def transmission(
        self, speed: ArrayLike, thickness: ArrayLike, model: str = PAPER
    ) -> random_walk.Transmission:
        """The survivors of `thickness` Å, with their speeds in m/s."""
        length = converted(self._units, "thickness", thickness, "length", 0)
        result = self._run(random_walk.transmission, model, self._speed(speed), length)
        return in_units(result, self._units, speed="speed")

    def diffusion(self, model: str = LATTICE) -> random_walk.DiffusionResult:
        """D in cm²/s, the hop rate in 1/s, and the flights in Å."""
        return in_units(self._run(random_walk.diffusion, model), self._units)

    def arrhenius(self, temperatures: ArrayLike, model: str = LATTICE) -> random_walk.Arrhenius:
        """D at these temperatures in K, with its activation energy and attempt frequency."""
        heat = converted(self._units, "temperatures", temperatures, "temperature", 0)
        return in_units(self._run(random_walk.arrhenius, model, heat), self._units)

    def fit_barrier(
        self,
        temperatures: ArrayLike,
        constants: ArrayLike,
        errors: ArrayLike | None = None,
        model: str = LATTICE,
    ) -> random_walk.BarrierFit:
        """The migration barrier that explains D, measured in cm²/s at these temperatures in K."""
        heat = converted(self._units, "temperatures", temperatures, "temperature", 0)
        measured = converted(self._units, "constants", constants, "diffusivity", 0)
        spread = (
            None if errors is None else converted(self._units, "errors", errors, "diffusivity", 0)
        )
        return in_units(
            self._run(random_walk.fit_barrier, model, heat, measured, spread), self._units
        )

    def _speed(self, speed: ArrayLike) -> Array:
        """Speeds in the units of the calculation, checked in those that they were given in."""
        return converted(self._units, "speed", speed, "speed", *limits.SPEED)

    def _run(
        self, function: Callable[..., Result], model: str, *args: Any, **options: Any
    ) -> Result:
        """Call a function of the hops, whose messages then speak in the user's units."""
        with self._units.in_messages():
            return function(self._hops(model), *args, **options)


@dataclass(frozen=True)
class Reduced(Solid):
    """A `System` as a solid whose units need no converting."""

    system: System

    @property
    def _units(self) -> UnitSystem:
        return REDUCED_UNITS

    def _hops(self, model: str) -> Hops:
        return hops_of(self.system, model)


def solid_of(subject: System | Solid) -> Solid:
    """Whatever a user may pass as a system, as a solid."""
    if isinstance(subject, Solid):
        return subject
    require_system(subject)
    return Reduced(subject)
