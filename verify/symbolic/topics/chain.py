"""From the chain's equation of motion to its response, its covariance and the work on it."""

from functools import cache

import sympy as sp

from ..calculus import Expr, Step, Steps
from ..formulas import (
    a,
    energy,
    force_cos,
    force_sin,
    free_cos,
    free_sin,
    loss,
    omega,
    tau,
    temperature,
    theta,
    top,
    x,
)

_zeta, _force = sp.Function("zeta"), sp.Function("f")
_PHASE = 2 * sp.pi * omega * tau


@cache
def _equation_of_motion() -> Step:
    g, rho = sp.Symbol("g", integer=True), sp.Function("rho")
    springs = (top**2 - 1) * (2 * rho(g, tau) - rho(g - 1, tau) - rho(g + 1, tau)) / 4
    return Step(
        "Each mass g is pinned to its site and tied to its neighbours by springs",
        rho(g, tau).diff(tau, 2),
        -4 * sp.pi**2 * (rho(g, tau) + springs),
        assumed=True,
    )


@cache
def _restoring_force() -> Expr:
    """The acceleration of the wave ρ_g = ζ exp(2iθg), for a unit amplitude ζ."""
    g = sp.Symbol("g", integer=True)
    wave = sp.Lambda((g, tau), sp.exp(2 * sp.I * theta * g))
    acceleration = sp.expand(
        _equation_of_motion().rhs.replace(sp.Function("rho"), wave) / wave(g, tau)
    )
    acceleration = sp.expand(sp.expand_trig(acceleration.rewrite(sp.cos)))
    return sp.expand(acceleration.subs(sp.cos(theta) ** 2, 1 - sp.sin(theta) ** 2))


@cache
def dispersion() -> Steps:
    """ω(θ)."""
    oscillation = sp.exp(-sp.I * _PHASE)
    (square,) = sp.solve(oscillation.diff(tau, 2) / oscillation - _restoring_force(), omega**2)
    return [
        _equation_of_motion(),
        Step(
            "Insert the wave ρ = ζ(τ) exp(2iθg)",
            _zeta(tau).diff(tau, 2),
            sp.factor(_restoring_force()) * _zeta(tau),
        ),
        Step("Let ζ oscillate as exp(−2πiωτ), and solve for ω", omega, sp.sqrt(square), "Eq. 1"),
    ]


@cache
def mode_equation() -> Step:
    """The equation of one mode under a force f."""
    stiffness = sp.simplify(_restoring_force() / dispersion()[-1].rhs ** 2) * omega**2
    return Step(
        "By the dispersion, a mode under the force f obeys",
        _zeta(tau).diff(tau, 2),
        stiffness * _zeta(tau) + 4 * sp.pi**2 * _force(tau),
    )


@cache
def _free_motion(position: Expr, velocity: Expr) -> Expr:
    equation = mode_equation().lhs - mode_equation().rhs.subs(_force(tau), 0)
    start = {_zeta(0): position, _zeta(tau).diff(tau).subs(tau, 0): velocity}
    return sp.dsolve(equation, _zeta(tau), ics=start).rhs


@cache
def response() -> Steps:
    """Γ(τ) of one mode."""
    kick = mode_equation().rhs.coeff(_force(tau))
    motion = _free_motion(0, kick)
    return [
        mode_equation(),
        Step("A unit impulse sets the mode moving from rest with the velocity", "zetadot", kick),
        Step("From then on it moves freely", _zeta(tau), motion),
        Step("The response is that motion over 2π", "Gamma", motion / (2 * sp.pi), "Eq. 3"),
    ]


@cache
def mode_covariance() -> Steps:
    """C(τ) of one mode."""
    n, z = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("z", positive=True)
    phi, radius = sp.symbols("phi r", positive=True)
    motion = _free_motion(radius * sp.cos(phi), 2 * sp.pi * omega * radius * sp.sin(phi))
    mode_energy = sp.simplify(motion.diff(tau) ** 2 / (8 * sp.pi**2) + omega**2 * motion**2 / 2)
    partition = sp.summation(z**n, (n, 0, sp.oo)).args[0].expr  # the branch z < 1
    quanta = sp.simplify(z * partition.diff(z) / partition).subs(z, sp.exp(-omega / temperature))
    mean_energy = omega * (quanta + sp.S.Half)
    product = sp.integrate(sp.expand(motion * motion.subs(tau, 0)), (phi, 0, 2 * sp.pi)) / (
        2 * sp.pi
    )
    (square,) = sp.solve(mode_energy - energy, radius**2)
    return [
        mode_equation(),
        Step(
            "Without a force, its motion with the amplitude r and the phase φ is",
            _zeta(tau),
            sp.simplify(motion),
        ),
        Step("Its energy is", energy, mode_energy),
        Step("The phase is random, so ζ(τ) ζ(0) averages to", "C", product, assumed=True),
        Step(
            "The energy is ω(n + ½), with Boltzmann's weights for n, and averages to",
            energy,
            mean_energy,
            assumed=True,
        ),
        Step(
            "Eliminate the amplitude",
            "C",
            product.subs(radius**2, square).subs(energy, mean_energy),
            "Eq. 5, real part",
        ),
    ]


@cache
def work() -> Steps:
    """The work done on one mode, as its fluctuating and its dissipative part."""
    earlier = sp.Symbol("t", real=True)
    waves = {force_cos: sp.cos(_PHASE), force_sin: sp.sin(_PHASE)}

    def rate(formula: Expr) -> Expr:  # f_c and f_s are the running integrals of f cos and f sin
        return formula.diff(tau) + sum(
            formula.diff(part) * _force(tau) * wave for part, wave in waves.items()
        )

    delayed = sp.expand(
        sp.expand_trig(
            sp.expand(2 * sp.pi * response()[-1].rhs.subs(tau, tau - earlier))
            .subs(2 * sp.pi * omega * earlier, x)
            .subs(_PHASE, a)
        )
    ).subs(a, _PHASE)
    driven = delayed.subs({sp.cos(x): force_cos, sp.sin(x): force_sin})
    motion = _free_motion(free_cos, 2 * sp.pi * omega * free_sin) + driven
    miss = sp.simplify(rate(rate(motion)) - mode_equation().rhs.subs(_zeta(tau), motion))
    delivered = sp.expand(_force(tau) * sp.simplify(rate(motion)))
    # The factors of f cos and f sin are the derivatives of the work by f_c and f_s. Integrate them
    # along the straight line from the origin.
    slopes = {part: delivered.coeff(_force(tau)).coeff(wave) for part, wave in waves.items()}
    along = sum(
        part * slope.subs({p: x * p for p in waves}, simultaneous=True)
        for part, slope in slopes.items()
    )
    total = sp.expand(sp.integrate(along, (x, 0, 1)))
    dissipated = total.subs({free_cos: 0, free_sin: 0})
    return [
        Step(
            "Let f_c and f_s be the integrals so far of f cos 2πωτ and f sin 2πωτ. The free "
            "motion plus the response to all earlier forces is",
            _zeta(tau),
            motion,
            "Eq. 2",
        ),
        Step("Put into the mode's equation, this leaves", "residual", miss),
        Step(
            "The force delivers the power f dζ/dτ",
            "Deltadot",
            sp.factor(delivered),
            "Eqs. 6 and 7",
        ),
        Step(
            "Integrate over τ. The fluctuating part is linear in the free motion",
            "Delta_fluc",
            sp.factor(total - dissipated),
        ),
        Step("The dissipative part is a sum of squares", "Delta_diss", sp.factor(dissipated)),
        Step("Together they are the work", loss, total + miss, "Eq. 8"),
    ]


def dissipation() -> Expr:
    """The dissipative part of the work."""
    return work()[-2].rhs


def pair_kernel(form: Expr) -> Expr:
    """K(τ − τ′) for which a quadratic form in f_c and f_s is ∬ f(τ) f(τ′) K."""
    now, then = sp.symbols("u w", real=True)
    waves = {force_cos: sp.cos, force_sin: sp.sin}
    terms = (form.diff(i, j) / 2 * waves[i](now) * waves[j](then) for i in waves for j in waves)
    return sp.simplify(sp.Add(*terms).subs(now, then + x)).subs(x, _PHASE)
