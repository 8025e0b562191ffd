"""``chaindrag walk``: the random walk in energy, sampled."""

import argparse

from .... import random_walk
from .. import flags
from ..command import Command, Results, about_a_system
from ..request import Request
from ..sampled_ranges import sampled_ranges


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.speeds, flags.model, flags.sampling, flags.workers, flags.calculation)
    parser.add_argument(
        "--particles", type=flags.number, default=10_000, help="(default: %(default)s)"
    )
    parser.add_argument(
        "--no-exclusion", action="store_true", help="go on until the kinetic energy is spent"
    )


def _calculate(request: Request) -> Results:
    args, bias = request.args, request.reduced(request.args.bias or 0.0, "energy")
    options = {"exclusion": not args.no_exclusion, "bias": bias, "max_passes": args.max_passes}
    result = random_walk.walk(
        request.system, request.speed, args.particles, request.model, **options, **request.sampling
    )
    solvable = not (bias or args.no_exclusion or result.running.any())
    return sampled_ranges(request, list(result.passes), list(result.running), result, solvable)


COMMAND = Command(
    "walk",
    5,
    "passes before capture, sampled",
    ["--speed 120 --seed 1", "--speed 120 --bias 0.5 --max-passes 1000 --bins 10"],
    _add_flags,
    about_a_system(_calculate),
)
