"""What all warnings and all results have in common."""

import dataclasses
import warnings

import numpy as np
import pytest

import chaindrag
from chaindrag import Beam, ValidityWarning, describe, example_path, load_system
from chaindrag.verify import simulate_trajectories
from chaindrag.verify.checks.published import paper_system

SYSTEM, SOLID = paper_system(), load_system(example_path("lithium.toml"))


@pytest.mark.parametrize(
    "call",
    [
        lambda: chaindrag.truncated_loss(SYSTEM, 30),
        lambda: chaindrag.walk(SYSTEM, 50, 10, rng=0).loss_by_speed(2),
        lambda: chaindrag.drift_velocities(paper_system(2, None), 0.02)[0],
        lambda: simulate_trajectories(SYSTEM, 120, 2, max_passes=2, ring=8, rng=0),
        lambda: SOLID.truncated_loss(SOLID.speed(200)),
        lambda: Beam("D", "W").range(1),
    ],
)
def test_a_result_holds_its_warnings_which_are_all_of_a_subclass(call):
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        result = call()
    assert result.warnings == tuple(dict.fromkeys(str(warning.message) for warning in given))
    assert all(ValidityWarning in warning.category.__mro__[1:] for warning in given)


def test_one_kind_can_be_silenced_alone():
    beam = Beam("D", "W", electrons=chaindrag.LindhardScharff())
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", chaindrag.ApproximationWarning)
        assert len(beam.range([1, 100]).warnings) == 2
    assert [warning.category for warning in given] == [chaindrag.ExtrapolationWarning]


def test_a_copy_of_a_result_is_whole():
    with pytest.warns(ValidityWarning):
        loss = SOLID.single_pass(SOLID.speed(200))
    copy = dataclasses.replace(loss)
    assert (copy.speed, copy.warnings, copy.units) == (loss.speed, loss.warnings, loss.units)
    assert copy.units["mean"] == "meV"


def test_a_result_prints_as_a_short_table_with_units():
    text = str(Beam("As", "Si").walk(5, rng=0))
    assert "mean_depth [Å]" in text
    assert len(text) < 800
    assert str(SOLID.single_pass(np.linspace(6000, 6100, 500), "lattice")).count("\n") < 20


def test_a_laboratory_walks_and_truncates_as_its_system_does():
    speed, reduced = SOLID.speed(1000), SOLID.units.to_reduced(SOLID.speed(1000), "m/s")
    ours = SOLID.walk(speed, 200, bias=1, max_passes=50, rng=1)
    theirs = chaindrag.walk(
        SOLID.system,
        reduced,
        200,
        "lattice",
        bias=SOLID.units.to_reduced(1, "meV"),
        max_passes=50,
        rng=1,
    )
    np.testing.assert_allclose(ours.final_speed, theirs.final_speed * speed / reduced)
    np.testing.assert_allclose(ours.final_position, ours.passes * SOLID.spacing)
    assert ours.loss_by_speed([0.9 * speed, speed]).mean == pytest.approx(
        SOLID.units.from_reduced(theirs.loss_by_speed([0.9 * reduced, reduced]).mean, "meV")
    )
    cut = chaindrag.truncated_loss(SOLID.system, reduced, "lattice")
    assert SOLID.truncated_loss(speed).edge == pytest.approx(
        SOLID.units.from_reduced(cut.edge, "meV")
    )


@pytest.mark.slow
def test_an_object_is_described_as_its_file_is():
    ours, theirs = describe(SOLID), describe(example_path("lithium.toml"))
    assert {row.quantity: row.value or 0 for row in ours.rows} == pytest.approx(
        {row.quantity: row.value or 0 for row in theirs.rows}, 1e-3
    )
    assert "range_by_width" in str(ours)
