"""The pieces of work that ``speed.py`` times. Each is run in a process of its own:

    python benchmarks/workloads.py time|memory|resident NAME [ARGUMENT ...]

Every call builds its system anew, so that nothing is kept from one call to the next.
"""

import ast
import math
import resource
import statistics
import sys
import time
import tracemalloc
import warnings

import beam_workloads
import numpy as np
from crystal_workloads import WORKLOADS
from scipy.integrate import quad

from chaindrag.analytics import Chain, Gaussian, System, Yukawa, single_pass
from chaindrag.analytics.chain.hops import ChainHops
from chaindrag.random_walk import diffusion, stopping_range, walk
from chaindrag.verify import simulate_diffusion, simulate_passes, simulate_trajectories
from chaindrag.verify.checks.published import paper_system

SYSTEMS = {
    "default": paper_system,
    "Yukawa": lambda: System(Chain(10, 40, 10), Yukawa(20, 2, 20)),
    "hot": lambda: paper_system(20, 250, width=1, spacing=10),
    "lithium": lambda: System(Chain(10, 18.6, 5.17, classical=True), Gaussian(51.1, 3.09), 0.217),
    "high barrier": lambda: System(
        Chain(10, 18.6, 5.17, classical=True), Gaussian(153, 3.09), 0.217
    ),
    "warm lithium": lambda: System(
        Chain(10, 18.6, 15, classical=True), Gaussian(51.1, 3.09), 0.217
    ),
}


def table(count, model="paper", slowest=10):
    loss = single_pass(paper_system(), np.linspace(slowest, 130, count), model)
    return loss.mean, loss.variance


def bare_table(count):
    """The numbers of `table` without the search for reasons to warn, which the baseline lacks."""
    return ChainHops(paper_system(), "paper").moments(np.linspace(10, 130, count))


def plain_numpy(count):
    """The same table in six lines, with one grid of times for all speeds: the main baseline.

    The grid is about the coarsest that gives the mean to 2·10⁻⁸.
    """
    v, t = np.linspace(10, 130, count)[:, None], (np.arange(200) + 0.5) * 0.02
    omega = np.sqrt(1 + 99 * np.sin((np.arange(70) + 0.5) * np.pi / 140) ** 2)
    cos = np.cos(2 * np.pi * t[:, None] * omega)
    s = 16 + (1 - cos) @ (1 / (2 * omega * np.tanh(omega / 20))) / omega.size
    f = (2 * s - (v * t) ** 2) * np.exp(-((v * t) ** 2) / (4 * s)) * (64 * np.sqrt(np.pi) / s**2.5)
    return 2 * np.pi**2 * (f @ cos.mean(axis=1)) / v[:, 0], v[:, 0] * f.sum(axis=1)


def nested_quad(count):
    """The same table by adaptive quadrature within adaptive quadrature, up to τ = 12λ/v."""

    def average(term):
        return (
            quad(
                lambda theta: term(math.sqrt(1 + 99 * math.sin(theta) ** 2)),
                0,
                math.pi / 2,
                limit=200,
            )[0]
            * 2
            / math.pi
        )

    def moments(v):
        def shape(t):
            s = 16 + average(
                lambda w: (1 - math.cos(2 * math.pi * w * t)) / (2 * w * math.tanh(w / 20))
            )
            return (2 * s - (v * t) ** 2) * math.exp(-((v * t) ** 2) / (4 * s)) / s**2.5

        def weighted(t):
            return shape(t) * average(lambda w: math.cos(2 * math.pi * w * t))

        mean, variance = (
            quad(f, 0, 48 / v, limit=200)[0] * 3200 * math.sqrt(math.pi) for f in (weighted, shape)
        )
        return 2 * math.pi**2 * mean / v, v * variance

    return np.transpose([moments(v) for v in np.linspace(10, 130, count)])


def mean_loss_figure():
    for temperature in (0, 1, 5, 25, 100, 250):
        single_pass(paper_system(1, temperature, width=1), np.geomspace(0.1, 1000, 200))


def solved_range(system, model, speed=120):
    return stopping_range(SYSTEMS[system](), speed, model)


def solved_diffusion(system):
    return diffusion(SYSTEMS[system]())


def walked(particles, speed=120, passes=None):
    return walk(paper_system(), speed, particles, max_passes=passes, rng=1)


def normal_numbers(count):
    generator = np.random.default_rng(1)
    for _ in range(count // 100_000):
        generator.standard_normal(100_000)


def simulated_passes(count):
    simulate_passes(paper_system(2), 50, count, rng=1)


def simulated_range(count):
    return simulate_trajectories(paper_system(), 120, count, rng=1)


def simulated_diffusion(system):
    return simulate_diffusion(SYSTEMS[system](), 256, 60, equilibrium=True, rng=1)


def seconds(work):
    """The median processor time of up to nine calls, after one that loads the lazy imports."""
    times = []
    while len(times) < 2 or (len(times) < 10 and sum(times) < 4):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times[1:])


def megabytes(work):
    tracemalloc.start()
    work()
    return tracemalloc.get_traced_memory()[1] / 1e6


def repeated(work):
    """The memory of a second call, which leaves out a set-up that would hide the work's own."""
    work()
    return megabytes(work)


def resident(work):
    """The peak memory of the whole process, which counts phonopy's compiled code too."""
    work()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # some of the work is past the models' limits
    measure, function, arguments = (
        {"time": seconds, "memory": megabytes, "repeated": repeated, "resident": resident}[
            sys.argv[1]
        ],
        (globals() | WORKLOADS | beam_workloads.WORKLOADS)[sys.argv[2]],
        sys.argv[3:],
    )
    print(measure(lambda: function(*map(ast.literal_eval, arguments))))
