"""``chaindrag loss``: the energy lost in one pass."""

import argparse
from typing import Any

import numpy as np

from ....analytics import truncate
from ....analytics.support.warnings import Caveat, ConvergenceWarning, warn_all
from ...files.output import rows_of
from ...plots.loss import plot_loss
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system, symbols
from ..rows.sweeps import Part, swept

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
    flags.group(parser, flags.ASKED).add_argument(
        "--errors", action="store_true", help="add the numerical error estimates"
    )
    flags.group(parser, flags.ASKED).add_argument(
        "--steady", action="store_true", help="add the steady loss at rest"
    )


def _calculate(request: Request) -> Results:
    label = request.units.label("mean loss per pass", "energy")
    rows, notes, draw_sweep = swept(request, _rows, "mean", label)

    def draw(figure: Any) -> None:
        ax = figure.subplots()
        plot_loss(request.ion, request.speed, request.model, against=request.abscissa, ax=ax)

    picture = draw_sweep if request.sweeps else draw
    return Results(rows, symbols(request, _DIMENSIONS), picture, notes, newer=_PARTS)


def _rows(request: Request) -> Part:
    solid, speed, units = request.ion, request.speed, request.units
    loss = solid.single_pass(speed, request.model)
    cut = truncate(loss.mean, loss.variance, solid.exclusion_edge(speed, request.model))
    columns = {
        "speed": speed,
        "mean": loss.mean,
        "variance": loss.variance,
        "std": loss.std,
        "stopping_power": loss.mean / solid.hop_length,
        "capture_probability": cut.capture_probability,
        "truncated_mean": cut.mean,
        "truncated_std": cut.std,
    }
    vague = loss.mean_error > _UNRESOLVED * np.abs(loss.mean)
    vague |= loss.variance_error > _UNRESOLVED * loss.variance
    if request.args.errors:
        columns |= {"mean_error": loss.mean_error, "variance_error": loss.variance_error}
    elif vague.any():
        caveat = Caveat(
            ConvergenceWarning,
            f"the numerical error of the loss is above {_UNRESOLVED:.0%}: the loss is too small to "
            "resolve, or the potential is known only roughly",
            "Add --errors to see it.",
        )
        energy = request.reduced(solid.kinetic_energy(speed), "energy")
        with units.in_messages():
            warn_all([caveat.at("At", energy, request.reduced(speed, "speed"), vague)])
    if request.args.steady:
        if request.kind != "chain":
            raise ValueError("--steady needs a chain; a crystal has its loss, range and diffusion")
        columns["steady_loss"] = solid.steady_loss(speed)
    columns |= request.energy_column
    if loss.electron_loss is not None:
        columns |= {name: getattr(loss, name) for name in _PARTS}
    return rows_of(**columns), loss.note


COMMAND = Command(
    "loss",
    3,
    "energy lost in one pass of a chain, or in one hop on the axis of a channel",
    [
        "--speed 80 100 120",
        "--speed 45:130:18 --model lattice --plot loss.png",
        "--speed 100:10000:9:log --format csv --output loss.csv",
        "--speed 120 --sweep temperature 0 5 10",
    ],
    _add_flags,
    about_a_system(_calculate),
)
