"""An electronic stopping power from a table, in Python or in a file."""

import os
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.atoms.composition import Composition
from ..analytics.atoms.electrons import (
    DECAY,
    DECAYS,
    Electrons,
    Split,
    friction_limit,
    given_split,
)
from ..analytics.atoms.elements import Element
from ..analytics.atoms.stopping_formulas import slow_branch
from ..analytics.atoms.tables import InterpolatedStopping
from ..analytics.crystal import ATOMIC_MASS
from ..analytics.support.units.beam_units import per_length
from ..analytics.support.units.quantities import has_units, in_unit
from ..analytics.support.validation import Array, real, real_array
from ..analytics.support.warnings import Caveat, InputWarning
from .files.tables.stopping import Origin, read_stopping
from .files.tables.tabular import about
from .pair_table import sorted_points

_PLAUSIBLE = 8.0  # the factor by which a stopping power may differ from the theory
_NO_UNITS = ". It names no units, and was read in meV and meV/Å"
_SAME_FRACTION = 0.03  # Two targets are the same if all atomic fractions agree to this.


class StoppingTable(Electrons):
    """The electronic stopping power of the bulk, given by points.

    Power laws join the points. Below the first the stopping is proportional to the speed, and a
    launch above the last is refused.

    Parameters
    ----------
    energy : array_like, shape (n,)
        Two or more kinetic energies, in the `energy_unit` of the `Beam`, `Guest` or `Channel`.
    stopping : array_like, shape (n,)
        The stopping power at each, in that unit per Å.
    uniform_share : float
        The share from 0 to 1 that is spread evenly through the crystal, as in `LindhardScharff`.
    decay : float
        The rate at which the rest thins out about an atom, per screening length.

    Examples
    --------
    >>> StoppingTable([100, 1000, 10_000], [0.9, 2.9, 9.1])
    <StoppingTable of 3 points>
    """

    _for_one_target = True

    def __init__(
        self,
        energy: ArrayLike,
        stopping: ArrayLike,
        uniform_share: float = 0.5,
        decay: float = DECAY,
    ) -> None:
        if has_units(energy) != has_units(stopping):
            raise TypeError("give both the energy and the stopping as quantities, or neither")
        self._energy_unit = "meV" if has_units(energy) else None
        energy = real_array("energy", in_unit("energy", energy, "meV"), 0)
        stopping = real_array("stopping", in_unit("stopping", stopping, "meV/Å"), 0)
        energy, stopping = sorted_points("energy", energy, stopping, fewest=2)
        # A table of LAMMPS's may begin with zeros, below the energy at which its friction starts.
        kept = (energy > 0) & (stopping.cumsum() > 0)
        self._energy, self._stopping = energy[kept], stopping[kept]
        if not (kept.any() and self._stopping.all()):
            raise ValueError(
                "the stopping must be positive; leave electrons out with electrons=None"
            )
        self.uniform_share = real("uniform_share", uniform_share, 0, 1)
        self.decay = real("decay", decay, *DECAYS)
        self._dimensions, self._origin, self._has_units = ("energy", "force"), Origin(), True

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        uniform_share: float = 0.5,
        decay: float = DECAY,
        *,
        columns: Sequence[str | int] | None = None,
        units: Sequence[str] | None = None,
    ) -> "StoppingTable":
        """Read a table of SRIM, NIST, LISE++, NPTool, LAMMPS, MDRANGE or this package, or any.

        A table that names its ion is refused for any other. Another isotope gets the stopping at
        the same speed. Another target, or another density, gets a warning.

        Parameters
        ----------
        path : str or path
            The file. Its first column is an energy, an energy per nucleon or a speed, and the
            stopping has any unit that `Beam.stopping` takes. Without units it is in meV and meV/Å.
        uniform_share : float
            The share from 0 to 1 that is spread evenly through the crystal.
        decay : float
            The rate at which the rest thins out about an atom, per screening length.
        columns : pair of str or int, optional
            The two columns to take, by name or by number from 1.
        units : sequence of str, optional
            The units of a file that does not name them, such as ``("m/s", "eV/Å")``.

        Returns
        -------
        StoppingTable
        """
        read = read_stopping(str(path), columns, units or ())
        table = about(str(path), lambda: cls(*read[:2], uniform_share, decay))._in_unit("meV")
        table._dimensions, table._origin, table._has_units = read[2:]
        table._ion = read.origin.ion
        return table

    def __repr__(self) -> str:
        ion = f" for {self._ion}" if self._ion else ""
        return f"<StoppingTable of {self._energy.size} points{ion}>"

    def _bulk(self, ion: Element, target: Composition) -> InterpolatedStopping:
        energy, stopping = self._energy * self._energy_size, self._stopping * self._energy_size
        origin, (abscissa, ordinate) = self._origin, self._dimensions
        if origin.ion not in (None, ion.symbol):
            raise ValueError(
                f"the stopping table is for {origin.ion}, but the ion is {ion.symbol}; make a "
                "table for this ion"
            )
        if abscissa == "speed":  # in m/s, of which 100 are one Å/ps
            energy = ATOMIC_MASS * ion.mass / 2 * (energy / 100) ** 2
        elif abscissa == "energy per u" or origin.ion_mass or str(self._energy_unit).endswith("/u"):
            energy = energy * ion.mass / (origin.ion_mass or 1)
        stopping = stopping * per_length(ordinate, target.mass_density, target.atoms_per_volume)
        remarks = (
            _other_target(origin if ordinate == "force" else origin._replace(density=None), target)
            if origin.ion
            else _implausible(energy, stopping, ion, target, self._has_units)
        )
        hint = "" if self._has_units else _NO_UNITS
        return InterpolatedStopping(energy, stopping, friction_limit(ion), tuple(remarks), hint)

    def _split(self, ion: Element, target: Composition) -> Split:
        return given_split(self.uniform_share, self.decay)


def _other_target(origin: Origin, target: Composition) -> Iterator[Caveat]:
    theirs, ours = origin.target, target.atomic_fractions
    if theirs and any(
        abs(theirs.get(s, 0) - ours.get(s, 0)) > _SAME_FRACTION for s in {*theirs, *ours}
    ):
        named = [" and ".join(f"{x:.0%} {s}" for s, x in own.items()) for own in (theirs, ours)]
        yield Caveat(
            InputWarning,
            f"the stopping table is for a target of {named[0]}, but this one is of {named[1]}",
            "Make a table for this target.",
        )
    elif origin.density and abs((ratio := origin.density / target.mass_density) - 1) > 0.05:
        yield Caveat(
            InputWarning,
            f"the stopping table is for {ratio:.2f} times the density of this target, and is used "
            "as it is",
            "Make a table at the target's density.",
        )


def _implausible(
    energy: Array, stopping: Array, ion: Element, target: Composition, has_units: bool
) -> Iterator[Caveat]:
    # Units that are wrong in the right ratio show only in the shape, so all points count then.
    checked = slice(1 if has_units else None)
    sections = slow_branch(ion.number, target.numbers[:, None], energy[checked] / ion.mass)
    ratio = max(stopping[checked] / (target.densities @ sections), key=lambda x: abs(np.log(x)))
    if not 1 / _PLAUSIBLE < ratio < _PLAUSIBLE:
        yield Caveat(
            InputWarning,
            f"the table of the electronic stopping has {ratio:.2g} times the value of Lindhard and "
            f"Scharff, or of Bethe{'' if has_units else _NO_UNITS}",
            "Check its units, and whether it is against the speed.",
        )
