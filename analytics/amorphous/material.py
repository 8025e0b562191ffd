"""Materials and layers, as a user names them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..atoms import EV, UNIT_DENSITY
from ..atoms.composition import Composition
from ..atoms.elements import MOLECULES, Element, of_periodic_table
from ..support import limits
from ..support.units.quantities import in_unit
from ..support.validation import real, switch
from . import named

if TYPE_CHECKING:
    from ..crystal.crystal import Crystal

# In g/cm³. Below the first, a material is taken for a gas. No solid is below the second.
_DENSEST_GAS, _LIGHTEST_SOLID = 0.03, 1e-3
# In g/cm³, and in atoms per Å³. Osmium has 22.6 of the one, and diamond 0.18 of the other.
_DENSITIES, _MOST_ATOMS = (1e-12, 30.0), 0.3
_FORMULA = re.compile(r"[A-Z(][A-Za-z0-9.()\[\] ]*")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


class Material:
    """A material without order: its elements and its density.

    Parameters
    ----------
    name : str or Crystal
        An element's symbol or name; a name from `Material.names`; a chemical formula such as
        ``"Si0.8Ge0.2"``, in which the case of each letter counts; or a crystal.
    density : float, optional
        In g/cm³. A formula needs it, and anything else has its usual one. That of a gas is for 20
        °C and one atmosphere.
    gas : bool, optional
        Whether it is a gas, which stops a slow ion differently. By default it is one if its density
        is below 0.03 g/cm³.
    displacement_energy : float or dict, optional
        The least energy in eV that knocks an atom off its site, for all elements or for each. The
        default is the value in common use for this material, or else 25 eV.

    Attributes
    ----------
    name, formula : str
    density : float
        In g/cm³.
    gas : bool
    displacement_energy : dict
        In eV, for each element.

    Examples
    --------
    >>> Material("Kapton")
    <Material: Kapton (C22H10N2O5) at 1.42 g/cm³>
    >>> Material("CO2", density=0.00184)
    <Material: CO2 as a gas at 0.00184 g/cm³>
    """

    names = tuple(named.NAMED)  #: The materials that are known by name, beside the elements.

    def __init__(
        self,
        name: str | Crystal,
        density: float | None = None,
        gas: bool | None = None,
        displacement_energy: float | Mapping[str, float] | None = None,
    ) -> None:
        self.name, self.formula, atoms, usual = (
            _looked_up(name) if isinstance(name, str) else _of_crystal(name)
        )
        if density is None and usual is None:
            raise ValueError(
                f"{self.name} has no usual density; give its density in g/cm³{_nearest(self.name)}"
            )
        given = usual if density is None else in_unit("density", density, "g/cm³")
        self.density = real("density in g/cm³", given, *_DENSITIES)  # type: ignore[arg-type]
        self.gas = self.density < _DENSEST_GAS if gas is None else switch("gas", gas)
        if gas and density is None and self.density > _DENSEST_GAS:
            raise ValueError(f"the usual density of {self.name} is not that of a gas; give one")
        if not self.gas and self.density < (_DENSEST_GAS if density is None else _LIGHTEST_SOLID):
            raise ValueError(
                f"no solid or liquid {self.name} has {self.density:g} g/cm³; give its density, or "
                "gas=True"
            )
        volume = UNIT_DENSITY * sum(atom.mass * count for atom, count in atoms) / self.density
        self._composition = Composition.of(atoms, volume, self.gas)
        if self._composition.atoms_per_volume > _MOST_ATOMS:
            raise ValueError(
                f"a density of {self.density:g} g/cm³ is absurd for {self.name}: its atoms would "
                "be far closer than diamond's; check the unit"
            )
        self.displacement_energy = self._displacement_energies(displacement_energy)

    @property
    def _displacement(self) -> dict[str, float]:
        return {symbol: energy * EV for symbol, energy in self.displacement_energy.items()}

    def _displacement_energies(self, given: Any) -> dict[str, float]:
        symbols = self._composition.symbols
        if not isinstance(given, Mapping):
            given = {} if given is None else dict.fromkeys(symbols, given)
        if strangers := [str(symbol) for symbol in given if symbol not in symbols]:
            raise ValueError(f"displacement_energy names {strangers[0]}, which {self.name} lacks")
        energies = _usual_displacement(self.name, self.formula, symbols) | dict(given)
        return {
            symbol: real(
                "displacement_energy in eV", in_unit("displacement_energy", x, "eV"), 1, 1e3
            )
            for symbol, x in energies.items()
        }

    def __str__(self) -> str:
        formula = "" if self.formula == self.name else f" ({self.formula})"
        return f"{self.name}{formula}{' as a gas' * self.gas} at {self.density:.4g} g/cm³"

    def __repr__(self) -> str:
        return f"<Material: {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Material) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self._composition)


@dataclass(frozen=True)
class Layer:
    """A film or a foil.

    Parameters
    ----------
    material : Material, str or Crystal
        What it is made of. A crystal is taken to be without order.
    thickness : float
        In Å.

    Examples
    --------
    >>> Layer("SiO2", 15)
    Layer(material=<Material: SiO2 at 2.2 g/cm³>, thickness=15.0)
    """

    material: Material
    thickness: float

    def __init__(self, material: Material | str | Crystal, thickness: float) -> None:
        length = real("thickness in Å", in_unit("thickness", thickness, "Å"), *limits.THICKNESS)
        object.__setattr__(self, "material", as_material(material))
        object.__setattr__(self, "thickness", length)


def as_material(material: Material | str | Crystal) -> Material:
    """Whatever a user may give as a material."""
    return material if isinstance(material, Material) else Material(material)


def displacement_in(crystal: Crystal) -> dict[str, float]:
    """The usual displacement energy of each of a crystal's elements, in meV."""
    name, formula, *_ = _of_crystal(crystal)
    return {s: x * EV for s, x in _usual_displacement(name, formula, crystal.elements).items()}


def _usual_displacement(name: str, formula: str, symbols: Sequence[str]) -> dict[str, float]:
    known = named.DISPLACEMENT_ENERGIES.get(name) or named.DISPLACEMENT_ENERGIES.get(formula, {})
    return {symbol: known.get(symbol, named.DISPLACEMENT_ENERGY) for symbol in symbols}


#: A name, a formula, each element with its count, and the usual density if there is one.
_Description = tuple[str, str, list[tuple[Element, float]], float | None]


def _of_crystal(crystal: Crystal) -> _Description:
    from ..crystal.crystal import Crystal

    if not isinstance(crystal, Crystal):
        raise TypeError(f"a material must be a name, a formula or a Crystal, not {crystal!r:.60}")
    composition = crystal._structure.composition
    counts = np.rint(composition.densities * crystal._structure.volume).astype(int)
    atoms = list(zip(composition.elements, (counts // np.gcd.reduce(counts)).tolist(), strict=True))
    shares = {atom.symbol: count for atom, count in atoms}
    formula = "".join(f"{atom.symbol}{count if count > 1 else ''}" for atom, count in atoms)
    for known in ("SiC", "GaAs", "Al2O3", "MgO", "UO2"):
        if {atom.symbol: count for atom, count in _atoms(known)} == shares:
            formula = known
    name = "diamond" if formula == "C" and composition.mass_density > 3 else formula
    return name, formula, atoms, composition.mass_density


def _looked_up(text: str) -> _Description:
    import periodictable

    word = text.strip().translate(_SUBSCRIPTS)
    name = _names().get(word) or _names().get(word.lower().replace("_", " ").replace("-", " "))
    if name in named.NAMED:
        formula, density, _ = named.NAMED[name]
        return name, formula, _atoms(formula), density
    if name:
        found = periodictable.elements.symbol(name)
        atom = of_periodic_table(found)
        if atom.symbol in named.GASES:
            return (
                name,
                name,
                [(atom, 1)],
                named.GASES[atom.symbol] * atom.mass / named.MOLAR_VOLUME,
            )
        return name, name, [(atom, 1)], found.density or named.ELEMENT_DENSITIES.get(name)
    twin = next((known for known in _names() if known.lower() == word.lower()), None)
    if twin and word not in MOLECULES:
        raise ValueError(
            f"the material {word!r} is unknown, since the case of a formula counts; did you mean "
            f"{twin!r}? For other elements, put blanks between them"
        )
    return word, word, _atoms(word), None


def _atoms(formula: str) -> list[tuple[Element, float]]:
    import periodictable

    readable = len(formula) <= limits.FORMULA_LENGTH and formula.count("(") <= 6
    try:
        atoms = (
            periodictable.formula(formula).atoms if readable and _FORMULA.fullmatch(formula) else {}
        )
    except Exception:  # its parser raises errors of its own
        atoms = {}
    if not sum(atoms.values()) > 0:
        raise ValueError(
            f"the material {formula!r:.60} is no element, known name or chemical formula"
            f"{_nearest(formula)}"
        )
    return [(of_periodic_table(atom), count) for atom, count in atoms.items() if count]


@cache
def _names() -> dict[str, str]:
    """The name of each material under all of its spellings. Words are in lower case."""
    import periodictable

    elements = [one for one in periodictable.elements if one.number]
    names = {one.symbol: one.symbol for one in elements} | {
        one.name: one.symbol for one in elements
    }
    names |= {"aluminium": "Al", "caesium": "Cs", "sulphur": "S", "D": "D", "D2": "D"}
    names |= {f"{symbol}2": symbol for symbol, atoms in named.GASES.items() if atoms == 2}
    for name, (formula, _, aliases) in named.NAMED.items():
        for spelling in (name, *aliases):
            names[spelling if spelling == formula else spelling.lower().replace("-", " ")] = name
    return names


def _nearest(word: str) -> str:
    """A suggestion for the end of an error, if any known name is like this one."""
    spellings = {known.lower(): name for known, name in _names().items()}
    close = difflib.get_close_matches(word[:60].lower(), spellings, n=1, cutoff=0.7)
    return f"; did you mean {spellings[close[0]]!r}?" if close else ""
