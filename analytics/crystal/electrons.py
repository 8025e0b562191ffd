"""The loss of energy to electrons, which is the least certain part of any range.

A model gives the stopping power of the bulk. A channel has fewer electrons than the bulk, so a
share of that is spread evenly, and the rest is put about the atoms, as Oen and Robinson did in
Nucl. Instrum. Methods 132, 647 (1976).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..support.units.unit_system import quoted
from ..support.validation import Array, Indices, set_real
from .cubic import NO_ELEMENT
from .elements import Element, element
from .pairs import Unitful, screening_length
from .structure import Structure

NOTE = (
    "The loss to electrons is the least certain part: measured stopping in silicon is 0.9 to 1.7 "
    "times Lindhard and Scharff's, and its share in a channel is known still less well."
)
#: In meV for each u of the ion's mass. Up to here the stopping is proportional to the speed.
FRICTION_LIMIT = 25e6
_DECAY = 0.3  # Oen and Robinson's rate at which the electrons thin out, per screening length


class Stopping(Protocol):
    """The electronic stopping power of the bulk."""

    def __call__(self, energy: Array) -> Array:
        """The stopping power in meV/Å at these kinetic energies in meV."""

    def check(self, energy: float) -> Iterator[str]:
        """Refuse a launch energy that is out of reach, and yield the warnings for any other."""


@dataclass(frozen=True, eq=False)
class Drag:
    """The force of the electrons on one ion in one crystal, in meV and Å.

    At a place r it is `bulk` at the ion's energy, times the relative density
    x + Σ weight K₀(|r − r_i|/b)/2π²b³. That density is one on average.
    """

    bulk: Stopping
    uniform_share: float  #: x.
    weights: Array  #: For each atom of the primitive cell, in Å³.
    lengths: Array  #: b, for each atom of the primitive cell.

    def density(self, atom: int, r: Array) -> Array:
        """What one atom adds to the relative density at the distance r."""
        from scipy.special import k0

        b = self.lengths[atom]
        return np.asarray(self.weights[atom] * k0(r / b) / (2 * np.pi**2 * b**3))

    def along_line(self, atoms: Indices, distances: Array, period: float) -> float:
        """The mean relative density on a line that passes these atoms once in each period."""
        b = self.lengths[atoms]
        passing = self.weights[atoms] * np.exp(-distances / b) / (2 * np.pi * b**2)
        return float(self.uniform_share + passing.sum() / period)


class Electrons(Unitful, ABC):
    """The base class of `LindhardScharff` and `StoppingTable`."""

    uniform_share: float
    _ion: str | None = None  #: The only ion that it is for, if it is for one.

    @abstractmethod
    def _bulk(self, ion: Element, structure: Structure) -> Stopping:
        """The stopping power of the bulk. The ion's mass is that of its isotope."""

    def _drag(self, ion: Element | None, structure: Structure) -> Drag:
        if ion is None or NO_ELEMENT in structure.elements:
            raise ValueError(
                "the loss to electrons needs the elements of the ion and of the crystal; give "
                "them, or leave the electrons out with electrons=None"
            )
        sections = cross_sections(ion, structure)
        weights = (1 - self.uniform_share) * structure.volume * sections / sections.sum()
        lengths = screening_length(ion.number, _numbers(structure)) / _DECAY
        return Drag(self._bulk(ion, structure), self.uniform_share, weights, lengths)


@dataclass(frozen=True)
class LindhardScharff(Electrons):
    r"""Lindhard and Scharff's electronic stopping, which is a friction.

    An atom :math:`Z_2` has this cross-section in eV Å², for an ion :math:`Z_1` of :math:`M_1` u
    and :math:`E` eV:

    .. math:: S = 1.212\, Z_1^{7/6} Z_2 \left(Z_1^{2/3} + Z_2^{2/3}\right)^{-3/2} \sqrt{E/M_1}.

    It holds up to about 25 keV/u, and a faster ion gets a warning. It is the least certain part of
    any range: measured stopping in silicon is 0.9 to 1.7 times this, and in an insulator it falls
    below this at low speeds.

    Parameters
    ----------
    factor : float
        A pure number that multiplies the formula.
    uniform_share : float
        The share of the stopping, from 0 to 1, that is spread evenly through the crystal. The rest
        is near the atoms, and so is weaker in a channel. Fitted values run from 0.02 to 0.5.

    References
    ----------
    J. Lindhard and M. Scharff, Phys. Rev. 124, 128 (1961).

    Examples
    --------
    These values have been fitted for boron in silicon:

    >>> LindhardScharff(factor=1.5, uniform_share=0.43)
    LindhardScharff(factor=1.5, uniform_share=0.43)
    """

    factor: float = 1
    uniform_share: float = 0.5

    def __post_init__(self) -> None:
        set_real(self, "factor", 0, 100)
        set_real(self, "uniform_share", 0, 1)

    def _bulk(self, ion: Element, structure: Structure) -> Stopping:
        strength = self.factor * cross_sections(ion, structure).sum() / structure.volume
        return _Friction(strength, FRICTION_LIMIT * ion.mass)


@dataclass(frozen=True)
class _Friction:
    strength: float
    limit: float

    def __call__(self, energy: Array) -> Array:
        return self.strength * np.sqrt(energy)

    def check(self, energy: float) -> Iterator[str]:
        if self.strength and energy > self.limit:
            yield (
                f"Lindhard and Scharff's stopping holds up to {quoted(self.limit, 'energy')} for "
                "this ion, or 25 keV/u, and is wrong above that. Give a table of the stopping, "
                "such as SRIM's, as the electrons."
            )


def cross_sections(ion: Element, structure: Structure) -> Array:
    """Lindhard and Scharff's S of each atom in meV Å², for an ion of 1 meV. It grows as √E."""
    first, second = ion.number, _numbers(structure)
    charges = first ** (7 / 6) * second / (first ** (2 / 3) + second ** (2 / 3)) ** 1.5
    return np.asarray(1212 * charges * np.sqrt(1e-3 / ion.mass))


def _numbers(structure: Structure) -> Array:
    return np.array([element("the crystal's element", s).number for s in structure.elements], float)
