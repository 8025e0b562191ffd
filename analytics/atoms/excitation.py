"""Mean excitation energies, which are the only property of the target in Bethe's logarithm.

The figures are those of NIST Standard Reference Database 124, after ICRU Report 37 (1984).
"""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..support.validation import Array, Values
from . import DENSEST_GAS, EV

# In eV, from hydrogen to californium, with ten elements in each line.
_OF_ELEMENTS = """
    19.2 41.8 40 63.7 76 81 82 95 115 137
    149 156 166 173 173 180 174 188 190 191
    216 233 245 257 272 286 297 311 322 330
    334 350 347 348 343 352 363 366 379 393
    417 424 428 441 449 470 470 469 488 488
    487 485 491 482 488 491 501 523 535 546
    560 574 580 591 614 628 650 658 674 684
    694 705 718 727 736 746 757 790 790 800
    810 823 823 830 825 794 827 826 841 847
    878 890 902 921 934 939 952 966
"""
# Beyond californium, Bloch's rule gives 10 eV for each electron.
_BY_NUMBER = EV * np.r_[10, np.array(_OF_ELEMENTS.split(), float), 10 * np.arange(99, 119)]
_SAME_FRACTION = 0.005  # Two materials are the same if all atomic fractions agree to this.


class Compound(NamedTuple):
    """One of NIST's compounds or mixtures."""

    formula: str
    density: float  #: In g/cm³.
    excitation_energy: float  #: In eV.


def of_element(number: Values) -> Array:
    """The mean excitation energy of the element with this atomic number, in meV."""
    return np.asarray(_BY_NUMBER[np.asarray(number, np.intp)])


def bragg_rule(numbers: Array, counts: Array) -> float:
    """The geometric mean of the elements' excitation energies over all electrons, in meV."""
    electrons = numbers * counts
    return float(np.exp(electrons @ np.log(of_element(numbers)) / electrons.sum()))


@cache
def compounds() -> dict[str, Compound]:
    """NIST's compounds and mixtures, by their names."""
    table = tomllib.loads(Path(__file__).with_name("compounds.toml").read_text("utf-8"))
    return {name: Compound(*entry) for name, entry in table.items()}


def of_compound(fractions: Mapping[str, float], density: float, gas: bool) -> float | None:
    """The excitation energy in meV of NIST's compound with these atomic fractions, if it has one.

    The phase must agree. Among isomers, the one with the nearest density in g/cm³ is taken.
    """
    same = [
        compound
        for own, compound in _by_elements().get(frozenset(fractions), [])
        if (compound.density < DENSEST_GAS) == gas
        and all(abs(own[symbol] - x) < _SAME_FRACTION for symbol, x in fractions.items())
    ]
    nearest = min(same, key=lambda compound: abs(compound.density - density), default=None)
    return nearest.excitation_energy * EV if nearest else None


@cache
def _by_elements() -> dict[frozenset[str], list[tuple[dict[str, float], Compound]]]:
    found: dict[frozenset[str], list[tuple[dict[str, float], Compound]]] = {}
    for compound in compounds().values():
        parts = re.findall(r"([A-Z][a-z]?)([\d.]*)", compound.formula)
        counts = {symbol: float(count or 1) for symbol, count in parts}
        fractions = {symbol: count / sum(counts.values()) for symbol, count in counts.items()}
        found.setdefault(frozenset(counts), []).append((fractions, compound))
    return found
