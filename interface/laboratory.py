"""A chain described, and answering, in laboratory units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..analytics import Chain, Potential, System, Units
from ..analytics.chain.models.registry import get_model
from ..analytics.support import limits
from ..analytics.support.units.quantities import as_quantum, in_unit
from ..analytics.support.units.table import size_of
from ..analytics.support.units.unit_system import UnitSystem
from ..analytics.support.validation import real
from .solid import ChainSolid


@dataclass(frozen=True, kw_only=True)
class Laboratory(ChainSolid):
    """A `System` in u, Å, meV (or eV), K and m/s. Its methods mirror the package's functions.

    Any number may instead be a quantity of pint or astropy, which is converted. Results are plain
    numbers in these units.

    Parameters
    ----------
    ion_mass : float
        In u.
    framework_mass : float
        The mass of one member of the chain, in u.
    spacing : float
        In Å.
    band : tuple of two floats
        The energies ħΩ of the slowest and the fastest mode in the `energy_unit`, or quantities in
        THz, rad/ps or 1/cm.
    potential : Potential
        With its lengths in Å, and its energies in the `energy_unit`.
    temperature : float or None
        In K, or `None` for a chain at rest.
    energy_unit : {"meV", "eV", "keV"}
        The unit of every energy that is given and returned.
    classical : bool
        Whether to leave out the chain's zero-point motion.
    model : {"paper", "refined", "lattice"}, optional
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
        UnitSystem(energy_unit=self.energy_unit)  # refuses an unknown unit
        if not isinstance(self.potential, Potential):
            raise TypeError(f"potential must be a Potential, not {type(self.potential).__name__}")
        if self.model is not None:
            get_model(self.model)
        given = {"ion_mass": "u", "framework_mass": "u", "spacing": "Å", "temperature": "K"}
        for name, unit in given.items():
            object.__setattr__(self, name, in_unit(name, getattr(self, name), unit))
        object.__setattr__(self, "band", as_quantum("band", self.band, self.energy_unit))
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
        scales = self._units.factor("length"), self._units.factor("energy")
        chain = Chain(top / bottom, spacing, heat, self.classical)
        with self._units.in_messages():
            return System(chain, self.potential._reduced(*scales, self.energy_unit), mass)

    @property
    def capture_speed(self) -> float:
        """In m/s."""
        return self.system.capture_speed * self._units.factor("speed")

    @property
    def migration_barrier(self) -> float:
        """The climb from the bottom of a well to the top of the barrier."""
        return self.system.migration_barrier * self._units.factor("energy")

    @property
    def _system(self) -> System:
        return self.system

    @cached_property
    def _units(self) -> UnitSystem:
        return UnitSystem(self.units._scales, self.energy_unit)

    def _parameter(self, name: str, value: float, unit: str, bounds: tuple[float, float]) -> float:
        scale = self.units.scale(unit)
        return real(f"{name} in {unit}", value, bounds[0] * scale, bounds[1] * scale) / scale
