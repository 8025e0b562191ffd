"""The stopping power of a material without order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from ..support.numerics.many import at_many
from ..support.results import Tabular
from ..support.units.unit_system import quoted
from ..support.validation import Array, Values
from ..support.warnings import warn_all
from .system import AmorphousSystem


@dataclass(frozen=True, eq=False, kw_only=True)
class OfBeam(Tabular):
    """The base class of a beam's solved results, which name what they were calculated for.

    Attributes
    ----------
    energy : float or ndarray
        That of the beam, in its `energy_unit`.
    ion : str
        The isotope, such as "11B".
    ion_mass : float
        In u.
    target : str
        The name of the material.
    density : float
        That of the material, in g/cm³. A stack of several has none, and gives NaN.
    """

    energy: Values
    ion: str = ""
    ion_mass: float = np.nan
    target: str = ""
    density: float = np.nan
    note: str = field(default="", repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class StoppingPower(OfBeam):
    """The mean loss of energy along the ion's path, in the unit that was asked for.

    Attributes
    ----------
    electronic, nuclear : float or ndarray
        The loss to electrons, and that to the recoil of atoms.
    electronic_error : float or ndarray
        One standard deviation of `electronic`. Only `EmpiricalStopping` has one; else it is NaN.
    straggling : float or ndarray
        The variance of the loss to electrons for each length of path. Its unit is that of the
        stopping with the energy squared, such as eV²/Å.
    """

    electronic: Values
    electronic_error: Values
    nuclear: Values
    straggling: Values

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "energy": "energy",
        **dict.fromkeys(["electronic", "electronic_error", "nuclear", "total"], "force"),
        "straggling": "straggling",
    }

    @property
    def total(self) -> Values:
        """The sum of `electronic` and `nuclear`."""
        return self.electronic + self.nuclear

    @property
    def unit(self) -> str:
        """The unit of the stopping powers."""
        return self._units.unit("force")


def stopping(system: AmorphousSystem, energy: Array) -> StoppingPower:
    """The stopping powers at these energies."""

    def log_nuclear(energy: Array) -> list[Array]:
        passes = system.passes(energy)
        return [np.log(passes.mean(passes.loss))]

    top = float(energy.max(initial=0))
    warn_all(system.check(top))
    electronic = system.electronic(energy)
    return StoppingPower(
        energy=energy[()],
        electronic=electronic[()],
        electronic_error=system.electronic_error(energy, electronic)[()],
        nuclear=np.exp(at_many(log_nuclear, energy)[0]),
        straggling=system.straggling(energy, electronic)[()],
        note=about(system, top),
    )


def about(system: AmorphousSystem, energy: float) -> str:
    """What a result up to this energy says of the electrons and of nuclear reactions."""
    note = system.electrons.note if system.electrons else "The loss to electrons is left out."
    if energy > system.coulomb_barrier:
        barrier = quoted(system.coulomb_barrier, "energy", 2)
        note += f" Nuclear reactions, which are left out, begin near {barrier}."
    return note
