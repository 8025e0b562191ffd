"""Small steps that many plots take: bands, colours, scales and labels."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics.hops import Hops
from ...analytics.support.units.beam_units import readable_unit
from ...analytics.support.units.table import size_of
from ...analytics.support.units.unit_system import UnitSystem
from ...analytics.support.validation import Array, Values
from ...analytics.support.warnings import collected_warnings, warn_all, warned_rows
from ..solid import Solid
from .style import BLUE, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CURVES = 12  #: Of one result, and of the layers that are named.
_WARNED = "with a warning"
_WIDE = 30  # values that span a larger ratio are shown on a logarithmic axis


class Abscissa:
    """An axis that shows the ion's "speed" or its kinetic "energy", in the user's units."""

    def __init__(self, hops: Hops, unit_system: UnitSystem, against: str) -> None:
        if against not in ("speed", "energy"):
            raise ValueError(f"against must be 'speed' or 'energy'; got {against!r}")
        self._hops, self._factor, self.name = hops, unit_system.factor(against), against
        self.label = unit_system.label("speed" if against == "speed" else "kinetic energy", against)

    def __call__(self, speed: ArrayLike) -> Values:
        """Where reduced speeds lie on the axis."""
        values = self._hops.kinetic_energy(speed) if self.name == "energy" else np.asarray(speed)
        return values * self._factor


def sorted_speeds(solid: Solid, speed: ArrayLike) -> Array:
    """The distinct speeds, in reduced units."""
    values: Array = np.unique(solid._speed(speed))
    if not values.size:
        raise ValueError("there are no speeds to plot")
    return values


@contextmanager
def warnings_about(speed: Array, units: UnitSystem) -> Iterator[NDArray[np.bool_]]:
    """A mask, which after the block tells the speeds that the block's warnings were about."""
    marked = np.zeros(speed.shape, bool)
    with units.in_messages(), collected_warnings() as messages:
        yield marked
    marked |= warned_rows(messages, speed * units.factor("speed"))
    warn_all(messages)


def mark_warned(ax: Axes, x: ArrayLike, y: ArrayLike, marked: ArrayLike) -> None:
    """Put a cross on the points that carry a warning."""
    if np.any(where := np.asarray(marked, bool)):
        points = np.asarray(x)[where], np.asarray(y)[where]
        label = None if _WARNED in ax.get_legend_handles_labels()[1] else _WARNED
        ax.plot(*points, "x", ms=9 if where.size < 30 else 5, color=RED, label=label, zorder=3)


def spread_out(ax: Axes, x: ArrayLike, y: ArrayLike, wide: float = _WIDE) -> None:
    """Make an axis logarithmic if its values span a wide range or were given on such a grid."""
    across, up = np.unique(x), np.asarray(y)[np.isfinite(y)]
    geometric = False
    if across.size > 1 and across[0] > 0:
        ratios = across[1:] / across[:-1]
        geometric = across.size > 2 and np.allclose(ratios, ratios[0], rtol=1e-6)
        if geometric or across[-1] > _WIDE * across[0]:
            ax.set_xscale("log")
            plain_ticks(ax.xaxis, across[-1] / across[0])
    if up.size and up.min() > 0 and (geometric or up.max() > wide * up.min()):
        ax.set_yscale("log")
        plain_ticks(ax.yaxis, up.max() / up.min())


def plain_ticks(axis: Any, span: float) -> None:
    """Label a short logarithmic axis at 1, 2 and 5. Matplotlib's own labels collide there."""
    from matplotlib import ticker

    if span < _WIDE**1.5:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span > 5 else range(1, 10)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


def readable_axis(axis: Any, name: str, unit: str) -> str:
    """Show the ticks of a linear axis in a unit that suits its data, and return its label.

    The data keep their `unit`, so that a user can go on drawing in it.
    """
    from matplotlib import ticker

    dimension = "length" if unit == "Å" else "energy"
    # A narrow peak at a high energy needs a smaller unit, or its ticks differ in the last decimal.
    top = min(np.abs(ends := axis.get_data_interval()).max(), 100 * np.ptp(ends)) * size_of(unit)
    keeps = unit.endswith("/u") or not np.isfinite(top) or (unit == "Å" and top < size_of("µm"))
    shown = unit if keeps else readable_unit(top, dimension)
    scale = size_of(unit) / size_of(shown)
    axis.set_major_formatter(
        ticker.FuncFormatter(lambda x, _: f"{x * scale:.9g}".replace("-", "−"))
    )
    axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
    return f"{name} [{shown}]"


def band(ax: Axes, x: Array, mean: Array, std: Array, colour: str, label: str) -> None:
    """A mean with a shaded band of one standard deviation."""
    ax.plot(x, mean, color=colour, label=label)
    ax.fill_between(x, mean - std, mean + std, color=colour, alpha=0.2, lw=0)


def shades(count: int) -> list[Any]:
    """Colours for an ordered series, from a map that also orders them by lightness."""
    from matplotlib import colormaps

    return list(colormaps["viridis"](np.linspace(0, 0.9, count))) if count > 1 else [BLUE]


def labelled(ax: Axes, x: str, y: str, legend_title: str | None = None) -> Axes:
    """Label the axes and add the legend."""
    ax.set(xlabel=x, ylabel=y)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", title=legend_title, title_fontsize="small")
    return ax


def mark_layers(ax: Axes, layers: list[tuple[str, float]], end: float) -> None:
    """Shade and name the layers. Of several stacks on one plot, the last is marked."""
    for mark in [artist for artist in (*ax.patches, *ax.texts) if artist.get_gid() == "layer"]:
        mark.remove()
    bottoms = [top for _, top in layers[1:]] + [end]
    for number, ((name, top), bottom) in enumerate(zip(layers, bottoms, strict=True)):
        if number % 2 == 0 and len(layers) > 1:
            ax.axvspan(top, bottom, color="0.9", zorder=0, gid="layer")
        if len(layers) <= MOST_CURVES:
            place = (top + bottom) / 2, 1.01
            ax.text(
                *place,
                name,
                ha="center",
                size="small",
                gid="layer",
                transform=ax.get_xaxis_transform(),
            )
