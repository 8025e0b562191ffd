"""Three routes to the same numbers that share no numerics with `chaindrag.analytics`.

They are symbolic derivations, high-precision references, and an integrator of the equations of
motion. SymPy and mpmath load when a name that needs them is first used.
"""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
from .checks.check import Check
from .simulation.diffusion import simulate_diffusion
from .simulation.diffusion_sample import Diffusion
from .simulation.drift import DriftSample, simulate_drift
from .simulation.integrator import Simulation
from .simulation.passes import PassSample, Trajectories, simulate_passes, simulate_trajectories

if TYPE_CHECKING:
    from .checks.references import reference_moments, reference_truncated
    from .checks.suite import run_checks
    from .symbolic.derivations import Derivation, derive
    from .symbolic.transforms import closed_forms
    from .symbolic.user_formulas import FormulaCheck, check_formula

__all__ = [
    "Check",
    "Derivation",
    "Diffusion",
    "DriftSample",
    "FormulaCheck",
    "PassSample",
    "Simulation",
    "Trajectories",
    "check_formula",
    "closed_forms",
    "derive",
    "reference_moments",
    "reference_truncated",
    "run_checks",
    "simulate_diffusion",
    "simulate_drift",
    "simulate_passes",
    "simulate_trajectories",
]

__getattr__ = lazy_names(
    __name__,
    {
        ".checks.suite": "run_checks",
        ".checks.references": "reference_moments reference_truncated",
        ".symbolic.derivations": "Derivation derive",
        ".symbolic.transforms": "closed_forms",
        ".symbolic.user_formulas": "FormulaCheck check_formula",
    },
)
