"""The refined model: second order in the force's fluctuation, about the true path past one mass.

The two-time average of the potential is Mehler's series, M = Σ cⁿ V⁽ⁿ⁾(a) V⁽ⁿ⁾(b)/n! with
c = C₀(τ − τ′). Along the path ẋ ∂_a is a time derivative, so by parts the recoil and the variance
take one form, smooth and over the whole plane:

    Σ_n (1/n!) ∬ V⁽ⁿ⁺¹⁾(x(τ)) V⁽ⁿ⁺¹⁾(x(τ′)) (C₀ⁿ X)′(τ − τ′) dτ dτ′,

with X = πΓ₀ for R and X = −C₀′ for Var. These are the terms l = 0 of `phonon_expansion`. The mean
loss is R − ½ dVar/dE, and the derivative follows from ∂x/∂E without a finite difference.
"""

import numpy as np
from numpy.typing import NDArray

from ...hops import Moments
from ...support.validation import Array
from ..system import System, fourier_form
from .phonon_expansion import Batch, Expansion, Sum

#: Nearer to capture than this share of the barrier the expansion fails, and the moments are held.
HOLD_MARGIN = 0.02


def hold_speed(system: System) -> float:
    """The speed below which the moments keep their values."""
    return float(system.speed(system.capture_energy + HOLD_MARGIN * fourier_form(system).strength))


class RefinedSum:
    """The moments of one system, as a function of speed. It keeps its kernels between calls."""

    def __init__(self, system: System) -> None:
        self._system, self._expansion = system, Expansion(system, lattice=False)

    def __call__(self, speed: Array) -> Moments:
        """For a flat array of speeds."""
        distinct, inverse = np.unique(
            np.maximum(speed, hold_speed(self._system)), return_inverse=True
        )
        self._expansion.check_work(distinct)
        moments = Moments.joined(self._expansion.resolved(distinct, _integrate)).at(inverse)
        if self._system.chain.at_rest:  # the mean is then the recoil, a sum of squares
            return moments._replace(mean=moments.recoil)
        return moments


def _integrate(batch: Batch) -> tuple[list[Moments], NDArray[np.bool_]]:
    recoil, variance, half_slope = batch.own_terms(0, with_slope=True)
    mean = Sum(
        recoil.value - half_slope.value,
        recoil.change + half_slope.change,
        recoil.rounding + half_slope.rounding,
    )
    moments = Moments(
        mean.value,
        np.maximum(variance.value, 0),  # both are sums of squares, so less is rounding
        np.maximum(recoil.value, 0),
        *(part.change + part.rounding for part in (mean, variance, recoil)),
    )
    return [moments.at(i) for i in range(len(batch.paths))], mean.settled & variance.settled
