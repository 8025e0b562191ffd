"""The plot of a depth profile."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytics.amorphous.layer import ANGSTROMS_PER_CM
from ...analytics.support.units.beam_units import BeamUnits
from ...analytics.support.warnings import collected_warnings
from ...random_walk.amorphous.solved_depths import SolvedDepths
from ...random_walk.monte_carlo.deposition import Profile
from ...random_walk.monte_carlo.depths import Depths
from .drawing import MOST_CURVES, labelled, mark_layers, readable_axis
from .style import RED, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = {"walk": "Monte Carlo", "simulation": "simulation"}


def plot_depths(
    depths: Depths | SolvedDepths,
    bins: int = 40,
    *,
    dose: float | None = None,
    label: str | None = None,
    color: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a depth profile on a logarithmic axis, which shows the tail of channelled ions.

    Parameters
    ----------
    depths : Depths or SolvedDepths
        The result of a walk, of its simulation or of `Beam.range`. Layers are marked.
    bins : int
        The number of equal bins of a sampled profile.
    dose : float, optional
        The ions on each cm². It makes the profile a concentration, and adds a walk's dpa.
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
    if not isinstance(depths, Depths | SolvedDepths):
        raise TypeError(
            "this plot takes the result of Beam.range(), or of a walk() in a material, not a "
            f"{type(depths).__name__}"
        )
    if isinstance(depths, SolvedDepths):
        ax = _solved(depths, dose, label, color, ax)
    else:
        ax = _sampled(depths, bins, dose, label, color, ax)
    ax.set_yscale("log")
    quantity = "fraction of the ions per Å" if dose is None else "concentration [cm⁻³]"
    return labelled(ax, readable_axis(ax.xaxis, "depth", "Å"), quantity)


def _length(angstroms: float) -> str:
    return f"{angstroms:.4g} Å" if angstroms < 9999 else BeamUnits().quoted(angstroms, "length", 4)


def _solved(
    depths: SolvedDepths, dose: float | None, label: str | None, color: Any, ax: Axes | None
) -> Axes:
    if not 0 < (means := np.ravel(depths.mean_depth)).size <= MOST_CURVES:
        raise ValueError(f"a plot takes the profiles of 1 to {MOST_CURVES} energies")
    with collected_warnings():  # These quantiles only say where the curves need their points.
        ends = depths.quantile(1 - 1e-5)
    depth = np.unique(np.linspace(0, ends, 2000))
    curves = depths.concentration(depth, 1 / ANGSTROMS_PER_CM if dose is None else dose)
    ax, unit = axes_or_new(ax), depths.units["energy"]
    for curve, energy, mean in zip(
        curves.reshape(means.size, -1), np.ravel(depths.energy), means, strict=True
    ):
        name = label or f"{energy:g} {unit}, transport equation: mean {_length(mean)}"
        ax.plot(depth, np.where(curve > 1e-4 * curve.max(), curve, np.nan), color=color, label=name)
    return ax


def _sampled(
    depths: Depths, bins: int, dose: float | None, label: str | None, color: Any, ax: Axes | None
) -> Axes:
    if not depths.depth.size and (dose is None or not depths.vacancies):
        gone = "has left the target" if depths.transmitted_share else "was reflected"
        raise ValueError(f"there is no profile to plot: every ion {gone}")
    profile = None if dose is None else depths.profile(bins, dose=dose)
    edges, heights = (profile.edges, profile.concentration) if profile else depths.profile(bins)
    ax = axes_or_new(ax)
    label = label or (
        f"{_METHODS[depths.model]} of {depths.particles:,} ions: mean {_length(depths.mean_depth)}"
    )
    if depths.depth.size:
        ax.plot(edges.repeat(2), [0, *heights.repeat(2), 0], color=color, label=label)
    if profile and profile.dpa.any():
        _damage(ax, profile, color)
    if len(depths.layers) > 1:
        mark_layers(ax, [layer for layer in depths.layers if layer[1] < edges[-1]], edges[-1])
    return ax


def _damage(ax: Axes, profile: Profile, color: Any) -> None:
    """The dpa is drawn against a second axis, which several profiles share."""
    twins = [
        other for other in ax.get_shared_x_axes().get_siblings(ax) if other.get_label() == "dpa"
    ]
    right: Any = next((t for t in twins if t.bbox.bounds == ax.bbox.bounds), None) or ax.twinx()
    right.set_label("dpa")
    right.plot(profile.depth, profile.dpa, "--", color=color or RED)
    right.set_ylim(0, max(right.get_ylim()[1], 1.05 * profile.dpa.max()))
    right.set_ylabel("displacements per atom (dashed)")
