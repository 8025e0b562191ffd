import itertools

import numpy as np
import pytest
from scipy.special import ive

from chaindrag.analytics import (
    Chain,
    FunctionPotential,
    Gaussian,
    System,
    fast_asymptote,
    single_pass,
    slow_asymptote,
    stopping_power,
)
from chaindrag.analytics.chain.models.paper import printed_moments
from chaindrag.analytics.chain.models.refined import hold_speed
from chaindrag.analytics.chain.models.resolution import Resolution
from chaindrag.analytics.chain.modes import band_nodes, mode_variance
from chaindrag.verify.checks.published import load, paper_system, system_of

pytestmark = pytest.mark.usefixtures("stretched")
MODELS = ["paper", "refined"]


@pytest.mark.parametrize(
    ("model", "table", "tolerance"), [("paper", "single_pass", 1e-8), ("refined", "refined", 1e-5)]
)
def test_every_reference_row(model, table, tolerance):
    for row in load(table):
        loss = single_pass(system_of(row), row.speed, model)
        np.testing.assert_allclose(
            [loss.mean, loss.variance], [row["mean"], row.variance], tolerance
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("top", "temperature", "width"), list(itertools.product((2, 40), (0, 1000), (0.3, 10)))
)
def test_corners_of_the_domain_are_resolved(top, temperature, width):
    loss = single_pass(
        paper_system(1, temperature, width, omega_fast=top), np.geomspace(0.1, 1e4, 6)
    )
    assert np.all(loss.mean_error < 1e-8 * loss.mean)
    assert np.all(loss.variance_error < 1e-8 * loss.variance)


@pytest.mark.parametrize("model", MODELS)
def test_an_unresolvable_value_says_so(model):
    loss = single_pass(paper_system(1e-4, 0, 10, omega_fast=1), 1, model)
    assert abs(loss.mean) <= loss.mean_error < 1e-17
    assert 0 <= loss.variance <= loss.variance_error < 1e-17


@pytest.mark.parametrize("model", [*MODELS, "lattice"])
def test_shapes(model):
    system = paper_system()
    grid = single_pass(system, [[120, 50], [3000, 120]], model)
    one = single_pass(system, 120, model)
    assert isinstance(one.mean, float)
    assert isinstance(one.std_error, float)
    assert grid.std.shape == (2, 2)
    np.testing.assert_allclose(np.diag(grid.mean), one.mean, 1e-12)
    assert single_pass(system, np.empty((0, 3)), model).variance.shape == (0, 3)
    assert stopping_power(system, 120, model) == one.mean / 40
    assert single_pass(paper_system(0), 50, model).mean == 0


def test_unknown_model():
    with pytest.raises(ValueError, match="'paper', 'refined'"):
        single_pass(paper_system(), 80, "best")


@pytest.mark.parametrize("top", [1, 1.01, 10, 40])
def test_chain_at_rest_is_the_bessel_form(top):
    speed = np.geomspace(1.2, 1e4, 30)
    z = (2 * np.pi * 4 / speed) ** 2
    y = z * (top**2 - 1) / 2
    bessels = ive(0, y) + (top**2 - 1) * (ive(0, y) - ive(1, y)) / 2
    loss = single_pass(paper_system(2, None, omega_fast=top), speed)
    # I₀ − I₁ itself loses up to six digits at the slowest speed.
    np.testing.assert_allclose(loss.mean, 16 * np.pi**3 * z / speed**2 * np.exp(-z) * bessels, 1e-9)
    assert not loss.variance.any()


@pytest.mark.parametrize("temperature", [None, 0, 250])
def test_fast_asymptote(temperature):
    system = paper_system(2, temperature)
    assert single_pass(system, 1e6).mean / fast_asymptote(system, 1e6) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("temperature", [0, 5])
def test_slow_asymptote_follows_the_logarithm(temperature):
    system, speed = paper_system(1, temperature, width=1), np.array([0.02, 0.1])
    # The next term is of order v/λ times a small number.
    np.testing.assert_allclose(slow_asymptote(system, speed), single_pass(system, speed).mean, 3e-3)


def test_refined_variance_is_the_papers_for_a_faint_potential():
    system, speed = paper_system(1e-7), [8, 50, 2000]
    refined, paper = single_pass(system, speed, "refined"), single_pass(system, speed)
    np.testing.assert_allclose(refined.variance, paper.variance, 1e-5)


def test_refined_model_on_a_chain_at_rest():
    loss = single_pass(paper_system(1e-7, None), [20, 80], "refined")
    np.testing.assert_allclose(
        loss.mean, single_pass(paper_system(1e-7, None), [20, 80]).mean, 1e-6
    )
    assert not loss.variance.any()


def test_recoil_balances_the_noise_on_a_classical_chain():
    system, energy = paper_system(20, 100), np.array([49.99, 50, 50.01])
    loss = single_pass(system, system.speed(energy), "refined")
    recoil = loss.mean[1] + (loss.variance[2] - loss.variance[0]) / 0.04
    # Quantum corrections are of order ω²/12ω_T², at most 10⁻³.
    assert recoil / (loss.variance[1] / 200) == pytest.approx(1, abs=3e-4)


@pytest.mark.parametrize("amplitude", [20, -20])
def test_refined_moments_are_held_near_capture(amplitude, stretched):
    system = paper_system(amplitude)
    held = hold_speed(system)
    assert system.kinetic_energy(held) == pytest.approx(max(amplitude, 0) + 0.4)
    loss = single_pass(system, [0.1, 0.99 * held, held], "refined")
    assert np.isfinite(loss.mean).all()
    assert np.ptp(loss.mean) == np.ptp(loss.variance) == 0
    assert "held" in stretched[0]


def test_costly_work_is_refused():
    with pytest.raises(ValueError, match="past the limit"):
        single_pass(paper_system(1, 1000, 0.3), 0.001)
    with pytest.raises(ValueError, match="past the limit"):
        single_pass(paper_system(), np.linspace(45, 130, 10**6), "refined")


@pytest.mark.parametrize("temperature", [0, 10])
def test_the_printed_integrals_are_what_the_rearranged_ones_give(temperature):
    system, speed = paper_system(20, temperature), np.array([15.0, 60, 200])
    plain = printed_moments(system.chain, system.potential, speed, 0.005, 900).values
    loss = single_pass(system, speed)
    np.testing.assert_allclose([loss.mean, loss.variance], plain, 1e-9)


@pytest.mark.parametrize("count", [2000, 60_000])
@pytest.mark.parametrize("temperature", [None, 0, 250])
def test_a_long_list_of_speeds_is_as_accurate_as_each_alone(temperature, count):
    system, speed = paper_system(2, temperature), np.geomspace(2, 3000, count)
    many, few = single_pass(system, speed), single_pass(system, speed[:: count // 50])
    for name in "mean", "variance":
        values, errors = (getattr(many, n)[:: count // 50] for n in (name, f"{name}_error"))
        assert np.all(np.abs(values - getattr(few, name)) <= errors + getattr(few, f"{name}_error"))
        assert np.all(errors <= np.maximum(1e-8 * values, 10 * getattr(few, f"{name}_error")))


def test_the_errors_of_a_long_table_hold_in_random_systems():
    """Most of these tables come from the printed sums, and single speeds never do."""
    rng = np.random.default_rng(5)
    for top, temperature, width, slowest, ratio in np.exp(
        rng.uniform(np.log([1, 0.1, 0.3, 1, 1.1]), np.log([100, 1000, 10, 100, 20]), (40, 5))
    ):
        system = paper_system(3, temperature, width, omega_fast=top)
        speed = width * slowest * np.linspace(1, ratio, 400)
        many, few = single_pass(system, speed), single_pass(system, speed[::57])
        for name in "mean", "variance":
            allowed = getattr(many, f"{name}_error")[::57] + getattr(few, f"{name}_error")
            assert np.all(np.abs(getattr(many, name)[::57] - getattr(few, name)) <= allowed)


def _in_extended_precision(system, speed):
    """The printed integrals with eleven more bits, on grids finer than the package's."""
    chain, potential, pi = system.chain, system.potential, 2 * np.arccos(np.longdouble(0))
    step = np.longdouble(0.8 * Resolution(system, 42).step(speed))
    duration = 14 * np.sqrt(potential.width**2 + 2 * chain.displacement_variance) / speed
    modes = band_nodes(chain, duration).size + 50
    # Before NumPy 2, a long scalar does not lengthen an array of ordinary floats.
    theta = (np.arange(modes, dtype=np.longdouble) + 0.5) * pi / (2 * modes)
    omega = np.sqrt(1 + (chain.omega_fast**2 - 1) * np.sin(theta) ** 2)
    time = step * (np.arange(int(duration / step) // 128 + 1)[:, None] * 128 + np.arange(128))
    starts, offsets = (np.exp(2j * pi * np.outer(t, omega)) for t in (time[:, 0], time[0]))
    variance = mode_variance(chain, omega) / modes
    k, c = ((starts * weight @ offsets.T).real for weight in (1 / np.longdouble(modes), variance))
    s, squared = np.longdouble(potential.width) ** 2 + variance.sum() - c, (speed * time) ** 2
    force = (2 * s - squared) * np.exp(-squared / (4 * s)) / s**2.5 * np.where(time, 2, 1) * step
    force *= np.sqrt(pi) * (np.longdouble(potential.amplitude) * potential.width) ** 2 / (4 * speed)
    return 2 * pi**2 * np.sum(force * k), np.sum(force) * speed * speed


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="needs extended precision")
@pytest.mark.parametrize(
    ("top", "temperature", "width", "slowest"),
    [(10, 100, 2.875, 0.5), (10, 0, 4, 1), (1, 100, 1, 1.5), (3, 10, 1, 0.5)],
)
def test_the_errors_cover_the_rounding(top, temperature, width, slowest):
    system, speeds = paper_system(6, temperature, width, omega_fast=top), slowest * np.r_[1, 3, 20]
    loss = single_pass(system, speeds)
    mean, variance = np.transpose([_in_extended_precision(system, speed) for speed in speeds])
    assert np.all(np.abs(loss.mean - mean) <= loss.mean_error)
    assert np.all(np.abs(loss.variance - variance) <= loss.variance_error)
    # A large change of the overlap must not pass through expm1, which would cost three digits.
    assert loss.variance_error[-1] < 1e-11 * loss.variance[-1]


def test_a_general_potential_whose_faster_passes_end_early_in_a_long_grid():
    chain, speeds = Chain(10, 40, 10), np.array([0.25, 0.49])
    general = single_pass(System(chain, FunctionPotential(lambda x: np.exp(-(x**2) / 32))), speeds)
    closed = single_pass(System(chain, Gaussian(1, 4)), speeds)
    assert np.all(np.abs(general.mean - closed.mean) <= general.mean_error)
    assert np.all(general.mean_error < 1e-6 * closed.mean)
