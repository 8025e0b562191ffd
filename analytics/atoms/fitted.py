"""The correction ln(S/S₀) of the theoretical stopping S₀, as it was fitted to measurements.

``tools/fit_stopping.py`` makes the tables, from the IAEA's database of electronic stopping powers.
They hold the fitted curves and their errors, and no measurement. Each ion has one row for each
*kind* of target: an element as a solid or as a gas, an element as part of a solid or a gaseous
compound, and each compound that has been measured.
"""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..support.numerics.splines import EvenSpline
from ..support.validation import Array, Indices, Values
from . import EV
from .composition import Composition
from .stopping_formulas import slow_branch

HEAVIEST = 92  #: The last atomic number in the tables, of ions and of atoms.
LAST = 14.0  #: The last `abscissa`, which lies above 1 GeV/u.
MEAN_NODES, ERROR_NODES = np.linspace(0, LAST, 29), np.linspace(0, LAST, 11)
MEAN_STEP, ERROR_STEP = 1e-3, 0.05  #: The rounding of the correction, and of its error's logarithm.
_SAME_SHARE = 0.005  # compounds whose shares of the atoms all agree to this are the same
PATH = Path(__file__).with_name("stopping.npz")


def abscissa(energy_per_u: Values) -> Values:
    """ln(1 + e), for e in keV/u. The 1 keeps a slow ion's stopping proportional to its speed."""
    return np.log1p(energy_per_u / (1e3 * EV))


def shares_of_stopping(ion: int, numbers: Array | Indices, counts: Array, x: Array) -> Array:
    """What each element gives of a compound's S₀, with the axes (element, abscissa)."""
    energy_per_u = np.maximum(np.expm1(x), 1e-3) * 1e3 * EV
    parts = counts[:, None] * slow_branch(ion, numbers[:, None].astype(float), energy_per_u)
    return np.asarray(parts / parts.sum(axis=0))


def atom_shares(target: Composition) -> Array:
    """The share of the atoms that has each atomic number, from 1 up."""
    counts = np.bincount(target.numbers.astype(int) - 1, target.densities, HEAVIEST)
    return np.asarray(counts / counts.sum())


def element_kind(number: Values, gas: bool, in_compound: bool) -> Values:
    """The row of an element. Those of the measured compounds follow all of these."""
    return (2 * in_compound + gas) * HEAVIEST + number - 1


class Correction(NamedTuple):
    """The correction and the logarithm of its error, against the `abscissa`."""

    mean: EvenSpline
    log_error: EvenSpline


@dataclass(frozen=True, eq=False)
class Tables:
    """The fitted curves of every ion in every kind of target."""

    compounds: Array  #: The `atom_shares` of each measured compound.
    gases: Sequence[bool]  #: Whether each of them was a gas.
    #: For an ion and some kinds, the correction and the logarithm of its error at their nodes.
    rows: Callable[[int, list[int]], tuple[Array, Array]]

    def measured_kind(self, shares: Array, gas: bool) -> int | None:
        """The row of the measured compound that has these `atom_shares`, if there is one."""
        gaps = np.abs(self.compounds - shares).max(axis=1) + (np.asarray(self.gases) != gas)
        return 4 * HEAVIEST + int(gaps.argmin()) if gaps.min() < _SAME_SHARE else None

    def correction(self, ion: int, target: Composition) -> Correction:
        """The curves of one pair. An unmeasured compound is the weighted mean of its elements.

        Their errors are added in full, and not in quadrature, since they have most causes in
        common.
        """
        shares = atom_shares(target)
        numbers = np.flatnonzero(shares) + 1
        counts, measured = shares[numbers - 1], self.measured_kind(shares, target.gas)
        # A trace of a dopant does not make a compound of an element.
        kinds = element_kind(numbers, target.gas, shares.max() < 1 - 10 * _SAME_SHARE).tolist()
        mean, log_error = self.rows(ion, kinds if measured is None else [measured] * len(kinds))
        mean = np.sum(shares_of_stopping(ion, numbers, counts, MEAN_NODES) * mean, axis=0)
        errors = shares_of_stopping(ion, numbers, counts, ERROR_NODES) * np.exp(log_error)
        return Correction(EvenSpline(0, LAST, mean), EvenSpline(0, LAST, np.log(errors.sum(0))))


def packed(mean: Array, log_error: Array) -> Any:
    """One ion's rows as small whole numbers, which compress well: the steps along each row."""
    whole = np.rint(np.hstack([mean / MEAN_STEP, log_error / ERROR_STEP])).astype(np.int16)
    return np.diff(np.diff(whole, axis=1, prepend=np.int16(0)), axis=0, prepend=np.int16(0)).T


def unpacked(steps: Any, kinds: list[int] | slice = slice(None)) -> tuple[Array, Array]:
    """The inverse of `packed`, for the rows of these kinds."""
    whole = steps.T.cumsum(axis=0, dtype=np.int16)[kinds].cumsum(axis=1)
    return whole[:, : MEAN_NODES.size] * MEAN_STEP, whole[:, MEAN_NODES.size :] * ERROR_STEP


@cache
def shipped_tables() -> Tables:
    """The tables of this package. An ion's part is unpacked when it is first asked for."""
    members: Mapping[str, Any] = np.load(io.BytesIO(PATH.read_bytes()))

    @lru_cache(16)
    def steps_of(ion: int) -> Any:
        return members[str(ion)]

    def rows(ion: int, kinds: list[int]) -> tuple[Array, Array]:
        return unpacked(steps_of(ion), kinds)

    return Tables(members["compounds"], members["gases"].tolist(), rows)
