"""Plots that take and return Matplotlib axes.

Each takes a `System`, with speeds in reduced units, or a `Laboratory`, with speeds in m/s.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...analytics import System, drift_velocities, exclusion_edge, single_pass, truncated_loss
from ...analytics.checks import Array, real
from ...analytics.models.registry import MODELS
from ...analytics.steady import resonant_loss
from ...random_walk import stopping_range
from ..display import Display
from ..laboratory import Laboratory, reduced_speed, unpack
from .style import BLACK, BLUE, GREEN, ORANGE, PINK, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ...verify import PassSample


def plot_loss(
    system: System | Laboratory,
    speed: ArrayLike,
    model: str = "paper",
    *,
    truncated: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The mean loss per pass with a band of ±σ, the capture speed and the exclusion edge.

    With `truncated`, the moments are those of the ions that go on.
    """
    (system, display), ax = unpack(system), axes_or_new(ax)
    speed = _sorted(display, speed)
    loss = (truncated_loss if truncated else single_pass)(system, speed, model)
    x, energy = speed * display.factor("speed"), display.factor("energy")
    label = f"{model} model{', truncated' if truncated else ''}: mean ± σ"
    band(ax, x, loss.mean * energy, loss.std * energy, BLUE, label)
    if speed[-1] > 30 * speed[0]:
        ax.set_xscale("log")
    _mark_capture(ax, system, display, speed)
    low, high = ax.get_ylim()
    # The edge climbs off the top at once, so it gets its own grid and no say in the limits.
    highest = system.speed(system.capture_energy + 2 * max(high / energy, 0))
    near = np.linspace(min(speed[0], max(system.capture_speed, 1e-3)), max(highest, 1e-3), 200)
    if highest > ax.get_xlim()[0] / display.factor("speed"):
        edge = exclusion_edge(system, near) * energy
        ax.plot(
            near * display.factor("speed"),
            edge,
            "--",
            color=BLACK,
            scalex=False,
            label="exclusion edge",
        )
    ax.set_ylim(low, high)
    return labelled(ax, display.label("speed", "speed"), display.label("loss per pass", "energy"))


def plot_range(
    system: System | Laboratory,
    speed: ArrayLike,
    model: str = "paper",
    *,
    passes: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The distribution of the range from each speed, over a histogram of sampled `passes`."""
    (system, display), ax = unpack(system), axes_or_new(ax)
    speed = _sorted(display, speed)
    result = stopping_range(system, speed, model)
    if not np.isfinite(result.mean_passes).all():
        raise ValueError("there is no distribution of ranges to plot: the ion never stops")
    last = result.quantile(0.998).max() * 1.05 + 2
    n = np.unique(np.r_[np.linspace(0, last, 1500), result.quantile(0.5)].round())
    if passes is not None:
        histogram_of_passes(ax, passes, last)
    colours = shades(speed.size)
    every = -(-speed.size // 8)
    for i, (v, curve) in enumerate(zip(speed, result.probability(n), strict=True)):
        launch = f"{v * display.factor('speed'):.4g} {display.unit('speed')}".strip()
        label = f"{model} model from {launch}: mean {result.mean_passes[i]:.4g}"
        ax.plot(
            n, curve, color=colours[i], drawstyle="steps-mid", label=None if i % every else label
        )
    ax.set_ylim(bottom=0)
    cell = system.chain.spacing * display.factor("length")
    top = ax.secondary_xaxis(
        "top", functions=(lambda n: np.multiply(n, cell), lambda d: np.divide(d, cell))
    )
    top.set_xlabel(display.label("distance", "length"))
    return labelled(ax, "range [passes]", "probability per pass")


def plot_comparison(
    system: System | Laboratory,
    speed: ArrayLike,
    samples: Sequence[PassSample],
    *,
    quantity: str = "mean",
    ax: Axes | None = None,
) -> Axes:
    """The ``"mean"`` or ``"std"`` of both models beside `simulate_passes` at each speed."""
    if quantity not in ("mean", "std"):
        raise ValueError(f"quantity must be 'mean' or 'std'; got {quantity!r}")
    (system, display), ax = unpack(system), axes_or_new(ax)
    speed = np.ravel(reduced_speed(display, speed))
    if speed.size != len(samples) or not speed.size:
        raise ValueError(f"give one sample for each speed; got {len(samples)} for {speed.size}")
    grid = np.geomspace(0.95 * speed.min(), 1.05 * speed.max(), 120)
    x, energy = display.factor("speed"), display.factor("energy")
    for model, colour, line in zip(MODELS, (BLUE, ORANGE), ("--", "-"), strict=True):
        curve = getattr(single_pass(system, grid, model), quantity)
        ax.plot(grid * x, curve * energy, line, color=colour, label=f"{model} model")
    values, errors = np.array(
        [[getattr(s, quantity), getattr(s, f"{quantity}_error")] for s in samples]
    ).T
    ax.errorbar(
        speed * x, values * energy, errors * energy, fmt="o", ms=4, color=BLACK, label="simulation"
    )
    _mark_capture(ax, system, display, grid)
    name = "mean loss per pass" if quantity == "mean" else "standard deviation of the loss"
    return labelled(ax, display.label("speed", "speed"), display.label(name, "energy"))


def plot_drift(system: System | Laboratory, bias: float, *, ax: Axes | None = None) -> Axes:
    """The steady loss against the mean speed, with the bias and the drift velocities."""
    (system, display), ax = unpack(system), axes_or_new(ax)
    x, energy = display.factor("speed"), display.factor("energy")
    bias = real("bias", bias) / energy
    drifts = drift_velocities(system, bias)
    marks = np.array([drift.mean_speed for drift in drifts] or [system.chain.spacing])
    # Crowd the points towards each drift velocity, where the peaks are narrow.
    close = marks[:, None] * (1 + np.outer([-1, 1], np.geomspace(1e-5, 0.03, 40)).ravel())
    speed = np.union1d(np.geomspace(0.6 * marks.min(), 1.6 * marks.max(), 2000), close)
    loss = resonant_loss(system, speed)
    ax.loglog(
        speed * x, np.maximum(loss, 1e-9 * bias) * energy, color=BLUE, lw=1, label="steady loss"
    )
    ax.axhline(bias * energy, color=BLACK, ls="--", lw=1, label="bias")
    for status, marker, colour in (
        ("fixed point", "o", GREEN),
        ("lingers", "s", ORANGE),
        ("passes", "x", PINK),
    ):
        if chosen := [drift.mean_speed * x for drift in drifts if drift.status == status]:
            ax.plot(chosen, [bias * energy] * len(chosen), marker, color=colour, ms=7, label=status)
    ax.set_ylim(bias * energy / 30, max(30 * bias, 10 * np.median(loss)) * energy)
    return labelled(
        ax, display.label("mean speed", "speed"), display.label("loss per pass", "energy")
    )


def band(ax: Axes, x: Array, mean: Array, std: Array, colour: str, label: str) -> None:
    """A mean with a shaded band; a few points get markers and bars, so that they show."""
    if np.size(x) < 4:
        ax.errorbar(x, mean, std, fmt="o", capsize=4, color=colour, label=label)
    else:
        ax.plot(x, mean, color=colour, label=label)
        ax.fill_between(x, mean - std, mean + std, color=colour, alpha=0.2, lw=0)


def histogram_of_passes(ax: Axes, passes: ArrayLike, last: float) -> None:
    """Sampled ranges up to `last`, in bins of whole passes, as a probability per pass."""
    counts = np.ravel(passes)
    width = int(last / min(60, 2 * counts.size**0.5)) + 1
    weights = np.full(counts.size, 1 / (width * counts.size))
    edges: Any = np.arange(0, last + width + 1, width) - 0.5
    ax.hist(
        counts, edges, weights=weights, color=ORANGE, alpha=0.6, label=f"{counts.size:,} sampled"
    )


def shades(count: int) -> list[Any]:
    """Colours for an ordered series, from a map that also orders them by lightness."""
    from matplotlib import colormaps

    return list(colormaps["viridis"](np.linspace(0, 0.9, count))) if count > 1 else [BLUE]


def labelled(ax: Axes, x: str, y: str) -> Axes:
    """Label the axes and add the legend."""
    ax.set(xlabel=x, ylabel=y)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax


def _sorted(display: Display, speed: ArrayLike) -> Array:
    values: Array = np.unique(reduced_speed(display, speed))
    if not values.size:
        raise ValueError("there are no speeds to plot")
    return values


def _mark_capture(ax: Axes, system: System, display: Display, speed: Array) -> None:
    if system.capture_speed > speed[0] / 3:
        position = system.capture_speed * display.factor("speed")
        ax.axvline(position, color=PINK, ls=":", label="capture speed")
