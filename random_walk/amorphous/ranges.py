"""Where a beam stops, from the moments of the transport equation, cut off at the surface.

Layers on top are crossed by the mean ion, and their fluctuations add to the cumulants of the depth.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...analytics.amorphous.beam_result import about, at_energies, reaction_warnings
from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem
from ...analytics.atoms import EV
from ...analytics.support import limits
from ...analytics.support.numerics.many import Tabulated
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Values, largest, within
from ...analytics.support.warnings import ApproximationWarning, Caveat, warn_all
from .fluctuations import Crossing, Jumps, Stretch
from .foil import USE_MONTE_CARLO, crossing_warnings
from .moments import DepthMoments, Panels, Solution
from .slowing_down import Foils, cosine_of, slowing_down
from .solved_depths import SolvedDepths

#: Cutting off the ions that would rest outside misses those that leave and would have come back.
#: For a light ion the mean is then too small by up to half of the reflected fraction.
MOST_REFLECTED = 0.08
#: Below this energy the ion meets several atoms at once, and their bonds matter.
LEAST_BINARY = 50 * EV
_KEPT_TILTS = 100  # whose tables are kept
_SLOW = Caveat(
    ApproximationWarning,
    "the ion is so slow that it meets several atoms at once and feels their bonds, which the "
    "binary collision approximation leaves out",
    "Take the depth as a rough guide.",
)
_REFLECTED = Caveat(
    ApproximationWarning,
    f"over {MOST_REFLECTED:.0%} of the beam is reflected. The transport equation is solved without "
    "a surface, so the mean depth and the reflected fraction come out too small",
    "Use the Monte Carlo, Beam.walk(), or Beam.sputtering() for the reflection coefficient.",
)
_BACK_IN_LAYERS = Caveat(
    ApproximationWarning,
    f"over {MOST_REFLECTED:.0%} of the ions come to rest above the last material, where their "
    "depth is calculated as if they were still in it",
    USE_MONTE_CARLO,
)


class RangeSolver:
    """The ranges in one material, which may lie below some foils.

    The *arrival energy* is the one with which the mean ion enters that material.
    """

    def __init__(self, system: AmorphousSystem, foils: Foils | None = None) -> None:
        self.system, self.foils = system, foils or Foils([])
        self._systems = [*self.foils.systems, system]
        self._last: Solution | None = None
        self._tables: dict[float, Tabulated] = {}

    def solution(self, energy: float) -> Solution:
        """The moments up to this energy. They serve all lower ones, so the last are kept."""
        panels, last = Panels.needed(max(energy, limits.BEAM_ENERGY)), self._last
        if last is None or last.panels.starts.size < panels:
            self._last = last = Solution(self.system, panels)
        return last

    def depths(self, energy: Values, tilt: Values) -> SolvedDepths:
        """The depths at these energies. The tilt is one number, or has the shape of the energy."""
        top, cosine = largest(energy), cosine_of(tilt)
        for system in self._systems:
            warn_all(system.check(top))
        arrival, reactions = self._arrival(energy, cosine)
        mean, std, lateral, error, skewness, kurtosis, reflected, above = self._columns(
            arrival, cosine
        )
        warn_all(launch_warnings(self.system, energy, arrival, reactions))
        caveat = _BACK_IN_LAYERS if self.foils.layers else _REFLECTED
        warn_all(at_energies(caveat, energy, above > MOST_REFLECTED))
        mean = np.exp(mean)
        return SolvedDepths(
            energy=energy,
            tilt=tilt,
            mean_depth=self.foils.thickness + mean,
            depth_error=mean * abs(error),
            std_depth=np.exp(std),
            lateral_spread=np.exp(lateral),
            skewness=skewness,
            kurtosis=kurtosis,
            reflected_share=reflected * (reflected > 0),
            note=about(self._systems, top),
            _solver=self,
        )

    def _arrival(self, energy: Values, cosine: Values) -> tuple[Values, Values]:
        """The arrival energy, and the nuclear reactions before it."""
        if not self.foils.layers:
            return energy, 0.0
        ion = self.foils.behind_many(energy, cosine)
        if np.count_nonzero(stopped := ion.energy < limits.BEAM_ENERGY):
            raise ValueError(
                f"at {quoted(np.max(energy * stopped), 'energy')} the ion stops inside the layers, "
                "where the transport equation is not solved; use the Monte Carlo, Beam.walk()"
            )
        warn_all(crossing_warnings(energy, cosine, ion))
        return ion.energy, ion.reactions

    def _columns(self, arrival: Values, cosine: Values) -> Values:
        if not isinstance(cosine, float):
            within("the number of tilts", cosine.size, limits.LAUNCHES)
            return np.reshape(self._inside(arrival.ravel(), cosine.ravel()), (-1, *arrival.shape))
        if cosine not in self._tables:
            if len(self._tables) > _KEPT_TILTS:
                self._tables.clear()
            many = (40, 80) if self.foils.layers else ()  # Each launch through layers takes long.
            self._tables[cosine] = Tabulated(
                partial(self._inside, cosine=cosine), CUTOFF_ENERGY, *many
            )
        return self._tables[cosine](arrival)

    def _inside(self, arrival: Array, cosine: Values) -> list[Array]:
        """The columns for the ions that stay inside. The three lengths come as their logarithms."""
        endless, top = self.endless(arrival, cosine), self.foils.thickness
        curve = endless.curve(0)
        shift, narrowing, skewness, kurtosis = curve.moments()
        mean = endless.mean - top + endless.std * shift
        above = endless.curve(top).share_below if top else curve.share_below
        error = endless.relative_error * endless.mean / (endless.mean - top)
        lengths = np.log([mean, endless.std * narrowing, endless.lateral])
        return [*lengths, error, skewness, kurtosis, curve.share_below, above]

    def endless(self, arrival: Array, cosine: Values) -> DepthMoments:
        """The moments of the depth at a flat array of arrival energies, if there is no surface."""
        solution = self.solution(largest(arrival))
        own = solution(arrival, cosine)
        if not (self.foils.layers and arrival.size):
            return own
        energy, cosine = np.broadcast_arrays(self.foils.before(arrival, cosine), cosine)
        ion, (further, slope) = self.foils.behind(energy, cosine), solution.mean_and_slope(arrival)
        added = []
        for *launch, mean, rise in zip(energy, cosine, further, slope, strict=True):
            way = Crossing(self.foils, *launch)
            jumps = way.jumps(rise * way.cosine, mean)
            added.append(
                [
                    *map(jumps.cumulant, (2, 3, 4)),
                    way.lateral_variance(mean, rise),
                    way.energy_error,
                ]
            )
        second, third, fourth, lateral, error = np.transpose(added)
        variance, mean = own.std**2 + second, self.foils.thickness + further * ion.cosine
        return DepthMoments(
            mean,
            np.sqrt(variance),
            (own.skewness * own.std**3 + third) / variance**1.5,
            ((own.kurtosis - 3) * own.std**4 + fourth) / variance**2 + 3,
            np.sqrt(own.lateral**2 + lateral + ion.variance * slope**2 * (1 - cosine**2) / 2),
            (own.relative_error * own.mean + error * slope * cosine) / mean,
        )

    def jumps(self, energy: float, cosine: float) -> Jumps:
        """What single collisions do to the depth at rest, for one launch."""
        way = Crossing(self.foils, energy, cosine)
        solution = self.solution(arrival := way.exit_energy)
        rest = Stretch.between(slowing_down(self.system), arrival, CUTOFF_ENERGY, 8)
        mean, slope = solution.mean_and_slope(np.array(arrival))
        return Jumps.joined(
            [way.jumps(float(slope) * cosine, float(mean)), rest.depth_jumps(solution, cosine)]
        )

    def energy_for(self, depth: Array, tilt: float) -> Values:
        """The energies that have these mean depths."""
        cosine, foils = cosine_of(tilt), self.foils
        if (depth <= foils.thickness).any():
            raise ValueError(
                f"a depth of {quoted(depth.min(), 'length')} is inside the layers, where the "
                "transport equation is not solved; use the Monte Carlo, Beam.walk()"
            )
        most = foils.behind(min(system.highest_energy for system in self._systems), cosine).energy
        least, aim = limits.BEAM_ENERGY * (1 + 1e-6), np.log(depth - foils.thickness)
        if most < least:
            raise ValueError("no allowed energy gets through the layers")
        top = min(1e6 * EV, most)
        while True:
            arrival = np.geomspace(least, top, 1500)
            means = self._columns(arrival, cosine)[0]
            if top == most or means[-1] >= aim.max(initial=0):
                break
            top = min(100 * top, most)
        if (missed := (aim < means[0]) | (aim > means[-1])).any():
            end = 0 if aim[missed][0] < means[0] else -1
            raise ValueError(
                f"no energy reaches a mean depth of {quoted(depth[missed][0], 'length')}: the "
                f"{'highest' if end else 'lowest'} that is allowed, "
                f"{quoted(foils.before(arrival[end], cosine), 'energy')}, gives "
                f"{quoted(foils.thickness + np.exp(means[end]), 'length')}"
            )
        found = foils.before(np.exp(np.interp(aim, means, np.log(arrival))), cosine)
        return self.depths(found, tilt).energy  # with its warnings


def launch_warnings(
    system: AmorphousSystem, energy: Values, arrival: Values, reactions: Values = 0.0
) -> Iterator[Caveat]:
    """What binary collisions leave out, for ions that arrive in a material and stop there."""
    yield from at_energies(_SLOW, energy, arrival < LEAST_BINARY)
    if system.electrons and largest(arrival) > system.coulomb_barrier:
        reactions = reactions + slowing_down(system).reactions(arrival)
    yield from reaction_warnings(energy, reactions)
