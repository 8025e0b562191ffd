"""An ion in a material without order, and its passes of single atoms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..atoms import COULOMB, UNIT_REST_ENERGY, damage, plain_formula
from ..atoms.composition import Composition
from ..atoms.electrons import Stopping
from ..atoms.elements import Element
from ..atoms.pairs import PairFunction, core_warnings
from ..support import limits
from ..support.validation import Array, Values
from ..support.warnings import Caveat
from .scattering import Wall

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_SMALLEST_CORE = 1e-3  # in Å; where the passes through a finite core are cut off
_NUCLEON_RADIUS = 1.3e-5  # in Å; a nucleus of A nucleons has A^(1/3) times this


class Collision:
    """The relativistic kinematics of an ion of these energies that meets an atom at rest."""

    def __init__(self, ion_mass: float, atom_mass: float, energy: Array) -> None:
        self._ion, self._atom = UNIT_REST_ENERGY * ion_mass, UNIT_REST_ENERGY * atom_mass
        self._total = self._ion + energy
        momentum_squared = energy * (self._ion + self._total)
        self._root_s = np.sqrt((self._ion + self._atom) ** 2 + 2 * self._atom * energy)
        #: ½pv in the centre of mass. With it the classical angle holds at any speed if it is small.
        self.energy = momentum_squared * self._atom / (2 * self._root_s * self._total)
        self.most_loss = 2 * self._atom * momentum_squared / self._root_s**2

    def outcome(self, angle: Array) -> tuple[Array, Array]:
        """The loss T and 1 − cos ψ in the laboratory, for the angle θ in the centre of mass."""
        share = np.sin(angle / 2) ** 2
        ion, atom, total = self._ion, self._atom, self._total
        forward = (total + atom) * (1 - 2 * share) + total + ion**2 / atom
        turn = np.arctan2(np.sin(angle) * self._root_s, forward)
        return self.most_loss * share, 2 * np.sin(turn / 2) ** 2


class Passes(NamedTuple):
    """A quadrature over the atoms and the impact parameter, with the axes (energy, node)."""

    rate: Array  #: The passes in one Å of path that each node stands for.
    loss: Array  #: T.
    turn: Array  #: 1 − cos ψ.

    def mean(self, values: Array) -> Array:
        """The sum of these values over the passes in one Å."""
        return np.asarray(np.einsum("en,en->e", self.rate, values))


@dataclass(frozen=True, eq=False)
class AmorphousSystem:
    """The ion, the material and what acts between them."""

    ion: Element
    target: Composition
    pairs: Mapping[str, PairFunction]  #: For each element of the material.
    electrons: Stopping | None
    displacement: Mapping[str, float]  #: The displacement energy of each element.

    @cached_property
    def walls(self) -> list[Wall]:
        """The potential of each kind of atom."""
        return [Wall(self.pairs[atom.symbol]) for atom in self.target.elements]

    @property
    def spacing(self) -> float:
        """The path in Å in which the ion passes one atom."""
        return float(self.target.atoms_per_volume ** (-1 / 3))

    @property
    def widest_pass(self) -> float:
        """The largest impact parameter in Å. In a gas, the potential has died away before it."""
        return min(self.spacing / np.pi**0.5, limits.PAIR_REACH)

    @property
    def free_path(self) -> float:
        """The mean path in Å between two passes."""
        return float(1 / (np.pi * self.widest_pass**2 * self.target.atoms_per_volume))

    @property
    def highest_energy(self) -> float:
        """The highest that may be asked for."""
        most = limits.BEAM_ENERGY_PER_U * self.ion.mass
        return min(most, self.electrons.highest_energy) if self.electrons else most

    @property
    def trusted_energy(self) -> float:
        """The highest at which the electrons' stopping holds."""
        return self.electrons.trusted_energy if self.electrons else np.inf

    def electronic(self, energy: Array) -> Array:
        """The electronic stopping power in meV/Å."""
        return self.electrons(energy) if self.electrons else np.zeros(np.shape(energy))

    def electronic_error(self, energy: Array, stopping: Array) -> Array:
        """The standard deviation of that `stopping`."""
        return stopping * self.electrons.relative_error(energy) if self.electrons else stopping

    def straggling(self, energy: Array, stopping: Array) -> Array:
        """The variance of the loss to electrons in meV²/Å, where their `stopping` is this."""
        return plain_formula.straggling(stopping, energy / self.ion.mass, self.target)

    def passes(self, energy: Array, widest: Values = None) -> Passes:
        """The passes at a flat array of energies, up to the `widest` impact parameter at each.

        The nodes are Gauss's in the logarithm of the closest approach, which gives the impact
        parameter without a search.
        """
        widest, parts = np.reshape(self.widest_pass if widest is None else widest, (-1, 1)), []
        for wall, mass, density in zip(
            self.walls, self.target.masses, self.target.densities, strict=True
        ):
            collision = Collision(self.ion.mass, mass, energy[:, None])
            head_on = wall.head_on(collision.energy)
            furthest = wall.closest(collision.energy, widest, head_on)
            through_core = wall.height(head_on) < collision.energy * (1 - 1e-3)
            nearest = np.where(through_core, _SMALLEST_CORE * furthest, head_on)
            half = np.log(furthest / nearest) / 2
            r = nearest * np.exp(half * (1 + _NODES))
            slope = 2 + (r * wall.force(r) - 2 * wall.height(r)) / collision.energy
            rate = np.pi * density * half * _WEIGHTS * r**2 * slope  # πN d(p²)
            parts.append((rate, *collision.outcome(wall.angle(collision.energy, r))))
        return Passes(*np.concatenate(parts, axis=2))

    def pass_at(self, kind: int, energy: Array, impact: Array) -> tuple[Array, Array]:
        """T and 1 − cos ψ for one kind of atom. The energies and impact parameters broadcast."""
        wall, collision = (
            self.walls[kind],
            Collision(self.ion.mass, self.target.masses[kind], energy),
        )
        closest = wall.closest(collision.energy, impact, wall.head_on(collision.energy))
        return collision.outcome(wall.angle(collision.energy, closest))

    def vacancies(self, kind: int, recoil: Array) -> Array:
        """Those that follow when one kind of atom is given this energy."""
        atom = self.target.elements[kind]
        return damage.vacancies(recoil, atom, self.target, self.displacement[atom.symbol])

    def path(self, energy: float) -> float:
        """The length of the path of an ion that always has the mean loss."""
        energies = np.geomspace(min(limits.BEAM_ENERGY, energy) / 2, energy, 60)
        passes = self.passes(energies)
        stopping = self.electronic(energies) + passes.mean(passes.loss)
        return float(np.gradient(energies) @ (1 / np.maximum(stopping, 1e-30)) + self.free_path)

    def reactions(self, energy: Array) -> Array:
        """Roughly the nuclear reactions in one Å: those of all nuclei that can touch."""
        radii, masses = self._touching_radii, self.target.masses
        above = np.maximum(1 - self._barriers / energy[..., None], 0)
        # Nuclei must overlap by about a nucleon to react. A proton passes through another.
        areas = np.pi * (radii - _NUCLEON_RADIUS / 2) ** 2 * (masses + self.ion.mass > 2.5)
        return np.asarray(above @ (self.target.densities * areas))

    @property
    def coulomb_barrier(self) -> float:
        """The energy from which the ion can touch a nucleus of the material."""
        return float(self._barriers.min())

    @property
    def _touching_radii(self) -> Array:
        return np.asarray(_NUCLEON_RADIUS * (np.cbrt(self.ion.mass) + np.cbrt(self.target.masses)))

    @property
    def _barriers(self) -> Array:
        height = COULOMB * self.ion.number * self.target.numbers / self._touching_radii
        return np.asarray(height * (1 + self.ion.mass / self.target.masses))

    def check(self, energy: float) -> Iterator[Caveat]:
        """Refuse a highest energy that a table does not reach, and warn of what it stretches."""
        if self.electrons:
            yield from self.electrons.check(energy)
        for atom in self.target.elements:
            in_centre = energy * atom.mass / (atom.mass + self.ion.mass)
            yield from core_warnings(atom.symbol, self.pairs[atom.symbol], in_centre)
