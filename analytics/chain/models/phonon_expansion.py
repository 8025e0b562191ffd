"""The expansion in the number of phonons exchanged, which the refined and the lattice model share.

Let V be the thermally averaged potential, and f_n(τ) = V⁽ⁿ⁺¹⁾(x(τ)) its derivatives along the ion's
path, so that f₀ is the mean force. Take two masses l sites apart, which the ion passes at times s
apart. They contribute the terms

    (1/n!) ∬ f_n(τ) f_n(τ′) (C_lⁿ X_l)′(τ − τ′ + s) dτ dτ′

to the recoil R if X_l = πΓ_l, and to the variance if X_l = −C_l′. Here Γ_l is the chain's response
and C_l its covariance, as `Chain` defines them. Term n describes the exchange of n + 1 phonons.

Each term is a convolution in time, and so a single integral over the frequency ν:

    ∫ |F_n(ν)|² K_nl(ν) cos(2πνs) dν.

F_n is the Fourier transform of f_n. It depends on the ion's speed, but is smooth and needs few
samples. The *kernel* K_nl is the transform of (C_lⁿ X_l)′. It needs many more samples, but it
depends on the chain alone, so it is computed once for all speeds.

An `Expansion` holds what all speeds of a system share. It sorts their paths into batches that can
use one grid of times, and a `Batch` does the sums.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...support import limits
from ...support.numerics.blocks import chunks
from ...support.validation import Array, within
from ..system import System, fourier_form
from .kernels import MANY_PHONONS, MOST_STORED, Kernels, Stage, Terms
from .path import MeanField, Path
from .resolution import Resolution
from .time_grid import TimeGrid

Result = TypeVar("Result")

#: A sum is accepted if doubling the step in time changes it by less than this share. The trapezoid
#: rule converges exponentially, so the true error is far smaller.
TOLERANCE = 1e-7
# A sum or a spectrum is cut off where it has fallen to about exp(−25).
_NATS = 25
# The relative error of the interpolated path, which each sum inherits.
_PATH_ERROR = 1e-9
# The rounding error of a kernel, relative to its peak. Its phases reach hundreds of radians.
_KERNEL_ROUNDING = 1e-13
# The step is halved at most this often. The result is then returned with whatever error it has.
_HALVINGS = 4
_BATCH = 64  # paths that are held in memory together
_BLOCK = 2**18  # numbers in one block of terms
# The cost of one speed in integrand evaluations: a fixed part, and that of one sample of one term.
_PATH_COST, _SAMPLE_COST = 30_000, 4
# Once a block of terms adds less than this share of the sum, the later blocks are summed at twice
# the step, and are no longer checked.
_SMALL_TERM = 1e-3


class Sum(NamedTuple):
    """The value of an integral for each path, and the two parts of its error."""

    value: Array
    #: How much the value changes if the step in time is doubled.
    change: Array
    #: The error from rounding, and from the numerical representation of the potential.
    rounding: Array

    @property
    def settled(self) -> NDArray[np.bool_]:
        """Whether each value has converged, so that a finer step would be of no use."""
        return self.change <= TOLERANCE * np.abs(self.value) + 10 * self.rounding


class Expansion:
    """What all speeds of one system share: the mean field, the terms and the kernels.

    With `lattice` the ion moves through the potential of the whole chain, and otherwise past one
    mass.
    """

    def __init__(self, system: System, *, lattice: bool) -> None:
        self.system, self.field = system, MeanField(system, lattice=lattice)
        self.resolution, self._lattice = Resolution(system, _NATS), lattice
        form = fourier_form(system)
        self.series = form.force_series(system.chain.displacement_variance)
        #: The relative error of a sum, from the path and from the potential's representation.
        self.relative_error = (
            _PATH_ERROR + form.moment_uncertainty + math.sqrt(form.neglected_power)
        )
        # The step is checked by summing every other sample. Even those must resolve the force about
        # as well as the check demands, which sets the highest wavenumber to resolve.
        self._wavenumber = self.resolution.wavenumber(
            1 - math.log(TOLERANCE + 10 * self.relative_error)
        )
        self._kernels: dict[tuple[TimeGrid, range], Kernels] = {}
        self._bandwidths = {float(_NATS): 1 / self.resolution.step(0)}  # of the kernels, by nats

    def __reduce__(self) -> tuple[Callable[[], "Expansion"], tuple[()]]:
        # The kernels are large and can be made again, so they are not sent to a worker process.
        return partial(Expansion, self.system, lattice=self._lattice), ()

    @cached_property
    def terms(self) -> Terms:
        """The terms that matter. Finding them takes work, so `check_work` should come first."""
        return Terms(
            fourier_form(self.system), self.series, self.field.reach, self.resolution.phonons()
        )

    def kernels(self, grid: TimeGrid, separations: range, nats: float = _NATS) -> Kernels:
        """The kernels at the frequencies of this grid, with errors of exp(−`nats`).

        `separations` are the distances l between the two masses. The kernels that were used most
        recently are kept for later calls.
        """
        if nats not in self._bandwidths:
            self._bandwidths[nats] = 1 / Resolution(self.system, nats).step(0)
        # Sample so finely that no alias of a kernel lands among those frequencies.
        needed = self._bandwidths[nats] + grid.frequency[-1]
        finer = 1 << math.ceil(math.log2(max(needed * grid.step, 1)))
        key = TimeGrid(grid.step / finer, grid.size * finer), separations
        # The dictionary is kept in the order of use, so that the longest unused goes first.
        kernels = self._kernels.pop(key, None) or Kernels(self.system.chain, *key)
        while sum(kept.stored for kept in self._kernels.values()) > MOST_STORED:
            del self._kernels[next(iter(self._kernels))]
        self._kernels[key] = kernels
        return kernels

    def check_work(self, speed: Array, factor: float = 1.0) -> None:
        """Refuse speeds that would take too long, at `factor` times the refined model's cost."""
        per_sample, reach = _SAMPLE_COST * self.resolution.phonons(), self.field.reach
        paths = np.sum(_PATH_COST + per_sample * 2 * reach / (speed * self._step_for(speed)))
        work = factor * paths + per_sample * reach / (speed.min() * self.resolution.step(0))
        within("the integrand evaluations", work, limits.EVALUATIONS, "use fewer or faster speeds")

    def resolved(
        self, speed: Array, integrate: "Callable[[Batch], tuple[list[Result], NDArray[np.bool_]]]"
    ) -> list[Result]:
        """One result for each speed, on a grid of times that is fine enough for it.

        `integrate` takes a batch of paths, and returns their results and whether each has
        converged. The first step comes from a bound that assumes a constant speed. A path whose
        speed varies has higher harmonics, so those that have not converged are integrated again at
        half the step.
        """
        results: dict[int, Result] = {}
        for rows in chunks(speed.size, 1, _BATCH):
            paths = {i: Path(self.field, speed[i]) for i in range(rows.start, rows.stop)}
            # The steps are powers of two, so that neighbouring speeds share their grid and its
            # kernels.
            steps = {
                i: 2.0 ** math.floor(math.log2(self._step_for(path.top_speed)))
                for i, path in paths.items()
            }
            finest = {i: step / 2**_HALVINGS for i, step in steps.items()}
            while steps:
                grids = {i: TimeGrid.covering(2 * paths[i].duration, steps[i]) for i in steps}
                grid = max(grids.values(), key=lambda grid: grid.step)
                members = [i for i in grids if grids[i] == grid]
                values, settled = integrate(Batch(self, [paths[i] for i in members], grid))
                for i, value, done in zip(members, values, settled, strict=True):
                    results[i], steps[i] = value, steps[i] / 2
                    if done or steps[i] < finest[i]:
                        del steps[i]
        return [results[i] for i in range(speed.size)]

    def _step_for(self, speed: Array | float) -> Array | float:
        """A step at which even every other sample resolves the force."""
        return np.pi / (2 * self._wavenumber * speed)


@dataclass(frozen=True, eq=False)
class Batch:
    """Paths that share one grid of times, and are summed together."""

    expansion: Expansion
    paths: list[Path]
    grid: TimeGrid

    @cached_property
    def _times(self) -> list[Array]:
        within("the samples of one pass", self.grid.size, 2 * limits.PATH_SAMPLES)
        return [np.arange(0, path.duration, self.grid.step) for path in self.paths]

    def _padded(self, rows: list[Array], fill: float) -> Array:
        """Rows of unequal length as one table, in which the short ones end in `fill`."""
        table = np.full((len(rows), max(row.size for row in rows)), fill)
        for padded, row in zip(table, rows, strict=True):
            padded[: row.size] = row
        return table

    @cached_property
    def position(self) -> Array:
        """The ion's position, with axes (path, time). It is NaN beyond the mass's reach."""
        rows = [path.position(time) for path, time in zip(self.paths, self._times, strict=True)]
        return self._padded(rows, np.nan)

    @cached_property
    def shift(self) -> Array:
        """∂x/∂E, with the same axes."""
        rows = [path.shift(time) for path, time in zip(self.paths, self._times, strict=True)]
        return self._padded(rows, 0.0)

    def samples_within(self, reach: float) -> int:
        """The number of times at which some path is still this near to the mass."""
        return int(np.count_nonzero((self.position <= reach).any(axis=0)))

    def forces(self, stage: Stage, term_size: int) -> Iterator[tuple[int, Array, Array]]:
        """Yield the terms of a stage in blocks: the first order n, and then f_n and ∂f_n/∂x.

        Both arrays have the axes (n, path, time). `term_size` is how many numbers the caller will
        hold for each term, which sets the size of the blocks.
        """
        position, first = self.position[:, : self.samples_within(stage.reach)], stage.orders.start
        # A path that has left stands at the end of the reach, where the force has vanished.
        x = np.fmin(position, self.expansion.field.reach).ravel()
        felt = ~np.isnan(position)
        for force, slope in self.expansion.series(x, stage.orders, _BLOCK // term_size + 1):
            shape = (len(force), *position.shape)
            yield first, force.reshape(shape) * felt, slope.reshape(shape)
            first += len(force)

    def own_terms(self, lowest: int, *, with_slope: bool) -> tuple[Sum, ...]:
        """The sum of the terms of a single mass (l = 0), from the order n = `lowest` up.

        It gives R and Var and, if `with_slope` is set, ½ dVar/dE as well.
        """
        # Axes ([value, change, size], quantity, path).
        total, step = np.zeros((3, 3 if with_slope else 2, len(self.paths))), self.grid.step
        checked = True
        for stage in self.expansion.terms.stages:
            duration = step * self.samples_within(stage.reach)
            grid = TimeGrid.covering(2 * duration, step)
            if stage.orders.start >= MANY_PHONONS:
                # A Fourier transform repeats the force periodically, and the kernel must not
                # connect one copy with the next. A kernel of many phonons dies away quickly, so a
                # shorter grid will do.
                brief = self.expansion.kernels(self.grid, range(1)).duration(stage.orders.start)
                grid = TimeGrid.covering(min(duration + brief, 2 * duration), step)
            kernels = self.expansion.kernels(grid, range(1))
            for first, force, slope in self.forces(
                stage, kernels.size + len(self.paths) * grid.size
            ):
                kernel = kernels(first, len(force), grid.size + 1)[:, :, 0]
                kernel[: max(lowest - first, 0)] = 0
                # The change of the force with the energy, at fixed time.
                shifted = slope * self.shift[:, : force.shape[-1]] if with_slope else None
                coarse, size = _block_sums(grid, 2, first, force, shifted, kernel)
                fine = _block_sums(grid, 1, first, force, shifted, kernel)[0] if checked else coarse
                total += fine, fine - coarse, size
                checked = bool(np.any(np.abs(fine[:2]) >= _SMALL_TERM * np.abs(total[0, :2])))

        value, change, size = total
        neglected = _KERNEL_ROUNDING + fourier_form(self.expansion.system).neglected_power
        rounding = self.expansion.relative_error * np.abs(value) + neglected * size
        return tuple(map(Sum, value, np.abs(change), rounding))


def _block_sums(
    grid: TimeGrid, stride: int, first: int, force: Array, shifted: Array | None, kernel: Array
) -> tuple[Array, Array]:
    """One block's part of each sum, from every `stride`-th sample, and the size of its terms.

    The size bounds the rounding error. Both results have the axes (quantity, path). `first` is the
    block's first order n, and `shifted` is ∂f_n/∂E, if the slope of the variance is wanted.
    """
    times = TimeGrid(stride * grid.step, grid.size // stride)
    spectrum = times.spectra(force[..., ::stride], first)
    kernel = kernel[..., : times.size + 1]  # axes (n, [recoil, variance], frequency)
    peak = np.abs(kernel).max(axis=2, keepdims=True)  # each frequency is rounded like the peak
    # One product gives both sums and both sizes.
    weights = np.concatenate([kernel, np.broadcast_to(peak, kernel.shape)], axis=1)
    recoil, variance, *sizes = (weights @ np.square(spectrum).swapaxes(1, 2)).sum(axis=0)
    sums = [recoil, variance]
    if shifted is not None:  # ½ d|F|²/dE = F dF/dE
        spectrum *= times.spectra(shifted[..., ::stride], first)
        sums.append((spectrum @ kernel[:, 1, :, None]).sum(axis=0)[:, 0])
        sizes.append(peak[:, 1, 0] @ np.abs(spectrum, out=spectrum).sum(axis=2))
    return np.array(sums), np.array(sizes)
