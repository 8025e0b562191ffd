"""Limits on the size of a formula, since nothing interrupts one operation on a huge integer."""

import math
from typing import Any

import sympy as sp

MOST_NODES = 1500  #: of a formula's tree
_MOST_TERMS = 2000  # of a product or a power, once it is multiplied out
_MOST_BITS = 2000  # of a numerator or a denominator
MOST_SUMMANDS = 1000
_MOST_ORDER = 6  # of a derivative
_MOST_POWER = 100  # a plain number as an exponent
_MOST_EXPONENT = 1e4  # any other exponent, once it is multiplied out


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
        if isinstance(part, sp.Sum | sp.Product):
            counts = [high - low + 1 for _, low, high in part.limits]
            if not all(n.is_Integer for n in counts) or abs(math.prod(counts)) > MOST_SUMMANDS:
                raise ValueError(f"a sum in the formula must have at most {MOST_SUMMANDS} terms")
        if part.is_Pow:
            check_power(*part.args)
        elif isinstance(part, sp.exp):
            check_power(sp.E, part.args[0])


def check_call(function: Any, arguments: list[Any]) -> None:
    """Refuse a call that would multiply out a large power or a large whole order."""
    if function is sp.Pow:
        check_power(*arguments)
    if function is sp.exp and arguments:
        check_power(sp.E, arguments[0])
    if function in (sp.gamma, sp.Derivative, sp.besseli, sp.besselj, sp.besselk):
        for number in sp.Tuple(*arguments[function is sp.Derivative :][:1]).atoms(sp.Rational):
            check_power(sp.S.One, number)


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
