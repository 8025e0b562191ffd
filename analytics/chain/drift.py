"""The speeds at which an ion settles if a constant force drives it along a chain at rest.

The force gives the ion an energy β in each cell, which is called the *bias*. The ion settles where
its loss per pass, `steady_loss`, rises through β: a faster ion then loses more than it gains, and a
slower one less. The loss has a sharp peak wherever the ion begins or ceases to keep in step with an
edge of the band, so most such speeds lie at those peaks.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ..support import limits
from ..support.numerics.roots import bisect
from ..support.results import Tabular, keeps_warnings
from ..support.units.unit_system import quoted
from ..support.validation import Array, real, within
from ..support.warnings import ApproximationWarning, warn
from .steady import band, band_slope, resonant_loss
from .system import System, fourier_form, require_system
from .validity.loss import overlap_warning

_NEAR = 1e-9  # relative distance from a peak at which its foot is sampled
# A peak whose grip exceeds the first of these holds an ion, and one above the second delays it.
# `_peaks` defines the grip.
_HOLDING_GRIP, _LINGERING_GRIP = 1.0, 0.1
# Nearer to capture than this, in units of max |Φ|, the ion all but stops on each mass, and a loss
# worked out at constant speed says nothing.
_LEAST_MARGIN = 0.2
# If the loss just below a peak exceeds this many times the bias, ions are slowed before they reach
# it.
_LINGERING_LOSS = 2.0
# Above this multiple of the speed 2πλW, the loss only falls.
_FASTEST = 10
# The samples of the path through half a cell. They are dense, because an ion near capture slows
# sharply on top of the barrier.
_SAMPLES_PER_WIDTH, _FEWEST_SAMPLES, _MOST_SAMPLES = 200, 100, 100_000

Status = Literal["fixed point", "lingers", "passes"]


@dataclass(frozen=True)
class DriftVelocity(Tabular):
    """A speed at which the steady loss can balance the bias.

    Attributes
    ----------
    order
        The periods of the resonant mode in one transit of a cell: a whole number n for the slowest
        mode (a speed near α/n), n + ½ for the fastest (near Wα/(n + ½)), and `None` where the loss
        rises smoothly through the bias.
    mean_speed
        The spacing divided by the transit time. This is what locks.
    midway_speed
        The speed midway between two masses that gives that transit time.
    loss_below
        The steady loss on the slow side. It must be less than the bias to push the ion back.
    status
        ``"fixed point"`` if ions stay. ``"lingers"`` if they slow down, then go on: the loss below
        is within twice the bias, or the peak is a little too narrow to hold them. ``"passes"`` if
        the loss below is larger still.
    """

    order: float | None
    mean_speed: float
    midway_speed: float
    loss_below: float
    status: Status

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "order": None,
        "mean_speed": "speed",
        "midway_speed": "speed",
        "loss_below": "energy",
        "status": None,
    }


class _Balance(NamedTuple):
    """A `DriftVelocity` whose midway speed is not yet known."""

    order: float | None
    mean_speed: float
    loss_below: float
    status: Status


@keeps_warnings
def drift_velocities(system: System, bias: float) -> list[DriftVelocity]:
    """The drift velocities of an ion that gains `bias` per spacing, fastest first.

    A speed is stable where `steady_loss` rises through the bias, which happens mostly at its peaks.
    The orders α/n are listed down to the weakest peak that matters, with their status; other speeds
    only if ions stay or linger. Speeds less than 0.2 max|Φ| above capture are left out. The chain
    is taken at rest: thermal motion blurs these speeds.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    bias : float
        The energy β that a constant force gives the ion per spacing, in units of ħΩ_slow.

    Returns
    -------
    list of DriftVelocity
        Their speeds are in reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> for drift in drift_velocities(System(Chain(10, 40, None), Gaussian(2, 4)), bias=0.01):
    ...     if drift.order in (1, 2, 3):
    ...         print(f"{drift.order:g} {drift.midway_speed:.2f} {drift.status}")
    1 40.49 lingers
    2 21.11 fixed point
    3 15.28 fixed point
    """
    require_system(system)
    bias = real("bias", bias, 1e-12, limits.AMPLITUDE, "energy")
    if overlap := overlap_warning(system):
        way_out = 'Check the drift by a walk with a duration and model="lattice".'
        warn(ApproximationWarning, overlap, way_out)
    if not fourier_form(system).strength:
        return []
    order, speed, grip = _peaks(system, bias)
    found: list[_Balance] = []
    status: Status
    for n, peak, hold in zip(order, speed, grip, strict=True):
        if hold < _LINGERING_GRIP:
            continue
        if n % 1 == 0:  # a pair of roots is born, and the loss jumps up from its foot
            below = float(resonant_loss(system, np.array([peak * (1 - _NEAR)]))[0])
            status = "fixed point" if below < bias and hold > _HOLDING_GRIP else "lingers"
            status = status if below < _LINGERING_LOSS * bias else "passes"
            found.append(_Balance(float(n), float(peak), below, status))

    # Elsewhere the loss rises continuously: on its own, or towards a peak where two roots die.
    for crossing, below, peak in _crossings(system, bias, speed):
        if peak is None or order[peak] % 1 == 0:
            found.append(_Balance(None, crossing, below, "fixed point"))
        elif grip[peak] > _LINGERING_GRIP:
            status = "fixed point" if grip[peak] > _HOLDING_GRIP else "lingers"
            found.append(_Balance(float(order[peak]), crossing, below, status))

    found.sort(key=lambda row: -row.mean_speed)
    midway = _midway_speed(system, np.array([row.mean_speed for row in found]))
    margin = (system.kinetic_energy(midway) - system.capture_energy) / fourier_form(system).strength
    drifts = [
        DriftVelocity(n, mean, float(v), below, status)
        for (n, mean, below, status), v, above in zip(found, midway, margin, strict=True)
        if above > _LEAST_MARGIN
    ]
    if not any(drift.status == "fixed point" for drift in drifts):
        away = runaway_speed(system, bias)
        fate = "every ion that keeps crossing the barrier runs away"
        if away > slowest_mean_speed(system):
            fate = (
                f"ions below a mean speed of {quoted(away, 'speed')} are slowed, and faster ones "
                "run away"
            )
        warn(
            ApproximationWarning,
            f"no speed is a fixed point at the bias {quoted(bias, 'energy')}: {fate}",
            "Try another bias.",
        )
    return drifts


def runaway_speed(system: System, bias: float) -> float:
    """The mean speed above which the steady loss stays below the bias, narrow peaks aside."""
    form = fourier_form(system)
    fastest = _FASTEST * system.chain.omega_fast * max(2 * np.pi * form.width, system.chain.spacing)
    speed = np.geomspace(2 * np.pi / form.bandwidth, fastest, 2000)
    above = resonant_loss(system, speed) > bias
    return float(speed[1:][above[1:] & above[:-1]].max(initial=0))


def slowest_mean_speed(system: System) -> float:
    """The mean speed below which the ion is too near capture for a loss at constant speed."""
    midway = system.speed(system.capture_energy + _LEAST_MARGIN * fourier_form(system).strength)
    return float(_mean_speed(np.atleast_1d(midway**2), _drop(system))[0])


def _peaks(system: System, bias: float) -> tuple[Array, Array, Array]:
    """The order, the speed and the grip of each peak of the steady loss, by ascending speed.

    A peak occurs where the line ω = xv/α is tangent to the band ω(x). At an energy δE from it, the
    loss is A/√δE. That exceeds the bias β over the width δE = (A/β)².

    A resonance so narrow needs E/(πx δE) passes to build up, and in each of them the ion gains β.
    The *grip* is the width δE over that gain. An ion runs through a peak of small grip before the
    resonance can stop it.
    """
    chain, form = system.chain, fourier_form(system)
    gap = chain.omega_fast**2 - 1
    count = math.ceil(form.bandwidth * chain.spacing / (2 * np.pi)) + 1
    within("the number of resonances", count, limits.ROOTS / 1000, "the spacing is too large")
    n = np.arange(1.0, count + 1)

    def lean(x: Array) -> Array:
        return x * band_slope(chain, x) - band(chain, x)

    steepest = n + math.asin((chain.omega_fast + 1) ** -0.5) / np.pi
    n, steepest = n[lean(steepest) > 0], steepest[lean(steepest) > 0]
    x = bisect(lean, np.concatenate([n, n + 0.5]), np.tile(steepest, 2))
    omega = band(chain, x)
    slope = omega / x
    speed, energy = slope * chain.spacing, system.kinetic_energy(slope * chain.spacing)
    curvature = np.abs(np.pi**2 * gap * np.cos(2 * np.pi * x) - slope**2) / omega
    transform = form.transform(2 * np.pi * omega / speed)
    height = (4 * np.pi**2 * omega * transform / speed**2) ** 2 * slope
    width = height**2 * energy / (curvature * omega * bias**2)
    grip = np.pi * x * width**2 / (energy * bias)
    rank = np.argsort(speed)
    return np.concatenate([n, n + 0.5])[rank], speed[rank], grip[rank]


def _crossings(system: System, bias: float, peaks: Array) -> list[tuple[float, float, int | None]]:
    """The speeds between the peaks at which the loss rises through the bias.

    Each comes with two more values. One is the least loss between the previous peak and that speed.
    The other is the index of the next peak if the loss stays above the bias all the way to it, and
    otherwise `None`.
    """
    form = fourier_form(system)
    slowest = 2 * np.pi / form.bandwidth  # no mode is excited below this
    fastest = max(_FASTEST * 2 * np.pi * form.width * system.chain.omega_fast, *(2 * peaks), 0)
    ends = np.concatenate([[min(slowest, *(peaks / 2), np.inf)], peaks, [fastest]])
    # Points crowd towards both ends of each interval, where the loss may diverge.
    half = np.geomspace(1e-8, 0.5, 40)
    shares = np.unique(np.concatenate([half, 1 - half, np.linspace(0.01, 0.99, 50)]))
    grid = ends[:-1, None] * (ends[1:] / ends[:-1])[:, None] ** shares
    loss = resonant_loss(system, grid.ravel()).reshape(grid.shape)
    interval, column = np.nonzero((loss[:, :-1] < bias) & (loss[:, 1:] >= bias))
    speed = bisect(
        lambda v: resonant_loss(system, v) - bias,
        grid[interval, column],
        grid[interval, column + 1],
        steps=36,
    )
    return [
        (
            float(v),
            float(loss[i, : j + 1].min()),
            int(i) if i < peaks.size and np.all(loss[i, j + 1 :] >= bias) else None,
        )
        for v, i, j in zip(speed, interval, column, strict=True)
    ]


def _drop(system: System) -> Array:
    """How far v² is below its midway value, at even steps over half a cell of a rigid chain."""
    form, spacing = fourier_form(system), system.chain.spacing
    count = min(
        math.ceil(_SAMPLES_PER_WIDTH * spacing / form.width) + _FEWEST_SAMPLES, _MOST_SAMPLES
    )
    x = (np.arange(count) + 0.5) * (spacing / 2 / count)
    side = math.ceil(form.extent(0) / spacing)
    within("the masses within reach", side * count, limits.HISTORY)
    sites = spacing * np.arange(-side, side + 1)
    rise = sum(system.potential(x - site) - system.potential(spacing / 2 - site) for site in sites)
    return np.asarray(8 * np.pi**2 / system.mass * np.asarray(rise))


def _mean_speed(midway_square: Array, drop: Array) -> Array:
    """The spacing over the time to cross a cell, for these squares of the speed midway."""
    return np.asarray(
        1 / np.mean(np.maximum(midway_square[:, None] - drop, 1e-300) ** -0.5, axis=1)
    )


def _midway_speed(system: System, mean_speed: Array) -> Array:
    """The midway speeds at which an ion crosses the cells of a rigid chain at these mean speeds."""
    drop = _drop(system)
    least = np.full(mean_speed.size, max(drop.max(), 0.0))
    return np.sqrt(
        bisect(lambda square: _mean_speed(square, drop) - mean_speed, least, least + mean_speed**2)
    )
