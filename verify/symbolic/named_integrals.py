"""The parts of the paper's integrals. They print as in the paper, and evaluate as SymPy's own."""

from typing import Any

import sympy as sp


class coth(sp.coth):  # type: ignore[misc]
    """The thermal factor coth(ω/2ω_T), which takes its limit of 1 at ω_T = 0.

    It has the name of SymPy's function, since the code printers go by names.
    """

    @classmethod
    def eval(cls, argument: Any) -> Any:
        """The value, where SymPy's function would divide by zero."""
        return sp.S.One if argument.has(sp.zoo) else sp.coth.eval(argument)


class _Named(sp.Integral):  # type: ignore[misc]
    """SymPy's printers look for these methods, and its code printers do not."""

    text = latex = ""

    def _sympystr(self, printer: Any) -> str:
        return self.text

    def _latex(self, printer: Any) -> str:
        return self.latex

    def _pretty(self, printer: Any) -> Any:
        return printer._print(sp.Symbol(self.text))


class Ctilde(_Named):
    """The paper's C̃(τ) = C₀(0) − C₀(τ)."""

    text, latex = "Ctilde(tau)", r"\tilde{C}(\tau)"


class BandAverage(_Named):
    """The paper's mean of exp(2πiωτ) over the modes, which is real."""

    text = "<cos(2*pi*omega*tau)>"
    latex = r"\langle \cos 2\pi\omega\tau \rangle"
