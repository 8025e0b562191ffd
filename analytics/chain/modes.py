"""The chain of masses: its band of modes and the correlation functions built from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..support import limits
from ..support.numerics.blocks import chunks
from ..support.validation import Array, Values, real_array, set_real, switch, whole, within


@dataclass(frozen=True)
class Chain:
    """An infinite chain of pinned, harmonically coupled masses, in reduced units.

    Parameters
    ----------
    omega_fast : float
        The top of the band, W ≥ 1, in units of its bottom Ω_slow.
    spacing : float
        The lattice spacing α, in reduced units of length, √(ħ/mΩ_slow).
    temperature : float or None
        ω_T = k_BT/ħΩ_slow. Zero keeps the zero-point motion, and `None` is a chain at rest.
    classical : bool
        Whether to leave out the zero-point motion, so that each mode has the variance ω_T/ω². The
        ion is classical, and zero-point motion would heat it above the temperature of the chain.
        Use this for diffusion.

    Examples
    --------
    >>> chain = Chain(omega_fast=10, spacing=40, temperature=10)
    >>> print(f"{chain.covariance(0):.4f}")
    1.0083
    """

    omega_fast: float
    spacing: float
    temperature: float | None
    classical: bool = False

    def __post_init__(self) -> None:
        set_real(self, "omega_fast", 1, limits.OMEGA_FAST)
        set_real(self, "spacing", *limits.LENGTH)
        if self.temperature is not None:
            set_real(self, "temperature", 0, limits.TEMPERATURE)
        switch("classical", self.classical)

    @property
    def at_rest(self) -> bool:
        """Whether the masses stand still until the ion moves them."""
        return self.temperature is None or bool(self.classical and self.temperature == 0)

    def dispersion(self, theta: ArrayLike) -> Values:
        """Mode frequency ω(θ) = √(1 + (W² − 1) sin²θ). The band spans θ from 0 to π/2.

        Parameters
        ----------
        theta : array_like
            Half the phase between neighbouring masses, in radians.

        Returns
        -------
        float or ndarray
            In units of Ω_slow.
        """
        return frequencies(self, real_array("theta", theta))

    def response(self, time: ArrayLike, separation: int = 0) -> Values:
        """Recoil kernel Γ_l(τ) = ⟨cos 2lθ sin(2πωτ)/ω⟩ between masses l sites apart.

        Parameters
        ----------
        time : array_like
            The time τ, in periods of the slowest mode.
        separation : int
            The number of sites l between the two masses.

        Returns
        -------
        float or ndarray
            In reduced units.
        """
        return self._average(lambda w, t: np.sin(2 * np.pi * w * t) / w, time, separation)

    def covariance(self, time: ArrayLike, separation: int = 0) -> Values:
        """Covariance of displacements, C_l(τ) = ⟨cos 2lθ cos(2πωτ) coth(ω/2ω_T)/2ω⟩.

        Parameters
        ----------
        time : array_like
            The time τ, in periods of the slowest mode.
        separation : int
            The number of sites l between the two masses.

        Returns
        -------
        float or ndarray
            In reduced units of length, squared.
        """
        return self._average(
            lambda w, t: np.cos(2 * np.pi * w * t) * mode_variance(self, w), time, separation
        )

    def broadening(self, time: ArrayLike) -> Values:
        """The broadening C̃(τ) = C₀(0) − C₀(τ): half the mean square motion of a mass in τ.

        Parameters
        ----------
        time : array_like
            The time τ, in periods of the slowest mode.

        Returns
        -------
        float or ndarray
            In reduced units of length, squared.
        """
        return self._average(
            lambda w, t: 2 * np.sin(np.pi * w * t) ** 2 * mode_variance(self, w), time, 0
        )

    @property
    def displacement_variance(self) -> float:
        """C₀(0), the mean square displacement of a mass."""
        return self._variances[0]

    @property
    def velocity_variance(self) -> float:
        """−C₀″(0), the mean square velocity of a mass."""
        return self._variances[1]

    @cached_property
    def _variances(self) -> tuple[float, float]:
        omega = frequencies(self, band_nodes(self, 0))
        share = mode_variance(self, omega) / omega.size
        return float(share.sum()), 4 * np.pi**2 * float(share @ omega**2)

    def _average(
        self, term: Callable[[Array, Array], Array], time: ArrayLike, separation: int
    ) -> Values:
        times = real_array("time", time)
        separation = whole("separation", separation, -int(limits.MODES), limits.MODES)
        theta = band_nodes(self, np.abs(times).max(initial=0), abs(separation))
        within("times × modes", times.size * theta.size, limits.EVALUATIONS)
        omega, weight = self.dispersion(theta), np.cos(2 * separation * theta) / theta.size
        result = np.empty(times.size)
        for rows in chunks(times.size, theta.size):
            result[rows] = term(omega, times.reshape(-1, 1)[rows]) @ weight
        return result.reshape(times.shape)[()]


def frequencies(chain: Chain, theta: Array) -> Array:
    """`Chain.dispersion`, for angles that need no validation."""
    omega: Array = np.sqrt(1 + (chain.omega_fast**2 - 1) * np.sin(theta) ** 2)
    return omega


def mode_variance(chain: Chain, omega: Array) -> Array:
    """Mean square amplitude of a mode, coth(ω/2ω_T)/2ω, or ω_T/ω² on a classical chain."""
    if chain.temperature is None:
        return np.zeros_like(omega)
    if chain.classical:
        return chain.temperature / omega**2
    # Below 0.01 the hyperbolic tangent is 1 to rounding for every mode.
    return 0.5 / (omega * np.tanh(omega / (2 * max(chain.temperature, 0.01))))


def band_nodes(chain: Chain, duration: float, separation: int = 0) -> Array:
    """Angles θ at which a plain mean gives ⟨·⟩ to rounding, for times up to `duration`.

    The midpoint rule with n nodes is exact below the harmonic 4n in θ. The phase 2πωτ reaches the
    harmonic 2πτ(W − 1), with an Airy tail. The zero of ω at complex θ gives a geometric tail,
    and along the branch cut from there the two needs add in quadrature.
    """
    top = chain.omega_fast
    harmonic = 2 * math.pi * duration * (top - 1)
    count = separation / 2 + 1
    if top > 1:
        geometric = 10 / math.asinh((top**2 - 1) ** -0.5)
        count += math.hypot(harmonic / 4, geometric) + 4.5 * harmonic ** (1 / 3) + 2
    within("the number of modes", count, limits.MODES, "the time is too long or the ion too slow")
    return (np.arange(int(count), dtype=float) + 0.5) * (np.pi / 2 / int(count))
