"""Where a model's range can be trusted.

The ion passes through every energy below its launch, and always ends near capture, where no model
is good. What matters is therefore the share of its passes for which the model is stretched.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...hops import Table
from ...support.units.unit_system import quoted
from ...support.validation import Array
from ...support.warnings import ApproximationWarning, Caveat, warn_of_rows
from ..models.path import MeanField
from ..models.registry import SIMULATE, USE_LATTICE, Model
from ..system import System, fourier_form
from . import loss as validity
from .correlation import Correlation

_FEWEST_PASSES = 7.0  # below this, one pass more or less is an error of 15%
# The share of the passes that may be slow enough to lock to the slowest mode. An ion that creeps
# over a hump stays locked for longer than one that falls through a well.
_MOST_LOCKED_REPULSIVE, _MOST_LOCKED_ATTRACTIVE = 0.12, 0.25
# The correlation of passes is estimated at this many energies for each factor of two in the height
# above the barrier, and at no more than this many in all.
_SAMPLES_PER_OCTAVE, _MOST_SAMPLES = 6, 96


def check_launch(system: System, model: Model, table: Table, speed: Array) -> None:
    """Warn of ions that cannot cross, and of every other reason to distrust the range."""
    speed = np.ravel(speed)
    if fourier_form(system).strength:
        speed = speed[validity.check_crossing(system, model, speed)]
        if speed.size:
            warnings = range_warnings(system, model, table, speed)
            warn_of_rows(warnings, "From", system.kinetic_energy(speed), speed)


def range_warnings(system: System, model: Model, table: Table, speed: Array) -> Iterator[Caveat]:
    """The reasons to distrust the ranges from these speeds, all of them above the barrier."""
    domain, launch = model.domain, system.kinetic_energy(speed)

    def start(where: NDArray[np.bool_], cause: str, way_out: str) -> Caveat:
        return Caveat(ApproximationWarning, cause, way_out).at("From", launch, speed, where)

    yield from validity.motion_warnings(system, model)
    yield from validity.overlap_warnings(system, model)
    least = max(
        domain.least_launch_height * fourier_form(system).strength,
        domain.least_launch_heat * validity.thermal_energy(system),
    )
    margin = validity.LEAST_MARGIN * np.sqrt(table.variance(launch))
    needed = model.barrier(system) + np.maximum(least, margin)
    if (low := launch < needed).any():
        yield start(
            low,
            f"much of the ion's way lies near capture, where the {model.name} model is stretched. "
            f"It needs a launch above about {quoted(needed[low].max(), 'energy')}",
            USE_LATTICE if domain.most_interference else SIMULATE,
        )

    field = MeanField(system, lattice=True, rough=True)
    count, share = _counts(system, field, table, launch)
    if (few := count < _FEWEST_PASSES).any():
        yield start(few, "the ion stops within a few passes, too few for a model", domain.remedy)
    most = _MOST_LOCKED_REPULSIVE if system.landscape.top else _MOST_LOCKED_ATTRACTIVE
    if (locked := share > most).any():
        yield start(
            locked,
            f"{validity.span(100 * share[locked])}% of the passes take a period of the slowest "
            "mode or nearly so. The ion can then lock to that mode and go much further than any "
            "model here predicts",
            domain.remedy,
        )

    if domain.most_interference is not None:
        stretch = _stretch(system, field, model, table, launch)
        if (apart := np.abs(1 / stretch - 1) > domain.most_interference).any():
            yield start(
                apart,
                "successive passes are correlated, so the range is "
                f"{validity.span(stretch[apart])} times that of independent passes",
                USE_LATTICE,
            )


def _counts(system: System, field: MeanField, table: Table, launch: Array) -> tuple[Array, Array]:
    """Roughly the number of passes from each launch, and the share of them that may lock."""
    tried = np.unique(launch)
    if tried.size > _MOST_SAMPLES:
        tried = tried[np.arange(_MOST_SAMPLES) * (tried.size - 1) // (_MOST_SAMPLES - 1)]
    edges = np.union1d(table.nodes(tried[-1]), tried)
    slow = validity.may_lock(
        system,
        edges[1:],
        table.recoil(edges[1:]),
        table.variance(edges[1:]),
        field,
    )
    passes = _passes(table, edges, tried[:, None]) * (edges[1:] <= tried[:, None])
    count, locked = (np.interp(launch, tried, n) for n in (passes.sum(axis=1), passes @ slow))
    return count, locked / count


def _passes(table: Table, edges: Array, launch: Array | float) -> Array:
    """Roughly the number of passes that the ion makes between each energy in `edges` and the next.

    The recoil takes the ion down steadily. The noise does so too, at a rate of about Var over the
    height of the launch, which matters where the recoil is small.
    """
    middle = (edges[1:] + edges[:-1]) / 2
    rate = table.recoil(middle) + table.variance(middle) / (launch - table.floor)
    passes: Array = np.diff(edges) / np.maximum(rate, 1e-16 * middle)
    return passes


def _stretch(system: System, field: MeanField, model: Model, table: Table, launch: Array) -> Array:
    """Roughly the factor by which the correlation of passes lengthens each range."""
    barrier = model.barrier(system)
    heights = (launch - barrier)[:, None]
    # The energies are fixed ones, so that a launch fares the same alone as among others.
    low, high = _SAMPLES_PER_OCTAVE * np.log2([heights.min() / 16, heights.max()])
    steps = np.arange(
        np.floor(low), high + (stride := np.ceil((high - low) / _MOST_SAMPLES)), stride
    )
    edges = barrier + 2 ** (steps / _SAMPLES_PER_OCTAVE)
    middle = np.minimum((edges[1:] + edges[:-1]) / 2, launch.max())
    recoil, variance = table.recoil(middle), table.variance(middle)
    factor = Correlation(system, field, system.speed(middle), recoil, variance).recoil_factor()
    # Axes (launch, stretch). The last sixteenth of the height adds few passes, and is left out.
    visited = np.diff(np.clip(edges - barrier, heights / 16, heights))
    passes = visited / np.maximum(recoil + variance / heights, 1e-16 * middle)
    return np.asarray(passes @ (1 / np.maximum(factor, 1e-6)) / passes.sum(axis=1))
