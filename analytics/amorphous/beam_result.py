"""What the results of a beam share: their labels, their units and their warnings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np

from ..atoms import EV
from ..support.results import Tabular
from ..support.rows import Rows
from ..support.units.beam_units import BeamUnits
from ..support.validation import Array, Values
from ..support.warnings import Caveat, MissingPhysicsWarning, collected_warnings, in_text, warn_all
from .system import AmorphousSystem

#: A Gaussian's full width at half maximum, over its standard deviation.
FWHM_PER_STD = float(np.sqrt(8 * np.log(2)))
# A tail dominates a standard deviation that is this many times that of the peak's own Gaussian.
_DOMINANT_TAIL = 1.5
_MOST_REACTING = 0.05  # the fraction of the ions that may undergo a nuclear reaction


@dataclass(frozen=True, eq=False, kw_only=True)
class OfBeam(Tabular):
    """The base class of a beam's calculated results, which name what they were calculated for.

    Attributes
    ----------
    energy : float or ndarray
        The energy of the beam, in its `energy_unit`.
    ion : str
        The isotope, such as "11B".
    ion_mass : float
        In u.
    target : str
        The name of the material. The `note` gives its composition.
    density : float
        The density of the material, in g/cm³. A stack of several has none, and gives NaN.
    """

    energy: Values
    ion: str = ""
    ion_mass: float = np.nan
    target: str = ""
    density: float = np.nan
    note: str = field(default="", repr=False)

    #: The printed columns, if they are not those of `to_dict`.
    _PRINTED: ClassVar[tuple[str, ...]] = ()
    #: The standard deviation that is printed beside a FWHM.
    _SPREAD: ClassVar[str] = ""

    def _count(self) -> int:
        return int(np.size(self.energy))

    def _excerpt(self, rows: list[int]) -> tuple[dict[str, Any], list[str]]:
        if not self._PRINTED:
            return super()._excerpt(rows)
        with collected_warnings() as given:
            part = self._at(rows)
            columns = {name: getattr(part, name) for name in self._PRINTED}
        tail = tail_note(self._SPREAD, columns[self._SPREAD], columns["fwhm"])
        remarks = [*filter(None, [tail]), *self._remarks()]
        return columns, remarks + [f"Warning: {text}" for text in in_text(given)]

    def _at(self, rows: list[int]) -> Self:
        """The same result for some of its flattened rows."""
        values = {one.name: getattr(self, one.name) for one in fields(self)}
        own = {n: x for n, x in values.items() if n == "tilt" or n in self._COLUMNS}
        shape = np.shape(self.energy)
        part: dict[str, Any] = {n: np.broadcast_to(x, shape).flat[rows] for n, x in own.items()}
        return replace(self, **part)

    def _in_mev(self, energy: Values) -> Array:
        """An energy of this result, in the unit of the calculation."""
        return np.asarray(np.asarray(energy) / self._units.factor("energy"))

    def _warn(self, caveats: Iterable[Caveat]) -> None:
        """Issue the warnings of a part that is calculated only when it is asked for."""
        with self._units.in_messages():
            warn_all(caveats)


def tail_note(name: str, std: Values, fwhm: Values) -> str:
    """The remark for a standard deviation that says little of the peak, if it is one."""
    if not np.any(FWHM_PER_STD * std > _DOMINANT_TAIL * fwhm):
        return ""
    where = "" if np.all(FWHM_PER_STD * std > _DOMINANT_TAIL * fwhm) else " in some rows"
    return (
        f"A rare tail of hard collisions dominates {name}{where}. The width of the peak is fwhm, "
        "the full width at half maximum."
    )


def at_energies(caveat: Caveat, energy: Values, where: Values) -> Iterator[Caveat]:
    """The warning for some energies of a beam, if there are any."""
    if where is not False and np.count_nonzero(where):
        energy = np.asarray(energy)
        yield replace(caveat, rows=Rows.of_energies(energy, np.reshape(where, energy.shape)))


def reaction_warnings(energy: Values, reactions: Values) -> Iterator[Caveat]:
    """The warning for the energies at which an ion has too many nuclear reactions in the mean."""
    if (many := reactions > _MOST_REACTING) is not False and np.count_nonzero(many):
        cause = (
            f"nuclear reactions, which are left out, take over {_MOST_REACTING:.0%} of the ions, "
            f"and up to about {-np.expm1(-np.max(reactions)):.0%}"
        )
        way_out = "The result is for the other ions; use a code with nuclear physics for the rest."
        yield from at_energies(Caveat(MissingPhysicsWarning, cause, way_out), energy, many)


def about(systems: Iterable[AmorphousSystem], energy: float) -> str:
    """What a result up to this energy says of the electronic stopping and of nuclear reactions."""
    notes, barrier = {}, np.inf
    for system in systems:
        notes[system.electrons.note if system.electrons else "The electronic loss is left out."] = 0
        barrier = min(barrier, system.coulomb_barrier)
    return " ".join(notes) + (_reactions_begin(barrier) if energy > barrier else "")


@lru_cache(64)
def _reactions_begin(barrier: float) -> str:
    energy = BeamUnits().quoted(barrier, "energy", 2)
    return f" Nuclear reactions, which are left out, begin near {energy}."


def displacement_note(systems: Iterable[AmorphousSystem]) -> str:
    """What a result with damage says of the displacement energies."""
    each = (
        " and ".join(f"{x / EV:g} eV for {symbol}" for symbol, x in system.displacement.items())
        for system in systems
    )
    return f"The displacement energies are {'; '.join(dict.fromkeys(each))}."


def more_damage(barrier: float) -> Caveat:
    """The warning for the damage of an ion above this Coulomb barrier."""
    return Caveat(
        MissingPhysicsWarning,
        f"the ion is above the Coulomb barrier of {BeamUnits().quoted(barrier, 'energy', 2)}, so "
        "nuclear reactions add to the damage. They are left out, and can be most of it",
        "Take it as a lower bound, or use a code with nuclear physics.",
    )
