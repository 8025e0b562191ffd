"""The lattice model. Its limits and its match with simulation are rows of ``chaindrag verify``."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.ndimage import gaussian_filter1d
from scipy.special import eval_hermitenorm

from chaindrag.analytics import (
    Chain,
    FunctionPotential,
    Gaussian,
    System,
    Yukawa,
    exclusion_edge,
    single_pass,
    truncated_loss,
)
from chaindrag.analytics.chain.models import lattice, resonances
from chaindrag.analytics.chain.models.path import MeanField, Path
from chaindrag.random_walk import csda_range, launch_speed, stopping_range, transmission, walk
from chaindrag.verify import simulate_trajectories
from chaindrag.verify.checks.published import load, paper_system, system_of

pytestmark = pytest.mark.usefixtures("stretched")
OVERLAPPING = paper_system(20, 10, width=3, spacing=12, mass=0.5)


def summed(system, x):
    return system.potential(np.subtract.outer(x, system.chain.spacing * np.arange(-60, 61))).sum(-1)


@pytest.mark.parametrize("spacing", [7, 12, 30, 400])
@pytest.mark.parametrize(
    "potential",
    [
        Gaussian(20, 3),
        Gaussian(-20, 3),
        Yukawa(5, 2, 3),
        FunctionPotential(lambda x: (x**2 / 2 - 1) * np.exp(-(x**2) / 8)),
    ],
)
def test_the_barriers_are_those_of_the_summed_potential(potential, spacing):
    system = System(Chain(10, spacing, 10), potential)
    energy = summed(system, np.r_[np.linspace(0, min(spacing / 2, 20), 20_001), spacing / 2])
    assert system.migration_barrier == pytest.approx(np.ptp(energy), rel=1e-6)
    edge = exclusion_edge(system, 100, "lattice")
    assert system.kinetic_energy(100) - edge == pytest.approx(energy.max() - energy[-1], abs=1e-5)


def test_only_the_lattice_model_captures_at_the_lower_barrier():
    speed = OVERLAPPING.speed(17)
    assert OVERLAPPING.migration_barrier < 17 < OVERLAPPING.capture_energy == 20
    assert stopping_range(OVERLAPPING, speed, "refined").mean_passes == 0
    assert stopping_range(OVERLAPPING, speed, "lattice").mean_passes > 1
    assert truncated_loss(OVERLAPPING, speed, "lattice").edge == pytest.approx(
        17 - OVERLAPPING.migration_barrier
    )


def test_the_crossing_time():
    for row in load("lattice"):
        system = system_of(row)
        field, energy = MeanField(system, lattice=True), system.kinetic_energy(row.speed)
        below, time, above = field.crossing_time(energy + np.array([-1e-3, 0, 1e-3]))
        path = Path(field, row.speed)
        assert (
            time == pytest.approx(path.crossing_time) == pytest.approx(row.crossing_time, abs=6e-5)
        )
        assert path.crossing_slope == pytest.approx((above - below) / 2e-3, rel=1e-6)


def test_the_interference_factor_is_the_damped_sum():
    phase, separation = np.linspace(-7, 7, 57), np.arange(-400, 401)[:, None]
    for width in 0.05, 0.9, 1.1, 4:
        direct = np.sum(
            np.cos(separation * phase) * np.exp(-((separation * width) ** 2) / 2), axis=0
        )
        np.testing.assert_allclose(
            resonances.interference(phase, np.full(57, width)), direct, atol=1e-7
        )


@pytest.mark.parametrize(("crossing_time", "variance"), [(0.151, 1e-3), (0.02, 1.0), (3.0, 1e-5)])
def test_the_rule_over_the_band_finds_every_peak(crossing_time, variance):
    chain, one = Chain(10, 40, 10), np.ones(1)
    rule = resonances.Resonances(chain, crossing_time * one, one, 99 * one).rule(
        1e-3 * one, one, variance * one
    )
    theta = (np.arange(1_200_000) + 0.5) * np.pi / 1_200_000  # two to the narrowest peak's σ
    omega = chain.dispersion(theta)
    width = np.cbrt((2 * np.pi * omega * 1e-3) ** 2 * variance / 3)
    dense = np.mean(
        resonances.interference(2 * np.pi * omega * crossing_time - 2 * theta, width) / omega
    )
    assert rule.weight @ (1 / rule.omega) == pytest.approx(dense, rel=1e-7)


@pytest.mark.parametrize("variance", [0, 400])
def test_the_neighbours_terms_are_the_sum_that_the_manual_gives(variance):
    """In time, where the code works in frequency. The damping is then a smoothing of the lag."""
    system, step = paper_system(20, 25, width=3, spacing=30), 1e-3
    path, time = Path(MeanField(system, lattice=True), 100), step * np.arange(-300, 301)
    spread = np.sqrt(9 + system.chain.displacement_variance)
    z = np.sign(time) * path.position(np.minimum(np.abs(time), path.duration)) / spread
    lags, expected = step * np.arange(-1500, 1501), 0
    for separation in range(1, 11):
        covariance = system.chain.covariance(lags + separation * path.crossing_time, separation)
        blur = abs(path.crossing_slope) * np.sqrt(variance * separation**3 / 3) / step + 1e-9
        for n in range(1, 7):
            force = 60 * eval_hermitenorm(n + 1, z) * np.exp(-(z**2) / 2) / spread ** (n + 2)
            overlap = gaussian_filter1d(
                np.pad(np.correlate(force, force, "full"), 900), blur, truncate=6
            )
            kernel = -np.diff(covariance ** (n + 1), 2) / math.factorial(n + 1)
            expected += 2 * (1 - separation / 11) * overlap[1:-1] @ kernel
    (found,) = lattice.LatticeSum(system)._expansion.resolved(
        np.array([100.0]), lattice._pass_spectra
    )
    # The second differences are good to (2πWn·step)²/12, which is 0.1% for the largest terms.
    assert found.neighbours[1] @ np.exp(-variance * found.dephasing) == pytest.approx(
        expected, 5e-3
    )


def test_the_mean_is_the_recoil_less_half_the_slope_of_the_variance():
    energy = np.array([59.9, 60, 60.1])
    moments = lattice.lattice_moments(OVERLAPPING, OVERLAPPING.speed(energy))
    slope = (moments.variance[2] - moments.variance[0]) / 0.2
    assert moments.mean[1] == pytest.approx(moments.recoil[1] - slope / 2, rel=1e-4)
    assert abs(slope) > 0.05 * moments.recoil[1]


@pytest.mark.parametrize("temperature", [None, 0, 10])
@pytest.mark.parametrize("amplitude", [20, -20])
def test_a_gaussian_by_the_general_route(amplitude, temperature):
    chain, potential = Chain(10, 14, temperature), Gaussian(amplitude, 3)
    general, closed = (
        single_pass(System(chain, p), [50, 200], "lattice")
        for p in (FunctionPotential(potential), potential)
    )
    np.testing.assert_allclose(
        [general.mean, general.variance], [closed.mean, closed.variance], 1e-4
    )


@pytest.mark.slow
def test_a_long_ranged_potential_against_the_integrator():
    system = System(Chain(10, 12, 3, classical=True), Yukawa(-30, 3, 3), 0.4)
    passes = simulate_trajectories(system, 100, 150, ring=512, rng=1).passes
    # Four standard errors, and the model's own few per cent.
    tolerance = 4 * passes.std() / np.sqrt(passes.size) + 0.05 * passes.mean()
    assert stopping_range(system, 100, "lattice").mean_passes == pytest.approx(
        passes.mean(), abs=tolerance
    )


def test_everything_downstream_agrees_with_the_solved_range():
    result = stopping_range(OVERLAPPING, 130, "lattice")
    assert result.mean_error < 1e-3 * result.mean_passes
    passes = walk(OVERLAPPING, 130, 20_000, "lattice", rng=1).passes
    assert result.mean_passes == pytest.approx(
        passes.mean(), abs=4 * passes.std() / np.sqrt(passes.size)
    )
    assert launch_speed(OVERLAPPING, result.mean_distance, "lattice") == pytest.approx(
        130, rel=1e-3
    )
    after = transmission(OVERLAPPING, 130, 12 * 60, "lattice")
    assert after.surviving == pytest.approx(result.survival(60), abs=1e-3)


def test_a_chain_at_rest_is_the_integral_of_the_loss():
    system = paper_system(20, None, width=3, spacing=12, mass=0.5)
    passes = quad(
        lambda e: 1 / single_pass(system, system.speed(e), "lattice").mean, 100, 150, epsrel=1e-4
    )[0]
    distance = csda_range(system, system.speed(150), "lattice", final_speed=system.speed(100))
    assert distance == pytest.approx(12 * passes, rel=1e-3)
    assert np.diff(
        stopping_range(system, system.speed([100, 150]), "lattice").mean_passes
    ) == pytest.approx(passes, abs=2)


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


@st.composite
def systems(draw):
    """The domain that ``docs/accuracy.md`` states."""
    width = draw(spread(1, 10))
    temperature = draw(st.sampled_from([None, 0]) | spread(0.5, 60))
    chain = Chain(
        draw(st.just(1) | spread(1, 30)),
        width * draw(spread(2, 20)),
        temperature,
        draw(st.booleans()),
    )
    amplitude = draw(st.sampled_from([1, -1])) * draw(spread(2, 120))
    return System(chain, Gaussian(amplitude, width), draw(spread(0.05, 10)))


@settings(max_examples=60)
@given(systems(), spread(1e-3, 1e3))
def test_the_moments_are_finite_and_the_variance_is_not_negative(system, height):
    speed = system.speed(system.landscape.top + height * abs(system.potential.amplitude))
    moments = lattice.lattice_moments(system, np.array([speed]))
    assert np.isfinite(moments).all()
    assert min(moments.variance, moments.recoil) >= 0


@pytest.mark.slow
@settings(max_examples=15)
@given(systems(), spread(0.1, 10))
def test_a_range_comes_back(system, height):
    speed = system.speed(system.landscape.top + height * abs(system.potential.amplitude))
    try:
        result = stopping_range(system, speed, "lattice")
    except ValueError as error:  # a slow ion on a narrow band may lose next to nothing
        assume("past the limit" not in str(error))
        raise
    assert result.mean_passes >= 0
    assert result.std_passes >= 0 or (system.chain.at_rest and result.mean_passes == np.inf)


@pytest.mark.parametrize("speed", [70, 120, 400])
def test_the_error_of_the_mean_covers_a_finer_slope_of_the_variance(speed):
    moments = lattice.lattice_moments(OVERLAPPING, np.array([float(speed)]))
    energy = OVERLAPPING.kinetic_energy(speed) * np.array([1 - 1e-3, 1 + 1e-3])
    slope = np.diff(lattice.LatticeSum(OVERLAPPING)(energy).variance) / np.diff(energy)
    assert abs(moments.mean - (moments.recoil - slope / 2)) <= moments.mean_error
    assert moments.recoil_error < moments.mean_error < 0.01 * moments.recoil
