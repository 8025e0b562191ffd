"""Plots of a crystal and of one channel in it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analytics.crystal.channel.column import Line
from ...analytics.crystal.channel.hops import ChannelHops, FreeHops
from ...analytics.crystal.channel.search import OpenChannel
from ...analytics.crystal.structure import Structure
from ...analytics.support.units.table import size_of
from ...analytics.support.units.unit_system import UnitSystem
from ...analytics.support.validation import Array
from .drawing import labelled
from .style import BLACK, BLUE, GREEN, ORANGE, PINK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VIEW = 6.0  # in Å, from the axis to the edge of the picture
_BINS = 60  # of a spectrum


def plot_cross_section(ax: Axes, structure: Structure, channel: OpenChannel) -> Axes:
    """The rows of atoms seen down the axis, with the channel as a circle."""
    from matplotlib.patches import Circle

    line = Line.of(structure, np.array(channel.axis, float), np.array(channel.through))
    view = max(_VIEW, 2 * channel.radius)
    sites, atoms = line.atoms_within(1.5 * view)
    elements, colours = np.array(structure.elements)[atoms], (BLUE, ORANGE, PINK, BLACK)
    for i, symbol in enumerate(dict.fromkeys(structure.elements)):
        x, y, _ = sites[elements == symbol].T
        # The sizes differ, because rows of two elements may lie on top of each other.
        ax.plot(x, y, "o", ms=max(11 - 4 * i, 3), color=colours[i % len(colours)], label=symbol)
    ax.add_patch(Circle((0, 0), channel.radius, color=GREEN, alpha=0.25, lw=0, label="channel"))
    ax.plot(0, 0, "+", color=GREEN)
    ax.set(xlim=(-view, view), ylim=(-view, view), aspect="equal")
    ax.set_title(f"down [{' '.join(map(str, channel.axis))}]", fontsize="medium")
    return labelled(ax, "x [Å]", "y [Å]")


def plot_relaxed_hop(ax: Axes, hops: FreeHops, units: UnitSystem) -> Axes:
    """The energy from one well to the next, with the crystal relaxed about the ion."""
    relaxed, energy = hops.environment.relaxed, units.factor("energy")
    distance = np.linspace(0, relaxed.length, relaxed.energy.size, endpoint=False)
    ax.plot(distance, relaxed.energy * energy, color=BLUE, label="from the pair potential")
    if hops.known_barrier:
        scaled = relaxed.energy * hops.known_barrier * energy / relaxed.barrier
        ax.plot(distance, scaled, "--", color=ORANGE, label="with the known barrier")
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])  # with room for the legend
    ax.set_title("the relaxed hop", fontsize="medium")
    return labelled(ax, "distance along the axis [Å]", units.label("energy", "energy"))


def plot_phonons(ax: Axes, frequencies: Array) -> Array:
    """The spectrum of these angular frequencies in 1/ps. It returns the edges of its bins."""
    quanta = frequencies * size_of("rad/ps")
    edges = np.linspace(0, 1.02 * quanta.max(), _BINS + 1)
    ax.hist(quanta, list(edges), density=True, color="0.8", label="all modes")
    ax.set_title("phonons", fontsize="medium")
    labelled(ax, "phonon energy [meV]", "fraction per meV")
    return edges


def plot_excitations(ax: Axes, hops: ChannelHops, units: UnitSystem, edges: Array) -> None:
    """Add to that spectrum the phonons that take the energy of a fast and of a slow ion."""
    quanta = hops.environment.response.frequencies * size_of("rad/ps")
    for (energy, work), colour in zip(hops.excitations(), (BLUE, ORANGE), strict=True):
        taken = np.interp(edges, quanta, np.cumsum(work) / work.sum())
        label = f"what an ion of {units.quoted(energy, 'energy', 2)} excites"
        ax.stairs(np.diff(taken) / edges[1], edges, color=colour, lw=1.5, label=label)
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])  # with room for the legend
    ax.legend(fontsize="small")
