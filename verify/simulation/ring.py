"""A finite ring of masses in its normal modes, for many realisations at once."""

import numpy as np
from numpy.typing import NDArray

from ...analytics.chain.modes import Chain
from ...analytics.support.validation import Array


class Ring:
    """The chain's state. Free motion is an exact rotation of each mode, and forces are kicks.

    Arrays of modes have axes (realisation, mode). With `antithetic`, each odd realisation is the
    mirror image (−ρ, −ρ̇) of the one before it.
    """

    def __init__(
        self, chain: Chain, size: int, count: int, rng: np.random.Generator, antithetic: bool
    ) -> None:
        self.size = size
        phase = np.pi * np.arange(size // 2 + 1) / size
        self.omega = np.sqrt(1 + (chain.omega_fast**2 - 1) * np.sin(phase) ** 2)
        self._rotations: dict[float, Array] = {}

        # Each mode holds n + ½ quanta on average, or the classical ω_T/ω, in a Gaussian state.
        # White noise on the sites is white noise in the modes, with the symmetry that keeps the
        # displacements real.
        quanta = np.zeros_like(self.omega)
        if chain.temperature is not None and chain.classical:
            quanta = chain.temperature / self.omega
        elif chain.temperature is not None:
            with np.errstate(over="ignore", divide="ignore"):
                quanta = 0.5 + 1 / np.expm1(self.omega / np.float64(chain.temperature))
        noise = rng.standard_normal((2, -(-count // 2) if antithetic else count, size))
        if antithetic:
            noise = np.stack([noise, -noise], axis=2).reshape(2, -1, size)[:, :count]
        # `velocity` is scaled by 1/2πω, so that a free mode traces a circle.
        self.position, self.velocity = np.fft.rfft(noise, norm="ortho") * np.sqrt(
            quanta / self.omega
        )

    def displacement(self) -> Array:
        """ρ, with axes (realisation, mass)."""
        return np.fft.irfft(self.position, self.size, norm="ortho")

    def rotate(self, time: float) -> None:
        """Let the ring move freely."""
        cos, sin, _, _ = self._rotation(time)
        position, velocity = self.position.view(float), self.velocity.view(float)
        turned = position * sin
        position *= cos
        position += velocity * sin
        velocity *= cos
        velocity -= turned

    def kick(self, impulse: Array, age: float = 0.0) -> None:
        """Add the present effect of impulses on the masses that were given `age` ago."""
        modes = np.fft.rfft(impulse, norm="ortho").view(float)
        _, _, to_velocity, to_position = self._rotation(age)
        if age:
            self.position.view(float)[:] += modes * to_position
        modes *= to_velocity
        self.velocity.view(float)[:] += modes

    def energy(self) -> Array:
        """The energy of each realisation."""
        both = np.array([self.position, self.velocity]) * self.omega
        energy: Array = np.sum(np.fft.irfft(both, self.size, norm="ortho") ** 2, axis=(0, 2)) / 2
        return energy

    def keep(self, rows: NDArray[np.bool_]) -> None:
        """Drop the other realisations."""
        self.position, self.velocity = self.position[rows], self.velocity[rows]

    def _rotation(self, time: float) -> Array:
        """cos 2πωτ, sin 2πωτ and their responses to a unit force, for real and imaginary parts."""
        if time not in self._rotations:
            turn = np.array(
                [np.cos(2 * np.pi * self.omega * time), np.sin(2 * np.pi * self.omega * time)]
            )
            self._rotations[time] = np.repeat([*turn, *(2 * np.pi * turn / self.omega)], 2, axis=1)
        return self._rotations[time]
