"""Cubic splines on even steps, which need no search and no SciPy."""

from functools import cache

import numpy as np

from ..validation import Array


class EvenSpline:
    """The natural cubic spline through values that lie at even steps along their last axis.

    Beyond its ends it keeps the value there.
    """

    def __init__(self, start: float, stop: float, values: Array) -> None:
        self._start, self._last = start, values.shape[-1] - 1
        self._step = (stop - start) / self._last
        bend = values @ _curvatures(values.shape[-1])
        left, right = bend[..., :-1], bend[..., 1:]
        slope = np.diff(values) - left / 3 - right / 6
        self._coefficients = (right - left) / 6, left / 2, slope, values[..., :-1]

    def __call__(self, x: Array) -> Array:
        """The values at x, whose axes replace the last one."""
        position = np.clip((x - self._start) / self._step, 0, self._last)
        piece = np.minimum(position.astype(np.intp), self._last - 1)
        position -= piece
        result = self._coefficients[0].take(piece, axis=-1)
        for coefficient in self._coefficients[1:]:
            result *= position
            result += coefficient.take(piece, axis=-1)
        return np.asarray(result)


@cache
def _curvatures(count: int) -> Array:
    """Values times this are the spline's second derivatives, for steps of one."""
    inner = np.eye(count)[1:-1]
    neighbours = np.roll(inner, 1, axis=1) + np.roll(inner, -1, axis=1)
    bend = np.linalg.solve((neighbours + 4 * inner)[:, 1:-1], 6 * (neighbours - 2 * inner))
    return np.pad(bend, ((1, 1), (0, 0))).T
