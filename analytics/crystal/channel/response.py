"""How the atoms of the column move when they are pushed, and when they are warm.

Both follow from the phonons. With the eigenvector e and the frequency ω_s of each mode, and the
mean over the wave vectors q, atom i of period 0 and atom j of period l have the spectrum

    ρ_l(ω) = ⟨ Σ_s e_i e_j† exp(iq·(R_i − R_j − la)) δ(ω − ω_s) ⟩ / √(m_i m_j).

The response to a force is its transform with sin(ωt)/ω, and the thermal covariance is that with
k_BT cos(ωt)/ω². The spectrum depends neither on the ion's speed nor on the temperature, so it is
computed once.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...support import limits
from ...support.progress import watched
from ...support.validation import Array, within
from .. import ATOMIC_MASS
from ..phonons import SOFTEST, eigenmodes, mesh
from .column import Column

# Each bin of the spectrum is broadened into a line that is this many bins wide. Sharp, evenly
# spaced lines would come back into phase, and give a false echo.
_FADE = 1.5
# The sum over periods ends at this many times the taper Λ, where their weight has fallen to 0.2%.
_TAPER_END = 3.5


class SpectralGrid(NamedTuple):
    """The numerical choices of the response. Finer ones move a range or D by less than 1%."""

    box: float = 70.0  #: the width in Å of the box that the mesh stands for; it is twice as long
    bins: int = 240  #: in frequency, or up to four times as many if a few modes lie far above
    taper: float = 12.0  #: Λ in Å, over which the sum over periods ends
    ratio: float = 1.12  #: of the times that neighbouring steady motions take for a period


class Response:
    """The spectrum of a crystal's phonons, projected on the atoms of one column."""

    def __init__(self, column: Column, resolution: SpectralGrid) -> None:
        self.resolution = resolution
        self.column, self._taper, line = column, resolution.taper, column.line
        last = int(_TAPER_END * resolution.taper / line.period) + 1
        self._periods = np.arange(-last, last + 1)
        size = self._periods.size * resolution.bins * column.patterns.shape[1] ** 2
        remedy = "use an axis of higher symmetry, or a potential of shorter range"
        within("the entries of the column's spectrum", size, limits.SPECTRUM, remedy)

        planes = mesh(line.basis, resolution.box * np.array([1, 1, 2]))
        self._phases = planes[:, 0] @ line.basis[2]  # q·a in each plane
        modes = [self._modes(plane, len(planes)) for plane in watched(planes, "plane", delay=1)]
        # The axes are (plane, mode), and (plane, mode, atom × xyz).
        omega, amplitudes = (np.array(part) for part in zip(*modes, strict=True))
        median = np.median(omega)
        sound = omega > SOFTEST * median
        #: The share of the modes that are left out, for being imaginary or nearly so.
        self.spoilt = float(1 - sound.mean())
        self._omega = np.where(sound, omega, median)
        # Each amplitude is divided by its own ω, so that binning leaves the static response exact.
        amplitudes *= (sound / self._omega)[..., None]
        self._compliances = amplitudes

        count = int(resolution.bins * np.clip(omega.max() / (2.5 * median), 1, 4))
        self.bin_width = float(omega.max() * (1 + 1e-9) / count)
        #: The middle of each bin, in 1/ps.
        self.frequencies = (np.arange(count) + 0.5) * self.bin_width
        self._bin_spectra()

    def _modes(self, wave_vectors: Array, planes: int) -> tuple[Array, Any]:
        """The frequencies in one plane of the mesh, and e exp(iq·R)/√(mN) for each atom."""
        line, atoms = self.column.line, self.column.atoms
        omega, vectors = eigenmodes(line.structure, wave_vectors)
        vectors = vectors.reshape(len(omega), -1, 3, omega.shape[1]).transpose(0, 3, 1, 2)
        vectors = (vectors.reshape(-1, 3) @ line.frame.T).reshape(vectors.shape)
        masses = ATOMIC_MASS * line.structure.masses[atoms] * planes * len(wave_vectors)
        waves = np.exp(1j * wave_vectors @ (self.column.sites @ line.frame).T) / np.sqrt(masses)
        amplitudes = vectors.astype(np.complex64)[:, :, atoms]
        amplitudes *= waves[:, None, :, None].astype(np.complex64)
        return omega.ravel(), amplitudes.reshape(omega.size, -1)

    def _bin_spectra(self) -> None:
        """Sum ρ/ω² over each bin, for the patterns and for the first atom of each family."""
        from scipy.sparse import csc_array

        patterns, first = self.column.patterns, self.column.families[0]
        count, size = self.frequencies.size, patterns.shape[1]
        own = np.zeros((count, first.size, 3, 3))
        by_plane = np.empty((2, self._phases.size, count, size * size), np.float32)
        for plane, (omega, amplitudes) in enumerate(
            zip(self._omega, self._compliances, strict=True)
        ):
            bins, ones = (omega / self.bin_width).astype(int), np.ones(omega.size, np.float32)
            into_bins = csc_array((ones, bins, np.arange(omega.size + 1)), (count, omega.size))
            alone = amplitudes.reshape(omega.size, -1, 3)[:, first]
            own += (into_bins @ _outer(alone).real).reshape(own.shape)
            summed = into_bins @ _outer(amplitudes @ patterns.astype(np.complex64))
            by_plane[:, plane] = summed.real, summed.imag
        #: C(t) = kT Σ own cos ωt, with axes (bin, family, xyz, xyz).
        self.own = own

        angles = np.outer(self._periods, self._phases)
        waves = np.hstack([np.cos(angles), np.sin(angles)]).astype(np.float32)
        spectrum = (waves @ by_plane.reshape(waves.shape[1], -1)).reshape(-1, count, size * size)
        heights = np.repeat(self.column.sites[:, 2], 3) @ patterns**2
        apart = self._periods[:, None, None] * self.column.line.period + heights - heights[:, None]
        spectrum *= np.exp(-0.5 * (apart / self._taper) ** 2).reshape(-1, 1, size * size)
        self._spectrum = spectrum  # axes (period, bin, pattern × pattern)

    def kernel(self, step: float, per_period: int, samples: int) -> Array:
        """Σ_l w χ_l(t − lτ) dt for the patterns, with axes (lag, pattern, pattern).

        The lags are the multiples of `step` from 1 − `samples` to `samples` − 1, and τ is
        `per_period` steps. The force is taken to be linear between its samples, so that the static
        response stays exact even when a step is longer than a phonon's period.
        """
        angle = self.frequencies * step
        # By eight times its time scale the fade has left nothing.
        count = samples - int(self._periods[0]) * per_period
        count = min(count, int(6 / (_FADE * self.bin_width * step)) + 2)
        fade = np.exp(-0.5 * (_FADE * self.bin_width * step * np.arange(count)) ** 2)
        sines = np.vander(np.exp(1j * angle), count, increasing=True).imag.T
        weights = sines * fade[:, None] * (angle * np.sinc(angle / (2 * np.pi)) ** 2)
        weights[0] = 1 - np.sinc(angle / np.pi)
        weights = weights.astype(np.float32)

        size = self.column.patterns.shape[1]
        kernel = np.zeros((2 * samples - 1, size * size), np.float32)
        for period, spectrum in zip(self._periods.tolist(), self._spectrum, strict=True):
            zero = samples - 1 + period * per_period  # the row at which t = lτ
            start, end = max(zero, 0), min(zero + count, len(kernel))
            if start < end:
                kernel[start:end] += weights[start - zero : end - zero] @ spectrum
        return kernel.reshape(-1, size, size).astype(float)

    def work(self, force: Array, step: float, period_time: float) -> Array:
        """The energy that the phonons of each bin take from the forces of a steady motion."""
        omega, size = self.frequencies, len(force)
        transform = step * np.vander(np.exp(1j * omega * step), force.shape[1], True) @ force.T
        delays = np.exp(1j * np.outer(self._periods * period_time, omega))
        spectrum = np.einsum("lb,lbp->bp", delays, self._spectrum).reshape(-1, size, size)
        power = np.einsum("bi,bij,bj->b", transform.conj(), spectrum, transform).real
        return np.asarray(omega**2 * power / 2)

    def susceptibility(self, s: float, periods: int) -> Array:
        """χ(s) = ∫ρ/(s² + ω²) dω for the atoms of some periods, in rows of period × atom × xyz."""
        weights = (1 / (1 + (s / self._omega) ** 2)).astype(np.float32)[..., None]
        by_plane = [a.T @ (w * a.conj()) for a, w in zip(self._compliances, weights, strict=True)]
        apart = np.arange(periods) - np.arange(periods)[:, None]
        waves = np.exp(-1j * apart[..., None] * self._phases)
        blocks = np.tensordot(waves, by_plane, 1).real.transpose(0, 2, 1, 3)
        matrix = blocks.reshape(periods * blocks.shape[1], -1)
        return np.asarray((matrix + matrix.T) / 2)

    @cached_property
    def pair_spectrum(self) -> tuple[Array, Array]:
        """The frequencies and weights of C_ac(t) C_bd(t)/(kT)² as a sum of cosines.

        The weights have axes (frequency, family, ab, cd).
        """
        count = self.frequencies.size
        both_signs = np.concatenate([self.own[::-1], self.own]) / 2
        series = np.fft.rfft(both_signs, 4 * count, axis=0)
        products = series[:, :, :, None, :, None] * series[:, :, None, :, None, :]
        lines = np.fft.irfft(products, axis=0)[2 * count :].reshape(2 * count, -1, 9, 9)
        # The line at zero takes no energy, and each of the others stands for its negative too.
        return self.bin_width * np.arange(1, 2 * count + 1, dtype=float), 2 * lines


def _outer(vectors: Array) -> Array:
    """v v† along the last axis, flattened to one row for each mode."""
    return (vectors[..., :, None] * vectors[..., None, :].conj()).reshape(len(vectors), -1)
