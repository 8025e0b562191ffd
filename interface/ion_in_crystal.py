"""What `Guest` and `Channel` share: their arguments, checked and converted."""

from collections.abc import Mapping
from dataclasses import replace
from enum import Enum
from functools import cached_property
from typing import Any, Self

from numpy.typing import ArrayLike

from ..analytics.atoms.electrons import Electrons
from ..analytics.atoms.pairs import Potentials
from ..analytics.crystal import ATOMIC_MASS, BOLTZMANN
from ..analytics.crystal.crystal import Crystal
from ..analytics.crystal.drag import Drag
from ..analytics.crystal.system import CrystalSystem
from ..analytics.crystal.thermal_validity import Premises
from ..analytics.support import limits
from ..analytics.support.results import Result
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.units.table import size_of
from ..analytics.support.units.unit_system import LABORATORY_SCALES, UnitSystem
from ..analytics.support.validation import Array, real, real_array, switch
from .projectile import Projectile, check_electrons, kelvin_of
from .solid import Subject


class Unspecified(Enum):
    """The default of an argument for which `None` means something else."""

    UNSPECIFIED = "unspecified"

    def __repr__(self) -> str:
        return "<unspecified>"


class IonInCrystal(Subject):
    """The base class of `Guest` and `Channel`, which document the arguments."""

    _hottest = BOLTZMANN * limits.CRYSTAL_TEMPERATURE * (1 + 1e-12)

    def __init__(
        self,
        crystal: Crystal,
        ion: str | None,
        ion_mass: float | None,
        temperature: float,
        potential: Potentials,
        electrons: Electrons | Unspecified | None,
        migration_barrier: float | None,
        classical: bool,
        energy_unit: str,
    ) -> None:
        if not isinstance(crystal, Crystal):
            raise TypeError(
                f"crystal must be a Crystal, not {type(crystal).__name__}; make one with "
                "Crystal.from_phonopy, Crystal.from_structure or Crystal.cubic"
            )
        if not isinstance(electrons, Unspecified):
            check_electrons(electrons)
        classical = switch("classical", classical)
        self._crystal, self._unit_system = crystal, UnitSystem(LABORATORY_SCALES, energy_unit)
        self._projectile = Projectile(ion, ion_mass, potential, crystal.elements, energy_unit)
        self._element, self._pairs = self._projectile.element, self._projectile.pairs
        self._ion_mass = self._projectile.mass
        kelvin = kelvin_of(0 if temperature is None else temperature)
        self._known_barrier: float | None = None  # in meV
        if migration_barrier is not None:
            known, size = (
                in_unit("migration_barrier", migration_barrier, energy_unit),
                size_of(energy_unit),
            )
            self._known_barrier = size * real(
                f"migration_barrier in {energy_unit}", known, 0.01 / size, 1e5 / size
            )

        # A table gets its unit now, so that `replace` cannot change its meaning.
        self._arguments: dict[str, Any] = {
            "crystal": crystal,
            "ion": ion,
            "ion_mass": ion_mass,
            "temperature": kelvin,
            "potential": self._projectile.potential,
            "electrons": electrons._in_unit(energy_unit)
            if isinstance(electrons, Electrons)
            else electrons,
            "classical": classical,
            "energy_unit": energy_unit,
        }
        if isinstance(electrons, Electrons) and self._element and electrons._ion:
            _ = self._drag  # a table for another ion is refused at once

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed.

        What is not named keeps its physical meaning, even if the `energy_unit` changes. Work on the
        phonons is reused where it still applies.

        Parameters
        ----------
        **changes
            Any arguments of the class, in the units of the copy.

        Returns
        -------
        Guest or Channel
        """
        units = replace(self._units, energy_unit=(self._arguments | changes)["energy_unit"])
        self._warn_of_changes(changes)
        return type(self)(**self._arguments | self._known_in(units) | changes)

    def _warn_of_changes(self, changes: Mapping[str, Any]) -> None:
        """Warn if these changes may alter the meaning of an argument that is kept."""

    def _known_in(self, units: UnitSystem) -> dict[str, Any]:
        """The arguments that give known energies, in these units."""
        known = self._known_barrier
        return {"migration_barrier": known * units.factor("energy")} if known else {}

    @property
    def crystal(self) -> Crystal:
        """The crystal that the ion is in."""
        return self._crystal

    @property
    def ion_mass(self) -> float:
        """The mass of the ion, in u."""
        return self._ion_mass

    @property
    def temperature(self) -> float:
        """The temperature of the crystal, in K."""
        return float(self._arguments["temperature"])

    @property
    def _units(self) -> UnitSystem:
        return self._unit_system

    @property
    def _mass(self) -> float:
        return ATOMIC_MASS * self._ion_mass

    @property
    def _speed_limits(self) -> tuple[float, float]:
        return limits.CRYSTAL_SPEED

    @property
    def _ion_in_words(self) -> str:
        ion = self._arguments["ion"] or f"an ion of {self.ion_mass:g} u"
        return f"{ion} at {self.temperature:g} K"

    @property
    def _premises(self) -> Premises:
        symbol = self._element.symbol if self._element else ""
        own = symbol if symbol in self._crystal.elements else ""
        return Premises(self._projectile.has_crude_barrier, own)

    @cached_property
    def _drag(self) -> Drag | None:
        if not isinstance(electrons := self._arguments["electrons"], Electrons):
            return None
        return self._run(Drag.of, electrons, self._element, self._crystal._structure)

    def _crystal_system(self, electrons: bool = True) -> CrystalSystem:
        """What the Monte Carlo, the network and the integrator work from."""
        given = self._arguments
        model = given["electrons"] if electrons and self._drag else None
        conditions = self.temperature, given["classical"], given.get("displacement_energy")
        return self._projectile.in_crystal(self._crystal, model, *conditions)

    def _along(self, axis: tuple[float, ...], result: Result) -> Result:
        """A copy of a result that names its axis."""
        conventional = self.crystal._structure.in_conventional_cell(axis)
        return replace(result, axis=axis, conventional_axis=conventional)

    def _one_speed(self, speed: float) -> float:
        return real("speed", self._speed(speed))


def vector_of(name: str, value: ArrayLike) -> Array:
    """Three numbers in the unit cell's vectors."""
    vector = real_array(name, value, -1e3, 1e3)
    if vector.shape != (3,):
        raise ValueError(f"{name} must be three numbers, in the unit cell's vectors; got {value!r}")
    return vector
