"""Plots of the potential of one mass and of the energy along a hop, over any points behind them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analytics import HopFit, System, TabulatedPotential
from ...analytics.chain.potentials.lattice_sum import summed
from ...analytics.chain.system import fourier_form
from ..solid import Solid, as_solid
from .drawing import labelled
from .style import BLUE, ORANGE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_potential(ax: Axes, subject: System | Solid) -> Axes:
    """Φ(x) of one mass. A table's points are shown too, less any offset that was subtracted."""
    solid = as_solid(subject)
    system, units = solid._system, solid._units
    length, energy, potential = units.factor("length"), units.factor("energy"), system.potential
    x = np.linspace(0, fourier_form(system).extent(0), 4000)
    size = np.abs(potential(x))
    end = 1.3 * x[size >= 1e-3 * size.max()][-1]
    x, label = np.linspace(0, end, 400), None
    if isinstance(potential, TabulatedPotential):
        points = (
            potential.x[potential.x <= end],
            (potential.values - potential.offset)[potential.x <= end],
        )
        ax.plot(points[0] * length, points[1] * energy, "o", ms=4, color=ORANGE, label="table")
        label = "fit"
    ax.plot(x * length, potential(x) * energy, color=BLUE, label=label)
    ax.set_title("one mass", fontsize="medium")
    return labelled(ax, units.label("distance from the mass", "length"), units.label("Φ", "energy"))


def plot_hop(ax: Axes, subject: System | Solid, hop: HopFit | None = None) -> Axes:
    """The energy from one well to the next, over the points of the `hop` that it was fitted to."""
    solid = as_solid(subject)
    system, units = solid._system, solid._units
    spacing, landscape, form = system.chain.spacing, system.landscape, fourier_form(system)
    well = landscape.x[np.argmin(landscape.energy)] if landscape.bottom else spacing / 2
    travelled = np.linspace(0, spacing, 401)
    from_mass = np.abs((well + travelled + spacing / 2) % spacing - spacing / 2)
    if hop:
        ax.plot(hop.distance, hop.energy, "o", color=ORANGE, label="path")
    if hop and hop.relaxed_profile is not None:
        places = np.linspace(0, hop.spacing, hop.relaxed_profile.size)
        ax.plot(places, hop.relaxed_profile, color=ORANGE, label="masses relaxed")
    curves = {
        "masses at rest": (0.0, "-"),
        "thermal average": (system.chain.displacement_variance, ":"),
    }
    for label, (broadening, line) in curves.items():
        rise = summed(form, spacing, from_mass, broadening)[0]
        shown = travelled * units.factor("length"), (rise - rise.min()) * units.factor("energy")
        ax.plot(*shown, line, color=BLUE, label=label)
    ax.set_title("all masses", fontsize="medium")
    return labelled(
        ax, units.label("distance along the hop", "length"), units.label("energy", "energy")
    )
