"""Even steps in time, and the spectra of functions that are even or odd on them."""

import math
from dataclasses import dataclass

import numpy as np

from ...support.validation import Array


@dataclass(frozen=True)
class TimeGrid:
    """The times 0, step, … up to `size` steps, and the frequencies of their Fourier transform."""

    step: float
    size: int

    @classmethod
    def covering(cls, time: float, step: float) -> "TimeGrid":
        """The shortest grid that reaches `time` with a power of two for its size."""
        return cls(step, 1 << math.ceil(math.log2(max(time / step, 8))))

    @property
    def frequency(self) -> Array:
        """From zero to the highest that the step resolves."""
        return np.arange(self.size + 1) / (2 * self.size * self.step)

    def spectra(self, samples: Array, first: int) -> Array:
        """F_n(ν) up to a constant phase, from samples of f_n on τ ≥ 0 with axes (n, …, time).

        The orders n start at `first`. f_n is odd in time for even n, and even for odd n.
        """
        odd, even = slice(first % 2, None, 2), slice(1 - first % 2, None, 2)
        # An even function has a real transform and an odd one an imaginary transform, so one
        # transform of their sum serves two consecutive orders.
        odds, evens, count = samples[odd], samples[even], samples.shape[-1]
        period = np.zeros((max(len(odds), len(evens)), *samples.shape[1:-1], 2 * self.size))
        later, earlier = period[..., 1:count], period[..., :-count:-1]
        period[: len(evens), ..., :count] = evens
        earlier[: len(evens)] += evens[..., 1:]
        later[: len(odds)] += odds[..., 1:]
        earlier[: len(odds)] -= odds[..., 1:]
        both = np.fft.rfft(period)
        spectra = np.empty((len(samples), *both.shape[1:]))
        np.multiply(self.step, both[: len(odds)].imag, out=spectra[odd])
        np.multiply(self.step, both[: len(evens)].real, out=spectra[even])
        return spectra
