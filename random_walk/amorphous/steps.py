"""The tables of the Monte Carlo in one material: its close collisions, and sums over the rest.

At each energy the mean free path is that over which the ion loses a small fraction of its energy or
of its direction. The ion has one *close* collision with an atom in that path. All wider collisions
are *distant*, and only their mean and their variance are kept. Collisions with electrons are split
in the same way, into *hard* ones that are sampled and *soft* ones that are summed.
"""

from typing import NamedTuple

import numpy as np

from ...analytics.amorphous.system import CUTOFF_ENERGY, MIDPOINT_RULE, AmorphousSystem
from ...analytics.support.validation import Array, Single, single

_STEP_FRACTION = 0.03  # The fraction of its energy or direction that an ion loses in a free path.
#: The nodes in one unit of ln E: of the collisions, and of the sums. The second is a multiple.
COARSE, FINE = 8, 256
#: A close collision has the area exp(−x) of the widest one. The cells are even in √x, up to this x.
CELLS, DEEPEST = 96, 18.0
_DISTANT = np.polynomial.legendre.leggauss(24)
_RECOIL_NODES = 32  # in one unit of ln E, at which the spectrum of recoils is taken
_MOST_HARD = 0.75  # The hard collisions take at most this fraction of the electronic stopping.


class Steps(NamedTuple):
    """The first tables are over the fine nodes, and the last two over (atom, coarse node, cell)."""

    path: Single  #: The mean free path.
    stopping: Single  #: The mean loss in one Å, apart from the close collisions.
    soft_rate: Single  #: The shape of the gamma distribution of the soft and distant loss in one Å.
    soft_scale: Single  #: The scale of that distribution.
    hard_rate: Single  #: The hard collisions in one Å, before the factor 1 − β²T/T_max thins them.
    hard_cut: Single  #: Their least energy.
    hard_span: Single  #: One less the ratio of the least energy to T_max.
    hard_thinning: Single  #: β²/T_max.
    turning: Single  #: The sum of 1 − cos ψ over electrons and distant collisions in one Å.
    scores: Array  #: The expectation of each score of a `Tally` in one Å, on a second axis.
    recoil_fraction: Single  #: T/E of a close collision.
    deflection: Single  #: Its 1 − cos ψ.


def nodes(top: float, per_unit: int) -> Array:
    """Energies from the cutoff to above `top`."""
    count = int(COARSE * (np.log(top / CUTOFF_ENERGY) + 0.5)) * per_unit // COARSE
    return np.asarray(CUTOFF_ENERGY * np.exp(np.arange(count + 1) / per_unit))


def steps_of(system: AmorphousSystem, top: float, longest: float) -> Steps:
    """The tables up to the energy `top`, with mean free paths of no more than about `longest`."""
    energy, fine = nodes(top, COARSE), nodes(top, FINE)
    collisions = system.transport_collisions(energy)
    slowing = (system.electronic(energy) + collisions.per_length(collisions.recoil_energy)) / energy
    turning = collisions.per_length(collisions.deflection)
    # The bounds are joined smoothly, so that the tables can be interpolated.
    rate = ((slowing**4 + turning**4) / _STEP_FRACTION**4 + longest**-4) ** 0.25
    path = (rate**-4 + system.free_path**4) ** 0.25
    close = system.max_impact_parameter * np.sqrt(system.free_path / path)[:, None]

    half = np.log(system.max_impact_parameter / close) / 2
    distant = close * np.exp(half * (1 + _DISTANT[0]))
    areas = 2 * np.pi * distant**2 * half * _DISTANT[1]
    impact = close * np.exp(-DEEPEST / 2 * ((np.arange(CELLS) + 0.5) / CELLS) ** 2)
    sums, near = np.zeros((3, energy.size)), []
    for kind, density in enumerate(system.target.densities):
        (recoil, deflection), _ = system.binary_collision(kind, energy[:, None], distant)
        sums += density * np.sum(areas * [recoil, recoil**2, deflection], -1)
        (recoil, deflection), closest = system.binary_collision(kind, energy[:, None], impact)
        # An ion whose nucleus touches another reacts. The others go on as if it had not happened.
        apart = closest > system.touching_radii[kind]
        near.append([apart * recoil / energy[:, None], apart * deflection])
    close_tables = single(np.swapaxes(near, 0, 1)).reshape(2, -1)

    logs = np.log(np.maximum([path, *sums], 1e-30))
    free, loss, noise, turning = (np.exp(np.interp(np.log(fine), np.log(energy), x)) for x in logs)
    stopping = system.electronic(fine) + loss
    hard, hard_mean, hard_variance = _hard_collisions(system, fine, free)
    scale = (system.straggling(fine) - hard_variance + noise) / (stopping - hard_mean)
    along = free, stopping, (stopping - hard_mean) / scale, scale, *hard
    turning = turning + system.electronic_deflection(fine)
    return Steps(*map(single, (*along, turning)), _scores(system, energy, fine), *close_tables)  # type: ignore[call-arg, arg-type]


def _scores(system: AmorphousSystem, coarse: Array, fine: Array) -> Array:
    """The electronic and the nuclear stopping, the NIEL and the vacancies in one Å."""
    collisions = system.collisions(coarse)
    values = collisions.per_length(collisions.recoil_energy), *system.damage(coarse)
    logs = np.log(fine), np.log(coarse)
    return np.column_stack([system.electronic(fine), *(np.interp(*logs, x) for x in values)])


def recoils_above(system: AmorphousSystem, energy: Array, tracks: Array, edges: Array) -> Array:
    """The primary recoils above each energy, from the length of track at each ion energy."""
    groups = np.arange(energy.size) // (FINE // _RECOIL_NODES)
    lengths, moments = np.bincount(groups, tracks), np.bincount(groups, tracks * energy)
    total, used = np.zeros(edges.size), lengths > 0
    for kind in range(len(system.potentials)):
        found = system.displacing_collisions(kind, moments[used] / lengths[used], MIDPOINT_RULE)
        for length, rate, recoil in zip(lengths[used], *found[:2], strict=True):
            # The nodes run from the hardest collision to the softest, and each is amid its rate.
            ends = np.r_[
                recoil[0], np.sqrt(recoil[1:] * recoil[:-1]), recoil[-1] ** 1.5 / recoil[-2] ** 0.5
            ]
            total += length * np.interp(-edges, -ends, np.append(0, rate.cumsum()))
    return total


def _hard_collisions(
    system: AmorphousSystem, energy: Array, path: Array
) -> tuple[list[Array], Array, Array]:
    """The tables of the hard collisions with electrons, and their mean and variance in one Å.

    The cut is Landau's ξ of one free path, so there is at most one hard collision in it.
    """
    xi, largest, beta_squared = system.delta_rays(energy)
    floor = np.exp(-np.minimum(_MOST_HARD * system.electronic(energy) / (xi + 1e-30), 30))
    ratio = np.clip(xi * path / largest, floor, 1)
    cut, span = ratio * largest, 1 - ratio
    mean = xi * (-np.log(ratio) - beta_squared * span)
    variance = xi * largest * (span - beta_squared * (1 - ratio**2) / 2)
    return [xi * span / cut, cut, span, beta_squared / largest], mean, variance
