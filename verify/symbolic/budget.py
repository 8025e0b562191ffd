"""Limits on symbolic work, so that no formula can make SymPy or mpmath hang."""

import itertools
import math
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

import sympy as sp

Result = TypeVar("Result")

MOST_NODES = 1500  #: of a formula's tree
_MOST_TERMS = 2000  # of a product or a power, once it is multiplied out
_MOST_SECONDS = 10  # of one attempt, for the rare calls that are slow in themselves
_MOST_BITS = 2000  # of a numerator or a denominator
_MOST_ORDER = 6  # of a derivative
_MOST_POWER = 100  # a plain number as an exponent
_MOST_EXPONENT = 1e4  # any other exponent, once it is multiplied out


class _Exhausted(BaseException):
    """It is no `Exception`, so that no handler inside SymPy can swallow it."""


def attempt(work: Callable[[], Result], calls: int) -> Result | None:
    """The result of `work`, or `None` if it takes more than this many Python calls.

    A million take about a second. Counting calls instead of seconds works in any thread and on any
    platform, and gives the same verdict on a slow machine.
    """
    deadline = time.process_time() + _MOST_SECONDS
    count, previous = itertools.count(), sys.getprofile()

    def watch(frame: Any, event: str, argument: Any) -> None:
        if event != "call" or (done := next(count)) % 256:
            return
        # A first import must not be left half done.
        if (done > calls or time.process_time() > deadline) and not _importing(frame):
            raise _Exhausted

    sys.setprofile(watch)
    try:
        return work()
    except (_Exhausted, RecursionError):
        return None
    finally:
        sys.setprofile(previous if callable(previous) else None)


def _importing(frame: Any) -> bool:
    while frame.f_code is not attempt.__code__:
        if frame.f_code.co_name == "_find_and_load":
            return True
        frame = frame.f_back
    return False


def check_size(formula: Any) -> None:
    """Refuse a formula that is too large, or that would turn into a huge number."""
    for count, part in enumerate(sp.preorder_traversal(formula)):
        if count > MOST_NODES:
            raise ValueError(f"the formula is too large: it has more than {MOST_NODES} parts")
        if part.is_Rational and max(abs(part.p), part.q).bit_length() > _MOST_BITS:
            raise ValueError("the formula has a number that is too large")
        if (part.is_Pow or part.is_Mul) and _terms(part) > _MOST_TERMS:
            raise ValueError(
                f"the formula is too large: multiplied out, it has over {_MOST_TERMS} terms"
            )
        if isinstance(part, sp.Derivative) and part.derivative_count > _MOST_ORDER:
            raise ValueError(f"the formula has a derivative of an order above {_MOST_ORDER}")
        if part.is_Pow:
            check_power(*part.args)
        elif isinstance(part, sp.exp):
            check_power(sp.E, part.args[0])


def check_power(base: Any, exponent: Any) -> None:
    """Refuse a power that exact arithmetic could multiply out, since nothing interrupts that."""
    if base is sp.E and not exponent.has(sp.log):
        return
    if _magnitude(exponent) > (_MOST_POWER if exponent.is_Rational else _MOST_EXPONENT):
        raise ValueError(
            f"the formula has an exponent that is too large; the limit is {_MOST_POWER}"
        )


def _terms(formula: Any) -> int:
    """How many terms a formula has once it is multiplied out. SymPy does that in one long call."""
    if formula.is_Pow and formula.exp.is_Rational:
        power = min(int(abs(formula.exp)) or 1, _MOST_POWER)
        return math.comb(min(_terms(formula.base), _MOST_TERMS) + power - 1, power)
    if formula.is_Add:
        return sum(map(_terms, formula.args))
    return math.prod(map(_terms, formula.args)) if formula.is_Mul else 1


def _magnitude(formula: Any) -> float:
    """A bound on the numbers that appear when a formula is multiplied out."""
    if formula.is_Rational:
        return float(min(max(abs(formula.p), formula.q), 10**300))
    parts = [_magnitude(part) for part in formula.args]
    if formula.is_Pow:
        return math.exp(min(parts[1] * math.log(parts[0]), 700))
    return max(1.0, math.prod(parts) if formula.is_Mul else sum(parts))
