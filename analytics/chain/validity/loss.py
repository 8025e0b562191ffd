"""Where a model's loss per pass can be trusted, and the warning for where it cannot.

Each limit is on a physical quantity. The limits are set so that no result is more than 15% off
without a warning, in the survey against the integrator that ``docs/accuracy.md`` describes.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...hops import Moments, cannot_cross
from ...support.units.unit_system import quoted
from ...support.validation import Array, Indices
from ...support.warnings import ApproximationWarning, Caveat, Reason, table_warning, warn_all
from ..models.lattice import LatticeSum, hold_speed
from ..models.path import MeanField
from ..models.registry import USE_LATTICE, Model
from ..modes import mode_variance
from ..system import System, fourier_form
from .correlation import Correlation

#: An ion that takes this many periods of the slowest mode to cross a cell is close to locking to
#: it.
LOCKING_TIME = 0.7
#: The least height above the barrier for a steady loss, in standard deviations of one pass.
LEAST_MARGIN = 4.0
# The heights above the barrier at which the crossing time is tried, as shares of the energy at
# which a free ion takes the locking time.
_TRIALS = np.geomspace(1e-3, 1.01, 25)
# An ion that falls out of step with the slowest mode within this many cells cannot lock to it.
_LEAST_CELLS = 1 / 3
# Passes are separate events if the potentials midway between two masses stay below this share of
# max |Φ|. They are sampled from one midpoint to the next, in units of the spacing.
_MOST_OVERLAP = 0.01
_NEXT_CELL = np.linspace(0.5, 1.5, 21)
# Where ½ dVar/dE exceeds this share of R, the mean loss is a delicate difference of the two.
_MOST_RESPONSE = 0.5
# How far a model may be from the estimate of the loss along the lattice. This is less than 15%,
# because the estimate may itself be a few per cent off.
_MOST_DISAGREEMENT = 0.11
# In a long table, that estimate is interpolated between speeds that differ by this share.
_ESTIMATE_STEP = 0.02
# In a short one it is made at each speed, and at these multiples of it to see whether it jumps.
_NEIGHBOURS = np.array([0.995, 1, 1.005])
# The largest relative change of R while a resonance builds up, for the lattice model.
_MOST_LAG = 0.2
# The largest share of its energy that the ion is taken to wander through meanwhile. Over a larger
# one, even a loss that falls smoothly as E⁻² would change by `_MOST_LAG`.
_MOST_WANDERING = 0.06
# A band whose top is lower than this carries the recoil away slowly, and tolerates less coupling.
_BROAD_BAND = 4.5


def thermal_energy(system: System) -> float:
    """The energy of the slowest mode: k_BT, or more with zero-point motion."""
    return float(mode_variance(system.chain, np.ones(1))[0])


def coupling_of(system: System) -> float:
    """max|Φ|/Wλ²: how far the peak force moves a mass, in widths of the potential."""
    form = fourier_form(system)
    return form.strength / (system.chain.omega_fast * form.width**2)


def check_loss(system: System, model: Model, speed: Array, moments: Moments) -> None:
    """Give one warning, which says where the loss holds, where it does not and why."""
    if not (fourier_form(system).strength and speed.size):
        return
    if speed.ndim != 1:
        speed, moments = speed.ravel(), Moments(*map(np.ravel, moments))
    if np.count_nonzero(speed[1:] < speed[:-1]):
        order = speed.argsort()
        speed, moments = speed[order], moments.at(order)
    energy = np.square(speed)
    energy *= system.kinetic_energy(1)  # in place, since a long table is slowed by each copy
    if reasons := list(loss_reasons(system, model, energy, speed, moments)):
        warn_all([table_warning(f"the {model.name} model", energy, speed, reasons)])


def check_crossing(system: System, model: Model, speed: Array) -> NDArray[np.bool_]:
    """Which launch speeds carry the ion over the barrier. A warning tells of the others."""
    energy = system.kinetic_energy(speed)
    crossing: NDArray[np.bool_] = energy > model.barrier(system)
    if not crossing.all():
        warn_all([cannot_cross(model.barrier(system)).at("From", energy, speed, ~crossing)])
    return crossing


def loss_reasons(
    system: System, model: Model, energy: Array, speed: Array, moments: Moments
) -> Iterator[Reason]:
    """The reasons to distrust the loss at these ascending energies and speeds.

    An ion that is too slow for the model gets only that reason, since no other limit applies to it.
    """
    held, domain = model.hold_speed(system), model.domain
    least = model.barrier(system) + domain.least_height * fourier_form(system).strength
    least_speed = float(system.speed(least))
    # The last two bounds are themselves allowed, even if rounding has put a speed just below.
    bounds = model.capture_speed(system), held * (1 - 1e-12), least_speed * (1 - 1e-12)
    captured, barely, low = speed.searchsorted(bounds, "right").tolist()
    if captured:
        trapped = cannot_cross(model.barrier(system))
        effect = ". The moments there are held at their values just above it" if held else ""
        yield Reason(slice(captured), trapped.cause + effect, trapped.way_out)
    if barely > captured:
        yield Reason(
            slice(captured, barely),
            "the ion barely clears the barrier, and the moments are held at their values at "
            f"{quoted(system.kinetic_energy(held), 'energy')}",
            domain.remedy,
        )
    if low > max(captured, barely):
        yield Reason(
            slice(max(captured, barely), low),
            f"the potential changes the ion's speed too much for the {model.name} model, which "
            f"needs {quoted(least, 'energy')}",
            domain.own_remedy,
        )
    if (first := max(captured, barely, low)) < speed.size:
        rest = slice(first, None)
        for reason in _in_flight(system, model, energy[rest], speed[rest], moments.at(rest)):
            where = np.zeros(speed.size, bool)
            where[rest][reason.where] = True
            yield reason._replace(where=where)


def _in_flight(
    system: System, model: Model, energy: Array, speed: Array, moments: Moments
) -> Iterator[Reason]:
    """The reasons that apply to an ion which is fast enough for the model."""
    form, domain = fourier_form(system), model.domain
    field = MeanField(system, lattice=True, rough=True)
    if (near := _may_be_trapped(model.barrier(system), energy, moments)).any():
        yield Reason(near, "a pass or two may trap the ion, so no loss is steady", domain.remedy)
    for caveat in motion_warnings(system, model):
        # A pass that is over before the fastest mode has turned leaves the masses no time to move.
        sudden = speed > 8 * np.pi * form.width * system.chain.omega_fast
        if (moving := ~sudden | (energy <= 100 * (form.strength + thermal_energy(system)))).any():
            yield Reason(moving, caveat.cause, caveat.way_out)
    for caveat in overlap_warnings(system, model):
        yield Reason(slice(None), caveat.cause, caveat.way_out)
    if (locked := may_lock(system, energy, moments.recoil, moments.variance, field)).any():
        yield Reason(
            locked,
            "the ion takes about a period of the slowest mode to cross a cell, or longer. It can "
            "lock to that mode, which no model here describes",
            domain.remedy,
        )
    if not domain.constant_speed:  # at constant speed, the mean is the recoil
        delicate = np.abs(moments.mean - moments.recoil) > _MOST_RESPONSE * moments.recoil
        if delicate.any():
            yield Reason(
                delicate,
                "the noise changes quickly with the energy, as it does beside a resonance, so "
                "the mean loss there is uncertain",
                domain.remedy,
            )
    if domain.most_interference is not None:
        # An ion that is trapped or locked is beyond the estimate of correlation too.
        yield from _correlated(system, model, field, speed, moments, ~(near | locked))
    elif (lagging := _lag(system, speed, moments) > _MOST_LAG).any():
        yield Reason(
            lagging,
            "the ion runs through the edge of a resonance faster than that can build up, so the "
            "loss there is uncertain",
            domain.remedy,
        )


def _may_be_trapped(barrier: float, energy: Array, moments: Moments) -> NDArray[np.bool_]:
    """Where the loss in a pass or two could take the ion below the barrier."""
    needed = np.sqrt(moments.variance)
    needed += moments.recoil
    needed *= LEAST_MARGIN
    needed += barrier
    return energy < needed


def _correlated(
    system: System,
    model: Model,
    field: MeanField,
    speed: Array,
    moments: Moments,
    passing: NDArray[np.bool_],
) -> Iterator[Reason]:
    """Where, among the `passing` ions, the correlation of passes changes the loss too much."""
    if not passing.any():
        return
    rows, tried = _estimated_speeds(speed, passing)
    estimate = Correlation(system, field, tried, moments.recoil[rows], moments.variance[rows])
    change = estimate.loss_change(model.domain.constant_speed) / (moments.mean[rows] + 1e-300)
    ratio = np.interp(speed, tried, 1 + change)
    apart = (ratio < 1 / (1 + _MOST_DISAGREEMENT)) | (ratio > 1 / (1 - _MOST_DISAGREEMENT))
    # At the edge of a resonance the ratio jumps. The estimate may pass through 1 there while the
    # true ratio is far from it, so the whole of such a step is distrusted.
    for i in (np.abs(change[1:] - change[:-1]) > _MOST_DISAGREEMENT).nonzero()[0].tolist():
        at_edge = slice(speed.searchsorted(tried[i]), speed.searchsorted(tried[i + 1], "right"))
        apart[at_edge], ratio[at_edge] = True, 1 + max(change[i], change[i + 1], key=abs)
    apart &= passing
    if (ratios := ratio[apart]).size:
        yield Reason(
            apart,
            f"the loss along a trajectory is {span(ratios)} times that of the {model.name} model, "
            "which takes each pass to be independent of the last",
            USE_LATTICE,
        )


def _estimated_speeds(speed: Array, passing: NDArray[np.bool_]) -> tuple[Indices, Array]:
    """The ascending speeds at which to estimate the correlation, and first the row of each."""
    (rows,) = passing.nonzero()
    slowest, fastest = speed.item(rows[0]), speed.item(rows[-1])
    steps = max(math.ceil(math.log(fastest / slowest) / _ESTIMATE_STEP), 1)
    if rows.size > _NEIGHBOURS.size * steps:
        aims = slowest * (fastest / slowest) ** (np.arange(steps + 1) / steps)
        rows = rows[rows[:-1].searchsorted(speed.searchsorted(aims))]
        return rows, speed[rows]
    tried = np.multiply.outer(speed[rows], _NEIGHBOURS).ravel()
    order = tried.argsort()
    return rows[order // _NEIGHBOURS.size], tried[order]


def span(values: Array) -> str:
    """The range of some values in words, such as "about 1.3" or "0.5 to 1.3"."""
    low, high = quoted(values.min(), None, 2), quoted(values.max(), None, 2)
    return f"about {low}" if low == high else f"{low} to {high}"


def _lag(system: System, speed: Array, moments: Moments) -> Array:
    """The relative change of R over the energies that the ion visits while it stays in step.

    The lattice model takes a resonance to be fully built up at each energy. The ion has in fact
    come down from a higher energy by its loss, and the noise can also take it to a lower one.
    """
    energy = system.kinetic_energy(speed)
    cells = _cells_in_step(
        system, energy, moments.recoil, moments.variance, system.chain.omega_fast
    )
    lost = cells * moments.recoil
    wandered = np.minimum(lost + np.sqrt(cells * moments.variance), _MOST_WANDERING * energy)
    visited = np.concatenate([energy + np.minimum(lost, energy), energy - wandered])
    recoil = LatticeSum(system)(
        np.maximum(visited, system.kinetic_energy(hold_speed(system)))
    ).recoil.reshape(2, -1)
    change: Array = np.abs(recoil - moments.recoil).max(axis=0)
    return change / (moments.recoil + moments.recoil_error + 1e-300)


def motion_warnings(system: System, model: Model) -> Iterator[Caveat]:
    """Every model expands in the motion of the masses, which must be small beside the potential."""
    form, chain, domain = fourier_form(system), system.chain, model.domain
    width, remedy = quoted(form.width, "length"), domain.own_remedy
    coupling = coupling_of(system)
    if coupling > domain.most_coupling * min(chain.omega_fast / _BROAD_BAND, 1) ** 2:
        yield Caveat(
            ApproximationWarning,
            f"the ion pushes a mass by about {quoted(coupling * form.width, 'length')}, against "
            f"the potential's width of {width}. This coupling is too strong for the {model.name} "
            "model",
            remedy,
        )
    if chain.displacement_variance > domain.most_broadening * form.width**2:
        yield Caveat(
            ApproximationWarning,
            f"the masses vibrate by {quoted(chain.displacement_variance**0.5, 'length')}, "
            f"against the potential's width of {width}. This broadening parameter is too "
            f"large for the {model.name} "
            "model",
            remedy,
        )


def overlap_warnings(system: System, model: Model) -> Iterator[Caveat]:
    """A model of independent passes needs the ion to be free between the masses."""
    if model.domain.most_interference is not None and (overlap := overlap_warning(system)):
        yield Caveat(ApproximationWarning, overlap, USE_LATTICE)


def overlap_warning(system: System) -> str | None:
    """A clause on the overlap of neighbouring potentials, if it matters."""
    form, chain = fourier_form(system), system.chain
    beyond = chain.spacing * _NEXT_CELL
    midway = 2 * np.abs(form.broadened(beyond, chain.displacement_variance)[0]).max()
    if midway <= _MOST_OVERLAP * form.strength:
        return None
    return (
        f"neighbouring potentials overlap: midway they still reach {quoted(midway, 'energy')}, or "
        f"{midway / form.strength:.1%} of their peak, so passes are not separate events"
    )


def may_lock(
    system: System, energy: Array, recoil: Array, variance: Array, field: MeanField
) -> NDArray[np.bool_]:
    """Where the ion is slow enough to lock to the slowest mode, and steady enough to stay so."""
    free = field.inertia / 2 * (system.chain.spacing / LOCKING_TIME) ** 2
    # Above the top of the potential, an ion needs at most the energy that a free one does.
    trial = field.top + free * _TRIALS
    too_slow = np.interp(1 / LOCKING_TIME, 1 / field.crossing_time(trial), trial, left=0.0)
    slow: NDArray[np.bool_] = energy < too_slow
    if slow.any():
        cells = _cells_in_step(system, energy[slow], recoil[slow], variance[slow], 1)
        slow[slow] = cells > _LEAST_CELLS
    return slow


def _cells_in_step(
    system: System, energy: Array, recoil: Array, variance: Array, omega: float
) -> Array:
    """Roughly the cells after which noise or loss has put a free ion out of step with a mode."""
    speed = np.sqrt(8 * np.pi**2 / system.mass * energy)
    detuning = np.pi * omega * system.chain.spacing / (speed * energy)  # 2πω dτ_c/dE
    width = np.maximum(np.cbrt(detuning**2 * variance / 3), np.sqrt(detuning * recoil))
    return np.asarray(1 / np.maximum(width, 1e-30))
