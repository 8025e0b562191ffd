"""The atoms of a solid, counted without regard to where they are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..support.validation import Array
from . import UNIT_DENSITY, excitation
from .elements import Element


@dataclass(frozen=True)
class Composition:
    """Each kind of atom in a material, and how many of it there are in one Å³."""

    elements: tuple[Element, ...]
    per_volume: tuple[float, ...]
    gas: bool = False
    given_excitation: float | None = None  #: A mean excitation energy in meV, if one is known.

    @classmethod
    def of(
        cls, counts: Iterable[tuple[Element, float]], volume: float, gas: bool = False
    ) -> "Composition":
        """That of so many atoms in a volume in Å³. An element may come several times."""
        totals: dict[Element, float] = {}
        for atom, count in counts:
            totals[atom] = totals.get(atom, 0) + count / volume
        return cls(tuple(totals), tuple(totals.values()), gas)

    @classmethod
    def of_density(
        cls,
        counts: Sequence[tuple[Element, float]],
        density: float,
        gas: bool,
        excitation: float | None,
    ) -> "Composition":
        """These atoms at a density in g/cm³, with an excitation energy if one is known."""
        volume = UNIT_DENSITY * sum(atom.mass * count for atom, count in counts) / density
        return replace(cls.of(counts, volume, gas), given_excitation=excitation)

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

    @cached_property
    def atoms_per_volume(self) -> float:
        """All atoms in one Å³."""
        return sum(self.per_volume)

    @property
    def mass_density(self) -> float:
        """In g/cm³."""
        return float(UNIT_DENSITY * self.densities @ self.masses)

    @property
    def electrons_per_volume(self) -> float:
        """All electrons in one Å³."""
        return float(self.densities @ self.numbers)

    @cached_property
    def atomic_fractions(self) -> dict[str, float]:
        """The fraction of the atoms that has each chemical symbol."""
        fractions = dict.fromkeys(self.symbols, 0.0)
        for atom, density in zip(self.elements, self.per_volume, strict=True):
            fractions[atom.symbol] += density / self.atoms_per_volume
        return fractions

    @cached_property
    def excitation_energy(self) -> float:
        """Bethe's I in meV: the given value, or NIST's for this compound, or else Bragg's rule."""
        known = self.given_excitation
        if known is None and len(self.symbols) > 1:
            known = excitation.of_compound(self.atomic_fractions, self.mass_density, self.gas)
        return known or excitation.bragg_rule(self.numbers, self.densities)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The chemical symbols, each once."""
        return tuple(dict.fromkeys(atom.symbol for atom in self.elements))
