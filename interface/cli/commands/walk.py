"""``chaindrag walk``: the random walk in energy, sampled."""

import argparse

import numpy as np

from .... import random_walk
from ...files.output import rows_of
from .. import flags
from ..command import Command, Results, about_a_chain
from ..request import Request
from ..sampled_ranges import sampled_ranges, speed_histogram

_DIMENSIONS = {
    "energy": "energy",
    **dict.fromkeys(["speed", "mean_final_speed", "std_final_speed"], "speed"),
    **dict.fromkeys(["mean_position", "mean_position_error", "std_position"], "length"),
}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.speeds, flags.model, flags.sampling, flags.workers, flags.calculation)
    parser.add_argument(
        "--particles", type=flags.number, default=10_000, help="(default: %(default)s)"
    )
    parser.add_argument(
        "--no-exclusion", action="store_true", help="go on until the kinetic energy is spent"
    )
    parser.add_argument(
        "--duration", type=flags.number, help="walk for this time, on through reflections"
    )


def _calculate(request: Request) -> Results:
    args, bias = request.args, request.reduced(request.args.bias or 0.0, "energy")
    options = {"exclusion": not args.no_exclusion, "bias": bias, "max_passes": args.max_passes}
    options["duration"] = request.reduced(args.duration, "time")
    result = random_walk.walk(
        request.system,
        request.reduced_speed,
        args.particles,
        request.model,
        **options,
        **request.sampling,
    )
    if args.duration is not None:
        return _in_time(request, result)
    solvable = not (bias or args.no_exclusion or result.running.any())
    return sampled_ranges(request, list(result.passes), list(result.running), result, solvable)


def _in_time(request: Request, result: random_walk.Walk) -> Results:
    """Where the ions are at the end and how fast they move, or with ``--bins`` their speeds."""
    speed, position = result.final_speed, np.asarray(result.final_position)
    histogram = speed_histogram(request, speed.ravel(), 40, "final speed midway")
    if request.args.bins is not None:
        return histogram
    count = position.shape[1]
    rows = rows_of(
        speed=request.reduced_speed,
        mean_position=position.mean(axis=1),
        mean_position_error=position.std(axis=1) / np.sqrt(count - 1) if count > 1 else np.nan,
        std_position=position.std(axis=1),
        mean_final_speed=speed.mean(axis=1),
        std_final_speed=speed.std(axis=1),
        mean_passes=result.passes.mean(axis=1),
        running_share=result.running_share,
        **request.reduced_energy_column,
    )
    return Results(rows, _DIMENSIONS, histogram.draw)


COMMAND = Command(
    "walk",
    5,
    "the walk in energy, sampled up to capture or for a time",
    [
        "--speed 120 --seed 1",
        "--speed 120 --bias 0.5 --max-passes 1000 --bins 10",
        "--speed 40 --amplitude 2 --bias 0.01 --model lattice --duration 100 --particles 500",
    ],
    _add_flags,
    about_a_chain(_calculate),
)
