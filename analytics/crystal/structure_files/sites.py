"""The atoms of a cell, from its sites and its symmetry."""

from collections.abc import Sequence
from typing import Any

import gemmi
import numpy as np
from ase import Atoms
from ase.geometry import cellpar_to_cell

from ...support import limits
from ...support.validation import Array, within
from ..structure import SHARED_SITES
from ..wafers import Cell

_SAME_PLACE = 0.2  # in Å; images this close differ by the rounding of a special position
_DEUTERIUM = 2.0141  # in u


def filled(
    cell: Array, operations: Sequence[gemmi.Op], symbols: Sequence[str], places: Array
) -> Any:
    """The `Atoms` of these sites. Their tags are the rows of the sites."""
    matrices = np.array([operation.float_seitz() for operation in operations])
    rows: list[int] = []
    found = np.empty((0, 3))
    for row, place in enumerate(places):
        images = matrices[:, :3, :3] @ place + matrices[:, :3, 3]
        while len(images):
            steps = (images - images[0] + 0.5) % 1 - 0.5
            same = np.linalg.norm(steps @ cell, axis=1) < _SAME_PLACE
            mean, images = images[0] + steps[same].mean(axis=0), images[~same]
            taken = np.linalg.norm(((found - mean + 0.5) % 1 - 0.5) @ cell, axis=1) < _SAME_PLACE
            if not taken.any():
                found, rows = np.vstack([found, mean.round(12) % 1]), [*rows, row]
            elif (other := symbols[rows[taken.argmax()]]) != symbols[row]:
                raise ValueError(f"{other} and {symbols[row]} are on one site, so {SHARED_SITES}")
        within("the number of its atoms", len(rows), limits.SUPERCELL_ATOMS)
    names = ["H" if symbols[row] == "D" else symbols[row] for row in rows]
    atoms = Atoms(names, scaled_positions=found, cell=cell, pbc=True, tags=rows)
    atoms.set_masses(
        np.where([symbols[row] == "D" for row in rows], _DEUTERIUM, atoms.get_masses())
    )
    return atoms


def atoms_of_cell(cell: Cell) -> Any:
    """The `Atoms` of a crystal that is known by name."""
    group = gemmi.SpaceGroup(cell.group)
    gamma = 120 if group.crystal_system_str() in ("trigonal", "hexagonal") else 90
    vectors = cellpar_to_cell([*cell.sides, 90, 90, gamma])
    places = np.array([site[1:] for site in cell.sites], float)
    return filled(vectors, list(group.operations()), [site[0] for site in cell.sites], places)


def closest_pair(atoms: Any) -> tuple[float, str]:
    """The least distance of two atoms over the sum of their covalent radii, and that in words."""
    from ase.data import covalent_radii
    from ase.neighborlist import neighbor_list

    radii = covalent_radii[atoms.numbers]
    first, second, distance = neighbor_list("ijd", atoms, radii)
    if not distance.size:
        return 1.0, ""
    shares = distance / (radii[first] + radii[second])
    i = shares.argmin()
    pair = f"{atoms[first[i]].symbol} and {atoms[second[i]].symbol}"
    return float(shares[i]), f"atoms of {pair} are only {distance[i]:.2f} Å apart"
