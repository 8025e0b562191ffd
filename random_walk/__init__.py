"""The ion's random walk in speed: sampled, and solved for its range and its diffusion."""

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
from .in_energy.arrhenius import Arrhenius
from .in_energy.barrier_fit import BarrierFit
from .in_energy.diffusion import DiffusionResult
from .in_energy.ranges import Range
from .in_energy.sampling import Walk
from .in_energy.tally import BinnedLoss
from .in_energy.transmission import Transmission
from .parallel import sweep

__all__ = [
    "Arrhenius",
    "BarrierFit",
    "BinnedLoss",
    "DiffusionResult",
    "Range",
    "Transmission",
    "Walk",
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
