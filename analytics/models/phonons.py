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
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..checks import Array, within
from ..numerics.blocks import chunks
from ..numerics.resolution import Resolution
from ..numerics.time_grid import TimeGrid
from ..system import System, fourier_form
from .kernels import Kernels
from .path import MeanField, Path

Result = TypeVar("Result")

#: The relative change from twice the time step that is accepted. The true error is far smaller.
TOLERANCE = 1e-7
_NATS = 25  # what is left out of a sum or a spectrum is about exp(−_NATS)
_PATH_ERROR = 1e-9  # of the interpolated path, and so of each sum
_KERNEL_ROUNDING = 1e-13  # relative to its peak; its phases are hundreds of radians
_HALVINGS = 4  # of the step, before a result is returned with whatever error it has
_BATCH = 64  # paths that are held in memory together
_MOST_STORED = 2**22  # numbers in the kernels that are kept for later batches
_BLOCK = 2**18  # numbers in one block of terms
# The cost of one speed in integrand evaluations: a fixed part, and that of one sample of one term.
_PATH_COST, _SAMPLE_COST = 30_000, 4
# The mean force has harmonics beyond those of a steady passage at the path's top speed.
_SPEED_MARGIN = 1.3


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
        self.resolution = Resolution(system, _NATS)
        self.terms = self.resolution.phonons()
        self.series = fourier_form(system).force_series(system.chain.displacement_variance)
        self._kernels: dict[tuple[TimeGrid, range], Kernels] = {}

    def kernels(self, grid: TimeGrid, separations: range) -> Kernels:
        """Kernels that cover the frequencies of this grid. Recent ones are used again."""
        # Sample so finely that no alias of a kernel lands among those frequencies.
        needed = 1 / self.resolution.step(0) + grid.frequency[-1]
        finer = 1 << math.ceil(math.log2(max(needed * grid.step, 1)))
        key = TimeGrid(grid.step / finer, grid.size * finer), separations
        if key not in self._kernels:
            if sum(kernels.stored for kernels in self._kernels.values()) > _MOST_STORED:
                self._kernels.clear()
            self._kernels[key] = Kernels(self.system.chain, *key)
        return self._kernels[key]

    def check_work(self, speed: Array, factor: float = 1.0) -> None:
        """Refuse speeds that would take too long, at `factor` times the cost of one mass."""
        samples = 2 * self.field.reach / (speed * self._step_for(speed))
        work = factor * np.sum(_PATH_COST + _SAMPLE_COST * self.terms * samples)
        work += (
            _SAMPLE_COST * self.terms * self.field.reach / (speed.min() * self.resolution.step(0))
        )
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
        return np.pi / (2 * _SPEED_MARGIN * self.resolution.wavenumber * speed)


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

    def forces(self, terms: int, term_size: int) -> Iterator[tuple[int, Array, Array]]:
        """Yield blocks of terms: the first order n, then f_n and ∂f_n/∂x with axes (n, path, time).

        `term_size` is how many numbers the caller makes of each term.
        """
        first, felt = 0, ~np.isnan(self.position)
        x = np.where(felt, self.position, 0).ravel()
        for force, slope in self.expansion.series(x, terms, _BLOCK // term_size + 1):
            shape = (len(force), *felt.shape)
            yield first, force.reshape(shape) * felt, slope.reshape(shape) * felt
            first += len(force)

    def own_terms(self, lowest: int, *, with_slope: bool) -> tuple[Sum, ...]:
        """The terms l = 0 from the order `lowest` up: R, Var and, `with_slope`, ½ dVar/dE."""
        grid, kernels = self.grid, self.expansion.kernels(self.grid, range(1))
        doubled = TimeGrid(2 * grid.step, grid.size // 2)
        # Axes (quantity, path).
        fine, coarse, size = np.zeros((3, 3 if with_slope else 2, len(self.paths)))
        term_size = kernels.size + len(self.paths) * grid.size
        for first, force, slope in self.forces(self.expansion.terms, term_size):
            counted = np.arange(first, first + len(force))[:, None] >= lowest
            recoil, variance = kernels(first, len(force), grid.size + 1)[:, :, 0] * counted
            for total, times, stride in (fine, grid, 1), (coarse, doubled, 2):
                spectrum = times.spectra(force[..., ::stride], first)
                power = spectrum**2
                pairs = [(power, recoil), (power, variance)]
                if with_slope:  # ½ d|F|²/dE = F dF/dE
                    change = times.spectra(slope[..., ::stride] * self.shift[:, ::stride], first)
                    pairs.append((spectrum * change, variance))
                for row, (product, kernel) in enumerate(pairs):
                    total[row] += np.einsum("npf,nf->p", product, kernel[:, : times.size + 1])
                    if stride == 1:  # every frequency of a kernel is rounded like its largest
                        size[row] += np.abs(kernel).max(axis=1) @ np.abs(product).sum(axis=2)

        form = fourier_form(self.expansion.system)
        relative = _PATH_ERROR + form.moment_uncertainty + math.sqrt(form.neglected_power)
        rounding = relative * np.abs(fine) + (_KERNEL_ROUNDING + form.neglected_power) * size
        return tuple(map(Sum, fine, np.abs(fine - coarse), rounding))
