"""The released name of `chaindrag.interface`, with the names that it had then."""

from ..interface import (
    Channel,
    Laboratory,
    load_system,
    plot_arrhenius,
    plot_comparison,
    plot_displacement,
    plot_drift,
    plot_flights,
    plot_loss,
    plot_range,
    read_table,
)

__all__ = [
    "Channel",
    "Laboratory",
    "load_system",
    "plot_arrhenius",
    "plot_comparison",
    "plot_displacement",
    "plot_drift",
    "plot_flights",
    "plot_loss",
    "plot_range",
    "read_table",
]
