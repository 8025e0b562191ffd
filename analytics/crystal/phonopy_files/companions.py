"""The files that phonopy keeps beside its main one: forces, force constants and Born charges."""

from pathlib import Path
from typing import Any

import numpy as np

from ...support import limits
from ...support.text import noted, read_text
from .calculation import Calculation, unit_size
from .documents import dataset_in, read_yaml


def complete(calculation: Calculation, path: Path) -> None:
    """Take what a calculation lacks from the folder of its file, and never from anywhere else."""
    from phonopy import file_IO

    def beside(*names: str) -> Path | None:
        return next((path.parent / n for n in names if (path.parent / n).is_file()), None)

    if calculation.born is None and (born := beside("BORN")):
        calculation.born_text = read_text(born).rstrip()
    if calculation.constants is not None or calculation.dataset:
        return
    if not (source := beside("FORCE_CONSTANTS", "force_constants.hdf5", "fc2.hdf5", "FORCE_SETS")):
        return
    calculation.forces_name = source.name
    if source.suffix == ".hdf5":
        constants, unit = file_IO.read_force_constants_hdf5(
            noted(source), return_physical_unit=True
        )
        calculation.constants = constants * (
            unit_size(unit) if unit else calculation.units.stiffness
        )
        return
    text = read_text(source, 5 * limits.PHONOPY_BYTES)
    try:
        if source.name == "FORCE_CONSTANTS":
            _read_constants(calculation, text)
        else:
            atoms = len(calculation.symbols) * round(
                abs(np.linalg.det(calculation.supercell_matrix))
            )
            in_columns = (
                len(text.strip().partition("\n")[0].split()) == 6
            )  # all atoms are displaced
            calculation.set_dataset(
                file_IO.parse_FORCE_SETS_from_strings(
                    text.strip(), natom=atoms if in_columns else None
                )
            )
    except (ValueError, RuntimeError, LookupError) as error:
        raise ValueError(f"{source.name} is damaged, or cut short ({error})") from None
    if (
        calculation.dataset
        and (plan := beside("phonopy_disp.yaml", "disp.yaml"))
        and not plan.samefile(path)
    ):
        _check_plan(calculation, plan)


def _read_constants(calculation: Calculation, text: str) -> None:
    first, _, rest = text.strip().partition("\n")
    counts = [int(word) for word in first.split()]
    # Each block is its two atoms, and nine numbers.
    blocks = np.array(rest.split(), float).reshape(counts[0], counts[-1], 11)
    calculation.constants = calculation.units.stiffness * blocks[..., 2:].reshape(
        *blocks.shape[:2], 3, 3
    )
    calculation.rows = blocks[:, 0, 0].astype(np.intp) - 1


def _check_plan(calculation: Calculation, plan: Path) -> None:
    """Refuse forces whose displacements were made, by the file `plan`, for another supercell."""

    def displacements(dataset: Any) -> Any:
        return [
            [entry["number"], *entry["displacement"]]
            for entry in (dataset or {}).get("first_atoms", ())
        ]

    document, length = read_yaml(plan), calculation.units.length
    planned, ours = displacements(dataset_in(document)), displacements(calculation.dataset)
    if (
        not planned
        or len(planned) != len(ours)
        or not np.allclose(planned * np.array([1, *[length] * 3]), ours, atol=1e-5)
    ):
        return
    lattice = length * np.array(document.get("supercell", document)["lattice"], float)
    # A cell that was relaxed a little further is still the same supercell.
    if not np.allclose(
        lattice,
        calculation.supercell_matrix.T @ calculation.cell,
        atol=0.02 * np.abs(lattice).max(),
    ):
        raise ValueError(
            f"FORCE_SETS belongs to another supercell, that of {plan.name}; give that file, or its "
            "supercell"
        )
