"""``chaindrag range``: how far an ion gets before it is first captured."""

import argparse
from typing import Any

import numpy as np

from ....analytics.support.validation import real_array
from ...files.output import quantile_cell, rows_of
from ...plots.ranges import plot_range
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system, symbols
from ..rows.sweeps import Part, swept

_DIMENSIONS = {
    "energy": "energy",
    **dict.fromkeys(["speed", "exit_speed", "exit_speed_std"], "speed"),
    **dict.fromkeys(["mean_distance", "csda_distance", "distance_quantiles"], "length"),
}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.model, flags.sweep, flags.workers, flags.calculation)
    flags.speeds(parser).add_argument(
        "--distance", nargs="+", metavar="D", help="mean ranges to find the launch speeds for"
    )
    flags.group(parser, flags.ASKED).add_argument(
        "--quantiles",
        nargs="+",
        metavar="P",
        default=["0.05", "0.25", "0.5", "0.75", "0.95"],
        help="fractions of the ions, for their passes and distances (default: %(default)s)",
    )
    flags.group(parser, flags.ASKED).add_argument(
        "--csda", action="store_true", help="add the continuous-slowing-down range"
    )
    flags.group(parser, flags.ASKED).add_argument(
        "--thickness", type=flags.number, help="add the survivors of this length and their speed"
    )


def _calculate(request: Request) -> Results:
    name = "mean range" if request.kind == "chain" else "mean range on the axis"
    rows, notes, draw_sweep = swept(
        request, _rows, "mean_distance", request.units.label(name, "length")
    )

    def draw(figure: Any) -> None:
        speed, ax = np.array([row["speed"] for row in rows]), figure.subplots()
        plot_range(request.ion, speed, request.model, against=request.abscissa, ax=ax)

    picture, units = draw_sweep if request.sweeps else draw, symbols(request, _DIMENSIONS)
    return Results(rows, units, picture, notes)


def _rows(request: Request) -> Part:
    solid, args, model = request.ion, request.args, request.model
    shares = real_array("quantiles", request.grid("quantiles"), 1e-6, 1 - 1e-6)
    if args.distance:
        speed = solid.launch_speed(request.grid("distance", "length"), model)
    else:
        speed = request.speed
    result = solid.stopping_range(speed, model)
    passes = result.quantile(shares)
    columns = {
        "speed": speed,
        "mean_passes": result.mean_passes,
        "std_passes": result.std_passes,
        "mean_distance": result.mean_distance,
        "quantiles": [quantile_cell(shares, row) for row in passes],
    }
    if args.csda:
        columns["csda_distance"] = solid.csda_range(speed, model)
    if args.thickness is not None:
        after = solid.transmission(speed, args.thickness, model)
        columns |= {
            "surviving": after.surviving,
            "exit_speed": after.mean_speed,
            "exit_speed_std": after.std_speed,
        }
    columns |= request.energy_column
    if request.units.scales:  # the released quantiles count passes
        with np.errstate(invalid="ignore"):  # an ion may never stop
            last = np.nan_to_num(result.mean_distance - result.mean_passes * result.spacing)
        lengths = passes * result.spacing + last[:, None]
        columns["distance_quantiles"] = [
            dict(zip(map("{:g}".format, shares), x, strict=True)) for x in lengths.tolist()
        ]
    return rows_of(**columns), result.note


COMMAND = Command(
    "range",
    4,
    "how far an ion gets before capture, without sampling",
    ["--speed 120", "--speed 120 --model lattice --thickness 4000", "--distance 10000"],
    _add_flags,
    about_a_system(_calculate),
)
