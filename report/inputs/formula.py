"""A potential that is typed as a formula."""

from typing import Any

import sympy as sp

from ...verify.symbolic.parsing import parse
from .tabular import Target
from .unit_names import find_unit

_UNITS = ("meV", "eV", "angstrom", "nm", "pm", "bohr")


def read_formula(text: str, target: Target) -> Any:
    """Φ as a SymPy expression in x. A laboratory one is in Å and meV, or names its units."""
    x = sp.Symbol("x", real=True)
    names = {"x": x, "r": sp.Abs(x)}
    if target.laboratory:
        names |= {name: sp.Float(unit.size) for name in _UNITS if (unit := find_unit(name))}
    formula = parse(text, names)
    formula = formula.rhs if isinstance(formula, sp.Eq) else formula
    if strangers := sorted(map(str, formula.free_symbols - {x})):
        raise ValueError(
            f"the formula may have no symbol but x; give a number for {' and '.join(strangers)}"
        )
    if not formula.has(x) or formula.has(sp.Integral, sp.Sum, sp.Derivative, sp.DiracDelta):
        raise ValueError("the formula must be an explicit function of x")
    return formula / 1000 if target.laboratory and target.energy_unit == "eV" else formula
