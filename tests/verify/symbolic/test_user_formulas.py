import json
import os
import random
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from sympy.core.function import AppliedUndef

from chaindrag.analytics import (
    Chain,
    SymbolicPotential,
    System,
    ValidityWarning,
    fast_asymptote,
    single_pass,
)
from chaindrag.analytics.support.symbolic.deadline import attempt
from chaindrag.analytics.support.symbolic.parsing import parse
from chaindrag.interface.files.derivations import plain
from chaindrag.verify import check_formula, closed_forms, derive
from chaindrag.verify.symbolic.formulas import FORMULAS, NAMES, QUANTITIES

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


def assert_reads_back(formula):
    names = {symbol.name: symbol for symbol in formula.atoms(sp.Symbol)}
    functions = {call.func.__name__: call.func for call in formula.atoms(AppliedUndef)}
    bare = {f"{name}()": names[name] for name in functions.keys() & names.keys()}
    for text in plain(formula) if isinstance(formula, sp.Eq) else str(formula), sp.latex(formula):
        read = parse(text, names | functions | bare)
        pairs = (
            zip(read.args, formula.args, strict=True)
            if isinstance(formula, sp.Eq)
            else [(read, formula)]
        )
        for ours, theirs in pairs:
            assert (
                ours == theirs or sp.simplify(sp.expand((ours - theirs).doit(integrals=False))) == 0
            ), text


def written_out(formula):
    """With SymPy's own classes in place of the paper's named parts."""
    formula = formula.replace(lambda x: isinstance(x, sp.coth), lambda x: sp.coth(*x.args))
    return formula.replace(lambda x: isinstance(x, sp.Integral), lambda x: sp.Integral(*x.args))


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMULAS)
def test_each_formula_is_derived_and_in_the_manual_and_can_be_pasted_back(name):
    (derivation,) = derive(name)
    assert derivation.holds == derivation.should_hold
    page = (Path(__file__).parents[3] / "docs" / "derivations.md").read_text("utf-8")
    page = re.sub(r"<sub>(\w+)</sub>", r"_\1", page)
    # Versions of SymPy differ in where they print a dot.
    assert sp.latex(derivation.formula).replace(r"\cdot ", "") in page.replace(r"\cdot ", "")
    assert all(text in page for text, _ in derivation.steps)
    *_, (_, last_step), (_, formula), _ = derivation.equations
    for text in plain(last_step), sp.latex(last_step):
        assert check_formula(name, text).holds
    for text in str(derivation.formula), sp.latex(formula):
        assert check_formula(name, text).holds == derivation.should_hold
    assert str(last_step.lhs) == str(QUANTITIES[name])
    for _, equation in derivation.equations:
        assert_reads_back(equation)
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


def test_a_user_may_bring_their_own_symbols(cli):
    theirs = "sqrt(u^2 - 8*pi^2*dE/m)"
    unmapped = check_formula("walk_step", theirs)
    assert unmapped.holds is None
    assert "no symbol dE or u. The names here are Delta, mu, v" in str(unmapped)
    assert cli("derive", "walk_step", "--check", theirs, "--symbols", "u=v", "dE=Δ", "m=mu")[0] == 0
    u, w = sp.symbols("u w")
    assert check_formula(
        "walk_step", sp.Eq(w**2, u**2 - 8 * sp.pi**2 * V / MU), {u: "v", w: "v'", V: DELTA}
    ).holds
    assert check_formula("response", "2π sin(Ω t)/Ω", {"Ω": "2 pi omega", "t": "tau"}).holds
    with pytest.raises(ValueError, match="'speed' is not in the package's names, which are A, B"):
        check_formula("walk_step", theirs, {"u": "speed"})


GIVE = "1/(mu*s^2)+1/sqrt((s^2+1)*(s^2+W^2))"
RESONANCE = "8*pi^4*omega^2*Phi_q(2*pi*omega/v)^2/(v^4*{}(1-alpha*omega_x/v))"


@pytest.mark.parametrize(
    ("name", "text", "verdict"),
    [
        ("grote_hynes", f"1/k = {GIVE}", True),
        ("grote_hynes", f"k*({GIVE}) = 1", True),
        ("grote_hynes", f"k = {GIVE}", False),
        ("grote_hynes", f"y = {GIVE}", "does not determine 1/k.*names here are W, k, mu, s"),
        ("walk_step", f"0 = {STEP}", "does not determine"),
        ("walk_step", f"v = {STEP}", "does not determine"),
        ("walk_step", f"-v' = {STEP}", False),
        ("walk_step", f"{STEP} = v_new", True),
        ("walk_step", "mu v'^2/(8 pi^2) = mu v^2/(8 pi^2) - Delta", True),
        ("walk_step", f"v' = v = {STEP}", "more than one equals"),
        ("dispersion", "omega^2 = omega^2", "does not determine"),
        ("dispersion", "(omega + 1)^2 = omega^2 + 2 omega + 1", "does not determine"),
        ("dispersion", "omega = omega*(sin(theta)^2 + cos(theta)^2)", "does not determine"),
        (
            "response",
            "(Gamma - sin(2 pi omega tau)/omega)*(e^tau e^-tau - cos(tau)^2 - sin(tau)^2) = 0",
            "does not",
        ),
        ("dispersion", "(omega^2 - 1 - (W^2-1) sin(theta)^2)*(omega - 7) = 0", False),
        ("response", "Gamma^2 = sin(2 pi omega tau)^2/omega^2", False),
        ("classical_ratio", "Var = 2 omega_T R", True),
        ("classical_ratio", "R = 2 omega_T Var", False),
        ("steady_loss", RESONANCE.format("abs"), True),
        ("steady_loss", RESONANCE.format(""), False),
        ("response", "sin(2 pi omega |tau|)/omega", False),
        ("walk_step", f"{STEP} + abs(v - 30000) + v - 30000", False),
        ("fast_asymptote", "8 pi^5 Phi_0 sqrt(Phi_0^2) lambda^2 (W^2+1)/v^4", False),
        ("walk_step", "Sum(1/k,(k,1,10^6))", "at most 1000 terms"),
        ("walk_step", f"{STEP}*Sum(k,(k,1,4))/10", True),
        ("classical_ratio", "1/2omega_T", r"could mean 1/\(2\*omega_T\) or omega_T/2"),
        ("classical_ratio", r"\frac1{2\omega_T}", True),
        ("classical_ratio", "½/ω_T", True),
        ("response", r"\frac{\sin 2\pi\omega\tau}{\omega}", True),
        ("response", r"\sin 2\pi\omega\tau/\omega", "could mean"),
        ("response", r"\sin^{-1}(\tau)", "inverse function"),
        ("response", "np.sin(2*np.pi*omega*tau)/omega", True),
        ("response", "sp.sin(2*sympy.pi*omega*tau)/omega", True),
        ("dispersion", "sqrt(1+(W²-1) sin²θ)", True),
        ("dispersion", r"\sqrt{1+\left[W^2-1\right]\sin^2\theta}", True),
        ("dispersion", r"\sqrt{1+\sin^2\theta(W^2-1)}", "could mean"),
        ("covariance", r"\frac{\cos(2\pi\omega\tau)}{2\omega}\coth\frac{\omega}{2\omega_T}", True),
        ("hop_rate", "2κ √(2πΘ/μ)/Z", True),
        ("hop_rate", "2κ √2πΘ/Z", "could mean"),
        ("hop_rate", "2κ (2πΘ/μ)^1/2/Z", "could mean"),
        ("mean_loss", r"\langle\Delta\rangle = R - \tfrac12\,\frac{d\,\mathrm{Var}}{dE}.", True),
        ("mean_loss", "⟨Δ⟩ = R − ½ dVar/dE", True),
        ("fast_asymptote", r"8\pi^5\Phi^2_0\lambda^2(W^2+1)v^{-4}", True),
        ("fast_asymptote", r"8\pi^5\Phi_0^2\lambda^2(W^2+1)/v^44", "as TeX prints it"),
    ],
)
def test_verdicts(name, text, verdict):
    if isinstance(verdict, str):
        with pytest.raises(ValueError, match=verdict):
            check_formula(name, text)
        return
    check = check_formula(name, text)
    assert check.holds is verdict, str(check)
    assert f"Read as: {check.reading}\nDomain: " in str(check)


# The formulas of arXiv:2305.06027, by H. Mahalingam, B. A. Olsen and A. Rodin, in its notation.
WIDE = r"\lambda^2 + \tilde{C}(\tau)"
BELL = rf"\nonumber \\ &\times \exp\left( -\frac{{\dot{{\sigma}}^2 \tau^2 }}{{4({WIDE})}} \right)"
MODE = r"\sum_j \boldsymbol{\varepsilon}_j \boldsymbol{\varepsilon}_j^\dagger"
HAZARD = r"\frac{\psi(\xi)}{\Psi(\xi)}"
PRINTED = {
    "dispersion": r"\omega_j = \sqrt{1 + \left(\omega_\mathrm{fast}^2-1 \right)"
    r"\sin^2\left(\frac{\pi j}{N }\right)}\,, \label{eqn:Omega}",
    "response": r"\tensor{\Gamma}(\tau) &="
    + MODE
    + r"\frac{\sin\left(2\pi\omega_j \tau\right)}{\omega_j}\,,",
    "covariance": r"\tensor{C}(\tau) & =" + MODE + r"\frac{e^{-2\pi i \omega_j \tau}}{2\omega_j}"
    r"\coth\left(\frac{\omega_j}{2\omega_T}\right)\,.",
    "gaussian_average": r"&\left\langle e^{iq\rho_{H}(\tau)}"
    r"e^{iq'\rho_{H}(\tau-\tau'')} \right\rangle"
    r"=& \exp\left[-\frac{1}{2}\begin{pmatrix} q & q' \end{pmatrix} \begin{pmatrix} C_0(0)&"
    r"C_{0}(\tau'') \\ C_{0}(\tau'')&C_0(0) \end{pmatrix} "
    r"\begin{pmatrix} q \\ q' \end{pmatrix}\right]\,,",
    "force_spectrum": r"\mathcal{F}(\tau'') = \frac{1}{\dot{\sigma}} "
    r"\sum_{q}\frac{q^2}{N\alpha}\Phi_{q}^2"
    r" e^{-iq\dot{\sigma}\tau''} e^{-q^2\left(C_0(0)-C_0(\tau'')\right)} \,,",
    "mode_loss": r"\langle \Delta\rangle \rightarrow \Delta = \frac{1}{2N}\sum_j "
    r"\left(\frac{4\pi^2\omega_j}{\dot{\sigma}^2}\Phi_{\frac{2\pi\omega_j}{\dot{\sigma}}}\right)^2\,,",
    "mean_integrand": r"\langle \Delta \rangle &= "
    r"\frac{\pi^2 \lambda^2 \Phi_0^2 \sqrt{\pi}}{2\dot{\sigma} N}"
    r"\sum_j \int d\tau \frac{e^{2 \pi i \omega_j \tau}}{("
    + WIDE
    + ")^{5/2}}"
    + BELL
    + rf"\left(2({WIDE}) - \dot{{\sigma}}^2 \tau^2\right)",
    "variance_integrand": r"\langle \Delta^2_\mathrm{fluc} \rangle &= "
    r"\frac{\dot{\sigma} \Phi_0^2 \lambda^2"
    r"\sqrt{\pi}}{4} \int d\tau \frac{2("
    + WIDE
    + r") - \dot{\sigma}^2 \tau^2}{("
    + WIDE
    + ")^{5/2}}"
    + BELL,
    "constant_speed_limit": r"\mathrm{Var}[\Delta]&\approx "
    r"\langle\Delta^2_\mathrm{fluc}\rangle ="
    r"\dot{\sigma}^2 \int d\tau'' \mathcal{F}(\tau'') \,,\text{~with}",
    "truncated_mean": r"\tilde{\mu} &= \mu - \sigma " + HAZARD + r" \nonumber \\",
    "truncated_variance": (
        rf"\tilde{{\sigma}}^2 &= \sigma^2 "
        rf"\left[1 - \xi {HAZARD} - \left({HAZARD}\right)^2 \right]"
    ),
    "walk_step": r"\dot{\sigma} = \sqrt{\dot{\sigma}_0^2 - \frac{8\pi^2\Phi_0}{\mu} \textrm{N}"
    r"(\langle \Delta \rangle, \sqrt{\langle \Delta^2 \rangle})} \, ,",
}


@pytest.mark.parametrize("name", PRINTED)
def test_the_papers_own_latex(name):
    """The two that differ are its misprints, and hold once those are mended."""
    mended = {
        "walk_step": (r"\Phi_0", ""),
        "covariance": (r"e^{-2\pi i \omega_j \tau}", r"\cos 2\pi\omega_j\tau"),
    }
    assert check_formula(name, PRINTED[name]).holds is (name not in mended)
    if name in mended:
        assert check_formula(name, PRINTED[name].replace(*mended[name])).holds


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_altered_by_a_factor_a_sign_or_a_power_never_holds(name):
    right, generator = FORMULAS[name.removeprefix("printed_")], random.Random(name)
    symbol = generator.choice(sorted(right.free_symbols - {NAMES["E"]}, key=str))
    for altered in right * sp.Rational(1001, 1000), -right, right.xreplace({symbol: symbol**3}):
        assert check_formula(name, generator.choice([str, sp.latex])(altered)).holds is False


def formulas():
    leaves = st.sampled_from(
        [
            *(NAMES[n] for n in ("v", "omega_T", "Phi_0", "Ctilde", "tau")),
            sp.pi,
            *map(sp.S, ("2", "-3/7", "12")),
        ]
    )
    calls = st.sampled_from(
        [sp.sin, sp.exp, sp.sqrt, sp.coth, sp.Abs, sp.erf, sp.atan, lambda z: sp.besselk(1, z)]
    )

    def grown(parts):
        return (
            st.builds(sp.Add, parts, parts)
            | st.builds(sp.Mul, parts, parts)
            | st.builds(sp.Pow, parts, st.sampled_from([-1, 2, -2, sp.S("5/2"), sp.S("1/3")]))
            | st.builds(lambda call, part: call(part + NAMES["x"]), calls, parts)
        )

    return st.recursive(leaves, grown, max_leaves=5).filter(lambda e: not e.has(sp.zoo, sp.nan))


@settings(max_examples=150)
@given(formulas())
def test_any_formula_reads_back_from_how_it_is_printed(formula):
    assert_reads_back(formula * NAMES["mu"] ** 11)


def test_the_guard_stops_endless_work_in_any_thread_and_leaves_a_profiler_alone():
    def endless():
        profilers.append(sys.getprofile())
        while True:
            pass

    def work():
        sys.setprofile(profiler)
        outcomes.extend([attempt(endless, 0.05), attempt(lambda: 7, 5), sys.getprofile()])

    def profiler(*_):
        pass

    outcomes, profilers = [], []
    (thread := threading.Thread(target=work)).start()
    thread.join()
    assert (outcomes, profilers) == ([None, 7, profiler], [profiler])


@pytest.mark.parametrize(
    ("text", "amplitude", "reading"),
    [
        ("250 meV*exp(-(x/0.8 bohr)^2)", 250, "250.0*exp(-5.57979*x**2), in meV"),
        ("200*√1.5*exp(-2*x^2)", 244.949, "100*sqrt(6)*exp(-2*x**2)"),
        (
            r"V(x) = 0.1\,\mathrm{eV}\,\operatorname{sech}^2\frac{x}{0.3\,Å}",
            100,
            "100.0*sech(3.33333*x)**2",
        ),
    ],
)
def test_a_typed_potential_shows_how_it_was_read(text, amplitude, reading, cli):
    solid = (
        "--ion-mass-u 7 --framework-mass-u 32 --band-bottom-meV 5 --band-top-meV 50 "
        "--temperature-K 300 --spacing-angstrom 9"
    )
    _, _, err = cli("loss", *solid.split(), "--speed=9000", "--formula", text)
    assert f"note: The formula was read as {reading}" in err
    assert (
        f"barrier of {amplitude:.3g} meV"
        in cli("loss", *solid.split(), "--energy=50", "--formula", text)[2]
    )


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


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_closed_forms_against_the_numerics(name, stretched):
    forms, numbers = closed_forms(SHAPES[name], X), {H: -3, A: 2, S: 1.5}
    assert not stretched
    for form in forms.values():
        assert_reads_back(written_out(form))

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
    assert_reads_back(transform)
    assert float(number) == pytest.approx(2 * quad(lambda x: np.exp(-(x**4)) * np.cos(x), 0, 5)[0])


@pytest.mark.parametrize(
    ("potential", "cause"),
    [
        ("exp(-(x - a)^2)", "even"),
        ("1/sqrt(1 + x^2)", "decay"),
        ("exp(x^2)", "decay"),
        ("cos(x)", "decay"),
        ("h = exp(-x^2)", "without a left side"),
        ("1/(x^2-a^2)", "pole"),
        ("exp(-x^2)/(x^4-200*x^2+10000)", "pole near x = 10"),
        ("exp(-x^2)/x^2", "pole near x = 0"),
        ("exp(-x^2)*tan(x)^2", "pole near x = 1.57"),
        ("sqrt(1-x^2)*exp(-x^2)", "real"),
        ("q*exp(-x^2)", "another name"),
        ("a", "depend"),
    ],
)
def test_potentials_that_have_no_such_forms(potential, cause):
    with pytest.raises(ValueError, match=cause):
        closed_forms(potential, "x")


@pytest.mark.parametrize("letter", "EeI")
def test_a_parameter_may_have_the_name_of_a_constant(letter):
    forms = closed_forms(f"{letter}*e^(-x^2/a^2)", "x")
    assert (
        forms["fast_asymptote"].subs(sp.Symbol(letter), H)
        == closed_forms("h*exp(-x^2/a^2)", "x")["fast_asymptote"]
    )


@pytest.mark.slow
def test_a_narrow_bump_is_not_overlooked():
    with pytest.warns(ValidityWarning, match="No closed form"):
        closed_forms("sech(x)^2*(1+exp(-1e4*(x^2-25)^2))", "x")


def test_a_name_that_means_something_else_here_leaves_the_verdict_open():
    formula = "m - sigma*sqrt(2/pi)*exp(-alpha^2/2)/(1 + erf(alpha/sqrt(2)))"
    assert check_formula("truncated_mean", formula).holds is None
    assert check_formula("truncated_mean", formula, {"alpha": "xi"}).holds


def test_an_explicit_space_ends_the_argument_of_a_function():
    formula = r"\coth\frac{\omega}{2\omega_T}\,\frac{\cos 2\pi\omega\tau}{2\omega}"
    assert check_formula("covariance", formula).holds
