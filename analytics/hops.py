"""The seam between a solid and the walk: what one hop does to the ion.

    a solid  ->  what one hop does to the ion  ->  a walk in energy  ->  range and diffusion

A hop takes the ion over one barrier, from a well to the next. On the chain it is also called a
pass. Everything in `random_walk` works from `Hops` alone, and never asks which solid it has.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, Values, real_array
from .moments import Fluctuation, Moments


class Table(Protocol):
    """The moments over the energies that a walk visits, from which a solid judges its validity."""

    @property
    def floor(self) -> float:
        """An ion at or below this energy is captured."""

    def nodes(self, end: float) -> Array:
        """Energies from `floor` to `end` that resolve the moments."""

    def recoil(self, energy: Array) -> Array:
        """R at each energy."""

    def variance(self, energy: Array) -> Array:
        """The variance of the loss at each energy."""


class Crossings(NamedTuple):
    """The thermal ions that cross the barrier, from which a solid judges the validity of D."""

    energy: Array
    share: Array  #: of the crossings at each energy; they sum to one
    recoil: Array
    temperature: float  #: Θ, the temperature to which the solid brings the ion


class Hops(ABC):
    """The hops of one ion in one solid, in any units in which the kinetic energy is ½ mass v²."""

    name: str  #: of the model
    length: float  #: of one hop
    mass: float
    temperature: float  #: k_BT
    thermal_energy: float  #: k_BT, or more with zero-point motion
    deterministic: bool  #: whether every ion loses the same
    #: The hops from the last completed one to the end of the range.
    overshoot = 0.0
    #: The relative errors that the potential and the moments inherit from the solid's description.
    potential_uncertainty = moment_uncertainty = 0.0
    #: The median relative error of D against simulation, from ``docs/accuracy.md``.
    diffusion_accuracy = math.nan
    range_note = ""  #: what a range in this solid means, if that needs saying

    def kinetic_energy(self, speed: ArrayLike) -> Values:
        """The energy at this speed."""
        return self.mass / 2 * real_array("speed", speed) ** 2

    def speed(self, kinetic_energy: ArrayLike) -> Values:
        """The speed at this energy."""
        return np.sqrt(2 / self.mass * real_array("kinetic_energy", kinetic_energy, 0))

    # One hop at any energy.

    @property
    @abstractmethod
    def barrier(self) -> float:
        """An ion with at most this kinetic energy is captured."""

    @property
    @abstractmethod
    def hold_energy(self) -> float:
        """Below this energy the moments keep their values. It is zero if they never do."""

    @abstractmethod
    def moments(self, speed: Array) -> Moments:
        """The moments of the loss, shaped like the speeds. No validation, no warnings."""

    @property
    @abstractmethod
    def fluctuation(self) -> Callable[[Array], Fluctuation] | None:
        """R and Var at a flat array of energies, if they may have peaks and gaps.

        The mean loss is then R − ½ dVar/dE. Moments that vary slowly give `None`.
        """

    def lowest_energy(self, floor: float, top: float) -> float:
        """The lowest energy worth tabulating, for a walk between these two."""
        return self.hold_energy

    @abstractmethod
    def crossing_time(self, energy: Array) -> Array:
        """The time of a hop. Near and below the barrier it is held, like the moments."""

    # Thermal ions.

    @property
    def thermal(self) -> "Hops":
        """The hops of an ion that has come to the solid's temperature."""
        return self

    @property
    def diffusion_note(self) -> str:
        """What a user should know of D in this solid, short of a warning."""
        return ""

    @property
    def classical(self) -> "Hops":
        """The same without zero-point motion."""
        return self

    @abstractmethod
    def at_temperature(self, temperature: float) -> "Hops":
        """The same at another k_BT."""

    @property
    @abstractmethod
    def migration_barrier(self) -> float:
        """The climb from the bottom of a well to the top of the barrier."""

    @abstractmethod
    def with_barrier(self, migration_barrier: float) -> "Hops":
        """The same with another migration barrier."""

    @abstractmethod
    def depth(self, recoil: float) -> float:
        """How far below the barrier the walk may go, if a hop costs about `recoil`."""

    @abstractmethod
    def escape_rate(self, temperature: float) -> float:
        """The rate of crossings in one direction, by transition-state theory."""

    @property
    @abstractmethod
    def transmission_factor(self) -> float:
        """Grote and Hynes's κ, by which the solid's motion changes that rate."""

    def flux(self, temperature: float) -> float:
        """The crossings in both directions, per unit time and energy, just above the barrier."""
        return 2 * self.transmission_factor * self.escape_rate(temperature) / temperature

    # Validity. Each check warns where its result may be wrong.

    @abstractmethod
    def check_loss(self, speed: Array, moments: Moments) -> None:
        """Of the loss at these speeds."""

    @abstractmethod
    def check_launch(self, table: Table, speed: Array) -> None:
        """Of the ranges from these speeds."""

    @abstractmethod
    def check_wells(self) -> None:
        """Refuse a solid in which the ion cannot diffuse."""

    @abstractmethod
    def check_diffusion(self, crossings: Crossings) -> None:
        """Of D."""

    @abstractmethod
    def check_timed_walk(self, table: Table) -> None:
        """Of any walk in time, whatever energies it visits."""
