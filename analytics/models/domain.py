"""The region in which a model of the chain holds, and what to do outside it."""

import math
from dataclasses import dataclass

SIMULATE = "Check the result with simulate_trajectories()."
USE_LATTICE = 'Use model="lattice".'
_USE_TRUE_PATH = 'Use model="lattice", or model="refined" for one isolated pass.'


@dataclass(frozen=True)
class Domain:
    """The limits that differ between the models."""

    #: Of max|Φ|/Wλ², which is how far the peak force moves a mass, against the potential's width.
    most_coupling: float
    most_broadening: float  #: of C₀(0)/λ², the same for the thermal motion
    least_height: float  #: of the energy above the barrier, over max |Φ|
    least_launch_height: float  #: the same at the launch of a range
    least_launch_heat: float  #: of the launch's energy above the barrier, over the thermal energy
    #: The change of a range by the correlation of passes that a model without it can bear.
    most_interference: float | None = None
    constant_speed: bool = False  #: whether the model holds the speed constant during a pass
    diffusion_accuracy: float = math.nan  #: as in `Hops`, if it has been measured

    @property
    def remedy(self) -> str:
        """What to do where not even the lattice model holds."""
        if self.most_interference is None:
            return SIMULATE
        return 'Use model="lattice", and check it with simulate_trajectories().'

    @property
    def own_remedy(self) -> str:
        """What to do where this model's own approximations fail."""
        if self.most_interference is None:
            return SIMULATE
        return _USE_TRUE_PATH if self.constant_speed else USE_LATTICE
