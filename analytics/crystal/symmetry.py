"""The symmetry of a crystal, which is settled once, when the crystal is read.

Coordinates in real files are rounded or noisy. The space group is therefore found with one
tolerance, and the cell and the atoms are then moved to where that group wants them. Everything
downstream may take the symmetry to be exact.
"""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..support.validation import Array, Indices

#: In Å. Atoms that are this close to their symmetric places are taken to be there. It is far above
#: the rounding of any file, and far below the thermal motion of any atom.
TOLERANCE = 0.02


class Symmetric(NamedTuple):
    """A cell with an exact symmetry. All vectors are Cartesian rows, in Å."""

    lattice: Array
    positions: Array
    rotations: Array
    translations: Array


def idealised(lattice: Array, positions: Array, kinds: Sequence[Hashable]) -> Symmetric:
    """The nearest cell that has its symmetry exactly. Atoms of one kind may replace each other."""
    from scipy.linalg import sqrtm

    places = positions @ np.linalg.inv(lattice)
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
    return Symmetric(
        lattice,
        mean / len(rotations) @ lattice,
        lattice.T @ rotations @ np.linalg.inv(lattice.T),
        np.array(translations) @ lattice,
    )


def primitive_lattice(cell: Array, positions: Array, kinds: Sequence[Hashable]) -> Array:
    """The lattice of all translations that map the crystal onto itself, in the cell's frame."""
    places = positions @ np.linalg.inv(cell)
    lattice = _ask_spglib(
        "standardize_cell", cell, places, kinds, to_primitive=True, no_idealize=True
    )[0]
    return np.asarray(np.linalg.inv(np.round(cell @ np.linalg.inv(lattice))) @ cell)


def distinct_atoms(lattice: Array, positions: Array) -> Indices:
    """The index of the first of each set of atoms that differ only by a lattice vector."""
    apart = (positions[:, None] - positions) @ np.linalg.inv(lattice)
    same = np.linalg.norm((apart - apart.round()) @ lattice, axis=-1) < 5 * TOLERANCE
    return np.unique(same.argmax(axis=1))


def conventional_cell(lattice: Array, positions: Array, kinds: Sequence[Hashable]) -> Array:
    """The crystallographers' conventional cell, in the frame of the given one."""
    places = positions @ np.linalg.inv(lattice)
    data = _ask_spglib("get_symmetry_dataset", lattice, places, kinds)
    return np.asarray(np.linalg.inv(data.transformation_matrix).T @ lattice)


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
    with warnings.catch_warnings():  # some versions announce a change in how they report failure
        warnings.simplefilter("ignore", DeprecationWarning)
        answer = getattr(spglib, function)((cell, places, numbers), symprec=TOLERANCE, **options)
    if answer is None:
        raise ValueError("its symmetry cannot be found; check the cell and the atoms' places")
    return answer
