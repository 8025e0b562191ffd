"""The paper's model: an ion at constant speed, passing one thermally moving mass.

Read `printed_moments` first. It is the paper's Eqs. 20 and 21, summed as they stand.
`paper_moments` gives the same numbers for any potential and at any speed, with their errors.
"""

from functools import partial

import numpy as np

from ...hops import Moments
from ...support.numerics.chebyshev import through_few_points
from ...support.validation import Array
from ..modes import Chain, mode_variance
from ..potentials.gaussian import Gaussian
from ..system import System
from .paper_sums import summed_moments


def printed_moments(
    chain: Chain, potential: Gaussian, speed: Array, step: float, times: int, modes: int
) -> tuple[Array, Array]:
    """The mean and variance of the loss, from so many equal steps in time and over the band.

    With the broadened width s = λ² + C̃(τ), the force on the mass has the correlation

        F(τ) = (√π Φ₀²λ²/4v) (2s − v²τ²) exp(−v²τ²/4s) / s^(5/2),

    and ⟨Δ⟩ = 2π² ∫⟨cos 2πωτ⟩ F dτ and Var = v² ∫F dτ, over all τ.

    Examples
    --------
    >>> chain, potential = Chain(10, 40, 10), Gaussian(2, 4)
    >>> mean, variance = printed_moments(chain, potential, np.array([120]), 0.01, 60, 40)
    >>> print(f"{mean[0]:.8f} {variance[0]:.8f}")
    0.00614594 0.12706853
    """
    omega = chain.dispersion((np.arange(modes) + 0.5) * np.pi / (2 * modes))
    time = (np.arange(times) + 0.5) * step  # F is even, so the positive half counts twice
    cosines = np.cos(2 * np.pi * np.outer(time, omega))  # axes (time, mode)
    s = potential.width**2 + (1 - cosines) @ mode_variance(chain, omega) / modes
    squared = np.outer(speed**2, time**2)  # (vτ)², with axes (speed, time)
    shape = (2 * s - squared) * np.exp(-squared / (4 * s)) * s**-2.5
    scale = 2 * step * np.sqrt(np.pi) * (potential.amplitude * potential.width) ** 2 / (4 * speed)
    return 2 * np.pi**2 * scale * (shape @ cosines.mean(axis=1)), speed**2 * scale * shape.sum(
        axis=1
    )


def paper_moments(system: System, speed: Array) -> Moments:
    """The moments at a flat array of speeds. The mean is the recoil alone."""
    # The moments are smooth in log v, so a long list of speeds needs only a few of them summed.
    (mean, variance), (mean_error, variance_error) = through_few_points(
        partial(summed_moments, system), speed
    )
    return Moments(mean, variance, mean, mean_error, variance_error, mean_error)
