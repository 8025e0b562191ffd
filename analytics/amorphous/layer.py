"""Layers, and depths in the units of ion-beam analysis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..atoms.composition import Composition
from ..support import limits
from ..support.units.quantities import in_any_unit
from ..support.validation import Array, real
from .material import Crystal, Material, as_material

ANGSTROMS_PER_CM = 1e8


@dataclass(frozen=True)
class Layer:
    """A film, a foil or a column of gas.

    Parameters
    ----------
    material : Material, str or Crystal
        What it is made of. A crystal is taken to be amorphous.
    thickness : float or str
        In Å, or with a unit. The unit may be a mass or a number of atoms for each area, as in
        "1 mg/cm2" and "500e15 atoms/cm2". The attribute is always in Å.

    Examples
    --------
    >>> Layer("SiO2", 15)
    Layer(material=<Material: SiO2 at 2.2 g/cm³>, thickness=15.0)
    >>> round(Layer("Au", "1 mg/cm2").thickness)
    5181
    """

    material: Material
    thickness: float

    def __init__(self, material: Material | str | Crystal, thickness: float | str) -> None:
        material = as_material(material)
        length = as_depth("thickness", thickness, [(material._composition, np.inf)])
        object.__setattr__(self, "material", material)
        object.__setattr__(self, "thickness", real("thickness in Å", length, *limits.THICKNESS))


def as_depth(name: str, value: Any, stack: Sequence[tuple[Composition, float]]) -> Any:
    """A depth in Å in a stack of materials and thicknesses. It may be given for each area."""

    def from_per_area(per_length: list[float]) -> Callable[[Array], Array]:
        """From an amount for each cm² above a depth, given the amount in each Å of each layer."""
        thickness = np.array([size for _, size in stack[:-1]])
        tops, above = (np.append(0, x.cumsum()) for x in (thickness, thickness * per_length[:-1]))

        def depth(amount: Array) -> Array:
            layer = np.maximum(above.searchsorted(amount) - 1, 0)
            return np.asarray(tops[layer] + (amount - above[layer]) / np.take(per_length, layer))

        return depth

    grams = [target.mass_density / ANGSTROMS_PER_CM for target, _ in stack]
    atoms = [target.atoms_per_volume * ANGSTROMS_PER_CM**2 for target, _ in stack]
    converters: dict[str, Any] = {
        "Å": np.asarray,
        "g/cm²": from_per_area(grams),
        "1/cm²": from_per_area(atoms),
    }
    return in_any_unit(name, value, converters)
