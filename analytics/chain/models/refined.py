"""The refined model: one pass along the ion's true path, to second order in the fluctuating force.

The paper's model holds the ion's speed constant. Here the ion follows its path x(τ) through the
thermally averaged potential V, and it responds to the random force on the way.

The moments need the thermal average of the force at two times τ and τ′. The displacements of the
mass at those times are jointly normal, with the covariance c = C₀(τ − τ′). For such variables,
Mehler's formula expands the average of Φ(a)Φ(b) as Σ cⁿ V⁽ⁿ⁾(a) V⁽ⁿ⁾(b)/n!. After an integration by
parts, the recoil R and the variance take the same form:

    Σ_n (1/n!) ∬ V⁽ⁿ⁺¹⁾(x(τ)) V⁽ⁿ⁺¹⁾(x(τ′)) (C₀ⁿ X)′(τ − τ′) dτ dτ′,

with X = πΓ₀ for R and X = −C₀′ for the variance. `phonon_expansion` evaluates this sum, as its
terms with l = 0. The mean loss is R − ½ dVar/dE. That derivative is computed from the change ∂x/∂E
of the path, so it needs no finite difference.
"""

import numpy as np
from numpy.typing import NDArray

from ...hops import Moments
from ...support.validation import Array
from ..system import System, fourier_form
from .phonon_expansion import Batch, Expansion, Sum

#: Within this share of max |Φ| above the barrier, the ion all but stops on top, and the expansion
#: fails. The moments there are *held*: they keep the values that they have at this margin.
HOLD_MARGIN = 0.02


def hold_speed(system: System) -> float:
    """The speed below which the moments are held constant. See `HOLD_MARGIN`."""
    return float(system.speed(system.capture_energy + HOLD_MARGIN * fourier_form(system).strength))


class RefinedSum:
    """The moments of one system, as a function of speed. It keeps its kernels between calls."""

    def __init__(self, system: System) -> None:
        self._system, self._expansion = system, Expansion(system, lattice=False)

    def __call__(self, speed: Array) -> Moments:
        """The moments at a flat array of speeds."""
        distinct, inverse = np.unique(
            np.maximum(speed, hold_speed(self._system)), return_inverse=True
        )
        self._expansion.check_work(distinct)
        moments = Moments.joined(self._expansion.resolved(distinct, _integrate)).at(inverse)
        if self._system.chain.at_rest:  # the mean is then the recoil, a sum of squares
            return moments._replace(mean=moments.recoil)
        return moments


def _integrate(batch: Batch) -> tuple[list[Moments], NDArray[np.bool_]]:
    """The moments along each path of a batch, and whether each has converged."""
    recoil, variance, half_slope = batch.own_terms(0, with_slope=True)
    mean = Sum(
        recoil.value - half_slope.value,
        recoil.change + half_slope.change,
        recoil.rounding + half_slope.rounding,
    )
    moments = Moments(
        mean.value,
        # Var and R are sums of squares, so a negative value can only be rounding.
        np.maximum(variance.value, 0),
        np.maximum(recoil.value, 0),
        *(part.change + part.rounding for part in (mean, variance, recoil)),
    )
    return [moments.at(i) for i in range(len(batch.paths))], mean.settled & variance.settled
