"""The plot of a depth profile."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .drawing import labelled
from .style import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ...random_walk import Depths


def plot_depths(
    depths: Depths,
    bins: int = 40,
    *,
    label: str | None = None,
    color: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a depth profile on a logarithmic axis, which shows the tail of channelled ions.

    Parameters
    ----------
    depths : Depths
        The result of a walk or of its simulation, with depths in Å.
    bins : int
        The number of equal bins.
    label : str, optional
        The entry in the legend. By default it gives the model and the mean depth.
    color : color, optional
        By default, the next colour of the axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not hasattr(depths, "mean_depth"):
        raise TypeError(
            f"this plot takes the result of a crystal's walk(), not a {type(depths).__name__}"
        )
    if not depths.depth.size:
        raise ValueError("there is no profile to plot: every ion was reflected")
    ax, (edges, density) = axes_or_new(ax), depths.profile(bins)
    label = label or f"{depths.model} of {depths.particles:,} ions: mean {depths.mean_depth:.4g} Å"
    ax.plot(edges.repeat(2), [0, *density.repeat(2), 0], color=color, label=label)
    ax.set_yscale("log")
    return labelled(ax, "depth [Å]", "share of the ions per Å")
