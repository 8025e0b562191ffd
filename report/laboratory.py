"""A system described, and answering, in laboratory units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import analytics, random_walk
from ..analytics import (
    Chain,
    Gaussian,
    Potential,
    System,
    TabulatedPotential,
    Units,
    Yukawa,
    limits,
)
from ..analytics.checks import Values, real, real_array
from ..analytics.unit_system import UnitSystem


@dataclass(frozen=True, kw_only=True)
class Laboratory:
    """A `System` in u, Å, meV (or eV), K and m/s. Its methods mirror the package's functions.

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

    Examples
    --------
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

    def __post_init__(self) -> None:
        if self.energy_unit not in ("meV", "eV"):
            raise ValueError(f"energy_unit must be 'meV' or 'eV'; got {self.energy_unit!r}")
        if np.shape(self.band) != (2,):
            raise ValueError(f"band must be a pair, its bottom and its top; got {self.band!r}")
        _ = self.system

    @cached_property
    def units(self) -> Units:
        """Converts any other quantity to and from the reduced units of `system`."""
        bottom = real("the band's bottom", self.band[0], 1e-9, 1e6)
        return Units(self.framework_mass, bottom * (1000 if self.energy_unit == "eV" else 1))

    @cached_property
    def system(self) -> System:
        """The same system in reduced units."""
        bottom, length = self._factor("energy"), self._factor("length")
        top = real("the band's top", self.band[1], self.band[0], self.band[0] * limits.OMEGA_FAST)
        heat = self.temperature
        if heat is not None:
            heat = self._reduced("temperature", heat, "K", (0, limits.TEMPERATURE))
        spacing = self._reduced("spacing", self.spacing, "Å", limits.LENGTH)
        mass = self._reduced("ion_mass", self.ion_mass, "u", limits.MASS)
        potential = _rescaled(self.potential, length, bottom)
        return System(Chain(top / self.band[0], spacing, heat), potential, mass)

    @property
    def capture_speed(self) -> float:
        """In m/s."""
        return self.system.capture_speed * self._factor("speed")

    def speed(self, kinetic_energy: ArrayLike) -> Values:
        """The speed in m/s of an ion with this kinetic energy."""
        energy = real_array("kinetic_energy", kinetic_energy, 0) / self._factor("energy")
        return self.system.speed(energy) * self._factor("speed")

    def single_pass(self, speed: ArrayLike, model: str = "paper") -> analytics.PassLoss:
        """Moments of the loss in one pass."""
        loss = analytics.single_pass(self.system, self._speed(speed), model)
        energy, variance = self._factor("energy"), self._factor("variance")
        return analytics.PassLoss(
            loss.mean * energy,
            loss.variance * variance,
            loss.mean_error * energy,
            loss.variance_error * variance,
        )

    def stopping_power(self, speed: ArrayLike, model: str = "paper") -> Values:
        """Mean loss per Å."""
        return self.single_pass(speed, model).mean / self.spacing

    def steady_loss(self, speed: ArrayLike) -> Values:
        """Loss per pass over many passes, on the chain at rest."""
        return analytics.steady_loss(self.system, self._speed(speed)) * self._factor("energy")

    def stopping_range(self, speed: ArrayLike, model: str = "paper") -> random_walk.Range:
        """The distribution of ranges, with its distances in Å."""
        result = random_walk.stopping_range(self.system, self._speed(speed), model)
        return replace(result, spacing=self.spacing)

    def csda_range(
        self, speed: ArrayLike, model: str = "paper", *, final_speed: float | None = None
    ) -> Values:
        """The continuous-slowing-down range in Å."""
        final = None if final_speed is None else self._speed(final_speed)
        distance = random_walk.csda_range(self.system, self._speed(speed), model, final_speed=final)
        return distance * self._factor("length")

    def launch_speed(self, distance: ArrayLike, model: str = "paper") -> Values:
        """The speed in m/s whose mean range is `distance` Å."""
        reduced = real_array("distance", distance, 0) / self._factor("length")
        return random_walk.launch_speed(self.system, reduced, model) * self._factor("speed")

    def transmission(
        self, speed: ArrayLike, thickness: ArrayLike, model: str = "paper"
    ) -> random_walk.Transmission:
        """The survivors of `thickness` Å, with their speeds in m/s."""
        reduced = real_array("thickness", thickness, 0) / self._factor("length")
        result = random_walk.transmission(self.system, self._speed(speed), reduced, model)
        names = ("mean_speed", "std_speed", "speed")
        return replace(result, **{n: getattr(result, n) * self._factor("speed") for n in names})

    def _factor(self, dimension: str) -> float:
        return UnitSystem(self.units, self.energy_unit).factor(dimension)

    def _speed(self, speed: ArrayLike) -> Values:
        return reduced_speed(UnitSystem(self.units), speed)

    def _reduced(self, name: str, value: float, unit: str, bounds: tuple[float, float]) -> float:
        scale = self.units.scale(unit)
        return real(f"{name} in {unit}", value, bounds[0] * scale, bounds[1] * scale) / scale


def unpack(subject: System | Laboratory) -> tuple[System, UnitSystem]:
    """The system in reduced units, and the units that it was given in."""
    if isinstance(subject, Laboratory):
        return subject.system, UnitSystem(subject.units, subject.energy_unit)
    return subject, UnitSystem()


def reduced_speed(unit_system: UnitSystem, speed: ArrayLike) -> Values:
    """Check speeds in the units that they were given in, and reduce them."""
    factor, unit = unit_system.factor("speed"), unit_system.unit("speed")
    low, high = (bound * factor for bound in limits.SPEED)
    return real_array(f"speed in {unit}" if unit else "speed", speed, low, high) / factor


def _rescaled(potential: Potential, length: float, energy: float) -> Potential:
    """The potential with its lengths and energies measured in these units."""
    if isinstance(potential, Gaussian):
        return Gaussian(potential.amplitude / energy, potential.width / length)
    if isinstance(potential, Yukawa):
        lengths = potential.width / length, potential.screening / length
        return Yukawa(potential.amplitude / energy, *lengths)
    if isinstance(potential, TabulatedPotential):
        return TabulatedPotential(potential.x / length, potential.values / energy)
    if not isinstance(potential, Potential):
        raise TypeError(f"potential must be a Potential, not {type(potential).__name__}")
    return _Rescaled(potential, length, energy)


@dataclass(frozen=True)
class _Rescaled(Potential):
    original: Potential
    length: float
    energy: float

    def __call__(self, x: ArrayLike) -> Values:
        return self.original(np.multiply(x, self.length)) / self.energy

    def derivative(self, x: ArrayLike) -> Values:
        return self.original.derivative(np.multiply(x, self.length)) * self.length / self.energy
