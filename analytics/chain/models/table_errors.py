"""The error that the moments inherit from a potential that was fitted to a table."""

from dataclasses import replace

import numpy as np

from ...hops import Moments
from ...support.validation import Array
from ..potentials.gaussian import Gaussian
from ..system import System, fourier_form
from .paper import paper_moments


def inherited_errors(
    system: System, speed: Array, recoil: Array, variance: Array
) -> tuple[Array, Array]:
    """Bounds on the errors of R and Var at a flat array of speeds, from the uncertainty of the fit.

    At constant speed each moment is a weighted sum of Φ_q², so its square root is a norm of Φ. By
    the triangle inequality, the error of that root is at most the root of the same moment for the
    error of Φ alone. The fit bounds the error of Φ by a few Gaussians, whose moments the paper's
    model gives.
    """
    bounds = fourier_form(system).error_bounds
    if not bounds:
        return np.zeros(speed.size), np.zeros(speed.size)
    # An attracted ion is fastest at the bottom of the well, and a faster ion is more sensitive to
    # the errors. The bound is taken at that speed.
    well = min(float(system.potential(0)), 0.0)
    passing = system.speed(system.kinetic_energy(speed) - well)
    roots = np.zeros((2, speed.size))
    for amplitude, width in bounds:
        unit = paper_moments(replace(system, potential=Gaussian(1, width)), passing)
        roots += amplitude * np.sqrt([unit.recoil, unit.variance])
    of_recoil, of_variance = roots * (2 * np.sqrt([recoil, variance]) + roots)
    return of_recoil, of_variance


def with_inherited_errors(system: System, speed: Array, moments: Moments) -> Moments:
    """The moments at a flat array of speeds, with those bounds added to their errors."""
    of_recoil, of_variance = inherited_errors(system, speed, moments.recoil, moments.variance)
    # The rest of the mean is −½ dVar/dE, which errs in proportion to the variance.
    share = of_variance / (moments.variance + of_variance + 1e-300)
    return moments._replace(
        mean_error=moments.mean_error + of_recoil + share * np.abs(moments.mean - moments.recoil),
        variance_error=moments.variance_error + of_variance,
        recoil_error=moments.recoil_error + of_recoil,
    )
