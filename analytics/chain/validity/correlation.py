"""A quick estimate of how much the correlation between passes changes the loss.

It tells when a model of independent passes will do, at a small part of the lattice model's cost.
"""

import numpy as np

from ...hops import Moments
from ...support.validation import Array
from ..models.path import MeanField
from ..models.refined import HOLD_MARGIN
from ..models.resonances import BandRule, Resonances
from ..system import System, fourier_form


def lattice_factor(system: System, speed: Array, moments: Moments) -> Array:
    """The loss per pass along the lattice, over that of independent passes with these `moments`.

    Only the one-phonon term is taken to interfere, with the spectrum of a steady passage at the
    speed that the ion has next to a mass. The speeds must carry the ion over the barrier.
    """
    chain, form, field = system.chain, fourier_form(system), MeanField(system, lattice=True)
    energy = np.maximum(
        system.kinetic_energy(speed), field.potential.max() + HOLD_MARGIN * form.strength
    )
    crossing_time = field.crossing_time(energy)
    # The force is strongest on the flank of the potential, about 0.6 of the way up.
    passing = system.speed(energy - 0.6 * field.potential[0])
    highest = form.bandwidth * passing / (2 * np.pi)
    resonances = Resonances(chain, crossing_time, field.reach / passing, highest)

    def one_phonon_recoil(rule: BandRule) -> Array:
        v = passing[rule.path]
        q = 2 * np.pi * rule.omega / v
        power = (q * form.transform(q) / v) ** 2 * np.exp(-chain.displacement_variance * q**2)
        return np.asarray(2 * np.pi**2 * np.bincount(rule.path, rule.weight * power, speed.size))

    slope = crossing_time / (2 * energy)  # |dτ_c/dE| of a free ion
    alone = one_phonon_recoil(resonances.independent()) + 1e-300
    together = one_phonon_recoil(resonances.rule(slope, moments.recoil, moments.variance))
    share = 1.0 if chain.at_rest else np.minimum(alone / np.maximum(moments.recoil, 1e-300), 1)
    factor: Array = 1 + share * (together / alone - 1)
    return factor
