"""Three routes to the same numbers that share no numerics with `chaindrag.analytics`.

They are symbolic derivations, high-precision references, and an integrator of the equations of
motion. SymPy and mpmath load when a name that needs them is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .check import Check
from .integrator import Simulation
from .passes import PassSample, Trajectories, simulate_passes, simulate_trajectories
from .suite import run_checks
from .transport import Diffusion, DriftSample, simulate_diffusion, simulate_drift

if TYPE_CHECKING:
    from .derivations import Derivation, derive
    from .references import reference_moments, reference_truncated

__all__ = [
    "Check",
    "Derivation",
    "Diffusion",
    "DriftSample",
    "PassSample",
    "Simulation",
    "Trajectories",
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
    "Derivation": ".derivations",
    "derive": ".derivations",
    "reference_moments": ".references",
    "reference_truncated": ".references",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)
