"""The work on crystals that ``speed.py`` times. Reading a file is left out on both sides."""

import itertools
from functools import cache
from pathlib import Path

import cases
import numpy as np
from plain_walk import plain_walk

from chaindrag import ZBL, BornMayer, Channel, Crystal, Guest, LindhardScharff, ScreenedCoulomb
from chaindrag.random_walk.in_space.launch import Launch

EXAMPLES = Path(__file__).parents[1] / "examples"
# The axis, the potential, the temperature and the launch energy.
LAUNCHES = {
    "silicon": ((1, 1, 0), ZBL(), 300, 8000),
    "rutile": ((0, 0, 1), {"O": BornMayer(63e4, 0.29), "Ti": BornMayer(4e5, 0.29)}, 350, 40_000),
    "gan": ((0, 0, 1), {"Ga": BornMayer(12e4, 0.28), "N": BornMayer(7e4, 0.28)}, 600, 3000),
    "40 atoms": ((0, 0, 1), ScreenedCoulomb(1e4, 0.5), 300, 3000),
}


def cubic_range():
    row = cases.reference("channel_range")[3]
    channel = cases.in_cubic(row)
    return channel.stopping_range(channel.speed(row["energy"]))


def simulated_cubic_range(launches):
    row = cases.reference("channel_range")[3]
    channel = cases.in_cubic(row)
    return channel.simulate_walk(channel.speed(row["energy"]), launches, free=False, rng=1)


@cache
def boron():
    electrons = LindhardScharff(uniform_share=1)
    return Guest(
        cases.crystal("silicon.yaml"),
        ion="B",
        temperature=300,
        electrons=electrons,
        energy_unit="keV",
    )


def walked_beam(particles, energy=2):
    return boron().walk(boron().speed(energy), particles, tilt=7, twist=22, rng=1).depth


def plain_beam(particles):
    system = boron()._crystal_system()
    launch = Launch.beam(system.structure, boron().speed(2) / 100, [0, 0, 1], 7, 22)
    return plain_walk(system, launch.velocity, particles, rng=1)


def forty_atoms():
    """The cubic spring crystal in a cell of 4 × 5 × 2 atoms, jostled so that it has no symmetry."""
    from phonopy import Phonopy
    from phonopy.structure.atoms import PhonopyAtoms

    cell, rng = np.array([4, 5, 2]), np.random.default_rng(1)
    places = (np.indices(cell).reshape(3, -1).T + rng.normal(0, 0.02, (40, 3))) / cell
    atoms = PhonopyAtoms(symbols=["S"] * 40, scaled_positions=places, cell=3 * np.diag(cell))
    phonon = Phonopy(atoms, np.diag([1, 1, 2]), primitive_matrix="P")
    apart = phonon.supercell.scaled_positions - phonon.supercell.scaled_positions[:, None]
    bonds = ((apart - apart.round()) @ phonon.supercell.cell / 3).round()
    squares = np.sum(bonds**2, axis=-1)
    springs = np.select([squares == 1, squares == 2], [0.52, 0.17 / 2])
    constants = -springs[..., None, None] * bonds[..., :, None] * bonds[..., None, :]
    constants[np.diag_indices(len(bonds))] = -constants.sum(axis=1)
    phonon.force_constants = constants
    return phonon


@cache
def structure(name):
    source = forty_atoms() if name == "40 atoms" else EXAMPLES / f"{name}.yaml"
    return Crystal.from_phonopy(source)._structure


def phonopy_mesh(name):
    phonon = structure(name).phonons.phonon
    phonon.run_mesh(70.0, with_eigenvectors=True, is_mesh_symmetry=False)


def crystal_range(name):
    axis, potential, temperature, energy = LAUNCHES[name]
    channel = Channel(
        Crystal(structure(name)), axis, ion="Li", temperature=temperature, potential=potential
    )
    channel.stopping_range(channel.speed(energy))
    return channel


first_channel = cache(crystal_range)


def second_energy():
    channel = first_channel("gan")
    channel.stopping_range(channel.speed(2000))


def second_temperature():
    channel = first_channel("gan").replace(temperature=400)
    channel.stopping_range(channel.speed(3000))


def network_diffusion(name):
    """Lithium with ZBL and a known barrier, which is the usual way to a D."""
    guest = Guest(Crystal(structure(name)), ion="Li", temperature=600, migration_barrier=500)
    guest.diffusion()
    return guest


first_guest, other_temperatures = cache(network_diffusion), itertools.count(500)


def second_network_temperature(name):
    first_guest(name).replace(temperature=next(other_temperatures)).diffusion()


WORKLOADS = {
    work.__name__: work
    for work in (
        cubic_range,
        simulated_cubic_range,
        walked_beam,
        plain_beam,
        network_diffusion,
        second_network_temperature,
        phonopy_mesh,
        crystal_range,
        second_energy,
        second_temperature,
    )
}
