"""The ion's random walks: in energy along a line, and in space through a crystal."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names

if TYPE_CHECKING:
    from .amorphous.foil import BehindFoil
    from .amorphous.solved_depths import SolvedDepths
    from .amorphous.sputtering import Sputtering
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
    from .in_space.network_results import HopTable, NetworkDiffusion, TensorArrhenius, WellTable
    from .monte_carlo.deposition import Deposition, Profile
    from .monte_carlo.depths import Depths
    from .parallel import sweep

__getattr__ = lazy_names(
    __name__,
    {
        ".amorphous.foil": "BehindFoil",
        ".amorphous.sputtering": "Sputtering",
        ".amorphous.solved_depths": "SolvedDepths",
        ".arrhenius_fit": "Arrhenius",
        ".barrier_fit": "BarrierFit",
        ".in_energy.adapter": "arrhenius csda_range diffusion fit_barrier launch_speed "
        "stopping_range transmission walk",
        ".in_energy.diffusion": "DiffusionResult",
        ".in_energy.ranges": "Range",
        ".in_energy.sampling": "Walk",
        ".in_energy.tally": "BinnedLoss",
        ".in_energy.transmission": "Transmission",
        ".monte_carlo.deposition": "Deposition Profile",
        ".monte_carlo.depths": "Depths",
        ".in_space.network_results": "HopTable NetworkDiffusion TensorArrhenius WellTable",
        ".parallel": "sweep",
    },
)

__all__ = [
    "Arrhenius",
    "BarrierFit",
    "BehindFoil",
    "BinnedLoss",
    "Deposition",
    "Depths",
    "DiffusionResult",
    "HopTable",
    "NetworkDiffusion",
    "Profile",
    "Range",
    "SolvedDepths",
    "Sputtering",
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
