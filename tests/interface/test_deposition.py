"""What the Monte Carlo scores in the target."""

import numpy as np
import pytest

from chaindrag import Beam, Crystal, Layer, MissingPhysicsWarning, plot_deposition


def total(deposit, name):
    return getattr(deposit, name) @ np.diff(deposit.edges)


def test_energy_is_conserved():
    ions = Beam("B", [Layer("SiO2", 200), Layer("Si", 1000)]).walk(30, 4000, tilt=40, rng=1)
    deposit = ions.deposition(50)
    left = (ions.exit_energy.sum() + ions.reflected_energy.sum()) / ions.particles
    deposited = (total(deposit, "electronic") + total(deposit, "nuclear")) / 1000
    assert deposited + left == pytest.approx(30, rel=0.01)
    assert total(deposit, "vacancies") == pytest.approx(ions.vacancies, rel=1e-6)
    assert (deposit.damage < deposit.nuclear).all()
    assert plot_deposition(ions) is not None


def test_energy_is_conserved_in_a_crystal(stretched):
    ions = Beam("B", Crystal.from_structure("Si")).walk(1, 200, tilt=7, twist=22, rng=1)
    deposit = ions.deposition(10)
    deposited = (total(deposit, "electronic") + total(deposit, "nuclear")) / 1000
    assert deposited + ions.reflected_energy.sum() / 200 == pytest.approx(1, rel=0.01)


def test_the_bragg_curve_falls_at_the_csda_range(stretched):
    beam = Beam("H", "water")
    deposit = beam.walk("150 MeV", 2000, rng=1).deposition(400)
    peak = deposit.electronic.argmax()
    distal = np.interp(
        -0.8, -deposit.electronic[peak:] / deposit.electronic[peak], deposit.depth[peak:]
    )
    assert distal == pytest.approx(beam.range("150 MeV").csda_range, rel=0.01)


def test_the_damage_of_a_thin_foil_is_quiet_and_is_that_of_the_cross_section():
    beam = Beam("H", [Layer("Fe", "1 um")])
    runs = [beam.walk("2 MeV", 2000, rng=seed) for seed in range(3)]
    assert np.ptp([run.vacancies for run in runs]) < 0.02 * runs[0].vacancies
    niel = Beam("H", "Fe").stopping((2000 + runs[0].mean_exit_energy) / 2).niel
    assert runs[0].deposition(1).damage[0] == pytest.approx(niel, rel=0.02)


def test_the_recoils_of_a_fast_proton_have_rutherfords_spectrum():
    ions = Beam("H", [Layer("Si", "1 um")]).walk("2 MeV", 1000, rng=1)
    _, counts = ions.recoil_spectrum([1000, 2000, 4000])
    assert counts[0] / counts[1] == pytest.approx(2, rel=0.02)


def test_the_directions_have_the_calculated_angular_spread():
    beam = Beam("He", [Layer("Al", "10 um")])
    directions = beam.walk(5000, 4000, rng=1).exit_direction
    np.testing.assert_allclose(np.linalg.norm(directions, axis=1), 1)
    half_width = np.degrees(np.ptp(np.quantile(directions[:, 0], [0.1587, 0.8413])) / 2)
    assert half_width == pytest.approx(beam.through(5000).angular_spread, rel=0.12)  # A tail adds.


def test_each_ion_may_have_its_own_energy():
    beam = Beam("He", "Si")
    depths = beam.walk(np.repeat([1000, 5000], 500), rng=1)
    expected = beam.range([1000, 5000]).mean_depth
    assert depths.quantile([0.25, 0.75]) == pytest.approx(expected, rel=0.02)


def test_the_niel_warns_above_the_coulomb_barrier():
    with pytest.warns(MissingPhysicsWarning, match="Coulomb barrier"):
        _ = Beam("H", "Si").stopping("100 MeV").niel
