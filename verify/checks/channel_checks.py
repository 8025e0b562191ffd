"""The channel model against stored simulations of cubic crystals, and against the integrator."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...analytics import BornMayer, Crystal, ScreenedCoulomb
from ...analytics.crystal import ATOMIC_MASS, BOLTZMANN
from ...analytics.crystal.channel.column import Column, Line
from ...analytics.crystal.channel.hops import ChannelHops, Environment
from ...analytics.crystal.channel.response import Resolution
from ...analytics.crystal.pairs import repulsions
from ...analytics.support.validation import Array
from ...analytics.support.warnings import any_warning, collected_warnings
from ...random_walk.in_energy.diffusion import diffusion
from ...random_walk.in_energy.ranges import stopping_range
from ..simulation.cubic import Box, Case, first_turn, free_diffusion
from .check import SIGMAS, Check
from .published import load

# What the warnings promise: the largest error of a range, and of D, that goes without one.
RANGE_PROMISE, DIFFUSION_PROMISE = 0.15, 0.3
# The package's aims for the median error.
_RANGE_AIM, _DIFFUSION_AIM, _RATE_AIM = 0.06, 0.15, 0.08


class Comparison(NamedTuple):
    """The model's relative errors over the rows of a table, and which of them carry a warning."""

    error: Array
    warned: Any
    rate_error: Array


def hops_for(case: Case) -> ChannelHops:
    """The ion of a case, on the axis through the middles of the cells."""
    crystal = Crystal.cubic(case.spacing, case.host_mass, case.first, case.second)
    potential = (ScreenedCoulomb if case.power else BornMayer)(case.amplitude, case.decay)
    line = Line.of(crystal._structure, np.array([0.0, 0, 1]), np.array([0.5, 0.5, 0]))
    column = Column.of(line, repulsions(potential, None, crystal.elements, "meV"))
    environment = Environment(column, Resolution())
    return ChannelHops(environment, ATOMIC_MASS * case.ion_mass, BOLTZMANN * case.temperature)


def compare(table: Any) -> Comparison:
    """For a table of ranges, or of diffusion constants and hop rates."""
    rows = []
    for row in table:
        hops = hops_for(Case.of(row))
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


def simulated_range(full: bool) -> Iterator[Check]:
    """The integrator against the stored simulation and the model, and its own energy."""
    row = load("channel_range")[2 if full else 4]
    case, launches = Case.of(row), 400 if full else 24
    held, hops = first_turn(case, row.energy, launches, rng=1), hops_for(case)
    name, tolerance = "cubic integrator", SIGMAS * np.hypot(held.error, row.distance_error)
    yield Check(f"{name} vs stored range", held.value, row.distance, tolerance)
    ours = stopping_range(hops, hops.speed(row.energy)).mean_distance
    yield Check(
        f"{name}, channel range", ours, held.value, SIGMAS * held.error + _RANGE_AIM * held.value
    )
    free = first_turn(case, row.energy, launches, rng=2, on_axis=False)
    # The stored share is from about a hundred launches.
    error = free.error * np.sqrt(1 + launches / 100) / row.distance
    yield Check(
        f"{name}, free ion's share", free.value / row.distance, row.free_share, SIGMAS * error
    )

    box = Box(case, np.zeros((1, 3)), np.random.default_rng(1))
    box.ion_velocity[0, 2] = np.sqrt(2 * row.energy / box.ion_mass)
    before, step = box.energy(), box.time_step(row.energy)
    for _ in range(500):
        box.advance(step, on_axis=False)
    # The leapfrog's energy is off by a share of about (ωΔt)²/8, for the fastest mode.
    yield Check(f"{name}, energy", box.energy(), before, before * (2 * np.pi / 20) ** 2 / 8)


def simulated_diffusion(full: bool) -> Iterator[Check]:
    """The same for free ions in equilibrium, in a crystal where they hop often."""
    row = load("channel_diffusion")[16]
    constant, rate = free_diffusion(Case.of(row), 1000 if full else 30, rng=1)
    result = diffusion(hops_for(Case.of(row)).free())
    for name, ours, stored_value, (value, error), aim in (
        ("hop rate", result.hop_rate, row.hop_rate, rate, _RATE_AIM),
        ("D", result.constant, row.diffusion_constant, constant, _DIFFUSION_AIM),
    ):
        yield Check(f"cubic integrator vs stored {name}", value, stored_value, SIGMAS * error)
        yield Check(f"cubic integrator, channel {name}", ours, value, SIGMAS * error + aim * value)
