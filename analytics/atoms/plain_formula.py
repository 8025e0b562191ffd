"""The textbook formulas for the loss of energy to electrons, in meV and Å.

The ion's energy is given for each u of its mass, so all isotopes share one formula. Arguments
broadcast.
"""

import numpy as np

from ..support.validation import Array, Values
from . import COULOMB, ELECTRON_REST_ENERGY, EV, UNIT_REST_ENERGY
from .composition import Composition

_FINE_STRUCTURE = 1 / 137.036
_HARTREE = 27.2 * EV


def slow_cross_section(ion: Values, atom: Values, energy_per_u: Values) -> Array:
    """Lindhard and Scharff's stopping cross-section in meV Å², for two atomic numbers."""
    charges = ion ** (7 / 6) * atom / (ion ** (2 / 3) + atom ** (2 / 3)) ** 1.5
    return np.asarray(1.212 * EV * charges * np.sqrt(energy_per_u / EV))


def cross_section(ion: Values, atom: Values, energy_per_u: Values) -> Array:
    """The same at any energy: Lindhard and Scharff's, joined to Bethe and Bloch's."""
    momentum_squared, speed_squared = _kinematics(energy_per_u)
    bloch = np.sqrt(1 + (1.781 * ion * _FINE_STRUCTURE) ** 2 / speed_squared)
    q = 2 * ELECTRON_REST_ENERGY * momentum_squared / (mean_excitation(atom) * bloch)
    strength = 4 * np.pi * (COULOMB * ion) ** 2 * atom / (ELECTRON_REST_ENERGY * speed_squared)
    fast = strength * (np.log(1 + q + 0.1 / q) - speed_squared)
    slow = slow_cross_section(ion, atom, energy_per_u)
    return np.asarray(slow / np.sqrt(1 + (slow / fast) ** 2))


def mean_excitation(atom: Values) -> Array:
    """Bethe's mean excitation energy in meV, from a common fit in the atomic number."""
    light = np.where(atom == 1, 19.0, 11.2 + 11.7 * atom)
    return np.where(atom < 13, EV * light, EV * (52.8 + 8.71 * atom))


def straggling(stopping: Array, energy_per_u: Array, target: Composition) -> Array:
    """The variance of the loss in meV²/Å, from the electronic stopping power in meV/Å.

    It is the stopping power times the typical energy that one electron takes. For a fast ion that
    gives Bohr's variance, with its relativistic factor (1 + γ²)/2.
    """
    momentum_squared, speed_squared = _kinematics(energy_per_u)
    electrons = target.densities * target.numbers
    excitation = np.exp(np.average(np.log(mean_excitation(target.numbers)), weights=electrons))
    w = ELECTRON_REST_ENERGY * speed_squared
    logarithm = np.log1p(2 * ELECTRON_REST_ENERGY * momentum_squared / excitation) - speed_squared
    transfer = w / logarithm * np.sqrt(w / (w + _HARTREE))
    return np.asarray(stopping * transfer * (1 + momentum_squared / 2))


def _kinematics(energy_per_u: Values) -> tuple[Array, Array]:
    """β²γ² and β²."""
    excess = energy_per_u / UNIT_REST_ENERGY
    momentum_squared = excess * (excess + 2)
    return momentum_squared, momentum_squared / (1 + momentum_squared)
