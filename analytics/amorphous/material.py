"""Amorphous materials, as a user describes them."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NoReturn, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ..atoms import DENSEST_GAS, EV, damage
from ..atoms.composition import Composition
from ..support.errors import MissingInputError, WrongKindError
from ..support.units.quantities import in_unit
from ..support.validation import Values, real, real_array, switch
from ..support.warnings import ApproximationWarning, InputWarning, collected_warnings, warn
from . import mixtures, named
from .formulas import atoms_in, written
from .lookup import Description, known_materials, looked_up

_LIGHTEST_SOLID = 1e-3  # in g/cm³
# In g/cm³, and in atoms per Å³. Osmium has 22.6 of the one, and diamond 0.18 of the other.
_DENSITIES, _MOST_ATOMS = (1e-12, 30.0), 0.3
# A gas stays one up to this many times its usual density. Its liquid has over 500 times.
_MOST_COMPRESSED = 250
_ROOM, _ATMOSPHERE = 293.15, 1013.25  # in K and mbar
_NOT_IDEAL = 0.02  # in g/cm³; from about here a heavy gas is 2% denser than an ideal one


@runtime_checkable
class Crystal(Protocol):
    """What a material needs of a `chaindrag.Crystal`, whose package builds on this one."""

    @property
    def _structure(self) -> Any: ...


class _Names:
    """The names of the known materials, which are read from their table when first asked for."""

    def __get__(self, instance: object, owner: type | None = None) -> tuple[str, ...]:
        return tuple(known_materials())


class Material:
    """An amorphous material or a gas: its elements and its density. It cannot be changed.

    Every quantity may also be text with a unit, such as "1.66 mg/cm3", "100 Torr" or "20 °C".

    Parameters
    ----------
    name : str or Crystal
        One of these:

        - an element's symbol or name;
        - one of `Material.names`, which include NIST's, in any case and with any punctuation;
        - a chemical formula, in which the case counts, such as "Si0.8Ge0.2", "6LiF" or
          "CuSO4·5H2O";
        - a mixture such as "90% Ar + 10% CH4", or an alloy by weight such as "Fe-9Cr-1Mo";
        - a crystal.
    density : float or str, optional
        In g/cm³. A formula needs it, and anything else has its usual one. The usual density of a
        gas is for 20 °C and one atmosphere.
    gas : bool, optional
        Whether it is a gas, which stops a slow ion differently. By default it is one below
        0.03 g/cm³, and a usual gas stays one under pressure.
    displacement_energy : float, str or dict, optional
        The least energy in eV that knocks an atom off its site, for all elements or for each. The
        default is the value in common use for this material, or for each metal of an alloy, or
        else 25 eV.
    pressure : float or str, optional
        Of a gas, in mbar. The density is then that of an ideal gas of this formula.
    temperature : float or str, optional
        Of a gas, in K. The default is 293.15 K.
    excitation_energy : float or str, optional
        Bethe's mean excitation energy in eV, which matters above some MeV/u. The default is NIST's
        for this material, or else from Bragg's rule.
    surface_binding_energy : float, str or dict, optional
        For sputtering, in eV, for all elements or for each. It replaces the cohesive energy.

    Attributes
    ----------
    name, formula : str
    density : float
        In g/cm³.
    gas : bool

    Warns
    -----
    InputWarning
        If a formula looks like a trade name, or a density like one in kg/m³.

    Examples
    --------
    >>> Material("Kapton")
    <Material: Kapton (C22H10N2O5) at 1.42 g/cm³>
    >>> Material("P10", pressure="100 Torr")
    <Material: P10 (Ar0.9C0.1H0.4) as a gas at 0.0002054 g/cm³>
    """

    names = _Names()  #: The materials that are known by name, beside the elements.
    name: str
    formula: str
    density: float
    gas: bool
    _description: Description
    _composition: Composition
    _displacement: dict[str, float]  #: In meV.
    _surface_binding: dict[str, float]  #: In meV, of the elements for which it was given.

    def __init__(
        self,
        name: str | Crystal,
        density: float | str | None = None,
        gas: bool | None = None,
        displacement_energy: float | str | Mapping[str, float | str] | None = None,
        *,
        pressure: float | str | None = None,
        temperature: float | str | None = None,
        excitation_energy: float | str | None = None,
        surface_binding_energy: float | str | Mapping[str, float | str] | None = None,
    ) -> None:
        found, gas = _described(name), None if gas is None else switch("gas", gas)
        if pressure is not None or temperature is not None:
            density, gas = _of_ideal_gas(found, density, gas, pressure, temperature), True
        density, gas = _density_and_phase(found, density, gas)
        if excitation_energy is not None:
            found = found._replace(
                excitation_energy=_in_mev("excitation_energy", excitation_energy, 10, 2e3)
            )
        composition = Composition.of_density(found.atoms, density, gas, found.excitation_energy)
        if composition.atoms_per_volume > _MOST_ATOMS:
            raise ValueError(
                f"a density of {density:g} g/cm³ is absurd for {found.name}: its atoms would be "
                "far closer than diamond's; check the unit"
            )
        vars(self).update(name=found.name, formula=found.formula, density=density, gas=gas)
        vars(self).update(_description=found._replace(density=density), _composition=composition)
        displacement = self._for_each_element("displacement_energy", displacement_energy, 1, 1e3)
        binding = self._for_each_element("surface_binding_energy", surface_binding_energy, 0.3, 30)
        vars(self).update(
            _displacement=self._usual_displacement() | displacement, _surface_binding=binding
        )

    @classmethod
    def mixture(
        cls,
        parts: Mapping[str | Material, float],
        by: str,
        density: float | str | None = None,
        **options: Any,
    ) -> Material:
        """A mixture of gases, an alloy or a solution.

        Parameters
        ----------
        parts : dict
            The amount of each part, in any one unit. A part is a `Material` or its name.
        by : {"mass", "volume", "atoms"}
            What the amounts count. For gases, volumes are numbers of molecules.
        density : float or str, optional
            In g/cm³. By default the volumes of the parts add up, which is exact for gases and good
            to a few per cent for most alloys.
        **options
            Any other arguments of `Material`, such as `pressure`.

        Returns
        -------
        Material

        Examples
        --------
        >>> Material.mixture({"Ti": 90, "Al": 6, "V": 4}, by="mass", density=4.43).formula
        'Ti86.2Al10.2V3.6'
        """
        if by not in mixtures.BASES:
            raise ValueError(f"by must be 'mass', 'volume' or 'atoms'; got {by!r:.60}")
        if not (isinstance(parts, Mapping) and parts):
            raise WrongKindError("parts must be a dict such as {'Ar': 90, 'CH4': 10}")
        amounts = {part: real(f"the amount of {part}", x, 0) for part, x in parts.items()}
        if not (amounts := {part: x for part, x in amounts.items() if x}):
            raise ValueError("a mixture needs a part with a positive amount")
        found = mixtures.mixed([*map(_described, amounts)], [*amounts.values()], by)
        return cls(found, density, **options)  # type: ignore[arg-type]

    @property
    def atom_density(self) -> float:
        """The atoms in one cm³."""
        return self._composition.atoms_per_volume * 1e24

    @property
    def excitation_energy(self) -> float:
        """Bethe's mean excitation energy, in eV."""
        return self._composition.excitation_energy / EV

    @property
    def displacement_energy(self) -> Mapping[str, float]:
        """The displacement energy of each element, in eV."""
        return MappingProxyType({symbol: x / EV for symbol, x in self._displacement.items()})

    def damage_energy(self, recoil_energy: ArrayLike, element: str | None = None) -> Values:
        """The part of a recoil's energy that goes into the motion of atoms, in the NRT model.

        Parameters
        ----------
        recoil_energy : array_like
            In eV.
        element : str, optional
            The symbol of the atom that recoils. A compound needs it.

        Returns
        -------
        float or ndarray
            In eV.
        """
        energy = real_array("recoil_energy in eV", in_unit("recoil_energy", recoil_energy, "eV"), 0)
        atoms = [atom for atom in self._composition.elements if element in (None, atom.symbol)]
        if len({atom.symbol for atom in atoms}) != 1:
            raise ValueError(f"element must be one of {', '.join(self._composition.symbols)}")
        return damage.damage_energy(EV * energy, atoms[0], self._composition)[()] / EV

    def _for_each_element(self, name: str, given: Any, low: float, high: float) -> dict[str, float]:
        symbols = self._composition.symbols
        if not isinstance(given, Mapping):
            given = {} if given is None else dict.fromkeys(symbols, given)
        if strangers := [str(symbol) for symbol in given if symbol not in symbols]:
            raise ValueError(f"{name} names {strangers[0]}, which {self.name} lacks")
        return {symbol: _in_mev(name, x, low, high) for symbol, x in given.items()}

    def _usual_displacement(self) -> dict[str, float]:
        table, fractions = named.DISPLACEMENT_ENERGIES, self._composition.atomic_fractions
        natural = written([(atom._replace(nucleons=0), n) for atom, n in self._description.atoms])
        known = table.get(self.name) or table.get(self.formula) or table.get(natural, {})
        if not known and sum(x for s, x in fractions.items() if s in named.NON_METALS) < 0.1:
            known = {symbol: table[symbol][symbol] for symbol in fractions if symbol in table}
        return {symbol: EV * known.get(symbol, named.DISPLACEMENT_ENERGY) for symbol in fractions}

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"a Material cannot be changed; make another one with this {name}")

    __delattr__ = __setattr__

    def __str__(self) -> str:
        formula = "" if self.formula == self.name else f" ({self.formula})"
        return f"{self.name}{formula}{' as a gas' * self.gas} at {self.density:.4g} g/cm³"

    def __repr__(self) -> str:
        return f"<Material: {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Material) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self._composition)


def as_material(material: Material | str | Crystal) -> Material:
    """Whatever a user may give as a material."""
    return material if isinstance(material, Material) else Material(material)


def is_usually_gas(name: str) -> bool | None:
    """Whether the material of this name is a gas at 20 °C, or `None` if that is not known."""
    with collected_warnings():
        usual = _described(name).density
    return None if usual is None else usual < DENSEST_GAS


def _in_mev(name: str, energy: Any, low: float, high: float) -> float:
    return EV * real(f"{name} in eV", in_unit(name, energy, "eV"), low, high)


def _described(given: Any) -> Description:
    if isinstance(given, Material):
        return given._description
    if not isinstance(given, str):
        return given if isinstance(given, Description) else _of_crystal(given)
    is_name = given.strip() in known_materials()
    return (not is_name and mixtures.from_notation(given)) or looked_up(given)


def _of_ideal_gas(
    found: Description, density: Any, gas: bool | None, pressure: Any, temperature: Any
) -> float:
    """The density in g/cm³."""
    if density is not None:
        raise ValueError("give either the density of a gas, or its pressure and temperature")
    if gas is False or (not gas and found.density and found.density > DENSEST_GAS):
        raise ValueError(
            f"a pressure or a temperature is for a gas, which {found.name} is not; for its vapour, "
            "give gas=True"
        )
    mbar = in_unit("pressure", _ATMOSPHERE if pressure is None else pressure, "mbar")
    kelvin = in_unit("temperature", _ROOM if temperature is None else temperature, "K")
    compression = real("pressure in mbar", mbar, 1e-6, 1e6) / _ATMOSPHERE
    compression *= _ROOM / real("temperature in K", kelvin, 1, 1e4)
    density = compression * mixtures.molar_mass(found) / named.MOLAR_VOLUME
    if density > _NOT_IDEAL or compression > 50:
        cause = f"{found.name} is so dense here that the ideal gas law may be off by over 2%"
        warn(ApproximationWarning, cause, "Give its density, with gas=True.")
    return float(density)


def _density_and_phase(found: Description, given: Any, gas: bool | None) -> tuple[float, bool]:
    """The density in g/cm³, and whether the material is a gas."""
    name, usual = found.name, found.density
    if given is None and usual is None:
        raise MissingInputError(
            f"{name} has no usual density; give its density in g/cm³ or, for a gas, its pressure"
        )
    density = real(
        "density in g/cm³",
        (usual or 0) if given is None else in_unit("density", given, "g/cm³"),
        *_DENSITIES,
    )
    if gas and given is None and density > DENSEST_GAS:
        raise ValueError(f"the usual density of {name} is not that of a gas; give one")
    compression = density / usual if usual and usual < DENSEST_GAS else np.inf
    if gas is None and 930 < compression < 1120:
        cause = (
            f"{density:g} g/cm³ is the density of the gas {name} in kg/m³, but was taken as given"
        )
        warn(InputWarning, cause, f"Write '{density:g} kg/m3', or for a liquid give gas=False.")
    if gas is None:
        gas = density < DENSEST_GAS or compression < _MOST_COMPRESSED
    if not gas and density < (DENSEST_GAS if given is None else _LIGHTEST_SOLID):
        raise ValueError(
            f"no solid or liquid {name} has {density:g} g/cm³; give its density, or gas=True"
        )
    return density, gas


def _of_crystal(crystal: Crystal) -> Description:
    if not isinstance(crystal, Crystal):
        raise WrongKindError(
            f"a material must be a name, a formula or a Crystal, not {crystal!r:.60}"
        )
    composition = crystal._structure.composition
    counts = np.rint(composition.densities * crystal._structure.volume).astype(int)
    atoms = list(zip(composition.elements, (counts // np.gcd.reduce(counts)).tolist(), strict=True))
    formula = written([(atom._replace(nucleons=0), count) for atom, count in atoms])
    # A compound with displacement energies of its own takes the order of its usual formula.
    for known in named.DISPLACEMENT_ENERGIES.keys() & named.NAMED.keys():
        if sorted((a.symbol, n) for a, n in atoms_in(known)) == sorted(
            (a.symbol, n) for a, n in atoms
        ):
            formula = known
    name = "diamond" if formula == "C" and composition.mass_density > 3 else formula
    return Description(name, formula, atoms, composition.mass_density)
