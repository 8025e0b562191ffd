"""One pass as a linear operator on functions of energy.

Functions of the ion's energy, such as its mean range, are written as quintic splines. One pass
replaces such a function by its average over the normal distribution of losses, in which a captured
ion counts as zero. On the spline's coefficients that average is a banded matrix. The walk's
equations are solved by collocation: they are imposed at as many energies as there are coefficients.

The spline's cells need only resolve those functions, and not each single pass. Next to the capture
energy the functions vary on the scale σ, the spread of one pass. Further up they vary only on the
scale of the spread that has accumulated over all passes from there. A few hundred cells therefore
serve for millions of passes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....analytics.support import limits
from ....analytics.support.validation import Array, within
from .table import MomentTable

DEGREE = 5
# The size of a cell, in units of the scale on which the functions vary there.
_CELL = 0.4
# The distribution of one pass's loss is cut off at this many standard deviations.
_TAIL = 7.5
# Noise can carry an ion above its launch. The grid ends at the energy that it reaches with the
# probability exp(−25).
_CLIMB = 25.0
# The Gauss–Legendre rule from 0 to 1. SciPy's would import its linear algebra at every start.
_NODES, _RULE = np.add(np.polynomial.legendre.leggauss(40), [[1], [0]]) / 2
# Capture is taken to lie at most this many standard deviations above the mean outcome. The tail of
# the normal distribution underflows soon after.
_DEEPEST_CUT = 35
# σ is at least this share of the highest energy, since less would be lost in its rounding.
_LEAST_SPREAD = 1e-14
# No cell is smaller than this share of the highest energy, even if the loss has no spread.
_FINEST_CELL = 1e-9
# An entry of a matrix that is smaller than this can change no probability.
_NEGLIGIBLE = 1e-40
# With a loss that falls as E⁻², the variance gathered on the way down is that of a fifth as many
# passes at the top.
_GATHERING = 5
# More cells are added where the moments change. There are this many for each factor of e in σ or in
# the odds of climbing against the drift, and for each cell's width by which ⟨Δ⟩ + 2σ moves.
_CELLS_PER_CHANGE = 2
_TOO_FINE = (
    "the loss of one pass has too little spread for the launch speed, as in a solid that is nearly "
    "at rest; use a temperature of 0, or a lower speed"
)


@dataclass(frozen=True, eq=False)
class Step:
    """A quadrature rule for the energy after one pass, from each of several energies before it."""

    weights: Array  #: axes (energy, node); they sum to the chance of going on
    captured: Array  #: the chance of not going on
    basis: Any  #: sparse; the basis functions at each node, axes (energy × node, coefficient)

    def values(self, coefficients: Array) -> Array:
        """A spline at the nodes."""
        return np.reshape(self.basis @ coefficients, self.weights.shape)

    @cached_property
    def matrix(self) -> Any:
        """The sparse matrix that takes a spline's coefficients to its average after the pass."""
        from scipy.sparse import csr_array

        rows, nodes = self.weights.shape
        size = rows * nodes
        layout = (self.weights.ravel(), np.arange(size), np.arange(0, size + 1, nodes))
        average = csr_array(layout, shape=(rows, size))
        return average @ self.basis


class EnergyGrid:
    """A basis of splines from the capture energy up to well above `launch`.

    `coarseness` multiplies the size of every cell. With `follow`, the cells are also fine enough to
    resolve a narrow packet of ions as it leaves `launch`.
    """

    def __init__(
        self, table: MomentTable, launch: float, *, coarseness: float = 1.0, follow: bool = False
    ) -> None:
        self.table, self.top = _ceiling(table, launch)
        anchors = [
            table.floor,
            self.top,
            min(table.lowest, self.top),
            *([launch] if follow else []),
        ]
        self.edges = _cell_edges(self.table, np.array(anchors), _CELL * coarseness)
        self.knots = np.pad(self.edges, DEGREE, mode="edge")
        if table.floor < table.lowest < self.top:
            # The moments have a corner where they start to be held. Let the splines have one too.
            self.edges = np.union1d(self.edges, [table.lowest])
            others = self.knots[self.knots != table.lowest]
            self.knots = np.sort(np.concatenate([others, np.full(DEGREE, table.lowest)]))
        # The equations are imposed at Greville's points, where spline collocation is stable.
        greville = np.convolve(self.knots[1:-1], np.ones(DEGREE) / DEGREE, "valid")
        self.points = np.clip(greville, table.floor, self.top)
        self.collocation = self.basis(self.points)
        self.step = self.step_from(self.points)

    def basis(self, energy: Array) -> Any:
        """The basis functions at a flat array of energies, as a sparse matrix."""
        from scipy.interpolate import BSpline

        # Extrapolation is allowed only to skip a slow check: every energy here is on the grid.
        return BSpline.design_matrix(energy, self.knots, DEGREE, extrapolate=True)

    def step_from(self, energy: Array) -> Step:
        """The rule for one pass from each of a flat array of energies."""
        from scipy.special import ndtr

        mean, variance = self.table(energy)
        std = np.maximum(np.sqrt(variance), _LEAST_SPREAD * self.top)
        cut = (self.table.floor - (energy - mean)) / std
        # Where capture is likely, the survivors lie in an exponential tail just above the cut.
        low = np.clip(cut, -_TAIL, _DEEPEST_CUT)[:, None]
        high = np.hypot(np.maximum(low, 0), _TAIL)
        # Two Gauss-Legendre panels, which meet at the moments' corner if it is within reach.
        corner = ((self.table.lowest - (energy - mean)) / std)[:, None]
        joint = np.where((low < corner) & (corner < high), corner, (low + high) / 2)
        z = np.hstack([low + (joint - low) * _NODES, joint + (high - joint) * _NODES])
        rule = np.hstack([(joint - low) * _RULE, (high - joint) * _RULE])
        weights = rule * np.exp((np.maximum(low, 0) ** 2 - z**2) / 2)
        weights *= (ndtr(-cut) / weights.sum(axis=1))[:, None]
        after = np.clip((energy - mean)[:, None] + std[:, None] * z, self.table.floor, self.top)
        return Step(weights, ndtr(cut), self.basis(after.ravel()))

    def generator(self) -> Array:
        """The dense matrix P − 1, where P takes a spline's coefficients to those of its average.

        One pass of a fast ion changes very little, so P is close to the identity. Storing the
        difference keeps its digits.
        """
        from scipy.sparse.linalg import splu

        within(
            "the energy grid for a distribution",
            self.points.size,
            limits.DENSE_NODES,
            _TOO_FINE,
        )
        difference = (self.step.matrix - self.collocation).toarray()
        return _flush(splu(self.collocation.tocsc()).solve(difference))


def doubled(generator: Array) -> Array:
    """The generator P² − 1 of two passes, from the generator P − 1 of one."""
    return _flush(2 * generator + generator @ generator)


def _flush(matrix: Array) -> Array:
    """Zero the negligible entries, whose products would be slow subnormal numbers."""
    return np.where(np.abs(matrix) > _NEGLIGIBLE, matrix, 0.0)


def _ceiling(table: MomentTable, launch: float) -> tuple[MomentTable, float]:
    """An energy that ions from `launch` practically never reach, and a table that covers it.

    The chance of climbing against the drift falls as exp(−∫2⟨Δ⟩/Var dE).
    """
    while True:
        energy = table.nodes(table.top, 8)
        energy = np.concatenate([[launch], energy[energy > launch]])
        mean, variance = table(energy)
        rate = 2 * np.maximum(mean, 0) / np.maximum(variance, 1e-300)
        climb = np.concatenate([[0], np.cumsum(np.diff(energy) * np.minimum(rate[1:], rate[:-1]))])
        margin = _TAIL * float(np.sqrt(variance[climb <= _CLIMB].max()))
        if climb[-1] > _CLIMB:
            top = float(np.interp(_CLIMB, climb, energy)) + margin
            return table.extended(top), top
        within(
            "the speed that ions reach",
            table.hops.speed(table.top),
            table.hops.speed_limits[1],
            dimension="speed",
        )
        table = table.extended(2 * table.top)


def _cell_edges(table: MomentTable, anchors: Array, cell: float) -> Array:
    """The edges of the cells from the first anchor to the second.

    The anchors are the energies at which the functions change abruptly. The cells are smallest
    there, and grow with the distance from the nearest one.
    """
    floor, top = anchors[:2]
    # The local scale is probed at distances from each anchor that reach below the finest cell.
    offsets = (top - floor) * np.geomspace(1e-11, 1, 250)
    probes = anchors[:, None] + np.concatenate([offsets, -offsets])
    energy = np.union1d(table.nodes(top), probes[(probes > floor) & (probes < top)])
    mean, variance = table(energy)
    std = np.maximum(np.sqrt(variance), _FINEST_CELL * top)
    distance = np.abs(energy - anchors[:, None]).min(axis=0)
    # The spread gathered over `distance`, seen from its far end.
    gathered = std * np.sqrt(distance / (_GATHERING * np.abs(mean) + 1e-300))
    density = 1 / (cell * np.maximum(std, np.minimum(distance, gathered)))
    cells = np.diff(energy) * (density[1:] + density[:-1]) / 2
    # Near capture the moments themselves change quickly. That matters wherever ions survive.
    alive = (energy - mean + _TAIL * std > floor)[1:]
    change = np.abs(np.diff(mean)) + 2 * np.abs(np.diff(std))
    cells += _CELLS_PER_CHANGE * alive * change * (density[1:] + density[:-1])
    # So do their logarithms. A negative mean is a hill, crossed at odds of exp(−∫2|⟨Δ⟩|/Var dE).
    uphill = np.diff(energy) * (np.maximum(-mean, 0) / std**2)[1:]
    cells += _CELLS_PER_CHANGE * alive * (np.abs(np.diff(np.log(std))) + uphill) / cell
    position = np.concatenate([[0], np.cumsum(cells)])
    within("the energy grid", position[-1], limits.GRID_NODES, _TOO_FINE)
    edges: Array = np.interp(np.linspace(0, position[-1], int(position[-1]) + 2), position, energy)
    return edges
