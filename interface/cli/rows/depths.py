"""The rows and pictures of sampled ions in a material, whether walked or simulated."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....analytics.amorphous.fluence import fluence_of
from ....analytics.support import limits
from ....analytics.support.validation import real_array, whole, within
from ....analytics.support.warnings import any_warning, collected_warnings, warn_of_each
from ....random_walk import Depths
from ....random_walk.plans import Cost, check_total
from ...files.numerals import parse_grid
from ...files.output import Row, rows_of
from ...files.systems.keys import axis_label
from ...plots.deposition import plot_deposition
from ...plots.depths import plot_depths
from ...plots.drawing import labelled, mark_warned, shades
from ...plots.spectrum import plot_spectrum
from ..arguments.request import Request
from ..command import Results, symbols
from .sweeps import at_each_point, curves, in_words

#: It takes a speed or, for a `Beam`, an energy.
Sample = Callable[[Request, float], Depths]

_DIMENSIONS = {
    "speed": "speed",
    "energy": "energy",
    **dict.fromkeys(["quantiles", "depth_from", "depth_to"], "length"),
}
_SHARES = ("0.05", "0.25", "0.5", "0.75", "0.95")
_BINS = 40


def depth_results(
    request: Request, sample: Sample, cost: Callable[[Request, float], Cost]
) -> Results:
    """A summary of each launch's depths or, with ``--bins`` and the like, a row for each bin."""
    args, dose = request.args, getattr(request.args, "dose", None)
    bins = whole("bins", _BINS if args.bins is None else args.bins, 1, limits.GRID_POINTS)
    if (deposition := getattr(args, "deposition", None)) and dose is not None:
        raise ValueError("give either --deposition, which is for one ion, or --dose")
    dose = None if dose is None else fluence_of(dose)
    words = getattr(args, "quantiles", None) or _SHARES
    shares = real_array("quantiles", parse_grid("quantiles", words), 0, 1)
    within("the number of launch speeds", len(_launches(request)), limits.LAUNCHES)
    check_total(
        cost(at_point, launch[_argument(request)])
        for at_point in map(request.at, request.points)
        for launch in _launches(at_point)
    )
    outcomes, messages = at_each_point(request, partial(_at_each_launch, sample))

    first = outcomes[0][0][1]
    rows: list[Row] = []
    notes = [result.note for part in outcomes for _, result in part]
    units = symbols(request, _DIMENSIONS) | first.units
    for point, part in zip(request.points, outcomes, strict=True):
        for launch, result in part:
            columns = _summary(result, shares) if args.bins is None else _shares(result, bins)
            tables: list[Any] = [result.deposition(bins)] if deposition else []
            tables += [] if dose is None else [result.profile(bins, dose=dose)]
            if tables:
                columns = _shares(result, tables[0].edges)
                notes.append(_in_brief(request, point, launch, result))
            for table in tables:
                columns, units = columns | table.to_dict(), units | table.units
            rows += rows_of(**point, **launch, **columns)

    def draw(figure: Any) -> None:
        names = _names(request)
        if request.sweeps:
            figure.set_size_inches(10, 4.2)
            ax, right = figure.subplots(1, 2)
            _plot_means(right, request, outcomes, [any_warning(given) for given in messages])
            names = [f"{in_words(point)}, {name}" for point in request.points for name in names]
        else:
            ax = figure.subplots()
        profiles = [result for part in outcomes for _, result in part]
        for result, name, colour in zip(profiles, names, shades(len(names)), strict=True):
            if deposition:
                plot_deposition(result, bins, ax=ax)
            elif dose is None and all(one.transmitted_share > 0.5 for one in profiles):
                plot_spectrum(result, label=name, color=colour, ax=ax)
            elif result.depth.size or (dose and result.vacancies):
                label = f"{name}: mean {result.mean_depth:.4g} Å"
                plot_depths(result, bins, dose=dose, label=label, color=colour, ax=ax)

    # A beam into a crystal has an axis even if the user has named none.
    settings = request.built.settings | ({"axis": list(first.axis)} if first.axis else {})
    return Results(rows, units, draw, list(dict.fromkeys(notes)), settings=settings)


def _argument(request: Request) -> str:
    return "energy" if request.kind == "beam" else "speed"


def _launches(request: Request) -> list[Row]:
    """The first columns of each launch."""
    if request.kind != "beam":
        return rows_of(speed=request.speed, **request.energy_column)
    if request.args.speed or not (request.args.energy or request.args.speed_file):
        raise ValueError("give the energies of the beam with --energy, such as 30keV")
    if request.abscissa != "energy":
        raise ValueError("a beam takes energies, and --speed-file has speeds")
    return rows_of(**request.energy_column)


def _at_each_launch(sample: Sample, request: Request) -> list[tuple[Row, Depths]]:
    launches = _launches(request)
    if len(launches) == 1:
        return [(launches[0], sample(request, launches[0][_argument(request)]))]
    results, messages = [], []
    for launch in launches:
        with collected_warnings() as given:
            results.append((launch, sample(request, launch[_argument(request)])))
        messages.append(given)
    warn_of_each("From", _names(request), messages)
    return results


def _names(request: Request) -> Sequence[str]:
    """Each launch in words, such as "2 keV"."""
    unit = request.units.unit(request.abscissa)
    return [f"{launch[request.abscissa]:g} {unit}" for launch in _launches(request)]


def _summary(depths: Depths, shares: Any) -> Row:
    cell = {f"{share:g}": float(depths.quantile(share)) for share in shares}
    return {**depths.to_dict(), "quantiles": [cell]}


def _shares(depths: Depths, bins: Any) -> Row:
    edges, density = depths.profile(bins)
    share = density * np.diff(edges)
    counts = np.rint(share * depths.particles).astype(int)
    return {"depth_from": edges[:-1], "depth_to": edges[1:], "particles": counts, "share": share}


def _in_brief(request: Request, point: Row, launch: Row, depths: Depths) -> str:
    """What the summary would have said, for the note beside a profile."""
    start = f"{launch[request.abscissa]:g} {request.units.unit(request.abscissa)}"
    return (
        f"From {', '.join(filter(None, [start, in_words(point)]))} the depth is "
        f"{depths.mean_depth:.4g} ± {depths.std_depth:.3g} Å. Of the ions, "
        f"{depths.reflected_share:.1%} are reflected and {depths.transmitted_share:.1%} get "
        "through."
    )


def _plot_means(
    ax: Any, request: Request, outcomes: list[list[tuple[Row, Depths]]], marked: list[bool]
) -> None:
    key = [*request.sweeps][-1]
    x = np.array([point[key] for point in request.points])
    means = np.array([[(r.mean_depth, r.mean_error) for _, r in part] for part in outcomes])
    for (mean, error), name in zip(means.transpose(1, 2, 0), _names(request), strict=True):
        for others, own, _ in curves(request, key):
            label = f"{others}, {name}" if others else name
            ax.errorbar(x[own], mean[own], error[own], fmt="o-", ms=4, label=label)
        mark_warned(ax, x, mean, marked)
    labelled(ax, axis_label(key), "mean depth [Å]")
