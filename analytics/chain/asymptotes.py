"""The paper's mean loss for very fast and very slow ions."""

import numpy as np
from numpy.typing import ArrayLike

from ..support.validation import Values, speeds
from .models.registry import get_model
from .modes import mode_variance
from .system import System, fourier_form, require_system


def fast_asymptote(system: System, speed: ArrayLike) -> Values:
    """⟨Δ⟩ → 4π⁴(W² + 1)(∫Φ dx)²/v⁴ at every temperature; 8π⁵Φ₀²λ²(W² + 1)/v⁴ for a Gaussian.

    The loss approaches this curve once v is well above 2πλW and the masses' thermal speed.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The speed midway between two masses, in reduced units.

    Returns
    -------
    float or ndarray
        The mean loss, in units of ħΩ_slow.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> print(f"{fast_asymptote(System(Chain(10, 40, 0), Gaussian(1, 1)), 1e4):.4e}")
    2.4726e-11
    """
    require_system(system)
    area = fourier_form(system).transform(np.zeros(1))[0]
    return 4 * np.pi**4 * (system.chain.omega_fast**2 + 1) * area**2 / speeds(speed) ** 4


def slow_prefactor(system: System, time: ArrayLike) -> Values:
    """The prefactor of 1/v in F(τ) as v → 0: the integral of the squared, broadened force.

    For a Gaussian it is √π Φ₀²λ²/2(λ² + C̃(τ))^(3/2). See `slow_asymptote` for the loss itself.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    time : array_like
        The time τ, in periods of the slowest mode.

    Returns
    -------
    float or ndarray
        In reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> print(f"{slow_prefactor(System(Chain(10, 40, 10), Gaussian(2, 4)), 0):.6f}")
    0.886227
    """
    require_system(system)
    broadening = np.asarray(system.chain.broadening(time))
    if not broadening.size:
        return broadening
    (overlap,) = fourier_form(system).overlaps(
        np.zeros((1, broadening.size)), broadening.ravel(), [2]
    )
    return overlap.reshape(broadening.shape)[()]


def slow_asymptote(system: System, speed: ArrayLike) -> Values:
    """The paper's mean loss as v → 0: ⟨Δ⟩ → (a ln(1/v) + b)/v.

    The prefactor of 1/v is not quite constant. The two edges of the band leave tails τ^(−1/2) in
    both ⟨cos 2πωτ⟩ and C₀(τ), and their product integrates to a logarithm of the passing time:

        a = 2 [c(1) + W c(W)] A/(W² − 1),

    with c(ω) = coth(ω/2ω_T)/2ω and A = ∫q⁴Φ_q² exp(−q²C₀(0)) dq/2π. The constant b comes from the
    full integral for a pass that lasts hundreds of periods. On a chain at rest the result is zero.
    This divergence belongs to the constant-speed formula, and is not a real drag.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The speed midway between two masses, in reduced units.

    Returns
    -------
    float or ndarray
        The mean loss, in units of ħΩ_slow.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> print(f"{slow_asymptote(System(Chain(10, 40, 0), Gaussian(1, 1)), 0.1):.2f}")
    1.74
    """
    require_system(system)
    speed, chain, form = speeds(speed), system.chain, fourier_form(system)
    if chain.at_rest:
        return np.zeros_like(speed)[()]
    top, broadening = chain.omega_fast, chain.displacement_variance
    if top < 1.1:
        raise ValueError(f"the slow asymptote needs a band: omega_fast ≥ 1.1; got {top:g}")
    edges = np.array([1, top])
    (curvature,) = form.overlaps(np.zeros((1, 1)), np.array([broadening]), [4])
    slope = 2 * (edges @ mode_variance(chain, edges)) * curvature.item() / (top**2 - 1)
    anchor = np.array(np.sqrt(form.width**2 + broadening) * min(top - 1, 1) / 300)
    constant = anchor * get_model("paper").moments(system, anchor).mean
    return (slope * np.log(anchor / speed) + constant) / speed
