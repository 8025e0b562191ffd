"""The domain of each derivation, and seeded points that cover it."""

import random
from collections.abc import Iterator
from typing import Any

import sympy as sp

from ...analytics.support.symbolic.evaluation import context, evaluate
from . import formulas as f

Point = dict[Any, float]

#: What holds beyond the symbols' own signs. A condition applies wherever all its symbols occur.
_CONDITIONS = (
    f.top >= 1,
    f.theta >= 0,
    f.theta <= sp.pi / 2,
    sp.Abs(f.kernel) <= 1,
    sp.Abs(f.covariance) <= f.static,
    8 * sp.pi**2 * f.loss <= f.mass * f.speed**2,
    f.chi_12**2 < f.chi_1 * f.chi_2,
)
_ORDINARY, _WIDE = 8, 16  # points of each kind
_TRIALS = 400  # random points, among which both sides of each switch are sought


def conditions(formula: Any) -> list[Any]:
    """The inequalities that bound a formula's domain, other than the signs of its symbols."""
    return [c for c in _CONDITIONS if c.free_symbols <= formula.free_symbols]


def in_words(formula: Any) -> str:
    """The domain as a sentence, such as "mu, v positive; Delta real; 8*pi**2*Delta <= mu*v**2"."""
    kinds: dict[str, list[str]] = {"positive": [], "whole": [], "real": []}
    for s in sorted(formula.free_symbols, key=str):
        kinds["positive" if s.is_positive else "whole" if s.is_integer else "real"].append(s.name)
    signs = [f"{', '.join(names)} {kind}" for kind, names in kinds.items() if names]
    return "; ".join([*signs, *map(str, conditions(formula))])


def points(formula: Any, reference: Any) -> Iterator[Point]:
    """Points in the reference's domain: ordinary ones, then very large and small ones, and then
    any that reach a new side of a switch.

    A switch is a part of either formula whose sign chooses a branch, such as the inside of an
    absolute value or of a root, or a denominator.
    """
    both, generator, mp = sp.Tuple(formula, reference), random.Random(0), context(15)
    symbols, bounds = sorted(both.free_symbols, key=str), conditions(reference)
    switches = _switches(both)
    seen: set[tuple[int, bool | None]] = set()
    # A switch may lie at a number that the formula itself names.
    scales = [abs(float(n)) for n in sorted(formula.atoms(sp.Rational)) if 1e-99 < abs(n) < 1e99]
    count = 0
    for _ in range(_TRIALS):
        point = {s: _value(s, generator, count >= _ORDINARY, scales or [1]) for s in symbols}
        if not all(evaluate(c.gts - c.lts, point, mp) > 0 for c in bounds):
            continue
        sides = {(i, _sign(switch, point, mp)) for i, switch in enumerate(switches)}
        if (count := count + 1) <= _ORDINARY + _WIDE or not sides <= seen:
            seen |= sides
            yield point


def _value(symbol: Any, generator: random.Random, wide: bool, scales: list[float]) -> float:
    size = generator.uniform(0.2, 3)
    if wide and symbol not in (f.theta, f.kernel):
        far = generator.choice([1, 10 ** generator.uniform(-4, 4), generator.choice(scales)])
        size *= generator.choice([far, far, 1 / far])
    size = size / 2 if symbol in (f.theta, f.kernel) else 1 + size if symbol == f.top else size
    signed = symbol.is_real and not symbol.is_positive and symbol != f.theta
    size *= generator.choice([1, -1]) if signed else 1
    return float(round(size)) if symbol.is_integer else float(f"{size:.4g}")


def _switches(formula: Any) -> list[Any]:
    found = {p.base for p in formula.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)}
    found |= {call.args[0] for call in formula.atoms(sp.Abs, sp.sign, sp.log)}
    # The root of a square and an inverse of a wave both turn where the factors within them do.
    found |= {part.base for whole in found for part in whole.atoms(sp.Pow)}
    found |= {
        wave(call.args[0])
        for call in formula.atoms(sp.sin, sp.cos, sp.tan)
        for wave in (sp.sin, sp.cos)
    }
    return sorted((s for s in found if s.free_symbols and not s.is_positive), key=str)


def _sign(switch: Any, point: Point, mp: Any) -> bool | None:
    try:
        return bool(mp.re(evaluate(switch, point, mp)) > 0)
    except (ArithmeticError, KeyError):  # the second is for the variable of a sum or an integral
        return None
