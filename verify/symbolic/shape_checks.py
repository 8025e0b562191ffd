"""Whether a potential with free parameters is real, even and finite, and decays."""

import random
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import sympy as sp

from ...analytics.support.symbolic.evaluation import context, evaluate
from ...analytics.support.warnings import InputWarning, warn
from .formulas import q

_DRAWS = 3  # of the parameters
_GRID = np.r_[0, np.geomspace(1e-3, 1e3, 120)].tolist()
_QUADRATURE_ERROR = 1e-3  # A slow tail limits the quadrature, and a wrong formula is further off.
_MOST_MINIMA = 4  # of one denominator, that are searched for a zero
_Function = Callable[[Any, Any], Any]  # of a formula and a place


def check_shape(shape: Any, x: Any) -> bool:
    """Refuse a fault that every choice of the parameters has, and warn of one that some have."""
    parameters = sorted(shape.free_symbols - {x}, key=str)
    faults = [
        _fault(shape, x, sampler(shape, x, seed)) for seed in range(_DRAWS if parameters else 1)
    ]
    if all(faults):
        raise ValueError(f"the potential must {faults[0]}")
    if any(faults):
        warn(
            InputWarning,
            "the results hold only for some parameters: the potential must "
            f"{next(filter(None, faults))}",
            "Use them only for such parameters.",
        )
    return True


def sampler(formula: Any, x: Any, seed: int) -> _Function:
    """A function that evaluates at a place, with one seeded choice of the formula's parameters."""
    generator, mp = random.Random(seed), context(40)
    point = {
        s: (-1 if s.is_negative else 1)
        * (
            generator.randint(2, 4)
            if s.is_integer
            else generator.uniform(1.1, 2) * [1, 0.4, 3][(i + seed) % 3] ** bool(seed)
        )
        for i, s in enumerate(sorted(formula.free_symbols, key=str))
    }
    return lambda part, place: evaluate(part, {**point, x: place}, mp)


def first_right_transform(candidates: Iterable[Any], area: Any, shape: Any, x: Any) -> Any:
    """The first formula in q that agrees with quadrature at q = 0 and on both sides, or `None`.

    The `area` must be the value at zero too.
    """
    from scipy.integrate import quad

    value = sampler(shape, x, 0)

    def near(formula: Any, exact: float) -> bool:
        try:
            return bool(abs(value(formula, 0) - exact) < _QUADRATURE_ERROR * size)
        except ArithmeticError:  # as for 0/0
            return False

    def scaled(u: float) -> float:
        return 2 * width * float(value(shape, width * u).real) if u < 1e8 else 0.0

    try:
        width = max(np.geomspace(1e-6, 1e6, 61), key=lambda place: _weight(value, shape, place))
        size = 2 * _weight(value, shape, width)
        # Zero is approached, since a formula such as q/sinh(q) has only a limit there.
        exact = {(zero := 1e-40 / width): quad(scaled, 0, np.inf, full_output=True)[0]}
        for k in 0.7, 2.3:
            found = quad(
                scaled, 0, np.inf, weight="cos", wvar=k, epsabs=1e-7 * size, full_output=True
            )
            exact[k / width] = exact[-k / width] = found[0]
    except ArithmeticError:
        return None
    if not (area.has(sp.Integral) or near(area, exact[zero])):
        return None
    for formula in candidates:
        if all(near(formula.subs(q, sp.Rational(k)), number) for k, number in exact.items()):
            return formula
    return None


def _weight(value: _Function, shape: Any, place: float) -> float:
    """|xΦ(x)|, whose maximum lies at about the width of the potential."""
    try:
        return float(abs(place * value(shape, place)))
    except ArithmeticError:
        return 0.0


def _fault(shape: Any, x: Any, value: _Function) -> str | None:
    def known(part: Any, place: Any) -> Any:
        try:
            return value(part, place)
        except ArithmeticError:  # too large, or a function that only SymPy knows
            return None

    for place in _GRID[1::6]:
        right, left = known(shape, place), known(shape, -place)
        if right is not None and abs(right.imag) > 1e-30 * abs(right):
            return "be real at every x"
        if right is not None and left is not None and abs(right - left) > 1e-25 * abs(right):
            return "be even in x"
    for place in _zeros(shape, x, known):
        near, nearer = (known(shape, place + offset) for offset in (1e-6, 1e-12))
        if near is not None and nearer is not None and abs(nearer) > 1.5 * abs(near):
            return f"be finite, but it has a pole near x = {float(place):.3g}"
    # Three places at each distance, lest they all fall on the zeros of a wave.
    tails = [[known(shape * x, k * 10.0**n) for k in (1, 1.13, 1.37)] for n in (0, 1, 2, 4, 6)]
    sizes = [max(map(abs, tail)) for tail in tails if None not in tail]
    if len(sizes) > 1 and sizes[-1] > 0.9 * sizes[-2] > 0:
        return "decay faster than 1/|x|, or it has no finite area"
    return None


def _zeros(shape: Any, x: Any, known: _Function) -> list[Any]:
    """The places at which a denominator, or the argument of a logarithm, comes closest to zero."""
    below = {
        sp.tan: sp.cos,
        sp.sec: sp.cos,
        sp.cot: sp.sin,
        sp.csc: sp.sin,
        sp.coth: sp.sinh,
        sp.csch: sp.sinh,
    }
    parts = {power.base for power in shape.atoms(sp.Pow) if not power.exp.is_positive}
    parts |= {below[type(call)](call.args[0]) for call in shape.atoms(*below)}
    parts |= {call.args[-1] for call in shape.atoms(sp.log, sp.besselk, sp.gamma)}
    places = [0.0]
    for part in sorted((p for p in parts if p.has(x) and not p.is_positive), key=str):

        def size(place: Any, part: Any = part) -> Any:
            return np.inf if (found := known(part, place)) is None else abs(found)

        sizes = [size(place) for place in _GRID]
        minima = [i for i in range(1, len(_GRID) - 1) if sizes[i - 1] > sizes[i] <= sizes[i + 1]]
        for i in minima[:_MOST_MINIMA]:
            low, high = _GRID[i - 1], _GRID[i + 1]
            for _ in range(85):  # thirds, down to the rounding of a double
                first, second = (2 * low + high) / 3, (low + 2 * high) / 3
                low, high = (low, second) if size(first) < size(second) else (first, high)
            places.append(low)
    return places
