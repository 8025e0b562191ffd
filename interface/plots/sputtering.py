"""The plot of the sputtering yield."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.support.limits import SPUTTER_ENERGY
from ...analytics.support.units.table import size_of
from ..beam import Beam
from ..launching import tilts_of
from .drawing import MOST_CURVES, labelled
from .style import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_sputtering(
    beam: Beam,
    energy: ArrayLike | None = None,
    tilt: ArrayLike | None = None,
    *,
    against: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the sputtering yield against the energy or the tilt, with the band of two errors.

    Parameters
    ----------
    beam : Beam
        The ion and a solid.
    energy : array_like, optional
        In the beam's `energy_unit`. By default they run from 10 eV to 100 keV.
    tilt : array_like, optional
        In degrees from the surface's normal. The default is 0, or 0° to 75° for a single energy.
    against : {"energy", "tilt"}, optional
        The abscissa. By default it is the one with more values, and each value of the other gets a
        curve. A single curve of a compound comes with its partial yields.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(beam, Beam):
        raise TypeError(f"this plot takes a Beam, not a {type(beam).__name__}")
    if against not in (None, "energy", "tilt"):
        raise ValueError(f"against must be 'energy' or 'tilt'; got {against!r:.60}")
    if energy is None:
        energy = np.geomspace(10, 1e5, 200) * size_of("eV") * beam._units.factor("energy")
    energies = np.unique(beam._launch(energy, bounds=SPUTTER_ENERGY)[0]) * beam._units.factor(
        "energy"
    )
    if tilt is None:
        tilt = np.linspace(0, 75, 31) if against == "tilt" or energies.size == 1 else 0
    tilts = np.unique(tilts_of(tilt))
    by_tilt = against == "tilt" if against else tilts.size > energies.size
    x, others = (tilts, energies) if by_tilt else (energies, tilts)
    if not (x.size and 0 < others.size <= MOST_CURVES):
        raise ValueError(f"a plot takes from 1 to {MOST_CURVES} curves, and at least one point")
    found = beam.sputtering(others[:, None], x) if by_tilt else beam.sputtering(x, others[:, None])
    totals, errors = np.asarray(found.total_yield), np.asarray(found.yield_error)
    ax, marker = axes_or_new(ax), "o" if x.size < 10 else ""
    for other, total, error in zip(others, totals, errors, strict=True):
        name = f"{other:g} {beam.energy_unit}" if by_tilt else f"{other:g}°"
        (line,) = ax.plot(x, total, marker=marker, label=f"{beam.ion} on {found.target}, {name}")
        factor = np.exp(2 * error / np.maximum(total, 1e-300))  # The error is that of ln Y.
        ax.fill_between(x, total / factor, total * factor, color=line.get_color(), alpha=0.2, lw=0)
    if others.size == 1 and len(found.yields) > 1:
        for symbol, partial in found.yields.items():
            ax.plot(x, np.ravel(partial), "--", label=f"{symbol} alone")
    if by_tilt or not totals.any():
        ax.set_ylim(bottom=0, auto=None)
    else:
        ax.set(xscale="log", yscale="log")
        highest = max(np.max(drawn.get_ydata()) for drawn in ax.lines)
        ax.set_ylim(highest / 5000, 8 * highest)
    abscissa = "tilt from the normal [°]" if by_tilt else f"energy [{beam.energy_unit}]"
    return labelled(ax, abscissa, "sputtering yield [atoms/ion]", "bands: two standard deviations")
