"""The migration barrier that explains measured diffusion constants."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.support import limits
from ..analytics.support.results import Tabular
from ..analytics.support.validation import Array, real_array, within
from ..analytics.support.warnings import ApproximationWarning, collected_warnings, warn
from .arrhenius_fit import Ion, solved_each
from .transport import Transport

_MOST_STEPS = 12
_SETTLED = 1e-3  # the change of ln D in a step, at which the search ends
_LOWEST = 0.1  # in k_BT; a lower barrier is none
_MOST_MISFIT = 1.5  # the factor between model and data, beyond their errors, without a warning


@dataclass(frozen=True, eq=False)
class BarrierFit(Tabular):
    """The result of `fit_barrier`, with one row for each measurement."""

    temperature: Array
    measured: Array
    constant: Array  #: the model's D with the fitted barrier
    residual: Array  #: ln(measured/constant)
    migration_barrier: float
    #: Its standard error, from the scatter or the stated errors, whichever gives more.
    barrier_error: float
    #: What the model's measured error in D would add, since it is the same at every temperature.
    #: It is NaN under a warning.
    barrier_model_error: float

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "temperature": "temperature",
        "measured": "diffusivity",
        "constant": "diffusivity",
        "residual": None,
        "migration_barrier": "energy",
        "barrier_error": "energy",
        "barrier_model_error": "energy",
    }
    _MODEL_ERRORS = ("barrier_model_error",)


def fit_barrier(
    solve: Callable[[Ion], Transport],
    ion: Ion,
    temperatures: ArrayLike,
    constants: ArrayLike,
    errors: ArrayLike | None = None,
) -> BarrierFit:
    """The migration barrier that explains D at these values of k_BT, by least squares in ln D."""
    heat = real_array("temperatures", temperatures, 1e-9, limits.TEMPERATURE, "temperature").ravel()
    measured = real_array("constants", constants, 1e-250, dimension="diffusivity").ravel()
    spread = (
        measured
        if errors is None
        else real_array("errors", errors, 1e-250, dimension="diffusivity").ravel()
    )
    if not heat.size or not heat.size == measured.size == spread.size:
        raise ValueError(
            "give one diffusion coefficient, and one error if any, for each temperature"
        )
    within("the number of measurements", heat.size, limits.MEASUREMENTS)
    weight = (measured / spread) ** 2
    distinct, row = np.unique(heat, return_inverse=True)
    warm = [ion.at_temperature(temperature) for temperature in distinct]

    def residual_at(barrier: float) -> Array:
        with collected_warnings():  # only those of the result matter
            model = np.array([solve(one.with_barrier(barrier)).constant for one in warm])
        return np.asarray(np.log(measured / model[row]))

    # The Gauss–Newton method. The slope of ln D starts as Arrhenius's, and is then the secant's.
    barrier, slope = min(ion.migration_barrier, 100 * heat.min()), -1 / heat
    residual = residual_at(barrier)
    for _ in range(_MOST_STEPS):
        step = float(weight @ (slope * residual) / (weight @ slope**2))
        if abs(step) < _SETTLED * heat.min():
            break
        step = max(step, -0.8 * barrier)
        if (barrier := barrier + step) < _LOWEST * heat.min():
            raise ValueError("the measured D is higher than any barrier gives; check its unit")
        before, residual = residual, residual_at(barrier)
        slope = (before - residual) / step if abs(step) > 0.05 * heat.min() else slope
    else:
        raise ValueError("no barrier fits the measured D: the search does not settle")

    results = solved_each(solve, [one.with_barrier(barrier) for one in warm])[0]
    scatter = weight @ residual**2 / (heat.size - 1) if heat.size > 1 else math.nan
    variance = (scatter if errors is None else np.fmax(scatter, 1)) / (weight @ slope**2)
    excess = np.abs(residual) - (0 if errors is None else 2 * spread / measured)
    if excess.max() > math.log(_MOST_MISFIT):
        warn(
            ApproximationWarning,
            "the model misses a measured D by a factor of "
            f"{math.exp(np.abs(residual).max()):.2g}. No barrier alone explains the data: their "
            "prefactor is not the model's, as when carriers have to be made or traps hold them",
            "Fit a range of temperatures in which one mechanism rules.",
        )
    shift = abs(weight @ slope / (weight @ slope**2)) * math.log1p(ion.diffusion_accuracy)
    constant = np.array([result.constant for result in results])[row]
    return BarrierFit(
        heat, measured, constant, residual, barrier, math.sqrt(variance), float(shift)
    )
