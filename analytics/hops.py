"""The seam between a solid and the random walk in energy: what one hop does to the ion.

    a solid  ->  what one hop does to the ion  ->  a walk in energy  ->  range and diffusion

A hop takes the ion over one barrier, from a well to the next. The paper calls it a pass. A range
needs only `Hops`. Diffusion needs `ThermalHops`, which adds what a solid knows of an ion that has
come to its temperature. The walk never asks which solid is behind them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .support.units.unit_system import quoted
from .support.validation import Array, Values, real_array
from .support.warnings import ApproximationWarning, Caveat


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
    """The hops of a fast ion, in any units in which the kinetic energy is ½ mass v².

    A solid gives the attributes and the abstract members. The last group of members has defaults,
    which a solid may change to help the solver.
    """

    name: str  #: The name of the model.
    length: float  #: The length of one hop.
    mass: float  #: The mass of the ion.
    thermal_energy: float  #: k_BT, or more than that where there is zero-point motion.
    deterministic: bool  #: Whether every ion loses the same energy, as in a solid at rest.
    speed_limits: tuple[float, float]  #: The lowest and the highest speed that are allowed.

    @property
    @abstractmethod
    def barrier(self) -> float:
        """An ion with at most this kinetic energy is captured."""

    @abstractmethod
    def moments(self, speed: Array) -> Moments:
        """The moments of the loss, shaped like the speeds. Nothing is validated or warned of."""

    @abstractmethod
    def check_loss(self, speed: Array, moments: Moments) -> None:
        """Warn wherever the loss at these speeds may be wrong."""

    @abstractmethod
    def check_launch(self, table: Table, speed: Array) -> None:
        """Warn wherever the range from these speeds may be wrong."""

    # Conversions.

    def kinetic_energy(self, speed: ArrayLike) -> Values:
        """The energy at this speed."""
        return self.mass / 2 * real_array("speed", speed) ** 2

    def speed(self, kinetic_energy: ArrayLike) -> Values:
        """The speed at this energy."""
        return np.sqrt(2 / self.mass * real_array("kinetic_energy", kinetic_energy, 0))

    # Defaults.

    #: The number of hops from the last completed one to the end of the range.
    overshoot = 0.0
    #: The relative numerical error of a range, above which there is a warning.
    range_tolerance = 1e-3
    #: What a loss and a range in this solid mean, if that needs saying.
    loss_note = range_note = ""
    #: The relative error that the moments inherit from the description of the solid.
    moment_uncertainty = 0.0

    @property
    def hold_energy(self) -> float:
        """The moments are constant below this energy. It is zero if they never are."""
        return 0.0

    @property
    def trial_energy(self) -> float:
        """The launch energy from which the search for a given range starts."""
        return 4 * max(self.barrier, self.hold_energy)

    @property
    def fluctuation(self) -> Callable[[Array], Fluctuation] | None:
        """A function that gives the recoil R and the variance at a flat array of energies.

        A solid offers it if its moments may have peaks and gaps. The mean loss is then
        R − ½ dVar/dE. A solid whose moments vary slowly gives `None`.
        """
        return None

    def electronic_loss(self, speed: Array) -> Array | None:
        """The part of the mean loss that goes to electrons, if they are counted."""
        return None

    def lowest_energy(self, floor: float, top: float) -> float:
        """The lowest energy worth tabulating, for a walk between these two energies."""
        return self.hold_energy


class ThermalHops(Hops):
    """The hops of an ion that has come to the solid's temperature, which diffusion needs."""

    temperature: float  #: k_BT.
    #: Whether the chances of all steps from one energy are scaled so that they sum to one. If they
    #: are not, an ion keeps its energy with whatever chance is missing.
    normalised_steps: bool
    #: The relative error of the potential, which Arrhenius's exponent magnifies.
    potential_uncertainty = 0.0
    #: The median relative error of D against simulation, if it has been measured.
    diffusion_accuracy = math.nan
    #: What a user should know of D in this solid, short of a warning.
    diffusion_note = ""

    # The rate of hops.

    @property
    @abstractmethod
    def migration_barrier(self) -> float:
        """The climb from the bottom of a well to the top of the barrier."""

    @abstractmethod
    def escape_rate(self, temperature: float) -> float:
        """The rate of crossings in one direction, by transition-state theory."""

    @property
    @abstractmethod
    def transmission_factor(self) -> float:
        """The Grote–Hynes factor κ, by which the motion of the solid changes that rate."""

    def flux(self, temperature: float) -> float:
        """The crossings in both directions, per unit time and energy, just above the barrier."""
        return 2 * self.transmission_factor * self.escape_rate(temperature) / temperature

    # The flights that follow a hop.

    @abstractmethod
    def crossing_time(self, energy: Array) -> Array:
        """The time of a hop. Like the moments, it is constant near and below the barrier."""

    @abstractmethod
    def depth(self, recoil: float) -> float:
        """How far below the barrier the energy grid reaches, if a hop costs about `recoil`."""

    # The same solid under other conditions.

    @abstractmethod
    def at_temperature(self, temperature: float) -> "ThermalHops":
        """The same solid at another k_BT."""

    @abstractmethod
    def with_barrier(self, migration_barrier: float) -> "ThermalHops":
        """The same solid with another migration barrier."""

    @property
    def classical(self) -> "ThermalHops":
        """The same solid without zero-point motion."""
        return self

    # Validity.

    @abstractmethod
    def check_wells(self) -> None:
        """Refuse a solid in which the ion cannot diffuse."""

    @abstractmethod
    def check_diffusion(self, crossings: Crossings) -> None:
        """Warn wherever D may be wrong."""


class TimedHops(ThermalHops):
    """Hops for which the walk can also be sampled in time, under a bias."""

    @abstractmethod
    def check_timed_walk(self, table: Table) -> None:
        """Warn of what would spoil any walk in time, whatever energies it visits."""


def cannot_cross(barrier: float) -> Caveat:
    """The warning for an ion that has less energy than the barrier."""
    cause = f"the ion cannot cross the barrier of {quoted(barrier, 'energy')}"
    return Caveat(ApproximationWarning, cause, "For thermal ions, use diffusion().")
