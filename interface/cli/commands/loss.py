"""``chaindrag loss``: the energy lost in one pass."""

import argparse
from typing import Any

import numpy as np

from .... import analytics
from ....analytics.exclusion import edge_of
from ....analytics.support.warnings import row_warning, warn
from ...files.output import Row, rows_of
from ...plots.loss import plot_loss
from .. import flags
from ..command import Command, Results, about_a_system
from ..request import Request
from ..sweeps import swept

_PARTS = "phonon_loss", "electron_loss"
_DIMENSIONS = {
    "speed": "speed",
    "stopping_power": "force",
    **dict.fromkeys(["variance", "variance_error"], "variance"),
    **dict.fromkeys(["energy", "mean", "std", "mean_error", "steady_loss"], "energy"),
    **dict.fromkeys(["truncated_mean", "truncated_std", *_PARTS], "energy"),
}
_UNRESOLVED = 0.01  # a larger relative error is pointed out, unless the errors are printed


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.speeds, flags.model, flags.sweep, flags.workers, flags.calculation)
    parser.add_argument("--errors", action="store_true", help="add the numerical error estimates")
    parser.add_argument("--steady", action="store_true", help="add the steady loss at rest")


def _calculate(request: Request) -> Results:
    if request.args.sweep:
        return swept(request, _rows, _DIMENSIONS, "mean", "mean loss per pass")._replace(
            newer=_PARTS
        )

    def draw(figure: Any) -> None:
        ax = figure.subplots()
        plot_loss(request.solid, request.speed, request.model, against=request.abscissa, ax=ax)

    return Results(_rows(request), _DIMENSIONS, draw, newer=_PARTS)


def _rows(request: Request) -> list[Row]:
    solid, speed, units = request.solid, request.speed, request.unit_system
    loss, hops = solid.single_pass(speed, request.model), solid._hops(request.model)
    edge = edge_of(hops, solid._speed(speed)) * units.factor("energy")
    cut = analytics.truncate(loss.mean, loss.variance, edge)
    columns = {
        "speed": speed,
        "mean": loss.mean,
        "variance": loss.variance,
        "std": loss.std,
        "stopping_power": loss.mean / (hops.length * units.factor("length")),
        "capture_probability": cut.capture_probability,
        "truncated_mean": cut.mean,
        "truncated_std": cut.std,
    }
    vague = loss.mean_error > _UNRESOLVED * np.abs(loss.mean)
    vague |= loss.variance_error > _UNRESOLVED * loss.variance
    if request.args.errors:
        columns |= {"mean_error": loss.mean_error, "variance_error": loss.variance_error}
    elif vague.any():
        text = (
            f"the numerical error of the loss is above {_UNRESOLVED:.0%}: the loss is too small to "
            "resolve, or the potential is known only roughly. Add --errors to see it."
        )
        with units.in_messages():
            reduced = solid._speed(speed)
            warn(row_warning("At", hops.kinetic_energy(reduced), reduced, vague, text))
    if request.args.steady:
        with units.in_messages():
            steady = analytics.steady_loss(request.system, request.reduced_speed)
        columns["steady_loss"] = steady * units.factor("energy")
    columns |= request.energy_column
    if loss.electron_loss is not None:
        columns |= {name: getattr(loss, name) for name in _PARTS}
    return rows_of(**columns)


COMMAND = Command(
    "loss",
    2,
    "energy lost in one pass, and the stopping power",
    [
        "--speed 80 100 120",
        "--speed 45:130:18 --model lattice --plot loss.png",
        "--speed 100:10000:9:log --format csv --output loss.csv",
        "--speed 120 --sweep temperature 0 5 10",
    ],
    _add_flags,
    about_a_system(_calculate),
)
