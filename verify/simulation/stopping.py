"""The loss per pass along whole trajectories, which is what a stopping power predicts."""

import math
from dataclasses import dataclass

import numpy as np

from ...analytics.chain.system import System
from ...random_walk.parallel import Seed, split
from .passes import fly, paired_mean
from .tracks import plan, quiet_ring

# On a fresh chain the ion must first build up its wake. That takes this many passes or this many
# slow periods, whichever is longer, and is not counted.
_SETTLING_PASSES, _SETTLING_TIME = 8, 2.0


@dataclass(frozen=True)
class StoppingSample:
    """The mean loss per pass over a stretch of many trajectories, and the energies on the way."""

    mean: float
    mean_error: float
    energy: float  #: the mean kinetic energy at the midpoints of the stretch
    energy_spread: float  #: its standard deviation, over ions and passes
    turned_share: float  #: the ions that turned round before the end, and are left out


def simulate_stopping(
    system: System, speed: float, passes: int, trajectories: int, rng: Seed
) -> StoppingSample:
    """Follow antithetic pairs of ions for `passes` passes, once they have settled.

    The loss is the least-squares slope of the energy, which averages out the energy that ion and
    wake trade back and forth. The stretch should last ten slow periods or more. It is fixed
    beforehand: to pick passes by the speed before them would pick the fluctuations too.
    """
    crossing = system.chain.spacing / speed
    settling = max(_SETTLING_PASSES, math.ceil(_SETTLING_TIME / crossing))
    total = settling + passes
    duration = 1.2 * total * crossing  # with room for the ion to slow down
    ring = quiet_ring(system, duration + total / (np.pi * max(system.chain.omega_fast - 1, 0.1)))
    ring = max(ring, 2 ** math.ceil(math.log2(total)))  # ion and waves must not meet round it
    step, block, _ = plan(system, speed, duration, trajectories, ring, None, None)
    options = {"ring": ring, "step": step, "antithetic": True}
    weight = np.arange(1, passes + 1) * np.arange(passes, 0, -1)  # of each loss, in that slope
    weight = weight / weight.sum()

    losses, speeds = [], []
    for pairs, seed in split(-(-trajectories // 2), block // 2, rng):
        completed, _, before, loss, _ = fly(system, float(speed), total, options, (2 * pairs, seed))
        finished = completed == total
        kept = np.repeat(finished, completed)
        speeds.append(before[kept].reshape(-1, total)[:, settling:])
        losses.append(np.full(finished.size, np.nan))
        losses[-1][finished] = loss[kept].reshape(-1, total)[:, settling:] @ weight

    per_ion, energy = np.concatenate(losses), system.kinetic_energy(np.concatenate(speeds))
    mean = spread = math.nan
    if energy.size:
        mean = energy.mean(axis=0) @ weight
        spread = math.sqrt(np.mean((energy - mean) ** 2, axis=0) @ weight)
    return StoppingSample(*paired_mean(per_ion), mean, spread, np.isnan(per_ion).mean())
