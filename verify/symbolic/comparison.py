"""Whether two formulas are the same: by proof if SymPy finds one, and else by their values."""

import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from .budget import attempt
from .evaluation import context, evaluate
from .formulas import sample_value

_DIGITS, _POINTS, _TRIES = 50, 12, 60
_SAME = 1e-30  # a smaller relative difference could be rounding
_PROOF_CALLS, _NUMERIC_CALLS = 1_200_000, 1_500_000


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
    # The ratio often simplifies far more readily than the difference.
    return (
        lambda: first == second or (second != 0 and sp.simplify(first / second) == 1),
        lambda: sp.simplify(sp.expand((first - second).doit().rewrite(sp.exp))) == 0,
        lambda: sp.simplify((first - second).doit()) == 0,
    )


def proved_equal(first: Any, second: Any) -> bool:
    """Whether SymPy reduces the difference to zero, within its budget."""
    return any(attempt(proof, _PROOF_CALLS) for proof in proofs(first, second))


def simple_ratio(first: Any, second: Any) -> Any:
    """first/second, if it is much shorter than the formulas are, and else `None`."""
    ratio = attempt(lambda: sp.simplify(first / second), _PROOF_CALLS // 2)
    if ratio is None or sp.count_ops(ratio) > max(3, sp.count_ops(second) // 3):
        return None
    return ratio


def agreement(formula: Any, reference: Any) -> Agreement | None:
    """The worst of several points at which both have a value, or `None` if there is none."""
    found: list[Agreement] = []
    attempt(lambda: found.extend(_comparisons(formula, reference)), _NUMERIC_CALLS)
    return max(found, key=lambda one: one.difference)._replace(points=len(found)) if found else None


def _comparisons(formula: Any, reference: Any) -> Iterator[Agreement]:
    pair = [_with_sample_functions(side) for side in (formula, reference)]
    symbols = sorted(pair[0].free_symbols | pair[1].free_symbols, key=str)
    generator, count = random.Random(0), 0
    for _ in range(_TRIES):
        point = {symbol: sample_value(symbol, generator) for symbol in symbols}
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
        # A formula that is real says nothing of points at which it would not be.
        if not all(map(mp.isfinite, values)) or (mp.im(values[1]) and not reference.has(sp.I)):
            continue
        difference = abs(values[0] - values[1]) / (max(map(abs, values)) or 1)
        place = {symbol.name: value for symbol, value in point.items()}
        yield Agreement(float(difference), place, (complex(values[0]), complex(values[1])), 1)
        if (count := count + 1) == _POINTS:
            return


def _with_sample_functions(formula: Any) -> Any:
    """Put a definite function in the place of each undefined one. It is even, as Φ_q must be."""

    def sample(call: Any) -> Any:
        weight = sp.Rational(sum(map(ord, call.func.__name__)) % 17 + 3, 7)
        return weight / (1 + sum((weight + i) * part**2 for i, part in enumerate(call.args)))

    definite = formula.replace(lambda part: isinstance(part, AppliedUndef), sample)
    return definite.replace(
        lambda part: isinstance(part, sp.Derivative | sp.Subs), lambda part: part.doit()
    )
