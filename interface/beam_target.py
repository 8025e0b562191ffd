"""The target of a `Beam`: its entries, checked and looked up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..analytics.amorphous.layer import Layer, as_depth
from ..analytics.amorphous.material import Material, as_material
from ..analytics.atoms.electrons import Electrons
from ..analytics.support import limits
from ..analytics.support.units.beam_units import BeamUnits
from ..analytics.support.validation import Array, Indices, real_array, within
from ..analytics.support.warnings import InputWarning, warn
from .projectile import check_electrons

if TYPE_CHECKING:
    from ..analytics.crystal.crystal import Crystal

Entry: TypeAlias = "str | Material | Crystal | Layer"


class BeamTarget:
    """A stack from the top down, whose last entry may be without an end, and may be a crystal."""

    def __init__(self, target: Entry | Sequence[Entry], displacement_energy: Any = None) -> None:
        given: list[Any] = list(target) if isinstance(target, list | tuple) else [target]
        if not given:
            raise ValueError("the target is empty; give a material, or a list of layers")
        within("the number of layers", len(given), limits.LAYERS)
        self.entries = [as_material(e) if isinstance(e, str) else e for e in given]
        materials = [e.material if isinstance(e, Layer) else as_material(e) for e in self.entries]
        last = self.entries[-1]
        self.crystal: Crystal | None = None if isinstance(last, Material | Layer) else last
        if displacement_energy is not None:
            if not self.crystal:
                raise ValueError(
                    "displacement_energy is for a Crystal; give it to the Material instead"
                )
            materials[-1] = Material(self.crystal, displacement_energy=displacement_energy)
        self.materials = tuple(materials)
        self.thicknesses = tuple(e.thickness if isinstance(e, Layer) else np.inf for e in given)
        if np.inf in self.thicknesses[:-1]:
            name = materials[self.thicknesses.index(np.inf)].name
            raise ValueError(
                f"only the last entry of a target may be without an end; give {name} a thickness, "
                f"as in Layer({name!r}, 100)"
            )

    def __str__(self) -> str:
        return ", then ".join(
            f"{BeamUnits().quoted(thickness, 'length', 4)} of " * (thickness < np.inf)
            + str(material)
            for material, thickness in zip(self.materials, self.thicknesses, strict=True)
        )

    @property
    def symbols(self) -> tuple[str, ...]:
        """The chemical symbols of all entries."""
        return tuple(s for material in self.materials for s in material._composition.symbols)

    def depths(self, depth: Any, least: float = 0) -> Array:
        """Depths in Å, which the user may have given with a unit. They must lie in the stack."""
        stack = [(m._composition, d) for m, d in zip(self.materials, self.thicknesses, strict=True)]
        bottom = sum(self.thicknesses) * (1 + 1e-12)
        return real_array("depth in Å", as_depth("depth", depth, stack), least, bottom)

    def entry_at(self, depth: Array) -> Indices:
        """The entry in which each depth lies. A face belongs to the entry below it."""
        return np.asarray(
            np.cumsum(self.thicknesses[:-1]).searchsorted(depth * (1 + 1e-12), "right")
        )

    def for_each_entry(self, electrons: Any, energy_unit: str) -> list[Electrons | None]:
        """The model of the electronic stopping of each entry, with its unit fixed."""
        count, is_list = len(self.entries), isinstance(electrons, list | tuple)
        models = list(electrons) if is_list else [electrons] * count
        for model in models:
            check_electrons(model)
        if len(models) != count:
            raise ValueError(f"the target has {count} entries, but electrons has {len(models)}")
        if not is_list and electrons and electrons._for_one_target and len(set(self.materials)) > 1:
            cause = "one table of the electronic stopping is used for several materials"
            warn(InputWarning, cause, "Give a list with one for each entry, from Python.")
        in_unit = {id(model): model and model._in_unit(energy_unit) for model in models}
        return [in_unit[id(model)] for model in models]
