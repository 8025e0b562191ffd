"""Tables of complex exponentials, from few calls of the exponential function."""

import numpy as np
from numpy.typing import NDArray

from ..checks import Array


def waves(angle: Array, count: int) -> NDArray[np.complex128]:
    """exp(i n angle) for n from 0 to `count` − 1, which is the first axis.

    Each round doubles the table, so an entry is the product of at most log₂ `count` factors.
    """
    table = np.empty((count, *angle.shape), dtype=complex)
    table[0], done = 1, 1
    while done < count:
        more = min(done, count - done)
        np.multiply(table[:more], np.exp(1j * done * angle), out=table[done : done + more])
        done += more
    return table
