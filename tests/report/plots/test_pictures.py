from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from chaindrag.report import load_system, plot_drift, plot_loss, plot_range
from chaindrag.report.plots.paper import motion_figures
from chaindrag.report.plots.paper.figure_data import Runs
from chaindrag.report.plots.paper.figures import FIGURES
from chaindrag.verify import simulate_drift
from chaindrag.verify.checks.published import paper_system

pytestmark = pytest.mark.usefixtures("stretched")
SOLID = load_system(Path(__file__).parents[3] / "examples" / "illustrative.toml")


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def inked(path):
    return (imread(path)[..., :3].min(axis=-1) < 0.9).mean()


def test_the_loss_is_drawn_in_the_systems_units():
    ax, speed = Figure().subplots(), np.linspace(1200, 4000, 20)
    assert plot_loss(SOLID, speed, ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("speed [m/s]", "loss per pass [meV]")
    drawn = lines(ax)
    np.testing.assert_allclose(
        drawn["paper model: mean ± σ"].T, [speed, SOLID.single_pass(speed).mean]
    )
    assert drawn["capture speed"][0, 0] == pytest.approx(SOLID.capture_speed)
    edge_speed, edge = drawn["exclusion edge"][-1]
    assert SOLID.speed(50 + edge) == pytest.approx(edge_speed)


def test_the_range_and_drift_plots_show_their_results():
    ((_, curve),) = lines(plot_range(paper_system(), 120, ax=Figure().subplots())).items()
    assert curve[:, 1].sum() == pytest.approx(1, abs=0.003)
    drawn = lines(plot_drift(paper_system(2), 0.01, ax=Figure().subplots()))
    assert drawn["fixed point"][-2:, 0] == pytest.approx([20, 13.33], abs=0.01)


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


def test_all_thirteen_figures(cli, monkeypatch):
    """With tiny samples and short runs: `chaindrag verify` is what checks the physics."""

    def short_drift(system, speed, bias, **options):
        return simulate_drift(system, speed, bias, 4, **options)

    sizes = {60: 1, 100: 4, 1000: 100, 3000: 4, 30_000: 200}
    monkeypatch.setattr(Runs, "size", lambda self, reduced, paper: sizes[reduced])
    monkeypatch.setattr(motion_figures, "simulate_drift", short_drift)
    monkeypatch.setattr(motion_figures, "_TRACK_DURATION", 5)
    status, out, _ = cli("figures")
    pictures = sorted(Path("figures").iterdir())
    assert status == 0
    assert len(pictures) == len(FIGURES) == len(out.splitlines()) - 1 == 13
    assert all(inked(picture) > 0.01 for picture in pictures)
