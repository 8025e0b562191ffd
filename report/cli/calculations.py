"""The commands that calculate: loss, range, walk and drift. Each gives rows and a way to draw."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from ... import analytics, random_walk
from ...analytics import limits
from ...analytics.checks import Array, collected_warnings, real, real_array, warn, within
from ..inputs.numerals import parse_grid
from ..inputs.settings import LABORATORY, REDUCED
from ..plots import ions as plots
from ..plots.style import BLUE, ORANGE
from ..tables import Row, rows_of
from .job import Job

#: Rows in reduced units, and a function that draws them on a figure.
Outcome = tuple[list[Row], Callable[[Any], object]]


def loss(job: Job) -> Outcome:
    """``chaindrag loss``."""
    if job.args.sweep:
        return _swept(job, _loss_rows, "mean", job.display.label("mean loss per pass", "energy"))

    def draw(figure: Any) -> None:
        plots.plot_loss(job.subject, job.shown(job.speed), job.args.model, ax=figure.subplots())

    return _loss_rows(job), draw


def _loss_rows(job: Job) -> list[Row]:
    system, speed = job.system, job.speed
    result = analytics.single_pass(system, speed, job.args.model)
    cut = analytics.truncate(result.mean, result.variance, analytics.exclusion_edge(system, speed))
    columns = {
        "speed": speed,
        "mean": result.mean,
        "variance": result.variance,
        "std": result.std,
        "stopping_power": result.mean / system.chain.spacing,
        "capture_probability": cut.capture_probability,
        "truncated_mean": cut.mean,
        "truncated_std": cut.std,
    }
    vague = result.mean_error > 1e-2 * np.abs(result.mean)
    vague |= result.variance_error > 1e-2 * result.variance
    if job.args.errors:
        columns |= {"mean_error": result.mean_error, "variance_error": result.variance_error}
    elif vague.any():
        warn(f"the loss at speed {job.shown(speed)[vague][0]:g} is too small to resolve (--errors)")
    if job.args.steady:
        columns["steady_loss"] = analytics.steady_loss(system, speed)
    return rows_of(**columns)


def stopping_range(job: Job) -> Outcome:
    """``chaindrag range``."""
    if job.args.sweep:
        return _swept(job, _range_rows, "mean_passes", "mean range [passes]")
    rows = _range_rows(job)

    def draw(figure: Any) -> None:
        speed = job.shown(np.array([row["speed"] for row in rows]))
        plots.plot_range(job.subject, speed, job.args.model, ax=figure.subplots())

    return rows, draw


def _range_rows(job: Job) -> list[Row]:
    system, args = job.system, job.args
    shares = real_array("quantiles", parse_grid("quantiles", args.quantiles), 1e-6, 1 - 1e-6)
    if args.distance:
        distance = job.reduced(
            real_array("distance", parse_grid("distance", args.distance), 0), "length"
        )
        speed: Array = random_walk.launch_speed(system, distance, args.model)
    else:
        speed = job.speed
    result = random_walk.stopping_range(system, speed, args.model)
    columns = {
        "speed": speed,
        "mean_passes": result.mean_passes,
        "std_passes": result.std_passes,
        "mean_distance": result.mean_distance,
        "quantiles": [_quantiles(shares, row) for row in result.quantile(shares)],
    }
    if args.csda:
        columns["csda_distance"] = random_walk.csda_range(system, speed, args.model)
    if args.thickness is not None:
        thickness = job.reduced(real("thickness", args.thickness, 0), "length")
        after = random_walk.transmission(system, speed, thickness, args.model)
        columns |= {
            "surviving": after.surviving,
            "exit_speed": after.mean_speed,
            "exit_speed_std": after.std_speed,
        }
    return rows_of(**columns)


def _quantiles(shares: Any, passes: Array) -> Row:
    return {
        f"{p:g}": int(n) if np.isfinite(n) else float(n)
        for p, n in zip(shares, passes, strict=True)
    }


def _swept(job: Job, rows_for: Callable[[Job], list[Row]], column: str, label: str) -> Outcome:
    """The rows for each value of one setting, with that value as their first column."""
    key, words = job.args.sweep[0].replace("-", "_"), job.args.sweep[1:]
    if key not in {*REDUCED, *LABORATORY} or not words:
        raise ValueError(
            f"--sweep takes one of the system's numeric settings and its values; got {key!r}"
        )
    values = parse_grid(key, words).tolist()
    within("the points of a sweep", len(values), limits.SWEEP_POINTS)
    if job.display.units and key.startswith(("framework_mass", "band_bottom")):
        raise ValueError(f"{key} sets the units, so it cannot be swept; run once for each value")
    jobs = [job.varied(key, value) for value in values]
    parts = random_walk.sweep(rows_for, jobs, executor=job.executor, progress=True)

    def draw(figure: Any) -> None:
        ax, scale = figure.subplots(), job.display.factor("energy" if column == "mean" else None)
        table = np.array([[[row["speed"], row[column]] for row in part] for part in parts])
        speed, result = job.shown(table[..., 0]), scale * table[..., 1]  # axes (value, speed)
        if speed.shape[1] == 1:
            ax.plot(values, result, "o-", color=BLUE)
            plots.labelled(ax, key, label)
            return
        for value, x, y, colour in zip(
            values, speed, result, plots.shades(len(values)), strict=True
        ):
            ax.plot(x, y, color=colour, label=f"{key} = {value:g}")
        plots.labelled(ax, job.display.label("speed", "speed"), label)

    return [
        {key: value, **row} for value, part in zip(values, parts, strict=True) for row in part
    ], draw


def walk(job: Job) -> Outcome:
    """``chaindrag walk``."""
    args, bias = job.args, job.reduced(job.args.bias or 0.0, "energy")
    options = {"exclusion": not args.no_exclusion, "bias": bias, "max_passes": args.max_passes}
    result = random_walk.walk(
        job.system, job.speed, args.particles, args.model, **options, **job.sampling
    )
    solvable = not (bias or args.no_exclusion or result.running.any())
    return passes_outcome(job, list(result.passes), list(result.running), result, solvable)


def passes_outcome(
    job: Job, passes: list[Any], running: list[Any], tallied: Any, solvable: bool
) -> Outcome:
    """A summary of sampled ranges at each speed, or with ``--bins`` the losses along the way."""
    if job.args.bins is not None:
        return _binned(job, tallied.loss_by_speed(job.args.bins))
    shares = (0.05, 0.25, 0.5, 0.75, 0.95)
    mean = np.array([n.mean() for n in passes])
    std = np.array([n.std(ddof=1) if n.size > 1 else np.nan for n in passes])
    share = np.array([flags.mean() for flags in running])
    if share.any():
        warn("some ions were still running at --max-passes, so the ranges are lower bounds")
    rows = rows_of(
        speed=job.speed,
        mean_passes=mean,
        mean_passes_error=std / np.sqrt(passes[0].size),
        std_passes=std,
        mean_distance=mean * job.system.chain.spacing,
        running_share=share,
        quantiles=[
            _quantiles(shares, np.quantile(n, shares, method="inverted_cdf")) for n in passes
        ],
    )

    def draw(figure: Any) -> None:
        ax = figure.subplots()
        if solvable:
            speed = job.shown(job.speed[-1:])
            plots.plot_range(job.subject, speed, job.args.model, passes=passes[-1], ax=ax)
        else:
            plots.histogram_of_passes(ax, passes[-1], passes[-1].max())
            plots.labelled(ax, "range [passes]", "probability per pass")

    return rows, draw


def _binned(job: Job, bins: random_walk.BinnedLoss) -> Outcome:
    rows = rows_of(
        speed_from=bins.edges[:-1],
        speed_to=bins.edges[1:],
        passes=bins.passes,
        speed=bins.speed,
        mean=bins.mean,
        mean_error=bins.mean_error,
        std=bins.std,
    )

    def draw(figure: Any) -> None:
        ax, energy = figure.subplots(), job.display.factor("energy")
        plots.band(
            ax,
            job.shown(bins.speed),
            bins.mean * energy,
            bins.std * energy,
            ORANGE,
            "sampled: mean ± σ",
        )
        speed = job.shown(np.linspace(max(bins.edges[0], bins.edges[1] / 2), bins.edges[-1], 100))
        with collected_warnings():  # the curve runs down to capture on purpose
            plots.plot_loss(
                job.subject,
                speed,
                job.args.model,
                truncated=not getattr(job.args, "no_exclusion", False),
                ax=ax,
            )

    return rows, draw


def drift(job: Job) -> Outcome:
    """``chaindrag drift``."""
    drifts = analytics.drift_velocities(job.system, job.reduced(job.args.bias, "energy"))
    rows = [asdict(drift) for drift in drifts]
    return rows, lambda figure: plots.plot_drift(job.subject, job.args.bias, ax=figure.subplots())
