"""Whether two formulas are the same: by proof if SymPy finds one, and else by their values."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ...analytics.support.symbolic.deadline import attempt
from ...analytics.support.symbolic.evaluation import context, evaluate
from .domain import points

_DIGITS = 50
_SAME = 1e-30  # a smaller relative difference could be rounding
_CLEAR = 1e-3  # and a larger one ends the search
_PROOF_SECONDS, _NUMERIC_SECONDS = 1.2, 1.5  # for each way to a proof, and for all the points


class Agreement(NamedTuple):
    """How two formulas compare at seeded random points."""

    difference: float  #: the largest, relative to the larger of the two values
    point: dict[str, float]  #: where it was found
    values: tuple[complex, complex]  #: of the two formulas there
    points: int

    @property
    def differ(self) -> bool:
        """Whether the difference is beyond rounding."""
        return self.difference > _SAME


def proofs(first: Any, second: Any) -> tuple[Callable[[], bool], ...]:
    """Ways in which SymPy may show that two formulas are equal."""
    first, second = (
        sp.sympify(x).replace(sp.erfc, lambda z: 1 - sp.erf(z)) for x in (first, second)
    )
    # The ratio often simplifies far more readily than the difference.
    return (
        lambda: first == second or (second != 0 and sp.simplify(first / second) == 1),
        lambda: sp.simplify(sp.expand((first - second).doit().rewrite(sp.exp))) == 0,
        lambda: sp.simplify((first - second).doit()) == 0,
    )


def _tried(work: Callable[[], Any]) -> Any:
    """SymPy's answer, or `None` if it takes too long or gives up."""
    try:
        return attempt(work, _PROOF_SECONDS)
    except (ArithmeticError, NotImplementedError, TypeError, ValueError, sp.PolynomialError):
        return None


def proved_equal(first: Any, second: Any) -> bool:
    """Whether SymPy reduces the difference to zero, within its budget."""
    return any(_tried(proof) for proof in proofs(first, second))


def simple_ratio(first: Any, second: Any) -> Any:
    """first/second, if it is much shorter than the formulas are, and else `None`."""
    ratio = _tried(lambda: sp.simplify(first / second))
    if ratio is None or sp.count_ops(ratio) > max(3, sp.count_ops(second) // 3):
        return None
    return ratio


def agreement(
    formula: Any, reference: Any, domain_of: Any = None, most: int = 100
) -> Agreement | None:
    """The first clear difference across the reference's domain, or else the worst of small ones.

    It is `None` if there is no point at which both have a value.
    """
    found: list[Agreement] = []

    def search() -> None:
        for one in _comparisons(formula, reference, reference if domain_of is None else domain_of):
            found.append(one)
            if one.difference > _CLEAR or len(found) == most or (one.differ and len(found) > 6):
                return

    attempt(search, _NUMERIC_SECONDS)
    return max(found, key=lambda one: one.difference)._replace(points=len(found)) if found else None


def _comparisons(formula: Any, reference: Any, domain_of: Any) -> Iterator[Agreement]:
    pair = [_with_sample_functions(side) for side in (formula, reference)]
    for point in points(sp.Tuple(*pair), _with_sample_functions(domain_of)):
        try:
            mp = context(_DIGITS)
            values = [evaluate(side, point, mp) for side in pair]
            if abs(values[0] - values[1]) > _SAME * abs(values[1]):  # cancellation may be to blame
                again = [evaluate(side, point, context(3 * _DIGITS)) for side in pair]
                if any(abs(a - b) > 1e-5 * abs(b) for a, b in zip(values, again, strict=True)):
                    continue
                values = again
        except ArithmeticError:
            continue
        if not all(map(mp.isfinite, values)) or not any(values):
            continue
        difference = abs(values[0] - values[1]) / (max(map(abs, values)) or 1)
        place = {symbol.name: value for symbol, value in point.items()}
        yield Agreement(float(difference), place, (complex(values[0]), complex(values[1])), 1)


def _with_sample_functions(formula: Any) -> Any:
    """Put a definite function in the place of each undefined one. It is even, as Φ_q must be."""

    def sample(call: Any) -> Any:
        weight = sp.Rational(sum(map(ord, call.func.__name__)) % 17 + 3, 7)
        return weight / (1 + sum((weight + i) * part**2 for i, part in enumerate(call.args)))

    definite = formula.replace(lambda part: isinstance(part, AppliedUndef), sample)
    return definite.replace(
        lambda part: isinstance(part, sp.Derivative | sp.Subs), lambda part: part.doit()
    )
