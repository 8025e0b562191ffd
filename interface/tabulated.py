"""A pair potential and an electronic stopping power from a table, in Python or in a file."""

import os
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.crystal.electrons import FRICTION_LIMIT, Electrons, LindhardScharff
from ..analytics.crystal.elements import Element
from ..analytics.crystal.pairs import PairPotential
from ..analytics.crystal.structure import Structure
from ..analytics.crystal.tables import InterpolatedStopping, SplinePair
from ..analytics.support import limits
from ..analytics.support.text import read_text
from ..analytics.support.units.quantities import has_units, in_unit
from ..analytics.support.validation import Array, real, real_array, within
from ..analytics.support.warnings import warn
from .files.stopping import SrimTable, is_srim, read_srim, read_stopping_columns
from .files.tabular import about, read_pair_columns

_MOST_END_FORCE = 50.0  # in meV/Å; a table that ends on a stronger force is cut off too soon
_PLAUSIBLE = 8.0  # the factor by which a stopping power may differ from Lindhard and Scharff's


class TabulatedPair(PairPotential):
    """A pair potential that is given by points. It may attract, but must repel at short range.

    A cubic spline joins the points, and fades to zero over the last 0.5 Å. Inside the first point
    the potential continues as a Coulomb one, and a walk that goes there warns. The channel
    model takes it only if it repels at every distance.

    Parameters
    ----------
    distance : array_like, shape (n,)
        Five or more distances in Å, in any order. The last must be where the potential has died
        away, and at most 12 Å is used.
    energy : array_like, shape (n,)
        The potential there, in the `energy_unit` of the `Guest` or the `Channel`.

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
        r, v = _sorted_points("distance", r, v, fewest=5)
        used = (r > 0) & (r <= limits.PAIR_REACH)
        self._distance, self._energy = r[used], v[used]
        if used.sum() < 5 or np.ptp(self._distance) < 1:
            raise ValueError(
                "the table must span more than 1 Å within 12 Å; check its unit of length"
            )
        if SplinePair(tuple(self._distance), tuple(self._energy)).force(self._distance[0]) <= 0:
            raise ValueError(
                "a pair potential must repel at its shortest distance, or the ion would fall into "
                "the atom; extend the table inwards"
            )

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        columns: Sequence[str | int] | None = None,
        units: Sequence[str] | None = None,
    ) -> "TabulatedPair":
        """Read a table of numbers, or a LAMMPS table.

        Parameters
        ----------
        path : str or path
            A file with the distance and the energy. They are in Å and meV, unless it says
            otherwise.
        columns : pair of str or int, optional
            The two columns to take, by name or by number from 1.
        units : sequence of str, optional
            The units of a file that does not name them, such as ``("Å", "eV")``.

        Returns
        -------
        TabulatedPair
        """
        distance, energy = read_pair_columns(str(path), columns, units or ())
        return about(str(path), lambda: cls(distance, energy))._in_unit("meV")

    def __repr__(self) -> str:
        r = self._distance
        return f"<TabulatedPair of {r.size} points from {r[0]:g} to {r[-1]:g} Å>"

    def _between(self, ion: Element | None, atom: str) -> SplinePair:
        r, v = self._distance, self._energy * self._energy_size
        if abs(v[-1] - v[-2]) > _MOST_END_FORCE * (r[-1] - r[-2]):
            warn(
                f"The potential of {atom} ends at {r[-1]:g} Å, where it has not died away, and is "
                "cut off there. Extend its table outwards."
            )
        return SplinePair(tuple(r.tolist()), tuple(v.tolist()))


class StoppingTable(Electrons):
    """The electronic stopping power of the bulk crystal, given by points.

    Power laws join the points. Below the first the stopping is proportional to the speed, and a
    launch above the last is refused.

    Parameters
    ----------
    energy : array_like, shape (n,)
        Two or more kinetic energies, in the `energy_unit` of the `Guest` or the `Channel`.
    stopping : array_like, shape (n,)
        The stopping power at each, in that unit per Å.
    uniform_share : float
        The share from 0 to 1 that is spread evenly through the crystal, as in `LindhardScharff`.

    Examples
    --------
    >>> StoppingTable([100, 1000, 10_000], [0.9, 2.9, 9.1])
    <StoppingTable of 3 points>
    """

    def __init__(self, energy: ArrayLike, stopping: ArrayLike, uniform_share: float = 0.5) -> None:
        if has_units(energy) != has_units(stopping):
            raise TypeError("give both the energy and the stopping as quantities, or neither")
        self._energy_unit = "meV" if has_units(energy) else None
        energy = real_array("energy", in_unit("energy", energy, "meV"), 0)
        stopping = real_array("stopping", in_unit("stopping", stopping, "meV/Å"), 0)
        energy, stopping = _sorted_points("energy", energy, stopping, fewest=2)
        self._energy, self._stopping = energy[energy > 0], stopping[energy > 0]
        if not self._stopping.all():
            raise ValueError(
                "the stopping must be positive; leave electrons out with electrons=None"
            )
        self.uniform_share = real("uniform_share", uniform_share, 0, 1)
        self._srim: SrimTable | None = None

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], uniform_share: float = 0.5) -> "StoppingTable":
        """Read SRIM's stopping table as it is written, or a table of two columns.

        SRIM's table names its ion, and is refused for any other. Another isotope gets the stopping
        at the same speed. Another target, or another density, gets a warning.

        Parameters
        ----------
        path : str or path
            The file. Two columns are in meV and meV/Å, unless the header says otherwise.
        uniform_share : float
            The share from 0 to 1 that is spread evenly through the crystal.

        Returns
        -------
        StoppingTable
        """
        srim = read_srim(str(path)) if is_srim(read_text(path)) else None
        points = (srim.energy, srim.stopping) if srim else read_stopping_columns(str(path))
        table = about(str(path), lambda: cls(*points, uniform_share))._in_unit("meV")
        table._srim, table._ion = srim, srim.ion if srim else None
        return table

    def __repr__(self) -> str:
        ion = f" for {self._ion}" if self._ion else ""
        return f"<StoppingTable of {self._energy.size} points{ion}>"

    def _bulk(self, ion: Element, structure: Structure) -> InterpolatedStopping:
        energy, stopping = self._energy * self._energy_size, self._stopping * self._energy_size
        if self._srim:
            if self._srim.ion != ion.symbol:
                raise ValueError(
                    f"the stopping table is for {self._srim.ion}, but the ion is {ion.symbol}; "
                    "make a table for this ion"
                )
            energy = energy * ion.mass / self._srim.ion_mass
        remarks = (
            _other_target(self._srim, structure)
            if self._srim
            else _implausible(energy[0], stopping[0], ion, structure)
        )
        return InterpolatedStopping(energy, stopping, ion.mass, tuple(remarks))


def _other_target(srim: SrimTable, structure: Structure) -> Iterator[str]:
    elements, ratio = (
        set(structure.elements),
        srim.density * structure.volume / len(structure.elements),
    )
    if set(srim.target) != elements:
        yield (
            f"The stopping table is for a target of {' and '.join(srim.target)}, but the crystal "
            f"is of {' and '.join(sorted(elements))}. Make a table for this crystal."
        )
    elif abs(ratio - 1) > 0.05:
        yield (
            f"The stopping table is for {ratio:.2f} times the density of this crystal, and is used "
            "as it is. Make a table at the crystal's density."
        )


def _implausible(
    energy: float, stopping: float, ion: Element, structure: Structure
) -> Iterator[str]:
    ratio = stopping / LindhardScharff()._bulk(ion, structure)(np.array(energy))
    if energy < FRICTION_LIMIT * ion.mass and not 1 / _PLAUSIBLE < ratio < _PLAUSIBLE:
        yield (
            f"The table of the electrons' stopping starts at {ratio:.2g} times Lindhard and "
            "Scharff's value. Check its units."
        )


def _sorted_points(name: str, x: Array, y: Array, fewest: int) -> tuple[Array, Array]:
    if x.ndim != 1 or x.shape != y.shape or x.size < fewest:
        raise ValueError(
            f"the table needs two lists of the same length, with {fewest} or more points"
        )
    within("the points of the table", x.size, limits.TABLE_POINTS)
    order = np.argsort(x)
    if (repeated := np.diff(x[order]) == 0).any():
        raise ValueError(f"the {name} {x[order][repeated.argmax()]:g} comes twice in the table")
    return x[order], y[order]
