"""``chaindrag sputtering``: sputtering yields and reflection coefficients."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from ....analytics.support.units.table import size_of
from ...files.output import rows_of
from ..arguments import flags
from ..arguments.request import Request
from ..command import BEAM_LABELS, Command, Results, about_a_system, symbols

_USUAL_ENERGIES = np.append(np.outer([10, 100, 1e3, 1e4], [1, 2, 3, 5, 7]), 1e5)  # in eV


def _add_flags(parser: argparse.ArgumentParser) -> None:
    group = flags.group(parser, flags.ASKED)
    group.add_argument(
        "--energy",
        metavar="E",
        help="such as 500eV or 0.1:10:21:log; a bare number is in keV (default: 10 eV to 100 keV)",
        **flags.GRID,
    )
    group.add_argument(
        "--tilt", metavar="X", help="in degrees from the normal, such as 45 or 0:75:6", **flags.GRID
    )
    flags.material(parser)
    flags.calculation(parser, False)


def _calculate(request: Request) -> Results:
    beam, args = request.ion, request.args
    energy = _USUAL_ENERGIES * size_of("eV") * request.units.factor("energy")
    energy = request.grid("energy", "energy") if args.energy else energy
    tilt = request.grid("tilt") if args.tilt else np.zeros(1)
    result = beam.sputtering(energy[:, None], tilt)
    columns = result.to_dict() | {name: getattr(result, name) for name in BEAM_LABELS}
    units = result.units | symbols(request, {"ion_mass": "mass", "density": "mass density"})

    def draw(figure: Any) -> None:
        from ...plots.sputtering import plot_sputtering

        given = energy if args.energy else None, tilt if args.tilt else None
        plot_sputtering(beam, *given, ax=figure.subplots())

    options: dict[str, Any] = {"unshown": BEAM_LABELS, "title": str(beam), "digits": 3}
    return Results(rows_of(**columns), units, draw, [result.note], method="", **options)


COMMAND = Command(
    "sputtering",
    1,
    "the sputtering yield with its error, and the reflection of the ions and of their energy",
    [
        "--ion Ar --target Cu --energy 1keV --tilt 0:75:6 --plot yield.png",
        "--ion D --target W",
        "--ion Ar --target SiO2 --energy 500eV --surface-binding-energy-eV 4.7",
    ],
    _add_flags,
    about_a_system(_calculate, prepare=lambda request: replace(request, kind="beam")),
)
