"""The phonons of a crystal on a mesh of wave vectors."""

import numpy as np

from ..support.validation import Array
from .structure import Structure

#: In THz. Numerical noise leaves imaginary frequencies near Γ, but none as large as this.
MOST_IMAGINARY = 0.5
#: As a share of the median frequency. A mode below this is an acoustic one that noise has spoilt.
#: It would count with the weight 1/ω², so it is left out.
SOFTEST = 0.01


def mesh(basis: Array, box: Array) -> Array:
    """Cartesian wave vectors for a box with about these sides, with axes (plane, point, xyz).

    The mesh is shifted off Γ by half a step. Only its half with a positive phase along the last
    vector is returned, since the modes at −q are the conjugates of those at q. That phase is the
    same throughout a plane.
    """
    reciprocal = 2 * np.pi * np.linalg.inv(basis).T
    # Across the last vector, a side is the distance between the box's faces.
    steps = np.r_[2 * np.pi / np.linalg.norm(reciprocal[:2], axis=1), np.linalg.norm(basis[2])]
    counts = 2 * np.maximum(np.round(box / steps / 2), 1)
    first, second, third = ((np.arange(count) + 0.5) / count - 0.5 for count in counts)
    grid = np.meshgrid(third[third > 0], first, second, indexing="ij")
    reduced = np.stack([grid[1], grid[2], grid[0]], axis=-1).reshape(len(grid[0]), -1, 3)
    return np.asarray(reduced @ reciprocal)


def eigenmodes(structure: Structure, wave_vectors: Array) -> tuple[Array, Array]:
    """Angular frequencies with axes (q, mode), and eigenvectors with axes (q, atom × xyz, mode).

    A small imaginary frequency is returned as a negative one, and a large one is refused.
    """
    squares, vectors = structure.modes_at(wave_vectors)
    omega = np.sign(squares) * np.sqrt(np.abs(squares))
    if (imaginary := -omega.min() / (2 * np.pi)) > MOST_IMAGINARY:
        raise ValueError(
            f"{structure.name}: the crystal is unstable, with an imaginary frequency of "
            f"{imaginary:.2g} THz or more; up to {MOST_IMAGINARY} THz is taken as numerical noise. "
            "If that is a soft mode, as in the high-temperature phase of a perovskite, no larger "
            "supercell will cure it: use the phase that is stable at 0 K, or force constants that "
            "are renormalised at your temperature. Otherwise relax the structure, and converge "
            "the forces"
        )
    return omega, vectors
