"""The arguments that a `Beam`, a `Guest` and a `Channel` share, checked in one place."""

from collections.abc import Mapping
from typing import Any

from ..analytics.atoms.electrons import Electrons
from ..analytics.atoms.pairs import Potentials
from ..analytics.support import limits
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.validation import real


def mass_of(ion_mass: float) -> float:
    """The ion's mass in u."""
    return real("ion_mass in u", in_unit("ion_mass", ion_mass, "u"), 0.1, 1e4)


def kelvin_of(temperature: float) -> float:
    """The solid's temperature in K."""
    kelvin = in_unit("temperature", temperature, "K")
    return real("temperature in K", kelvin, 0, limits.CRYSTAL_TEMPERATURE)


def check_electrons(electrons: Any) -> None:
    """Refuse anything but a model of the electrons, or `None`."""
    if not isinstance(electrons, Electrons | None):
        raise TypeError(
            "electrons must be an EmpiricalStopping, a LindhardScharff, a StoppingTable or "
            f"None, not {electrons!r:.60}"
        )


def with_energy_unit(potential: Potentials, energy_unit: str) -> Potentials:
    """The potentials with their unit fixed, so that `replace` cannot change their meaning."""
    if isinstance(potential, Mapping):
        return {symbol: one._in_unit(energy_unit) for symbol, one in potential.items()}
    return potential._in_unit(energy_unit)
