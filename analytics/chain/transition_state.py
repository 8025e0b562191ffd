"""How often thermal ions cross the barrier, by transition-state theory.

That theory counts the ions that move forwards on the top of the barrier. The mass there gives way
as the ion passes, which the Grote–Hynes factor corrects for.
"""

import math

import numpy as np

from ..support.numerics.roots import bisect
from .system import System


def transmission_factor(system: System) -> float:
    """The Grote–Hynes κ: the factor by which the chain's giving way speeds up the crossings.

    With the curvature k = −U₀″ at the top, κ = s√(μ/k), where s > 0 solves
    1/k = 1/μs² + 1/√((s² + 1)(s² + W²)). On a flat top κ = 1.
    """
    curvature, top = max(system.landscape.top_curvature, 0.0), system.chain.omega_fast

    def excess(kappa: np.ndarray) -> np.ndarray:  # the equation, multiplied by k
        s_squared = kappa**2 * curvature / system.mass
        give = curvature / np.sqrt((s_squared + 1) * (s_squared + top**2))
        return np.asarray(1 - 1 / kappa**2 - give)

    return float(bisect(excess, np.zeros(()), np.full((), 1e6), steps=80))


def log_partition(system: System, temperature: float) -> float:
    """ln Z, with Z = √(μΘ/2π) ∫ exp((max U₀ − U₀)/Θ) dx over one cell.

    Ions cross a rigid barrier in one direction at the rate Θ/Z. For a deep well Z would overflow.
    """
    landscape, spacing = system.landscape, system.chain.spacing
    weight = np.exp((landscape.bottom - landscape.energy) / temperature)
    sampled = (2 * weight.sum() - weight[0] - weight[-1]) * landscape.x[1]
    integral = sampled + (spacing - 2 * landscape.x[-1]) * weight[-1]
    thermal = math.sqrt(system.mass * temperature / (2 * np.pi))
    return math.log(thermal * integral) + landscape.migration_barrier / temperature
