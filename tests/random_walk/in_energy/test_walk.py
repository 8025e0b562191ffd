import numpy as np
import pytest

from chaindrag.analytics import single_pass, truncated_loss
from chaindrag.analytics.chain.hops import ChainHops
from chaindrag.analytics.chain.models.registry import MODELS
from chaindrag.random_walk import stopping_range, walk
from chaindrag.random_walk.in_energy.solver.tabulate import tabulate
from chaindrag.verify.checks.published import paper_system

pytestmark = pytest.mark.usefixtures("stretched")


@pytest.mark.parametrize(
    ("system", "speed", "model"),
    [
        (paper_system(), 120, "paper"),
        (paper_system(), 40, "refined"),
        (paper_system(-20), 100, "paper"),
        (paper_system(-20, 0, mass=3), 40, "refined"),
        (paper_system(200, 0, mass=10), 200, "paper"),
        (paper_system(20, None), 120, "refined"),
        (paper_system(-200, None), 200, "paper"),
    ],
)
def test_the_walk_agrees_with_the_solved_chain(system, speed, model):
    passes, solved = (
        walk(system, speed, 30_000, model, rng=1).passes,
        stopping_range(system, speed, model),
    )
    assert abs(passes.mean() - solved.mean_passes) <= 4 * solved.std_passes / np.sqrt(passes.size)
    n = np.arange(passes.max() + 2)
    sampled = 1 - np.searchsorted(np.sort(passes), n) / passes.size
    assert np.abs(sampled - solved.survival(n)).max() < 2.2 / np.sqrt(passes.size)  # KS at 10⁻⁴


def test_one_seed_gives_one_result():
    first, again, other = (walk(paper_system(), 60, 100, rng=seed).passes for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert np.array_equal(first, walk(paper_system(), 60, 100, history=True, rng=1).passes)


@pytest.mark.parametrize(("exclusion", "moments"), [(True, truncated_loss), (False, single_pass)])
def test_binned_losses(exclusion, moments):
    result = walk(paper_system(), 70, 30_000, exclusion=exclusion, rng=1)
    bins = result.loss_by_speed(np.arange(40, 70, 0.5))
    expected = moments(paper_system(), bins.speed)
    assert np.abs((bins.mean - expected.mean) / bins.mean_error).max() < 4.5
    assert np.abs((bins.std - expected.std) / bins.mean_error).max() < 4.5
    # Without the exclusion zone the last, fatal loss is counted too.
    assert result.loss_by_speed().passes.sum() == result.passes.sum() + (0 if exclusion else 30_000)
    assert (result.final_speed.min() > paper_system().capture_speed) == exclusion


def test_histories_only_on_request():
    assert walk(paper_system(), 60, 5, rng=1).history is None
    result = walk(paper_system(), [50, 60], 200, history=True, rng=1)
    assert result.history.shape == (2, 200, result.passes.max() + 1)
    assert np.array_equal(np.isfinite(result.history).sum(axis=-1), result.passes + 1)
    last = np.take_along_axis(result.history, result.passes[..., None], -1)[..., 0]
    np.testing.assert_allclose(last, result.final_speed)


def test_a_biased_ion_outruns_its_table_exactly():
    system = paper_system(20, None)
    result = walk(system, 60, 2, bias=30, max_passes=300)
    energy = system.kinetic_energy(60)
    for _ in range(300):
        energy += 30 - single_pass(system, system.speed(energy)).mean
    assert result.running_share == 1
    assert result.passes.tolist() == [300, 300]
    np.testing.assert_allclose(result.final_speed, system.speed(energy), 1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_a_table_never_extrapolates(model):
    table = tabulate(ChainHops(paper_system(), model), 100)
    with pytest.raises(ValueError, match="above the table"):
        table(np.array([2 * table.top]))


def test_trivial_walks():
    assert walk(paper_system(), 30, 3).passes.tolist() == [0, 0, 0]
    assert walk(paper_system(), [], 3).passes.shape == (0, 3)
    assert walk(paper_system(0), 30, 3, max_passes=7).passes.tolist() == [7, 7, 7]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bias": 0.1}, "max_passes"),
        ({"bias": np.nan}, "bias"),
        ({"particles": 0}, "particles"),
        ({"particles": 10**9}, "limit"),
        ({"max_passes": -1}, "max_passes"),
        ({"rng": -1}, "rng"),
        ({"speed": 1000, "particles": 10**6}, "limit"),
        ({"speed": 1000, "particles": 1000, "history": True}, "limit"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ValueError, match=cause):
        walk(paper_system(), **{"speed": 120, **options})
