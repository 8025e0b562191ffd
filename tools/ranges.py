"""Measured ranges, as further observations of the correction to the electronic stopping.

To first order, the logarithm of a mean depth is a weighted sum of the correction at all energies
below the launch. The solved moments give the weights.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import gaussian_process as gp
import numpy as np
import pandas as pd
from scipy import linalg

from chaindrag import ZBL, Material
from chaindrag.analytics.amorphous.system import AmorphousSystem
from chaindrag.analytics.atoms import EV, fitted
from chaindrag.analytics.atoms.composition import Composition
from chaindrag.analytics.atoms.elements import element
from chaindrag.analytics.atoms.empirical import FittedStopping
from chaindrag.analytics.support.warnings import collected_warnings
from chaindrag.random_walk.amorphous.ranges import RangeSolver
from chaindrag.random_walk.amorphous.solved_depths import SolvedDepths

ROW_ERROR = 0.05  # the relative error of one range
# A range counts only if the electrons have this share in it. Otherwise they would have to change
# several times over to make up for an error of a tenth in ZBL.
LEAST_ELECTRONIC = 0.15
# Below this abscissa, which is 3.5 keV/u, a range may change only the coefficient of the friction.
# A free shape there would bend to follow the errors of ZBL, and not be proportional to the speed.
FRICTION = 1.5
_LEVELLED = gp.node_weights(np.minimum((gp.NODES**4 + FRICTION**4) ** 0.25, fitted.LAST)).T


class Ranges(NamedTuple):
    """Each range's weights, the logarithm of the measured over the calculated one, and its pair."""

    points: gp.Points
    misses: np.ndarray
    pairs: np.ndarray


def depths_of(row: Any, tables: fitted.Tables) -> tuple[AmorphousSystem, SolvedDepths]:
    """What users would get for one row of the file, with these tables."""
    target = Material(row.target, row.density)._composition
    ion, energy = element("ion", row.ion)._replace(mass=row.mass), row.energy_keV * 1e3 * EV
    pairs = {symbol: ZBL()._between(ion, symbol) for symbol in target.symbols}
    system = AmorphousSystem(ion, target, pairs, FittedStopping(ion, target, tables), {})
    with collected_warnings():
        return system, RangeSolver(system).depths(np.array(energy), 0.0)


def linearised(
    rows: pd.DataFrame, tables: fitted.Tables, materials: Sequence[Composition]
) -> Ranges:
    """The ranges of a file, about the stopping that these tables give."""
    parts, misses, materials = [], [], list(materials)
    for row in rows.itertuples():
        system, depths = depths_of(row, tables)
        ion, target, energy = system.ion, system.target, depths.energy
        solution = depths._solver.solution(energy)
        nodes = solution.panels.energy
        changes = gp.node_weights(fitted.abscissa(nodes / ion.mass)) * system.electronic(nodes)
        weights = [-solution.shortening(change, np.array(energy)) for change in changes]

        same = (np.allclose(fitted.atom_shares(m), fitted.atom_shares(target)) for m in materials)
        index = next(
            (i for i, is_same in enumerate(same) if is_same and not materials[i].gas), None
        )
        if index is None:
            index, materials = len(materials), [*materials, target]
        x = fitted.abscissa(np.array([energy / 2 / ion.mass]))
        point = gp.points_of(np.array([ion.number]), x, np.array([index]), materials)
        parts.append(gp.Points(np.array([weights]), *point[1:]))
        misses.append(np.log(row.depth / depths.mean_depth))
    pairs = rows.groupby(["ion", "target"]).ngroup().to_numpy()
    return Ranges(gp.Points.joined(parts), np.array(misses), pairs)


def _levelled(points: gp.Points) -> gp.Points:
    """The same points, for a change of the correction that is constant below `FRICTION`."""
    return gp.Points(points.nodes @ _LEVELLED, *points[1:])


class Update:
    """What the ranges add to a process that has seen the stopping powers.

    Its error is `widening` times too small, so the ranges count that much more.
    """

    def __init__(self, posterior: gp.Posterior, ranges: Ranges, widening: float) -> None:
        self.ranges, self._posterior = ranges, posterior
        self._points = points = _levelled(ranges.points)
        cross = gp.covariance(posterior.settings, posterior.data.points, points)
        self._explained = linalg.cho_solve((posterior.root, True), cross, check_finite=False)
        own = gp.covariance(posterior.settings, points, points) - cross.T @ self._explained
        self._total = own + (ROW_ERROR / widening) ** 2 * np.eye(len(points))

    def shift(self, kept: np.ndarray) -> Callable[[gp.Points], np.ndarray]:
        """The change of the correction at any points, from the ranges that are `kept`."""
        weights, posterior = np.zeros(len(kept)), self._posterior
        kept = kept & (-self._points.nodes.sum(axis=1) >= LEAST_ELECTRONIC)
        weights[kept] = np.linalg.solve(self._total[np.ix_(kept, kept)], self.ranges.misses[kept])
        explained = self._explained @ weights

        def at(points: gp.Points) -> np.ndarray:
            points = _levelled(points)
            direct = gp.covariance(posterior.settings, points, self._points) @ weights
            return direct - posterior.mean(points, explained)

        return at
