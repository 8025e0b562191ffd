"""Particles as a record of arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analytics.support.validation import Array, Indices

#: What has become of a particle. The first two are its step to the neighbouring target.
UP, DOWN, STOPPED, RUNNING = -1, 1, 0, 2


@dataclass(frozen=True)
class Particles:
    """Each array has the particles on its last axis, so a species would be one more of them."""

    energy: Array  #: The kinetic energy.
    position: Array  #: With the axes (xyz, particle).
    direction: Array  #: Unit vectors, with the same axes.
    history: Indices  #: The number in its block of the launched ion that each particle comes from.

    def __len__(self) -> int:
        return self.energy.size

    def __getitem__(self, which: NDArray[Any]) -> "Particles":
        return Particles(*(getattr(self, one.name)[..., which] for one in fields(self)))

    def __setitem__(self, which: Indices, others: "Particles") -> None:
        for one in fields(self):
            getattr(self, one.name)[..., which] = getattr(others, one.name)

    @classmethod
    def joined(cls, parts: Sequence["Particles"]) -> "Particles":
        """The particles of all parts, of which there may be none."""
        parts = [cls(np.empty(0), np.empty((3, 0)), np.empty((3, 0)), np.empty(0, np.intp)), *parts]
        return cls(
            *(np.concatenate([getattr(p, one.name) for p in parts], -1) for one in fields(cls))
        )
