"""The mean ion in a stack of layers, in the continuous-slowing-down approximation (CSDA).

The ion loses energy at the rate S, and its mean direction cosine decays at the rate t = Σ rate ×
(1 − cos ψ). With τ = ∫ t dE/S, the depth that it can still reach is its cosine times
D(E) = exp(−τ) ∫ exp(τ) dE/S, as in J. P. Biersack, Nucl. Instrum. Methods 182, 199 (1981). A layer
of the thickness d therefore changes G = τ + ln D by ln(1 − d/(D cos θ)), so crossing it is a
look-up in a table of G and one in its inverse.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem
from ...analytics.support import limits
from ...analytics.support.numerics.blocks import chunks
from ...analytics.support.numerics.many import at_many
from ...analytics.support.numerics.roots import bisect
from ...analytics.support.numerics.splines import EvenLines, EvenSpline
from ...analytics.support.validation import Array, Values, within
from ...analytics.support.warnings import Caveat

# The nodes in one unit of ln E. Straight lines between the fine ones give a thin foil's loss to
# 0.1%.
_COARSE, _FINE = 5, 300
_MANY = 20_000  # More energies than this at one tilt are interpolated through the whole stack.
# Plain floats take a fifth of the time of NumPy's scalars.
_FOR_FLOATS: tuple[Any, ...] = math.exp, math.log, float
_FOR_ARRAYS = np.exp, np.log, np.asarray


def cosine_of(tilt: Values) -> Values:
    """The cosine of one angle in degrees, or of an array of them."""
    return math.cos(math.radians(tilt)) if isinstance(tilt, float) else np.cos(np.radians(tilt))


class MeanIon(NamedTuple):
    """The mean ion at some depth. Each part is one number, or an array over launches."""

    energy: Values  #: It is zero once the ion has stopped.
    cosine: Values  #: The mean cosine of the angle to the surface's normal.
    variance: Values = 0.0  #: Of the energy, without the spread of the paths.
    reactions: Values = 0.0  #: The mean number of nuclear reactions so far.


class SlowingDown:
    """The integrals along the path of one ion in one material, as tables in ln E."""

    def __init__(self, system: AmorphousSystem) -> None:
        self.system, (low, high) = system, system.log_energies
        found = system.transport_collisions(
            np.exp(np.linspace(low, high, int(_COARSE * (high - low))))
        )
        values = found.recoil_energy, found.recoil_energy**2, found.deflection
        sums = EvenSpline(low, high, np.log([found.per_length(x) for x in values]))
        self._logs = logs = np.linspace(low, high, int(_FINE * (high - low)))
        energy, step = np.exp(logs), logs[1] - logs[0]
        nuclear, nuclear_variance, turning = np.exp(sums(logs))
        stopping = system.electronic(energy) + nuclear

        def integral(per_length: Array) -> Array:
            values = per_length * energy / stopping
            return np.asarray(step * (values.cumsum() - (values + values[0]) / 2))

        tau = integral(turning)
        # The integrand of G may grow steeply, so it is taken to be an exponential in each step.
        exponent = tau + np.log(step * energy / stopping)
        rise = np.diff(exponent, prepend=exponent[0])
        self._g = np.logaddexp.accumulate(
            exponent - rise / 2 + np.log(np.sinc(0.5j * rise / np.pi).real)
        )
        self._least_g = float(self._g[0])
        # Tschalär's variance is S² times this integral.
        variance = integral((system.straggling(energy) + nuclear_variance) / stopping**2)
        columns = self._g, self._g - tau, stopping, variance, integral(system.reactions(energy))
        self._crossing = EvenLines(low, high, np.array(columns))
        self._along = EvenLines(low, high, np.array([stopping, integral(np.ones(logs.size))]))

    def stopping_and_path(self, energy: Values) -> Values:
        """The total stopping power, and the CSDA range ∫dE/S."""
        return self._along(np.log(energy))

    def reactions(self, energy: Values) -> Values:
        """The mean number of nuclear reactions on the way from this energy to rest."""
        return self._crossing(np.log(energy))[-1]

    def cross(self, ion: MeanIon, thickness: Values) -> MeanIon:
        """The mean ion behind a layer of this material."""
        is_one = isinstance(ion.energy + ion.cosine + thickness, float)
        exp, log, plain = _FOR_FLOATS if is_one else _FOR_ARRAYS
        g, log_depth, stopping, variance, reactions = self._crossing(log(ion.energy + 1e-30))
        left = 1 - thickness / (ion.cosine * exp(log_depth))
        g = g + log(abs(left) + 1e-300)
        passing = (left > 0) & (g > self._least_g)
        logs = plain(np.interp(g, self._g, self._logs))
        _, log_left, last_stopping, last_variance, last_reactions = self._crossing(logs)
        cosine = ion.cosine * left * exp(log_depth - log_left)
        return MeanIon(
            passing * exp(logs),
            passing * cosine + (1 - passing),
            passing * last_stopping**2 * (ion.variance / stopping**2 + variance - last_variance),
            ion.reactions + reactions - passing * last_reactions,
        )


@lru_cache(32)
def slowing_down(system: AmorphousSystem) -> SlowingDown:
    """The tables of a system, which take some milliseconds to make."""
    return SlowingDown(system)


class Foils:
    """Layers that the ion is meant to cross, each with its thickness, from the top down."""

    def __init__(self, layers: Sequence[tuple[AmorphousSystem, float]]) -> None:
        self.systems = list(dict.fromkeys(system for system, _ in layers))
        tables = {system: slowing_down(system) for system in self.systems}
        self.layers = [(tables[system], thickness) for system, thickness in layers]
        self.thickness = sum(thickness for _, thickness in layers)

    @cached_property
    def highest_energy(self) -> float:
        """The highest energy that may be asked for."""
        return min(system.highest_energy for system in self.systems)

    def check(self, energy: float) -> Iterator[Caveat]:
        """Each material's check of the highest energy, as if the ion had it in every layer."""
        for system in self.systems:
            yield from system.check(energy)

    def behind(self, energy: Values, cosine: Values) -> MeanIon:
        """The mean ion behind the last layer."""
        ion = MeanIon(energy, cosine)
        for table, thickness in self.layers:
            ion = table.cross(ion, thickness)
        return ion

    def at_faces(self, energy: Values, cosine: Values) -> list[MeanIon]:
        """The mean ion at the top of each layer, and behind the last one."""
        ions = [MeanIon(energy, cosine)]
        for table, thickness in self.layers:
            ions.append(table.cross(ions[-1], thickness))
        return ions

    def at_depth(self, energy: Values, cosine: Values, depth: Values) -> MeanIon:
        """The mean ion at a depth. The last layer may be without an end."""
        ion = MeanIon(energy, cosine)
        for table, thickness in self.layers:
            ion, depth = table.cross(ion, np.clip(depth, 0, thickness)), depth - thickness
        return ion

    def behind_many(self, energy: Values, cosine: Values) -> MeanIon:
        """`behind`, for one energy or for an array of any size."""
        if isinstance(energy, float):
            return self.behind(energy, cosine)

        def columns(energy: Array, cosine: Values) -> list[Array]:
            ion = self.behind(energy, cosine)
            # The loss and what is left can both be tiny, and the logarithm of their ratio has both.
            ratio = np.log(ion.energy + 1e-300) - np.log(np.maximum(energy - ion.energy, 1e-30))
            return [
                ratio,
                ion.cosine,
                np.sqrt(np.abs(ion.variance)) / (ion.energy + 1e-30),
                ion.reactions,
            ]

        ratio, cosines, spread, reactions = self._at_launches(columns, energy, cosine)
        left = energy / (1 + np.exp(-np.maximum(ratio, -100))) * (ratio > -100)
        return MeanIon(left, cosines, (spread * left) ** 2, reactions)

    def loss_fractions(self, energy: Array, cosine: Values) -> Array:
        """The fraction of the whole loss that each layer takes, on a new first axis."""
        within(
            "the number of energies times the number of layers",
            energy.size * len(self.layers),
            10 * limits.BEAM_ENERGIES,
        )

        def columns(energy: Array, cosine: Values) -> list[Array]:
            losses = np.maximum(
                -np.diff([ion.energy for ion in self.at_faces(energy, cosine)], axis=0), 0
            )
            return list(losses / (losses.sum(axis=0) + 1e-300))

        return self._at_launches(columns, energy, cosine)

    def _at_launches(
        self, columns: Callable[[Array, Values], list[Array]], energy: Array, cosine: Values
    ) -> Array:
        """Some columns with the axes (column, *launch). They are smooth if the ion gets through."""
        flat, direct = energy.ravel(), np.arange(energy.size)
        found = np.empty((len(columns(flat[:0], 1.0)), flat.size))
        if flat.size > _MANY and isinstance(cosine, float):
            least = float(self.before(0, cosine))
            excess = flat - least
            direct = np.flatnonzero(excess < 1e-3 * least)
            excess[direct] = max(excess.max(), 1e-3 * least)
            found = at_many(lambda excess: columns(least + excess, cosine), excess)
        work = "the number of energies that stop or have their own tilt, times the number of layers"
        within(work, direct.size * len(self.layers), 10 * limits.BEAM_ENERGIES)
        cosines = np.broadcast_to(cosine, energy.shape).reshape(-1)
        for rows in chunks(direct.size, 1, 4096):
            found[:, direct[rows]] = columns(flat[direct[rows]], cosines[direct[rows]])
        return found.reshape(len(found), *energy.shape)

    def before(self, exit_energy: Values, cosine: Values) -> Values:
        """The energy in front of the layers.

        It is beyond the `highest_energy` if none is enough.
        """
        aim = np.maximum(exit_energy, CUTOFF_ENERGY * (1 + 1e-6))
        if not self.layers:
            return aim
        if aim.size > _MANY / 10 and isinstance(cosine, float):
            losses = at_many(lambda aim: [np.log(self.before(aim, cosine) - aim)], aim)
            return aim + np.exp(losses[0])
        within(
            "the number of tilts times the number of layers",
            aim.size * len(self.layers),
            limits.BEAM_ENERGIES / 2,
        )
        low, high, _ = np.broadcast_arrays(np.log(aim), np.log(2 * self.highest_energy), cosine)
        return np.exp(bisect(lambda x: self.behind(np.exp(x), cosine).energy - aim, low, high, 52))
