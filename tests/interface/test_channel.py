import json
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pint
import pytest

import chaindrag
from chaindrag import BornMayer, Channel, Crystal, ScreenedCoulomb, load_system
from chaindrag.analytics.crystal.channel.response import Response
from chaindrag.analytics.crystal.channel.steady_motion import MotionSolver

EXAMPLES = Path(__file__).parents[2] / "examples"
CUBIC = Crystal.cubic(spacing=3, mass=33.77, first=520, second=170)
MODEL = Channel(
    CUBIC, (0, 0, 1), ion_mass=6.754, temperature=350, potential=ScreenedCoulomb(1e4, 0.5)
)
FLAGS = (
    "--crystal cubic --spacing-angstrom 3 --framework-mass-u 33.77 --ion-mass-u 6.754 "
    "--first-spring-meV-per-angstrom2 520 --second-spring-meV-per-angstrom2 170 "
    "--amplitude-eV 10 --screening-angstrom 0.5"
)


@pytest.fixture(scope="module")
def real():
    silicon, rutile = (Crystal.from_phonopy(EXAMPLES / f"{n}.yaml") for n in ("silicon", "rutile"))
    oxide = {"O": BornMayer(630_000, 0.29), "Ti": BornMayer(400_000, 0.29)}
    return {
        "silicon": Channel(silicon, axis=(1, 1, 0), ion="Li", temperature=300),
        "rutile": Channel(
            rutile, (0, 0, 1), (0.5, 0, 0), ion="Li", temperature=350, potential=oxide
        ),
        "gan": load_system(EXAMPLES / "gan.toml").replace(electrons=None),
    }


@pytest.mark.slow
def test_real_structures_against_anharmonic_simulations(real, stretched):
    """The figures are those of ``docs/accuracy.md``: 10%, or two standard errors for D."""
    for name, energy, distance in (
        ("silicon", 8e3, 30.7),
        ("rutile", 4e4, 40.1),
        ("gan", 3e3, 154.9),
    ):
        result = real[name].stopping_range(real[name].speed(energy))
        assert result.mean_distance == pytest.approx(distance, 0.1)
    assert real["gan"].migration_barrier == pytest.approx(304.1, 0.01)
    result = real["gan"].diffusion()
    assert result.constant == pytest.approx(0.121e-4, abs=0.048e-4)
    assert result.hop_rate == pytest.approx(0.0129e12, 0.1)
    assert not stretched.warnings

    real["silicon"].diffusion()
    assert "off the axis" in stretched.warnings
    real["rutile"].diffusion()
    assert "pushes atoms by 0.34 Å, which is beyond the harmonic range" in stretched.warnings
    stretched.caveats.clear()
    known = real["rutile"].replace(migration_barrier=53.3).diffusion()
    assert known.hop_rate == pytest.approx(0.90e12, 0.1)
    # The simulated D is 2.8 ± 0.4 Å²/ps. A result that is not near that must say so.
    assert known.constant == pytest.approx(2.8e-4, 0.3) or "D too low" in stretched.warnings


@pytest.mark.slow
def test_a_range_is_the_distance_to_the_first_turn_and_says_that_it_is_on_the_axis():
    speed = MODEL.speed([1000, 3000])
    result = MODEL.stopping_range(speed)
    turned = MODEL.simulate_walk(speed[0], 48, free=False, rng=0)
    assert abs(result.mean_distance[0] - turned.mean_depth) < 4 * turned.mean_error
    assert all("held on the axis" in text for text in (repr(result), result._repr_html_()))
    np.testing.assert_allclose(MODEL.launch_speed(result.mean_distance), speed, 1e-3)
    median = result.mean_distance[1] + 3 * (result.quantile(0.5)[1] - result.mean_passes[1])
    through = MODEL.transmission(speed[1], [median - 1, median + 1]).surviving
    assert through[0] >= 0.5 > through[1]
    assert MODEL.stopping_power(speed[1]) == pytest.approx(MODEL.single_pass(speed[1]).mean / 3)
    between = MODEL.csda_range(speed[1], final_speed=speed[0])
    assert between == pytest.approx(np.diff(result.mean_distance)[0], 0.02)  # less the straggling


def test_an_ion_is_captured_below_a_barrier_between_the_relaxed_and_the_rigid_one(stretched):
    stiff = MODEL.replace(crystal=Crystal.cubic(3, 33.77, 52_000, 17_000), temperature=300)
    assert MODEL.speed(MODEL.migration_barrier) < MODEL.capture_speed < stiff.capture_speed * 1.05
    distance = MODEL.stopping_range(MODEL.capture_speed * np.array([0.99, 1.01])).mean_distance
    assert distance[0] == 0 < MODEL.hop_length <= distance[1]


@pytest.mark.slow
def test_an_ion_is_heavy_beside_the_atoms_that_it_pushes_most(real, stretched):
    """Those are the oxygens of 16 u. The mean mass of the column is twice that."""
    heavy = real["rutile"].replace(ion_mass=45)
    heavy.single_pass(heavy.speed(3e5))
    assert re.search(r"is 2\.[45] times as heavy", stretched.warnings)


def test_a_known_barrier_changes_the_hops_and_leaves_the_range():
    known = MODEL.replace(migration_barrier=196)
    assert known.migration_barrier == 196
    assert known.stopping_range(6000).mean_distance == MODEL.stopping_range(6000).mean_distance
    slow, fast = known.diffusion(), MODEL.diffusion()
    assert ["known one" in result.note for result in (slow, fast)] == [False, True]
    assert slow.constant / fast.constant == pytest.approx(slow.hop_rate / fast.hop_rate, 1e-3)
    # The narrower well is tried more often, by at most the root of the ratio of the barriers.
    assert 1 < slow.hop_rate / fast.hop_rate * np.exp(100 / 30.16) < np.sqrt(196 / 96)


def test_d_against_the_temperature():
    series = MODEL.arrhenius([200, 250, 350])
    assert series.constant[-1] == pytest.approx(MODEL.diffusion().constant)
    assert series.fit_activation_energy == pytest.approx(96, 0.1)
    assert series.attempt_frequency == pytest.approx(series.fit_prefactor / 9e-16)
    assert MODEL.diffusion().conductivity(1, 1e21) == pytest.approx(
        1e21 * 1.602e-19 * series.constant[-1] / 0.03016 * 1e3, 1e-3
    )


def test_units_and_quantities():
    unit = pint.UnitRegistry()
    for other in (
        MODEL.replace(energy_unit="eV", potential=ScreenedCoulomb(10, 0.5)),
        MODEL.replace(energy_unit="eV", potential=ScreenedCoulomb(1 * unit("eV*nm"), 50 * unit.pm)),
    ):
        assert other.speed(1) == pytest.approx(MODEL.speed(1 * unit.eV))
        assert 1000 * other.stopping_power(6000) == pytest.approx(MODEL.stopping_power(6000))
        assert 1000 * other.migration_barrier == pytest.approx(MODEL.migration_barrier)


def test_work_is_reused_and_changes_no_result(monkeypatch):
    fresh = pickle.loads(pickle.dumps(MODEL.replace(crystal=Crystal.cubic(3, 33.77, 520, 170))))
    alone = fresh.single_pass(6000).mean
    fresh.stopping_range(30_000)
    assert fresh.single_pass(6000).mean == alone
    warmer = MODEL.replace(temperature=300)
    warmer.stopping_range(6000)
    monkeypatch.setattr(Response, "__init__", None)
    assert warmer.replace(temperature=400).stopping_range(6000).mean_distance > 0
    monkeypatch.setattr(MotionSolver, "solve", None)
    assert warmer.stopping_range(5000).mean_distance > 0


def test_in_a_cold_crystal_every_ion_goes_as_far():
    cold = MODEL.replace(temperature=0)
    result = cold.stopping_range(6000)
    assert result.std_distance == 0
    nearly = MODEL.replace(temperature=1).stopping_range(6000).mean_distance
    assert result.mean_distance == pytest.approx(nearly, abs=3)
    with pytest.raises(ValueError, match="temperature above 0"):
        cold.diffusion()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "energy", "cause"),
    [
        ({}, 50, "cannot cross"),
        ({}, 300, "nearly thermal"),
        ({"potential": ScreenedCoulomb(3e4, 0.5)}, 1000, "few hops"),
        ({"ion_mass": 108}, 3000, "3.2 times as heavy"),
        ({"temperature": 2000}, 5000, "vibrate by 0.4 Å"),
        ({}, 2e6, "electrons"),
        ({"temperature": 700}, None, "below twice the thermal energy"),
    ],
)
def test_each_cause_is_named(changes, energy, cause, stretched):
    channel = MODEL.replace(**changes)
    channel.stopping_range(channel.speed(energy)) if energy else channel.diffusion()
    assert cause in stretched.warnings


def test_unequal_wells_are_named(stretched):
    channel = MODEL.replace(axis=(2, 1, 0), through=(0.1, 0, 0.5), potential=BornMayer(3e4, 0.25))
    channel.stopping_range(channel.speed(2000))
    assert "unequal sites" in stretched.warnings


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"through": (0.1, 0, 0)},
            r"runs through atoms.*nearest open.*through \(0.5, 0.5, 0\)",
        ),
        ({"axis": (7, 5, 3)}, r"every line along \[7 5 3\].*widest open channel is \[1 0 0\]"),
        ({"axis": (0, 0, 0)}, "not zero"),
        ({"axis": (1, 0)}, "three numbers"),
        ({"axis": (1, np.pi, np.e)}, "lattice direction|runs through"),
        ({"potential": {"O": BornMayer(1e5, 0.3)}}, "no potential for X"),
        ({"potential": chaindrag.ZBL()}, "needs the ion's element"),
        ({"potential": chaindrag.Gaussian(1, 1)}, "potential must be"),
        ({"ion_mass": None}, "give the ion's element"),
        ({"ion": "Lithum"}, "chemical symbol"),
        ({"temperature": -1}, "temperature in K"),
        ({"migration_barrier": 0}, "migration_barrier"),
        ({"crystal": "silicon.yaml"}, "must be a Crystal"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        MODEL.replace(**changes)


def test_an_ion_that_is_unstable_on_the_axis_has_a_range_but_no_d(stretched):
    between_two = MODEL.replace(through=(0.5, 0, 0), potential=ScreenedCoulomb(2000, 0.5))
    assert between_two.stopping_range(9000).mean_distance > 0
    with pytest.raises(ValueError, match="unstable on this axis"):
        between_two.diffusion()


def test_what_needs_a_chain_says_so():
    with pytest.raises(ValueError, match="one model"):
        MODEL.stopping_range(6000, "paper")
    with pytest.raises(TypeError, match="Channel's method"):
        chaindrag.stopping_range(MODEL, 6000)


@pytest.mark.slow
def test_the_command_line_gives_the_same_numbers(cli):
    status, out, err = cli(
        f"range {FLAGS} --energy 1000 --sweep temperature_K 350 900 --format json "
        "--workers 2 --plot a.png"
    )
    document = json.loads(out)
    assert (status, document["model"], document["system"]["axis"]) == (0, "channel", [1, 0, 0])
    expected = MODEL.stopping_range(MODEL.speed(1000)).mean_distance
    assert document["rows"][0]["mean_distance"] == pytest.approx(expected, 1e-4)
    assert "note: This is the mean range of an ion that is held" in err
    assert "warning: With temperature_K = 900: From the energy 1000 meV" in err
    _, out, err = cli(f"diffusion {FLAGS} --temperature-K 350 --format json --plot b.png")
    assert json.loads(out)["rows"][0]["diffusion_constant"] == pytest.approx(
        MODEL.diffusion().constant, 1e-4
    )
    assert "give a known one with --migration-barrier-meV" in err
    out = cli(f"loss {FLAGS} --temperature-K 350 --speed 6000 --format csv --plot c.png")[1]
    assert float(out.splitlines()[1].split(",")[4]) == pytest.approx(
        MODEL.stopping_power(6000), 1e-4
    )


@pytest.mark.slow
def test_describe_shows_the_channels_and_one_of_them(cli):
    shutil.copytree(EXAMPLES, "examples")

    def described(words):
        rows = json.loads(cli(f"describe {words} --format json --plot a.png")[1])["rows"]
        return {row["quantity"]: row["value"] for row in rows}

    alone = described("--crystal examples/gan.yaml")
    assert (round(alone["channel_1"], 2), "wells" in alone) == (1.84, False)
    one = described("--system examples/gan.toml --through 0 0 1/2")
    assert (one["wells"], round(one["migration_barrier"])) == (2, 304)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("range --crystal examples/gan.yaml --speed 5000", "needs an ion"),
        ("range --crystal examples/gan.yaml --ion Li --speed 5000", "needs 'temperature_K'"),
        ("range --crystal absent.yaml --ion Li --speed 5000", "absent.yaml"),
        ("range --ion Li --speed 120", "needs a crystal"),
        ("drift --system examples/gan.toml --bias 1", "needs a chain"),
        ("walk --system examples/gan.toml --speed 5000 --bias 1", "does not apply"),
        ("range --system examples/gan.toml --speed 5000 --model paper", "is for a chain"),
        ("range --system examples/gan.toml --speed 5000 --spacing-angstrom 3", "from a file"),
        ("range --system examples/gan.toml --speed 5000 --amplitude-eV 3", "for each element"),
        ("range --system examples/gan.toml --speed 5000 --output examples/gan.yaml", "same file"),
    ],
)
def test_refusals_on_the_command_line(words, cause, cli):
    shutil.copytree(EXAMPLES, "examples")
    status, _, err = cli(words)
    assert (status, cause in err) == (2, True), err
