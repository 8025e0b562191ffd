"""Simulate ranges and diffusion in random cubic crystals that no limit was set on.

It takes over two hours on one core, and writes two tables for ``survey_report.py``. They have
the columns of the reference figures in ``verify/checks/data``.
"""

import csv
from pathlib import Path

import numpy as np

from chaindrag.analytics.crystal import BOLTZMANN
from chaindrag.verify.simulation.cubic import Case, first_turn, free_diffusion

FOLDER = Path(__file__).parent / "survey"
RANGES, DIFFUSIONS = 12, 8
LAUNCHES, DURATION = 100, 600  # for standard errors of about 2% and 10%
# A D with a larger standard error cannot test the warnings, so it is averaged over several runs.
MOST_NOISE, NOISY_RUNS = 0.15, 8


def random_case(number):
    """A crystal, an ion and a launch energy. The rigid barrier is 3.5 to 6 kT."""
    rng = np.random.default_rng([2026, number])
    spacing, decay = round(rng.uniform(2.6, 3.6), 2), round(rng.uniform(0.28, 0.45), 2)
    first = round(np.exp(rng.uniform(np.log(600), np.log(4000))))
    barrier = rng.uniform(120, 450)
    top, well = (np.exp(-spacing * np.sqrt(n) / 2 / decay) for n in (2, 3))
    case = Case(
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


def write(name, columns, rows):
    with open(FOLDER / name, "w", newline="", buffering=1) as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([*Case._fields, *columns])
        table.writerows([f"{value:.6g}" for value in row] for row in rows)


def ranges():
    for number in range(RANGES):
        case, energy = random_case(number)
        yield *case, energy, *first_turn(case, energy, LAUNCHES, number)


def diffusions():
    for number in range(RANGES, RANGES + DIFFUSIONS):
        case, _ = random_case(number)
        runs = [free_diffusion(case, DURATION, number)]
        first, _ = runs[0]
        if first.error > MOST_NOISE * first.value:
            runs += [free_diffusion(case, DURATION, number + 100 * n) for n in range(1, NOISY_RUNS)]
        (constants, errors), (rates, _) = np.transpose(runs, (1, 2, 0))
        yield *case, constants.mean(), np.linalg.norm(errors) / len(runs), rates.mean()


if __name__ == "__main__":
    write("channel_range.csv", ["energy", "distance", "distance_error"], ranges())
    columns = ["diffusion_constant", "diffusion_error", "hop_rate"]
    write("channel_diffusion.csv", columns, diffusions())
