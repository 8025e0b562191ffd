"""How far an ion gets before it is first captured."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics.hops import Hops
from ...analytics.support import limits
from ...analytics.support.numerics.roots import bisect
from ...analytics.support.results import Tabular
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import (
    Array,
    Values,
    as_floats,
    real,
    real_array,
    speeds,
    within,
)
from ...analytics.support.warnings import (
    ApproximationWarning,
    Caveat,
    ConvergenceWarning,
    note,
    warn_all,
)
from .solver.solvers import Solver, make_solver
from .solver.table import MomentTable
from .solver.tabulate import tabulate

_NEVER_STOPS = Caveat(
    ApproximationWarning,
    "the ion never stops, because its loss vanishes before it is captured",
    "Launch it more slowly, or warm the chain.",
)


@dataclass(frozen=True, eq=False)
class Range(Tabular):
    """The distribution of the number of passes N completed before the first capture.

    The attributes are shaped like the launch speeds. The methods return that shape followed by
    the shape of their argument. An ion that never stops has an infinite mean and a NaN spread.
    """

    mean_passes: Values
    std_passes: Values
    mean_error: Values  #: estimated numerical error of `mean_passes`
    spacing: float
    _solver: Solver = field(repr=False)
    _launch: Array = field(repr=False)
    note: str = ""

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "speed": "speed",
        "mean_passes": None,
        "std_passes": None,
        "mean_error": None,
        "mean_distance": "length",
        "std_distance": "length",
    }

    @property
    def speed(self) -> Values:
        """The launch speeds."""
        return self._solver.table.hops.speed(self._launch) * self._units.factor("speed")

    @property
    def mean_distance(self) -> Values:
        """The mean range as a length."""
        hops = self._solver.table.hops
        return (self.mean_passes + hops.overshoot * (self._launch > hops.barrier)) * self.spacing

    @property
    def std_distance(self) -> Values:
        """The straggling as a length."""
        return self.std_passes * self.spacing

    def survival(self, passes: ArrayLike) -> Values:
        """The chance that the ion completes at least this many passes.

        Parameters
        ----------
        passes : array_like
            Numbers of passes.

        Returns
        -------
        float or ndarray
        """
        n = np.ceil(real_array("passes", passes))
        return self._each(lambda survival: survival(n), n)

    def probability(self, passes: ArrayLike) -> Values:
        """The chance that the ion completes exactly this many passes.

        Parameters
        ----------
        passes : array_like
            Numbers of passes.

        Returns
        -------
        float or ndarray
        """
        n = real_array("passes", passes)
        return self._each(lambda s: np.maximum(s(n) - s(n + 1), 0) * (n == np.floor(n)), n)

    def quantile(self, share: ArrayLike) -> Values:
        """The least number of passes within which this share of the ions is captured.

        Parameters
        ----------
        share : array_like
            From 10⁻⁶ to 1 − 10⁻⁶.

        Returns
        -------
        float or ndarray
            In passes.
        """
        left = 1 - real_array("share", share, 1e-6, 1 - 1e-6)

        def invert(survival: Any) -> Array:
            # Bisect in log(n + 1), so that every length of range is found to the nearest pass.
            def excess(log: Array) -> Array:
                return np.asarray(left - survival(np.floor(np.expm1(log)) + 1))

            log = bisect(excess, np.zeros_like(left), np.full_like(left, 690))
            return np.where(excess(log) < 0, np.inf, np.floor(np.expm1(log)))

        return self._each(invert, left)

    def _each(self, function: Callable[[Any], Array], argument: Array) -> Values:
        within("the size of the result", self._launch.size * argument.size, limits.HISTORY)
        results = [function(self._solver.survival(energy)) for energy in self._launch.flat]
        return np.reshape(np.array(results, float), self._launch.shape + argument.shape)[()]


def stopping_range(hops: Hops, speed: ArrayLike) -> Range:
    """The distribution of the range from each launch speed, without sampling."""
    table, launch = prepare(hops, speed)
    solver = make_solver(table, launch.max(initial=0))
    mean, std = solver.moments(launch.ravel())
    error = solver.error(launch.ravel())
    _warn_from(hops, launch, np.isinf(mean), _NEVER_STOPS)
    if (poor := error > hops.range_tolerance * mean + 1e-12).any():
        cause = f"the range is resolved only to ± {error[poor].max():.2g} passes"
        _warn_from(hops, launch, poor, Caveat(ConvergenceWarning, cause, "Sample it with walk()."))
    mean, std, error = np.reshape([mean, std, error], (3, *launch.shape))
    return Range(mean, std, error, hops.length, solver, launch, hops.range_note)


def csda_range(
    hops: Hops,
    speed: ArrayLike,
    *,
    final_speed: float | None = None,
) -> Values:
    """The continuous-slowing-down range ∫dE/⟨Δ⟩ as a length, to the barrier or a speed."""
    low = hops.barrier
    if final_speed is not None:
        low = float(
            hops.kinetic_energy(
                real("final_speed", final_speed, hops.speed(low), dimension="speed")
            )
        )
    table, launch = prepare(hops, speed)
    passes = np.array([_slowing_integral(table, low, e) if e > low else 0.0 for e in launch.flat])
    if np.isnan(passes).any():
        energy = table.nodes(launch.max())
        highest = hops.speed(energy[table(energy)[0] < 0].max(initial=low))
        _warn_from(
            hops,
            launch,
            np.isnan(passes),
            Caveat(
                ApproximationWarning,
                "the continuous-slowing-down range is undefined, because the mean loss is negative "
                f"at speeds up to {quoted(highest, 'speed', 4)}",
                "Use the mean range, or end above that speed.",
            ),
        )
    _warn_from(hops, launch, np.isinf(passes), _NEVER_STOPS)
    return hops.length * passes.reshape(launch.shape)[()]


def launch_speed(hops: Hops, distance: ArrayLike) -> Values:
    """The launch speed whose mean range is `distance`."""
    within("the number of distances", as_floats("distance", distance).size, limits.LAUNCHES)
    spacing = hops.length
    target = real_array(
        "distance", distance, 1e-6 * spacing, limits.RANGE_PASSES * spacing, "length"
    )
    passes, floor = target.ravel() / spacing - hops.overshoot, hops.barrier
    low, high = floor * (1 + 1e-12), hops.trial_energy
    table = tabulate(hops, high)
    while True:
        solver = make_solver(table, high)
        shortest, longest = solver.moments(np.array([low, high]))[0]
        if longest >= passes.max(initial=0):
            break
        high *= 2
        within("the launch speed", hops.speed(high), hops.speed_limits[1], dimension="speed")
        table = solver.table.extended(high)
    if np.any(passes < shortest):
        least = quoted((shortest + hops.overshoot) * spacing, "length", 4)
        raise ValueError(
            f"distance must be at least {least}, the mean range from just above the capture "
            f"speed; got {quoted(target.min(), 'length', 6)}"
        )
    lower, upper = np.full_like(passes, low), np.full_like(passes, high)
    energy = bisect(lambda e: solver.moments(e)[0] - passes, lower, upper, steps=44)
    if np.isinf(solver.moments(energy)[0]).any():
        raise ValueError("no launch speed gives that range: the ion never stops")
    speed = hops.speed(energy).reshape(target.shape)
    hops.check_launch(solver.table, speed)
    note(hops.range_note)
    return speed[()]


def prepare(hops: Hops, speed: ArrayLike) -> tuple[MomentTable, Array]:
    """Validate launch speeds, and return a table that covers them and their energies."""
    speed = speeds(speed, bounds=hops.speed_limits)
    within("the number of launch speeds", speed.size, limits.LAUNCHES)
    launch = np.asarray(hops.kinetic_energy(speed))
    top = float(launch.max()) if launch.size else 1.0
    table = tabulate(hops, top)
    hops.check_launch(table, speed)
    note(hops.range_note)
    return table, launch


def _warn_from(hops: Hops, launch: Array, where: NDArray[np.bool_], caveat: Caveat) -> None:
    if where.any():
        warn_all([caveat.at("From", launch.ravel(), hops.speed(launch.ravel()), where)])


def _slowing_integral(table: MomentTable, low: float, high: float) -> float:
    """∫dE/⟨Δ⟩: NaN if the mean is negative somewhere, infinite if it vanishes."""
    edges = table.nodes(high)
    edges = np.concatenate([[low], edges[edges > low]])
    nodes, rule = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges)[:, None] / 2
    energy = edges[:-1, None] + half * (1 + nodes)
    mean, error = table(energy)[0], table.errors(energy)[0]
    if np.any(mean < -error) and not table.hops.deterministic:
        return np.nan
    if np.any(mean <= np.maximum(error, 1e-16 * np.maximum(energy, table.lowest))):
        return np.inf
    return float(np.sum(half * rule / mean))
