"""Diffusion through the network of sites, as users ask for it."""

import json
import re
from dataclasses import replace
from pathlib import Path

import cases
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from springs import spring_crystal

from chaindrag import (
    BornMayer,
    Channel,
    Crystal,
    Guest,
    TabulatedPair,
    ValidityWarning,
    load_system,
)
from chaindrag.analytics.crystal.landscape import exploration, stationary
from chaindrag.random_walk.in_space.hopping import Survey
from chaindrag.verify.checks.check import DIFFUSION_PROMISE

FLAGS = "--crystal example:silicon.yaml --ion Li --temperature-K 600"


def guest_in(name, ion="Li", temperature=600, pair="ZBL", **options):
    return Guest(
        cases.crystal(f"{name}.yaml"),
        ion=ion,
        temperature=temperature,
        potential=cases.potential(pair),
        **options,
    )


@pytest.mark.slow
def test_against_simulations_and_the_barriers_of_a_separate_implementation(stretched):
    errors = []
    for row in cases.reference("network"):
        if row["crystal"] in cases.EXAMPLES:
            guest = guest_in(row["crystal"][:-5], row["ion"], row["temperature"], row["potential"])
            assert guest.migration_barrier == pytest.approx(row["barrier"], 0.03)
            errors.append(abs(1e4 * guest.diffusion().constant / row["diffusion_constant"] - 1))
    assert len(errors) == 4
    assert np.median(errors) < 0.2
    assert max(errors) < 0.3  # the manual's worst, to two standard errors of its simulation


def test_hop_rates_in_cubic_crystals_against_simulations():
    """Every third row; ``benchmarks/survey_network.py`` has them all."""
    rows = cases.reference("channel_diffusion")[::3]
    # An ion leaves over six saddles, and two of them lie along one axis.
    errors = [2e-12 * cases.in_cubic(row, Guest).hops.rate[0] / row["hop_rate"] - 1 for row in rows]
    assert np.median(np.abs(errors)) < 0.06


def test_the_wells_and_hops_of_silicon():
    guest = guest_in("silicon", temperature=1100, pair="Si 250000 0.36")
    wells, hops, side = guest.wells, guest.hops, guest.crystal._structure.unit_cell[0, 0]
    assert (len(wells), len(hops), wells.multiplicity[0], hops.multiplicity[0]) == (1, 1, 2, 4)
    assert set(wells.position[0]) <= {0, 0.25, 0.5, 0.75}  # the tetrahedral site
    assert hops.length == pytest.approx(side * np.sqrt(3) / 4)
    assert guest._hopping.survey.growth_rates(guest._mass) == pytest.approx(49.0, 0.01)
    result = guest.diffusion()
    np.testing.assert_allclose(
        result.tensor, 1e-16 * side**2 * hops.rate[0] / 8 * np.eye(3), atol=1e-9 * result.constant
    )
    assert result.hop_rate == pytest.approx(4 * hops.rate[0])
    assert result.conductivity(1, 1e21) == pytest.approx(
        1e24 * 1.602e-19 * result.constant / 0.09479, 1e-3
    )
    assert list(hops.to_dict())[:5] == ["a", "b", "c", "multiplicity", "energy"]
    assert guest.replace(temperature=0).hops.rate == [0]


@pytest.fixture(scope="module")
def gan():
    return guest_in("gan", pair=cases.GAN)


@pytest.mark.slow
def test_on_a_straight_line_the_two_models_agree(gan):
    channel = load_system(cases.example_path("gan.toml"))
    result = gan.diffusion()
    assert result.constant == pytest.approx(channel.diffusion().constant, 0.2)
    assert result.constant > 2.5 * result.single_hop_constant
    known = [ion.replace(migration_barrier=450).diffusion().constant for ion in (gan, channel)]
    assert known[0] == pytest.approx(known[1], 0.2)


def test_the_tensor_has_the_crystals_symmetry_and_an_activation_energy_along_each_axis(gan):
    series, result = gan.arrhenius([400, 600]), gan.diffusion()
    for rotation in gan.crystal._structure.rotations:
        np.testing.assert_allclose(
            rotation @ result.tensor @ rotation.T, result.tensor, atol=1e-9 * result.constant
        )
    np.testing.assert_allclose(series.principal_axes[0], [0, 0, 1], atol=1e-9)
    np.testing.assert_allclose(series.principal_values[1], result.principal_values)
    # Flights and soft wells add about k_BT, which is 43 meV.
    np.testing.assert_allclose(series.principal_activation_energy, result.barriers, atol=50)
    assert series.principal_prefactor[0] == pytest.approx(series.fit_prefactor)
    assert result.barriers[1] > result.barriers[0] + 100


def test_a_known_barrier_scales_the_landscape_and_can_be_fitted():
    guest = guest_in("silicon")
    scale = 655 / guest.migration_barrier
    known = guest.replace(migration_barrier=655)
    with pytest.warns(ValidityWarning, match="ZBL"):
        unscaled = guest.replace(temperature=600 / scale).diffusion()
    assert known.diffusion().constant == pytest.approx(np.sqrt(scale) * unscaled.constant)
    assert known.hops.energy == pytest.approx([655])
    assert ["known one" in result.note for result in (unscaled, known.diffusion())] == [True, False]
    series = known.arrhenius([500, 700, 900])
    assert guest.fit_barrier(
        series.temperature, series.constant
    ).migration_barrier == pytest.approx(655, 1e-3)
    # A separate implementation has 1.7 to 1.8·10⁻³ cm²/s, for four potentials of one shape.
    for amplitude in 50_000, 350_000:
        constant = known.replace(potential=BornMayer(amplitude, 0.36)).diffusion().constant
        assert constant * np.exp(655 / 51.704) == pytest.approx(1.75e-3, 0.1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["silicon", "gan"])
def test_the_seed_and_the_reach_change_nothing(name):
    guest = guest_in(name, "He", migration_barrier=500)
    hopping = replace(guest._hopping)
    for options in {"seed": 1}, {"extra_reach": 1.5}:
        other = replace(hopping, survey=Survey(guest._crystal_system(), **options))
        assert other.diffusion().constant == pytest.approx(hopping.diffusion().constant, 0.05)


def test_the_way_that_the_cell_is_written_changes_nothing(stretched):
    options = {"ion": "He", "temperature": 400, "migration_barrier": 300}
    turn = Rotation.from_rotvec([0.3, 0.5, 1]).as_matrix()
    plain = Guest(Crystal.cubic(3, 33.77, 520, 170, "S"), **options).diffusion()
    other = Guest(Crystal.from_phonopy(spring_crystal((2, 1, 2), turn)), **options).diffusion()
    np.testing.assert_allclose(other.principal_values, plain.constant, 0.05)


@pytest.mark.slow
def test_a_table_serves_like_its_formula_and_may_attract(gan):
    r = np.arange(0.5, 7, 0.05)
    tables = {symbol: TabulatedPair(r, pair(r)) for symbol, pair in gan._pairs.items()}
    assert gan.replace(potential=tables).diffusion().constant == pytest.approx(
        gan.diffusion().constant, 0.03
    )
    (stored,) = (
        row for row in cases.read(cases.SURVEY / "network.csv") if "attractive" in row["case"]
    )
    attracted = guest_in("silicon", temperature=stored["temperature"], pair="Morse")
    assert 1e4 * attracted.diffusion().constant == pytest.approx(
        stored["reference"], DIFFUSION_PROMISE
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"migration_barrier": 100}, "below three times"),
        ({"ion": "H", "temperature": 50}, "not classical.*above about"),
    ],
)
def test_warnings(changes, cause, stretched):
    guest_in("silicon").replace(**changes).diffusion()
    assert re.search(cause, " ".join(stretched))


def test_flights_that_cannot_be_calculated_are_warned_of():
    r = np.arange(0.5, 7, 0.05)
    attractive = TabulatedPair(r, 60_000 * np.exp(-r / 0.35) - 150 * np.exp(-r / 1.2))
    guest = Guest(Crystal.cubic(3, 32, 2000, 700), ion="Li", temperature=300, potential=attractive)
    with pytest.warns(ValidityWarning, match="flights are not accounted for"):
        guest.diffusion()


def test_searches_that_do_not_converge_end_with_their_cause(monkeypatch):
    def fresh():
        return Guest(Crystal.cubic(3, 32, 2000, 700, "S"), ion="He", temperature=600)

    with monkeypatch.context() as patch:
        patch.setattr(exploration, "climb", lambda *_: None)
        with pytest.raises(ValueError, match="no path of hops.*may be incomplete"):
            fresh().diffusion()
    monkeypatch.setattr(stationary, "_CONVERGED", 0)
    with pytest.raises(ValueError, match="no site was found"):
        fresh().diffusion()


def test_a_search_that_is_cut_short_warns(monkeypatch):
    monkeypatch.setattr(exploration, "_MOST_SEARCHES", 3)
    with pytest.warns(ValidityWarning, match="may be incomplete"):
        guest_in("silicon", pair="Si 251000 0.36").diffusion()


def test_refusals():
    with pytest.raises(ValueError, match="cold crystal"):
        guest_in("silicon", temperature=0).diffusion()
    with pytest.raises(ValueError, match="never hops"):
        guest_in("silicon", temperature=5).diffusion()
    with pytest.raises(ValueError, match="needs the crystal's phonons"):
        Guest(Crystal.from_structure("Si", 640), ion="Li", temperature=300).diffusion()
    with pytest.raises(ValueError, match="would need a Guest"):
        Channel(cases.crystal("gan.yaml"), ion="Li", temperature=300).diffusion("network")


@pytest.mark.slow
def test_the_command_takes_the_network_where_the_channel_is_crooked(cli):
    status, out, err = cli(f"diffusion {FLAGS} --format csv --density 1e20 --plot a.png")
    row = dict(zip(*(line.split(",") for line in out.splitlines()), strict=True))
    assert (status, row["model"], err.count("one dilute ion")) == (0, "network", 1)
    with pytest.warns(ValidityWarning, match="ZBL"):
        result = guest_in("silicon").diffusion()
    assert err.count("warning:") == len(result.warnings) == 1
    assert float(row["D_yy [cm²/s]"]) == pytest.approx(result.constant)
    channel = cli(f"diffusion {FLAGS} --format csv --density 1e20 --axis 1 1 0")
    assert out.startswith(channel[1].partition("model\n")[0].partition("model,")[0])
    assert "--model network" in channel[2]
    assert (
        json.loads(cli("diffusion --system example:gan.toml --format json")[1])["model"]
        == "channel"
    )


@pytest.mark.slow
def test_the_command_sweeps_and_fits_and_a_file_names_the_network(cli):
    rows = json.loads(
        cli(
            f"diffusion {FLAGS} --model network --sweep temperature_K 500 700 --format json --plot "
            "a.png"
        )[1]
    )["rows"]
    assert rows[0]["activation_energy_3"] == pytest.approx(rows[0]["fit_activation_energy"])
    Path("d.csv").write_text(
        "T,D\n" + "".join(f"{r['temperature']},{r['diffusion_constant']}\n" for r in rows)
    )
    Path("a.toml").write_text(
        f"crystal = '{cases.example_path('silicon.yaml')}'\nion = 'Li'\ntemperature_K = 600\nmodel "
        "= 'network'\n"
    )
    fit = json.loads(cli("diffusion --system a.toml --fit d.csv --format json")[1])
    assert fit["rows"][0]["migration_barrier"] == pytest.approx(
        load_system("a.toml").migration_barrier, 1e-3
    )


@pytest.mark.slow
def test_describe_lists_the_network(cli):
    words = (
        "describe --crystal example:gan.yaml --ion He --model network --format json --plot a.png"
    )
    rows = {row["quantity"]: row for row in json.loads(cli(words)[1])["rows"]}
    assert rows["dimensions"]["value"] == 3
    assert rows["barrier_1d"]["value"] == rows["hop_1"]["value"] < rows["barrier_2d"]["value"]
    assert "from well 1 to well 1, 2.61 Å long" in rows["hop_1"]["note"]


def test_a_well_too_shallow_to_hold_the_ion_is_warned_of(stretched):
    """In a face-centred metal, the path between octahedral wells crosses tetrahedral ones."""
    ase = pytest.importorskip("ase.build")
    from phonopy import Phonopy
    from phonopy.structure.atoms import PhonopyAtoms

    metal = ase.bulk("Al", a=4.04)
    cell = PhonopyAtoms(symbols=["Al"], cell=metal.cell[:], scaled_positions=[[0, 0, 0]])
    phonon = Phonopy(cell, 4 * np.eye(3, dtype=int), primitive_matrix="P")
    apart = phonon.supercell.scaled_positions - phonon.supercell.scaled_positions[:, None]
    bonds = (apart - apart.round()) @ phonon.supercell.cell
    squares = np.sum(bonds**2, axis=-1)
    springs = 1.3 * (np.abs(squares - 4.04**2 / 2) < 0.1) / (4.04**2 / 2)
    constants = -springs[..., None, None] * bonds[..., :, None] * bonds[..., None, :]
    constants[np.diag_indices(len(bonds))] = -constants.sum(axis=1)
    phonon.force_constants = constants
    guest = Guest(
        Crystal.from_phonopy(phonon), ion="H", temperature=1900, potential=BornMayer(120_000, 0.36)
    )
    assert "too shallow" in " ".join(guest.diffusion().warnings)
