"""The units of the system that a file is read for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ....analytics.support.units.table import size_of

if TYPE_CHECKING:  # the reader loads only when there is a file, which keeps the start-up short
    from .column_units import Column


class WantedUnits(NamedTuple):
    """The units that a file is read into."""

    laboratory: bool
    energy_unit: str
    stated: Sequence[str] = ()  #: the units that the user gives for the file

    def length(self, read: "Column") -> float:
        """What the column is multiplied by, to give Å or reduced lengths."""
        return read.unit.size if read.unit else 1.0

    def energy(self, read: "Column") -> float:
        """The same for energies. In a laboratory system, those without a unit are in meV."""
        size = read.unit.size if read.unit else 1.0
        return size / size_of(self.energy_unit) if self.laboratory else size
