"""``chaindrag figures``: the paper's fourteen figures, under its own numbers."""

import string
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from ....analytics.support.warnings import collected_warnings
from ...files.output import Row
from ..style import new_figure, save
from . import loss_figures, motion_figures
from .figure_data import Runs
from .schematic import schematic

# Each function draws on a figure and returns a note on its parameters and sample size.
FIGURES: dict[int, Callable[[Any, Runs], str]] = {
    1: schematic,
    2: motion_figures.trajectories,
    3: loss_figures.mean_loss,
    4: loss_figures.loss_distribution,
    5: loss_figures.loss_moments,
    6: loss_figures.trajectory_loss,
    7: motion_figures.drift,
    8: motion_figures.thermalisation,
    9: motion_figures.displacement,
    10: motion_figures.rms_displacement,
    11: motion_figures.flight_lengths,
    12: loss_figures.broadening,
    13: loss_figures.truncation,
    14: loss_figures.random_walk,
}


def draw_figures(
    names: Sequence[str],
    directory: Path,
    form: str,
    full: bool,
    executor: Executor | None,
    announce: Callable[[Path], object],
) -> list[Row]:
    """Draw the figures with these names or numbers, or all. Announce and list each file."""
    numbers = {key: n for n, draw in FIGURES.items() for key in (str(n), draw.__name__)}
    for name in names:
        if name not in numbers:
            known = ", ".join(draw.__name__ for draw in FIGURES.values())
            raise ValueError(f"a figure is a number from 1 to 14 or one of {known}; got {name!r}")
    directory.mkdir(parents=True, exist_ok=True)
    runs = Runs(full, executor)

    def draw(number: int) -> Row:
        figure, name = new_figure(), FIGURES[number].__name__
        with collected_warnings():  # the paper's figures go past its model's limits
            note = FIGURES[number](figure, runs)
        figure.suptitle(f"After Fig. {number} of arXiv:2305.06027\n{note}", fontsize="small")
        path = directory / f"{number:02}_{name}.{form}"
        _letter_panels(figure)
        save(figure, path)
        announce(path)
        return {"figure": number, "name": name, "file": str(path)}

    return [draw(number) for number in dict.fromkeys(numbers[name] for name in names) or FIGURES]


def _letter_panels(figure: Any) -> None:
    panels = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    for letter, ax in zip(string.ascii_lowercase, panels if len(panels) > 1 else [], strict=False):
        ax.set_title(f"({letter})", loc="left", weight="bold", size="medium")
