"""Validation of input at the package's boundary."""

import numbers
import operator
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import limits
from .errors import OutsideModelError, WrongKindError
from .units.quantities import is_masked, refuse_units
from .units.unit_system import UnitSystem, quoted

Array: TypeAlias = NDArray[np.float64]
Single: TypeAlias = NDArray[np.float32]
Indices: TypeAlias = NDArray[np.intp]
#: An array shaped like the input, or a scalar when the input was a scalar.
Values: TypeAlias = Any


def single(value: ArrayLike) -> Single:
    """An array in single precision, for the inner loops that are sampled anyway."""
    return np.asarray(value, np.float32)


def largest(values: Values) -> float:
    """One number, or the largest of an array of positive ones. An empty array gives zero."""
    return values if isinstance(values, float) else float(values.max(initial=0))


def as_floats(name: str, value: ArrayLike) -> Array:
    """Return `value` as an array of floats, which need not be finite."""
    if type(value) is np.ndarray and value.dtype == float:  # the usual case, with nothing to check
        return value
    refuse_units(name, value)
    if is_masked(value):
        raise ValueError(f"{name} has masked entries; leave them out first, as .compressed() does")
    array = np.asarray(value)
    if array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat):
        array = array.astype(float)
    if array.dtype.kind not in "iuf":
        raise WrongKindError(f"{name} must be a real number or an array of them, not {value!r:.60}")
    return array.astype(float, copy=False)


def real_array(
    name: str,
    value: ArrayLike,
    low: float = -np.inf,
    high: float = np.inf,
    dimension: str | None = None,
) -> Array:
    """Return `value` as an array of finite floats from `low` to `high`, or say why it is not.

    Given the `dimension` of a reduced value, the message quotes it in the user's units.
    """
    array = as_floats(name, value)
    if array.size and not (_allowed(array.min(), low, high) and _allowed(array.max(), low, high)):
        bad = ~(np.isfinite(array) & (array >= low) & (array <= high))
        least, most, found = (quoted(x, dimension, 6) for x in (low, high, array[bad][0]))
        allowed = "finite"
        if high < np.inf:
            allowed = f"from {least} to {most}"
        elif low > -np.inf:
            allowed = f"finite and at least {least}"
        if 0 < low < 1:
            allowed = f"positive, {allowed}"
        raise ValueError(f"{name} must be {allowed}; got {found}")
    return array


def converted(
    units: UnitSystem, name: str, value: Any, dimension: str, low: float, high: float = np.inf
) -> Array:
    """A value in the user's `units`, converted to those of the calculation and of the bounds."""
    with units.in_messages():
        magnitude = as_floats(name, units.magnitude(name, value, dimension))
        return real_array(name, magnitude / units.factor(dimension), low, high, dimension)


def _allowed(number: float, low: float, high: float) -> bool:
    return low <= number <= high and abs(number) <= sys.float_info.max


def real(
    name: str,
    value: ArrayLike,
    low: float = -np.inf,
    high: float = np.inf,
    dimension: str | None = None,
) -> float:
    """Return `value` as one finite float from `low` to `high`."""
    if (type(value) is float or type(value) is int) and _allowed(value, low, high):
        return float(value)
    array = real_array(name, value, low, high, dimension)
    if array.ndim:
        raise WrongKindError(f"{name} must be a single number, not an array of shape {array.shape}")
    return float(array)


def whole(name: str, value: Any, low: int, high: float) -> int:
    """Return `value` as an integer from `low` to `high`. A float such as 1e5 is accepted."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise WrongKindError(f"{name} must be a whole number, not {value!r:.60}")
    number = operator.index(value)
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low} to the limit of {high:,.0f}; got {number}")
    return number


def switch(name: str, value: Any) -> bool:
    """Return `value` as a bool, if it is one of Python or of NumPy."""
    if not isinstance(value, bool | np.bool_):
        raise WrongKindError(f"{name} must be true or false, not {value!r:.60}")
    return bool(value)


def speeds(
    speed: ArrayLike, name: str = "speed", bounds: tuple[float, float] = limits.SPEED
) -> Array:
    """Return `speed` as an array of allowed speeds. The default `bounds` are the chain's."""
    speed = as_floats(name, speed)
    within("the number of speeds", speed.size, limits.SPEEDS)
    return real_array(name, speed, *bounds, "speed")


def within(
    what: str, needed: float, limit: float, remedy: str = "", dimension: str | None = None
) -> None:
    """Refuse work whose size is past a limit, before it starts."""
    if not needed <= limit:
        digits = next((n for n in (3, 6) if f"{needed:.{n}g}" != f"{limit:.{n}g}"), 9)
        size, most = quoted(needed, dimension, digits), quoted(limit, dimension, digits)
        raise OutsideModelError(f"{what} would be {size}, past the limit of {most}", remedy)


def set_real(
    owner: object, name: str, low: float, high: float, dimension: str | None = None
) -> None:
    """Validate a field of a frozen dataclass and store it as a float."""
    object.__setattr__(owner, name, real(name, getattr(owner, name), low, high, dimension))
