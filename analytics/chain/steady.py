"""The loss per pass over many passes along a chain at rest."""

import numpy as np
from numpy.typing import ArrayLike

from ..support import limits
from ..support.numerics.blocks import chunks
from ..support.numerics.roots import bisect
from ..support.units.unit_system import quoted
from ..support.validation import Array, Values, speeds, within
from ..support.warnings import ApproximationWarning, warn
from .models.registry import MODELS
from .modes import Chain
from .system import System, fourier_form, require_system


def steady_loss(system: System, speed: ArrayLike) -> Values:
    """Loss per pass of an ion that has crossed many cells at constant speed.

    Only the modes in step with the ion absorb. With ω(x) = √(1 + (W² − 1) sin²πx) and q = 2πω/v,

        Δ̄ = Σ ½ (4π²ω Φ_q/v²)² / abs(1 − αω′(x)/v)

    over the roots x > 0 of ω(x) = xv/α. It has integrable peaks where two roots merge, and tends
    to the single-pass loss as α → ∞. The chain is taken at rest, whatever its temperature.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : array_like
        The speed midway between two masses, in reduced units.

    Returns
    -------
    float or ndarray
        The loss, in units of ħΩ_slow.

    Examples
    --------
    >>> from chaindrag.analytics import Gaussian
    >>> print(f"{steady_loss(System(Chain(10, 40, None), Gaussian(2, 4)), 60):.4f}")
    0.0113
    """
    require_system(system)
    speed = speeds(speed)
    loss = resonant_loss(system, speed.ravel()).reshape(speed.shape)
    needed = (
        system.capture_energy + MODELS["paper"].domain.least_height * fourier_form(system).strength
    )
    if (slowest := np.min(system.kinetic_energy(speed), initial=np.inf)) < needed:
        warn(
            ApproximationWarning,
            "the steady loss assumes a constant speed, which needs an energy above "
            f"{quoted(needed, 'energy')}, but the ion has {quoted(slowest, 'energy')}",
            'Use model="lattice" on a chain at rest.',
        )
    return loss[()]


def resonant_loss(system: System, speed: Array) -> Array:
    """`steady_loss` for a flat array of valid speeds."""
    chain, form = system.chain, fourier_form(system)
    # ω runs from 1 to W, which bounds the roots. Those a bandwidth past the first add nothing.
    slope = speed / chain.spacing
    first = np.floor(1 / slope) - 1
    last = np.hypot(1 / slope, form.bandwidth * chain.spacing / (2 * np.pi))
    last = np.minimum(last, chain.omega_fast / slope)
    periods = int(np.max(last - first, initial=0)) + 2
    within("the resonances at one speed", periods, limits.ROOTS, "the spacing is too large")
    within("the integrand evaluations", 200.0 * periods * speed.size, limits.EVALUATIONS)

    loss = np.empty(speed.size)
    for rows in chunks(speed.size, periods):
        owner, x = _resonances(chain, slope[rows], first[rows], periods)
        v, omega = speed[rows][owner], band(chain, x)
        amplitude = 4 * np.pi**2 * omega * form.transform(2 * np.pi * omega / v) / v**2
        detuning = np.abs(1 - band_slope(chain, x) * chain.spacing / v)
        terms = amplitude**2 / (2 * np.maximum(detuning, np.finfo(float).eps))
        loss[rows] = np.bincount(owner, terms, rows.stop - rows.start)
    return loss


def band(chain: Chain, x: Array) -> Array:
    """ω(x), with x in cycles per cell."""
    return np.asarray(chain.dispersion(np.pi * (x - np.rint(x))))


def band_slope(chain: Chain, x: Array) -> Array:
    """dω/dx."""
    phase = 2 * np.pi * (x - np.rint(x))
    return np.pi / 2 * (chain.omega_fast**2 - 1) * np.sin(phase) / band(chain, x)


def _resonances(
    chain: Chain, slope: Array, first: Array, periods: int
) -> tuple[np.typing.NDArray[np.intp], Array]:
    """Every root of ω(x) = slope·x, and the index of the slope that it belongs to.

    The difference is monotonic between the points where ω′ = slope, so those points bracket each
    root, however close a merging pair is. With y = ω² they solve π²(y − 1)(W² − y) = slope²·y.
    """
    gap = chain.omega_fast**2 - 1
    s = (slope / np.pi) ** 2
    # The roots in z = y − 1 of z² − (gap − s)z + s = 0. If there are none, any points will do.
    discriminant = (gap - s) ** 2 - 4 * s
    turns = (discriminant > 0) & (gap > s)
    larger = np.where(turns, (gap - s + np.sqrt(np.abs(discriminant))) / 2, 1.0)
    sines = np.where(turns, np.array([s / larger, larger]) / (gap or 1.0), [[0.0], [1.0]])
    offsets = np.arcsin(np.sqrt(np.minimum(sines, 1))).T / np.pi  # (speed, 2)
    knots = first[:, None, None] + np.arange(periods + 1)[:, None] + offsets[:, None, :]
    knots = knots.reshape(slope.size, -1)

    above = band(chain, knots) > slope[:, None] * knots
    owner, column = np.nonzero(above[:, :-1] != above[:, 1:])
    left, right, falling = knots[owner, column], knots[owner, column + 1], above[owner, column]
    roots = bisect(
        lambda x: band(chain, x) - slope[owner] * x,
        np.where(falling, right, left),
        np.where(falling, left, right),
    )
    return owner, roots
