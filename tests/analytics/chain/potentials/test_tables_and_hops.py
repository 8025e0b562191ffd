"""Imperfect tables, and the energy along a hop."""

import re

import numpy as np
import pytest
import sympy

from chaindrag.analytics import (
    Chain,
    FunctionPotential,
    Gaussian,
    SymbolicPotential,
    System,
    TabulatedPotential,
    ValidityWarning,
    Yukawa,
    fit_hop,
    single_pass,
)
from chaindrag.random_walk import stopping_range
from chaindrag.verify import simulate_passes

CHAIN, BELL = Chain(10, 150, 10), Gaussian(20, 4)
SHAPES = [
    BELL,
    Yukawa(-20, 4, 4),
    FunctionPotential(lambda x: 20 / np.cosh(x / 4) ** 2),
    FunctionPotential(lambda x: 20 * np.exp(-((x / 6) ** 4))),
    FunctionPotential(lambda x: 20 * (1 - x**2 / 20) * np.exp(-(x**2) / 32)),
    FunctionPotential(lambda x: 20 / (1 + x**2 / 60) ** 3),
]


def three_digits(values):
    return np.array([float(f"{value:.3g}") for value in values])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(90))
def test_the_error_estimate_covers_the_true_error(seed, stretched):
    rng, shape, far = np.random.default_rng(seed), SHAPES[seed % 6], np.linspace(0, 200, 4000)
    end = far[np.abs(shape(far)) > 20 * 10 ** rng.uniform(-6, -1.8)][-1]
    count = max(int(np.exp(rng.uniform(np.log(10), np.log(120)))), int(end / 2.5))
    even = np.linspace(0, 1, count)
    jittered = np.abs(even + rng.uniform(-0.3, 0.3, count) / count)
    x = end * [even, even**1.6, jittered, np.linspace(-1, 1, 2 * count - seed % 2)][rng.integers(4)]
    exact = shape(x)
    noisy = exact + 20 * 10 ** rng.uniform(-4, -2) * rng.normal(size=x.size)
    values = [exact, noisy, three_digits(exact), exact.round(2)][rng.integers(4)] + rng.choice(
        [0, 0, -150]
    )
    fitted, true = (
        single_pass(System(CHAIN, p), [60, 120, 1000])
        for p in (TabulatedPotential(x, values), shape)
    )
    assert np.all(np.abs(fitted.mean - true.mean) <= fitted.mean_error)
    assert np.all(np.abs(fitted.variance - true.variance) <= fitted.variance_error)
    assert fitted.mean_error[1] < true.mean[1]  # an estimate that says nothing would not do


WHOLE = np.arange(21.0)


@pytest.mark.parametrize(
    ("x", "change", "error", "message"),
    [
        (WHOLE[::2], None, 1e-2, None),
        (np.linspace(-20, 20, 15), None, 3e-2, None),
        (np.arange(0, 24.1, 0.4), three_digits, 2e-2, None),
        (np.r_[WHOLE, 60], lambda v: v.round(4), 1e-3, None),
        (np.r_[WHOLE, 100], lambda v: v.round(4), 1e-3, None),
        (WHOLE, lambda v: (v - 150).round(5), 1e-3, "levels off at -150.*subtracted"),
        (WHOLE[:17], None, 1e-2, "cut off at .x. = 16"),
        (np.arange(0, 12.1, 0.5), lambda v: v - v[-1], 0.15, "cut off at .x. = 12"),
        (
            np.arange(-20.0, 21),
            lambda v: v * np.linspace(0.99, 1.01, 41),
            2e-2,
            "two sides.*averaged",
        ),
    ],
)
def test_ordinary_tables_give_the_right_loss_and_say_what_was_done(
    x, change, error, message, stretched
):
    table = TabulatedPotential(x, (change or np.asarray)(BELL(x)))
    assert "fitted" in table.notes[0]
    assert (len(table.notes) > 1) == bool(message)
    assert re.search(message or "scatter", table.notes[-1])
    loss, right = single_pass(System(CHAIN, table), [120, 1000]), np.array([0.614594, 0.00151353])
    assert np.all(np.abs(loss.mean - right) < loss.mean_error)
    assert np.all(loss.mean_error < error * right)


def test_only_a_change_of_meaning_is_a_warning():
    TabulatedPotential(WHOLE, three_digits(BELL(WHOLE)))
    with pytest.warns(ValidityWarning, match="offset was subtracted"):
        assert TabulatedPotential(WHOLE, BELL(WHOLE) + 3).offset == pytest.approx(3, abs=1e-4)
    with pytest.warns(ValidityWarning, match="peak is off centre, at .x. = 12"):
        TabulatedPotential(np.arange(25), Gaussian(6, 2.5)(np.arange(25) - 12))
    with pytest.raises(ValueError, match="x = 0.*placeholder"):
        TabulatedPotential(WHOLE, BELL(WHOLE) * (WHOLE > 0))


def test_a_range_inherits_the_error_of_its_table(stretched):
    x, chain = np.arange(0, 13, 0.5), Chain(10, 14, 5)
    table = TabulatedPotential(
        x, Gaussian(20, 3)(x) + 0.05 * np.random.default_rng(1).normal(size=x.size)
    )
    fitted, true = (
        stopping_range(System(chain, p, 0.3), 160, "lattice") for p in (table, Gaussian(20, 3))
    )
    assert abs(fitted.mean_passes - true.mean_passes) < fitted.mean_error < 0.5 * true.mean_passes


def along_a_hop(potential, spacing, s):
    start = spacing / 2 if potential.amplitude > 0 else 0
    return potential(np.subtract.outer(start + s, spacing * np.arange(-6, 8))).sum(axis=1)


@pytest.mark.parametrize("images", [5, 8, 15])
@pytest.mark.parametrize("potential", [Gaussian(250, 0.5), Gaussian(-250, 0.6), Gaussian(400, 0.8)])
def test_a_hop_gives_back_its_potential(potential, images):
    s = 3 * np.linspace(0, 1, images) ** 1.1
    hop = fit_hop(s[::-1] + 7, along_a_hop(potential, 3, s)[::-1] - 1e5)
    found = hop.potential.amplitude, hop.potential.width, hop.spacing
    assert found == pytest.approx((potential.amplitude, potential.width, 3), rel=1e-5)
    assert hop.residual < 1e-4
    assert hop.energy[0] == pytest.approx(0, abs=1e-3)


def test_profiles_that_do_not_suit_the_model():
    s = np.linspace(0, 3, 9)
    bell, sinusoid = along_a_hop(Gaussian(250, 0.5), 3, s), 250 * np.sin(np.pi * s / 3) ** 2
    with pytest.warns(ValidityWarning, match="lopsided"):
        assert fit_hop(s, bell + 15 * s).residual == pytest.approx(np.std(15 * s), rel=1e-3)
    with pytest.raises(ValueError, match="nearly sinusoidal"):
        fit_hop(s, sinusoid.round(1))
    pinned = fit_hop(s, sinusoid, width=1.1, attractive=True).potential
    assert pinned.amplitude < 0
    assert System(Chain(10, 3, 1), pinned).migration_barrier == pytest.approx(250, rel=1e-3)
    with pytest.raises(ValueError, match="from one site over the barrier"):
        fit_hop(s, -bell)
    with pytest.raises(ValueError, match="at least 5 images"):
        fit_hop(s[::4], bell[::4])


@pytest.mark.parametrize("attractive", [False, True])
def test_a_barrier_in_place_of_the_amplitude(attractive):
    potential = Gaussian.with_barrier(12, width=3, spacing=10, attractive=attractive)
    assert System(Chain(10, 10, 1), potential).migration_barrier == pytest.approx(12)
    assert (potential.amplitude < 0) == attractive
    with pytest.raises(ValueError, match="flat"):
        Gaussian.with_barrier(12, width=30, spacing=10)


def test_a_formula_that_overflows_far_out_is_zero_there():
    x = sympy.Symbol("x")
    potential = SymbolicPotential(20 / (1 + sympy.exp((x**2 - 16) / 8)))
    assert potential.derivative(80) == 0
    assert simulate_passes(System(Chain(10, 100, 10), potential), 120, 4, rng=1).reflected == 0
    assert FunctionPotential(lambda x: np.exp(x**2) / (1 + np.exp(2 * x**2)))(40) == 0
    assert SymbolicPotential(20 * sympy.sech(x / 4) ** 2)(4) == pytest.approx(20 / np.cosh(1) ** 2)
