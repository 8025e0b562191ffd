from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from chaindrag.interface import (
    load_system,
    plot_arrhenius,
    plot_displacement,
    plot_drift,
    plot_flights,
    plot_loss,
    plot_range,
)
from chaindrag.interface.plots.paper import motion_figures
from chaindrag.interface.plots.paper.figure_data import Runs
from chaindrag.interface.plots.paper.figures import FIGURES
from chaindrag.verify.checks.published import paper_system

pytestmark = pytest.mark.usefixtures("stretched")
SOLID = load_system(Path(__file__).parents[3] / "examples" / "illustrative.toml")
LITHIUM = load_system(Path(__file__).parents[3] / "examples" / "lithium.toml")


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def inked(path):
    return (imread(path)[..., :3].min(axis=-1) < 0.9).mean()


def test_the_loss_is_drawn_in_the_systems_units():
    ax, speed = Figure().subplots(), np.linspace(1200, 4000, 20)
    assert plot_loss(SOLID, speed, ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("speed [m/s]", "loss per pass [meV]")
    drawn, loss = lines(ax), SOLID.single_pass(speed)
    np.testing.assert_allclose(drawn["paper model: mean"].T, [speed, loss.mean])
    np.testing.assert_allclose(drawn["standard deviation σ"][:, 1], loss.std)
    assert drawn["capture speed"][0, 0] == pytest.approx(SOLID.capture_speed)
    assert (ax.figure.axes, ax.get_yscale()) == ([ax], "log")  # one scale, which shows both


def test_no_loss_is_drawn_below_capture_and_a_logarithmic_grid_gets_such_axes():
    ax = plot_loss(
        LITHIUM, LITHIUM.speed(np.geomspace(100, 2000, 9)), against="energy", ax=Figure().subplots()
    )
    assert lines(ax)["lattice model: mean"][:, 0].min() > LITHIUM.migration_barrier
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "kinetic energy [meV]")


def test_ranges_from_several_energies_are_drawn_against_the_energy():
    speed = LITHIUM.speed([600, 1000])
    ax = plot_range(LITHIUM, speed, against="energy", ax=Figure().subplots())
    expected = [[600, 1000], LITHIUM.stopping_range(speed).mean_distance]
    np.testing.assert_allclose(lines(ax)["lattice model: mean"].T, expected)


def test_the_drift_plot_of_a_solid_lies_above_capture():
    speed = lines(plot_drift(LITHIUM, 0.001, ax=Figure().subplots()))["steady loss"][:, 0]
    assert speed.max() > 3 * LITHIUM.capture_speed


def test_the_plots_of_diffusion_show_their_results():
    result, series = LITHIUM.diffusion(), LITHIUM.arrhenius([300, 500])
    drawn = lines(plot_displacement(result, ax=Figure().subplots()))
    time, squares = drawn["calculated"][-1]
    # One cm²/s is 10⁴ Å²/ps.
    assert squares == pytest.approx(2 * result.constant * 1e4 * time, rel=0.02)
    assert drawn["2Dt"][-1, 1] == pytest.approx(2 * result.constant * 1e4 * time)
    length, share = lines(plot_flights(result, ax=Figure().subplots()))["calculated"][0]
    assert (length, share) == pytest.approx((3, result.flight_probability(3)))
    drawn = lines(plot_arrhenius(series, ax=Figure().subplots()))
    np.testing.assert_allclose(
        drawn["D, with flights and recrossings"].T, [[1000 / 300, 2], series.constant]
    )
    (fit,) = (points for label, points in drawn.items() if "fit" in label)
    np.testing.assert_allclose(fit[:, 1], series.constant)  # a line through two points


def test_the_range_and_drift_plots_show_their_results():
    ((_, curve),) = lines(plot_range(paper_system(), 120, ax=Figure().subplots())).items()
    assert curve[:, 1].sum() == pytest.approx(1, abs=0.003)
    drawn = lines(plot_drift(paper_system(2), 0.01, ax=Figure().subplots()))
    assert drawn["fixed point"][-2:, 0] == pytest.approx([20, 13.33], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "loss --speed 80",
        "loss --speed 1:1000:30:log --amplitude -2",
        "loss --speed 80 100 --sweep mass 1 2",
        "range --speed 30 80 120",
        "range --speed 120 --temperature none",
        "range --speed 120 --sweep temperature 0 10",
        "walk --speed 120 --particles 500 --seed 1",
        "walk --speed 120 --particles 500 --seed 1 --bias 0.7 --max-passes 300",
        "walk --speed 120 --particles 500 --seed 1 --bins 15 --no-exclusion",
        "drift --amplitude 2 --bias 0.01",
        "loss --speed 10 20 --model lattice",
        "loss --energy 60 200 --sweep spacing 30 40 --model lattice",
        "walk --speed 60 --particles 200 --seed 1 --duration 5 --model lattice",
        "diffusion --spacing 16 --classical",
        "diffusion --spacing 16 --classical --sweep mass 0.2 0.4",
        "simulate --speed 120 --samples 50 --seed 1 --model lattice",
        "simulate --speed 60 120 --samples 50 --seed 1",
        "simulate trajectories --speed 55 --samples 5 --ring 128 --memory 1 --seed 1",
        "simulate drift --speed 15:60:5 --amplitude 2 --bias 0.01 --duration 3 --seed 1",
        *(
            f"simulate {name} --width 1 --spacing 10 --temperature 25 --duration 5 --seed 1"
            for name in ("thermalisation", "diffusion", "flights")
        ),
    ],
)
def test_every_command_can_plot(cli, command):
    status, out, _ = cli(f"{command} --plot picture.png")
    assert status == 0
    assert len(out.splitlines()) > 1
    assert inked("picture.png") > 0.01


@pytest.mark.slow
@pytest.mark.parametrize("number", FIGURES)
def test_each_of_the_papers_figures(number, cli, monkeypatch):
    """With tiny samples and short runs: `chaindrag verify` is what checks the physics."""
    sizes = {60: 2, 100: 2, 500: 20, 3000: 4, 30_000: 200}
    monkeypatch.setattr(Runs, "size", lambda self, reduced, paper: sizes[reduced])
    monkeypatch.setattr(motion_figures, "_DRIFT_DURATION", 2)
    monkeypatch.setattr(motion_figures, "_TRACK_DURATION", 5)
    monkeypatch.setattr(motion_figures, "_TEMPERATURES", (5, 10))
    status, out, err = cli(f"figures {number}")
    (picture,) = Path("figures").iterdir()
    assert status == 0
    assert str(picture) in out
    assert err == f"wrote {picture}\n"
    assert inked(picture) > 0.01
