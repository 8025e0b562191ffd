"""Where the stationary walk can be trusted.

The limits are set so that, in the survey against the integrator that ``docs/accuracy.md``
describes, no diffusion constant is more than 20% off without a warning.
"""

from collections.abc import Iterator

import numpy as np

from ...analytics.checks import warn
from ...analytics.models import validity
from ...analytics.system import fourier_form
from ...analytics.units.unit_system import quoted
from ..solver.table import MomentTable
from .balance import MOST_RECOIL
from .flux import transmission_factor
from .stationary import StationaryWalk

_SIMULATE = "Check the result with simulate_diffusion()."
_MOST_LOCKED = 0.3  # the share of crossings that may be slow enough to lock to the slowest mode
# The recoil at which a walk in time refuses many steps, as a share of the energy in the well.
_MOST_TIMED_RECOIL = 0.5
_MOST_GIVE = 1.12  # of Grote and Hynes's factor
_HOTTEST = 2.0  # the thermal energy over the barrier, beyond which there are no wells to speak of


def check_diffusion(walk: StationaryWalk) -> None:
    """Warn of the first reason to doubt D."""
    if doubt := next(_doubts(walk), None):
        warn(doubt)


def check_timed_walk(table: MomentTable) -> None:
    """Warn of what would make any walk in time doubtful, whatever energies it visits."""
    if fourier_form(table.system).strength and (doubt := next(_timed_doubts(table), None)):
        warn(doubt)


def _timed_doubts(table: MomentTable) -> Iterator[str]:
    yield from _system_doubts(table)
    system, recoil = table.system, float(table.recoil(np.array(table.floor)))
    room = system.migration_barrier + validity.thermal_energy(system)
    if not table.deterministic and recoil > _MOST_TIMED_RECOIL * room:
        yield (
            f"One slow pass costs the ion {quoted(recoil, 'energy')}, against a barrier of "
            f"{quoted(system.migration_barrier, 'energy')}. The walk cannot take it below the "
            f"bottom of the well, so its flights may be far too long. {_SIMULATE}"
        )


def _system_doubts(table: MomentTable) -> Iterator[str]:
    if table.model.domain.most_interference is not None:
        yield (
            f"The {table.model.name} model takes each pass to be independent of the last, which is "
            f"rarely so for a thermal or drifting ion. {validity.USE_LATTICE}"
        )
    for doubt in validity.motion_doubts(table.system, table.model):
        yield doubt.replace(validity.SIMULATE, _SIMULATE)


def _doubts(walk: StationaryWalk) -> Iterator[str]:
    table, system = walk.step.table, walk.step.table.system
    yield from _system_doubts(table)
    barrier = quoted(system.migration_barrier, "energy")
    if walk.step.barrier_temperature > _HOTTEST * system.migration_barrier:
        yield (
            f"The barrier of {barrier} is below half the thermal energy, so the ion flows more "
            f"than it hops, and D may be too large. {_SIMULATE}"
        )
    recoil = walk.mean_over_crossings(table.recoil(walk.energy))
    if recoil > MOST_RECOIL * system.migration_barrier or transmission_factor(system) > _MOST_GIVE:
        yield (
            f"The ion drags the masses along: one pass costs it {quoted(recoil, 'energy')}, "
            f"against a barrier of {barrier}. D may be off by half. {_SIMULATE}"
        )
    # An ion that falls through attractive wells was not seen to lock.
    locked = walk.mean_over_crossings(np.asarray(walk.crossing_time > validity.LOCKING_TIME))
    if system.landscape.top and locked > _MOST_LOCKED:
        yield (
            f"About {locked:.0%} of the hops take a period of the slowest mode or nearly so. The "
            f"ion can lock to that mode, and D may be off by a third or more. {_SIMULATE}"
        )
