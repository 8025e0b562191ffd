import dataclasses
import math

import numpy as np
import pytest
from scipy.integrate import quad

from chaindrag.analytics import Chain, Gaussian, System, Units, single_pass
from chaindrag.analytics.chain.models.mode_sums import mode_sums
from chaindrag.verify.checks.published import paper_system


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, 0, -1])
@pytest.mark.parametrize("name", ["width", "spacing", "mass", "omega_fast"])
def test_impossible_parameters_are_named_with_their_range(name, value):
    with pytest.raises(ValueError, match=f"{name} must be .*from .* to "):
        paper_system(**{name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [("temperature", -1), ("temperature", 2e5), ("omega_fast", 0.99), ("amplitude", math.nan)],
)
def test_other_impossible_parameters(name, value):
    with pytest.raises(ValueError, match=name):
        paper_system(**{name: value})


@pytest.mark.parametrize("speed", [math.nan, math.inf, 0, -5, [80, -1], 1e-4])
def test_impossible_speeds(speed):
    with pytest.raises(ValueError, match="speed must be positive, from"):
        single_pass(paper_system(), speed)


@pytest.mark.parametrize("value", ["4", None, 4j, True, [4, 5]])
def test_wrong_types(value):
    with pytest.raises(TypeError, match="width"):
        Gaussian(1, value)


def test_a_plain_function_is_pointed_to_its_wrapper():
    with pytest.raises(TypeError, match="FunctionPotential"):
        System(Chain(10, 40, 10), np.cos)


def test_systems_are_immutable_values():
    system = paper_system()
    assert {system: 1}[paper_system()] == 1
    for owner, name in (system, "mass"), (system.chain, "spacing"), (system.potential, "width"):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(owner, name, 2)


@pytest.mark.parametrize(("top", "temperature"), [(1, 2), (10, 0), (10, 10), (40, 300)])
@pytest.mark.parametrize(("time", "separation"), [(0, 0), (0.37, 0), (2.2, 3), (-1.1, -25)])
def test_correlations_against_adaptive_quadrature(top, temperature, time, separation):
    chain = Chain(top, 40, temperature)

    def average(term):
        def integrand(theta):
            omega = math.sqrt(1 + (top**2 - 1) * math.sin(theta) ** 2)
            return math.cos(2 * separation * theta) * term(omega, 2 * math.pi * omega * time)

        return quad(integrand, 0, math.pi / 2, limit=1000, epsabs=1e-11, epsrel=0)[0] * 2 / math.pi

    def coth(omega):
        return 1 / math.tanh(omega / (2 * temperature)) if temperature else 1

    response = average(lambda w, phase: math.sin(phase) / w)
    covariance = average(lambda w, phase: math.cos(phase) * coth(w) / (2 * w))
    assert chain.response(time, separation) == pytest.approx(response, abs=1e-10)
    assert chain.covariance(time, separation) == pytest.approx(covariance, abs=1e-10)


def test_broadening_keeps_its_digits_at_short_times():
    chain = Chain(10, 40, 10)
    assert chain.broadening(0.4) == pytest.approx(chain.covariance(0) - chain.covariance(0.4))
    assert chain.broadening(1e-10) / 1e-20 == pytest.approx(chain.velocity_variance / 2, rel=1e-12)
    assert Chain(10, 40, None).broadening([0, 1]).tolist() == [0, 0]


def test_broadened_potential_is_a_convolution():
    system = paper_system()
    for time, broadening in (None, system.chain.covariance(0)), (0.2, system.chain.broadening(0.2)):
        z, weights = np.polynomial.hermite_e.hermegauss(40)
        expected = system.potential(3 - math.sqrt(broadening) * z) @ weights / weights.sum()
        assert system.broadened_potential(3, time) == pytest.approx(expected, rel=1e-12)


def test_capture_speed():
    assert paper_system(mass=4).capture_speed == pytest.approx(math.pi * math.sqrt(40))
    assert paper_system(-20).capture_speed == 0


def test_mode_sums_match_direct_sums_across_blocks():
    rng = np.random.default_rng(1)
    omega, weights = rng.uniform(1, 10, 30), rng.normal(size=(2, 30)) + 1j * rng.normal(size=30)
    blocks = list(mode_sums(omega, weights, 0.003, 70_000))
    time, sums = (np.concatenate(part, axis=-1) for part in zip(*blocks, strict=True))
    assert len(blocks) > 1
    np.testing.assert_allclose(time, 0.003 * np.arange(70_000))
    direct = (weights @ np.exp(2j * np.pi * omega[:, None] * time)).real
    np.testing.assert_allclose(sums, direct, atol=1e-10)  # the phases of up to 10⁴ are rounded


@pytest.mark.parametrize("step", [0.011, 0.012, 0.013])
def test_the_rounding_of_long_mode_sums_averages_out_over_the_modes(step):
    omega, count = np.random.default_rng(1).uniform(1, 10, 10_000), 2**15
    ((time, (sums,)),) = mode_sums(omega, np.full((1, omega.size), 1e-4 + 0j), step, count)
    # At the first times the modes are in step, and the direct sum has no large phases to round.
    direct = np.cos(2 * np.pi * np.outer(time[:20], omega)).mean(axis=1)
    one_mode = np.finfo(float).eps * 2 * np.pi * omega.max() * time[-1]
    np.testing.assert_allclose(sums[:20], direct, rtol=0, atol=one_mode / np.sqrt(omega.size))


@pytest.mark.parametrize("count", [1, 2, 16, 17, 700])
def test_short_mode_sums_match_direct_sums(count):
    rng = np.random.default_rng(1)
    omega, weights = rng.uniform(1, 10, 30), rng.normal(size=(2, 30)) + 1j * rng.normal(size=30)
    ((time, sums),) = mode_sums(omega, weights, 0.003, count)
    np.testing.assert_allclose(time, 0.003 * np.arange(count))
    direct = (weights @ np.exp(2j * np.pi * omega[:, None] * time)).real
    np.testing.assert_allclose(sums, direct, atol=1e-12)  # the phases of up to 130 are rounded


@pytest.mark.parametrize("top", [1.1, 2, 10, 50])
@pytest.mark.parametrize("temperature", [0, 10])
@pytest.mark.parametrize("time", [0.5, 20, 100])
def test_the_band_has_enough_nodes(top, temperature, time):
    chain = Chain(top, 10, temperature)
    # A longer time in the same call makes the rule far finer.
    finer = chain.covariance([time, 3 * time + 10], 3)[0]
    # The phases of up to 3·10⁴ are rounded, by 10⁻¹² each, and then averaged over 10⁴ modes.
    assert chain.covariance(time, 3) == pytest.approx(finer, abs=1e-13 * chain.covariance(0))


def test_units_of_the_illustrative_solid():
    units = Units(framework_mass=34, band_bottom=2)
    assert units.to_reduced(3, "Å") == pytest.approx(12.0998, abs=5e-5)
    assert units.to_reduced(300, "K") == pytest.approx(12.9260, abs=5e-5)
    assert units.to_reduced(0.05, "eV") == pytest.approx(25)
    assert units.scale("Å") / units.scale("ps") * 100 == pytest.approx(units.scale("m/s"))
    with pytest.raises(ValueError, match="unit must be one of"):
        units.scale("furlong")


def test_a_classical_chain_at_short_and_long_times():
    chain = Chain(10, 40, 3, classical=True)
    assert chain.displacement_variance == pytest.approx(3 / 10, rel=1e-13)  # ⟨1/ω²⟩ = 1/W
    omega = chain.dispersion((np.arange(20_000) + 0.5) * np.pi / 40_000)
    dense = np.mean(3 * np.cos(2 * np.pi * omega * 200) / omega**2)
    assert chain.covariance(200) == pytest.approx(dense, abs=1e-12)
