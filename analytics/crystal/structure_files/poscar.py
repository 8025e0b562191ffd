"""A POSCAR, read with ASE once its elements are settled."""

import io
from typing import Any

from ase.io.vasp import read_vasp

from ...support.warnings import InputWarning, warn
from ..species import with_species
from ..structure import check_bulk
from .cif import IMPOSSIBLY_CLOSE
from .sites import closest_pair


def read_poscar(path: str, text: str) -> Any:
    """The `Atoms` of the file."""
    text = with_species(path, text)
    try:
        atoms = read_vasp(io.StringIO(text))
    except Exception as error:  # ASE's reader fails in many ways, some with classes of their own
        raise ValueError(f"it cannot be read as a POSCAR ({error!r:.150})") from None
    check_bulk(atoms.cell.array, atoms.positions, atoms.get_chemical_symbols())
    share, pair = closest_pair(atoms)
    if share < IMPOSSIBLY_CLOSE:
        way_out = "Check its scale and the order of its species."
        warn(InputWarning, f"{pair}, which is impossibly close", way_out, path)
    return atoms
