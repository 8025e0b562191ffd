"""The plain walk through amorphous materials, which takes every pass one by one.

It checks the solved moments and the walk through layers, and is the one to read first. It shares
their potentials and their electrons, and none of their numerics. It is not relativistic.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RectBivariateSpline

from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms.pairs import PairFunction
from ...analytics.support.validation import Array

_CUTOFF_ENERGY = 5e3  # in meV


class Ends(NamedTuple):
    """Where each ion's walk has ended, in Å and meV."""

    position: Array  #: With the axes (xyz, ion). The depth is z.
    energy: Array  #: What an ion has left if it has left the target, and else zero.


def scattering_angle(pair: PairFunction, energy: Array, impact: Array) -> Array:
    """θ in the centre of mass, by Gauss and Mehler's rule. The arguments broadcast."""
    low, high = np.broadcast_arrays(impact + 0 * energy, 100.0)
    for _ in range(60):  # bisect for the closest approach
        r = np.sqrt(low * high)
        outside = 1 - pair(r) / energy > (impact / r) ** 2
        low, high = np.where(outside, low, r), np.where(outside, r, high)
    # The integral for a free particle is π, so only the difference from it is summed.
    total, nodes = 0 * r, np.cos(np.pi * (np.arange(40) + 0.5) / 80)
    for u in nodes:
        excess = (pair(r) - pair(r / u)) / energy / (1 - u**2)
        total += 1 - impact / np.sqrt(impact**2 + excess * r**2)
    return np.asarray(np.pi * total / nodes.size)


def angle_tables(
    system: AmorphousSystem, top: float, lowest: float = _CUTOFF_ENERGY
) -> list[RectBivariateSpline]:
    """For each kind of atom, ln θ against the logarithms of the ion's energy and of p."""
    energy = np.geomspace(lowest, 2 * top, 60)
    impact = np.geomspace(1e-7, system.max_impact_parameter, 120)
    tables = []
    for atom in system.target.elements:
        in_centre = energy[:, None] * atom.mass / (atom.mass + system.ion.mass)
        angle = scattering_angle(system.pairs[atom.symbol], in_centre, impact)
        tables.append(RectBivariateSpline(np.log(energy), np.log(impact), np.log(angle + 1e-14)))
    return tables


def plain_walk(
    layers: Sequence[tuple[AmorphousSystem, float]],
    energy: float,
    particles: int,
    rng: np.random.Generator,
    tilt: float = 0,
) -> Ends:
    """Walk ions of one energy in meV through these materials and thicknesses in Å."""
    faces = np.cumsum([0, *(thickness for _, thickness in layers)])
    angles = [angle_tables(system, energy) for system, _ in layers]
    position, layer = np.zeros((3, particles)), np.zeros(particles, int)
    heading = np.tile([[np.sin(np.radians(tilt))], [0], [np.cos(np.radians(tilt))]], particles)
    left = np.full(particles, energy)

    while np.any((left > _CUTOFF_ENERGY) & (layer >= 0) & (layer < len(layers))):
        for index, (system, _) in enumerate(layers):
            ions = np.flatnonzero((left > _CUTOFF_ENERGY) & (layer == index))
            # Fly to the next pass, or to a face if that comes first.
            rate = np.pi * system.max_impact_parameter**2 * system.target.atoms_per_volume
            free, down = rng.exponential(1 / rate, ions.size), heading[2, ions] > 0
            to_face = (faces[index + down] - position[2, ions]) / heading[2, ions]
            path = np.clip(to_face, 0, free)
            position[:, ions] += path * heading[:, ions]
            layer[ions] += np.where(down, 1, -1) * (to_face < free)
            middle = np.maximum(
                left[ions] - path / 2 * system.electronic(left[ions]), _CUTOFF_ENERGY
            )
            stopping = system.electronic(middle)
            noise = np.sqrt(path * system.straggling(middle))
            left[ions] -= path * stopping + noise * rng.standard_normal(ions.size)

            # Pass one atom, at a random place.
            passing = ions[(to_face >= free) & (left[ions] > _CUTOFF_ENERGY)]
            shares = system.target.densities / system.target.atoms_per_volume
            kinds = rng.choice(shares.size, passing.size, p=shares)
            for kind, mass in enumerate(system.target.masses):
                ions, ratio = passing[kinds == kind], system.ion.mass / mass
                impact = system.max_impact_parameter * np.sqrt(1 - rng.random(ions.size))
                theta = np.exp(angles[index][kind].ev(np.log(left[ions]), np.log(impact)))
                left[ions] -= 4 * ratio / (1 + ratio) ** 2 * left[ions] * np.sin(theta / 2) ** 2
                psi = np.arctan2(np.sin(theta), np.cos(theta) + ratio)
                aside = np.cross(heading[:, ions], rng.standard_normal((3, ions.size)), axis=0)
                aside /= np.linalg.norm(aside, axis=0)
                heading[:, ions] = np.cos(psi) * heading[:, ions] + np.sin(psi) * aside

    outside = (layer < 0) | (layer == len(layers))
    return Ends(position, np.maximum(left, 1e-30) * outside)
