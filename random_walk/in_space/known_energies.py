"""The energies of single wells and saddles, as a user knows them from elsewhere."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array
from .survey import Survey


class KnownEnergies(NamedTuple):
    """In meV above the well of row 0, by the rows of the tables of hops and of wells."""

    barriers: Mapping[int, float] = {}
    well_energies: Mapping[int, float] = {}

    def __bool__(self) -> bool:
        return bool(self.barriers or self.well_energies)

    def scale(self, survey: Survey) -> float:
        """What the rows that are left out are multiplied by: the median ratio of the barriers."""
        calculated = survey.network.saddle_energies[survey.rows[1]]
        ratios = [x / calculated[row] for row, x in self.barriers.items() if x > 0]
        return float(np.median(ratios or [1]))

    def landscape(self, survey: Survey) -> tuple[Array, Array]:
        """The energies of all distinct wells and saddles."""
        well_rows, hop_rows = survey.rows
        for name, given, table, count in (
            ("barriers", self.barriers, "hops", hop_rows.size),
            ("well_energies", self.well_energies, "wells", well_rows.size),
        ):
            if max(given, default=0) >= max(count, 1):
                raise ValueError(
                    f"{name} names the row {max(given)}, but the table of {table} has only "
                    f"{count}, counted from 0"
                )
        network, scale = survey.network, self.scale(survey)
        wells, saddles = scale * network.well_energies, scale * network.saddle_energies
        climb = saddles - wells[survey.ends].max(axis=1)
        wells[well_rows[list(self.well_energies)]] = list(self.well_energies.values())
        # A saddle that is left out keeps its climb, if a known well would rise above it.
        higher = wells[survey.ends].max(axis=1)
        saddles = np.where(saddles > higher, saddles, higher + climb)
        for row, energy in self.barriers.items():
            saddles[hop_rows[row]], ends = energy, survey.ends[hop_rows[row]]
            if energy <= wells[ends].max():
                well = well_rows.tolist().index(ends[wells[ends].argmax()])
                raise ValueError(
                    f"the saddle of the hop in row {row}, at {quoted(energy, 'energy')}, is not "
                    f"above its well in row {well}, at {quoted(wells[ends].max(), 'energy')}. Both "
                    "are measured from the well in row 0; check them, or give that well's energy"
                )
        return wells, saddles
