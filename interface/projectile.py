"""The one builder of an ion in its solid, for a `Beam`, a `Guest` and a `Channel`."""

from collections.abc import Mapping
from typing import Any, cast

from ..analytics.amorphous.material import Material
from ..analytics.amorphous.system import AmorphousSystem
from ..analytics.atoms.electrons import Electrons, LindhardScharff
from ..analytics.atoms.elements import NO_ELEMENT, ion_named
from ..analytics.atoms.pairs import ZBL, Potentials, for_each_element
from ..analytics.crystal import ATOMIC_MASS, BOLTZMANN
from ..analytics.crystal.drag import Drag
from ..analytics.crystal.system import CrystalSystem
from ..analytics.support import limits
from ..analytics.support.errors import MissingInputError, WrongKindError
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.validation import real


class Projectile:
    """An ion with its mass, and its pair potential with each element of a solid.

    A bare symbol is the natural mixture, or with `commonest` the most abundant isotope. Potentials
    get their `energy_unit` here, so that a copy in another unit cannot change their meaning.
    """

    def __init__(
        self,
        ion: str | None,
        ion_mass: float | None,
        potential: Potentials,
        symbols: tuple[str, ...],
        energy_unit: str,
        commonest: bool = False,
    ) -> None:
        is_named = ion is not None or commonest  # A beam must name its ion.
        self.element = ion_named(cast(str, ion), commonest=commonest) if is_named else None
        if ion_mass is not None:
            self.mass = real("ion_mass in u", in_unit("ion_mass", ion_mass, "u"), 0.1, 1e4)
            self.element = self.element and self.element._replace(
                mass=self.mass, nucleons=round(self.mass)
            )
        elif self.element:
            self.mass = self.element.mass
        else:
            raise MissingInputError("give the ion's element, such as ion='Li', or its ion_mass")
        potentials = for_each_element(potential, symbols, energy_unit)
        self.pairs = {
            symbol: one._between(self.element, symbol) for symbol, one in potentials.items()
        }
        self.has_crude_barrier = any(one._has_crude_barrier for one in potentials.values())
        self.potential: Potentials = (
            {symbol: one._in_unit(energy_unit) for symbol, one in potential.items()}
            if isinstance(potential, Mapping)
            else potential._in_unit(energy_unit)
        )

    def in_material(
        self, material: Material, electrons: Electrons | None, straggling: str = "yang"
    ) -> AmorphousSystem:
        """The ion in an amorphous material."""
        assert self.element
        target = material._composition
        bulk = electrons._bulk(self.element, target) if electrons else None
        return AmorphousSystem(
            self.element, target, self.pairs, bulk, material._displacement, straggling
        )

    @staticmethod
    def recoils_in(material: Material, electrons: Electrons | None) -> list[AmorphousSystem]:
        """Each kind of atom as a projectile in its own material.

        The user's potential and stopping describe the ion alone. Recoils have the ZBL potential.
        Most have a few eV, far below any measured stopping, so they get Lindhard and Scharff's.
        """
        electrons = electrons and LindhardScharff()
        target = material._composition
        return [
            Projectile(atom.symbol, atom.mass, ZBL(), target.symbols, "keV").in_material(
                material, electrons
            )
            for atom in target.elements
        ]

    def in_crystal(
        self,
        crystal: Any,
        electrons: Electrons | None,
        kelvin: float,
        classical: bool,
        displacement_energy: Any = None,
    ) -> CrystalSystem:
        """The ion in a `Crystal`."""
        structure, amorphous = crystal._structure, None
        drag = Drag.of(electrons, self.element, structure) if electrons else None
        if self.element and NO_ELEMENT not in structure.elements:
            displacement = Material(crystal, displacement_energy=displacement_energy)._displacement
            amorphous = AmorphousSystem(
                self.element,
                structure.composition,
                self.pairs,
                drag.bulk if drag else None,
                displacement,
            )
        pairs = {symbol: self.pairs[symbol] for symbol in structure.elements}
        mass, heat = ATOMIC_MASS * self.mass, BOLTZMANN * kelvin
        return CrystalSystem(
            structure, crystal._vibrations, pairs, mass, heat, classical, drag, amorphous
        )


def kelvin_of(temperature: float) -> float:
    """The solid's temperature in K."""
    kelvin = in_unit("temperature", temperature, "K")
    return real("temperature in K", kelvin, 0, limits.CRYSTAL_TEMPERATURE)


def check_electrons(electrons: Any) -> None:
    """Refuse anything but a model of the electronic stopping, or `None`."""
    if not isinstance(electrons, Electrons | None):
        raise WrongKindError(
            "electrons must be an EmpiricalStopping, a LindhardScharff, a StoppingTable or "
            f"None, not {electrons!r:.60}"
        )
