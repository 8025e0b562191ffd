"""``chaindrag stopping``: stopping powers and ranges in any material, and energies behind foils."""

import argparse
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....analytics.amorphous.beam_result import tail_note
from ....analytics.support.warnings import note
from ...files.output import rows_of
from ...files.srim.table import is_reduced
from ..arguments import flags
from ..arguments.request import Request
from ..command import BEAM_LABELS, Command, Results, about_a_system, symbols

_UNSHOWN = "straggling", "skewness", "kurtosis", "reflected_share", *BEAM_LABELS, "formula"
_FEW = 10  # Fewer energies than this are drawn with their profiles or their spectra.


def _add_flags(parser: argparse.ArgumentParser) -> None:
    group = flags.group(parser, flags.ASKED)
    given = group.add_mutually_exclusive_group()
    given.add_argument(
        "--energy",
        metavar="E",
        help="such as 30keV, 5MeV/u or 1keV:1MeV:31:log; a bare number is in keV (default: many)",
        **flags.GRID,
    )
    given.add_argument(
        "--exit-energy",
        metavar="E",
        help="energies behind the layers, to find those in front; 0 gives the punch-through energy",
        **flags.GRID,
    )
    group.add_argument(
        "--depth",
        metavar="Z",
        help="such as 100nm or 2g/cm2. With --energy: the energy and the LET at these depths. "
        "Without: the energies that have these projected ranges",
        **flags.GRID,
    )
    group.add_argument(
        "--unit",
        help="of the stopping power: eV/A (the default), keV/nm, keV/um, MeV/mm, 'MeV cm2/g', "
        "'MeV cm2/mg' (the default of --format srim) or '1e-15 eV cm2'",
    )
    group.add_argument(
        "--niel", action="store_true", help="add the non-ionising energy loss, in the same unit"
    )
    flags.group(parser, flags.OUTPUT).add_argument(
        "--digits", type=int, choices=range(1, 16), metavar="N", help="significant ones, in a table"
    )
    group.add_argument("--tilt", type=flags.number, metavar="X", help="of the beam, in degrees")
    flags.material(parser)
    flags.calculation(parser, False, "srim")


def _calculate(request: Request) -> Results:
    beam, args = request.ion, request.args
    energy, is_foil = _energies(request), beam.thicknesses[-1] < np.inf
    if args.format == "srim":
        if args.tilt or args.length_unit or (args.depth and args.energy):
            raise ValueError("SRIM's table has no tilt, no depths and its own units of length")
        text = beam.srim_table(None, energy, args.unit or "MeV cm²/mg")
        draw = partial(_draw_curve, request, energy, None)
        return Results([], {}, draw, method="", text=text)
    if args.depth and (args.energy or args.exit_energy):
        return _at_depths(request, energy)

    result = (beam.through if is_foil else beam.range)(energy, args.tilt or 0)
    parts = [beam.stopping(energy, _unit(request))] if len(set(beam.materials)) == 1 else []
    columns = {name: x for part in (*parts, result) for name, x in part.to_dict().items()}
    units = {name: unit for part in (*parts, result) for name, unit in part.units.items()}
    columns |= {name: getattr(result, name) for name in BEAM_LABELS}
    newer = (
        ["fwhm", "most_probable_energy", "angular_spread"] if is_foil else ["fwhm", "csda_range"]
    )
    columns |= {name: getattr(result, name) for name in newer}
    dimensions = dict(
        zip(newer, ["energy", "energy", "angle"] if is_foil else ["length"] * 2, strict=True)
    )
    if is_foil and len(beam.materials) > 1:
        losses = {f"layer_{n}_loss": x for n, x in enumerate(result.layer_losses.T, 1)}
        columns, dimensions = columns | losses, dimensions | dict.fromkeys(losses, "energy")
    if args.niel:
        loss = beam.stopping(energy, _unit(request))
        columns["niel"], units["niel"] = loss.niel, loss.unit
    columns["formula"] = ", ".join(material.formula for material in beam.materials)
    units |= symbols(request, dimensions | {"ion_mass": "mass", "density": "mass density"})

    spread = "std_energy" if is_foil else "std_depth"
    if args.format == "table":  # It is for reading, and leads with the width that is measured.
        names = [name for name in columns if name != "fwhm"]
        names.insert(names.index(spread), "fwhm")
        columns = {name: columns[name] for name in names}
    notes = [result.note, tail_note(spread, columns[spread], columns["fwhm"])]
    draw = partial(_draw_foil if is_foil else _draw_curve, request, energy, result)
    options: dict[str, Any] = {
        "unshown": _UNSHOWN,
        "title": str(beam),
        "digits": args.digits or (6 if args.energy or args.exit_energy or args.depth else 4),
    }
    return Results(rows_of(**columns), units, draw, notes, method="", **options)


def _unit(request: Request) -> str:
    if is_reduced(unit := request.args.unit or "eV/Å"):
        note("Only --format srim has Lindhard's reduced units, so the stopping is in eV/Å.")
        return "eV/Å"
    return unit


def _energies(request: Request) -> Any:
    beam, args, tilt = request.ion, request.args, request.args.tilt or 0
    if args.energy:
        return request.grid("energy", "energy")
    if args.exit_energy:
        return beam.energy_before(request.grid("exit_energy", "energy"), tilt)
    if args.depth:
        return beam.energy_for(request.grid("depth", "length"), tilt)
    if beam.thicknesses != (np.inf,):
        raise ValueError("give the energies of the beam with --energy, such as 2MeV")
    return beam.table_energies()


def _at_depths(request: Request, energy: Any) -> Results:
    """The mean energy and the stopping power at each depth, for each energy."""
    beam, depth = request.ion, request.grid("depth", "length")
    there = beam.at_depth(energy[:, None], depth, request.args.tilt or 0, _unit(request))
    columns = {"energy": energy.repeat(depth.size), "depth": np.tile(depth, energy.size)}
    columns |= {"mean_energy" if n == "energy" else n: x for n, x in there.to_dict().items()}
    units = there.units | symbols(request, {"depth": "length", "mean_energy": "energy"})
    if request.args.niel:
        columns["niel"], units["niel"] = there.niel.ravel(), there.unit

    def draw(figure: Any) -> None:
        from ...plots.drawing import labelled, readable_axis

        ax, order = figure.subplots(), np.argsort(depth)
        for start, curve in zip(energy, there.electronic, strict=True):
            ax.plot(depth[order], curve[order], ".-", label=f"{start:g} {beam.energy_unit}")
        labelled(ax, readable_axis(ax.xaxis, "depth", "Å"), f"electronic stopping [{there.unit}]")

    options: dict[str, Any] = {
        "unshown": _UNSHOWN,
        "title": str(beam),
        "digits": request.args.digits or 6,
    }
    return Results(rows_of(**columns), units, draw, [there.note], "", **options)


def _draw_curve(request: Request, energy: Any, depths: Any, figure: Any) -> None:
    """The stopping power. A few energies are marked on the whole curve, beside their profiles."""
    from ...plots.depths import plot_depths
    from ...plots.stopping import plot_stopping

    beam, few = request.ion.replace(target=request.ion.materials[-1]), energy.size < _FEW
    panels = 1 + (few and depths is not None)
    figure.set_size_inches(1 + 5.4 * panels, 4.2)
    axes, table = figure.subplots(1, panels, squeeze=False)[0], beam.table_energies()
    whole = np.geomspace(min(table[0], energy.min()), max(table[-1], energy.max()), 300)
    plot_stopping(beam, whole if few else energy, unit=_unit(request), ax=axes[0])
    for one in energy if few else ():
        axes[0].axvline(one, color="0.5", ls=":")
    if panels > 1:
        plot_depths(depths, ax=axes[1])


def _draw_foil(request: Request, energy: Any, behind: Any, figure: Any) -> None:
    """The spectra of a few energies that get through, or else the mean exit energy."""
    from ...plots.drawing import labelled
    from ...plots.spectrum import plot_spectrum

    ax, unit = figure.subplots(), request.ion.energy_unit
    ax.set_title(str(request.ion), fontsize="medium", wrap=True)
    if energy.size < _FEW and not behind.stopped.all():
        plot_spectrum(behind, ax=ax)
    else:
        ax.plot(*np.array(sorted(zip(energy, behind.mean_energy, strict=True))).T, ".-")
        labelled(ax, f"energy [{unit}]", f"mean exit energy [{unit}]")


COMMAND = Command(
    "stopping",
    0,
    "the stopping power and the range of any ion in any material, or its energy behind foils",
    [
        "--ion B --target Si --plot boron.png",
        "--ion proton --target isobutane --pressure 50Torr --length-unit mm",
        "--ion alpha --layer Mylar 2.5um --layer air 2cm --layer Si 5um --energy 5.486MeV",
        "--ion He --layer Al 2.7mg/cm2 --exit-energy 3MeV",
        "--ion H --layer Si 300um --energy 1GeV --plot landau.png",
        "--ion Kr --layer air 3cm --target Si --energy 10MeV/u --depth 3.001cm --unit MeV/mg/cm2",
        "--ion P --target SiO2 --density 2.2 --depth 100nm",
        "--ion He --target Si --format srim --output He_in_Si.txt",
    ],
    _add_flags,
    about_a_system(_calculate, prepare=lambda request: replace(request, kind="beam")),
)
