"""The rows and pictures of sampled ions, whether walked or simulated."""

from typing import Any

import numpy as np

from .... import random_walk
from ....analytics.support import limits
from ....analytics.support.validation import Array, whole
from ....analytics.support.warnings import ConvergenceWarning, warn
from ...files.output import quantile_cell, rows_of
from ...plots.drawing import labelled
from ...plots.loss import plot_binned_loss
from ...plots.ranges import histogram_of_passes, plot_range
from ...plots.style import BLUE
from ..arguments.request import Request
from ..command import Results, symbols

_DIMENSIONS = {
    **dict.fromkeys(["mean_distance", "distance_quantiles"], "length"),
    **dict.fromkeys(["speed", "speed_from", "speed_to"], "speed"),
    **dict.fromkeys(["energy", "mean", "mean_error", "std"], "energy"),
}


def sampled_ranges(
    request: Request, passes: list[Any], running: list[Any], solvable: bool
) -> Results:
    """A summary of sampled ranges at each speed."""
    shares = (0.05, 0.25, 0.5, 0.75, 0.95)
    mean = np.array([n.mean() for n in passes])
    std = np.array([n.std(ddof=1) if n.size > 1 else np.nan for n in passes])
    share = np.array([flags.mean() for flags in running])
    if share.any():
        warn(
            ConvergenceWarning,
            "some ions were still running at --max-passes, so the ranges are lower bounds",
            "Raise --max-passes.",
        )
    cells = [quantile_cell(shares, np.quantile(n, shares, method="inverted_cdf")) for n in passes]
    lengths = [{share: n * request.ion.hop_length for share, n in cell.items()} for cell in cells]
    rows = rows_of(
        speed=request.speed,
        mean_passes=mean,
        mean_passes_error=std / np.sqrt(passes[0].size),
        std_passes=std,
        mean_distance=mean * request.ion.hop_length,
        running_share=share,
        quantiles=cells,
        **request.energy_column,
        **({"distance_quantiles": lengths} if request.units.scales else {}),
    )

    def draw(figure: Any) -> None:
        ax = figure.subplots()
        if solvable:
            speed = request.speed[-1:]
            plot_range(request.ion, speed, request.model, passes=passes[-1], ax=ax)
        else:
            histogram_of_passes(ax, passes[-1], passes[-1].max())
            labelled(ax, "range [passes]", "probability per pass")

    return Results(rows, symbols(request, _DIMENSIONS), draw)


def binned_losses(request: Request, bins: random_walk.BinnedLoss) -> Results:
    """The losses along the way, in bins of speed."""
    rows = rows_of(
        speed_from=bins.edges[:-1],
        speed_to=bins.edges[1:],
        passes=bins.passes,
        speed=bins.speed,
        mean=bins.mean,
        mean_error=bins.mean_error,
        std=bins.std,
    )

    def draw(figure: Any) -> None:
        truncated = not getattr(request.args, "no_exclusion", False)
        plot_binned_loss(figure.subplots(), request.ion, bins, request.model, truncated)

    return Results(rows, symbols(request, _DIMENSIONS), draw)


def speed_histogram(request: Request, speed: Array, default_bins: int, name: str) -> Results:
    """The number of ions in each bin of signed speed."""
    given = request.args.bins
    bins = whole("bins", default_bins if given is None else given, 1, limits.GRID_POINTS)
    counts, edges = np.histogram(speed, bins)

    def draw(figure: Any) -> None:
        ax = figure.subplots()
        ax.stairs(counts, edges, fill=True, color=BLUE)
        labelled(ax, request.units.label(name, "speed"), "ions")

    rows = rows_of(speed_from=edges[:-1], speed_to=edges[1:], particles=counts)
    return Results(rows, symbols(request, _DIMENSIONS), draw)
