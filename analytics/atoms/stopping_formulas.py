"""The Lindhard–Scharff and Bethe formulas for the electronic stopping, in meV and Å.

The ion's energy is given for each u of its mass, so all isotopes share one formula. The ion and the
atom are given by their atomic numbers.
"""

import numpy as np

from ..support.validation import Array, Values
from . import COULOMB, ELECTRON_REST_ENERGY, EV, FINE_STRUCTURE, bethe, excitation
from .composition import Composition

# The fast branch has half of the weight at this energy in meV/u, times the root of Z₁.
_HANDOVER = 2e6 * EV
# Barkas and Berger's shell correction is a series in 1/β²γ². Its first term is cut off below here.
_SHELL_CUTOFF = 0.03


def lindhard_scharff(ion: Values, atom: Values, energy_per_u: Values) -> Array:
    """The stopping cross-section of a slow ion in meV Å², which is proportional to its speed.

    The source is J. Lindhard and M. Scharff, Phys. Rev. 124, 128 (1961). Arguments broadcast.
    """
    charges = ion ** (7 / 6) * atom / (ion ** (2 / 3) + atom ** (2 / 3)) ** 1.5
    return np.asarray(1.212 * EV * charges * np.sqrt(energy_per_u / EV))


def smooth_excitation(atom: Values) -> Array:
    """A common fit of the mean excitation energy in meV, without its shell structure."""
    light = np.where(atom == 1, 19, 11.2 + 11.7 * atom)
    return EV * np.where(atom < 13, light, 52.8 + 8.71 * atom)


def slow_branch(ion: Values, atom: Values, energy_per_u: Values) -> Array:
    """The cross-section in meV Å² through the stopping maximum. Arguments broadcast.

    Lindhard and Scharff's formula is joined to Bethe and Bloch's for the bare ion. The former
    already allows for the ion's bound electrons, so the mean charge does not enter here. Neither
    does the shell structure of the excitation energy, which only a fast ion resolves.
    """
    speed = bethe.Speed.at(energy_per_u)
    bloch = np.sqrt(1 + (1.781 * ion * FINE_STRUCTURE) ** 2 / speed.beta_squared)
    ratio = speed.largest_transfer / (smooth_excitation(atom) * bloch)
    number = np.log(1 + ratio + 0.1 / ratio) - speed.beta_squared
    fast, slow = _prefactor(ion, speed) * atom * number, lindhard_scharff(ion, atom, energy_per_u)
    return np.asarray(slow / np.sqrt(1 + (slow / fast) ** 2))


def fast_branch(ion: int, target: Composition, energy_per_u: Array) -> Array:
    r"""Bethe's stopping power in meV/Å, for an ion with its mean charge q.

    .. math:: S = \frac{4\pi e^4 q^2 n}{mc^2\beta^2} \left[\ln\frac{2mc^2\beta^2\gamma^2}{I}
        - \beta^2 + \Delta L - \frac{C}{Z_2} - \frac{\delta}{2}\right]

    Here n is the density of electrons, ΔL the Lindhard–Sørensen correction and δ the density
    effect. C is the leading term of the shell correction of W. H. Barkas and M. J. Berger, NASA
    SP-3013 (1964). The bracket is kept positive for a slow ion, where the formula has no weight.
    """
    speed = bethe.Speed.at(energy_per_u)
    own = excitation.of_element(target.numbers) / EV
    shells = target.densities @ (0.422377e-6 * own**2 + 3.858019e-9 * own**3)
    momentum_squared = speed.beta_squared * speed.gamma_squared
    number = (
        np.log(speed.largest_transfer / target.excitation_energy)
        - speed.beta_squared
        + bethe.of_mean_charge(ion, energy_per_u)[0]
        - shells
        / target.electrons_per_volume
        * momentum_squared
        / (momentum_squared + _SHELL_CUTOFF) ** 2
        - bethe.density_effect(speed, target) / 2
    )
    charge = bethe.mean_charge(ion, np.sqrt(speed.beta_squared))
    positive = np.logaddexp(3 * number, 0) / 3
    return np.asarray(_prefactor(charge, speed) * target.electrons_per_volume * positive)


def theory(ion: int, target: Composition, energy_per_u: Array) -> Array:
    """S₀ in meV/Å at a flat array of energies: a weighted geometric mean of the two branches."""
    slow = target.densities @ slow_branch(ion, target.numbers[:, None], energy_per_u)
    weight = 1 / (1 + ion * (_HANDOVER / energy_per_u) ** 2)
    return np.asarray(slow * (fast_branch(ion, target, energy_per_u) / slow) ** weight)


def _prefactor(charge: Values, speed: bethe.Speed) -> Array:
    """4πe⁴q²/mv², by which the stopping number of one electron is multiplied."""
    return np.asarray(
        4 * np.pi * (COULOMB * charge) ** 2 / (ELECTRON_REST_ENERGY * speed.beta_squared)
    )
