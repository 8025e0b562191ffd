"""The parts of the channel theory, against a separate implementation's values and exact limits."""

from pathlib import Path

import numpy as np
import pytest

from chaindrag import ZBL, BornMayer, Channel, Crystal, ScreenedCoulomb
from chaindrag.analytics.atoms.elements import element
from chaindrag.analytics.crystal import ATOMIC_MASS, BOLTZMANN
from chaindrag.analytics.crystal.channel import recoil
from chaindrag.analytics.crystal.channel.response import SpectralGrid
from chaindrag.analytics.crystal.channel.steady_motion import MotionSolver
from chaindrag.analytics.crystal.channel.thermal_average import AveragedPotential

CUBIC = Crystal.cubic(spacing=3, mass=33.77, first=520, second=170)
GAN = {"Ga": BornMayer(120_000, 0.28), "N": BornMayer(70_000, 0.28)}


def published(temperature=300, **changes):
    options = {"ion_mass": 6.754, "potential": ScreenedCoulomb(10_000, 0.5), **changes}
    return Channel(CUBIC, (0, 0, 1), temperature=temperature, **options)


def motion_taking(hops, time):
    """The motion that takes this time, from the nearest one that is solved."""
    nearest = min(
        hops.continuation.down_to(lambda motion: motion.period_time > time),
        key=lambda motion: abs(np.log(motion.period_time / time)),
    )
    return hops.continuation.solver.solve(time, nearest.state)


@pytest.fixture(scope="module")
def gan():
    crystal = Crystal.from_phonopy(Path(__file__).parents[4] / "examples" / "gan.yaml")
    return Channel(crystal, (0, 0, 1), ion="Li", temperature=600, potential=GAN, electrons=None)


def test_the_constants_are_codatas():
    from scipy import constants as c

    mev = c.milli * c.eV
    assert pytest.approx(c.atomic_mass * (c.angstrom / c.pico) ** 2 / mev, 1e-7) == ATOMIC_MASS
    assert pytest.approx(c.k / mev, 1e-9) == BOLTZMANN


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (0.02, (7933, 7815, 3.85, 0.497)),
        (0.08, (548.6, 438.1, 40.0, 4.84)),
        (0.25, (116.8, 17.7, 17.5, 4.38)),
    ],
)
def test_steady_motions_match_a_separate_implementation(time, expected):
    hops = published()._on_axis
    found = motion_taking(hops, time)
    pairs = recoil.two_phonon(hops.continuation.solver, found)
    # Both are converged to 1%.
    assert (found.well_energy, found.top_energy, found.one_phonon, pairs) == pytest.approx(
        expected, 0.01
    )


def test_a_thermal_hop_matches_a_separate_implementation():
    channel = published(350)
    hops, heat = channel._on_axis, 350 * BOLTZMANN
    free_energy = hops.environment.relaxed.free_energy(heat, channel.migration_barrier)
    assert (channel.migration_barrier, free_energy.max()) == pytest.approx((96.0, 121.9), 2e-3)
    assert hops.free().transmission_factor == pytest.approx(0.969, 2e-3)
    assert channel.diffusion().hop_rate == pytest.approx(0.0963e12, 0.01)
    found, solver = motion_taking(hops, 0.229), hops.continuation.solver
    parts = [
        part(solver, found)
        for part in (recoil.on_axis, recoil.sideways, recoil.phonon_and_sideways)
    ]
    # The sideways term is a small difference, which the placing of the top moves by 2%.
    assert parts == pytest.approx([26.5, 9.3, 16.6], 0.03)
    assert recoil.free(solver, found) == pytest.approx(sum(parts))


@pytest.mark.slow
def test_a_period_of_two_wells_has_the_friction_of_the_integrator(gan):
    """Sharing the recoil between the two wells of GaN's period wrongly would double the range."""
    speed = gan.speed(2500)
    assert gan.hop_length == pytest.approx(5.21 / 2, 1e-3)
    held = gan.simulate_walk(speed, 24, free=False, rng=0)
    assert abs(gan.stopping_range(speed).mean_distance - held.mean_depth) < 4 * held.mean_error


def test_an_atoms_thermal_spread():
    own = published()._on_axis.environment.response.own.sum(axis=0)[0]
    np.testing.assert_allclose(np.sqrt(300 * BOLTZMANN * np.linalg.eigvalsh(own)), 0.155, 0.01)


def test_the_work_in_time_is_that_summed_over_the_phonons(gan):
    continuation = gan._on_axis.continuation
    for motion in continuation.down_to(gan._on_axis.is_last)[::8]:
        work = continuation.solver.response.work(motion.force, motion.step, motion.period_time)
        assert work.sum() == pytest.approx(
            motion.one_phonon, 0.02
        )  # the first lacks the lines' width


def test_a_very_fast_ion_gives_each_atom_an_impulse():
    from scipy.special import k1

    channel = published(0)
    speed, radius = np.sqrt(2 * 5e5 / (6.754 * ATOMIC_MASS)), 3 / np.sqrt(2)
    impulse = 2 * 10_000 * k1(radius / 0.5) / (0.5 * speed)
    expected = 4 * impulse**2 / (2 * 33.77 * ATOMIC_MASS)
    # Atoms of different periods are kicked a finite time apart, which still matters a little.
    assert channel.single_pass(100 * speed).mean == pytest.approx(expected, 0.02)


def test_the_moments_keep_the_balance_of_recoil_and_noise():
    channel, energy = published(), np.array([1990, 2000, 2010])
    loss, heat = channel.single_pass(channel.speed(energy)), 300 * BOLTZMANN
    expected = loss.variance[1] / (2 * heat) - (loss.variance[2] - loss.variance[0]) / 40
    assert loss.mean[1] == pytest.approx(expected, 1e-4)


def test_zbl_is_the_universal_potential():
    """The screening function falls from 1 to 0.008778 at ten screening lengths."""
    potential = ZBL()._between(element("ion", "Li"), "Si")
    length = 0.4685 / (3**0.23 + 14**0.23)
    assert potential(np.array(1e-7)) * 1e-7 == pytest.approx(14_399.6 * 42, 1e-4)
    r = np.array(10 * length)
    assert potential(r) * r / (14_399.6 * 42) == pytest.approx(0.008778, 2e-3)
    assert potential.force(r) == pytest.approx((potential(r - 1e-5) - potential(r + 1e-5)) / 2e-5)


def test_the_averaged_potential_is_the_mean_over_an_anisotropic_cloud():
    column = published()._on_axis.environment.column
    root = np.array([[0.2, 0.05, 0], [0, 0.1, 0.04], [0, 0, 0.15]])
    averaged = AveragedPotential.of(column, [0], (root @ root.T)[None])
    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    cloud = root @ nodes[np.indices((9, 9, 9)).reshape(3, -1)]
    weight = np.einsum("i,j,k", weights, weights, weights).ravel() / weights.sum() ** 3
    place = np.array([1.4, 1.6, 0.7])[None, :, None]
    direct = weight @ column.pairs[0](np.linalg.norm(place[0] + cloud, axis=0))
    assert averaged.energy(place)[0, 0] == pytest.approx(direct, 1e-3)  # the fit's accuracy
    step = 1e-5 * np.eye(3)
    slope = (averaged.energy(place + step) - averaged.energy(place - step))[0] / 2e-5
    np.testing.assert_allclose(averaged.force(place)[0, :, 0], -slope, 1e-6)
    bend = (averaged.force(place - step) - averaged.force(place + step))[0] / 2e-5
    np.testing.assert_allclose(averaged.hessian(place)[0, 0], bend, 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("finer", [{"box": 100}, {"bins": 480}, {"taper": 18}], ids=str)
def test_the_range_and_d_have_converged(finer, gan):
    for channel in published(350), gan:
        results = [
            (c.stopping_range(c.speed(3000)).mean_distance, c.diffusion().constant)
            for c in (channel, channel.replace(_resolution=SpectralGrid(**finer)))
        ]
        assert results[0] == pytest.approx(results[1], 0.01)


def test_strong_friction_leaves_single_hops():
    result = published(1000, potential=ScreenedCoulomb(50_000, 0.5)).diffusion()
    single_hops = (3e-8) ** 2 * result.hop_rate / 2
    assert 1 <= result.constant / single_hops < 1.05


def test_motions_that_do_not_converge_end_the_continuation_with_a_warning(monkeypatch, stretched):
    solve = MotionSolver.solve
    monkeypatch.setattr(MotionSolver, "solve", lambda s, t, g: solve(s, t, g) if t < 0.06 else None)
    channel = published()
    assert channel.stopping_range(channel.speed(1500)).mean_distance > 0
    assert "no motion is steady" in " ".join(stretched)
    monkeypatch.setattr(MotionSolver, "solve", lambda *_: None)
    with pytest.raises(ValueError, match="not even a fast ion"):
        published().stopping_range(5000)
