"""The lattice: the steady loss, the one-phonon sum and the barrier that gives way."""

from functools import cache

import sympy as sp

from ..calculus import Step, Steps
from ..formulas import (
    band_slope,
    coherence,
    crossing,
    crossing_slope,
    curvature,
    force_cos,
    force_sin,
    growth,
    mass,
    omega,
    power,
    q,
    separation,
    sigma,
    spacing,
    speed,
    tau,
    theta,
    transform,
    x,
)
from .chain import dispersion, dissipation, mode_covariance, mode_equation


@cache
def steady_loss() -> Steps:
    """What each resonance adds to the loss per pass on a chain at rest."""
    # The Fourier component q of the force on a mass, as the ion passes at constant speed.
    wave = transform(q) * sp.exp(sp.I * q * (x - speed * tau)) / (2 * sp.pi)
    driving = sp.powsimp(-wave.diff(x).subs(x, 0) * sp.exp(2 * sp.pi * sp.I * omega * tau))
    detuning = sp.simplify(driving.diff(tau) / driving / sp.I)
    (resonant,) = sp.solve(detuning, q)
    component = sp.simplify(
        (2 * sp.pi * driving.subs(tau, 0) / abs(detuning.diff(q))).subs(q, resonant)
    )
    one_mass = sp.simplify(
        dissipation().subs({force_cos: sp.re(component), force_sin: sp.im(component)})
    )

    r, phi, z = sp.Symbol("r", positive=True), sp.Symbol("phi", real=True), sp.Symbol("z")
    # The first branch of the sum is that for |z| < 1.
    geometric = sp.summation(z**separation, (separation, 1, sp.oo)).args[0].expr
    both_ways = 1 + sum(geometric.subs(z, r * sp.exp(sign * sp.I * phi)) for sign in (1, -1))
    comb = sp.simplify(sp.expand_complex(both_ways))
    # With r = 1 − ε and φ = εx, the peak keeps its area as it narrows.
    e = sp.Symbol("epsilon", positive=True)
    peak = sp.limit(e * comb.subs({r: 1 - e, phi: e * x}), e, 0)
    area = sp.integrate(peak, (x, -sp.oo, sp.oo))
    frequency = sp.Function("omega")(x)
    phase = 2 * sp.pi * (x - frequency * spacing / speed)
    rate = phase.diff(x).subs(frequency.diff(x), band_slope)
    return [
        Step(
            "The ion keeps its speed and the masses stand still. Then f_c + i f_s for one mass is",
            "f_omega",
            component,
            assumed=True,
        ),
        Step(
            "The dissipative part of the work gives its loss to one mode",
            "Delta_omega",
            one_mass,
            "Eq. 19",
        ),
        Step(
            "Masses l sites apart add with the phase lφ. Sum over l with the damping r^|l|",
            "S",
            comb,
        ),
        Step(
            "As r → 1 only the peaks at the multiples of 2π are left, and each has the area",
            "S_area",
            area,
        ),
        Step(
            "For the mode of x cycles per cell, φ = 2π(x − ωα/v) changes with x at the rate",
            "phi_x",
            rate,
        ),
        Step(
            "The integral over x takes from each root of φ",
            "Delta_root",
            one_mass * area / (2 * sp.pi * sp.Abs(sp.expand(rate / (2 * sp.pi)))),
        ),
    ]


@cache
def one_phonon_sum() -> Steps:
    """The term l of the lattice's one-phonon variance."""
    now, then, shift = sp.symbols("u w y", real=True)  # the phases 2πωτ, 2πωτ′ and 2πωlτ_c
    pair = sp.cos(2 * separation * theta) * mode_covariance()[-1].rhs
    noise = -pair.diff(tau, 2)
    factor = sp.simplify(noise / sp.cos(2 * sp.pi * omega * tau))
    waves = sp.expand(sp.expand_trig(sp.cos(now - then + shift)))
    components = {
        wave(phase): part
        for phase in (now, then)
        for wave, part in ((sp.cos, force_cos), (sp.sin, force_sin))
    }
    folded = sp.factor(waves.subs(components)).subs(
        shift, 2 * sp.pi * omega * separation * crossing
    )
    term = factor * folded.subs(force_cos**2 + force_sin**2, power)
    return [
        Step("In the mode θ, masses l sites apart have the covariance", "C_l", pair, "Eq. 5"),
        Step(
            "The work of the mean force on their velocities has the covariance −d²C_l/dτ²",
            "D_l",
            noise,
        ),
        Step(
            "The ion reaches the second mass after lτ_c. The cosine then integrates against both "
            "forces to",
            "J_l",
            folded,
        ),
        Step("Write P for f_c² + f_s²", "Var_l", term),
        Step(
            "The wandering of the energy damps the term like a Gaussian, over L sites. The sum "
            "over l, averaged over θ, is the variance",
            "Var_l",
            term * sp.exp(-(separation**2) / (2 * coherence**2)),
            assumed=True,
        ),
    ]


@cache
def coherence_length() -> Steps:
    """L, the number of cells over which the ion stays in step with a mode."""
    j, count = sp.symbols("j l", integer=True, positive=True)
    spread = sp.factor(sp.summation((crossing_slope * sigma * (count - j)) ** 2, (j, 1, count)))
    leading = sp.limit(spread / count**3, count, sp.oo) * count**3
    phase = (2 * sp.pi * omega) ** 2 * leading
    (cube,) = sp.solve(phase - 1, count**3)
    return [
        Step(
            "The passes change the energy independently, by σ each. Pass j shifts every later "
            "crossing time by τ_E times that, so the time for l cells has the variance",
            "Var_tau",
            spread,
            assumed=True,
        ),
        Step("For many cells the variance of the phase is", "Var_phi", phase),
        Step("L is the number of cells at which that reaches one", coherence, sp.cbrt(cube)),
    ]


@cache
def grote_hynes() -> Steps:
    """The growth rate of the unstable motion at the top of the barrier."""
    r, force, t = sp.symbols("r f t", real=True)
    barrier = -curvature * (x - r) ** 2 / 2
    growing, equation = sp.exp(2 * sp.pi * growth * tau), mode_equation()
    trial = {sp.Function("zeta")(tau): r * growing, sp.Function("f")(tau): force * growing}
    (one_mode,) = sp.solve((equation.lhs - equation.rhs).subs(trial).doit(), r)
    in_band = (one_mode / force).subs(omega, dispersion()[-1].rhs)
    # With t = tan θ the average over the band is the integral of 1/(A + Bt²).
    rational = sp.cancel(in_band.subs(sp.sin(theta) ** 2, t**2 / (1 + t**2)) / (1 + t**2))
    second, _, zeroth = sp.Poly(1 / rational, t).all_coeffs()
    low, high = sp.symbols("A B", positive=True)
    give = (2 / sp.pi * sp.integrate(1 / (low + high * t**2), (t, 0, sp.oo))).subs(
        {low: zeroth, high: second}
    )
    chi = sp.Symbol("chi", positive=True)
    motion = [mass * growth**2 * x + barrier.diff(x), r + chi * barrier.diff(r)]
    (stiffness,) = sp.solve(sp.Matrix(motion).jacobian([x, r]).det(), curvature)
    return [
        Step(
            "At the top of the barrier the ion at x feels one mass, displaced by r, through a "
            "parabola",
            "U",
            barrier,
            assumed=True,
        ),
        Step(
            "Under a force that grows as exp(2πsτ), a mode gives way by the force times",
            "chi_omega",
            one_mode / force,
        ),
        Step("Average over the band", chi, give),
        Step(
            "The ion and the mass can move in that way only if the determinant of their "
            "equations vanishes",
            curvature,
            stiffness,
            "Eq. 4, for the ion",
        ),
        Step("Take the inverse", 1 / curvature, sp.expand(1 / stiffness).subs(chi, give)),
    ]
