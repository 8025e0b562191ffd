"""The paper's single pass at constant speed, and its limits."""

from functools import cache

import sympy as sp

from ..calculus import Step, Steps, gaussian, gaussian_integral, thermal_average
from ..formulas import (
    broadening,
    covariance,
    kernel,
    loss,
    omega,
    q,
    q1,
    q2,
    speed,
    static,
    tau,
    theta,
    top,
    transform,
    width,
    x,
)
from .chain import dispersion, dissipation, pair_kernel


@cache
def gaussian_average() -> Steps:
    """⟨exp(iq₁ρ(τ) + iq₂ρ(0))⟩."""
    average = thermal_average(lambda now, then: sp.exp(sp.I * (q1 * now + q2 * then)))
    return [
        Step(
            "The displacements are sums of many modes, and so normal. Then exp(iq₁ρ(τ) + "
            "iq₂ρ(0)) averages, with c = C₀(τ), to",
            "G",
            average,
            assumed=True,
        ),
        Step(
            "Collect the exponent",
            "G",
            sp.exp(sp.expand(sp.log(average).expand(force=True))),
            "Eq. 13",
        ),
    ]


@cache
def force_spectrum() -> Steps:
    """The integrand of F(τ) over q."""
    t = sp.Symbol("t", real=True)
    forces = -q1 * q2 * transform(q1) * transform(q2) / (2 * sp.pi) ** 2
    phase = -sp.I * speed * (q1 * t + q2 * (t - tau))
    integrand = forces * sp.exp(phase) * gaussian_average()[-1].rhs
    rate = sp.expand(phase / -sp.I).coeff(t)
    over_time = integrand.subs(t, 0) * 2 * sp.pi * sp.DiracDelta(rate)
    (root,) = sp.solve(rate, q2)
    sifted = (integrand.subs(t, 0) * 2 * sp.pi / rate.diff(q2)).subs(q2, root).subs(q1, q)
    spectrum = sifted.subs(transform(-q), transform(q)).subs(covariance, static - broadening)
    return [
        Step(
            "The ion keeps its speed, and the mass moves as if it were absent. The Fourier "
            "components of the forces at t and t − τ then average to",
            "F_t",
            integrand,
            "Eq. 16",
            assumed=True,
        ),
        Step("The integral over t is a delta function", "F_qq", over_time),
        Step(
            "Integrate over q₂, with Φ even. F(τ) is the integral over q of",
            "F_q",
            sp.simplify(spectrum),
            "Eq. 18",
        ),
    ]


@cache
def force_correlation() -> Steps:
    """F(τ) for the Gaussian."""
    fourier = gaussian_integral(gaussian(x) * sp.exp(-sp.I * q * x), x)
    integrand = force_spectrum()[-1].rhs.subs(transform(q), fourier)
    return [
        Step("The Fourier transform of the Gaussian potential is", transform(q), fourier),
        Step("Put it into the integrand of F", "F_q", sp.powsimp(integrand)),
        Step("Integrate over q", "F", gaussian_integral(integrand, q)),
    ]


@cache
def mean_integrand() -> Steps:
    """What is integrated over τ to give the paper's mean."""
    factor = pair_kernel(dissipation())
    averaged = factor.subs(sp.cos(2 * sp.pi * omega * tau), kernel)
    return [
        Step(
            "The fluctuating part of the work averages to zero. The refined model drops this "
            "assumption",
            "Delta_fluc",
            sp.S.Zero,
            "Eq. 9",
            assumed=True,
        ),
        Step(
            "The dissipative part is a double integral of the forces at times τ apart, with the "
            "weight",
            "w",
            factor,
            "Eq. 11",
        ),
        Step(
            "Average over the band, with K = ⟨cos 2πωτ⟩, and multiply by F",
            "I_mean",
            averaged * force_correlation()[-1].rhs,
            "Eqs. 14 and 20",
        ),
    ]


@cache
def variance_integrand() -> Steps:
    """What is integrated over τ to give the paper's variance."""
    moving = gaussian(x - speed * tau)
    factor = sp.simplify(moving.diff(tau) / moving.diff(x))
    return [
        Step(
            "The variance is that of the work of the unperturbed force, whose power is the force "
            "times",
            "w",
            factor,
            "Eq. 15",
            assumed=True,
        ),
        Step(
            "Square it and multiply by F",
            "I_var",
            factor**2 * force_correlation()[-1].rhs,
            "Eq. 21",
        ),
    ]


@cache
def rest_loss() -> Steps:
    """The loss to a chain at rest."""
    u, y = sp.symbols("u y", real=True)  # u = cos 2θ
    integrand = mean_integrand()[-1].rhs.subs(broadening, 0)
    one_mode = gaussian_integral(
        integrand.subs(kernel, sp.exp(2 * sp.pi * sp.I * omega * tau)), tau
    )
    square = (dispersion()[-1].rhs ** 2).subs(sp.sin(theta) ** 2, (1 - u) / 2)
    mode = one_mode.subs(omega**2, square)
    (bell,) = mode.atoms(sp.exp)
    rate, constant = sp.Poly(bell.args[0], u).all_coeffs()
    # ⟨exp(y cos 2θ)⟩ is I₀(y) by definition, and each power of u is a derivative in y.
    terms = sp.Poly(mode.subs(bell, 1), u).terms()
    average = sum(c * sp.besseli(0, y).diff(y, n) for (n,), c in terms)
    z = (2 * sp.pi * width / speed) ** 2
    argument = z * (top**2 - 1) / 2 * sp.simplify(rate / (z * (top**2 - 1) / 2))
    return [
        Step(
            "With C̃ = 0 the integral over τ gives the loss to one mode",
            "Delta_omega",
            one_mode,
            "Eq. 19",
        ),
        Step("Insert the dispersion, with u = cos 2θ", "Delta_omega", mode),
        Step(
            "Average over θ: ⟨exp(yu)⟩ = I₀(y), and each power of u is a derivative in y",
            loss,
            sp.factor(average).subs(y, argument) * sp.exp(sp.factor(constant)),
        ),
    ]


@cache
def fast_asymptote() -> Steps:
    """The mean loss as v → ∞."""
    k = sp.Symbol("k", positive=True)
    e = sp.Symbol("epsilon", positive=True)  # 1/v
    short = {
        broadening: k * tau**2,
        kernel: sp.series(sp.cos(2 * sp.pi * omega * tau), tau, 0, 4).removeO(),
    }
    scaled = (mean_integrand()[-1].rhs.subs(short).subs(tau, x * e).subs(speed, 1 / e) * e) / e**2
    orders = [scaled.diff(e, n).subs(e, 0) / sp.factorial(n) for n in (0, 2)]
    integrals = [gaussian_integral(sp.simplify(order), x) for order in orders]
    leading = integrals[0] / speed**2 + integrals[1] / speed**4
    band = sp.integrate(leading.subs(omega, dispersion()[-1].rhs).expand(), (theta, 0, sp.pi / 2))
    return [
        Step(
            "At short times C̃ = kτ². With x = vτ, the factor of v⁻² integrates to",
            "c_2",
            integrals[0],
        ),
        Step("The factor of v⁻⁴ is free of k, and so of the temperature", "c_4", integrals[1]),
        Step("Average over the band", loss, sp.factor(band * 2 / sp.pi)),
    ]


@cache
def slow_prefactor() -> Steps:
    """v F(τ) as v → 0."""
    product = speed * force_correlation()[-1].rhs
    return [
        Step("Multiply F by the speed", speed * sp.Symbol("F"), product),
        Step("Let v → 0, and call the limit F₀", "F_0", sp.limit(product, speed, 0).factor()),
    ]
