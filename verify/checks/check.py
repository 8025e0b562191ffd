"""One comparison of a calculated value with a reference."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.support.results import Tabular

#: Standard errors allowed to a sampled value. By chance, one check in 16,000 would exceed it.
SIGMAS = 4.0
#: What the chain's warnings promise: the largest error of a loss or a range that goes without one,
#: and the same for anything about diffusion.
PROMISE, DIFFUSION_PROMISE = 0.15, 0.2
#: What a row allows for an approximation that is well inside its domain: a third of the promise.
APPROXIMATION = PROMISE / 3


@dataclass(frozen=True)
class Check(Tabular):
    """`calculator` must be within `tolerance` of `reference`, unless it is a `known_miss`.

    A known miss fails too, once it is further off than its `ceiling`.
    """

    quantity: str
    calculator: float
    reference: float
    tolerance: float
    known_miss: bool = False
    ceiling: float = math.inf

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "quantity": None,
        "calculator": None,
        "reference": None,
        "tolerance": None,
        "verdict": None,
    }

    @property
    def verdict(self) -> str:
        """``"pass"``; ``"miss"`` for a known shortcoming of a model; otherwise ``"FAIL"``."""
        difference = abs(self.calculator - self.reference)
        if difference <= self.tolerance:
            return "pass"
        known = self.known_miss and math.isfinite(difference) and difference <= self.ceiling
        return "miss" if known else "FAIL"

    def missed_by_up_to(self, ceiling: float) -> "Check":
        """This check as a known miss.

        Parameters
        ----------
        ceiling : float
            The largest difference from the reference that is still that miss, in its unit.

        Returns
        -------
        Check
        """
        return replace(self, known_miss=True, ceiling=ceiling)


def worst(quantity: str, values: ArrayLike, references: ArrayLike, relative: float) -> Check:
    """The pair that is furthest apart, of several that must agree to a relative tolerance."""
    value, reference = np.ravel(values).astype(float), np.ravel(references).astype(float)
    i = np.argmax(np.abs(value / reference - 1))  # a NaN counts as the largest
    return Check(quantity, value[i], reference[i], relative * abs(reference[i]))


def chi_square(quantity: str, differences: ArrayLike, errors: ArrayLike) -> Check:
    """χ² per point, which must not exceed 1 by more than chance allows."""
    from scipy.special import chdtri, ndtr

    z = np.divide(differences, errors)
    limit = chdtri(z.size, 2 * ndtr(-SIGMAS)) / z.size
    return Check(f"{quantity}: χ²/point", float(np.mean(z**2)), 0.0, float(limit))
