"""The `FourierForm` of a Gaussian, in closed form."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...support.numerics.blocks import chunks, within_reach
from ...support.validation import Array
from .fourier_form import ForceSeries

_POWERS_OF_S = np.array([1.5, 2.5])[:, None, None]  # of 1/s, in the two terms of A₂
_LARGE_CHANGE = 0.5  # the relative change of 1/s from which a plain difference loses no digits
_LEAST_EXPONENT = -500  # an exponential that underflows is slow, and this one is as good as zero


class GaussianForm:
    """The `FourierForm` of a Gaussian. Broadening by c turns λ² into s = λ² + c."""

    uncertainty = moment_uncertainty = 0.0
    neglected_power = 0.0
    error_bounds: tuple[tuple[float, float], ...] = ()

    def __init__(self, amplitude: float, width: float) -> None:
        self.area = amplitude * width  # ∫Φ dx / √2π
        self.barrier = max(amplitude, 0.0)
        self.strength = abs(amplitude)
        self.width = width
        self.bandwidth = 7.5 / width

    def extent(self, broadening: float) -> float:
        return 9 * math.sqrt(self.width**2 + broadening)

    def overlap_extent(self, broadening: float) -> float:
        return 13.5 * math.sqrt(self.width**2 + broadening)

    def cost(self, broadening: float) -> int:
        return 1

    def transform(self, q: Array) -> Array:
        return math.sqrt(2 * np.pi) * self.area * np.exp(-0.5 * (q * self.width) ** 2)

    def broadened(self, x: Array, broadening: float) -> tuple[Array, Array]:
        s = self.width**2 + broadening
        value = self.area / math.sqrt(s) * np.exp(x**2 / (-2 * s))
        return value, -x / s * value

    def overlaps(self, x: Array, broadening: Array, orders: Sequence[int]) -> list[Array]:
        # A_n = (−∂²/∂x²)^(n/2) A₀ is A₀ times a Hermite polynomial, here in y = −x²/4s.
        s = self.width**2 + broadening
        y = x * x * (-0.25 / s)
        bell = np.exp(y)
        overlaps = []
        for order in orders:
            scale = math.sqrt(np.pi) * self.area**2 / (np.sqrt(s) * s ** (order // 2))
            polynomial = 1.0 if order == 0 else y + _HERMITE[order][0]
            for coefficient in _HERMITE[order][1:]:
                polynomial = polynomial * y + coefficient
            overlaps.append(bell * scale * polynomial)
        return overlaps

    def overlap_sums(
        self, speed: Array, time: Array, broadening: float, drop: Array, weights: Array
    ) -> Array:
        # A₂ is proportional to (½ + y) exp(y)/s^(3/2) with y = −v²τ²/4s, and the drop multiplies
        # 1/s by 1 + r. Only two exponentials need a table over speed and time: the bell exp(y), and
        # its growth. Every other factor is a function of time, multiplied by 1 or by v².
        s, squared = self.width**2 + broadening, speed**2
        slope, r = time**2 * (-0.25 / s), drop / (s - drop)
        rise = np.expm1(np.log1p(r) * _POWERS_OF_S)  # the relative change of each term's prefactor
        # The factors of the bell and of its growth, each for the sums and for their sizes.
        # The axes are ([sum, size], [A₂, change], [1, v²], weight, time), and the same without the
        # second one.
        of_bell = np.empty((2, 2, 2, *weights.shape))
        static, change = of_bell[0]
        static[0], static[1] = 0.5 * weights, slope * weights
        np.multiply(static, rise, out=change)
        after, growth_sign = static + change, -r
        # A small change goes through expm1, to keep its digits. A large one is a plain difference.
        if any_large := r.max() > _LARGE_CHANGE:
            large = r > _LARGE_CHANGE
            change[..., large], growth_sign[large] = -static[..., large], 1
        np.abs(of_bell[0], out=of_bell[1])
        of_growth = np.concatenate([after, np.copysign(after, growth_sign)]).reshape(-1, time.size)
        of_bell = of_bell.reshape(-1, time.size)

        sums, more = np.zeros((len(of_bell), speed.size)), np.zeros((len(of_growth), speed.size))
        for rows, kept in within_reach(speed, time, self.overlap_extent(2 * broadening)):
            y = squared[rows, None] * slope[kept]
            if y[-1, -1] < _LEAST_EXPONENT:
                np.maximum(y, _LEAST_EXPONENT, out=y)
            bell = np.exp(y)
            y *= r[kept]
            growth = np.where(large[kept], np.exp(y), np.expm1(y)) if any_large else np.expm1(y, y)
            growth *= bell
            sums[:, rows], more[:, rows] = of_bell[:, kept] @ bell.T, of_growth[:, kept] @ growth.T
        total = sums.reshape(2, 2, 2, len(weights), -1)
        total[:, 1] += more.reshape(2, 2, len(weights), -1)
        scale = math.sqrt(np.pi) * self.area**2 / s**1.5
        return np.asarray(scale * (total[:, :, 0] + squared * total[:, :, 1]))

    def force_series(self, broadening: float) -> ForceSeries:
        return partial(self._hermite_series, broadening)

    def _hermite_series(
        self, broadening: float, x: Array, orders: range, block: int
    ) -> Iterator[tuple[Array, Array]]:
        s = self.width**2 + broadening
        xi = x / math.sqrt(s)
        # He_m(ξ) exp(−ξ²/2)/√m! for m = n + 1 and n + 2, by a recurrence that cannot overflow.
        bell = np.exp(-0.5 * xi**2)
        lower, upper = xi * bell, (xi**2 - 1) / math.sqrt(2) * bell
        for m in range(2, orders.start + 2):
            lower, upper = upper, (xi * upper - math.sqrt(m) * lower) / math.sqrt(m + 1)
        for rows in chunks(len(orders), 1, block):
            hermite = np.empty((len(orders[rows]) + 2, x.size))
            hermite[:2] = lower, upper
            for row, m in enumerate(np.add(orders[rows], 2), 2):
                hermite[row] = (
                    xi * hermite[row - 1] - math.sqrt(m) * hermite[row - 2]
                ) / math.sqrt(m + 1)
            (lower, upper), n = hermite[-2:], np.array(orders[rows])[:, None]
            scale = self.area / s * (broadening / s) ** (n / 2) * np.sqrt(n + 1)
            yield scale * hermite[:-2], -scale * np.sqrt((n + 2) / s) * hermite[1:-1]


# Coefficients of each monic polynomial in y, after the leading one.
_HERMITE = {0: (), 2: (1 / 2,), 4: (3, 3 / 4), 6: (15 / 2, 45 / 4, 15 / 8)}
