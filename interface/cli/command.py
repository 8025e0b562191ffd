"""What a command is made of, and the usual way from its rows to its output."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ...analytics.support.progress import showing_progress
from ...analytics.support.units.table import find_unit
from ...analytics.support.warnings import collected_warnings, in_text, note, warn_all
from ..files.output import Row, render
from ..plots.style import new_figure, save
from .arguments.destinations import check_files
from .arguments.request import Request
from .spelling import as_flags


class Printout(NamedTuple):
    """The text that a command prints, and whether every check in it has passed."""

    text: str
    passed: bool = True


#: The columns that come after the released ones of the axis.
_NEWEST = (
    *("distance_quantiles", "vacancies", "concentration", "dpa", "carrying_hop_rate"),
    *("vacancies_error", "powder_conductivity"),
)
#: The columns that say what a beam's result is for.
BEAM_LABELS = "ion", "ion_mass", "target", "density"
Run = Callable[[argparse.Namespace, Executor | None], Printout]


@dataclass(frozen=True)
class Command:
    """A subcommand of ``chaindrag``."""

    name: str
    place: int  #: in the list that ``--help`` prints
    summary: str
    examples: Sequence[str]  #: the words after its name; the tests run each of them
    add_flags: Callable[[argparse.ArgumentParser], None]
    run: Run


class Results(NamedTuple):
    """What a command found out about a system."""

    rows: list[Row]  #: in the user's units
    units: Mapping[str, str]  #: the symbol of each column that has one
    draw: Callable[[Any], object]  #: draws the results on a Matplotlib figure
    notes: Sequence[str] = ()  #: what the rows mean
    #: named in the column `model` in place of the model; an empty one leaves that column out
    method: str | None = None
    newer: Sequence[str] = ()  #: the columns that come after the released column `model`
    settings: Mapping[str, Any] | None = None  #: of the system, if they are not the request's
    unshown: Sequence[str] = ()  #: the columns that only CSV and JSON have
    title: str = ""  #: of a table
    digits: int = 6  #: the significant ones of a table, after its first column
    text: str | None = None  #: what to print in place of the rows, in a format of the command's own


def symbols(request: Request, dimensions: Mapping[str, str]) -> dict[str, str]:
    """The units of columns that have these dimensions."""
    return {name: request.units.unit(dimension) for name, dimension in dimensions.items()}


def about_a_system(
    calculate: Callable[[Request], Results],
    default_model: str = "paper",
    prepare: Callable[[Request], Request] | None = None,
) -> Run:
    """Run a calculation on the system that the flags describe, and show its results.

    `prepare` first chooses the kind of object and its model.
    """
    return partial(_run_on_system, calculate, default_model, prepare)


def _run_on_system(
    calculate: Callable[[Request], Results],
    default_model: str,
    prepare: Callable[[Request], Request] | None,
    args: argparse.Namespace,
    executor: Executor | None,
) -> Printout:
    with showing_progress(), collected_warnings() as messages:
        request = Request.from_arguments(args, executor, default_model)
        request = prepare(request) if prepare else request
        results = calculate(request)
    warn_all(messages)
    check_files(args)  # again, now that every file has been read
    if getattr(args, "length_unit", None):
        results = _in_length_unit(results, request)
    if args.plot:
        figure = new_figure()
        with collected_warnings():  # the rows have given them already
            results.draw(figure)
        save(figure, args.plot)

    settings = dict(request.built.settings if results.settings is None else results.settings)
    rows, newer, has_model = results.rows, [*results.newer, *_NEWEST], results.method != ""
    if has_model and settings.get("axis") and request.model != "network":
        axes = request.built.axes(settings["axis"])
        rows, newer = [row | axes for row in rows], [*newer, *axes]
    rows = [{n: x for n, x in row.items() if n not in _NEWEST} | row for row in rows]
    if args.format != "json":  # which has the model and the notes beside its rows
        for text in results.notes:
            note(text)
        model = {"model": results.method or request.model} if has_model else {}
        rows = [{n: x for n, x in row.items() if n not in newer} | model | row for row in rows]
    if results.text is not None:
        return Printout(results.text)
    title = ""
    if args.format == "table":
        rows = [{n: x for n, x in row.items() if n not in results.unshown} for row in rows]
        title = results.title and args.spell(f"# {results.title}\n")
    text = render(
        rows,
        args.format,
        results.units,
        settings,
        request.model if "model" in args else None,
        spell=args.spell,
        digits=results.digits,
        notes=list(map(as_flags, results.notes)),
        warnings=map(as_flags, in_text(messages)),
    )
    return Printout(title + text)


def _in_length_unit(results: Results, request: Request) -> Results:
    """The results with every length in the unit of ``--length-unit``."""
    unit, materials = request.args.length_unit, set(getattr(request.ion, "materials", ()))
    found = find_unit(unit, ["length", "mass per area", "number per area"], large=True)
    if not (found and found.dimension and request.units.scales):
        raise ValueError(
            f"--length-unit needs a real material, and a unit such as nm, um or mm; got {unit!r}"
        )
    size = found.size
    if found.dimension != "length":
        if len(materials) != 1:
            raise ValueError(f"--length-unit {unit} needs a target of one material")
        size = request.built.magnitude("length-unit", "length", f"1e-9 {unit}") * 1e9

    def scaled(value: Any) -> Any:
        return {k: x / size for k, x in value.items()} if isinstance(value, dict) else value / size

    lengths = {name for name, symbol in results.units.items() if symbol == "Å"}
    rows = [
        row | {name: scaled(row[name]) for name in lengths & row.keys()} for row in results.rows
    ]
    return results._replace(rows=rows, units={**results.units, **dict.fromkeys(lengths, unit)})
