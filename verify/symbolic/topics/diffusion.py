"""Diffusion: the hop rate, the step that obeys detailed balance, and D from the walk."""

from functools import cache

import sympy as sp

from ..calculus import Step, Steps, gaussian_integral
from ..formulas import heat, hop_rate, kappa, later, loss, mass, partition, recoil, sigma, spacing


@cache
def crossing_rate() -> Steps:
    """The hop rate of transition-state theory."""
    u, forward = sp.Symbol("u", real=True), sp.Symbol("u", positive=True)
    weight = sp.exp(-mass * u**2 / (8 * sp.pi**2 * heat))
    density = sp.simplify(weight / gaussian_integral(weight, u))
    flux = sp.integrate((u * density).subs(u, forward), (forward, 0, sp.oo))
    return [
        Step(
            "In equilibrium at Θ, the ion's velocity u has Boltzmann's density",
            "p_u",
            density,
            assumed=True,
        ),
        Step(
            "Ions on the top of the barrier cross it forwards at the mean velocity",
            "u_plus",
            sp.simplify(flux),
        ),
        Step(
            "With Z for the integral of exp((max U − U)/Θ) over one hop, the density of ions on "
            "the top is",
            "p_top",
            1 / partition,
            assumed=True,
        ),
        Step(
            "Count both directions, and multiply by the Grote–Hynes κ",
            hop_rate,
            sp.simplify(2 * kappa * flux / partition),
        ),
    ]


@cache
def balanced_step() -> Steps:
    """The density of a step, in the form that obeys detailed balance."""
    normal = sp.exp(-((loss - recoil) ** 2) / (2 * sigma**2)) / sp.sqrt(2 * sp.pi * sigma**2)
    odds = sp.simplify(normal / normal.subs(loss, -loss))
    (mean,) = sp.solve(sp.expand_log(sp.log(odds), force=True) - loss / heat, recoil)
    return [
        Step("The loss is normal, with the mean R and the variance σ²", "p", normal, assumed=True),
        Step("A loss is then more likely than the equal gain by the factor", "r", odds),
        Step("Detailed balance at Θ asks that this be exp(Δ/Θ), so", recoil, mean),
        Step(
            "Eliminate R. Only the first term of the exponent is odd in Δ, so the balance survives "
            "if σ is taken midway between the two energies",
            "p",
            normal.subs(recoil, mean).replace(sp.exp, lambda e: sp.exp(sp.expand(e))),
        ),
    ]


@cache
def diffusion_constant() -> Steps:
    """D from the hop rate and the correlation of the hops' directions."""
    k, n = sp.symbols("k n", integer=True, positive=True)
    r = sp.Symbol("r", real=True)
    # The last branch of each sum is that for r ≠ 1, and the first of the endless one for |r| < 1.
    pairs = sp.piecewise_fold(sp.summation((n - k) * r**k, (k, 1, n))).args[-1].expr
    square = spacing**2 * (n + 2 * sp.factor(sp.expand(pairs)))
    growth = sp.limit(sp.expand(square).subs(r**n, 0) / n, n, sp.oo)
    total = sp.piecewise_fold(sp.summation(r**k, (k, 1, sp.oo))).args[0].expr
    (decay,) = sp.solve(total - later, r)
    return [
        Step(
            "The directions of two hops that are k apart have the correlation r^k, with |r| < 1. "
            "Any stationary walk is a sum of such terms, and what follows is linear in them",
            "c_k",
            r**k,
            assumed=True,
        ),
        Step("Summed over all pairs, n hops of length α have the mean square", "x_2", square),
        Step("For many hops, each adds to that", "x_hop", sp.factor(growth)),
        Step("The later hops, counted with their directions, number", later, total),
        Step(
            "Hops come at the rate ν, and the mean square grows as 2Dτ",
            "D",
            sp.factor((hop_rate * growth / 2).subs(r, decay)),
        ),
    ]
