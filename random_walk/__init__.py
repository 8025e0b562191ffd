"""The ion's random walk in speed: sampled, and solved for its range."""

from .parallel import sweep
from .ranges import Range, csda_range, launch_speed, stopping_range
from .sampling import Walk, walk
from .tally import BinnedLoss
from .transmission import Transmission, transmission

__all__ = [
    "BinnedLoss",
    "Range",
    "Transmission",
    "Walk",
    "csda_range",
    "launch_speed",
    "stopping_range",
    "sweep",
    "transmission",
    "walk",
]
