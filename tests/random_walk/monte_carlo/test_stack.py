"""Beams through layers and into wafers."""

import tracemalloc

import cases
import numpy as np
import pytest
from ase.build import bulk
from matplotlib.figure import Figure

from chaindrag import (
    Beam,
    BornMayer,
    ConvergenceWarning,
    Crystal,
    EmpiricalStopping,
    ExtrapolationWarning,
    Guest,
    InputWarning,
    Layer,
    Material,
    MissingPhysicsWarning,
    plot_depths,
)
from chaindrag.random_walk.in_space.launch import Launch

SILICON = Crystal.from_structure("Si")


def agree(first, second):
    """Whether two mean depths are within four standard errors of each other."""
    error = np.hypot(first.mean_error, second.mean_error)
    return abs(first.mean_depth - second.mean_depth) < 4 * error


def test_faces_within_one_material_change_nothing():
    whole = Beam("P", "SiO2").walk(20, rng=0)
    sliced = Beam("P", [*[Layer("SiO2", 7)] * 30, "SiO2"]).walk(20, rng=1)
    assert agree(whole, sliced)
    assert sliced.vacancies == pytest.approx(whole.vacancies, 0.01)


def test_a_foil_accounts_for_every_ion_and_agrees_with_the_solved_one():
    foil = Beam("He", [Layer("Au", 1e4)])
    depths, solved = foil.walk(2000, 4000, rng=0), foil.through(2000)
    assert depths.depth.size + depths.reflected_energy.size + depths.exit_energy.size == 4000
    assert np.median(depths.exit_energy) == pytest.approx(solved.quantile(0.5), 0.003)
    quartiles = np.ptp(np.quantile(depths.exit_energy, [0.25, 0.75]))
    assert quartiles == pytest.approx(np.ptp(solved.quantile([0.25, 0.75])), 0.1)


def test_a_gas_in_front_takes_its_share_of_the_energy():
    behind = Beam("He", [Layer("air", 1e8)]).through(5486).mean_energy
    depths = Beam("He", [Layer("air", 1e8), "Si"]).walk(5486, 500, rng=0)
    expected = Beam("He", "Si").range(behind).mean_depth
    assert np.median(depths.depth) - 1e8 == pytest.approx(expected, 0.01)


def test_the_vacancies_are_trims():
    """The two differ in their electrons and in their fit of the damage energy."""
    for row in cases.reference("layers"):
        if row["vacancies"] > 30 and row["energy_keV"] < 100:
            depths = cases.on_layers(row).walk(row["energy_keV"], 3000, tilt=row["tilt"], rng=0)
            allowed = 0.05 * row["vacancies"] + 3 * depths.vacancies_error
            assert depths.vacancies == pytest.approx(row["vacancies"], abs=allowed)
            assert "displacement energies are 40 eV" in depths.note


def test_a_profile_holds_the_dose_and_the_damage_in_each_layer():
    beam = Beam("Ar", [Layer("C", 100), "W"])
    depths = beam.walk(20, rng=0)
    profile = depths.profile(np.arange(0, 1001, 20), dose=1e14)
    centimetres = np.diff(profile.edges) * 1e-8
    assert profile.concentration @ centimetres == pytest.approx(1e14 * (1 - depths.reflected_share))
    assert profile.vacancies @ centimetres == pytest.approx(1e14 * depths.vacancies, 1e-6)
    atoms = profile.vacancies[:8] / profile.dpa[:8]
    np.testing.assert_allclose(
        atoms, [2.2 / 12.011 * 6.022e23] * 5 + [19.3 / 183.84 * 6.022e23] * 3, 1e-3
    )
    ax = plot_depths(depths, dose=1e14, ax=Figure().subplots())
    assert [text.get_text() for text in ax.texts] == ["C", "W"]
    assert "per atom" in ax.figure.axes[1].get_ylabel()


@pytest.mark.slow
def test_the_memory_of_a_walk_grows_only_by_its_results():
    def peak(count):
        tracemalloc.start()
        Beam("As", "Si").walk(1, count, rng=0)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    assert peak(100_000)[0] - peak(10_000)[0] < 90_000 * 3 * 24  # three copies of a position


def test_a_guest_walks_as_a_beam_does():
    guest = Guest(SILICON, ion="11B", temperature=300, energy_unit="keV")
    first = guest.walk(guest.speed(0.5), 200, tilt=7, rng=1)
    second = Beam("B", SILICON).walk(0.5, 200, tilt=7, rng=1)
    np.testing.assert_allclose(first.position, second.position, atol=1e-6)


@pytest.mark.slow
def test_ions_pass_both_ways_between_a_layer_and_a_crystal():
    """At a large tilt a slow ion is not channelled, so the crystal acts as if amorphous."""
    cap, launch = Layer("Si", 15), {"tilt": 55, "twist": 20, "rng": 0}
    ordered, random = (Beam("B", [cap, below]).walk(1, 2000, **launch) for below in (SILICON, "Si"))
    assert ordered.reflected_share == pytest.approx(random.reflected_share, abs=0.045)  # 4 errors
    assert np.mean(ordered.depth < 15) == pytest.approx(np.mean(random.depth < 15), abs=0.05)
    assert ordered.vacancies == pytest.approx(random.vacancies, 0.15)
    # Without the way back, nothing that entered the crystal could be reflected.
    alone = Beam("B", [cap]).walk(1, 2000, **launch)
    assert ordered.reflected_share > alone.reflected_share + 0.045


@pytest.mark.slow
def test_an_oxide_and_a_divergence_take_ions_out_of_the_channels():
    bare = Beam("B", SILICON)
    perfect = bare.walk(2, 300, axis=(1, 1, 0), rng=0).mean_depth
    assert bare.walk(2, 300, axis=(1, 1, 0), divergence=8, rng=0).mean_depth < 0.75 * perfect
    oxidised = bare.replace(target=[Layer("SiO2", 40), SILICON])
    assert oxidised.walk(2, 300, axis=(1, 1, 0), rng=0).mean_depth < 0.75 * perfect


def test_the_divergence_is_the_standard_deviation_about_each_axis():
    launch = Launch.beam(None, 1.0, np.zeros(3), 0, 0, 0.3)
    angles = np.degrees(launch.particles(np.ones(40_000), np.random.default_rng(0)).direction[:2])
    np.testing.assert_allclose(angles.std(axis=1), 0.3, 0.015)


def test_four_indices():
    beam = Beam("Al", Crystal.from_structure("4H-SiC"))
    for axis, three in ("[11-20]", (1, 1, 0)), ((1, -1, 0, 0), (1, -1, 0)), ("0001", (0, 0, 1)):
        assert beam.walk(0.5, 2, axis=axis, rng=0).axis == three
    for crystal, axis, cause in (
        (beam, (1, 1, 1, 0), "sum to zero"),
        (Beam("B", SILICON), "0001", "hexag"),
    ):
        with pytest.raises(ValueError, match=cause):
            crystal.walk(1, axis=axis)


def test_a_primitive_cell_warns_unless_its_axis_has_been_converted():
    beam = Beam("B", Crystal.from_structure(bulk("Si")))
    with pytest.warns(InputWarning, match=r"\[0 0 1\] is \[1 1 0\].*axis 1 1 -1"):
        beam.walk(0.3, 5, rng=0)
    assert beam.walk(0.3, 5, axis=(1, 1, -1), rng=0).conventional_axis == (0, 0, 1)


@pytest.mark.slow
def test_a_channelled_tail_warns_until_its_split_is_calibrated():
    beam = Beam("N", SILICON)
    with pytest.warns(ExtrapolationWarning, match="not calibrated.*uniform_share"):
        usual = beam.walk(3, 60, axis=(1, 1, 0), rng=0)
    thin = beam.replace(electrons=EmpiricalStopping(uniform_share=0.1))
    assert thin.walk(3, 60, axis=(1, 1, 0), rng=0).quantile(0.9) > 1.2 * usual.quantile(0.9)


def test_a_dose_that_closes_the_channels_warns():
    depths = Beam("P", SILICON).walk(2, 100, tilt=7, rng=0)
    assert not depths.profile(dose=1e13).warnings
    with pytest.warns(MissingPhysicsWarning, match="closes the channels"):
        assert depths.profile(dose=1e15).warnings
    assert not Beam("P", Material(SILICON)).walk(2, 100, rng=0).profile(dose=1e15).warnings


def test_a_long_walk_says_so_before_it_starts():
    """Warnings are errors here, so it would take minutes if the warning came afterwards."""
    with pytest.raises(ConvergenceWarning, match="minutes.*amorphous"):
        Beam("He", SILICON).walk(2000)


@pytest.mark.parametrize(
    ("crystal", "more", "cause"),
    [
        (Crystal.from_structure("Si", 15), {}, "would have melted"),
        (SILICON, {"potential": BornMayer(0.12, 0.28)}, "pass through the atoms"),
    ],
)
def test_impossible_solids_warn(crystal, more, cause):
    with pytest.warns(UserWarning, match=cause):
        Beam("B", crystal, **more).walk(0.4, 5, tilt=7, rng=0)


@pytest.mark.slow
def test_boron_against_its_measured_profile():
    """The survey has all eight profiles. The aim is 30% at worst."""
    row = cases.reference("profiles")[5]
    depths = Beam("B", [Layer("SiO2", row["oxide"]), SILICON]).walk(20, 600, divergence=0.3, rng=0)
    assert depths.mean_depth / 10 == pytest.approx(row["mean"], 0.3)
    assert depths.quantile(0.99) / 10 == pytest.approx(row["q99"], 0.3)
