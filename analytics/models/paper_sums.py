"""The paper's integrals for any potential, summed so that every speed keeps its digits.

With K(τ) = ⟨cos 2πωτ⟩ and the overlap A₂ of `FourierForm.overlaps`, taken at (vτ, C̃(τ)),

    ⟨Δ⟩ = (2π²/v) ∫ K A₂ dτ,        Var = v ∫ A₂ dτ.

The integrands are even, smooth and decaying, so equal steps converge exponentially. What limits
the accuracy is cancellation, which slow and fast ions suffer for different reasons.

Every result here has the axes ([mean, variance], speed).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..chain import band_nodes, mode_variance
from ..checks import Array, within
from ..numerics.blocks import chunks
from ..numerics.chebyshev import Estimates
from ..numerics.mode_sums import mode_sums
from ..numerics.resolution import Resolution
from ..system import System, fourier_form

_EPS = float(np.finfo(float).eps)
_NATS = 42  # what a step leaves out is exp(−42), a little below rounding
_ROUNDING = 40 * _EPS  # of one term of a sum, which passes through a few dozen operations
_SMALL_GRID = 60_000  # evaluations, which take about as long as setting up a few grids
_BLOCK = 2**13  # evaluations at a time, which stay in the cache
_LARGEST_EXPONENT = 700  # of a Gaussian that does not underflow; its rounding grows with it


def summed_moments(system: System, speed: Array) -> Estimates:
    """The mean and the variance, at a flat array of speeds."""
    form, resolution = fourier_form(system), Resolution(system, _NATS)
    groups = _groups(system, resolution, speed)
    durations = [resolution.duration(speed[group].min()) for group in groups]
    if system.chain.at_rest:
        angles = [band_nodes(system.chain, 2 * duration) for duration in durations]
        _check_work(system, groups, [theta.size for theta in angles])
        parts = [_at_rest(system, speed[g], theta) for g, theta in zip(groups, angles, strict=True)]
    else:
        steps = [resolution.step(speed[group].max()) for group in groups]
        counts = [math.ceil(d / step) + 1 for d, step in zip(durations, steps, strict=True)]
        within("the samples of one pass", max(counts), limits.TIME_SAMPLES, "the ion is too slow")
        _check_work(system, groups, counts)
        grids = zip(groups, steps, counts, strict=True)
        parts = [_thermal(system, speed[group], step, count) for group, step, count in grids]
    values, errors = np.concatenate(parts, axis=-1)[..., np.argsort(np.concatenate(groups))]
    values = np.maximum(values, 0)  # both are sums of squares, so less is rounding
    return Estimates(values, errors + form.moment_uncertainty * values)


def _groups(system: System, resolution: Resolution, speed: Array) -> list[NDArray[np.intp]]:
    """Indices of the speeds that share a grid of times, slowest first.

    A group is an octave, or several if one longer and finer grid costs less than making another.
    """
    fast, cost = _fast_speed(system), fourier_form(system).cost(0)

    def is_small(group: NDArray[np.intp]) -> bool:
        slowest, fastest = speed[group].min(), speed[group].max()
        work = group.size * cost * resolution.duration(slowest) / resolution.step(fastest)
        return bool(fastest <= fast and work < _SMALL_GRID)

    if is_small(everything := np.argsort(speed)):
        return [everything]
    power = np.frexp(speed)[1]
    members = (np.flatnonzero(power == n) for n in range(power.min(), power.max() + 1))
    groups: list[NDArray[np.intp]] = []
    for indices in filter(np.size, members):
        both = np.concatenate([*groups[-1:], indices])
        if groups and is_small(both):
            groups[-1] = both
        else:
            groups.append(indices)
    return groups


def _fast_speed(system: System) -> float:
    """Above this speed a pass is over before a typical mode has turned, or a mass has moved."""
    chain, width = system.chain, fourier_form(system).width
    typical_omega = math.sqrt((1 + chain.omega_fast**2) / 2)
    return max(2 * np.pi * width * typical_omega, 2 * math.sqrt(chain.velocity_variance))


def _check_work(system: System, groups: list[NDArray[np.intp]], sizes: list[int]) -> None:
    work = sum(group.size * size for group, size in zip(groups, sizes, strict=True))
    work *= fourier_form(system).cost(2 * system.chain.displacement_variance)
    within("the integrand evaluations", work, limits.EVALUATIONS, "use fewer or faster speeds")


def _at_rest(system: System, speed: Array, theta: Array) -> Estimates:
    """The paper's Eq. 19: Δ = ½⟨(4π²ω Φ_q/v²)²⟩ with q = 2πω/v.

    Its terms are positive, so even a tiny loss keeps its digits.
    """
    form, omega = fourier_form(system), system.chain.dispersion(theta)
    # A generous bound on the error of Φ_q, from the waves that a general potential leaves out.
    noise = 10 * math.sqrt(form.neglected_power) * form.strength * form.width
    mean, error, no_variance = np.zeros((3, speed.size))
    for rows in chunks(speed.size, omega.size):
        v = speed[rows, None]
        coupling = 8 * np.pi**4 * omega**2 / v**4
        transform = np.abs(form.transform(2 * np.pi * omega / v))
        mean[rows] = np.mean(coupling * transform**2, axis=1)
        error[rows] = np.mean(coupling * noise * (2 * transform + noise), axis=1)
    error += 3 * _LARGEST_EXPONENT * _EPS * mean + 1e-300
    return Estimates(np.array([mean, no_variance]), np.array([error, no_variance]))


class _Samples(NamedTuple):
    """A stretch of the half line τ ≥ 0."""

    time: Array
    rule: Array  #: the weights of the trapezoid rule over the whole line
    functions: Array  #: of the chain, with axes (function, time); see `_thermal`
    rounding: Array  #: for each speed, the relative error of a term that is made from them


def _thermal(system: System, speed: Array, step: float, count: int) -> Estimates:
    """The moments for one group of speeds, from `count` samples in time."""
    chain = system.chain
    omega = chain.dispersion(band_nodes(chain, step * count))
    fast = speed.min() > _fast_speed(system)
    # The weight of each mode in C and K, and for fast ions also in C′ to C⁗, K′ and K″.
    rate, c, k = 2j * np.pi * omega, mode_variance(chain, omega), np.ones_like(omega)
    weights = [c, k]
    if fast:
        weights += [c * rate**n for n in (1, 2, 3, 4)] + [k * rate**n for n in (1, 2)]

    total = np.zeros((2, 2, speed.size))
    # The phases 2πωτ are rounded at the size of the whole grid, and differently for each mode.
    # The part of the grid that only slower ions need therefore adds to a faster ion's error.
    spare = step * count * (1 - speed.min() / speed)
    rounding = _ROUNDING + _EPS * 2 * np.pi * chain.omega_fast * spare / omega.size**0.5
    reach = fourier_form(system).overlap_extent(2 * chain.displacement_variance)
    for time, functions in mode_sums(omega, np.array(weights, complex) / omega.size, step, count):
        rule = np.where(time == 0, step, 2 * step)
        for columns in chunks(time.size, 1):
            for rows in chunks(speed.size, columns.stop - columns.start, _BLOCK):
                # The faster ions of a group are done before the end of its grid.
                needed = np.searchsorted(time, reach / speed[rows].min()) + 1
                kept = slice(columns.start, min(columns.stop, needed))
                samples = _Samples(time[kept], rule[kept], functions[:, kept], rounding[rows])
                total[..., rows] += (_fast_sums if fast else _slow_sums)(
                    system, speed[rows], samples
                )
    return Estimates(*total)


def _slow_sums(system: System, v: Array, samples: _Samples) -> Estimates:
    """The printed integrals and their errors.

    On a cold chain A₂ is nearly its value at C₀(τ) = 0, whose integral is zero. Only the change
    from that value is summed for the variance.
    """
    form, variance = fourier_form(system), system.chain.displacement_variance
    time, rule, (c, k), rounding = samples
    static, change = form.overlap_change(v[:, None] * time, variance, c)
    # Axes (moment, time). The static part's size counts only where it is summed or truncated.
    both = np.array([k * rule, rule])
    values = both @ change.T
    values[0] += static @ both[0]
    # C₀(τ) is known to a few units of rounding in C₀(0), and it is added to λ².
    rounding = rounding + 8 * _EPS * variance / form.width**2
    weight, neglected = np.abs(both), form.neglected_power
    errors = (rounding + neglected) * (weight @ np.abs(change).T)
    static_size = weight @ np.abs(static).T
    errors += neglected * static_size
    errors[0] += rounding * static_size[0]
    scale = np.array([2 * np.pi**2 / v, v])
    return Estimates(scale * values, scale * errors)


def _fast_sums(system: System, v: Array, samples: _Samples) -> Estimates:
    """The same integrals by parts: twice for the mean and four times for the variance.

    As printed they are smaller than their integrands by up to (2πωλ/v)⁴. In Fourier space each
    integration by parts trades a factor qv for a time derivative of K exp(−q²C̃), which takes
    those powers out of the sum.
    """
    form = fourier_form(system)
    time, rule, (_, k, c1, c2, c3, c4, k1, k2), rounding = samples
    # C̃ is tiny here, and C₀(0) − C₀(τ) would lose its digits.
    overlaps = form.overlaps(v[:, None] * time, system.chain.broadening(time), [0, 2, 4, 6])
    # Axes (order of the overlap, moment, time).
    factors = rule * np.array(
        [
            [-k2, c4],
            [-2 * k1 * c1 - k * c2, 4 * c1 * c3 + 3 * c2**2],
            [-k * c1**2, 6 * c1**2 * c2],
            [0 * k, c1**4],
        ]
    )
    pairs = list(zip(factors, overlaps, strict=True))
    values = sum(factor @ overlap.T for factor, overlap in pairs)
    sizes = sum(np.abs(factor) @ np.abs(overlap).T for factor, overlap in pairs)
    scale = np.array([[2 * np.pi**2], [1]]) / v**3
    return Estimates(scale * values, scale * sizes * (rounding + form.neglected_power))
