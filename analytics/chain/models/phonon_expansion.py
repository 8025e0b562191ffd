"""The expansion in numbers of phonons, which the refined and the lattice model share.

Let f_n(τ) = V⁽ⁿ⁺¹⁾(x(τ)) along the ion's path, where V is the thermally averaged potential. Two
masses l sites apart, which the ion passes at times s apart, add the terms

    (1/n!) ∬ f_n(τ) f_n(τ′) (C_lⁿ X_l)′(τ − τ′ + s) dτ dτ′

to the recoil R with X_l = πΓ_l, and to the variance with X_l = −C_l′. Term n exchanges n + 1
phonons. It is a convolution, and so an integral over the frequency ν:

    ∫ |F_n(ν)|² K_nl(ν) cos(2πνs) dν.

The force's spectrum F_n depends on the path, and needs only as many samples as the path does. The
kernel K_nl needs many more, but depends on the chain alone, so all speeds share it.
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

#: The relative change from twice the time step that is accepted. The true error is far smaller.
TOLERANCE = 1e-7
_NATS = 25  # what is left out of a sum or a spectrum is about exp(−_NATS)
_PATH_ERROR = 1e-9  # of the interpolated path, and so of each sum
_KERNEL_ROUNDING = 1e-13  # relative to its peak; its phases are hundreds of radians
_HALVINGS = 4  # of the step, before a result is returned with whatever error it has
_BATCH = 64  # paths that are held in memory together
_BLOCK = 2**18  # numbers in one block of terms
# The cost of one speed in integrand evaluations: a fixed part, and that of one sample of one term.
_PATH_COST, _SAMPLE_COST = 30_000, 4
# Once a block of terms adds less than this share, the coarser step serves for those that follow.
_SMALL_TERM = 1e-3


class Sum(NamedTuple):
    """An integral for each path, with the two parts of its error."""

    value: Array
    change: Array  #: from twice the time step
    rounding: Array  #: of the arithmetic and of the potential's representation

    @property
    def settled(self) -> NDArray[np.bool_]:
        """Whether a finer step would be of no use."""
        return self.change <= TOLERANCE * np.abs(self.value) + 10 * self.rounding


class Expansion:
    """The terms of the expansion for one system, along paths past one mass or along the lattice."""

    def __init__(self, system: System, *, lattice: bool) -> None:
        self.system, self.field = system, MeanField(system, lattice=lattice)
        self.resolution, self._lattice = Resolution(system, _NATS), lattice
        form = fourier_form(system)
        self.series = form.force_series(system.chain.displacement_variance)
        #: The relative error of a sum, from the path and from the potential's representation.
        self.relative_error = (
            _PATH_ERROR + form.moment_uncertainty + math.sqrt(form.neglected_power)
        )
        # Every other sample should resolve the force about as well as the check on the step asks.
        self._wavenumber = self.resolution.wavenumber(
            1 - math.log(TOLERANCE + 10 * self.relative_error)
        )
        self._kernels: dict[tuple[TimeGrid, range], Kernels] = {}
        self._bandwidths = {float(_NATS): 1 / self.resolution.step(0)}  # of the kernels, by nats

    def __reduce__(self) -> tuple[Callable[[], "Expansion"], tuple[()]]:
        # A worker is spared the kernels.
        return partial(Expansion, self.system, lattice=self._lattice), ()

    @cached_property
    def terms(self) -> Terms:
        """The terms that matter. Finding them takes work, so `check_work` should come first."""
        return Terms(
            fourier_form(self.system), self.series, self.field.reach, self.resolution.phonons()
        )

    def kernels(self, grid: TimeGrid, separations: range, nats: float = _NATS) -> Kernels:
        """Kernels that serve this grid's frequencies to exp(−`nats`). Recent ones are kept."""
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
        """Refuse speeds that would take too long, at `factor` times the cost of one mass."""
        per_sample, reach = _SAMPLE_COST * self.resolution.phonons(), self.field.reach
        paths = np.sum(_PATH_COST + per_sample * 2 * reach / (speed * self._step_for(speed)))
        work = factor * paths + per_sample * reach / (speed.min() * self.resolution.step(0))
        within("the integrand evaluations", work, limits.EVALUATIONS, "use fewer or faster speeds")

    def resolved(
        self, speed: Array, integrate: "Callable[[Batch], tuple[list[Result], NDArray[np.bool_]]]"
    ) -> list[Result]:
        """A result for each speed from `integrate`, which also says which of them have settled.

        The bound on the step does not know the harmonics of the path itself, so the paths that
        have not settled are integrated again at half the step.
        """
        results: dict[int, Result] = {}
        for rows in chunks(speed.size, 1, _BATCH):
            paths = {i: Path(self.field, speed[i]) for i in range(rows.start, rows.stop)}
            # Powers of two, so that neighbouring speeds share their grid and its kernels.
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
    """Paths that share one grid of times."""

    expansion: Expansion
    paths: list[Path]
    grid: TimeGrid

    @cached_property
    def _times(self) -> list[Array]:
        within("the samples of one pass", self.grid.size, 2 * limits.PATH_SAMPLES)
        return [np.arange(0, path.duration, self.grid.step) for path in self.paths]

    def _padded(self, rows: list[Array], fill: float) -> Array:
        table = np.full((len(rows), max(row.size for row in rows)), fill)
        for padded, row in zip(table, rows, strict=True):
            padded[: row.size] = row
        return table

    @cached_property
    def position(self) -> Array:
        """x, with axes (path, time). It is NaN once a path has left the reach of the mass."""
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
        """Yield blocks of terms: the first order n, then f_n and ∂f_n/∂x with axes (n, path, time).

        `term_size` is how many numbers the caller makes of each term.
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
        """The terms l = 0 from the order `lowest` up: R, Var and, `with_slope`, ½ dVar/dE."""
        # Axes ([value, change, size], quantity, path).
        total, step = np.zeros((3, 3 if with_slope else 2, len(self.paths))), self.grid.step
        checked = True
        for stage in self.expansion.terms.stages:
            duration = step * self.samples_within(stage.reach)
            grid = TimeGrid.covering(2 * duration, step)
            if stage.orders.start >= MANY_PHONONS:
                # Such a kernel is brief, so the force's images need be only that far apart.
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
    """A block's part in each sum from every `stride`-th sample, and the size that it is rounded to.

    Both have the axes (quantity, path).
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
