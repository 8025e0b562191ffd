"""The rows of ``chaindrag verify``, route by route."""

import pytest

from chaindrag.analytics.checks import collected_warnings
from chaindrag.verify.checks.suite import routes

MISSES = {
    "authors, paper mean loss: χ²/point",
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
