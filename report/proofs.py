"""Derivations as text, LaTeX or Markdown, or as rows for JSON."""

from collections.abc import Sequence

import sympy

from ..verify.symbolic.derivations import Derivation
from .tables import Row


def verdict(derivation: Derivation) -> str:
    """One sentence on the residual."""
    if derivation.holds:
        return "The residual is zero." if derivation.should_hold else "FAILED: a misprint holds."
    if derivation.should_hold:
        return "FAILED: the residual is not zero, but"
    return "The printed form fails, as it should. The residual is not zero, but"


def as_rows(derivations: Sequence[Derivation]) -> list[Row]:
    """The derivations with their expressions in SymPy's own notation."""
    return [
        {
            "name": d.name,
            "title": d.title,
            "steps": [{"text": text, "result": str(result)} for text, result in d.steps],
            "formula": str(d.formula),
            "residual": str(d.residual),
            "holds": d.holds,
            "should_hold": d.should_hold,
        }
        for d in derivations
    ]


def as_text(derivations: Sequence[Derivation], form: str) -> str:
    """The derivations as ``"text"``, ``"markdown"``, or a ``"latex"`` fragment for LuaLaTeX."""
    heading, equation, show = {
        "text": ("== {0} ({1})", "    {}", str),
        "markdown": ("## {0} (`{1}`)", "```math\n{}\n```", sympy.latex),
        "latex": ("\\subsection*{{{0}}} % {1}", "\\[ {} \\]", sympy.latex),
    }[form]
    blocks = []
    for d in derivations:
        blocks.append(heading.format(d.title, d.name))
        for text, result in (*d.steps, ("The formula to be checked is", d.formula)):
            blocks += [text, equation.format(show(result))]
        blocks += [verdict(d)] if d.holds else [verdict(d), equation.format(show(d.residual))]
    if form == "text":
        return "\n".join(blocks).replace("\n==", "\n\n==") + "\n"
    return "\n\n".join(blocks) + "\n"
