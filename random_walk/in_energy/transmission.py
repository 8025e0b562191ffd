"""The ions that are still moving after a given thickness, and their speeds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.hops import Hops
from ...analytics.support import limits
from ...analytics.support.results import Tabular
from ...analytics.support.validation import Array, Values, real_array, within
from ...analytics.support.warnings import ConvergenceWarning, warn
from .ranges import prepare
from .solver.deterministic import Deterministic
from .solver.grid import DEGREE, EnergyGrid, doubled
from .solver.table import MomentTable

_BINS = 200
_MOST_STEPS = 50_000  # that are taken one by one
_FEWEST = 1e-9  # a smaller share of survivors cannot be told from rounding


@dataclass(frozen=True, eq=False)
class Transmission(Tabular):
    """The share of ions that cross a thickness uncaptured, and the distribution of their speeds.

    `speed` and `probability` have a last axis of 200 equal bins: their centres, and the share of
    all launched ions in each, so that `probability` sums to `surviving`. Where fewer than one ion
    in 10⁹ survives the share is zero and the speeds are NaN.
    """

    surviving: Values
    mean_speed: Values
    std_speed: Values
    speed: Array
    probability: Array

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "surviving": None,
        "mean_speed": "speed",
        "std_speed": "speed",
    }
    _ARRAYS: ClassVar[Mapping[str, str]] = {"speed": "speed"}


def transmission(hops: Hops, speed: ArrayLike, thickness: ArrayLike) -> Transmission:
    """The ions that cross the whole hops in `thickness` uncaptured, and their speeds."""
    spacing = hops.length
    length = real_array("thickness", thickness, 0, limits.RANGE_PASSES * spacing, "length")
    table, launch = prepare(hops, speed)
    launch, cells = np.broadcast_arrays(launch, length / spacing * (1 + 1e-12))
    passes = np.floor(cells)
    if hops.overshoot:  # an ion that completes N hops then gets as far as N + overshoot
        moving = launch > hops.barrier
        passes = np.where(moving, np.maximum(np.ceil(cells - hops.overshoot), 0), np.ceil(cells))
    within("the number of speeds and thicknesses", launch.size, limits.LAUNCHES)

    summary, bins = np.empty((3, launch.size)), np.empty((2, launch.size, _BINS))
    for i, (energy, n) in enumerate(zip(launch.flat, passes.flat, strict=True)):
        sharp = table.hops.deterministic or n == 0 or energy <= table.floor
        centres, probability = (_sharp if sharp else _spread)(table, energy, int(n))
        surviving = min(probability.sum(), 1.0)
        mean = centres[0] if sharp or not surviving else probability @ centres / surviving
        variance = probability @ (centres - mean) ** 2 / (surviving or np.nan)
        # Sheppard's correction takes out the variance that binning adds.
        variance -= (centres[1] - centres[0]) ** 2 / 12
        summary[:, i], bins[:, i] = (surviving, mean, np.sqrt(variance)), (centres, probability)
    return Transmission(*summary.reshape(3, *launch.shape), *bins.reshape(2, *launch.shape, _BINS))


def _nobody() -> tuple[Array, Array]:
    return np.full(_BINS, np.nan), np.zeros(_BINS)


def _sharp(table: MomentTable, launch: float, passes: int) -> tuple[Array, Array]:
    """Without noise every ion has the same speed, and the first bin holds them all."""
    (done,), (energy,) = Deterministic(table).advance(np.array([launch]), passes)
    if done < passes:
        return _nobody()
    return np.full(_BINS, table.hops.speed(energy)), np.eye(1, _BINS)[0]


def _survivors(grid: EnergyGrid, launch: float, passes: int) -> Array:
    """The averages of the basis functions over the ions, the captured ones counting as zero."""
    averages: Array = grid.step_from(np.array([launch])).matrix.toarray()[0]
    # Squaring the dense matrix costs about as much as this many steps with the sparse one.
    if passes < min(grid.points.size**2 / 200, _MOST_STEPS):
        from scipy.sparse.linalg import splu

        solve, step = splu(grid.collocation.T.tocsc()).solve, grid.step.matrix.T.tocsr()
        for _ in range(passes - 1):
            averages = step @ solve(averages)
            averages[np.abs(averages) < 1e-40] = 0  # subnormal numbers would be slow
        return averages
    generator, left = grid.generator(), passes - 1
    while left and np.abs(averages).sum() > _FEWEST:  # binary powers of P
        if left % 2:
            averages = averages + averages @ generator
        left //= 2
        generator = doubled(generator) if left else generator
    return averages


def _spread(table: MomentTable, launch: float, passes: int) -> tuple[Array, Array]:
    from scipy.interpolate import BSpline
    from scipy.sparse.linalg import spsolve

    share = np.inf
    for coarseness in (1.1, 0.75, 0.4, 0.2):
        grid = EnergyGrid(table, launch, coarseness=coarseness, follow=True)
        averages, table = _survivors(grid, launch, passes), grid.table
        change, share = abs(averages.sum() - share), averages.sum()
        if change < 2e-4 * share + _FEWEST:
            break
    else:
        warn(
            ConvergenceWarning,
            f"the surviving fraction {share:.4g} is resolved only to ± {change:.2g}",
            "Sample it with walk().",
        )
    if share < _FEWEST:
        return _nobody()

    # The density is the spline that has those averages.
    nodes, rule = np.polynomial.legendre.leggauss(DEGREE + 1)
    half = np.diff(grid.edges)[:, None] / 2
    energy = (grid.edges[:-1, None] + half * (1 + nodes)).ravel()
    basis = grid.basis(energy)
    gram = basis.T @ basis.multiply((half * rule).reshape(-1, 1))
    below = BSpline(grid.knots, spsolve(gram.tocsc(), averages), DEGREE).antiderivative()

    slower = below(grid.edges) / share
    first, last = np.argmax(slower > 1e-6) - 1, np.argmax(slower > 1 - 1e-6)
    hops = table.hops
    slowest, fastest = hops.speed(grid.edges[[first, last]])
    edges = np.linspace(slowest, fastest, _BINS + 1)
    probability = np.maximum(np.diff(below(hops.kinetic_energy(edges))), 0)
    return (edges[1:] + edges[:-1]) / 2, probability * (share / probability.sum())
