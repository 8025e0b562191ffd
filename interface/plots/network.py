"""Plots of the sites and hops of an ion in a crystal."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytics.crystal.landscape.outline import Outline
from ...analytics.support.units.unit_system import UnitSystem
from .drawing import labelled
from .style import BLACK, BLUE, ORANGE, RED

_SHADES = "0.45", "0.75", "tan", "thistle"

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..guest import Guest


def plot_landscape(figure: Any, outline: Outline, units: UnitSystem) -> None:
    """The network in the unit cell, beside the energy along its easiest path."""
    if hasattr(figure, "set_size_inches"):  # a subfigure has the size that it is given
        figure.set_size_inches(11, 4.8)
    _plot_cell(figure.add_subplot(1, 2, 1, projection="3d"), outline, units)
    _plot_path(figure.add_subplot(1, 2, 2), outline, units)


def _plot_cell(ax: Any, outline: Outline, units: UnitSystem) -> None:
    corners = np.array(list(itertools.product((0, 1), repeat=3)))
    for first, second in itertools.combinations(corners, 2):
        if np.abs(first - second).sum() == 1:
            ax.plot(*(np.array([first, second]) @ outline.cell).T, color="0.7", lw=0.6)
    for symbol, shade in zip(dict.fromkeys(outline.elements), itertools.cycle(_SHADES)):
        ax.plot(
            *outline.atoms[np.array(outline.elements) == symbol].T,
            "o",
            ms=8,
            color=shade,
            label=symbol,
        )
    easiest = outline.hop_energies <= outline.path[:, 1].max(initial=0) + 1e-6
    for chosen, colour, width, name in (
        (easiest, BLUE, 2.2, "hops"),
        (~easiest, ORANGE, 0.8, "higher hops"),
    ):
        if chosen.any():
            broken = np.pad(outline.hops[chosen], [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
            highest = units.quoted(outline.hop_energies[chosen].max(), "energy")
            ax.plot(
                *broken.reshape(-1, 3).T, color=colour, lw=width, label=f"{name}, up to {highest}"
            )
    ax.plot(*outline.wells.T, "o", ms=4, color=RED, label="sites")
    ax.set(xlabel="x [Å]", ylabel="y [Å]", zlabel="z [Å]", aspect="equal")
    ax.set_box_aspect(np.ptp(corners @ outline.cell, axis=0), zoom=0.85)  # room for the label of z
    ax.set_title("the network in the unit cell", fontsize="medium")
    ax.legend(fontsize="small", loc="center right", bbox_to_anchor=(0, 0.5))


def _plot_path(ax: Any, outline: Outline, units: UnitSystem) -> None:
    from scipy.interpolate import CubicHermiteSpline

    ax.set_title(
        "the easiest path" if outline.path.size else "no path connects the crystal",
        fontsize="medium",
    )
    if outline.path.size:
        distance, energy = (outline.path * [1, units.factor("energy")]).T
        fine = np.linspace(0, distance[-1], 400)
        ax.plot(
            fine,
            CubicHermiteSpline(distance, energy, 0 * energy)(fine),
            color=BLUE,
            label="a guide to the eye",
        )
        ax.plot(distance[::2], energy[::2], "o", color=RED, label="sites")
        ax.plot(distance[1::2], energy[1::2], "^", color=BLACK, label="saddles")
        ax.set_ylim(top=1.35 * energy.max())  # with room for the legend
    labelled(ax, "distance along the path [Å]", units.label("energy", "energy"))


def plot_network(guest: "Guest", figure: "Figure | None" = None) -> "Figure":
    """Draw an ion's sites and hops in the unit cell, and the energy along its easiest path.

    Parameters
    ----------
    guest : Guest
        The ion in its crystal. The picture is in Å and its `energy_unit`.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on. By default a new one is made.

    Returns
    -------
    matplotlib.figure.Figure
    """
    import matplotlib.pyplot as plt

    if not hasattr(type(guest), "_hopping"):
        raise TypeError(f"plot_network takes a Guest, not a {type(guest).__name__}")
    figure = plt.figure(layout="constrained") if figure is None else figure
    plot_landscape(figure, guest._run(guest._hopping.outline), guest._units)
    return figure
