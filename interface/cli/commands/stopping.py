"""``chaindrag stopping``: the stopping power and the range in any material, or behind a foil."""

import argparse
from dataclasses import replace
from typing import Any

from ...files.output import rows_of
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system, symbols

_NAMED = "ion", "ion_mass", "target", "density"
_UNSHOWN = "straggling", "skewness", "kurtosis", "reflected_share", *_NAMED


def _add_flags(parser: argparse.ArgumentParser) -> None:
    group = flags.group(parser, flags.ASKED)
    given = group.add_mutually_exclusive_group()
    given.add_argument(
        "--energy",
        nargs="+",
        action="extend",
        metavar="E",
        help="such as 30keV, 5MeV/u or 1keV:1MeV:31:log; a bare number is in keV (default: many)",
    )
    given.add_argument(
        "--depth",
        nargs="+",
        metavar="Z",
        help="mean depths to find the energies for, such as 100nm",
    )
    group.add_argument(
        "--unit",
        default="eV/Å",
        help="of the stopping power: eV/A (the default), keV/nm, keV/um, MeV/mm, 'MeV cm2/g', "
        "'MeV cm2/mg' or '1e-15 eV cm2'",
    )
    group.add_argument("--tilt", type=flags.number, metavar="X", help="of the beam, in degrees")
    flags.material(parser)
    flags.calculation(parser, chain=False)


def _calculate(request: Request) -> Results:
    beam, args, tilt = request.ion, request.args, request.args.tilt or 0
    if args.layer and (args.target or request.built.crystal):
        raise ValueError(
            "the range is solved for one material; for layers on a target use `chaindrag walk`"
        )
    if args.depth:
        energy = beam.energy_for(request.grid("depth", "length"), tilt)
    elif args.energy or not args.layer:
        energy = request.grid("energy", "energy") if args.energy else beam.table_energies()
    else:
        raise ValueError("give the energies of the beam with --energy, such as 2MeV")
    results = [beam.through(energy, tilt) if args.layer else beam.range(energy, tilt)]
    if len(set(beam.materials)) == 1:
        results.insert(0, beam.stopping(energy, args.unit))
    columns = {name: x for result in results for name, x in result.to_dict().items()}
    columns |= {name: getattr(results[0], name) for name in _NAMED}
    units = {name: unit for result in results for name, unit in result.units.items()}
    units |= symbols(request, {"ion_mass": "mass", "density": "mass density"})

    def draw(figure: Any) -> None:
        from ...plots.depths import plot_depths
        from ...plots.stopping import plot_stopping

        # A few energies have their profiles beside the whole curve.
        few = energy.size < 10
        panels = 1 + (few and not args.layer)
        figure.set_size_inches(1 + 5.4 * panels, 4.2)
        axes = figure.subplots(1, panels, squeeze=False)[0]
        plot_stopping(beam, None if few else energy, unit=args.unit, ax=axes[0])
        if panels > 1:
            plot_depths(results[-1], ax=axes[1])

    rows, notes = rows_of(**columns), [results[-1].note]
    return Results(rows, units, draw, notes, method="", unshown=_UNSHOWN, title=str(beam))


COMMAND = Command(
    "stopping",
    0,
    "the stopping power and the range of any ion in any material, or its energy behind a foil",
    [
        "--ion B --target Si --plot boron.png",
        "--ion He --target Kapton --energy 2MeV 5.486MeV --unit keV/um",
        "--ion P --target SiO2 --density 2.2 --depth 100nm",
        "--ion He --layer Au 1um --energy 2MeV",
    ],
    _add_flags,
    about_a_system(_calculate, prepare=lambda request: replace(request, kind="beam")),
)
