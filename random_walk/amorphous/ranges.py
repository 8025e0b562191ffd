"""Where a beam stops in one material: the solved moments, cut off at the surface."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics.amorphous.stopping import OfBeam, about
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV
from ...analytics.support import limits
from ...analytics.support.numerics.many import at_many
from ...analytics.support.rows import Rows
from ...analytics.support.units.quantities import in_unit
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Values, real, real_array, within
from ...analytics.support.warnings import (
    ApproximationWarning,
    Caveat,
    MissingPhysicsWarning,
    warn_all,
)
from .moments import DepthMoments, Panels, Solution
from .pearson import PearsonCurve

#: Cutting off the ions that would rest outside misses those that leave and would have come back.
#: For a light ion that makes the mean too small by up to half of the reflected share.
MOST_REFLECTED = 0.08
#: Below this energy the ion meets several atoms at once, and their bonds matter.
LEAST_BINARY = 50 * EV
_MOST_SKEWNESS = 2.0  # beyond it the moments describe a few stray ions, and not the peak
_MOST_REACTING = 0.05  # the share of the ions that may undergo a nuclear reaction
_MOST_IMPLANTED = 0.1  # ions for each atom
ANGSTROMS_PER_CM = 1e8
_WALK = "Use Beam.walk()."


@dataclass(frozen=True, eq=False, kw_only=True)
class SolvedDepths(OfBeam):
    """Where the ions of a beam come to rest in one material. All lengths are in Å.

    The moments are those of the ions that stay inside. The methods put the axes of the energy
    first.

    Attributes
    ----------
    mean_depth, std_depth : float or ndarray
        The projected range, and the straggle about it.
    depth_error : float or ndarray
        What one standard deviation of the electrons' stopping does to `mean_depth`.
    lateral_spread : float or ndarray
        The standard deviation of one coordinate along the surface, averaged over the two.
    skewness, kurtosis : float or ndarray
        Those of the depth. A normal distribution has 0 and 3.
    reflected_share : float or ndarray
        The share of the beam that would rest outside the surface. The true share is larger.
    tilt : float or ndarray
        In degrees.
    """

    tilt: Values
    mean_depth: Values
    depth_error: Values
    std_depth: Values
    lateral_spread: Values
    skewness: Values
    kurtosis: Values
    reflected_share: Values
    _solution: Solution = field(repr=False)
    _atoms_per_volume: float = field(repr=False)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "energy": "energy",
        **dict.fromkeys(["mean_depth", "depth_error", "std_depth", "lateral_spread"], "length"),
        **dict.fromkeys(["skewness", "kurtosis", "reflected_share"]),
    }

    def quantile(self, share: ArrayLike) -> Values:
        """The depth above which a given share of the stopped ions lie.

        Parameters
        ----------
        share : array_like
            From 10⁻⁶ to 1 − 10⁻⁶.

        Returns
        -------
        float or ndarray
            In Å.

        Warns
        -----
        ApproximationWarning
            If four moments cannot describe the profile.
        """
        share = real_array("share", share, 1e-6, 1 - 1e-6)
        moments, curve = self._curve(share, limits.GRID_POINTS / 10)
        return (moments.mean + moments.std * curve.quantile(share))[()]

    def concentration(self, depth: ArrayLike, dose: float) -> Values:
        """The concentration of the stopped ions, from Pearson's curve through the four moments.

        Parameters
        ----------
        depth : array_like
            In Å.
        dose : float
            The ions that arrive on each cm² of the surface.

        Returns
        -------
        float or ndarray
            In cm⁻³.

        Warns
        -----
        ApproximationWarning
            If four moments cannot describe the profile.
        """
        depth = real_array("depth in Å", in_unit("depth", depth, "Å"))
        moments, curve = self._curve(depth, 10 * limits.GRID_POINTS)
        density = curve.density((depth - moments.mean) / moments.std) / moments.std
        arrived = dose_of(dose) * ANGSTROMS_PER_CM * (1 - curve.share_below)
        peak = np.max(arrived / (np.sqrt(2 * np.pi) * moments.std), initial=0)
        warn_all(crowding(peak / (self._atoms_per_volume * ANGSTROMS_PER_CM**3)))
        return (arrived * density)[()]

    def _curve(self, argument: Array, most: float) -> tuple[DepthMoments, PearsonCurve]:
        """The endless material's moments and their curve, with room for the argument's axes."""
        energy = np.asarray(self.energy) / self._units.factor("energy")
        within("the number of energies", energy.size, limits.LAUNCHES)
        within("the number of values", energy.size * argument.size, most)
        shape = (*energy.shape, *[1] * argument.ndim)
        moments = self._solution(
            energy.reshape(shape), np.cos(np.radians(self.tilt)).reshape(shape)
        )
        curve = _curve_of(moments)
        shapeless = ~curve.has_peak | (np.abs(moments.skewness) > _MOST_SKEWNESS)
        cause = (
            "the profile is a narrow peak with a thin tail of ions that were scattered far back, "
            "and no curve through four moments describes it. Its mean and its spread hold"
        )
        with self._units.in_messages():
            warn_all(at_energies(Caveat(ApproximationWarning, cause, _WALK), energy, shapeless))
        return moments, curve


def dose_of(dose: float) -> float:
    """A dose in cm⁻², as the user has given it."""
    return real("dose in 1/cm²", in_unit("dose", dose, "1/cm²"), 0, 1e30)


def crowding(share: float) -> Iterator[Caveat]:
    """The warning for a dose that leaves so many ions for each atom at the peak."""
    if share > _MOST_IMPLANTED:
        yield Caveat(
            MissingPhysicsWarning,
            f"this dose leaves about {share:.2g} ions for each atom at the peak. The target then "
            "swells and is sputtered, which is left out",
            "Use a smaller dose, or a code that changes the target as it goes.",
        )


def at_energies(caveat: Caveat, energy: Array, where: NDArray[np.bool_]) -> Iterator[Caveat]:
    """The warning for some energies of a beam, if there are any."""
    if where.any():
        rows = Rows.of_energies(energy, where.reshape(energy.shape))
        yield replace(caveat, rows=rows)


class RangeSolver:
    """The ranges of one system. A solution serves all lower energies, so the last one is kept."""

    def __init__(self, system: AmorphousSystem) -> None:
        self._system = system
        self._last: Solution | None = None

    def _solution(self, energy: float) -> Solution:
        panels, last = Panels.needed(max(energy, limits.BEAM_ENERGY)), self._last
        if last is None or last.panels.starts.size < panels:
            self._last = last = Solution(self._system, panels)
        return last

    def depths(self, energy: Array, tilt: Array) -> SolvedDepths:
        """The depths at these energies and tilts in degrees, which broadcast."""
        top, cosine = float(energy.max(initial=0)), np.cos(np.radians(tilt))
        warn_all(self._system.check(top))
        solution = self._solution(top)
        energy, tilt = np.broadcast_arrays(energy, tilt)
        if cosine.size == 1:
            columns = at_many(partial(_inside, solution, cosine=cosine.item()), energy)
        else:
            within("the number of tilts", tilt.size, limits.LAUNCHES)
            columns = np.array(_inside(solution, energy, np.broadcast_to(cosine, energy.shape)))
        mean, std, lateral = np.exp(columns[:3])
        error, skewness, kurtosis, reflected = columns[3:]
        warn_all(launch_warnings(self._system, energy))
        cause = (
            f"over {MOST_REFLECTED:.0%} of the beam is reflected. The solved moments know no "
            "surface, so the mean depth and the reflected share come out too small"
        )
        caveat = Caveat(ApproximationWarning, cause, _WALK)
        warn_all(at_energies(caveat, energy, np.asarray(reflected > MOST_REFLECTED)))
        return SolvedDepths(
            energy=energy[()],
            tilt=tilt[()],
            mean_depth=mean,
            depth_error=mean * error,
            std_depth=std,
            lateral_spread=lateral,
            skewness=skewness,
            kurtosis=kurtosis,
            reflected_share=np.maximum(reflected, 0),
            _solution=solution,
            _atoms_per_volume=self._system.target.atoms_per_volume,
            note=about(self._system, top),
        )

    def energy_for(self, depth: Array, tilt: float) -> Values:
        """The energies that have these mean depths."""
        least, most = limits.BEAM_ENERGY, self._system.highest_energy
        cosine, top, aim = np.cos(np.radians(tilt)), min(1e6 * EV, most), np.log(depth)
        while True:
            energy = np.geomspace(least, top, 1500)
            means = _inside(self._solution(top), energy, cosine)[0]
            if top == most or means[-1] >= aim.max(initial=0):
                break
            top = min(100 * top, most)
        if (missed := (aim < means[0]) | (aim > means[-1])).any():
            end = 0 if aim[missed][0] < means[0] else -1
            raise ValueError(
                f"no energy reaches a mean depth of {quoted(depth[missed][0], 'length')}: the "
                f"{'highest' if end else 'lowest'} that is allowed, "
                f"{quoted(energy[end], 'energy')}, gives {quoted(np.exp(means[end]), 'length')}"
            )
        found = np.exp(np.interp(aim, means, np.log(energy)))
        return self.depths(np.asarray(found), np.array(tilt)).energy  # with its warnings


def _curve_of(moments: DepthMoments) -> PearsonCurve:
    return PearsonCurve(moments.skewness, moments.kurtosis, -moments.mean / moments.std)


def _inside(solution: Solution, energy: Array, cosine: Values) -> list[Array]:
    """The columns for the ions that stay inside. The three lengths come as their logarithms."""
    endless = solution(energy, cosine)
    curve = _curve_of(endless)
    shift, narrowing, skewness, kurtosis = curve.moments()
    lengths = endless.mean + endless.std * shift, endless.std * narrowing, endless.lateral
    return [*np.log(lengths), endless.relative_error, skewness, kurtosis, curve.share_below]


def launch_warnings(system: AmorphousSystem, energy: Array) -> Iterator[Caveat]:
    """What the passes of single atoms leave out, for ions that go on until they stop."""
    cause = (
        "the ion is so slow that it meets several atoms at once and feels their bonds, which "
        "passes of single atoms leave out"
    )
    caveat = Caveat(ApproximationWarning, cause, "Take the depth as a rough guide.")
    yield from at_energies(caveat, energy, energy < LEAST_BINARY)
    if system.electrons and (top := energy.max(initial=0)) > system.coulomb_barrier:
        way = np.geomspace(system.coulomb_barrier, top, 100)
        reactions = np.cumsum(system.reactions(way) / system.electronic(way) * np.gradient(way))
        if reactions[-1] > _MOST_REACTING:
            cause = (
                f"nuclear reactions, which are left out, take over {_MOST_REACTING:.0%} of the "
                f"ions before they stop, and up to about {-np.expm1(-reactions[-1]):.0%}"
            )
            way_out = "The result is for the others; use a code with nuclear physics for the rest."
            many = energy >= way[np.argmax(reactions > _MOST_REACTING)]
            yield from at_energies(Caveat(MissingPhysicsWarning, cause, way_out), energy, many)
