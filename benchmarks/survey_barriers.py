"""Simulate D at barriers of 6 to 14 kT in random solids, by launching from the top.

    python benchmarks/survey_barriers.py FIRST LAST FOLDER

This adds rows to ``barriers.csv`` in the folder. No limit of a warning may be set on these systems.
The calculator only sizes the runs, and none is passed over. Each takes about half a minute.
"""

import sys
from pathlib import Path

import numpy as np
from survey_stopping import append
from survey_systems import built, drawn

from chaindrag.analytics.support.warnings import collected_warnings
from chaindrag.random_walk import diffusion
from chaindrag.verify.simulation.integrator import default_step
from chaindrag.verify.simulation.rare_events import from_the_top

ION_STEPS, LAUNCHES = 4e6, (300, 3000)

if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1, 2):  # even numbers are solids
        rng = np.random.default_rng(number)
        row = {"number": number, **drawn(number, rng), "classical": 1.0}
        row["temperature"] = float(f"{built(row).migration_barrier / rng.uniform(6, 14):.3g}")
        system = built(row)
        with collected_warnings():
            # Twelve times as long as the flight to which a typical hop belongs.
            duration = float(f"{diffusion(system)._future.transient()[1] * 0.12:.2g}")
        launches = round(np.clip(ION_STEPS * default_step(system, 0) / duration, *LAUNCHES), -2)
        halfway, end = from_the_top(system, launches, duration, number)
        row |= {"launches": launches, "duration": duration, "halfway": halfway.value}
        row |= {"diffusion_constant": end.value, "diffusion_error": end.error}
        append(Path(sys.argv[3], "barriers.csv"), row)
