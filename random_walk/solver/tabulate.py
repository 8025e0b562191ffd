"""The choice of a table for a model."""

from ...analytics.models.registry import Model
from ...analytics.system import System, fourier_form
from .resonant_table import ResonantTable
from .smooth_table import SmoothTable
from .table import MomentTable


def tabulate(system: System, model: Model, top: float, floor: float | None = None) -> MomentTable:
    """The model's moments up to at least `top`. Ions are captured at its barrier, or at `floor`."""
    floor = model.barrier(system) if floor is None else floor
    resonant = model.fluctuation is not None and fourier_form(system).strength > 0
    return (ResonantTable if resonant else SmoothTable).build(system, model, floor, top)
