"""Even steps in time, and the spectra of functions that are even or odd on them."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Array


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
        half = np.fft.rfft(samples, 2 * self.size)
        spectra = np.empty(half.shape)
        odd, even = slice(first % 2, None, 2), slice(1 - first % 2, None, 2)
        spectra[odd] = 2 * self.step * half[odd].imag
        spectra[even] = self.step * (2 * half[even].real - samples[even, ..., :1])
        return spectra
