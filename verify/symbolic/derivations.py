"""Symbolic derivations of the formulas, each ending in a residual that must vanish."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from .formulas import (
    FORMULAS,
    a,
    amplitude,
    b,
    broadening,
    centre,
    covariance,
    kernel,
    loss,
    mass,
    omega,
    q,
    q1,
    q2,
    sigma,
    speed,
    static,
    tau,
    temperature,
    theta,
    top,
    transform,
    width,
    x,
    xi,
)

Expr = Any
Steps = list[tuple[str, Expr]]


@dataclass(frozen=True)
class Derivation:
    """Steps (a sentence and its result), the formula they should reach, and the difference."""

    name: str
    title: str
    steps: tuple[tuple[str, Expr], ...]
    formula: Expr
    residual: Expr
    should_hold: bool  #: false for a misprint, which is shown to fail

    @property
    def holds(self) -> bool:
        """Whether the residual is zero."""
        return bool(self.residual == 0)


def derive(*names: str, formulas: Mapping[str, Expr] | None = None) -> list[Derivation]:
    """Run the named derivations, or all of them. `formulas` replaces the claims to be checked.

    Examples
    --------
    >>> step, printed = derive("walk_step", "printed_walk_step")
    >>> step.formula, step.holds, printed.holds
    (sqrt(-8*pi**2*Delta/mu + v**2), True, False)
    """
    for name in (*names, *(formulas or ())):
        if name not in _DERIVATIONS:
            raise ValueError(f"derivation must be one of {', '.join(_DERIVATIONS)}; got {name!r}")
    claims, results = {**FORMULAS, **(formulas or {})}, []
    for name in names or _DERIVATIONS:
        title, function = _DERIVATIONS[name]
        steps, claim = tuple(function()), claims[name]
        # The ratio simplifies far more readily than the difference.
        equal = sp.simplify(steps[-1][1] / claim) == 1
        residual = sp.S.Zero if equal else sp.simplify(steps[-1][1] - claim)
        results.append(Derivation(name, title, steps, claim, residual, name != "printed_walk_step"))
    return results


def _gaussian_integral(integrand: Expr, variable: Expr) -> Expr:
    """Integrate a polynomial times a Gaussian over the real line, by completing the square."""
    factors = sp.Mul.make_args(sp.powsimp(sp.factor_terms(integrand)))
    exponent = sp.Add(*(f.args[0] for f in factors if isinstance(f, sp.exp)))
    polynomial = sp.Mul(*(f for f in factors if not isinstance(f, sp.exp)))
    second, first, zeroth = (sp.factor(c) for c in sp.Poly(exponent, variable).all_coeffs())
    variance = sp.factor(-1 / (2 * second))
    shifted = sp.Poly(polynomial.subs(variable, variable + first * variance), variable)
    average = sum(
        c * variance ** (n // 2) * sp.factorial2(n - 1) for (n,), c in shifted.terms() if n % 2 == 0
    )
    peak = sp.factor(zeroth + first**2 * variance / 2)
    return sp.sqrt(2 * sp.pi * variance) * sp.factor(average) * sp.exp(peak)


def _potential(position: Expr) -> Expr:
    return amplitude * sp.exp(-(position**2) / (2 * width**2))


def _thermal_average(function: Callable[[Expr, Expr], Expr]) -> Expr:
    """⟨f(ρ(τ), ρ(0))⟩. Their sum and difference are independent normal variables."""
    u, w = sp.symbols("u w", real=True)
    plus, minus = sp.symbols("p_+ p_-", positive=True)  # C₀(0) ± C₀(τ)
    density = sp.exp(-(u**2) / plus - w**2 / minus) / (sp.pi * sp.sqrt(plus * minus))
    average = _gaussian_integral(_gaussian_integral(function(u + w, u - w) * density, u), w)
    return sp.simplify(average).subs({plus: static + covariance, minus: static - covariance})


@cache
def _dispersion() -> Steps:
    g = sp.Symbol("g", integer=True)
    rho = sp.Function("rho")
    coupling = (top**2 - 1) * (2 * rho(g, tau) - rho(g - 1, tau) - rho(g + 1, tau)) / 4
    motion = rho(g, tau).diff(tau, 2) + 4 * sp.pi**2 * (rho(g, tau) + coupling)
    wave = sp.Lambda((g, tau), sp.exp(sp.I * (2 * theta * g - 2 * sp.pi * omega * tau)))
    condition = sp.expand(motion.replace(rho, wave).doit() / wave(g, tau) / (4 * sp.pi**2))
    condition = sp.expand(sp.expand_trig(condition.rewrite(sp.cos))).subs(
        sp.cos(theta) ** 2, 1 - sp.sin(theta) ** 2
    )
    (square,) = sp.solve(condition, omega**2)
    return [
        ("The free chain's equation of motion is that this vanishes", motion),
        ("Insert the wave exp(2iθg − 2πiωτ) and divide it out", sp.expand(condition)),
        ("Solve for the positive frequency", sp.sqrt(square)),
    ]


@cache
def _gaussian_average() -> Steps:
    average = _thermal_average(lambda now, then: sp.exp(sp.I * (q1 * now + q2 * then)))
    return [
        (
            "Integrate exp(iq₁ρ(τ) + iq₂ρ(0)) over the joint normal density, with c = C₀(τ)",
            average,
        ),
        ("Collect the exponent", sp.exp(sp.expand(sp.log(average).expand(force=True)))),
    ]


@cache
def _force_spectrum() -> Steps:
    t = sp.Symbol("t", real=True)
    forces = -q1 * q2 * transform(q1) * transform(q2) / (2 * sp.pi) ** 2
    phase = -sp.I * speed * (q1 * t + q2 * (t - tau))
    integrand = forces * sp.exp(phase) * _gaussian_average()[-1][1]
    rate = sp.expand(phase / -sp.I).coeff(t)
    over_time = integrand.subs(t, 0) * 2 * sp.pi * sp.DiracDelta(rate)
    (root,) = sp.solve(rate, q2)
    sifted = (integrand.subs(t, 0) * 2 * sp.pi / rate.diff(q2)).subs(q2, root).subs(q1, q)
    spectrum = sifted.subs(transform(-q), transform(q)).subs(covariance, static - broadening)
    return [
        ("Write the forces at t and t − τ as Fourier integrals, and average them", integrand),
        ("The integral over t is a delta function", over_time),
        ("Integrate over q₂, with Φ even. F(τ) is the integral over q of", sp.simplify(spectrum)),
    ]


@cache
def _force_correlation() -> Steps:
    fourier = _gaussian_integral(_potential(x) * sp.exp(-sp.I * q * x), x)
    integrand = _force_spectrum()[-1][1].subs(transform(q), fourier)
    return [
        ("The Fourier transform of the Gaussian potential is", fourier),
        ("Put it into the momentum integral", sp.powsimp(integrand)),
        ("Integrate over q", _gaussian_integral(integrand, q)),
    ]


@cache
def _mean_integrand() -> Steps:
    response = sp.sin(2 * sp.pi * omega * tau) / omega
    work = 2 * sp.pi * response.diff(tau) / 2
    averaged = work.subs(sp.cos(2 * sp.pi * omega * tau), kernel)
    return [
        ("Work on the recoil is force × 2πΓ′ × earlier force; over all τ, half of that", work),
        (
            "Average over the band, K = ⟨cos 2πωτ⟩, and multiply by F",
            averaged * _force_correlation()[-1][1],
        ),
    ]


@cache
def _variance_integrand() -> Steps:
    power = _potential(x - speed * tau).diff(tau) / _potential(x - speed * tau).diff(x)
    return [
        ("The power that the ion delivers is the force times", sp.simplify(power)),
        ("Square it and multiply by F", sp.simplify(power**2) * _force_correlation()[-1][1]),
    ]


@cache
def _mode_loss() -> Expr:
    integrand = _mean_integrand()[-1][1].subs(broadening, 0)
    return _gaussian_integral(integrand.subs(kernel, sp.exp(2 * sp.pi * sp.I * omega * tau)), tau)


@cache
def _rest_loss() -> Steps:
    u, y = sp.symbols("u y", real=True)  # u = cos 2θ
    square = (_dispersion()[-1][1] ** 2).subs(sp.sin(theta) ** 2, (1 - u) / 2)
    mode = _mode_loss().subs(omega**2, square)
    (bell,) = mode.atoms(sp.exp)
    rate, constant = sp.Poly(bell.args[0], u).all_coeffs()
    # ⟨exp(y cos 2θ)⟩ is I₀(y) by definition, and each power of u is a derivative in y.
    terms = sp.Poly(mode.subs(bell, 1), u).terms()
    average = sum(c * sp.besseli(0, y).diff(y, n) for (n,), c in terms)
    z = (2 * sp.pi * width / speed) ** 2
    argument = z * (top**2 - 1) / 2 * sp.simplify(rate / (z * (top**2 - 1) / 2))
    return [
        ("With C̃ = 0 the integral over τ gives the loss to one mode", _mode_loss()),
        ("Insert the dispersion, with u = cos 2θ", mode),
        (
            "Average over θ: ⟨exp(yu)⟩ = I₀(y), and each power of u is a derivative in y",
            sp.factor(average).subs(y, argument) * sp.exp(sp.factor(constant)),
        ),
    ]


@cache
def _fast_asymptote() -> Steps:
    k = sp.Symbol("k", positive=True)
    e = sp.Symbol("epsilon", positive=True)  # 1/v
    short = {
        broadening: k * tau**2,
        kernel: sp.series(sp.cos(2 * sp.pi * omega * tau), tau, 0, 4).removeO(),
    }
    scaled = (_mean_integrand()[-1][1].subs(short).subs(tau, x * e).subs(speed, 1 / e) * e) / e**2
    orders = [scaled.diff(e, n).subs(e, 0) / sp.factorial(n) for n in (0, 2)]
    integrals = [_gaussian_integral(sp.simplify(order), x) for order in orders]
    leading = integrals[0] / speed**2 + integrals[1] / speed**4
    band = sp.integrate(leading.subs(omega, _dispersion()[-1][1]).expand(), (theta, 0, sp.pi / 2))
    return [
        ("At short times C̃ = kτ². With x = vτ, the term in v⁻² integrates to", integrals[0]),
        ("The term in v⁻⁴ integrates to this, free of k and so of the temperature", integrals[1]),
        ("Average over the band", sp.factor(band * 2 / sp.pi)),
    ]


@cache
def _slow_prefactor() -> Steps:
    product = speed * _force_correlation()[-1][1]
    return [
        ("Multiply F by the speed", product),
        ("Let v → 0", sp.limit(product, speed, 0).factor()),
    ]


@cache
def _cut_moments() -> list[Expr]:
    density = sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)
    primitives = [sp.integrate(x**n * density, x) for n in range(3)]
    return [p.subs(x, xi) - sp.limit(p, x, -sp.oo) for p in primitives]


def _truncated_mean() -> Steps:
    share, first, _ = _cut_moments()
    return [
        ("The standard normal density integrates, up to ξ = (edge − m)/σ, to", share),
        ("Its first moment up to ξ is", first),
        ("Normalise, scale by σ and shift by m", centre + sigma * first / share),
    ]


def _truncated_variance() -> Steps:
    share, first, second = _cut_moments()
    return [
        ("The second moment of the standard normal density up to ξ is", second),
        (
            "Normalise, subtract the squared mean and scale",
            sigma**2 * (second / share - (first / share) ** 2),
        ),
    ]


@cache
def _walk_step() -> Steps:
    after = sp.Symbol("v'", positive=True)
    balance = sp.Eq(mass * after**2 / (8 * sp.pi**2), mass * speed**2 / (8 * sp.pi**2) - loss)
    (square,) = sp.solve(balance, after**2)
    return [
        ("The kinetic energy falls by the loss", balance),
        ("Solve for the new speed", sp.sqrt(sp.expand(square))),
    ]


@cache
def _mean_potential() -> Steps:
    rho = sp.Symbol("rho", real=True)
    integrand = _potential(x - rho) * sp.exp(-(rho**2) / (2 * static)) / sp.sqrt(2 * sp.pi * static)
    return [
        ("Weight the potential with the density of the mass's displacement", integrand),
        ("Integrate over ρ", _gaussian_integral(integrand, rho)),
    ]


@cache
def _two_time_average() -> Steps:
    average = _thermal_average(lambda now, then: _potential(a - now) * _potential(b - then))
    (bell,) = average.atoms(sp.exp)
    tidy = (
        sp.exp(sp.factor(bell.args[0]))
        * amplitude**2
        / sp.sqrt(sp.factor((amplitude**2 * bell / average) ** 2))
    )
    return [("Average Φ(a − ρ(τ)) Φ(b − ρ(0)) over the joint normal density, with c = C₀(τ)", tidy)]


@cache
def _constant_speed_limit() -> Steps:
    plus, minus = sp.symbols("s_+ s_-", positive=True)  # λ² + C₀(0) ± C₀(τ)
    halves = {static: (plus + minus) / 2 - width**2, covariance: (plus - minus) / 2}
    average = (
        _two_time_average()[-1][1].subs(halves).replace(sp.exp, lambda e: sp.exp(sp.factor(e)))
    )
    forces = sp.factor(sp.factor(average).diff(a, b))
    along = sp.factor((speed * forces).subs({a: x + speed * tau / 2, b: x - speed * tau / 2}))
    return [
        ("With s± = λ² + C₀(0) ± c, the correlation of the forces, ∂a∂b M, is", forces),
        (
            "For a faint potential a, b = x ± vτ/2. Multiply by v² and integrate over dx/v",
            _gaussian_integral(along, x).subs(minus, width**2 + broadening),
        ),
    ]


@cache
def _classical_ratio() -> Steps:
    quantum = sp.coth(omega / (2 * temperature)) / (2 * omega)
    classical = sp.limit(quantum.rewrite(sp.exp) / temperature, temperature, sp.oo) * temperature
    response = sp.sin(2 * sp.pi * omega * tau) / omega
    per_rate = sp.simplify(response / (classical * sp.cos(2 * sp.pi * omega * tau)).diff(tau))
    average = _two_time_average()[-1][1]
    price = sp.simplify(average.diff(covariance) / average.diff(a, b))
    # N(a, b, c) = ∂a∂b M obeys the same equation, since the derivatives commute.
    rate, forces = sp.Symbol("cdot", real=True), sp.Function("N")(a, b, covariance)
    recoil = sp.pi * per_rate * rate * forces
    variance = -rate * price * forces
    return [
        ("For ω_T ≫ W the mean square amplitude of a mode becomes", classical),
        ("Then Γ₀ divided by dC₀/dτ is the same for every mode", per_rate),
        ("The two-time average obeys ∂M/∂c = ∂a∂b M: their ratio is", price),
        (
            "By parts along the path, R = ∬ d[…]/dτ at fixed a and b, with N = ∂a∂b M and […] =",
            recoil,
        ),
        ("By parts twice, and with ∂M/∂c = N, Var is the same integral with […] =", variance),
        ("So R/Var is", sp.simplify(recoil / variance)),
    ]


_DERIVATIONS: dict[str, tuple[str, Callable[[], Steps]]] = {
    "dispersion": ("The dispersion", _dispersion),
    "gaussian_average": ("The thermal average of two exponentials", _gaussian_average),
    "force_spectrum": ("F(τ) for any even potential", _force_spectrum),
    "force_correlation": ("F(τ) for the Gaussian", _force_correlation),
    "mean_integrand": ("The integrand of the mean loss", _mean_integrand),
    "variance_integrand": ("The integrand of the variance", _variance_integrand),
    "rest_loss": ("The loss to a chain at rest", _rest_loss),
    "fast_asymptote": ("The mean loss of a fast ion", _fast_asymptote),
    "slow_prefactor": ("The prefactor of 1/v for a slow ion", _slow_prefactor),
    "truncated_mean": ("The mean below the exclusion edge", _truncated_mean),
    "truncated_variance": ("The variance below the exclusion edge", _truncated_variance),
    "walk_step": ("The step of the walk", _walk_step),
    "printed_walk_step": ("The step as printed, with its stray Φ₀", _walk_step),
    "mean_potential": ("Refined model: the mean potential", _mean_potential),
    "two_time_average": ("Refined model: the two-time average M", _two_time_average),
    "constant_speed_limit": (
        "Refined model: the variance at constant speed",
        _constant_speed_limit,
    ),
    "classical_ratio": ("Refined model: R/Var on a classical chain", _classical_ratio),
}
