"""The energy of the ions behind a stack of foils, without sampling.

The mean ion slows down continuously. Its direction spreads meanwhile, so it gains depth only as
fast as the mean cosine. The variance of its energy follows Tschalär: that gained on the way is
scaled by the square of the ratio of the stopping powers.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...analytics.amorphous.stopping import OfBeam, about
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.support import limits
from ...analytics.support.numerics.splines import EvenSpline
from ...analytics.support.validation import Array, Values, within
from ...analytics.support.warnings import ApproximationWarning, Caveat, warn_all
from .moments import STOPPED
from .ranges import at_energies

# The shares of ln(E/E_stopped) at which the slowing down is followed. Thin foils need the first.
_STEPS = np.linspace(0, 1, 400) ** 2
_TABLE_POINTS = 100
# The mean ion stands for all while the mean cosine keeps this share of itself, and the spread of
# the energy is below this share of its mean.
_LEAST_COSINE, _MOST_SPREAD = 0.9, 0.2


@dataclass(frozen=True, eq=False, kw_only=True)
class BehindFoil(OfBeam):
    """The ions behind a foil. All energies are in the beam's `energy_unit`.

    Attributes
    ----------
    mean_energy, std_energy : float or ndarray
        The mean and the standard deviation of their energy. Both are zero if they have stopped.
    energy_error : float or ndarray
        What one standard deviation of the electrons' stopping does to `mean_energy`.
    """

    mean_energy: Values
    energy_error: Values
    std_energy: Values

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["energy", "mean_energy", "energy_error", "std_energy"], "energy"),
        "energy_loss": "energy",
        "stopped": None,
    }

    @property
    def energy_loss(self) -> Values:
        """The mean energy that is left in the foil."""
        return self.energy - self.mean_energy

    @property
    def stopped(self) -> Values:
        """Whether the mean ion stops inside the foil."""
        return self.mean_energy == 0


class _MeanIon(NamedTuple):
    energy: Array
    cosine: Array
    variance: Array
    error: Array


def through(
    layers: Sequence[tuple[AmorphousSystem, float]], energy: Array, tilt: Array
) -> BehindFoil:
    """The ions behind these materials and thicknesses, for energies and tilts that broadcast."""
    energy, tilt = np.broadcast_arrays(energy, tilt)
    within(
        "the number of energies times that of layers", energy.size * len(layers), limits.LAUNCHES
    )
    top, cosine = float(energy.max(initial=2 * STOPPED)), np.cos(np.radians(tilt)).ravel()
    ion = _MeanIon(energy.ravel(), cosine, *np.zeros((2, energy.size)))
    for system, thickness in layers:
        warn_all(system.check(top))
        ion = _behind(system, thickness, ion, top)
    warn_all(_warnings(energy, ion, cosine, np.radians(tilt).ravel()))
    mean, std, error = (
        values.reshape(energy.shape)[()]
        for values in (ion.energy, np.sqrt(ion.variance), ion.error)
    )
    note = about(min((system for system, _ in layers), key=lambda s: s.coulomb_barrier), top)
    return BehindFoil(
        energy=energy[()], mean_energy=mean, std_energy=std, energy_error=error, note=note
    )


def _behind(system: AmorphousSystem, thickness: float, ion: _MeanIon, top: float) -> _MeanIon:
    entry = np.log(np.maximum(ion.energy, 1.001 * STOPPED) / STOPPED)[:, None]
    fallen = entry * _STEPS  # axes (launch, step)
    energy = STOPPED * np.exp(entry - fallen)
    passes = system.passes(np.geomspace(STOPPED, top, _TABLE_POINTS))
    sums = np.log([passes.mean(x) for x in (passes.loss, passes.loss**2, passes.turn)])
    nuclear, noise, turning = np.exp(EvenSpline(0, np.log(top / STOPPED), sums)(entry - fallen))
    electronic = system.electronic(energy)
    stopping = electronic + nuclear

    def summed(per_length: Array) -> Array:
        """The integral along the path, by the trapezoid rule."""
        values = per_length * energy / stopping
        steps = (values[:, 1:] + values[:, :-1]) / 2 * np.diff(fallen)
        return np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))

    cosine = ion.cosine[:, None] * np.exp(-summed(turning))
    growth = stopping / stopping[:, :1]
    noise += system.straggling(energy, electronic)
    variance = growth**2 * (ion.variance[:, None] + summed(noise / growth**2))
    error = growth * (
        ion.error[:, None] + summed(system.electronic_error(energy, electronic) / growth)
    )
    depth = summed(cosine)
    passing = (depth[:, -1] > thickness) & (ion.energy > 0)
    behind = np.zeros((4, passing.size))
    for i in np.flatnonzero(passing):
        behind[:, i] = [
            np.interp(thickness, depth[i], x[i]) for x in (energy, cosine, variance, error)
        ]
    return _MeanIon(*behind)


def _warnings(energy: Array, ion: _MeanIon, cosine: Array, tilt: Array) -> Iterator[Caveat]:
    stopped = ion.energy == 0
    way_out = "Use Beam.walk() for the depths, and for the share that gets through."
    caveat = Caveat(ApproximationWarning, "the ion stops inside the foil", way_out)
    yield from at_energies(caveat, energy, stopped)
    # At a tilt, the same spread of directions gives a far larger spread of paths.
    spread = (1 - ion.cosine / cosine) * (1 + np.tan(tilt) ** 2)
    wide = (spread > 1 - _LEAST_COSINE) | (ion.variance > (_MOST_SPREAD * ion.energy) ** 2)
    cause = (
        "the foil spreads the ions so widely, in direction or in energy, that the mean ion does "
        "not stand for them. Some may stop inside"
    )
    yield from at_energies(Caveat(ApproximationWarning, cause, way_out), energy, wide & ~stopped)
