"""What a person meets: the ion in its solid, input files, plots and the command line."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names

if TYPE_CHECKING:
    from .channel import Channel
    from .files.columns import read_table
    from .files.examples import example_path
    from .files.systems import load_system
    from .guest import Guest
    from .laboratory import Laboratory
    from .plots.depths import plot_depths
    from .plots.diffusion import plot_arrhenius, plot_displacement, plot_flights
    from .plots.drift import plot_drift
    from .plots.loss import plot_comparison, plot_loss
    from .plots.network import plot_network
    from .plots.ranges import plot_range
    from .tabulated import StoppingTable, TabulatedPair

__all__ = [
    "Channel",
    "Guest",
    "Laboratory",
    "StoppingTable",
    "TabulatedPair",
    "example_path",
    "load_system",
    "plot_arrhenius",
    "plot_comparison",
    "plot_depths",
    "plot_displacement",
    "plot_drift",
    "plot_flights",
    "plot_loss",
    "plot_network",
    "plot_range",
    "read_table",
]

__getattr__ = lazy_names(
    __name__,
    {
        ".channel": "Channel",
        ".files.columns": "read_table",
        ".files.examples": "example_path",
        ".files.systems": "load_system",
        ".guest": "Guest",
        ".laboratory": "Laboratory",
        ".plots.depths": "plot_depths",
        ".plots.network": "plot_network",
        ".plots.diffusion": "plot_arrhenius plot_displacement plot_flights",
        ".plots.drift": "plot_drift",
        ".plots.loss": "plot_comparison plot_loss",
        ".plots.ranges": "plot_range",
        ".tabulated": "StoppingTable TabulatedPair",
    },
)
