"""The one interface between the stack and each kind of target, and that of the source."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...analytics.support.validation import Array, Indices
from .depths import Depths, Recoils
from .particles import Particles
from .tally import Region, Tally


class Source(Protocol):
    """Where particles start, and in which directions."""

    def particles(self, energy: Array, rng: np.random.Generator) -> Particles:
        """One particle for each of these energies."""


class Approach(NamedTuple):
    """What a target is told before a run."""

    highest_energy: float  #: Of the source.
    particles: int
    top: float  #: The depth of the target's top.
    first_region: int  #: The number of its first region among all.
    #: A short, seeded run through the targets above it and then through some others. It is `None`
    #: if there are none of either.
    pilot: Callable[[Sequence["Target"]], Depths | None]


class Target(Protocol):
    """A part of a stack."""

    def prepared(self, approach: Approach) -> "Prepared":
        """Check the run, and make ready for it. This must be quick, since nothing may follow."""


class Prepared(Protocol):
    """A target that is ready for one run."""

    @property
    def regions(self) -> Sequence[Region]:
        """Its layers. A target that scores nothing has none."""

    @property
    def seconds(self) -> float:
        """Roughly its time on one core."""

    @property
    def block_size(self) -> int:
        """The particles in a block: enough to hide Python, and few enough for the cache."""

    def begin(self) -> None:
        """Do what is too slow, or too loud, for a run that is only planned."""

    def follow(
        self, particles: Particles, tally: Tally, rng: np.random.Generator
    ) -> tuple[Particles, Indices]:
        """Follow particles from one of its faces until they stop or leave, and give their fates."""

    def recoils(self, tally: Tally) -> Sequence[Recoils]:
        """The primary recoils of the whole run."""

    def checked(self, depths: Depths, tally: Tally) -> str:
        """Give the warnings that only the outcome shows, and return the note of the result."""
