"""The structure of a name, of a file or of an `Atoms` object."""

import difflib
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...support import limits
from ...support.text import read_text
from ...support.validation import within
from .. import symmetry
from ..structure import SHARED_SITES, Structure, check_bulk
from ..wafers import ELEMENTS, WAFERS, usual_debye_temperature


def _known_name(source: object) -> str | None:
    """The wafer or the symbol that this names, unless it names a file."""
    if not isinstance(source, str) or Path(source).is_file():
        return None
    wafer = next((name for name in WAFERS if name.lower() == source.lower()), None)
    return wafer or (source if re.fullmatch("[A-Z][a-z]?", source) else None)


def is_bare(source: str) -> bool:
    """Whether this is a name or a CIF, and so surely has no phonons."""
    return bool(_known_name(source)) or source.lower().endswith(".cif") or source == "SiC"


def read_bare_structure(source: Any, debye_temperature: float | None) -> Structure:
    """The crystal of a CIF, a POSCAR, an `Atoms` object, a wafer's name or an element's symbol."""
    try:
        import ase
    except ImportError:
        raise _needs_the_extra() from None
    if not isinstance(source, ase.Atoms | str | os.PathLike):
        raise TypeError(
            f"give a file's name, an element's symbol or ASE's Atoms, not {type(source).__name__}"
        )
    name = "the Atoms object" if isinstance(source, ase.Atoms) else str(source)
    known = _known_name(source)
    text = "" if known or isinstance(source, ase.Atoms) else _text(name)
    try:
        if isinstance(source, ase.Atoms):
            atoms = source
        elif known:
            atoms = _named(known)
        else:
            atoms = _read(name, text)
        structure = _structure(name, atoms)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    except ModuleNotFoundError:
        raise _needs_the_extra() from None
    if debye_temperature is None:
        density = structure.composition.mass_density
        debye_temperature = usual_debye_temperature(structure.elements, density)
    return replace(structure, debye_temperature=debye_temperature)


def _needs_the_extra() -> ImportError:
    return ImportError(
        "a crystal from its structure needs the extra 'ase', with ASE, gemmi and spglib: in "
        'chaindrag\'s folder, run pip install ".[ase]"'
    )


def _text(path: str) -> str:
    close = difflib.get_close_matches(path, WAFERS, 3, 0.6) if not Path(path).exists() else []
    if close and not Path(path).suffix:
        raise ValueError(f"there is no file or wafer {path!r}; did you mean {' or '.join(close)}?")
    return read_text(path)


def _named(name: str) -> Any:
    """A wafer, or an element's usual crystal, in its conventional cell."""
    from ase.build import bulk
    from ase.data import atomic_numbers, reference_states

    from .sites import atoms_of_cell

    cell = WAFERS.get(name) or ELEMENTS.get(name)
    if cell:
        return _named(cell) if isinstance(cell, str) else atoms_of_cell(cell)
    state: Any = reference_states[atomic_numbers.get(name, 0)] or {}
    if state.get("symmetry") not in ("sc", "fcc", "bcc", "diamond", "hcp"):
        raise ValueError("no simple crystal is known for it; give a CIF or a POSCAR")
    return bulk(name, cubic=state["symmetry"] != "hcp")


def _read(path: str, text: str) -> Any:
    """Only these two formats are tried, because some of ASE's other readers execute the file."""
    from .cif import read_cif
    from .poscar import read_poscar

    if re.search(r"^(unit_cell|phonopy):", text, re.M):
        raise ValueError("it is a phonopy file, which needs no Debye temperature")
    is_cif = re.search(r"^\s*_cell[._]length_a", text, re.M | re.I) or path.lower().endswith(".cif")
    return (read_cif if is_cif else read_poscar)(path, text)


def _structure(name: str, atoms: Any) -> Structure:
    within("the number of its atoms", len(atoms), limits.SUPERCELL_ATOMS)
    shares = [n for site in atoms.info.get("occupancy", {}).values() for n in site.values()]
    if any(isinstance(share, float | int) and share < 0.99 for share in shares):
        raise ValueError(SHARED_SITES)
    cell, positions, elements = atoms.cell.array, atoms.positions, atoms.get_chemical_symbols()
    check_bulk(cell, positions, elements)
    masses = atoms.get_masses()
    kinds = list(zip(elements, masses.round(3).tolist(), strict=True))
    ideal = symmetry.settled(cell, positions, kinds)
    return Structure(
        name=name,
        unit_cell=ideal.unit_cell,
        lattice=ideal.lattice,
        positions=ideal.all_positions[ideal.atoms],
        elements=tuple(elements[i] for i in ideal.atoms),
        masses=masses[ideal.atoms],
        rotations=ideal.rotations,
        translations=ideal.translations,
        phonons=None,
        conventional_cell=ideal.conventional_cell,
    )
