"""The speed targets, each a ratio to a baseline that is measured in the same run.

Every piece of work in ``workloads.py`` is timed in a fresh process on one thread, so that none
profits from memory that another has mapped.
"""

import os
import platform
import subprocess
import sys
import time
import warnings
from pathlib import Path

import crystal_workloads
import numpy as np
import scipy
import workloads

ONE_THREAD = {**os.environ, **{f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "RAYON")}}


def measured(kind, name, *arguments):
    command = [sys.executable, workloads.__file__, kind, name, *map(repr, arguments)]
    return float(subprocess.run(command, check=True, capture_output=True, env=ONE_THREAD).stdout)


def seconds(first, second):
    """The times of two pieces of work, each given as a name and its arguments.

    A shared machine can halve its speed for seconds on end. The two are therefore timed in turn,
    short work up to nine times, and the pair with the median ratio is kept.
    """
    pairs, start = [], time.perf_counter()
    while len(pairs) % 2 == 0 or (len(pairs) < 9 and time.perf_counter() - start < 15):
        pairs.append((measured("time", *first), measured("time", *second)))
    return median_pair(pairs)


def median_pair(pairs):
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]


def report(work, ours, baseline, *, least=None, most=None, cost=False):
    """One row. The ratio is a speed-up over the baseline or, with `most` or `cost`, a cost."""
    ratio = ours / baseline if most or cost else baseline / ours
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
        times = seconds(("table", count), ("plain_numpy", count))
        report(f"speed-up over plain NumPy, {count:,} speeds [s]", *times, least=lead)
        times = seconds(("bare_table", count), ("plain_numpy", count))
        report("the same, without the checks for warnings [s]", *times)
    ours, twenty = seconds(("table", 1000), ("nested_quad", 20))
    report("speed-up over nested `quad`, 1000 speeds [s]", ours, 50 * twenty)
    times = seconds(("mean_loss_figure",), ("plain_numpy", 1000))
    report("the mean-loss figure, over 1000 plain speeds [s]", *times, most=500)


def ranges():
    for model in "refined", "lattice":
        for system, most in ("Yukawa", 10), ("hot", 20):
            times = seconds(("solved_range", system, model), ("solved_range", "default", model))
            report(f"{model} range, {system} over default [s]", *times, most=most)
    for system, speed, most in ("default", 120, 3), ("lithium", 270, 5):
        times = seconds(
            *(("solved_range", system, model, speed) for model in ("lattice", "refined"))
        )
        report(f"lattice range over refined, {system} [s]", *times, most=most)
    default = "solved_range", "default", "lattice"
    report("lattice range, memory [MB]", measured("memory", *default), 300, most=1)
    # To have the mean to 1% takes (σ/mean/0.01)² trajectories. A few are timed, and scaled up.
    solved = workloads.solved_range("default", "lattice")
    ours, thirty = seconds(default, ("simulated_range", 30))
    sampled = thirty / 30 * (solved.std_passes / solved.mean_passes / 0.01) ** 2
    report("lattice range, speed-up over the integrator at 1% [s]", ours, sampled)


def diffusion():
    lithium = "solved_diffusion", "lithium"
    times = seconds(lithium, ("solved_range", "lithium", "lattice", 270))
    report("diffusion over a lattice range, lithium [s]", *times, most=2)
    # The two differ by the features of their tables, which accounts for up to a half.
    times = seconds(("solved_diffusion", "high barrier"), lithium)
    report("diffusion, at three times the barrier [s]", *times, most=1.5)
    report("diffusion, memory [MB]", measured("memory", *lithium), 300, most=1)
    value, error = workloads.simulated_diffusion("warm lithium").diffusion_constant()
    ours, few = seconds(
        ("solved_diffusion", "warm lithium"), ("simulated_diffusion", "warm lithium")
    )
    sampled = few * (error / value / 0.01) ** 2
    report("diffusion, speed-up over the integrator at 1%, 870 K [s]", ours, sampled)


def crystals():
    solved = crystal_workloads.cubic_range()
    ours, few = seconds(("cubic_range",), ("simulated_cubic_range", 32))
    sampled = few / 32 * (solved.std_distance / solved.mean_distance / 0.03) ** 2
    report(
        "cubic crystal's range, speed-up over the integrator at 3% [s]", ours, sampled, least=100
    )
    for name in "silicon", "rutile", "gan", "40 atoms":
        most = None if name == "40 atoms" else 5
        ours, mesh = seconds(("crystal_range", name), ("phonopy_mesh", name))
        report(f"range in {name}, over phonopy's 70 Å mesh [s]", ours, mesh, most=most, cost=True)
        report(
            f"range in {name}, memory [MB]",
            measured("resident", "crystal_range", name),
            1000,
            most=1,
        )
    for second in "energy", "temperature":
        times = seconds((f"second_{second}",), ("crystal_range", "gan"))
        report(f"a second {second} in gan, over the first [s]", *times, cost=True)


def networks():
    for name in "silicon", "rutile", "gan":
        first = "network_diffusion", name
        report(
            f"network's D in {name}, over phonopy's 70 Å mesh [s]",
            *seconds(first, ("phonopy_mesh", name)),
            most=10,
        )
        report(
            "a second temperature there, over the first [s]",
            *seconds(("second_network_temperature", name), first),
            most=0.2,
        )
    large = "network_diffusion", "40 atoms"
    report("network's D in 40 atoms, over a minute [s]", measured("time", *large), 60, most=1)
    report("network's D in 40 atoms, memory [MB]", measured("resident", *large), 1000, most=1)


def materials():
    times = seconds(("stopping_table",), ("peer_stopping_table",))
    report("a table of 131 energies for a new pair, speed-up over lunasrim [s]", *times, least=3)
    report(
        "stopping and range at a million energies [s]",
        measured("time", "million_energies"),
        1,
        most=1,
    )
    pairs = []
    for ion, energy, few in ("As", 50, 400), ("B", 30, 200), ("He", 2000, 100):
        ours, peer = seconds(("layered_walk", ion, energy, 10_000), ("peer_walk", ion, energy, few))
        pairs.append((ours / 10, peer / few * 1000))
        report(
            f"{energy} keV {ion} in Si, speed-up over lunasrim's TRIM [ms for each ion]", *pairs[-1]
        )
    report(
        "the Monte Carlo, median speed-up over lunasrim's TRIM [ms for each ion]",
        *median_pair(pairs),
        least=100,
    )
    many, few = (measured("repeated", "layered_walk", "As", 50, n) for n in (100_000, 10_000))
    report("memory of the Monte Carlo, 100,000 ions over 10,000 [MB]", many, few, cost=True)


def stacks():
    for question in "mean_energy", "layer_losses", "energy_before":
        report(
            f"`{question}` of 500,000 ions behind three layers, speed-up over pycatima [s]",
            *seconds(("events", question), ("peer_events",)),
            least=2 if question == "mean_energy" else None,
        )
    for question in "stopping", "range", "through":
        ours, peer = seconds(("single_calls", question), ("peer_single_calls", question))
        report(
            f"one `{question}`, cost in calls of pycatima [µs]", 500 * ours, 500 * peer, most=100
        )
    ours, few = seconds(("sputtering_table",), ("peer_sputtering", 100))
    name = "210 sputtering yields of a new pair, speed-up over lunasrim's 1000 ions at 1 keV [s]"
    report(name, ours, 10 * few, least=30)


def beams():
    ours, plain = crystal_workloads.walked_beam(1000), crystal_workloads.plain_beam(1000)
    assert abs(ours.mean() - plain.mean()) < 3 * np.sqrt((ours.var() + plain.var()) / ours.size)
    usual = "walked_beam", 1000
    report(
        "1000 B ions of 2 keV, speed-up over the plain walk [s]",
        *seconds(usual, ("plain_beam", 1000)),
        least=2,
    )
    for name, work, most in (
        ("ten times the ions", ("walked_beam", 10_000), 12),
        ("100 keV", (*usual, 100), None),
    ):
        report(
            f"{name} in the crystal, over 1000 ions of 2 keV [s]",
            *seconds(work, usual),
            most=most,
            cost=True,
        )
    many, few = (measured("repeated", "walked_beam", count) for count in (20_000, 2000))
    report("memory of ten blocks of ions, over that of one [MB]", many, few, most=1.2)


def sampling():
    passes = int(workloads.walked(100_000).passes.sum())
    times = seconds(("walked", 100_000), ("normal_numbers", passes))
    report("`walk`, over as many normal numbers [s]", *times, most=2)
    long, short = (measured("memory", "walked", 25_000, 300, n) for n in (2000, 200))
    report("`walk`, memory at ten times the passes [MB]", long, short, most=1.2)
    for name, size in ("walked", 100_000), ("simulated_passes", 2000):
        times = seconds((name, 10 * size), (name, size))
        report(f"{name.replace('_', ' ')}, ten times as many [s]", *times, most=12)


def start_up():
    def whole_process(*command):
        environment = {k: v for k, v in ONE_THREAD.items() if k != "PYTHONDONTWRITEBYTECODE"}
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=environment)
        return time.perf_counter() - start

    command = str(Path(sys.executable).with_name("chaindrag"))
    table = [command, "stopping", "--ion", "B", "--target", "Si"]
    report(
        "`chaindrag stopping` from a cold start [s]",
        np.median([whole_process(*table) for _ in range(7)]),
        1,
        most=1,
    )
    ours = [command, "loss", "--speed", "80"]
    bare = [sys.executable, "-c", "import numpy, scipy.special"]
    times = median_pair([(whole_process(*ours), whole_process(*bare)) for _ in range(15)])
    report("`chaindrag loss --speed 80`, over importing its libraries [s]", *times, most=1.5)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(
        f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}\n"
    )
    print("| work | measured | ratio | target | |\n| --- | --- | --- | --- | --- |")
    for benchmark in (
        materials,
        stacks,
        beams,
        networks,
        crystals,
        tables,
        ranges,
        diffusion,
        sampling,
        start_up,
    ):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
