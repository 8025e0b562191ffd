"""The ions behind a stack of foils, without sampling: their mean energy, and its distribution."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.amorphous.beam_result import (
    FWHM_PER_STD,
    OfBeam,
    about,
    at_energies,
    reaction_warnings,
)
from ...analytics.amorphous.stopping import StoppingCurve, StoppingPower, in_materials
from ...analytics.atoms.straggling import YANG_FADES
from ...analytics.support import limits
from ...analytics.support.numerics.compound_poisson import Histogram
from ...analytics.support.numerics.splines import EvenSpline
from ...analytics.support.results import Deferred
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import (
    Array,
    Indices,
    Values,
    converted,
    largest,
    real_array,
    within,
)
from ...analytics.support.warnings import (
    ApproximationWarning,
    Caveat,
    ExtrapolationWarning,
    MissingPhysicsWarning,
    warn_all,
)
from .fluctuations import Crossing
from .slowing_down import Foils, MeanIon, cosine_of

# The mean ion stands for all while its mean cosine keeps this fraction of itself, and the spread of
# the energy is below this fraction of its mean.
_LEAST_COSINE, _MOST_SPREAD = 0.9, 0.2
# Below this κ a peak has Landau's shape. Shells widen it if ξ is below so many excitation energies.
_LANDAU_KAPPA, _LEAST_XI = 0.3, 100
_MOST_EXTRAPOLATED = 0.2  # The fraction of the peak's variance that may rest on Yang's faded term.
_MOST_DIRECT = 60  # The widths of more launches than this are interpolated.
USE_MONTE_CARLO = "Use the Monte Carlo, Beam.walk(), for the depths and the transmitted fraction."
_STOPS = Caveat(ApproximationWarning, "the ion stops inside the foil", USE_MONTE_CARLO)
_SPREADS = Caveat(
    ApproximationWarning,
    "the layers spread the ions so widely, in direction or in energy, that the mean ion does not "
    "stand for them. Some may stop inside",
    USE_MONTE_CARLO,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class BehindFoil(OfBeam):
    """The ions behind a foil. All energies are in the beam's `energy_unit`.

    Everything but the mean is calculated only when it is first asked for, and may warn then. It is
    for the ions that get through without a nuclear reaction. All energies and widths are zero if
    the mean ion stops. The methods put the axes of the beam's energy first.

    Attributes
    ----------
    mean_energy : float or ndarray
        The mean exit energy.
    energy_error : float or ndarray
        What one standard deviation of the electronic stopping does to `mean_energy`.
    std_energy : float or ndarray
        The standard deviation of the exit energy, with the spread of the paths. A rare tail often
        dominates it, and then `fwhm` is the width that a detector sees.
    tilt : float or ndarray
        The angle between the beam and the surface's normal, in degrees.
    """

    mean_energy: Values
    energy_error: Values = Deferred("_energy_error")  # noqa: RUF009
    std_energy: Values = Deferred("_std_energy")  # noqa: RUF009
    tilt: Values = 0.0
    _foils: Foils = field(default=Foils([]), repr=False)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys(["energy", "mean_energy", "energy_error", "std_energy"], "energy"),
        "energy_loss": "energy",
        "stopped": None,
    }
    _ARRAYS: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(["most_probable_energy", "fwhm"], "energy"),
        "angular_spread": "angle",
    }
    _PRINTED: ClassVar[tuple[str, ...]] = (
        *("energy", "mean_energy", "energy_error", "fwhm", "most_probable_energy", "std_energy"),
        *("energy_loss", "angular_spread", "stopped"),
    )
    _SPREAD: ClassVar[str] = "std_energy"
    _DIGITS: ClassVar[int] = 7  # A thin foil changes only the last digits of the energy.

    @property
    def energy_loss(self) -> Values:
        """The mean energy that is left in the foil."""
        return self.energy - self.mean_energy

    @property
    def stopped(self) -> Values:
        """Whether the mean ion stops inside the foil."""
        return np.equal(self.mean_energy, 0)

    @cached_property
    def layer_losses(self) -> Array:
        """The mean loss in each layer, on a new last axis.

        A layer in which the ion stops takes all that is left.
        """
        fractions = self._foils.loss_fractions(self._in_mev(self.energy), cosine_of(self.tilt))
        return np.asarray(np.moveaxis(fractions * self.energy_loss, 0, -1))

    @property
    def most_probable_energy(self) -> Values:
        """The exit energy at the peak of the spectrum."""
        return (self.energy - self._peak[0]) * ~self.stopped

    @property
    def fwhm(self) -> Values:
        """The full width at half maximum of the spectrum."""
        return self._peak[1]

    @cached_property
    def angular_spread(self) -> Values:
        """θ₀ of multiple scattering in degrees: the FWHM of the projected angle, over 2.355."""
        width = self._of_crossings(lambda way: [way.angles().histogram(0).peak()[1]], 1)[0]
        return np.degrees(width / FWHM_PER_STD) * np.where(self.stopped, np.nan, 1)

    def quantile(self, share: ArrayLike) -> Values:
        """The exit energy below which a given fraction of the ions lie.

        Parameters
        ----------
        share : array_like
            The fraction, from 10⁻⁶ to 1 − 10⁻⁶.

        Returns
        -------
        float or ndarray
            In the `energy_unit`.
        """
        fraction = real_array("share", share, 1e-6, 1 - 1e-6)
        return self._of_spectra(Histogram.quantile, fraction) * self._units.factor("energy")

    def pdf(self, energies: ArrayLike) -> Values:
        """The probability density of the exit energy.

        Parameters
        ----------
        energies : array_like
            The exit energies, in the `energy_unit`.

        Returns
        -------
        float or ndarray
            In the inverse of the `energy_unit`.
        """
        energies = converted(self._units, "energies", energies, "energy", -np.inf)
        return self._of_spectra(Histogram.pdf, energies) / self._units.factor("energy")

    def _energy_error(self) -> Values:
        return self._moments[0]

    def _std_energy(self) -> Values:
        return self._moments[1]

    @cached_property
    def _moments(self) -> Array:
        found = self._of_crossings(
            lambda way: [way.energy_error, way.jumps().cumulant(2) ** 0.5], 2
        )
        return found * self._units.factor("energy")

    @cached_property
    def _peak(self) -> Array:
        """The most probable loss and the FWHM. The first call warns of what limits the shape."""

        def describe(way: Crossing) -> list[float]:
            mode, fwhm = _spectrum(way).peak()
            exchange = way.charge_exchange_variance * (FWHM_PER_STD / fwhm) ** 2
            return [way.energy - mode, fwhm, exchange, *way.landau]

        found = self._of_crossings(describe, 5)
        self._warn(_shape_warnings(self._in_mev(self.energy), self.ion_mass, *found[2:]))
        return found[:2] * self._units.factor("energy")

    def _launches(self) -> Sequence[Array]:
        energies = self._in_mev(self.energy), self._in_mev(self.mean_energy)
        return np.broadcast_arrays(*energies, cosine_of(self.tilt))

    def _of_crossings(self, describe: Callable[[Crossing], list[float]], count: int) -> Array:
        """So many positive numbers for each launch, on a new first axis.

        A stopped one has zeros.
        """
        energy, exit_energy, cosine = self._launches()
        found, passing = np.zeros((count, *energy.shape)), exit_energy > 0
        direct = partial(_described, self._foils, describe)
        if np.count_nonzero(passing) > _MOST_DIRECT:
            found[:, passing] = _interpolated(
                self._foils, direct, exit_energy[passing], cosine[passing]
            )
        elif passing.any():
            found[:, passing] = direct(energy[passing], cosine[passing])
        return found

    def _of_spectra(self, method: Callable[[Histogram, Array], Array], argument: Array) -> Values:
        energy, exit_energy, cosine = self._launches()
        within("the number of spectra", energy.size, limits.LAUNCHES)
        within("the number of values", energy.size * argument.size, 10 * limits.GRID_POINTS)
        self._peak  # noqa: B018, for its warnings
        found = np.zeros(energy.shape + argument.shape)
        for index in map(tuple, np.argwhere(exit_energy > 0)):
            way = Crossing(self._foils, energy[index], cosine[index])
            found[index] = method(_spectrum(way), argument)
        return found[()]


def _spectrum(way: Crossing) -> Histogram:
    return way.jumps().histogram(way.exit_energy, 0, way.energy)


def _described(
    foils: Foils, describe: Callable[[Crossing], list[float]], energy: Array, cosine: Array
) -> Array:
    launches = zip(energy.flat, cosine.flat, strict=True)
    found = np.transpose([describe(Crossing(foils, *launch)) for launch in launches])
    return found.reshape(-1, *energy.shape)


def _interpolated(
    foils: Foils, direct: Callable[[Array, Array], Array], exit_energy: Array, cosine: Array
) -> Array:
    """What `direct` gives, from splines of its logarithm in those of the exit energy and cosine."""
    logs = np.log(exit_energy), np.log(cosine)
    across, down = (
        np.linspace(x.min(), x.max(), int(6 + 3 * np.ptp(x)) if np.ptp(x) > 1e-9 else 1)
        for x in logs
    )
    exits, cosines = np.exp(np.meshgrid(across, down))
    values = np.log(np.maximum(direct(foils.before(exits, cosines), cosines), 1e-100))

    def spline(nodes: Array, table: Array) -> EvenSpline:
        return EvenSpline(nodes[0], nodes[-1] + 1e-9, table.repeat(1 + (nodes.size == 1), axis=-1))

    found, weights = np.zeros((len(values), cosine.size)), np.eye(down.size)
    for row, weight in zip(values.swapaxes(0, 1), weights, strict=True):
        found += spline(across, row)(logs[0]) * spline(down, weight)(logs[1])
    return np.exp(found) * (found > -200)


def _shape_warnings(
    energy: Array, ion_mass: float, exchange: Array, kappa: Array, excitations: Array
) -> Iterator[Caveat]:
    cause = (
        f"the foil is so thin that Landau's ξ is below {_LEAST_XI} mean excitation energies. The "
        "atomic shells, which are left out, then widen the peak"
    )
    way_out = "Take the width as a lower bound, or use a code with atomic shells for thin layers."
    thin = (kappa > 0) & (kappa < _LANDAU_KAPPA) & (excitations < _LEAST_XI)
    yield from at_energies(Caveat(MissingPhysicsWarning, cause, way_out), energy, thin)
    cause = (
        f"over {_MOST_EXTRAPOLATED:.0%} of the peak's variance is Yang's term for charge exchange, "
        "which is extrapolated at this speed and faded out by a rule that no measurement backs"
    )
    way_out = 'Repeat it with straggling="chu", which leaves the term out, for a lower bound.'
    fading = (exchange > _MOST_EXTRAPOLATED) & (energy > YANG_FADES / 2 * ion_mass)
    yield from at_energies(Caveat(ExtrapolationWarning, cause, way_out), energy, fading)


def through(foils: Foils, energy: Values, tilt: Values) -> BehindFoil:
    """The ions behind some foils. The tilt is one number, or has the shape of the energy."""
    top, cosine = largest(energy), cosine_of(tilt)
    warn_all(foils.check(top))
    ion = foils.behind_many(energy, cosine)
    warn_all(at_energies(_STOPS, energy, ion.energy == 0))
    warn_all(crossing_warnings(energy, cosine, ion))
    warn_all(reaction_warnings(energy, ion.reactions))
    note = about(foils.systems, top)
    return BehindFoil(energy=energy, mean_energy=ion.energy, tilt=tilt, note=note, _foils=foils)


def crossing_warnings(
    energy: Values, cosine: Values, ion: MeanIon, among: Values = True
) -> Iterator[Caveat]:
    """The warning for the launches whose mean ion gets through, but does not stand for all."""
    # At a tilt, the same spread of directions gives a far larger spread of paths.
    spread = (1 - ion.cosine / cosine) / cosine**2
    wide = (spread > 1 - _LEAST_COSINE) | (ion.variance > (_MOST_SPREAD * ion.energy) ** 2)
    return at_energies(_SPREADS, energy, wide & among)


def energy_before(foils: Foils, exit_energy: Values, tilt: Values) -> Values:
    """The energies from which the mean ion has these behind the foils."""
    energy = foils.before(exit_energy, cosine := cosine_of(tilt))
    if (top := largest(energy)) > foils.highest_energy * (1 + 1e-6):
        raise ValueError(
            f"no energy up to the limit of {quoted(foils.highest_energy, 'energy')} leaves "
            f"{quoted(np.max(exit_energy), 'energy')} behind these layers"
        )
    warn_all(foils.check(min(top, foils.highest_energy)))
    ion = foils.behind_many(energy, cosine)
    # At the punch-through energy the ions are always spread widely, as its documentation says.
    warn_all(crossing_warnings(energy, cosine, ion, exit_energy > 0))
    warn_all(reaction_warnings(energy, ion.reactions))
    return energy


def at_depth(
    foils: Foils,
    curves: Sequence[StoppingCurve],
    entry: Indices,
    energy: Array,
    tilt: Array,
    depth: Array,
) -> StoppingPower:
    """The stopping power of the mean ion at depths that lie in these entries of the stack."""
    top, cosine = largest(energy), cosine_of(tilt)
    warn_all(foils.check(top))
    ion = foils.at_depth(energy, cosine, depth)
    caveat = replace(_STOPS, cause="the ion stops above some of these depths")
    warn_all(at_energies(caveat, energy, ion.energy == 0))
    warn_all(crossing_warnings(energy, cosine, ion))
    warn_all(reaction_warnings(energy, ion.reactions))
    return in_materials(curves, entry, np.asarray(ion.energy), about(foils.systems, top))
