"""Each formula of the package, stated once as a SymPy expression.

`derivations` derives these from first principles, and the tests tie them to the numerics.
"""

import sympy as sp

amplitude = sp.Symbol("Phi_0", real=True)
width, speed, mass, top, temperature, omega, sigma = sp.symbols(
    "lambda v mu W omega_T omega sigma", positive=True
)
theta, tau, q, x, a, b, xi, loss, centre = sp.symbols("theta tau q x a b xi Delta m", real=True)
#: C₀(0), C̃(τ), C₀(τ) and ⟨cos 2πωτ⟩
static, broadening = sp.symbols("C_0 Ctilde", positive=True)
covariance, kernel = sp.symbols("c K", real=True)
q1, q2 = sp.symbols("q_1 q_2", real=True)
transform = sp.Function("Phi_q", real=True)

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
}
FORMULAS["constant_speed_limit"] = FORMULAS["variance_integrand"]
