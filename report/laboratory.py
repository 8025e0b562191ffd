"""A system described, and answering, in laboratory units."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import analytics, random_walk
from ..analytics import Chain, Potential, System, Units, limits
from ..analytics.checks import Array, Values, converted, real
from ..analytics.models.registry import get_model
from ..analytics.results import amended, in_units
from ..analytics.system import require_system
from ..analytics.units.quantities import in_unit
from ..analytics.units.table import size_of
from ..analytics.units.unit_system import REDUCED_UNITS, UnitSystem

Result = TypeVar("Result")


class _Default(str):
    """A model's name as a default, which gives way to the model that a `Laboratory` names."""


PAPER, LATTICE = _Default("paper"), _Default("lattice")


@dataclass(frozen=True, kw_only=True)
class Laboratory:
    """A `System` in u, Å, meV (or eV), K and m/s. Its methods mirror the package's functions.

    Any number may instead be a quantity of pint or astropy, which is converted. Results are plain
    numbers in these units.

    Parameters
    ----------
    ion_mass, framework_mass
        In u.
    spacing
        In Å.
    band
        Energies ħΩ of the slowest and the fastest mode.
    potential
        Any `Potential`, with its lengths in Å.
    temperature
        In K, or `None` for a chain at rest.
    energy_unit
        ``"meV"`` or ``"eV"``, for every energy given and returned.
    classical
        Whether to leave out the chain's zero-point motion.
    model
        The model that the methods and the plots use when a call names none.

    Examples
    --------
    >>> from chaindrag.analytics import Gaussian
    >>> solid = Laboratory(ion_mass=7, framework_mass=34, spacing=3, band=(2, 20),
    ...                    potential=Gaussian(amplitude=50, width=0.3), temperature=300)
    >>> print(f"{solid.capture_speed:.2f} m/s, {solid.system.chain.temperature:.4f}")
    1174.04 m/s, 12.9260
    """

    ion_mass: float
    framework_mass: float
    spacing: float
    band: tuple[float, float]
    potential: Potential
    temperature: float | None
    energy_unit: str = "meV"
    classical: bool = False
    model: str | None = None

    def __post_init__(self) -> None:
        if self.energy_unit not in ("meV", "eV"):
            raise ValueError(f"energy_unit must be 'meV' or 'eV'; got {self.energy_unit!r}")
        if not isinstance(self.potential, Potential):
            raise TypeError(f"potential must be a Potential, not {type(self.potential).__name__}")
        if self.model is not None:
            get_model(self.model)
        given = {"ion_mass": "u", "framework_mass": "u", "spacing": "Å", "temperature": "K"}
        for name, unit in {**given, "band": self.energy_unit}.items():
            object.__setattr__(self, name, in_unit(name, getattr(self, name), unit))
        if np.shape(self.band) != (2,):
            raise ValueError(f"band must be a pair, its bottom and its top; got {self.band!r}")
        object.__setattr__(self, "band", tuple(self.band))
        _ = self.system

    @cached_property
    def units(self) -> Units:
        """Converts any other quantity to and from the reduced units of `system`."""
        bottom = real(f"the band's bottom in {self.energy_unit}", self.band[0], 1e-9, 1e6)
        return Units(self.framework_mass, bottom * size_of(self.energy_unit))

    @cached_property
    def system(self) -> System:
        """The same system in reduced units."""
        bottom, top = self.band
        top = real(f"the band's top in {self.energy_unit}", top, bottom, bottom * limits.OMEGA_FAST)
        heat = self.temperature
        if heat is not None:
            heat = self._parameter("temperature", heat, "K", (0, limits.TEMPERATURE))
        spacing = self._parameter("spacing", self.spacing, "Å", limits.LENGTH)
        mass = self._parameter("ion_mass", self.ion_mass, "u", limits.MASS)
        scales = self._factor("length"), self._factor("energy")
        potential = self._run(self.potential._reduced, *scales, self.energy_unit)
        chain = Chain(top / bottom, spacing, heat, self.classical)
        return self._run(System, chain, potential, mass)

    @property
    def capture_speed(self) -> float:
        """In m/s."""
        return self.system.capture_speed * self._factor("speed")

    @property
    def migration_barrier(self) -> float:
        """The climb from the bottom of a well to the top of the barrier."""
        return self.system.migration_barrier * self._factor("energy")

    def speed(self, kinetic_energy: ArrayLike) -> Values:
        """The speed in m/s of an ion with this kinetic energy."""
        energy = converted(self._units, "kinetic_energy", kinetic_energy, "energy", 0)
        return self.system.speed(energy) * self._factor("speed")

    def single_pass(self, speed: ArrayLike, model: str = PAPER) -> analytics.PassLoss:
        """Moments of the loss in one pass."""
        return in_units(self._at(analytics.single_pass, speed, model), self._units)

    def stopping_power(self, speed: ArrayLike, model: str = PAPER) -> Values:
        """Mean loss per Å."""
        return self.single_pass(speed, model).mean / self.spacing

    def steady_loss(self, speed: ArrayLike) -> Values:
        """Loss per pass over many passes, on the chain at rest."""
        loss = self._run(analytics.steady_loss, self.system, reduced_speed(self._units, speed))
        return loss * self._factor("energy")

    def stopping_range(self, speed: ArrayLike, model: str = PAPER) -> random_walk.Range:
        """The distribution of ranges, with its distances in Å."""
        result = self._at(random_walk.stopping_range, speed, model)
        return amended(result, spacing=self.spacing, _units=self._units)

    def csda_range(
        self, speed: ArrayLike, model: str = PAPER, *, final_speed: float | None = None
    ) -> Values:
        """The continuous-slowing-down range in Å."""
        final = None if final_speed is None else reduced_speed(self._units, final_speed)
        distance = self._at(random_walk.csda_range, speed, model, final_speed=final)
        return distance * self._factor("length")

    def launch_speed(self, distance: ArrayLike, model: str = PAPER) -> Values:
        """The speed in m/s whose mean range is `distance` Å."""
        reduced = converted(self._units, "distance", distance, "length", 0)
        speed = self._run(random_walk.launch_speed, self.system, reduced, model_for(self, model))
        return speed * self._factor("speed")

    def transmission(
        self, speed: ArrayLike, thickness: ArrayLike, model: str = PAPER
    ) -> random_walk.Transmission:
        """The survivors of `thickness` Å, with their speeds in m/s."""
        reduced = converted(self._units, "thickness", thickness, "length", 0)
        result = self._at(random_walk.transmission, speed, model, thickness=reduced)
        return in_units(result, self._units, speed="speed")

    def diffusion(self, model: str = LATTICE) -> random_walk.DiffusionResult:
        """D in cm²/s, the hop rate in 1/s, and the flights in Å."""
        result = self._run(random_walk.diffusion, self.system, model_for(self, model))
        return in_units(result, self._units)

    def arrhenius(self, temperatures: ArrayLike, model: str = LATTICE) -> random_walk.Arrhenius:
        """D at these temperatures in K, with its activation energy."""
        reduced = converted(self._units, "temperatures", temperatures, "temperature", 0)
        result = self._run(random_walk.arrhenius, self.system, reduced, model_for(self, model))
        return in_units(result, self._units)

    @cached_property
    def _units(self) -> UnitSystem:
        return UnitSystem(self.units._scales, self.energy_unit)

    def _factor(self, dimension: str) -> float:
        return self._units.factor(dimension)

    def _run(self, function: Callable[..., Result], *args: Any, **options: Any) -> Result:
        """Call a function of reduced values, whose messages then speak in these units."""
        with self._units.in_messages():
            return function(*args, **options)

    def _at(
        self, function: Callable[..., Result], speed: ArrayLike, model: str, **options: Any
    ) -> Result:
        reduced = reduced_speed(self._units, speed)
        return self._run(function, self.system, reduced, model=model_for(self, model), **options)

    def _parameter(self, name: str, value: float, unit: str, bounds: tuple[float, float]) -> float:
        scale = self.units.scale(unit)
        return real(f"{name} in {unit}", value, bounds[0] * scale, bounds[1] * scale) / scale


def unpack(subject: System | Laboratory) -> tuple[System, UnitSystem]:
    """The system in reduced units, and the units that it was given in."""
    if isinstance(subject, Laboratory):
        return subject.system, subject._units
    require_system(subject)
    return subject, REDUCED_UNITS


def model_for(subject: System | Laboratory, model: str) -> str:
    """The model that a call names, or else that of the `Laboratory`, or else the call's default."""
    if isinstance(model, _Default):
        return (subject.model if isinstance(subject, Laboratory) else None) or str(model)
    return model


def reduced_speed(unit_system: UnitSystem, speed: ArrayLike) -> Array:
    """Check speeds in the units that they were given in, and reduce them."""
    return converted(unit_system, "speed", speed, "speed", *limits.SPEED)
