"""What a person sees: laboratory units, input files, plots and the command line."""

from .inputs.reader import read_table
from .inputs.settings import load_system
from .laboratory import Laboratory
from .plots.ions import plot_comparison, plot_drift, plot_loss, plot_range

__all__ = [
    "Laboratory",
    "load_system",
    "plot_comparison",
    "plot_drift",
    "plot_loss",
    "plot_range",
    "read_table",
]
