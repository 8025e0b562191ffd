"""The plot of the energy spectrum behind a foil."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytics.support.validation import whole
from ...random_walk.amorphous.foil import BehindFoil
from ...random_walk.monte_carlo.depths import Depths
from .drawing import MOST_CURVES, labelled, readable_axis
from .style import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = 0.01, 0.9999  # the quantiles between which a spectrum is drawn


def plot_spectrum(
    ions: BehindFoil | Depths,
    bins: int = 80,
    *,
    gaussian: bool = False,
    label: str | None = None,
    color: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the distribution of the energy behind a foil.

    The data are in the beam's `energy_unit`, and the ticks in a unit that suits them.

    Parameters
    ----------
    ions : BehindFoil or Depths
        The result of `Beam.through`, or of `Beam.walk` through a foil.
    bins : int
        The number of equal bins of a sampled spectrum.
    gaussian : bool
        Whether to add the paper's Gaussian, which has the same mean and standard deviation.
    label : str, optional
        The entry in the legend. By default it gives the FWHM, or the number of ions.
    color : color, optional
        By default, the next colour of the axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(ions, BehindFoil | Depths):
        raise TypeError(
            "this plot takes the result of Beam.through(), or of Beam.walk() through a foil, not a "
            f"{type(ions).__name__}"
        )
    curves = _calculated(ions) if isinstance(ions, BehindFoil) else _sampled(ions, bins)
    if not curves:
        raise ValueError("there is no spectrum to plot, since no ion gets through")
    ax, units = axes_or_new(ax), ions._units
    for x, y, name, mean, std in curves:
        (line,) = ax.plot(x, y, color=color, label=label or name)
        if gaussian:
            x = np.linspace(min(x[0], mean - 3 * std), max(x[-1], mean + 3 * std), 400)
            y = np.exp(-(((x - mean) / std) ** 2) / 2) / (np.sqrt(2 * np.pi) * std)
            ax.plot(x, y, "--", color=line.get_color(), label="Gaussian with the same variance")
    ax.set_ylim(bottom=0, auto=None)
    unit = units.unit("energy")
    energy = readable_axis(ax.xaxis, "exit energy", unit)
    return labelled(ax, energy, f"fraction of the ions per {unit}")


_Curve = tuple[Any, Any, str, float, float]  # x, y, its name, its mean and its standard deviation


def _calculated(ions: BehindFoil) -> list[_Curve]:
    if (count := np.size(ions.energy)) > MOST_CURVES:
        raise ValueError(f"a plot takes the spectra of up to {MOST_CURVES} energies")
    curves = []
    for row in range(count):
        if not (one := ions._at([row])).stopped[0]:
            low, high = np.ravel(one.quantile(_SHOWN))
            x = np.linspace(low, high + one.fwhm[0] / 4, 600)
            energy, fwhm = (
                one._units.quoted(one._in_mev(v)[0], "energy", n)
                for v, n in ((one.energy, 5), (one.fwhm, 3))
            )
            name = f"from {energy}: FWHM {fwhm}"
            curves.append((x, one.pdf(x)[0], name, one.mean_energy[0], one.std_energy[0]))
    return curves


def _sampled(ions: Depths, bins: int) -> list[_Curve]:
    if (energies := ions.exit_energy).size < 2:
        return []
    span = tuple(np.quantile(energies, _SHOWN))
    counts, edges = np.histogram(energies, whole("bins", bins, 1, 1e5), span)
    heights = np.r_[0, (counts / (energies.size * np.diff(edges))).repeat(2), 0]
    name = f"Monte Carlo, {energies.size:,} ions"
    return [(edges.repeat(2), heights, name, ions.mean_exit_energy, ions.std_exit_energy)]
