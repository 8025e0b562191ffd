"""The refined model: second order in the force's fluctuation, about the ion's true path.

The two-time average of the potential is Mehler's series, M = Σ cⁿ V⁽ⁿ⁾(a) V⁽ⁿ⁾(b)/n! with
c = C₀(τ − τ′). Along the path ẋ ∂_a is a time derivative, so by parts the recoil and the variance
take one form, smooth and over the whole plane:

    Σ_n (1/n!) ∬ V⁽ⁿ⁺¹⁾(x(τ)) V⁽ⁿ⁺¹⁾(x(τ′)) (C₀ⁿ X)′(τ − τ′) dτ dτ′,

with X = πΓ₀ for R and X = −C₀′ for Var. Each term is a convolution, done by FFT. The mean loss is
R − ½ dVar/dE, and the derivative follows from ∂x/∂E without a finite difference.
"""

import math
from functools import cache, partial

import numpy as np

from .. import limits
from ..chain import Chain, band_nodes, mode_variance
from ..checks import Array, within
from ..numerics.mode_sums import mode_sums
from ..numerics.resolution import Resolution
from ..system import System, profile_of
from .path import MeanField, Path

#: The moments are held constant below this energy above capture, in units of max |Φ|.
HOLD_MARGIN = 0.02
_TOLERANCE = 1e-7  # on the change from twice the step, which far exceeds the true error
_CALL_COST = 30_000  # fixed cost of one speed, in integrand evaluations


def hold_speed(system: System) -> float:
    """The speed below which the moments are held: nearer to capture the expansion fails."""
    return float(system.speed(system.capture_energy + HOLD_MARGIN * profile_of(system).strength))


def refined_moments(system: System, speed: Array) -> Array:
    """Rows of mean, variance and their errors, for a flat array of speeds."""
    distinct, inverse = np.unique(np.maximum(speed, hold_speed(system)), return_inverse=True)
    field, resolution = MeanField(system), Resolution(system, nats=25)
    terms = resolution.phonons()

    # Mehler's terms cost four FFTs each; a general potential adds a sum over its wavenumbers.
    profile = profile_of(system)
    samples = 4 * field.extent * (1 / (distinct * resolution.step(0)) + profile.bandwidth / 6)
    cost = profile.cost(system.chain.displacement_variance)
    work = np.sum(samples * (4 * terms + cost * (1 + terms / 100)) + _CALL_COST)
    within("the integrand evaluations", work, limits.EVALUATIONS, "use fewer or faster speeds")

    correlations = cache(partial(_correlations, system.chain))
    result = np.empty((4, distinct.size))
    for column, v in enumerate(distinct):
        path = Path(field, v)
        # A power of √2, so that neighbouring speeds share their table of correlations.
        step = 2 ** (math.floor(2 * math.log2(resolution.step(1.3 * path.top_speed) / 2)) / 2)
        # The bound does not know the harmonics of the path itself, so check against twice the step.
        for _ in range(5):
            count = 2 * int(path.duration / (2 * step))
            within("the samples of one pass", 2 * count, limits.PATH_SAMPLES, "the ion is too slow")
            table = correlations(step, _fft_size(2 * count + 1))
            value, change, rounding = _integrate(system, path, table, step, count, terms)
            if np.all(change <= _TOLERANCE * np.abs(value) + 10 * rounding):
                break
            step /= 2
        result[:, column] = *value, *(change + rounding)
    if system.chain.temperature is None:
        result[0] = np.maximum(result[0], 0)  # a sum of squares, like the variance
    result[1] = np.maximum(result[1], 0)
    return result[:, inverse]


def _fft_size(least: int) -> int:
    """The least of 2ᵏ and 3·2ᵏ that is large enough."""
    size = 1 << (least - 1).bit_length()
    return 3 * size // 4 if size >= 16 and 3 * size // 4 >= least else size


def _correlations(chain: Chain, step: float, size: int) -> Array:
    """Rows of C₀, C₀′, C₀″, πΓ₀ and πΓ₀′ at the lags 0 to `size`."""
    omega = chain.dispersion(band_nodes(chain, step * size))
    rate, c, gamma = 2j * np.pi * omega, mode_variance(chain, omega), -1j * np.pi / omega
    weights = np.array([c, c * rate, c * rate**2, gamma, gamma * rate]) / omega.size
    return np.concatenate([sums for _, sums in mode_sums(omega, weights, step, size + 1)], axis=1)


def _integrate(
    system: System, path: Path, table: Array, step: float, count: int, terms: int
) -> tuple[Array, Array, Array]:
    """(mean, variance), their change when the step is doubled, and their other errors."""
    profile, variance = profile_of(system), system.chain.displacement_variance
    x, shift = path.sample(step * np.arange(count + 1, dtype=float))
    c, c1, c2, gamma, gamma1 = table
    ratio, ratio1 = (c / variance, c1 / variance) if variance else (c, c1)
    size = c.size - 1

    sums, sizes = np.zeros((2, 3)), np.zeros(3)  # axes (step, [R, Var, ½ dVar/dE])
    first, previous = 0, np.ones_like(c)
    for force, slope in profile.force_series(x, variance, terms):
        n = np.arange(first, first + len(force))[:, None]
        # Rows of (C₀/C₀(0))ⁿ from the last one of the block before, and their time derivatives.
        ladder = np.cumprod(np.vstack([previous, np.where(n > 0, ratio, 1.0)]), axis=0)
        ladder[np.abs(ladder) < 1e-30] = 0  # before they become slow subnormal numbers
        powers, rates = ladder[1:], n * ladder[:-1] * ratio1
        first, previous = first + n.size, ladder[-1]
        kernels = np.array([powers * gamma1 + rates * gamma, -powers * c2 - rates * c1])

        # w_n is odd or even in time with n + 1, and so is its change with energy.
        half = np.array([force, slope * shift])
        whole = np.concatenate([half[..., :0:-1] * (-1.0) ** (n + 1), half], axis=-1)
        spectra = np.fft.rfft(whole, 2 * size)
        products = (spectra * spectra[0].conj()).real
        # Every other sample alone has the spectrum folded about half the Nyquist frequency.
        folded = (spectra + spectra[..., ::-1].conj())[..., : size // 2 + 1] / 2
        for row, (stride, product) in enumerate(
            [(1, products), (2, (folded * folded[0].conj()).real)]
        ):
            lags = np.fft.irfft(product)[..., : size // stride + 1]  # autocorrelations
            lags[..., 1:] *= 2
            parts = lags[[0, 0, 1]] * kernels[[0, 1, 1], :, ::stride] * (stride * step) ** 2
            sums[row] += parts.sum(axis=(1, 2))
            if stride == 1:
                sizes += np.abs(parts).sum(axis=(1, 2))

    combine = np.array([[1, 0, -1], [0, 1, 0]])
    fine, coarse = sums @ combine.T
    relative = 1e-9 + 10 * profile.uncertainty + math.sqrt(profile.neglected_power)
    rounding = np.abs(combine) @ (
        relative * np.abs(sums[0]) + (1e-14 + profile.neglected_power) * sizes
    )
    return fine, np.abs(fine - coarse), rounding
