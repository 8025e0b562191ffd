"""The plot of the energy and the damage against depth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analytics.support.units.beam_units import BeamUnits
from ...analytics.support.validation import Array, whole
from ...random_walk.monte_carlo.depths import Depths
from .drawing import MOST_CURVES, labelled, mark_layers, readable_axis
from .style import BLUE, ORANGE, RED, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVES = {
    "electronic": (BLUE, "electronic loss"),
    "nuclear": (ORANGE, "nuclear loss"),
    "damage": (RED, "damage energy"),
}
_THINNEST = 0.03  # A layer with less of the depth than this is widened.
_LINEAR = 30  # Curves whose peaks differ by more than this factor are drawn on a logarithmic axis.


def plot_deposition(ions: Depths, bins: int = 100, *, ax: Axes | None = None) -> Axes:
    """Draw the electronic loss, the nuclear loss and the damage energy against depth.

    The bands are of two sampling errors. If a layer would be too thin to see, as a chip is behind
    air, every layer gets the same width on the axis. The data are in Å all the same.

    Parameters
    ----------
    ions : Depths
        The result of `Beam.walk`.
    bins : int
        The number of equal bins in each layer.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(ions, Depths):
        raise TypeError(f"this plot takes the result of Beam.walk(), not a {type(ions).__name__}")
    end, bins = ions.deposition(1).edges[-1], whole("bins", bins, 1, 1e4)
    layers = [layer for layer in ions.layers if layer[1] < end]
    faces = np.array([*(top for _, top in layers), end])
    count = max(bins * MOST_CURVES // max(len(layers), MOST_CURVES), 1)
    deposit = ions.deposition(np.unique(np.linspace(faces[:-1], faces[1:], count + 1)))
    ax, x, peaks = axes_or_new(ax), deposit.edges.repeat(2)[1:-1], []
    for name, (colour, label) in _CURVES.items():
        values, error = (getattr(deposit, name + suffix).repeat(2) for suffix in ("", "_error"))
        ax.plot(x, values, color=colour, label=label)
        ax.fill_between(x, values - 2 * error, values + 2 * error, color=colour, alpha=0.25, lw=0)
        peaks.append(values.reshape(len(layers), -1).max(axis=1))
    if (least := np.min(peaks, initial=np.inf, where=np.greater(peaks, 0))) * _LINEAR < np.max(
        peaks
    ):
        ax.set(yscale="log", ylim=(max(least / 20, 1e-9 * np.max(peaks)), 2 * np.max(peaks)))
    else:
        ax.set_ylim(bottom=0)
    ax.set_xlim(0, end)
    label = readable_axis(ax.xaxis, "depth", "Å")
    if len(layers) <= MOST_CURVES and np.diff(faces).min() < _THINNEST * end:
        label = _equal_widths(ax, faces)
    if len(layers) > 1:
        mark_layers(ax, layers, end)
    return labelled(ax, label, "energy for each ion [eV/Å]")


def _equal_widths(ax: Axes, faces: Array) -> str:
    """Give each layer the same width, with ticks of the depth in it, and return the label."""
    places, widths = np.arange(faces.size, dtype=float), np.diff(faces)
    # The scale goes on beyond its ends, since Matplotlib needs it to be invertible there.
    depths = np.r_[-1e3 * widths[0], faces, faces[-1] + 1e3 * widths[-1]]
    places = np.r_[-1e3, places, places[-1] + 1e3]
    ax.set_xscale(
        "function",
        functions=(lambda z: np.interp(z, depths, places), lambda x: np.interp(x, places, depths)),
    )
    ax.set_xlim(0, faces[-1])
    ax.set_xticks(faces, ["0", *(BeamUnits().quoted(width, "length") for width in widths)])
    return "depth in each layer, whose scales differ"
