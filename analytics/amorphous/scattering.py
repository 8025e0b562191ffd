"""The classical scattering of two particles that repel each other."""

import numpy as np

from ..atoms.pairs import PairFunction
from ..support import limits
from ..support.validation import Array

_DISTANCES = np.geomspace(1e-12, 2 * limits.PAIR_REACH, 300)  # in Å
_NEWTON_STEPS = 4
# Gauss's rule in the angle a of the substitution r = r₀/cos a.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_ANGLES = np.pi / 4 * (1 + _NODES)


class Wall:
    """The repulsive wall of a pair potential, and the angles by which it turns a particle.

    A potential may attract further out, by a few eV at most. That is left out, since the atoms of a
    solid attract the ion from all sides at once. Energies are those in the centre of mass.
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

    def closest(self, energy: Array, impact: Array, head_on: Array) -> Array:
        """The distance of closest approach r₀, at which p² = r₀²(1 − V/E)."""
        least, most = np.maximum(head_on, impact), head_on + impact
        r = np.hypot(head_on, impact)
        for _ in range(_NEWTON_STEPS):
            barrier = (impact / r) ** 2
            total = self.height(r) / energy + barrier
            slope = r * self.force(r) / energy + 2 * barrier
            r = np.clip(r * total ** (total / slope), least, most)
        return np.asarray(r)

    def angle(self, energy: Array, closest: Array) -> Array:
        r"""The angle θ in the centre of mass, from the scattering integral.

        With r = r₀/cos a it is θ = 2∫(1 − 1/√(1 + g)) da, for g = (V(r₀) − V(r))/((E − V(r₀))
        sin²a). That is written so that a small angle is no difference of large numbers.
        """
        nearest = self.height(closest)
        shape = (-1, *[1] * np.ndim(nearest))
        g = nearest - self.height(closest / np.cos(_ANGLES).reshape(shape))
        g /= np.maximum(energy - nearest, 1e-14 * energy) * np.sin(_ANGLES).reshape(shape) ** 2
        root = np.sqrt(1 + g)
        return np.asarray(np.tensordot(np.pi / 2 * _WEIGHTS, g / (root * (1 + root)), 1))
