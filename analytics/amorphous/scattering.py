"""One binary collision: the classical scattering integral, and the relativistic kinematics."""

from typing import NamedTuple

import numpy as np

from ..atoms import UNIT_REST_ENERGY
from ..atoms.pairs import PairFunction
from ..support import limits
from ..support.validation import Array

_DISTANCES = np.geomspace(1e-12, 2 * limits.PAIR_REACH, 300)  # in Å
_NEWTON_STEPS = 4
# The Gauss–Legendre rule in the angle a of the substitution r = r₀/cos a.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_ANGLES = np.pi / 4 * (1 + _NODES)


class RepulsivePotential:
    """The repulsive part of a pair potential, and the scattering angles that it gives.

    A potential may attract further out, by a few eV at most. The attraction is left out, since the
    atoms of a solid pull the ion from all sides at once. Energies are in the centre of mass.
    """

    def __init__(self, pair: PairFunction) -> None:
        self.pair = pair
        height, force = pair(_DISTANCES), pair.force(_DISTANCES)
        last = int(np.argmin(np.append((height > 0) & (force > 0), False))) - 1
        self._end, self._foot = _DISTANCES[last], height[last]
        self._table = -np.log(height[: last + 1]), np.log(_DISTANCES[: last + 1])

    def height(self, r: Array) -> Array:
        """V(r)."""
        return np.asarray(self.pair(np.minimum(r, self._end)) - self._foot)

    def force(self, r: Array) -> Array:
        """−V′(r)."""
        return np.asarray(self.pair.force(r) * (r < self._end))

    def head_on(self, energy: Array) -> Array:
        """The distance at which V is the energy. A finite core gives nearly zero above its top."""
        r = np.exp(np.interp(-np.log(energy + self._foot), *self._table))
        for _ in range(2):
            r *= 1 + np.clip((self.height(r) - energy) / (r * self.force(r) + 1e-300), -0.1, 0.1)
        return np.asarray(r)

    def closest_approach(self, energy: Array, impact_parameter: Array, head_on: Array) -> Array:
        """The distance of closest approach r₀, at which p² = r₀²(1 − V/E)."""
        least, most = np.maximum(head_on, impact_parameter), head_on + impact_parameter
        r = np.hypot(head_on, impact_parameter)
        for _ in range(_NEWTON_STEPS):
            barrier = (impact_parameter / r) ** 2
            total = self.height(r) / energy + barrier
            slope = r * self.force(r) / energy + 2 * barrier
            r = np.clip(r * total ** (total / slope), least, most)
        return np.asarray(r)

    def scattering_angle(self, energy: Array, closest_approach: Array) -> Array:
        r"""The angle θ in the centre of mass, from the classical scattering integral.

        With r = r₀/cos a it is θ = 2∫(1 − 1/√(1 + g)) da, for g = (V(r₀) − V(r))/((E − V(r₀))
        sin²a). In this form a small angle is no difference of large numbers. The integral is
        Eq. 18.2 of L. D. Landau and E. M. Lifshitz, Mechanics.
        """
        nearest = self.height(closest_approach)
        shape = (-1, *[1] * np.ndim(nearest))
        g = nearest - self.height(closest_approach / np.cos(_ANGLES).reshape(shape))
        g /= np.maximum(energy - nearest, 1e-14 * energy) * np.sin(_ANGLES).reshape(shape) ** 2
        root = np.sqrt(1 + g)
        return np.asarray(np.tensordot(np.pi / 2 * _WEIGHTS, g / (root * (1 + root)), 1))


class Scattered(NamedTuple):
    """What a binary collision does, in the laboratory."""

    recoil_energy: Array  #: T.
    deflection: Array  #: 1 − cos ψ, for the ion's scattering angle ψ.


class Kinematics:
    """The relativistic kinematics of an ion of these energies that meets an atom at rest."""

    def __init__(self, ion_mass: float, atom_mass: float, energy: Array) -> None:
        self._ion, self._atom = UNIT_REST_ENERGY * ion_mass, UNIT_REST_ENERGY * atom_mass
        self._total = self._ion + energy
        momentum_squared = energy * (self._ion + self._total)
        self._root_s = np.sqrt((self._ion + self._atom) ** 2 + 2 * self._atom * energy)
        #: ½pv in the centre of mass. With it the classical angle holds at any speed if it is small.
        self.energy = momentum_squared * self._atom / (2 * self._root_s * self._total)
        #: The recoil energy of a head-on collision.
        self.largest_recoil = 2 * self._atom * momentum_squared / self._root_s**2

    def scattered(self, angle: Array) -> Scattered:
        """The outcome of a collision with the scattering angle θ in the centre of mass."""
        fraction = np.sin(angle / 2) ** 2
        ion, atom, total = self._ion, self._atom, self._total
        forward = (total + atom) * (1 - 2 * fraction) + total + ion**2 / atom
        in_laboratory = np.arctan2(np.sin(angle) * self._root_s, forward)
        return Scattered(self.largest_recoil * fraction, 2 * np.sin(in_laboratory / 2) ** 2)
