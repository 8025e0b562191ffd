import csv
import re
from pathlib import Path

import numpy as np
import pytest

from chaindrag.analytics import ValidityWarning, single_pass, stopping_power
from chaindrag.analytics.chain.models.registry import MODELS
from chaindrag.analytics.crystal.channel.hops import FreeHops
from chaindrag.analytics.support.warnings import (
    Reason,
    collected_warnings,
    table_warning,
    warned_rows,
)
from chaindrag.random_walk import stopping_range
from chaindrag.verify.checks.published import paper_system

LITHIUM = paper_system(50, 5.17, width=3.09, spacing=24.8, mass=0.217)
SURVEY = Path(__file__).parents[4] / "benchmarks" / "survey"


def test_the_papers_model_points_to_a_better_one():
    with pytest.warns(ValidityWarning) as record:
        single_pass(paper_system(), [50, 120])
    assert re.search(r'energy 31\.6.*needs 60\..* Use model="lattice"', str(record[0].message))
    assert record[0].filename == __file__


@pytest.mark.parametrize("model", ["paper", "refined", "lattice"])
def test_the_papers_own_example_is_silent(model, stretched):
    single_pass(paper_system(), 120, model)
    stopping_range(paper_system(), 120, model)
    assert not stretched


@pytest.mark.parametrize("model", ["paper", "refined", "lattice"])
@pytest.mark.parametrize("function", [single_pass, stopping_range])
def test_an_ion_below_the_barrier_is_told_that_it_cannot_cross(function, model):
    with pytest.warns(
        ValidityWarning,
        match=r"energy 5\.0661 \(speed 20\) the ion cannot cross the barrier of 20\..*diffusion",
    ):
        function(paper_system(), 20, model)


@pytest.mark.parametrize(
    ("function", "system", "speed", "model", "cause"),
    [
        (stopping_power, paper_system(spacing=16), 120, "paper", "overlap"),
        (stopping_power, paper_system(), 3000, "paper", r"about 0\.0[23]\d? times"),
        (stopping_power, LITHIUM, 270, "refined", "independent of the last"),
        (stopping_power, paper_system(), 42, "lattice", "may trap"),
        (stopping_power, paper_system(2, 0), 45, "lattice", "lock"),
        (
            stopping_power,
            paper_system(10, 5.17, 3.09, 24.8, mass=0.217),
            174,
            "lattice",
            "resonance",
        ),
        (stopping_power, paper_system(20, 10, 1, 10), 150, "lattice", "coupling is too strong"),
        (stopping_power, paper_system(2, 50, 1, 10), 300, "lattice", "vibrate"),
        (stopping_range, LITHIUM, 270, "refined", r"about 2\.[2-5] times"),
        (stopping_range, paper_system(), 80, "paper", "near capture"),
        (stopping_range, paper_system(), 80, "lattice", "lock"),
        (
            stopping_range,
            paper_system(49.3, 3.85, 3, 21.4, 5.19, 6.74),
            50.8,
            "lattice",
            "few passes",
        ),
    ],
)
def test_each_cause_is_named(function, system, speed, model, cause, stretched):
    function(system, speed, model)
    assert re.search(cause, " ".join(stretched))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "model"),
    [
        (single_pass, "lattice"),
        (single_pass, "refined"),
        (stopping_range, "lattice"),
        (stopping_range, "paper"),
    ],
)
def test_a_row_is_warned_of_alone_as_among_others(function, model):
    speed = np.array([20, 42, 50, 80, 120, 400.0])

    def warned(speeds):
        with collected_warnings() as messages:
            function(paper_system(), speeds, model)
        return warned_rows(messages, np.atleast_1d(speeds)).tolist()

    assert warned(speed) == [warned(one)[0] for one in speed]
    assert len(set(warned(speed))) == 2


def test_a_long_run_of_rows_is_named_by_its_ends(stretched):
    single_pass(paper_system(), [*range(10, 31), 120])
    assert "(speeds 10 to 30) the ion cannot cross" in stretched[0]


def test_scattered_rows_are_not_passed_off_as_one_run():
    speed = np.arange(1.0, 41)
    text = str(
        table_warning("the model", speed, speed, [Reason(speed % 2 == 0, "it fails", "Do not.")])
    )
    assert "15, 17 and some from 19 to 39) does the model hold" in text


def test_an_ion_that_may_wander_across_the_edge_of_a_resonance_is_warned():
    system = paper_system(-26.6, 4.08, width=4.97, spacing=23.9, omega_fast=8.49, mass=0.768)
    with pytest.warns(ValidityWarning, match="edge of a resonance"):
        single_pass(system, system.speed(186), "lattice")  # the edge is at 178
    assert single_pass(system, system.speed(230), "lattice").mean > 0  # and with no warning


def surveyed(kind, model):
    with (SURVEY / "errors.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["kind"], row["model"]) == (kind, model)]
    names = "number", "error", "noise", "warned", "precise"
    return np.array([[float(row[name]) for name in names] for row in rows]).T


@pytest.mark.parametrize("model", ["paper", "refined", "lattice"])
@pytest.mark.parametrize("kind", ["range", "stopping"])
def test_the_survey_has_no_silent_miss(kind, model):
    """A miss counts if it is beyond 15% by more than the simulation's own standard error."""
    number, error, noise, warned, precise = surveyed(kind, model)
    assert np.unique(number).size >= 60
    assert np.all((np.abs(error) - noise < 0.15) | (warned == 1) | (precise == 0))
    if model == "lattice":
        assert warned[number % 2 == 0].mean() < 1 / 3  # warning about everything would not do


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "model", "stride"),
    [
        ("range", "lattice", 8),
        ("range", "refined", 12),
        ("range", "paper", 8),
        ("stopping", "lattice", 30),
        ("slope", "lattice", 16),
        ("barriers", "lattice", 4),
    ],
)
def test_the_surveys_record_is_current(kind, model, stride, monkeypatch):
    monkeypatch.syspath_prepend(SURVEY.parent)
    from survey_report import compare, rows

    now = np.array([compare(kind, row, model) for row in list(rows(kind))[::stride]], float).T
    np.testing.assert_allclose(now, surveyed(kind, model)[:4, ::stride], atol=2e-3, rtol=2e-3)


def test_the_accuracy_that_results_state_is_the_surveys():
    for kinds, model, stated in (
        (["barriers"], "lattice", MODELS["lattice"].domain.diffusion_accuracy),
        (["reference diffusion", "fresh diffusion"], "channel", FreeHops.diffusion_accuracy),
    ):
        errors = np.concatenate([surveyed(kind, model)[1] for kind in kinds])
        assert np.median(np.abs(errors)) == pytest.approx(stated, abs=0.005)
