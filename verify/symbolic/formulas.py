"""Each formula of the package, stated once as a SymPy expression, and the symbols that it is in.

`derivations` derives them, and the tests tie them to the numerics.
"""

from typing import Any

import sympy as sp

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
#: Θ, the hop rate, the Grote–Hynes factor, and the integral Z over a well.
heat, hop_rate, kappa, partition = sp.symbols("Theta nu kappa Z", positive=True)
later = sp.Symbol("g", real=True)  #: the hops that follow one, counted with their directions
#: The susceptibilities and the Hessians of two atoms, and a Hessian's rates of change at two times.
chi_1, chi_2 = sp.symbols("chi_1 chi_2", positive=True)
chi_12, hessian_1, hessian_2, rate_1, rate_2 = sp.symbols("chi_12 H_1 H_2 h_1 h_2", real=True)
#: The fluxes and the vectors of two hops between the same wells.
j_1, j_2 = sp.symbols("j_1 j_2", positive=True)
d_1, d_2 = sp.symbols("d_1 d_2", real=True)
impact, electron_density = sp.symbols("p n_e", positive=True)
#: The order of a moment of the depth, and two Legendre terms of the moment before it.
order = sp.Symbol("n", integer=True, positive=True)
f_down, f_up = sp.symbols("F_down F_up", real=True)
momentum = sp.Symbol("p_r", positive=True)  #: βγ
#: Two energy transfers, and the stopping powers on the way and at the exit.
jump_1, jump_2, stopping_in, stopping_out = sp.symbols("T_1 T_2 S_1 S_2", positive=True)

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
_hessian, _chi = sp.diag(hessian_1, hessian_2), sp.Matrix([[chi_1, chi_12], [chi_12, chi_2]])
_softened = sp.eye(2) + _chi * _hessian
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
    "mode_loss": (4 * sp.pi**2 * omega * transform(2 * sp.pi * omega / speed) / speed**2) ** 2 / 2,
    "hop_rate": 2 * kappa * sp.sqrt(2 * sp.pi * heat / mass) / partition,
    "balanced_step": sp.exp(
        loss / (2 * heat) - (loss**2 + (sigma**2 / (2 * heat)) ** 2) / (2 * sigma**2)
    )
    / (sp.sqrt(2 * sp.pi) * sigma),
    "diffusion_constant": spacing**2 * hop_rate * (sp.S.Half + later),
    "relaxed_stiffness": sp.expand(sum(_hessian * _softened.adjugate())) / _softened.det(),
    "two_phonon_recoil": rate_1 * rate_2 * covariance**2 / (4 * heat),
    "two_hop_diffusion": j_1 * j_2 / (j_1 + j_2) * (d_1 - d_2) ** 2,
    "barrier_scaling": sp.sqrt(sigma),
    "rutherford_angle": 2 * sp.atan(curvature / (2 * energy * impact)),
    "impulse_angle": sp.sqrt(sp.pi / 2)
    * amplitude
    * impact
    / (width * energy)
    * sp.exp(-(impact**2) / (2 * width**2)),
    "moment_recursion": order
    * (separation * f_down + (separation + 1) * f_up)
    / (2 * separation + 1),
    "bohr_straggling": 4 * sp.pi * electron_density * curvature**2,
    "relativistic_bohr": 4 * sp.pi * electron_density * curvature**2 * (1 + momentum**2 / 2),
    "poisson_cumulants": sum(
        (rate_1 * jump_1**n + rate_2 * jump_2**n) * q**n / sp.factorial(n) for n in (2, 3, 4)
    ),
    "poisson_gaussian": sp.exp(-(rate_1 * jump_1**2 + rate_2 * jump_2**2) * q**2 / 2),
    "tschalar_factor": stopping_out / stopping_in,
    "ambartsumian": free_sin,
    "two_stream_albedo": (j_1 + j_2 - sp.sqrt(j_1**2 + 2 * j_1 * j_2)) / j_2,
}
FORMULAS["constant_speed_limit"] = FORMULAS["variance_integrand"]
_printed_hazard = _hazard * sp.exp(xi**2)  # The paper's normal density lacks its minus sign.
#: What the paper prints in place of these formulas.
MISPRINTS = {
    "walk_step": FORMULAS["printed_walk_step"],
    "covariance": _occupation * sp.exp(-2 * sp.pi * sp.I * omega * tau),
    "truncated_mean": centre - sigma * _printed_hazard,
    "truncated_variance": sigma**2 * (1 - xi * _printed_hazard - _printed_hazard**2),
}

_after = sp.Symbol("v'", positive=True)
#: What each formula is equal to.
QUANTITIES = {
    name: sp.Symbol(quantity) if isinstance(quantity, str) else quantity
    for name, quantity in {
        "dispersion": omega,
        "response": "Gamma",
        "covariance": "C",
        "work": loss,
        "gaussian_average": "G",
        "force_spectrum": "F_q",
        "force_correlation": "F",
        "mean_integrand": "I_mean",
        "variance_integrand": "I_var",
        "constant_speed_limit": "I_var",
        "mode_loss": "Delta_omega",
        "rest_loss": loss,
        "fast_asymptote": loss,
        "slow_prefactor": "F_0",
        "truncated_mean": "m_cut",
        "truncated_variance": "Var_cut",
        "walk_step": _after,
        "printed_walk_step": _after,
        "mean_potential": "V",
        "two_time_average": "M",
        "classical_ratio": recoil / sp.Symbol("Var"),
        "mean_loss": "Delta_mean",
        "steady_loss": "Delta_root",
        "one_phonon_sum": "Var_l",
        "coherence_length": coherence,
        "grote_hynes": 1 / curvature,
        "hop_rate": hop_rate,
        "balanced_step": impact,
        "diffusion_constant": "D",
        "relaxed_stiffness": "K_ion",
        "two_phonon_recoil": "I_R",
        "two_hop_diffusion": "D",
        "barrier_scaling": "r_D",
        "rutherford_angle": theta,
        "impulse_angle": theta,
        "moment_recursion": "G_l",
        "bohr_straggling": "Var_e",
        "relativistic_bohr": "Var_e",
        "poisson_cumulants": "K_4",
        "poisson_gaussian": "phi_q",
        "tschalar_factor": "g_T",
        "ambartsumian": "B_R",
        "two_stream_albedo": "R_z",
    }.items()
}

SYMBOLS = {curvature}.union(*(formula.free_symbols for formula in FORMULAS.values()))
#: Every name that a user may write, with the other spellings that are common.
NAMES: dict[str, Any] = {symbol.name: symbol for symbol in SYMBOLS} | {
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


def target(name: str) -> Any:
    """The right formula of a derivation. For the misprinted step it is the true one."""
    if not isinstance(name, str) or name not in FORMULAS:
        raise ValueError(f"derivation must be one of {', '.join(FORMULAS)}; got {name!r}")
    return FORMULAS[name.removeprefix("printed_")]


def unknown(name: str) -> Any:
    """The symbol for which an equation is solved."""
    return min(QUANTITIES[name].free_symbols, key=str)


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
