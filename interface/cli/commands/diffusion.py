"""``chaindrag diffusion``: hops, flights and the diffusion coefficient of a thermal ion."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from ....analytics.support.results import in_words
from ....analytics.support.warnings import any_warning, note
from ....random_walk import DiffusionResult
from ....random_walk.arrhenius_fit import check_temperatures, fitted
from ...files.output import Row, rows_of, tensor_columns
from ...files.systems.keys import KNOWN_ENERGIES, LABORATORY, quantity_of
from ...plots.diffusion import (
    plot_arrhenius,
    plot_displacement,
    plot_fit_and_residuals,
    plot_flights,
)
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system, symbols
from ..rows.sweeps import at_each_point, curves, plot_along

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
# The network's table has the columns that a person reads. These are in CSV and JSON alone.
_UNSHOWN = (
    *("diffusion_error", "mobility", "mean_flight_length", "rms_flight_length", "axis_2", "axis_3"),
    *("effective_temperature", "single_hop_constant", "independent_hop_constant", "D_1"),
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
    **dict.fromkeys(["hop_rate", "carrying_hop_rate", "flight_rate", "attempt_frequency"], "rate"),
    **dict.fromkeys(["mean_flight_length", "rms_flight_length", "length"], "length"),
    **dict.fromkeys(["activation_energy", "fit_activation_energy"], "energy"),
    **dict.fromkeys(["migration_barrier", "barrier_error", "barrier_model_error"], "energy"),
    "independent_hop_constant": "diffusivity",
    "mobility": "mobility",
    **dict.fromkeys(["conductivity", "powder_conductivity"], "conductivity"),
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
    asked = flags.group(parser, flags.ASKED)
    asked.add_argument(
        "--density",
        dest="carriers",
        metavar="DENSITY",
        type=flags.number,
        help="carriers per cm³: adds the conductivity, and its average for a powder",
    )
    asked.add_argument(
        "--charge", type=flags.number, help="of a carrier, in elementary charges (default: 1)"
    )
    group = asked.add_mutually_exclusive_group()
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
    """The request for the model that the user has named, or else for the one that serves."""
    args, named, keys = request.args, request.named_model, request.settings.keys()
    if args.fit and (request.kind != "chain" or keys & LABORATORY):
        request = request.with_defaults(temperature_K=300)  # a fit has temperatures of its own
    if request.kind == "chain":
        return request
    along_a_line, has_axis = args.time or args.length, {"axis", "through"} & keys
    network = replace(request, model="network", kind="guest")
    if named == "network" or keys & KNOWN_ENERGIES:
        if along_a_line or named == "channel":
            flag = "--time and --length need" if along_a_line else "known barriers do not apply to"
            raise ValueError(f"{flag} the channel model, which follows flights")
        if has_axis:
            note("The network has no axis. Its D is that along the fastest direction.")
        return network
    if named or along_a_line or has_axis:
        return request
    # One model answers for all points, so the ends of each sweep are tried.
    ends = [{key: end(x) for key, x in request.sweeps.items()} for end in (min, max)]
    if all(network.at(p).ion.diffusion_model() == "channel" for p in ends[: 1 + bool(ends[0])]):
        crystal = network.built.crystal if request.settings["crystal"] != "cubic" else None
        return replace(request, crystal=crystal)
    note("No straight channel describes this diffusion, so the network of sites has answered.")
    return network


def _calculate(request: Request) -> Results:
    results = _results(request)
    if request.args.fit:
        return results
    if request.kind == "chain":  # where it is hardly different from the released one
        for row in results.rows:
            del row["independent_hop_constant"]
    return results._replace(newer=_NEWER, unshown=_UNSHOWN if request.kind == "guest" else ())


def _results(request: Request) -> Results:
    if request.args.charge is not None and request.args.carriers is None:
        raise ValueError("--charge needs --density")
    if request.args.fit:
        return _fitted_barrier(request)
    if request.sweeps:
        return _swept(request)
    result = _solve(request)
    if request.kind != "chain":  # a crystal's note is about its barrier, and is never only in JSON
        note(result.note)

    def draw(figure: Any) -> None:
        if not isinstance(result, DiffusionResult):
            from ...plots.network import plot_network

            plot_network(request.ion, figure)
            return
        figure.set_size_inches(10, 4.2)
        left, right = figure.subplots(1, 2)
        plot_displacement(result, request.grid("time") if request.args.time else None, ax=left)
        plot_flights(result, ax=right)

    return Results(_rows(request, result), symbols(request, _DIMENSIONS), draw, [result.note])


def _model(request: Request) -> list[str]:
    return [] if request.kind == "guest" else [request.model]


def _solve(request: Request) -> Any:
    return request.ion.diffusion(*_model(request))


def _solved_rows(request: Request) -> tuple[Any, list[Row]]:
    result = _solve(request)
    return result, _rows(request, result)


def _rows(request: Request, result: Any) -> list[Row]:
    args = request.args
    columns = {_RENAMED.get(name, name): values for name, values in result.to_dict().items()}
    if args.carriers is not None:
        charge = 1 if args.charge is None else args.charge
        columns["conductivity"] = result.conductivity(charge, args.carriers)
    if args.time:
        time = request.grid("time")
        columns |= {"time": time, "mean_square_displacement": result.mean_square_displacement(time)}
    if args.length:
        length = request.grid("length", "length")
        columns |= {"length": length, "flight_rate": result.flight_rate(length)}
        columns["flight_probability"] = result.flight_probability(length)
    columns |= {name: columns.pop(name) for name in _LAST}
    if request.kind == "guest":
        columns |= {"migration_barrier": result.barriers[0], "dimensions": result.dimensions}
        columns |= dict(zip(_PRINCIPAL, result.principal_values, strict=True))
        axes = map(in_words, result.principal_axes.round(3) + 0.0)
        columns |= dict(zip(_AXES, axes, strict=True)) | tensor_columns(result.tensor)
    if args.carriers is not None and request.kind != "chain":
        columns["powder_conductivity"] = result.conductivity(charge, args.carriers, powder=True)
    return rows_of(**columns)


def _fitted_barrier(request: Request) -> Results:
    from ...files.tables.measurements import read_measurements

    if request.sweeps or request.args.carriers is not None:
        raise ValueError("--fit takes neither --sweep nor --density")
    measurements = read_measurements(request.args.fit, request.units.scales is not None)
    fit = request.ion.fit_barrier(*measurements, *_model(request))
    rows = rows_of(**{_RENAMED.get(name, name): values for name, values in fit.to_dict().items()})
    return Results(
        rows, symbols(request, _DIMENSIONS), lambda figure: plot_fit_and_residuals(figure, fit)
    )


def _swept(request: Request) -> Results:
    """The rows at each point. A sweep of temperatures adds the activation energies."""
    sweeps = request.sweeps
    heat = next((k for k, x in sweeps.items() if quantity_of(k) == "temperature" and x[1:]), "")
    if heat:
        check_temperatures(np.array(sweeps[heat]))
    solved, messages = at_each_point(request, _solved_rows, lambda point: point.ion)
    results, marked = [result for result, _ in solved], [any_warning(m) for m in messages]
    extra: dict[int, Row] = {}
    fits = []
    for name, own, _ in curves(request, heat) if heat else ():
        series, columns = _arrhenius(request, [results[i] for i in own], [marked[i] for i in own])
        extra |= dict(zip(own, rows_of(**columns), strict=True))
        fits.append((name, series))

    def draw(figure: Any) -> None:
        if not heat:
            label = request.units.label("diffusion coefficient", "diffusivity")
            return plot_along(
                figure.subplots(), request, [r.constant for r in results], marked, label
            )
        figure.set_size_inches(6.4, 0.6 + 3.6 * len(fits))
        for (name, series), ax in zip(fits, figure.subplots(len(fits), squeeze=False), strict=True):
            plot_arrhenius(series, ax=ax[0]).set_title(name, fontsize="medium")

    rows = [
        point | {n: x for n, x in row.items() if n not in _LAST} | extra.get(number, {}) | row
        for number, (point, (_, part)) in enumerate(zip(request.points, solved, strict=True))
        for row in part
    ]
    return Results(rows, symbols(request, _DIMENSIONS), draw, [results[np.argmax(marked)].note])


def _arrhenius(request: Request, results: list[Any], marked: list[bool]) -> tuple[Any, Row]:
    """The fit of results at several temperatures, and its columns."""
    names = "activation_energy", "fit_activation_energy", "fit_prefactor", "attempt_frequency"
    if request.kind != "guest":
        return (series := fitted(results, marked)), {n: getattr(series, n) for n in names}
    from ....random_walk.in_space.network_results import fitted_tensors

    tensors = fitted_tensors(results, marked)
    columns = {name: getattr(tensors, name) for name in names}
    columns |= dict(zip(_ENERGIES, tensors.principal_activation_energy, strict=True))
    return tensors, columns | dict(zip(_PREFACTORS, tensors.principal_prefactor, strict=True))


COMMAND = Command(
    "diffusion",
    5,
    "the diffusion coefficient of a thermal ion, or in a crystal its tensor",
    [
        "--crystal example:silicon.yaml --ion Li --temperature-K 600 --migration-barrier-eV 0.655",
        "--classical --spacing 16 --width 3 --time 1 10 100",
        "--classical --spacing 16 --width 3 --sweep temperature 3:6:4 --plot arrhenius.png",
    ],
    _add_flags,
    about_a_system(_calculate, "lattice", _prepare),
)
