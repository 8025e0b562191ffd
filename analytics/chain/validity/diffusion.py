"""Where the chain's diffusion can be trusted.

The limits aim at no error above 20% without a warning. They were set at low barriers, and
``docs/accuracy.md`` has how they fare at high ones.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...hops import Crossings, Table
from ...support.units.unit_system import quoted
from ...support.validation import Array
from ...support.warnings import ApproximationWarning, Caveat, warn_all
from ..models.registry import USE_LATTICE, Model
from ..system import System, fourier_form
from ..transition_state import transmission_factor
from . import loss as validity

#: The largest recoil in one pass, as a share of the barrier, for a result without a warning.
MOST_RECOIL = 0.2
_SIMULATE = "Check the result with simulate_diffusion()."
_MOST_LOCKED = 0.3  # the share of crossings that may be slow enough to lock to the slowest mode
# A walk in time refuses any step to below the bottom of the well. That distorts it if the recoil
# exceeds this share of the energy that the ion has in the well.
_MOST_TIMED_RECOIL = 0.5
# A Grote–Hynes factor above this means that the masses give way too much as the ion crosses.
_MOST_GIVE = 1.12
# If the thermal energy exceeds this many times the barrier, the ion flows rather than hops.
_HOTTEST = 2.0


def check_diffusion(system: System, model: Model, crossings: Crossings, time: Array) -> None:
    """Warn of every reason to distrust D."""
    warn_all(_warnings(system, model, crossings, time))


def check_timed_walk(system: System, model: Model, table: Table) -> None:
    """Warn of what would make any walk in time doubtful, whatever energies it visits."""
    if fourier_form(system).strength:
        warn_all(_timed_warnings(system, model, table))


def _timed_warnings(system: System, model: Model, table: Table) -> Iterator[Caveat]:
    yield from _system_warnings(system, model)
    recoil = float(table.recoil(np.array(table.floor)))
    room = system.migration_barrier + validity.thermal_energy(system)
    if not system.chain.at_rest and recoil > _MOST_TIMED_RECOIL * room:
        yield Caveat(
            ApproximationWarning,
            f"one slow pass costs the ion {quoted(recoil, 'energy')}, against a barrier of "
            f"{quoted(system.migration_barrier, 'energy')}. The walk cannot take it below the "
            "bottom of the well, so its flights may be far too long",
            _SIMULATE,
        )


def _system_warnings(system: System, model: Model) -> Iterator[Caveat]:
    if model.domain.most_interference is not None:
        yield Caveat(
            ApproximationWarning,
            f"the {model.name} model takes each pass to be independent of the last, which is "
            "rarely so for a thermal or drifting ion",
            USE_LATTICE,
        )
    for caveat in validity.motion_warnings(system, model):
        yield caveat if model.domain.most_interference else replace(caveat, way_out=_SIMULATE)


def _warnings(system: System, model: Model, crossings: Crossings, time: Array) -> Iterator[Caveat]:
    yield from _system_warnings(system, model)
    barrier = quoted(system.migration_barrier, "energy")
    if crossings.temperature > _HOTTEST * system.migration_barrier:
        yield Caveat(
            ApproximationWarning,
            f"the barrier of {barrier} is below half the thermal energy, so the ion flows more "
            "than it hops, and D may be too large",
            _SIMULATE,
        )
    recoil = float(crossings.share @ crossings.recoil)
    if recoil > MOST_RECOIL * system.migration_barrier or transmission_factor(system) > _MOST_GIVE:
        yield Caveat(
            ApproximationWarning,
            f"the ion drags the masses along: one pass costs it {quoted(recoil, 'energy')}, "
            f"against a barrier of {barrier}. D may be off by half",
            _SIMULATE,
        )
    # An ion that falls through attractive wells was not seen to lock.
    locked = crossings.share @ (time > validity.LOCKING_TIME)
    if system.landscape.top and locked > _MOST_LOCKED:
        yield Caveat(
            ApproximationWarning,
            f"about {locked:.0%} of the hops take a period of the slowest mode or nearly so. The "
            "ion can lock to that mode, and D may be off by a third or more",
            _SIMULATE,
        )
