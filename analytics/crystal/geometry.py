"""Lattices: short bases, and the basis that has one vector along a given axis."""

import itertools
from fractions import Fraction
from math import gcd, lcm

import numpy as np
from numpy.typing import NDArray

from ..support.validation import Array, Indices

#: In Å. Places that are closer than this are the same place.
SAME_PLACE = 0.01
_LARGEST_INDEX = 100  # of a lattice direction


def shortened(basis: Array, metric: Array | None = None) -> Array:
    """The same lattice from short vectors, which are the rows. `metric` may project lengths."""
    basis, metric = basis.copy(), np.eye(3) if metric is None else metric
    changed = True
    while changed:
        changed = False
        for i, j in itertools.permutations(range(len(basis)), 2):
            overlap = basis[i] @ metric @ basis[j] / (basis[j] @ metric @ basis[j])
            if abs(overlap) > 0.5 + 1e-6:
                basis[i] -= round(overlap) * basis[j]
                changed = True
    return basis


def whole_indices(direction: Array) -> list[int]:
    """The smallest whole numbers in the ratio of these three, which must have some."""
    if (indices := lattice_indices(direction)) is None:
        raise ValueError("axis must be a lattice direction, such as (1, 1, 0)")
    return indices


def lattice_indices(direction: Array) -> list[int] | None:
    """The same, or `None` for a direction that is not one of the lattice, as a beam's may be."""
    scaled = direction / np.abs(direction).max()
    fractions = [Fraction(float(x)).limit_denominator(_LARGEST_INDEX) for x in scaled]
    if np.abs(scaled - np.array(fractions, float)).max() > 1e-4:
        return None
    common = lcm(*(fraction.denominator for fraction in fractions))
    indices = [int(fraction * common) for fraction in fractions]
    return [index // gcd(*indices) for index in indices]


def basis_along(lattice: Array, direction: Array) -> Array:
    """A basis of `lattice` whose last vector is its period along a Cartesian `direction`.

    The other two are as short as they can be, seen down that direction.
    """
    basis, indices = lattice.copy(), np.array(whole_indices(direction @ np.linalg.inv(lattice)))
    # Euclid's algorithm on the indices. Each step keeps the vector `indices @ basis`.
    while np.count_nonzero(indices) > 1:
        small, large = [i for i in np.argsort(np.abs(indices)) if indices[i]][-2:]
        multiple = indices[large] // indices[small]
        indices[large] -= multiple * indices[small]
        basis[small] += multiple * basis[large]
    period = indices @ basis
    along = period / (period @ period)
    across = shortened(basis[indices == 0], np.eye(3) - np.outer(along, period))
    return np.vstack([across - np.outer(np.round(across @ along), period), period])


def frame_of(basis: Array) -> Array:
    """Unit vectors x, y and z as rows, with z along the last vector of `basis`."""
    z = basis[2] / np.linalg.norm(basis[2])
    x = basis[0] - (basis[0] @ z) * z
    x /= np.linalg.norm(x)
    return np.array([x, np.cross(z, x), z])


def images_within(points: Array, basis: Array, distance: float) -> tuple[Array, Indices]:
    """The images of `points` near the z axis, in one period, and the index of each one's point.

    Everything is in the frame of `basis`. All images within `distance` of the axis are returned.
    """
    inverse = np.linalg.inv(basis[:2, :2])
    points = points - np.round(points[:, :2] @ inverse) @ basis[:2]
    counts = np.ceil(distance * np.linalg.norm(inverse, axis=0) + 0.5).astype(int)
    shifts = np.array(list(itertools.product(*(range(-n, n + 1) for n in counts)))) @ basis[:2]
    images = (points[:, None] + shifts).reshape(-1, 3)
    near = np.flatnonzero(np.hypot(images[:, 0], images[:, 1]) <= distance)
    return images[near], near // len(shifts)


def is_lattice_vector(vectors: Array, lattice: Array) -> NDArray[np.bool_]:
    """Whether each vector joins two equivalent places. Any number of dimensions will do."""
    indices = vectors @ np.linalg.inv(lattice)
    return np.asarray(np.linalg.norm((indices - np.round(indices)) @ lattice, axis=-1) < SAME_PLACE)


def least_distance(lattice: Array, positions: Array) -> float:
    """The least distance between two atoms of a crystal, which may be images of each other."""
    lattice = shortened(lattice)
    apart = (positions[:, None] - positions) @ np.linalg.inv(lattice)
    apart -= apart.round()
    least = np.inf
    for shift in itertools.product((-1, 0, 1), repeat=3):
        lengths = np.linalg.norm((apart + shift) @ lattice, axis=-1)
        if not any(shift):
            np.fill_diagonal(lengths, np.inf)
        least = min(least, lengths.min())
    return float(least)
