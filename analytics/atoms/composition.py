"""The atoms of a solid, counted without regard to where they are."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.validation import Array
from . import UNIT_DENSITY
from .elements import Element


@dataclass(frozen=True)
class Composition:
    """Each kind of atom in a material, and how many of it there are in one Å³."""

    elements: tuple[Element, ...]
    per_volume: tuple[float, ...]
    gas: bool = False

    @classmethod
    def of(
        cls, counts: Iterable[tuple[Element, float]], volume: float, gas: bool = False
    ) -> "Composition":
        """That of so many atoms in a volume in Å³. An element may come several times."""
        totals: dict[Element, float] = {}
        for atom, count in counts:
            totals[atom] = totals.get(atom, 0) + count / volume
        return cls(tuple(totals), tuple(totals.values()), gas)

    @cached_property
    def numbers(self) -> Array:
        """The atomic number of each kind."""
        return np.array([atom.number for atom in self.elements], float)

    @cached_property
    def masses(self) -> Array:
        """The mass of each kind, in u."""
        return np.array([atom.mass for atom in self.elements])

    @cached_property
    def densities(self) -> Array:
        """The atoms of each kind in one Å³."""
        return np.array(self.per_volume)

    @property
    def atoms_per_volume(self) -> float:
        """All atoms in one Å³."""
        return sum(self.per_volume)

    @property
    def mass_density(self) -> float:
        """In g/cm³."""
        return float(UNIT_DENSITY * self.densities @ self.masses)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The chemical symbols, each once."""
        return tuple(dict.fromkeys(atom.symbol for atom in self.elements))
