"""Calculated diffusion against the sampled walk, stored simulations and the integrator."""

from collections.abc import Iterator

import numpy as np

from ...analytics import Chain, Gaussian, System
from ...analytics.support.warnings import QuantumWarning, collected_warnings
from ...random_walk import diffusion, walk
from ..simulation.diffusion import simulate_diffusion
from ..simulation.rare_events import from_the_top
from .check import APPROXIMATION, DIFFUSION_PROMISE, PROMISE, SIGMAS, Check, chi_square, worst
from .published import load, paper_system, system_of

#: A solid with a light ion, on a classical chain so hot that the ion hops every few periods.
_SOLID = System(Chain(6.24, 23, 7, classical=True), Gaussian(25.2, 4.93), 0.217)


def consistency() -> Iterator[Check]:
    """The solved walk against its own balance, and against sampling it."""
    result, spacing = diffusion(_SOLID), _SOLID.chain.spacing
    yield worst("diffusion, classical chain: Θ = ω_T", result.effective_temperature, 7, 1e-6)
    stationary = result._future.walk
    flow = (stationary.crossings[:, None] * stationary.matrix.toarray())[stationary.above][
        :, stationary.above
    ]
    imbalance = np.abs(flow - flow.T).max() / flow.max()
    yield Check("diffusion, detailed balance: largest net flow", imbalance, 0, 1e-12)

    def positions(duration: float, bias: float) -> np.ndarray:
        run = walk(_SOLID, 20, 20_000, "lattice", bias=bias, duration=duration, rng=1)
        return np.asarray(run.final_position)

    # The sampler approximates the step: it trims the rows that sum to more than one.
    # Differences between two times leave out the start, when the ions are not yet in equilibrium.
    growth = (positions(250, 0) ** 2 - positions(50, 0) ** 2) / (2 * 200)
    tolerance = SIGMAS * growth.std() / np.sqrt(growth.size) + APPROXIMATION * result.constant
    yield Check("sampled walk, D", result.constant, growth.mean(), tolerance)
    bias = 0.2  # over a flight this is a small part of the thermal energy
    response = (positions(250, bias) - positions(50, bias)) / (200 * bias / spacing)
    tolerance = SIGMAS * response.std() / np.sqrt(response.size) + APPROXIMATION * result.mobility
    yield Check("sampled walk, mobility under a bias", result.mobility, response.mean(), tolerance)


def stored_diffusion() -> Iterator[Check]:
    """Fourteen simulated systems. The first nine include the cases in which the model fails."""
    table, rows = load("diffusion"), []
    for row in table:
        with collected_warnings() as messages:
            result = diffusion(system_of(row))
        # The simulation counts masses passed, and a swing within an attractive well passes one.
        flights = result.flight_rate((5 if row.amplitude > 0 else 4) * row.spacing)
        # Zero-point motion heats the simulated ions too, so its warning excuses nothing here.
        silent = all(caveat.kind in (None, QuantumWarning) for caveat in messages)
        rows.append(
            [
                result.hop_rate,
                result.constant,
                flights,
                result.mean_square_displacement(row.late_time),
                silent,
            ]
        )
    hop_rate, constant, flights, squares, silent = np.transpose(rows)
    name, trusted = f"simulated diffusion in {table.size} systems", silent == 1
    yield worst(f"{name}: hop rate, worst", hop_rate, table.hop_rate, PROMISE)
    error = np.abs(constant / table.diffusion_constant - 1)
    yield Check(f"{name}: D, median error", float(np.median(error)), 0, DIFFUSION_PROMISE)
    missed = Check(f"{name}: how many have D 15% off", np.sum(error > PROMISE), 0, 0)
    yield missed.missed_by_up_to(table.size / 2)
    for quantity, ours, theirs in (
        ("D", constant, table.diffusion_constant),
        ("displacement", squares, table.late_msd),
        ("flights of 5", flights, table.flight_rate_5),
    ):
        yield worst(
            f"{name}: {quantity}, worst without a warning",
            ours[trusted],
            theirs[trusted],
            DIFFUSION_PROMISE,
        )


def drift_histogram() -> Iterator[Check]:
    """The speeds of the authors' thousand biased ions, from the walk alone."""
    rows = (table := load("published_drift_histogram"))[table.temperature == 5]
    run = walk(
        paper_system(2, 5), np.arange(15, 61), 200, "lattice", bias=0.01, duration=1000, rng=1
    )
    counts = np.histogram(run.final_speed, [*rows.speed_from, rows.speed_to[-1]])[0]
    expected = counts * 1000 / run.final_speed.size
    errors = np.sqrt(expected * (1 + 1000 / run.final_speed.size))
    yield chi_square(
        "authors, drift histogram at ω_T=5, lattice walk", rows.particles - expected, errors
    )


def equilibrium(full: bool) -> Iterator[Check]:
    """D and the hop rate on the classical chain, against the integrator."""
    system = System(Chain(10, 16, 18, classical=True), Gaussian(60, 2.5), 0.25)
    # Rare, long flights carry much of D. Fewer ions often have none, and then understate it.
    run = simulate_diffusion(system, 16_384 if full else 4096, 40, equilibrium=True, rng=1)
    result = diffusion(system)
    lags = np.array([4, 8])  # those at which the simulation takes its slope
    slope = np.diff(result.mean_square_displacement(lags))[0] / (2 * 4)
    for name, ours, (value, error) in (
        ("slope of the displacement", slope, run.diffusion_constant()),
        ("hop rate", result.hop_rate, run.hop_rate()),
    ):
        yield Check(
            f"integrator, classical chain, {name}",
            ours,
            value,
            SIGMAS * error + APPROXIMATION * value,
        )


def high_barrier(full: bool) -> Iterator[Check]:
    """D itself, by launches from the top, for the lithium conductor at a barrier of ten k_BT."""
    system = System(Chain(10, 18.6, 5.17, classical=True), Gaussian(51.1, 3.09), 0.217)
    value, error = from_the_top(system, 20_000 if full else 1000, 6, rng=1)[1]
    tolerance = SIGMAS * error + DIFFUSION_PROMISE * value
    yield Check(
        "integrator, launches from the top, D", diffusion(system).constant, value, tolerance
    )
