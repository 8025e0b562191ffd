"""The vacancies that one recoil makes, by Norgett, Robinson and Torrens."""

import numpy as np

from ..support.validation import Array
from . import EV
from .composition import Composition
from .elements import Element


def vacancies(recoil: Array, atom: Element, target: Composition, displacement: float) -> Array:
    """For an atom that has got the energy `recoil`. It and the `displacement` energy are in meV.

    The recoil loses some of its energy to electrons, and keeps the damage energy. That is
    Robinson's fit to Lindhard's partition, in a material of the target's mean atom.
    """
    shares = target.densities / target.atoms_per_volume
    z1, a1, z2, a2 = atom.number, atom.mass, shares @ target.numbers, shares @ target.masses
    screening = np.sqrt(z1 ** (2 / 3) + z2 ** (2 / 3))
    k = 0.0793 * z1 ** (2 / 3) * np.sqrt(z2 / a2) * ((a1 + a2) / (a1 * screening)) ** 1.5
    reduced = recoil / (30.724 * EV * z1 * z2 * screening * (a1 + a2) / a2)
    partition = 3.4008 * reduced ** (1 / 6) + 0.40244 * reduced**0.75 + reduced
    kept = recoil / (1 + k * partition)
    return np.asarray((recoil >= displacement) * np.maximum(1, 0.4 * kept / displacement))
