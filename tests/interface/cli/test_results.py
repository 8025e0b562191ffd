"""What a result says of itself, for the illustrative lithium conductor."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from chaindrag import Gaussian, load_system, plot_arrhenius, plot_loss, plot_range
from chaindrag.interface import plot_drift

EXAMPLES = Path(__file__).parents[3] / "examples"
LITHIUM = load_system(EXAMPLES / "lithium.toml")


@pytest.fixture
def run(cli):
    shutil.copy(EXAMPLES / "lithium.toml", ".")

    def rows_and_warnings(words):
        status, out, err = cli(f"{words} --system lithium.toml --format json")
        assert status == 0, err
        return json.loads(out)["rows"], [line for line in err.splitlines() if line[:4] == "warn"]

    return rows_and_warnings


def test_trapped_ions_end_with_no_direction(run):
    (row,), _ = run("walk --duration 20 --energy 26 --seed 1 --particles 2000")
    assert abs(row["mean_final_speed"]) < 4 * row["std_final_speed"] / np.sqrt(2000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("loss --energy 260 1000 5000", ["no loss is steady. At the energy 5000 meV"]),
        ("range --energy 600 --sweep temperature_K 100 300 1500", ["With temperature_K = 1500:"]),
        (
            "diffusion --framework-mass-u 207 --band-top-meV 8 --barrier-eV 0.06 --temperature-K "
            "1200",
            ["flights are 590 Å"],
        ),
        ("walk --bias 20 --energy 1000 --duration 20 --particles 50 --seed 1", ["ions run away"]),
        (
            "walk --bias 20 --energy 1000 --max-passes 500 --particles 50 --seed 1",
            ["ions run away", "still running"],
        ),
        ("walk --bias 1 --energy 1000 --duration 5 --particles 50 --seed 1", []),
        ("diffusion --temperature-K 1000 --time 0.0005 1", ["up to 0.0005 ps"]),
    ],
)
def test_each_warning_is_given_and_names_its_rows(words, expected, run):
    warnings = run(words)[1]
    assert len(warnings) == len(expected)
    assert all(part in line for part, line in zip(expected, warnings, strict=True))


@pytest.mark.parametrize(
    ("key", "values"),
    [("band_bottom_meV", "4 5"), ("framework_mass_u", "16 32"), ("band_top_THz", "9 12")],
)
def test_a_sweep_is_its_single_runs(key, values, run):
    singles = [
        run(f"diffusion --{key.replace('_', '-')} {value}")[0][0] for value in values.split()
    ]
    swept = run(f"diffusion --sweep {key} {values} --plot a.png")[0]
    assert [{name: row[name] for name in singles[0]} for row in swept] == singles


@pytest.mark.parametrize(
    ("words", "model"),
    [
        ("range --speed 120 --model refined", "refined"),
        ("diffusion --classical", "lattice"),
        ("walk --speed 120 --particles 9", "paper"),
        ("simulate --speed 120 --samples 4", "simulation"),
        ("drift --bias 0.5", "steady"),
    ],
)
def test_a_table_ends_with_its_model(words, model, cli):
    heads, row, *_ = csv.reader(cli(f"{words} --format csv")[1].splitlines())
    assert (heads[-1], row[-1]) == ("model", model)


def test_the_error_of_d_is_said_to_be_numerical_beside_the_models_own(cli):
    words = "diffusion", "--system", EXAMPLES / "lithium.toml"
    document = json.loads(cli(*words, "--format=json")[1])
    (row,), (note,) = document["rows"], document["notes"]
    assert "only numerical" in note
    assert f"{row['model_error'] / row['diffusion_constant']:.0%} in the median" in note
    assert cli(*words)[2] == f"note: {note}\n"


def test_plots_mark_the_points_that_warn(stretched):
    def marked(ax):
        (line,) = (line for line in ax.lines if line.get_label() == "with a warning")
        return line.get_xdata()

    def axes():
        return Figure().subplots()

    speed = LITHIUM.speed([260, 1000, 5000])
    assert marked(plot_loss(LITHIUM, speed, against="energy", ax=axes())) == pytest.approx(
        [260, 5000]
    )
    assert marked(plot_range(LITHIUM, speed[:2], against="energy", ax=axes())) == pytest.approx(
        [260]
    )
    assert marked(plot_arrhenius(LITHIUM.arrhenius([300, 8000]), ax=axes())) == pytest.approx(
        [1 / 8]
    )
    assert any(message.startswith("At the temperature 8000 K:") for message in stretched)


@pytest.mark.parametrize(
    ("bias", "fate"), [(1, "are slowed, and faster ones run away"), (300, "every ion")]
)
def test_the_drift_plot_shows_what_its_message_says(bias, fate, stretched):
    ax = plot_drift(LITHIUM, bias, ax=Figure().subplots())
    assert fate in stretched[-1]
    speed, loss = ax.lines[0].get_data()
    away = ax.patches[-1].get_extents().transformed(ax.transData.inverted()).x0
    assert np.mean(loss[speed > away] < bias) > 0.99
    if bias == 1:
        assert f"{float(f'{away:.3g}'):g} m/s" in stretched[-1]
        assert np.all(loss[(speed < away) & (speed > away / 2)] > bias)


@pytest.mark.slow
def test_describe_shows_what_the_guesses_do(run):
    rows = {row["quantity"]: row for row in run("describe")[0]}
    light, heavy = (replace(LITHIUM, framework_mass=mass) for mass in (16, 64))
    ratio = (
        heavy.stopping_range(heavy.speed(1000)).mean_distance
        / light.stopping_range(light.speed(1000)).mean_distance
    )
    assert rows["range_by_framework_mass"]["value"] == pytest.approx(ratio)
    assert rows["diffusion_by_width"]["value"] > 1
    assert "--crystal" in rows["largest_sensitivity"]["note"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lithium", "gan"])
def test_the_barrier_is_fitted_to_measurements(name, cli):
    solid, heat = load_system(EXAMPLES / f"{name}.toml"), np.array([350, 450, 600])
    if name == "gan":
        true = solid.replace(migration_barrier=400)
    else:
        true = replace(solid, potential=Gaussian.with_barrier(400, 0.5, 3))
    # In ln D this scatter is at right angles to 1/T, so it leaves the best barrier where it is.
    scatter = 1e-4 * heat * [1, -2, 1]
    measured = true.arrhenius(heat).constant * np.exp(scatter)
    rows = (f"{t - 273.15},{d * 1e-4},{d * 1e-5}\n" for t, d in zip(heat, measured, strict=True))
    Path("d.csv").write_text("T (°C),D (m²/s),error\n" + "".join(rows), "utf-8")
    out = cli(
        "diffusion",
        "--system",
        EXAMPLES / f"{name}.toml",
        "--fit=d.csv",
        "--format=json",
        "--plot=a.png",
    )[1]
    rows = json.loads(out)["rows"]
    assert rows[0]["migration_barrier"] == pytest.approx(400, abs=0.2)
    assert [row["residual"] for row in rows] == pytest.approx(scatter, abs=0.005)
    # Arrhenius's slope gives this error. The prefactor's own change with the barrier is the rest.
    assert rows[0]["barrier_error"] == pytest.approx(
        0.1 / np.linalg.norm(1 / (0.08617 * heat)), 0.15
    )


def test_data_that_no_barrier_explains(stretched, cli):
    fit = LITHIUM.fit_barrier([300, 600], [1e-7, 2e-7])
    assert fit.barrier_error > 20
    assert "No barrier alone explains" in " ".join(stretched)
    with pytest.raises(ValueError, match="higher than any barrier"):
        LITHIUM.fit_barrier(300, 1e4)
    with pytest.raises(ValueError, match="for each temperature"):
        LITHIUM.fit_barrier([300, 400], [1e-7])
    Path("d.csv").write_text("3.3,1e-7\n2.5,1e-6\n")
    assert (
        "looks like 1000/T"
        in cli("diffusion", "--system", EXAMPLES / "lithium.toml", "--fit=d.csv")[2]
    )
