"""The choice of a table for a model."""

from ...analytics.models.registry import Model
from ...analytics.models.validity import thermal_energy
from ...analytics.system import System, fourier_form
from .resonant_table import ResonantTable
from .smooth_table import SmoothTable
from .table import MomentTable

_ROOM = 32  # thermal energies above the launch, to which the solver follows an ion


def tabulate(system: System, model: Model, top: float, floor: float | None = None) -> MomentTable:
    """The model's moments up to at least `top`. Ions are captured at its barrier, or at `floor`."""
    floor = model.barrier(system) if floor is None else floor
    if model.fluctuation is None or not fourier_form(system).strength:
        return SmoothTable.build(system, model, floor, top)
    # This table is refined in rounds, so reaching high at once is cheaper than extending it later.
    return ResonantTable.build(system, model, floor, top + _ROOM * thermal_energy(system))
