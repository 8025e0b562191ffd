"""The walk in speed: its step, and the moments of a loss that is cut off by capture."""

from functools import cache

import sympy as sp

from ..calculus import Expr, Step, Steps
from ..formulas import centre, loss, mass, sigma, speed, x, xi

_EXCLUSION = "appendix on the exclusion zone"


@cache
def _cut_moments() -> list[Expr]:
    density = sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)
    primitives = [sp.integrate(x**n * density, x) for n in range(3)]
    return [p.subs(x, xi) - sp.limit(p, x, -sp.oo) for p in primitives]


def truncated_mean() -> Steps:
    """The mean of the losses below the exclusion edge."""
    share, first, _ = _cut_moments()
    return [
        Step(
            "The loss is normal, so the share of the losses below ξ = (edge − m)/σ is",
            "m_0",
            share,
            assumed=True,
        ),
        Step("The first moment of the standard normal density up to ξ is", "m_1", first),
        Step(
            "Normalise, scale by σ and shift by m",
            "m_cut",
            centre + sigma * first / share,
            _EXCLUSION,
        ),
    ]


def truncated_variance() -> Steps:
    """Their variance."""
    share, first, second = _cut_moments()
    spread = sigma**2 * (second / share - (first / share) ** 2)
    return [
        Step("The second moment of the standard normal density up to ξ is", "m_2", second),
        Step("Normalise, subtract the squared mean and scale", "Var_cut", spread, _EXCLUSION),
    ]


@cache
def walk_step() -> Steps:
    """The speed after one pass."""
    after = sp.Symbol("v'", positive=True)
    before, later = (mass * v**2 / (8 * sp.pi**2) for v in (speed, after))
    (square,) = sp.solve(later - (before - loss), after**2)
    return [
        Step("The kinetic energy falls by the loss", later, before - loss),
        Step(
            "Solve for the new speed",
            "v'",
            sp.sqrt(sp.expand(square)),
            "appendix on the random walk",
        ),
    ]
