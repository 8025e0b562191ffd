"""The crystal: the stiffness that a pinned ion feels, and the recoil of two phonons."""

from functools import cache

import sympy as sp

from ..calculus import Step, Steps, thermal_average
from ..formulas import chi_1, chi_2, chi_12, hessian_1, hessian_2, rate_1, rate_2, recoil, sigma
from .diffusion import balanced_step


@cache
def relaxed_stiffness() -> Steps:
    """K = Sᵀ H (1 + χH)⁻¹ S, for two atoms along one direction. More only enlarge the matrices."""
    y, first, second = sp.symbols("y u_1 u_2", real=True)
    energy = (hessian_1 * (first - y) ** 2 + hessian_2 * (second - y) ** 2) / 2
    forces = -sp.Matrix([energy]).jacobian([first, second]).T
    answer = sp.Matrix([[chi_1, chi_12], [chi_12, chi_2]]) * forces
    moved = sp.solve(answer - sp.Matrix([first, second]), [first, second])
    return [
        Step(
            "To second order, an ion at y and two atoms at u₁ and u₂ have the pair energy",
            "U",
            energy,
            assumed=True,
        ),
        Step(
            "The atoms answer its forces through the susceptibility χ, so the first is at",
            first,
            answer[0],
            assumed=True,
        ),
        Step("Solve this together with the equation of the second", first, sp.factor(moved[first])),
        Step(
            "The force on the ion is then −K y, with",
            "K_ion",
            sp.factor(energy.diff(y).subs(moved) / y),
        ),
    ]


@cache
def two_phonon_recoil() -> Steps:
    """What is integrated over both times, for one atom along one direction."""
    u = sp.Symbol("u", real=True)
    power = u**2 / 2
    both = thermal_average(lambda now, then: power.subs(u, now) * power.subs(u, then))
    mean = thermal_average(lambda now, _: power.subs(u, now))
    spread = rate_1 * rate_2 * sp.factor(both - mean**2)
    ratio = next(step.rhs for step in balanced_step() if step.lhs == recoil) / sigma**2
    return [
        Step(
            "The passing ion changes the stiffness of an atom at the rate h₁, and so does work on "
            "its thermal displacement u at the rate",
            "P",
            rate_1 * power,
            assumed=True,
        ),
        Step(
            "The displacements at two times are normal, with the covariance c. With h₂ for the "
            "rate at the other time, the variance of the work is the integral over both of",
            "I_var",
            spread,
        ),
        Step("By detailed balance the recoil is the variance over 2Θ", "I_R", spread * ratio),
    ]
