"""Where a model's loss per pass can be trusted, and the warnings for where it cannot.

Each limit is on a physical quantity. They are set so that, in the survey against the integrator
that ``docs/accuracy.md`` describes, no result is more than 15% off without a warning.
"""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...hops import Moments
from ...support.units.unit_system import quoted
from ...support.validation import Array
from ...support.warnings import Reason, row_warning, table_warning, warn
from ..models.lattice import LatticeSum, hold_speed
from ..models.path import MeanField
from ..models.registry import USE_LATTICE, Model
from ..modes import mode_variance
from ..system import System, fourier_form
from .correlation import Estimate

Entry = TypeVar("Entry", bound=np.generic)

#: From this crossing time up, in slow periods, an ion is close to locking to the slowest mode.
LOCKING_TIME = 0.7
_TRIALS = np.geomspace(1e-3, 1.01, 25)  # of the energy at which a free ion takes that time
_LEAST_CELLS = 1 / 3  # an ion that is out of step sooner than this cannot lock
LEAST_MARGIN = 4.0  #: of the height above the barrier, in standard deviations of one pass
_MOST_OVERLAP = 0.01  # of the potentials midway, over max |Φ|, for passes to be separate events
_MOST_RESPONSE = 0.5  # of ½ dVar/dE over R, before the mean is a delicate difference of the two
# From the estimate of the loss along the lattice, which may itself be a few per cent off.
_MOST_DISAGREEMENT = 0.11
_MOST_ESTIMATED = 24  # speeds of one call at which the correlation of passes is estimated
_MOST_LAG = 0.2  # of the change in the recoil, while a resonance builds up
_MOST_WANDERING = 0.06  # of the energy; over more, even a loss that falls as E⁻² changes that much
_BROAD_BAND = 4.5  # a band with a lower top carries the recoil away slowly, and bears less coupling


def thermal_energy(system: System) -> float:
    """The energy of the slowest mode: k_BT, or more with zero-point motion."""
    return float(mode_variance(system.chain, np.ones(1))[0])


def coupling_of(system: System) -> float:
    """max|Φ|/Wλ²: how far the peak force moves a mass, in widths of the potential."""
    form = fourier_form(system)
    return form.strength / (system.chain.omega_fast * form.width**2)


def check_loss(system: System, model: Model, speed: Array, moments: Moments) -> None:
    """Give one warning, which says where the loss holds, where it does not and why."""
    if not fourier_form(system).strength:
        return
    if speed.ndim != 1:
        speed, moments = speed.ravel(), Moments(*map(np.ravel, moments))
    energy = np.square(speed)
    energy *= system.kinetic_energy(1)
    warn(
        table_warning(
            f"the {model.name} model", energy, speed, _all_reasons(system, model, speed, moments)
        )
    )


def _all_reasons(system: System, model: Model, speed: Array, moments: Moments) -> Iterator[Reason]:
    held = model.hold_speed(system)
    note = " The moments there are held at their values just above it." if held else ""
    free = speed > model.capture_speed(system)
    if not free.all():
        yield Reason(~free, _cannot_cross(system, model, note))
    if held and (barely := free & (speed < held)).any():
        yield Reason(
            barely,
            "the ion barely clears the barrier, and the moments are held at their values at "
            f"{quoted(system.kinetic_energy(held), 'energy')}. {model.domain.remedy}",
        )
        free &= ~barely
    if free.any():
        first = int(free.argmax())
        kept = slice(first, None) if free[first:].all() else free  # a slice copies nothing
        for some, text in loss_reasons(system, model, speed[kept], moments.at(kept)):
            where = np.zeros(speed.size, bool)
            where[kept] = some
            yield Reason(where, text)


def check_crossing(system: System, model: Model, speed: Array) -> NDArray[np.bool_]:
    """Which launch speeds carry the ion over the barrier. A warning tells of the others."""
    energy = system.kinetic_energy(speed)
    crossing: NDArray[np.bool_] = energy > model.barrier(system)
    if not crossing.all():
        warn(row_warning("From", energy, speed, ~crossing, _cannot_cross(system, model)))
    return crossing


def _cannot_cross(system: System, model: Model, note: str = "") -> str:
    barrier = quoted(model.barrier(system), "energy")
    return (
        f"the ion cannot cross the barrier of {barrier}.{note} For thermal ions, use diffusion()."
    )


def loss_reasons(system: System, model: Model, speed: Array, moments: Moments) -> Iterator[Reason]:
    """The reasons to distrust the loss at these speeds, which are all above the barrier."""
    form, domain = fourier_form(system), model.domain
    field, barrier = MeanField(system, lattice=True, rough=True), model.barrier(system)
    # A long table spends its time on temporary arrays, so a few steps below work in place.
    energy = np.square(speed)
    energy *= field.inertia / 2

    if (low := energy < (least := barrier + domain.least_height * form.strength)).any():
        needed = quoted(least, "energy")
        yield Reason(
            low,
            f"the potential changes the ion's speed too much for the {model.name} model, which "
            f"needs {needed}. {domain.own_remedy}",
        )
    trapping = np.sqrt(moments.variance)
    trapping += moments.recoil
    trapping *= LEAST_MARGIN
    trapping += barrier
    if (near := energy < trapping).any():
        yield Reason(near, f"a pass or two may trap the ion, so no loss is steady. {domain.remedy}")
    for text in motion_warnings(system, model):
        # A pass that is over before the fastest mode has turned leaves the masses no time to move.
        sudden = speed > 8 * np.pi * form.width * system.chain.omega_fast
        if (moving := ~sudden | (energy <= 100 * (form.strength + thermal_energy(system)))).any():
            yield Reason(moving, text)
    for text in overlap_warnings(system, model):
        yield Reason(np.ones(speed.size, bool), text)
    if (locked := may_lock(system, energy, moments.recoil, moments.variance, field)).any():
        yield Reason(
            locked,
            "the ion takes about a period of the slowest mode to cross a cell, or longer. It can "
            f"lock to that mode, which no model here describes. {domain.remedy}",
        )
    # At constant speed, the mean is the recoil.
    if (
        not domain.constant_speed
        and (
            delicate := np.abs(moments.mean - moments.recoil) > _MOST_RESPONSE * moments.recoil
        ).any()
    ):
        yield Reason(
            delicate,
            "the noise changes quickly with the energy, as it does beside a resonance, so the mean "
            f"loss there is uncertain. {domain.remedy}",
        )
    if domain.most_interference is None:
        if (lagging := _lag(system, speed, moments) > _MOST_LAG).any():
            yield Reason(
                lagging,
                "the ion runs through the edge of a resonance faster than that can build up, so "
                f"the loss there is uncertain. {domain.remedy}",
            )
    elif (passing := ~(low | near | locked)).any():  # slower ions are beyond the estimate too
        rows = np.flatnonzero(passing)
        if (speed[1:] < speed[:-1]).any():
            rows = rows[np.argsort(speed[rows])]
        rows = spread(rows, _MOST_ESTIMATED)
        estimate = Estimate(system, field, speed[rows], moments.at(rows))
        ratio = np.interp(speed, speed[rows], estimate.loss_ratio(domain.constant_speed))
        apart = (ratio < 1 / (1 + _MOST_DISAGREEMENT)) | (ratio > 1 / (1 - _MOST_DISAGREEMENT))
        if (apart := apart & passing).any():
            yield Reason(
                apart,
                f"the loss along a trajectory is {span(ratio[apart])} times that of the "
                f"{model.name} model, which takes each pass to be independent of the last. "
                f"{USE_LATTICE}",
            )


def span(values: Array) -> str:
    """Such as "about 1.3", or "0.5 to 1.3"."""
    low, high = (f"{float(f'{value:.2g}'):g}" for value in (values.min(), values.max()))
    return f"about {low}" if low == high else f"{low} to {high}"


def _lag(system: System, speed: Array, moments: Moments) -> Array:
    """The relative change of R over the energies that the ion visits while it stays in step.

    It has come down from above by its loss, and the noise can also take it across an edge below.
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


def spread(values: NDArray[Entry], count: int) -> NDArray[Entry]:
    """At most `count` of the values, evenly spaced from the first to the last."""
    if values.size <= count:
        return values
    places: NDArray[np.intp] = np.arange(count) * (values.size - 1) // (count - 1)
    return values[places]


def motion_warnings(system: System, model: Model) -> Iterator[str]:
    """Every model expands in the motion of the masses, which must be small beside the potential."""
    form, chain, domain = fourier_form(system), system.chain, model.domain
    width, remedy = quoted(form.width, "length"), domain.own_remedy
    coupling = coupling_of(system)
    if coupling > domain.most_coupling * min(chain.omega_fast / _BROAD_BAND, 1) ** 2:
        yield (
            f"The ion pushes a mass by about {quoted(coupling * form.width, 'length')}, against "
            f"the potential's width of {width}. That coupling is too strong for the {model.name} "
            f"model. {remedy}"
        )
    if chain.displacement_variance > domain.most_broadening * form.width**2:
        yield (
            f"The masses vibrate by {quoted(chain.displacement_variance**0.5, 'length')}, against "
            f"the potential's width of {width}. That is too much for the {model.name} model. "
            f"{remedy}"
        )


def overlap_warnings(system: System, model: Model) -> Iterator[str]:
    """A model of independent passes needs the ion to be free between the masses."""
    if model.domain.most_interference is not None and (overlap := overlap_warning(system)):
        yield f"{overlap} {USE_LATTICE}"


def overlap_warning(system: System) -> str | None:
    """A sentence on the overlap of neighbouring potentials, if it matters."""
    form, chain = fourier_form(system), system.chain
    beyond = chain.spacing * np.linspace(0.5, 1.5, 21)
    midway = 2 * np.abs(form.broadened(beyond, chain.displacement_variance)[0]).max()
    if midway <= _MOST_OVERLAP * form.strength:
        return None
    return (
        f"Neighbouring potentials overlap: midway they still reach {quoted(midway, 'energy')}, or "
        f"{midway / form.strength:.1%} of their peak, so passes are not separate events."
    )


def may_lock(
    system: System, energy: Array, recoil: Array, variance: Array, field: MeanField
) -> NDArray[np.bool_]:
    """Where the ion is slow enough to lock to the slowest mode, and steady enough to stay so."""
    free = field.inertia / 2 * (system.chain.spacing / LOCKING_TIME) ** 2
    # Above the top of the potential, an ion needs at most the energy that a free one does.
    trial = field.potential.max() + free * _TRIALS
    slow = energy < np.interp(1 / LOCKING_TIME, 1 / field.crossing_time(trial), trial, left=0.0)
    slow[slow] = (
        _cells_in_step(system, energy[slow], recoil[slow], variance[slow], 1) > _LEAST_CELLS
    )
    return np.asarray(slow)


def _cells_in_step(
    system: System, energy: Array, recoil: Array, variance: Array, omega: float
) -> Array:
    """Roughly the cells after which noise or loss has put a free ion out of step with a mode."""
    speed = np.sqrt(8 * np.pi**2 / system.mass * energy)
    detuning = np.pi * omega * system.chain.spacing / (speed * energy)  # 2πω dτ_c/dE
    width = np.maximum(np.cbrt(detuning**2 * variance / 3), np.sqrt(detuning * recoil))
    return np.asarray(1 / np.maximum(width, 1e-30))
