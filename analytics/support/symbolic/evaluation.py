"""The value of a SymPy expression in mpmath, without generating code and without huge numbers."""

import math
from collections.abc import Mapping
from typing import Any

import mpmath
import sympy as sp

#: The functions that a formula may use, under the names that SymPy and mpmath share.
FUNCTIONS = (
    *("exp", "log", "sign", "erf", "erfc", "gamma", "besseli", "besselj", "besselk"),
    *("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh"),
    *("re", "im"),
)
_LARGEST_ARGUMENT = 1e9  # the exponential of a larger one would fill the memory in a second step
_LARGEST_ORDER = 1e3  # of a Bessel function, or the argument of the gamma function


def context(digits: int) -> Any:
    """An mpmath context of its own, which leaves the caller's precision alone."""
    mp = mpmath.mp.clone()
    mp.dps = digits
    return mp


def evaluate(formula: Any, values: Mapping[Any, Any], mp: Any) -> Any:
    """The formula's value. An `ArithmeticError` means that it has none at this point."""
    if formula.is_Symbol:
        return mp.convert(values[formula])
    if formula.is_Rational:
        return mp.mpf(formula.p) / formula.q
    constants = {sp.pi: mp.pi, sp.E: mp.e, sp.I: mp.j, sp.oo: mp.inf, -sp.oo: -mp.inf}
    if not formula.args:
        if formula in constants:
            return +constants[formula]
        raise ArithmeticError(f"{formula} has no value")
    if isinstance(formula, sp.Integral) and all(len(limits) == 3 for limits in formula.limits):
        *inner, (variable, *ends) = formula.limits
        integrand = sp.Integral(formula.function, *inner) if inner else formula.function
        return _integral(
            lambda t: evaluate(integrand, {**values, variable: t}, mp),
            [evaluate(end, values, mp) for end in ends],
            mp,
        )
    if isinstance(formula, sp.Sum):
        *inner, (variable, low, high) = formula.limits
        summand = sp.Sum(formula.function, *inner) if inner else formula.function
        if not (low.is_Integer and high.is_Integer and low <= high):
            raise ArithmeticError("a sum has no whole limits")
        return mp.fsum(evaluate(summand, {**values, variable: k}, mp) for k in range(low, high + 1))
    name = type(formula).__name__
    if name not in ("Add", "Mul", "Pow", "Abs", *FUNCTIONS):
        raise ArithmeticError(f"{name} cannot be evaluated")
    parts = [evaluate(part, values, mp) for part in formula.args]
    if formula.is_Add:
        return mp.fsum(parts)
    if formula.is_Mul:
        return math.prod(parts)
    if name == "Abs":
        return abs(parts[0])
    if name == "exp" and mp.re(parts[0]) < -_LARGEST_ARGUMENT:
        return mp.zero
    largest = _LARGEST_ORDER if name.startswith(("bessel", "gamma")) else _LARGEST_ARGUMENT
    if name != "log" and any(abs(part) > largest for part in parts[formula.is_Pow :]):
        raise OverflowError(f"an argument of {name} is too large")
    try:
        return parts[0] ** parts[1] if formula.is_Pow else getattr(mp, name)(*parts)
    except (ValueError, mp.NoConvergence) as error:  # a pole
        raise ArithmeticError(str(error)) from None


def _integral(integrand: Any, ends: list[Any], mp: Any) -> Any:
    value, error = mp.quad(integrand, ends, error=True)
    if error > mp.eps**0.7 * abs(value):
        raise ArithmeticError("an integral did not converge")
    return value
