"""A small change of a crystal or of an axis never makes a large change of a result."""

import numpy as np
import phonopy
import pytest
from phonopy import Phonopy

from chaindrag import Channel, Crystal, Guest, LindhardScharff, example_path, load_system

GAN = load_system(example_path("gan.toml")).replace(electrons=None)


def disturbed(seed):
    """GaN with its coordinates rounded as in a CIF, or with noise of 3·10⁻⁴ Å on all of them."""
    exact = phonopy.load(example_path("gan.yaml"), is_compact_fc=False)
    cell = exact.unitcell.copy()
    if seed is None:
        cell.scaled_positions = cell.scaled_positions.round(4)
    else:
        noise = np.random.default_rng(seed).normal(0, 3e-4, (7, 3))
        cell.cell, cell.positions = cell.cell + noise[:3], cell.positions + noise[3:]
    phonon = Phonopy(cell, exact.supercell_matrix, primitive_matrix="P")
    phonon.force_constants = exact.force_constants
    return Crystal.from_phonopy(phonon)


def answers(crystal):
    channel = Channel(crystal, ion="Li", temperature=300, electrons=None)
    guest = Guest(
        crystal,
        ion="Li",
        temperature=600,
        migration_barrier=700,
        electrons=LindhardScharff(uniform_share=0.4),
    )
    depths = guest.walk(guest.speed(2e5), 600, rng=0)
    distance = channel.stopping_range(channel.speed(4e4)).mean_distance
    return channel.axis, distance, guest.diffusion().principal_values, depths


@pytest.fixture(scope="module")
def exact():
    return answers(GAN.crystal)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [None, 0])
def test_noise_in_the_cell_changes_neither_channel_nor_network_nor_walk(seed, exact):
    axis, distance, constants, depths = answers(disturbed(seed))
    assert axis == exact[0] == (0, 0, 1)
    assert distance == pytest.approx(exact[1], 0.01)
    np.testing.assert_allclose(constants, exact[2], 0.05)
    # The paths of a walk are chaotic, so the two samples are independent.
    assert abs(depths.mean_depth - exact[3].mean_depth) < 4 * 2**0.5 * depths.mean_error


@pytest.mark.slow
def test_an_axis_that_is_slightly_off_centre_is_the_central_one():
    speed = GAN.speed(3000)
    centred = GAN.stopping_range(speed).mean_distance
    for point in np.random.default_rng(0).normal(0, 0.002, (4, 3)):
        moved = GAN.replace(through=point).stopping_range(speed)
        assert moved.mean_distance == pytest.approx(centred, 0.01)
