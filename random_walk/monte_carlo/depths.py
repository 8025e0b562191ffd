"""The result of a Monte Carlo run: where the ions have stopped or left, and what they have done."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.amorphous.beam_result import more_damage
from ...analytics.amorphous.fluence import crowding, fluence_of
from ...analytics.amorphous.layer import ANGSTROMS_PER_CM
from ...analytics.amorphous.scattering import Kinematics
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV
from ...analytics.support import limits
from ...analytics.support.results import Tabular, keeps_warnings
from ...analytics.support.units.quantities import in_unit
from ...analytics.support.validation import Array, Values, real_array, whole
from ...analytics.support.warnings import (
    Caveat,
    ConvergenceWarning,
    MissingPhysicsWarning,
    warn,
    warn_all,
)
from .deposition import Deposition, Profile
from .particles import Particles
from .tally import Scores, Tally


class Recoils(NamedTuple):
    """The primary recoils of a whole run in one material."""

    above: Callable[[Array], Array]  #: Their number above each of some energies.
    least: float  #: The lowest displacement energy.
    most: float  #: The energy of a head-on collision.
    barrier: float  #: The Coulomb barrier if the ion is above it, and else infinity.

    @classmethod
    def of(
        cls, system: AmorphousSystem, energy: float, above: Callable[[Array], Array]
    ) -> "Recoils":
        """Those of an ion that has at most this energy."""
        masses = system.target.masses
        most = max(Kinematics(system.ion.mass, m, np.array(energy)).largest_recoil for m in masses)
        barrier = system.coulomb_barrier if energy > system.coulomb_barrier else np.inf
        return cls(above, min(system.displacement.values()), float(most), barrier)


@dataclass(frozen=True, eq=False)
class Depths(Tabular):
    """Where ions have come to rest. All lengths are in Å.

    A statistic of too few ions is NaN.

    Attributes
    ----------
    position : ndarray, shape (ions, 3)
        The place of each stopped ion, with the depth last. It is measured from where the ion
        entered the surface, or from its well. The first coordinate is the direction of zero twist.
    particles : int
        The number of ions that were launched.
    reflected_share : float
        The fraction of them that came out of the top again. They have no `position`.
    transmitted_share : float
        The fraction that came out of the bottom of a foil.
    reflected_energy, exit_energy : ndarray
        The energy of each reflected ion, and of each transmitted one, in the `energy_unit`.
    reflected_direction, exit_direction : ndarray, shape (ions, 3)
        Their directions as unit vectors, in the coordinates of `position`.
    vacancies, vacancies_error : float or None
        The NRT vacancies of one ion of a beam in the mean, and their standard error from sampling.
        The `note` names the displacement energies.
    layers : tuple of (str, float)
        The name of each entry of a beam's target, with the depth of its top.
    running_share : float
        The fraction that had not stopped when the steps ran out. Their depth is only a lower bound.
    model : str
        ``"walk"``, or ``"simulation"`` for a result of the integrator.
    """

    position: Array = field(repr=False)
    particles: int
    reflected_share: float
    running_share: float
    model: str
    note: str = ""
    reflected_energy: Array = field(default_factory=lambda: np.empty(0), repr=False)
    exit_energy: Array = field(default_factory=lambda: np.empty(0), repr=False)
    layers: tuple[tuple[str, float], ...] = ()
    reflected_direction: Array = field(default_factory=lambda: np.empty((0, 3)), repr=False)
    exit_direction: Array = field(default_factory=lambda: np.empty((0, 3)), repr=False)
    _scores: Scores | None = field(default=None, repr=False)
    _recoils: Sequence[Recoils] = field(default=(), repr=False)

    _ARRAYS: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ["reflected_energy", "exit_energy"], "energy"
    )
    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["mean_depth", "mean_error", "std_depth", "lateral_spread"], "length"),
        **dict.fromkeys(["reflected_share", "running_share", "vacancies"]),
        "transmitted_share": None,
        **dict.fromkeys(["mean_exit_energy", "std_exit_energy"], "energy"),
        "vacancies_error": None,
    }

    def _column(self, name: str) -> Any:
        """Only a foil has the columns of the transmitted ions."""
        hidden = self._bottom == math.inf and name.endswith(("transmitted_share", "exit_energy"))
        return None if hidden else getattr(self, name)

    @property
    def transmitted_share(self) -> float:
        """The fraction of the ions that came out of the bottom."""
        return self.exit_energy.size / self.particles

    @property
    def mean_exit_energy(self) -> float:
        """The mean of their energies, in the `energy_unit`."""
        return float(self.exit_energy.mean()) if self.exit_energy.size else math.nan

    @property
    def std_exit_energy(self) -> float:
        """The standard deviation of their energies, in the `energy_unit`."""
        return float(self.exit_energy.std(ddof=1)) if self.exit_energy.size > 1 else math.nan

    @property
    def vacancies(self) -> float | None:
        """The vacancies for each ion of a beam, in the mean."""
        return self._all_vacancies[0]

    @property
    def vacancies_error(self) -> float | None:
        """The standard error of `vacancies`. It is that of sampling, and not of the model."""
        return self._all_vacancies[1]

    @cached_property
    def _all_vacancies(self) -> list[float | None]:
        if not self._scores:
            return [None, None]
        return [float(x[-1, 0]) for x in self._scores.between(self._scores.edges[[0, -1], [0, -1]])]

    @property
    def _bottom(self) -> float:
        last = self._scores.regions[-1] if self._scores else None
        return last.top + last.thickness if last else math.inf

    @property
    def depth(self) -> Array:
        """The depth of each stopped ion, in Å."""
        return self.position[:, 2]

    @property
    def mean_depth(self) -> float:
        """The mean depth in Å, which is also called the projected range."""
        return float(self.depth.mean()) if self.depth.size else math.nan

    @property
    def std_depth(self) -> float:
        """The standard deviation of the depth in Å, which is also called the straggle."""
        return float(self.depth.std(ddof=1)) if self.depth.size > 1 else math.nan

    @property
    def mean_error(self) -> float:
        """The standard error of `mean_depth` in Å. It is that of sampling, and not of the model."""
        return self.std_depth / math.sqrt(max(self.depth.size, 1))

    @property
    def lateral_spread(self) -> float:
        """The standard deviation in Å of one coordinate across the axis, averaged over the two."""
        across = self.position[:, :2]
        return math.sqrt(across.var(axis=0, ddof=1).mean()) if len(across) > 1 else math.nan

    def quantile(self, share: ArrayLike) -> Values:
        """The depth above which a given fraction of the stopped ions lie.

        Parameters
        ----------
        share : array_like
            The fraction, from 0 to 1.

        Returns
        -------
        float or ndarray
            The depths in Å, shaped like `share`.
        """
        return np.quantile(
            self.depth if self.depth.size else math.nan, real_array("share", share, 0, 1)
        )

    @overload
    def profile(self, bins: ArrayLike = 40) -> tuple[Array, Array]: ...

    @overload
    def profile(self, bins: ArrayLike = 40, *, dose: float) -> Profile: ...

    def profile(
        self, bins: ArrayLike = 40, dose: float | None = None
    ) -> tuple[Array, Array] | Profile:
        """The depth profile.

        Parameters
        ----------
        bins : int or array_like
            The number of equal bins, or their edges in Å.
        dose : float, optional
            The fluence: the ions that arrive on each cm² of the surface.

        Returns
        -------
        Profile
            With a fluence: the concentration, the vacancies and the dpa in each bin.
        edges, density : ndarray
            Without one: the edges in Å, and the fraction of all launched ions that stop in each Å.

        Warns
        -----
        MissingPhysicsWarning
            If the fluence would close a crystal's channels or change the target itself, or if
            nuclear reactions would add to the damage.
        """
        if dose is None:
            return self._fractions(self._edges(bins, 0))
        return keeps_warnings(self._for_fluence)(bins, fluence_of(dose) * ANGSTROMS_PER_CM)

    def deposition(self, bins: ArrayLike = 100) -> Deposition:
        """The electronic and nuclear loss, the damage energy and the vacancies against depth.

        Parameters
        ----------
        bins : int or array_like
            The number of equal bins, or their edges in Å.

        Returns
        -------
        Deposition
            For one ion, in the mean. Nuclear reactions are left out, and its `note` says so.

        Examples
        --------
        >>> from chaindrag import Beam
        >>> deposit = Beam("He", "Si").walk(2000, 1000, rng=0).deposition(50)
        >>> print(f"{deposit.electronic.max():.0f} eV/Å at the Bragg peak")
        34 eV/Å at the Bragg peak
        """
        scores = self._of_a_beam("the deposition")
        edges = self._edges(bins, scores.deepest)
        sizes = np.array([EV, EV, EV, 1])[:, None] * np.diff(edges)
        values, errors = (x / sizes for x in scores.between(edges))
        columns: list[Any] = [edges, *values, *errors, self.note]
        return Deposition(*columns, warnings=self.warnings, _units=self._units)

    def recoil_spectrum(self, bins: ArrayLike = 40) -> tuple[Array, Array]:
        """The spectrum of the primary knock-on atoms (PKA), in all layers together.

        A recoil counts if it has more than the displacement energy of its element.

        Parameters
        ----------
        bins : int or array_like
            The number of bins, which are even in the logarithm, or their edges in eV.

        Returns
        -------
        edges, recoils : ndarray
            The edges in eV, and the primary recoils of one ion in each bin.
        """
        self._of_a_beam("the spectrum of recoils")
        least = min(part.least for part in self._recoils)
        most = max(1.01 * least, *(part.most for part in self._recoils))
        edges = _bin_edges(in_unit("bins", bins, "eV"), np.geomspace, least / EV, most / EV)
        # Rounding may put a recoil a little outside of its bounds.
        bounded = np.select(
            [edges * EV <= least * (1 + 1e-9), edges * EV >= most * (1 - 1e-9)],
            [0, np.inf],
            edges * EV,
        )
        above = sum(part.above(bounded) for part in self._recoils)
        return edges, np.maximum(-np.diff(above), 0) / self.particles

    def _of_a_beam(self, what: str) -> Scores:
        if not self._scores:
            raise ValueError(f"{what} needs a beam of a known element, on known elements")
        return self._scores

    def _edges(self, bins: Any, deepest: float) -> Array:
        """Equal bins reach as far as anything has got, and through a foil that ions leave."""
        deepest = self._bottom if self.exit_energy.size else max(deepest, 1e-3)
        span = self.depth.min(initial=0), self.depth.max(initial=deepest)
        return _bin_edges(in_unit("bins", bins, "Å"), np.linspace, *span)

    def _fractions(self, edges: Array) -> tuple[Array, Array]:
        return edges, np.histogram(self.depth, edges)[0] / (self.particles * np.diff(edges))

    def _for_fluence(self, bins: Any, factor: float) -> Profile:
        """`factor` takes a fraction of the ions in each Å to a concentration in cm⁻³."""
        scores = self._of_a_beam("a dose")
        atoms = (
            np.array([region.atoms_per_volume for region in scores.regions]) * ANGSTROMS_PER_CM**3
        )
        warn_all(self._fluence_warnings(scores, factor / atoms))
        edges, fractions = self._fractions(self._edges(bins, scores.deepest))
        vacancies, dpa = (
            scores.between(edges, w)[0][-1] / np.diff(edges) for w in (factor, factor / atoms)
        )
        return Profile(edges, factor * fractions, vacancies, dpa, self.note, _units=self._units)

    def _fluence_warnings(self, scores: Scores, per_atom: Array) -> Iterator[Caveat]:
        """They do not depend on the user's bins, and so not on the noise of narrow ones."""
        if (barrier := min(part.barrier for part in self._recoils)) < np.inf:
            yield more_damage(barrier)
        if self.depth.size > 1:
            # The middle half of the ions lie about the peak.
            low, middle, high = self.quantile([0.25, 0.5, 0.75])
            fraction = self.depth.size / self.particles / (2 * (high - low))
            yield from crowding(fraction * per_atom[scores.edges[:, 0].searchsorted(middle) - 1])
        last = scores.regions[-1]
        if last.closing_dpa < np.inf and scores.deepest > last.top:
            edges = np.linspace(last.top, scores.deepest, 41)
            if (
                peak := np.max(scores.between(edges, per_atom)[0][-1] / np.diff(edges))
            ) > last.closing_dpa:
                yield Caveat(
                    MissingPhysicsWarning,
                    f"this fluence makes up to {peak:.2g} displacements per atom in the crystal. "
                    f"From about {last.closing_dpa:g} the damage closes the channels, which "
                    "is left "
                    "out, so the tail is too long",
                    "Unless the wafer is hot enough to heal, take it to be amorphous: give it as a "
                    "Material.",
                )


def _bin_edges(bins: Any, spacing: Callable[..., Array], low: float, high: float) -> Array:
    if np.ndim(bins) == 0:
        return spacing(low, high, whole("bins", bins, 1, limits.GRID_POINTS) + 1)
    edges = real_array("bins", bins)
    if edges.ndim != 1 or edges.size < 2 or np.any(np.diff(edges) <= 0):
        raise ValueError("bins must be a number of bins, or two or more increasing edges")
    return edges


def depths_of(tally: Tally, model: str, recoils: Sequence[Recoils] = ()) -> Depths:
    """The result of a whole run, with the warnings that any outcome may give."""
    position = np.concatenate(tally.inside, axis=1).T
    reflected, transmitted = (Particles.joined(x) for x in (tally.reflected, tally.transmitted))
    particles = len(position) + len(reflected) + len(transmitted)
    if tally.running:
        warn(
            ConvergenceWarning,
            f"{tally.running / particles:.2%} of the ions had not stopped when their steps ran "
            "out, so the depths are lower bounds",
            "Hardly anything slows them: count the electronic stopping, or use a crystal "
            "that vibrates.",
        )
    if len(reflected) == particles:
        cause = "every ion was reflected, so there are no depths"
        warn(ConvergenceWarning, cause, "Use more energy or less tilt.")
    return Depths(
        position,
        particles,
        len(reflected) / particles,
        tally.running / particles,
        model,
        reflected_energy=reflected.energy,
        exit_energy=transmitted.energy,
        reflected_direction=reflected.direction.T,
        exit_direction=transmitted.direction.T,
        _scores=tally.scores() if tally.regions else None,
        _recoils=recoils,
    )
