"""The ion's random walk in speed: sampled, and solved for its range and its diffusion."""

from .activation import Arrhenius, arrhenius
from .barrier_fit import BarrierFit, fit_barrier
from .diffusive import DiffusionResult, diffusion
from .parallel import sweep
from .ranges import Range, csda_range, launch_speed, stopping_range
from .sampling import Walk, walk
from .tally import BinnedLoss
from .transmission import Transmission, transmission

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
