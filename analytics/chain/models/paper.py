"""The paper's model: an ion at constant speed, passing one thermally moving mass.

Read `printed_moments` first. It is the paper's Eqs. 20 and 21 for a Gaussian, summed as they stand,
and it makes most long tables. Its terms cancel for a slow ion, a very fast one or a cold chain.
There, and for any other potential, `paper_sums` rearranges the sums so that they keep their digits.
"""

import math
from functools import partial

import numpy as np

from ...hops import Moments
from ...support.numerics.chebyshev import Estimates, through_few_points
from ...support.validation import Array
from ..modes import Chain, band_nodes, frequencies, mode_variance
from ..potentials.gaussian import Gaussian
from ..system import System
from .mode_sums import phase_error, short_mode_sums
from .paper_sums import ROUNDING, summed_moments

_NATS = 33  # the grid of times ends, and stops resolving, where the bell has fallen to exp(−33)
_LEFT_OUT = 8 * math.exp(-_NATS)  # the share of the integrand beyond that, with its polynomial
# A pass that needs more samples in time than this is so slow that the printed sums would cancel.
_MOST_SAMPLES = 1500
_NODE_TOLERANCE = 5e-10  # the relative error that is good enough for the nodes of an interpolation


def printed_moments(
    chain: Chain, potential: Gaussian, speed: Array, step: float, count: int
) -> Estimates:
    """The mean and the variance of the loss, by the trapezoid rule on `count` equal steps in time.

    With the broadened width s = λ² + C̃(τ) and y = −v²τ²/4s, the force on the mass has the
    correlation

        F(τ) = (√π Φ₀²λ²/v) (½ + y) exp(y) / s^(3/2),

    and ⟨Δ⟩ = 2π² ∫K F dτ and Var = v² ∫F dτ over all τ, with K = ⟨cos 2πωτ⟩. The values and their
    errors have the axes ([mean, variance], speed). The errors hold on the grid that `_grid` gives.

    Examples
    --------
    >>> chain, potential = Chain(10, 40, 10), Gaussian(2, 4)
    >>> mean, variance = printed_moments(chain, potential, np.array([120]), 0.01, 60).values
    >>> print(f"{mean[0]:.8f} {variance[0]:.8f}")
    0.00614594 0.12706853
    """
    omega = frequencies(chain, band_nodes(chain, step * count))
    weights = np.array([mode_variance(chain, omega), np.ones(omega.size)]) / omega.size
    time = step * np.arange(count)
    covariance, kernel = short_mode_sums(omega, weights, step, count)  # C₀(τ) and K(τ)
    s = potential.width**2 + covariance[0] - covariance
    slope, squared = time**2 / (-4 * s), speed**2
    y = squared[:, None] * slope  # with axes (speed, time)
    bell = np.exp(y.clip(-500, 0, out=y), out=y)  # an exponential that underflows would be slow

    rule = step * s**-1.5
    rule[0] /= 2  # F is even, so the sum is over τ ≥ 0 and is doubled below
    half, with_y = rule / 2, rule * slope
    sums = np.array([kernel * half, half, kernel * with_y, with_y]) @ bell.T
    strength = 2 * math.sqrt(np.pi) * (potential.amplitude * potential.width) ** 2
    scale = strength * np.array([2 * np.pi**2 / speed, speed])
    size = sums[1] - squared * sums[3]  # of the terms, without their signs
    error = ROUNDING + _LEFT_OUT + phase_error(omega, step * count)
    error *= 1 + 4 * covariance[0] / s[0]  # the error of C₀(τ) enters s
    return Estimates(scale * (sums[:2] + squared * sums[2:]), scale * (error * size))


def paper_moments(system: System, speed: Array) -> Moments:
    """The moments at a flat array of speeds. In this model the mean is the recoil alone."""
    # The moments are smooth in ln v, so a long list of speeds needs only a few of them summed.
    values, errors = through_few_points(
        partial(summed_moments, system), speed, at_nodes=partial(_at_nodes, system)
    )
    variance, error = np.zeros((2, speed.size)) if system.chain.at_rest else (values[1], errors[1])
    return Moments(values[0], variance, values[0], errors[0], error, errors[0])


def _at_nodes(system: System, speed: Array) -> Estimates:
    """The moments at ascending speeds, from the printed sums if those keep enough digits."""
    if isinstance(system.potential, Gaussian) and not system.chain.at_rest:
        step, count = _grid(system.chain, system.potential.width, speed.item(0), speed.item(-1))
        if count <= _MOST_SAMPLES:
            printed = printed_moments(system.chain, system.potential, speed, step, count)
            if (printed.errors < _NODE_TOLERANCE * printed.values).all():
                return printed
    return summed_moments(system, speed)


def _grid(chain: Chain, width: float, slowest: float, fastest: float) -> tuple[float, int]:
    """The step and the number of times for a Gaussian, by the bound that `resolution` explains.

    For any exponent ξ, the integrand has no frequencies above 2πW (1 + nats/ξ) + ξv²/8πW(λ² − g),
    where g = (cosh ξ − 1)⟨u̇²⟩/(2πW)². The ξ that is taken is the best one that keeps g below λ²/2.
    """
    top = 2 * np.pi * chain.omega_fast
    largest = math.acosh(1 + (top * width) ** 2 / max(2 * chain.velocity_variance, 1e-30))
    xi = min(largest, math.sqrt(2 * _NATS) * top * width / fastest)
    step = 2 * np.pi / (top * (1 + _NATS / xi) + xi * fastest**2 / (2 * top * width**2))
    duration = math.sqrt(4 * _NATS * (width**2 + 2 * chain.displacement_variance)) / slowest
    return step, math.ceil(duration / step) + 1
