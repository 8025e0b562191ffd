"""Plots of how far ions get."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...analytics import System
from ...random_walk.in_energy.ranges import stopping_range
from ..solid import Solid, as_solid
from .drawing import Abscissa, labelled, mark_warned, sorted_speeds, spread_out, warnings_about
from .style import BLUE, ORANGE, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_range(
    system: System | Solid,
    speed: ArrayLike,
    model: str | None = None,
    *,
    passes: ArrayLike | None = None,
    against: str = "speed",
    ax: Axes | None = None,
) -> Axes:
    """The distribution of the range from one launch speed, or the ranges from several.

    Several are drawn `against` the "speed" or the kinetic "energy", with a band that holds nine
    ions in ten. Given sampled `passes`, the distributions are drawn over their histogram.

    Parameters
    ----------
    system : System, Laboratory or Channel
        What to draw. The picture is in its units.
    speed : array_like
        The speeds, in m/s or in reduced units, as the system has them.
    model : str, optional
        For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
        else "paper". A channel has only one model.
    passes : array_like, optional
        Sampled numbers of passes, as `walk` or `simulate_trajectories` gives them.
    against : {"speed", "energy"}
        The quantity on the horizontal axis.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    solid, ax = as_solid(system), axes_or_new(ax)
    hops, units = solid._hops(model), solid._units
    place, speed = Abscissa(hops, units, against), sorted_speeds(solid, speed)
    with warnings_about(speed, units) as marked:
        result = stopping_range(hops, speed)
    if not np.isfinite(result.mean_passes).all():
        raise ValueError("there is no distribution of ranges to plot: the ion never stops")
    cell, model = hops.length * units.factor("length"), hops.name
    name = "range on the axis" if hops.range_note else "range"

    if speed.size > 1 and passes is None:
        mean = result.mean_distance * units.factor("length")
        low, high = mean + (result.quantile([0.05, 0.95]).T - result.mean_passes) * cell
        ax.plot(place(speed), mean, "o-", ms=4, color=BLUE, label=f"{model} model: mean")
        ax.fill_between(place(speed), low, high, color=BLUE, alpha=0.2, lw=0, label="5% to 95%")
        mark_warned(ax, place(speed), mean, marked)
        spread_out(ax, place(speed), mean)
        return labelled(ax, f"{place.label} at launch", units.label(name, "length"))

    last = result.quantile(0.998).max() * 1.05 + 2
    n = np.unique(np.r_[np.linspace(0, last, 1500), result.quantile(0.5)].round())
    if passes is not None:
        histogram_of_passes(ax, passes, last)
    curves = zip(place(speed), result.mean_passes, result.probability(n), marked, strict=True)
    for x, mean, curve, warned in curves:
        launch = f"{x:.4g} {units.unit(against)}".strip()
        label = f"{model} model from {launch}: mean {mean:.4g} passes"
        label += ", with a warning" if warned else ""
        ax.plot(n, curve, color=BLUE if speed.size == 1 else None, ds="steps-mid", label=label)
    ax.set_ylim(0, 1.15 * ax.get_ylim()[1])  # with room for the legend
    to_distance, to_passes = (
        lambda n: np.add(n, hops.overshoot) * cell,
        lambda distance: np.divide(distance, cell) - hops.overshoot,
    )
    top = ax.secondary_xaxis("top", functions=(to_distance, to_passes))
    top.set_xlabel(units.label("distance", "length"))
    return labelled(ax, f"{name} [passes]", "probability per pass")


def histogram_of_passes(ax: Axes, passes: ArrayLike, last: float) -> None:
    """Sampled ranges up to `last`, in bins of whole passes, as a probability per pass."""
    counts = np.ravel(passes)
    width = int(last / min(60, 2 * counts.size**0.5)) + 1
    weights = np.full(counts.size, 1 / (width * counts.size))
    edges: Any = np.arange(0, last + width + 1, width) - 0.5
    ax.hist(
        counts, edges, weights=weights, color=ORANGE, alpha=0.6, label=f"{counts.size:,} sampled"
    )
