"""Which terms of the expansion in phonons matter, and how far from the mass each reaches."""

import math
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..potentials.fourier_form import ForceSeries, FourierForm

#: From this order up, a power of the correlation is a single brief peak, unless the band is narrow.
MANY_PHONONS = 48
_LEFT_OUT = 1e-11  # share of the squared terms that is dropped, unless the form is coarser
_BLOCK = 2**18  # numbers in one block of terms


class Stage(NamedTuple):
    """Consecutive orders n whose terms all vanish beyond one distance."""

    orders: range
    reach: float


class Terms:
    """The sizes ∫w_n² dx of the terms, which are the same for every path.

    A long tail belongs to the first few terms only, since each further one is a derivative.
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
    """How many of the first shares leave out less than this."""
    return max(1, int(np.count_nonzero(np.cumsum(share[::-1]) > left_out)))
