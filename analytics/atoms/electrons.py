"""The loss of energy to electrons, which is the least certain part of any range.

A model gives the stopping power of the bulk. A channel has fewer electrons than the bulk, so a
model also has a `Split`: a share of the stopping is spread evenly, and the rest is put about the
atoms, as Oen and Robinson did in Nucl. Instrum. Methods 132, 647 (1976).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..support.units.unit_system import quoted
from ..support.validation import Array, set_real
from ..support.warnings import Caveat, ExtrapolationWarning
from . import EV
from .composition import Composition
from .elements import Element
from .pairs import Unitful
from .stopping_formulas import lindhard_scharff

DECAY = 0.3  #: Oen and Robinson's rate at which the electrons thin out, per screening length.
DECAYS = 0.05, 2.0  #: The rates that a user may give.


class Stopping(ABC):
    """The electronic stopping power of one ion in the bulk of one material."""

    note = ""  #: What a result says of it.

    @property
    def highest_energy(self) -> float:
        """The last at which it is known."""
        return np.inf

    @property
    def trusted_energy(self) -> float:
        """The last at which it holds."""
        return self.highest_energy

    @abstractmethod
    def __call__(self, energy: Array) -> Array:
        """The stopping power in meV/Å at these kinetic energies in meV."""

    def relative_error(self, energy: Array) -> Array:
        """The standard deviation of its logarithm, which is NaN if it is unknown."""
        return np.full(np.shape(energy), np.nan)

    def check(self, energy: float) -> Iterator[Caveat]:
        """Refuse a launch energy that is out of reach, and yield the warnings for any other."""
        yield from ()


class Split(NamedTuple):
    """How the stopping of the bulk is shared out in a crystal."""

    uniform_share: float
    decay: float  #: The rate at which the rest thins out, per screening length.
    evens_out: bool = False  #: Whether the uniform share of a fast ion tends to a half.
    calibrated: bool = True  #: Whether it was fitted for this pair, or chosen by the user.


class Electrons(Unitful, ABC):
    """The base class of `EmpiricalStopping`, `LindhardScharff` and `StoppingTable`."""

    _ion: str | None = None  #: The only ion that it is for, if it is for one.
    _for_one_target = False  #: Whether it is the curve of a single material.

    @abstractmethod
    def _bulk(self, ion: Element, target: Composition) -> Stopping:
        """The stopping power of the bulk. The ion's mass is that of its isotope."""

    @abstractmethod
    def _split(self, ion: Element, target: Composition) -> Split:
        """Where in a crystal that stopping takes place."""


@dataclass(frozen=True)
class LindhardScharff(Electrons):
    r"""Lindhard and Scharff's electronic stopping, which is a friction.

    An atom :math:`Z_2` has this cross-section in eV Å², for an ion :math:`Z_1` of :math:`M_1` u
    and :math:`E` eV:

    .. math:: S = 1.212\, Z_1^{7/6} Z_2 \left(Z_1^{2/3} + Z_2^{2/3}\right)^{-3/2} \sqrt{E/M_1}.

    It holds up to about :math:`25\, Z_1^{4/3}` keV/u, and a faster ion gets a warning. It is 33%
    from measurement in the median, so prefer `EmpiricalStopping`.

    Parameters
    ----------
    factor : float
        A pure number that multiplies the formula.
    uniform_share : float
        The share of the stopping, from 0 to 1, that is spread evenly through the crystal. The rest
        is near the atoms, and so is weaker in a channel. Fitted values run from 0.02 to 0.5.
    decay : float
        The rate at which that rest thins out with the distance from an atom, per screening length.

    References
    ----------
    J. Lindhard and M. Scharff, Phys. Rev. 124, 128 (1961).

    Examples
    --------
    These values have been fitted for boron in silicon:

    >>> LindhardScharff(factor=1.5, uniform_share=0.43)
    LindhardScharff(factor=1.5, uniform_share=0.43, decay=0.3)
    """

    factor: float = 1
    uniform_share: float = 0.5
    decay: float = DECAY

    def __post_init__(self) -> None:
        set_real(self, "factor", 0, 100)
        set_real(self, "uniform_share", 0, 1)
        set_real(self, "decay", *DECAYS)

    def _bulk(self, ion: Element, target: Composition) -> Stopping:
        sections = lindhard_scharff(ion.number, target.numbers, 1 / ion.mass)
        # As a NumPy number it keeps the walk's drag in double precision.
        strength = np.float64(self.factor * (target.densities @ sections))
        return _Friction(strength, friction_limit(ion))

    def _split(self, ion: Element, target: Composition) -> Split:
        return given_split(self.uniform_share, self.decay)


def given_split(uniform_share: float, decay: float) -> Split:
    """The split of a model with fixed defaults. Any other value is taken to be calibrated."""
    return Split(uniform_share, decay, calibrated=(uniform_share, decay) != (0.5, DECAY))


def friction_limit(ion: Element) -> float:
    """The energy in meV up to which the stopping is proportional to the speed."""
    return float(25e3 * EV * ion.number ** (4 / 3) * ion.mass)


@dataclass(frozen=True)
class _Friction(Stopping):
    strength: float
    limit: float
    note = "The electronic stopping is Lindhard and Scharff's, which is often a third off."

    @property
    def trusted_energy(self) -> float:
        return self.limit

    def __call__(self, energy: Array) -> Array:
        return self.strength * np.sqrt(energy)

    def check(self, energy: float) -> Iterator[Caveat]:
        if self.strength and energy > self.limit:
            yield Caveat(
                ExtrapolationWarning,
                f"Lindhard and Scharff's stopping holds up to {quoted(self.limit, 'energy')} for "
                "this ion, or 25 Z^(4/3) keV/u, and is wrong above that",
                "Use electrons=EmpiricalStopping().",
            )
