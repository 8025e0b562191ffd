"""The shipped tables of the electrons, and the process that fits them."""

from pathlib import Path

import numpy as np
import periodictable
import pytest

from chaindrag.analytics.atoms import fitted
from chaindrag.analytics.atoms.composition import Composition
from chaindrag.analytics.atoms.elements import of_periodic_table
from chaindrag.analytics.atoms.empirical import FittedStopping

ATOMS = [of_periodic_table(periodictable.elements[number]) for number in range(1, 93)]


@pytest.mark.parametrize("step", [13, pytest.param(1, marks=pytest.mark.slow)])
def test_every_pair_is_positive_and_smooth(step):
    """The slope of ln S is ½ for a slow ion and −1 for a fast one, and takes an e-fold to turn."""
    logs, tables = np.arange(np.log(1e3), np.log(1e12), 0.1), fitted.shipped_tables()
    for ion in ATOMS[::step]:
        for atom in ATOMS:
            stopping = FittedStopping(ion, Composition((atom,), (0.05,)), tables)
            slope = np.diff(np.log(stopping(ion.mass * np.exp(logs)))) / 0.1
            assert -1.1 < slope.min() < slope.max() < 1.1
            assert slope[0] == pytest.approx(0.5, abs=0.01)
            assert np.abs(np.diff(slope)).max() / 0.1 < 1.5
            assert (stopping.relative_error(ion.mass * np.exp(logs)) > 0).all()


def test_the_tables_are_small():
    assert fitted.PATH.stat().st_size < 2e6


def test_the_process_finds_a_known_correction_and_ignores_a_wild_series(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "tools")
    import gaussian_process as gp

    rng, materials = np.random.default_rng(0), [Composition((a,), (0.05,)) for a in ATOMS[12:16]]
    series = np.repeat(np.arange(40), 6)
    x, material = rng.uniform(1, 7, series.size), series % 3
    values = 0.1 * np.cos(x / 2) + rng.normal(0, 0.02, 40)[series] + 0.7 * (series == 0)
    points = gp.points_of(np.full(x.size, 2), x, material, materials)
    posterior = gp.Posterior(gp.START, gp.Observations(points, x, values, series))
    at = np.array([2.0, 4, 6])
    seen, unseen = (gp.points_of(np.full(3, 2), at, np.full(3, m), materials) for m in (0, 3))
    np.testing.assert_allclose(posterior.mean(seen), 0.1 * np.cos(at / 2), atol=0.03)
    assert (posterior.error(unseen) > 2 * posterior.error(seen)).all()
