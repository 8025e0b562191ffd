"""The loss per pass along whole trajectories, which is what a stopping power predicts."""

from dataclasses import dataclass

import numpy as np

from ...analytics.system import System
from ...random_walk.parallel import Seed, split
from .passes import fly, paired_mean
from .tracks import plan, quiet_ring

#: Passes that are not counted, while the ion builds up its wake on the fresh chain.
SETTLING_PASSES = 8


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

    The stretch is fixed beforehand. To pick passes by the speed before them would pick the
    fluctuations too, and those are partly undone in the next pass.
    """
    total = SETTLING_PASSES + passes
    duration = 1.5 * total * system.chain.spacing / speed  # with room for the ion to slow down
    ring = quiet_ring(system, duration) + 2 * total
    step, block = plan(system, speed, duration, trajectories, ring, None, None)
    options = {"ring": ring, "step": step, "antithetic": True}

    losses, speeds = [], []
    for pairs, seed in split(-(-trajectories // 2), block // 2, rng):
        completed, _, before, loss, _ = fly(system, speed, total, options, (2 * pairs, seed))
        finished = completed == total
        kept = np.repeat(finished, completed)
        speeds.append(before[kept].reshape(-1, total)[:, SETTLING_PASSES:].ravel())
        losses.append(np.full(finished.size, np.nan))
        losses[-1][finished] = loss[kept].reshape(-1, total)[:, SETTLING_PASSES:].mean(axis=1)

    per_ion, energy = np.concatenate(losses), system.kinetic_energy(np.concatenate(speeds))
    mean, spread = (energy.mean(), energy.std()) if energy.size else (np.nan, np.nan)
    return StoppingSample(*paired_mean(per_ion), mean, spread, np.isnan(per_ion).mean())
