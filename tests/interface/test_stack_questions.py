"""What an experimenter asks of a stack, and the distributions behind it."""

import numpy as np
import pytest
from scipy.integrate import quad, trapezoid

from chaindrag import Beam, Layer, Material, MissingPhysicsWarning, StoppingTable, plot_spectrum

TELESCOPE = Beam("He", [Layer("Si", "20 um"), Layer("Si", "300 um")])
STACK = Beam("alpha", [Layer("Mylar", "2.5 um"), Layer("air", "1 cm"), Layer("Si", "5 um")])


def test_the_loss_in_each_layer(stretched):
    assert TELESCOPE.through("8 MeV").layer_losses == pytest.approx([2336, 5664], rel=0.03)  # SRIM
    behind = STACK.through([5000, 9000], tilt=[[0], [30]])
    np.testing.assert_allclose(behind.layer_losses.sum(axis=-1), behind.energy_loss)


def test_the_energy_before_inverts_the_energy_behind(stretched):
    energy = np.array([4000.0, 8000, 50_000])
    behind = STACK.through(energy, 20).mean_energy
    np.testing.assert_allclose(STACK.energy_before(behind, 20), energy, 1e-5)
    least = STACK.energy_before(0)
    assert STACK.through(0.99 * least).mean_energy == 0 < STACK.through(1.02 * least).mean_energy


def test_the_energy_at_a_depth_is_that_behind_as_much_material():
    there = TELESCOPE.at_depth("8 MeV", "12 um")
    behind = Beam("He", [Layer("Si", "12 um")]).through("8 MeV").mean_energy
    assert there.energy == pytest.approx(behind, rel=1e-4)
    assert there.electronic == pytest.approx(Beam("He", "Si").stopping(behind).electronic, rel=1e-4)


def test_the_csda_range_is_the_integral_of_the_inverse_stopping():
    beam = Beam("He", "Si")
    path = quad(lambda e: 1000 / beam.stopping(e).total, 1000, 5000)[0]
    assert np.diff(beam.range([1000, 5000]).csda_range)[0] == pytest.approx(path, rel=2e-3)


def test_the_range_under_a_layer_is_that_of_the_monte_carlo():
    beam = Beam("He", [Layer("Al", "3 um"), "Si"])
    solved, sampled = beam.range(3000), beam.walk(3000, 4000, rng=1)
    assert solved.mean_depth == pytest.approx(sampled.mean_depth, rel=0.005)
    assert beam.energy_for(solved.mean_depth) == pytest.approx(3000, rel=1e-3)


def test_many_energies_give_what_each_gives_alone():
    energy = np.random.default_rng(0).uniform(5000, 9000, 50_000)
    each = [STACK.through(one).mean_energy for one in energy[:5]]
    np.testing.assert_allclose(STACK.through(energy).mean_energy[:5], each, 1e-5)


def test_a_thin_detector_has_landaus_peak(stretched):
    behind = Beam("H", [Layer("Si", "300 um")]).through("1 GeV")
    assert behind.fwhm == pytest.approx(28.1, rel=0.02)  # 4.02 ξ
    assert 1e6 - behind.most_probable_energy == pytest.approx(90.5, rel=0.01)
    assert behind.quantile(0.9999) < 1e6  # No ion gains energy.
    assert "rare tail" in str(behind)
    assert len(plot_spectrum(behind, gaussian=True).lines) == 2


def test_the_density_behind_a_foil_has_the_stated_moments():
    behind = Beam("He", [Layer("C", "1 um")]).through(2000)
    energy = np.linspace(*behind.quantile([1e-4, 1 - 1e-4]), 2000)
    density = behind.pdf(energy)
    assert trapezoid(density, energy) == pytest.approx(1, abs=2e-3)
    assert trapezoid(density * energy, energy) == pytest.approx(behind.mean_energy, rel=1e-3)


def test_a_fast_proton_has_bohrs_straggling():
    """At 20 MeV Chu's and Yang's corrections have died away, and relativity adds 2%."""
    electrons = 14 * Material("Si").atom_density * 1e-24
    bohr = 4 * np.pi * 14.399645**2 * electrons
    assert Beam("H", "Si").stopping("20 MeV").straggling == pytest.approx(1.02 * bohr, rel=0.03)


def test_a_thick_target_warns_of_nuclear_reactions():
    with pytest.warns(MissingPhysicsWarning, match="nuclear reactions"):
        Beam("H", [Layer("water", "10 cm")]).through("200 MeV")


@pytest.mark.parametrize("unit", ["MeV cm2/mg", "keV/um", "1e-15 eV cm2", "eV/A"])
def test_srims_table_is_read_back(unit, tmp_path):
    beam = Beam("He", "Kapton")
    beam.srim_table(path := tmp_path / "table.txt", unit=unit)
    again = beam.replace(electrons=StoppingTable.from_file(path))
    energy = [50, 700, 5000]
    np.testing.assert_allclose(
        again.stopping(energy).electronic, beam.stopping(energy).electronic, 1e-3
    )


def test_srims_table_is_read_by_another_program(tmp_path):
    from srim_srout.parser import parse

    beam = Beam("He", "Si")
    beam.srim_table(path := tmp_path / "table.txt", [100, 2000], "MeV cm2/mg")
    with path.open() as file:
        table = parse(file)
    energy, electronic, _, depth, *_ = np.transpose(table["tbl_data"])
    assert (table["projectile_z"], table["density_mass"]) == (2, 2.33)
    np.testing.assert_allclose(electronic, beam.stopping(energy, "MeV cm2/mg").electronic, 1e-3)
    np.testing.assert_allclose(depth, beam.range(energy).mean_depth, 5e-3)
