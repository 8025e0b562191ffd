"""The search for one well or one saddle, by following eigenvectors.

A well is a stationary point of Φ with no unstable direction, and a saddle has one. Every search
takes a bounded number of steps, and gives `None` if it has not converged by then.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...support.validation import Array
from .cluster import ION_SCALE, MARGIN, Cluster, Configuration, Expansion, Landscape

_MOST_STEPS = 80
# In Å: the longest step; the first of a descent, which must not jump a shallow well; and the step
# at which a search has converged.
_LONGEST, _FIRST, _CONVERGED = 0.25, 0.03, 5e-4
_FURTHEST = 4.0  # in Å; a climb that has gone further is lost


class Found(NamedTuple):
    """A stationary point."""

    cluster: Cluster
    point: Array
    expansion: Expansion
    softest: Array  #: The eigenvector of the Hessian with the lowest eigenvalue.

    @property
    def ion(self) -> Array:
        """The place of the ion, in Å."""
        return self.cluster.middle + self.point[:3] / ION_SCALE


class Known(Exception):
    """A search has come so near to a known point that it need not go on."""


def descend(
    landscape: Landscape, start: Configuration, watch: Callable[[Array, float], None]
) -> Found | None:
    """The well below a start. `watch` is told the place and the energy of each convex step."""
    return _search(landscape, start, 0, None, _FIRST, watch)


def climb(
    landscape: Landscape,
    start: Configuration,
    direction: Array | None,
    watch: Callable[[Array, float], None],
) -> Found | None:
    """A saddle near a start. The ion is first dragged in a `direction`, if one is given."""
    return _search(landscape, start, 1, direction, _LONGEST, watch)


def beside(saddle: Found, side: int) -> Configuration:
    """The start of the descent on one side of a saddle, which is +1 or −1."""
    return saddle.cluster.configuration(saddle.point + side * _FIRST * ION_SCALE * saddle.softest)


def _search(
    landscape: Landscape,
    start: Configuration,
    unstable: int,
    direction: Array | None,
    radius: float,
    watch: Callable[[Array, float], None],
) -> Found | None:
    cluster, radius = Cluster(landscape, start), radius * ION_SCALE
    point, last = cluster.start, np.zeros(3)
    # An unrelaxed start is far from any path. The atoms give way before the ion moves.
    for _ in range(1 if start.sites.size else 4):
        here = cluster.expand(point)
        if not start.sites.size:
            values, vectors = np.linalg.eigh(here.hessian[3:, 3:])
            point[3:] += vectors @ _steps(
                np.abs(values), here.gradient[3:] @ vectors, 0, _LONGEST * ION_SCALE
            )

    for _ in range(_MOST_STEPS):
        here = cluster.expand(point)
        values, vectors = np.linalg.eigh(here.hessian)
        ion, right_kind = cluster.middle + point[:3] / ION_SCALE, np.sum(values < 0) == unstable
        if direction is not None and values[0] > 0:
            step = _dragged(values, vectors, here.gradient, direction, radius)
        else:
            step, direction = (
                vectors @ _steps(values, here.gradient @ vectors, unstable, radius),
                None,
            )
        if unstable and np.linalg.norm(ion - start.ion) > _FURTHEST:
            return None
        if right_kind and np.linalg.norm(step) < 0.7 * radius:
            watch(ion + step[:3] / ION_SCALE, here.energy + float(here.gradient @ step) / 2)
            if np.linalg.norm(step) < _CONVERGED * ION_SCALE:
                return Found(cluster, point, here, vectors[:, 0])

        # Steps that turn back have overshot.
        turned = step[:3] @ last < -0.5 * np.linalg.norm(step[:3]) * np.linalg.norm(last)
        radius = max(radius / 2, 0.3) if turned else min(1.4 * radius, _LONGEST * ION_SCALE)
        point, last = point + step, step[:3]
        if np.linalg.norm(point[:3]) > MARGIN * ION_SCALE:
            cluster = Cluster(landscape, cluster.configuration(point))
            cluster.expand(point := cluster.start)
    return None


def _steps(values: Array, slopes: Array, unstable: int, radius: float) -> Array:
    """Along each eigenvector: up the first `unstable` ones, and down the rest.

    It is Newton's step where that is short and the curvature has the wanted sign.
    """
    sign = np.where(np.arange(values.size) < unstable, 1.0, -1.0)
    newton = sign * slopes / (np.abs(values) / 2 + np.hypot(values / 2, slopes / radius) + 1e-30)
    # On a ridge the slope may vanish by symmetry, but the search has to leave it.
    steps = np.where(
        sign * values > 0,
        sign * np.copysign(np.maximum(np.abs(newton), radius / 2), slopes),
        newton,
    )
    return np.asarray(steps * radius / max(float(np.linalg.norm(steps)), radius))


def _dragged(
    values: Array, vectors: Array, gradient: Array, direction: Array, radius: float
) -> Array:
    """A step of the ion along the direction, in which all else relaxes."""
    along, stiffness = direction @ vectors[:3], np.maximum(values, 0.02)
    relaxing, pushed = -(gradient @ vectors) / stiffness, along / stiffness
    steps = relaxing + (radius - along @ relaxing) / (along @ pushed) * pushed
    return np.asarray(vectors @ steps * min(1.5 * radius / np.linalg.norm(steps), 1))
