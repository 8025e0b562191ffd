"""A plain Monte Carlo of whole cascades in a half-space, which checks the closed form.

It follows the ion and every recoil, collision by collision, with exponential free paths. It shares
the potentials and the electronic stopping with the closed form, and none of its numerics.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem
from ...analytics.support.validation import Array, Indices
from .amorphous import angle_tables


class Particles(NamedTuple):
    """Everything that still moves. In a half-space only the depth and its cosine matter."""

    owner: Indices  #: The ion that began its cascade.
    species: Indices  #: 0 for the ion, and 1 + k for an atom of the kind k.
    energy: Array
    depth: Array
    cosine: Array

    def at(self, rows: Indices) -> "Particles":
        """Some of the particles."""
        return Particles._make(column[rows] for column in self)


def _turned(cosine: Array, by: Array, azimuth: Array) -> Array:
    """The direction cosine after a deflection whose own cosine is `by`."""
    sines = np.sqrt(np.maximum((1 - cosine**2) * (1 - by**2), 0))
    return np.asarray(cosine * by + sines * np.cos(azimuth))


def cascades(
    systems: Sequence[AmorphousSystem],
    barriers: Array,
    energy: float,
    tilt: float,
    count: int,
    rng: np.random.Generator,
) -> Array:
    """For each ion: its sputtered atoms, whether it is reflected, and the energy fraction with it.

    `systems` has the ion and then a recoil of each kind of atom, and `barriers` has the planar
    surface barrier of each kind. The result has the axes (quantity, ion).
    """
    target, reach = systems[0].target, systems[0].max_impact_parameter
    masses = np.array([system.ion.mass for system in systems])
    least = np.append(CUTOFF_ENERGY, np.full(len(barriers), barriers.min()))
    tables = [angle_tables(system, energy, least.min()) for system in systems]
    scores, zero = np.zeros((3, count)), np.zeros(count)
    start = zero + np.cos(np.radians(tilt))
    now = Particles(np.arange(count), np.zeros(count, int), zero + energy, zero, start)
    while size := now.energy.size:
        # A free flight ends in a collision, or at the surface.
        flight = rng.exponential(systems[0].free_path, size)
        leaves = now.depth + flight * now.cosine < 0
        flight[leaves] = -now.depth[leaves] / now.cosine[leaves]
        left = now.energy.copy()
        for species, system in enumerate(systems):
            own = now.species == species
            # The step is in √E, which is exact for a stopping in proportion to the speed.
            loss = flight[own] * system.electronic(left[own])
            left[own] *= np.maximum(1 - loss / (2 * left[own]), 0) ** 2
        now = now._replace(energy=left, depth=now.depth + flight * now.cosine)
        moving = left > least[now.species]

        out = now.at(np.flatnonzero(leaves & moving))
        is_ion = out.species == 0
        escapes = ~is_ion & (out.energy * out.cosine**2 > barriers[out.species - 1])
        for score, weight in zip(
            scores, (escapes, is_ion, is_ion * out.energy / energy), strict=True
        ):
            score += np.bincount(out.owner, weight, count)

        now = now.at(np.flatnonzero(~leaves & moving))
        size = now.energy.size
        kind = rng.choice(len(barriers), size, p=target.densities / target.atoms_per_volume)
        impact, angle = np.maximum(reach * np.sqrt(rng.random(size)), 1e-7), np.empty(size)
        for species, row in enumerate(tables):
            for number, table in enumerate(row):
                own = (now.species == species) & (kind == number)
                angle[own] = np.exp(table.ev(np.log(now.energy[own]), np.log(impact[own])))
        ratio, azimuth = masses[now.species] / target.masses[kind], 2 * np.pi * rng.random(size)
        transfer = now.energy * 4 * ratio / (1 + ratio) ** 2 * np.sin(angle / 2) ** 2
        deflection = np.cos(np.arctan2(np.sin(angle), np.cos(angle) + ratio))
        scattered = now._replace(
            energy=now.energy - transfer, cosine=_turned(now.cosine, deflection, azimuth)
        )
        recoils = now._replace(
            species=1 + kind,
            energy=transfer,
            cosine=_turned(now.cosine, np.sin(angle / 2), azimuth + np.pi),
        )
        now = Particles._make(map(np.concatenate, zip(scattered, recoils, strict=True)))
        now = now.at(np.flatnonzero(now.energy > least[now.species]))
    return scores
