"""A crystal from phonopy. No other module knows that package.

`phonopy.load` is not used, for two reasons. It parses YAML with a loader that runs Python tags, and
it takes ``FORCE_SETS`` and ``BORN`` from the working directory, where they may be another
crystal's. Its steps are taken here one by one, with the safe loader and the file's own folder.
"""

import bz2
import gzip
import lzma
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..support import limits
from ..support.validation import Array, within
from ..support.warnings import warn
from .structure import Structure

_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\xfd7zXZ": lzma.open,
    b"\x5d\0\0": lzma.open,
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
}
_DEEPEST_NESTING = 20  # phonopy's files have five levels


@dataclass(frozen=True, eq=False)
class _DynamicalMatrices:
    """Phonopy's matrices, at Cartesian wave vectors in 1/Å and in 1/ps²."""

    phonon: Any
    lattice: Array

    def __call__(self, wave_vectors: Array) -> Array:
        from phonopy.harmonic.dynamical_matrix import get_dynamical_matrices_at_qpoints

        reduced = np.ascontiguousarray(wave_vectors @ self.lattice.T / (2 * np.pi))
        matrices = get_dynamical_matrices_at_qpoints(self.phonon.dynamical_matrix, reduced)
        return np.asarray(matrices * (2 * np.pi * self.phonon.unit_conversion_factor) ** 2)


def read_structure(source: Any) -> Structure:
    """The crystal of a phonopy file, or of a `Phonopy` object, which is left as it is."""
    try:
        import phonopy
    except ImportError:
        raise ImportError(
            "reading a phonopy file needs the extra 'phonopy': in chaindrag's folder, run "
            'pip install ".[phonopy]"'
        ) from None
    is_object = isinstance(source, phonopy.Phonopy)
    if not is_object and not isinstance(source, str | os.PathLike):
        raise TypeError(f"give a file's name or a Phonopy object, not {type(source).__name__}")
    name = "the Phonopy object" if is_object else str(source)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            phonon = _copied(source) if is_object else _loaded(Path(source))
            _complete(phonon)
    except (ValueError, RuntimeError, EOFError, lzma.LZMAError) as error:
        raise ValueError(f"{name}: {error}") from None
    except (LookupError, TypeError, AttributeError, AssertionError) as error:
        raise ValueError(
            f"{name}: phonopy cannot read it, or a file beside it ({error!r})"
        ) from None
    for warning in caught:
        if warning.category is UserWarning:
            warn(f"{name}: phonopy says: {warning.message}")
    return _structure(name, phonon)


def _document(path: Path) -> dict[str, Any]:
    """The YAML of a plain or compressed file, as nothing but text, numbers, lists and tables."""
    import yaml

    with open(path, "rb") as file:
        start = file.read(8)
    opener = next((read for mark, read in _DECOMPRESSORS.items() if start.startswith(mark)), open)
    with opener(path, "rb") as file:
        data = file.read(int(limits.PHONOPY_BYTES) + 1)
    within("its size in bytes", len(data), limits.PHONOPY_BYTES)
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
    if not isinstance(document, dict) or not {"unit_cell", "supercell_matrix"} <= set(document):
        raise ValueError(
            "it is not a phonopy file with a unit cell and a supercell; give phonopy_params.yaml, "
            "phonopy.yaml or phonopy_disp.yaml"
        )
    return document


def _loaded(path: Path) -> Any:
    """The file's crystal. What it lacks is taken from phonopy's usual files beside it."""
    from phonopy import file_IO
    from phonopy.cui import load_helper
    from phonopy.interface.phonopy_yaml import load_phonopy_yaml
    from phonopy.physical_units import get_calculator_physical_units
    from phonopy.structure.dataset import forces_in_dataset

    def beside(*names: str) -> Path | None:
        return next((path.parent / n for n in names if (path.parent / n).is_file()), None)

    document = _document(path)
    data = load_phonopy_yaml(document)
    units = get_calculator_physical_units(data.calculator)
    stated = str(document.get("physical_unit", {}).get("length", units.length_unit))
    if stated.lower() != units.length_unit.lower():
        raise ValueError(
            f"its lengths are in {stated}, but those of its calculator are in {units.length_unit}; "
            "name the calculator under 'phonopy:' in the file"
        )
    primitive = "auto" if data.primitive_matrix is None else data.primitive_matrix
    tolerance = float(document.get("phonopy", {}).get("symmetry_tolerance", 1e-5))
    phonon = _phonopy(data.unitcell, data.supercell_matrix, primitive, data.calculator, tolerance)

    if data.force_constants is not None:
        phonon.force_constants = data.force_constants
    elif forces_in_dataset(data.dataset):
        phonon.dataset = data.dataset
    elif constants := beside("FORCE_CONSTANTS", "force_constants.hdf5"):
        phonon.force_constants = load_helper.select_and_extract_force_constants(
            phonon, force_constants_filename=constants
        )
    elif forces := beside("FORCE_SETS"):
        phonon.dataset = load_helper.select_and_load_dataset(phonon, data.dataset, path, forces)

    charges = data.nac_params
    if charges is None and (born := beside("BORN")):
        charges = file_IO.parse_BORN(phonon.primitive, symprec=tolerance, filename=born)
    if charges is not None:
        phonon.nac_params = {**charges, "factor": charges.get("factor") or units.nac_factor}
    return phonon


def _copied(original: Any) -> Any:
    phonon = _phonopy(
        original.unitcell,
        original.supercell_matrix,
        original.primitive_matrix,
        original.calculator,
        original.symmetry.tolerance,
    )
    phonon.masses, phonon.nac_params = original.masses, original.nac_params
    phonon.unit_conversion_factor = original.unit_conversion_factor
    if original.force_constants is None:
        phonon.dataset = original.dataset
    else:
        phonon.force_constants = original.force_constants.copy()
    return phonon


def _phonopy(cell: Any, supercell: Any, primitive: Any, calculator: Any, tolerance: float) -> Any:
    """A `Phonopy` object without forces, if the crystal is within the limits."""
    from phonopy import Phonopy

    atoms = len(cell) * abs(np.linalg.det(supercell))
    within("the atoms of the supercell", round(atoms), limits.SUPERCELL_ATOMS)
    phonon = Phonopy(
        cell, supercell, primitive_matrix=primitive, calculator=calculator, symprec=tolerance
    )
    within("the atoms of the primitive cell", len(phonon.primitive), limits.CELL_ATOMS)
    return phonon


def _complete(phonon: Any) -> None:
    """Make the force constants if need be, and let them leave a shift of the crystal free."""
    from phonopy.structure.dataset import forces_in_dataset

    if phonon.force_constants is None:
        if not forces_in_dataset(phonon.dataset):
            raise ValueError(
                "it has no forces and no force constants; put FORCE_SETS or FORCE_CONSTANTS beside "
                "it, or write phonopy_params.yaml with them"
            )
        random_displacements = "displacements" in phonon.dataset
        phonon.produce_force_constants(
            calculate_full_force_constants=False,
            fc_calculator="symfc" if random_displacements else None,
        )
    if not np.isfinite(phonon.force_constants).all():
        raise ValueError("its force constants are not all finite")
    phonon.symmetrize_force_constants(show_drift=False)


def _structure(name: str, phonon: Any) -> Structure:
    from phonopy.physical_units import get_calculator_physical_units

    angstrom = get_calculator_physical_units(phonon.calculator).distance_to_A
    cell, symmetries = phonon.primitive, phonon.primitive_symmetry.symmetry_operations
    lattice = cell.cell * angstrom
    return Structure(
        name=name,
        unit_cell=phonon.unitcell.cell * angstrom,
        lattice=lattice,
        positions=cell.scaled_positions @ lattice,
        elements=tuple(symbol.rstrip("0123456789") for symbol in cell.symbols),
        masses=np.array(cell.masses),
        rotations=lattice.T @ symmetries["rotations"] @ np.linalg.inv(lattice.T),
        translations=symmetries["translations"] @ lattice,
        dynamical_matrices=_DynamicalMatrices(phonon, lattice),
    )
