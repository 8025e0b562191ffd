"""Plots of simulated thermal ions, one curve for each run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytics.support.units.table import size_of
from ...analytics.support.units.unit_system import UnitSystem
from .drawing import labelled, shades
from .style import BLACK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ...verify import Diffusion
    from ...verify.simulation.crystal import SimulatedDiffusion

_FEWEST_COUNTS = 20  # in a bin of energies; fewer would be mostly noise
_MARKERS = "osD^v<>"


def _styled(runs: Sequence[Diffusion]) -> list[tuple[Diffusion, Any, str, str]]:
    """Each run with its colour, marker and name."""
    names = [
        "at rest" if r.temperature is None else rf"$\omega_T$ = {r.temperature:.4g}" for r in runs
    ]
    return list(zip(runs, shades(len(runs)), _MARKERS * len(runs), names, strict=False))


def energies(ax: Axes, runs: Sequence[Diffusion]) -> Axes:
    """The distribution of kinetic energies at the midpoints, against Boltzmann's."""
    edges = np.linspace(0, 6, 13)
    for run, colour, marker, name in _styled(runs):
        if not run.temperature:
            raise ValueError("the plot of energies needs a temperature above zero")
        energy = np.concatenate(run.energies) / run.temperature
        counts = np.histogram(energy, edges)[0]
        centres, density = (edges[1:] + edges[:-1]) / 2, counts / (max(energy.size, 1) * edges[1])
        least = min(_FEWEST_COUNTS, max(counts.max(), 1))
        label = "{}: slope {:.2f} ± {:.2f}".format(name, *run.boltzmann_slope())
        ax.plot(
            centres[counts >= least],
            np.log(density[counts >= least]),
            marker,
            ms=4,
            color=colour,
            label=label,
        )
    ax.plot(edges, -edges, color=BLACK, label="slope −1")
    return labelled(ax, r"$E/\omega_T$", r"$\ln P(E/\omega_T)$")


_LEAST_BINS = 4  # A power law needs flights of eight masses or more.


def displacements(ax: Axes, runs: Sequence[Diffusion], unit_system: UnitSystem) -> Axes:
    """Root-mean-square displacement against time, with a band of its standard error."""
    for run, colour, _, name in _styled(runs):
        time = run.time[1:] * unit_system.factor("time")
        rms, error = np.array(run.rms_displacement())[:, 1:] * unit_system.factor("length")
        ax.loglog(time, rms, color=colour, label=name)
        ax.fill_between(time, rms - error, rms + error, color=colour, alpha=0.2, lw=0)
    return labelled(
        ax, unit_system.label("time", "time"), unit_system.label("rms displacement", "length")
    )


def flights(ax: Axes, runs: Sequence[Diffusion], *, fits: bool = True) -> Axes:
    """The distribution of flight lengths, and with `fits` its power law."""
    for run, colour, marker, name in _styled(runs):
        (length, density), (slope, error) = run.flight_distribution(), run.flight_slope()
        has_slope = length.size >= _LEAST_BINS and np.isfinite(error)
        fit = (
            f"slope {slope:.2f} ± {error:.2f}" if has_slope else "too few long flights for a slope"
        )
        ax.plot(length, density, marker, ms=4, color=colour, label=f"{name}: {fit}")
        if fits and has_slope:
            line = length**slope * np.exp(np.mean(np.log(density / length**slope)))
            ax.plot(length, line, "--", lw=1, color=colour)
    if any(flight.size for run in runs for flight in run.flights):
        ax.set(xscale="log", yscale="log")
    return labelled(ax, "flight length ℓ [masses passed]", "P(ℓ)")


def mean_squares(ax: Axes, run: SimulatedDiffusion) -> Axes:
    """A crystal's simulated mean square displacement, with the line of its D."""
    (time, squares), constant = run._mean_squares(), run.constant
    ax.loglog(time, squares, "o", ms=3, label="simulated, along the fastest direction")
    if constant > 0:
        ax.plot(
            time, 2 * constant / size_of("Å²/ps") * time, "--", color="black", lw=1, label="2Dt"
        )
    return labelled(ax, "time [ps]", "mean square displacement [Å²]")
