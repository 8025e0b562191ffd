"""The integrator against the calculator and against the paper's experiments.

`full` is whether to use the paper's sample sizes. A sampled value gets `SIGMAS` times the combined
standard error of the two sides.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...analytics import Chain, System, Yukawa, drift_velocities, single_pass
from ...analytics.chain.validity.loss import coupling_of
from ..simulation.diffusion import simulate_diffusion
from ..simulation.drift import DRIFT_RING, simulate_drift
from ..simulation.integrator import Simulation
from ..simulation.passes import simulate_passes, simulate_trajectories
from .check import APPROXIMATION, SIGMAS, Check, chi_square, worst
from .published import diffusion_system, drift_launch, load, paper_system


def conservation() -> Iterator[Check]:
    """Energy is conserved, over many passes, to a tenth of the mean loss in one."""
    simulation = Simulation(paper_system(), -20, 120, ring=64, rng=1)
    before = simulation.energy()[0]
    simulation.run(3000)
    tolerance = single_pass(paper_system(), 120).mean / 10
    yield Check("integrator, energy after 70 passes", simulation.energy()[0], before, tolerance)


def single_passes(full: bool) -> Iterator[Check]:
    """Single passes against the authors', and against the refined model for another shape."""
    table = load("published_single_pass")
    table = table if full else table[::2]
    samples = [
        simulate_passes(
            paper_system(2, row.temperature), row.speed, 100_000 if full else 3000, rng=i
        )
        for i, row in enumerate(table)
    ]
    mean, mean_error, std, std_error = np.array(
        [[s.mean, s.mean_error, s.std, s.std_error] for s in samples]
    ).T
    name = f"integrator vs authors, {table.size} single-pass"
    # The authors' errors ignore that their passes are correlated, which shows once ours are as
    # small.
    check = chi_square(
        f"{name} means", mean - table["mean"], np.hypot(mean_error, table.mean_error)
    )
    yield check.missed_by_up_to(4.5) if full else check  # it is 3.0, give or take 0.5
    # They state no error for σ. It is taken as 1%, that of 5,000 independent passes.
    yield chi_square(f"{name} σ", std - table["std"], np.hypot(std_error, 0.01 * table["std"]))

    system = System(Chain(10, 80, 5), Yukawa(amplitude=8, width=4, screening=4))
    loss = single_pass(system, 60, "refined")
    sample = simulate_passes(system, 60, 20_000 if full else 3000, rng=1)
    # The model leaves out terms of the order of the coupling.
    for moment in ("mean", "std"):
        value, error = getattr(sample, moment), getattr(sample, f"{moment}_error")
        tolerance = SIGMAS * error + min(coupling_of(system), APPROXIMATION) * value
        yield Check(
            f"integrator, Yukawa, refined {moment}", getattr(loss, moment), value, tolerance
        )


def trajectories(memory: int, full: bool) -> Iterator[Check]:
    """Ranges and losses along whole trajectories at one memory."""
    count, ring = (250, 1024) if full else (32, 512)
    run = simulate_trajectories(paper_system(), 120, count, ring=ring, memory=memory, rng=memory)
    (row,) = (table := load("published_range"))[table.memory == memory]
    error = math.hypot(row.mean_error, row.std_passes / math.sqrt(count))
    name = f"integrator vs authors, memory {memory}"
    yield Check(f"{name}: range", run.passes.mean(), row.mean_passes, SIGMAS * error)

    rows = (table := load("published_trajectory_loss"))[table.memory == memory]
    binned = run.loss_by_speed([*rows.speed_from, rows.speed_to[-1]], last_pass=False)
    enough = binned.passes >= 20
    errors = np.hypot(rows["std"] / np.sqrt(np.maximum(binned.passes, 1)), rows.mean_error)
    yield chi_square(f"{name}: loss by speed", (binned.mean - rows["mean"])[enough], errors[enough])


def drift_histogram(temperature: float, full: bool) -> Iterator[Check]:
    """The speeds of biased ions after τ = 1000."""
    rows = (table := load("published_drift_histogram"))[table.temperature == temperature]
    count, ring, merged = (1000, DRIFT_RING, 1) if full else (100, 1000, 5)
    run = simulate_drift(paper_system(2, temperature), drift_launch(count), 0.01, ring=ring, rng=1)
    ours = np.histogram(run.velocity[-1], [*rows.speed_from, rows.speed_to[-1]])[0]
    ours, theirs = (n.reshape(-1, merged).sum(axis=1) for n in (ours, rows.particles))
    pooled = (ours + theirs) / (count + 1000)
    errors = np.sqrt(pooled * (1 - pooled) * (1 / count + 1 / 1000))
    name = f"integrator vs authors, drift histogram, ω_T={temperature:g}"
    yield chi_square(name, ours / count - theirs / 1000, errors)


def drift_locking() -> Iterator[Check]:
    """Ions launched off the fixed points of a chain at rest settle on them.

    The ring is long: on a shorter one, the waves that come round jostle an ion by a per cent.
    """
    system = paper_system(2, None)
    drifts = [drift for drift in drift_velocities(system, 0.01) if drift.order in (2, 3)]
    midway = np.array([drift.midway_speed for drift in drifts])
    run = simulate_drift(
        system,
        0.97 * midway,
        0.01,
        500,
        memory=None,
        snapshots=40,
        ions_per_ring=1,
        ring=4096,
        rng=1,
    )
    settled = run.midway_speed[20:].mean(axis=0)
    for drift, speed in zip(drifts, settled, strict=True):
        yield worst(f"integrator, drift speed n={drift.order:g}", drift.midway_speed, speed, 0.01)


def thermalisation(temperature: float, full: bool) -> Iterator[Check]:
    """The Boltzmann slope, with `full` at the paper's memory and duration.

    A hotter chain needs more ions, because rare long flights carry much of their energy.
    """
    count, duration, memory = (20, 120, None)
    if full:
        count, duration, memory = {25: 24, 100: 40, 250: 48}[round(temperature)], 500, 100
    run = simulate_diffusion(diffusion_system(temperature), count, duration, memory=memory, rng=1)
    slope, error = run.boltzmann_slope()
    setting = f"memory {memory}" if memory else "full memory"
    name = f"integrator, Boltzmann slope, ω_T={temperature:g}, {setting}"
    yield Check(name, slope, -1, SIGMAS * error)


def flights(temperature: float, quoted: float) -> Iterator[Check]:
    """The slope of the flight lengths in the paper's own setting, against the one it quotes.

    The paper gives no error and no bins, and the bins alone change the slope by 0.75. A difference
    of up to 1 beyond the sampling error is therefore a known miss.
    """
    slope, error = simulate_diffusion(diffusion_system(temperature), rng=1).flight_slope()
    name = f"integrator vs paper, flight slope, ω_T={temperature:g}"
    yield Check(name, slope, quoted, SIGMAS * error).missed_by_up_to(1 + SIGMAS * error)
