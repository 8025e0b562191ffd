"""Simulate the diffusion of ions in random systems. Each takes about half a minute.

    python benchmarks/survey_diffusion.py FIRST LAST FOLDER

This adds rows to ``diffusion.csv`` in the folder. The calculator only sizes the runs, and systems
that would need too long a run are passed over. ``survey_report.py`` compares the model with them.
"""

import sys
from pathlib import Path

import numpy as np
from survey_stopping import append
from survey_systems import built, drawn, log_uniform

from chaindrag.analytics.support.warnings import collected_warnings
from chaindrag.random_walk import diffusion
from chaindrag.verify import simulate_diffusion
from chaindrag.verify.simulation.integrator import default_step

MOST_STEPS, ION_STEPS = 80_000, 2.5e7


def diffusion_row(system, rng):
    """Run until the displacement has reached 80% of its final slope at a tenth of the run."""
    model, time = diffusion(system), np.geomspace(1, 1000, 31)
    slope = np.diff(model.mean_square_displacement([time, 2 * time]), axis=0)[0] / (2 * time)
    settled = time[slope > 0.8 * model.constant].min(initial=np.inf)
    duration = float(f"{max(10 * settled, 10 / model.hop_rate, 50):.2g}")
    steps = duration / default_step(system, 0)
    if steps > MOST_STEPS:
        return None
    ions = 32 * int(min(ION_STEPS / steps / 32, 128))
    run = simulate_diffusion(system, ions, duration, equilibrium=True, memory=None, rng=rng)
    names = ["diffusion_constant", "diffusion_error", "hop_rate", "hop_rate_error"]
    results = dict(zip(names, [*run.diffusion_constant(), *run.hop_rate()], strict=True))
    return {"ions": ions, "duration": duration, **results}


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        rng = np.random.default_rng(number)
        row = {"number": number, **drawn(number, rng), "classical": float(rng.random() < 0.7)}
        # Hops are seen only where the barrier is a few times the thermal energy, or less.
        barrier = built(row).migration_barrier
        row["temperature"] = float(f"{barrier / log_uniform(rng, 0.6, 5):.3g}")
        with collected_warnings():
            if result := diffusion_row(built(row), rng):
                append(Path(sys.argv[3], "diffusion.csv"), row | result)
