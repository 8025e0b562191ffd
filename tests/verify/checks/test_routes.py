"""The rows of ``chaindrag verify``, route by route."""

import cases
import numpy as np
import pytest

from chaindrag import Chain, Gaussian, System
from chaindrag.analytics.support.warnings import collected_warnings
from chaindrag.verify import simulate_diffusion
from chaindrag.verify.checks import formula_checks
from chaindrag.verify.checks.suite import routes
from chaindrag.verify.simulation.rare_events import from_the_top

RECORD = {row["quantity"]: row for row in cases.read(cases.SURVEY / "verify.csv")}
# The derivations have tests of their own, which ask more of them.
ROUTES = [route for route in routes(False) if route is not formula_checks.derivations]


def name_of(route):
    function = getattr(route, "func", route)
    return f"{function.__module__.rpartition('.')[2]}.{function.__name__}"


@pytest.mark.slow
@pytest.mark.parametrize("route", ROUTES, ids=name_of)
def test_each_row_passes_or_misses_by_what_the_manual_says(route):
    with collected_warnings():
        checks = list(route())
    assert checks
    for check in checks:
        assert check.verdict != "FAIL", check
        if check.verdict == "miss":  # The one that is sampled has a standard error of 4%.
            spread = 0.16 if check.quantity.startswith("TRIM") else 0.01
            assert check.calculator == pytest.approx(RECORD[check.quantity]["calculator"], spread)


def test_the_full_run_has_the_papers_boltzmann_temperatures():
    heats = [r.args for r in routes(True) if getattr(r, "func", r).__name__ == "thermalisation"]
    assert heats == [(25, True), (100, True), (250, True)]


@pytest.mark.slow
def test_launches_from_the_top_give_the_d_of_a_simulation_in_equilibrium():
    """With a barrier of only 2.5 k_BT, both methods work."""
    system = System(Chain(10, 16, 24, classical=True), Gaussian(60, 2.5), 2)
    halfway, end = from_the_top(system, 1600, 8, rng=1)
    with collected_warnings():
        direct = simulate_diffusion(system, 768, 40, equilibrium=True, rng=1).diffusion_constant()
    assert abs(end.value - direct.value) < 3 * np.hypot(end.error, direct.error) < 0.4 * end.value
    assert abs(end.value - halfway.value) < 3 * end.error
