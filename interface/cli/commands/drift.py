"""``chaindrag drift``: the speeds at which a biased ion settles on a chain at rest."""

import argparse

from ....analytics import drift_velocities
from ...plots.drift import plot_drift
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system
from ..rows.reduced import from_reduced, require_a_chain

_DIMENSIONS = {"mean_speed": "speed", "midway_speed": "speed", "loss_below": "energy"}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.calculation(parser)
    flags.group(parser, flags.ASKED).add_argument(
        "--bias", type=flags.number, required=True, help="energy gained per spacing"
    )


def _calculate(request: Request) -> Results:
    require_a_chain(request, "drift")
    bias = request.args.bias
    with request.units.in_messages():
        drifts = drift_velocities(request.built.system, request.reduced(bias, "energy"))
    names = "order", *_DIMENSIONS, "status"
    rows = [{name: getattr(drift, name) for name in names} for drift in drifts]
    results = from_reduced(
        request,
        rows,
        _DIMENSIONS,
        lambda figure: plot_drift(request.ion, bias, ax=figure.subplots()),
    )
    return results._replace(method="steady")


COMMAND = Command(
    "drift",
    7,
    "drift velocities under a bias, on the chain at rest",
    ["--amplitude 2 --bias 0.01"],
    _add_flags,
    about_a_system(_calculate),
)
