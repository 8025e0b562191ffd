"""What a user's text means within one derivation: its names, and the paper's notation for them."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...analytics.support.symbolic.parsing import is_even, parse
from ...analytics.support.symbolic.sizes import check_size
from . import formulas as f

_MODES, _SPACING = sp.Symbol("N", positive=True), f.spacing
_DOTTED, _BEFORE = sp.symbols("sigmadot sigmadot_0", positive=True)
#: An integral over all τ or q is read as its integrand, times one of these.
D_TAU, D_Q = sp.symbols("dtau dq", positive=True)

#: Other names for the result of each derivation. Those after a colon are for its integral.
_RESULTS = {
    "dispersion": "omega_j",
    "response": "Gamma_0 Gamma_l",
    "covariance": "C_0 C_l c",
    "work": "",
    "gaussian_average": "",
    "force_spectrum": ": F",
    "force_correlation": "",
    "mean_integrand": ": Delta <Delta> <Delta_diss>",
    "variance_integrand": ": Var <Delta_fluc^2>",
    "constant_speed_limit": ": Var <Delta_fluc^2>",
    "rest_loss": "<Delta>",
    "fast_asymptote": "<Delta>",
    "mode_loss": "Delta <Delta>",
    "truncated_mean": "mutilde",
    "truncated_variance": "Var",
    "walk_step": "v_1 v_new v_f v_prime vp",
    "printed_walk_step": "v_1 v_new v_f v_prime vp",
    "mean_loss": "Delta <Delta>",
    "steady_loss": "Delta Deltabar",
    "hop_rate": "Gamma rate",
    "balanced_step": "K",
    "relaxed_stiffness": "K",
    "two_phonon_recoil": "",
}


#: Letters that the manual uses in one formula. A transpose leaves a number as it is.
_OF_THE_MANUAL = {"diffusion_constant": {"r": f.hop_rate}, "two_hop_diffusion": {"T": sp.S.One}}


def names_for(name: str) -> dict[str, Any]:
    """Every name that a formula for this derivation may use."""
    formula, result = f.target(name), f.unknown(name)
    names = {**f.NAMES, "N": _MODES, "j": f.theta * _MODES / sp.pi, "omega_j": f.omega}
    # The paper's sums over modes are averages of one mode, with eigenvectors of size 1/√N.
    names |= {
        "sum j": lambda term: _MODES * _over_the_band(term, formula),
        "epsilon_j": 1 / sp.sqrt(_MODES),
    }
    names |= {"sigmadot": _DOTTED, "sigmadot_0": _BEFORE, "tau'": f.tau, "tau''": f.tau}
    names |= {"Phi_": f.transform, "Phi_q()": f.transform(f.q), "Var()": f.variance(f.energy)}
    names["dVar/dE"] = f.variance(f.energy).diff(f.energy)
    if not formula.has(f.energy):
        names["E"] = sp.E  # as SymPy prints Euler's number
    if formula.has(f.broadening):
        names["c"] = f.static - f.broadening
    elif formula.has(f.covariance):
        names |= {"Ctilde": f.static - f.covariance, "q": f.q1, "q'": f.q2}
    names |= {"C_0(0)": f.static, "C_0(tau)": names["c"], "Ctilde(tau)": names["Ctilde"]}
    if formula.has(f.broadening) and formula.has(f.width):
        names["s"] = f.width**2 + f.broadening
    names |= {"<cos2piomegatau>": f.kernel, "<cos(2piomegatau)>": f.kernel}
    names |= _OF_THE_MANUAL.get(name, {})
    names |= {"K(tau)": f.kernel, "omega(theta)": f.omega}

    measure = D_Q if name == "force_spectrum" else D_TAU
    own, _, integrated = _RESULTS.get(name, "").partition(":")
    if name == "force_spectrum":
        names["sum q"] = lambda term: _MODES * _SPACING * D_Q * term / (2 * sp.pi)
    if integrated:
        names[f"integral {f.q if measure is D_Q else f.tau}"] = lambda term: _wave(term) * measure
        names["F"] = names["F(tau)"] = f.FORMULAS["force_correlation"]
    if name.startswith("truncated"):
        names |= {"mu": f.centre, "<Delta>": f.centre, "sigmatilde": sp.sqrt(result)}
        names["psi"] = names["phi"] = lambda z: sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
        names["Psi"] = names["N"] = lambda z: (1 + sp.erf(z / sp.sqrt(2))) / 2
    if name.endswith("walk_step"):
        names["N"] = lambda *moments: f.loss  # the paper's name for a draw of the loss
    names |= {symbol.name: symbol for symbol in f.QUANTITIES[name].free_symbols}
    return (
        names
        | dict.fromkeys(own.split(), result)
        | dict.fromkeys(integrated.split(), result * measure)
    )


def _wave(term: Any) -> Any:
    """In an integral of an even function over all q, the cosine may stand for the whole wave."""
    phase = f.q * f.speed * f.tau
    rest = term / sp.cos(phase)
    return (
        rest * sp.exp(-sp.I * phase) if is_even(rest, f.q) and not rest.has(sp.cos(phase)) else term
    )


def _over_the_band(term: Any, formula: Any) -> Any:
    """K is the band's average of cos 2πωτ. In an integral over all τ, the sine adds nothing."""
    phase = 2 * sp.pi * f.omega * f.tau
    waves = [sp.cos(phase), *[sp.exp(sign * sp.I * phase) for sign in (1, -1) if term.has(D_TAU)]]
    return term.xreplace(dict.fromkeys(waves, f.kernel)) if formula.has(f.kernel) else term


def understood(name: str, formula: Any, symbols: Mapping[Any, Any] | None = None) -> Any:
    """A user's text or SymPy expression in the package's symbols. `symbols` maps theirs on ours."""
    ours = names_for(name)
    names = ours | {_spelling(key): _meaning(value, ours) for key, value in (symbols or {}).items()}
    if isinstance(formula, int | float) and not isinstance(formula, bool):
        formula = sp.Number(formula)
    if isinstance(formula, str):
        formula = _parsed(formula, names)
    elif isinstance(formula, sp.Expr | sp.Eq):
        check_size(formula)
        formula = _on_each_side(formula, lambda side: _matched(side, names))
    else:
        raise TypeError(f"formula must be text or a SymPy expression, not {type(formula).__name__}")
    # The paper's σ̇ is the speed, or the speed after a step if σ̇₀ is that before it.
    after = f.unknown("walk_step") if formula.has(_BEFORE) else f.speed
    renamed = {_DOTTED: after, _BEFORE: f.speed}
    if name == "gaussian_average":  # any average in angle brackets can only be this one
        renamed |= {s: f.unknown(name) for s in formula.free_symbols if s.name.startswith("<")}
    return _on_each_side(formula, lambda side: side.xreplace(renamed))


def _parsed(text: str, names: Mapping[str, Any]) -> Any:
    """A formula, which definitions of its own symbols may follow, each after a \\qquad."""
    text = re.sub(r"(?<=\\mathrm\{Var\})\s*\\,\s*\\Delta(?![_^a-z])", "", text)
    text, *definitions = re.split(r",\s*\\q?quad(?![a-z])(?=[^=]*=)", text, maxsplit=3)
    own = {}
    for definition in definitions:
        left, _, right = definition.partition("=")
        symbol = _spelling(left.strip())
        own[symbol] = parse(right, names)
        without = parse(text, {**names, symbol: (unknown := sp.Dummy())})
        if not without.has(unknown) or isinstance(own[symbol], sp.Eq):
            raise ValueError("the text has several formulas; check one at a time")
    return parse(text, {**names, **own})


def _on_each_side(formula: Any, change: Any) -> Any:
    if isinstance(formula, sp.Eq):
        return sp.Eq(*map(change, formula.args), evaluate=False)
    return change(formula)


def _spelling(symbol: Any) -> str:
    """A symbol's name as the parser has it, such as "omega_T" for ω_T or for its LaTeX."""
    text = str(getattr(symbol, "name", symbol))
    if text.isascii() and text.isidentifier():
        return text
    if not (read := parse(text, {})).is_Symbol:
        raise ValueError(f"{text!r} is not the name of one symbol")
    return str(read.name)


def _meaning(value: Any, ours: Mapping[str, Any]) -> Any:
    """What a user's name stands for: one of our names, or an expression in them."""
    if (text := str(value)) in ours:
        return ours[text]
    meaning = parse(text, ours)
    if isinstance(meaning, sp.Eq) or any(s.name not in ours for s in meaning.free_symbols):
        known = ", ".join(sorted(symbol.name for symbol in f.SYMBOLS))
        raise ValueError(f"{text!r} is not in the package's names, which are {known}")
    return meaning


def _matched(side: Any, names: Mapping[str, Any]) -> Any:
    """A SymPy expression with its symbols and functions matched by name."""

    def ours(theirs: Any) -> Any:
        try:
            known = names.get(_spelling(theirs))
        except ValueError:
            return theirs
        return known if isinstance(known, sp.Expr) and known is not sp.E else theirs

    def applied(call: Any) -> Any:
        known = names.get(call.func.__name__)
        return call if known is None else known if isinstance(known, sp.Expr) else known(*call.args)

    side = f.exact(side.xreplace({symbol: ours(symbol) for symbol in side.free_symbols}))
    return side.replace(lambda part: isinstance(part, AppliedUndef), applied)
