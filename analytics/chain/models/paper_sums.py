"""The paper's integrals for any potential, rearranged so that they keep their digits at any speed.

Let K(τ) = ⟨cos 2πωτ⟩, and let A₂(x, c) be the overlap of the force with itself, shifted by x and
broadened by c (see `FourierForm.overlaps`). With A₂ taken at x = vτ and c = C̃(τ),

    ⟨Δ⟩ = (2π²/v) ∫ K A₂ dτ,        Var = v ∫ A₂ dτ.

The integrands are even, smooth and decaying, so the trapezoid rule converges exponentially. What
limits the accuracy is that their positive and negative parts nearly cancel. Each of three cases
avoids that in its own way:

- A chain at rest has a closed form in Fourier space, whose terms are all positive.
- For a slow ion, the part of A₂ whose integral is exactly zero is removed before summing.
- For a fast ion, the integrals are first integrated by parts.

Every result here has the axes ([mean, variance], speed). A chain at rest has the mean alone.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...support import limits
from ...support.numerics.blocks import chunks
from ...support.numerics.chebyshev import Estimates
from ...support.validation import Array, within
from ..modes import band_nodes, frequencies, mode_variance
from ..system import System, fourier_form
from .mode_sums import mode_sums, phase_error
from .resolution import Resolution

_EPS = float(np.finfo(float).eps)
# The step in time leaves out a share exp(−42) of the integrand, which is well below rounding.
_NATS = 42
# The relative rounding error of one term of a sum, which passes through a few dozen operations.
ROUNDING = 40 * _EPS
# This many evaluations of the integrand take about as long as setting up a few more grids.
_SMALL_GRID = 60_000
# This many evaluations at a time stay in the processor's cache.
_BLOCK = 2**13
# The largest exponent of a Gaussian that does not underflow. The rounding error grows with it.
_LARGEST_EXPONENT = 700


class _Group(NamedTuple):
    """Speeds that share a grid of times."""

    #: The group's place among the speeds, which are in ascending order.
    rows: slice
    duration: float
    step: float

    @property
    def samples(self) -> int:
        return math.ceil(self.duration / self.step) + 1


def summed_moments(system: System, speed: Array) -> Estimates:
    """The mean and, unless the chain is at rest, the variance, at a flat array of speeds."""
    order = speed.argsort()
    speed = speed[order]
    groups = _groups(system, speed)
    result = np.empty((2, 1 if system.chain.at_rest else 2, speed.size))
    if system.chain.at_rest:
        angles = [band_nodes(system.chain, 2 * group.duration) for group in groups]
        _check_work(system, groups, [theta.size for theta in angles])
        for (rows, _, _), theta in zip(groups, angles, strict=True):
            result[..., order[rows]] = _at_rest(system, speed[rows], theta)
    else:
        counts = [group.samples for group in groups]
        within("the samples of one pass", max(counts), limits.TIME_SAMPLES, "the ion is too slow")
        _check_work(system, groups, counts)
        for (rows, _, step), count in zip(groups, counts, strict=True):
            result[..., order[rows]] = _thermal(system, speed[rows], step, count)
    values = np.maximum(result[0], 0)  # both are sums of squares, so less is rounding
    return Estimates(values, result[1] + fourier_form(system).moment_uncertainty * values)


def _groups(system: System, speed: Array) -> list[_Group]:
    """Divide ascending speeds into groups that each share one grid of times.

    A grid must be long enough for its slowest ion and fine enough for its fastest, so a group
    normally spans a factor of two in speed. Neighbouring groups are merged as long as one larger
    grid costs less than setting up two.
    """
    resolution, fast = Resolution(system, _NATS), _fast_speed(system)

    def group(start: int, stop: int) -> _Group:
        duration, step = resolution.duration(speed[start]), resolution.step(speed[stop - 1])
        return _Group(slice(start, stop), duration, step)

    def is_small(group: _Group) -> bool:
        work = speed[group.rows].size * fourier_form(system).cost(0) * group.samples
        return bool(speed[group.rows][-1] <= fast and work < _SMALL_GRID)

    if is_small(everything := group(0, speed.size)):
        return [everything]
    edges = np.flatnonzero(np.diff(np.frexp(speed)[1])) + 1
    groups: list[_Group] = []
    for start, stop in pairwise([0, *edges, speed.size]):
        if groups and is_small(both := group(groups[-1].rows.start, stop)):
            groups[-1] = both
        else:
            groups.append(group(start, stop))
    return groups


def _fast_speed(system: System) -> float:
    """The speed above which a pass is over before a typical mode has turned or a mass has moved."""
    chain, width = system.chain, fourier_form(system).width
    typical_omega = math.sqrt((1 + chain.omega_fast**2) / 2)
    return max(2 * np.pi * width * typical_omega, 2 * math.sqrt(chain.velocity_variance))


def _check_work(system: System, groups: list[_Group], sizes: list[int]) -> None:
    """Refuse a calculation that would take more than about a minute, before it starts."""
    work = sum((g.rows.stop - g.rows.start) * size for g, size in zip(groups, sizes, strict=True))
    work *= fourier_form(system).cost(2 * system.chain.displacement_variance)
    within("the integrand evaluations", work, limits.EVALUATIONS, "use fewer or faster speeds")


def _at_rest(system: System, speed: Array, theta: Array) -> Estimates:
    """The loss on a chain at rest, by the paper's Eq. 19: Δ = ½⟨(4π²ω Φ_q/v²)²⟩ with q = 2πω/v.

    The average is over the modes at the angles `theta`. Its terms are positive, so even a tiny loss
    keeps its digits.
    """
    form, omega = fourier_form(system), system.chain.dispersion(theta)
    # A generous bound on the error of Φ_q, from the waves that a general potential leaves out.
    noise = 10 * math.sqrt(form.neglected_power) * form.strength * form.width
    mean, error = np.zeros((2, speed.size))
    for rows in chunks(speed.size, omega.size):
        v = speed[rows, None]
        coupling = 8 * np.pi**4 * omega**2 / v**4
        transform = np.abs(form.transform(2 * np.pi * omega / v))
        mean[rows] = np.mean(coupling * transform**2, axis=1)
        error[rows] = np.mean(coupling * noise * (2 * transform + noise), axis=1)
    error += 3 * _LARGEST_EXPONENT * _EPS * mean + 1e-300
    return Estimates(mean[None], error[None])


class _Samples(NamedTuple):
    """A block of consecutive times τ ≥ 0, with the chain's correlation functions at those times."""

    time: Array
    rule: Array  #: the weights of the trapezoid rule over the whole line
    #: The correlation functions that `_thermal` lists, with axes (function, time).
    functions: Array
    phase_error: float  #: the relative error of those functions, from their rounded phases


def _thermal(system: System, speed: Array, step: float, count: int) -> Estimates:
    """The moments for one group of ascending speeds, from `count` samples in time."""
    chain = system.chain
    omega = frequencies(chain, band_nodes(chain, step * count))
    fast = speed[0] > _fast_speed(system)
    # The weight of each mode in C and K, and for fast ions also in C′ to C⁗, K′ and K″.
    weights = c, k = [mode_variance(chain, omega), np.ones(omega.size)]
    if fast:
        rate = 2j * np.pi * omega
        weights += [c * rate**n for n in (1, 2, 3, 4)] + [k * rate**n for n in (1, 2)]

    total = np.zeros((2, 2, speed.size))
    error = phase_error(omega, step * count)
    sums = _fast_sums if fast else _slow_sums
    for time, functions in mode_sums(omega, np.array(weights, complex) / omega.size, step, count):
        rule = np.where(time == 0, step, 2 * step)
        for kept in chunks(time.size, 1, _BLOCK):
            total += sums(
                system, speed, _Samples(time[kept], rule[kept], functions[:, kept], error)
            )
    return Estimates(*total)


def _slow_sums(system: System, v: Array, samples: _Samples) -> Estimates:
    """One block's part of the moments and of their errors, for ions that are not fast.

    The thermal motion enters A₂ through the broadening C̃(τ) = C₀(0) − C₀(τ). Its *static* part is
    A₂ at the constant broadening C₀(0), and the integral of that over τ is exactly zero. On a cold
    chain the static part is nearly all of A₂, and its rounding would swamp the variance. The
    variance is therefore summed from the change that C₀(τ) makes. The mean needs both parts,
    because K weights them.
    """
    form, variance = fourier_form(system), system.chain.displacement_variance
    time, rule, (c, k), of_phases = samples
    # Each of these has the axes (moment, speed).
    (static, values), (static_size, size) = form.overlap_sums(
        v, time, variance, c, np.array([k * rule, rule])
    )
    values[0] += static[0]
    # C₀(τ) is known to a few units of rounding in C₀(0), and it is added to λ².
    rounding = ROUNDING + 16 * _EPS * variance / form.width**2
    errors = rounding * size + form.neglected_power * (size + static_size)
    errors[0] += rounding * static_size[0]  # the static part is summed for the mean only
    # The errors of K and C oscillate at the frequencies of the band. A term that is linear in one
    # of them averages its error away over the long pass of the slowest ion, though less so over the
    # shorter pass of a faster one. A product, such as K·C in the mean or C² in the variance, has a
    # part that does not oscillate, and keeps its error.
    alone, in_square = 1 - v[0] / v, 4 * variance / form.width**2
    errors[0] += of_phases * (size[0] + alone * static_size[0])
    errors[1] += of_phases * size[1] * np.minimum(alone + in_square, 1)
    scale = np.array([2 * np.pi**2 / v, v])
    return Estimates(scale * values, scale * errors)


def _fast_sums(system: System, v: Array, samples: _Samples) -> Estimates:
    """One block's part of the moments and of their errors, for fast ions.

    As printed, the integrals are smaller than their integrands by a factor of up to (2πωλ/v)⁴. They
    are therefore integrated by parts, twice for the mean and four times for the variance. In
    Fourier space, each such step replaces a factor qv by a time derivative of K exp(−q²C̃). The
    small factor then stands in front of the sum, and no longer comes from a cancellation.
    """
    form = fourier_form(system)
    time, rule, (_, k, c1, c2, c3, c4, k1, k2), of_phases = samples
    broadening = system.chain.broadening(time)  # it is tiny, and C₀(0) − C₀(τ) would lose digits
    # Axes (order of the overlap, moment, time).
    factors = rule * np.array(
        [
            [-k2, c4],
            [-2 * k1 * c1 - k * c2, 4 * c1 * c3 + 3 * c2**2],
            [-k * c1**2, 6 * c1**2 * c2],
            [0 * k, c1**4],
        ]
    )
    values, sizes = np.empty((2, 2, v.size))
    for rows in chunks(v.size, time.size, _BLOCK):
        overlaps = np.swapaxes(form.overlaps(v[rows, None] * time, broadening, [0, 2, 4, 6]), 1, 2)
        values[:, rows] = np.sum(factors @ overlaps, axis=0)
        sizes[:, rows] = np.sum(np.abs(factors) @ np.abs(overlaps), axis=0)
    scale = np.array([[2 * np.pi**2], [1]]) / v**3
    return Estimates(scale * values, scale * sizes * (ROUNDING + of_phases + form.neglected_power))
