"""The paper's model: an ion at constant speed, passing one thermally moving mass.

With K(τ) = ⟨cos 2πωτ⟩ and the overlaps A_n of `FourierForm.overlaps`, taken at (vτ, C̃(τ)),

    ⟨Δ⟩ = (2π²/v) ∫ K A₂ dτ,        Var = v ∫ A₂ dτ.

The integrands are even, smooth and decaying, so equal steps converge exponentially. What limits
the accuracy is cancellation, which slow and fast ions suffer for different reasons.
"""

import math
from collections.abc import Iterator

import numpy as np

from .. import limits
from ..chain import band_nodes, mode_variance
from ..checks import Array, within
from ..numerics.blocks import chunks
from ..numerics.mode_sums import mode_sums
from ..numerics.resolution import Resolution
from ..system import System, fourier_form
from .moments import Moments

_EPS = float(np.finfo(float).eps)


def paper_moments(system: System, speed: Array) -> Moments:
    """The moments at a flat array of speeds. The mean is the recoil alone."""
    form = fourier_form(system)
    resolution = Resolution(system, nats=42)
    bands = list(_octaves(speed))
    if system.chain.at_rest:
        durations = [resolution.duration(speed[band].min()) for band in bands]
        nodes = [band_nodes(system.chain, 2 * duration) for duration in durations]
        _check_work(system, bands, [theta.size for theta in nodes])
        parts = [_at_rest(system, speed[b], theta) for b, theta in zip(bands, nodes, strict=True)]
    else:
        steps = [resolution.step(speed[band].max()) for band in bands]
        counts = [
            math.ceil(resolution.duration(speed[band].min()) / step) + 1
            for band, step in zip(bands, steps, strict=True)
        ]
        within("the samples of one pass", max(counts), limits.TIME_SAMPLES, "the ion is too slow")
        _check_work(system, bands, counts)
        parts = [
            _thermal(system, speed[band], step, count)
            for band, step, count in zip(bands, steps, counts, strict=True)
        ]
    result = np.empty((4, speed.size))
    result[:, np.concatenate(bands)] = np.concatenate(parts, axis=1)
    result[:2] = np.maximum(result[:2], 0)  # both are sums of squares, so less is rounding
    result[2:] += 10 * form.uncertainty * result[:2]
    mean, variance, mean_error, variance_error = result
    return Moments(mean, variance, mean, mean_error, variance_error, mean_error)


def _octaves(speed: Array) -> Iterator[np.typing.NDArray[np.intp]]:
    """Indices of the speeds in each octave, slowest first. An octave shares one grid of times."""
    octave = np.frexp(speed)[1]
    for number in range(octave.min(), octave.max() + 1):
        if (band := np.flatnonzero(octave == number)).size:
            yield band


def _check_work(system: System, bands: list[np.typing.NDArray[np.intp]], sizes: list[int]) -> None:
    work = sum(band.size * size for band, size in zip(bands, sizes, strict=True))
    work *= fourier_form(system).cost(2 * system.chain.displacement_variance)
    within("the integrand evaluations", work, limits.EVALUATIONS, "use fewer or faster speeds")


def _at_rest(system: System, speed: Array, theta: Array) -> Array:
    """Δ = ½⟨(4π²ω Φ_q/v²)²⟩ with q = 2πω/v: positive terms, so tiny values keep their digits."""
    form, omega = fourier_form(system), system.chain.dispersion(theta)
    noise = 10 * math.sqrt(form.neglected_power) * form.strength * form.width
    result = np.zeros((4, speed.size))
    for rows in chunks(speed.size, omega.size):
        v = speed[rows, None]
        coupling = 8 * np.pi**4 * omega**2 / v**4
        transform = np.abs(form.transform(2 * np.pi * omega / v))
        result[0, rows] = np.mean(coupling * transform**2, axis=1)
        result[2, rows] = np.mean(coupling * noise * (2 * transform + noise), axis=1)
    result[2] += 2000 * _EPS * result[0] + 1e-300  # rounding in an exponent of up to 700
    return result


def _thermal(system: System, speed: Array, step: float, count: int) -> Array:
    """The moments for one octave of speeds, from `count` samples of the half line τ ≥ 0."""
    chain, form = system.chain, fourier_form(system)
    omega = chain.dispersion(band_nodes(chain, step * count))
    # Axes (function, mode): C and K; for fast ions also C′ to C⁗, K′ and K″.
    rate, c, k = 2j * np.pi * omega, mode_variance(chain, omega), np.ones_like(omega)
    weights = [c, k]
    slowest_fast = max(
        2 * np.pi * form.width * math.sqrt((1 + chain.omega_fast**2) / 2),
        2 * math.sqrt(chain.velocity_variance),
    )
    fast = speed.min() > slowest_fast
    if fast:
        weights += [c * rate**n for n in (1, 2, 3, 4)] + [k * rate**n for n in (1, 2)]

    total = np.zeros((4, speed.size))
    for time, sums in mode_sums(omega, np.array(weights, complex) / omega.size, step, count):
        rule = np.where(time == 0, step, 2 * step)
        if fast:  # C̃ is tiny here, and C₀(0) − C₀(τ) would lose its digits
            sums[0] = chain.broadening(time)
        for columns in chunks(time.size, 1):
            for rows in chunks(speed.size, time[columns].size):
                total[:, rows] += (_fast_sums if fast else _slow_sums)(
                    system, speed[rows], time[columns], sums[:, columns], rule[columns]
                )
    return total


def _slow_sums(system: System, v: Array, time: Array, sums: Array, rule: Array) -> Array:
    """The printed integrals and their errors.

    On a cold chain A₂ is nearly its value at C₀(τ) = 0, whose integral is zero. Only the change
    from that value is summed for the variance.
    """
    form, variance, (c, k) = fourier_form(system), system.chain.displacement_variance, sums
    static, change = form.overlap_change(v[:, None] * time, variance, c)
    # Axes (time, moment). The static part's size counts only where it is summed or truncated.
    both = np.stack([k * rule, rule], axis=1)
    mean_only = both * [1, 0]
    values = static @ mean_only + change @ both
    # C₀(τ) is known to a few units of rounding in C₀(0), and it is added to λ².
    rounding = _EPS * (40 + 8 * variance / form.width**2)
    neglected = form.neglected_power * np.abs(both)
    errors = np.abs(static) @ (rounding * np.abs(mean_only) + neglected)
    errors += np.abs(change) @ (rounding * np.abs(both) + neglected)
    scale = np.array([2 * np.pi**2 / v, v])
    return np.concatenate([scale * values.T, scale * errors.T])


def _fast_sums(system: System, v: Array, time: Array, sums: Array, rule: Array) -> Array:
    """The same integrals by parts: twice for the mean and four times for the variance.

    As printed they are smaller than their integrands by up to (2πωλ/v)⁴. In Fourier space each
    integration by parts trades a factor qv for a time derivative of K exp(−q²C̃), which takes
    those powers out of the sum.
    """
    form = fourier_form(system)
    broadening, k, c1, c2, c3, c4, k1, k2 = sums
    overlaps = form.overlaps(v[:, None] * time, broadening, [0, 2, 4, 6])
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
    return np.concatenate([scale * values, scale * sizes * (40 * _EPS + form.neglected_power)])
