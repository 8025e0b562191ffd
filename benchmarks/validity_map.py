"""Map where each model holds, by comparing it with the integrator. Takes about ten minutes.

python benchmarks/validity_map.py > docs/validity_map.csv
"""

import csv
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from chaindrag.analytics import Chain, Gaussian, System, single_pass
from chaindrag.analytics.checks import collected_warnings
from chaindrag.random_walk import sweep
from chaindrag.verify import simulate_passes
from chaindrag.verify.simulation.integrator import default_step

SHAPES = [(2, 4), (20, 4), (5, 1), (20, 1)]  # |amplitude|, width
TEMPERATURES = [0, 10, 50]
ENERGIES = [1.2, 1.5, 2, 3, 5, 10, 20, 40]  # in units of |amplitude|
SAMPLES = 10_000


def compare(point):
    """One row of the map."""
    (amplitude, width), sign, temperature, energy = point
    broadening = Chain(10, 1, temperature).displacement_variance
    chain = Chain(10, 10 * np.sqrt(width**2 + broadening), temperature)  # no overlap
    system = System(chain, Gaussian(sign * amplitude, width))
    speed = system.speed(energy * amplitude)
    options = {"samples": SAMPLES, "rng": 1, "step": default_step(system, speed)}
    with collected_warnings():
        sample = simulate_passes(system, speed, **options)
        models = [single_pass(system, speed, model) for model in ("paper", "refined")]
    mean, error = sample.mean, sample.mean_error
    if not sample.reflected:
        # The part of the loss that is linear in the amplitude has mean zero and much of the noise.
        # The same thermal states with a faint potential measure it, as a control variate.
        faint = System(chain, Gaussian(1e-5 * sign * amplitude, width))
        linear = 1e5 * simulate_passes(faint, speed, **options).losses
        pairs, control = (x.reshape(-1, 2).mean(axis=1) for x in (sample.losses, linear))
        pairs -= np.polyfit(control, pairs, 1)[0] * control
        mean, error = pairs.mean(), pairs.std() / np.sqrt(pairs.size)
    values = [sign * amplitude, width, temperature, energy, sample.reflected / SAMPLES, mean, error]
    values += [sample.std, *(x for loss in models for x in (loss.mean, loss.std))]
    return [f"{value:.4g}" for value in values]


if __name__ == "__main__":
    points = itertools.product(SHAPES, (1, -1), TEMPERATURES, ENERGIES)
    with ProcessPoolExecutor() as executor:
        rows = sweep(compare, points, executor=executor, progress=True)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    heads = "amplitude width temperature energy reflected mean mean_error std"
    writer.writerow([*heads.split(), "paper_mean", "paper_std", "refined_mean", "refined_std"])
    writer.writerows(rows)
