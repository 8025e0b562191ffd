"""What a person sees: laboratory units, input files, plots and the command line."""

from .laboratory import Laboratory
from .plots import plot_comparison, plot_drift, plot_loss, plot_range
from .reader import read_table
from .settings import load_system

__all__ = [
    "Laboratory",
    "load_system",
    "plot_comparison",
    "plot_drift",
    "plot_loss",
    "plot_range",
    "read_table",
]
