"""Simulate ranges and diffusion in random cubic crystals that no limit was set on.

It takes about ten minutes on one core, and writes two tables for ``survey_report.py``. They have
the columns of the reference figures in ``verify/checks/data``.
"""

import cases
import numpy as np

from chaindrag import Guest
from chaindrag.analytics.crystal import BOLTZMANN
from chaindrag.verify.checks.channel_checks import hop_rate

RANGES, DIFFUSIONS = 12, 8
LAUNCHES, IONS, DURATION = 96, 64, 400  # for standard errors of about 2% and 8%


def random_case(number):
    """A crystal, an ion and a launch energy. The rigid barrier is 3.5 to 6 kT."""
    rng = np.random.default_rng([2026, number])
    spacing, decay = round(rng.uniform(2.6, 3.6), 2), round(rng.uniform(0.28, 0.45), 2)
    first = round(np.exp(rng.uniform(np.log(600), np.log(4000))))
    barrier = rng.uniform(120, 450)
    top, well = (np.exp(-spacing * np.sqrt(n) / 2 / decay) for n in (2, 3))
    case = dict(
        spacing=spacing,
        first=first,
        second=round(first * rng.uniform(0.2, 0.45)),
        host_mass=float(rng.choice([16, 24, 32, 48, 80, 127])),
        ion_mass=float(rng.choice([6.94, 6.94, 22.99, 39.1, 107.87])),
        amplitude=round(barrier / (4 * top - 8 * well), -2),
        decay=decay,
        power=0,
        temperature=round(barrier / rng.uniform(3.5, 6) / BOLTZMANN, -1),
    )
    return case, round(barrier * rng.uniform(6, 14), -1)


def ranges():
    for number in range(RANGES):
        case, energy = random_case(number)
        channel = cases.in_cubic(case)
        run = channel.simulate_walk(channel.speed(energy), LAUNCHES, free=False, rng=number)
        yield case | {
            "energy": energy,
            "distance": run.mean_depth,
            "distance_error": run.mean_error,
        }


def diffusions():
    for number in range(RANGES, RANGES + DIFFUSIONS):
        case, _ = random_case(number)
        run = cases.in_cubic(case, Guest).simulate_diffusion(DURATION, IONS, rng=number)
        yield case | {
            "diffusion_constant": 1e4 * run.constant,  # in Å²/ps
            "diffusion_error": 1e4 * run.constant_error,
            "hop_rate": hop_rate(run, case["spacing"]).value,
            "ion_temperature": run.ion_temperature,
        }


if __name__ == "__main__":
    cases.write("channel_range", ranges())
    cases.write("channel_diffusion", diffusions())
