"""From a calculation to a `Structure`: its symmetry, its atoms' order, and phonopy's phonons."""

import os
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...support import limits
from ...support.locks import Lock
from ...support.validation import Array, Indices, real_array, within
from ...support.warnings import InputWarning, warn
from .. import geometry, symmetry
from ..structure import Structure, check_bulk
from . import companions, documents
from .calculation import Calculation

_OLDEST = 4, 14  # version of phonopy
_COULOMB = 14.39965172592227  # e²/4πε₀ in eV Å, whatever factor a file has stored for its own units
# Two positions that are within this many Å of each other are taken to be the same atom.
_SAME_ATOM = 0.1
# Forces are not those of a supercell if its symmetry leaves more than this share of them
# unexplained, or if more than half of their squares are on atoms this many bonds away.
_MOST_MISFIT, _FAR = 0.3, 2.2


@dataclass(frozen=True, eq=False)
class _Phonons:
    """The squared angular frequencies in 1/ps² and eigenvectors, at Cartesian wave vectors."""

    phonon: Any
    lock: Lock = field(default_factory=Lock)  # phonopy keeps each result in the object

    def __call__(self, wave_vectors: Array) -> tuple[Array, Array]:
        with self.lock:
            reduced = wave_vectors @ self.phonon.primitive.cell.T / (2 * np.pi)
            modes = self.phonon.run_qpoints(reduced, with_eigenvectors=True)
        omega = 2 * np.pi * modes.frequencies
        return omega * np.abs(omega), modes.eigenvectors


def read_structure(source: Any, supercell: ArrayLike | None) -> Structure:
    """The crystal of a file, or of a `Phonopy` object."""
    phonopy = _phonopy()
    is_object = isinstance(source, phonopy.Phonopy)
    if not is_object and not isinstance(source, str | os.PathLike):
        raise TypeError(f"give a file's name or a Phonopy object, not {type(source).__name__}")
    if is_object and supercell is not None:
        raise ValueError("a Phonopy object has its own supercell; give none")
    name = "the Phonopy object" if is_object else str(source)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            if is_object:
                calculation = documents.from_object(source)
            else:
                path = Path(source)
                calculation = (
                    documents.from_yaml(path)
                    if supercell is None
                    else documents.from_poscar(path, _matrix(supercell))
                )
                companions.complete(calculation, path)
            structure = _assembled(name, calculation)
    except (ValueError, RuntimeError) as error:
        raise ValueError(f"{name}: {error}") from None
    except (LookupError, TypeError, AttributeError, AssertionError) as error:
        raise ValueError(
            f"{name}: phonopy cannot read it, or a file beside it ({error!r})"
        ) from None
    for warning in caught:
        # A supercell may have less symmetry than the crystal, whose own is imposed later.
        if issubclass(warning.category, UserWarning) and "Point group" not in str(warning.message):
            cause = f"reading it gave the warning {str(warning.message).strip()!r}"
            warn(InputWarning, cause, "Check the file.", name)
        elif not issubclass(warning.category, UserWarning):
            warnings.warn_explicit(
                warning.message, warning.category, warning.filename, warning.lineno
            )
    return structure


def _phonopy() -> Any:
    install = 'in chaindrag\'s folder, run pip install ".[phonopy]"'
    try:
        import phonopy
    except ImportError:
        raise ImportError(f"reading a phonopy file needs the extra 'phonopy': {install}") from None
    if tuple(map(int, re.findall(r"\d+", phonopy.__version__)[:2])) < _OLDEST:
        raise ImportError(
            f"the installed phonopy, {phonopy.__version__}, is too old: version "
            f"{'.'.join(map(str, _OLDEST))} or later reads the files of all. To upgrade, {install}"
        )
    return phonopy


def _matrix(supercell: ArrayLike) -> Indices:
    numbers = real_array("supercell", supercell, -100, 100)
    matrix = np.diag(numbers) if numbers.shape == (3,) else numbers
    if matrix.size != 9 or np.any(matrix % 1) or np.linalg.det(matrix.reshape(3, 3)) < 0.5:
        raise ValueError("supercell must be three whole numbers, or nine, as in phonopy's DIM")
    return matrix.reshape(3, 3).astype(np.intp)


def _assembled(name: str, calculation: Calculation) -> Structure:
    from phonopy import Phonopy

    c = calculation
    atoms = round(len(c.symbols) * abs(np.linalg.det(c.supercell_matrix)))
    within("the atoms of the supercell", atoms, limits.SUPERCELL_ATOMS)
    check_bulk(c.cell, c.positions, c.symbols)
    if c.masses is not None and not np.all(c.masses > 0):
        raise ValueError("the mass of an atom is not positive")
    labels = [np.round(x, 3).tolist() for x in (c.masses, c.moments) if x is not None]
    kinds = list(map(str, zip(c.symbols, *labels, strict=True)))
    ideal = symmetry.settled(c.cell, c.positions, kinds, c.primitive)
    phonon = Phonopy(
        _atoms(c, ideal.unit_cell, ideal.all_positions),
        c.supercell_matrix,
        primitive_matrix=(ideal.lattice @ np.linalg.inv(ideal.unit_cell)).T,
        symprec=max(c.tolerance, 1e-5),
    )
    order = _Order(phonon, c)
    _set_constants(phonon, c, order)
    _set_charges(phonon, c, order)
    cell = phonon.primitive
    return Structure(
        name=name,
        unit_cell=ideal.unit_cell,
        lattice=cell.cell,
        positions=cell.positions,
        elements=tuple(symbol.rstrip("0123456789") for symbol in cell.symbols),
        masses=np.array(cell.masses),
        rotations=ideal.rotations,
        translations=ideal.translations,
        phonons=_Phonons(phonon),
        conventional_cell=ideal.conventional_cell,
    )


def _atoms(calculation: Calculation, cell: Array, positions: Array) -> Any:
    from phonopy.structure.atoms import PhonopyAtoms

    c = calculation
    return PhonopyAtoms(
        symbols=c.symbols,
        cell=cell,
        positions=positions,
        masses=c.masses,
        magnetic_moments=c.moments,
    )


class _Order:
    """Matches the atoms of phonopy's supercell with those of the file's, by their places."""

    def __init__(self, phonon: Any, calculation: Calculation) -> None:
        from scipy.spatial import KDTree

        self.places: Array = phonon.supercell.positions
        self.lattice, self.primitive = (
            geometry.shortened(phonon.supercell.cell),
            phonon.primitive.cell,
        )
        to_ideal = np.linalg.solve(calculation.cell, phonon.unitcell.cell)
        self.stored = (
            self.places if calculation.supercell is None else calculation.supercell @ to_ideal
        )
        self._tree = KDTree(self.stored @ np.linalg.inv(self.lattice) % 1 % 1, boxsize=1)
        #: For each of phonopy's atoms, its index in the file.
        self.index = self.at(self.places)
        if (
            np.unique(self.index).size != len(self.stored)
            or self.distances(self.stored[self.index] - self.places).max() > _SAME_ATOM
        ):
            raise ValueError("the atoms of its supercell are not those of its unit cell")
        stated = [] if calculation.primitive is None else [calculation.primitive @ to_ideal]
        self._cells = [phonon.supercell.cell, *stated, phonon.unitcell.cell, self.primitive]

    def at(self, places: Array) -> Indices:
        """The file's index of the atom at each place."""
        return np.asarray(self._tree.query(places @ np.linalg.inv(self.lattice) % 1 % 1)[1])

    def distances(self, vectors: Array, lattice: Array | None = None) -> Array:
        """The lengths of vectors, less the nearest vector of the supercell or of a lattice."""
        lattice = self.lattice if lattice is None else geometry.shortened(lattice)
        return np.asarray(
            np.linalg.norm(vectors - np.rint(vectors @ np.linalg.inv(lattice)) @ lattice, axis=-1)
        )

    def representatives(self, count: int, what: str) -> Indices:
        """The atoms that `count` rows stand for: the first of each in a cell of that many."""
        for cell in self._cells:
            if count == round(
                len(self.stored) * abs(np.linalg.det(cell) / np.linalg.det(self.lattice))
            ):
                return (
                    np.arange(count)
                    if count == len(self.stored)
                    else symmetry.distinct_atoms(cell, self.stored)
                )
        raise ValueError(f"{what} are for {count} atoms, which is no cell of this crystal")

    def equivalent(self, atoms: Indices, place: Array) -> int:
        """Which of these atoms of the file a translation takes to a place."""
        return int(self.distances(self.stored[atoms] - place, self.primitive).round(1).argmin())


def _set_constants(phonon: Any, calculation: Calculation, order: _Order) -> None:
    """Give phonopy the force constants, which then leave a shift of the crystal free."""
    constants, dataset, count = calculation.constants, calculation.dataset, len(order.places)
    if constants is None and not dataset:
        raise ValueError(
            "it has no forces and no force constants; put FORCE_SETS or FORCE_CONSTANTS beside it, "
            "or write phonopy_params.yaml or phono3py_params.yaml with them"
        )
    wrong = f"{calculation.forces_name} and its supercell do not belong together"
    own = order.places[phonon.primitive.p2s_map]
    if constants is not None:
        size = constants.shape[1]
    else:
        assert dataset
        size = dataset.get("natom") or dataset["forces"].shape[1]
    if size != count:
        raise ValueError(f"{wrong}: the forces are for {size} atoms, but the supercell has {count}")

    # Each sample is a place, a displacement of the atom there, and the forces in phonopy's order.
    samples: list[tuple[Array, Array, Array]] = []
    if constants is not None:
        rows = (
            order.representatives(len(constants), "its force constants")
            if calculation.rows is None
            else calculation.rows
        )
        chosen = [order.equivalent(rows, place) for place in own]
        compact = [
            constants[r, order.at(order.places - p + order.stored[rows[r]])]
            for r, p in zip(chosen, own, strict=True)
        ]
        samples = [(p, u, -u @ row) for p, row in zip(own, compact, strict=True) for u in np.eye(3)]
        phonon.force_constants = np.array(compact)
    elif dataset and "first_atoms" in dataset:
        number = np.argsort(order.index)
        moved = [
            {**m, "number": int(number[m["number"]]), "forces": m["forces"][order.index]}
            for m in dataset["first_atoms"]
        ]
        samples = [(order.places[m["number"]], m["displacement"], m["forces"]) for m in moved]
        phonon.dataset = {"natom": count, "first_atoms": moved}
        phonon.produce_force_constants(calculate_full_force_constants=False, show_drift=False)
    elif dataset:
        phonon.dataset = {name: values[:, order.index].copy() for name, values in dataset.items()}
        phonon.produce_force_constants(
            calculate_full_force_constants=False, fc_calculator="symfc", show_drift=False
        )
    if not np.isfinite(phonon.force_constants).all():
        raise ValueError("its force constants are not all finite")
    phonon.symmetrize_force_constants(show_drift=False)
    if cause := _mismatch(phonon, order, samples):
        raise ValueError(
            f"{wrong}: {cause}. They may be of another supercell, or of another order of its atoms"
        )


def _mismatch(phonon: Any, order: _Order, samples: list[tuple[Array, Array, Array]]) -> str:
    """Why these forces cannot be those of this supercell, if they cannot."""
    own, number = order.index[phonon.primitive.p2s_map], np.argsort(order.index)
    total = misfit = far = 0.0
    for place, displacement, forces in samples:
        row = order.equivalent(own, place)
        columns = number[order.at(order.places - place + order.stored[own[row]])]
        distance = order.distances(order.places - place)
        others = distance > _SAME_ATOM
        squares = np.sum(forces**2, axis=1) * others
        total += squares.sum()
        misfit += np.sum(
            (forces + displacement @ phonon.force_constants[row, columns])[others] ** 2
        )
        far += squares[distance > _FAR * distance[others].min(initial=np.inf)].sum()
    if misfit > _MOST_MISFIT**2 * total:
        return f"{np.sqrt(misfit / total):.0%} of the forces contradict its symmetry"
    return (
        "the forces on distant atoms are larger than those on near ones" if far > total / 2 else ""
    )


def _born_of_every_atom(calculation: Calculation) -> dict[str, Any] | None:
    """A BORN file with a row for each atom of the unit cell, and not only the distinct ones."""
    rows = [line.split() for line in calculation.born_text.splitlines()[1:]]
    if [len(row) for row in rows] != [9] * (1 + len(calculation.symbols)):
        return None
    dielectric, *charges = np.array(rows, float).reshape(-1, 3, 3)
    return {"born": charges, "dielectric": dielectric}


def _set_charges(phonon: Any, calculation: Calculation, order: _Order) -> None:
    from phonopy.file_IO import parse_BORN_from_strings

    born, c = calculation.born, calculation
    if c.born_text:
        # The file lists the atoms that were distinct under the calculation's own symmetry.
        for atoms in phonon.primitive, _atoms(c, c.cell, c.positions):
            try:
                parsed = parse_BORN_from_strings(c.born_text, atoms, symprec=c.tolerance)
                born = {"born": parsed["born"], "dielectric": parsed["dielectric"]}
                break
            except (RuntimeError, ValueError) as error:
                cause = error
        else:
            born = _born_of_every_atom(c)
        if not born:
            raise ValueError(f"BORN does not belong to this crystal, or is damaged: {cause}")
    if born:
        charges = np.array(born["born"], float)
        atoms = order.representatives(len(charges), "its Born charges")
        if not (c.born_text and len(charges) == len(phonon.primitive)):
            charges = charges[
                [order.equivalent(atoms, place) for place in phonon.primitive.positions]
            ]
        phonon.nac_params = born | {
            "born": charges,
            "dielectric": np.array(born["dielectric"], float),
            "factor": _COULOMB,
        }
