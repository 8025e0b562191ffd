"""The speed targets, each a ratio to a baseline that is measured in the same run.

Every piece of work in ``workloads.py`` is timed in a fresh process on one thread, so that none
profits from memory that another has mapped.
"""

import os
import platform
import statistics
import subprocess
import sys
import time
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import scipy
import workloads

ONE_THREAD = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}


def measured(kind, name, *arguments):
    command = [sys.executable, workloads.__file__, kind, name, *map(repr, arguments)]
    return float(subprocess.run(command, check=True, capture_output=True, env=ONE_THREAD).stdout)


@cache
def seconds(*work):
    """Short work varies by a third from one process to the next, so it takes the median of five."""
    times = [measured("time", *work)]
    if times[0] < 0.3:
        times += [measured("time", *work) for _ in range(4)]
    return statistics.median(times)


def report(work, ours, baseline, *, least=None, most=None):
    """One row. With `least` the ratio is a lead over the baseline, and with `most` a cost."""
    ratio = ours / baseline if most else baseline / ours
    target = f"at most {most:g}" if most else f"at least {least:g}" if least else ""
    verdict = (
        "" if not target else "met" if (ratio <= most if most else ratio >= least) else "MISSED"
    )
    print(
        f"| {work} | {ours:.3g} against {baseline:.3g} | {float(f'{ratio:.3g}'):,g} | {target} | "
        f"{verdict} |",
        flush=True,
    )


def tables():
    ours = workloads.table(20)
    np.testing.assert_allclose(workloads.plain_numpy(20), ours, 1e-6)
    np.testing.assert_allclose(workloads.nested_quad(20), ours, 1e-6)
    for count, lead in (1000, 3), (100_000, 20):
        report(
            f"lead over plain NumPy, {count:,} speeds [s]",
            seconds("table", count),
            seconds("plain_numpy", count),
            least=lead,
        )
    report(
        "lead over nested `quad`, 1000 speeds [s]",
        seconds("table", 1000),
        50 * seconds("nested_quad", 20),
    )
    report(
        "the mean-loss figure, over 1000 plain speeds [s]",
        seconds("mean_loss_figure"),
        seconds("plain_numpy", 1000),
        most=500,
    )


def ranges():
    for model in "refined", "lattice":
        default = seconds("solved_range", "default", model)
        for system, most in ("Yukawa", 10), ("hot", 20):
            report(
                f"{model} range, {system} over default [s]",
                seconds("solved_range", system, model),
                default,
                most=most,
            )
    for system, speed, most in ("default", (), 3), ("lithium", (270,), 5):
        lattice, refined = (
            seconds("solved_range", system, model, *speed) for model in ("lattice", "refined")
        )
        report(f"lattice range over refined, {system} [s]", lattice, refined, most=most)
    report(
        "lattice range, memory [MB]",
        measured("memory", "solved_range", "default", "lattice"),
        300,
        most=1,
    )
    # To have the mean to 1% takes (σ/mean/0.01)² trajectories. A few are timed, and scaled up.
    solved = workloads.solved_range("default", "lattice")
    sampled = (
        seconds("simulated_range", 30) / 30 * (solved.std_passes / solved.mean_passes / 0.01) ** 2
    )
    report(
        "lattice range, lead over the integrator at 1% [s]",
        seconds("solved_range", "default", "lattice"),
        sampled,
    )


def diffusion():
    ours = seconds("solved_diffusion", "lithium")
    report(
        "diffusion over a lattice range, lithium [s]",
        ours,
        seconds("solved_range", "lithium", "lattice", 270),
        most=2,
    )
    # The two differ by the features of their tables, which accounts for up to a half.
    report(
        "diffusion, at three times the barrier [s]",
        seconds("solved_diffusion", "high barrier"),
        ours,
        most=1.5,
    )
    report("diffusion, memory [MB]", measured("memory", "solved_diffusion", "lithium"), 300, most=1)
    value, error = workloads.simulated_diffusion("warm lithium").diffusion_constant()
    sampled = seconds("simulated_diffusion", "warm lithium") * (error / value / 0.01) ** 2
    report(
        "diffusion, lead over the integrator at 1%, 870 K [s]",
        seconds("solved_diffusion", "warm lithium"),
        sampled,
    )


def sampling():
    passes = int(workloads.walked(100_000).passes.sum())
    report(
        "`walk`, over as many normal numbers [s]",
        seconds("walked", 100_000),
        seconds("normal_numbers", passes),
        most=2,
    )
    long, short = (measured("memory", "walked", 25_000, 300, n) for n in (2000, 200))
    report("`walk`, memory at ten times the passes [MB]", long, short, most=1.2)
    for name, size in ("walked", 100_000), ("simulated_passes", 2000):
        report(
            f"{name.replace('_', ' ')}, ten times as many [s]",
            seconds(name, 10 * size),
            seconds(name, size),
            most=12,
        )


def start_up():
    def whole_process(*command):
        environment = {k: v for k, v in ONE_THREAD.items() if k != "PYTHONDONTWRITEBYTECODE"}
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=environment)
        return time.perf_counter() - start

    ours = [str(Path(sys.executable).with_name("chaindrag")), "loss", "--speed", "80"]
    bare = [sys.executable, "-c", "import numpy, scipy.special"]
    times = np.transpose([[whole_process(*command) for command in (ours, bare)] for _ in range(15)])
    report(
        "`chaindrag loss --speed 80`, over importing its libraries [s]",
        *map(statistics.median, times),
        most=1.5,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(
        f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}\n"
    )
    print("| work | measured | ratio | target | |\n| --- | --- | --- | --- | --- |")
    for benchmark in (tables, ranges, diffusion, sampling, start_up):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
