"""``chaindrag walk``: the random walk, sampled: in space in a crystal, and in energy on a chain."""

import argparse
from dataclasses import replace

import numpy as np

from .... import random_walk
from ...files.keys import BEAM
from ...files.output import rows_of
from .. import flags
from ..command import Command, Results, about_a_system, on_a_chain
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
        "--particles", type=flags.number, help="(default: 1000 in a crystal, and 10000 on a chain)"
    )
    parser.add_argument(
        "--no-exclusion",
        action="store_true",
        default=None,
        help="go on until the kinetic energy is spent",
    )
    parser.add_argument(
        "--duration", type=flags.number, help="walk for this time, on through reflections"
    )
    flags.sweep(parser)
    group = parser.add_argument_group("the walk in a crystal")
    for name, meaning in BEAM.items():
        group.add_argument(f"--{name}", type=flags.number, metavar="X", help=meaning)
    group.add_argument(
        "--from-well",
        action="store_true",
        default=None,
        help="start on the channel's axis, and not as a beam",
    )
    group.add_argument(
        "--quantiles", nargs="+", metavar="P", help="shares of the ions, for their depths"
    )


def _prepare(request: Request) -> Request:
    return replace(request, model="walk", free=not request.args.from_well)


def _calculate(request: Request) -> Results:
    if "crystal" not in request.settings:
        flags.refuse(request.args, ("sweep", "from_well", "quantiles"), "a walk on a chain")
        return on_a_chain(_in_energy, request)
    from ..depths import depth_results, walked

    flags.refuse(
        request.args, ("bias", "max_passes", "no_exclusion", "duration"), "a walk in a crystal"
    )
    return depth_results(request, walked)


def _in_energy(request: Request) -> Results:
    args, bias = request.args, request.reduced(request.args.bias or 0.0, "energy")
    options = {"exclusion": not args.no_exclusion, "bias": bias, "max_passes": args.max_passes}
    options["duration"] = request.reduced(args.duration, "time")
    result = random_walk.walk(
        request.system,
        request.reduced_speed,
        10_000 if args.particles is None else args.particles,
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
    "the depth profile of ions in a crystal; on a chain, the walk in energy, sampled",
    [
        "--crystal W --debye-temperature-K 400 --ion He --temperature-K 300 --energy 200 "
        "--energy-unit eV --tilt 7 --particles 200",
        "--speed 120 --seed 1",
        "--speed 120 --bias 0.5 --max-passes 1000 --bins 10",
        "--speed 40 --amplitude 2 --bias 0.01 --model lattice --duration 100 --particles 500",
    ],
    _add_flags,
    about_a_system(_calculate, prepare=_prepare),
)
