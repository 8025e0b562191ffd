"""What can be read from a simulation of thermal ions, each figure with its standard error."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...analytics.support.results import Tabular
from ...analytics.support.validation import Array
from ...analytics.support.warnings import ConvergenceWarning, warn

# The mean square displacement grows at its final rate between these shares of the run, if the run
# is long enough. Longer lags would leave too few independent stretches to average.
_LAGS = (0.05, 0.1, 0.2)
EVEN_TIMES = 501  # at which the displacement is kept
_FEWEST_HOPS = 100  # with fewer, an error estimated from the sample itself is unreliable


class Estimate(NamedTuple):
    """A value and its standard error. Either is NaN where the sample cannot give it."""

    value: float
    error: float


@dataclass(frozen=True, eq=False)
class Diffusion(Tabular):
    """Thermal ions, which started at rest or in equilibrium. See `simulate_diffusion`."""

    temperature: float | None
    time: Array
    displacement: Array  #: unfolded, with axes (time, trajectory)
    energies: list[Array]  #: for each trajectory, kinetic energies at midpoints in the second half
    flights: list[NDArray[np.int64]]  #: for each, the masses passed between turning points
    hops: NDArray[np.int64] | None = None  #: for each, its hops from one well's centre to the next
    equilibrium: bool = False  #: whether the ions started in equilibrium
    _ions_per_ring: int = 1

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "time": "time",
        "rms_displacement": "length",
        "rms_error": "length",
    }

    def to_dict(self) -> dict[str, Any]:
        """Flat columns for ``pandas.DataFrame``: the rms displacement at each time."""
        return dict(zip(self._COLUMNS, (self.time, *self.rms_displacement()), strict=True))

    def hop_rate(self) -> Estimate:
        """Hops of one ion per unit time. The error is at least that of counting them."""
        hops = self._checked_hops()
        counting = math.sqrt(max(hops.sum(), 1)) / hops.size
        mean, error = _mean_over_ions(hops, self._ions_per_ring)
        return Estimate(mean / self.time[-1], float(np.fmax(error, counting)) / self.time[-1])

    def diffusion_constant(self) -> Estimate:
        """D: half the slope of the mean square displacement, from a tenth of the run to a fifth.

        The displacement is averaged over all starting times. The error comes from the scatter
        between ions and rings. A warning says if the slope is still rising, which means that the
        flights last too long for the run and that D is larger than the estimate.
        """
        self._checked_hops()
        even = np.linspace(0, self.time[-1], EVEN_TIMES)
        track = np.transpose([np.interp(even, self.time, ion) for ion in self.displacement.T])
        lags = np.rint(np.multiply(_LAGS, EVEN_TIMES - 1)).astype(int)
        squares = [np.mean((track[lag:] - track[:-lag]) ** 2, axis=0) for lag in lags]
        early, late = np.diff(squares, axis=0) / (2 * np.diff(even[lags]))[:, None]
        rise, result = (_mean_over_ions(x, self._ions_per_ring) for x in (late - early, late))
        if rise.value > max(2 * rise.error, 0.05 * result.value):
            warn(
                ConvergenceWarning,
                "the simulated displacement still grows faster than in diffusion, so the true D "
                "is larger than this estimate",
                "Use a longer duration.",
            )
        return result

    def _checked_hops(self) -> NDArray[np.int64]:
        if self.hops is None:
            raise ValueError("this sample has no record of hops; make it with simulate_diffusion")
        if not self.equilibrium:
            warn(
                ConvergenceWarning,
                "these ions started at rest, so D and the hop rate include their warming up",
                "Start them with equilibrium=True.",
            )
        if self.hops.sum() < _FEWEST_HOPS:
            warn(
                ConvergenceWarning,
                f"the simulation saw only {self.hops.sum()} hops, too few for a reliable value or "
                "error",
                "Use more ions, a longer duration or a higher temperature.",
            )
        return self.hops

    def rms_displacement(self) -> tuple[Array, Array]:
        """The root-mean-square displacement at each time, and its standard error."""
        squares = self.displacement**2
        rms = np.sqrt(squares.mean(axis=1))
        error = squares.std(axis=1) / math.sqrt(max(squares.shape[1] - 1, 1))
        return rms, error / np.maximum(2 * rms, 1e-300)

    def boltzmann_slope(self) -> Estimate:
        """The slope of ln P(E) against E/ω_T, by maximum likelihood. Equilibrium gives −1.

        On a hot chain rare, long flights carry much of the energy. A few tens of ions often have
        none, and then give too steep a slope with too small an error.
        """
        temperature = self.temperature or math.nan
        totals = np.array([[energy.size, energy.sum()] for energy in self.energies])
        return _jackknife(lambda t: -temperature * t[0] / t[1] if t[0] else math.nan, totals)

    def flight_distribution(self) -> tuple[Array, Array]:
        """Lengths ℓ and P(ℓ), in bins that double in width. Empty bins are left out."""
        counts = self._flight_counts().sum(axis=0)
        return _flight_density(counts)

    def flight_slope(self) -> Estimate:
        """The least-squares slope of ln P(ℓ) against ln ℓ through `flight_distribution`."""

        def slope(counts: Array) -> float:
            length, density = np.log(_flight_density(counts))
            return float(np.polyfit(length, density, 1)[0]) if length.size > 1 else math.nan

        return _jackknife(slope, self._flight_counts())

    def _flight_counts(self) -> Array:
        octaves = [np.frexp(flight)[1] - 1 for flight in self.flights]
        return np.array([np.bincount(octave, minlength=40) for octave in octaves], dtype=float)


def _mean_over_ions(values: NDArray[Any], ions_per_ring: int) -> Estimate:
    """The error is from the scatter between ions, or between rings if that gives more.

    Ions on one ring are correlated, but a few rings alone give a poor estimate of their scatter.
    """
    error = values.std(ddof=1) / math.sqrt(values.size) if values.size > 1 else math.nan
    if (rings := values.size // ions_per_ring) > 1:
        means = values[: rings * ions_per_ring].reshape(rings, -1).mean(axis=1)
        error = max(error, means.std(ddof=1) / math.sqrt(rings))
    return Estimate(float(values.mean()), float(error))


def _flight_density(counts: Array) -> tuple[Array, Array]:
    first = 2.0 ** np.flatnonzero(counts)
    return np.sqrt(first * (2 * first - 1)), counts[counts > 0] / first / max(counts.sum(), 1)


def _jackknife(statistic: Callable[[Array], float], totals: Array) -> Estimate:
    """A statistic of sums over trajectories, with its error from leaving out one at a time."""
    whole_sample = totals.sum(axis=0)
    rest = [statistic(whole_sample - row) for row in totals]
    return Estimate(float(statistic(whole_sample)), float(np.std(rest) * math.sqrt(len(rest) - 1)))
