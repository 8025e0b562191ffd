from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import constants

from chaindrag.analytics import FunctionPotential, Gaussian, TabulatedPotential, Yukawa, single_pass
from chaindrag.interface import load_system
from chaindrag.verify.checks.published import paper_system

pytestmark = pytest.mark.usefixtures("stretched")
EXAMPLES = Path(__file__).parents[2] / "examples"
TEXT = (EXAMPLES / "illustrative.toml").read_text()
SOLID = load_system(EXAMPLES / "illustrative.toml")


def test_the_examples():
    system = SOLID.system
    reduced = system.chain.spacing, system.potential.width, system.chain.temperature
    assert reduced == pytest.approx((12.0998, 1.20998, 12.9260), rel=5e-6)
    assert SOLID.capture_speed == pytest.approx(1174.04, abs=0.005)
    assert SOLID.speed(50) == pytest.approx(SOLID.capture_speed)
    assert load_system(EXAMPLES / "reduced.toml") == paper_system()


def test_a_sudden_pass_is_an_impulse_in_si_units():
    """Δ = ⟨Ω²⟩(∫Φ dx)²/2mv⁴, worked out with no reduced units at all."""
    mev = 1e-3 * constants.eV
    area = 50 * mev * 0.3e-10 * np.sqrt(2 * np.pi)
    omega_squared = (2**2 + 20**2) / 2 * (mev / constants.hbar) ** 2
    loss = omega_squared * area**2 / (2 * 34 * constants.atomic_mass * 1e6**4) / mev
    assert SOLID.stopping_power(1e6) / (loss / 3) == pytest.approx(1, abs=1e-4)


def test_results_come_back_in_the_same_units():
    in_ev = replace(SOLID, band=(0.002, 0.02), potential=Gaussian(0.05, 0.3), energy_unit="eV")
    assert in_ev.single_pass(3000).variance * 1e6 == pytest.approx(SOLID.single_pass(3000).variance)
    assert in_ev.steady_loss(3000) * 1e3 == pytest.approx(SOLID.steady_loss(3000))
    result = SOLID.stopping_range(6000)
    assert result.mean_distance == pytest.approx(3 * result.mean_passes)
    assert SOLID.launch_speed(result.mean_distance) == pytest.approx(6000, rel=1e-5)
    assert SOLID.csda_range(6000) == pytest.approx(result.mean_distance, rel=0.15)
    assert SOLID.transmission(6000, 3).mean_speed == pytest.approx(6000, rel=1e-4)


def test_every_kind_of_potential_is_rescaled():
    x, yukawa = np.linspace(0, 7, 400), Yukawa(50, 0.3, 0.3)
    means = [
        single_pass(replace(SOLID, potential=potential).system, 200).mean
        for potential in (yukawa, FunctionPotential(yukawa), TabulatedPotential(x, yukawa(x)))
    ]
    assert means == pytest.approx([means[0]] * 3, rel=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_toml_from_windows(tmp_path, encoding):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert load_system(tmp_path / "s.toml") == SOLID


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("widht = 4", "unknown key 'widht'; did you mean 'width'"),
        (TEXT + "mass = 1", "'mass' is in reduced units but 'ion_mass_u'"),
        (TEXT + "amplitude_eV = 1", "not both"),
        (TEXT.replace("temperature_K = 300", ""), "needs 'temperature_K'"),
        (TEXT.replace("= 300", "= -3"), "temperature in K must be"),
        (TEXT.replace("= 0.3", "= -0.3"), "width must be positive"),
        (TEXT.replace("top_meV = 20", "top_meV = 1"), "band's top"),
        ("screening = 3", "'screening' does not apply"),
        ("width = '4'", "width must be a number"),
        ("width = 4,5", "line 1"),
        ("potential = 'morse'", "potential must be one of"),
        ("", "no settings"),
    ],
)
def test_bad_files_name_the_key(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        load_system(tmp_path / "s.toml")


def test_a_table_is_found_beside_its_system(tmp_path):
    (tmp_path / "phi.csv").write_bytes((EXAMPLES / "potential.csv").read_bytes())
    (tmp_path / "s.toml").write_text("table = 'phi.csv'\ntemperature = 'none'")
    system = load_system(tmp_path / "s.toml")
    assert system.capture_energy == pytest.approx(20, rel=1e-5)
    assert system.chain.temperature is None


@pytest.mark.parametrize(
    ("unit", "powers"),
    [
        ("meV/Å", {"meV": 1, "Å": -1}),
        ("eV/Å", {"eV": 1, "Å": -1}),
        ("meV²", {"meV": 2}),
        ("Å²", {"Å": 2}),
        ("cm²/(eV s)", {"cm²/s": 1, "eV": -1}),
    ],
)
def test_a_compound_unit_is_the_product_of_its_parts(unit, powers):
    parts = [SOLID.units.scale(part) ** power for part, power in powers.items()]
    assert SOLID.units.scale(unit) == pytest.approx(np.prod(parts), rel=1e-12)


def test_a_warning_quotes_the_users_own_numbers(stretched):
    SOLID.stopping_range(SOLID.speed(26))
    assert (
        "energy 26 meV (speed 846.61 m/s) the ion cannot cross the barrier of 50 meV"
        in stretched[0]
    )


def test_the_arrhenius_fit_in_laboratory_units_passes_through_its_points():
    series = load_system(EXAMPLES / "lithium.toml").arrhenius([300, 400])
    exponent = (
        series.fit_activation_energy * 1e-3 * constants.eV / (constants.k * series.temperature)
    )
    np.testing.assert_allclose(series.fit_prefactor * np.exp(-exponent), series.constant)
    assert series.attempt_frequency == pytest.approx(series.fit_prefactor / 3e-8**2)


@pytest.mark.parametrize(
    ("unit", "laboratory", "size"),
    [
        ("Å/fs", "m/s", constants.angstrom / constants.femto),
        ("Å/ps", "m/s", constants.angstrom / constants.pico),
        ("nm/ps", "m/s", constants.nano / constants.pico),
        ("cm/s", "m/s", constants.centi),
        ("pm", "Å", constants.pico / constants.angstrom),
        ("keV", "meV", constants.kilo / constants.milli),
        ("mRy", "meV", 13.605693),
        ("mHa", "meV", 27.211386),
        ("J", "meV", 1 / (constants.milli * constants.eV)),
        ("fs", "ps", constants.femto / constants.pico),
        ("kg", "u", 1 / constants.atomic_mass),
        ("Å²/ps", "cm²/s", (constants.angstrom / constants.centi) ** 2 / constants.pico),
        ("nm²/ns", "cm²/s", (constants.nano / constants.centi) ** 2 / constants.nano),
    ],
)
def test_the_size_of_each_unit(unit, laboratory, size):
    assert SOLID.units.scale(laboratory) / SOLID.units.scale(unit) == pytest.approx(size, 1e-7)
