"""Plots of the loss per pass.

Each takes a `System`, with speeds in reduced units, or a `Laboratory` or a `Channel`, with speeds
in m/s.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...analytics import System
from ...analytics.exclusion import loss_below_edge
from ...analytics.hops import Hops
from ...analytics.loss import pass_loss
from ...analytics.support.validation import Array
from ...analytics.support.warnings import collected_warnings
from ...random_walk import BinnedLoss
from ..solid import Solid, as_solid
from .drawing import (
    Abscissa,
    band,
    labelled,
    mark_warned,
    sorted_speeds,
    spread_out,
    warnings_about,
)
from .style import BLACK, BLUE, GREEN, ORANGE, PINK, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ...verify import PassSample

_MARKED_POINTS = 12  # a curve through fewer points shows them


def plot_loss(
    system: System | Solid,
    speed: ArrayLike,
    model: str | None = None,
    *,
    truncated: bool = False,
    against: str = "speed",
    ax: Axes | None = None,
) -> Axes:
    """The mean loss per pass, `against` the "speed" or the kinetic "energy".

    The standard deviation σ is drawn on the same scale. Nothing is drawn where the ion cannot cross
    the barrier, and a cross marks a point that carries a warning. With `truncated`, the moments are
    those of the ions that go on.

    Parameters
    ----------
    system : System, Laboratory or Channel
        What to draw. The picture is in its units.
    speed : array_like
        The speeds, in m/s or in reduced units, as the system has them.
    model : str, optional
        For a chain, "paper", "refined" or "lattice". The default is the solid's own `model`, or
        else "paper". A channel has only one model.
    truncated : bool
        Whether to apply the exclusion correction.
    against : {"speed", "energy"}
        The quantity on the horizontal axis.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    solid, ax = as_solid(system), axes_or_new(ax)
    hops, units = solid._hops(model), solid._units
    place, energy = Abscissa(hops, units, against), units.factor("energy")
    asked = sorted_speeds(solid, speed)
    speed = asked[asked > hops.speed(max(hops.barrier, hops.hold_energy))]
    with warnings_about(speed, units) as marked:
        loss = (loss_below_edge if truncated else pass_loss)(hops, speed)
    marker = "o" if speed.size < _MARKED_POINTS else ""
    label = f"{hops.name} model{', truncated' if truncated else ''}: mean"
    ax.plot(place(speed), loss.mean * energy, marker=marker, color=BLUE, label=label)
    shown = loss.mean
    if loss.std.any():
        label, shown = "standard deviation σ", np.r_[loss.mean, loss.std]
        ax.plot(place(speed), loss.std * energy, "--", marker=marker, color=ORANGE, label=label)
    mark_warned(ax, place(speed), loss.mean * energy, marked)
    spread_out(ax, place(asked), shown, wide=5)  # σ is often many times the mean
    if ax.get_yscale() == "linear":
        ax.axhline(0, color=BLACK, lw=0.5)
    _mark_capture(ax, hops, place, asked)
    return labelled(ax, place.label, units.label("loss per pass", "energy"))


def plot_binned_loss(
    ax: Axes,
    subject: System | Solid,
    bins: BinnedLoss,
    model: str,
    truncated: bool,
    name: str = "sampled",
) -> Axes:
    """Losses along sampled trajectories as points with bars of ±σ, over the model's band."""
    hops, units = as_solid(subject)._hops(model), as_solid(subject)._units
    x, energy = units.factor("speed"), units.factor("energy")
    edges = bins.edges / x
    slowest = max(edges[0], edges[1] / 2, hops.speed(hops.hold_energy))
    speed = np.linspace(slowest, max(edges[-1], slowest), 150)
    with collected_warnings():  # the curve runs down to capture on purpose
        loss = (loss_below_edge if truncated else pass_loss)(hops, speed)
    label = f"{model} model{', truncated' if truncated else ''}: mean ± σ"
    band(ax, speed * x, loss.mean * energy, loss.std * energy, BLUE, label)
    sampled = bins.speed, bins.mean, bins.std
    ax.errorbar(*sampled, fmt="o", ms=4, capsize=2, color=ORANGE, label=f"{name}: mean ± σ")
    _mark_capture(ax, hops, Abscissa(hops, units, "speed"), speed)
    # The exclusion edge climbs off the top at once, so it has no say in the limits.
    edge = (hops.kinetic_energy(speed) - hops.barrier) * energy
    ax.set_ylim(ax.get_ylim())
    ax.plot(speed * x, edge, "--", color=BLACK, label="exclusion edge")
    return labelled(ax, units.label("speed", "speed"), units.label("loss per pass", "energy"))


def plot_comparison(
    system: System | Solid,
    speed: ArrayLike,
    samples: Sequence[PassSample],
    *,
    quantity: str = "mean",
    models: Sequence[str] = ("paper", "refined"),
    against: str = "speed",
    ax: Axes | None = None,
) -> Axes:
    """The ``"mean"`` or ``"std"`` of the `models` beside `simulate_passes` at each speed.

    Parameters
    ----------
    system : System or Laboratory
        What to draw. The picture is in its units.
    speed : array_like
        The speeds, in m/s or in reduced units, as the system has them.
    samples : sequence of PassSample
        What `simulate_passes` has returned at each speed.
    quantity : {"mean", "std"}
        The moment to draw.
    models : sequence of str
        The models to draw.
    against : {"speed", "energy"}
        The quantity on the horizontal axis.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if quantity not in ("mean", "std"):
        raise ValueError(f"quantity must be 'mean' or 'std'; got {quantity!r}")
    solid, ax = as_solid(system), axes_or_new(ax)
    paper, units = solid._hops("paper"), solid._units
    place, energy = Abscissa(paper, units, against), units.factor("energy")
    speed = np.ravel(solid._speed(speed))
    if speed.size != len(samples) or not speed.size:
        raise ValueError(f"give one sample for each speed; got {len(samples)} for {speed.size}")
    grid = np.geomspace(0.95 * speed.min(), 1.05 * speed.max(), 120)
    styles = [(BLUE, "--"), (ORANGE, "-"), (GREEN, "-.")]
    for model, (colour, line) in zip(dict.fromkeys(models), styles, strict=False):
        hops = solid._hops(model)
        drawn = grid[grid >= hops.speed(hops.hold_energy)]
        with units.in_messages():
            curve = getattr(pass_loss(hops, drawn), quantity)
        ax.plot(place(drawn), curve * energy, line, color=colour, label=f"{model} model")
    values, errors = np.array(
        [[getattr(s, quantity), getattr(s, f"{quantity}_error")] for s in samples]
    ).T
    simulated = place(speed), values * energy, errors * energy
    ax.errorbar(*simulated, fmt="o", ms=4, color=BLACK, label="simulation")
    _mark_capture(ax, paper, place, grid)
    name = "mean loss per pass" if quantity == "mean" else "standard deviation of the loss"
    return labelled(ax, place.label, units.label(name, "energy"))


def _mark_capture(ax: Axes, hops: Hops, place: Abscissa, speed: Array) -> None:
    """Mark the barrier if it is near the speeds, and shade those of them that lie below it."""
    capture = float(hops.speed(hops.barrier))
    if capture > speed[0] / 3:
        ax.axvline(place(capture), color=PINK, ls=":", label=f"capture {place.name}")
    if capture > speed[0]:
        span = place(speed[0]), place(capture)
        ax.axvspan(*span, color=PINK, alpha=0.12, lw=0, label="the ion cannot cross")
