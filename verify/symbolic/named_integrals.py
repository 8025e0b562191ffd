"""Integrals over the band that print by name, as in the paper, and evaluate as any other."""

from typing import Any

import sympy as sp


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
