"""A drawing of the model."""

from typing import Any

import numpy as np

from ..style import BLACK, BLUE, ORANGE
from .figure_data import Runs

_GREY = "0.45"
_DISPLACEMENTS = [0.04, -0.07, 0.17, 0.03, -0.05]  # of the masses, in spacings
_WIDTH, _ION, _AXIS = 0.16, 1.55, 0.55  # of the potential; the ion's place; the height of its path


def schematic(figure: Any, runs: Runs | None = None) -> str:
    """The ion, the masses with their springs, and the potential between them."""
    figure.set_size_inches(8, 3.4)
    ax = figure.subplots()
    ax.set(xlim=(-0.5, 4.5), ylim=(-0.85, 1.3), aspect="equal")
    ax.axis("off")
    masses = np.arange(5) + np.array(_DISPLACEMENTS)
    ax.plot([-0.4, 4.4], [-0.5, -0.5], color=_GREY, lw=2)
    for left, right in zip([-0.4, *masses], [*masses, 4.4], strict=True):
        _spring(ax, left, right + 0j)
    for site, mass in enumerate(masses):
        _spring(ax, site - 0.5j, mass + 0j)
    ax.plot(masses, 0 * masses, "o", ms=22, color=BLUE)

    x = np.linspace(-0.4, 4.4, 500)
    energy = _AXIS + 0.45 * np.exp(-((x[:, None] - masses) ** 2) / (2 * _WIDTH**2)).sum(axis=1)
    ax.fill_between(x, _AXIS, energy, color=BLUE, alpha=0.15, lw=0)
    ax.plot(x, energy, color=BLUE, lw=1)
    ax.plot(_ION, _AXIS + 0.1, "o", ms=14, color=ORANGE)

    _arrow(ax, (_ION + 0.1, 0.72), (_ION + 0.38, 0.72), "->")
    _arrow(ax, (0, -0.62), (1, -0.62), "<->")
    _arrow(ax, (2, 0.22), (masses[2], 0.22), "->")
    _arrow(ax, (masses[3], _AXIS), (masses[3], _AXIS + 0.45), "<->")
    ax.plot([2, 2], [-0.5, 0.3], ":", color=BLACK, lw=0.8)
    for place, text in {
        (_ION, 0.92): "ion at x,\nspeed v",
        (0.5, -0.75): "spacing α",
        (2.2, 0.37): r"displacement $\rho_g$",
        (masses[3], 1.12): "potential: height Φ₀, width λ",
        (3, -0.68): "each mass is pinned to its site",
        (0.5, 0.2): "spring",
    }.items():
        ax.text(*place, text, ha="center", va="center", size="small")
    return "an ion moves along a chain of vibrating masses"


def _spring(ax: Any, start: complex, end: complex) -> None:
    """A zigzag between two points of the complex plane."""
    along = np.linspace(0, 1, 25)
    across = np.where((along > 0.15) & (along < 0.85), 0.04 * (-1.0) ** np.arange(along.size), 0)
    points = start + (end - start) * (along + 1j * across / abs(end - start))
    ax.plot(points.real, points.imag, color=_GREY, lw=0.8)


def _arrow(ax: Any, start: tuple[float, float], end: tuple[float, float], style: str) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": style, "shrinkA": 0, "shrinkB": 0})
