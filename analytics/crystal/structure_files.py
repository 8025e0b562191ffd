"""A crystal from its structure alone, through ASE. No other module knows that package."""

import io
import os
import re
import warnings
from pathlib import Path
from typing import Any

from ..support import limits
from ..support.text import read_text
from ..support.validation import within
from . import symmetry
from .structure import SHARED_SITES, Structure, check_bulk


def is_symbol(source: object) -> bool:
    """Whether this looks like an element's symbol, and names no file."""
    return (
        isinstance(source, str)
        and bool(re.fullmatch("[A-Z][a-z]?", source))
        and not Path(source).is_file()
    )


def read_bare_structure(source: Any, debye_temperature: float) -> Structure:
    """The crystal of a CIF, a POSCAR, an `Atoms` object or an element's symbol."""
    try:
        import ase
    except ImportError:
        raise ImportError(
            "a crystal from its structure needs the extra 'ase': in chaindrag's folder, run "
            'pip install ".[ase]"'
        ) from None
    if not isinstance(source, ase.Atoms | str | os.PathLike):
        raise TypeError(
            f"give a file's name, an element's symbol or ASE's Atoms, not {type(source).__name__}"
        )
    if isinstance(source, ase.Atoms):
        name, atoms = "the Atoms object", source
    else:
        name = str(source)
        atoms = _element(name) if is_symbol(source) else _read(name)
    try:
        return _structure(name, atoms, debye_temperature)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _element(symbol: str) -> Any:
    """The element's usual crystal, in its cubic cell if it has one."""
    from ase.build import bulk

    for cubic in True, False:
        try:
            return bulk(symbol, cubic=cubic)
        except (ValueError, RuntimeError, KeyError):
            continue
    raise ValueError(f"no simple crystal is known for {symbol!r}; give a CIF or a POSCAR")


def _read(path: str) -> Any:
    """Only these two formats are tried, because some of ASE's other readers execute the file."""
    from ase.io import read

    text = read_text(path)
    if re.search(r"^(unit_cell|phonopy):", text, re.M):
        raise ValueError(f"{path}: it is a phonopy file, which needs no Debye temperature")
    form = "cif" if re.search(r"^\s*_cell_length_a", text, re.M | re.I) else "vasp"
    try:
        with warnings.catch_warnings():  # ASE remarks on settings that it then handles
            warnings.simplefilter("ignore")
            stream = io.BytesIO(text.encode()) if form == "cif" else io.StringIO(text)
            found: Any = read(stream, index=":", format=form)
    except (
        Exception
    ) as error:  # ASE's readers fail in many ways, and some have classes of their own
        kind = "a CIF" if form == "cif" else "a CIF or a POSCAR with the elements' names"
        raise ValueError(f"{path}: it cannot be read as {kind} ({error!r:.150})") from None
    if len(found) != 1:
        raise ValueError(f"{path}: it holds {len(found)} structures; give a file with one")
    return found[0]


def _structure(name: str, atoms: Any, debye_temperature: float) -> Structure:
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
        debye_temperature=debye_temperature,
    )
