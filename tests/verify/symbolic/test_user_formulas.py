import json
import os

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from chaindrag.analytics import (
    Chain,
    SymbolicPotential,
    System,
    ValidityWarning,
    fast_asymptote,
    single_pass,
)
from chaindrag.report.proofs import plain
from chaindrag.verify import check_formula, closed_forms, derive
from chaindrag.verify.symbolic.formulas import FORMULAS, NAMES
from chaindrag.verify.symbolic.parsing import parse

STEP = "sqrt(v**2 - 8*pi**2*Delta/mu)"
V, DELTA, MU, X, H, A, S = sp.symbols("v Delta mu x h a s")


@pytest.mark.parametrize(
    "formula",
    [
        STEP,
        "v' = √(v² − 8π²Δ/μ)",
        "v'^2 = v^2 - 8 pi^2 Delta/mu",
        r"v \sqrt{1 - \frac{8 \pi^2 \Delta}{\mu v^2}}",
        sp.sqrt(V**2 - 8 * sp.pi**2 * DELTA / MU),
        (V**2 - 8.0 * sp.pi**2 * sp.Symbol("Δ") / sp.Symbol(r"\mu", negative=True)) ** 0.5,
    ],
)
def test_one_formula_written_in_many_ways(formula):
    check = check_formula("walk_step", formula)
    assert (check.holds, check.verdict) == (True, "equal")


def test_derive_matches_symbols_by_name_too():
    assert derive("walk_step", formulas={"walk_step": sp.sqrt(V**2 - 8 * sp.pi**2 * DELTA / MU)})[
        0
    ].holds


@pytest.mark.parametrize("name", FORMULAS)
def test_all_that_is_printed_can_be_pasted_back(name):
    (derivation,) = derive(name)
    *_, (_, last_step), (_, formula), _ = derivation.equations
    for text in plain(last_step), sp.latex(last_step):
        assert check_formula(name, text).holds
    for text in str(derivation.formula), sp.latex(formula):
        assert check_formula(name, text).holds == derivation.should_hold
    assert all(
        isinstance(parse(plain(equation), NAMES), sp.Eq) for _, equation in derivation.equations
    )
    assert derivation._repr_latex_().count("&=") == len(derivation.steps) + 2


def test_assumptions_and_the_papers_equations_are_named():
    (work, mean) = (d._repr_markdown_() for d in derive("work", "mean_integrand"))
    assert "the paper's Eq. 8" in work
    assert "Assumption" not in work
    assert "Assumption: The fluctuating part" in mean


def test_a_different_formula_gets_its_ratio_or_a_counterexample():
    doubled = check_formula("walk_step", f"2*{STEP}")
    assert (doubled.holds, doubled.ratio) == (False, 2)
    check = check_formula("walk_step", "v - 4*pi^2*Delta/(mu*v)")
    point = check.counterexample
    exact = np.sqrt(point["v"] ** 2 - 8 * np.pi**2 * point["Delta"] / point["mu"])
    assert (check.verdict, check.ratio) == ("different", None)
    assert f"{exact:.10g}" in str(check)
    assert "rounded" in str(check_formula("walk_step", "sqrt(v^2 - 78.9568*Delta/mu)"))
    assert "no symbol u" in str(check_formula("walk_step", STEP.replace("v", "u")))


def test_what_sympy_cannot_prove_is_undecided():
    # The factor is 1, by Machin's formula.
    check = check_formula("walk_step", f"{STEP} * (16*atan(1/5) - 4*atan(1/239))/pi")
    assert (check.holds, check.verdict) == (None, "undecided")
    assert check.difference < 1e-40


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('touch made')",
        "open(v)",
        "v.real",
        "[v for v in (1, 2)]",
        "",
        "1,5",
        "1.2.3",
        "1/0",
        "sin",
        "9**9**9",
        "exp(exp(exp(100)))",
        "exp(99999999999*log(9))",
        "9^((v+99)^99)",
        "gamma(10^9)",
        "(v+mu+Delta+W)**100",
        "diff(exp(exp(v)), v, 1000)",
        "1e999999",
        "(" * 200 + "v" + ")" * 200,
        "v+" * 5000 + "v",
        r"\frac{v",
        "Sum(x, (x, 1, 10^99))",
    ],
    ids=lambda text: text[:20],
)
def test_text_that_is_no_formula_or_too_large_is_refused(text, cli):
    status, out, err = cli("derive", "walk_step", "--check", text)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert not os.listdir()


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from(
            [
                *"v29()^*/-=,{}",
                "exp",
                "sqrt",
                "Eq",
                "diff",
                "Var",
                r"\frac",
                " ",
                "Rational",
                "besselk",
            ]
        ),
        max_size=10,
    ).map("".join)
)
def test_any_text_gives_a_formula_or_a_clear_error(text):
    try:
        outcome = parse(text, NAMES)
    except ValueError as error:
        outcome = str(error)
    assert len(outcome) > 20 if isinstance(outcome, str) else isinstance(outcome, sp.Expr | sp.Eq)


def test_the_command(cli):
    assert cli("derive", "walk_step", "--check", STEP)[0] == 0
    status, out, _ = cli("derive", "walk_step", "--check", f"{STEP}/3", "--format", "json")
    assert (status, json.loads(out)["rows"][0]["ratio"]) == (1, "1/3")


RADIUS = sp.sqrt(X**2 + A**2)
SHAPES = {
    "Gaussian": H * sp.exp(-(X**2) / (2 * A**2)),
    "sech²": H * sp.sech(X / A) ** 2,
    "sech² by tanh": H * (1 - sp.tanh(X / A) ** 2),
    "Lorentzian": H * A**2 / (A**2 + X**2),
    "its square": H / (1 + (X / A) ** 2) ** 2,
    "Yukawa": H * A / RADIUS * sp.exp(-(RADIUS - A) / S),
    "a sum": H * (1 - X**2) * sp.exp(-(X**2) / A**2) + S / sp.cosh(X),
}


@pytest.mark.parametrize("name", SHAPES)
def test_closed_forms_against_the_numerics(name, stretched):
    forms, numbers = closed_forms(SHAPES[name], X), {H: -3, A: 2, S: 1.5}
    assert not stretched

    def value(key, **variables):
        formula = forms[key].subs(numbers)
        return float(
            formula.subs({symbol: variables[symbol.name] for symbol in formula.free_symbols})
        )

    shape = sp.lambdify(
        X,
        SHAPES[name]
        .subs(numbers)
        .rewrite(sp.exp)
        .subs(X, sp.Min(X, 300) if "sech" in name or "sum" in name else X),
        "math",
    )
    area = 2 * quad(shape, 0, np.inf)[0]
    transform = 2 * quad(shape, 0, np.inf, weight="cos", wvar=2 * np.pi * 3 / 25)[0]
    assert value("fourier_transform", q=2 * np.pi * 3 / 25) == pytest.approx(transform, rel=1e-6)
    assert value("mode_loss", omega=3, v=25) == pytest.approx(
        (4 * np.pi**2 * 3 * transform / 625) ** 2 / 2, rel=1e-6
    )
    assert value("fast_asymptote", W=5, v=900) == pytest.approx(
        4 * np.pi**4 * 26 * area**2 / 900**4, rel=1e-6
    )
    if name not in ("Lorentzian", "its square"):  # their tails are too long for the calculator
        potential = SymbolicPotential(SHAPES[name].subs(numbers))
        loss = single_pass(System(Chain(1, 100, None), potential), 25).mean
        assert value("mode_loss", omega=1, v=25) == pytest.approx(loss, rel=1e-6)
        asymptote = fast_asymptote(System(Chain(5, 100, 1), potential), 900)
        assert value("fast_asymptote", W=5, v=900) == pytest.approx(asymptote, rel=1e-6)


def test_no_closed_form_gives_the_integral_and_says_so():
    with pytest.warns(ValidityWarning, match="No closed form"):
        transform = closed_forms("h*exp(-x^4)", "x")["fourier_transform"]
    number = transform.subs({symbol: 1 for symbol in transform.free_symbols})
    assert number.has(sp.Integral)
    assert float(number) == pytest.approx(2 * quad(lambda x: np.exp(-(x**4)) * np.cos(x), 0, 5)[0])


@pytest.mark.parametrize(
    ("potential", "cause"),
    [
        ("exp(-(x - a)^2)", "even"),
        ("1/sqrt(1 + x^2)", "decay"),
        ("q*exp(-x^2)", "another name"),
        ("a", "depend"),
    ],
)
def test_potentials_that_have_no_such_forms(potential, cause):
    with pytest.raises(ValueError, match=cause):
        closed_forms(potential, "x")
