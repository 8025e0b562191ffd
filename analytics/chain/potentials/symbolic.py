"""A potential given as a SymPy expression."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...support.errors import WrongKindError
from ...support.validation import Array, Values
from .base import Potential


@dataclass(frozen=True)
class SymbolicPotential(Potential):
    """A SymPy expression in one symbol as a potential. Its derivative is exact.

    Parameters
    ----------
    expression : str or sympy.Expr
        Φ as an even function of its one free symbol. Text is read as `closed_forms` reads it, and
        is never executed. It is in reduced units for a `System`, and in
        Å and the `energy_unit` for a `Laboratory`.

    Examples
    --------
    >>> print(f"{SymbolicPotential('5 exp(-x^4)').derivative(1):.4f}")
    -7.3576
    """

    expression: Any

    def __post_init__(self) -> None:
        import sympy

        if isinstance(self.expression, str):
            from ...support.symbolic.parsing import parse_potential

            object.__setattr__(self, "expression", parse_potential(self.expression))
        if not isinstance(self.expression, sympy.Expr):
            kind = type(self.expression).__name__
            raise WrongKindError(f"expression must be a SymPy expression or text, not {kind}")
        if any(
            type(atom).__module__.startswith("sympy.physics.units")
            for atom in sympy.preorder_traversal(self.expression)
        ):
            raise WrongKindError(
                "expression must have no units; in a Laboratory it is in Å and the energy unit"
            )
        names = sorted(map(str, self.expression.free_symbols))
        if len(names) != 1:
            raise ValueError(f"expression must have exactly one free symbol; it has {names}")
        _ = self._form  # refuse an unusable shape at once

    def __call__(self, x: ArrayLike) -> Values:
        x = self._positions(x)
        return self._without_overflow(x, self._evaluate(0, x))

    def derivative(self, x: ArrayLike) -> Values:
        x = self._positions(x)
        slope = self._evaluate(1, x)
        if np.isfinite(slope).all():
            return slope
        # The exact derivative can be ∞/∞ or 0/0 where the potential itself is well behaved.
        difference: Array = super().derivative(x)
        return np.where(np.isfinite(slope), slope, difference)[()]

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return type(self), (self.expression,)  # the compiled functions cannot be pickled

    def _evaluate(self, order: int, x: Array) -> Values:
        with np.errstate(all="ignore"):
            return self._compiled[order](x)

    @cached_property
    def _compiled(self) -> list[Callable[[Array], Values]]:
        import sympy

        x = sympy.Dummy("x", real=True)
        value = self.expression.subs(next(iter(self.expression.free_symbols)), x)
        # Older versions of SymPy cannot hand these to NumPy.
        for reciprocal, function in {"sech": "cosh", "csch": "sinh", "coth": "tanh"}.items():
            inverse = getattr(sympy, function)
            value = value.replace(getattr(sympy, reciprocal), lambda z, f=inverse: 1 / f(z))
        return [sympy.lambdify(x, f, ["scipy", "numpy"]) for f in (value, value.diff(x))]
