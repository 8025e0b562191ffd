"""The choice of a table for a model."""

from ....analytics.hops import Hops
from .resonant_table import ResonantTable
from .smooth_table import SmoothTable
from .table import MomentTable

_ROOM = 32  # thermal energies above the launch, to which the solver follows an ion


def tabulate(hops: Hops, top: float, floor: float | None = None) -> MomentTable:
    """The moments up to at least `top`. Ions are captured at the barrier, or at `floor`."""
    floor = hops.barrier if floor is None else floor
    if hops.fluctuation is None:
        return SmoothTable.build(hops, floor, top)
    # This table is refined in rounds, so reaching high at once is cheaper than extending it later.
    return ResonantTable.build(hops, floor, top + _ROOM * hops.thermal_energy)
