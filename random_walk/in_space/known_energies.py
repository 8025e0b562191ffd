"""The energies of single sites and saddles, as a user knows them from elsewhere."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...analytics.crystal.landscape.network import Orbits
from ...analytics.support.results import in_words
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Indices, real_array, whole
from .survey import Survey

#: A row of a table, or a position in the vectors of the unit cell.
Label = int | tuple[float, ...]
_NEAR = 0.5  # in Å; a position names a site or a saddle within this distance
_PREFIXES = {"barriers": "hop", "well_energies": "well|site"}


def label_of(name: str, key: Any) -> Label:
    """What a key of `barriers` or `well_energies` means. Printed names count from 1."""
    if isinstance(key, str):
        if named := re.fullmatch(rf"({_PREFIXES[name]})[_ ]?([1-9]\d{{0,3}})", key.strip(), re.I):
            return int(named[2]) - 1
        try:
            parts = [part.partition("/") for part in re.findall(r"[^\s,:()\[\]]+", key)]
            numbers = [float(above) / float(below or 1) for above, _, below in parts]
        except (ValueError, ZeroDivisionError):
            numbers = []
        if len(numbers) not in (1, 3):
            raise ValueError(
                f"{name} takes a position such as (0, 0.5, 0.25), a name such as "
                f"{_PREFIXES[name].partition('|')[0]}_1, or a row from 0; got {key!r:.60}"
            )
        key = numbers if numbers[1:] else numbers[0]
    if np.ndim(key) == 0:
        return whole(f"a row of {name}", key, 0, 1e4)
    if np.shape(key) != (3,):
        raise ValueError(f"a position in {name} has three fractional coordinates; got {key!r:.60}")
    return tuple(real_array(f"a position in {name}", key, -100, 100).tolist())


def _by_row(
    name: str, given: Mapping[Label, float], places: Orbits, order: Indices
) -> dict[int, float]:
    """The energies by their rows. A position may be that of any symmetry-equivalent copy."""
    table, rows = "hops" if name == "barriers" else "wells", {}
    for label, energy in given.items():
        if isinstance(label, int):
            if (row := label) >= max(order.size, 1):
                raise ValueError(
                    f"{name} names the row {row}, but the table of {table} has only {order.size}, "
                    "counted from 0"
                )
        elif found := places.find(np.array(label) @ places.structure.unit_cell, _NEAR):
            row = order.tolist().index(found[0])
        else:
            listed = ", ".join(
                f"({in_words(x.round(3))})" for x in places.in_unit_cell()[order][:8]
            )
            raise ValueError(
                f"{name} names ({in_words(label)}), but this potential has no "
                f"{'saddle' if name == 'barriers' else 'site'} within {_NEAR} Å of it. In "
                "fractions "
                f"of the unit cell, the table of {table} has {listed}"
            )
        if row in rows:
            raise ValueError(f"{name} gives the row {row} twice")
        rows[row] = energy
    return rows


class GivenEnergies(NamedTuple):
    """In meV above the site of row 0, under the user's labels."""

    barriers: Mapping[Label, float]
    well_energies: Mapping[Label, float]

    def __bool__(self) -> bool:
        return bool(self.barriers or self.well_energies)

    def located(self, survey: Survey) -> "KnownEnergies":
        """The same by the rows of this survey's tables."""
        network, (site_rows, hop_rows) = survey.network, survey.rows
        sites = _by_row("well_energies", self.well_energies, network.well_places, site_rows)
        if sites.get(0):
            place = in_words(network.well_places.in_unit_cell()[site_rows[0]].round(3))
            raise ValueError(
                f"the site in row 0, at ({place}), is the zero of energy, but well_energies gives "
                f"it {quoted(sites[0], 'energy')}. Subtract this energy from every barrier and "
                "site energy; another site may then be negative"
            )
        return KnownEnergies(
            _by_row("barriers", self.barriers, network.saddle_places, hop_rows), sites
        )


class KnownEnergies(NamedTuple):
    """In meV above the site of row 0, by the rows of the tables of hops and of sites."""

    barriers: Mapping[int, float] = {}
    well_energies: Mapping[int, float] = {}

    def __bool__(self) -> bool:
        return bool(self.barriers or self.well_energies)

    def ratios(self, survey: Survey) -> list[float]:
        """Each known barrier over the calculated one."""
        calculated = survey.network.saddle_energies[survey.rows[1]]
        return [float(x / calculated[row]) for row, x in self.barriers.items() if x > 0]

    def scale(self, survey: Survey) -> float:
        """What the rows that are left out are multiplied by: the median of the `ratios`."""
        return float(np.median(self.ratios(survey) or [1]))

    def in_words(self, survey: Survey) -> str:
        """Where each known energy has been put, since another potential may change the rows."""
        network = survey.network
        each = [
            f"{quoted(energy, 'energy')} for the {kind} at "
            f"({in_words(places.in_unit_cell()[order[row]].round(3))})"
            for kind, given, places, order in (
                ("saddle", self.barriers, network.saddle_places, survey.rows[1]),
                ("site", self.well_energies, network.well_places, survey.rows[0]),
            )
            for row, energy in given.items()
        ]
        return f"The known energies are {', '.join(each)}."

    def landscape(self, survey: Survey) -> tuple[Array, Array]:
        """The energies of all distinct sites and saddles."""
        (well_rows, hop_rows), network, scale = survey.rows, survey.network, self.scale(survey)
        wells, saddles = scale * network.well_energies, scale * network.saddle_energies
        climb = saddles - wells[survey.ends].max(axis=1)
        wells[well_rows[list(self.well_energies)]] = list(self.well_energies.values())
        # A saddle that is left out keeps its climb, if a known site would rise above it.
        higher = wells[survey.ends].max(axis=1)
        saddles = np.where(saddles > higher, saddles, higher + climb)
        for row, energy in self.barriers.items():
            saddles[hop_rows[row]], ends = energy, survey.ends[hop_rows[row]]
            if energy <= wells[ends].max():
                well = well_rows.tolist().index(ends[wells[ends].argmax()])
                raise ValueError(
                    f"the saddle of the hop in row {row}, at {quoted(energy, 'energy')}, is not "
                    f"above its site in row {well}, at {quoted(wells[ends].max(), 'energy')}. Both "
                    "are measured from the site in row 0; check them, or give that site's energy"
                )
        return wells, saddles
