"""The force of the electrons at each place in a crystal."""

from dataclasses import dataclass

import numpy as np

from ..atoms import EV
from ..atoms.electrons import Electrons, Split, Stopping
from ..atoms.elements import NO_ELEMENT, Element, element
from ..atoms.pairs import screening_length
from ..atoms.stopping_formulas import lindhard_scharff
from ..support.validation import Array, Indices, Values
from .structure import Structure

# For each u of the ion. By here the uniform share has gone halfway to the half that a fast ion
# loses in distant collisions.
_EVENING_ENERGY = 100e3 * EV


@dataclass(frozen=True, eq=False)
class Drag:
    """The force of the electrons on one ion in one crystal, in meV and Å.

    For a slow ion at a place r it is `bulk` at the ion's energy, times the relative density
    x + Σ weight K₀(|r − r_i|/b)/2π²b³. That density is one on average, and x is the uniform share.
    """

    bulk: Stopping
    split: Split
    weights: Array  #: For each atom of the primitive cell, in Å³.
    lengths: Array  #: b, for each atom of the primitive cell.
    ion_mass: float  #: In u.

    @classmethod
    def of(cls, electrons: Electrons, ion: Element | None, structure: Structure) -> "Drag":
        """A model of the electrons, shared out among the atoms by their cross-sections."""
        if ion is None or NO_ELEMENT in structure.elements:
            raise ValueError(
                "the loss to electrons needs the elements of the ion and of the crystal; give "
                "them, or leave the electronic stopping out with electrons=None"
            )
        numbers = np.array([element("an element", s).number for s in structure.elements], float)
        sections = lindhard_scharff(ion.number, numbers, 1)
        split = electrons._split(ion, structure.composition)
        weights = (1 - split.uniform_share) * structure.volume * sections / sections.sum()
        lengths = screening_length(ion.number, numbers) / split.decay
        return cls(electrons._bulk(ion, structure.composition), split, weights, lengths, ion.mass)

    def __call__(self, energy: Array, density: Values) -> Array:
        """The force at these kinetic energies, where the relative density is this."""
        if self.split.evens_out and (share := self.split.uniform_share) < 1:
            evened = (0.5 - share) * energy / (energy + _EVENING_ENERGY * self.ion_mass)
            density = density + (1 - density) * evened / (1 - share)
        return np.asarray(self.bulk(energy) * density)

    @property
    def note(self) -> str:
        """What a result says of the electrons."""
        return (
            f"{self.bulk.note} Its division into a local and a nonlocal part, which is the "
            "least certain part, has "
            f"the uniform share {self.split.uniform_share:g} and the decay {self.split.decay:g}."
        )

    def density(self, atom: int, r: Array) -> Array:
        """What one atom adds to the relative density at the distance r."""
        from scipy.special import k0

        b = self.lengths[atom]
        return np.asarray(self.weights[atom] * k0(r / b) / (2 * np.pi**2 * b**3))

    def along_line(self, atoms: Indices, distances: Array, period: float) -> float:
        """The mean relative density on a line that passes these atoms once in each period."""
        b = self.lengths[atoms]
        passing = self.weights[atoms] * np.exp(-distances / b) / (2 * np.pi * b**2)
        return float(self.split.uniform_share + passing.sum() / period)
