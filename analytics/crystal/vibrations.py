"""How each atom vibrates, and how it gives way to a force, when it is taken on its own."""

from dataclasses import dataclass

import numpy as np

from ..support.validation import Array
from . import ATOMIC_MASS, BOLTZMANN, HBAR, geometry
from .phonons import SOFTEST, eigenmodes, mesh
from .structure import Structure

_BOX = 60.0  # in Å; the long waves that its mesh misses carry 2% of the variance
_BINS = 200


@dataclass(frozen=True, eq=False)
class Vibrations:
    """The spectrum of each atom of the primitive cell."""

    frequencies: Array  #: The middles of the bins, in 1/ps.
    #: Σ e e†/mω² over the modes of each bin, in Å²/meV, with axes (bin, atom, xyz, xyz).
    compliances: Array

    @classmethod
    def of(cls, structure: Structure) -> "Vibrations":
        """From the phonons, or else from Debye's model."""
        if structure.debye_temperature:
            return cls._debye(structure, BOLTZMANN * structure.debye_temperature / HBAR)
        if structure.phonons is None:
            raise ValueError(
                f"no Debye temperature is known for {structure.name}; give its debye_temperature "
                "in K (--debye-temperature-K)"
            )
        count, frequencies, tensors = len(structure.masses), [], []
        planes = mesh(geometry.shortened(structure.lattice), np.full(3, _BOX))
        for plane in planes:
            omega, vectors = eigenmodes(structure, plane)
            modes = vectors.astype(np.complex64).transpose(0, 2, 1).reshape(-1, count, 3)
            frequencies.append(omega.ravel())
            tensors.append((modes[..., None] * modes[..., None, :].conj()).real.copy())
        omega = np.concatenate(frequencies)
        width = omega.max() * (1 + 1e-9) / _BINS
        sums = np.zeros((_BINS, count, 3, 3))
        for plane_omega, outer in zip(frequencies, tensors, strict=True):
            sound = plane_omega > SOFTEST * np.median(omega)
            bins = np.arange(_BINS)[:, None] == (plane_omega[sound] / width).astype(int)
            sums += np.tensordot(
                (bins / plane_omega[sound] ** 2).astype(np.float32), outer[sound], 1
            )
        masses = ATOMIC_MASS * structure.masses * planes[..., 0].size
        return cls((np.arange(_BINS) + 0.5) * width, sums / masses[:, None, None])

    @classmethod
    def _debye(cls, structure: Structure, highest: float) -> "Vibrations":
        """The modes grow in number as ω², so each bin has the same share of the compliance."""
        compliance = 3 / (ATOMIC_MASS * structure.masses.mean() * highest**2)
        each = np.broadcast_to(compliance / _BINS * np.eye(3), (_BINS, len(structure.masses), 3, 3))
        return cls((np.arange(_BINS) + 0.5) * highest / _BINS, each)

    @property
    def springs(self) -> Array:
        """The inverse of each atom's static compliance, averaged over directions, in meV/Å²."""
        return np.asarray(3 / np.einsum("baii->a", self.compliances))

    def covariance(self, temperature: float, classical: bool) -> Array:
        """The covariance of each atom's displacement in Å², at this k_BT in meV.

        A mode holds the energy (ħω/2) coth(ħω/2k_BT), or k_BT if it is `classical`.
        """
        half = HBAR * self.frequencies / 2
        energy = half / np.tanh(half / max(temperature, 1e-9))
        return np.tensordot(
            np.full_like(half, temperature) if classical else energy, self.compliances, 1
        )
