"""The moments of the depth at rest in an endless material, from the backward equation.

Conditioning on the first short stretch of path gives Lindhard, Scharff and Schiøtt's equation. For
a function F(E) P_l(η) of the launch energy and of its cosine η to the depth's axis, its left side
is

    L_l F = S F′ − ½ Ω² F″ + Σ rate [F(E) − P_l(cos ψ) F(E − T)].

The mean depth is m(E) η, with L₁ m = 1. The higher moments Mₙ are taken about that mean, since a
fast ion's spread would be a small difference of its raw moments. A collision shifts the mean that
is still to come by Δ = m(E − T) η′ − m(E) η, and the source of Mₙ is the sum over collisions of Σₖ
C(n, k) Δᵏ Mₙ₋ₖ(E − T, η′) − n Δ Mₙ₋₁(E, η), for k from 1 to n. The electrons' straggling is the
same sum for very many, very small losses.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem, Collisions
from ...analytics.atoms import EV
from ...analytics.support.validation import Array, Indices, Values
from .pearson import PearsonCurve

# A function is a polynomial in E of this order on each panel, and a panel spans this factor.
_ORDER, _SPAN = 10, 4.0
_POINTS = chebyshev.chebpts2(_ORDER + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _ORDER))
_SLOPES = chebyshev.chebvander(_POINTS, _ORDER - 1) @ chebyshev.chebder(_TO_SERIES)
# A backward diffusion cannot be marched, so the term in Ω² is a perturbation. That holds only where
# one electron takes little of the energy, and is faded out below this.
_FADING = 1000 * EV
# These cosines and azimuths integrate the polynomials of the fourth moment exactly.
_COSINES, _COSINE_WEIGHTS = (values[3:] for values in legendre.leggauss(6))
_AZIMUTHS = np.cos(np.pi * np.array([1, 3, 5]) / 6)
_LEGENDRE = legendre.legvander(_COSINES, 4).T  # axes (l, cosine)
_PROJECTION = (2 * np.arange(5) + 1)[:, None] * _LEGENDRE * _COSINE_WEIGHTS
_POWERS = np.array([np.pad(legendre.leg2poly(np.eye(5)[n]), (0, 4 - n)) for n in range(5)])


class DepthMoments(NamedTuple):
    """The depth at rest in a material without a surface, in Å."""

    mean: Array
    std: Array
    skewness: Array
    kurtosis: Array
    lateral: Array  #: The standard deviation of one coordinate across the depth's axis.
    relative_error: Array  #: Of the mean, from the error of the electronic stopping.

    def curve(self, surface: float) -> PearsonCurve:
        """Pearson's curve through these moments, cut off at the depth `surface`."""
        return PearsonCurve(self.skewness, self.kurtosis, (surface - self.mean) / self.std)


class Panels:
    """Functions of the energy that vanish for a stopped ion, given by their values at nodes."""

    def __init__(self, count: int) -> None:
        self.starts = CUTOFF_ENERGY * _SPAN ** np.arange(count)
        halves = self.starts * (_SPAN - 1) / 2
        self.energy = (self.starts[:, None] + halves[:, None] * (1 + _POINTS[1:])).ravel()
        # A panel's first point is the last node of the one before.
        slopes = np.zeros((self.energy.size, self.energy.size + 1))
        for first, half in zip(range(0, self.energy.size, _ORDER), halves, strict=True):
            slopes[first : first + _ORDER, first : first + _ORDER + 1] = _SLOPES[1:] / half
        self.derivative = slopes[:, 1:]

    @staticmethod
    def needed(energy: float) -> int:
        """The number of panels that reach this energy."""
        return max(math.ceil(math.log(energy / CUTOFF_ENERGY, _SPAN)), 1)

    def weights(self, energy: Array) -> tuple[Indices, Array]:
        """The nodes about each energy, counted from 1, and their weights on a new first axis."""
        energy = np.maximum(energy, CUTOFF_ENERGY)
        panel = np.maximum(self.starts.searchsorted(energy) - 1, 0)
        place = (energy / self.starts[panel] - 1) * (2 / (_SPAN - 1)) - 1
        nodes = np.add.outer(np.arange(_ORDER + 1), _ORDER * panel)
        weights = _TO_SERIES.T @ chebyshev.chebvander(place.ravel(), _ORDER).T
        return nodes, weights.reshape(nodes.shape)

    @staticmethod
    def at(nodes: Indices, weights: Array, values: Array) -> Array:
        """One function at the energies whose `weights` these are."""
        return np.asarray(np.einsum("k...,k...->...", np.append(0, values).take(nodes), weights))


def _inverse_operators(
    grid: Panels, stopping: Array, collisions: Collisions, left: tuple[Indices, Array]
) -> Array:
    """The inverses of L₀ to L₄ without their term in Ω², as matrices on the nodes.

    `left` holds the `Panels.weights` of the energy that each collision leaves.
    """
    (nodes, weights), size = left, grid.energy.size
    local = stopping[:, None] * grid.derivative + np.diag(collisions.rate.sum(axis=1))
    cells = (nodes + (size + 1) * np.arange(size)[:, None]).ravel()
    matrices = np.empty((5, size, size))
    for degree, turned in enumerate(
        np.moveaxis(legendre.legvander(1 - collisions.deflection, 4), -1, 0)
    ):
        gains = (weights * (collisions.rate * turned)).ravel()
        arrivals = np.bincount(cells, gains, size * (size + 1)).reshape(size, -1)[:, 1:]
        matrices[degree] = local - arrivals
    # An ion only loses energy, so they can be inverted in place, from the lowest panel up.
    for first in range(0, size, _ORDER):
        own, below = slice(first, first + _ORDER), slice(first)
        matrices[:, own, own] = inverse = np.linalg.inv(matrices[:, own, own])
        matrices[:, own, below] = -inverse @ matrices[:, own, below] @ matrices[:, below, below]
    return matrices


class Solution:
    """The first four moments, for every launch energy up to the panels' end and for every tilt."""

    def __init__(self, system: AmorphousSystem, panels: int) -> None:
        self.panels = grid = Panels(panels)
        energy = grid.energy
        collisions = system.transport_collisions(energy)
        left = grid.weights(energy[:, None] - collisions.recoil_energy)
        stopping = system.electronic(energy)
        self._straggling = system.straggling(energy) / (1 + (_FADING / energy) ** 2)
        self._inverses = _inverse_operators(grid, stopping, collisions, left)
        self._mean = self._solved(1, np.ones(energy.size))
        self._error = self._shortened(system.electronic_error(energy, stopping))
        self._central = self._higher_moments(collisions, left)

    def mean_and_slope(self, energy: Array) -> tuple[Array, Array]:
        """The mean depth m(E) at normal incidence, and its derivative."""
        around, at = self.panels.weights(energy), self.panels.at
        return at(*around, self._mean), at(*around, self.panels.derivative @ self._mean)

    def shortening(self, stopping: Array, energy: Array) -> Array:
        """The share of the mean depth that this much more stopping at each node takes away."""
        around, at = self.panels.weights(energy), self.panels.at
        return at(*around, self._shortened(stopping)) / at(*around, self._mean)

    def _shortened(self, stopping: Array) -> Array:
        return np.asarray(self._inverses[1] @ (stopping * (self.panels.derivative @ self._mean)))

    def _solved(self, degree: int, source: Array) -> Array:
        inverse, slopes = self._inverses[degree], self.panels.derivative
        perturbation = self._straggling / 2 * (slopes @ (slopes @ (inverse @ source)))
        return np.asarray(inverse @ (source + perturbation))

    def _higher_moments(
        self, collisions: Collisions, left: tuple[Indices, Array]
    ) -> dict[int, Array]:
        """For n from 2 to 4, the coefficients of the powers of η in Mₙ, with axes (power, node)."""
        grid, eta = self.panels, _COSINES[:, None]
        sideways = np.sqrt(collisions.deflection * (2 - collisions.deflection))
        # The arrays over collisions have the axes (azimuth, cosine, energy, node).
        turned = eta[..., None] * (1 - collisions.deflection) + np.multiply.outer(
            np.outer(_AZIMUTHS, np.sqrt(1 - _COSINES**2)), sideways
        )
        shift = grid.at(*left, self._mean) * turned - (eta * self._mean)[..., None]
        drift = eta * (grid.derivative @ self._mean)
        central: dict[int, Array] = {}
        now: dict[int, Values] = {0: 1.0, 1: 0.0}
        after = dict(now)
        for n in (2, 3, 4):
            terms = shift * shift  # the sum over k, in Horner's scheme; M₁ vanishes
            source = self._straggling * math.comb(n, 2) * drift**2 * now[n - 2]
            if n == 4:
                terms = (terms + 6 * after[2]) * shift
            if n > 2:
                terms = (terms + n * (after[n - 1] - now[n - 1][..., None])) * shift
                source += n * self._straggling * drift * (now[n - 1] @ grid.derivative.T)
            source = source + np.einsum("aces,es->ce", terms, collisions.rate) / _AZIMUTHS.size
            degrees = range(n % 2, n + 1, 2)
            parts = [self._solved(degree, _PROJECTION[degree] @ source) for degree in degrees]
            central[n], now[n] = _POWERS[degrees].T @ parts, _LEGENDRE[degrees].T @ parts
            if n < 4:
                low, high = (grid.at(*left, central[n][power]) for power in degrees)
                after[n] = (low + high * turned * turned) * (turned if n % 2 else 1)
        return central

    def __call__(self, energy: Array, cosine: Values) -> DepthMoments:
        """The moments at these energies, for a launch with this cosine to the depth's axis."""
        around = self.panels.weights(energy)
        parts = {
            (n, power): self.panels.at(*around, values[power])
            for n, values in self._central.items()
            for power in range(n % 2, n + 1, 2)
        }
        second, third, fourth = (
            sum(part * cosine**power for (own, power), part in parts.items() if own == n)
            for n in (2, 3, 4)
        )
        mean = self.panels.at(*around, self._mean)
        trace = 3 * parts[2, 0] + parts[2, 2]
        # Just above the cutoff an ion stops at its first collision, and the polynomials can give a
        # negative variance. The moments are then those of one exponential, nearly straight flight.
        single = second <= 0
        second, third, fourth = (
            np.where(single, factor * (mean * cosine) ** n, moment)
            for n, factor, moment in ((2, 1, second), (3, 2, third), (4, 9, fourth))
        )
        return DepthMoments(
            mean * cosine,
            np.sqrt(second),
            np.asarray(third / second**1.5),
            np.asarray(fourth / second**2),
            np.sqrt(np.where(trace > second, (trace - second) / 2, (mean / 10) ** 2)),
            self.panels.at(*around, self._error) / mean,
        )
