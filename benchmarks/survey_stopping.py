"""Simulate the range and the stopping power of random systems. Each takes about half a minute.

    python benchmarks/survey_stopping.py FIRST LAST FOLDER

This adds rows to ``range.csv`` and ``stopping.csv`` in the folder. No model enters the results; the
paper's only sizes the runs. ``survey_report.py`` compares the models with them.
"""

import csv
import sys
from pathlib import Path

import numpy as np
from survey_systems import built, drawn, log_uniform

from chaindrag.analytics import single_pass
from chaindrag.analytics.support.warnings import collected_warnings
from chaindrag.random_walk import stopping_range
from chaindrag.verify import simulate_trajectories
from chaindrag.verify.simulation.integrator import default_step, neighbours
from chaindrag.verify.simulation.stopping import simulate_stopping
from chaindrag.verify.simulation.tracks import quiet_ring

# The work allowed to one figure, in masses × steps × trajectories.
RANGE_WORK, STOPPING_WORK = 8e8, 1.5e8
MAX_PASSES = 3000


def barrier(system):
    """The top of the summed potential, measured from its value midway between two masses."""
    x = np.linspace(0, 0.5, 501)[:, None] + np.arange(-30, 31)
    summed = system.potential(x * system.chain.spacing).sum(axis=1)
    return summed.max() - summed[-1]


def affordable(system, speed, duration, ring, work, least, most):
    if system.chain.temperature is None:
        return 2  # every trajectory is the same
    steps = duration / default_step(system, speed)
    return int(np.clip(work / (steps * (ring + 8 * neighbours(system))), least, most))


def range_row(system, rng):
    """Launch 1 to 12 amplitudes above the barrier, or lower if the range would be long."""
    height = log_uniform(rng, 1, 12) * abs(system.potential.amplitude)
    while True:
        speed = float(f"{system.speed(barrier(system) + height):.3g}")
        passes = stopping_range(system, speed).mean_passes
        if passes < 300 or height < 0.5 * abs(system.potential.amplitude):
            break
        height /= 1.3
    duration = 1.5 * np.clip(passes, 10, 300) * system.chain.spacing / speed
    ring = int(np.clip(quiet_ring(system, min(duration, 100)), 256, 1536))
    count = affordable(system, speed, duration, ring, RANGE_WORK, 100, 1000)
    run = simulate_trajectories(system, speed, count, max_passes=MAX_PASSES, ring=ring, rng=rng)
    return {
        "speed": speed,
        "trajectories": count,
        "running_share": run.running.mean(),
        "mean_passes": run.passes.mean(),
        "mean_error": run.passes.std() / np.sqrt(count - 1),
    }


def stopping_rows(system, rng):
    """Three energies from 1.5 to 40 amplitudes above the barrier."""
    for height in 1.5 * 3.0 ** (np.arange(3) + rng.random(3)) * abs(system.potential.amplitude):
        speed = float(f"{system.speed(barrier(system) + height):.3g}")
        loss, crossing = single_pass(system, speed), system.chain.spacing / speed
        # After this many passes the energy has drifted or spread by a quarter of its height.
        most = min(0.25 * height / (loss.mean + 1e-30), (0.25 * height / (loss.std + 1e-30)) ** 2)
        passes = int(np.clip(12 / crossing, 30, max(most, 15)))
        duration = max(passes + 8, passes + 2 / crossing) * crossing
        if most < 10 or duration > 100 or passes > 1500:
            continue
        ring = quiet_ring(system, 1.2 * duration) + duration / crossing
        count = affordable(system, speed, duration, ring, STOPPING_WORK, 16, 3000)
        sample = simulate_stopping(system, speed, passes, count, rng)
        yield {"speed": speed, "passes": passes, "trajectories": count, **vars(sample)}


def append(path, row):
    fresh = not path.exists()
    with path.open("a", newline="") as file:
        cells = ["" if np.isnan(value) else f"{value:.5g}" for value in row.values()]
        csv.writer(file, lineterminator="\n").writerows([row, cells] if fresh else [cells])


if __name__ == "__main__":
    folder = Path(sys.argv[3])
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        rng = np.random.default_rng(number)
        row = {"number": number, **drawn(number, rng)}
        with collected_warnings():
            append(folder / "range.csv", row | range_row(built(row), rng))
            for result in stopping_rows(built(row), np.random.default_rng([number, 1])):
                append(folder / "stopping.csv", row | result)
