"""A `Beam` as its users call it. Its accuracy is in the rows of ``chaindrag verify``."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pint
import pytest
from matplotlib.figure import Figure

from chaindrag import (
    ApproximationWarning,
    Beam,
    BornMayer,
    Crystal,
    EmpiricalStopping,
    ExtrapolationWarning,
    Layer,
    LindhardScharff,
    Material,
    MissingPhysicsWarning,
    ScreenedCoulomb,
    StoppingTable,
    plot_depths,
    plot_stopping,
)

BORON = Beam("B", "Si")


def test_isotopes_share_their_electrons_at_one_speed():
    assert Beam("B-11", "Si").ion_mass == Beam("11B", "Si").ion_mass == BORON.ion_mass
    proton, deuteron = Beam("H", "Au"), Beam("D", "Au")
    same_speed = deuteron.stopping(100 * deuteron.ion_mass / proton.ion_mass)
    assert same_speed.electronic == pytest.approx(proton.stopping(100).electronic, 1e-6)
    assert (same_speed.ion, same_speed.target, same_speed.density) == ("2H", "Au", 19.3)


@pytest.mark.parametrize(
    ("unit", "size"),  # of 1 eV/Å in silicon, which has 2.33 g/cm³ and 0.04996 atoms per Å³
    [
        ("keV/nm", 0.01),
        ("keV/µm", 10),
        ("keV/um", 10),
        ("MeV/mm", 10),
        ("MeV cm²/g", 100 / 2.33),
        ("MeV cm2/mg", 0.1 / 2.33),
        ("1e-15 eV cm²", 0.1 / 0.04996),
    ],
)
def test_the_units_of_stopping(unit, size):
    assert BORON.stopping(30, unit).total / BORON.stopping(30).total == pytest.approx(size, 1e-3)


def test_quantities_arrays_and_frames():
    units, energies = pint.UnitRegistry(), np.array([[10.0, 30], [100, 300]])
    depths = BORON.range(energies / 1000 * units.MeV)
    assert depths.mean_depth[0, 1] == pytest.approx(BORON.range(30).mean_depth, 1e-4)
    assert depths.quantile([0.3, 0.5, 0.9]).shape == (2, 2, 3)
    assert BORON.replace(energy_unit="eV").range(3e4).mean_depth == pytest.approx(
        depths.mean_depth[0, 1], 1e-4
    )
    frame = pd.DataFrame(pickle.loads(pickle.dumps(depths)).to_dict())
    assert frame.energy.tolist() == pytest.approx([10, 30, 100, 300])
    assert "mean_depth [Å]" in str(depths)


def test_many_energies_agree_with_few():
    energies = np.geomspace(3, 1e4, 5000)
    for many, few in (
        (BORON.stopping(energies).nuclear, BORON.stopping(energies[::499]).nuclear),
        (BORON.range(energies).std_depth, BORON.range(energies[::499]).std_depth),
    ):
        np.testing.assert_allclose(many[::499], few, 1e-4)


def test_the_profile_has_the_moments_the_quantiles_and_the_dose():
    depths, z = BORON.range(3), np.linspace(0, 1000, 20_001)
    density = depths.concentration(z, dose=1e14) * 1e-8 * z[1]
    assert density.sum() == pytest.approx(1e14 * (1 - depths.reflected_share), 1e-3)
    mean = np.average(z, weights=density)
    assert mean == pytest.approx(depths.mean_depth, 1e-3)
    assert np.average((z - mean) ** 2, weights=density) ** 0.5 == pytest.approx(
        depths.std_depth, 1e-3
    )
    assert density[z < depths.quantile(0.9)].sum() / density.sum() == pytest.approx(0.9, abs=1e-3)


def test_energy_for_inverts_the_range():
    depths = [300, 1e4, 1e6]
    np.testing.assert_allclose(
        BORON.range(BORON.energy_for(depths, 20), 20).mean_depth, depths, 1e-4
    )


def test_the_depths_error_is_what_the_electrons_error_does():
    """Above 10 MeV/u a proton's error hardly changes, so one factor stands for it."""
    beam = Beam("H", "Al")
    loss, depths = beam.stopping(15_000), beam.range(25_000)
    stronger = beam.replace(
        electrons=EmpiricalStopping(1 + loss.electronic_error / loss.electronic)
    )
    shortening = depths.mean_depth - stronger.range(25_000).mean_depth
    assert depths.depth_error == pytest.approx(shortening, 0.1)


def test_the_error_bar_is_wide_where_little_is_measured():
    known, unknown = Beam("He", "Si").stopping(2000), Beam("Tm", "Os").stopping(100)
    assert known.electronic_error < 0.03 * known.electronic
    assert unknown.electronic_error > 0.2 * unknown.electronic


def test_a_foil_loses_what_the_stopping_power_says():
    thin = Beam("He", [Layer("Au", 100)]).through(2000)
    loss = Beam("He", "Au").stopping(2000)
    assert thin.energy_loss == pytest.approx(loss.total * 100 / 1000, 2e-3)
    halves = Beam("He", [Layer("Au", 5000)] * 2).through(2000)
    whole = Beam("He", [Layer("Au", 10_000)]).through(2000)
    assert halves.mean_energy == pytest.approx(whole.mean_energy, 1e-3)
    assert halves.std_energy == pytest.approx(whole.std_energy, 1e-2)


def test_other_electrons_and_potentials():
    energy = np.geomspace(0.005, 200, 80)
    table = StoppingTable(energy, BORON.stopping(np.maximum(energy, 0.01)).electronic / 1000)
    assert BORON.replace(electrons=table).range(100).mean_depth == pytest.approx(
        BORON.range(100).mean_depth, 1e-3
    )
    # A bare Coulomb potential has the nuclear stopping 2πN k² (M₁/M₂) ln(2Ep/k)/E in the centre of
    # mass, so that a wider one adds the logarithm of its range.
    narrow, wide = (
        BORON.replace(potential=ScreenedCoulomb(1, a)).stopping(1e5).nuclear for a in (0.05, 0.1)
    )
    expected = 2 * np.pi * 0.04996 * 1000**2 * 11.009 / 28.085 * np.log(2) / 1e8
    assert wide - narrow == pytest.approx(expected, 0.02)  # relativity adds 1%


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: Beam("D", "W").range(1), ApproximationWarning, "reflected.*walk"),
        (lambda: BORON.range(30).quantile(0.001), ApproximationWarning, "0.001 quantile.*tail"),
        (lambda: Beam("As", "Si").range(0.02), ApproximationWarning, "several atoms"),
        (
            lambda: Beam("He", [Layer("Au", 1e5)]).through(2000),
            ApproximationWarning,
            "stops inside",
        ),
        (lambda: Beam("H", "water").range(2e5), MissingPhysicsWarning, "nuclear reactions"),
        (lambda: BORON.range(30).concentration(9, 1e18), MissingPhysicsWarning, "sputtered"),
        (
            lambda: BORON.replace(electrons=LindhardScharff()).stopping(3000),
            ExtrapolationWarning,
            "holds up to 2.35 MeV",
        ),
        (
            lambda: BORON.replace(potential=BornMayer(0.12, 0.28)).stopping(1),
            ApproximationWarning,
            "pass through the atoms",
        ),
    ],
)
def test_warnings(call, kind, cause):
    with pytest.warns(kind, match=cause):
        call()


def test_ordinary_beams_have_no_warning_and_say_where_reactions_begin():
    assert not BORON.range(BORON.table_energies()).warnings
    assert "Nuclear reactions" in Beam("He", "Si").range(20_000).note
    assert "Nuclear reactions" not in Beam("He", "Si").range(2000).note


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Beam("3B", "Si"), "unknown isotope"),
        (lambda: Beam("Pu", "Si"), "from H to U"),
        (lambda: Beam("B", []), "empty"),
        (lambda: Beam("B", ["SiO2", "Si"]), "only the last"),
        (lambda: BORON.stopping(0.001), "10 eV"),
        (lambda: BORON.range(2e7), "GeV"),
        (lambda: BORON.range(np.nan), "energy"),
        (lambda: BORON.range(30, tilt=90), "below 90"),
        (lambda: BORON.stopping(30, "eV"), "unit of stopping"),
        (lambda: BORON.energy_for(1e13), "no energy reaches"),
        (lambda: BORON.energy_for(0.1), "no energy reaches"),
        (lambda: BORON.through(30), "give it a thickness"),
        (lambda: Beam("B", [Layer("SiO2", 9000), "Si"]).range(30), "Beam.walk"),
        (lambda: Beam("B", [Layer("SiO2", 9), "Si"]).stopping(30), "several materials"),
        (lambda: Layer("Au", -1), "thickness"),
        (lambda: Material("Si", -1), "density"),
        (lambda: Material("Si", 2330), "density"),
        (lambda: Material("H2O", 20), "absurd"),
        (lambda: Material("Kaptn"), "did you mean 'Kapton'"),
        (lambda: Material("sio2"), "did you mean 'SiO2'"),
        (lambda: Material("CO"), "no usual density"),
        (lambda: Material("Si", displacement_energy={"O": 20}), "lacks"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_materials():
    assert Material("Co").density == pytest.approx(8.9, 0.01)
    assert Beam("He", Material("CO", 0.00116)).materials[0].gas
    assert Material("N").density == pytest.approx(1.165e-3, 0.01)
    assert Material(Crystal.from_structure("GaAs")).density == pytest.approx(5.32, 0.002)
    for name in set(Material.names) - {
        "plutonium dioxide"
    }:  # alpha particles of 5 MeV get 2 to 10 mg/cm² into anything
        material = Material(name)
        assert 2 < Beam("He", material).range(5000).mean_depth * material.density * 1e-5 < 20


def test_the_plots_show_the_results():
    ax = plot_stopping(BORON, [10, 100], unit="keV/nm", ax=Figure().subplots())
    np.testing.assert_allclose(ax.lines[0].get_ydata(), BORON.stopping([10, 100], "keV/nm").total)
    assert ax.collections  # the error band
    depths = BORON.range(30)
    x, y = plot_depths(depths, dose=1e15, ax=Figure().subplots()).lines[0].get_data()
    assert np.nansum(y) * (x[1] - x[0]) * 1e-8 == pytest.approx(
        1e15 * (1 - depths.reflected_share), 0.01
    )


def test_a_stopping_table_loads_nothing_heavy():
    code = (
        "import sys; from chaindrag.interface.cli import main;"
        "main('stopping --ion B --target Si'.split());"
        "assert not {'sympy', 'matplotlib', 'phonopy', 'ase', 'scipy.linalg'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
