"""Phonopy's YAML files of every version since 2.0, phono3py's, a POSCAR, and a `Phonopy` object."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...support import limits
from ...support.text import noted, read_text
from ...support.validation import Array, Indices, within
from ..species import with_species
from ..structure import SHARED_SITES
from .calculation import Calculation, units_of

_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\xfd7zXZ": lzma.open,
    b"\x5d\0\0": lzma.open,
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
}
_DEEPEST_NESTING = 20  # phonopy's files have seven levels
_GIVE = (
    "give phonopy_params.yaml, phonopy.yaml or phonopy_disp.yaml, or a POSCAR with its supercell"
)
# What people give in place of the file with the cell, and how each begins.
_WRONG_FILES = {
    rb"\x89HDF": f"an HDF5 file has no cell; keep it beside the file that has, and {_GIVE}",
    rb"\s*\d+( +\d+)?\s*\n\s*\d+( +\d+)?\s*\n": (
        "it holds forces or force constants, but no cell; keep it beside the file that has, and "
        f"{_GIVE}"
    ),
    rb"(?s).*_cell_length_a": "it is a CIF, which has no phonons; give it with a Debye temperature",
    rb"\s*<\?xml": f"it is a calculator's output, which phonopy has to read first; {_GIVE}",
    rb"[^\n]*\n\s*-?[\d.]+[^\n]*\n(\s*(-?[\d.eE+-]+\s+){2}-?[\d.eE+-]+\s*\n){3}": (
        "it is a POSCAR. Give the supercell of the FORCE_SETS or FORCE_CONSTANTS beside it with "
        "supercell=, or else a Debye temperature, which serves a beam"
    ),
}


def read_yaml(path: Path) -> dict[str, Any]:
    """A plain or compressed file, as nothing but text, numbers, lists and tables."""
    import yaml

    with open(noted(path), "rb") as file:
        start = file.read(8)
    opener = next((read for mark, read in _DECOMPRESSORS.items() if start.startswith(mark)), open)
    try:
        with opener(path, "rb") as file:
            data = file.read(int(limits.PHONOPY_BYTES) + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(f"it is compressed, but damaged or cut short ({error})") from None
    within("its size in bytes", len(data), limits.PHONOPY_BYTES)
    for pattern, cause in _WRONG_FILES.items():
        if re.match(pattern, data[:2000]):
            raise ValueError(cause)
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        # Aliases could make a small file huge, and deep nesting overflows the loader's stack.
        depth = 0
        for event in yaml.parse(data, loader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST_NESTING or isinstance(event, yaml.AliasEvent):
                raise ValueError("it has YAML aliases or deep nesting, which phonopy never writes")
        document = yaml.load(data, loader)
    except yaml.constructor.ConstructorError as error:
        raise ValueError(f"it has a YAML tag, which could run code: {error.problem}") from None
    except yaml.YAMLError as error:
        raise ValueError(f"it is not valid YAML: {error}") from None
    return document if isinstance(document, dict) else {}


def from_yaml(path: Path) -> Calculation:
    """What the file itself says. Of a phono3py file, that is the harmonic part."""
    document = read_yaml(path)
    if not {"unit_cell", "supercell_matrix"} <= set(document):
        raise ValueError(f"it is not a phonopy file with a unit cell and a supercell; {_GIVE}")
    if "phonon_supercell_matrix" in document or {"phonon_displacements", "phonon_dataset"} & set(
        document
    ):
        third_order = "displacements", "displacement_pairs", "dataset", "force_constants"
        harmonic = {
            key.removeprefix("phonon_"): x
            for key, x in document.items()
            if key.startswith("phonon_")
        }
        document = {key: x for key, x in document.items() if key not in third_order} | harmonic
    header = document.get("phonopy") or document.get("phono3py") or {}
    factor = header.get("frequency_unit_conversion_factor")
    units = units_of(
        header.get("calculator"), factor and float(factor), document.get("physical_unit") or {}
    )

    points = document["unit_cell"]["points"]
    if any("mixture" in point or float(point.get("weight", 1)) != 1 for point in points):
        raise ValueError(SHARED_SITES)
    cell, positions = _cell(document["unit_cell"], units.length)

    def of_each(key: str) -> Array | None:
        return np.array([point[key] for point in points], float) if key in points[0] else None

    calculation = Calculation(
        units,
        cell,
        positions,
        [_symbol(point) for point in points],
        of_each("mass"),
        of_each("magnetic_moment"),
        np.array(document["supercell_matrix"], np.intp),
        float(header.get("symmetry_tolerance", 1e-5)),
    )
    if "primitive_matrix" in document:
        calculation.primitive = np.array(document["primitive_matrix"], float).T @ cell
    if "supercell" in document:
        lattice, calculation.supercell = _cell(document["supercell"], units.length)
        if not np.allclose(lattice, calculation.supercell_matrix.T @ cell, atol=0.01):
            raise ValueError("its supercell is not its unit cell times its supercell_matrix")
    if constants := document.get("force_constants"):
        elements = np.array(constants["elements"], float).reshape(*constants["shape"], 3, 3)
        calculation.constants = units.stiffness * elements
    calculation.set_dataset(dataset_in(document))
    nac = document.get("nac") or document
    if "born_effective_charge" in nac:
        calculation.born = {
            "born": nac["born_effective_charge"],
            "dielectric": nac["dielectric_constant"],
        }
        calculation.born |= {"method": nac["method"].lower()} if "method" in nac else {}
    return calculation


def dataset_in(document: dict[str, Any]) -> Any:
    """The displacements and any forces, in whichever of its forms phonopy wrote them."""
    moved = document.get("displacements") or document.get("displacement_pairs")
    if not moved:
        return document.get("dataset")
    if isinstance(moved[0], dict):  # one atom in each supercell
        return {"first_atoms": [{**entry, "number": entry["atom"] - 1} for entry in moved]}
    names = {"displacements": "displacement", "forces": "force"}
    return {
        name: [[atom[key] for atom in cell] for cell in moved]
        for name, key in names.items()
        if key in moved[0][0]
    }


def from_poscar(path: Path, supercell_matrix: Indices) -> Calculation:
    """A unit cell in VASP's format, whose forces are beside it."""
    from phonopy.interface.vasp import read_vasp_from_strings

    text = read_text(path)
    if re.search(r"^unit_cell:", text, re.M):
        raise ValueError("it is a phonopy file, which names its own supercell; give none")
    atoms = read_vasp_from_strings(with_species(str(path), text))
    units = units_of(None, None, {})
    return Calculation(
        units, atoms.cell, atoms.positions, atoms.symbols, None, None, supercell_matrix
    )


def from_object(phonon: Any) -> Calculation:
    """A `Phonopy` object, which is left as it is."""
    units, atoms = units_of(phonon.calculator, phonon.unit_conversion_factor, {}), phonon.unitcell
    if atoms.masses is None or not all(re.fullmatch(r"[A-Z][a-z]?\d*", s) for s in atoms.symbols):
        raise ValueError(SHARED_SITES)
    calculation = Calculation(
        units,
        units.length * atoms.cell,
        units.length * atoms.positions,
        atoms.symbols,
        atoms.masses,
        atoms.magnetic_moments,
        phonon.supercell_matrix,
        phonon.symmetry.tolerance,
        units.length * phonon.primitive.cell,
        units.length * phonon.supercell.positions,
    )
    if phonon.force_constants is not None:
        calculation.constants = units.stiffness * phonon.force_constants
    calculation.set_dataset(phonon.dataset)
    if nac := phonon.nac_params:
        calculation.born = {key: nac[key] for key in ("born", "dielectric", "method") if key in nac}
    return calculation


def _cell(entry: dict[str, Any], length: float) -> tuple[Array, Array]:
    lattice = length * np.array(entry["lattice"], float)
    return lattice, np.array([point["coordinates"] for point in entry["points"]], float) @ lattice


def _symbol(point: dict[str, Any]) -> str:
    symbol = point.get("extended_symbol", point["symbol"])
    return "No" if symbol is False else str(symbol)  # YAML takes nobelium for a truth value
