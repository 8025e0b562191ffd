"""Three routes to the same numbers that share no numerics with `chaindrag.analytics`.

They are symbolic derivations, high-precision references, and an integrator of the equations of
motion. SymPy and mpmath load when a name that needs them is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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

_LAZY = {
    "run_checks": ".checks.suite",
    "FormulaCheck": ".symbolic.user_formulas",
    "check_formula": ".symbolic.user_formulas",
    "closed_forms": ".symbolic.transforms",
    "Derivation": ".symbolic.derivations",
    "derive": ".symbolic.derivations",
    "reference_moments": ".checks.references",
    "reference_truncated": ".checks.references",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)
