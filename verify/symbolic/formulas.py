"""Each formula of the package, stated once as a SymPy expression, and the symbols that it is in.

`derivations` derives them, and the tests tie them to the numerics.
"""

import random
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .budget import check_size
from .parsing import parse

amplitude = sp.Symbol("Phi_0", real=True)
width, speed, mass, top, temperature, omega, sigma = sp.symbols(
    "lambda v mu W omega_T omega sigma", positive=True
)
q = sp.Symbol("q", real=True)
theta, tau, x, a, b, xi, loss, centre = sp.symbols("theta tau x a b xi Delta m", real=True)
#: C₀(0), C̃(τ), C₀(τ) and ⟨cos 2πωτ⟩
static, broadening = sp.symbols("C_0 Ctilde", positive=True)
covariance, kernel = sp.symbols("c K", real=True)
q1, q2 = sp.symbols("q_1 q_2", real=True)
transform = sp.Function("Phi_q", real=True)
#: The force's Fourier components at a mode's frequency, and the amplitudes of the mode's free
#: motion.
force_cos, force_sin, free_cos, free_sin = sp.symbols("f_c f_s A B", real=True)
energy, recoil, spacing, crossing, power, coherence = sp.symbols(
    "E R alpha tau_c P L", positive=True
)
separation = sp.Symbol("l", integer=True)
band_slope = sp.Symbol("omega_x", real=True)  #: dω/dx, with x in cycles per cell
crossing_slope = sp.Symbol("tau_E", positive=True)  #: |dτ_c/dE|
curvature, growth = sp.symbols("k s", positive=True)  #: of the barrier, and of the unstable mode
variance = sp.Function("Var", real=True)

_occupation = sp.coth(omega / (2 * temperature)) / (2 * omega)
_s = width**2 + broadening
_shape = (
    (2 * _s - speed**2 * tau**2) * sp.exp(-(speed**2) * tau**2 / (4 * _s)) / _s ** sp.Rational(5, 2)
)
_z = (2 * sp.pi * width / speed) ** 2
_y = _z * (top**2 - 1) / 2
_hazard = sp.sqrt(2 / sp.pi) * sp.exp(-(xi**2) / 2) / (1 + sp.erf(xi / sp.sqrt(2)))
_S = width**2 + static
_D = _S**2 - covariance**2
_area = amplitude**2 * width**2

#: By name. An "integrand" is integrated over all τ.
FORMULAS = {
    "dispersion": sp.sqrt(1 + (top**2 - 1) * sp.sin(theta) ** 2),
    "response": sp.sin(2 * sp.pi * omega * tau) / omega,
    "covariance": _occupation * sp.cos(2 * sp.pi * omega * tau),
    "work": 2 * sp.pi * omega * (free_sin * force_cos - free_cos * force_sin)
    + 2 * sp.pi**2 * (force_cos**2 + force_sin**2),
    "gaussian_average": sp.exp(-static * (q1**2 + q2**2) / 2 - covariance * q1 * q2),
    "force_spectrum": q**2
    * transform(q) ** 2
    * sp.exp(-sp.I * q * speed * tau - q**2 * broadening)
    / (2 * sp.pi * speed),
    "force_correlation": sp.sqrt(sp.pi) * _area / (4 * speed) * _shape,
    "mean_integrand": sp.pi ** sp.Rational(5, 2) * _area / (2 * speed) * kernel * _shape,
    "variance_integrand": sp.sqrt(sp.pi) * _area * speed / 4 * _shape,
    "rest_loss": 4
    * sp.pi**3
    * amplitude**2
    * _z
    / speed**2
    * sp.exp(-_z - _y)
    * (sp.besseli(0, _y) + (top**2 - 1) * (sp.besseli(0, _y) - sp.besseli(1, _y)) / 2),
    "fast_asymptote": 8 * sp.pi**5 * _area * (top**2 + 1) / speed**4,
    "slow_prefactor": sp.sqrt(sp.pi) * _area / (2 * _s ** sp.Rational(3, 2)),
    "truncated_mean": centre - sigma * _hazard,
    "truncated_variance": sigma**2 * (1 - xi * _hazard - _hazard**2),
    "walk_step": sp.sqrt(speed**2 - 8 * sp.pi**2 * loss / mass),
    "printed_walk_step": sp.sqrt(speed**2 - 8 * sp.pi**2 * amplitude * loss / mass),
    "mean_potential": amplitude * width / sp.sqrt(_S) * sp.exp(-(x**2) / (2 * _S)),
    "two_time_average": _area
    / sp.sqrt(_D)
    * sp.exp(-(_S * (a**2 + b**2) - 2 * covariance * a * b) / (2 * _D)),
    "classical_ratio": 1 / (2 * temperature),
    "mean_loss": recoil - variance(energy).diff(energy) / 2,
    "steady_loss": (4 * sp.pi**2 * omega * transform(2 * sp.pi * omega / speed) / speed**2) ** 2
    / (2 * sp.Abs(1 - spacing * band_slope / speed)),
    "one_phonon_sum": (2 * sp.pi * omega) ** 2
    * _occupation
    * power
    * sp.cos(2 * separation * theta)
    * sp.cos(2 * sp.pi * omega * separation * crossing)
    * sp.exp(-(separation**2) / (2 * coherence**2)),
    "coherence_length": sp.cbrt(3 / (2 * sp.pi * omega * crossing_slope * sigma) ** 2),
    "grote_hynes": 1 / (mass * growth**2) + 1 / sp.sqrt((growth**2 + 1) * (growth**2 + top**2)),
}
FORMULAS["constant_speed_limit"] = FORMULAS["variance_integrand"]

_SYMBOLS = {curvature}.union(*(formula.free_symbols for formula in FORMULAS.values()))
#: Every name that a user may write, with the other spellings that are common.
NAMES: dict[str, Any] = {symbol.name: symbol for symbol in _SYMBOLS} | {
    "Phi_q": transform,
    "Var": variance,
    **{
        name: sp.Function(name)
        for name in ("rho", "zeta", "f", "M", "N", "f_1", "f_2", "f_3", "f_4")
    },  # in the steps
    **dict.fromkeys(["lamda", "lambda_", "lam"], width),
    **dict.fromkeys(["Phi0", "phi_0", "phi0"], amplitude),
    **dict.fromkeys(["omega_fast", "omega_f"], top),
    **dict.fromkeys(["C_tilde", "tildeC"], broadening),
    **{"C0": static, "q1": q1, "q2": q2, "omegaT": temperature},
}


def as_formula(formula: Any, derived: Any) -> Any:
    """A user's text or SymPy expression in the package's symbols, to be compared with `derived`."""
    # Where there is no energy, E is Euler's number, as SymPy prints it.
    names = NAMES if derived.has(energy) else {**NAMES, "E": sp.E}
    if isinstance(formula, str):
        return parse(formula, names)
    if isinstance(formula, int | float) and not isinstance(formula, bool):
        formula = sp.Number(formula)
    if not isinstance(formula, sp.Expr | sp.Eq):
        raise TypeError(f"formula must be text or a SymPy expression, not {type(formula).__name__}")
    check_size(formula)

    def ours(theirs: Any) -> Any:
        known = NAMES.get(theirs.name)
        known = NAMES.get(theirs.name.translate(_NO_LATEX)) if known is None else known
        if known is None and not theirs.name.isascii():
            known = parse(theirs.name, NAMES)  # a Greek letter
        return known if isinstance(known, sp.Symbol) else theirs

    def matched(side: Any) -> Any:
        side = side.xreplace({symbol: ours(symbol) for symbol in side.free_symbols})
        return exact(side).replace(
            lambda part: isinstance(part, AppliedUndef) and part.func.__name__ in ("Phi_q", "Var"),
            lambda call: NAMES[call.func.__name__](*call.args),
        )

    return (
        sp.Eq(*map(matched, formula.args), evaluate=False)
        if isinstance(formula, sp.Eq)
        else matched(formula)
    )


_NO_LATEX = str.maketrans("", "", "\\{}")


def exact(formula: Any) -> Any:
    """The formula with each float replaced by the number that its decimals spell."""
    return formula.xreplace({number: _meant(number) for number in formula.atoms(sp.Float)})


def _meant(number: Any) -> Any:
    """A decimal fraction, or a simple fraction or its root if all fifteen digits are those.

    Python rounds 1/3, and older versions of SymPy pull the rounded root of 8.0 out of a radical.
    """
    spelt = sp.Rational(str(number))
    square = (spelt**2).limit_denominator(1000)
    if 0 < square < 1000 and abs(spelt**2 / square - 1) < 2e-14:
        return sp.sign(spelt) * sp.sqrt(square)
    return spelt


def sample_value(symbol: Any, generator: random.Random) -> float:
    """A random value that the symbol can have in the model."""
    ranges = {top: (1.1, 6), speed: (2, 40), covariance: (-0.3, 0.3), tau: (-0.5, 0.5)}
    low, high = ranges.get(
        symbol, (0.3, 3) if symbol.is_positive or not symbol.is_real else (-3, 3)
    )
    return round(generator.uniform(low, high), 0 if symbol.is_integer else 3)
