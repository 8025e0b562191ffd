"""The plot of the speeds at which a biased ion settles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analytics import System, drift_velocities
from ...analytics.chain.drift import runaway_speed, slowest_mean_speed
from ...analytics.chain.steady import resonant_loss
from ...analytics.support.validation import converted, real
from ..solid import Solid, as_solid
from .drawing import labelled, plain_ticks
from .style import BLACK, BLUE, GREEN, ORANGE, PINK, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES = {"fixed point": ("o", GREEN), "lingers": ("s", ORANGE), "passes": ("x", PINK)}


def plot_drift(system: System | Solid, bias: float, *, ax: Axes | None = None) -> Axes:
    """The steady loss against the mean speed, with the bias and the drift velocities.

    Parameters
    ----------
    system : System or Laboratory
        What to draw. The picture is in its units.
    bias : float
        The energy gained per spacing, in the system's unit of energy.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    solid, ax = as_solid(system), axes_or_new(ax)
    system, units = solid._system, solid._units
    x, energy = units.factor("speed"), units.factor("energy")
    bias = real("bias", converted(units, "bias", bias, "energy", -np.inf))
    with units.in_messages():
        drifts = drift_velocities(system, bias)
    marks = np.array([drift.mean_speed for drift in drifts])
    least, away = slowest_mean_speed(system), runaway_speed(system, bias)
    slowest = 0.7 * min([least or system.chain.spacing, *marks])
    fastest = 1.6 * max([3 * slowest, away, *marks] if drifts or away > least else [6 * slowest])
    # Crowd the points towards each drift velocity, where the peaks are narrow.
    close = marks[:, None] * (1 + np.outer([-1, 1], np.geomspace(1e-5, 0.03, 40)).ravel())
    speed = np.union1d(np.geomspace(slowest, fastest, 2000), close)
    loss = np.maximum(resonant_loss(system, speed), 1e-9 * bias)
    ax.loglog(speed * x, loss * energy, color=BLUE, lw=1, label="steady loss")
    ax.axhline(bias * energy, color=BLACK, ls="--", lw=1, label="bias")
    if least > slowest:
        ax.axvspan(slowest * x, least * x, color=PINK, alpha=0.15, lw=0, label="too near capture")
    ax.axvspan(
        max(away, least, *marks, slowest) * x,
        fastest * x,
        color="0.92",
        lw=0,
        label="ions run away",
    )
    plain_ticks(ax.xaxis, fastest / slowest)
    for status, (marker, colour) in _STYLES.items():
        if chosen := [drift.mean_speed * x for drift in drifts if drift.status == status]:
            ax.plot(chosen, [bias * energy] * len(chosen), marker, color=colour, ms=7, label=status)
    typical = float(np.median(loss))
    ax.set_ylim(min(bias, typical) / 30 * energy, 30 * max(bias, typical) * energy)
    return labelled(ax, units.label("mean speed", "speed"), units.label("loss per pass", "energy"))
