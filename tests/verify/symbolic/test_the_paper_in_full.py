"""The paper's whole integrals, and the formulas as the manual prints them."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from chaindrag import Chain, SymbolicPotential, System, check_formula, closed_forms, single_pass
from chaindrag.verify.symbolic.formulas import FORMULAS

ROOT = Path(__file__).parents[3]
MARKED = re.compile(r"<!-- derivation: (\w+) -->\s*(?:```math|\$\$)(.*?)(?:```|\$\$)", re.S)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(64)


def printed():
    cells = json.loads((ROOT / "examples" / "paper.ipynb").read_text("utf-8"))["cells"]
    pages = {page.stem: page.read_text("utf-8") for page in sorted((ROOT / "docs").glob("*.md"))}
    pages["tutorial"] = "".join(line for cell in cells for line in cell["source"])
    # Every display of the tutorial is of a derivation.
    assert pages["tutorial"].count("$$") == 2 * len(MARKED.findall(pages["tutorial"]))
    inline = [
        ("model", "dispersion", "ω(θ) = √(1 + (W² − 1) sin²θ)"),
        ("paper", "walk_step", "v′ = √(v² − 8π²Δ/μ)"),
    ]
    assert all(text in pages[page] for page, _, text in inline)
    marked = [(page, *found) for page, text in pages.items() for found in MARKED.findall(text)]
    return [pytest.param(name, text, id=f"{page}-{name}") for page, name, text in inline + marked]


@pytest.mark.parametrize(("name", "text"), printed())
def test_the_manuals_formulas_pass_as_printed(name, text):
    assert check_formula(name, text).holds


def test_the_table_of_equations_is_whole_and_names_real_derivations():
    page = (ROOT / "docs" / "paper.md").read_text("utf-8")
    rows = re.findall(r"^\| ([\dBC, ]+) \|.*\|.*\|(.*)\|$", page, re.M)
    numbers = {number for cell, _ in rows for number in cell.split(", ")}
    assert numbers == {*map(str, range(1, 22)), "B1", "C1"}
    assert {name for _, cell in rows for name in re.findall(r"`(\w+)`", cell)} <= FORMULAS.keys()


GAUSSIAN = (
    r"\frac{\sqrt\pi \Phi_0^2 \lambda^2}{4v} \frac{2s - v^2\tau^2}{s^{5/2}} e^{-v^2\tau^2/%s}"
)
MEAN = r"\langle\Delta\rangle = \frac{4\pi^2}{N}\sum_{j=1}^N \int_0^\infty %s F(\tau)\, d\tau"


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("force_correlation", GAUSSIAN % "4s", GAUSSIAN % "2s"),
        ("truncated_mean", r"m - \sigma \varphi(\xi)/N(\xi)", r"m - \sigma N(\xi)/\varphi(\xi)"),
        ("variance_integrand", *(rf"Var = {n} v^2 \int_0^\infty F(\tau) d\tau" for n in "21")),
        # On half of the line, the sine of the wave does not cancel.
        ("mean_integrand", MEAN % r"\cos(2\pi\omega_j\tau)", MEAN % r"e^{2\pi i\omega_j\tau}"),
    ],
)
def test_the_notation_tells_right_from_wrong(name, right, wrong):
    assert check_formula(name, right).holds
    assert not check_formula(name, wrong).holds


@pytest.mark.parametrize(
    "text",
    [
        r"\frac{1}{N}\sum_{j=2}^N \frac{\sin(2\pi\omega_j\tau)}{\omega_j}",
        r"\Gamma = \frac{\sin(2\pi\omega\tau)}{\omega}, \qquad C = 7",
        r"e^{-\tau/2\omega/3}",
    ],
)
def test_what_would_be_a_guess_is_refused(text):
    with pytest.raises(ValueError, match="no meaning|one at a time|could mean"):
        check_formula("response", text)


def value(formula, values, ends):
    """By Gauss's rule, with an axis for each integral. `ends` stand for infinity."""
    if isinstance(formula, sp.Integral):
        *others, (variable, _, end) = formula.limits
        integrand = sp.Integral(formula.function, *others) if others else formula.function
        half = float(ends.get(variable.name, end)) / 2
        inner = {name: np.asarray(x)[..., None] for name, x in values.items()}
        inner[variable.name] = half * (1 + NODES)
        return half * value(integrand, inner, ends) @ WEIGHTS
    if not formula.has(sp.Integral):
        symbols = list(formula.free_symbols)
        return sp.lambdify(symbols, formula, "numpy")(*(values[s.name] for s in symbols))
    names = sp.symbols(f"x:{len(formula.args)}")
    parts = (value(part, values, ends) for part in formula.args)
    return sp.lambdify(names, formula.func(*names), "numpy")(*parts)


@pytest.mark.parametrize("shape", ["h*exp(-x**2/(2*a**2))", "h*sech(x/a)**2"])
def test_the_whole_integrals_are_the_numerics(shape, stretched):
    forms, values = closed_forms(shape, "x"), {"h": 2, "a": 4, "v": 120, "W": 10, "omega_T": 10}
    potential = SymbolicPotential(sp.sympify(shape).subs({"h": 2, "a": 4}))
    loss = single_pass(System(Chain(10, 400, 10), potential), 120)
    for name in "mean", "variance":
        ours = value(forms[name], values, {"tau": 0.36, "q": 2.5})
        assert ours == pytest.approx(getattr(loss, name), 1e-4)
    assert value(forms["broadening"], values | {"tau": 0.2}, {}) == pytest.approx(
        Chain(10, 40, 10).broadening(0.2)
    )


def test_a_parameter_may_still_be_called_tau():
    forms = closed_forms("h*exp(-x**2/tau**2)", "x")
    assert {"tau", "tau'"} <= {symbol.name for symbol in forms["force_correlation"].free_symbols}


def test_a_transform_with_a_cusp_gives_the_numerics(stretched):
    text, values = "2/(1+(x/4)^2)^2", {"v": 120, "W": 10, "omega_T": 10}
    forms = closed_forms(text, "x")
    (q,) = forms["fourier_transform"].free_symbols
    left, middle, right = (float(forms["fourier_transform"].subs(q, k)) for k in (-0.3, 0, 0.3))
    assert left == right < middle == pytest.approx(4 * np.pi)
    loss = single_pass(System(Chain(10, 4000, 10), SymbolicPotential(text)), 120)
    ours = value(forms["variance"], values, {"tau": 0.5, "q": 2.0})
    assert ours == pytest.approx(loss.variance, rel=2e-3)  # The cut-off of τ leaves out so much.


def test_a_wrong_transform_is_not_returned(monkeypatch):
    from chaindrag import ConvergenceWarning
    from chaindrag.verify.symbolic import transforms

    wrong = transforms._Transform(sp.sqrt(sp.pi) * sp.exp(-(transforms.q**2) / 5), sp.sqrt(sp.pi))
    monkeypatch.setattr(transforms, "_transform", lambda shape, x: wrong)
    with pytest.warns(ConvergenceWarning):
        assert closed_forms("exp(-x^2)", "x")["fourier_transform"].has(sp.Integral)


def test_the_gaussian_integrals_print_shortly_and_hold_on_a_cold_chain(stretched):
    forms = closed_forms("2 exp(-x^2/32)", "x")
    assert all("Ctilde" in (x := str(forms[n])) and len(x) < 250 for n in ("mean", "variance"))
    heat = next(symbol for symbol in forms["mean"].free_symbols if symbol.name == "omega_T")
    ours = value(forms["variance"].subs(heat, 0), {"v": 120, "W": 10}, {"tau": 0.36})
    potential = SymbolicPotential("2 exp(-x^2/32)")
    assert ours == pytest.approx(
        single_pass(System(Chain(10, 400, 0), potential), 120).variance, 1e-4
    )


def test_erfc_is_decided_and_a_misprint_is_named():
    assert check_formula("truncated_mean", "m - σ √(2/π) exp(-ξ²/2)/erfc(-ξ/√2)").holds
    assert "misprint" in str(check_formula("walk_step", "√(v² − 8π² Φ₀ Δ/μ)"))
    assert "misprint" not in str(check_formula("walk_step", "√(v² − 4π² Δ/μ)"))
