"""The refined model: the averages along the true path, and the balance of recoil and noise."""

from functools import cache

import sympy as sp

from ..calculus import Expr, Step, Steps, gaussian, gaussian_integral, thermal_average
from ..formulas import (
    a,
    amplitude,
    b,
    broadening,
    covariance,
    energy,
    recoil,
    speed,
    static,
    tau,
    temperature,
    variance,
    width,
    x,
)
from .chain import mode_covariance, response


@cache
def mean_potential() -> Steps:
    """The thermally averaged Gaussian."""
    rho = sp.Symbol("r", real=True)
    integrand = gaussian(x - rho) * sp.exp(-(rho**2) / (2 * static)) / sp.sqrt(2 * sp.pi * static)
    return [
        Step(
            "Weight the potential with the normal density of the mass's displacement r",
            "V_r",
            integrand,
        ),
        Step("Integrate over r", "V", gaussian_integral(integrand, rho)),
    ]


@cache
def two_time_average() -> Steps:
    """M(a, b), the average of the potential at two times."""
    average = thermal_average(lambda now, then: gaussian(a - now) * gaussian(b - then))
    (bell,) = average.atoms(sp.exp)
    root = sp.sqrt(sp.factor((amplitude**2 * bell / average) ** 2))
    tidy = sp.exp(sp.factor(bell.args[0])) * amplitude**2 / root
    return [
        Step(
            "Average Φ(a − ρ(τ)) Φ(b − ρ(0)) over the joint normal density, with c = C₀(τ)",
            "M",
            tidy,
        )
    ]


@cache
def constant_speed_limit() -> Steps:
    """The refined variance for a faint potential, which is the paper's."""
    plus, minus = sp.symbols("s_p s_m", positive=True)  # λ² + C₀(0) ± C₀(τ)
    halves = {static: (plus + minus) / 2 - width**2, covariance: (plus - minus) / 2}
    average = (
        two_time_average()[-1].rhs.subs(halves).replace(sp.exp, lambda e: sp.exp(sp.factor(e)))
    )
    forces = sp.factor(sp.factor(average).diff(a, b))
    along = sp.factor((speed * forces).subs({a: x + speed * tau / 2, b: x - speed * tau / 2}))
    return [
        Step(
            "With s_p and s_m for λ² + C₀(0) ± c, the correlation of the forces, ∂a∂b M, is",
            "N",
            forces,
        ),
        Step(
            "For a faint potential a, b = x ± vτ/2. Multiply by v² and integrate over dx/v",
            "I_var",
            gaussian_integral(along, x).subs(minus, width**2 + broadening),
            "Eq. 21",
        ),
    ]


@cache
def classical_ratio() -> Steps:
    """R/Var on a classical chain, by integrating both by parts along the path."""
    # The ion is at a with the velocity u at the time τ, and at b with w at τ′. The subscripts count
    # the derivatives of c and Γ by τ − τ′.
    u, w, c1, c2, gamma, gamma1 = sp.symbols("u w c_1 c_2 Gamma Gamma_1", real=True)
    average, forces = (sp.Function(name)(a, b, covariance) for name in "MN")

    def by_lag(f: Expr) -> Expr:
        return c1 * f.diff(covariance) + c2 * f.diff(c1) + gamma1 * f.diff(gamma)

    def by_later_time(f: Expr) -> Expr:
        return u * f.diff(a) + by_lag(f)

    def by_earlier_time(f: Expr) -> Expr:
        return w * f.diff(b) - by_lag(f)

    recoil_start, variance_start = -sp.pi * u * gamma * forces.diff(a), u * w * average.diff(a, b)
    recoil_end = sp.expand(recoil_start + by_later_time(sp.pi * gamma * forces))
    halfway = sp.expand(variance_start - by_later_time(w * average.diff(b)))
    variance_end = sp.expand(halfway + by_earlier_time(c1 * average.diff(covariance)))

    gaussian_average = two_time_average()[-1].rhs
    price = sp.simplify(gaussian_average.diff(covariance) / gaussian_average.diff(a, b))
    in_forces = variance_end.subs(average.diff(covariance), price * forces).doit()
    quantum = mode_covariance()[-1].rhs
    classical = (
        sp.simplify(
            sp.limit(
                sp.simplify(quantum / quantum.subs(tau, 0)) * quantum.subs(tau, 0) / temperature,
                temperature,
                sp.oo,
            )
        )
        * temperature
    )
    per_rate = sp.simplify(response()[-1].rhs / classical.diff(tau))
    ratio = sp.simplify(recoil_end.subs({gamma: per_rate * c1, gamma1: per_rate * c2}) / in_forces)
    return [
        Step(
            "To second order in the fluctuation of the force, with N = ∂a∂b M and the ion at a "
            "with the velocity u, R is the integral over both times of",
            "I_R",
            recoil_start,
            assumed=True,
        ),
        Step(
            "With the ion at b with the velocity w at the other time, Var is that of",
            "I_var",
            variance_start,
            assumed=True,
        ),
        Step(
            "Add the total derivative of πΓN by τ, which integrates to zero. Subscripts count "
            "time derivatives",
            "I_R",
            recoil_end,
        ),
        Step("Subtract the total derivative of w ∂b M by τ", "I_var", halfway),
        Step("Add the total derivative of c₁ ∂c M by τ′", "I_var", variance_end),
        Step("For the two-time average, ∂c M over ∂a∂b M is", "r", price),
        Step("So in terms of N", "I_var", in_forces),
        Step("For ω_T ≫ W the covariance of a mode becomes", "C", classical),
        Step(
            "Its response is then proportional to dC/dτ, with the same factor for every mode",
            gamma,
            per_rate * c1,
        ),
        Step("The two integrands are therefore proportional", recoil / sp.Symbol("Var"), ratio),
    ]


@cache
def mean_loss() -> Steps:
    """⟨Δ⟩ = R − ½ dVar/dE."""
    t = sp.Symbol("t", real=True)
    amplitudes = [sp.Function(name, real=True)(energy) for name in ("f_1", "f_2", "f_3", "f_4")]
    waves = [wave(n * t) for n in (1, 2) for wave in (sp.cos, sp.sin)]
    action: Expr = sum(size * wave for size, wave in zip(amplitudes, waves, strict=True))

    def flow(f: Expr) -> Expr:  # the Poisson bracket with the generator, for the pair t and E
        return f.diff(t) * action.diff(energy) - f.diff(energy) * action.diff(t)

    def averaged(f: Expr) -> Expr:
        # An equal-step mean is exact for the few harmonics that there are.
        return sp.expand(sum(f.subs(t, sp.pi * k / 3) for k in range(6)) / 6)

    first = flow(energy)
    spread, gain = averaged(first**2), averaged(first + flow(first) / 2)
    share = sp.simplify(gain / spread.diff(energy))
    return [
        Step(
            "The thermal force is small, and it does not depend on the ion. A pass then maps the "
            "ion's energy E and time of arrival t canonically. Two harmonics stand for its "
            "generator",
            "S",
            action,
            assumed=True,
        ),
        Step("To first order the energy changes by −∂S/∂t", "delta", first),
        Step(
            "The ion is as likely to arrive at any time, so the variance is",
            variance(energy),
            spread,
            assumed=True,
        ),
        Step("At second order the change no longer averages to zero", "delta_mean", gain),
        Step(
            "That gain is proportional to dVar/dE. Subtract it from the recoil",
            "Delta_mean",
            recoil - share * variance(energy).diff(energy),
        ),
    ]
