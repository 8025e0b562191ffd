import numpy as np
import pytest

from chaindrag.analytics import exclusion_edge, single_pass, truncate, truncated_loss
from chaindrag.verify import reference_truncated
from chaindrag.verify.checks.published import paper_system


@pytest.mark.parametrize("xi", [-1e4, -40, -8, -3.001, -2.999, 0, 2, 8, 40, 1e4])
def test_both_tails_against_mpmath(xi):
    cut, exact = truncate(1.5, 4, 1.5 + 2 * xi), reference_truncated(1.5, 4, 1.5 + 2 * xi)
    np.testing.assert_allclose([cut.mean, cut.variance], np.array(exact, float), 1e-12)


def test_capture_probability_keeps_its_digits():
    np.testing.assert_allclose(
        truncate(0, 1, [10, 0, -40]).capture_probability, [7.6198530241605e-24, 0.5, 1], 1e-12
    )


def test_zero_variance():
    cut = truncate(1, 0, [2, 1, 0.5])
    assert cut.capture_probability.tolist() == [0, 1, 1]
    assert cut.mean.tolist() == [1, 1, 0.5]
    assert not cut.variance.any()


def test_negative_variance():
    with pytest.raises(ValueError, match="variance"):
        truncate(0, -1, 0)


def test_an_attracted_ion_can_lose_only_its_kinetic_energy():
    energy = 80**2 / (8 * np.pi**2)
    assert exclusion_edge(paper_system(-20), 80) == pytest.approx(energy)
    assert exclusion_edge(paper_system(20), 80) == pytest.approx(energy - 20)


@pytest.mark.usefixtures("stretched")
@pytest.mark.parametrize("model", ["paper", "refined"])
def test_truncated_loss_against_sampling(model):
    system = paper_system()
    loss, cut = single_pass(system, 43, model), truncated_loss(system, 43, model)
    draws = np.random.default_rng(1).normal(loss.mean, loss.std, 10**6)
    kept = draws[draws < exclusion_edge(system, 43)]
    assert cut.capture_probability == pytest.approx(1 - kept.size / 1e6, abs=2e-3)  # 4σ
    assert (cut.mean, cut.std) == pytest.approx((kept.mean(), kept.std()), abs=0.02)
