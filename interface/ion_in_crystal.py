"""What `Guest` and `Channel` share: their arguments, checked and converted."""

from dataclasses import replace
from enum import Enum
from functools import cached_property
from typing import Any, Self

from numpy.typing import ArrayLike

from ..analytics.amorphous.material import Material
from ..analytics.amorphous.system import AmorphousSystem
from ..analytics.atoms.electrons import Electrons
from ..analytics.atoms.elements import NO_ELEMENT, ion_named
from ..analytics.atoms.pairs import ZBL, Potentials, for_each_element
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
from .ion_arguments import check_electrons, kelvin_of, mass_of, with_energy_unit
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
        self._element = None if ion is None else ion_named(ion)
        if ion_mass is not None:
            self._ion_mass = mass_of(ion_mass)
            self._element = self._element and self._element._replace(mass=self._ion_mass)
        elif self._element:
            self._ion_mass = self._element.mass
        else:
            raise ValueError("give the ion's element, such as ion='Li', or its ion_mass")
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

        # Potentials and tables get their unit now, so that `replace` cannot change their meaning.
        potentials = for_each_element(potential, crystal.elements, energy_unit)
        self._pairs = {
            symbol: v._between(self._element, symbol) for symbol, v in potentials.items()
        }
        self._arguments: dict[str, Any] = {
            "crystal": crystal,
            "ion": ion,
            "ion_mass": ion_mass,
            "temperature": kelvin,
            "potential": with_energy_unit(potential, energy_unit),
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
        return type(self)(**self._arguments | self._known_in(units) | changes)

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
        potential = self._arguments["potential"]
        symbol = self._element.symbol if self._element else ""
        potentials = for_each_element(potential, self._crystal.elements, "meV").values()
        is_universal = any(isinstance(one, ZBL) for one in potentials)
        return Premises(is_universal, symbol if symbol in self._crystal.elements else "")

    @cached_property
    def _drag(self) -> Drag | None:
        if not isinstance(electrons := self._arguments["electrons"], Electrons):
            return None
        return self._run(Drag.of, electrons, self._element, self._crystal._structure)

    def _crystal_system(self, electrons: bool = True) -> CrystalSystem:
        """What the walks in space and the integrator work from."""
        structure, drag = self._crystal._structure, self._drag if electrons else None
        disordered = None
        if self._element and NO_ELEMENT not in structure.elements:
            bulk, displacement = (
                drag.bulk if drag else None,
                Material(
                    self._crystal, displacement_energy=self._arguments.get("displacement_energy")
                )._displacement,
            )
            disordered = AmorphousSystem(
                self._element, structure.composition, self._pairs, bulk, displacement
            )
        return CrystalSystem(
            structure,
            self._crystal._vibrations,
            self._pairs,
            self._mass,
            BOLTZMANN * self.temperature,
            self._arguments["classical"],
            drag,
            disordered,
        )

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
