"""``chaindrag walk``: the sampled walk, in space in a material and in energy on a chain."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from ....analytics.support.units.typed import split_unit
from ....analytics.support.warnings import note
from ....random_walk import Depths, Walk
from ....random_walk.plans import Cost
from ...files.output import rows_of
from ...files.systems.crystals import vector
from ...files.systems.keys import BEAM
from ...files.systems.values import Values
from ...files.tables.wanted_units import WantedUnits
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system, symbols
from ..rows.depths import depth_results
from ..rows.sampled_ranges import binned_losses, sampled_ranges, speed_histogram

_DIMENSIONS = {
    "energy": "energy",
    **dict.fromkeys(["speed", "mean_final_speed", "std_final_speed"], "speed"),
    **dict.fromkeys(["mean_position", "mean_position_error", "std_position"], "length"),
}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.speeds, flags.material)
    group = flags.group(parser, "the beam")
    for name, meaning in BEAM.items():
        group.add_argument(f"--{name}", type=flags.number, metavar="X", help=meaning)
    group.add_argument(
        "--dose",
        type=flags.number_with_unit,
        help="the fluence, in ions per cm²: print the concentration and the dpa",
    )
    group.add_argument(
        "--deposition",
        action="store_true",
        default=None,
        help="print the electronic and nuclear loss, the damage energy and the vacancies by depth",
    )
    group.add_argument(
        "--quantiles", nargs="+", metavar="P", help="fractions of the ions, for their depths"
    )
    group.add_argument(
        "--from-well",
        action="store_true",
        default=None,
        help="start on the axis of a crystal's channel, and not as a beam",
    )
    flags.group(parser, flags.SAMPLING).add_argument(
        "--particles", type=flags.number, help="(default: 1000 with a crystal, and else 10000)"
    )
    group = flags.group(parser, flags.ON_A_CHAIN)
    group.add_argument(
        "--no-exclusion",
        action="store_true",
        default=None,
        help="go on until the kinetic energy is spent",
    )
    group.add_argument(
        "--duration", type=flags.number, help="walk for this time, on through reflections"
    )
    flags.add(parser, flags.model, flags.sampling, flags.sweep, flags.workers, flags.calculation)


def _prepare(request: Request) -> Request:
    if request.kind == "chain":
        return request
    if request.kind == "channel" and not request.args.from_well:
        request = replace(request, kind="guest").with_defaults(temperature_K=300)
    return replace(request, model="walk")


def _calculate(request: Request) -> Results:
    if request.kind == "chain":
        flags.refuse(
            request.args,
            ("sweep", "from_well", "quantiles", "dose", "deposition"),
            "a walk on a chain",
        )
        return _in_energy(request)
    of_a_chain = "bias", "max_passes", "no_exclusion", "duration"
    flags.refuse(request.args, of_a_chain, "a walk in a crystal or through layers")
    if request.args.from_well:
        flags.refuse(request.args, ("dose", "deposition", "target", "layer"), "a walk from a site")
    bare = any(not split_unit(word.partition(":")[0])[1] for word in request.args.energy or ())
    if bare and "crystal" in request.settings and not request.args.energy_unit:
        note(f"An energy without a unit was taken to be in {request.energy_unit}.")
    return depth_results(request, _in_space, _cost)


def _options(request: Request) -> dict[str, Any]:
    values, particles = Values(request.settings, WantedUnits(True, "meV")), request.args.particles
    options: dict[str, Any] = {} if particles is None else {"particles": particles}
    if request.kind != "channel":
        values.refuse({"through"}, "a beam, which covers the whole surface; add --from-well")
        options |= {name: values.number(name) for name in BEAM if values.has(name)}
        options["axis"] = vector(values, "axis") or (0, 0, 1)
    return options


def _cost(request: Request, launch: float) -> Cost:
    return request.built.cost_of_walk(launch, **_options(request))


def _in_space(request: Request, launch: float) -> Depths:
    depths: Depths = request.ion.walk(launch, **_options(request), **request.sampling)
    return depths


def _in_energy(request: Request) -> Results:
    args = request.args
    result = request.ion.walk(
        request.speed,
        10_000 if args.particles is None else args.particles,
        request.model,
        exclusion=not args.no_exclusion,
        bias=args.bias or 0.0,
        max_passes=args.max_passes,
        duration=args.duration,
        **request.sampling,
    )
    if args.duration is not None:
        return _in_time(request, result)
    if args.bins is not None:
        return binned_losses(request, result.loss_by_speed(args.bins))
    solvable = not (args.bias or args.no_exclusion or result.running.any())
    return sampled_ranges(request, list(result.passes), list(result.running), solvable)


def _in_time(request: Request, result: Walk) -> Results:
    """Where the ions are at the end and how fast they move, or with ``--bins`` their speeds."""
    speed, position = result.final_speed, np.asarray(result.final_position)
    histogram = speed_histogram(request, speed.ravel(), 40, "final speed midway")
    if request.args.bins is not None:
        return histogram
    count = position.shape[1]
    rows = rows_of(
        speed=request.speed,
        mean_position=position.mean(axis=1),
        mean_position_error=position.std(axis=1) / np.sqrt(count - 1) if count > 1 else np.nan,
        std_position=position.std(axis=1),
        mean_final_speed=speed.mean(axis=1),
        std_final_speed=speed.std(axis=1),
        mean_passes=result.passes.mean(axis=1),
        running_share=result.running_share,
        **request.energy_column,
    )
    return Results(rows, symbols(request, _DIMENSIONS), histogram.draw)


COMMAND = Command(
    "walk",
    6,
    "sampled ions: their depths and damage in layers or a wafer, or their range on a chain",
    [
        "--ion Fe --target Fe --energy 5MeV --particles 1000",
        "--ion B --layer SiO2 15 --crystal Si --energy 2keV --tilt 7 --twist 22 --divergence 0.3 "
        "--dose 1e13 --particles 200 --plot b.png",
        "--speed 120 --seed 1",
        "--speed 120 --bias 0.5 --max-passes 1000 --bins 10",
        "--speed 40 --amplitude 2 --bias 0.01 --model lattice --duration 100 --particles 500",
    ],
    _add_flags,
    about_a_system(_calculate, prepare=_prepare),
)
