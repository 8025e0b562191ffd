"""A quick estimate of the loss along the lattice, from that of one independent pass.

It tells where a model of independent passes will do, at a hundredth of the lattice model's cost.
Only the exchange of one phonon is taken to interfere from pass to pass, with the spectrum of a
steady pass at the speed that the ion has next to a mass. The band is cut into a few fixed cells,
and the resonances are widened by the spread of the phase in each, so that none falls between two.
"""

import numpy as np

from ...hops import Moments
from ...support.validation import Array
from ..models.path import MeanField
from ..models.refined import HOLD_MARGIN
from ..models.resonances import interference, peak_width
from ..modes import frequencies, mode_variance
from ..system import System, fourier_form

# The edges and middles of the cells in θ. They crowd at 0, where the dispersion bends.
_ANGLES = np.pi / 2 * np.linspace(0, 1, 2 * 28 + 1) ** 2
_SHARES = np.diff(_ANGLES[::2]) * 2 / np.pi
_DIRECTIONS = np.array([-2.0, 2.0])[:, None, None]  # of the wave, times θ in its phase
_FLANK = (2 / 3) ** 1.5  # the mean of a Gaussian over its peak, weighted by its squared force


class Estimate:
    """The one-phonon part of a pass, at speeds that carry the ion over the barrier."""

    def __init__(self, system: System, field: MeanField, speed: Array, moments: Moments) -> None:
        self._system, self._field, self._speed, self._moments = system, field, speed, moments
        self._energy = system.mass / (8 * np.pi**2) * speed**2
        self._omega = frequencies(system.chain, _ANGLES)

    def interference(self) -> Array:
        """The factor by which the correlation of passes changes the recoil."""
        alone, together = (part.sum(axis=1) for part in self._spectra(self._energy, self._moments))
        return np.asarray(1 + (together - alone) / self._whole(alone))

    def loss_ratio(self, constant_speed: bool) -> Array:
        """The mean loss along the lattice, over the mean in the moments.

        That loss is R − ½ dVar/dE. A model at `constant_speed` has neither the second term, nor the
        slowing of the ion next to a mass, so both are estimated too.
        """
        chain, moments, count = self._system.chain, self._moments, self._speed.size
        omega = self._omega[1::2]
        noise = 2 * omega**2 * mode_variance(chain, omega)  # Var over R, for each mode
        step = np.minimum(noise[0] / 8, self._energy / 80) + 1e-6 * self._energy
        energy = np.concatenate([self._energy - step, self._energy + step])
        alone, together = self._spectra(energy, moments.at(np.tile(np.arange(count), 2)))
        counted = (
            self._spectrum(self._speed)
            if constant_speed
            else alone.reshape(2, count, -1).mean(axis=0)
        )
        lower, upper = (together if constant_speed else together - alone).reshape(2, count, -1)
        one_phonon = counted.sum(axis=1)
        # At rest there is no other part, and the ratio of two estimates is better than one.
        scale = moments.recoil / self._whole(one_phonon)
        recoil = together.reshape(2, count, -1).mean(axis=0).sum(axis=1) - one_phonon
        change = scale * (recoil - (upper - lower) @ noise / (4 * step))
        return np.asarray(1 + change / (moments.mean + 1e-300))

    def _whole(self, one_phonon: Array) -> Array:
        """The recoil of which this is the one-phonon part."""
        known = 0.0 if self._system.chain.at_rest else self._moments.recoil
        return np.asarray(np.maximum(one_phonon, known) + 1e-300)

    def _spectrum(self, speed: Array) -> Array:
        """The recoil of a steady pass in each cell, with axes (speed, cell)."""
        q = np.multiply.outer(2 * np.pi / speed, self._omega[1::2])
        force = q * fourier_form(self._system).transform(q) / speed[:, None]
        blur = np.exp(-self._system.chain.displacement_variance * q * q)
        return np.asarray(2 * np.pi**2 * _SHARES * force * force * blur)

    def _spectra(self, energy: Array, moments: Moments) -> tuple[Array, Array]:
        """That of an independent pass at the speed next to a mass, and that along the lattice."""
        field, omega, strength = self._field, self._omega, fourier_form(self._system).strength
        energy = np.maximum(energy, field.potential.max() + HOLD_MARGIN * strength)
        time = field.crossing_time(energy)
        alone = self._spectrum(np.sqrt(2 / field.inertia * (energy - _FLANK * field.potential[0])))

        slope = time / (2 * energy)  # |dτ_c/dE| of a free ion
        scale, exponent = peak_width(self._system.chain, slope, moments.recoil, moments.variance)
        squares = np.multiply.outer(scale**2, omega[1::2] ** (2 * exponent))
        # The axes are (direction, energy, angle).
        phase = np.multiply.outer(2 * np.pi * time, omega) + _DIRECTIONS * _ANGLES
        width = np.sqrt(squares + (phase[..., 2::2] - phase[..., :-2:2]) ** 2 / 4 + 1e-12)
        factor = interference(phase[..., 1::2].ravel(), width.ravel()).reshape(width.shape)
        return alone, alone * (factor[0] + factor[1]) / 2
