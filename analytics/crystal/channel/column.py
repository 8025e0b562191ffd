"""The atoms that an ion on the axis of a channel pushes, and their symmetry.

The crystal repeats along the axis with the period a. The atoms of one period that lie close enough
to feel the ion are called the column. All later steps follow only these atoms, since the other
periods move in the same way at other times.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...atoms.pairs import PairFunction
from ...support import limits
from ...support.errors import OutsideModelError
from ...support.validation import Array, Indices, within
from .. import geometry
from ..structure import Structure
from ..symmetry import symmetric_line

# An atom belongs to the column if the ion pushes it with at least this share of the largest force.
_LEAST_FORCE = 0.01
_TAIL = 1e-3  # an atom is followed until V has fallen to this share of its largest value
_FURTHEST = 40.0  # in Å; the longest allowed potential has died away by then


@dataclass(frozen=True, eq=False)
class Line:
    """A straight line through a crystal, with a frame in which it is the z axis."""

    structure: Structure
    basis: Array  #: of the lattice, Cartesian; the last vector is the period
    frame: Array  #: the unit vectors x, y and z, as rows
    point: Array  #: on the line, Cartesian

    @classmethod
    def of(cls, structure: Structure, axis: Array, through: Array) -> "Line":
        """The line with a direction and a point that are given in the unit cell's vectors."""
        basis = geometry.basis_along(structure.lattice, axis @ structure.unit_cell)
        point = symmetric_line(structure, basis, through @ structure.unit_cell)
        return cls(structure, basis, geometry.frame_of(basis), point)

    @property
    def period(self) -> float:
        """The period a of the lattice along the line, in Å."""
        return float(np.linalg.norm(self.basis[2]))

    @cached_property
    def radius(self) -> float:
        """The distance in Å from the line to the nearest atom."""
        sites = self.atoms_within(float(np.linalg.norm(self.basis[:2], axis=1).sum()))[0]
        return float(np.hypot(sites[:, 0], sites[:, 1]).min())

    def atoms_within(self, distance: float) -> tuple[Array, Indices]:
        """The places of one period's nearby atoms, and their indices in the primitive cell."""
        places = (self.structure.positions - self.point) @ self.frame.T
        return geometry.images_within(places, self.basis @ self.frame.T, distance)

    @property
    def rotations(self) -> Array:
        """The crystal's symmetries that leave every point of the line in its place."""
        rotations, translations = self.structure.rotations, self.structure.translations
        shifts = rotations @ self.point + translations - self.point
        keeps = geometry.is_lattice_vector(shifts, self.basis)
        keeps &= rotations @ self.frame[2] @ self.frame[2] > 1 - 1e-6
        return np.asarray(self.frame @ rotations[keeps] @ self.frame.T)


@dataclass(frozen=True, eq=False)
class Column:
    """The atoms of one period whose force on a passing ion reaches 1% of the largest.

    An ion on the axis pushes atoms that a symmetry relates in the same way. Such atoms form a
    *family*, and only the first of each is followed. Their displacements are sums of *patterns*
    that have the full symmetry of the axis.
    """

    line: Line
    sites: Array  #: axes (atom, xyz), in the line's frame
    atoms: Indices  #: the index of each in the primitive cell
    pairs: tuple[PairFunction, ...]  #: of each

    @classmethod
    def of(cls, line: Line, pairs: Mapping[str, PairFunction]) -> "Column":
        """Find the atoms, for these potentials of the elements."""
        r = np.arange(max(line.radius - 1, 0.3), limits.PAIR_REACH, 0.05)
        if any(
            pair(r).min() < -1e-4 * pair(np.array(line.radius)) or pair(r).max() <= 0
            for pair in pairs.values()
        ):
            raise OutsideModelError(
                "the potential attracts: the channel model needs one that repels at every distance",
                "Use walk() for a range, and Guest.diffusion() for D",
            )
        sites, atoms = line.atoms_within(_FURTHEST / 2)
        distance = np.hypot(sites[:, 0], sites[:, 1]).round(3)  # equal atoms must fare equally
        elements, force = np.array(line.structure.elements)[atoms], np.empty(len(atoms))
        for symbol, pair in pairs.items():
            force[elements == symbol] = pair.force(distance[elements == symbol])
        (chosen,) = np.nonzero(force >= _LEAST_FORCE * force.max())
        chosen = chosen[np.argsort(distance[chosen], kind="stable")]
        remedy = "use a potential of shorter range, or an axis with a shorter period"
        within(
            "the atoms that the ion pushes in a period", chosen.size, limits.COLUMN_ATOMS, remedy
        )

        # The period is cut in the widest gap between the atoms, so that no family is cut in two.
        sites, heights = sites[chosen], np.sort(sites[chosen, 2] % line.period)
        gaps = np.diff(heights, append=heights[0] + line.period)
        cut = (heights + gaps / 2)[np.argmax(gaps.round(3))]
        sites[:, 2] = cut + (sites[:, 2] - cut) % line.period
        return cls(line, sites, atoms[chosen], tuple(pairs[e] for e in elements[chosen]))

    @property
    def elements(self) -> list[str]:
        """The chemical symbol of each atom."""
        return [self.line.structure.elements[atom] for atom in self.atoms]

    @property
    def distances(self) -> Array:
        """The distance in Å of each atom from the axis."""
        return np.hypot(self.sites[:, 0], self.sites[:, 1])

    @cached_property
    def reach(self) -> float:
        """The distance in Å along the axis within which the ion feels an atom."""
        along = np.arange(0, _FURTHEST, 0.05)
        atoms = zip(self.pairs, self.distances, strict=True)
        values = np.array([pair(np.hypot(along, r)) for pair, r in atoms])
        return float(along[np.any(values >= _TAIL * values[:, :1], axis=0)][-1])

    @cached_property
    def wells(self) -> int:
        """n, the number of equal wells in a period: a shift by a/n maps the column onto itself."""
        period, heights = self.line.period, self.sites[:, 2]
        alike = np.equal.outer(self.elements, self.elements)
        alike &= np.abs(self.distances - self.distances[:, None]) < geometry.SAME_PLACE

        def partners(shift: float) -> Array:
            offsets = (heights - heights[:, None] - shift)[..., None]
            level = geometry.is_lattice_vector(offsets, np.array([[period]]))
            return np.asarray(np.sum(alike & level, axis=1))

        counts = range(len(heights), 0, -1)
        return next(n for n in counts if np.array_equal(partners(period / n), partners(0)))

    @property
    def hop_length(self) -> float:
        """The distance in Å from a well to the next equal one: the period over the `wells`."""
        return self.line.period / self.wells

    @cached_property
    def symmetries(self) -> tuple[Array, Array]:
        """The rotations that keep the column, and for each a matrix that moves atoms to atoms."""
        rotations = self.line.rotations
        images = self.sites @ rotations.transpose(0, 2, 1)
        gaps = np.linalg.norm(self.sites[:, None] - images[:, None], axis=-1)
        moves = gaps < 3 * geometry.SAME_PLACE  # axes (symmetry, to, from)
        whole = moves.any(axis=1).all(axis=1)
        return rotations[whole], moves[whole].astype(float)

    @cached_property
    def families(self) -> tuple[Indices, Indices]:
        """The first atom of each family, and the number of its atoms."""
        related = self.symmetries[1].any(axis=0)
        return np.unique(related.argmax(axis=0), return_counts=True)

    @cached_property
    def patterns(self) -> Array:
        """A basis of the displacements that have the symmetry of the ion's push.

        The ion on the axis excites no others, so the equations are solved in this smaller basis.
        Its vectors are orthonormal, with axes (atom × xyz, pattern), and each moves one family of
        atoms.
        """
        rotations, moves = self.symmetries
        average = np.mean([np.kron(*pair) for pair in zip(moves, rotations, strict=True)], axis=0)
        patterns = []
        for first in self.families[0]:
            vectors, sizes, _ = np.linalg.svd(average[:, 3 * first : 3 * first + 3], False)
            patterns.append(vectors[:, sizes > 0.1])  # each size is zero or above 1/√12
        return np.hstack(patterns)
