import math
import pickle

import numpy as np
import pytest
import sympy
from scipy.special import k0

from chaindrag.analytics import (
    Chain,
    FunctionPotential,
    Gaussian,
    SymbolicPotential,
    System,
    TabulatedPotential,
    Yukawa,
    single_pass,
    steady_loss,
)
from chaindrag.analytics.chain.system import fourier_form
from chaindrag.random_walk import stopping_range
from chaindrag.verify import simulate_passes

pytestmark = pytest.mark.usefixtures("stretched")
X = sympy.Symbol("x")
GRID = np.linspace(-36, 36, 289)
ROUTES = {
    "function": lambda a: FunctionPotential(lambda x: a * np.exp(-(x**2) / 32)),
    "scalar function": lambda a: FunctionPotential(lambda x: a * math.exp(-(x**2) / 32)),
    "expression": lambda a: SymbolicPotential(a * sympy.exp(-(X**2) / 32)),
    "table": lambda a: TabulatedPotential(GRID[::-1], Gaussian(a, 4)(GRID)),
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("model", ["paper", "refined"])
@pytest.mark.parametrize(("amplitude", "temperature"), [(2, 0), (-20, 100), (2, None)])
def test_a_gaussian_by_the_general_route(route, model, amplitude, temperature):
    chain, speed = Chain(10, 40, temperature), [15, 50, 400, 1e4]
    general = single_pass(System(chain, ROUTES[route](amplitude)), speed, model)
    closed = single_pass(System(chain, Gaussian(amplitude, 4)), speed, model)
    np.testing.assert_allclose(
        [general.mean, general.variance], [closed.mean, closed.variance], 1e-6
    )
    assert np.all(np.abs(general.mean - closed.mean) <= general.mean_error + closed.mean_error)


@pytest.mark.parametrize("route", ROUTES)
def test_everything_downstream_takes_a_general_potential(route):
    general, closed = (System(Chain(10, 40, 10), p) for p in (ROUTES[route](20), Gaussian(20, 4)))
    for quantity in (
        lambda s: s.capture_speed,
        lambda s: s.broadened_potential(3),
        lambda s: steady_loss(s, 60),
        lambda s: stopping_range(s, 120).mean_passes,
        lambda s: simulate_passes(s, 80, 4, step=0.005, ring=64, rng=1).losses,
    ):
        np.testing.assert_allclose(quantity(general), quantity(closed), 1e-6)


def test_yukawa_transform_is_a_bessel_function():
    q, form = np.linspace(0, 4, 9), fourier_form(System(Chain(10, 40, 0), Yukawa(3, 2, 5)))
    exact = 2 * 3 * 2 * np.exp(2 / 5) * k0(2 * np.hypot(q, 1 / 5))
    np.testing.assert_allclose(form.transform(q), exact, atol=1e-8)


def test_a_well_between_two_humps_against_the_integrator():
    potential = SymbolicPotential(6 * (X**2 / 8 - 1) * sympy.exp(-(X**2) / 32))
    system = System(Chain(10, 70, 2), potential, mass=2)
    assert system.capture_energy == pytest.approx(24 * math.exp(-1.25), rel=1e-9)
    loss, sample = single_pass(system, 50, "refined"), simulate_passes(system, 50, 3000, rng=1)
    # Four standard errors, and the 3% that the model itself is good to at this coupling.
    assert abs(sample.mean - loss.mean) < 4 * sample.mean_error + 0.03 * loss.mean
    assert abs(sample.std - loss.std) < 4 * sample.std_error + 0.03 * loss.std


@pytest.mark.parametrize(
    "potential", [Yukawa(3, 2, 5), ROUTES["expression"](2), ROUTES["table"](2)]
)
def test_derivatives_and_pickling(potential):
    x, copy = np.array([-7.3, -1, 0, 2.1]), pickle.loads(pickle.dumps(potential))
    slope = (potential(x + 1e-5) - potential(x - 1e-5)) / 2e-5
    np.testing.assert_allclose(copy.derivative(x), slope, atol=1e-8)


@pytest.mark.parametrize("model", ["paper", "refined"])
def test_a_rounded_table_reports_its_error(model):
    x, chain = np.linspace(0, 22, 111), Chain(10, 40, 10)
    table = TabulatedPotential(x, Gaussian(20, 4)(x).round(3))
    loss, exact = (single_pass(System(chain, p), 80, model) for p in (table, Gaussian(20, 4)))
    assert abs(loss.mean - exact.mean) < loss.mean_error < 0.01 * exact.mean


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: np.exp(-((x - 0.01) ** 2)), "not even"),
        (lambda x: 1 + np.exp(-(x**2)), "does not decay"),
        (np.cos, "does not decay"),
        (lambda x: 3, "does not decay"),
        (lambda x: 1 / np.hypot(x, 1), "does not decay"),
        (lambda x: 1 / (1 + x**2), "decays too slowly"),
        (lambda x: np.exp(-np.abs(x)), "not smooth"),
        (lambda x: np.exp(-np.abs(x)) / np.abs(x), "not finite"),
        (lambda x: np.exp(-(x**2) + 1j), "real number"),
    ],
)
def test_unusable_functions(function, cause):
    with pytest.raises(ValueError, match=cause):
        FunctionPotential(function)


@pytest.mark.parametrize(
    ("x", "values", "cause"),
    [
        (GRID[::48], Gaussian(2, 4)(GRID[::48]), "coarsely"),
        (np.arange(0, 60, 10), Gaussian(2, 4)(np.arange(0, 60, 10)), "coarsely"),
        (GRID, Gaussian(2, 4)(GRID - 1), "not even"),
        (GRID, Gaussian(2, 20)(GRID), "does not decay"),
        (GRID[170:], Gaussian(2, 4)(GRID[170:]), "start near"),
        ([0, 0, 1], [1, 2, 0], "two different values"),
        ([0, 1], [1], "one length"),
        ([0, 1], [1, np.nan], "finite"),
    ],
)
def test_unusable_tables(x, values, cause):
    with pytest.raises(ValueError, match=cause):
        TabulatedPotential(x, values)


def test_unusable_expressions():
    with pytest.raises(TypeError, match="SymPy expression"):
        SymbolicPotential(np.exp)
    with pytest.raises(ValueError, match="one free symbol"):
        SymbolicPotential(sympy.exp(-(X**2)) * sympy.Symbol("a"))
