"""How finely a pass must be sampled, from bounds on the spectrum of its integrand.

An equal-step sum is exact but for the integrand's spectrum at multiples of 2π/step. The factor
exp(−q²C̃(τ)) is the characteristic function of a Poisson number of phonons, so Chernoff's bound
limits both that number and the frequency they add up to. The step is chosen from the bound, not
by comparing two steps: a narrow band has a line spectrum, on which two steps can agree and be
wrong together.
"""

import math

import numpy as np

from ...support.validation import Array
from ..system import System, fourier_form

_SHIFTS = np.geomspace(1e-5, 30, 72)[:, None]  # trial exponents of Chernoff's bound
_GROWTH = np.cosh(_SHIFTS) - 1
_SHARES = np.linspace(0, 1, 49)  # of the bandwidth, at which the bound is taken


class Resolution:
    """Steps and numbers of terms that leave out a share exp(−`nats`) of the integrand."""

    def __init__(self, system: System, nats: float) -> None:
        self._chain, self._form = system.chain, fourier_form(system)
        q = self._form.bandwidth * _SHARES
        weight = np.abs(self._form.transform(q)) * (1 + (q * self._form.width) ** 2)
        # A wavenumber that carries little weight needs correspondingly fewer nats.
        needed = nats + 2 * np.log(np.maximum(weight / weight.max(), 1e-100))
        kept = needed > 0
        self._q, self._nats, self._asked = q[kept], needed[kept], nats
        top = 2 * np.pi * self._chain.omega_fast
        growth = self._chain.velocity_variance / top**2 * _GROWTH
        self._phonon_frequency = top * (1 + self._chernoff(growth))

    def step(self, speed: float) -> float:
        """The longest time step that resolves a pass at this speed."""
        return float(2 * np.pi / (self._q * speed + self._phonon_frequency).max())

    def wavenumber(self, nats: float) -> float:
        """The wavenumber beyond which the integrand has fallen by at least these fewer nats."""
        return float(self._q[self._nats >= self._asked - nats][-1] + self._q[1])

    def phonons(self) -> int:
        """How many terms of the expansion in powers of C₀(τ) matter."""
        variance = self._chain.displacement_variance
        return math.ceil(self._chernoff(variance * np.expm1(_SHIFTS)).max()) + 1 if variance else 1

    def duration(self, speed: float) -> float:
        """The time after which the force has forgotten its earlier value."""
        broadening = 2 * self._chain.displacement_variance
        for _ in range(3):  # C̃(τ) lies below both 2C₀(0) and its own parabola at τ = 0
            duration = self._form.overlap_extent(broadening) / speed
            broadening = min(broadening, self._chain.velocity_variance * duration**2 / 2)
        return duration

    def _chernoff(self, growth: Array) -> Array:
        bounds: Array = ((self._q**2 * growth + self._nats) / _SHIFTS).min(axis=0)
        return bounds
