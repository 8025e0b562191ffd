"""What the derivations share: the form of a step, and Gaussian integrals."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp

from .formulas import amplitude, covariance, static, width

Expr = Any


class Step(NamedTuple):
    """A sentence, and the equation that it leads to. A left side given as text names a symbol."""

    sentence: str
    left: Expr
    rhs: Expr
    equation: str = ""  #: where the paper has it
    assumed: bool = False  #: whether it is put in, instead of following from what came before

    @property
    def lhs(self) -> Expr:
        """The left side as an expression."""
        return sp.Symbol(self.left) if isinstance(self.left, str) else sp.sympify(self.left)

    @property
    def text(self) -> str:
        """The sentence, with its label and its place in the paper."""
        source = f" (the paper's {self.equation})" if self.equation else ""
        return f"{'Assumption: ' if self.assumed else ''}{self.sentence}{source}:"


Steps = list[Step]


def gaussian_integral(integrand: Expr, variable: Expr) -> Expr:
    """Integrate a polynomial times a Gaussian over the real line, by completing the square."""
    factors = sp.Mul.make_args(sp.powsimp(sp.factor_terms(integrand)))
    exponent = sp.Add(*(f.args[0] for f in factors if isinstance(f, sp.exp)))
    polynomial = sp.Mul(*(f for f in factors if not isinstance(f, sp.exp)))
    second, first, zeroth = (sp.factor(c) for c in sp.Poly(exponent, variable).all_coeffs())
    variance = sp.factor(-1 / (2 * second))
    shifted = sp.Poly(polynomial.subs(variable, variable + first * variance), variable)
    average = sum(
        c * variance ** (n // 2) * sp.factorial2(n - 1) for (n,), c in shifted.terms() if n % 2 == 0
    )
    peak = sp.factor(zeroth + first**2 * variance / 2)
    return sp.sqrt(2 * sp.pi * variance) * sp.factor(average) * sp.exp(peak)


def gaussian(position: Expr) -> Expr:
    """The Gaussian potential."""
    return amplitude * sp.exp(-(position**2) / (2 * width**2))


def thermal_average(function: Callable[[Expr, Expr], Expr]) -> Expr:
    """⟨f(ρ(τ), ρ(0))⟩. Their sum and difference are independent normal variables."""
    u, w = sp.symbols("u w", real=True)
    plus, minus = sp.symbols("p_plus p_minus", positive=True)  # C₀(0) ± C₀(τ)
    density = sp.exp(-(u**2) / plus - w**2 / minus) / (sp.pi * sp.sqrt(plus * minus))
    average = gaussian_integral(gaussian_integral(function(u + w, u - w) * density, u), w)
    return sp.simplify(average).subs({plus: static + covariance, minus: static - covariance})
