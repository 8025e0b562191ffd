"""A potential given as a table of points."""

import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...support import limits
from ...support.units.quantities import has_units, in_unit
from ...support.units.table import size_of
from ...support.validation import Array, Values, real_array, within
from ...support.warnings import warn_all
from .base import Potential
from .cosine_series import sampled_form
from .fourier_form import FourierForm
from .table_fit import fit_table, merged

# Two rows with the same x may differ by this share of the range of the values, and are averaged.
_MOST_CLASH = 0.05


class TabulatedPotential(Potential):
    """A table of points as a potential.

    The points may come in any order, and cover both signs of x or only one. They must follow the
    potential from its centre until it has fallen to a few per cent of its peak.

    A dense and precise table is interpolated by a quintic spline. One that is short, rounded,
    noisy, uneven, offset or cut off is fitted with a smooth curve that decays. A `ValidityWarning`
    says if an offset was subtracted, a tail continued or two sides averaged. The uncertainty of the
    curve enters the error estimates of the results.

    Parameters
    ----------
    x : array_like
        The distances from the mass: in reduced units for a `System`, and in Å for a `Laboratory`.
    values : array_like
        Φ at each: in reduced units, or in the `energy_unit`.

    Attributes
    ----------
    x, values
        The distances from the centre, sorted, and the table's values there.
    offset
        The constant that was subtracted from those values.
    notes
        What was done to the data, in sentences.

    Examples
    --------
    >>> x = np.linspace(0, 30, 61)
    >>> print(f"{TabulatedPotential(x, 20 * np.exp(-(x**2) / 32))(-4.25):.4f}")
    11.3734
    """

    def __init__(self, x: ArrayLike, values: ArrayLike) -> None:
        self._energies_in_mev = has_units(values)
        self._has_units = self._energies_in_mev or has_units(x)
        x = real_array("x", in_unit("x", x, "Å"))
        values = real_array("values", in_unit("values", values, "meV"))
        within("the points of a table", x.size, limits.TABLE_POINTS)
        x, values = _sorted(x, values)
        self._fit = fit_table(x, values)
        self._length = self._energy = 1.0  # the units of this potential, in those of the fit
        distance, first = np.unique(np.abs(x), return_index=True)
        self.x, self.values = _frozen(distance), _frozen(values[first])
        self.offset, self.notes = self._fit.level, tuple(map(str, self._fit.messages))
        warn_all(self._fit.messages)
        if not self._has_units:
            _ = self._form  # refuse an unusable shape at once

    def __repr__(self) -> str:
        return f"<TabulatedPotential: {self.x.size} points out to |x| = {self.x[-1]:g}>"

    def __call__(self, x: ArrayLike) -> Values:
        return self._evaluate(x, 0)

    def derivative(self, x: ArrayLike) -> Values:
        return self._evaluate(x, 1) * np.sign(x) * self._length

    def _evaluate(self, x: ArrayLike, order: int) -> Values:
        r, end = np.abs(self._positions(x)) * self._length, self._fit.end
        return (
            np.where(r >= end, 0.0, self._fit.spline(np.minimum(r, end), order))[()] / self._energy
        )

    def _reduced(self, length: float, energy: float, energy_unit: str) -> "TabulatedPotential":
        if self._energies_in_mev:
            energy *= size_of(energy_unit)
        scaled = copy.copy(self)  # the fit is kept, so that it is neither redone nor reported again
        vars(scaled).pop("_form", None)
        scaled._has_units = scaled._energies_in_mev = False
        scaled._length, scaled._energy = self._length * length, self._energy * energy
        scaled.x, scaled.values = _frozen(self.x / length), _frozen(self.values / energy)
        scaled.offset = self.offset / energy
        return scaled

    @cached_property
    def _form(self) -> FourierForm:
        form = sampled_form(self, self._fit.noise)
        bounds = self._fit.error_bounds
        form.error_bounds = tuple((a / self._energy, w / self._length) for a, w in bounds)
        return form


def _frozen(array: Array) -> Any:
    array.flags.writeable = False
    return array


def _sorted(x: Array, values: Array) -> tuple[Array, Array]:
    """The points in order, once repeated ones are seen to agree."""
    if x.ndim != 1 or x.shape != values.shape or not x.size:
        raise ValueError(
            f"x and values must be two non-empty lists of one length; got {x.shape}, {values.shape}"
        )
    order, rounding = np.argsort(x, kind="stable"), 1e-12 * np.abs(x).max()
    x, values = np.where(np.abs(x) < rounding, 0.0, x)[order], values[order]
    repeated = np.diff(x) <= rounding
    if (clash := repeated & (np.abs(np.diff(values)) > _MOST_CLASH * np.ptp(values))).any():
        raise ValueError(f"the table gives two different values at x = {x[1:][clash][0]:g}")
    return merged(x, values)
