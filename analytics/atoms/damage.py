"""The damage that one recoil does, in the NRT model. Energies are in meV.

The source is M. J. Norgett, M. T. Robinson and I. M. Torrens, Nucl. Eng. Des. 33, 50 (1975).
"""

import numpy as np

from ..support.validation import Array
from . import EV
from .composition import Composition
from .elements import Element


def damage_energy(recoil_energy: Array, atom: Element, target: Composition) -> Array:
    """The part of a recoil's energy that goes into the motion of atoms, and not to electrons.

    It is Robinson's fit to Lindhard's partition, in a material of the target's mean atom.
    """
    fractions = target.densities / target.atoms_per_volume
    z1, a1, z2, a2 = atom.number, atom.mass, fractions @ target.numbers, fractions @ target.masses
    screening = np.sqrt(z1 ** (2 / 3) + z2 ** (2 / 3))
    k = 0.0793 * z1 ** (2 / 3) * np.sqrt(z2 / a2) * ((a1 + a2) / (a1 * screening)) ** 1.5
    reduced = recoil_energy / (30.724 * EV * z1 * z2 * screening * (a1 + a2) / a2)
    partition = 3.4008 * reduced ** (1 / 6) + 0.40244 * reduced**0.75 + reduced
    return np.asarray(recoil_energy / (1 + k * partition))


def nrt_damage(
    recoil_energy: Array, atom: Element, target: Composition, displacement_energy: float
) -> Array:
    """The damage energy and the vacancies, on a new first axis.

    Below the threshold both are zero.
    """
    kept = damage_energy(recoil_energy, atom, target)
    vacancies = np.maximum(1, 0.4 * kept / displacement_energy)
    return np.asarray((recoil_energy >= displacement_energy) * np.array([kept, vacancies]))
