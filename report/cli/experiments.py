"""``chaindrag simulate``: the paper's experiments on any system."""

import math
from typing import Any

import numpy as np

from ... import verify
from ...analytics import limits, single_pass
from ...analytics.checks import collected_warnings, whole
from ...analytics.models.registry import MODELS
from ..plots import ions as plots
from ..plots import transport_plots
from ..plots.style import BLUE
from ..tables import rows_of
from .calculations import Outcome, passes_outcome
from .job import Job

_SPEEDS = ("speed", "energy", "speed_file")
# The flags that only some experiments take.
_TAKES = {
    "passes": _SPEEDS,
    "trajectories": (*_SPEEDS, "max_passes", "bins"),
    "drift": (*_SPEEDS, "bias", "duration", "bins"),
}


def simulate(job: Job) -> Outcome:
    """Run the experiment that the arguments name."""
    name = job.args.experiment
    for flag in {*_TAKES["trajectories"], *_TAKES["drift"]} - {*_TAKES.get(name, ["duration"])}:
        if getattr(job.args, flag) is not None:
            raise ValueError(f"--{flag.replace('_', '-')} does not apply to simulate {name}")
    return {"passes": _passes, "trajectories": _trajectories, "drift": _drift}.get(
        name, _from_rest
    )(job)


def _options(job: Job) -> dict[str, Any]:
    args = job.args
    given = {"ring": args.ring, "max_passes": args.max_passes}
    given |= {name: job.reduced(getattr(args, name), "time") for name in ("step", "memory")}
    options = {name: value for name, value in given.items() if value is not None}
    if options.get("memory") == math.inf:
        options["memory"] = None
    return options | job.sampling


def _samples(job: Job, default: int) -> int:
    return whole(
        "samples", default if job.args.samples is None else job.args.samples, 1, limits.SAMPLES
    )


def _duration(job: Job) -> float:
    return 100.0 if job.args.duration is None else float(job.reduced(job.args.duration, "time"))


def _passes(job: Job) -> Outcome:
    count = _samples(job, 10_000)
    samples = [verify.simulate_passes(job.system, v, count, **_options(job)) for v in job.speed]
    names = ("mean", "mean_error", "std", "std_error", "reflected")
    columns = {name: [getattr(sample, name) for sample in samples] for name in names}
    with collected_warnings():  # the simulation beside them shows how well the models do
        for model in MODELS:
            loss = single_pass(job.system, job.speed, model)
            columns |= {f"{model}_mean": loss.mean, f"{model}_std": loss.std}

    def draw(figure: Any) -> None:
        figure.set_size_inches(10, 4.2)
        for ax, quantity in zip(figure.subplots(1, 2), ("mean", "std"), strict=True):
            with collected_warnings():
                plots.plot_comparison(
                    job.subject, job.shown(job.speed), samples, quantity=quantity, ax=ax
                )

    return rows_of(speed=job.speed, **columns), draw


def _trajectories(job: Job) -> Outcome:
    if job.args.bins is not None:
        whole("bins", job.args.bins, 1, limits.GRID_POINTS)
        if job.speed.size > 1:
            raise ValueError("simulate trajectories --bins takes one launch speed")
    count = _samples(job, 100)
    runs = [verify.simulate_trajectories(job.system, v, count, **_options(job)) for v in job.speed]
    passes, running = [run.passes for run in runs], [run.running for run in runs]
    return passes_outcome(job, passes, running, runs[0], not runs[-1].running.any())


def _drift(job: Job) -> Outcome:
    if job.args.bias is None:
        raise ValueError("simulate drift needs --bias")
    count = whole("the number of ions", _samples(job, 20) * job.speed.size, 1, limits.SAMPLES)
    bins = whole("bins", 20 if job.args.bins is None else job.args.bins, 1, limits.GRID_POINTS)
    launch, bias = np.resize(job.speed, count), job.reduced(job.args.bias, "energy")
    final = verify.simulate_drift(
        job.system, launch, bias, _duration(job), **_options(job)
    ).velocity[-1]
    counts, edges = np.histogram(final, bins)

    def draw(figure: Any) -> None:
        ax = figure.subplots()
        ax.stairs(counts, job.shown(edges), fill=True, color=BLUE)
        plots.labelled(ax, job.display.label("final velocity", "speed"), "ions")

    return rows_of(speed_from=edges[:-1], speed_to=edges[1:], particles=counts), draw


def _from_rest(job: Job) -> Outcome:
    run = verify.simulate_diffusion(job.system, _samples(job, 20), _duration(job), **_options(job))
    if job.args.experiment == "thermalisation":
        slope, error = run.boltzmann_slope()
        rows = rows_of(
            boltzmann_slope=slope, slope_error=error, crossings=sum(map(len, run.energies))
        )
        return rows, lambda figure: transport_plots.energies(figure.subplots(), [run])
    if job.args.experiment == "flights":
        slope, error = run.flight_slope()
        rows = rows_of(flight_slope=slope, slope_error=error, flights=sum(map(len, run.flights)))
        return rows, lambda figure: transport_plots.flights(figure.subplots(), [run])
    rms, errors = run.rms_displacement()
    chosen = np.unique(
        np.searchsorted(run.time, np.geomspace(run.time[1], 0.9999 * run.time[-1], 20))
    )
    rows = rows_of(time=run.time[chosen], rms_displacement=rms[chosen], rms_error=errors[chosen])
    return rows, lambda figure: transport_plots.displacements(figure.subplots(), [run], job.display)
