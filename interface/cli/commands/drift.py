"""``chaindrag drift``: the speeds at which a biased ion settles on a chain at rest."""

import argparse
from dataclasses import asdict
from functools import partial

from ....analytics import drift_velocities
from ...plots.drift import plot_drift
from .. import flags
from ..command import Command, Results, about_a_system, on_a_chain
from ..request import Request

_DIMENSIONS = {"mean_speed": "speed", "midway_speed": "speed", "loss_below": "energy"}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.calculation(parser)
    parser.add_argument(
        "--bias", type=flags.number, required=True, help="energy gained per spacing"
    )


def _calculate(request: Request) -> Results:
    bias = request.args.bias
    drifts = drift_velocities(request.system, request.reduced(bias, "energy"))
    return Results(
        [asdict(drift) for drift in drifts],
        _DIMENSIONS,
        lambda figure: plot_drift(request.solid, bias, ax=figure.subplots()),
        method="steady",
    )


COMMAND = Command(
    "drift",
    6,
    "drift velocities under a bias, on the chain at rest",
    ["--amplitude 2 --bias 0.01"],
    _add_flags,
    about_a_system(partial(on_a_chain, _calculate)),
)
