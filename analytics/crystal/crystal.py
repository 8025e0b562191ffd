"""A harmonic crystal: the cubic spring model, a bare structure, or whatever phonopy describes."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..atoms.elements import NO_ELEMENT
from ..atoms.elements import element as find_element
from ..support.units.quantities import in_unit
from ..support.validation import Array, real
from . import geometry
from .channel import search
from .cubic import Springs
from .phonons import eigenmodes, mesh
from .phonopy_files.assembly import read_structure
from .structure import Structure
from .structure_files.reading import read_bare_structure
from .vibrations import Vibrations

Kept = TypeVar("Kept")
_SURVEY_BOX = 30.0  # in Å; its mesh shows the spectrum, and any unstable branch


class Crystal:
    """A crystal and its phonons. Make one with `from_phonopy`, `from_structure` or `cubic`.

    Examples
    --------
    >>> crystal = Crystal.cubic(spacing=3, mass=33.77, first=520, second=170)
    >>> print(crystal.channels()[0])
    [1 0 0] through (0, 0.5, 0.5), with a radius of 2.12 Å
    """

    def __init__(self, _structure: Structure) -> None:
        self._structure = _structure
        self._last: dict[str, tuple[object, Any]] = {}

    @classmethod
    def cubic(
        cls, spacing: float, mass: float, first: float, second: float, element: str | None = None
    ) -> "Crystal":
        """A simple cubic crystal with central springs, and with its atom at the origin.

        Parameters
        ----------
        spacing : float
            The lattice constant, in Å.
        mass : float
            The mass of an atom, in u.
        first : float
            The spring to a first neighbour, in meV/Å².
        second : float
            The spring to a second neighbour, in meV/Å². Without it the crystal would not resist
            shear.
        element : str, optional
            The atoms' chemical symbol, which `ZBL` and the electrons need.

        Returns
        -------
        Crystal
        """
        springs = Springs(
            real("spacing in Å", in_unit("spacing", spacing, "Å"), 1, 20),
            real("mass in u", in_unit("mass", mass, "u"), 0.1, 1e4),
            real("first in meV/Å²", in_unit("first", first, "meV/Å²"), 0, 1e7),
            real("second in meV/Å²", in_unit("second", second, "meV/Å²"), 0, 1e7),
        )
        if springs.second <= 1e-3 * springs.first:
            raise ValueError(
                "the crystal is unstable: it cannot resist shear unless second is above a "
                "thousandth of first"
            )
        symbol = NO_ELEMENT if element is None else find_element("element", element).symbol
        return cls(springs.structure(symbol))

    @classmethod
    def from_phonopy(cls, source: Any, supercell: ArrayLike | None = None) -> "Crystal":
        """A crystal with its phonons, from phonopy. This needs the extra ``phonopy``.

        What a file lacks is taken from ``FORCE_SETS``, ``FORCE_CONSTANTS`` and ``BORN`` beside it.
        Nothing in a file is executed. Atoms within 0.02 Å of a symmetric place are moved there. An
        unstable crystal, a slab, shared sites, and forces of another supercell are refused.

        Parameters
        ----------
        source : str, path or phonopy.Phonopy
            A YAML file of phonopy 2.0 or later or of phono3py, which may be compressed; a POSCAR;
            or a `Phonopy` object.
        supercell : array_like of int, shape (3,) or (3, 3), optional
            For a POSCAR only: the supercell of the forces beside it, as in phonopy's ``DIM``.

        Returns
        -------
        Crystal

        Examples
        --------
        >>> from chaindrag import example_path
        >>> Crystal.from_phonopy(example_path("gan.yaml")).elements
        ('Ga', 'Ga', 'N', 'N')
        """
        crystal = cls(read_structure(source, supercell))
        _ = crystal._frequencies
        return crystal

    @classmethod
    def from_structure(cls, source: Any, debye_temperature: float | None = None) -> "Crystal":
        """A crystal without phonons, whose atoms vibrate as in Debye's model.

        It serves the walks. Diffusion and the channel model need `from_phonopy`. This needs the
        extra ``ase``. A CIF is held against its own formula, Z and density.

        Parameters
        ----------
        source : str, path or ase.Atoms
            A CIF, a POSCAR, an `Atoms` object, an element's symbol such as ``"W"``, or a wafer:
            diamond, GaAs, InP, GaN, AlN, ZnO, 3C-SiC, 4H-SiC, 6H-SiC, sapphire or MgO. A name has
            its usual crystal, in the conventional cell.
        debye_temperature : float, optional
            In K. It sets the thermal displacements, and the spring that holds each atom. The wafers
            and the common elements have a default, from diffraction. Any other crystal needs one
            for a walk.

        Returns
        -------
        Crystal

        Examples
        --------
        >>> Crystal.from_structure("4H-SiC")
        <Crystal 4H-SiC: Si4 C4, with a Debye temperature of 1120 K>
        """
        if debye_temperature is not None:
            kelvin = in_unit("debye_temperature", debye_temperature, "K")
            debye_temperature = real("debye_temperature in K", kelvin, 10, 5000)
        return cls(read_bare_structure(source, debye_temperature))

    @property
    def debye_temperature(self) -> float | None:
        """The one in K that stands in for the phonons, if any does."""
        return self._structure.debye_temperature

    @property
    def elements(self) -> tuple[str, ...]:
        """The chemical symbol of each atom in the primitive cell."""
        return self._structure.elements

    def channels(self) -> list[search.OpenChannel]:
        """The open straight channels along low-index directions, the widest first.

        Of channels that symmetry makes equal, one is listed. Each is at least 1 Å from every atom.
        """
        return list(self._channels)

    def __repr__(self) -> str:
        atoms = " ".join(f"{e}{self.elements.count(e)}" for e in dict.fromkeys(self.elements))
        kelvin = self.debye_temperature
        debye = f", with a Debye temperature of {kelvin:g} K" if kelvin else ""
        return f"<Crystal {self._structure.name}: {atoms}{debye}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_last": {}}  # tens of megabytes would go to every worker

    @cached_property
    def _channels(self) -> list[search.OpenChannel]:
        return search.all_channels(self._structure)

    @cached_property
    def _frequencies(self) -> Array:
        """The angular frequencies in 1/ps on a coarse mesh."""
        basis = geometry.shortened(self._structure.lattice)
        wave_vectors = mesh(basis, np.full(3, _SURVEY_BOX))
        return np.concatenate([eigenmodes(self._structure, q)[0].ravel() for q in wave_vectors])

    @cached_property
    def _vibrations(self) -> Vibrations:
        return Vibrations.of(self._structure)

    def _reused(self, kind: str, key: object, make: Callable[[], Kept]) -> Kept:
        """What `make` gives. The last thing of each kind is kept while its key is the same."""
        last = self._last.get(kind)
        if last is None or last[0] != key:
            last = self._last[kind] = key, make()
        kept: Kept = last[1]
        return kept
