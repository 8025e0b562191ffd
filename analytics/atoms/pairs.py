"""Pair potentials between the ion and one atom of a solid."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from ..support import limits
from ..support.errors import WrongKindError
from ..support.units.quantities import has_units, in_unit
from ..support.units.table import size_of
from ..support.units.unit_system import quoted
from ..support.validation import Array, Values, real
from ..support.warnings import ApproximationWarning, Caveat, ExtrapolationWarning
from . import COULOMB
from .elements import NO_ELEMENT, Element, element

_LENGTHS = 0.05, 2.0  # in Å, of a decay or a screening
# The universal screening function of Ziegler, Biersack and Littmark, "The Stopping and Range of
# Ions in Solids" (1985): the weight and the rate of each term, and its length's scale in Å.
_ZBL_TERMS = (0.18175, 3.19980), (0.50986, 0.94229), (0.28022, 0.40290), (0.02817, 0.20162)
_ZBL_LENGTH = 0.46850


class PairFunction(Protocol):
    """The potential between the ion and one kind of atom, in meV and Å."""

    @property
    def shortest(self) -> float:
        """The distance below which the potential is only a continuation of what was given."""

    def __call__(self, r: Array) -> Array:
        """V(r)."""

    def force(self, r: Array) -> Array:
        """−V′(r)."""


@dataclass(frozen=True)
class Repulsion:
    """V(r) = Σ amplitude exp(−r/length)/r^power, the form of the three built-in potentials."""

    terms: tuple[tuple[float, float], ...]  #: The amplitude and the length of each term.
    power: int
    shortest = 0.0

    def __call__(self, r: Array) -> Array:
        return np.asarray(sum(a * np.exp(r / -length) for a, length in self.terms) / r**self.power)

    def force(self, r: Array) -> Array:
        """−V′(r)."""
        terms = (
            a * np.exp(r / -length) * (1 / length + self.power / r) for a, length in self.terms
        )
        return np.asarray(sum(terms) / r**self.power)


def reach_of(pairs: Iterable[PairFunction], force: float) -> float:
    """The distance beyond which no potential exerts this force, in meV/Å."""
    r = np.arange(0.5, limits.PAIR_REACH + 0.1, 0.05)
    felt = np.any([np.abs(pair.force(r)) >= force for pair in pairs], axis=0)
    return float(r[felt].max(initial=r[0]))


def fade(r: Array, reach: float, width: float) -> Array:
    """A factor that falls from 1 to 0 over the last `width` of the reach, with two derivatives."""
    x = np.clip((reach - r) / width, 0, 1)
    return np.asarray(x**3 * (10 + x * (6 * x - 15)))


def core_height(pair: PairFunction) -> float:
    """The potential at the shortest distance for which it was given."""
    return float(pair(np.array(max(pair.shortest, 1e-14))))


def core_warnings(symbol: str, pair: PairFunction, energy: float) -> Iterator[Caveat]:
    """Whether a collision of this energy, in the centre of mass, gets inside what was given."""
    if energy <= (top := core_height(pair)):
        return
    if pair.shortest:
        yield Caveat(
            ExtrapolationWarning,
            f"ions can come closer to an atom of {symbol} than {pair.shortest:.2g} Å, where its "
            "potential starts, and it was continued as a Coulomb one",
            "Extend its table inwards.",
        )
    else:
        yield Caveat(
            ApproximationWarning,
            f"the potential of {symbol} rises only to {quoted(top, 'energy')}, but a collision can "
            f"have {quoted(energy, 'energy')}. Such ions pass through the atoms, and go too deep",
            "Use a potential with a Coulomb core, such as ZBL().",
        )


def screening_length(first: float, second: Values) -> Values:
    """Ziegler, Biersack and Littmark's screening length in Å, for two atomic numbers."""
    return _ZBL_LENGTH / (first**0.23 + second**0.23)


class Unitful:
    """An input whose plain energies are in the unit of the class that gets it."""

    _energy_unit: str | None = None

    def _in_unit(self, energy_unit: str) -> Self:
        """A copy whose plain energies are in this unit for good, unless they have one already."""
        fixed = copy.copy(self)
        vars(fixed)["_energy_unit"] = self._energy_unit or energy_unit
        return fixed

    @property
    def _energy_size(self) -> float:
        return size_of(self._energy_unit or "meV")


class PairPotential(Unitful, ABC):
    """The base class of `BornMayer`, `ScreenedCoulomb`, `ZBL` and `TabulatedPair`."""

    _has_crude_barrier = False  #: Whether it was not made for the energies of a migration barrier.

    @abstractmethod
    def _between(self, ion: Element | None, atom: str) -> PairFunction:
        """This potential for one pair of elements."""


@dataclass(frozen=True)
class BornMayer(PairPotential):
    """The pair potential V(r) = amplitude exp(−r/decay).

    Parameters
    ----------
    amplitude : float
        In meV, or in the ion's `energy_unit`.
    decay : float
        In Å.

    Examples
    --------
    >>> BornMayer(630_000, 0.29)
    BornMayer(amplitude=630000, decay=0.29)
    """

    amplitude: float
    decay: float

    def __post_init__(self) -> None:
        self._between(None, "")

    def _between(self, ion: Element | None, atom: str) -> Repulsion:
        amplitude = _amplitude(self.amplitude, self._energy_size, "meV")
        return Repulsion(((amplitude, _length("decay", self.decay)),), 0)


@dataclass(frozen=True)
class ScreenedCoulomb(PairPotential):
    """The pair potential V(r) = amplitude exp(−r/screening)/r.

    Parameters
    ----------
    amplitude : float
        In meV Å, or in the ion's `energy_unit` times Å.
    screening : float
        In Å.
    """

    amplitude: float
    screening: float

    def __post_init__(self) -> None:
        self._between(None, "")

    def _between(self, ion: Element | None, atom: str) -> Repulsion:
        amplitude = _amplitude(self.amplitude, self._energy_size, "meV*Å")
        return Repulsion(((amplitude, _length("screening", self.screening)),), 1)


@dataclass(frozen=True)
class ZBL(PairPotential):
    """Ziegler, Biersack and Littmark's universal potential, which needs only the two elements.

    It was made for collisions of many eV. At a channel's radius it is a rough guide to the range,
    and too crude for a migration barrier. The source is J. F. Ziegler, J. P. Biersack and
    U. Littmark, The Stopping and Range of Ions in Solids (1985).
    """

    _has_crude_barrier = True

    def _between(self, ion: Element | None, atom: str) -> Repulsion:
        if ion is None or atom == NO_ELEMENT:
            missing = "the ion's element" if ion is None else "the element of the cubic crystal"
            raise ValueError(f"the ZBL potential needs {missing}; give it, or another potential")
        first, second = ion.number, element("the crystal's element", atom).number
        length = screening_length(first, second)
        strength = COULOMB * first * second
        return Repulsion(tuple((strength * w, length / rate) for w, rate in _ZBL_TERMS), 1)


Potentials = PairPotential | Mapping[str, PairPotential]


def for_each_element(
    potential: Potentials, elements: tuple[str, ...], energy_unit: str
) -> dict[str, PairPotential]:
    """The potential of each of a crystal's elements, from one for all or one for each."""
    present = list(dict.fromkeys(elements))
    given = potential if isinstance(potential, Mapping) else dict.fromkeys(present, potential)
    for entry in given.values():
        if not isinstance(entry, PairPotential):
            raise WrongKindError(
                "potential must be ZBL(), a BornMayer, a ScreenedCoulomb or a TabulatedPair, or a "
                f"dict with one for each element; got {entry!r:.60}"
            )
    if missing := [symbol for symbol in present if symbol not in given]:
        raise ValueError(
            f"there is no potential for {' and '.join(missing)}; give one for each of the "
            f"solid's elements, which are {', '.join(present)}"
        )
    return {symbol: given[symbol]._in_unit(energy_unit) for symbol in present}


def _amplitude(value: float, size: float, unit: str) -> float:
    amplitude = real(
        "the amplitude of a pair potential", in_unit("amplitude", value, unit), 1e-6, 1e12
    )
    return amplitude if has_units(value) else amplitude * size


def _length(name: str, value: float) -> float:
    return real(f"{name} in Å", in_unit(name, value, "Å"), *_LENGTHS)
