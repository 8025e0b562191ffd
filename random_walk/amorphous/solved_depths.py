"""The depth profile that the transport equation gives, as a result for users."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.amorphous.beam_result import OfBeam, at_energies
from ...analytics.amorphous.fluence import crowding, fluence_of
from ...analytics.amorphous.layer import ANGSTROMS_PER_CM, as_depth
from ...analytics.support import limits
from ...analytics.support.numerics.many import at_many
from ...analytics.support.validation import Values, real_array, within
from ...analytics.support.warnings import ApproximationWarning, Caveat
from .profile_shapes import MOST_QUANTILE_ERROR, Profiles
from .slowing_down import cosine_of, slowing_down

if TYPE_CHECKING:
    from .ranges import RangeSolver


@dataclass(frozen=True, eq=False, kw_only=True)
class SolvedDepths(OfBeam):
    """Where the ions of a beam come to rest, from the transport equation. Lengths are in Å.

    The moments are those of the ions that stay inside and have no nuclear reaction. Depths are
    measured from the top of the stack. The methods put the axes of the energy first.

    Attributes
    ----------
    mean_depth, std_depth : float or ndarray
        The projected range, and the range straggling. For a fast light ion a rare tail dominates
        the second, and then `fwhm` is the width of the peak.
    depth_error : float or ndarray
        What one standard deviation of the electronic stopping does to `mean_depth`.
    lateral_spread : float or ndarray
        The standard deviation of one coordinate along the surface, averaged over the two.
    skewness, kurtosis : float or ndarray
        Of the depth. A normal distribution has 0 and 3.
    reflected_share : float or ndarray
        The fraction of the beam that would rest outside the surface. The true reflection
        coefficient is larger.
    tilt : float or ndarray
        The angle between the beam and the surface's normal, in degrees.
    """

    tilt: Values
    mean_depth: Values
    depth_error: Values
    std_depth: Values
    lateral_spread: Values
    skewness: Values
    kurtosis: Values
    reflected_share: Values
    _solver: RangeSolver = field(repr=False)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "energy": "energy",
        **dict.fromkeys(["mean_depth", "depth_error", "std_depth", "lateral_spread"], "length"),
        **dict.fromkeys(["skewness", "kurtosis", "reflected_share"]),
    }
    _ARRAYS: ClassVar[Mapping[str, str]] = dict.fromkeys(["fwhm", "csda_range"], "length")
    _PRINTED: ClassVar[tuple[str, ...]] = (
        *("energy", "mean_depth", "depth_error", "fwhm", "std_depth", "lateral_spread"),
        *("csda_range", "skewness", "kurtosis", "reflected_share"),
    )
    _SPREAD: ClassVar[str] = "std_depth"

    @cached_property
    def csda_range(self) -> Values:
        """The length of the path in the continuous-slowing-down approximation, ∫dE/S, in Å."""
        foils, solver = self._solver.foils, self._solver
        faces = foils.at_faces(self._in_mev(self.energy)[()], cosine_of(self.tilt))
        path = slowing_down(solver.system).stopping_and_path(faces[-1].energy)[1]
        for (table, _), first, last in zip(foils.layers, faces, faces[1:], strict=False):
            before, behind = (table.stopping_and_path(ion.energy)[1] for ion in (first, last))
            path = path + before - behind
        return path

    @cached_property
    def fwhm(self) -> Values:
        """The full width at half maximum of the depth profile, in Å."""
        energy, cosine = self._in_mev(self.energy), cosine_of(self.tilt)
        if np.ndim(cosine):
            return self._profiles().widths().reshape(energy.shape)
        logs = at_many(
            lambda x: [np.log(Profiles(self._solver, x, cosine).widths())], energy, 200, 200
        )
        return np.exp(logs[0])

    def quantile(self, share: ArrayLike) -> Values:
        """The depth above which a given fraction of the stopped ions lie.

        Parameters
        ----------
        share : array_like
            The fraction, from 10⁻⁶ to 1 − 10⁻⁶.

        Returns
        -------
        float or ndarray
            In Å.

        Warns
        -----
        ApproximationWarning
            If a quantile is so far out that it may be over 3.5% from the Monte Carlo's.
        """
        fraction = real_array("share", share, 1e-6, 1 - 1e-6)
        profiles = self._profiles(fraction.size, limits.GRID_POINTS / 10)
        depths = profiles.quantile(fraction.ravel())
        doubtful = profiles.quantile_error(fraction.ravel(), depths) > MOST_QUANTILE_ERROR
        if doubtful.any():
            fractions = np.unique(fraction.ravel()[doubtful.any(axis=0)])
            named = [f"{x:g}" for x in fractions] if fractions.size < 6 else ["farthest"]
            cause = (
                f"the {' and '.join(named)} quantiles lie in a tail that the moments describe "
                f"poorly, and may be off by over {MOST_QUANTILE_ERROR:.1%}"
            )
            caveat = Caveat(ApproximationWarning, cause, "Use the Monte Carlo, Beam.walk().")
            self._warn(at_energies(caveat, self._in_mev(self.energy), doubtful.any(axis=1)))
        return depths.reshape(np.shape(self.energy) + fraction.shape)[()]

    def concentration(self, depth: ArrayLike, dose: float) -> Values:
        """The concentration of the stopped ions.

        Parameters
        ----------
        depth : array_like
            In Å, or with a unit.
        dose : float
            The fluence: the ions that arrive on each cm² of the surface.

        Returns
        -------
        float or ndarray
            In cm⁻³.

        Warns
        -----
        MissingPhysicsWarning
            If the fluence would change the target.
        """
        solver = self._solver
        stack = [(table.system.target, thickness) for table, thickness in solver.foils.layers]
        depth = real_array(
            "depth in Å", as_depth("depth", depth, [*stack, (solver.system.target, np.inf)])
        )
        profiles = self._profiles(depth.size, 10 * limits.GRID_POINTS)
        arrived = fluence_of(dose) * ANGSTROMS_PER_CM * (1 - np.ravel(self.reflected_share))
        peak = np.max(arrived / (np.sqrt(2 * np.pi) * np.ravel(self.std_depth)), initial=0)
        self._warn(crowding(peak / (solver.system.target.atoms_per_volume * ANGSTROMS_PER_CM**3)))
        density = arrived[:, None] * profiles.density(depth.ravel())
        return density.reshape(np.shape(self.energy) + depth.shape)[()]

    def _profiles(self, each: int = 1, most: float = np.inf) -> Profiles:
        within("the number of energies", np.size(self.energy), limits.LAUNCHES)
        within("the number of values", np.size(self.energy) * each, most)
        return self._kept_profiles

    @cached_property
    def _kept_profiles(self) -> Profiles:
        return Profiles(
            self._solver, self._in_mev(self.energy).ravel(), np.ravel(cosine_of(self.tilt))
        )
