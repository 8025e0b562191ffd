"""``chaindrag describe``: what the system is and, on a chain, which model serves where."""

import argparse

from ...descriptions.describe import describe
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.model, flags.calculation)


def _calculate(request: Request) -> Results:
    if request.args.energy_unit and request.kind == "chain":
        _ = request.built  # which refuses a unit of energy for reduced units
    found = describe(request.settings, request.named_model, energy_unit=request.energy_unit)
    rows = [row._asdict() for row in found.rows]
    return Results(rows, {}, found.plot, method="", settings=found.settings)


COMMAND = Command(
    "describe",
    2,
    "what the system is: a crystal's phonons and channels, or which model serves a chain",
    ["--migration-barrier 15 --width 3 --spacing 12 --plot system.png"],
    _add_flags,
    about_a_system(_calculate, "lattice"),
)
