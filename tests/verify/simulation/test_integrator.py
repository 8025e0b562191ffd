import numpy as np
import pytest

from chaindrag.analytics import ValidityWarning, single_pass
from chaindrag.verify import (
    Diffusion,
    Simulation,
    simulate_diffusion,
    simulate_passes,
    simulate_trajectories,
)
from chaindrag.verify.checks.published import diffusion_system, paper_system


@pytest.mark.parametrize("options", [{}, {"bias": 0.5}, {"walls": 2, "bias": 0.5}])
def test_energy_is_conserved_to_second_order(options):
    def worst(step):
        simulation = Simulation(
            paper_system(), [[-20, 50]], [[70, -30]], ring=16, step=step, rng=1, **options
        )
        start, errors = simulation.energy(), []
        for _ in range(100):
            simulation.run(round(0.05 / step))
            errors.append(abs(simulation.energy() - start))
        return np.max(errors)

    assert worst(0.005) < 0.1  # against barriers of 20
    assert worst(0.00125) < worst(0.005) / (3 if "walls" in options else 12)  # a wall is a corner


def test_second_order_convergence():
    ends = []
    for steps in (200, 400, 800):
        simulation = Simulation(paper_system(), -20, 60, ring=64, step=1 / steps, rng=1)
        ends.append(simulation.run(steps)[0][-1, 0, 0])
    assert (ends[0] - ends[1]) / (ends[1] - ends[2]) == pytest.approx(4, rel=0.03)


@pytest.mark.parametrize("temperature", [0, 10])
def test_sampled_covariance(temperature):
    system = paper_system(0, temperature)
    simulation = Simulation(system, np.zeros((3000, 1)), 1, ring=96, step=0.01, rng=1)
    start = simulation.displacement()
    for _ in range(3):
        for separation in (0, 1, 5):
            products = (start * np.roll(simulation.displacement(), separation, 1)).mean(axis=1)
            expected = system.chain.covariance(simulation.time, separation)
            assert abs(products.mean() - expected) < 4 * products.std() / np.sqrt(3000)
        simulation.run(13)


@pytest.mark.parametrize("memory", [None, 0.25])
def test_against_the_memory_integral_summed_directly(memory):
    """The paper's equations as printed, for two ions on the infinite chain."""
    system, step, steps, sites = paper_system(20, None, mass=2), 0.005, 200, np.arange(-2, 5)
    time = step * np.arange(steps + 1)
    gamma = np.array([[system.chain.response(time, g - h) for h in sites] for g in sites])
    if memory:
        gamma[..., time > memory + 1e-9] = 0
    x, v, gradients = np.array([-20.0, 55.0]), np.array([60.0, 45.0]), []
    for n in range(steps + 1):
        rho = -2 * np.pi * step * sum(gamma[..., n - m] @ f for m, f in enumerate(gradients))
        slope = system.potential.derivative((40 * sites + rho)[:, None] - x)
        gradients.append(slope.sum(axis=1) * (1 if n else 0.5))
        if n < steps:
            v = v + 4 * np.pi**2 / 2 * slope.sum(axis=0) * step * (1 if n else 0.5)
            x = x + step * v
    simulation = Simulation(system, [[-20, 55]], [[60, 45]], ring=256, step=step, memory=memory)
    np.testing.assert_allclose(simulation.run(steps)[0][-1, 0], x, atol=1e-10)
    assert np.abs(rho).max() > 0.1


def test_dropping_realisations_leaves_the_others_alone():
    whole, part = (
        Simulation(paper_system(), [[-20]] * 3, 60, ring=32, memory=0.2, rng=1) for _ in "ab"
    )
    whole.run(100)
    part.run(40)
    part.keep(np.array([False, True, True]))
    part.run(60)
    np.testing.assert_allclose(part.position, whole.position[1:], 1e-13)


def test_walls_reflect():
    simulation = Simulation(paper_system(2, None, omega_fast=1), -20, 100, ring=8, walls=2)
    simulation.run(300)
    assert simulation.position[0, 0] > 400  # unfolded
    assert np.all(np.abs(simulation.displacement()[0, :2]) > 1e-4)
    assert np.abs(simulation.displacement()[0, 3:7]).max() < 1e-12


def test_a_faint_pass_on_a_chain_at_rest_is_the_formula(stretched):
    system = paper_system(1e-3, None, spacing=60)
    assert simulate_passes(system, 50, 1).mean == pytest.approx(
        single_pass(system, 50).mean, rel=1e-4
    )


def test_antithetic_pairs_converge_sooner():
    paired, plain = (
        simulate_passes(paper_system(20, 0), 80, 1001, antithetic=a, rng=1) for a in (True, False)
    )
    assert paired.losses.shape == (1001,)
    assert paired.mean_error < plain.mean_error / 5
    assert abs(paired.mean - plain.mean) < 4 * plain.mean_error


def test_reflected_ions_are_counted():
    with pytest.warns(ValidityWarning, match="reflected"):
        sample = simulate_passes(paper_system(), 40, 400, rng=1)
    assert 50 < sample.reflected == 400 - sample.losses.size < 350
    with pytest.warns(ValidityWarning, match="4 of 4"):
        assert np.isnan(simulate_passes(paper_system(), 20, 4, rng=1).mean)


def test_trajectories_account_for_every_pass():
    run = simulate_trajectories(paper_system(), 55, 12, ring=128, rng=1)
    assert run.loss_by_speed().passes.sum() == run.passes.sum() > 12
    assert run.loss_by_speed(last_pass=False).passes.sum() == np.maximum(run.passes - 1, 0).sum()
    with pytest.warns(ValidityWarning, match="had not turned round"):
        run = simulate_trajectories(paper_system(0), 55, 2, max_passes=7, ring=16)
    assert run.passes.tolist() == [7, 7]
    assert run.running.all()


def test_the_estimators_recover_known_slopes():
    rng, lengths = np.random.default_rng(1), np.arange(1, 512)
    flights = [
        rng.choice(lengths, 500, p=lengths**-1.5 / np.sum(lengths**-1.5)) for _ in range(400)
    ]
    run = Diffusion(
        5, np.zeros(1), np.zeros((1, 400)), list(rng.exponential(10, (400, 25))), flights
    )
    slope, error = run.boltzmann_slope()
    # An error that is estimated from 400 ions is itself good to 3.5%.
    assert error == pytest.approx(0.5 / 100, rel=0.11)
    assert abs(slope + 0.5) < 4 * error
    assert run.flight_slope().value == pytest.approx(-1.5, abs=0.03)


def test_displacement_starts_quadratically():
    run = simulate_diffusion(diffusion_system(5), 10, 0.2, step=0.001, rng=1)
    rms, _ = run.rms_displacement()
    assert rms[4] / rms[2] == pytest.approx((run.time[4] / run.time[2]) ** 2, rel=0.02)


def test_a_coarse_step_warns_and_a_huge_run_is_refused():
    with pytest.warns(ValidityWarning, match="step"):
        Simulation(paper_system(), -20, 60, ring=16, step=0.1)
    with pytest.raises(ValueError, match="past the limit"):
        simulate_passes(paper_system(-20), 0.001)
