"""The ion's random walks: in energy along a line, and in space through a crystal."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
from .arrhenius_fit import Arrhenius
from .barrier_fit import BarrierFit
from .in_energy.adapter import (
    arrhenius,
    csda_range,
    diffusion,
    fit_barrier,
    launch_speed,
    stopping_range,
    transmission,
    walk,
)
from .in_energy.diffusion import DiffusionResult
from .in_energy.ranges import Range
from .in_energy.sampling import Walk
from .in_energy.tally import BinnedLoss
from .in_energy.transmission import Transmission
from .parallel import sweep

if TYPE_CHECKING:
    from .in_space.depths import Depths
    from .in_space.network_results import HopTable, NetworkDiffusion, TensorArrhenius, WellTable

__getattr__ = lazy_names(
    __name__,
    {
        ".in_space.depths": "Depths",
        ".in_space.network_results": "HopTable NetworkDiffusion TensorArrhenius WellTable",
    },
)

__all__ = [
    "Arrhenius",
    "BarrierFit",
    "BinnedLoss",
    "Depths",
    "DiffusionResult",
    "HopTable",
    "NetworkDiffusion",
    "Range",
    "TensorArrhenius",
    "Transmission",
    "Walk",
    "WellTable",
    "arrhenius",
    "csda_range",
    "diffusion",
    "fit_barrier",
    "launch_speed",
    "stopping_range",
    "sweep",
    "transmission",
    "walk",
]
