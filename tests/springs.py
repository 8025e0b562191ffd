"""The cubic spring crystal, written as phonopy would have it."""

import numpy as np
from phonopy import Phonopy
from phonopy.physical_units import get_physical_units
from phonopy.structure.atoms import PhonopyAtoms

FIRST, SECOND = 0.52, 0.17  # in eV/Å²


def spring_crystal(cell=(1, 1, 1), turn=None, calculator=None, second=SECOND, size=3):
    """The cubic spring crystal as phonopy would have it, with a unit cell of this many atoms."""
    bohr, rydberg = get_physical_units().Bohr, get_physical_units().Rydberg
    length, energy = (bohr, rydberg) if calculator == "qe" else (1, 1)
    lattice = 3 * np.diag(cell) @ (np.eye(3) if turn is None else turn) / length
    places = np.indices(cell).reshape(3, -1).T / cell + 0.1
    atoms = PhonopyAtoms(
        symbols=["S"] * len(places),
        masses=[33.77] * len(places),
        scaled_positions=places,
        cell=lattice,
    )
    repeats = np.diag(np.ceil(size / np.array(cell))).astype(int)
    phonon = Phonopy(atoms, repeats, primitive_matrix="P", calculator=calculator)
    phonon.generate_displacements(distance=0.01)
    apart = phonon.supercell.scaled_positions - phonon.supercell.scaled_positions[:, None]
    bonds = (apart - apart.round()) @ phonon.supercell.cell * length / 3
    squares = np.sum(bonds**2, axis=-1).round()
    springs = np.select([squares == 1, squares == 2], [FIRST, second / 2]) * length**2 / energy
    constants = -springs[..., None, None] * bonds[..., :, None] * bonds[..., None, :]
    constants[np.diag_indices(len(bonds))] = -constants.sum(axis=1)
    phonon.forces = [
        -np.dot(moved["displacement"], constants[moved["number"]])
        for moved in phonon.dataset["first_atoms"]
    ]
    phonon.produce_force_constants()
    return phonon
