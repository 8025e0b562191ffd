"""The channel model against stored simulations of cubic crystals, and against the integrator."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...analytics import Crystal
from ...analytics.atoms.elements import NO_ELEMENT
from ...analytics.atoms.pairs import Repulsion
from ...analytics.crystal import ATOMIC_MASS, BOLTZMANN
from ...analytics.crystal.channel.column import Column, Line
from ...analytics.crystal.channel.hops import ChannelHops, Environment
from ...analytics.crystal.channel.response import SpectralGrid
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support.validation import Array
from ...analytics.support.warnings import any_warning, collected_warnings
from ...random_walk.in_energy.diffusion import diffusion
from ...random_walk.in_energy.ranges import stopping_range
from ..simulation.crystal import SimulatedDiffusion, plan_flights, simulate_thermal
from ..simulation.diffusion_sample import Estimate
from .check import SIGMAS, Check
from .published import load

# What the warnings promise: the largest error of a range, and of D, that goes without one.
RANGE_PROMISE, DIFFUSION_PROMISE = 0.15, 0.3
# The package's aims for the median error.
_RANGE_AIM, _DIFFUSION_AIM, _RATE_AIM = 0.06, 0.15, 0.08
_RATE_ERROR = 0.04  # the standard error of a stored hop rate


class Comparison(NamedTuple):
    """The model's relative errors over the rows of a table, and which of them carry a warning."""

    error: Array
    warned: Any
    rate_error: Array


def system_for(row: Any) -> CrystalSystem:
    """The cubic crystal and the ion that a row of a table describes."""
    crystal = Crystal.cubic(row["spacing"], row["host_mass"], row["first"], row["second"])
    return CrystalSystem(
        crystal._structure,
        crystal._vibrations,
        _pairs(row),
        ATOMIC_MASS * row["ion_mass"],
        BOLTZMANN * row["temperature"],
    )


def hops_for(row: Any) -> ChannelHops:
    """That ion on the axis through the middles of the cells."""
    crystal = Crystal.cubic(row["spacing"], row["host_mass"], row["first"], row["second"])
    line = Line.of(crystal._structure, np.array([0.0, 0, 1]), np.array([0.5, 0.5, 0]))
    environment = Environment(Column.of(line, _pairs(row)), SpectralGrid())
    return ChannelHops(environment, ATOMIC_MASS * row["ion_mass"], BOLTZMANN * row["temperature"])


def _pairs(row: Any) -> dict[str, Repulsion]:
    return {NO_ELEMENT: Repulsion(((row["amplitude"], row["decay"]),), int(row["power"]))}


def compare(table: Any) -> Comparison:
    """For a table of ranges, or of diffusion constants and hop rates."""
    rows = []
    for row in table:
        hops = hops_for(row)
        with collected_warnings() as messages:
            if "distance" in table.dtype.names:
                ours = stopping_range(hops, hops.speed(row["energy"])).mean_distance
                ratios = ours / row["distance"], np.nan
            else:
                result = diffusion(hops.free())
                ratios = (
                    result.constant / row["diffusion_constant"],
                    result.hop_rate / row["hop_rate"],
                )
        rows.append([*ratios, any_warning(messages)])
    ratio, rate_ratio, warned = np.transpose(rows)
    return Comparison(ratio - 1, warned == 1, rate_ratio - 1)


def stored(kind: str) -> Iterator[Check]:
    """The "range" or the "diffusion"."""
    error, warned, rate_error = compare(load(f"channel_{kind}"))
    name = f"simulated cubic crystals, {kind} in {error.size}"
    median, promise = (
        (_RANGE_AIM, RANGE_PROMISE) if kind == "range" else (_DIFFUSION_AIM, DIFFUSION_PROMISE)
    )
    yield Check(f"{name}: median error", float(np.median(np.abs(error))), 0, median)
    yield Check(f"{name}: worst without a warning", np.abs(error[~warned]).max(), 0, promise)
    yield Check(f"{name}: share with a warning", warned.mean(), 0, 1 / 3)
    if kind == "diffusion":
        yield Check(
            f"{name}: hop rate, median error", float(np.median(np.abs(rate_error))), 0, _RATE_AIM
        )


def flight_errors() -> Array:
    """The relative error of the factor by which flights raise D, at barriers of 9 to 17 k_BT."""
    table = load("channel_flights")
    with collected_warnings():
        results = [diffusion(hops_for(row).free()) for row in table]
    return np.asarray([r.constant / r.independent_hop_constant for r in results] / table.factor - 1)


def flights() -> Iterator[Check]:
    """At high barriers, where only the flights can be simulated."""
    error, name = np.abs(flight_errors()), "simulated cubic crystals, flights"
    yield Check(f"{name} in {error.size}: median error", float(np.median(error)), 0, _DIFFUSION_AIM)
    yield Check(f"{name} in {error.size}: worst", error.max(), 0, DIFFUSION_PROMISE)


def simulated_range(full: bool) -> Iterator[Check]:
    """The integrator against the stored simulation and the model."""
    row, launches = load("channel_range")[2 if full else 4], 400 if full else 32
    hops, name = hops_for(row), "crystal integrator"
    start = system_for(row), hops.environment.column.line, float(hops.speed(row.energy)), launches
    held = plan_flights(*start, free=False).run(1, None, False)
    tolerance = SIGMAS * np.hypot(held.mean_error, row.distance_error)
    yield Check(f"{name} vs stored range", held.mean_depth, row.distance, tolerance)
    ours = stopping_range(hops, hops.speed(row.energy)).mean_distance
    tolerance = SIGMAS * held.mean_error + _RANGE_AIM * held.mean_depth
    yield Check(f"{name}, channel range", ours, held.mean_depth, tolerance)


def simulated_diffusion(full: bool) -> Iterator[Check]:
    """The same for free ions in equilibrium, in a crystal where they hop often."""
    row = load("channel_diffusion")[16]
    run = simulate_thermal(system_for(row), 400 if full else 15, 64, rng=1)
    name, result = "crystal integrator", diffusion(hops_for(row).free())
    tolerance = SIGMAS * run.ion_temperature_error
    yield Check(f"{name}, the ions' k_BT", run.ion_temperature, run.temperature, tolerance)
    constant = Estimate(run.constant, run.constant_error)
    for what, ours, stored_value, stored_error, (value, error), aim in (
        (
            "hop rate",
            result.hop_rate,
            row.hop_rate,
            _RATE_ERROR * row.hop_rate,
            hop_rate(run, row["spacing"]),
            _RATE_AIM,
        ),
        (
            "D",
            result.constant,
            row.diffusion_constant,
            row.diffusion_error,
            constant,
            _DIFFUSION_AIM,
        ),
    ):
        yield Check(
            f"{name} vs stored {what}", value, stored_value, SIGMAS * np.hypot(error, stored_error)
        )
        yield Check(f"{name}, channel {what}", ours, value, SIGMAS * error + aim * value)


def hop_rate(run: SimulatedDiffusion, spacing: float) -> Estimate:
    """The hops per ps along one axis of a cubic crystal, from the middle of a well to the next."""
    cells = run._tracks / spacing
    well, hops = np.floor(cells[0]), np.zeros(cells.shape[1:])
    for place in cells:
        hop = np.trunc(place - 0.5 - well)
        well, hops = well + hop, hops + np.abs(hop)
    rates = hops.mean(axis=0) / ((len(cells) - 1) * run._interval)
    return Estimate(float(rates.mean()), float(rates.std(ddof=1) / np.sqrt(rates.size)))
