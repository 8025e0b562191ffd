"""Newton's equations for an ion in any harmonic crystal, in meV, Å and ps.

Many periodic boxes run side by side, each with one ion: ions that shared a box would attract each
other through the atoms that they push. The method is the leapfrog with two time steps. The springs
act through an FFT and the dynamical matrices, once in each step. The ion and the atoms near it feel
the bare pair potential several times within that step. The crystal is classical.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...analytics.atoms.pairs import fade
from ...analytics.crystal.neighbours import NeighbourTable
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support.validation import Array, Single, single

# The fastest mode turns by at most this many radians in one step.
_PHASE_PER_STEP = 0.45
_LONGEST_MOVE = 1.2  # in Å, of an ion in one step of the springs
_FADE_WIDTH, _TABLE_STEP = 1.0, 0.002  # in Å, of the cut-off and the table of the pair force


class Boxes:
    """Boxes of a crystal, with so many `cells` along the primitive vectors of `basis`.

    Fields have the axes (atom of the box, xyz, box), and the ions (xyz, box).
    """

    def __init__(
        self,
        system: CrystalSystem,
        basis: Array,
        cells: Array,
        reach: float,
        ions: Array,
        rng: np.random.Generator,
    ) -> None:
        structure = system.structure
        self.system, self.rng = system, rng
        self.ions, self.ion_velocity = ions.copy(), np.zeros_like(ions)
        self.table = NeighbourTable(
            structure.lattice, structure.positions, reach + _LONGEST_MOVE / 2
        )
        self.shape = tuple(cells.astype(int).tolist())
        self.box = cells[:, None] * basis
        self._to_basis = np.rint(self.table.lattice @ np.linalg.inv(basis)).astype(np.intp)
        corners = np.indices(self.shape).reshape(3, -1).T @ basis
        self.sites = (corners[:, None] + structure.positions).reshape(-1, 3)
        self.masses = single(np.tile(system.atom_masses, len(corners)))[:, None, None]
        self._phonons(basis)
        self._tabulate(reach)
        self.displacement = np.zeros((len(self.sites), 3, ions.shape[1]), np.float32)
        self.velocity = self.displacement.copy()
        self._last_steps = 0.0, 0.0
        self.closest = math.inf

    def _phonons(self, basis: Array) -> None:
        """The springs, their inverse and its square root, at each wave vector of the box."""
        structure, (first, second, third) = self.system.structure, self.shape
        grid = np.meshgrid(
            np.fft.fftfreq(first), np.fft.fftfreq(second), np.fft.rfftfreq(third), indexing="ij"
        )
        q = 2 * np.pi * np.stack(grid, axis=-1).reshape(-1, 3) @ np.linalg.inv(basis).T
        squares, vectors = structure.modes_at(q)
        # The translations, and any mode that noise has made unstable, are held still.
        held = squares < 1e-4 * np.median(squares)
        held[0, :3] = True
        squares = np.where(held, np.median(squares), squares)
        self.longest_step = _PHASE_PER_STEP / math.sqrt(squares.max())
        shortest = np.linalg.norm(q[1:], axis=1).argmin() + 1
        self.sound_speed = math.sqrt(squares[shortest, 2]) / float(np.linalg.norm(q[shortest]))
        vectors = vectors * np.repeat(np.exp(1j * q @ structure.positions.T), 3, axis=1)[..., None]
        root = np.repeat(np.sqrt(self.system.atom_masses), 3)

        def kernel(values: Array, right: Array) -> NDArray[np.complex64]:
            matrices = vectors * values[:, None] @ vectors.conj().transpose(0, 2, 1)
            return np.asarray(matrices * right / root[:, None], np.complex64).reshape(
                *grid[0].shape, root.size, -1
            )

        self._acceleration = kernel(-squares, root)
        self._compliance = kernel(np.where(held, 0, 1 / squares), 1 / root)
        self._thermal_root = kernel(
            np.where(held, 0, np.sqrt(self.system.temperature / squares)), root**0
        )

    def _tabulate(self, reach: float) -> None:
        """F/r and the electrons' density of each atom of the cell, at even steps in r."""
        system, drag = self.system, self.system.drag
        r = _TABLE_STEP * np.maximum(np.arange(math.ceil(reach / _TABLE_STEP) + 2), 0.5)
        cutoff, self._reach = fade(r, reach, _FADE_WIDTH), reach
        pairs = [system.pairs[symbol] for symbol in system.structure.elements]
        self._forces = single([pair.force(r) * cutoff / r for pair in pairs])
        self._densities = single(
            [drag.density(i, r) * cutoff if drag else 0 * r for i in range(len(pairs))]
        )
        self._uniform_density = (
            1 - 4 * np.pi * _TABLE_STEP * np.sum(self._densities * r**2) / system.structure.volume
        )

    def _convolved(self, kernel: NDArray[np.complex64], field: Single) -> Single:
        from scipy import fft

        spectrum = fft.rfftn(field.reshape(*self.shape, -1, field.shape[2]), axes=(0, 1, 2))
        result: Single = fft.irfftn(kernel @ spectrum, self.shape, axes=(0, 1, 2), overwrite_x=True)
        return result.reshape(field.shape)

    def _near(self, points: Array) -> tuple[NDArray[np.intp], Array, NDArray[np.intp]]:
        """The atoms near a point in each box: their flat indices, their sites and their kinds."""
        cells, sites = self.table.around(points.T)
        atoms, count = self.table.sites.atoms[sites.T], points.shape[1]
        whole = (self.table.sites.cells @ self._to_basis).T.take(sites.T, axis=1)
        whole += (cells.astype(np.intp) @ self._to_basis).T[:, None]
        atom = (
            np.ravel_multi_index(tuple(whole), self.shape, mode="wrap") * len(self._forces) + atoms
        )
        flat = (3 * atom + np.arange(3)[:, None, None]) * count + np.arange(count)
        return (
            flat,
            self.table.sites.places.T.take(sites.T, axis=1)
            + (self.table.lattice.T @ cells.T)[:, None],
            atoms,
        )

    def _pair_forces(self, apart: Single, atoms: NDArray[np.intp]) -> tuple[Single, Single]:
        """The force on each nearby atom, and the relative density of electrons at each ion."""
        r = np.sqrt(np.einsum("ikn,ikn->kn", apart, apart))
        self.closest = min(self.closest, float(r.min()))
        steps = np.minimum(r, self._reach) / np.float32(_TABLE_STEP)
        index = atoms * self._forces.shape[1] + (whole := np.floor(steps)).astype(np.intp)
        below = self._forces.take(index)
        density = self._densities.take(index).sum(axis=0) if self.system.drag else 0
        return apart * (below + (steps - whole) * (self._forces.take(index + 1) - below)), single(
            density + self._uniform_density
        )

    def _noise(self) -> Single:
        return self.rng.standard_normal(self.velocity.shape, np.float32)

    def _thermal_velocity(self) -> Single:
        velocity = self._noise() * np.sqrt(np.float32(self.system.temperature) / self.masses)
        return np.asarray(velocity - np.sum(self.masses * velocity, axis=0) / self.masses.sum())

    def thermalise(self) -> None:
        """Relax each crystal about its resting ion, and add a thermal state."""
        flat, sites, atoms = self._near(self.ions)
        for _ in range(40):  # short steps towards u = Gf, which converge where whole ones do not
            force = np.zeros_like(self.displacement)
            apart = single(sites - self.ions[:, None]) + self.displacement.take(flat)
            np.add.at(force.reshape(-1), flat.ravel(), self._pair_forces(apart, atoms)[0].ravel())
            self.displacement += np.clip(
                (self._convolved(self._compliance, force) - self.displacement) / 5, -0.05, 0.05
            )
        self.displacement += self._convolved(self._thermal_root, self._noise())
        self.velocity = self._thermal_velocity()

    def refresh(self, boxes: NDArray[np.bool_]) -> None:
        """Give these boxes a fresh thermal state, except near their ions.

        A fast ion would otherwise come round into its own heat.
        """
        apart = np.einsum(
            "ji,ajn->ain", np.linalg.inv(self.box), self.sites[..., None] - self.ions[:, boxes]
        )
        distance = np.linalg.norm(
            np.einsum("ji,ajn->ain", self.box, apart - apart.round()), axis=1, keepdims=True
        )
        kept = fade(distance, 12, 6)
        fresh = (
            self._convolved(self._thermal_root, self._noise()[..., boxes]),
            self._thermal_velocity()[..., boxes],
        )
        for field, new in zip((self.displacement, self.velocity), fresh, strict=True):
            field[..., boxes] = kept * field[..., boxes] + np.sqrt(np.maximum(1 - kept**2, 0)) * new

    def redraw_velocities(self, ions_too: bool) -> None:
        """Andersen's thermostat, applied in the middle of the last drift.

        At the end of a drift it would leave the crystal up to 5% too hot.
        """
        new = self._thermal_velocity()
        self.displacement += (new - self.velocity) * np.float32(self._last_steps[0] / 2)
        self.velocity = new
        if ions_too:
            drawn = self.rng.normal(
                0, math.sqrt(self.system.temperature / self.system.mass), self.ions.shape
            )
            self.ions += (drawn - self.ion_velocity) * self._last_steps[1] / 2
            self.ion_velocity = drawn

    def advance(self, speed: float, ion_step: float, axis: Array | None = None) -> float:
        """Take one step, and return its time. Ions with an `axis` move along it alone.

        The step suits ions of up to `speed`, which feel the atoms every `ion_step` Å.
        """
        system, step = self.system, min(self.longest_step, _LONGEST_MOVE / speed)
        count = math.ceil(step * speed / ion_step)
        (last_step, last_short), short = self._last_steps, step / count
        self._last_steps = step, short
        self.velocity += self._convolved(self._acceleration, self.displacement) * np.float32(
            (step + last_step) / 2
        )

        flat, sites, atoms = self._near(self.ions + self.ion_velocity * step / 2)
        apart = single(sites - self.ions[:, None]) + self.displacement.take(flat)
        drift, inverse_mass = self.velocity.take(flat), single(1 / system.atom_masses)[atoms]
        gained, pushed = np.zeros((2, *apart.shape), np.float32)  # by the ion's force, in this step
        for kick in [(short + last_short) / 2] + [short] * (count - 1):
            force, density = self._pair_forces(apart, atoms)
            gained += force * (inverse_mass * np.float32(kick))
            on_ions = -force.sum(axis=1)
            self.ion_velocity += (
                kick / system.mass * (on_ions if axis is None else np.outer(axis, axis @ on_ions))
            )
            if system.drag:
                now = np.linalg.norm(self.ion_velocity, axis=0) + 1e-9
                stopping = system.drag.bulk(system.mass * now**2 / 2) * density
                self.ion_velocity *= np.exp(-kick * stopping / (system.mass * now))
            pushed += gained * np.float32(short)
            apart += (drift + gained - single(self.ion_velocity)[:, None]) * np.float32(short)
            self.ions += short * self.ion_velocity
        self.displacement += self.velocity * np.float32(step)
        np.add.at(self.displacement.reshape(-1), flat.ravel(), pushed.ravel())
        np.add.at(self.velocity.reshape(-1), flat.ravel(), gained.ravel())
        # The box is held still. Its drift would carry the channel away from the axis, and swamp D.
        self.velocity -= np.sum(gained / inverse_mass, axis=1) / self.masses.sum()
        return step

    def keep(self, boxes: NDArray[np.bool_]) -> None:
        """Drop all other boxes."""
        self.ions, self.ion_velocity = self.ions[:, boxes], self.ion_velocity[:, boxes]
        self.displacement, self.velocity = (
            f.compress(boxes, axis=2) for f in (self.displacement, self.velocity)
        )
