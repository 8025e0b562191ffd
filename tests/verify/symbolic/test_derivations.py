"""The formulas against the numerics. That each is derived is a row of ``chaindrag verify``."""

from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
import sympy

from chaindrag import Chain, Channel, Crystal, Gaussian, ScreenedCoulomb, System, diffusion
from chaindrag.analytics import fast_asymptote, single_pass, slow_prefactor, steady_loss, truncate
from chaindrag.analytics.chain.models.path import MeanField, Path
from chaindrag.analytics.chain.models.resonances import Resonances
from chaindrag.analytics.chain.modes import mode_variance
from chaindrag.analytics.chain.transition_state import transmission_factor
from chaindrag.analytics.crystal.channel.recoil import two_phonon
from chaindrag.analytics.crystal.channel.relaxed_path import RelaxedPath
from chaindrag.random_walk import walk
from chaindrag.verify import derive, reference_moments, reference_truncated
from chaindrag.verify.checks.published import load, paper_system, system_of
from chaindrag.verify.symbolic.formulas import FORMULAS, amplitude, speed, transform, width

pytestmark = pytest.mark.usefixtures("stretched")
SYSTEM = paper_system(mass=2)
VALUES = {"Phi_0": 20, "lambda": 4, "W": 10, "mu": 2, "v": 50, "C_0": SYSTEM.chain.covariance(0)}


def evaluate(expression, **values):
    expression = FORMULAS[expression] if isinstance(expression, str) else expression
    symbols = list(expression.free_symbols)
    function = sympy.lambdify(symbols, expression, ["scipy", "numpy"])
    return function(*({**VALUES, **values}[symbol.name] for symbol in symbols))


def test_an_altered_exponent_fails():
    altered = FORMULAS["force_correlation"].replace(sympy.exp, lambda e: sympy.exp(e / 2))
    assert not derive("force_correlation", formulas={"force_correlation": altered})[0].holds
    swapped = FORMULAS["fast_asymptote"].subs({width: amplitude * speed})
    assert not derive("fast_asymptote", formulas={"fast_asymptote": swapped})[0].holds


def test_the_closed_forms_are_the_numerics():
    chain, cut = SYSTEM.chain, truncate(1, 9, 2.5)
    for name, values, numeric in [
        ("dispersion", {"theta": 0.4}, chain.dispersion(0.4)),
        ("rest_loss", {}, single_pass(paper_system(20, None), 50).mean),
        ("fast_asymptote", {}, fast_asymptote(SYSTEM, 50)),
        ("slow_prefactor", {"Ctilde": chain.broadening(0.3)}, slow_prefactor(SYSTEM, 0.3)),
        ("truncated_mean", {"m": 1, "sigma": 3, "xi": 0.5}, cut.mean),
        ("truncated_variance", {"sigma": 3, "xi": 0.5}, cut.variance),
        ("mean_potential", {"x": 3}, SYSTEM.broadened_potential(3)),
    ]:
        assert evaluate(name, **values) == pytest.approx(numeric, rel=1e-12), name


def test_the_formulas_of_one_mode_average_to_the_chains_functions():
    chain = SYSTEM.chain
    values = {
        "omega": chain.dispersion((np.arange(200) + 0.5) * np.pi / 400),
        "tau": 0.3,
        "omega_T": 10,
    }
    assert evaluate("response", **values).mean() == pytest.approx(chain.response(0.3))
    assert evaluate("covariance", **values).mean() == pytest.approx(chain.covariance(0.3))


def test_the_lattices_formulas_are_the_numerics():
    rest = paper_system(20, None, omega_fast=1)  # one flat band, and so one resonance
    bell = sympy.Lambda(speed, 80 * sympy.sqrt(2 * sympy.pi) * sympy.exp(-8 * speed**2))
    formula = FORMULAS["steady_loss"].replace(transform, bell)
    assert evaluate(formula, omega=1, omega_x=0, alpha=40) == pytest.approx(steady_loss(rest, 50))

    k, kappa = SYSTEM.landscape.top_curvature, transmission_factor(SYSTEM)
    assert evaluate("grote_hynes", s=kappa * np.sqrt(k / 2)) == pytest.approx(1 / k)

    theta, one = (np.arange(2000) + 0.5) * np.pi / 4000, np.ones(1)
    omega = SYSTEM.chain.dispersion(theta)
    values = {
        "omega": omega,
        "theta": theta,
        "omega_T": 10,
        "P": 1,
        "tau_c": 0.3,
        "l": np.arange(-200, 201)[:, None],
    }
    terms = evaluate(
        "one_phonon_sum", L=evaluate("coherence_length", omega=omega, tau_E=1e-3, sigma=2), **values
    )
    rule = Resonances(SYSTEM.chain, 0.3 * one, one, 99 * one).rule(1e-3 * one, one, 4 * one)
    numeric = rule.weight @ (
        (2 * np.pi * rule.omega) ** 2 * mode_variance(SYSTEM.chain, rule.omega)
    )
    assert terms.sum(axis=0).mean() == pytest.approx(numeric)


def test_the_formulas_of_diffusion_are_the_numerics():
    system = System(Chain(10, 16, 15, classical=True), Gaussian(60, 2.5), 0.25)
    result = diffusion(system)
    stationary, x = result._future.walk, np.arange(0, 16, 0.01)
    energy = sum(system.potential(x - 16 * j) for j in range(-2, 4))
    well = np.exp((energy.max() - energy) / 15).sum() * 0.01
    rate = evaluate("hop_rate", kappa=transmission_factor(system), Theta=15, mu=0.25, Z=well)
    assert rate == pytest.approx(result.hop_rate, 1e-5)
    later = stationary.mean_over_crossings(stationary.later_crossings())
    assert evaluate("diffusion_constant", alpha=16, nu=rate, g=later) == pytest.approx(
        result.constant, 1e-5
    )
    step, before, after = stationary.step, np.array(90.0), np.array(84.0)
    density = evaluate(
        "balanced_step", Delta=6, Theta=15, sigma=step.variance(np.array(87.0)) ** 0.5
    )
    assert density == pytest.approx(step.density(before, after), 1e-5)


def test_the_crystals_formulas_are_the_numerics():
    crystal = Crystal.cubic(spacing=3, mass=33.77, first=520, second=170)
    hops = Channel(
        crystal, ion_mass=7, temperature=300, potential=ScreenedCoulomb(1e4, 0.5)
    )._on_axis
    two_atoms = SimpleNamespace(_unit=np.ones((2, 1)))
    stiffness = RelaxedPath._stiffness(
        two_atoms, np.diag([3, -1]), np.array([[0.4, 0.1], [0.1, 0.2]])
    )
    assert evaluate(
        "relaxed_stiffness", H_1=3, H_2=-1, chi_1=0.4, chi_2=0.2, chi_12=0.1
    ) == pytest.approx(stiffness[0, 0])

    # An atom's cloud is nearly round here, so each entry of its Hessian counts like a single one.
    motion, response = hops.continuation.motions[0], hops.environment.response
    rates = np.gradient(motion.hessian[0], motion.step, axis=0).reshape(-1, 9)
    lags = motion.step * (np.arange(len(rates)) - np.arange(len(rates))[:, None])
    cloud = (
        hops.temperature
        * np.cos(lags[..., None] * response.frequencies)
        @ np.einsum("bii->b", response.own[:, 0])
        / 3
    )
    terms = evaluate(
        "two_phonon_recoil",
        h_1=rates[:, None],
        h_2=rates,
        c=cloud[..., None],
        Theta=hops.temperature,
    )
    # The differences that stand for the rates are good to about 1%.
    assert 4 * terms.sum() * motion.step**2 == pytest.approx(
        two_phonon(hops.continuation.solver, motion), 0.02
    )


def test_the_integrands_sum_to_the_numerics():
    tau, step = np.linspace(-1.5, 1.5, 1001, retstep=True)
    omega = SYSTEM.chain.dispersion((np.arange(200) + 0.5) * np.pi / 400)
    values = {"tau": tau, "Ctilde": SYSTEM.chain.broadening(tau)}
    kernel = np.cos(2 * np.pi * tau[:, None] * omega).mean(axis=1)
    loss = single_pass(SYSTEM, 50)
    assert evaluate("mean_integrand", K=kernel, **values).sum() * step == pytest.approx(loss.mean)
    assert evaluate("variance_integrand", **values).sum() * step == pytest.approx(loss.variance)
    assert evaluate("force_correlation", **values).sum() * step * 2500 == pytest.approx(
        loss.variance
    )


def test_the_walk_takes_the_derived_step():
    system = paper_system(20, None, mass=2)
    after = walk(system, 50, 1, max_passes=1).final_speed[0]
    loss = single_pass(system, 50).mean
    assert evaluate("walk_step", Delta=loss) == pytest.approx(after, rel=1e-5)
    assert evaluate("printed_walk_step", Delta=loss) != pytest.approx(after, rel=0.1)


def test_the_two_time_average_sums_to_the_refined_moments():
    """The double integrals as defined, with no series and no integration by parts."""
    average = FORMULAS["two_time_average"]
    a, b = (next(s for s in average.free_symbols if s.name == name) for name in "ab")
    field, step, n = MeanField(SYSTEM, lattice=False), 0.002, np.arange(-400, 401)
    lags = n[:, None] - n
    c, gamma = (
        f(step * np.arange(801))[np.abs(lags)]
        for f in (SYSTEM.chain.covariance, SYSTEM.chain.response)
    )

    def moments(energy):
        x = np.sign(n) * Path(field, SYSTEM.speed(energy)).position(step * np.abs(n))
        v = SYSTEM.speed(energy - SYSTEM.broadened_potential(x))
        values = {"a": x[:, None], "b": x, "c": c}
        variance = v @ evaluate(average.diff(a, b), **values) @ v
        recoil = -2 * np.pi * v @ (evaluate(average.diff(a, 2, b), **values) * gamma * (lags > 0))
        return np.array([recoil.sum(), variance]) * step**2

    low, (recoil, variance), high = (moments(energy) for energy in (59.99, 60, 60.01))
    loss = single_pass(SYSTEM, SYSTEM.speed(60), "refined")
    assert loss.variance == pytest.approx(variance, rel=1e-8)
    # The corner at τ = τ′ leaves an error of order step² in this sum.
    assert loss.mean == pytest.approx(recoil - (high[1] - low[1]) / 0.04, rel=1e-3)


def test_references_deliver_their_digits():
    before = mpmath.mp.dps
    short, long = (reference_moments(paper_system(), 120, digits) for digits in (30, 42))
    assert all(abs(a - b) < 1e-30 * b for a, b in zip(short, long, strict=True))
    assert mpmath.mp.dps == before
    with mpmath.workdps(60):
        cut = reference_truncated(0, 1, 0, digits=50)
        assert abs(cut.variance - (1 - 2 / mpmath.pi)) < 1e-50


def test_references_against_the_stored_figures():
    table = load("single_pass")
    for row in table[(table.speed >= 1000) & (table.temperature < 100)]:
        exact = reference_moments(system_of(row), row.speed, digits=12)
        np.testing.assert_allclose(np.array(exact, float), [row["mean"], row.variance], 1e-9)
    with pytest.raises(ValueError, match="past the limit"):
        reference_moments(paper_system(), 0.01)
