"""The symbolic derivations, each ending in a residual that must vanish."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp

from .calculus import Expr, Steps
from .comparison import proofs
from .domain import in_words
from .formulas import FORMULAS, target
from .topics import (
    amorphous,
    chain,
    crystal,
    diffusion,
    distributions,
    lattice,
    network,
    refined,
    single_pass,
    walk,
)
from .user_formulas import check_formula


@dataclass(frozen=True)
class Derivation:
    """Steps (a sentence and its result), the formula they should reach, and the difference.

    A sentence that starts with "Assumption" puts something in. SymPy computes every other result.
    """

    name: str
    title: str
    steps: tuple[tuple[str, Expr], ...]
    formula: Expr
    residual: Expr
    should_hold: bool  #: false for a misprint, which is shown to fail
    left_sides: tuple[Expr, ...] = ()  #: what the result of each step is equal to

    @property
    def holds(self) -> bool:
        """Whether the residual is zero."""
        return bool(self.residual == 0)

    @property
    def domain(self) -> str:
        """The values of the symbols for which the result is claimed."""
        return in_words(target(self.name))

    @property
    def equations(self) -> list[tuple[str, Expr]]:
        """Each sentence with its SymPy equation: the steps, the formula and any residual."""
        rows = [
            (text, left, result)
            for (text, result), left in zip(self.steps, self.left_sides, strict=True)
        ]
        rows.append(("The formula to be checked is:", self.left_sides[-1], self.formula))
        if self.holds:
            verdict = "The two agree." if self.should_hold else "FAILED: a misprint holds."
        else:
            verdict = (
                "FAILED: the two differ."
                if self.should_hold
                else "The printed form fails, as it should."
            )
        rows.append((verdict, sp.Symbol("residual"), self.residual))
        return [(text, sp.Eq(left, right, evaluate=False)) for text, left, right in rows]

    def _repr_markdown_(self) -> str:
        blocks = (f"{text}\n\n$${sp.latex(equation)}$$" for text, equation in self.equations)
        return "\n\n".join([f"**{self.title}**", *blocks, f"Domain: `{self.domain}`"])

    def _repr_latex_(self) -> str:
        rows = (
            f"{sp.latex(equation.lhs)} &= {sp.latex(equation.rhs)}"
            for _, equation in self.equations
        )
        return "$$\\begin{aligned}" + " \\\\ ".join(rows) + "\\end{aligned}$$"


def derive(*names: str, formulas: Mapping[str, Expr] | None = None) -> list[Derivation]:
    """Derive the package's formulas with SymPy, step by step.

    Parameters
    ----------
    *names : str
        The derivations to run. Without any, all are run.
    formulas : mapping, optional
        For some of the names, a SymPy expression to check in place of the package's own claim.

    Returns
    -------
    list of Derivation

    Examples
    --------
    >>> step, printed = derive("walk_step", "printed_walk_step")
    >>> step.formula, step.holds, printed.holds
    (sqrt(-8*pi**2*Delta/mu + v**2), True, False)
    """
    for name in (*names, *(formulas or ())):
        target(name)
    results = []
    for name in names or _DERIVATIONS:
        steps, claim = _DERIVATIONS[name][1](), FORMULAS[name]
        derived = steps[-1].rhs
        if formulas and name in formulas:
            check = check_formula(name, formulas[name])
            claim, equal = check.formula, bool(check.holds)
        else:  # the package's own formulas need no limit on the work, which slows SymPy down
            equal = any(proof() for proof in proofs(derived, claim))
        results.append(
            Derivation(
                name,
                _DERIVATIONS[name][0],
                tuple((step.text, step.rhs) for step in steps),
                claim,
                sp.S.Zero if equal else derived - claim,
                name != "printed_walk_step",
                tuple(step.lhs for step in steps),
            )
        )
    return results


_DERIVATIONS: dict[str, tuple[str, Callable[[], Steps]]] = {
    "dispersion": ("The dispersion", chain.dispersion),
    "response": ("The response of one mode", chain.response),
    "covariance": ("The thermal covariance of one mode", chain.mode_covariance),
    "work": ("The work on one mode: fluctuation and dissipation", chain.work),
    "gaussian_average": ("The thermal average of two exponentials", single_pass.gaussian_average),
    "force_spectrum": ("F(τ) for any even potential", single_pass.force_spectrum),
    "force_correlation": ("F(τ) for the Gaussian", single_pass.force_correlation),
    "mean_integrand": ("The integrand of the mean loss", single_pass.mean_integrand),
    "variance_integrand": ("The integrand of the variance", single_pass.variance_integrand),
    "mode_loss": ("The loss to one mode of a chain at rest", lambda: lattice.steady_loss()[:2]),
    "rest_loss": ("The loss to a chain at rest", single_pass.rest_loss),
    "fast_asymptote": ("The mean loss of a fast ion", single_pass.fast_asymptote),
    "slow_prefactor": ("The prefactor of 1/v for a slow ion", single_pass.slow_prefactor),
    "truncated_mean": ("The mean below the exclusion edge", walk.truncated_mean),
    "truncated_variance": ("The variance below the exclusion edge", walk.truncated_variance),
    "walk_step": ("The step of the walk", walk.walk_step),
    "printed_walk_step": ("The step as printed, with its stray Φ₀", walk.walk_step),
    "mean_potential": ("Refined model: the mean potential", refined.mean_potential),
    "two_time_average": ("Refined model: the two-time average M", refined.two_time_average),
    "constant_speed_limit": (
        "Refined model: the variance at constant speed",
        refined.constant_speed_limit,
    ),
    "classical_ratio": ("Refined model: R/Var on a classical chain", refined.classical_ratio),
    "mean_loss": ("Refined model: the mean from the recoil and the variance", refined.mean_loss),
    "steady_loss": ("Lattice: the steady loss to one resonance", lattice.steady_loss),
    "one_phonon_sum": ("Lattice: one term of the one-phonon variance", lattice.one_phonon_sum),
    "coherence_length": ("Lattice: the range of the damping", lattice.coherence_length),
    "grote_hynes": ("Diffusion: the Grote–Hynes equation", lattice.grote_hynes),
    "hop_rate": ("Diffusion: the hop rate", diffusion.crossing_rate),
    "balanced_step": ("Diffusion: the step that obeys detailed balance", diffusion.balanced_step),
    "diffusion_constant": ("Diffusion: D from the walk", diffusion.diffusion_constant),
    "relaxed_stiffness": (
        "Crystal: the stiffness that a pinned ion feels",
        crystal.relaxed_stiffness,
    ),
    "two_phonon_recoil": ("Crystal: the recoil of two phonons", crystal.two_phonon_recoil),
    "two_hop_diffusion": ("Network: D by taking out a well", network.two_hop_diffusion),
    "barrier_scaling": ("Network: the scaling with a known barrier", network.barrier_scaling),
    "rutherford_angle": ("Beam: Rutherford's angle", amorphous.rutherford_angle),
    "impulse_angle": ("Beam: the impulse limit of a distant collision", amorphous.impulse_angle),
    "moment_recursion": ("Beam: the recursion of the depth's moments", amorphous.moment_recursion),
    "bohr_straggling": ("Beam: Bohr's limit of the straggling", amorphous.bohr_straggling),
    "relativistic_bohr": ("Beam: Bohr's variance at any speed", amorphous.relativistic_bohr),
    "poisson_cumulants": (
        "Foil: the cumulants of the compound Poisson sum",
        distributions.poisson_cumulants,
    ),
    "poisson_gaussian": (
        "Foil: the paper's Gaussian as its second order",
        distributions.poisson_gaussian,
    ),
    "tschalar_factor": ("Foil: Tschalär's factor", distributions.tschalar_factor),
    "ambartsumian": (
        "Sputtering: the solution of Ambartsumian's equation",
        distributions.ambartsumian,
    ),
    "two_stream_albedo": ("Sputtering: the albedo of two streams", distributions.two_stream_albedo),
}
