"""What the calculation needs to know of a crystal, wherever that came from."""

from collections.abc import Callable
from dataclasses import dataclass

from ..support.validation import Array


@dataclass(frozen=True, eq=False)
class Structure:
    """The atoms of one primitive cell, their symmetry and their vibrations. Vectors are rows."""

    name: str
    unit_cell: Array  #: the lattice vectors in which the user gives directions and places
    lattice: Array  #: the primitive lattice vectors
    positions: Array  #: Cartesian
    elements: tuple[str, ...]
    masses: Array  #: in u
    rotations: Array  #: Cartesian; each symmetry takes r to rotation @ r + translation
    translations: Array
    #: The dynamical matrices in 1/ps² at Cartesian wave vectors in 1/Å. An eigenvector e moves the
    #: atom at R by e exp(iq·R)/√m.
    dynamical_matrices: Callable[[Array], Array]
