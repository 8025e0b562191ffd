"""The electronic energy-loss straggling, as ion-beam analysis calculates it, in meV and Å.

Bohr's variance is corrected for the binding of the target's electrons by W. K. Chu, Phys. Rev. A
13, 2057 (1976). Q. Yang, D. J. O'Connor and Z. Wang, Nucl. Instrum. Methods B 61, 149 (1991), add a
term for charge exchange and correlation, which they fitted to measurements.
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..support.validation import Array
from . import COULOMB, EV, bethe
from .composition import Composition

MODELS = "yang", "chu"
_MEV = 1e6 * EV
#: In meV/u. Yang's term does not vanish for a bare ion, so it is faded out about this energy.
YANG_FADES = 30 * _MEV
_NOBLE_GASES = {"He", "Ne", "Ar", "Kr", "Xe", "Rn"}


@cache
def _coefficients() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("straggling.toml").read_text("utf-8"))


def bohr(ion: int, target: Composition) -> Array:
    """Bohr's variance 4πZ₁²Z₂e⁴N in meV²/Å, for each element of the target."""
    return np.asarray(4 * np.pi * (ion * COULOMB) ** 2 * target.numbers * target.densities)


def chu(ion: int, target: Composition, energy_per_u: Array) -> Array:
    """The variance from collisions with electrons in meV²/Å, for a bare ion.

    Chu's factor is 1/(1 + A₁E^A₂ + A₃E^A₄), with E in MeV/u. The relativistic factor is γ²X, with
    Lindhard and Sørensen's X. A target without coefficients takes those of its nearest neighbour.
    """
    table = list(_coefficients()["chu"].values())
    rows = [table[np.clip(atom.number - 2, 0, len(table) - 1)] for atom in target.elements]
    (a1, a2, a3, a4), energy = np.transpose(rows)[..., None], energy_per_u / _MEV
    binding = bohr(ion, target) @ (1 / (1 + a1 * energy**a2 + a3 * energy**a4))
    factor = bethe.of_mean_charge(ion, energy_per_u)[1]
    return np.asarray(binding * bethe.Speed.at(energy_per_u).gamma_squared * factor)


def yang(ion: int, target: Composition, energy_per_u: Array) -> Array:
    """The variance from charge exchange and correlation in meV²/Å, a peak in a scaled energy."""
    phase = "atomic gas" if set(target.symbols) <= _NOBLE_GASES else "molecular gas"
    row = _coefficients()["yang"]["hydrogen" if ion == 1 else "heavier"]
    c1, c2, c3, c4 = row[phase if target.gas else "solid"]
    atom, x, strength = (
        target.numbers[:, None],
        energy_per_u / _MEV,
        np.ones((len(target.numbers), 1)),
    )
    if ion > 1:
        strength = ion ** (4 / 3) / np.cbrt(atom)
        x = x / (ion**1.5 * (1 if target.gas else np.sqrt(atom)))
    width = -c3 * np.expm1(-c4 * x)
    peak = strength * c1 * width / ((x - c2) ** 2 + width**2)
    return np.asarray(bohr(ion, target) @ peak / (1 + (energy_per_u / YANG_FADES) ** 4))
