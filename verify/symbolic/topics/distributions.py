"""The distribution of the energy behind a foil, and the reflection of a half-space."""

from functools import cache

import sympy as sp

from ..calculus import Step, Steps
from ..formulas import (
    energy,
    free_sin,
    j_1,
    j_2,
    jump_1,
    jump_2,
    q,
    rate_1,
    rate_2,
    stopping_in,
    stopping_out,
)


def _cumulant_function() -> Steps:
    """ln⟨exp(qX)⟩ for the deviation X of the loss, from two sizes of transfer."""
    count = sp.Symbol("n", integer=True)
    number, size = sp.symbols("h T_1", positive=True)
    poisson = sp.exp(-number) * number**count / sp.factorial(count)
    z = sp.Symbol("z", positive=True)
    generating = sp.simplify(sp.summation(sp.powsimp(poisson * z**count), (count, 0, sp.oo)))
    one = (
        sp.expand_log(sp.log(generating), force=True).subs(z, sp.exp(q * size)) - q * number * size
    )
    both = sum(
        one.subs({number: h, size: t}, simultaneous=True)
        for h, t in ((rate_1, jump_1), (rate_2, jump_2))
    )
    return [
        Step(
            "Collisions are independent, so the number n of collisions that transfer one "
            "energy has "
            "Poisson's distribution. With h for its mean, it is",
            "p_n",
            poisson.rewrite(sp.gamma),
            assumed=True,
        ),
        Step("The mean of zⁿ is", "G_z", generating),
        Step(
            "Take two kinds of collision, with the transfers T₁ and T₂; more kinds add in the same "
            "way. The deviation X of the loss from its mean has ln⟨exp(qX)⟩ =",
            "K_q",
            both,
        ),
    ]


@cache
def poisson_cumulants() -> Steps:
    """The series of the cumulants of the compound Poisson sum."""
    steps = _cumulant_function()
    series = sum(steps[-1].rhs.diff(q, n).subs(q, 0) * q**n / sp.factorial(n) for n in range(5))
    sentence = (
        "The cumulant of order n is its nth derivative at zero, ΣhTⁿ. To the fourth order it is"
    )
    return [*steps, Step(sentence, "K_4", series)]


@cache
def poisson_gaussian() -> Steps:
    """The paper's Gaussian, as the second order of the same sum."""
    steps = _cumulant_function()
    second = sp.series(steps[-1].rhs.subs(q, sp.I * q), q, 0, 3).removeO()
    sentence = (
        "The characteristic function has iq in the place of q. To the second order it is that of "
        "the paper's Gaussian, whose variance is ΣhT²"
    )
    return [*steps, Step(sentence, "phi_q", sp.exp(second))]


@cache
def tschalar_factor() -> Steps:
    """What a small loss on the way does to the exit energy."""
    left, path = sp.Function("M")(energy), sp.Function("N")
    kept = path(energy) - path(left)
    at_both_ends = {
        path(left).diff(left): 1 / stopping_out,
        path(energy).diff(energy): 1 / stopping_in,
    }
    condition = (
        kept.diff(energy).subs(left.diff(energy), gain := sp.Symbol("g_T")).subs(at_both_ends)
    )
    return [
        Step(
            "Let N(E) be the CSDA range, whose slope is 1/S. An ion has the energy E with a fixed "
            "path ahead of it, and leaves with M(E). That path is",
            "s",
            kept,
            assumed=True,
        ),
        Step(
            "The path does not depend on E. With g_T = dM/dE, and with S₁ and S₂ for the stopping "
            "at E and at the exit, its derivative is zero",
            0,
            condition,
        ),
        Step(
            "A loss T therefore changes the exit energy by g_T T, with",
            gain,
            sp.solve(condition, gain)[0],
        ),
    ]


@cache
def ambartsumian() -> Steps:
    """The closed form solves the invariance equation, for matrices that do not commute."""
    p, w, s = sp.symbols("P W S", commutative=False)
    reflection = sp.expand((2 * p - s) * s**-1)
    loss, scatter = (p + w**2 * p**-1) / 2, (p - w**2 * p**-1) / 2
    excess = sp.expand(
        loss * reflection + reflection * loss - reflection * scatter * reflection - scatter
    )
    return [
        Step(
            "Let P = A + B, W² = (A − B)P and S = P + W, which do not commute. The claim is that "
            "the reflection matrix is (P − W)S⁻¹, or",
            sp.Symbol("R", commutative=False),
            reflection,
            assumed=True,
        ),
        Step("With A and B in terms of P and W, the matrix AR + RA − RBR − B is", "D_R", excess),
        Step(
            "With P = S − W every term cancels. So Ambartsumian's equation holds: AR + RA − RBR is",
            "B_R",
            free_sin + sp.expand(excess.subs(p, s - w)),
        ),
    ]


@cache
def two_stream_albedo() -> Steps:
    """The closed form for one state, against Schuster's two streams."""
    k, albedo = sp.symbols("k R", positive=True)
    # The streams exp(−kz) and R exp(−kz) must solve both equations.
    down, up = -k + j_1 + j_2 - j_2 * albedo, (k + j_1 + j_2) * albedo - j_2
    ratio = sp.solve(down, albedo)[0]
    decay = sp.sqrt(sp.expand(sp.solve(sp.expand(up.subs(albedo, ratio) * j_2), k**2)[0]))
    total = j_1 + 2 * j_2
    root = sp.sqrt(sp.expand(j_1 * total))
    closed, found = (total - root) / (total + root), ratio.subs(k, decay)
    excess = sp.expand(sp.together(closed - found).as_numer_denom()[0])
    return [
        Step(
            "Two streams go down and up. Each is absorbed at the rate j₁ and turned round at the "
            "rate j₂. In a half-space both decay as exp(−kz), with",
            "k_z",
            decay,
            assumed=True,
        ),
        Step("Their ratio is the two-stream albedo", "R_z", found),
        Step(
            "With one state, A = j₁ + j₂ and B = j₂. The closed form (P − W)/(P + W) is",
            "R_1",
            closed,
        ),
        Step(
            "Over a common denominator their difference vanishes, so it is", "R_z", found + excess
        ),
    ]
