"""What a person sees: laboratory units, input files, plots and the command line."""

from .channel import Channel
from .files.columns import read_table
from .files.systems import load_system
from .laboratory import Laboratory
from .plots.diffusion import plot_arrhenius, plot_displacement, plot_flights
from .plots.drift import plot_drift
from .plots.loss import plot_comparison, plot_loss
from .plots.ranges import plot_range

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
