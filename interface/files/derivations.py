"""Derivations as text, LaTeX or Markdown, or as rows for JSON."""

from collections.abc import Sequence
from typing import Any

import sympy

from ...verify.symbolic.derivations import Derivation
from .output import Row


def plain(equation: Any) -> str:
    """An equation in SymPy's own notation, which `check_formula` reads back."""
    return f"{equation.lhs} = {equation.rhs}"


def as_rows(derivations: Sequence[Derivation]) -> list[Row]:
    """The derivations with their expressions as text."""
    return [
        {
            "name": d.name,
            "title": d.title,
            "steps": [
                {"text": text, "result": str(equation.rhs), "equation": plain(equation)}
                for text, equation in d.equations[: len(d.steps)]
            ],
            "formula": str(d.formula),
            "residual": str(d.residual),
            "holds": d.holds,
            "should_hold": d.should_hold,
            "domain": d.domain,
        }
        for d in derivations
    ]


def as_text(derivations: Sequence[Derivation], form: str) -> str:
    """The derivations as ``"text"``, ``"markdown"``, or a ``"latex"`` fragment for LuaLaTeX."""
    heading, display, show = {
        "text": ("== {0} ({1})", "    {}", plain),
        "markdown": ("## {0} (`{1}`)", "```math\n{}\n```", sympy.latex),
        "latex": ("\\subsection*{{{0}}} % {1}", "\\[ {} \\]", sympy.latex),
    }[form]
    blocks = []
    for d in derivations:
        blocks.append(heading.format(d.title, d.name))
        for text, equation in d.equations:
            sentence = text.replace("_", r"\_").replace("^", r"\^{}") if form == "latex" else text
            blocks += [sentence, display.format(show(equation))]
        blocks.append(
            {"text": "Domain: {}", "markdown": "Domain: `{}`"}.get(
                form, "Domain: \\verb|{}|"
            ).format(d.domain)
        )
    if form == "text":
        return "\n".join(blocks).replace("\n==", "\n\n==") + "\n"
    return "\n\n".join(blocks) + "\n"
