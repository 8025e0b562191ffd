"""Calculated diffusion. Its balance and its match with simulation are rows of `verify`."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from chaindrag.analytics import Chain, Gaussian, System, ValidityWarning, single_pass
from chaindrag.analytics.chain.transition_state import log_partition, transmission_factor
from chaindrag.analytics.support.numerics.laplace import invert
from chaindrag.random_walk import arrhenius, diffusion, walk
from chaindrag.random_walk.in_energy import diffusion as diffusive
from chaindrag.verify import Simulation, reference_moments, simulate_diffusion
from chaindrag.verify.checks.published import paper_system

SOLID = System(Chain(10, 16, 15, classical=True), Gaussian(60, 2.5), 0.25)
RESULT = diffusion(SOLID)


def at(temperature, classical=True, system=SOLID):
    return replace(
        system, chain=replace(system.chain, temperature=temperature, classical=classical)
    )


def test_the_classical_chain_in_the_formulas_the_references_and_the_integrator(stretched):
    system = at(0.7, system=paper_system(2))
    assert system.chain.displacement_variance == pytest.approx(0.7 / 10)  # ω_T⟨1/ω²⟩ = ω_T/W
    loss, exact = single_pass(system, 50), reference_moments(system, 50, digits=12)
    assert (loss.mean, loss.variance) == pytest.approx([float(value) for value in exact], rel=1e-9)
    displacement = Simulation(system, np.zeros((200, 1)), 0, ring=512, rng=1).displacement()
    assert displacement.var() == pytest.approx(0.07, rel=0.05)  # some 15,000 independent values
    frozen, at_rest = (
        single_pass(s, 50, "refined") for s in (at(0, system=system), paper_system(2, None))
    )
    assert frozen == at_rest


def test_the_hop_rate_is_that_of_transition_state_theory_times_kappa():
    def energy(x):
        return SOLID.potential(x - 16 * np.arange(-3, 5)).sum()

    weight = quad(lambda x: np.exp((energy(0) - energy(x)) / 15), 0, 16)[0]
    one_way = np.sqrt(2 * np.pi * 15 / 0.25) / weight
    kappa, k = transmission_factor(SOLID), -(energy(1e-3) - 2 * energy(0) + energy(-1e-3)) / 1e-6
    s2 = kappa**2 * k / 0.25
    assert 1 / k == pytest.approx(1 / (0.25 * s2) + ((s2 + 1) * (s2 + 100)) ** -0.5, rel=1e-4)
    assert RESULT.hop_rate == pytest.approx(2 * kappa * one_way, rel=1e-5)
    assert RESULT.single_hop_constant == pytest.approx(16**2 * one_way, rel=1e-6)
    assert RESULT.mobility == pytest.approx(RESULT.constant / 15, rel=1e-6)
    assert transmission_factor(paper_system(-20, spacing=200)) == pytest.approx(1)


@pytest.mark.parametrize("classical", [True, False])
def test_the_single_hop_estimate_is_the_transition_state_rate_at_the_ions_temperature(
    classical, stretched
):
    system = at(4, classical)
    result = diffusion(system)
    theta, x = result.effective_temperature, np.arange(0, 16, 0.01)
    assert theta == pytest.approx(4) if classical else theta > 4.1
    energy = sum(system.potential(x - 16 * j) for j in range(-2, 4))
    well = np.exp((energy.max() - energy) / theta).sum() * 0.01
    assert result.single_hop_constant == pytest.approx(
        16**2 * np.sqrt(2 * np.pi * theta / 0.25) / well, 1e-4
    )


def test_the_error_estimate_covers_a_finer_grid(monkeypatch):
    monkeypatch.setattr(diffusive, "_PANELS", (0.7, 1))
    monkeypatch.setattr(diffusive, "_HIGHEST", 28)
    assert (
        abs(diffusion(SOLID).constant - RESULT.constant)
        < RESULT.constant_error
        < 1e-3 * RESULT.constant
    )


def test_the_displacement_runs_from_counting_hops_to_diffusion():
    time = np.array([[0, 1e-4], [1e5, 1e25]])
    with pytest.warns(ValidityWarning, match="up to 0.0001 .* too large"):
        squares = RESULT.mean_square_displacement(time)
    np.testing.assert_allclose(squares[0], 16**2 * RESULT.hop_rate * time[0], 1e-4)
    np.testing.assert_allclose(squares[1], 2 * RESULT.constant * time[1], 1e-4)
    assert isinstance(RESULT.mean_square_displacement(3), float)
    assert RESULT.mean_square_displacement([]).shape == (0,)
    assert invert(lambda s: 1 / (s + 1) ** 2, 2) == pytest.approx(2 * np.exp(-2), rel=1e-4)


def test_the_flights_add_up_to_the_hops():
    n = np.arange(1, 3000)
    share = RESULT.flight_probability(16 * n)
    assert share.sum() == pytest.approx(1)
    assert (share @ n, share @ n**2) == pytest.approx(
        [RESULT.mean_flight_length / 16, (RESULT.rms_flight_length / 16) ** 2]
    )
    assert RESULT.flight_rate(16 * n).sum() == pytest.approx(RESULT.hop_rate)
    assert (
        RESULT.flight_rate(0)
        == RESULT.flight_rate(16)
        > RESULT.flight_rate(17)
        == RESULT.flight_rate(32)
    )
    stationary = RESULT._future.walk  # the plain way to the same rates
    going, rates = 1.0 * stationary.above, []
    for _ in range(201):
        rates.append(RESULT.hop_rate * stationary.mean_over_crossings(going))
        going = stationary.above * (stationary.matrix @ going)
    np.testing.assert_allclose(RESULT.flight_rate(16 * n[:200]), -np.diff(rates), 1e-5)


def test_a_high_barrier_needs_no_larger_grid():
    cold = diffusion(at(0.5))
    assert 0 < cold.constant < 1e-45
    assert cold._future.walk.energy.size < RESULT._future.walk.energy.size
    assert pickle.loads(pickle.dumps(cold)).flight_rate(32) == cold.flight_rate(32)


def test_zero_point_heating_is_reported_when_it_matters():
    assert 1 < diffusion(at(15, False)).constant / RESULT.constant < 1.25
    with pytest.warns(ValidityWarning, match=r"from 6 to 6\.\d+ and changes D by \+\d+%"):
        heated = diffusion(at(6, False))
    assert heated.constant > 1.25 * diffusion(at(6)).constant
    assert heated.mobility == pytest.approx(heated.constant / heated.effective_temperature)
    for temperature in 0, 2:
        with pytest.warns(ValidityWarning, match="Zero-point"):
            diffusion(at(temperature, False))


@pytest.mark.parametrize(
    ("system", "model", "cause"),
    [
        (at(10, system=paper_system()), "lattice", "lock"),
        (replace(SOLID, mass=5), "lattice", "drags the masses"),
        (at(12, system=paper_system(5, width=3, spacing=15, mass=0.2)), "lattice", "flows more"),
        (SOLID, "refined", "independent"),
        (SOLID, "paper", "independent"),
    ],
)
def test_doubts(system, model, cause, stretched):
    assert diffusion(system, model).constant > 0
    assert cause in " ".join(stretched)


@pytest.mark.parametrize(
    ("system", "cause"),
    [
        (at(None), "at rest"),
        (at(0), "at rest"),
        (paper_system(0), "flat"),
        (paper_system(spacing=3), "flat"),
        (at(0.05), "never hops"),
    ],
)
def test_refusals(system, cause):
    with pytest.raises(ValueError, match=cause):
        diffusion(system)


def test_activation_energies():
    series = arrhenius(SOLID, [12, 10, 11])
    logs, coldness = np.log(series.constant), 1 / series.temperature
    assert series.constant[1] == pytest.approx(diffusion(at(10)).constant)
    chord = -(logs[0] - logs[1]) / (coldness[0] - coldness[1])
    # The middle temperature is not quite the middle in 1/T, and the line is slightly bent.
    assert (series.activation_energy[2], series.fit_activation_energy) == pytest.approx(
        (chord, chord), rel=5e-3
    )
    assert series.activation_energy[0] > series.activation_energy[1] > SOLID.migration_barrier
    # The residuals of a least-squares line have no mean and no trend.
    residuals = logs - np.log(series.fit_prefactor) + series.fit_activation_energy * coldness
    assert (residuals.sum(), residuals @ coldness) == pytest.approx((0, 0), abs=1e-10)
    with pytest.raises(ValueError, match="two or more"):
        arrhenius(SOLID, [10, 10])


@pytest.mark.slow
def test_a_walk_in_time_turns_round_and_hops_at_the_solved_rate():
    early, late = (walk(SOLID, [50, 150], 5000, "lattice", duration=t, rng=1) for t in (40, 140))
    assert late.final_speed.shape == late.final_position.shape == (2, 5000)
    assert np.mean(late.final_speed < 0) == pytest.approx(0.5, abs=0.02)  # four standard errors
    assert np.all(np.abs(late.final_speed[late.running]) > SOLID.speed(SOLID.migration_barrier))
    # The counts are known to 1%, and the sampler trims some rows of the step by as much.
    assert np.mean(late.passes - early.passes) / 100 == pytest.approx(RESULT.hop_rate, rel=0.05)
    assert late.loss_by_speed(3).passes.sum() > 0


@pytest.mark.slow
@pytest.mark.parametrize("temperature", [None, 5])
def test_a_fast_ion_covers_its_speed_times_the_duration(temperature):
    system = paper_system(0.01, temperature, mass=2)
    run = walk(system, 300, 50, "lattice", bias=1.0, duration=10, rng=1)
    acceleration = 4 * np.pi**2 / (2 * 40)
    np.testing.assert_allclose(run.final_position, 3000 + 50 * acceleration, 1e-3)
    np.testing.assert_allclose(run.final_speed, 300 + 10 * acceleration, 1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"max_passes": 5},
        {"history": True},
        {"exclusion": False},
        {"duration": -1},
        {"duration": 1e12},
    ],
)
def test_a_walk_in_time_refuses(options):
    with pytest.raises(ValueError, match="duration"):
        walk(SOLID, 50, 10, "lattice", **{"duration": 1, **options})


@pytest.mark.slow
def test_the_errors_of_a_simulation_are_honest(stretched):
    """Twelve groups of ions scatter as much as each says, within a factor that χ² allows."""
    run = simulate_diffusion(at(25), 384, 30, equilibrium=True, memory=None, rng=1)
    groups = [
        replace(run, displacement=run.displacement[:, i::12], hops=run.hops[i::12])
        for i in range(12)
    ]
    for method in "diffusion_constant", "hop_rate":
        values, errors = np.transpose([getattr(group, method)() for group in groups])
        assert 0.5 < values.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.7
    assert run.boltzmann_slope().value == pytest.approx(-1, abs=4 * run.boltzmann_slope().error)
    np.testing.assert_allclose(
        run.rms_displacement()[0], np.sqrt(np.mean(run.displacement**2, axis=1))
    )


def test_a_simulation_that_sees_few_hops_says_so():
    run = simulate_diffusion(at(5), 8, 2, equilibrium=True, ring=512, rng=1)
    with pytest.warns(ValidityWarning, match="only 0 hops"):
        assert run.hop_rate() == (0, 1 / 16)


def test_the_free_stretch_of_a_wide_cell_slows_the_hops():
    system = System(Chain(10, 200, 15, classical=True), SOLID.potential, 0.25)
    top = SOLID.potential(0)
    weight = 2 * quad(lambda x: np.exp((top - SOLID.potential(x)) / 15), 0, 100, points=[10])[0]
    expected = np.log(np.sqrt(0.25 * 15 / (2 * np.pi)) * weight)
    assert log_partition(system, 15) == pytest.approx(expected, abs=1e-6)


def test_ions_that_share_a_ring_do_not_count_as_independent():
    run = simulate_diffusion(at(25), 128, 0.1, equilibrium=True, rng=1)
    by_ring = np.array([10, 20, 30, 40])
    rate = replace(run, hops=np.repeat(by_ring, 32)).hop_rate()
    assert rate == pytest.approx((250, 10 * by_ring.std(ddof=1) / 2))


def test_an_ion_that_loses_more_than_it_has_stops_after_one_hop(stretched):
    system = System(Chain(3, 16, 0.5, classical=True), Gaussian(40, 2))
    result = diffusion(system)
    # The recoil is some seven standard deviations of one pass, so no second hop follows.
    assert result.mean_flight_length == pytest.approx(system.chain.spacing, rel=1e-3)
    assert result.rms_flight_length == pytest.approx(system.chain.spacing, rel=1e-3)
    assert any("too strong" in message for message in stretched)


def test_a_recoil_of_thousands_of_thermal_energies_is_refused():
    with pytest.raises(ValueError, match="one pass costs too many times the thermal energy"):
        diffusion(System(Chain(1, 58.6, 0.3, classical=True), Gaussian(156, 4.6), 2.4))


def test_a_walk_in_time_warns_of_a_recoil_near_the_barrier():
    system = System(Chain(5, 24, 3, classical=True), Gaussian(60, 3), 2)
    with pytest.warns(ValidityWarning, match="flights may be far too long"):
        walk(system, 55, 10, "lattice", duration=1, rng=1)
