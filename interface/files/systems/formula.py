"""A potential that is typed as a formula."""

from typing import Any

import sympy as sp

from ....analytics.support.symbolic.parsing import parse
from ....analytics.support.units.table import size_of
from ....analytics.support.warnings import note
from ..tables.wanted_units import WantedUnits

_ENERGIES, _LENGTHS = ("meV", "eV", "Hartree", "Ry"), ("angstrom", "nm", "pm", "bohr")


def read_formula(text: str, target: WantedUnits) -> Any:
    """Φ as a SymPy expression in x. A laboratory one is in Å and meV, or names its units."""
    x = sp.Symbol("x", real=True)
    names = {"x": x, "r": sp.Abs(x)}
    if target.laboratory:
        names |= {name: sp.Float(size_of(name)) for name in (*_ENERGIES, *_LENGTHS)}
    formula = parse(text, names, _LENGTHS)
    if isinstance(formula, sp.Eq):
        if not formula.lhs.is_Symbol or formula.lhs == x:
            raise ValueError(
                f"the left side must only name the potential, as V(x) does; got {formula.lhs}"
            )
        formula = formula.rhs
    if strangers := sorted(map(str, formula.free_symbols - {x})):
        raise ValueError(
            f"the formula may have no symbol but x; give a number for {' and '.join(strangers)}"
        )
    if not formula.has(x) or formula.has(sp.Integral, sp.Sum, sp.Derivative, sp.DiracDelta):
        raise ValueError("the formula must be an explicit function of x")
    units = ", in meV with x in Å" if target.laboratory else ""
    shown = formula.xreplace({n: sp.Float(n, 6) for n in formula.atoms(sp.Float)})
    note(f"The formula was read as {sp.sstr(shown, full_prec=False)}{units}.")
    return formula / sp.Rational(size_of(target.energy_unit)) if target.laboratory else formula
