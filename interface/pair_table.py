"""A pair potential from a table, in Python or in a file."""

import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.atoms.elements import NO_ELEMENT, Element, element
from ..analytics.atoms.pairs import ZBL, PairPotential
from ..analytics.atoms.tables import SplinePair
from ..analytics.support import limits
from ..analytics.support.units.quantities import has_units, in_unit
from ..analytics.support.validation import Array, real_array, within
from ..analytics.support.warnings import (
    ConvergenceWarning,
    ExtrapolationWarning,
    InputWarning,
    warn,
)
from .files.tables.tabular import about, read_pair_columns

_MOST_END_FORCE = 50.0  # in meV/Å; a table that ends on a stronger force is cut off too soon
_MOST_COARSENESS = 0.15  # the spline's own error is then about a third of this
_WEAKEST = 1 / 30  # of ZBL's repulsion; halfway, on a logarithmic scale, to that of eV read as meV


class TabulatedPair(PairPotential):
    """A pair potential that is given by points. It may attract, but must repel at short range.

    A cubic spline joins the logarithms of the points, and fades to zero over the last 0.5 Å. Inside
    the first point the potential continues as a Coulomb one, and a walk that goes there warns. The
    channel model takes it only if it repels at every distance.

    Parameters
    ----------
    distance : array_like, shape (n,)
        Five or more distances in Å, in any order. The last must be where the potential has died
        away, and at most 12 Å is used.
    energy : array_like, shape (n,)
        The potential there, in the `energy_unit` of the `Beam`, `Guest` or `Channel`.

    Examples
    --------
    >>> r = np.linspace(0.5, 6, 56)
    >>> TabulatedPair(r, 250_000 * np.exp(-r / 0.36))
    <TabulatedPair of 56 points from 0.5 to 6 Å>
    """

    def __init__(self, distance: ArrayLike, energy: ArrayLike) -> None:
        self._energy_unit = "meV" if has_units(energy) else None
        r = real_array("distance in Å", in_unit("distance", distance, "Å"), 0, 1000)
        v = real_array("energy", in_unit("energy", energy, "meV"))
        r, v = sorted_points("distance", r, v, fewest=5)
        used = (r > 0) & (r <= limits.PAIR_REACH)
        self._distance, self._energy = r[used], v[used]
        if used.sum() < 5 or np.ptp(self._distance) < 1:
            raise ValueError(
                "the table must span more than 1 Å within 12 Å; check its unit of length"
            )
        # The shape is judged as if the energies were in meV, and in eV if they are too small.
        size = 1e3 if np.abs(self._energy).max() < 1e4 else 1
        pair = SplinePair(tuple(self._distance), tuple(size * self._energy))
        if pair.force(self._distance[0]) <= 0:
            raise ValueError(
                "a pair potential must repel at its shortest distance, or the ion would fall into "
                "the atom; extend the table inwards"
            )
        if pair.coarseness > _MOST_COARSENESS:
            cause = "the table of the pair potential is too coarse to settle the shape of its wall"
            warn(ConvergenceWarning, cause, "Give more points at short distances.")
        self._unmarked_file = ""  #: Its name, if nothing in it gave the unit of the energy.

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        columns: Sequence[str | int] | None = None,
        units: Sequence[str] | None = None,
        section: str | None = None,
    ) -> "TabulatedPair":
        """Read a table of numbers, or one of LAMMPS or MDRANGE.

        Parameters
        ----------
        path : str or path
            A file with the distance and the energy. They are in Å and meV, unless it says
            otherwise.
        columns : pair of str or int, optional
            The two columns to take, by name or by number from 1.
        units : sequence of str, optional
            The units of a file that does not name them, such as ``("Å", "eV")``.
        section : str, optional
            The keyword of one section of a LAMMPS file that has several.

        Returns
        -------
        TabulatedPair
        """
        distance, energy, unmarked = read_pair_columns(str(path), columns, units or (), section)
        table = about(str(path), lambda: cls(distance, energy))._in_unit("meV")
        table._unmarked_file = str(path) * unmarked
        if table._doubts_unit(element("ion", "H"), "H", 0.3):  # no two atoms repel each other less
            table._unmarked_file = ""
        return table

    def _doubts_unit(self, ion: Element, atom: str, least: float = _WEAKEST) -> bool:
        """Warn if the file gave no unit, and its repulsion is far too weak to be in meV."""
        place = min(int(self._distance.searchsorted(0.5)), int(self._energy.argmin()) - 1)
        usual = ZBL()._between(ion, atom)(self._distance[place])
        share = (self._energy[place] - self._energy.min()) / usual
        if is_weak := bool(self._unmarked_file) and share < least:
            warn(
                InputWarning,
                "it was read in meV, because nothing gives the unit of the energy. So weak a "
                "potential is probably in eV",
                "Say so in the header, or with the key units (--units eV).",
                self._unmarked_file,
            )
        return bool(is_weak)

    def __repr__(self) -> str:
        r = self._distance
        return f"<TabulatedPair of {r.size} points from {r[0]:g} to {r[-1]:g} Å>"

    def _between(self, ion: Element | None, atom: str) -> SplinePair:
        r, v = self._distance, self._energy * self._energy_size
        if ion and atom != NO_ELEMENT:
            self._doubts_unit(ion, atom)
        if abs(v[-1] - v[-2]) > _MOST_END_FORCE * (r[-1] - r[-2]):
            warn(
                ExtrapolationWarning,
                f"the potential of {atom} ends at {r[-1]:g} Å, where it has not died away, and is "
                "cut off there",
                "Extend its table outwards.",
            )
        return SplinePair(tuple(r.tolist()), tuple(v.tolist()))


def sorted_points(name: str, x: Array, y: Array, fewest: int) -> tuple[Array, Array]:
    """The points of a table in rising order, once they are seen to make one."""
    if x.ndim != 1 or x.shape != y.shape or x.size < fewest:
        raise ValueError(
            f"the table needs two lists of the same length, with {fewest} or more points"
        )
    within("the points of the table", x.size, limits.TABLE_POINTS)
    order = np.argsort(x)
    if (repeated := np.diff(x[order]) == 0).any():
        raise ValueError(f"the {name} {x[order][repeated.argmax()]:g} comes twice in the table")
    return x[order], y[order]
