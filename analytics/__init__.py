"""The solids, their units, and the formulas for the energy that an ion loses to them."""

from .asymptotes import fast_asymptote, slow_asymptote, slow_prefactor
from .chain import Chain
from .checks import ValidityWarning
from .crystal.crystal import Crystal
from .crystal.pairs import ZBL, BornMayer, ScreenedCoulomb
from .drift import DriftVelocity, drift_velocities
from .exclusion import TruncatedLoss, exclusion_edge, truncate, truncated_loss
from .loss import PassLoss, single_pass, stopping_power
from .potentials.base import Potential
from .potentials.function import FunctionPotential
from .potentials.gaussian import Gaussian
from .potentials.hop import HopFit, fit_hop
from .potentials.symbolic import SymbolicPotential
from .potentials.tabulated import TabulatedPotential
from .potentials.yukawa import Yukawa
from .steady import steady_loss
from .system import System
from .units.reduced import Units

__all__ = [
    "ZBL",
    "BornMayer",
    "Chain",
    "Crystal",
    "DriftVelocity",
    "FunctionPotential",
    "Gaussian",
    "HopFit",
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
