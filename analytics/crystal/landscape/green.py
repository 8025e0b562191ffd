"""The lattice Green's function: how far one atom moves when another is pushed."""

import itertools
from functools import cached_property

import numpy as np

from ...support.validation import Array, Indices
from .. import ATOMIC_MASS, geometry
from ..phonons import SOFTEST, eigenmodes
from ..structure import Structure

#: The growth rates at which the atoms' inertia is tabulated, as shares of the median frequency.
_RATES = np.array([0.06, 0.2, 0.6, 1.8])


class Green:
    """χ(s) = ⟨e e†/(ω² + s²)⟩/√(mm′) in a periodic box whose sides are at least `box` Å.

    It is the response to a force that grows as exp(st), and χ(0) is the static G. The mesh is
    centred on Γ and has the symmetry of the crystal: a shifted one would make equal wells differ
    by a few meV. The three translations are left out.
    """

    def __init__(self, structure: Structure, box: float) -> None:
        self.lattice = geometry.shortened(structure.lattice)
        self.shape = _symmetric_counts(self.lattice, structure.rotations, box)
        first, second, third = self.shape
        steps = np.fft.fftfreq(first), np.fft.fftfreq(second), np.fft.rfftfreq(third)
        q = (
            2
            * np.pi
            * np.stack(np.meshgrid(*steps, indexing="ij"), -1)
            @ np.linalg.inv(self.lattice).T
        )
        omega, vectors = eigenmodes(structure, q.reshape(-1, 3))
        omega[0, np.argsort(np.abs(omega[0]))[:3]] = 0
        self.rates = _RATES * np.median(omega)
        self._squares = np.where(omega > SOFTEST * np.median(omega), omega**2, np.inf)
        waves = np.exp(1j * q.reshape(-1, 3) @ structure.positions.T) / np.sqrt(
            ATOMIC_MASS * structure.masses
        )
        self._modes = vectors * np.repeat(waves, 3, axis=1)[..., None]
        self._atoms = len(structure.masses)

    def static(self, cells: Indices, atoms: Indices) -> Array:
        """G in Å²/meV between these sites, with rows and columns of xyz × site."""
        return self._between(self._static, cells, atoms)

    def dynamic(self, cells: Indices, atoms: Indices) -> list[Array]:
        """χ between these sites at each of the `rates`."""
        return [self._between(table, cells, atoms) for table in self._dynamic]

    @cached_property
    def _static(self) -> Array:
        return self._table(0)

    @cached_property
    def _dynamic(self) -> list[Array]:
        return [self._table(rate) for rate in self.rates]

    def _table(self, rate: float) -> Array:
        """χ with the axes (xyz, xyz, cell × atom × atom)."""
        weighted = self._modes / (self._squares + rate**2)[:, None]
        matrices = weighted @ self._modes.conj().transpose(0, 2, 1)
        matrices = matrices.reshape(*self.shape[:2], -1, self._atoms, 3, self._atoms, 3)
        table = np.fft.irfftn(matrices, self.shape, axes=(0, 1, 2))
        return table.transpose(4, 6, 0, 1, 2, 3, 5).reshape(3, 3, -1).copy()

    def _between(self, table: Array, cells: Indices, atoms: Indices) -> Array:
        apart = np.ravel_multi_index(
            tuple(cells.T[:, :, None] - cells.T[:, None]), self.shape, mode="wrap"
        )
        index = (apart * self._atoms + atoms[:, None]) * self._atoms + atoms
        blocks: Array = table.take(index, axis=2)
        return blocks.transpose(0, 2, 1, 3).reshape(3 * atoms.size, -1)


def _symmetric_counts(lattice: Array, rotations: Array, box: float) -> tuple[int, ...]:
    """The fewest cells along each vector that span the box, and that every rotation keeps."""
    least = np.ceil(box / np.linalg.norm(lattice, axis=1)).astype(int)
    turned = np.rint(lattice @ rotations.transpose(0, 2, 1) @ np.linalg.inv(lattice)).astype(int)
    choices = sorted(itertools.product(*(range(n, least.max() + 1) for n in least)), key=np.prod)
    # Equal counts always serve, and they come last.
    return next(n for n in choices if not np.any(np.array(n)[:, None] * turned % n))
