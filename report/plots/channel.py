"""Plots of a crystal and of one channel in it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analytics import Crystal
from ...analytics.crystal.column import Line
from ...analytics.crystal.search import OpenChannel
from ...analytics.units.table import size_of
from ..channel import Channel
from .drawing import labelled
from .style import BLACK, BLUE, GREEN, ORANGE, PINK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VIEW = 6.0  # in Å, from the axis to the edge of the picture
_BINS = 60  # of a spectrum


def plot_cross_section(ax: Axes, crystal: Crystal, channel: OpenChannel) -> Axes:
    """The rows of atoms seen down the axis, with the channel as a circle."""
    from matplotlib.patches import Circle

    line = Line.of(crystal._structure, np.array(channel.axis, float), np.array(channel.through))
    view = max(_VIEW, 2 * channel.radius)
    sites, atoms = line.atoms_within(1.5 * view)
    elements, colours = np.array(crystal.elements)[atoms], (BLUE, ORANGE, PINK, BLACK)
    for i, symbol in enumerate(dict.fromkeys(crystal.elements)):
        x, y, _ = sites[elements == symbol].T
        # The sizes differ, because rows of two elements may lie on top of each other.
        ax.plot(x, y, "o", ms=max(11 - 4 * i, 3), color=colours[i % len(colours)], label=symbol)
    ax.add_patch(Circle((0, 0), channel.radius, color=GREEN, alpha=0.25, lw=0, label="channel"))
    ax.plot(0, 0, "+", color=GREEN)
    ax.set(xlim=(-view, view), ylim=(-view, view), aspect="equal")
    ax.set_title(f"down [{' '.join(map(str, channel.axis))}]", fontsize="medium")
    return labelled(ax, "x [Å]", "y [Å]")


def plot_relaxed_hop(ax: Axes, channel: Channel) -> Axes:
    """The energy from one well to the next, with the crystal relaxed about the ion."""
    hops, units = channel._on_axis, channel._units
    relaxed, energy = hops.walls.relaxed, units.factor("energy")
    distance = np.linspace(0, relaxed.length, relaxed.energy.size, endpoint=False)
    ax.plot(distance, relaxed.energy * energy, color=BLUE, label="from the pair potential")
    if hops.known_barrier:
        scaled = relaxed.energy * channel.migration_barrier / relaxed.barrier
        ax.plot(distance, scaled, "--", color=ORANGE, label="with the known barrier")
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])  # with room for the legend
    ax.set_title("the relaxed hop", fontsize="medium")
    return labelled(ax, "distance along the axis [Å]", units.label("energy", "energy"))


def plot_phonons(ax: Axes, crystal: Crystal, channel: Channel | None = None) -> Axes:
    """The spectrum of the crystal and, for a slow and a fast ion, where its energy goes."""
    quanta = crystal._frequencies * size_of("rad/ps")
    edges = np.linspace(0, 1.02 * quanta.max(), _BINS + 1)
    ax.hist(quanta, list(edges), density=True, color="0.8", label="all modes")
    if channel:
        hops, units = channel._on_axis, channel._units
        response, rungs = hops.walls.response, hops.ladder.down_to(hops._is_last)
        for passage, colour in (
            (rungs[0], BLUE),
            (rungs[len(rungs) // 2], ORANGE),
        ):
            work = response.work(passage.force, passage.step, passage.period_time)
            taken = np.interp(
                edges, response.frequencies * size_of("rad/ps"), np.cumsum(work) / work.sum()
            )
            label = f"what an ion of {units.quoted(passage.well_energy, 'energy', 2)} excites"
            ax.stairs(np.diff(taken) / edges[1], edges, color=colour, lw=1.5, label=label)
        ax.set_ylim(0, 1.3 * ax.get_ylim()[1])  # with room for the legend
    ax.set_title("phonons", fontsize="medium")
    return labelled(ax, "phonon energy [meV]", "share per meV")
