import numpy as np
import pytest

from chaindrag.analytics import single_pass
from chaindrag.analytics.chain.models.registry import MODELS
from chaindrag.analytics.chain.models.resonances import interference
from chaindrag.analytics.chain.validity.correlation import _rough_interference
from chaindrag.analytics.support.warnings import collected_warnings, warned_rows
from chaindrag.verify.checks.published import paper_system


def test_the_rough_interference_factor_follows_the_exact_one():
    grid = np.meshgrid(np.linspace(-3, 3, 601), np.geomspace(0.01, 2, 200))
    phase, width = (turns.ravel() for turns in grid)
    exact = interference(2 * np.pi * phase, 2 * np.pi * width)
    rough = 1 + _rough_interference(phase.astype("f"), width.astype("f") ** 2)
    # The third Gaussian, which is left out, is at most 0.0032 where the two forms meet.
    np.testing.assert_allclose(rough, exact, rtol=1e-4, atol=0.0035)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["paper", "refined"])
@pytest.mark.parametrize("count", [150, 1500])
def test_a_table_is_silent_only_where_it_agrees_with_the_lattice_model(count, model):
    """The resonances have sharp edges, and the estimate is interpolated in the longer table."""
    system, speed = paper_system(), np.geomspace(60, 700, count)
    with collected_warnings() as messages:
        loss = single_pass(system, speed, model)
    silent = ~warned_rows(messages, speed)
    error = np.abs(loss.mean / MODELS["lattice"].moments(system, speed).mean - 1)
    assert silent.mean() > 0.25
    assert error.max() > 1
    assert error[silent].max() < 0.15  # what a result without a warning promises


def test_the_order_of_the_speeds_does_not_matter():
    speed, texts = np.linspace(10, 300, 700), []
    for given in speed, np.random.default_rng(0).permutation(speed):
        with collected_warnings() as messages:
            single_pass(paper_system(), given)
        texts += messages
    assert len(texts) == 2
    assert texts[0] == texts[1]
