"""Molecular dynamics of a block of fast ions, in the recoil interaction approximation.

The approximation is that of K. Nordlund, Comput. Mater. Sci. 3, 448 (1995). The paper finds that a
fast ion needs no memory beyond one pass. Here that means: an atom is displaced at random when its
site comes within reach, is pushed from there by the ion against a damped spring, m ü = f − k u −
½√(km) u̇, and is forgotten when the ion has gone. Atoms do not touch each other.
``benchmarks/plain_walk.py`` is the same walk in its plainest form, and is the one to read first.

This version is faster for three reasons. Each ion's step grows with its distance from the nearest
atom. The reach is shorter for a faster launch. And forces come from a table, in single precision.
Arrays over neighbours have the axes (xyz, neighbour, ion).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...analytics.atoms.pairs import fade, reach_of
from ...analytics.crystal.neighbours import NeighbourTable
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support.validation import Array, Indices, Single, single
from .launch import Launch

STEPS_PER_LIST = 4  # between two renewals of the neighbours
_FADE_WIDTH = 0.7  # in Å, over which the force is cut off
_SURFACE_MARGIN = 0.05  # in Å; an atom this little above the surface lies in it
_DAMPING = 0.5  # of an atom, in units of √(km). It was chosen once, and not tuned.
# The leading bits of a float are a logarithmic scale. Of the 23 bits of its fraction, the first 9
# number the cells of the table within an octave of r². The force then errs by 0.2%, either way.
_SHIFT = 23 - 9
# The rows of an atom's state: its thermal displacement, its push u, its velocity, and the highest
# kinetic energy that has been scored for it.
_THERMAL, _PUSH, _VELOCITY, _PEAK = slice(0, 3), slice(3, 6), slice(6, 9), 9


class StepControl(NamedTuple):
    """The numerical choices of the dynamics. Finer ones move a mean depth by less than 2%."""

    step: float = 0.2  #: A step, as a fraction of the distance to the nearest atom.
    #: The force times 1 Å, over the launch energy, below which an atom is out of reach.
    faintest: float = 5e-5
    extra_reach: float = 0.0  #: In Å.


class Medium:
    """The crystal as an ion of one launch meets it, in the frame of that launch."""

    def __init__(self, system: CrystalSystem, launch: Launch, control: StepControl) -> None:
        structure, frame = system.structure, launch.frame
        lattice, positions = structure.lattice @ frame.T, structure.positions @ frame.T
        self.system, self.has_surface, self.step = system, launch.well is None, control.step
        energy = system.mass * launch.speed**2 / 2
        # However fast the ion is, the walls of the widest channel must be within its reach.
        least = NeighbourTable(lattice, positions, 0).widest_void + _FADE_WIDTH
        felt = reach_of(system.pairs.values(), control.faintest * max(energy, 1e4))
        self.reach = max(felt, least, 3.0) + control.extra_reach
        self.longest_step = 2 * control.step  # in Å
        self.table = NeighbourTable(
            lattice, positions, self.reach + STEPS_PER_LIST * self.longest_step / 2
        )

        sites, springs = self.table.sites, system.vibrations.springs
        masses = system.atom_masses
        self.key_strides = len(masses) * np.array([128 * 128, 128, 1])
        self.site_keys = sites.cells @ self.key_strides + sites.atoms
        self._tabulate()
        #: For each site: its place, k/m and 1/m of its atom, with axes (quantity, site).
        self.site_values = single(
            [*sites.places.T, (springs / masses)[sites.atoms], 1 / masses[sites.atoms]]
        )
        if system.disordered:
            atoms = zip(structure.elements, structure.masses.tolist(), strict=True)
            kinds = [(atom.symbol, atom.mass) for atom in system.disordered.target.elements]
            self.site_kinds = np.array([kinds.index(atom) for atom in atoms])[sites.atoms]
        self.site_offsets = (system.kinds[sites.atoms] << (31 - _SHIFT)).astype(np.intp)
        covariance = (
            frame @ system.vibrations.covariance(system.temperature, system.classical) @ frame.T
        )
        variances, axes = np.linalg.eigh(covariance)
        #: Turns three normal numbers into a displacement, with axes (xyz, number, site).
        self.roots = single(
            (axes * np.sqrt(np.maximum(variances, 0))[:, None])[sites.atoms].transpose(1, 2, 0)
        )
        self.spring_frequency = float(np.sqrt(springs / masses).max())
        self.inverse_reduced_mass = 1 / system.mass + 1 / masses.min()

    def _tabulate(self) -> None:
        """F/r as the real part, and the electrons' density as the imaginary one, against r²."""
        system, drag = self.system, self.system.drag
        cells = np.arange(1 << (31 - _SHIFT), dtype=np.int32)
        first, last = single([1e-12, self.reach**2]).view(np.int32) >> _SHIFT
        r = np.sqrt(
            ((cells[first:last] << _SHIFT) + (1 << _SHIFT - 1)).view(np.float32).astype(float)
        )
        cutoff = fade(r, self.reach, _FADE_WIDTH)
        self.forces = np.zeros((len(system.pairs), cells.size), np.complex64)
        self.uniform_density = 1.0
        for kind, pair in enumerate(system.pairs.values()):
            (atoms,) = np.nonzero(system.kinds == kind)
            density = drag.density(atoms[0], r) * cutoff if drag else 0 * r
            self.forces[kind, first:last] = pair.force(r) * cutoff / r + 1j * density
            # The electrons beyond the reach are spread evenly, so that their mean is kept.
            within_reach = 4 * np.pi * (r**2 * density) @ np.gradient(r)
            self.uniform_density -= atoms.size * within_reach / system.structure.volume
        #: The most that any atom's force changes per Å, at this distance or beyond.
        self.stiffness = np.zeros(cells.size, np.float32)
        slopes = [np.abs(np.gradient(pair.force(r), r)) for pair in system.pairs.values()]
        self.stiffness[first:last] = np.maximum.accumulate(np.max(slopes, axis=0)[::-1])[::-1]


class Ions:
    """The ions that are still moving, and the atoms within their reach. It is a leapfrog."""

    def __init__(
        self, medium: Medium, position: Array, velocity: Array, rng: np.random.Generator
    ) -> None:
        self.medium, self.rng = medium, rng
        self.position, self.velocity = position, velocity  # axes (xyz, ion)
        self.number = np.arange(position.shape[1])
        self.closest_square = np.inf
        # The last step, and the step that its starting point alone would have asked for.
        self._last_step, self._last_wanted = np.zeros((2, self.number.size), np.float32)
        self._keys = np.array([-(2**62)])  # it names no site, but a search needs one entry
        #: The state of each atom, with the axes (row, neighbour, ion).
        self.atoms = np.zeros((10, 1, 1), np.float32)

    def keep(self, ions: NDArray[np.bool_]) -> None:
        """Drop all other ions. The neighbours must then be renewed."""
        self.position, self.velocity = self.position[:, ions], self.velocity[:, ions]
        self.number = self.number[ions]
        self._last_step, self._last_wanted = self._last_step[ions], self._last_wanted[ions]

    def renew(self) -> None:
        """List the sites about the middle of the next steps. Known atoms keep their state."""
        medium, table = self.medium, self.medium.table
        middle = self.position + self.velocity * (STEPS_PER_LIST / 2 * self._last_step)
        cells, sites = table.around(middle.T)
        # The keys rise with the ion and then with the site, so the old ones can be searched.
        cell_keys = cells.astype(np.intp) @ medium.key_strides + (self.number << 48)
        keys = (medium.site_keys[sites] + cell_keys[:, None]).ravel()
        found = np.minimum(np.searchsorted(self._keys, keys), self._keys.size - 1)
        new = np.flatnonzero((self._keys[found] != keys).reshape(sites.shape).T)
        _, neighbours, ions = self.atoms.shape
        old_ion = found // neighbours
        source = ((found - old_ion * neighbours) * ions + old_ion).reshape(sites.shape).T
        self._keys, sites = keys, sites.T.copy()
        self.atoms = self.atoms.reshape(10, -1).take(source, axis=1)

        fresh = np.zeros((10, new.size), np.float32)
        normal = self.rng.standard_normal((3, new.size), np.float32)
        np.einsum(
            "ijn,jn->in", medium.roots.take(sites.take(new), axis=2), normal, out=fresh[_THERMAL]
        )
        self.atoms.reshape(10, -1)[:, new] = fresh

        values = medium.site_values.take(sites, axis=1)
        corners = table.lattice.T @ cells.T
        #: From each ion to the places from which its atoms are pushed.
        self._rest = values[:3] + (corners - self.position).astype(np.float32)[:, None]
        if medium.has_surface and self.position[2].min() < 3 * medium.reach:
            self._rest[2][values[2] + corners[2] < -_SURFACE_MARGIN] = 1e6  # out of every reach
        self._rest += self.atoms[_THERMAL]
        self._spring, self._inverse_mass = values[3:]
        self._damping = _DAMPING * np.sqrt(self._spring)
        self._offsets, self._sites = medium.site_offsets.take(sites), sites

    @property
    def kinetic_energy(self) -> Array:
        """Of each ion."""
        return np.asarray(
            self.medium.system.mass / 2 * np.einsum("in,in->n", self.velocity, self.velocity)
        )

    def new_recoils(self) -> tuple[Indices, Array, Array]:
        """The primary recoils whose energy has grown since the last call.

        It returns the ion of each, its former and its present energy, and the growth of its damage
        energy and of its vacancies. An energy below the displacement energy counts as zero.
        """
        system, velocity, peak = (
            self.medium.system.disordered,
            self.atoms[_VELOCITY],
            self.atoms[_PEAK],
        )
        assert system
        recoil = np.einsum("ikn,ikn->kn", velocity, velocity) / (2 * self._inverse_mass)
        struck = np.flatnonzero(recoil > np.maximum(peak, min(system.displacement.values())))
        energies = np.array([peak.take(struck), recoil.take(struck)], float)
        peak.flat[struck] = energies[1]
        kinds, damage = (
            self.medium.site_kinds.take(self._sites.take(struck)),
            np.zeros((2, *energies.shape)),
        )
        for kind in np.unique(kinds):
            damage[..., kinds == kind] = system.nrt_damage(kind, energies[:, kinds == kind])
        return struck % self.number.size, energies * (damage[1] > 0), damage[:, 1] - damage[:, 0]

    def _forces(self) -> tuple[Single, Single, Single]:
        """The force on each atom, and for each ion the electrons' density and the least r²."""
        apart = self._rest + self.atoms[_PUSH]
        squares = np.einsum("ikn,ikn->kn", apart, apart)
        looked_up = self.medium.forces.take((squares.view(np.int32) >> _SHIFT) + self._offsets)
        apart *= looked_up.real.copy()
        return apart, looked_up.sum(axis=0).imag, squares.min(axis=0)

    def advance(self) -> tuple[Single, Single, Single]:
        """Take one step. It returns each ion's length, time and electronic loss."""
        medium, system = self.medium, self.medium.system
        force, density, nearest = self._forces()
        self.closest_square = min(self.closest_square, nearest.min())
        speed_squared = np.einsum("in,in->n", self.velocity, self.velocity).astype(np.float32)
        step = self._step(speed_squared, nearest)
        kick = (step + self._last_step) / 2
        self._last_step = step

        self.velocity -= force.sum(axis=1) * (kick / system.mass)
        speed = np.sqrt(speed_squared) + np.float32(1e-6)
        electronic = np.zeros_like(speed)
        if system.drag:
            density = density + medium.uniform_density
            stopping = system.drag(system.mass / 2 * speed * speed, density)
            if medium.has_surface:
                stopping *= self.position[2] > 0
            braking = 1 + stopping * kick / (system.mass * speed)
            self.velocity /= braking
            electronic = system.mass / 2 * speed_squared * (1 - braking**-2)

        push, atom_velocity = self.atoms[_PUSH], self.atoms[_VELOCITY]
        force *= self._inverse_mass * kick
        force -= push * (self._spring * kick)
        atom_velocity *= 1 - self._damping * kick
        atom_velocity += force
        push += np.multiply(atom_velocity, step, out=force)
        moved = self.velocity * step
        self.position += moved
        self._rest -= moved.astype(np.float32)[:, None]
        return speed * step, step, electronic

    def _step(self, speed_squared: Single, nearest: Single) -> Single:
        """A time that is short beside the passing of the nearest atom, and beside any vibration."""
        medium = self.medium
        stiffness = medium.stiffness.take(nearest.view(np.int32) >> _SHIFT)
        rates = speed_squared / np.minimum(nearest, 4)  # in 1/ps²; beyond 2 Å no step grows
        rates += stiffness * medium.inverse_reduced_mass + medium.spring_frequency**2 / 2
        wanted = (medium.step / np.sqrt(rates)).astype(np.float32)
        # A step must suit its middle. One that suited its start would be too long on the way in
        # and too short on the way out, and every collision would change the energy.
        growth = wanted / np.where(self._last_wanted > 0, self._last_wanted, wanted)
        self._last_wanted = wanted
        return np.asarray(wanted * np.sqrt(np.minimum(growth, 1.5)))
