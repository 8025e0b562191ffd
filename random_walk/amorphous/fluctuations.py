"""How single collisions along the mean ion's path move its exit energy, its angle and its depth.

Collisions are independent, so each of these is a compound Poisson sum about its mean. This is the
paper's sum over independent passes, without the paper's Gaussian. A loss T at the energy E changes
the exit energy by gT, where g = S(E_exit)/S(E) is the factor of C. Tschalär, Nucl. Instrum. Methods
61, 141 (1968). A deflection changes the length of the path that is left.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...analytics.amorphous.system import MIDPOINT_RULE, AmorphousSystem, Collisions
from ...analytics.support.numerics.compound_poisson import Histogram, compound_poisson
from ...analytics.support.validation import Array
from .moments import Solution
from .slowing_down import Foils, SlowingDown

# The cosines of the azimuths of a deflection.
_AZIMUTHS = np.cos(np.pi * (np.arange(6) + 0.5) / 6)[:, None, None]
# The δ-rays are taken at these fractions T/T_max, which are even in the logarithm.
_DELTA_STEP = 0.05
_DELTA_FRACTIONS = np.exp(-_DELTA_STEP * (np.arange(320) + 0.5))
_gauss = cache(np.polynomial.legendre.leggauss)


class Jumps(NamedTuple):
    """The deviation of a quantity from that of the mean ion, as a compound Poisson sum."""

    sizes: Array
    rates: Array
    variance: float = 0.0  #: Of a further Gaussian part.
    bias: float = 0.0  #: The mean deviation. The mean ion takes deflections to first order only.

    @classmethod
    def of(cls, sizes: Array, rates: Array, variance: float = 0, bias: float = 0) -> "Jumps":
        """The same from arrays that broadcast."""
        sizes, rates = np.broadcast_arrays(sizes, rates)
        return cls(sizes.ravel(), rates.ravel(), variance, bias)

    @classmethod
    def joined(cls, parts: Iterable["Jumps"]) -> "Jumps":
        """The sum of independent parts."""
        sizes, rates, variances, biases = zip(*parts, strict=True)
        return cls(np.concatenate(sizes), np.concatenate(rates), sum(variances), sum(biases))

    def cumulant(self, order: int) -> float:
        """The cumulant of this order, from the second up."""
        powers = self.sizes * self.sizes
        for _ in range(order - 2):
            powers *= self.sizes
        return float(self.rates @ powers + self.variance * (order == 2))

    def scaled(self, size: float, variance: float) -> "Jumps":
        """Jumps that are `size` times as long, with `variance` times the variance."""
        return Jumps(self.sizes * size, self.rates * (variance / size**2), self.variance * variance)

    def histogram(self, centre: float, low: float = -np.inf, high: float = np.inf) -> Histogram:
        """The distribution of the quantity between two bounds, if the mean ion has `centre`."""
        found = compound_poisson(self.sizes, self.rates, self.variance)
        return found.shifted(centre + self.bias, low, high)


@dataclass(frozen=True, eq=False)
class Stretch:
    """The mean ion's path through one material, as the nodes of a quadrature."""

    system: AmorphousSystem
    energy: Array
    length: Array  #: The path that each node stands for.

    @classmethod
    def between(cls, table: SlowingDown, first: float, last: float, count: int) -> "Stretch":
        """The path on which the energy falls from `first` to `last`."""
        (nodes, weights), half = _gauss(count), (first - last) / 2
        energy = last + half * (1 + nodes)
        return cls(table.system, energy, half * weights / table.stopping_and_path(energy)[0])

    @cached_property
    def collisions(self) -> Collisions:
        """The collisions at each node, whose rate is their number in the node's length."""
        found = self.system.transport_collisions(self.energy, MIDPOINT_RULE)
        return found._replace(rate=found.rate * self.length[:, None])

    def new_cosines(self, cosine: float) -> Array:
        """The direction cosine after each collision, with the axes (azimuth, node, collision)."""
        deflection = self.collisions.deflection
        sideways = np.sqrt((1 - cosine**2) * deflection * (2 - deflection))
        return np.asarray(
            cosine * (1 - deflection) + sideways * (_AZIMUTHS if cosine < 1 else [[[0]]])
        )

    def depth_jumps(self, solution: Solution, cosine: float) -> Jumps:
        """Those of the depth at rest, if the stretch ends there and keeps its direction."""
        (number, recoil, _), turned = self.collisions, self.new_cosines(cosine)
        mean, slope = solution.mean_and_slope(self.energy)
        left = solution.mean_and_slope(self.energy[:, None] - recoil)[0]
        atoms = Jumps.of(left * turned - cosine * mean[:, None], number / len(turned))
        return Jumps.joined([atoms, self.electronic_jumps(cosine * slope)])

    def electronic_jumps(self, slope: Array) -> Jumps:
        """Those of a quantity that changes by `slope` times the ion's energy at each node."""
        xi, largest, beta_squared = (x[:, None] for x in self.system.delta_rays(self.energy))
        spectrum = (1 - beta_squared * _DELTA_FRACTIONS) / (largest * _DELTA_FRACTIONS)
        gaussian = self.system.straggling_terms(self.energy)[1]
        return Jumps.of(
            -slope[:, None] * largest * _DELTA_FRACTIONS,
            _DELTA_STEP * self.length[:, None] * xi * spectrum,
            self.length @ (gaussian * slope**2),
        )


class _Crossed(NamedTuple):
    """A stretch through a foil, with what follows it. The arrays are over its nodes."""

    stretch: Stretch
    gain: Array  #: Tschalär's factor.
    loss_ahead: Array  #: What the exit energy loses if all of the remaining path doubles.
    path_ahead: Array


class Crossing:
    """The way of one beam through some foils, which the mean ion must leave."""

    def __init__(self, foils: Foils, energy: float, cosine: float) -> None:
        faces = [float(ion.energy) for ion in foils.at_faces(energy, cosine)]
        self.energy, self.exit_energy, self.cosine = energy, faces[-1], cosine
        self._parts: list[_Crossed] = []
        count = int(np.clip(24 // max(len(foils.layers), 1), 2, 6))
        gain, loss_ahead, path_ahead = 1.0, 0.0, 0.0
        for (table, _), first, last in reversed(
            [*zip(foils.layers, faces, faces[1:], strict=False)]
        ):
            stretch = Stretch.between(table, first, last, count)
            stopping, path = table.stopping_and_path(np.r_[first, stretch.energy, last])
            gains, left = gain * stopping[-1] / stopping, path - path[-1]
            ahead = gains, loss_ahead + gains * stopping * left, path_ahead + left
            self._parts.append(_Crossed(stretch, *(x[1:-1] for x in ahead)))
            gain, loss_ahead, path_ahead = (x[0] for x in ahead)

    def jumps(self, by_energy: float = 1, by_cosine: float = 0) -> Jumps:
        """Those of a quantity with these derivatives by the exit energy and by the exit cosine.

        Ions that a collision stops or sends back are left out.
        """
        parts, cosine = [Jumps(np.empty(0), np.empty(0))], self.cosine
        for stretch, gain, loss_ahead, _ in self._parts:
            (number, recoil, deflection), turned = stretch.collisions, stretch.new_cosines(cosine)
            direct, ahead = gain[:, None] * recoil, loss_ahead[:, None]
            loss = direct + ahead * (cosine / np.maximum(turned, 1e-12) - 1)
            sizes = by_cosine * (turned - cosine) - by_energy * loss
            rates = number * (loss < self.exit_energy) * (turned > 0) / len(turned)
            linear = -by_cosine * cosine * deflection - by_energy * (direct + ahead * deflection)
            bias = np.sum(rates * sizes) - np.sum(number * linear)
            parts += [Jumps.of(sizes, rates, 0, bias), stretch.electronic_jumps(by_energy * gain)]
        return Jumps.joined(parts)

    def angles(self) -> Jumps:
        """Those of the angle to the beam in radians, projected on one plane."""
        return Jumps.joined(
            Jumps.of(2 * np.arcsin(np.sqrt(c.deflection / 2)) * _AZIMUTHS, c.rate / _AZIMUTHS.size)
            for c in self._collisions()
        )

    def lateral_variance(self, further: float, slope: float) -> float:
        """The variance of the point of rest along the surface, averaged over the two axes.

        The ion goes so much `further` behind the foils, with this `slope` by its exit energy.
        """
        cosine, total = self.cosine, 0.0
        for stretch, _, loss_ahead, path_ahead in self._parts:
            found = stretch.collisions
            turning = found.per_length(found.deflection * (1 - found.deflection / 2))
            # The lever arms of a deflection in the plane of incidence, and out of it.
            within = (path_ahead - slope * loss_ahead * (1 - cosine**2)) / cosine + further * cosine
            total += float((within**2 + (path_ahead + further) ** 2) @ turning) / 2
        return total

    @property
    def energy_error(self) -> float:
        """What one standard deviation of the electronic stopping does to the exit energy."""
        return sum(
            (s.length * gain) @ s.system.electronic_error(s.energy, s.system.electronic(s.energy))
            for s, gain, *_ in self._parts
        )

    @property
    def charge_exchange_variance(self) -> float:
        """The part of the exit energy's variance that Yang's term gives."""
        return sum(
            (s.length * gain**2) @ s.system.straggling_terms(s.energy)[1]
            for s, gain, *_ in self._parts
        )

    @property
    def landau(self) -> tuple[float, float]:
        """Vavilov's κ = ξ/T_max and the ratio ξ/I, for Landau's ξ of all foils."""
        kappa, excitations = 0.0, 0.0
        for stretch, *_ in self._parts:
            rays = stretch.system.delta_rays(stretch.energy)
            kappa += float(stretch.length @ (rays.xi / rays.largest))
            excitations += float(stretch.length @ rays.xi) / stretch.system.target.excitation_energy
        return kappa, excitations

    def _collisions(self) -> list[Collisions]:
        return [part.stretch.collisions for part in self._parts]
