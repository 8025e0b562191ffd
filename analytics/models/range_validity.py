"""Where a model's range can be trusted. The ion passes through every energy below its launch."""

from collections.abc import Iterator

import numpy as np

from ..checks import Array, warn
from ..hops import Table
from ..moments import Moments
from ..system import System, fourier_form
from ..units.unit_system import quoted
from . import validity
from .interference import lattice_factor
from .registry import Model

_FEWEST_PASSES = 7.0  # below this, one pass more or less is an error of 15%
# The share of the passes that may be slow enough to lock to the slowest mode. An ion that creeps
# over a hump stays locked for longer than one that falls through a well.
_MOST_LOCKED_REPULSIVE, _MOST_LOCKED_ATTRACTIVE = 0.12, 0.25
_SAMPLES_PER_OCTAVE, _MOST_SAMPLES = 6, 96  # energies at which the correlation is estimated


def check_launch(system: System, model: Model, table: Table, speed: Array) -> None:
    """Warn of ions that cannot cross, and of the first other reason to doubt the range."""
    speed = np.ravel(speed)
    if not fourier_form(system).strength:
        return
    crossing = validity.check_crossing(system, model, speed, "")
    if crossing.any() and (
        doubt := range_doubt(system, model, table, system.kinetic_energy(speed[crossing]))
    ):
        warn(doubt)


def range_doubt(system: System, model: Model, table: Table, launch: Array) -> str | None:
    """The first reason to doubt the ranges from these energies, all of them above the barrier."""
    return next(_range_doubts(system, model, table, launch), None)


def _range_doubts(system: System, model: Model, table: Table, launch: Array) -> Iterator[str]:
    domain = model.domain
    barrier, lowest = model.barrier(system), float(launch.min())
    start = f"From the energy {quoted(lowest, 'energy')}"

    yield from validity.motion_doubts(system, model)
    yield from validity.overlap_doubts(system, model)
    needed = barrier + max(
        domain.least_launch_height * fourier_form(system).strength,
        domain.least_launch_heat * validity.thermal_energy(system),
        validity.LEAST_MARGIN * float(np.sqrt(table.variance(np.array(lowest)))),
    )
    if lowest < needed:
        yield (
            f"{start} much of the ion's way lies near capture, where the {model.name} model is "
            f"stretched. It needs a launch above about {quoted(needed, 'energy')}. "
            f"{validity.USE_LATTICE if domain.most_interference else validity.SIMULATE}"
        )

    edges = table.nodes(lowest)
    passes = _passes(table, edges, lowest)
    if passes.sum() < _FEWEST_PASSES:
        yield f"{start} the ion stops within a few passes, too few for a model. {domain.remedy}"
    slow = validity.may_lock(system, edges[1:], table.recoil(edges[1:]), table.variance(edges[1:]))
    most = _MOST_LOCKED_REPULSIVE if system.landscape.top else _MOST_LOCKED_ATTRACTIVE
    if (share := passes[slow].sum() / passes.sum()) > most:
        yield (
            f"{start} about {share:.0%} of the passes take a period of the slowest mode or nearly "
            "so. The ion can then lock to that mode and go much further than any model here "
            f"predicts. {domain.remedy}"
        )

    if domain.most_interference is not None:
        stretch = _stretch(system, model, table, launch)
        worst = np.argmax(np.abs(np.log(stretch)))
        if abs(1 / stretch[worst] - 1) > domain.most_interference:
            yield (
                f"Successive passes are correlated, so the range from the energy "
                f"{quoted(launch[worst], 'energy')} is about {stretch[worst]:.2g} times that of "
                f"independent passes. {validity.USE_LATTICE}"
            )


def _passes(table: Table, edges: Array, launch: Array | float) -> Array:
    """Roughly the passes made between each pair of energies, by recoil and by noise."""
    middle = (edges[1:] + edges[:-1]) / 2
    rate = table.recoil(middle) + table.variance(middle) / (launch - table.floor)
    passes: Array = np.diff(edges) / np.maximum(rate, 1e-16 * middle)
    return passes


def _stretch(system: System, model: Model, table: Table, launch: Array) -> Array:
    """Roughly the factor by which the correlation of passes lengthens each range."""
    barrier = model.barrier(system)
    low, high = (launch.min() - barrier) / 16, launch.max() - barrier
    count = min(int(_SAMPLES_PER_OCTAVE * np.log2(high / low)) + 1, _MOST_SAMPLES)
    edges = barrier + np.geomspace(low, high, count)
    middle = (edges[1:] + edges[:-1]) / 2
    known = Moments.zeros(middle.size)._replace(
        recoil=table.recoil(middle), variance=table.variance(middle)
    )
    factor = lattice_factor(system, system.speed(middle), known)
    passes = _passes(table, edges, np.maximum(middle, launch.min()))
    correlated, independent = (
        np.interp(launch, edges[1:], np.cumsum(n))
        for n in (passes / np.maximum(factor, 1e-6), passes)
    )
    return correlated / independent
