"""Bisection of many brackets at once."""

from collections.abc import Callable

import numpy as np

from ..validation import Array


def bisect(
    function: Callable[[Array], Array], negative: Array, positive: Array, steps: int = 60
) -> Array:
    """Where `function` changes sign between each pair of ends, by default to rounding.

    The ends are named by the function's sign there and are never evaluated, so they may be poles.
    """
    for _ in range(steps):
        middle = (negative + positive) / 2
        below = function(middle) < 0
        negative, positive = np.where(below, middle, negative), np.where(below, positive, middle)
    return positive
