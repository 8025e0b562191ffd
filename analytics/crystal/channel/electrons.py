"""The loss to electrons of an ion that is held on the axis."""

from dataclasses import dataclass

import numpy as np

from ...support.validation import Array
from ..drag import Drag
from .column import Line

_REACH = 12.0  # in Å; the electrons of an atom spread far beyond its pair potential
_SURELY_ELECTRONIC = 1e6  # in meV; from here electrons take far more than phonons in any solid


@dataclass(frozen=True, eq=False)
class AxialDrag:
    """The electronic stopping power on an axis in meV/Å, against the kinetic energy in meV."""

    drag: Drag
    density: float  #: That of the electrons along the axis, over that of the bulk.

    @classmethod
    def of(cls, drag: Drag, line: Line) -> "AxialDrag":
        """The mean of a drag along a line."""
        sites, atoms = line.atoms_within(_REACH)
        return cls(drag, drag.along_line(atoms, np.hypot(*sites.T[:2]), line.period))

    def __call__(self, energy: Array) -> Array:
        return self.drag(energy, self.density)


def unknown_electrons(energy: Array) -> Array:
    """Without the elements, only the energy from which electrons surely dominate is known."""
    return np.where(energy > _SURELY_ELECTRONIC, np.inf, 0.0)
