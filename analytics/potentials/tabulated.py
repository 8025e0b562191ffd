"""A potential given as a table of points."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..checks import Array, Values, real_array, within
from .base import Potential
from .fourier_form import FourierForm
from .spectrum import sampled_form


class TabulatedPotential(Potential):
    """A table of points as a potential, interpolated by a quintic spline and zero beyond it.

    The points may come in any order, and cover both signs of x or only one. They must follow the
    potential from its centre until it has fallen to 10⁻⁴ of its peak; that last value is
    subtracted from the whole table. A spline through every other point must give the same force
    to 3%, and that difference enters the error estimates.

    Examples
    --------
    >>> x = np.linspace(0, 30, 61)
    >>> print(f"{TabulatedPotential(x, 20 * np.exp(-(x**2) / 32))(-4.25):.4f}")
    11.3734
    """

    _LEAST_POINTS = 8

    def __init__(self, x: ArrayLike, values: ArrayLike) -> None:
        from scipy.interpolate import make_interp_spline

        within("the points of a table", np.size(x), limits.TABLE_POINTS)
        distance, energy = _fold(real_array("x", x), real_array("values", values))
        if distance.size < self._LEAST_POINTS:
            raise ValueError(
                f"the table is too coarsely sampled: it has {distance.size} distinct |x| "
                f"and needs at least {self._LEAST_POINTS}"
            )
        if distance[0] > 2 * (distance[1] - distance[0]):
            raise ValueError(f"the table must start near x = 0, but starts at {distance[0]:g}")
        peak = np.abs(energy).max()
        if np.abs(energy[-2:]).min() > 1e-4 * peak or abs(energy[-1]) > 1e-4 * peak:
            raise ValueError(
                f"the table does not decay: it ends at Φ({distance[-1]:g}) = {energy[-1]:g}, "
                f"and must fall to 1e-4 of its peak, {peak:g}"
            )

        def spline(keep: slice) -> Any:
            r, phi = distance[keep], energy[keep] - energy[-1]
            left = r > 0
            return make_interp_spline(np.r_[-r[left][::-1], r], np.r_[phi[left][::-1], phi], k=5)

        self._spline, self._end = spline(slice(None)), float(distance[-1])
        probe = np.linspace(0, distance[::2][-1], 8 * distance.size)
        force, coarse = self._spline(probe, 1), spline(slice(None, None, 2))(probe, 1)
        mismatch = np.linalg.norm(force - coarse) / np.linalg.norm(force) if peak else 0.0
        if mismatch > 0.03:
            raise ValueError(
                "the table is too coarsely sampled, or too noisy: leaving out every other point "
                f"changes the force by {mismatch:.0%}, and the limit is 3%"
            )
        self._noise = float(max(mismatch, 10 * abs(energy[-1]) / peak if peak else 0))
        self.x, self.values = distance, energy  #: the points, sorted, on x ≥ 0
        distance.flags.writeable = energy.flags.writeable = False
        _ = self._form

    def __repr__(self) -> str:
        return f"<TabulatedPotential: {self.x.size} points out to |x| = {self._end:g}>"

    def __call__(self, x: ArrayLike) -> Values:
        return self._evaluate(x, 0)

    def derivative(self, x: ArrayLike) -> Values:
        return self._evaluate(x, 1) * np.sign(x)

    def _evaluate(self, x: ArrayLike, order: int) -> Values:
        r = np.abs(np.asarray(x, dtype=float))
        return np.where(r >= self._end, 0.0, self._spline(np.minimum(r, self._end), order))[()]

    @cached_property
    def _form(self) -> FourierForm:
        return sampled_form(self, self._noise)


def _fold(x: Array, values: Array) -> tuple[Array, Array]:
    """Sorted distances from the centre and their values, once the two sides are seen to agree."""
    if x.ndim != 1 or x.shape != values.shape or not x.size:
        raise ValueError(
            f"x and values must be two non-empty lists of one length; got {x.shape}, {values.shape}"
        )
    order = np.argsort(x, kind="stable")
    x, values = x[order], values[order]
    tolerance = 1e-4 * np.abs(values).max()
    repeated = np.diff(x) <= 1e-12 * np.abs(x).max()
    if (clash := repeated & (np.abs(np.diff(values)) > tolerance)).any():
        raise ValueError(f"the table gives two different values at x = {x[1:][clash][0]:g}")
    keep = np.concatenate([[True], ~repeated])
    x, values = np.where(np.abs(x) < 1e-12 * np.abs(x).max(), 0.0, x)[keep], values[keep]
    if -x[0] > x[-1] * (1 + 1e-9):  # work from the side that reaches further
        x, values = -x[::-1], values[::-1]
    if x[0] < 0 and x.size > 5:
        from scipy.interpolate import make_interp_spline

        mirrored = make_interp_spline(x, values, k=5)(-x[x < 0])
        worst = int(np.argmax(np.abs(mirrored - values[x < 0])))
        if abs(mirrored[worst] - values[worst]) > tolerance:
            raise ValueError(
                f"the table is not even: its two sides are {values[worst]:g} and "
                f"{mirrored[worst]:g} at |x| = {-x[worst]:g}"
            )
    return x[x >= 0], values[x >= 0]
