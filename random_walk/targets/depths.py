"""Where sampled ions have come to rest, and the damage that they have done."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.amorphous.layer import ANGSTROMS_PER_CM
from ...analytics.support import limits
from ...analytics.support.results import Tabular, keeps_warnings
from ...analytics.support.units.quantities import in_unit
from ...analytics.support.validation import Array, Values, real_array, whole
from ...analytics.support.warnings import Caveat, MissingPhysicsWarning, warn_all
from ..amorphous.solved_depths import crowding, fluence_of

# From about this many displacements for each atom, a semiconductor at room temperature has enough
# disorder to take ions out of its channels. It is amorphous at several times as many.
_CLOSING_DPA = 0.05


class StackDamage(NamedTuple):
    """The entries of a stack, and the vacancies that the mean ion leaves in their fine cells."""

    tops: Array
    bottom: float
    densities: Array  #: In atoms per Å³.
    crystal: bool  #: Whether the last entry is one.
    edges: Array  #: With the axes (entry, edge).
    vacancies: Array  #: With the axes (entry, cell).

    def between(self, edges: Array, weights: Values = 1) -> Array:
        """The vacancies in each Å between these edges, with a weight for each entry."""
        cells = np.pad(self.vacancies * np.reshape(weights, (-1, 1)), ((0, 0), (1, 0)))
        above = np.interp(edges, self.edges.ravel(), cells.cumsum())
        return np.asarray(np.diff(above) / np.diff(edges))

    @property
    def deepest(self) -> float:
        """The end of the last cell that has a vacancy."""
        return float(self.edges[:, 1:][self.vacancies > 0].max(initial=0))


@dataclass(frozen=True, eq=False)
class Profile(Tabular):
    """What a dose of ions leaves at each depth.

    Attributes
    ----------
    edges : ndarray, shape (bins + 1,)
        Those of the bins, in Å. They are the columns `depth_from` and `depth_to`.
    concentration : ndarray, shape (bins,)
        That of the stopped ions, in cm⁻³.
    vacancies : ndarray, shape (bins,)
        Those of Norgett, Robinson and Torrens, in cm⁻³. None has healed.
    dpa : ndarray, shape (bins,)
        The displacements per atom: the vacancies over the atoms.
    """

    edges: Array
    concentration: Array
    vacancies: Array
    dpa: Array
    note: str = ""

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["depth_from", "depth_to"], "length"),
        **dict.fromkeys(["concentration", "vacancies"], "concentration"),
        "dpa": None,
    }

    @property
    def depth_from(self) -> Array:
        """The top of each bin, in Å."""
        return self.edges[:-1]

    @property
    def depth_to(self) -> Array:
        """The bottom of each bin, in Å."""
        return self.edges[1:]

    @property
    def depth(self) -> Array:
        """The middle of each bin, in Å."""
        return (self.depth_from + self.depth_to) / 2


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
        The share of them that came out of the top again. They have no `position`.
    transmitted_share : float
        The share that came out of the bottom of a foil.
    reflected_energy, exit_energy : ndarray
        The energy of each reflected ion, and of each transmitted one, in the `energy_unit`.
    vacancies : float or None
        Those of Norgett, Robinson and Torrens, for each ion of a beam in the mean. The `note` names
        the displacement energies.
    layers : tuple of (str, float)
        The name of each entry of a beam's target, with the depth of its top.
    running_share : float
        The share that had not stopped when the steps ran out. Their depth is only a lower bound.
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
    _damage: StackDamage | None = field(default=None, repr=False)

    _ARRAYS: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ["reflected_energy", "exit_energy"], "energy"
    )
    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["mean_depth", "mean_error", "std_depth", "lateral_spread"], "length"),
        **dict.fromkeys(["reflected_share", "running_share", "vacancies"]),
        "transmitted_share": None,
        **dict.fromkeys(["mean_exit_energy", "std_exit_energy"], "energy"),
    }

    def _column(self, name: str) -> Any:
        """Only a foil has the columns of the transmitted ions."""
        is_foil = self._damage and self._damage.bottom < math.inf
        hidden = not is_foil and name.endswith(("transmitted_share", "exit_energy"))
        return None if hidden else getattr(self, name)

    @property
    def transmitted_share(self) -> float:
        """The share of the ions that came out of the bottom."""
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
        return float(self._damage.vacancies.sum()) if self._damage else None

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
        """The depth above which a given share of the stopped ions lie.

        Parameters
        ----------
        share : array_like
            From 0 to 1.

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
            The ions that arrive on each cm² of the surface.

        Returns
        -------
        Profile
            With a dose: the concentration, the vacancies and the dpa in each bin.
        edges, density : ndarray
            Without one: the edges in Å, and the share of all launched ions that stop in each Å.

        Warns
        -----
        MissingPhysicsWarning
            If the dose would close a crystal's channels, or change the target itself.
        """
        if dose is None:
            return self._shares(self._edges(bins, 0))
        if not self._damage:
            raise ValueError("a dose needs a beam of a known element, on known elements")
        return keeps_warnings(self._for_dose)(
            self._damage, bins, fluence_of(dose) * ANGSTROMS_PER_CM
        )

    def _edges(self, bins: Any, deepest: float) -> Array:
        if np.ndim(bins) == 0:
            span = self.depth.min(initial=0), self.depth.max(initial=max(deepest, 1e-3))
            return np.linspace(*span, whole("bins", bins, 1, limits.GRID_POINTS) + 1)
        edges = real_array("bins", in_unit("bins", bins, "Å"))
        if edges.ndim != 1 or edges.size < 2 or np.any(np.diff(edges) <= 0):
            raise ValueError("bins must be a number of bins, or two or more increasing edges")
        return edges

    def _shares(self, edges: Array) -> tuple[Array, Array]:
        return edges, np.histogram(self.depth, edges)[0] / (self.particles * np.diff(edges))

    def _for_dose(self, damage: StackDamage, bins: Any, factor: float) -> Profile:
        """`factor` takes a share of the ions in each Å to a concentration in cm⁻³."""
        warn_all(self._dose_warnings(damage, factor))
        edges, shares = self._shares(self._edges(bins, damage.deepest))
        dpa = factor * damage.between(edges, 1 / (damage.densities * ANGSTROMS_PER_CM**3))
        columns = factor * shares, factor * damage.between(edges), dpa
        return Profile(edges, *columns, self.note, _units=self._units)

    def _dose_warnings(self, damage: StackDamage, factor: float) -> Iterator[Caveat]:
        """They do not depend on the user's bins, and so not on the noise of narrow ones."""
        per_atom = factor / (damage.densities * ANGSTROMS_PER_CM**3)
        if self.depth.size > 1:
            # The middle half of the ions lie about the peak.
            low, middle, high = self.quantile([0.25, 0.5, 0.75])
            share = self.depth.size / self.particles / (2 * (high - low))
            yield from crowding(share * per_atom[damage.tops.searchsorted(middle) - 1])
        if damage.crystal and damage.deepest > damage.tops[-1]:
            peak = damage.between(np.linspace(damage.tops[-1], damage.deepest, 41), per_atom).max()
            if peak > _CLOSING_DPA:
                yield Caveat(
                    MissingPhysicsWarning,
                    f"this dose makes up to {peak:.2g} displacements per atom in the crystal. From "
                    f"about {_CLOSING_DPA:g} the damage closes the channels, which is left out, so "
                    "the tail is too long",
                    "Unless the wafer is hot enough to heal, take it to be without order: give it "
                    "as a Material.",
                )
