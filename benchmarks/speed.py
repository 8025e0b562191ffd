"""The speed targets, each measured beside its baseline in one run.

chaindrag keeps no cache between calls, and every timed call builds its system anew. Imports are
done beforehand, except in the whole-process row. A time is the median of five calls.
"""

import math
import os
import platform
import statistics
import subprocess
import sys
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import scipy
from scipy.integrate import quad

from chaindrag.analytics import single_pass
from chaindrag.random_walk import stopping_range, walk
from chaindrag.verify import simulate_passes, simulate_trajectories
from chaindrag.verify.checks.published import paper_system


def seconds(function, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def megabytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def nested_quad(speed, amplitude=20, width=4, top=10, temperature=10):
    """The printed mean and variance by adaptive quadrature within adaptive quadrature."""

    def average(term):
        def integrand(theta):
            return term(math.sqrt(1 + (top**2 - 1) * math.sin(theta) ** 2))

        return quad(integrand, 0, math.pi / 2, limit=200)[0] * 2 / math.pi

    def shape(tau):
        s = width**2 + average(
            lambda w: (
                (1 - math.cos(2 * math.pi * w * tau)) / (2 * w * math.tanh(w / 2 / temperature))
            )
        )
        return (2 * s - (speed * tau) ** 2) * math.exp(-((speed * tau) ** 2) / (4 * s)) / s**2.5

    def weighted(tau):
        return shape(tau) * average(lambda w: math.cos(2 * math.pi * w * tau))

    scale = 2 * math.sqrt(math.pi) * (amplitude * width) ** 2  # twice the half line
    mean = scale * math.pi**2 / (2 * speed) * quad(weighted, 0, math.inf, limit=200)[0]
    return mean, scale * speed / 4 * quad(shape, 0, math.inf, limit=200)[0]


def report(work, measured, target, met):
    print(f"| {work} | {measured} | {target} | {'met' if met else 'MISSED'} |", flush=True)


def moments():
    few = np.linspace(10, 130, 20)
    start = time.perf_counter()
    exact = np.array([nested_quad(v) for v in few]).T
    baseline = (time.perf_counter() - start) / few.size * 1000
    loss = single_pass(paper_system(), few)
    # The same integrals, though `quad` misjudges its own error by up to 10⁻⁵.
    np.testing.assert_allclose([loss.mean, loss.variance], exact, rtol=1e-4)
    ours = seconds(lambda: single_pass(paper_system(), np.linspace(10, 130, 1000)))
    measured = f"{ours * 1e3:.2f} ms against {baseline:.1f} s: {baseline / ours:,.0f}×"
    report("1000 speeds, against nested `quad`", measured, "10,000×", baseline / ours >= 1e4)

    def figure():
        for temperature in (0, 1, 5, 25, 100, 250):
            single_pass(paper_system(1, temperature, width=1), np.geomspace(0.1, 1000, 200))

    t, peak = seconds(figure), megabytes(figure)
    report("the mean-loss figure", f"{t:.2f} s, {peak:.0f} MB", "5 s, 500 MB", t < 5 and peak < 500)
    t = seconds(lambda: single_pass(paper_system(), np.linspace(45, 130, 200), "refined"))
    report("refined model, 200 speeds", f"{t:.2f} s", "0.3 s", t < 0.3)


def walks():
    passes = walk(paper_system(), 120, 100_000, rng=1).passes.sum()
    ours = seconds(lambda: walk(paper_system(), 120, 100_000, rng=1)) / passes
    generator = np.random.default_rng(1)
    draw = seconds(lambda: [generator.standard_normal(100_000) for _ in range(200)]) / 2e7
    measured = f"{ours * 1e9:.1f} ns against {draw * 1e9:.1f} ns: {ours / draw:.2f}×"
    report("`walk`, per pass, against one normal number", measured, "2×", ours / draw <= 2)
    short, long = (
        megabytes(lambda n=n: walk(paper_system(), 300, 25_000, max_passes=n, rng=1))
        for n in (200, 2000)
    )
    report("`walk`, memory at 10× the passes", f"{long / short:.2f}×", "1×", long < 1.2 * short)


def ranges():
    def solve(speed, model):
        return stopping_range(paper_system(), speed, model).quantile([0.05, 0.5, 0.95])

    # 0.1% by sampling takes (σ/mean/0.001)² trajectories; time a few and scale.
    solved = stopping_range(paper_system(), 120)
    needed = (solved.std_passes / solved.mean_passes / 1e-3) ** 2
    sampled = (
        seconds(lambda: simulate_trajectories(paper_system(), 120, 60, rng=1), 1) / 60 * needed
    )
    for speed, model, target in (120, "paper", 0.05), (120, "refined", 0.5), (1000, "paper", 2):
        t = seconds(lambda speed=speed, model=model: solve(speed, model))
        ratio = f"; the integrator to 0.1%: {sampled / t:.0e}× longer" if speed == 120 else ""
        work = f"`stopping_range` with quantiles, {model}, from {speed}"
        report(work, f"{t * 1e3:.0f} ms{ratio}", f"{target * 1e3:.0f} ms", t < target)


def integrator():
    def run():
        simulate_passes(paper_system(2), 50, 100_000, rng=1)

    t, peak = seconds(run, 1), megabytes(run)
    work = "`simulate_passes`, 100,000 at speed 50"
    report(work, f"{t:.0f} s, {peak:.0f} MB", "60 s, 1 GB", t < 60 and peak < 1000)


def start_up():
    commands = [
        [str(Path(sys.executable).with_name("chaindrag")), "loss", "--speed", "80"],
        [sys.executable, "-c", "import numpy, scipy.special"],
    ]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    ours, bare = (
        seconds(lambda c=c: subprocess.run(c, check=True, capture_output=True), 15)
        for c in commands
    )
    measured = f"{ours * 1e3:.0f} ms against {bare * 1e3:.0f} ms: {ours / bare:.2f}×"
    work = "`chaindrag loss --speed 80`, against importing NumPy and `scipy.special`"
    report(work, measured, "1.5×", ours / bare <= 1.5)


def scaling():
    for name, size, run in [
        ("speeds", 10_000, lambda n: single_pass(paper_system(), np.linspace(10, 130, n))),
        ("particles", 100_000, lambda n: walk(paper_system(), 120, n, rng=1)),
        ("samples", 2000, lambda n: simulate_passes(paper_system(2), 50, n, rng=1)),
    ]:
        small, large = (
            np.array([seconds(call, 3), megabytes(call)])
            for call in [lambda n=n, run=run: run(n) for n in (size, 10 * size)]
        )
        t, memory = large / small
        measured = f"time {t:.1f}×, memory {memory:.1f}×"
        report(f"10× the {name}, from {size:,}", measured, "about 10×", max(t, memory) < 12)


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the benchmarks go past the models' limits, as does `quad`
    stopping_range(paper_system(), 120).quantile(0.5)  # loads the parts of SciPy that are used
    print(
        f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}\n"
    )
    print("| work | measured | target | |\n| --- | --- | --- | --- |")
    for benchmark in (moments, walks, ranges, integrator, start_up, scaling):
        benchmark()
