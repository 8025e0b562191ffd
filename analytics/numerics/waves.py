"""Tables of the harmonics of an angle, by products in place of costly exponentials and cosines."""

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


def polynomials(t: Array, degree: int) -> Array:
    """Chebyshev's T_n(t), which is cos nx for t = cos x, with n to `degree` as the first axis."""
    table, twice = np.empty((degree + 1, *t.shape)), 2 * t
    table[0], table[1] = 1, t
    for n in range(2, degree + 1):
        np.subtract(twice * table[n - 1], table[n - 2], out=table[n])
    return table
