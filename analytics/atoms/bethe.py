"""The terms of Bethe's formula for a fast ion, in meV and Å.

The ion's energy is given for each u of its mass, so all isotopes share one formula.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..support.numerics.splines import EvenSpline
from ..support.validation import Array, Values
from . import COULOMB, ELECTRON_REST_ENERGY, EV, FINE_STRUCTURE, UNIT_REST_ENERGY
from .composition import Composition

# The sums over partial waves are taken to these two lengths, and their tails are extrapolated.
_SHORT_SUM, _LONG_SUM = 24, 48
# Each ion's sums are tabulated at these logarithms of the energy in meV/u: 10 eV/u to 10 GeV/u.
_TABLE = np.linspace(np.log(1e4), np.log(1e13), 40)
# Sternheimer and Peierls's x₀ for a gas, as it rises with C. Their x₁ is 4 up to C = 12.25.
_GAS_STEPS = np.array([10, 10.5, 11, 11.5]), np.array([1.6, 1.7, 1.8, 1.9, 2.0])


class Speed(NamedTuple):
    """The relativistic factors of an ion's speed."""

    beta_squared: Array
    gamma_squared: Array

    @classmethod
    def at(cls, energy_per_u: Values) -> "Speed":
        """The factors at a kinetic energy in meV/u."""
        excess = np.asarray(energy_per_u) / UNIT_REST_ENERGY
        momentum_squared = excess * (excess + 2)
        return cls(momentum_squared / (1 + momentum_squared), 1 + momentum_squared)

    @property
    def largest_transfer(self) -> Array:
        """T_max = 2mc²β²γ², the most that a heavy ion can give to a free electron, in meV."""
        return 2 * ELECTRON_REST_ENERGY * self.beta_squared * self.gamma_squared


def mean_charge(ion: int, beta: Array) -> Array:
    """The ion's mean charge, by T. E. Pierce and M. Blann, Phys. Rev. 173, 390 (1968)."""
    return np.asarray(-ion * np.expm1(-0.95 * beta / (FINE_STRUCTURE * ion ** (2 / 3))))


def lindhard_sorensen(charge: Array, speed: Speed) -> tuple[Array, Array]:
    """The correction ΔL of the stopping number, and the factor X on the straggling.

    Both follow from the Dirac phase shifts of an electron at a point nucleus of this charge, and
    contain the corrections of Bloch and of Mott. The source is J. Lindhard and A. H. Sørensen,
    Phys. Rev. A 53, 2443 (1996).
    """
    from scipy.special import loggamma

    n = np.arange(1, _LONG_SUM + 3)[:, None]
    eta = FINE_STRUCTURE * charge / np.sqrt(speed.beta_squared)
    s = np.sqrt(n**2 - (FINE_STRUCTURE * charge) ** 2)
    shared = -np.angle(s - 1j * eta) / 2 - loggamma(s + 1 + 1j * eta).imag - np.pi * s / 2
    spin = 1j * eta / np.sqrt(speed.gamma_squared)
    # The phase shifts for k = n and for k = −n, whose orbital momenta are n and n − 1.
    plus = shared + np.angle(n - spin) / 2 + np.pi * n / 2
    minus = shared + np.angle(-n - spin) / 2 + np.pi * (n - 1) / 2

    def gap(step: int, first: Array, second: Array) -> Array:
        """The sum of sin² of the differences between the waves n and n + step, over η²."""
        own, later = slice(_LONG_SUM), slice(step, step + _LONG_SUM)
        squares = np.sin(plus[own] - first[later]) ** 2 + np.sin(minus[own] - second[later]) ** 2
        return np.asarray(squares / eta**2)

    n = n[:_LONG_SUM]
    a = n * (n + 1) / (2 * n + 1) * gap(1, plus, minus)
    a += n / (2 * (4 * n**2 - 1)) * gap(0, minus, plus)
    b = (n + 2) * gap(2, plus, minus) + 2 / (2 * n - 1) * gap(1, minus, plus)
    b *= n * (n + 1) / ((2 * n + 1) * (2 * n + 3))
    return _summed(a - 1 / n) + speed.beta_squared / 2, _summed(2 * a - b)


def _summed(terms: Array) -> Array:
    """The infinite sum, by Richardson's extrapolation of partial sums in the inverse length."""
    lengths = np.linspace(_SHORT_SUM, _LONG_SUM, 4).astype(int)
    weights = np.linalg.inv(np.vander(1 / lengths, increasing=True))[0]
    return np.asarray(weights @ terms.cumsum(axis=0)[lengths - 1])


def of_mean_charge(ion: int, energy_per_u: Array) -> Array:
    """`lindhard_sorensen` for an ion with its mean charge, with ΔL and X on a new first axis."""
    return np.asarray(_tabulated(ion)(np.log(energy_per_u)))


@lru_cache(128)
def _tabulated(ion: int) -> EvenSpline:
    speed = Speed.at(np.exp(_TABLE))
    sums = lindhard_sorensen(mean_charge(ion, np.sqrt(speed.beta_squared)), speed)
    return EvenSpline(_TABLE[0], _TABLE[-1], np.array(sums))


def density_effect(speed: Speed, target: Composition) -> Array:
    """Fermi's density effect δ, from the excitation energy and the plasma energy.

    This is the general formula of R. M. Sternheimer and R. F. Peierls, Phys. Rev. B 3, 3681 (1971).
    """
    hbar_c = COULOMB / FINE_STRUCTURE
    plasma = hbar_c * np.sqrt(
        4 * np.pi * target.electrons_per_volume * COULOMB / ELECTRON_REST_ENERGY
    )
    c = 1 + 2 * np.log(target.excitation_energy / plasma)
    if target.gas:
        x0 = max(_GAS_STEPS[1][_GAS_STEPS[0].searchsorted(c)], 0.326 * c - 2.5)
        x1 = max(4 if c < 12.25 else 5, x0 + 1)
    else:
        offset, x1 = (1.0, 2) if target.excitation_energy < 100 * EV else (1.5, 3)
        x0 = max(0.2, 0.326 * c - offset)
        x1 = max(x1, x0 + 1)
    x, slope = np.log10(speed.beta_squared * speed.gamma_squared) / 2, 2 * np.log(10)
    rise = slope * x - c + (c - slope * x0) * (np.maximum(x1 - x, 0) / (x1 - x0)) ** 3
    return np.where(x > x0, np.maximum(rise, 0), 0)
