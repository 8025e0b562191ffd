"""The search for open straight channels.

Seen down a lattice direction, the rows of atoms are points in a plane. The middle of a channel is
further from them than any place beside it, and is a vertex of their Voronoi diagram.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ...support.validation import Array
from .. import geometry
from ..structure import Structure

#: In Å. An axis that comes closer to an atom runs through it.
LEAST_RADIUS = 1.0
_HIGHEST_INDEX = 2  # of the directions that are searched, in the shortest primitive vectors


class OpenChannel(NamedTuple):
    """A straight way through a crystal. `axis` and `through` are in the unit cell's vectors."""

    axis: tuple[int, ...]
    through: tuple[float, ...]  #: a point on the axis
    radius: float  #: the distance from the axis to the nearest atom, in Å

    def __str__(self) -> str:
        return f"{line_in_words(self.axis, self.through)}, with a radius of {self.radius:.2f} Å"


def line_in_words(axis: tuple[float, ...], through: tuple[float, ...]) -> str:
    """Such as "[1 1 0] through (0.5, 0, 0.25)"."""
    return (
        f"[{' '.join(f'{n:g}' for n in axis)}] through ({', '.join(f'{x:.4g}' for x in through)})"
    )


def all_channels(structure: Structure) -> list[OpenChannel]:
    """One channel of each kind along the low-index directions, the widest first."""
    to_indices, span = (
        np.linalg.inv(structure.unit_cell),
        range(-_HIGHEST_INDEX, _HIGHEST_INDEX + 1),
    )
    steps = [step for step in itertools.product(span, repeat=3) if np.gcd.reduce(step) == 1]
    axes: set[tuple[int, ...]] = set()
    seen: set[tuple[int, ...]] = set()
    for direction in np.array(steps) @ geometry.shortened(structure.lattice):
        if tuple(geometry.whole_indices(direction @ to_indices)) in seen:
            continue
        images = structure.rotations @ direction @ to_indices
        family = {tuple(geometry.whole_indices(image)) for image in [*images, *-images]}
        seen |= family
        axes.add(min(family, key=_awkwardness))
    found = [c for axis in sorted(axes, key=_awkwardness) for c in distinct_along(structure, axis)]
    return sorted(found, key=lambda channel: -round(channel.radius, 6))


def distinct_along(structure: Structure, axis: tuple[int, ...]) -> list[OpenChannel]:
    """The open channels along one direction that no symmetry relates, the widest first."""
    basis, frame, centres, radii = _centres(structure, axis)
    plane = (basis @ frame.T)[:2, :2]
    parallel = np.abs(structure.rotations @ frame[2] @ frame[2]) > 1 - 1e-6
    found, known = [], np.empty((0, 2))
    for centre, radius in zip(centres, radii, strict=True):
        if geometry.is_lattice_vector(known - frame[:2] @ centre, plane).any():
            continue
        images = structure.rotations[parallel] @ centre + structure.translations[parallel]
        known = np.vstack([known, images @ frame[:2].T])
        through = min((_tidy(structure, axis, image) for image in images), key=_untidiness)
        found.append(OpenChannel(axis, through, float(radius)))
    return found


def nearest_channel(
    structure: Structure, axis: tuple[int, ...], point: Array
) -> OpenChannel | None:
    """The open channel along `axis` that is closest to a Cartesian point, if there is any."""
    basis, frame, centres, radii = _centres(structure, axis)
    if not radii.size:
        return None
    span = float(np.linalg.norm(basis[:2], axis=1).sum())
    offsets, index = geometry.images_within((centres - point) @ frame.T, basis @ frame.T, span)
    best = np.argmin(np.hypot(offsets[:, 0], offsets[:, 1]))
    through = _tidy(structure, axis, point + offsets[best] @ frame)
    return OpenChannel(axis, through, float(radii[index[best]]))


def _centres(structure: Structure, axis: tuple[int, ...]) -> tuple[Array, Array, Array, Array]:
    """The basis and frame of an axis, and the Cartesian middles and radii of its open channels."""
    from scipy.spatial import KDTree, Voronoi

    basis = geometry.basis_along(structure.lattice, axis @ structure.unit_cell)
    frame = geometry.frame_of(basis)
    local = basis @ frame.T
    span = float(np.linalg.norm(local[:2, :2], axis=1).sum())
    rows = geometry.images_within(structure.positions @ frame.T, local, 1.5 * span)[0][:, :2]
    vertices = Voronoi(rows).vertices
    vertices = vertices[np.abs(vertices @ np.linalg.inv(local[:2, :2])).max(axis=1) < 0.501]
    tree = KDTree(rows)
    radii = tree.query(vertices)[0]

    def is_enclosed(i: int) -> bool:
        """Whether its nearest rows surround a vertex. If not, it is wider on the open side."""
        x, y = (rows[tree.query_ball_point(vertices[i], radii[i] + 1e-4)] - vertices[i]).T
        angles = np.sort(np.arctan2(y, x))
        return bool(np.diff(angles, append=angles[0] + 2 * np.pi).max() < np.pi - 1e-3)

    kept = [i for i in np.argsort(-radii) if radii[i] >= LEAST_RADIUS and is_enclosed(i)]
    return basis, frame, vertices[kept] @ frame[:2], radii[kept]


def _tidy(structure: Structure, axis: tuple[int, ...], point: Array) -> tuple[float, ...]:
    """A point of the same line or of an equivalent one, in the unit cell and with one zero."""
    place = point @ np.linalg.inv(structure.unit_cell)
    longest = np.argmax(np.abs(axis))
    place = place - place[longest] / axis[longest] * np.array(axis)
    return tuple(round(x % 1, 6) % 1 for x in place.tolist())


def _untidiness(through: tuple[float, ...]) -> tuple[float, ...]:
    return round(sum(through), 4), *(-x for x in through)


def _awkwardness(axis: tuple[int, ...]) -> tuple[int, ...]:
    return sum(map(abs, axis)), sum(n < 0 for n in axis), *(-n for n in axis)
