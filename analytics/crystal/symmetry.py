"""The symmetry of a crystal, which is settled once, when the crystal is read.

Coordinates in real files are rounded or noisy. The space group is therefore found with one
tolerance, and the cell and the atoms are then moved to where that group wants them. Everything
downstream may take the symmetry to be exact.
"""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..support import limits
from ..support.validation import Array, Indices, within
from . import geometry
from .structure import Structure

#: In Å. Atoms that are this close to their symmetric places are taken to be there. It is far above
#: the rounding of any file, and far below the thermal motion of any atom.
TOLERANCE = 0.02


class Symmetric(NamedTuple):
    """A crystal with an exact symmetry. All vectors are Cartesian rows, in Å."""

    unit_cell: Array
    all_positions: Array  #: Those of the atoms of the unit cell.
    lattice: Array  #: The primitive one.
    atoms: Indices  #: The atoms of the unit cell that make up a primitive cell.
    rotations: Array
    translations: Array
    conventional_cell: Array  #: The crystallographers' cell, in the same frame.


def settled(
    cell: Array, positions: Array, kinds: Sequence[Hashable], primitive: Array | None = None
) -> Symmetric:
    """The nearest crystal that has its symmetry exactly. Atoms of one kind may replace each other.

    A given `primitive` lattice is kept, if it is one.
    """
    multiples = np.round(cell @ np.linalg.inv(_primitive_lattice(cell, positions, kinds)))
    if primitive is not None:
        stated = np.round(cell @ np.linalg.inv(primitive))
        multiples = (
            stated
            if round(abs(np.linalg.det(stated))) == round(abs(np.linalg.det(multiples)))
            else multiples
        )
    lattice = np.asarray(np.linalg.solve(multiples, cell), float)
    atoms = distinct_atoms(lattice, positions)
    within("the atoms of the primitive cell", atoms.size, limits.CELL_ATOMS)
    places, kinds = positions @ np.linalg.inv(lattice), [kinds[i] for i in atoms]
    # Each atom of the primitive cell goes to the mean of its copies.
    copy_of, misfit = _nearest(places, places[atoms], lattice)
    means = places[atoms] - [misfit[copy_of == i].mean(axis=0) for i in range(atoms.size)]
    lattice, means, rotations, translations = _idealised(lattice, means, kinds)

    cell, data = multiples @ lattice, _ask_spglib("get_symmetry_dataset", lattice, means, kinds)
    conventional = np.linalg.inv(data.transformation_matrix).T @ lattice
    sides = [np.sort(np.linalg.norm(vectors, axis=1)) for vectors in (cell, conventional)]
    is_conventional = np.allclose(sides[0], sides[1]) and np.isclose(
        abs(np.linalg.det(cell)), abs(np.linalg.det(conventional))
    )
    return Symmetric(
        cell,
        (means[copy_of] + np.round(places - means[copy_of])) @ lattice,
        lattice,
        atoms,
        lattice.T @ rotations @ np.linalg.inv(lattice.T),
        translations @ lattice,
        cell if is_conventional else conventional,
    )


def _idealised(lattice: Array, places: Array, kinds: Sequence[Hashable]) -> tuple[Array, ...]:
    """The lattice, and in its vectors the places, the rotations and the translations."""
    from scipy.linalg import sqrtm

    found = _ask_spglib("get_symmetry", lattice, places, kinds)
    rotations, translations, mean = found["rotations"], [], np.zeros_like(places)
    for rotation, translation in zip(rotations, found["translations"], strict=True):
        images = places @ rotation.T + translation
        partners, misfit = _nearest(images, places, lattice)
        # Translations that leave the mean misfit zero form a group exactly.
        translations.append(translation + misfit.mean(axis=0))
        mean[partners] += places[partners] - (misfit - misfit.mean(axis=0))

    metric = lattice @ lattice.T
    ideal_metric = np.mean(rotations.transpose(0, 2, 1) @ metric @ rotations, axis=0)
    lattice = lattice @ sqrtm(np.linalg.solve(lattice, ideal_metric) @ np.linalg.inv(lattice.T))
    return lattice, mean / len(rotations), rotations, np.array(translations)


def _primitive_lattice(cell: Array, positions: Array, kinds: Sequence[Hashable]) -> Array:
    """The lattice of all translations that map the crystal onto itself, in the cell's frame."""
    places = positions @ np.linalg.inv(cell)
    lattice = _ask_spglib(
        "standardize_cell", cell, places, kinds, to_primitive=True, no_idealize=True
    )[0]
    return np.asarray(lattice)


def distinct_atoms(lattice: Array, positions: Array) -> Indices:
    """The index of the first of each set of atoms that differ only by a lattice vector."""
    lattice = geometry.shortened(lattice)
    places = positions @ np.linalg.inv(lattice)
    left, firsts = np.ones(len(places), bool), []
    while left.any():
        firsts.append(int(left.argmax()))
        apart = places - places[firsts[-1]]
        left &= np.linalg.norm((apart - apart.round()) @ lattice, axis=1) > 5 * TOLERANCE
    return np.array(firsts)


def symmetric_line(structure: Structure, basis: Array, point: Array) -> Array:
    """A point of the line along the last vector of `basis`, moved to the symmetric line beside it.

    A line within the tolerance of a rotation axis or a mirror plane lies on it.
    """
    across = geometry.frame_of(basis)[:2]
    plane = basis[:2] @ across.T
    parallel = np.abs(structure.rotations @ basis[2] @ basis[2]) > (1 - 1e-6) * (
        basis[2] @ basis[2]
    )
    rotations, translations = structure.rotations[parallel], structure.translations[parallel]
    for _ in range(3):  # a line that moves to a mirror may then be near another
        shifts = (rotations @ point + translations - point) @ across.T
        shifts -= np.round(shifts @ np.linalg.inv(plane)) @ plane
        near = np.linalg.norm(shifts, axis=1) < 2 * TOLERANCE
        equations = (np.eye(2) - across @ rotations[near] @ across.T).reshape(-1, 2)
        point = (
            point
            + np.linalg.pinv(np.where(np.abs(equations) > 1e-6, equations, 0), 1e-6)
            @ shifts[near].ravel()
            @ across
        )
    return point


def _nearest(points: Array, places: Array, lattice: Array) -> tuple[Indices, Array]:
    """For each fractional point, the nearest of the `places`, and the fractional step to it."""
    apart = places - points[:, None]
    apart -= apart.round()
    partners = np.linalg.norm(apart @ lattice, axis=-1).argmin(axis=1)
    return partners, apart[np.arange(len(points)), partners]


def _ask_spglib(
    function: str, cell: Array, places: Array, kinds: Sequence[Hashable], **options: bool
) -> Any:
    import spglib

    numbers = [list(kinds).index(kind) for kind in kinds]
    # spglib 2 reports a failure with `None`, and announces that spglib 3 will raise an error.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*OLD_ERROR_HANDLING", DeprecationWarning)
        try:
            answer = getattr(spglib, function)(
                (cell, places, numbers), symprec=TOLERANCE, **options
            )
        except getattr(spglib, "SpglibError", ()):
            answer = None
    if answer is None:
        raise ValueError("its symmetry cannot be found; check the cell and the atoms' places")
    return answer
