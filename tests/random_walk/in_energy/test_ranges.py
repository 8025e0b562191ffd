import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from chaindrag.analytics import single_pass
from chaindrag.random_walk import csda_range, launch_speed, stopping_range, transmission, walk
from chaindrag.verify.checks.published import load, paper_system, system_of

pytestmark = pytest.mark.usefixtures("stretched")


def test_the_default_range():
    result = stopping_range(paper_system(), 120)
    assert (result.mean_passes, result.std_passes) == pytest.approx((215.8, 80.3), abs=0.05)
    assert result.mean_distance == 40 * result.mean_passes
    assert isinstance(result.mean_passes, float)


@pytest.mark.parametrize(
    ("speed", "amplitude", "width", "spacing", "paper", "refined"),
    [
        (120, 20, 4, 40, 215.8, 195.6),
        (100, -20, 4, 40, 139.2, 141.1),
        (60, 5, 1, 10, 164.2, 102.4),
        (100, 20, 1, 10, 76.8, 44.2),
    ],
)
def test_the_specified_ranges(speed, amplitude, width, spacing, paper, refined):
    system = paper_system(amplitude, 10, width, spacing)
    means = [stopping_range(system, speed, model).mean_passes for model in ("paper", "refined")]
    assert means == pytest.approx([paper, refined], abs=0.05)


def test_refined_ranges_against_direct_simulation():
    for row in load("simulated_range"):
        mean = stopping_range(system_of(row), row.speed, "refined").mean_passes
        assert abs(mean - row.mean_passes) < 0.05 * row.mean_passes + 2 * row.mean_error


@pytest.mark.parametrize("model", ["paper", "refined"])
@pytest.mark.parametrize("speed", [39.75, 60])
def test_against_a_plain_transition_matrix(model, speed):
    system = paper_system()
    edges = 20 + 350 * np.linspace(0, 1, 1501) ** 1.5
    energy = np.r_[system.kinetic_energy(speed), (edges[1:] + edges[:-1]) / 2]
    nodes = 20 + np.geomspace(1e-4, 400, 400)
    loss = single_pass(system, system.speed(nodes), model)
    mean, std = (np.interp(energy, nodes, values) for values in (loss.mean, loss.std))
    edges[-1] = np.inf
    moves = np.diff(norm.cdf(edges, (energy - mean)[:, None], std[:, None]))
    passes = np.linalg.solve(np.eye(1500) - moves[1:], moves[1:].sum(axis=1))
    result = stopping_range(system, speed, model)
    assert result.mean_passes == pytest.approx(moves[0] @ (1 + passes), rel=1e-3)
    third = moves[0] @ moves[1:] @ moves[1:].sum(axis=1)
    assert result.survival(3) == pytest.approx(third, rel=1e-3)


def test_millions_of_passes():
    system = paper_system()
    result = stopping_range(system, 1000)

    def per_energy(power):
        def integrand(energy):
            loss = single_pass(system, system.speed(energy))
            return loss.variance**power / loss.mean ** (1 + 2 * power)

        return quad(integrand, 20, system.kinetic_energy(1000))[0]

    # Diffusion corrects these integrals by a few times ω_T/E = 0.08%.
    assert result.mean_passes == pytest.approx(per_energy(0), rel=0.01)
    assert result.std_passes == pytest.approx(per_energy(1) ** 0.5, rel=0.02)
    assert result.mean_error < 1e-5 * result.mean_passes
    low, median, high = result.quantile(norm.cdf([-1, 0, 1]))
    assert (high - low) / 2 == pytest.approx(result.std_passes, rel=0.01)
    assert median == pytest.approx(result.mean_passes, rel=0.003)


def test_three_cumulants_take_over_for_a_heavy_ion(monkeypatch):
    system, shares = paper_system(20, 0, mass=2), [1e-3, 0.3, 0.5, 0.99]
    dense = stopping_range(system, [60, 700])
    expected = dense.quantile(shares)
    monkeypatch.setattr("chaindrag.random_walk.in_energy.solver.solvers._DENSE", 300)
    result = stopping_range(system, [60, 700])
    np.testing.assert_allclose(result.quantile(shares), expected, 1e-4)
    np.testing.assert_allclose(1 - result.survival(expected[1])[1], shares, atol=1e-4)
    heavy = stopping_range(paper_system(20, 0, mass=100), 1000)
    assert heavy.quantile(0.5) == pytest.approx(heavy.mean_passes, rel=1e-4)


def test_steep_moments_get_a_finer_table_and_grid(stretched):
    system = paper_system(0.5, 0)
    result = stopping_range(system, 60, "refined")
    assert result.mean_error < 1e-3 * result.mean_passes
    assert not [message for message in stretched if "resolved" in message]


@settings(max_examples=12)
@given(st.floats(5, 60), st.sampled_from([1, -1]), st.floats(0, 30), st.floats(1.01, 8))
def test_probabilities_sum_to_one_and_give_the_moments(size, sign, temperature, energy):
    system = paper_system(sign * size, temperature)
    result = stopping_range(system, system.speed(energy * size))
    n = np.arange(40 * result.quantile(0.999) + 100)
    p = result.probability(n)
    assert p.sum() == pytest.approx(1, abs=1e-6)
    assert p @ n == pytest.approx(result.mean_passes, rel=1e-4)
    assert np.sqrt(p @ (n - p @ n) ** 2) == pytest.approx(result.std_passes, rel=1e-3)
    assert result.quantile(0.7) == np.argmax(p.cumsum() >= 0.7)


@settings(max_examples=10)
@given(st.sampled_from([20, -20]), st.floats(0, 30), st.floats(45, 400))
def test_range_and_launch_speed_round_trip(amplitude, temperature, speed):
    system = paper_system(amplitude, temperature)
    distance = stopping_range(system, speed).mean_distance
    assert launch_speed(system, distance) == pytest.approx(speed, rel=1e-5)


def test_launch_speed_of_the_refined_model_and_at_rest():
    speed = launch_speed(paper_system(), [4000, 8000], "refined")
    distance = stopping_range(paper_system(), speed, "refined").mean_distance
    np.testing.assert_allclose(distance, [4000, 8000], 1e-5)
    speed = launch_speed(paper_system(20, None), 4000) * np.array([1 - 1e-6, 1 + 1e-6])
    assert stopping_range(paper_system(20, None), speed).mean_passes.tolist() == [99, 100]
    with pytest.raises(ValueError, match="distance must be at least"):
        launch_speed(paper_system(), 1)


def test_arrays_and_launches_below_capture():
    result = stopping_range(paper_system(), [[30, 60], [120, 39]])
    assert result.quantile([0.1, 0.5, 0.9]).shape == (2, 2, 3)
    assert result.mean_passes[0, 0] == result.std_passes[1, 1] == result.quantile(0.9)[0, 0] == 0
    assert result.probability(0)[0, 0] == 1
    assert result.mean_passes[0, 1] == pytest.approx(
        stopping_range(paper_system(), 60).mean_passes, 1e-5
    )
    assert stopping_range(paper_system(), 30).mean_passes == 0
    assert launch_speed(paper_system(), []).shape == (0,)
    assert stopping_range(paper_system(), []).quantile(0.5).shape == (0,)


@pytest.mark.parametrize("speed", [120, 300])  # counted, and from the integral
def test_a_chain_at_rest_is_counted(speed):
    system = paper_system(20, None)
    energy, passes, halfway = system.kinetic_energy(speed), -1, None
    grid = np.geomspace(20, energy, 20_000)
    mean = single_pass(system, system.speed(grid)).mean
    result = stopping_range(system, speed)
    while energy > 20:
        passes += 1
        halfway = energy if passes == result.mean_passes // 2 else halfway
        energy -= np.interp(energy, grid, mean)
    assert result.mean_passes == passes
    assert result.std_passes == 0
    after = transmission(system, speed, [40 * (result.mean_passes // 2), 40 * (passes + 2)])
    assert after.surviving.tolist() == [1, 0]
    assert after.mean_speed[0] == pytest.approx(system.speed(halfway), 1e-6)


@pytest.mark.parametrize("system", [paper_system(0), paper_system(-20, None)])
def test_an_ion_that_never_stops(system, stretched):
    result = stopping_range(system, 120)
    assert result.mean_passes == result.quantile(0.5) == csda_range(system, 120) == np.inf
    assert "never stops" in stretched[-1]
    with pytest.raises(ValueError, match="never stop"):
        walk(system, 120)
    with pytest.raises(ValueError, match="never stops"):
        launch_speed(system, 1e6)


def test_a_strongly_attracted_ion_steps_over_the_speeds_where_it_would_coast():
    passes = stopping_range(paper_system(-200, None), 3000).mean_passes
    assert passes == pytest.approx(stopping_range(paper_system(-200, 0), 3000).mean_passes, 1e-3)


def test_a_range_past_the_limit():
    with pytest.raises(ValueError, match="past the limit"):
        stopping_range(paper_system(), 1e5)


def test_csda(stretched):
    system = paper_system()
    passes = quad(lambda e: 1 / single_pass(system, system.speed(e)).mean, 20, 100)[0]
    assert csda_range(system, [30, system.speed(100)]) == pytest.approx([0, 40 * passes], 1e-7)
    assert np.isnan(csda_range(system, 120, "refined"))
    assert "undefined" in stretched[-1]
    assert 0 < csda_range(system, 120, "refined", final_speed=45) < csda_range(system, 120)


@pytest.mark.parametrize("model", ["paper", "refined"])
@pytest.mark.parametrize("passes", [1, 30, 250])
def test_transmission_against_the_walk(model, passes):
    system = paper_system()
    after = transmission(system, 120, 40 * passes + 39, model)
    run = walk(system, 120, 40_000, model, max_passes=passes, rng=1)
    speed = run.final_speed[run.running]
    survival = stopping_range(system, 120, model).survival(passes)
    assert after.surviving == pytest.approx(survival, abs=1e-5)
    assert after.probability.sum() == pytest.approx(after.surviving)
    error = 4 * speed.std() / np.sqrt(speed.size)
    assert (after.mean_speed, after.std_speed) == pytest.approx(
        (speed.mean(), speed.std()), abs=error
    )


def test_transmission_at_the_extremes():
    after = transmission(paper_system(), [120, 120, 30], [0, 1e8, 40])
    assert after.surviving.tolist() == [1, 0, 0]
    assert after.mean_speed[0] == pytest.approx(120)
    assert np.isnan(after.mean_speed[1:]).all()
