"""An amorphous material: one binary collision, the moments of the depth, and the straggling."""

from functools import cache

import sympy as sp

from ..calculus import Step, Steps, gaussian, gaussian_integral
from ..formulas import (
    curvature,
    electron_density,
    energy,
    f_down,
    f_up,
    impact,
    momentum,
    order,
    separation,
    theta,
)


@cache
def rutherford_angle() -> Steps:
    """The scattering integral of the potential k/r, in the variable u = p/r."""
    u, half = sp.symbols("u c", positive=True)  # c stands for k/2Ep
    radicand = 1 - 2 * half * u - u**2
    turning = next(root for root in sp.solve(radicand, u) if root.subs(half, 1) > 0)
    # Completing the square leaves the integral of an arcsine.
    radius, y = sp.sqrt(sp.expand(radicand + (u + half) ** 2)), sp.Symbol("y", positive=True)
    primitive = sp.integrate(1 / sp.sqrt(1 - y**2), y).subs(y, (u + half) / radius)
    angle = sp.pi - 2 * (primitive.subs(u, turning) - primitive.subs(u, 0))
    given = {half: curvature / (2 * energy * impact)}
    return [
        Step(
            "A particle of the energy E passes the potential k/r at the impact parameter p. With "
            "u = p/r, it turns by π less twice the integral, up to its closest approach, of",
            "I_u",
            1 / sp.sqrt(radicand.subs(given)),
            assumed=True,
        ),
        Step("The closest approach is where the root vanishes", "u_0", turning.subs(given)),
        Step("The integral is an arcsine", theta, angle.subs(given)),
        Step(
            "That is, by the tangent of its half",
            theta,
            2 * sp.atan(sp.simplify(sp.tan(angle / 2))).subs(given),
        ),
    ]


@cache
def impulse_angle() -> Steps:
    """The scattering integral to first order, for the paper's Gaussian in three dimensions."""
    z, small = sp.symbols("z epsilon", positive=True)
    along = gaussian(sp.sqrt(impact**2 + z**2))
    drop = along.subs(z, 0) - along
    # With r = p/cos a and z = p tan a, da/sin²a is p dz/z².
    g = drop / energy
    first = (2 * (1 - 1 / sp.sqrt(1 + small * g))).diff(small).subs(small, 0) * impact / z**2
    primitive = -impact * drop / (energy * z)
    ends = sp.limit(primitive, z, sp.oo) - sp.limit(primitive, z, 0)
    by_parts = sp.simplify(first - primitive.diff(z))
    return [
        Step(
            "The potential is the paper's Gaussian, in the distance r from an atom. At the place z "
            "on the straight line of a distant collision it is",
            "V",
            along,
            assumed=True,
        ),
        Step(
            "To first order in V/E, the scattering integral is one over z from 0 to ∞ of",
            "I_z",
            first,
        ),
        Step("By parts, it becomes the integral of", "I_z", by_parts),
        Step(
            "That is the sideways force −∂V/∂p over E, so the angle is the impulse over the "
            "momentum. Their ratio is",
            "r_F",
            sp.simplify(by_parts / (-along.diff(impact) / energy)),
        ),
        Step("The integral gives", theta, ends + gaussian_integral(by_parts, z) / 2),
    ]


@cache
def moment_recursion() -> Steps:
    """The source of the backward equation, for any order n and any degree l."""
    eta, z, path, t = sp.symbols("eta z s t", positive=True)
    degree, (below, own, above) = separation, sp.symbols("P_down P_l P_up")
    source = sp.simplify(((z + eta * path) ** order).diff(path).subs(path, 0))
    generating = 1 / sp.sqrt(1 - 2 * eta * t + t**2)
    top, bottom = sp.fraction(sp.cancel(generating.diff(t) / generating))
    series = (below / t + own + above * t) * t**degree
    terms = sp.expand((bottom * series.diff(t) - top * series) / t**degree).coeff(t, 0)
    product = sp.expand(sp.solve(terms, eta)[0] * own)
    # The terms l − 1 and l + 1 of the expansion are the two that reach P_l.
    weighted = (2 * degree + 1) * product
    arriving = sum(
        moment * sp.simplify(sp.expand(weighted).diff(neighbour)).subs(degree, degree + shift)
        for moment, neighbour, shift in ((f_down, above, -1), (f_up, below, 1))
    )
    return [
        Step(
            "A first short path s, with the cosine η to the depth's axis, adds ηs to the depth z "
            "that is still to come. So zⁿ grows at the rate",
            "G_n",
            source,
            assumed=True,
        ),
        Step(
            "The generating function of Legendre's polynomials has the logarithmic derivative",
            "g_t",
            top / bottom,
        ),
        Step(
            "Its powers of t tie P_l to its neighbours of the degrees l − 1 and l + 1",
            eta * own,
            sp.factor(product),
        ),
        Step(
            "Expand the moment of order n − 1 as Σ(2l + 1) F_l P_l(η). With F_down and F_up for "
            "its terms l − 1 and l + 1, the source of the term l of the moment n is",
            "G_l",
            sp.simplify(source / (eta * z ** (order - 1))) * arriving / (2 * degree + 1),
        ),
    ]


@cache
def bohr_straggling() -> Steps:
    """The variance of the loss to free electrons, which Chu's correction multiplies."""
    w = sp.Symbol("w", positive=True)
    angle = rutherford_angle()[-1].rhs.subs(energy, w / 2)
    loss = sp.factor(2 * w * sp.sin(angle / 2) ** 2)
    variance = electron_density * sp.integrate(2 * sp.pi * impact * loss**2, (impact, 0, sp.oo))
    return [
        Step(
            "A free electron of the mass m meets the ion at the speed v, with the potential k/r. "
            "With w = mv² and Rutherford's angle, it takes the energy",
            "T",
            loss,
            assumed=True,
        ),
        Step(
            "The collisions with n_e electrons in each volume are independent, so the "
            "variance for each "
            "length is the integral of 2πp n_e T²",
            "Var_e",
            sp.simplify(variance),
        ),
    ]


@cache
def relativistic_bohr() -> Steps:
    """The second moment of the spectrum of δ-rays."""
    transfer, w = sp.symbols("T w", positive=True)
    gamma_squared = 1 + momentum**2
    beta_squared = momentum**2 / gamma_squared
    largest = 2 * w * gamma_squared
    rate = 2 * sp.pi * electron_density * curvature**2 / w
    rate *= (1 - beta_squared * transfer / largest) / transfer**2
    variance = sp.integrate(sp.expand(rate * transfer**2), (transfer, 0, largest))
    return [
        Step(
            "With p_r = βγ and w = mv², a heavy ion gives a free electron at most",
            "T_max",
            largest,
            assumed=True,
        ),
        Step(
            "In the first Born approximation, the δ-rays of the energy T come at the rate",
            "r_T",
            rate,
            assumed=True,
        ),
        Step(
            "The variance for each length is the second moment of this spectrum. It is Bohr's "
            "times γ²(1 − β²/2)",
            "Var_e",
            sp.factor(variance),
        ),
    ]
