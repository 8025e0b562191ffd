"""An ion in an amorphous material: its electronic loss, and its binary collisions with atoms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..atoms import COULOMB, ELECTRON_REST_ENERGY, EV, UNIT_REST_ENERGY, bethe, damage, straggling
from ..atoms.composition import Composition
from ..atoms.electrons import Stopping
from ..atoms.elements import Element
from ..atoms.empirical import proton_stopping
from ..atoms.pairs import PairFunction, core_height, core_warnings
from ..support import limits
from ..support.numerics.roots import bisect
from ..support.numerics.splines import EvenSpline
from ..support.validation import Array, Values
from ..support.warnings import Caveat
from .scattering import Kinematics, RepulsivePotential, Scattered

CUTOFF_ENERGY = 5 * EV  #: An ion with less energy has come to rest.
#: The nodes on (−1, 1) and the weights of a quadrature.
Rule = tuple[Array, Array]
GAUSS_RULE: Rule = np.polynomial.legendre.leggauss(32)
#: For a distribution, in whose tail Gauss's rule would leave gaps.
MIDPOINT_RULE: Rule = (np.arange(192) + 0.5) / 96 - 1, np.full(192, 1 / 96)
_SMALLEST_CORE = (
    1e-3  # Collisions through a finite core end at this fraction of the largest radius.
)
_NUCLEON_RADIUS = 1.3e-5  # in Å; a nucleus of A nucleons has A^(1/3) times this radius
_STRAGGLING_NODES = 160


class Collisions(NamedTuple):
    """A quadrature over the elements and the impact parameter, with the axes (energy, node)."""

    rate: Array  #: The collisions in one Å of path that each node stands for.
    recoil_energy: Array  #: T.
    deflection: Array  #: 1 − cos ψ, for the scattering angle ψ in the laboratory.

    def per_length(self, values: Array) -> Array:
        """The sum of these values over the collisions in one Å."""
        return np.asarray(np.einsum("en,en->e", self.rate, values))


class DeltaRays(NamedTuple):
    """The hard collisions with electrons, at the rate ξ(1 − β²T/T_max)/T² in each Å."""

    xi: Array  #: Landau's ξ for one Å.
    largest: Array  #: T_max.
    beta_squared: Array


@dataclass(frozen=True, eq=False)
class AmorphousSystem:
    """The ion, the material and what acts between them."""

    ion: Element
    target: Composition
    pairs: Mapping[str, PairFunction]  #: For each element of the material.
    electrons: Stopping | None
    displacement: Mapping[str, float]  #: The displacement energy of each element.
    straggling_model: str = "yang"

    @cached_property
    def potentials(self) -> list[RepulsivePotential]:
        """The potential of each kind of atom."""
        return [RepulsivePotential(self.pairs[atom.symbol]) for atom in self.target.elements]

    @property
    def max_impact_parameter(self) -> float:
        """In Å. It gives one collision in each atomic spacing, except in a gas."""
        spacing = self.target.atoms_per_volume ** (-1 / 3)
        return float(min(spacing / np.pi**0.5, limits.PAIR_REACH))

    @property
    def free_path(self) -> float:
        """The mean path in Å between two collisions."""
        return float(1 / (np.pi * self.max_impact_parameter**2 * self.target.atoms_per_volume))

    @property
    def highest_energy(self) -> float:
        """The highest energy that may be asked for."""
        most = limits.BEAM_ENERGY_PER_U * self.ion.mass
        return min(most, self.electrons.highest_energy) if self.electrons else most

    @property
    def log_energies(self) -> tuple[float, float]:
        """The ends of a table in ln E that covers every energy of every calculation."""
        return np.log(CUTOFF_ENERGY), np.log(5 * limits.BEAM_ENERGY_PER_U * self.ion.mass)

    @property
    def trusted_energy(self) -> float:
        """The highest energy at which the model of the electronic stopping holds."""
        return self.electrons.trusted_energy if self.electrons else np.inf

    def electronic(self, energy: Values) -> Values:
        """The electronic stopping power in meV/Å."""
        return self.electrons(energy) if self.electrons else 0 * energy

    def electronic_error(self, energy: Values, stopping: Values) -> Values:
        """The standard deviation of this electronic `stopping`."""
        return stopping * self.electrons.relative_error(energy) if self.electrons else stopping

    def straggling(self, energy: Values) -> Values:
        """The variance of the electronic loss in meV²/Å."""
        terms = self.straggling_terms(energy)
        return terms[0] + terms[1]

    def straggling_terms(self, energy: Values) -> Values:
        """Chu's and Yang's parts of the `straggling`, on a new first axis."""
        return np.exp(self._log_straggling(np.log(energy))) * (1.0 if self.electrons else 0.0)

    @cached_property
    def _log_straggling(self) -> EvenSpline:
        energy = np.exp(np.linspace(*self.log_energies, _STRAGGLING_NODES))
        number, per_u = self.ion.number, energy / self.ion.mass
        # The square of the effective charge fraction is the ratio to a proton of the same speed.
        fraction = self.electronic(energy) / (number**2 * proton_stopping(self.target)(per_u))
        collisional = np.minimum(fraction, 1) * straggling.chu(number, self.target, per_u)
        exchange = (self.straggling_model == "yang") * straggling.yang(number, self.target, per_u)
        return EvenSpline(*self.log_energies, np.log(np.maximum([collisional, exchange], 1e-30)))

    def delta_rays(self, energy: Array) -> DeltaRays:
        """The spectrum whose second moment is Chu's part of the straggling."""
        speed = bethe.Speed.at(energy / self.ion.mass)
        second_moment = speed.largest_transfer * (1 - speed.beta_squared / 2)
        xi = self.straggling_terms(energy)[0] / second_moment
        return DeltaRays(xi, speed.largest_transfer, speed.beta_squared)

    def electronic_deflection(self, energy: Array) -> Array:
        """The sum of 1 − cos ψ over the collisions with electrons in one Å, which is mS/2p²."""
        momentum_squared = energy * (energy + 2 * UNIT_REST_ENERGY * self.ion.mass)
        return np.asarray(ELECTRON_REST_ENERGY * self.electronic(energy) / (2 * momentum_squared))

    def collisions(self, energy: Array) -> Collisions:
        """All collisions with atoms, at a flat array of energies."""
        kinds = range(len(self.potentials))
        return Collisions(*np.concatenate([self.collisions_with(k, energy) for k in kinds], axis=2))

    def transport_collisions(self, energy: Array, rule: Rule = GAUSS_RULE) -> Collisions:
        """The collisions of an ion that undergoes no nuclear reaction.

        Collisions in which the nuclei touch are left out. The last node stands for the deflection
        by electrons, whose angle is about the ratio of the masses.
        """
        parts = [
            self.collisions_with(kind, energy, rule, radius)
            for kind, radius in enumerate(self.touching_radii)
        ]
        deflection = (ELECTRON_REST_ENERGY / (UNIT_REST_ENERGY * self.ion.mass)) ** 2 / 2
        rate = self.electronic_deflection(energy)[:, None] / deflection
        parts.append(Collisions(rate, 0 * rate, np.full(rate.shape, deflection)))
        return Collisions(*np.concatenate(parts, axis=2))

    def collisions_with(
        self,
        kind: int,
        energy: Array,
        rule: Rule = GAUSS_RULE,
        nearest: Values = 0,
        furthest: Values = np.inf,
    ) -> Collisions:
        """The collisions with one kind of atom whose closest approach is within two bounds.

        The nodes are in the logarithm of the distance of closest approach, which gives the impact
        parameter without a search.
        """
        potential, (nodes, weights) = self.potentials[kind], rule
        kinematics = Kinematics(self.ion.mass, self.target.masses[kind], energy[:, None])
        in_centre = kinematics.energy
        head_on = potential.head_on(in_centre)
        widest = potential.closest_approach(in_centre, np.array(self.max_impact_parameter), head_on)
        furthest = np.minimum(furthest, widest)
        through_core = potential.height(head_on) < in_centre * (1 - 1e-3)
        nearest = np.maximum(np.where(through_core, _SMALLEST_CORE * furthest, head_on), nearest)
        half = np.maximum(np.log(furthest / nearest), 0) / 2
        r = nearest * np.exp(half * (1 + nodes))
        slope = 2 + (r * potential.force(r) - 2 * potential.height(r)) / in_centre
        rate = np.pi * self.target.densities[kind] * half * weights * r**2 * slope  # πN d(p²)
        return Collisions(rate, *kinematics.scattered(potential.scattering_angle(in_centre, r)))

    def binary_collision(
        self, kind: int, energy: Array, impact_parameter: Array
    ) -> tuple[Scattered, Array]:
        """One collision with one kind of atom, and its distance of closest approach."""
        potential = self.potentials[kind]
        kinematics = Kinematics(self.ion.mass, self.target.masses[kind], energy)
        head_on = potential.head_on(kinematics.energy)
        closest = potential.closest_approach(kinematics.energy, impact_parameter, head_on)
        angle = potential.scattering_angle(kinematics.energy, closest)
        return kinematics.scattered(angle), closest

    def nrt_damage(self, kind: int, recoil_energy: Array) -> Array:
        """The damage energy and the vacancies of a recoil of one kind, on a new first axis."""
        atom = self.target.elements[kind]
        return damage.nrt_damage(recoil_energy, atom, self.target, self.displacement[atom.symbol])

    def displacing_collisions(
        self, kind: int, energy: Array, rule: Rule = GAUSS_RULE
    ) -> Collisions:
        """The collisions that give one kind of atom more than its displacement energy."""
        potential, threshold = (
            self.potentials[kind],
            self.displacement[self.target.elements[kind].symbol],
        )
        kinematics = Kinematics(self.ion.mass, self.target.masses[kind], energy[:, None])

        def shortfall(log_distance: Array) -> Array:
            angle = potential.scattering_angle(kinematics.energy, np.exp(log_distance))
            return threshold - kinematics.scattered(angle).recoil_energy

        head_on = np.maximum(potential.head_on(kinematics.energy), 1e-9)
        furthest = np.exp(bisect(shortfall, np.log(head_on), np.log(limits.PAIR_REACH), 16))
        found = self.collisions_with(kind, energy, rule, furthest=furthest)
        return found._replace(rate=found.rate * (kinematics.largest_recoil > threshold))

    def damage(self, energy: Array) -> Array:
        """The damage energy, which is the NIEL, and the vacancies in one Å, on a new first axis."""
        total = np.zeros((2, energy.size))
        for kind in range(len(self.potentials)):
            found = self.displacing_collisions(kind, energy)
            total += [found.per_length(x) for x in self.nrt_damage(kind, found.recoil_energy)]
        return total

    def path(self, energy: float) -> float:
        """Roughly the length of the path of an ion that always has the mean loss."""
        energies = np.geomspace(min(limits.BEAM_ENERGY, energy) / 2, energy, 60)
        collisions = self.collisions(energies)
        stopping = self.electronic(energies) + collisions.per_length(collisions.recoil_energy)
        return float(np.gradient(energies) @ (1 / np.maximum(stopping, 1e-30)) + self.free_path)

    def reactions(self, energy: Array) -> Array:
        """Roughly the nuclear reactions in one Å, from the geometric cross-section."""
        above = np.maximum(1 - self._barriers / energy[..., None], 0)
        # Nuclei must overlap by about a nucleon to react.
        areas = np.pi * (self.touching_radii - _NUCLEON_RADIUS / 2) ** 2
        return np.asarray(above @ (self.target.densities * areas))

    @cached_property
    def coulomb_barrier(self) -> float:
        """The energy from which the ion can react with a nucleus of the material."""
        return float(self._barriers.min())

    @property
    def touching_radii(self) -> Array:
        """The distance at which the ion's nucleus touches that of each kind of atom."""
        return np.asarray(_NUCLEON_RADIUS * (np.cbrt(self.ion.mass) + np.cbrt(self.target.masses)))

    @property
    def _barriers(self) -> Array:
        """In the laboratory. Two protons have no reaction, and so no barrier."""
        height = COULOMB * self.ion.number * self.target.numbers / self.touching_radii
        masses = self.target.masses
        return np.where(masses + self.ion.mass > 2.5, height * (1 + self.ion.mass / masses), np.inf)

    def check(self, energy: float) -> Iterator[Caveat]:
        """Refuse a highest energy that a table does not reach, and warn of what it stretches."""
        if self.electrons:
            yield from self.electrons.check(energy)
        if energy > self._core_energy:
            for atom in self.target.elements:
                in_centre = energy * atom.mass / (atom.mass + self.ion.mass)
                yield from core_warnings(atom.symbol, self.pairs[atom.symbol], in_centre)

    @cached_property
    def _core_energy(self) -> float:
        """No collision below this energy gets inside the core of a potential."""
        return min(core_height(pair) for pair in self.pairs.values())
