"""The stopping power of an amorphous material."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..support import limits
from ..support.numerics.many import Tabulated, at_many
from ..support.validation import Array, Indices, Values, largest
from ..support.warnings import warn_all
from .beam_result import OfBeam, about, at_energies, more_damage
from .system import CUTOFF_ENERGY, AmorphousSystem


@dataclass(frozen=True, eq=False, kw_only=True)
class StoppingPower(OfBeam):
    """The mean energy loss for each length of path, in the unit that was asked for.

    Attributes
    ----------
    electronic, nuclear : float or ndarray
        The loss to electrons, and the loss to the recoil of atoms. The first is also called the
        linear energy transfer (LET).
    electronic_error : float or ndarray
        One standard deviation of `electronic`. Only `EmpiricalStopping` has one; else it is NaN.
    straggling : float or ndarray
        The variance of the electronic loss for each length of path. Its unit is that of the
        stopping with the energy squared, such as eV²/Å.
    """

    electronic: Values
    electronic_error: Values
    nuclear: Values
    straggling: Values
    #: The systems, and the index of the one in which each energy is taken.
    _systems: Sequence[AmorphousSystem] = field(default=(), repr=False)
    _index: Values = field(default=0, repr=False)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "energy": "energy",
        **dict.fromkeys(["electronic", "electronic_error", "nuclear", "total"], "force"),
        "straggling": "straggling",
    }

    @property
    def total(self) -> Values:
        """The sum of `electronic` and `nuclear`."""
        return self.electronic + self.nuclear

    @cached_property
    def niel(self) -> Values:
        """The non-ionising energy loss: the damage energy of recoils above the displacement energy.

        It has the unit of the stopping powers. It warns above the Coulomb barrier, where nuclear
        reactions would add to it.
        """
        energy, index = np.broadcast_arrays(self._in_mev(self.energy), self._index)
        niel = np.zeros(energy.shape)
        for number in np.unique(index[energy > 0]):
            system, own = self._systems[number], (index == number) & (energy > 0)
            niel[own] = at_many(system.damage, energy[own], 20_000, 3000)[0]
            barrier = system.coulomb_barrier
            self._warn(at_energies(more_damage(barrier), energy, own & (energy > barrier)))
        return np.maximum(niel, 0) * self._units.factor("force")

    @property
    def unit(self) -> str:
        """The unit of the stopping powers."""
        return self._units.unit("force")


class StoppingCurve:
    """The stopping powers of one system, at one energy in meV or at an array of them."""

    def __init__(self, system: AmorphousSystem) -> None:
        self.system, self._log_nuclear = system, Tabulated(self._calculated, CUTOFF_ENERGY)

    def _calculated(self, energy: Array) -> list[Array]:
        collisions = self.system.collisions(energy)
        return [np.log(collisions.per_length(collisions.recoil_energy))]

    def columns(self, energy: Values) -> dict[str, Values]:
        """The stopping powers and the straggling, by the names of their fields."""
        electronic = self.system.electronic(energy)
        return {
            "electronic": electronic,
            "electronic_error": self.system.electronic_error(energy, electronic),
            "nuclear": np.exp(self._log_nuclear(energy)[0]),
            "straggling": self.system.straggling(energy),
        }

    def __call__(self, energy: Values) -> StoppingPower:
        warn_all(self.system.check(top := largest(energy)))
        systems = (self.system,)
        return StoppingPower(
            energy=energy, **self.columns(energy), note=about(systems, top), _systems=systems
        )


def in_materials(
    curves: Sequence[StoppingCurve], index: Indices, energy: Array, note: str
) -> StoppingPower:
    """The stopping at each energy on the curve with that index. A stopped ion has none."""
    columns: dict[str, Any] = {
        name: np.zeros(energy.shape) for name in curves[0].columns(limits.BEAM_ENERGY)
    }
    for number in np.unique(index):
        own = (index == number) & (energy > 0)
        for name, values in curves[number].columns(energy[own]).items():
            columns[name][own] = values
    return StoppingPower(
        energy=energy, **columns, note=note, _systems=[c.system for c in curves], _index=index
    )
