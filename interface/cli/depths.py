"""The rows and pictures of ions that have stopped in a crystal, whether walked or simulated."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...analytics.support import limits
from ...analytics.support.validation import real_array, whole, within
from ...analytics.support.warnings import any_warning, collected_warnings, warn_of_each
from ...random_walk import Depths
from ..channel import Channel
from ..files.crystals import vector
from ..files.keys import BEAM, axis_label
from ..files.numerals import parse_grid
from ..files.output import Row, rows_of
from ..files.target import Target
from ..files.values import Values
from ..guest import Guest
from ..plots.depths import plot_depths
from ..plots.drawing import labelled, mark_warned, shades
from .command import Results
from .request import Request
from .sweeps import for_each_value

Sample = Callable[[Request, float], Depths]

_LENGTHS = "mean_depth mean_error std_depth lateral_spread quantiles depth_from depth_to"
_DIMENSIONS = {"speed": "speed", "energy": "energy", **dict.fromkeys(_LENGTHS.split(), "length")}
_SHARES = ("0.05", "0.25", "0.5", "0.75", "0.95")


def walked(request: Request, speed: float) -> Depths:
    """The walk of a beam, or from a well."""
    ion, particles = request.subject, request.args.particles
    particles = 1000 if particles is None else particles
    if isinstance(ion, Channel):
        return ion.walk(speed, particles, **request.sampling)
    assert isinstance(ion, Guest)
    values = Values(request.settings, Target(True, "meV"))
    values.refuse({"through"}, "a beam, which covers the whole surface; add --from-well")
    angles: dict[str, Any] = {name: values.number(name) for name in BEAM if values.has(name)}
    return ion.walk(
        speed, particles, axis=vector(values, "axis") or (0, 0, 1), **angles, **request.sampling
    )


def simulated(request: Request, speed: float) -> Depths:
    """The integrator's flights from a well."""
    channel = request.subject
    assert isinstance(channel, Channel)
    samples, free = request.args.samples, request.args.free is not False
    return channel.simulate_walk(
        speed, 100 if samples is None else samples, free=free, **request.sampling
    )


def depth_results(request: Request, sample: Sample) -> Results:
    """A summary of the depths at each speed, or with ``--bins`` their profile."""
    args = request.args
    bins = None if args.bins is None else whole("bins", args.bins, 1, limits.GRID_POINTS)
    shares = real_array(
        "quantiles", parse_grid("quantiles", getattr(args, "quantiles", None) or _SHARES), 0, 1
    )
    within("the number of launch speeds", request.speed.size, limits.LAUNCHES)
    key, values = request.sweep if getattr(args, "sweep", None) else ("", [])
    if key:
        outcomes, messages = for_each_value(request, partial(_at_each_speed, sample))
    else:
        outcomes, messages = [_at_each_speed(sample, request)], [[]]

    rows: list[Row] = []
    for number, (speeds, results) in enumerate(outcomes):
        for i, result in enumerate(results):
            launch = {key: values[number]} if key else {}
            launch |= {"speed": speeds[i], **{n: x[i] for n, x in request.energy_column.items()}}
            rows += rows_of(
                **launch, **(_profile(result, bins) if bins else _summary(result, shares))
            )

    def draw(figure: Any) -> None:
        names = _launches(request)
        profiles = [result for _, results in outcomes for result in results]
        if key:
            figure.set_size_inches(10, 4.2)
            ax, right = figure.subplots(1, 2)
            means = np.array([[(r.mean_depth, r.mean_error) for r in rs] for _, rs in outcomes])
            for (mean, error), name in zip(means.transpose(1, 2, 0), names, strict=True):
                right.errorbar(values, mean, error, fmt="o-", ms=4, label=name)
                mark_warned(right, values, mean, [any_warning(given) for given in messages])
            labelled(right, axis_label(key), "mean depth [Å]")
            names = [f"{key} {value:g}, {name}" for value in values for name in names]
        else:
            ax = figure.subplots()
        for result, name, colour in zip(profiles, names, shades(len(names)), strict=True):
            if result.depth.size:
                plot_depths(
                    result,
                    bins or 40,
                    label=f"{name}: mean {result.mean_depth:.4g} Å",
                    color=colour,
                    ax=ax,
                )

    first = outcomes[0][1][0]  # a beam has an axis even if the user has named none
    settings = {**request.built.settings, "axis": list(first.axis or ())}
    return Results(rows, _DIMENSIONS, draw, [first.note], settings=settings)


def _at_each_speed(sample: Sample, request: Request) -> tuple[list[float], list[Depths]]:
    speeds = request.speed.tolist()
    if len(speeds) == 1:
        return speeds, [sample(request, speeds[0])]
    results, messages = [], []
    for speed in speeds:
        with collected_warnings() as given:
            results.append(sample(request, speed))
        messages.append(given)
    warn_of_each("From", _launches(request), messages)
    return speeds, results


def _launches(request: Request) -> Sequence[str]:
    """Each launch in words, such as "2 keV"."""
    unit = request.unit_system.unit(request.abscissa)
    return [f"{value:g} {unit}" for value in request.energy_column.get("energy", request.speed)]


def _summary(depths: Depths, shares: Any) -> Row:
    cell = {f"{share:g}": float(depths.quantile(share)) for share in shares}
    return {**depths.to_dict(), "quantiles": [cell]}


def _profile(depths: Depths, bins: int) -> Row:
    edges, density = depths.profile(bins)
    share = density * np.diff(edges)
    counts = np.rint(share * depths.particles).astype(int)
    return {"depth_from": edges[:-1], "depth_to": edges[1:], "particles": counts, "share": share}
