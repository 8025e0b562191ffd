"""The walk of a thermal ion in its stationary state, as a matrix on a grid of energies.

An ion above the barrier crosses it, and one below turns round. If all crossings were independent, D
would be half their rate times the squared length of a hop. In fact an ion that has just crossed
tends to fly on, or to come straight back. D is therefore multiplied by 1 + 2g, where g is the mean
number of later crossings in the same direction, less those in the opposite one. That sum over the
ion's whole future is the solution of one linear equation with this matrix.

A *flight* is a run of crossings without a turn. Their lengths follow from the same matrix.
"""

import math
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ....analytics.support import limits
from ....analytics.support.validation import Array, within
from .balance import BalancedStep

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
# The grid reaches this many standard deviations of a step below the barrier. An ion that has fallen
# further has forgotten its direction.
_DEPTH = 6.0
# The rounds of Sinkhorn's iteration. Whatever a row then still lacks is put on its diagonal.
_SCALINGS = 100
# This many Lanczos steps give the nth power of the matrix to about 10⁻⁸, for any n within a factor
# of eight of 1/shift.
_LANCZOS_STEPS = 48


class StationaryWalk:
    """Steps between the nodes of Gauss-Legendre panels, from inside the well up to `top`.

    A panel is `coarseness` standard deviations of one step wide, or less where the moments bend.
    """

    def __init__(self, step: BalancedStep, top: float, coarseness: float) -> None:
        edges = _panel_edges(step, top, coarseness)
        half = np.diff(edges)[:, None] / 2
        self.step, self.energy = step, (edges[:-1, None] + half * (1 + _NODES)).ravel()
        self.above = self.energy > step.barrier
        weight = (half * _WEIGHTS).ravel()
        #: The crossings at each node, up to a factor: exp(−G) dE above the barrier, and 0 below.
        self.crossings = self.above * weight * np.exp(-np.maximum(step.exponent(self.energy), 0))
        #: Sparse: the chance to step from the node of a row to that of a column.
        self.matrix = _transitions(step, self.energy, weight)

    def later_crossings(self, s: complex = 0.0) -> Any:
        """g at each node: the number of crossings that follow one there, signed by their direction.

        A step that ends above the barrier is one more crossing, and the ion goes on. One that ends
        below turns the ion round, which changes the sign of all that follows. With K the average
        over a step, g is therefore K(1 + g) over the energies above the barrier, less Kg over those
        below.

        With `s`, a crossing that comes a time τ later has the weight exp(−sτ). That gives the
        Laplace transform from which the mean square displacement is found.
        """
        from scipy.sparse import diags
        from scipy.sparse.linalg import splu

        weight = np.exp(-s * self.crossing_time) if s else np.ones(self.energy.size)
        system = diags(np.ones(weight.size)) - diags(weight) @ self._signed
        solver = splu(system.tocsc(), permc_spec="NATURAL")  # the matrix is a band already
        return solver.solve(weight * self._onward)

    def mean_over_crossings(self, values: Any) -> Any:
        """The average of a function of energy over the ions that cross the barrier."""
        return self.crossings @ values / self.crossings.sum()

    def flight_moments(self) -> tuple[float, float]:
        """The mean and the mean square of the number of barriers in one flight.

        Let F_n be the share of crossings that are followed by n more without a turn. Flights of n
        or more barriers then begin at the rate F_{n−1} − F_n for each crossing.
        """
        start = self._flight_start
        beginnings = self.mean_over_crossings(self.matrix @ ~self.above)  # F₀ − F₁
        total = start @ self._resolvent(0.0)(start)  # ΣF_n
        return float(1 / beginnings), float((2 * total - 1) / beginnings)

    def flights(self, barriers: Array) -> Array:
        """F_{n−1} − F_n for a flat array of whole numbers n ≥ 1."""
        result, scale = np.empty(barriers.size), np.rint(np.log(barriers) / math.log(64))
        for power in np.unique(scale):
            decay, weight = self._modes(64.0**-power)
            n = barriers[scale == power, None] - 1
            # A mode survives n steps with (1 − decay)ⁿ, which may be negative for a few fast ones.
            size = np.exp(n * np.log1p(np.maximum(np.maximum(-decay, decay - 2), 1e-16 - 1)))
            result[scale == power] = (size * np.where((decay > 1) & (n % 2 == 1), -1, 1)) @ (
                weight * decay
            )
        return np.maximum(result, 0)

    @cached_property
    def crossing_time(self) -> Array:
        """τ_c at each node."""
        return self.step.hops.crossing_time(self.energy)

    @cached_property
    def _signed(self) -> Any:
        """The matrix of one step, with a minus sign on each step that turns the ion round."""
        from scipy.sparse import diags

        return self.matrix @ diags(np.where(self.above, 1.0, -1.0))

    @cached_property
    def _onward(self) -> Array:
        """The chance that a step from each node ends above the barrier."""
        return np.asarray(self.matrix @ self.above)

    @cached_property
    def _flight_start(self) -> Array:
        """The unit vector b for which F_n = b·Sⁿb, where S is `_symmetric`."""
        return np.asarray(np.sqrt(self.crossings[self.above] / self.crossings.sum()))

    @cached_property
    def _symmetric(self) -> Any:
        """The steps that stay above the barrier, in the basis where they are symmetric."""
        from scipy.sparse import diags

        first = int(np.argmax(self.above))
        return (
            diags(self._flight_start) @ self.matrix[first:, first:] @ diags(1 / self._flight_start)
        )

    def _resolvent(self, shift: float) -> Any:
        """A function that applies the inverse of 1 + shift − S."""
        from scipy.sparse import identity
        from scipy.sparse.linalg import splu

        matrix = (1 + shift) * identity(self._flight_start.size) - self._symmetric
        return splu(matrix.tocsc(), permc_spec="NATURAL").solve

    def _modes(self, shift: float) -> tuple[Array, Array]:
        """Rates d and weights w with F_n = Σ w (1 − d)ⁿ for n near 1/shift.

        Lanczos's method on the resolvent finds them in a few dozen solves, however large n is.
        """
        solve, vector = self._resolvent(shift), self._flight_start
        basis, images = [vector], [solve(vector)]
        for _ in range(min(_LANCZOS_STEPS, vector.size) - 1):
            known, vector = np.array(basis), images[-1]
            for _ in range(2):  # the second pass removes what rounding left of the first
                vector = vector - (known @ vector) @ known
            if np.linalg.norm(vector) < 1e-13 * np.linalg.norm(images[-1]):
                break
            basis.append(vector / np.linalg.norm(vector))
            images.append(solve(basis[-1]))
        values, vectors = np.linalg.eigh(np.array(basis) @ np.transpose(images))
        return 1 / values - shift, vectors[0] ** 2


def _panel_edges(step: BalancedStep, top: float, coarseness: float) -> Array:
    """The edges of the panels from inside the well up to `top`.

    The integrand has corners at the barrier and where the held moments end, so both are edges.
    """
    barrier, held = step.barrier, min(max(step.table.lowest, step.barrier), top)
    std = math.sqrt(step.variance(np.array(barrier)))
    bottom = max(step.bottom, barrier - _DEPTH * std - float(step.table.recoil(np.array(barrier))))
    energy = np.union1d([bottom, held, top], step.nodes[step.nodes < top])
    log_std = np.log(step.variance(energy)) / 2
    # The weight exp(−G) must be resolved too, where one step spans several times Θ.
    density = 1 / np.minimum(np.exp(log_std), 2 * step.temperature(energy))
    widths = np.diff(energy) * (density[1:] + density[:-1]) / 2 + 4 * np.abs(np.diff(log_std))
    count = np.concatenate([[0], np.cumsum(widths)]) / coarseness
    remedy = "one pass changes the ion's energy too little"
    within("the energy grid", _NODES.size * count[-1], limits.THERMAL_NODES, remedy)
    anchors = np.unique(np.interp([bottom, barrier, held, top], energy, count))
    pieces = [np.linspace(a, b, math.ceil(b - a) + 1) for a, b in pairwise(anchors)]
    edges: Array = np.interp(np.unique(np.concatenate(pieces)), count, energy)
    return edges


def _transitions(step: BalancedStep, energy: Array, weight: Array) -> Any:
    """The matrix of one step. With the chance that a row lacks, the ion keeps its energy."""
    from scipy.sparse import csr_array, diags

    # Every pair of nodes within one step of each other, with the lower one first.
    partners = np.maximum(
        np.searchsorted(energy, step.reach(energy)[1]) - np.arange(energy.size) - 1, 0
    )
    remedy = "one pass costs too many times the thermal energy, or its spread varies too much"
    within("the steps between energies", partners.sum(), 30 * limits.THERMAL_NODES, remedy)
    lower = np.repeat(np.arange(energy.size), partners)
    upper = lower + 1 + np.arange(lower.size) - np.repeat(np.cumsum(partners) - partners, partners)
    exponent, down = step.exponent(energy), step.density(energy[upper], energy[lower])
    up = down * np.exp(exponent[lower] - exponent[upper])
    chances = np.r_[up * weight[upper], down * weight[lower]]
    moves = csr_array(
        (chances, (np.r_[lower, upper], np.r_[upper, lower])), shape=(energy.size,) * 2
    )
    if step.hops.normalised_steps:
        moves = _normalised(moves + diags(step.density(energy, energy) * weight))
    return (moves + diags(1 - moves @ np.ones(energy.size))).tocsr()


def _normalised(moves: Any) -> Any:
    """Scale the steps so that each row sums to one, by Sinkhorn's iteration.

    Each step and its reverse get the same factor, which keeps detailed balance. The scaling matters
    where R is many times Θ and changes within one step. The density is then far from summing to
    one, so an ion would keep its energy and fly on just where the friction is strongest.
    """
    from scipy.sparse import diags

    scale = np.ones(moves.shape[0])
    for _ in range(_SCALINGS):
        scale = np.sqrt(scale / np.maximum(moves @ scale, 1e-100))
    return diags(scale) @ moves @ diags(scale)
