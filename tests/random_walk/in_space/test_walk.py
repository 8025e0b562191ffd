"""The walk of a fast ion among independent atoms."""

from dataclasses import replace

import cases
import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk, make_supercell
from plain_walk import plain_walk
from scipy.integrate import quad
from scipy.optimize import brentq

from chaindrag import Channel, Crystal, Guest, LindhardScharff, TabulatedPair, ValidityWarning
from chaindrag.analytics.crystal.vibrations import Vibrations
from chaindrag.random_walk.in_space.launch import Launch
from chaindrag.random_walk.in_space.recoil_interaction import Ions, Medium, StepControl

SILICON = Crystal.from_structure("Si", 640)
BORON = Guest(SILICON, ion="B", temperature=300, energy_unit="eV")


def agree(first, second):
    """Whether two mean depths are within three standard errors of each other."""
    return abs(first.mean_depth - second.mean_depth) < 3 * np.hypot(
        first.mean_error, second.mean_error
    )


@pytest.mark.slow
def test_beams_against_mdrange():
    """The slowest two rows are left to ``benchmarks/survey_walk.py``."""
    rows = [row for row in cases.reference("walk_beam") if row["depth"] < 500]
    results = [cases.beam(row, 2000) for row in rows]
    errors = np.abs([d.mean_depth / row["depth"] - 1 for d, row in zip(results, rows, strict=True)])
    assert np.median(errors) < 0.05
    assert errors.max() < 0.1
    for depths, row in zip(results, rows, strict=True):
        assert depths.std_depth == pytest.approx(row["std_depth"], 0.15)
        # Each share is counted from about 2000 ions, which leaves a standard error of up to 0.012.
        assert depths.reflected_share == pytest.approx(row["reflected_share"], abs=0.036)


@pytest.mark.slow
def test_walks_from_a_well_are_right_or_warn():
    silent = []
    for row in cases.reference("walk_from_well"):
        channel, speed = cases.from_well(row)
        depths, warned = cases.with_warning(channel.walk, speed, 150, rng=0)
        silent += [] if warned else [abs(depths.mean_depth / row["depth"] - 1)]
    assert len(silent) >= 10
    assert np.median(silent) < 0.07
    assert max(silent) < 0.15


@pytest.mark.slow
@pytest.mark.parametrize("finer", [StepControl(step=0.08), StepControl(extra_reach=2)], ids=str)
def test_the_depth_has_converged_in_the_step_and_the_reach(finer):
    """A launch from a well has so little straggle that 2% can be seen."""
    channel = Channel(SILICON, (1, 1, 0), ion="P", temperature=300, electrons=LindhardScharff())
    system = channel._crystal_system()
    launch = Launch.from_well(system, channel.speed(4e5) / 100, channel._line)
    usual, fine = (cases.in_crystal(system, launch, 300, 1, control=r) for r in (None, finer))
    assert usual.mean_error < 0.004 * usual.mean_depth
    assert usual.mean_depth == pytest.approx(fine.mean_depth, 0.02)


@pytest.mark.slow
def test_the_plain_walk_gives_the_same_depth():
    guest = BORON.replace(electrons=LindhardScharff(uniform_share=1))
    launch = Launch.beam(SILICON._structure, guest.speed(300) / 100, [0, 0, 1], 7, 22)
    plain = plain_walk(guest._crystal_system(), launch.velocity, 1000, rng=1)
    ours = guest.walk(guest.speed(300), 2000, tilt=7, twist=22, rng=1)
    assert abs(plain.mean() - ours.mean_depth) < 3 * np.hypot(
        plain.std() / plain.size**0.5, ours.mean_error
    )


@pytest.mark.slow
def test_the_way_that_the_cell_is_written_changes_nothing():
    skewed = make_supercell(bulk("Si"), [[1, 0, 0], [3, 2, 0], [1, 0, 1]])
    skewed.rotate(40, (1, 2, 3), rotate_cell=True)
    # Its first vector is a cubic [011], which has no simple twist. The axis is the cubic [001].
    axis = np.linalg.solve(
        (np.array([[1, 0, 0], [3, 2, 0], [1, 0, 1]]) @ bulk("Si").cell).T, [0, 0, 1]
    )
    other = BORON.replace(crystal=Crystal.from_structure(skewed, 640))
    speed = BORON.speed(500)
    first = BORON.walk(speed, 2000, tilt=20, twist=90 + 10, rng=1)
    assert agree(first, other.walk(speed, 2000, axis=axis, tilt=20, twist=10, rng=2))
    # The test can tell directions apart: 45° from the axis, one twist finds the [110] channel.
    assert not agree(*(BORON.walk(speed, 500, tilt=45, twist=twist, rng=1) for twist in (0, 20)))


@pytest.mark.parametrize(("ion", "energy"), [("He", 1e6), ("B", 1e8), ("As", 5e6)])
def test_a_hard_collision_conserves_energy_and_gives_the_classical_angle(ion, energy):
    lone = Crystal.from_structure(Atoms("Si", cell=6.9 * np.eye(3), pbc=True), 10)
    guest = Guest(lone, ion=ion, temperature=0, classical=True, electrons=None)
    system, speed = guest._crystal_system(), guest.speed(energy) / 100
    # So soft a spring leaves the atom free.
    soft = Vibrations(system.vibrations.frequencies, 1e6 * system.vibrations.compliances)
    system, (pair,), atom = (
        replace(system, vibrations=soft),
        system.pairs.values(),
        system.atom_masses[0],
    )
    relative = energy * atom / (atom + system.mass)
    impact = brentq(lambda r: pair(np.array(r)) - relative, 1e-5, 3) * np.array([0, 0.3, 1, 2])
    launch = Launch(np.eye(3), np.array([0, 0, speed]), np.zeros(3))
    start = np.array([impact, 0 * impact, 0 * impact - 3])
    ions = Ions(
        Medium(system, launch, StepControl()),
        start,
        np.tile(launch.velocity[:, None], 4),
        np.random.default_rng(0),
    )
    ions.renew()
    velocity, recoil, over = np.zeros((3, 4)), np.zeros(4), np.zeros(4, bool)
    while not over.all():
        ions.advance()
        hit = np.linalg.norm(ions.atoms[6:9], axis=0).max(axis=0)
        now = ~over & (ions._forces()[2] > 2.5**2) & (hit > 1e-3 * speed)
        velocity[:, now], recoil[now], over = ions.velocity[:, now], hit[now], over | now

    def angle(p):  # in the centre of mass
        def radial(r):
            return 1 - pair(np.array(r)) / relative - (p / r) ** 2

        turn = brentq(radial, 1e-6, 3)
        return (
            np.pi - quad(lambda w: 4 * p * w / turn / np.sqrt(radial(turn / (1 - w * w))), 0, 1)[0]
        )

    after = system.mass * np.sum(velocity**2, axis=0) / 2 + atom * recoil**2 / 2
    # The step is a fifth of the distance, so a second-order method errs by about 0.2²/4.
    np.testing.assert_allclose(after, energy, 0.01)
    drift = speed * system.mass / (atom + system.mass)
    np.testing.assert_allclose(
        np.arctan2(velocity[0], velocity[2] - drift), [angle(p) for p in impact], atol=0.02
    )


def test_the_walk_has_the_electrons_of_the_axis():
    """In a cold crystal a fast ion stays on the axis, where the drag is known in closed form."""
    channel = Channel(
        cases.crystal("silicon.yaml"),
        (1, 1, 0),
        ion="Li",
        temperature=0,
        classical=True,
        electrons=LindhardScharff(),
    )
    # The walk spreads the electrons beyond its reach evenly, which is 3% of them.
    assert channel.walk(channel.speed(1e6), 1).mean_depth == pytest.approx(1542, 0.03)


@pytest.mark.slow
def test_a_tilt_makes_channelling_disappear():
    straight, tilted = (
        BORON.walk(BORON.speed(1000), 400, tilt=t, twist=22, rng=0) for t in (0, 12)
    )
    assert straight.mean_depth > 1.5 * tilted.mean_depth
    assert straight.quantile(0.95) > 1.5 * tilted.quantile(0.95)
    edges, density = tilted.profile(10)
    assert density @ np.diff(edges) + tilted.reflected_share == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("twist", [45, 90, -135])
def test_the_twist_sets_the_direction_in_which_the_ions_drift(twist):
    """Each of these planes is a mirror of the bulk, so the mean displacement lies in it."""
    x, y = BORON.walk(BORON.speed(300), 600, tilt=50, twist=twist, rng=0).position[:, :2].T
    turned = (x + 1j * y) * np.exp(-1j * np.radians(twist))
    error = np.degrees(turned.imag.std() / np.sqrt(x.size) / turned.real.mean())
    assert 0 < error < 2.5
    assert abs(np.angle(turned.mean(), deg=True)) < 3 * error


@pytest.mark.slow
def test_a_tabulated_potential_gives_the_depth_of_its_formula():
    r = np.geomspace(0.02, 8, 80)
    tabulated = BORON.replace(potential=TabulatedPair(r, BORON._pairs["Si"](r) / 1000))
    assert agree(*(g.walk(g.speed(300), 1500, rng=1) for g in (BORON, tabulated)))
    short = BORON.replace(potential=TabulatedPair(r[r > 1], BORON._pairs["Si"](r[r > 1]) / 1000))
    with pytest.warns(ValidityWarning, match="continued as a Coulomb"):
        short.walk(short.speed(300), 20, rng=1)


@pytest.mark.slow
def test_no_ion_runs_for_ever_in_a_cold_crystal_without_electrons():
    channel = Channel(SILICON, (1, 1, 0), ion="He", temperature=0, classical=True, electrons=None)
    with pytest.warns(ValidityWarning, match="had not stopped"):
        assert channel.walk(channel.speed(3e5), 1).running_share == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: BORON.walk(BORON.speed(15), 50, rng=0), "move together.*simulate_walk"),
        (lambda: BORON.walk(BORON.speed(500), 3, tilt=89, rng=0), "Every ion was reflected"),
        (
            lambda: BORON.replace(ion="H", electrons=LindhardScharff(100)).walk(3e6, 2, rng=0),
            "25 Z",
        ),
        (
            lambda: Channel(SILICON, ion="He", temperature=300).walk(5e4, 5, rng=0),
            "electrons, which is left out",
        ),
        (
            lambda: Channel(SILICON, (1, 1, 1), ion="H", temperature=300, electrons=None).walk(
                6e4, 50, rng=0
            ),
            "first collisions",
        ),
    ],
)
def test_warnings(call, cause):
    with pytest.warns(ValidityWarning, match=cause):
        call()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: BORON.walk(1e5, tilt=90), "below 90°"),
        (lambda: BORON.walk(1e5, tilt=89.99999), "path of one ion"),
        (lambda: BORON.walk(1e5, axis=(0, 0, 0)), "not zero"),
        (lambda: BORON.walk([1e5, 2e5]), "single number"),
        (lambda: BORON.walk(1e5, 0), "particles"),
        (lambda: BORON.walk(1e6, 1e7), "seconds of the Monte Carlo.*limit"),
        (lambda: BORON.replace(electrons=None).walk(3e6), "count the electronic stopping"),
        (lambda: BORON.replace(electrons="none"), "electrons must be"),
        (lambda: BORON.simulate_diffusion(), "needs the crystal's phonons"),
        (
            lambda: Channel(SILICON, ion="B", temperature=300).stopping_range(1e4),
            "needs the crystal's phonons",
        ),
    ],
)
def test_refusals(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
