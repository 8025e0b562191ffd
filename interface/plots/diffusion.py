"""Plots of calculated diffusion. Each takes a result, and draws it in that result's units."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.support.units.quantities import in_unit
from ...analytics.support.validation import as_floats
from ...random_walk import Arrhenius, BarrierFit, DiffusionResult
from .drawing import labelled, mark_warned
from .style import BLACK, BLUE, GREEN, ORANGE, PINK, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SLOWEST_SHOWN = 1e-6  # a slower direction would flatten the rest of an Arrhenius plot
_RAREST_FLIGHTS = 1e-6  # the share of flights at which their plot ends


def plot_arrhenius(result: Arrhenius | BarrierFit, *, ax: Axes | None = None) -> Axes:
    """D against the inverse temperature, with its fit and with the single-hop estimate.

    Parameters
    ----------
    result : Arrhenius or BarrierFit
        What `arrhenius` has returned, or `fit_barrier`, whose fit is drawn over its data. The
        picture is in its units.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if isinstance(result, BarrierFit):
        return _plot_fit(axes_or_new(ax), result)
    _require(result, Arrhenius, "arrhenius")
    ax, units, order = axes_or_new(ax), result._units, np.argsort(result.temperature)
    scale = 1000 if units.scales else 1
    temperature = result.temperature[order]
    x = scale / temperature
    ax.semilogy(x, result.constant[order], "o", color=BLUE, label="D, with flights and recrossings")
    energy = result.fit_activation_energy / units.factor("energy")
    line = result.fit_prefactor * np.exp(-energy * units.factor("temperature") / temperature)
    ax.plot(
        x, line, color=BLUE, lw=1, label=f"Arrhenius fit: $E_a$ = {units.quoted(energy, 'energy')}"
    )
    textbook = "single hops at the transition-state rate"
    ax.plot(x, result.single_hop_constant[order], "s--", ms=4, color=ORANGE, label=textbook)
    principal = getattr(result, "principal_values", None)
    for n in () if principal is None else (1, 2):
        along, before = np.asarray(principal)[order][:, [n, n - 1]].T
        if along.min() > _SLOWEST_SHOWN * result.constant.min() and not np.allclose(
            along / before, 1
        ):
            ax.plot(
                x,
                along,
                "^:",
                ms=4,
                color=(GREEN, PINK)[n - 1],
                label=f"along principal axis {n + 1}",
            )
    mark_warned(ax, scale / result.temperature, result.constant, result._warned)
    inverse = "1000/T [1/K]" if units.scales else r"$1/\omega_T$"
    return labelled(ax, inverse, units.label("diffusion coefficient", "diffusivity"))


def _plot_fit(ax: Axes, fit: BarrierFit) -> Axes:
    units, order = fit._units, np.argsort(fit.temperature)
    x = (1000 if units.scales else 1) / fit.temperature[order]
    barrier = f"{fit.migration_barrier:.4g} ± {fit.barrier_error:.2g} {units.unit('energy')}"
    ax.semilogy(x, fit.measured[order], "o", color=ORANGE, label="measured")
    ax.plot(x, fit.constant[order], ".-", color=BLUE, label=f"with a barrier of {barrier}")
    across = "1000/T [1/K]" if units.scales else r"$1/\omega_T$"
    return labelled(ax, across, units.label("diffusion coefficient", "diffusivity"))


def plot_fit_and_residuals(figure: Figure, fit: BarrierFit) -> None:
    """The measured D and the fitted model, above their residuals."""
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    x = _plot_fit(upper, fit).lines[0].get_xdata()
    lower.plot(x, fit.residual[np.argsort(fit.temperature)], "o", color=ORANGE)
    lower.axhline(0, color=BLUE, lw=1)
    labelled(lower, upper.get_xlabel(), "ln of ratio")
    upper.set_xlabel("")


def plot_displacement(
    result: DiffusionResult, time: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """The mean square displacement, by default from within one flight until diffusion sets in.

    Parameters
    ----------
    result : DiffusionResult
        What `diffusion` has returned.
    time : array_like, optional
        The times, in ps or in reduced units, as the result has them.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    _require(result, DiffusionResult, "diffusion")
    ax, units = axes_or_new(ax), result._units
    if time is None:
        time = np.geomspace(*result._future.transient(), 80) * units.factor("time")
    time = np.unique(as_floats("time", in_unit("time", time, units.unit("time"))))
    marker = "o" if time.size < 12 else ""
    ax.loglog(
        time, result.mean_square_displacement(time), marker=marker, color=BLUE, label="calculated"
    )
    reduced = 2 * result.constant / units.factor("diffusivity") * time / units.factor("time")
    ax.plot(time, reduced * units.factor("area"), "--", color=BLACK, lw=1, label="2Dt")
    return labelled(
        ax, units.label("time", "time"), units.label("mean square displacement", "area")
    )


def plot_flights(result: DiffusionResult, *, ax: Axes | None = None) -> Axes:
    """The share of flights that have each length.

    Parameters
    ----------
    result : DiffusionResult
        What `diffusion` has returned. The picture is in its units.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    _require(result, DiffusionResult, "diffusion")
    ax, units = axes_or_new(ax), result._units
    cell = result._future.spacing * units.factor("length")
    length = np.unique(np.geomspace(1, 1000 * result.rms_flight_length / cell, 200).round()) * cell
    share = result.flight_probability(length)
    shown = np.minimum.accumulate(share) > _RAREST_FLIGHTS * share[0]
    ax.loglog(length[shown], share[shown], "o-", ms=3, color=BLUE, label="calculated")
    ax.axvline(result.mean_flight_length, ls=":", color=BLACK, label="mean")
    return labelled(ax, units.label("flight length", "length"), "fraction of the flights")


def _require(result: object, kind: type, maker: str) -> None:
    if not isinstance(result, kind):
        raise TypeError(f"this plot takes the result of {maker}(), not a {type(result).__name__}")
