"""What a model computes for one hop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .checks import Array


class Moments(NamedTuple):
    """The loss in one pass at each of several speeds, with absolute numerical errors."""

    mean: Array
    variance: Array
    recoil: Array  #: R, the work that the ion does on the recoil of the masses
    mean_error: Array
    variance_error: Array
    recoil_error: Array

    @classmethod
    def zeros(cls, shape: int | tuple[int, ...]) -> "Moments":
        """No loss at all."""
        return cls(*(np.zeros(shape) for _ in cls._fields))

    @classmethod
    def joined(cls, parts: Sequence["Moments"]) -> "Moments":
        """Several results, end to end."""
        return cls(*(np.hstack(column) for column in zip(*parts, strict=True)))

    def at(self, index: object) -> "Moments":
        """The moments that an index into the speeds selects."""
        return Moments(*(column[index] for column in self))  # type: ignore[call-overload]


class Fluctuation(NamedTuple):
    """The recoil R and the variance per pass, with their absolute errors."""

    recoil: Array
    variance: Array
    recoil_error: Array
    variance_error: Array
