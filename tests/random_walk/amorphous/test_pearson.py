"""Pearson's curves against SciPy's distributions, which are some of their types."""

import numpy as np
import pytest
from scipy import stats

from chaindrag.random_walk.amorphous.pearson import PearsonCurve


@pytest.mark.parametrize(
    "known", [stats.norm(), stats.beta(5, 2.5), stats.gamma(9), stats.t(12), stats.invgamma(15)]
)
def test_a_cut_curve_is_that_of_its_distribution(known):
    mean, variance, skewness, excess = known.stats("mvsk")
    std, edge = np.sqrt(variance), -0.8
    curve, cut = PearsonCurve(skewness, excess + 3, np.array(edge)), mean + edge * std
    assert curve.share_below == pytest.approx(known.cdf(cut), 1e-4)
    above = known.expect(lambda x: (x - mean) / std, lb=cut, conditional=True)
    assert curve.moments()[0] == pytest.approx(above, 1e-4)
    assert curve.density(np.array(0.5)) == pytest.approx(
        known.pdf(mean + std / 2) * std / known.sf(cut), 1e-4
    )
    assert mean + std * curve.quantile(np.array(0.99)) == pytest.approx(
        known.isf(0.01 * known.sf(cut)), 1e-4
    )
