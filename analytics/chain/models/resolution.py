"""How finely a pass must be sampled in time, from an upper bound on its frequencies.

The trapezoid rule with equal steps is exact for a smooth, decaying integrand, except for aliasing:
it mistakes the frequencies at multiples of 2π/step for zero. The step must therefore resolve the
highest frequency that the integrand has with any weight.

That frequency has two parts. The wave q of the potential passes the mass at the frequency qv. The
thermal motion multiplies that wave by exp(−q²C̃(τ)), which is the characteristic function of a
Poisson-distributed number of phonons. Chernoff's bound on the tail of that distribution limits both
the number of phonons and the sum of their frequencies.

It would be simpler to halve the step until two results agree, but that is unsafe here. A narrow
band has a line spectrum, on which two steps can agree and both be wrong.

Accuracies are given in *nats*: n nats means that a share exp(−n) is left out.
"""

import math

import numpy as np

from ...support.validation import Array
from ..system import System, fourier_form

# Chernoff's bound holds for any positive exponent. These are tried, and the tightest is taken.
_SHIFTS = np.geomspace(1e-5, 30, 72)[:, None]
_GROWTH = np.cosh(_SHIFTS) - 1
# The wavenumbers at which the bound is taken, as shares of the potential's bandwidth.
_SHARES = np.linspace(0, 1, 49)


class Resolution:
    """The step, the duration and the number of terms for an accuracy of so many `nats`."""

    def __init__(self, system: System, nats: float) -> None:
        self._chain, self._form = system.chain, fourier_form(system)
        q = self._form.bandwidth * _SHARES
        weight = np.abs(self._form.transform(q)) * (1 + (q * self._form.width) ** 2)
        # A wave that carries little of the potential needs less relative accuracy, so fewer nats.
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
        """The highest wavenumber that matters, for a lower accuracy of only these `nats`."""
        return float(self._q[self._nats >= self._asked - nats][-1] + self._q[1])

    def phonons(self) -> int:
        """The number of terms that matter in the expansion in powers of C₀(τ)."""
        variance = self._chain.displacement_variance
        return math.ceil(self._chernoff(variance * np.expm1(_SHIFTS)).max()) + 1 if variance else 1

    def duration(self, speed: float) -> float:
        """The longest time τ over which the force on the mass is correlated."""
        broadening = 2 * self._chain.displacement_variance
        for _ in range(3):  # C̃(τ) lies below both 2C₀(0) and its own parabola at τ = 0
            duration = self._form.overlap_extent(broadening) / speed
            broadening = min(broadening, self._chain.velocity_variance * duration**2 / 2)
        return duration

    def _chernoff(self, growth: Array) -> Array:
        """For each q, the value that a random quantity exceeds with a chance of at most exp(−nats).

        q² · `growth` is the logarithm of its moment-generating function at each trial exponent.
        """
        bounds: Array = ((self._q**2 * growth + self._nats) / _SHIFTS).min(axis=0)
        return bounds
