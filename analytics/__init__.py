"""The solids, their units, and the formulas for the energy that an ion loses to them."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names

if TYPE_CHECKING:
    from .amorphous.layer import Layer
    from .amorphous.material import Material
    from .amorphous.stopping import StoppingPower
    from .atoms.electrons import LindhardScharff
    from .atoms.empirical import EmpiricalStopping
    from .atoms.pairs import ZBL, BornMayer, ScreenedCoulomb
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
    from .crystal.crystal import Crystal
    from .exclusion import TruncatedLoss, truncate
    from .loss import PassLoss
    from .support.warnings import (
        ApproximationWarning,
        ConvergenceWarning,
        ExtrapolationWarning,
        InputWarning,
        MissingPhysicsWarning,
        QuantumWarning,
        ValidityWarning,
    )

__getattr__ = lazy_names(
    __name__,
    {
        ".amorphous.layer": "Layer",
        ".amorphous.material": "Material",
        ".amorphous.stopping": "StoppingPower",
        ".atoms.electrons": "LindhardScharff",
        ".atoms.empirical": "EmpiricalStopping",
        ".atoms.pairs": "ZBL BornMayer ScreenedCoulomb",
        ".chain.asymptotes": "fast_asymptote slow_asymptote slow_prefactor",
        ".chain.drift": "DriftVelocity drift_velocities",
        ".chain.modes": "Chain",
        ".chain.passes": "exclusion_edge single_pass stopping_power truncated_loss",
        ".chain.potentials.base": "Potential",
        ".chain.potentials.function": "FunctionPotential",
        ".chain.potentials.gaussian": "Gaussian",
        ".chain.potentials.hop_fit": "HopFit fit_hop",
        ".chain.potentials.symbolic": "SymbolicPotential",
        ".chain.potentials.tabulated": "TabulatedPotential",
        ".chain.potentials.yukawa": "Yukawa",
        ".chain.reduced_units": "Units",
        ".chain.steady": "steady_loss",
        ".chain.system": "System",
        ".crystal.crystal": "Crystal",
        ".exclusion": "TruncatedLoss truncate",
        ".loss": "PassLoss",
        ".support.warnings": "ValidityWarning ApproximationWarning ConvergenceWarning "
        "ExtrapolationWarning InputWarning MissingPhysicsWarning QuantumWarning",
    },
)

__all__ = [
    "ZBL",
    "ApproximationWarning",
    "BornMayer",
    "Chain",
    "ConvergenceWarning",
    "Crystal",
    "DriftVelocity",
    "EmpiricalStopping",
    "ExtrapolationWarning",
    "FunctionPotential",
    "Gaussian",
    "HopFit",
    "InputWarning",
    "Layer",
    "LindhardScharff",
    "Material",
    "MissingPhysicsWarning",
    "PassLoss",
    "Potential",
    "QuantumWarning",
    "ScreenedCoulomb",
    "StoppingPower",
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
