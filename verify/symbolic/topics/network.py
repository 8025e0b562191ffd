"""The network of sites: taking out a well, and scaling the landscape to a known barrier."""

from functools import cache

import sympy as sp

from ..calculus import Step, Steps
from ..formulas import curvature, d_1, d_2, heat, j_1, j_2, mass, sigma


@cache
def two_hop_diffusion() -> Steps:
    """A period with two wells and two hops. A larger network only repeats these steps."""
    shift = sp.Symbol("y", real=True)
    spread = j_1 * (d_1 + shift) ** 2 + j_2 * (d_2 + shift) ** 2
    (best,) = sp.solve(spread.diff(shift), shift)
    return [
        Step(
            "Two hops lead from one well to two images of another, with the fluxes j₁ and j₂ and "
            "the "
            "vectors d₁ and d₂. Moving the second well by y cannot change D, and D is the least "
            "value of",
            "Q",
            spread,
            assumed=True,
        ),
        Step(
            "That is reached where the merged hop, with the weighted mean vector, vanishes",
            shift,
            sp.factor(best),
        ),
        Step(
            "The second well is then a dead end, and can be taken out. What the merging leaves is",
            "D",
            sp.factor(spread.subs(shift, best)),
        ),
    ]


@cache
def barrier_scaling() -> Steps:
    """D(T) = √σ D₀(T/σ), for one well and one saddle."""
    x, (length, barrier) = sp.Symbol("x", real=True), sp.symbols("L E_b", positive=True)
    well = sp.integrate(sp.exp(-sigma * curvature * x**2 / (2 * heat)), (x, -sp.oo, sp.oo))
    flux = sp.sqrt(heat / (2 * sp.pi * mass)) * sp.exp(-sigma * barrier / heat)
    constant = sp.simplify(length**2 * flux / well)
    unscaled = sp.simplify(constant.subs(sigma, 1).subs(heat, heat / sigma))
    return [
        Step(
            "All energies are multiplied by σ. Ions cross the top of a barrier in one direction "
            "with the flux",
            "j",
            flux,
            assumed=True,
        ),
        Step("A well of curvature k, so scaled, has the weight", "w", sp.simplify(well)),
        Step("Hops of length L then give", "D", constant),
        Step("The unscaled landscape, at the temperature Θ/σ, gives", "D_0", unscaled),
        Step(
            "Their ratio is the same for every well and saddle, and so for the whole network",
            "r_D",
            sp.simplify(constant / unscaled),
        ),
    ]
