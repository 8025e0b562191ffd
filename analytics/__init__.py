"""The solids, their units, and the formulas for the energy that an ion loses to them."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
from .chain.asymptotes import fast_asymptote, slow_asymptote, slow_prefactor
from .chain.drift import DriftVelocity, drift_velocities
from .chain.modes import Chain
from .chain.passes import exclusion_edge, single_pass, stopping_power, truncated_loss
from .chain.potentials.base import Potential
from .chain.potentials.function import FunctionPotential
from .chain.potentials.gaussian import Gaussian
from .chain.potentials.hop_fit import HopFit, fit_hop
from .chain.potentials.symbolic import SymbolicPotential
from .chain.potentials.tabulated import TabulatedPotential
from .chain.potentials.yukawa import Yukawa
from .chain.reduced_units import Units
from .chain.steady import steady_loss
from .chain.system import System
from .exclusion import TruncatedLoss, truncate
from .loss import PassLoss
from .support.warnings import ValidityWarning

if TYPE_CHECKING:
    from .crystal.crystal import Crystal
    from .crystal.electrons import LindhardScharff
    from .crystal.pairs import ZBL, BornMayer, ScreenedCoulomb

__getattr__ = lazy_names(
    __name__,
    {
        ".crystal.crystal": "Crystal",
        ".crystal.electrons": "LindhardScharff",
        ".crystal.pairs": "ZBL BornMayer ScreenedCoulomb",
    },
)

__all__ = [
    "ZBL",
    "BornMayer",
    "Chain",
    "Crystal",
    "DriftVelocity",
    "FunctionPotential",
    "Gaussian",
    "HopFit",
    "LindhardScharff",
    "PassLoss",
    "Potential",
    "ScreenedCoulomb",
    "SymbolicPotential",
    "System",
    "TabulatedPotential",
    "TruncatedLoss",
    "Units",
    "ValidityWarning",
    "Yukawa",
    "drift_velocities",
    "exclusion_edge",
    "fast_asymptote",
    "fit_hop",
    "single_pass",
    "slow_asymptote",
    "slow_prefactor",
    "steady_loss",
    "stopping_power",
    "truncate",
    "truncated_loss",
]
