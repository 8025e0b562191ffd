"""The tables of the walk through one material: its close passes, and the sums of its distant ones.

At each energy the mean free path is that over which the ion loses a small share of its energy or
of its direction. It has one *close* pass in that path. All wider passes are *distant*, and are
treated as the paper treats all: as a mean and a Gaussian.
"""

from typing import NamedTuple

import numpy as np

from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.support.validation import Array, Single, single
from .moments import STOPPED

_STEP = 0.03  # that share
#: The nodes in one unit of ln E: of the passes, and of the sums. The second is a multiple.
COARSE, FINE = 8, 256
#: A close pass has the area exp(−x) of the widest one. The cells are even in √x, up to this x.
CELLS, DEEPEST = 96, 18.0
_DISTANT = np.polynomial.legendre.leggauss(24)


class Steps(NamedTuple):
    """The sums have one axis, of fine nodes. The rest have the axes (atom, coarse node, cell)."""

    path: Single  #: The mean free path.
    stopping: Single  #: The mean loss in one Å, to electrons and to distant passes.
    variance: Single  #: Its variance in one Å.
    turning: Single  #: The sum of 1 − cos ψ over the distant passes in one Å.
    share: Single  #: T/E of a close pass.
    turn: Single  #: Its 1 − cos ψ.
    vacancies: Single  #: Its vacancies, with those of the distant passes in one mean free path.


def nodes(top: float, per_unit: int) -> Array:
    """Energies from that of a stopped ion to well above `top`, since an ion may gain some."""
    count = int(COARSE * (np.log(top / STOPPED) + 0.5)) * per_unit // COARSE
    return np.asarray(STOPPED * np.exp(np.arange(count + 1) / per_unit))


def steps_of(system: AmorphousSystem, top: float, longest: float) -> Steps:
    """The tables up to the energy `top`, with mean free paths of no more than about `longest`."""
    energy, fine = nodes(top, COARSE), nodes(top, FINE)
    passes = system.passes(energy)
    slowing = (system.electronic(energy) + passes.mean(passes.loss)) / energy
    # The bounds are joined smoothly, so that the tables can be interpolated.
    rate = ((slowing / _STEP) ** 4 + (passes.mean(passes.turn) / _STEP) ** 4 + longest**-4) ** 0.25
    path = (rate**-4 + system.free_path**4) ** 0.25
    close = system.widest_pass * np.sqrt(system.free_path / path)[:, None]

    half = np.log(system.widest_pass / close) / 2
    distant = close * np.exp(half * (1 + _DISTANT[0]))
    areas = 2 * np.pi * distant**2 * half * _DISTANT[1]
    impact = close * np.exp(-DEEPEST / 2 * ((np.arange(CELLS) + 0.5) / CELLS) ** 2)
    sums, near = np.zeros((4, energy.size)), []
    for kind, density in enumerate(system.target.densities):
        loss, turn = system.pass_at(kind, energy[:, None], distant)
        sums += density * np.sum(areas * [loss, loss**2, turn, system.vacancies(kind, loss)], -1)
        loss, turn = system.pass_at(kind, energy[:, None], impact)
        near.append([loss / energy[:, None], turn, system.vacancies(kind, loss)])
    share, turn, vacancies = np.swapaxes(near, 0, 1)

    logs = np.log(np.maximum([path, *sums[:3]], 1e-30))
    free, loss, noise, turning = (np.exp(np.interp(np.log(fine), np.log(energy), x)) for x in logs)
    electronic = system.electronic(fine)
    along = free, electronic + loss, system.straggling(fine, electronic) + noise, turning
    return Steps(*map(single, (*along, share, turn, vacancies + (path * sums[3])[:, None])))
