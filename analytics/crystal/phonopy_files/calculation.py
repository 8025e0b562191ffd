"""What a phonon calculation consists of, wherever it was stored, and the units that it is in."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...support.units.table import find_unit, size_of
from ...support.validation import Array, Indices
from ...support.warnings import InputWarning, warn

# One calculator for each set of units that phonopy knows.
_CALCULATORS = "vasp", "qe", "abinit", "cp2k", "elk", "wien2k"


class Units(NamedTuple):
    """The units of a calculation."""

    length: float  #: In Å.
    stiffness: float  #: That of a force constant, in eV/Å².

    @property
    def force(self) -> float:
        """In eV/Å."""
        return self.length * self.stiffness


@dataclass
class Calculation:
    """Lengths are in Å and energies in eV. Places are Cartesian, and vectors are rows."""

    units: Units  #: Those of the files beside it.
    cell: Array
    positions: Array
    symbols: list[str]
    masses: Array | None
    moments: Array | None  #: Magnetic ones, which may lower the symmetry.
    supercell_matrix: Indices
    tolerance: float = 1e-5  #: With which the calculation found its symmetry.
    primitive: Array | None = None  #: The lattice that the calculation took to be primitive.
    #: The places of the supercell's atoms, in the order of the forces. Without them the order is
    #: phonopy's usual one.
    supercell: Array | None = None
    #: Force constants with axes (row, atom, xyz, xyz), for all atoms or for one of each kind.
    constants: Array | None = None
    rows: Indices | None = None  #: The atom of each row, if the file says.
    dataset: dict[str, Any] | None = None  #: Displacements and forces, as phonopy has them.
    born: dict[str, Any] | None = None  #: Born charges and the dielectric tensor, likewise.
    born_text: str = ""  #: The ``BORN`` file, which cannot be read without the symmetry.
    forces_name: str = "its forces"

    def set_dataset(self, dataset: Any) -> None:
        """Take a dataset in the calculation's units, if it has forces."""
        length, force = self.units.length, self.units.force

        def converted(entry: Any, displacement: str) -> dict[str, Any]:
            return {
                displacement: length * np.array(entry[displacement], float),
                "forces": force * np.array(entry["forces"], float),
            }

        moved = (dataset or {}).get("first_atoms")
        if moved and all(entry.get("forces") is not None for entry in moved):
            entries = [
                {"number": entry["number"], **converted(entry, "displacement")} for entry in moved
            ]
            self.dataset = {"natom": len(entries[0]["forces"]), "first_atoms": entries}
        elif dataset and dataset.get("forces") is not None:
            self.dataset = converted(dataset, "displacements")


def units_of(calculator: str | None, factor: float | None, stated: dict[str, Any]) -> Units:
    """The units that are `stated`, or else those of the calculator or of the frequency factor."""
    from phonopy.physical_units import get_calculator_physical_units as units_for

    if calculator in (None, "vasp") and factor is not None:
        # The factor turns the calculation's units into THz, or into another unit of frequency.
        per_terahertz = [
            size_of("THz") / size_of(unit) for unit in ("THz", "1/cm", "meV", "eV", "rad/ps")
        ]
        fitting = (
            name
            for name in _CALCULATORS
            for size in (*per_terahertz, 1e12)
            if math.isclose(factor, units_for(name).factor * size, rel_tol=1e-3)
        )
        if not (calculator := next(fitting, None)):
            warn(
                InputWarning,
                f"the frequency factor {factor:g} is that of no calculator that phonopy knows, so "
                "the crystal was read in Å and eV",
                "Name the calculator if its units are others.",
            )
    usual = units_for(calculator)
    length = unit_size(stated.get("length", usual.length_unit))
    if "force_constants" in stated:
        return Units(length, unit_size(stated["force_constants"]))
    if "force" in stated:
        return Units(length, unit_size(stated["force"]) / length)
    if length != unit_size(usual.length_unit):
        raise ValueError(
            f"its lengths are in {stated['length']}, but those of its calculator are in "
            f"{usual.length_unit}; name the calculator under 'phonopy:' in the file"
        )
    return Units(length, unit_size(usual.force_constants_unit))


def unit_size(text: str) -> float:
    """The size in Å and eV of a length, or of an energy over lengths such as "eV/Angstrom.au"."""
    size = 1.0
    for place, word in enumerate(re.split(r"[/.]", str(text))):
        name, _, power = word.partition("^")
        if not (unit := find_unit("bohr" if name.lower() == "au" else name, ("length", "energy"))):
            raise ValueError(f"its unit {text!r} is unknown")
        size *= (unit.size / (size_of("eV") if unit.dimension == "energy" else 1)) ** (
            int(power or 1) * (-1 if place else 1)
        )
    return size
