"""The lattice model: the refined model, with the correlation between successive passes.

The ion reaches the next mass after the crossing time τ_c, while the chain still rings from the last
one, and neighbouring masses also share their thermal motion. Successive passes are therefore not
independent. The moments here are those per pass of a long run. They are the terms of
`phonon_expansion` with s = lτ_c, summed over all separations l, along the path through the
potential of the whole chain.

If τ_c were constant, that sum would have infinitely sharp resonances. In fact the ion's energy
wanders, and τ_c with it, so that distant masses lose their phase relation. This *dephasing* damps
the terms of large l. It depends on the variance that is being calculated, so the moments are found
by fixed-point iteration, starting from those of independent passes.

The terms of several phonons, n ≥ 1, fall quickly with l and are summed as they stand. The
one-phonon term falls slowly, and is turned into an average over the band instead. With the
interference factor S of `resonances`, and the power spectrum P(ω) = |F₀(ω)|² of the mean force,

    Var₀ = ⟨(2πω)² (coth(ω/2ω_T)/2ω) P S⟩,        R₀ = 2π² ⟨P S⟩.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...hops import Fluctuation, Moments
from ...support.numerics.blocks import chunks
from ...support.numerics.interpolation import stencil
from ...support.numerics.waves import polynomials
from ...support.validation import Array
from ..modes import mode_variance
from ..system import System, fourier_form
from .kernels import Stage
from .path import MeanField
from .phonon_expansion import TOLERANCE, Batch, Expansion
from .refined import HOLD_MARGIN
from .resonances import BandRule, Resonances
from .time_grid import TimeGrid

# The rounds of the fixed-point iteration. They settle the moments to about 1%, even on a resonance.
_ITERATIONS = 3
# The sum over l of the terms n ≥ 1 is tapered off linearly. It ends at this many sites, or after
# this many periods of the slowest mode, by when those terms have decayed by themselves.
_TAPER_SITES, _TAPER_TIME = 11, 32.0
# The terms with l ≠ 0 are cut off at an order n that leaves out this share of the whole sum.
_NEGLIGIBLE_NEIGHBOURS = 1e-6
# Their kernels are sampled so that aliasing adds an error of exp(−17), well below that share.
_NEIGHBOUR_NATS = 17
# The error of the force's spectrum, relative to its peak, that the path and the step cause.
_SPECTRUM_ERROR = 1e-9
# The margin for holding the moments is a share of the barrier. Where overlapping potentials add up
# to an almost flat landscape, the barrier is taken to be at least this share of max |Φ|.
_LEAST_BARRIER = 0.05
# The step of the finite difference for dVar/dE, as a share of the height above the barrier.
_DIFFERENCE = 1e-4
# The cost of one energy, in units of the refined model's.
_RELATIVE_COST = 3


def hold_speed(system: System) -> float:
    """The speed below which the moments are held constant. See `refined.HOLD_MARGIN`."""
    # Heat lowers almost every barrier, but it can raise one by filling in the well beside it.
    top = max(system.landscape.top, MeanField(system, lattice=True).top)
    scale = max(system.migration_barrier, _LEAST_BARRIER * fourier_form(system).strength)
    return float(system.speed(top + HOLD_MARGIN * scale))


def lattice_moments(system: System, speed: Array) -> Moments:
    """The moments at a flat array of speeds. The mean is R − ½ dVar/dE."""
    distinct, inverse = np.unique(np.maximum(speed, hold_speed(system)), return_inverse=True)
    energy = system.kinetic_energy(distinct)
    if system.chain.at_rest:
        recoil, variance, error, _ = LatticeSum(system)(energy)
        return Moments(recoil, variance, recoil, error, variance, error).at(inverse)

    step = _DIFFERENCE * (energy - system.landscape.top)
    around = LatticeSum(system)((energy[:, None] + step[:, None] * [-1, 0, 1]).ravel())
    recoil, variance, recoil_error, variance_error = (column[1::3] for column in around)
    rise, next_rise = np.diff(around.variance.reshape(-1, 3)).T
    slope = (rise + next_rise) / (2 * step)
    # The central difference errs by the square of the share in which its two halves differ.
    bend = np.abs(next_rise - rise)
    slope_error = (bend**2 / (np.abs(rise) + bend + 1e-300) + TOLERANCE * variance) / step
    slope_error += np.abs(slope) * variance_error / (variance + variance_error + 1e-300)
    mean, mean_error = recoil - slope / 2, recoil_error + slope_error / 2
    return Moments(mean, variance, recoil, mean_error, variance_error, recoil_error).at(inverse)


class LatticeSum:
    """R and Var of one system, as a function of energy. It keeps its kernels between calls."""

    def __init__(self, system: System) -> None:
        self._system, self._expansion = system, Expansion(system, lattice=True)

    def __call__(self, energy: Array) -> Fluctuation:
        """R and Var at a flat array of energies, which are all above that of `hold_speed`."""
        chain, speed = self._system.chain, self._system.speed(energy)
        self._expansion.check_work(speed, _RELATIVE_COST)
        # The quadrature over the band takes memory for each resonance, of which slow ions have
        # many.
        resonances = math.ceil(chain.omega_fast * chain.spacing / speed.min())
        parts = [
            _settle(self._system, self._expansion.resolved(speed[rows], _pass_spectra))
            for rows in chunks(speed.size, max(resonances, 200), 2**14)
        ]
        return Fluctuation(*(np.concatenate(column) for column in zip(*parts, strict=True)))


class _Pass(NamedTuple):
    """The parts of one path's moments that do not depend on the dephasing."""

    crossing_time: float
    crossing_slope: float
    duration: float
    one_phonon: Array  #: F₀ at multiples of `resolution`, up to the top of the band
    resolution: float
    own: Array  #: R and Var from the terms n ≥ 1, l = 0
    own_error: Array
    neighbours: Array  #: their terms l ≠ 0, with axes (moment, separation × frequency)
    dephasing: Array  #: the exponent that damps each of those, for a unit variance


def _pass_spectra(batch: Batch) -> tuple[list[_Pass], NDArray[np.bool_]]:
    """The `_Pass` of each path in a batch, and whether each has converged."""
    recoil, variance = batch.own_terms(1, with_slope=False)
    one_phonon, resolution, settled = _one_phonon_spectra(batch)
    neighbours, dephasing = _neighbour_terms(batch)
    own = np.array([recoil.value, variance.value])
    error = np.array([part.change + part.rounding for part in (recoil, variance)])
    passes = [
        _Pass(
            path.crossing_time,
            path.crossing_slope,
            path.duration,
            one_phonon[i],
            resolution,
            own[:, i],
            error[:, i],
            neighbours[i],
            dephasing[i],
        )
        for i, path in enumerate(batch.paths)
    ]
    return passes, settled & variance.settled


def _spectral_noise(system: System) -> float:
    """The error of F₀, relative to its largest value."""
    form = fourier_form(system)
    return _SPECTRUM_ERROR + form.uncertainty + math.sqrt(form.neglected_power)


def _one_phonon_spectra(batch: Batch) -> tuple[Array, float, NDArray[np.bool_]]:
    """The spectrum F₀ of the mean force, up to the top of the band.

    It returns F₀ with axes (path, frequency), the spacing of those frequencies, and whether the
    step in time was fine enough for each path.
    """
    system = batch.expansion.system
    padded = TimeGrid(batch.grid.step, 4 * batch.grid.size)  # fine enough to interpolate
    ((_, force, _),) = batch.forces(Stage(range(1), batch.expansion.field.reach), 1)
    (spectrum,) = padded.spectra(force, 0)
    size = np.abs(spectrum)
    # Aliasing folds frequencies from beyond the highest one here back into the band. The spectrum
    # falls at least exponentially, so if its share at the highest frequency is ε, then at 3/2 of
    # that frequency it is at most ε^(3/2).
    further = np.clip(2 - system.chain.omega_fast / padded.frequency[-1], 1, 1.5)
    allowed = max(_spectral_noise(system), _SPECTRUM_ERROR ** (1 / further))
    settled = size[:, -padded.size // 8 :].max(axis=1) <= allowed * size.max(axis=1)
    resolution = float(padded.frequency[1])
    return spectrum[:, : int(system.chain.omega_fast / resolution) + 5], resolution, settled


def _neighbour_terms(batch: Batch) -> tuple[Array, Array]:
    """The terms of several phonons between different masses (n ≥ 1, l ≠ 0), before dephasing.

    Dephasing damps each separation and frequency differently, so those are not yet summed over. The
    first result holds the terms, with axes (path, moment, separation × frequency). The second holds
    the exponents that damp them at unit variance, with axes (path, separation × frequency).
    """
    chain, count = batch.expansion.system.chain, len(batch.paths)
    crossing = np.array([path.crossing_time for path in batch.paths])
    taper_end = np.minimum(_TAPER_SITES, _TAPER_TIME / crossing)
    separation = np.arange(1, math.ceil(taper_end.max()))
    if chain.at_rest or not separation.size:
        return np.zeros((count, 2, 0)), np.zeros((count, 0))

    # On a classical chain, the displacements of neighbours have the correlation (W − 1)/(W + 1). No
    # pair of masses has much more, and term n falls as its nth power.
    correlation = max((chain.omega_fast - 1) / (chain.omega_fast + 1), 0.6)
    terms = batch.expansion.terms
    end = max(terms.count_between(correlation, _NEGLIGIBLE_NEIGHBOURS), 2)
    stages = [Stage(range(max(o.start, 1), min(o.stop, end)), reach) for o, reach in terms.stages]
    stages = [stage for stage in stages if stage.orders]
    if not stages:
        return np.zeros((count, 2, 0)), np.zeros((count, 0))

    longest = min(_TAPER_TIME, separation[-1] * crossing.max())
    duration = batch.grid.step * batch.samples_within(stages[0].reach)
    # The check on the terms with l = 0 has shown that every other sample is enough.
    grid = TimeGrid.covering(longest + 2 * duration, 2 * batch.grid.step)
    kernels = batch.expansion.kernels(grid, range(1, separation.size + 1), _NEIGHBOUR_NATS)
    total = np.zeros((grid.size + 1, count, 2 * separation.size))
    for stage in stages:
        for first, force, _ in batch.forces(
            stage, separation.size * kernels.size + count * grid.size
        ):
            power = grid.spectra(force[..., ::2], first) ** 2
            both = kernels(first, len(force), grid.size + 1).reshape(len(force), -1, grid.size + 1)
            total += np.ascontiguousarray(power.T) @ np.ascontiguousarray(both.transpose(2, 0, 1))

    square = np.einsum("fpk,fpk->fp", total, total)
    matters = square >= (TOLERANCE / 10) ** 2 * square.max(axis=0)
    used = 1 + np.flatnonzero(matters)[-1] // count
    terms_by_frequency = total[:used].transpose(1, 2, 0).reshape(count, 2, separation.size, used)
    angular = 2 * np.pi * grid.frequency[:used]
    taper = np.maximum(1 - separation / taper_end[:, None], 0)[..., None]
    cosines = polynomials(np.cos(np.outer(crossing, angular)), separation.size)[1:]
    weight = 2 * taper * cosines.swapaxes(0, 1)  # the 2 counts l and −l
    # The time to cross l cells has the variance (dτ_c/dE)² Var l³/3. Averaging over it damps each
    # frequency by a Gaussian factor.
    slope = np.array([path.crossing_slope for path in batch.paths])
    dephasing = np.outer(slope**2, separation**3 / 6)[..., None] * angular**2
    return (terms_by_frequency * weight[:, None]).reshape(count, 2, -1), dephasing.reshape(
        count, -1
    )


class _OnePhonon:
    """The one-phonon moments R₀ and Var₀ of several paths, for any rule over the band."""

    def __init__(self, system: System, passes: list[_Pass]) -> None:
        self._chain = system.chain
        # The spectra of all paths are joined into one table. Interpolation needs two entries below
        # zero frequency, which follow from F₀ being odd.
        tables = [np.concatenate([-p.one_phonon[2:0:-1], p.one_phonon]) for p in passes]
        sizes = np.array([table.size for table in tables])
        self._table, self._origin = np.concatenate(tables), np.cumsum(sizes) - sizes + 2
        self._resolution = np.array([p.resolution for p in passes])
        self.highest = (sizes - 6) * self._resolution
        noise = _spectral_noise(system) * np.array([np.abs(table).max() for table in tables])
        top = np.array([self._chain.omega_fast])
        #: The most that the error of F₀ alone would give, with axes (moment, path).
        self.floor = self._couplings(top) * noise**2

    def __call__(self, rule: BandRule) -> Array:
        """The moments, with axes (moment, path)."""
        tabulated = rule.omega < self.highest[rule.path]
        path, omega, weight = (column[tabulated] for column in rule)
        index, lagrange = stencil(omega / self._resolution[path], 6)
        power = np.sum(self._table[index + self._origin[path]] * lagrange, axis=0) ** 2
        terms = self._couplings(omega) * (weight * power)
        return np.array([np.bincount(path, row, self._origin.size) for row in terms], float)

    def _couplings(self, omega: Array) -> Array:
        """The factors by which the power P(ω) enters R₀ and Var₀, with axes (moment, frequency)."""
        velocity_variance = (2 * np.pi * omega) ** 2 * mode_variance(self._chain, omega)
        return np.array([np.full(omega.size, 2 * np.pi**2), velocity_variance])


def _settle(system: System, passes: list[_Pass]) -> Fluctuation:
    """Find the moments together with the dephasing that they cause, by fixed-point iteration.

    The arrays here have the axes (moment, path), where the moments are R and Var.
    """
    one_phonon = _OnePhonon(system, passes)
    crossing_time, slope, duration = np.transpose(
        [(p.crossing_time, p.crossing_slope, p.duration) for p in passes]
    )
    resonances = Resonances(system.chain, crossing_time, duration, one_phonon.highest)
    own, own_error = np.array([[p.own, p.own_error] for p in passes]).transpose(1, 2, 0)

    recoil, variance = one_phonon(resonances.independent()) + np.maximum(own, 0)
    for _ in range(_ITERATIONS):
        single = one_phonon(resonances.rule(slope, recoil, variance))
        neighbours = [
            p.neighbours @ np.exp(np.maximum(-v * p.dephasing, -50))
            for p, v in zip(passes, variance, strict=True)
        ]
        # The exact sum is a sum of squares. The approximate damping could make it slightly
        # negative.
        several = np.maximum(own + np.transpose(neighbours), 0)
        recoil, variance = single + several

    relative = TOLERANCE + fourier_form(system).moment_uncertainty
    error = 2 * np.sqrt(single * one_phonon.floor) + one_phonon.floor + relative * single
    # Where the terms of several phonons matter, they are a hundredth of all terms or more.
    error += 2 * own_error + 100 * _NEGLIGIBLE_NEIGHBOURS * several
    return Fluctuation(recoil, variance, *error)
