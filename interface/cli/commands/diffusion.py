"""``chaindrag diffusion``: hops, flights and the diffusion constant of a thermal ion."""

import argparse
from typing import Any

import numpy as np

from ....analytics.support.results import in_words
from ....analytics.support.validation import Array
from ....analytics.support.warnings import any_warning
from ....random_walk import DiffusionResult
from ....random_walk.arrhenius_fit import check_temperatures, fitted
from ....random_walk.in_energy.diffusion import about_the_error
from ...files.keys import axis_label, quantity_of
from ...files.numerals import parse_grid
from ...files.output import Row, rows_of, tensor_columns
from ...plots.diffusion import plot_arrhenius, plot_barrier_fit, plot_displacement, plot_flights
from ...plots.drawing import labelled, mark_warned, spread_out
from ...plots.style import BLUE
from .. import flags
from ..command import Command, Results, about_a_system
from ..request import Request
from ..sweeps import for_each_value

# The network's own columns. The numbers count the principal axes, from the fastest.
_PRINCIPAL, _AXES, _ENERGIES, _PREFACTORS = (
    [f"{name}_{n}" for n in (1, 2, 3)] for name in ("D", "axis", "activation_energy", "prefactor")
)
_TENSOR = list(tensor_columns(np.eye(3)))
_NEWER = (
    "independent_hop_constant",
    "migration_barrier",
    "dimensions",
    *_PRINCIPAL,
    *_AXES,
    *_TENSOR,
    *_ENERGIES,
    *_PREFACTORS,
)
_DIMENSIONS = {
    **dict.fromkeys(["temperature", "effective_temperature"], "temperature"),
    **dict.fromkeys(["diffusion_constant", "diffusion_error"], "diffusivity"),
    **dict.fromkeys(
        ["single_hop_constant", "fit_prefactor", "model_error", "measured"], "diffusivity"
    ),
    **dict.fromkeys(["hop_rate", "flight_rate", "attempt_frequency"], "rate"),
    **dict.fromkeys(["mean_flight_length", "rms_flight_length", "length"], "length"),
    **dict.fromkeys(["activation_energy", "fit_activation_energy"], "energy"),
    **dict.fromkeys(["migration_barrier", "barrier_error", "barrier_model_error"], "energy"),
    "independent_hop_constant": "diffusivity",
    "mobility": "mobility",
    "conductivity": "conductivity",
    "time": "time",
    **dict.fromkeys([*_PRINCIPAL, *_TENSOR, *_PREFACTORS], "diffusivity"),
    **dict.fromkeys(_ENERGIES, "energy"),
    "mean_square_displacement": "area",
}
_LAST = "model_error", "independent_hop_constant"  # after the first release's columns
_RENAMED = {"constant": "diffusion_constant", "constant_error": "diffusion_error"}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.model(parser, "lattice")
    flags.add(parser, flags.sweep, flags.workers, flags.calculation)
    parser.add_argument(
        "--density", type=flags.number, help="carriers per cm³: adds the conductivity"
    )
    parser.add_argument(
        "--charge", type=flags.number, help="of a carrier, in elementary charges (default: 1)"
    )
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--time", nargs="+", metavar="T", help="give the mean square displacement at these times"
    )
    group.add_argument(
        "--length", nargs="+", metavar="L", help="give the rate of flights at least this long"
    )
    group.add_argument(
        "--fit", metavar="FILE", help="fit the migration barrier to a table of T and measured D"
    )


def _prepare(request: Request) -> Request:
    from ..crystal_models import chosen_model

    return chosen_model(request)


def _calculate(request: Request) -> Results:
    results = _results(request)
    if request.args.fit:
        return results
    if request.free:
        return results._replace(newer=_NEWER)
    if "crystal" not in request.settings:  # on a chain it is hardly different from the released one
        for row in results.rows:
            del row["independent_hop_constant"]
    hops = request.solid._thermal_hops(request.model)
    warned = any(np.isnan(row["model_error"]) for row in results.rows)
    warned &= not np.isnan(hops.diffusion_accuracy)
    notes = [hops.diffusion_note, about_the_error(hops, warned)]
    return results._replace(notes=notes, newer=_NEWER)


def _results(request: Request) -> Results:
    if request.args.charge is not None and request.args.density is None:
        raise ValueError("--charge needs --density")
    if request.args.fit:
        return _fitted_barrier(request)
    if request.args.sweep:
        return _swept(request)
    result = _solve(request)

    def draw(figure: Any) -> None:
        if not isinstance(result, DiffusionResult):
            from ...plots.network import plot_landscape

            return plot_landscape(figure, _ion(request)._hopping.outline(), request.unit_system)
        figure.set_size_inches(10, 4.2)
        left, right = figure.subplots(1, 2)
        plot_displacement(result, _grid(request, "time") if request.args.time else None, ax=left)
        plot_flights(result, ax=right)

    return Results(_rows(request, result), _DIMENSIONS, draw, [result.note])


def _ion(request: Request) -> Any:
    """The `Guest` or the solid. They have the same methods, and only a solid takes a model."""
    return request.subject


def _model(request: Request) -> list[str]:
    return [] if request.free else [request.model]


def _solve(request: Request) -> Any:
    return _ion(request).diffusion(*_model(request))


def _solved_rows(request: Request) -> tuple[Any, list[Row]]:
    result = _solve(request)
    return result, _rows(request, result)


def _grid(request: Request, flag: str) -> Array:
    return parse_grid(flag, getattr(request.args, flag))


def _rows(request: Request, result: Any) -> list[Row]:
    args = request.args
    columns = {_RENAMED.get(name, name): values for name, values in result.to_dict().items()}
    if args.density is not None:
        charge = 1 if args.charge is None else args.charge
        columns["conductivity"] = result.conductivity(charge, args.density)
    if args.time:
        time = _grid(request, "time")
        columns |= {"time": time, "mean_square_displacement": result.mean_square_displacement(time)}
    if args.length:
        length = _grid(request, "length")
        columns |= {"length": length, "flight_rate": result.flight_rate(length)}
        columns["flight_probability"] = result.flight_probability(length)
    columns |= {name: columns.pop(name) for name in _LAST}
    if request.free:
        columns |= {"migration_barrier": result.barriers[0], "dimensions": result.dimensions}
        columns |= dict(zip(_PRINCIPAL, result.principal_values, strict=True))
        axes = map(in_words, result.principal_axes.round(3) + 0.0)
        columns |= dict(zip(_AXES, axes, strict=True)) | tensor_columns(result.tensor)
    return rows_of(**columns)


def _fitted_barrier(request: Request) -> Results:
    from ...files.measurements import read_measurements

    if request.args.sweep or request.args.density is not None:
        raise ValueError("--fit takes neither --sweep nor --density")
    measurements = read_measurements(request.args.fit, request.unit_system.scales is not None)
    fit = _ion(request).fit_barrier(*measurements, *_model(request))
    rows = rows_of(**{_RENAMED.get(name, name): values for name, values in fit.to_dict().items()})
    return Results(rows, _DIMENSIONS, lambda figure: plot_barrier_fit(figure, fit))


def _swept(request: Request) -> Results:
    """The rows for each value of one setting. Temperatures add the activation energies."""
    (key, values), units = request.sweep, request.unit_system
    heated = quantity_of(key) == "temperature" and len(values) > 1
    if heated:
        check_temperatures(np.array(values))
    solved, messages = for_each_value(request, _solved_rows)
    results = [result for result, _ in solved]
    marked = [any_warning(given) for given in messages]
    extra: list[Row] = [{}] * len(results)
    if heated:
        series = fitted(results, marked)
        names = ("activation_energy", "fit_activation_energy", "fit_prefactor", "attempt_frequency")
        columns = {name: getattr(series, name) for name in names}
        if request.free:
            from ....random_walk.in_space.network_results import fitted_tensors

            series = fitted_tensors(results, marked)
            columns |= dict(zip(_ENERGIES, series.principal_activation_energy, strict=True))
            columns |= dict(zip(_PREFACTORS, series.principal_prefactor, strict=True))
        extra = rows_of(**columns)

    def draw(figure: Any) -> None:
        ax = figure.subplots()
        if heated:
            plot_arrhenius(series, ax=ax)
            return
        constants = [result.constant for result in results]
        ax.plot(values, constants, "o-", color=BLUE)
        mark_warned(ax, values, constants, marked)
        spread_out(ax, values, constants)
        labelled(ax, axis_label(key), units.label("diffusion constant", "diffusivity"))

    rows = [
        {
            key: value,
            **{n: x for n, x in row.items() if n not in _LAST},
            **more,
            **{name: row[name] for name in _LAST},
        }
        for value, (_, part), more in zip(values, solved, extra, strict=True)
        for row in part
    ]
    return Results(rows, _DIMENSIONS, draw, [results[0].note])


COMMAND = Command(
    "diffusion",
    4,
    "the diffusion constant of a thermal ion, or in a crystal its tensor",
    [
        "--crystal example:silicon.yaml --ion Li --temperature-K 600 --migration-barrier-eV 0.655",
        "--classical --spacing 16 --width 3 --time 1 10 100",
        "--classical --spacing 16 --width 3 --sweep temperature 3:6:4 --plot arrhenius.png",
    ],
    _add_flags,
    about_a_system(_calculate, "lattice", _prepare),
)
