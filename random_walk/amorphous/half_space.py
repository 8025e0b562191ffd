"""Sputtering and reflection of a half-space, in closed form.

A particle's state is its species (the ion, or a recoil of each element), its energy and its
direction cosine μ > 0. K₊ and K₋ are the rates per Å into the same and into the opposite
hemisphere, and A = −K₊/μ and B = K₋/μ. The matrix R is the mean number of particles that come back
to the surface in each state. A thin layer on top of a half-space changes nothing, which is the
invariance of V. A. Ambartsumian, Dokl. Akad. Nauk SSSR 38, 229 (1943):

    AR + RA = B + RBR,   so that   R = (P − W)(P + W)⁻¹   with   P = A + B,   W = √((A − B)P).

No particle gains energy, so all of these matrices are block triangular.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ...analytics.amorphous.scattering import Kinematics
from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem
from ...analytics.support import limits
from ...analytics.support.numerics.blocks import chunks
from ...analytics.support.numerics.matrix_root import block_triangular_root
from ...analytics.support.numerics.splines import EvenSpline
from ...analytics.support.validation import Array, within

#: The step in ln E. The error is of its first order, so it is extrapolated from twice the step.
STEP = 0.2
_DEGREES, _ANGLES = 24, 12  # Legendre polynomials of a collision, and Gauss nodes of a hemisphere
_RULE = (np.arange(96) + 0.5) / 48 - 1, np.full(96, 1 / 48)


def _on_unit_interval(count: int) -> tuple[Array, Array]:
    nodes, weights = legendre.leggauss(count)
    return (1 + nodes) / 2, weights / 2


_COSINES, _WEIGHTS = _on_unit_interval(_ANGLES)
_TO_SERIES = np.linalg.inv(legendre.legvander(2 * _COSINES - 1, _ANGLES - 1))


def _lagrange(cosine: Array) -> Array:
    """The weight of each Gauss node in the polynomial through them, on a new last axis."""
    return np.asarray(legendre.legvander(2 * cosine - 1, _ANGLES - 1) @ _TO_SERIES)


@cache
def _between_nodes() -> Any:
    """The weight of each node in a spline against √μ.

    A fast ion's results rise so steeply towards grazing incidence that the one polynomial through
    all nodes would ring at normal incidence, and even change sign there.
    """
    from scipy.interpolate import CubicSpline

    return CubicSpline(np.sqrt(_COSINES), np.eye(_ANGLES))


def _projections() -> Array:
    """What each Legendre moment of a collision gives to K₊/μ and K₋/μ, with axes (±, l, μ, μ′).

    The polynomials that are left out get the eigenvalue of the last one.
    """
    (x, weights), degrees = _on_unit_interval(_DEGREES), np.arange(_DEGREES)
    overlaps = (legendre.legvander(x, _DEGREES - 1).T * weights) @ _lagrange(x)
    same = np.einsum("l,la,lb->lab", degrees + 0.5, overlaps / _WEIGHTS, overlaps)
    both = np.array([same, same * (-1.0) ** degrees[:, None, None]])
    both[:, -1] += [np.eye(_ANGLES), np.zeros((_ANGLES, _ANGLES))] - both.sum(axis=1)
    return np.asarray(both / _COSINES[:, None])


class HalfSpace:
    """The yields and the reflection at every tilt, and at every energy up to `top`.

    `systems` has the ion and then a recoil of each kind of atom, all in the same target.
    `barriers` has the planar surface barrier of each kind.
    """

    def __init__(self, systems: Sequence[AmorphousSystem], barriers: Array, top: float) -> None:
        self._systems, self._barriers = systems, barriers
        # A node of both grids lies on the lowest barrier.
        below = max(np.ceil(np.log(barriers.min() / CUTOFF_ENERGY) / (2 * STEP)), 0)
        start = np.log(barriers.min()) - 2 * STEP * below
        count = 2 * int(np.ceil(max(np.log(top) - start, 1) / (2 * STEP))) + 3
        within(
            "the states of the closed form for sputtering",
            count * len(systems) * _ANGLES,
            limits.SPUTTER_STATES,
            "leave out the rarest elements, or use a lower energy",
        )
        self.top, energy = top, np.exp(start + STEP * np.arange(count))
        outcomes = [self._outcomes(species, energy) for species in range(len(systems))]
        self._splines = [
            EvenSpline(start, np.log(energy[-1]), self._solved(energy, outcomes, stride))
            for stride in (1, 2)
        ]

    def _outcomes(self, species: int, energy: Array) -> list[tuple[int, Array, Array]]:
        """Each particle that a collision leaves: its species, its energy, and its rate times P_l.

        The arrays have the axes (energy, collision), and the last has the degree l too.
        """
        system, found = self._systems[species], []
        for kind, mass in enumerate(system.target.masses):
            rate, recoil, deflection = system.collisions_with(kind, energy, _RULE)
            head_on = Kinematics(system.ion.mass, mass, energy[:, None]).largest_recoil
            for goes_on_as, left, cosine in (
                (species, energy[:, None] - recoil, 1 - deflection),
                (1 + kind, recoil, np.sqrt(recoil / head_on)),
            ):
                found.append(
                    (goes_on_as, left, rate[..., None] * legendre.legvander(cosine, _DEGREES - 1))
                )
        return found

    def _moments(
        self, energy: Array, outcomes: Sequence[Sequence[tuple[int, Array, Array]]], stride: int
    ) -> Array:
        """The Legendre moments of the rates, with axes (energy, species, energy′, species′, l)."""
        energy, species = energy[::stride], len(self._systems)
        index = np.arange(energy.size)
        moments = np.zeros((energy.size, species, energy.size, species, _DEGREES))
        # An outcome is shared between two nodes, so that its number and its energy are kept.
        nodes = np.append(energy[0] ** 2 / energy[1], energy)
        for own, system in enumerate(self._systems):
            for number, (other, left, rates) in enumerate(outcomes[own]):
                place = np.interp(left[::stride], nodes, np.append(-1, index))
                weights = np.maximum(1 - np.abs(place[:, None] - index[:, None]), 0)
                moments[:, own, :, other] += weights @ rates[::stride]
                if number % 2 == 0:  # The particle that went on has left its state.
                    moments[index, own, index, own] -= rates[::stride, :, :1].sum(axis=1)
            slowing = (system.electronic(energy) / np.diff(nodes))[:, None]
            moments[index, own, index, own] -= slowing
            moments[index[1:], own, index[:-1], own] += slowing[1:]
        return moments

    def _escapes(self, energy: Array, step: float) -> Array:
        """What a particle at the surface scores, with the axes (energy, species, μ, result).

        The results are the yield of each kind of atom, and the reflected ions and their energy.
        """
        kinds = len(self._barriers)
        scores = np.zeros((energy.size, 1 + kinds, _ANGLES, kinds + 2))
        x, weights = _on_unit_interval(_ANGLES)
        for kind, barrier in enumerate(self._barriers):
            least = np.sqrt(np.minimum(barrier / energy, 1))[
                :, None
            ]  # A recoil needs Eμ² above it.
            cosine = least + (1 - least) * x
            flux = np.einsum("ex,exa->ea", (1 - least) * weights * cosine, _lagrange(cosine))
            scores[:, 1 + kind, :, kind] = flux / (_COSINES * _WEIGHTS)
        moving = np.clip(np.log(energy / CUTOFF_ENERGY) / step + 0.5, 0, 1)[:, None]
        scores[:, 0, :, kinds], scores[:, 0, :, kinds + 1] = moving, moving * energy[:, None]
        return scores

    def _solved(
        self, energy: Array, outcomes: Sequence[Sequence[tuple[int, Array, Array]]], stride: int
    ) -> Array:
        """The results for an ion at each node, with the axes (result, μ, energy)."""
        moments, energy = self._moments(energy, outcomes, stride), energy[::stride]
        scores, size = self._escapes(energy, stride * STEP), len(self._systems) * _ANGLES
        same, opposite = _projections()

        def matrix(projection: Array) -> Array:
            """With the highest energy first, so that it is upper triangular."""
            rates = np.tensordot(moments[::-1, :, ::-1], projection, 1)
            return rates.transpose(0, 1, 4, 2, 3, 5).reshape(energy.size * size, -1)

        p = matrix(opposite - same)
        w = block_triangular_root(matrix(-opposite - same) @ p, size)
        columns = scores[::-1].reshape(len(p), -1)
        returned = (p - w) @ np.linalg.solve(p + w, columns)
        found = returned.reshape(scores.shape)[::-1, 0].T.copy()
        found[-1] /= energy
        return found

    def __call__(self, energy: Array, cosine: Array) -> Array:
        """The yield of each kind of atom, then the particle and the energy reflection coefficient.

        The arguments are flat arrays, and the results are on a new first axis.
        """
        found = np.empty((len(self._barriers) + 2, energy.size))
        for rows in chunks(energy.size, len(found)):
            weights = _between_nodes()(np.sqrt(np.maximum(cosine[rows], _COSINES[0]))).T
            fine, coarse = (
                np.maximum(np.sum(spline(np.log(energy[rows])) * weights, axis=1), 1e-30)
                for spline in self._splines
            )
            # The extrapolation is in the logarithm, since a yield rises steeply from its threshold.
            found[:, rows] = fine * np.minimum(fine / coarse, 2)
        return np.where(found > 1e-20, found, 0.0)
