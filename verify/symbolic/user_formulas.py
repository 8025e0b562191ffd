"""A user's own formula, checked against what the package derives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from ...analytics.support.symbolic.deadline import attempt
from ...analytics.support.symbolic.evaluation import context, evaluate
from . import domain, formulas
from .comparison import Agreement, agreement, proved_equal, simple_ratio
from .notation import D_Q, D_TAU, names_for, understood

_SOLVING_SECONDS = 1.5


@dataclass(frozen=True)
class FormulaCheck:
    """The verdict of `check_formula`. Printing it gives that, and how the formula was read."""

    name: str
    formula: Any  #: the value that it gives the derived quantity, in the package's symbols
    derived: Any
    verdict: Literal["equal", "different", "undecided"]
    explanation: str
    ratio: Any = None  #: the formula over the derived one, if they differ by a simple factor
    counterexample: dict[str, float] | None = None  #: values of the symbols at which they differ
    difference: float | None = None  #: the largest relative one that mpmath found
    reading: str = ""  #: the formula or equation as it was read
    domain: str = ""  #: over which the two were compared

    @property
    def holds(self) -> bool | None:
        """True if the two are proved equal, false if they differ, and `None` if it is undecided."""
        return None if self.verdict == "undecided" else self.verdict == "equal"

    def __str__(self) -> str:
        return f"{self.explanation}\nRead as: {self.reading}\nDomain: {self.domain}"


def check_formula(
    name: str, formula: Any, symbols: Mapping[Any, Any] | None = None
) -> FormulaCheck:
    """Compare a formula with the result of the derivation of this name, over that one's domain.

    The formula is a SymPy expression or text: plain mathematics, NumPy's or SymPy's notation, or
    LaTeX. Text is never executed, and is refused if it has two readings. An equation holds only if
    it determines the derived quantity and gives it the same value.

    Symbols are matched by name, whatever their assumptions. `symbols` maps names of your own on the
    package's, or on expressions in them.

    Parameters
    ----------
    name : str
        The name of a derivation, as `derive` lists them.
    formula : str or sympy.Expr
        An expression or an equation in reduced units, as plain text, LaTeX or SymPy. Text is
        parsed, and never executed.
    symbols : mapping, optional
        Your own names, each with the package's name or expression that it stands for.

    Returns
    -------
    FormulaCheck

    Examples
    --------
    >>> check_formula("walk_step", "w^2 = u^2 - 8 pi^2 Δ/m", {"w": "v'", "u": "v", "m": "mu"}).holds
    True
    >>> print(check_formula("fast_asymptote", "4 π^5 Φ₀² λ² (W² + 1)/v^4"))
    Different: the formula is 1/2 times the derived one.
    Read as: 4*pi**5*Phi_0**2*lambda**2*(W**2 + 1)/v**4
    Domain: W, lambda, v positive; Phi_0 real; W >= 1
    """
    derived, read = formulas.target(name), understood(name, formula, symbols)
    reading = f"{read.lhs} = {read.rhs}" if isinstance(read, sp.Eq) else str(read)
    claim, *others = claims(name, read, reading)

    def result(verdict: Any, text: str, **more: Any) -> FormulaCheck:
        where = domain.in_words(derived)
        return FormulaCheck(
            name, claim, derived, verdict, text, reading=reading, domain=where, **more
        )

    if others:
        values = " and ".join(map(str, [claim, *others]))
        return result("different", f"Different: the equation allows several values, {values}.")
    found = agreement(claim, derived)
    difference = found.difference if found else None
    if found and found.differ:
        known = {*names_for(name), *(symbol.name for symbol in derived.free_symbols)}
        if strangers := sorted(s.name for s in claim.free_symbols if s.name not in known):
            text = (
                f"Undecided: the package has no symbol {' or '.join(strangers)}. {_names(derived)}"
            )
            return result("undecided", text)
        # A name that means something else here may be the user's own for one that is missing.
        extra, missing = (
            sorted(map(str, one.free_symbols - other.free_symbols))
            for one, other in ((claim, derived), (derived, claim))
        )
        if extra and missing:
            text = (
                f"Undecided: the formula has {' and '.join(extra)}, which may stand for "
                f"{' or '.join(missing)}. {_names(derived)}"
            )
            return result("undecided", text)
        ratio = simple_ratio(claim, derived)
        text = _how_different(ratio, found)
        misprint = formulas.MISPRINTS.get(name.removeprefix("printed_"))
        if misprint is not None and (alike := agreement(claim, misprint)) and not alike.differ:
            text += (
                " The paper prints this formula, but it is a misprint; see the table of misprints "
                "in the manual, docs/paper.md."
            )
        elif claim.free_symbols - derived.free_symbols:
            text += f" {_names(derived)}"
        return result(
            "different", text, ratio=ratio, counterexample=found.point, difference=difference
        )
    if proved_equal(claim, derived):
        text = "Proved equal: SymPy reduces the difference from the derived formula to zero."
        return result("equal", text, difference=difference)
    if not found:
        raise ValueError(
            f"the formula, read as {reading:.200}, can be neither simplified nor evaluated; it may "
            "be too large or too slow"
        )
    text = (
        "Undecided: SymPy finds no proof, but in mpmath the two agree to "
        f"{max(found.difference, 1e-50):.0e} at {found.points} points across the domain."
    )
    return result("undecided", text, difference=difference)


def claims(name: str, read: Any, reading: str) -> list[Any]:
    """The values that a formula or an equation gives the derived quantity."""
    quantity, unknown = formulas.QUANTITIES[name], formulas.unknown(name)
    if not isinstance(read, sp.Eq):
        return [read.xreplace({D_TAU: 1, D_Q: 1})]
    roots = attempt(lambda: _roots(read, unknown, formulas.target(name)), _SOLVING_SECONDS)
    if not roots:
        raise ValueError(
            f"the equation, read as {reading:.200}, does not determine {quantity}, or cannot be "
            f"solved for it. {_names(sp.Tuple(quantity, formulas.target(name)))}"
        )
    return [quantity.xreplace({unknown: root}) for root in roots]


def _roots(equation: Any, unknown: Any, derived: Any) -> list[Any]:
    """The solutions for the unknown. If that is positive by nature, those that are too."""
    for this, other in equation.args, equation.args[::-1]:
        if this == unknown and not other.has(unknown):
            return [other]
    # Whatever is free of the unknown stands aside, or SymPy would try to simplify it.
    parts: dict[Any, Any] = {}

    def masked(part: Any) -> Any:
        if part.has(unknown):
            return part.func(*map(masked, part.args)) if part.args else part
        return part if part.is_Atom else parts.setdefault(part, sp.Dummy())

    difference, free = equation.lhs - equation.rhs, sp.Dummy()
    if not difference.has(unknown) or _satisfied(equation.args, derived):  # it always holds
        return []
    try:
        found = sp.solve(masked(difference).subs(unknown, free), free, check=False, simplify=False)
    except NotImplementedError:
        return []
    restored = {dummy: part for part, dummy in parts.items()}
    roots = [root.xreplace(restored) for root in found]
    # Solving may square a side or clear a denominator, which adds roots that are none.
    sides = [[side.xreplace({unknown: root}) for side in equation.args] for root in roots]
    roots = [root for root, pair in zip(roots, sides, strict=True) if _satisfied(pair, derived)]
    if unknown.is_positive and len(roots) > 1:
        return [root for root in roots if _is_positive(root, derived)] or roots
    return roots


def _satisfied(sides: Any, derived: Any) -> bool:
    # The derived formula sets a scale, since both sides may be zero.
    found = agreement(sides[0] + derived, sides[1] + derived, derived, most=6)
    return found is not None and not found.differ


def _is_positive(root: Any, derived: Any) -> bool:
    """Whether it is so anywhere in the domain."""
    mp = context(30)
    for point, _ in zip(domain.points(root, derived), range(8), strict=False):
        try:
            value = evaluate(root, point, mp)
        except ArithmeticError:
            continue
        if mp.re(value) > 1e20 * abs(mp.im(value)):
            return True
    return False


def _names(formula: Any) -> str:
    ours = ", ".join(sorted(map(str, formula.free_symbols)))
    return f"The names here are {ours}; map your own on them with symbols= (--symbols)."


def _how_different(ratio: Any, found: Agreement) -> str:
    if ratio is not None:
        factor = f"({ratio})" if ratio.is_Add else ratio
        return f"Different: the formula is {factor} times the derived one."
    place = ", ".join(f"{name} = {value:g}" for name, value in found.point.items())
    yours, ours = (f"{value if value.imag else value.real:.10g}" for value in found.values)
    sentence = f"Different: at {place} the formula gives {yours}, and the derived one {ours}."
    if found.difference < 1e-6:
        sentence += f" They differ by only {found.difference:.0e}; is a constant rounded?"
    return sentence
