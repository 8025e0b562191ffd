"""Calculated diffusion against the sampled walk, stored simulations and the integrator."""

from collections.abc import Iterator

import numpy as np

from ...analytics import Chain, Gaussian, System
from ...analytics.checks import collected_warnings
from ...random_walk import diffusion, walk
from ..simulation.diffusion import simulate_diffusion
from .check import SIGMAS, Check, worst
from .published import load, paper_system, system_of

#: A solid with a light ion, on a classical chain so hot that the ion hops every few periods.
_SOLID = System(Chain(6.24, 23, 7, classical=True), Gaussian(25.2, 4.93), 0.217)
# The sampler trims the rows of the step that sum to more than one, which moves D by a few per cent.
_SAMPLER = 0.04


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

    # Differences between two times leave out the start, when the ions are not yet in equilibrium.
    growth = (positions(250, 0) ** 2 - positions(50, 0) ** 2) / (2 * 200)
    tolerance = SIGMAS * growth.std() / np.sqrt(growth.size) + _SAMPLER * result.constant
    yield Check("sampled walk, D", result.constant, growth.mean(), tolerance)
    bias = 0.2  # over a flight this is a small part of the thermal energy
    response = (positions(250, bias) - positions(50, bias)) / (200 * bias / spacing)
    tolerance = SIGMAS * response.std() / np.sqrt(response.size) + _SAMPLER * result.mobility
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
        silent = all("Zero-point" in message for message in messages)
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
    yield worst(f"{name}: hop rate, worst", hop_rate, table.hop_rate, 0.15)
    beyond = np.sum(np.abs(constant / table.diffusion_constant - 1) > 0.15)
    yield Check(f"{name}: how many have D 15% off", beyond, 0, 6)
    for quantity, ours, theirs in (
        ("D", constant, table.diffusion_constant),
        ("displacement", squares, table.late_msd),
        ("flights of 5", flights, table.flight_rate_5),
    ):
        yield worst(
            f"{name}: {quantity}, worst without a warning", ours[trusted], theirs[trusted], 0.2
        )


def drift_histogram() -> Iterator[Check]:
    """The speeds of the authors' thousand biased ions, from the walk alone."""
    rows = (table := load("published_drift_histogram"))[table.temperature == 5]
    run = walk(
        paper_system(2, 5), np.arange(15, 61), 200, "lattice", bias=0.01, duration=1000, rng=1
    )
    counts = np.histogram(run.final_speed, [*rows.speed_from, rows.speed_to[-1]])[0]
    expected = counts * 1000 / run.final_speed.size
    chi_square = float(
        np.mean((rows.particles - expected) ** 2 / (expected * (1 + 1000 / run.final_speed.size)))
    )
    # Their memory cut-off blunts the peaks, so χ² cannot be expected to reach 1.
    yield Check("authors, drift histogram at ω_T=5, lattice walk: χ²/point", chi_square, 0, 2.8)


def equilibrium(full: bool) -> Iterator[Check]:
    """D and the hop rate on the classical chain, against the integrator."""
    system = System(Chain(10, 16, 18, classical=True), Gaussian(60, 2.5), 0.25)
    # Rare, long flights carry much of D. Fewer ions often have none, and then understate it.
    run = simulate_diffusion(system, 16_384 if full else 4096, 40, equilibrium=True, rng=1)
    result = diffusion(system)
    lags = np.array([4, 8])  # those at which the simulation takes its slope
    slope = np.diff(result.mean_square_displacement(lags))[0] / (2 * 4)
    for name, ours, (value, error) in (
        ("D", slope, run.diffusion_constant()),
        ("hop rate", result.hop_rate, run.hop_rate()),
    ):
        yield Check(
            f"integrator, classical chain, {name}", ours, value, SIGMAS * error + 0.05 * value
        )
