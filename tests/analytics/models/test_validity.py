from pathlib import Path

import numpy as np
import pytest

from chaindrag.analytics import ValidityWarning, single_pass
from chaindrag.analytics.checks import collected_warnings
from chaindrag.random_walk import stopping_range
from chaindrag.verify.checks.published import paper_system


def test_the_papers_model_points_to_the_refined_one():
    with pytest.warns(ValidityWarning, match=r'is 0\.583, below 2.*model="refined"') as record:
        single_pass(paper_system(), [50, 120])
    assert record[0].filename == __file__


def test_overlap():
    with pytest.warns(ValidityWarning, match="overlap"):
        single_pass(paper_system(spacing=16), 120)


@pytest.mark.parametrize(
    ("system", "speed"), [(paper_system(5, width=1, spacing=10), 60), (paper_system(2, 0), 60)]
)
def test_ranges_that_the_papers_model_misses_are_flagged(system, speed):
    with pytest.warns(ValidityWarning, match="refined"):
        paper = stopping_range(system, speed)
    assert abs(paper.mean_passes / stopping_range(system, speed, "refined").mean_passes - 1) > 0.2


@pytest.mark.parametrize(("model", "allowed", "least"), [("paper", 0.2, 30), ("refined", 0.1, 80)])
def test_every_point_of_the_map_holds_or_is_flagged(model, allowed, least):
    path = Path(__file__).parents[3] / "docs" / "validity_map.csv"
    silent = 0
    for row in np.genfromtxt(path, delimiter=",", names=True):
        system = paper_system(row["amplitude"], row["temperature"], row["width"], spacing=100)
        with collected_warnings() as messages:
            loss = single_pass(system, system.speed(row["energy"] * abs(row["amplitude"])), model)
        if not messages:
            silent += 1
            scale = max(abs(row["mean"]), row["paper_mean"])
            assert abs(loss.mean - row["mean"]) < allowed * scale + 2 * row["mean_error"], row
            assert loss.std == pytest.approx(row["std"], rel=0.1), row
    assert silent >= least  # warning about everything would not do
