"""An ion in a crystal, as the calculations see it: in meV, Å and ps."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..amorphous.system import AmorphousSystem
from ..atoms.pairs import PairFunction, fade, reach_of
from ..support.numerics.blocks import chunks
from ..support.validation import Array, Indices
from . import ATOMIC_MASS
from .drag import Drag
from .neighbours import NeighbourTable
from .structure import Structure
from .vibrations import Vibrations

# What `relaxed_alone` resolves: the force in meV/Å below which an atom is left out, the step of
# its table in Å, and the furthest that an atom may give way, in Å.
_FAINT_FORCE, _TABLE_STEP, _FURTHEST_PUSH = 20.0, 0.01, 3.0


@dataclass(frozen=True, eq=False)
class CrystalSystem:
    """The crystal, the ion and what acts between them."""

    structure: Structure
    vibrations: Vibrations
    pairs: Mapping[str, PairFunction]  #: For each element of the crystal.
    mass: float  #: The ion's, in meV ps²/Å².
    temperature: float  #: k_BT, in meV.
    classical: bool = True  #: Whether the walk leaves out the zero-point motion.
    drag: Drag | None = None
    #: The same atoms without their order, if the elements are known.
    disordered: AmorphousSystem | None = None

    @property
    def atom_masses(self) -> Array:
        """The mass of each atom of the primitive cell, in meV ps²/Å²."""
        return ATOMIC_MASS * self.structure.masses

    @cached_property
    def kinds(self) -> Indices:
        """For each atom of the primitive cell, the place of its element among the `pairs`."""
        return np.array([list(self.pairs).index(symbol) for symbol in self.structure.elements])

    def relaxed_alone(self, points: Array) -> Array:
        """The energy of the ion at each point, if every atom gives way on its own spring.

        This cheap landscape shows roughly where the wells and the passes are. The rigid one does
        not: in rutile its wells and tops change places.
        """
        reach = max(reach_of(self.pairs.values(), _FAINT_FORCE), 3.0) + 1
        table = NeighbourTable(self.structure.lattice, self.structure.positions, reach)
        r = np.arange(0, reach + 2 * _TABLE_STEP, _TABLE_STEP)
        pushes = np.arange(-0.5, _FURTHEST_PUSH, _TABLE_STEP)
        pushed = np.maximum(r[:, None] + pushes, _TABLE_STEP)
        rigid = [pair(pushed) for pair in self.pairs.values()]
        atoms = zip(self.kinds, self.vibrations.springs, strict=True)
        relaxed = np.array([np.min(rigid[kind] + k / 2 * pushes**2, axis=1) for kind, k in atoms])
        relaxed *= fade(r, reach, 1.5)

        energy = np.empty(len(points))
        for rows in chunks(len(points), 3 * table.count):
            cells, sites = table.around(points[rows])
            apart = table.sites.places[sites] - (points[rows] - cells @ table.lattice)[:, None]
            steps = np.minimum(np.sqrt(np.einsum("pni,pni->pn", apart, apart)), reach) / _TABLE_STEP
            whole = steps.astype(np.intp)
            index = table.sites.atoms[sites] * r.size + whole
            below, above = relaxed.take(index), relaxed.take(index + 1)
            energy[rows] = np.sum(below + (steps - whole) * (above - below), axis=1)
        return energy
