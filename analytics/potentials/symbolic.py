"""A potential given as a SymPy expression."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, Values
from .base import Potential


@dataclass(frozen=True)
class SymbolicPotential(Potential):
    """A SymPy expression in one symbol as a potential. Its derivative is exact.

    Examples
    --------
    >>> import sympy
    >>> x = sympy.Symbol("x")
    >>> print(f"{SymbolicPotential(5 * sympy.exp(-(x**4))).derivative(1):.4f}")
    -7.3576
    """

    expression: Any

    def __post_init__(self) -> None:
        import sympy

        if not isinstance(self.expression, sympy.Expr):
            kind = type(self.expression).__name__
            raise TypeError(f"expression must be a SymPy expression, not {kind}")
        names = sorted(map(str, self.expression.free_symbols))
        if len(names) != 1:
            raise ValueError(f"expression must have exactly one free symbol; it has {names}")
        _ = self._form  # refuse an unusable shape at once

    def __call__(self, x: ArrayLike) -> Values:
        return self._evaluate(0, x)

    def derivative(self, x: ArrayLike) -> Values:
        return self._evaluate(1, x)

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return type(self), (self.expression,)  # the compiled functions cannot be pickled

    def _evaluate(self, order: int, x: ArrayLike) -> Values:
        with np.errstate(over="ignore", invalid="ignore"):
            return self._compiled[order](np.asarray(x, dtype=float))

    @cached_property
    def _compiled(self) -> list[Callable[[Array], Values]]:
        import sympy

        x = sympy.Dummy("x", real=True)
        value = self.expression.subs(next(iter(self.expression.free_symbols)), x)
        return [sympy.lambdify(x, f, ["scipy", "numpy"]) for f in (value, value.diff(x))]
