"""``chaindrag range``: how far an ion gets before it is first captured."""

import argparse
from typing import Any

import numpy as np

from ....analytics.support.validation import real_array
from ...files.numerals import parse_grid
from ...files.output import Row, quantile_cell, rows_of
from ...plots.ranges import plot_range
from .. import flags
from ..command import Command, Results, about_a_system
from ..request import Request
from ..sweeps import swept

_DIMENSIONS = {
    "energy": "energy",
    **dict.fromkeys(["speed", "exit_speed", "exit_speed_std"], "speed"),
    **dict.fromkeys(["mean_distance", "csda_distance"], "length"),
}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.model, flags.sweep, flags.workers, flags.calculation)
    flags.speeds(parser).add_argument(
        "--distance", nargs="+", metavar="D", help="mean ranges to find the launch speeds for"
    )
    parser.add_argument(
        "--quantiles",
        nargs="+",
        metavar="P",
        default=["0.05", "0.25", "0.5", "0.75", "0.95"],
        help="shares (default: %(default)s)",
    )
    parser.add_argument("--csda", action="store_true", help="add the continuous-slowing-down range")
    parser.add_argument(
        "--thickness", type=flags.number, help="add the survivors of this length and their speed"
    )


def _calculate(request: Request) -> Results:
    notes = [request.solid._hops(request.model).range_note]
    if request.args.sweep:
        name = "mean range on the axis" if any(notes) else "mean range"
        return swept(request, _rows, _DIMENSIONS, "mean_distance", name)._replace(notes=notes)
    rows = _rows(request)

    def draw(figure: Any) -> None:
        speed, ax = np.array([row["speed"] for row in rows]), figure.subplots()
        plot_range(request.solid, speed, request.model, against=request.abscissa, ax=ax)

    return Results(rows, _DIMENSIONS, draw, notes)


def _rows(request: Request) -> list[Row]:
    solid, args, model = request.solid, request.args, request.model
    shares = real_array("quantiles", parse_grid("quantiles", args.quantiles), 1e-6, 1 - 1e-6)
    if args.distance:
        speed = solid.launch_speed(parse_grid("distance", args.distance), model)
    else:
        speed = request.speed
    result = solid.stopping_range(speed, model)
    columns = {
        "speed": speed,
        "mean_passes": result.mean_passes,
        "std_passes": result.std_passes,
        "mean_distance": result.mean_distance,
        "quantiles": [quantile_cell(shares, row) for row in result.quantile(shares)],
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
    return rows_of(**columns, **request.energy_column)


COMMAND = Command(
    "range",
    3,
    "how far an ion gets before capture, without sampling",
    ["--speed 120", "--speed 120 --model lattice --thickness 4000", "--distance 10000"],
    _add_flags,
    about_a_system(_calculate),
)
