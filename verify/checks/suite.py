"""Every route to the numbers, as one list of checks."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial

from ...analytics.support.warnings import collected_warnings
from ...random_walk.parallel import run_tasks
from . import (
    beam_checks,
    channel_checks,
    crystal_checks,
    diffusion_checks,
    foil_checks,
    formula_checks,
    lattice_checks,
    simulation_checks,
    sputtering_checks,
)
from .check import Check

Route = Callable[[], Iterator[Check]]


def run_checks(
    full: bool = False, *, executor: Executor | None = None, progress: bool = False
) -> list[Check]:
    """Compare the calculator with the derivations, mpmath, stored figures and the integrator.

    It takes two or three minutes; with `full`, the paper's sample sizes take about an hour.

    Parameters
    ----------
    full : bool
        Whether to take the paper's sample sizes.
    executor : concurrent.futures.Executor, optional
        Where the blocks of work run. By default they run in this process.
    progress : bool
        Whether to show a progress bar on a terminal.

    Returns
    -------
    list of Check
    """
    return [c for part in run_tasks(_run, routes(full), executor, progress) for c in part]


def routes(full: bool) -> list[Route]:
    """The independent pieces of work."""
    drifts, heats = ((0, 5, 25, 50), (25, 100, 250)) if full else ((0,), (25,))
    quoted_slopes = {250: -0.85} if full else {}
    return [
        beam_checks.recorded_measurements,
        beam_checks.quoted_tables,
        beam_checks.stored_moments,
        partial(beam_checks.plain_walks, full),
        beam_checks.channel_limit,
        foil_checks.fast_ions,
        foil_checks.widths,
        foil_checks.damage,
        foil_checks.limits,
        partial(foil_checks.sampled, full),
        partial(foil_checks.depth_quantiles, full),
        partial(beam_checks.layers, full),
        sputtering_checks.recorded_yields,
        sputtering_checks.stored_cascades,
        partial(sputtering_checks.sampled_cascades, full),
        partial(crystal_checks.beams, full),
        crystal_checks.network,
        formula_checks.derivations,
        formula_checks.high_precision,
        formula_checks.stored_moments,
        formula_checks.walks,
        formula_checks.models_against_simulations,
        lattice_checks.limits,
        lattice_checks.stored_ranges,
        partial(lattice_checks.stopping_powers, full),
        diffusion_checks.consistency,
        diffusion_checks.stored_diffusion,
        diffusion_checks.drift_histogram,
        partial(diffusion_checks.equilibrium, full),
        partial(diffusion_checks.high_barrier, full),
        *(partial(channel_checks.stored, kind) for kind in ("range", "diffusion")),
        channel_checks.flights,
        partial(channel_checks.simulated_range, full),
        partial(channel_checks.simulated_diffusion, full),
        simulation_checks.conservation,
        partial(simulation_checks.single_passes, full),
        *(partial(simulation_checks.trajectories, memory, full) for memory in (1, 10, 100)),
        *(partial(simulation_checks.drift_histogram, t, full) for t in drifts),
        simulation_checks.drift_locking,
        *(partial(simulation_checks.thermalisation, t, full) for t in heats),
        *(partial(simulation_checks.flights, t, slope) for t, slope in quoted_slopes.items()),
    ]


def _run(route: Route) -> list[Check]:
    with collected_warnings():  # the checks visit the edges of validity on purpose
        return list(route())
