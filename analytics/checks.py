"""Validation of input at the package's boundary, and the warning for stretched approximations."""

import numbers
import operator
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import limits
from .unit_system import quoted

Array: TypeAlias = NDArray[np.float64]
#: An array shaped like the input, or a scalar when the input was a scalar.
Values: TypeAlias = Any


class ValidityWarning(UserWarning):
    """A result was computed outside the range in which its approximations are known to hold."""


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this package's warnings instead of issuing them. It is safe across threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Issue a `ValidityWarning` that points at the first caller outside this package."""
    if (messages := _collector.get()) is not None:
        messages.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("chaindrag."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ValidityWarning, stacklevel=level)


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
    array = np.asarray(value)
    if array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat):
        array = array.astype(float)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a real number or an array of them, not {value!r:.60}")
    array = array.astype(float, copy=False)
    bad = ~(np.isfinite(array) & (array >= low) & (array <= high))
    if bad.any():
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


def real(
    name: str,
    value: ArrayLike,
    low: float = -np.inf,
    high: float = np.inf,
    dimension: str | None = None,
) -> float:
    """Return `value` as one finite float from `low` to `high`."""
    array = real_array(name, value, low, high, dimension)
    if array.ndim:
        raise TypeError(f"{name} must be a single number, not an array of shape {array.shape}")
    return float(array)


def whole(name: str, value: Any, low: int, high: float) -> int:
    """Return `value` as an integer from `low` to `high`. A float such as 1e5 is accepted."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r:.60}")
    number = operator.index(value)
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low} to the limit of {high:,.0f}; got {number}")
    return number


def speeds(speed: ArrayLike, name: str = "speed") -> Array:
    """Return `speed` as an array of allowed speeds."""
    within("the number of speeds", np.size(speed), limits.SPEEDS)
    return real_array(name, speed, *limits.SPEED, "speed")


def within(what: str, needed: float, limit: float, remedy: str = "") -> None:
    """Refuse work whose size is past a limit, before it starts."""
    if not needed <= limit:
        advice = f"; {remedy}" if remedy else ""
        raise ValueError(f"{what} would be {needed:.3g}, past the limit of {limit:.3g}{advice}")


def set_real(owner: object, name: str, low: float, high: float) -> None:
    """Validate a field of a frozen dataclass and store it as a float."""
    object.__setattr__(owner, name, real(name, getattr(owner, name), low, high))
