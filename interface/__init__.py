"""What a person meets: the ion in its solid, input files, plots and the command line."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names

if TYPE_CHECKING:
    from .beam import Beam
    from .channel import Channel
    from .descriptions.describe import describe
    from .descriptions.description import Description
    from .files.examples import example_path
    from .files.systems.building import load_system
    from .files.tables.columns import read_table
    from .guest import Guest
    from .laboratory import Laboratory
    from .pair_table import TabulatedPair
    from .plots.deposition import plot_deposition
    from .plots.depths import plot_depths
    from .plots.diffusion import plot_arrhenius, plot_displacement, plot_flights
    from .plots.drift import plot_drift
    from .plots.loss import plot_comparison, plot_loss
    from .plots.network import plot_network
    from .plots.ranges import plot_range
    from .plots.spectrum import plot_spectrum
    from .plots.sputtering import plot_sputtering
    from .plots.stopping import plot_stopping
    from .stopping_table import StoppingTable

__getattr__ = lazy_names(
    __name__,
    {
        ".beam": "Beam",
        ".channel": "Channel",
        ".descriptions.description": "Description",
        ".descriptions.describe": "describe",
        ".files.tables.columns": "read_table",
        ".files.examples": "example_path",
        ".files.systems.building": "load_system",
        ".guest": "Guest",
        ".laboratory": "Laboratory",
        ".plots.depths": "plot_depths",
        ".plots.diffusion": "plot_arrhenius plot_displacement plot_flights",
        ".plots.drift": "plot_drift",
        ".plots.loss": "plot_comparison plot_loss",
        ".plots.network": "plot_network",
        ".plots.ranges": "plot_range",
        ".plots.stopping": "plot_stopping",
        ".plots.spectrum": "plot_spectrum",
        ".plots.sputtering": "plot_sputtering",
        ".plots.deposition": "plot_deposition",
        ".pair_table": "TabulatedPair",
        ".stopping_table": "StoppingTable",
    },
)

__all__ = [
    "Beam",
    "Channel",
    "Description",
    "Guest",
    "Laboratory",
    "StoppingTable",
    "TabulatedPair",
    "describe",
    "example_path",
    "load_system",
    "plot_arrhenius",
    "plot_comparison",
    "plot_deposition",
    "plot_depths",
    "plot_displacement",
    "plot_drift",
    "plot_flights",
    "plot_loss",
    "plot_network",
    "plot_range",
    "plot_spectrum",
    "plot_sputtering",
    "plot_stopping",
    "read_table",
]
