"""A user's own formula, checked against what the package derives."""

from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from .comparison import Agreement, agreement, proved_equal, simple_ratio
from .derivations import derivation_steps
from .formulas import NAMES, as_formula


@dataclass(frozen=True)
class FormulaCheck:
    """The verdict of `check_formula`. Printing it gives a sentence."""

    name: str
    formula: Any  #: as it was understood, in the package's symbols
    derived: Any
    verdict: Literal["equal", "different", "undecided"]
    explanation: str
    ratio: Any = None  #: the formula over the derived one, if they differ by a simple factor
    counterexample: dict[str, float] | None = None  #: values of the symbols at which they differ
    difference: float | None = None  #: the largest relative one that mpmath found

    @property
    def holds(self) -> bool | None:
        """True if the two are proved equal, false if they differ, and `None` if it is undecided."""
        return None if self.verdict == "undecided" else self.verdict == "equal"

    def __str__(self) -> str:
        return self.explanation


def check_formula(name: str, formula: Any) -> FormulaCheck:
    """Compare a formula with the result of the derivation of this name.

    The formula is a SymPy expression or text, and may be an equation. Its symbols are matched by
    name, whatever their assumptions. Text may be in SymPy's notation, in plain mathematics with ^
    and Greek letters, or in LaTeX. It is never executed, and a formula that is too large is
    refused.

    Examples
    --------
    >>> check_formula("walk_step", "sqrt(v**2 - 8*pi**2*Delta/mu)").holds
    True
    >>> print(check_formula("fast_asymptote", "4 π^5 Φ₀² λ² (W² + 1)/v^4"))
    Different: the formula is 1/2 times the derived one.
    """
    last = derivation_steps(name)[-1]
    claim, derived = as_formula(formula, last.rhs), last.rhs
    if isinstance(claim, sp.Eq):
        claim, derived = _sides(claim, last.lhs, last.rhs)
    found = agreement(claim, derived)
    difference = found.difference if found else None
    if found and found.differ:
        ratio = simple_ratio(claim, derived)
        explanation = _how_different(claim, derived, ratio, found)
        return FormulaCheck(
            name, claim, derived, "different", explanation, ratio, found.point, difference
        )
    if proved_equal(claim, derived):
        explanation = "Proved equal: SymPy reduces the difference from the derived formula to zero."
        return FormulaCheck(name, claim, derived, "equal", explanation, difference=difference)
    if not found:
        raise ValueError(
            "the formula can be neither simplified nor evaluated; it may be too large or too slow"
        )
    explanation = (
        "Undecided: SymPy finds no proof, but in mpmath the two agree to "
        f"{max(found.difference, 1e-50):.0e} at {found.points} random points."
    )
    return FormulaCheck(name, claim, derived, "undecided", explanation, difference=difference)


def _sides(equation: Any, quantity: Any, derived: Any) -> tuple[Any, Any]:
    """The side of a user's equation that is a claim, and what it should come to."""
    left, right = equation.args
    if right == quantity:
        left, right = right, left
    if left == quantity or not left.args or isinstance(left, sp.core.function.AppliedUndef):
        return right, derived  # the left side only names the quantity
    solved = (
        sp.solve(quantity - (value := sp.Dummy()), *quantity.free_symbols)
        if len(quantity.free_symbols) == 1
        else []
    )
    if len(solved) != 1 or not left.has(*quantity.free_symbols):
        raise ValueError(
            f"the left side of the equation must be {quantity}, or a function of it; got {left}"
        )
    known = {next(iter(quantity.free_symbols)): solved[0].subs(value, derived)}
    return right.subs(known), left.subs(known)


def _how_different(claim: Any, derived: Any, ratio: Any, found: Agreement) -> str:
    if ratio is not None:
        factor = f"({ratio})" if ratio.is_Add else ratio
        sentence = f"Different: the formula is {factor} times the derived one."
    else:
        place = ", ".join(f"{name} = {value:g}" for name, value in found.point.items())
        yours, ours = (f"{value if value.imag else value.real:.10g}" for value in found.values)
        sentence = f"Different: at {place} the formula gives {yours}, and the derived one {ours}."
        if found.difference < 1e-6:
            sentence += f" They differ by only {found.difference:.0e}; is a constant rounded?"
    if strangers := sorted(s.name for s in claim.free_symbols if s.name not in NAMES):
        ours = ", ".join(sorted(map(str, derived.free_symbols)))
        sentence += (
            f" The package has no symbol {' or '.join(strangers)}; this formula is in {ours}."
        )
    return sentence
