"""What the calculation needs to know of a crystal, wherever that came from."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..atoms.composition import Composition
from ..atoms.elements import NO_ELEMENT, element
from ..support.validation import Array
from . import geometry

_LEAST_BOND = 0.5  # in Å; atoms that are closer share a site
_WIDEST_GAP = 7.0  # in Å, between two planes of atoms; layered crystals have less than half of it


@dataclass(frozen=True, eq=False)
class Structure:
    """The atoms of one primitive cell, their symmetry and their vibrations. Vectors are rows."""

    name: str
    unit_cell: Array  #: The lattice vectors in which the user gives directions and places.
    lattice: Array  #: The primitive lattice vectors.
    positions: Array  #: Cartesian, in Å.
    elements: tuple[str, ...]
    masses: Array  #: In u.
    rotations: Array  #: Cartesian. Each symmetry takes r to rotation @ r + translation.
    translations: Array
    #: At Cartesian wave vectors in 1/Å, it gives the eigenvalues of the dynamical matrices in 1/ps²
    #: and their eigenvectors. An eigenvector e moves the atom at R by e exp(iq·R)/√m. A bare
    #: structure has none.
    phonons: Callable[[Array], tuple[Array, Array]] | None
    conventional_cell: Array  #: The crystallographers' cell, in which results name their axis too.
    debye_temperature: float | None = None  #: In K. It stands in for the phonons in the walk.

    @property
    def volume(self) -> float:
        """That of the primitive cell, in Å³."""
        return float(abs(np.linalg.det(self.lattice)))

    @cached_property
    def composition(self) -> Composition:
        """Its atoms, without their places."""
        if NO_ELEMENT in self.elements:
            raise ValueError("this needs the element of the cubic crystal; give it")
        atoms = (element("the crystal's element", symbol) for symbol in self.elements)
        weighed = zip(atoms, self.masses.tolist(), strict=True)
        return Composition.of(
            ((atom._replace(mass=mass), 1) for atom, mass in weighed), self.volume
        )

    @cached_property
    def shortest_bond(self) -> float:
        """The least distance between two atoms, in Å."""
        return geometry.least_distance(self.lattice, self.positions)

    def modes_at(self, wave_vectors: Array) -> tuple[Array, Array]:
        """The `phonons`, for a crystal that has them."""
        self.require_phonons("this")
        assert self.phonons
        return self.phonons(wave_vectors)

    def in_conventional_cell(self, axis: Sequence[float] | Array) -> tuple[float, ...]:
        """A direction in the unit cell's vectors, in those of the conventional cell."""
        direction = np.asarray(axis) @ self.unit_cell @ np.linalg.inv(self.conventional_cell)
        indices = geometry.lattice_indices(direction)
        return tuple(indices or (direction / np.abs(direction).max()).round(4).tolist())

    def require_phonons(self, purpose: str) -> None:
        """Refuse a bare structure."""
        if self.phonons is None:
            raise ValueError(
                f"{purpose} needs the crystal's phonons, but {self.name} has only a structure, "
                "which serves a beam; give a phonopy file"
            )

    def symmetrised(self, tensors: Array) -> Array:
        """The part of each 3 × 3 tensor that has the crystal's symmetry."""
        turned = self.rotations @ tensors[..., None, :, :] @ self.rotations.transpose(0, 2, 1)
        return np.asarray(turned.mean(axis=-3))


def check_bulk(cell: Array, positions: Array, elements: Sequence[str]) -> None:
    """Refuse atoms that are no ordered, three-dimensional crystal."""
    if not (np.isfinite(cell).all() and np.isfinite(positions).all()):
        raise ValueError("its cell or its positions are not all finite")
    if not len(elements) or abs(np.linalg.det(cell)) < len(elements):  # 1 Å³ for each atom
        raise ValueError(
            "it has no atoms, or no cell that could hold them; check its unit of length"
        )
    if geometry.least_distance(cell, positions) < _LEAST_BOND:
        raise ValueError(SHARED_SITES)
    normals = np.linalg.inv(geometry.shortened(cell)).T
    for indices in itertools.product((-1, 0, 1), repeat=3):
        if any(indices):
            normal = indices @ normals
            heights = np.sort(positions @ normal % 1)
            gap = np.diff(heights, append=heights[0] + 1).max() / np.linalg.norm(normal)
            if gap > _WIDEST_GAP:
                raise ValueError(
                    f"it is a slab or a molecule, with {gap:.3g} Å of vacuum between its images; "
                    "give the bulk crystal"
                )


SHARED_SITES = (
    "it has partly occupied sites, which several atoms share; give an ordered cell with one atom "
    "on each site"
)
