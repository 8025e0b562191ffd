"""Cubic splines and straight lines on even steps, which need no search and no SciPy."""

from functools import cache, cached_property

import numpy as np

from ..validation import Array, Values


class EvenSpline:
    """The natural cubic spline through values that lie at even steps along their last axis.

    Beyond its ends it keeps the value there.
    """

    def __init__(self, start: float, stop: float, values: Array) -> None:
        self._start, self._last = start, values.shape[-1] - 1
        self._step = float(stop - start) / self._last
        bend = values @ _curvatures(values.shape[-1])
        left, right = bend[..., :-1], bend[..., 1:]
        slope = np.diff(values) - left / 3 - right / 6
        self._coefficients = (right - left) / 6, left / 2, slope, values[..., :-1]

    def __call__(self, x: Values) -> Values:
        """The values at x, whose axes replace the last one."""
        if isinstance(x, float):  # One number takes a tenth of the time without NumPy's arrays.
            place = min(max(float(x - self._start) / self._step, 0.0), self._last)
            t = place - (index := min(int(place), self._last - 1))
            return self._pieces[index].dot((t**3, t * t, t, 1.0))
        position = np.clip((x - self._start) / self._step, 0, self._last)
        piece = np.minimum(position.astype(np.intp), self._last - 1)
        position -= piece
        result = self._coefficients[0].take(piece, axis=-1)
        for coefficient in self._coefficients[1:]:
            result *= position
            result += coefficient.take(piece, axis=-1)
        return np.asarray(result)

    @cached_property
    def _pieces(self) -> Array:
        """The coefficients, with the piece on the first axis and the power on the last."""
        return np.moveaxis(np.stack(self._coefficients, axis=-1), -2, 0).copy()


@cache
def _curvatures(count: int) -> Array:
    """Values times this are the spline's second derivatives, for steps of one."""
    inner = np.eye(count)[1:-1]
    neighbours = np.roll(inner, 1, axis=1) + np.roll(inner, -1, axis=1)
    bend = np.linalg.solve((neighbours + 4 * inner)[:, 1:-1], 6 * (neighbours - 2 * inner))
    return np.pad(bend, ((1, 1), (0, 0))).T


class EvenLines:
    """Straight lines through the rows of values at even steps. Beyond the ends they are level."""

    def __init__(self, start: float, stop: float, values: Array) -> None:
        self._start, self._last = float(start), values.shape[1] - 1
        self._scale = self._last / float(stop - start)
        self._values, self._rises = values, np.diff(values, append=values[:, -1:])

    @cached_property
    def _pieces(self) -> Array:
        return np.stack([self._values.T, self._rises.T], axis=-1)

    def __call__(self, x: Values) -> Values:
        """Each row at x, on a new first axis."""
        if isinstance(x, float):
            place = min(max((x - self._start) * self._scale, 0.0), self._last)
            return self._pieces[index := int(place)].dot((1.0, place - index)).tolist()
        position = np.clip((x - self._start) * self._scale, 0, self._last)
        piece = position.astype(np.intp)
        return self._values.take(piece, 1) + (position - piece) * self._rises.take(piece, 1)
