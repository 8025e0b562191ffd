"""``stopping``, ``walk`` through layers, grids of sweeps, and the help."""

import io
import json

import pandas as pd
import pytest

from chaindrag import Beam, Layer, Material


@pytest.fixture
def frame(cli):
    def run(command):
        status, out, err = cli(f"{command} --format csv")
        assert status == 0, err
        return pd.read_csv(io.StringIO(out))

    return run


def test_energies_and_lengths_take_their_units(frame):
    table = frame(
        "stopping --ion He --target Si --energy 30 30keV 3e4eV 0.03MeV 1MeV/u 1keV:1MeV:2:log"
    )
    assert table["energy [keV]"].tolist() == pytest.approx([30] * 4 + [4002.6, 1, 1000], 1e-5)
    assert table["mean_depth [Å]"][0] == pytest.approx(Beam("He", "Si").range(30).mean_depth, 1e-4)
    found = frame("stopping --ion P --target SiO2 --density 2.0 --depth 100nm 0.1um 1000")
    expected = Beam("P", Material("SiO2", 2.0)).energy_for(1000)
    assert found["energy [keV]"].tolist() == pytest.approx([expected] * 3)
    assert (found["ion"][0], found["density [g/cm³]"][0]) == ("31P", 2.0)


def test_a_foil_and_its_json(cli):
    document = json.loads(cli("stopping --ion He --layer Au 1um --energy 2MeV --format json")[1])
    expected = Beam("He", [Layer("Au", 1e4)]).through(2000).mean_energy
    assert document["rows"][0]["mean_energy"] == pytest.approx(expected)
    assert document["system"]["units"]["mean_energy"] == "keV"


def test_a_walk_through_layers_is_pythons(frame):
    command = "walk --ion As --layer SiO2 5nm 2.0 --target Si --energy 20 --particles 900 --seed 1"
    beam = Beam("As", [Layer(Material("SiO2", 2.0), 50), "Si"])
    depths = beam.walk(20, 900, rng=1)
    assert frame(command)["vacancies"][0] == pytest.approx(depths.vacancies)
    profile, expected = frame(f"{command} --dose 1e14"), depths.profile(dose=1e14)
    assert profile["concentration [1/cm³]"].tolist() == pytest.approx(expected.concentration)
    assert profile["dpa"].tolist() == pytest.approx(expected.dpa)


def test_the_loss_in_a_crystal_says_that_it_is_for_the_axis(cli):
    err = cli("loss --system example:gan.toml --energy 3000")[2]
    assert "on the channel's axis" in err
    assert "`chaindrag stopping`" in err


def test_several_sweeps_make_a_grid(frame):
    grid = frame("loss --speed 120 --sweep temperature 5 10 --sweep amplitude 1 2 --plot grid.png")
    assert grid[["temperature", "amplitude"]].values.tolist() == [[5, 1], [5, 2], [10, 1], [10, 2]]
    assert grid["mean"][3] == frame("loss --speed 120 --amplitude 2")["mean"][0]


def test_each_curve_of_a_grid_has_its_own_arrhenius_fit(frame):
    command = "diffusion --classical --spacing 16 --width 3 --sweep temperature 4 6"
    grid = frame(f"{command} --sweep amplitude 20 30 --plot grid.png")
    alone = frame(f"{command} --amplitude 30")
    assert grid["fit_activation_energy"][1::2].tolist() == alone["fit_activation_energy"].tolist()


def test_the_quantiles_of_a_range_are_distances_too(frame):
    row = frame("range --system example:lithium.toml --energy 1000 --quantiles 0.5").iloc[0]
    assert row["distance_q50 [Å]"] == pytest.approx(3 * row["q50"])


WAFER = "walk --ion B --crystal Si --energy-unit keV --particles 1e5"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        # The first point of each of these would take minutes.
        (f"{WAFER} --energy 20 40000", "limit"),
        (f"{WAFER} --energy 20 --sweep tilt 7 90", "below 90"),
        (f"{WAFER} --energy 1:2:10000", "over all points"),
        ("simulate --speed 120 1e9 --samples 1e6", "speed"),
        (f"{WAFER} --energy 2 --tilt 89.9999", "less tilt"),
        ("loss --speed 120 --sweep width 2 --sweep width 3", "twice"),
        ("diffusion --crystal GaAs --ion Li --temperature-K 300", "needs the crystal's phonons"),
        ("stopping --ion B", "--target"),
        ("stopping --ion B --target Si --energy 3nm", "unit of energy"),
        ("stopping --ion B --target Si --energy 3mev", "ambiguous"),
        ("stopping --ion B --layer SiO2 9000 --target Si --energy 9", "chaindrag walk"),
        ("walk --ion B --target Si --crystal Si --energy 2", "either"),
        ("walk --ion B --target Si --speed 1e5", "--energy"),
        ("walk --ion B --crystal SiC --energy 2keV", "did you mean.*H-SiC"),
    ],
)
def test_bad_input_is_refused_before_any_work(command, cause, cli):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert pd.Series([err]).str.contains(cause).all()


@pytest.mark.parametrize(("command", "everyday"), [("walk", "--target"), ("diffusion", "--ion ")])
def test_the_help_has_the_everyday_flags_first(command, everyday, cli, capsys):
    with pytest.raises(SystemExit):
        cli(f"{command} --help")
    text = capsys.readouterr().out
    assert text.index(everyday) < text.index("--format") < text.index("--omega-fast")
