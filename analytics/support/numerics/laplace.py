"""Numerical inversion of the Laplace transform of a smooth function."""

import math
from collections.abc import Callable

import numpy as np

# Abate and Whitt's Euler method (INFORMS J. Comput. 18, 408, 2006) gives about 0.6 digits for each
# unit of this order, from twice as many values of the transform.
_ORDER = 8


def invert(transform: Callable[[complex], complex], time: float) -> float:
    """f(time), to about five digits, from its transform on a line with Re s > 0."""
    k = np.arange(2 * _ORDER + 1)
    # The alternating series is cut off by averaging its last partial sums with binomial weights.
    binomial = np.array([math.comb(_ORDER, j) for j in range(_ORDER + 1)]) / 2**_ORDER
    taper = np.concatenate([[0.5], np.ones(_ORDER - 1), np.cumsum(binomial)[::-1]])
    values = [transform(s).real for s in (_ORDER * math.log(10) / 3 + 1j * np.pi * k) / time]
    return float(10 ** (_ORDER / 3) / time * ((-1.0) ** k * taper) @ values)
