"""What a person sees: laboratory units, input files, plots and the command line."""

from .inputs.reader import read_table
from .inputs.settings import load_system
from .laboratory import Laboratory
from .plots.drift import plot_drift
from .plots.loss import plot_comparison, plot_loss
from .plots.ranges import plot_range

__all__ = [
    "Laboratory",
    "load_system",
    "plot_comparison",
    "plot_drift",
    "plot_loss",
    "plot_range",
    "read_table",
]
