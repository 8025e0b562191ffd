"""How fast a thermal ion diffuses: the walk in energy, continued through reflections."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.hops import Crossings, ThermalHops
from ...analytics.support import limits
from ...analytics.support.errors import OutsideModelError
from ...analytics.support.numerics.interpolation import stencil
from ...analytics.support.numerics.laplace import invert
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Values, converted, within
from ...analytics.support.warnings import (
    ApproximationWarning,
    ExtrapolationWarning,
    QuantumWarning,
    any_warning,
    collected_warnings,
    warn,
    warn_all,
)
from ..transport import Transport
from .thermal.balance import BalancedStep, thermal_step
from .thermal.stationary import StationaryWalk

# The grid ends where crossings are exp(−_HIGHEST) times rarer than at the barrier. Their flights
# are longer only by a power of the energy, so what is left out is about 10⁻⁶ of D.
_HIGHEST = 22.0
# The widths of the grid's panels, in standard deviations of one step. The first gives the result,
# and the difference from the second estimates its error.
_PANELS = (2.0, 3.0)
# The displacement is solved for at this many times per decade. A cubic between them is good to
# 10⁻⁴.
_TIMES_PER_DECADE = 5
# Flights whose root mean square is longer than this many hops get a warning.
_LONGEST_FLIGHTS = 50
_MOST_HEATING = 0.25  # the change of D by zero-point motion that goes without a warning


@dataclass(frozen=True, eq=False)
class DiffusionResult(Transport):
    """The diffusion of one thermal ion, in reduced units or in those of a `Laboratory`.

    A hop takes the ion over one barrier, from a well to the next. A flight is a run of hops without
    a turn, and its length is their number times the spacing.
    """

    temperature: float  #: of the chain
    effective_temperature: float  #: Θ at the barrier; zero-point motion raises it above the chain's
    constant: float  #: D, such that the mean square displacement tends to 2Dτ
    constant_error: float  #: its numerical error alone; `model_error` is far larger
    hop_rate: float
    mobility: float  #: D/Θ, the drift velocity per unit force
    mean_flight_length: float
    rms_flight_length: float
    #: The textbook estimate of D: independent hops of one cell, at the transition-state rate. That
    #: rate counts the ions that turn back on the barrier, so it can be far above `hop_rate`.
    single_hop_constant: float
    _future: "_Future" = field(repr=False)
    #: What the model's median error against simulation comes to, or NaN if none was measured
    #: or there is a warning.
    model_error: float = math.nan
    note: str = ""

    @property
    def independent_hop_constant(self) -> float:
        """D without flights: half of `hop_rate` times the square of a hop's length."""
        rate = self._future.hop_rate * self._units.factor("diffusivity")
        return rate * self._future.spacing**2 / 2

    @property
    def _hop_length(self) -> float:  # type: ignore[override]
        return self._future.spacing

    def mean_square_displacement(self, time: ArrayLike) -> Values:
        """⟨(x(τ) − x(0))²⟩ in equilibrium; in a `Laboratory`, in Å² after a time in ps.

        It counts whole cells, and so leaves out the rattling within one well. That makes it too
        small until the ion has hopped a few times. Before one hop can be over it is too large,
        and a warning says so.

        Parameters
        ----------
        time : array_like
            In ps for a solid in laboratory units, and otherwise in reduced units.

        Returns
        -------
        float or ndarray
            In Å², or in reduced units.
        """
        times = converted(self._units, "time", time, "time", 0, limits.TIME)
        squares = self._future.squared_cells(times.ravel()) * self._future.spacing**2
        if (early := times[times < self._future.shortest_time()]).any():
            with self._units.in_messages():
                warn(
                    ApproximationWarning,
                    f"at times up to {quoted(early.max(), 'time')} the mean square displacement "
                    "is too large: it counts whole hops, but even a free ion would not have gone "
                    "so far",
                    "Ask for later times.",
                )
        return squares.reshape(times.shape)[()] * self._units.factor("area")

    def flight_rate(self, length: ArrayLike) -> Values:
        """How often a flight of at least this length begins: for n hops, n times the spacing.

        Parameters
        ----------
        length : array_like
            The length of a flight, in Å for a solid in laboratory units and otherwise in reduced
            units.

        Returns
        -------
        float or ndarray
            In 1/s, or in reduced units.
        """
        return self.hop_rate * self._flights(self._barriers(length))

    def flight_probability(self, length: ArrayLike) -> Values:
        """The share of flights that have this length, once it is rounded up to whole cells.

        Parameters
        ----------
        length : array_like
            The length of a flight, in Å for a solid in laboratory units and otherwise in reduced
            units.

        Returns
        -------
        float or ndarray
        """
        n = self._barriers(length)
        share = (self._flights(n) - self._flights(n + 1)) / self._flights(np.ones(()))
        return np.maximum(share, 0)

    def _barriers(self, length: ArrayLike) -> Array:
        longest = limits.RANGE_PASSES * self._future.spacing
        cells = (
            converted(self._units, "length", length, "length", 0, longest) / self._future.spacing
        )
        return np.maximum(np.ceil(cells * (1 - 1e-9)), 1)  # rounding must not add a cell

    def _flights(self, barriers: Array) -> Values:
        within("the number of lengths", barriers.size, limits.GRID_POINTS)
        return self._future.walk.flights(barriers.ravel()).reshape(barriers.shape)[()]


def diffusion(hops: ThermalHops) -> DiffusionResult:
    """The hop rate, the flights and D, from the stationary state of the walk."""
    result = _solve(hops)
    with collected_warnings() as messages:
        _check(hops, result)
    warn_all(messages)
    remark = f"{hops.diffusion_note} {about_the_error(hops, any_warning(messages))}"
    return replace(result, note=remark.strip())


def _check(hops: ThermalHops, result: DiffusionResult) -> None:
    walk = result._future.walk
    share, recoil = walk.crossings / walk.crossings.sum(), walk.step.table.recoil(walk.energy)
    hops.check_diffusion(Crossings(walk.energy, share, recoil, result.effective_temperature))
    _check_heating(hops, result)
    if (cells := result.rms_flight_length / hops.length) > _LONGEST_FLIGHTS:
        warn(
            ExtrapolationWarning,
            f"the flights are {quoted(result.rms_flight_length, 'length')} long, or {cells:.0f} "
            "hops, in the root mean square. No simulation has checked D for flights that long, "
            "and in a real solid any defect would end them sooner",
            "Take D as an upper bound.",
        )


def _solve(hops: ThermalHops) -> DiffusionResult:
    step = thermal_step(hops, _HIGHEST)
    spacing, theta = hops.length, step.barrier_temperature
    if hops.migration_barrier > limits.BARRIER_EXPONENT * theta:
        raise OutsideModelError(
            f"the barrier of {quoted(hops.migration_barrier, 'energy')} is more than "
            f"{limits.BARRIER_EXPONENT:g} times the thermal energy, so the ion never hops"
        )
    walk, coarse = (
        StationaryWalk(step, step.energy_at(highest), panel)
        for highest, panel in zip((_HIGHEST, _HIGHEST - 3), _PANELS, strict=True)
    )
    flux = hops.flux(theta)
    constant, rougher = (
        float(spacing**2 * flux * w.crossings @ (0.5 + w.later_crossings())) for w in (walk, coarse)
    )
    hop_rate, (mean, mean_square) = float(flux * walk.crossings.sum()), walk.flight_moments()
    heat = hops.temperature if hops.classical is hops else theta
    return DiffusionResult(
        temperature=hops.temperature,
        effective_temperature=theta,
        constant=constant,
        constant_error=abs(constant - rougher) + constant * _inherited_error(step, walk),
        hop_rate=hop_rate,
        mobility=constant / theta,
        mean_flight_length=spacing * mean,
        rms_flight_length=spacing * math.sqrt(mean_square),
        single_hop_constant=spacing**2 * hops.escape_rate(heat),
        _future=_Future(walk, spacing, hop_rate),
        model_error=hops.diffusion_accuracy * constant,
    )


def about_the_error(hops: ThermalHops, warned: bool) -> str:
    """What the error of D means."""
    accuracy = hops.diffusion_accuracy
    measured = (
        "has not been measured"
        if math.isnan(accuracy)
        else f"is {accuracy:.0%} in the median, against simulation"
    )
    if warned:
        measured = "is unknown where there is a warning"
    return f"The error given for D is only numerical. The {hops.name} model's own error {measured}."


def _inherited_error(step: BalancedStep, walk: StationaryWalk) -> float:
    """The relative error of D from those of the moments and of the potential itself."""
    table, energy = step.table, walk.energy
    share = walk.crossings * np.abs(0.5 + walk.later_crossings())
    of_friction = share @ (table.errors(energy)[1] / step.variance(energy)) / share.sum()
    # A relative error in the barrier, or in Θ, is magnified by Arrhenius's exponent.
    exponent = 1 + step.hops.migration_barrier / step.barrier_temperature
    return float(of_friction + exponent * (1e-6 + 5 * step.hops.potential_uncertainty))


def _check_heating(hops: ThermalHops, result: DiffusionResult) -> None:
    """Warn if D differs by more than a quarter from that on the classical chain."""
    theta = result.effective_temperature
    if hops.classical is hops:
        return
    effect = "makes the ion diffuse, which it would not do otherwise"
    if hops.temperature:
        # Heating speeds up the hops by Arrhenius's factor, and lengthens the flights by at most a
        # few powers of Θ. Only if these two bounds do not decide is the classical chain solved.
        walk = result._future.walk
        hottest = walk.mean_over_crossings(walk.step.temperature(walk.energy)) / hops.temperature
        faster = hops.migration_barrier * (1 / hops.temperature - 1 / theta)
        if faster + 5 * math.log(max(hottest, theta / hops.temperature)) < math.log1p(
            _MOST_HEATING
        ):
            return
        effect = "makes D several times too large"
        if faster < math.log(4):
            change = result.constant / _solve(hops.classical).constant - 1
            if abs(change) <= _MOST_HEATING:
                return
            effect = f"changes D by {change:+.0%}"
    warn(
        QuantumWarning,
        f"zero-point motion heats the ion from {quoted(result.temperature, 'temperature')} to "
        f"{quoted(theta, 'temperature')} and {effect}. This heating is an artefact of "
        "treating the ion "
        "classically",
        "Use a classical chain, with classical=True.",
    )


@dataclass(frozen=True, eq=False)
class _Future:
    """The stationary walk in reduced units, from which displacements and flights are solved."""

    walk: StationaryWalk
    spacing: float
    hop_rate: float

    def squared_cells(self, time: Array) -> Array:
        """The mean square displacement in cells, at a flat array of times."""
        # Its ratio to the number of hops rises smoothly from 1, and is interpolated in log time.
        position = _TIMES_PER_DECADE * np.log10(np.clip(time, 1e-9, 1e15))
        index, weight = stencil(position, 4)
        nodes, inverse = np.unique(index.ravel(), return_inverse=True)
        logs = np.array([self._log_ratio(node) for node in nodes.tolist()])
        ratio = np.exp(np.sum(logs[inverse].reshape(index.shape) * weight, axis=0))
        squares: Array = self.hop_rate * time * ratio
        return squares

    def shortest_time(self) -> float:
        """The time at which the hops that are counted equal the free flight Θt²/M."""
        step = self.walk.step
        return self.hop_rate * self.spacing**2 * step.hops.mass / step.barrier_temperature

    def transient(self) -> tuple[float, float]:
        """Times from within the crossing of one cell until well after the longest flights."""
        crossing = float(self.walk.mean_over_crossings(self.walk.crossing_time))
        mean, mean_square = self.walk.flight_moments()
        return max(crossing / 3, 1.01 * self.shortest_time()), 100 * crossing * mean_square / mean

    def _log_ratio(self, node: int) -> float:
        if node not in self._known:
            time = 10 ** (node / _TIMES_PER_DECADE)
            self._known[node] = math.log(invert(self._transform, time) / time)
        return self._known[node]

    def _transform(self, s: complex) -> complex:
        """The Laplace transform of the mean square displacement, for one hop in unit time."""
        return complex(self.walk.mean_over_crossings(1 + 2 * self.walk.later_crossings(s)) / s**2)

    @cached_property
    def _known(self) -> dict[int, float]:
        return {}
