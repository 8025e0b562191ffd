"""The energy of the ion and of the atoms about it, with its gradient and its Hessian.

With the ion at r and the atoms displaced by u, the energy is Φ = Σ V + ½ uᵀG⁻¹u. For the nearest
atoms G = LLᵀ, and the coordinates are ξ = L⁻¹u, in which their springs have unit stiffness. The
other atoms follow those, and give way a little to their own forces. They need no coordinates, since
the ion hardly changes their stiffness.
"""

from typing import NamedTuple

import numpy as np

from ...atoms.pairs import fade, reach_of
from ...support.validation import Array, Indices
from ..neighbours import sites_about_cell
from ..system import CrystalSystem
from .green import Green

#: The ion's coordinates are r in Å times this. A step of one then moves the ion about as far as it
#: moves an atom, and the softest direction is mostly the ion's.
ION_SCALE = 100.0
#: In Å. The ion may go this far from the middle of a cluster.
MARGIN = 0.7
_NEAR = 18  # atoms that have coordinates
_FAINTEST = 0.15  # in meV/Å; a weaker force is out of reach. ZBL's tail matters down to here.
# The distance in Å over which the pair potential is faded out, and the step of its table.
_FADE_WIDTH, _TABLE_STEP = 1.5, 0.01
# The least size in Å of the periodic box in which the crystal's static response is computed.
_BOX = 36.0


class Landscape:
    """What all clusters of one ion in one crystal share. It knows no mass and no temperature."""

    def __init__(self, system: CrystalSystem, extra_reach: float = 0.0) -> None:
        from scipy.interpolate import CubicSpline
        from scipy.spatial import KDTree

        self.structure, self.kinds = system.structure, system.kinds
        self.reach = max(reach_of(system.pairs.values(), _FAINTEST), 4.0) + extra_reach
        self.green = Green(self.structure, max(_BOX, 3 * self.reach))
        self.inverse = np.linalg.inv(self.green.lattice)
        self.sites = sites_about_cell(self.green.lattice, self.structure.positions, self.reach + 4)
        self.tree = KDTree(self.sites.places)
        r = _TABLE_STEP * np.arange(int(self.reach / _TABLE_STEP) + 3, dtype=float)
        cutoff = fade(r, self.reach, _FADE_WIDTH)
        values = [pair(np.maximum(r, 0.1)) * cutoff for pair in system.pairs.values()]
        self._cubics = CubicSpline(r, values, axis=1).c.transpose(0, 2, 1).reshape(4, -1)
        self._intervals = r.size - 1

    def cubics(self, r: Array, kinds: Indices) -> tuple[Array, Array]:
        """The coefficients of V about each distance, highest first, and the offset to put in."""
        r = np.minimum(r, self.reach)
        interval = (r / _TABLE_STEP).astype(np.intp)
        return self._cubics.take(
            interval + kinds * self._intervals, axis=1
        ), r - interval * _TABLE_STEP


class Configuration(NamedTuple):
    """The ion and the atoms about it. Vectors of the atoms have the axes (xyz, atom)."""

    ion: Array
    sites: Array
    displacements: Array


class Expansion(NamedTuple):
    """Φ in meV about one point, to second order in the coordinates."""

    energy: float
    gradient: Array
    hessian: Array
    apart: Array  #: From the ion to each atom, with axes (xyz, atom).
    stiffness: Array  #: The Hessian of each atom's pair potential, with axes (xyz, xyz, atom).


class Cluster:
    """The atoms within reach of an ion that stays near one place, the nearest first."""

    def __init__(self, landscape: Landscape, start: Configuration) -> None:
        from scipy.linalg import solve_triangular

        self.landscape, self.middle = landscape, start.ion
        corner = np.floor(start.ion @ landscape.inverse) @ landscape.green.lattice
        tree, point = landscape.tree, start.ion - corner
        count = max(
            tree.query_ball_point(point, landscape.reach + MARGIN / 2, return_length=True), _NEAR
        )
        chosen = tree.query(point, min(count, tree.n))[1]
        self.sites = (landscape.sites.places[chosen] + corner).T.copy()
        self.cells, self.atoms = landscape.sites.cells[chosen], landscape.sites.atoms[chosen]
        self.kinds, self.near = landscape.kinds[self.atoms], min(_NEAR, chosen.size)

        self.green = landscape.green.static(self.cells, self.atoms)
        rows = (chosen.size * np.arange(3)[:, None] + np.arange(self.near)).ravel()
        self.root = np.linalg.cholesky(self.green[np.ix_(rows, rows)])
        #: The displacements of all atoms for each ξ, with axes (xyz × atom, ξ).
        self.follow = solve_triangular(
            self.root, self.green[rows], lower=True, check_finite=False
        ).T
        #: The change of each vector from the ion to an atom, with axes (xyz, atom, coordinate).
        self.moves = np.hstack(
            [np.repeat(-np.eye(3) / ION_SCALE, chosen.size, axis=0), self.follow]
        ).reshape(3, chosen.size, -1)
        self._springs = np.r_[0, 0, 0, np.ones(rows.size)]
        self.forces = np.zeros(len(self.green))  # on the atoms, at the last point

        same = np.abs(self.sites[:, : self.near, None] - start.sites[:, None]).sum(axis=0) < 0.01
        moved = (start.displacements @ same.T).ravel()
        #: The coordinates of the start. Those of the ion come first, and are from the `middle`.
        self.start = np.r_[
            0, 0, 0, solve_triangular(self.root, moved, lower=True, check_finite=False)
        ]

    def expand(self, point: Array) -> Expansion:
        """Φ about a point. The distant atoms give way to the forces of the previous call.

        That lag vanishes as a search converges.
        """
        yielded = self.green @ self.forces - self.follow @ (self.forces @ self.follow)
        apart = self.sites - self.middle[:, None] + self.moves @ point + yielded.reshape(3, -1)
        r = np.sqrt(np.einsum("ia,ia->a", apart, apart))
        (a, b, c, d), x = self.landscape.cubics(r, self.kinds)
        slope, curvature = ((3 * a * x + 2 * b) * x + c) / r, 6 * a * x + 2 * b
        energy = (
            np.sum(((a * x + b) * x + c) * x + d)
            + (point[3:] @ point[3:] + self.forces @ yielded) / 2
        )

        self.forces = (-slope * apart).ravel()
        stiffness = (curvature - slope) / r**2 * apart * apart[:, None] + slope * np.eye(3)[
            ..., None
        ]
        moves = self.moves.reshape(self.forces.size, -1)
        pulled = np.einsum("ija,jac->iac", stiffness, self.moves).reshape(moves.shape)
        hessian = moves.T @ pulled + np.diag(self._springs)
        return Expansion(
            float(energy), self._springs * point - self.forces @ moves, hessian, apart, stiffness
        )

    def configuration(self, point: Array) -> Configuration:
        """The places that a point stands for."""
        ion = self.middle + point[:3] / ION_SCALE
        return Configuration(ion, self.sites, (self.follow @ point[3:]).reshape(3, -1))


def unrelaxed(ion: Array) -> Configuration:
    """The ion at a place, with every atom on its site."""
    return Configuration(ion, np.empty((3, 0)), np.empty((3, 0)))
