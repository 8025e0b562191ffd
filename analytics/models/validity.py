"""Where a model's loss per pass can be trusted, and the warnings for where it cannot.

Each limit is on a physical quantity. They are set so that, in the survey against the integrator
that ``docs/accuracy.md`` describes, no result is more than 15% off without a warning.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..chain import mode_variance
from ..checks import Array, warn
from ..moments import Moments
from ..system import System, fourier_form
from ..units.unit_system import quoted
from .interference import lattice_factor
from .lattice import LatticeSum, hold_speed, lattice_moments
from .path import MeanField

if TYPE_CHECKING:
    from .registry import Model

SIMULATE = "Check the result with simulate_trajectories()."
USE_LATTICE = 'Use model="lattice".'
_USE_TRUE_PATH = 'Use model="lattice", or model="refined" for one isolated pass.'

#: From this crossing time up, in slow periods, an ion is close to locking to the slowest mode.
LOCKING_TIME = 0.7
_LEAST_CELLS = 1 / 3  # an ion that is out of step sooner than this cannot lock
LEAST_MARGIN = 4.0  #: of the height above the barrier, in standard deviations of one pass
_MOST_OVERLAP = 0.01  # of the potentials midway, over max |Φ|, for passes to be separate events
_MOST_RESPONSE = 0.5  # of ½ dVar/dE over R, before the mean is a delicate difference of the two
# From the lattice model's loss, which may itself be a few per cent off.
_MOST_DISAGREEMENT = 0.11
# Speeds of one call at which the correlation of passes is estimated, and at which it is computed.
_MOST_ESTIMATED, _MOST_COMPARED = 48, 12
_MOST_LAG = 0.2  # of the change in the recoil, while a resonance builds up
_MOST_WANDERING = 0.06  # of the energy; over more, even a loss that falls as E⁻² changes that much
_BROAD_BAND = 4.5  # a band with a lower top carries the recoil away slowly, and bears less coupling


@dataclass(frozen=True)
class Domain:
    """The limits that differ between the models."""

    #: Of max|Φ|/Wλ², which is how far the peak force moves a mass, against the potential's width.
    most_coupling: float
    most_broadening: float  #: of C₀(0)/λ², the same for the thermal motion
    least_height: float  #: of the energy above the barrier, over max |Φ|
    least_launch_height: float  #: the same at the launch of a range
    least_launch_heat: float  #: of the launch's energy above the barrier, over the thermal energy
    #: The change of a range by the correlation of passes that a model without it can bear.
    most_interference: float | None = None
    constant_speed: bool = False  #: whether the model holds the speed constant during a pass

    @property
    def remedy(self) -> str:
        """What to do where not even the lattice model holds."""
        if self.most_interference is None:
            return SIMULATE
        return 'Use model="lattice", and check it with simulate_trajectories().'

    @property
    def own_remedy(self) -> str:
        """What to do where this model's own approximations fail."""
        if self.most_interference is None:
            return SIMULATE
        return _USE_TRUE_PATH if self.constant_speed else USE_LATTICE


def thermal_energy(system: System) -> float:
    """The energy of the slowest mode: k_BT, or more with zero-point motion."""
    return float(mode_variance(system.chain, np.ones(1))[0])


def coupling_of(system: System) -> float:
    """max|Φ|/Wλ²: how far the peak force moves a mass, in widths of the potential."""
    form = fourier_form(system)
    return form.strength / (system.chain.omega_fast * form.width**2)


def check_loss(system: System, model: Model, speed: Array, moments: Moments) -> None:
    """Warn of ions that cannot cross, and of the first other reason to doubt the loss."""
    if not fourier_form(system).strength:
        return
    if speed.ndim != 1:
        speed, moments = speed.ravel(), Moments(*map(np.ravel, moments))
    held = model.hold_speed(system)
    note = " The moments there are held at their values just above it." if held else ""
    crossing = check_crossing(system, model, speed, note)
    if held and np.any(speed[crossing] < held):
        warn(
            f"Below the energy {quoted(system.kinetic_energy(held), 'energy')} the ion barely "
            "clears the barrier, and the moments are held at their values there. "
            f"{model.domain.remedy}"
        )
    elif crossing.any():
        first = int(crossing.argmax())
        kept = slice(first, None) if crossing[first:].all() else crossing  # a slice copies nothing
        if doubt := loss_doubt(system, model, speed[kept], moments.at(kept)):
            warn(doubt)


def check_crossing(system: System, model: Model, speed: Array, note: str) -> NDArray[np.bool_]:
    """Which speeds carry the ion over the barrier. A warning, with `note`, tells of the others."""
    energy, barrier = system.kinetic_energy(speed), model.barrier(system)
    crossing: NDArray[np.bool_] = energy > barrier
    if not crossing.all():
        warn(
            f"An ion with the energy {quoted(energy[~crossing].max(), 'energy')} cannot cross the "
            f"barrier of {quoted(barrier, 'energy')}.{note} For thermal ions, use diffusion()."
        )
    return crossing


def loss_doubt(system: System, model: Model, speed: Array, moments: Moments) -> str | None:
    """The first reason to doubt the loss at these speeds, all of them above the barrier."""
    return next(_loss_doubts(system, model, speed, moments), None)


def _loss_doubts(system: System, model: Model, speed: Array, moments: Moments) -> Iterator[str]:
    form, domain, heat = fourier_form(system), model.domain, thermal_energy(system)
    energy = system.kinetic_energy(speed)
    height = energy - model.barrier(system)

    def at(where: NDArray[np.bool_]) -> str:
        i = (speed * where).argmax()  # the fastest of them
        return f"At the energy {quoted(energy[i], 'energy')} (speed {quoted(speed[i], 'speed')})"

    if (low := height < domain.least_height * form.strength).any():
        yield (
            f"{at(low)} the potential changes the ion's speed too much for the {model.name} model, "
            "which needs "
            f"{quoted(model.barrier(system) + domain.least_height * form.strength, 'energy')}. "
            f"{domain.own_remedy}"
        )
    if (near := height < LEAST_MARGIN * (np.sqrt(moments.variance) + moments.recoil)).any():
        yield f"{at(near)} a pass or two may trap the ion, so no loss is steady. {domain.remedy}"
    # A pass that is over before the fastest mode has turned leaves the masses no time to move.
    sudden = speed > 8 * np.pi * form.width * system.chain.omega_fast
    if not np.all(sudden & (energy > 100 * (form.strength + heat))):
        yield from motion_doubts(system, model)
    yield from overlap_doubts(system, model)
    if (locked := may_lock(system, energy, moments.recoil, moments.variance)).any():
        yield (
            f"{at(locked)} the ion takes about a period of the slowest mode to cross a cell, or "
            f"longer. It can lock to that mode, which no model here describes. {domain.remedy}"
        )
    if (delicate := np.abs(moments.mean - moments.recoil) > _MOST_RESPONSE * moments.recoil).any():
        yield (
            f"{at(delicate)} the noise changes quickly with the energy, as it does beside a "
            f"resonance, so the mean loss there is uncertain. {domain.remedy}"
        )
    if domain.most_interference is None:
        if (lagging := _lag(system, speed, moments) > _MOST_LAG).any():
            yield (
                f"{at(lagging)} the ion runs through the edge of a resonance faster than that can "
                f"build up, so the loss there is uncertain. {domain.remedy}"
            )
    else:
        chosen, ratio = _correlation(system, speed, moments)
        excess = np.abs(ratio - 1) - _MOST_DISAGREEMENT * np.abs(ratio)
        if excess[worst := np.argmax(excess)] > 0:
            yield (
                f"{at(speed == speed[chosen[worst]])} the loss along a trajectory is about "
                f"{ratio[worst]:.2g} times that of the {model.name} model, which takes each pass "
                f"to be independent of the last. {USE_LATTICE}"
            )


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


def _correlation(system: System, speed: Array, moments: Moments) -> tuple[NDArray[np.intp], Array]:
    """Some of the speeds, and at each the true loss per pass over the mean in `moments`.

    The quick estimate settles most cases. Only where it finds little is the lattice model asked.
    """
    order = np.argsort(speed)

    def spread(count: int) -> NDArray[np.intp]:
        return order[np.unique(np.linspace(0, speed.size - 1, count).round().astype(np.intp))]

    chosen = spread(_MOST_ESTIMATED)
    ratio = lattice_factor(system, speed[chosen], moments.at(chosen))
    if np.abs(ratio - 1).max() > 2 * _MOST_DISAGREEMENT:
        return chosen, ratio
    chosen = spread(_MOST_COMPARED)
    return chosen, (lattice_moments(system, speed[chosen]).mean + 1e-300) / (
        moments.mean[chosen] + 1e-300
    )


def motion_doubts(system: System, model: Model) -> Iterator[str]:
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


def overlap_doubts(system: System, model: Model) -> Iterator[str]:
    """A model of independent passes needs the ion to be free between the masses."""
    if model.domain.most_interference is not None and (overlap := overlap_doubt(system)):
        yield f"{overlap} {USE_LATTICE}"


def overlap_doubt(system: System) -> str | None:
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


def may_lock(system: System, energy: Array, recoil: Array, variance: Array) -> NDArray[np.bool_]:
    """Where the ion is slow enough to lock to the slowest mode, and steady enough to stay so."""
    field = MeanField(system, lattice=True)
    free = float(system.kinetic_energy(system.chain.spacing / LOCKING_TIME))
    # Above the top of the potential, an ion needs at most the energy that a free one does.
    trial = field.potential.max() + free * np.geomspace(1e-3, 1.01, 25)
    slow = energy < np.interp(1 / LOCKING_TIME, 1 / field.crossing_time(trial), trial, left=0.0)
    locked: NDArray[np.bool_] = slow & (
        _cells_in_step(system, energy, recoil, variance, 1) > _LEAST_CELLS
    )
    return locked


def _cells_in_step(
    system: System, energy: Array, recoil: Array, variance: Array, omega: float
) -> Array:
    """Roughly the cells after which noise or loss has put a free ion out of step with a mode."""
    detuning = np.pi * omega * system.chain.spacing / (system.speed(energy) * energy)  # 2πω dτ_c/dE
    width = np.maximum(np.cbrt(detuning**2 * variance / 3), np.sqrt(detuning * recoil))
    return np.asarray(1 / np.maximum(width, 1e-30))
