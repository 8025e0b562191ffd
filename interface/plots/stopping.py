"""The plot of a beam's stopping power."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.support.units.table import size_of
from ..beam import Beam
from .drawing import labelled
from .style import BLACK, BLUE, ORANGE, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_stopping(
    beam: Beam, energy: ArrayLike | None = None, *, unit: str = "eV/Å", ax: Axes | None = None
) -> Axes:
    """Draw the electronic, nuclear and total stopping power, with the band of two errors.

    Parameters
    ----------
    beam : Beam
        The ion and one material.
    energy : array_like, optional
        In the beam's `energy_unit`. By default they run from 100 eV to the end of its table.
    unit : str
        That of the stopping power, as in `Beam.stopping`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(beam, Beam):
        raise TypeError(f"this plot takes a Beam, not a {type(beam).__name__}")
    if energy is None:
        least = size_of("eV") * 100 * beam._units.factor("energy")
        energy = np.geomspace(least, beam.table_energies()[-1], 300)
    columns = beam.stopping(energy, unit).to_dict()
    if not columns["energy"].size:
        raise ValueError("there are no energies to plot")
    order = np.argsort(columns["energy"])
    x, electronic, error, nuclear, total = (
        columns[name][order]
        for name in ("energy", "electronic", "electronic_error", "nuclear", "total")
    )
    ax, marker = axes_or_new(ax), "o" if x.size < 10 else ""
    ax.loglog(x, total, color=BLACK, marker=marker, lw=2.5, label="total")
    if electronic.any():
        ax.loglog(x, electronic, color=BLUE, marker=marker, label="electronic")
    if np.isfinite(error).all() and error.any():
        factor = np.exp(2 * error / electronic)  # the error is that of the logarithm
        band = electronic / factor, electronic * factor
        ax.fill_between(x, *band, color=BLUE, alpha=0.2, lw=0, label="two standard deviations")
    ax.loglog(x, nuclear, color=ORANGE, marker=marker, ls="--", label="nuclear")
    ax.set_ylim(bottom=max(ax.get_ylim()[0], total.min() / 30))
    ax.set_title(str(beam), fontsize="medium")
    return labelled(ax, f"energy [{beam.energy_unit}]", f"stopping power [{unit}]")
