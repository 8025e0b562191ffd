"""The rows of ``chaindrag verify``, route by route."""

import numpy as np
import pytest

from chaindrag import Chain, Gaussian, System
from chaindrag.analytics.support.warnings import collected_warnings
from chaindrag.verify import simulate_diffusion
from chaindrag.verify.checks.suite import routes
from chaindrag.verify.simulation.rare_events import from_the_top

MISSES = {
    "authors, paper mean loss: χ²/point",
    "authors, refined mean loss: χ²/point",
    "simulated diffusion in 14 systems: how many have D 15% off",
    "authors, paper σ from v=20, worst",
    "authors, paper σ at v=15, worst",
    "authors, refined σ at v=15, worst",
    "simulated range, paper, v=120 Φ₀=20",
    "simulated range, paper, v=60 Φ₀=5",
}


@pytest.mark.parametrize("route", routes(False), ids=lambda r: getattr(r, "func", r).__name__)
def test_only_the_known_shortcomings_miss(route):
    with collected_warnings():
        checks = list(route())
    assert checks
    assert [c.verdict for c in checks] == [
        "miss" if c.quantity in MISSES else "pass" for c in checks
    ]


def test_the_full_run_has_the_papers_boltzmann_temperatures():
    heats = [r.args for r in routes(True) if getattr(r, "func", r).__name__ == "thermalisation"]
    assert heats == [(25, True), (100, True), (250, True)]


def test_launches_from_the_top_give_the_d_of_a_simulation_in_equilibrium():
    """With a barrier of only 2.5 k_BT, both methods work."""
    system = System(Chain(10, 16, 24, classical=True), Gaussian(60, 2.5), 2)
    halfway, end = from_the_top(system, 1600, 8, rng=1)
    with collected_warnings():
        direct = simulate_diffusion(system, 768, 40, equilibrium=True, rng=1).diffusion_constant()
    assert abs(end.value - direct.value) < 3 * np.hypot(end.error, direct.error) < 0.4 * end.value
    assert abs(end.value - halfway.value) < 3 * end.error
