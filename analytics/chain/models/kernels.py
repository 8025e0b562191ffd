"""Which terms of the expansion in phonons matter, and the kernels of those terms.

`phonon_expansion` defines the expansion and its symbols. Term n is the product of two factors. One
is the spectrum of the (n + 1)th derivative of the potential along the path, whose sizes `Terms`
finds. The other is the spectrum of the time derivative of C_lⁿ X_l, which `Kernels` computes.
"""

import math
from typing import NamedTuple

import numpy as np

from ...support import limits
from ...support.numerics.waves import cosine_transform
from ...support.validation import Array, within
from ..modes import Chain, band_nodes, mode_variance
from ..potentials.fourier_form import ForceSeries, FourierForm
from .mode_sums import mode_sums
from .time_grid import TimeGrid

#: From this order n up, C₀(τ)ⁿ is a single brief peak at τ = 0, unless the band is narrow.
MANY_PHONONS = 48
# The share of the sum that may be dropped, unless the potential itself is known less well.
_LEFT_OUT = 1e-11
_BLOCK = 2**18  # numbers in one block of terms


class Stage(NamedTuple):
    """Consecutive orders n whose terms all vanish beyond one distance from the mass."""

    orders: range
    reach: float


class Terms:
    """How many terms matter, and how far from the mass each of them reaches.

    The size of term n is ∫w_n² dx, with the w_n of `ForceSeries`. It is the same for every path. If
    the potential has a long tail, only the first few terms have one, since each further term is a
    derivative of the last. The terms are therefore grouped into `stages` of falling reach, and the
    later stages are summed on shorter grids.
    """

    def __init__(self, form: FourierForm, series: ForceSeries, reach: float, most: int) -> None:
        x = np.linspace(0, reach, math.ceil(reach * form.bandwidth / 2) + 32)
        sizes, reaches, negligible = [], [], 0.0
        for force, _ in series(x, range(most), _BLOCK // x.size + 1):
            beyond = np.cumsum(force[:, ::-1] ** 2, axis=1)[:, ::-1]  # axes (n, x)
            negligible = negligible or max(form.neglected_power, 1e-20) * beyond[0, 0]
            sizes.append(beyond[:, 0])
            reaches.append(x[np.minimum(np.sum(beyond > negligible, axis=1), x.size - 1)])
        # The kernel of term n grows about as n + 1 does.
        self._share = np.concatenate(sizes) * np.arange(1, most + 1)
        self._share /= self._share.sum() or 1
        self.count = _needed(self._share, max(_LEFT_OUT, 1e3 * form.neglected_power))

        # The mean force keeps the whole reach, since a fast ion feels all of its area.
        needed = np.maximum.accumulate(np.concatenate(reaches)[: self.count][::-1])[::-1]
        starts, ends = [0], [reach]
        for n in range(1, self.count):
            if needed[n] < ends[-1] / 2 or n == MANY_PHONONS:  # then a shorter grid will do
                starts.append(n)
                ends.append(float(needed[n]))
        bounds = zip(starts, [*starts[1:], self.count], ends, strict=True)
        self.stages = [Stage(range(first, last), end) for first, last, end in bounds]

    def count_between(self, correlation: float, left_out: float) -> int:
        """How many terms matter for two masses whose motion is correlated at most this much."""
        return min(
            _needed(self._share * correlation ** np.arange(self._share.size), left_out), self.count
        )


def _needed(share: Array, left_out: float) -> int:
    """The number of leading terms that leave out a share of less than `left_out`."""
    return max(1, int(np.count_nonzero(np.cumsum(share[::-1]) > left_out)))


#: How many numbers may be kept for later calls, by one set of kernels or by all sets together.
MOST_STORED = 2**23


class Kernels:
    """The kernels K_nl(ν) dν at the frequencies of a grid, for several separations l of two masses.

    K_nl is the Fourier transform of (C_lⁿ X_l)′, where X_l is πΓ_l for the recoil and −C_l′ for the
    variance. C_l is divided by C₀(0) here, and the force's terms carry those powers of C₀(0)
    instead. Neither factor can then overflow.
    """

    def __init__(self, chain: Chain, grid: TimeGrid, separations: range) -> None:
        self.size, self._step = grid.size, grid.step
        within("the samples of one pass", self.size, limits.KERNEL_SAMPLES, "the ion is too slow")
        theta = band_nodes(chain, grid.step * grid.size, separations[-1])
        omega = chain.dispersion(theta)
        rate, c, gamma = 2j * np.pi * omega, mode_variance(chain, omega), -1j * np.pi / omega
        functions = np.array([c, c * rate, c * rate**2, gamma, gamma * rate]) / omega.size
        weights = functions[:, None] * np.cos(2 * np.outer(separations, theta))
        blocks = mode_sums(omega, weights.reshape(-1, omega.size), grid.step, grid.size)
        table = np.hstack([sums for _, sums in blocks]).reshape(5, len(separations), -1)
        # The transform needs one more time. No force is correlated for that long, so its value does
        # not matter, and the last one is repeated.
        table = np.concatenate([table, table[..., -1:]], axis=-1)
        # C_l, πΓ_l and their derivatives, each with axes (separation, time).
        c, self._c1, self._c2, self._gamma, self._gamma1 = table
        scale = chain.displacement_variance or 1.0
        self._ratio, self._ratio1 = c / scale, self._c1 / scale
        self._known: dict[int, Array] = {}  # by n, with axes (moment, separation, frequency)

    @property
    def stored(self) -> int:
        """How many numbers are held in memory."""
        return self._ratio.size * (7 + 2 * len(self._known))

    def __call__(self, first: int, count: int, frequencies: int) -> Array:
        """The terms from `first` on, with axes (n, [recoil, variance], separation, frequency)."""
        orders = range(first, first + count)
        terms = {n: self._known[n] for n in orders if n in self._known}
        if missing := [n for n in orders if n not in terms]:
            terms |= enumerate(self._spectra(missing[0], missing[-1] + 1 - missing[0]), missing[0])
            if self.stored < MOST_STORED:
                self._known |= terms
        return np.array([terms[n][..., :frequencies] for n in orders])

    def duration(self, order: int) -> float:
        """The time after which the kernels of this order and above have vanished."""
        alive = (np.abs(self._ratio) > 1e-13 ** (1 / (order - 1))).any(axis=0)
        return float(self._step * (np.flatnonzero(alive).max(initial=0) + 1))

    def _spectra(self, first: int, count: int) -> Array:
        """Compute `count` kernels from the order `first` on, each power from the one before."""
        kernels = np.empty((count, 2, *self._ratio.shape))
        lower = _power(self._ratio, first - 1) if first else np.zeros_like(self._ratio)
        for n, (recoil, variance) in enumerate(kernels, first):
            power = lower * self._ratio if n else np.ones_like(lower)
            rate = n * lower * self._ratio1  # the derivative of that power
            recoil[:] = power * self._gamma1 + rate * self._gamma
            variance[:] = -power * self._c2 - rate * self._c1
            # Arithmetic on subnormal numbers is slow. Tiny values are therefore set to zero in
            # every eighth round, which is often enough.
            lower = power if n % 8 else np.where(np.abs(power) > 1e-30, power, 0)
        # The steps in time and in frequency multiply to 1/(2 size), and −ν doubles that.
        spectra = cosine_transform(kernels) / self.size
        spectra[..., [0, -1]] /= 2
        return spectra


def _power(base: Array, exponent: int) -> Array:
    """A power to within 10⁻³⁰. NumPy's own is slow for a negative base or a tiny result."""
    size: Array = np.maximum(np.abs(base), 1e-30 ** (1 / max(exponent, 1))) ** exponent
    return np.copysign(size, base) if exponent % 2 else size
