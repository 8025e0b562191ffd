"""What a command is made of, and the usual way from its rows to its output."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ...analytics.support.progress import showing_progress
from ...analytics.support.results import in_words
from ...analytics.support.units.unit_system import REDUCED_UNITS
from ...analytics.support.warnings import Note, collected_warnings, warn_all
from ..files.output import Row, render
from ..plots.style import new_figure, save
from .destinations import check_files
from .request import Request
from .spelling import as_flags


class Printout(NamedTuple):
    """The text that a command prints, and whether every check in it has passed."""

    text: str
    passed: bool = True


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
    dimensions: Mapping[str, str]  #: of the columns that have one
    draw: Callable[[Any], object]  #: draws the results on a Matplotlib figure
    notes: Sequence[str] = ()  #: what the rows mean
    method: str | None = None  #: named in place of the model, if the command uses none
    newer: Sequence[str] = ()  #: the columns that come after the released column `model`
    settings: Mapping[str, Any] | None = None  #: of the system, if they are not the request's


def about_a_system(
    calculate: Callable[[Request], Results],
    default_model: str = "paper",
    prepare: Callable[[Request], Request] | None = None,
) -> Run:
    """Run a calculation on the system that the flags describe, and show it in the user's units.

    For a crystal, `prepare` first chooses the model, and whether the ion is free.
    """
    return partial(_run_on_system, calculate, default_model, prepare)


def on_a_chain(calculate: Callable[[Request], Results], request: Request) -> Results:
    """Run a calculation that needs a chain, and convert its rows from reduced units."""
    if "crystal" in request.settings:
        raise ValueError(
            f"{request.args.command} needs a chain; for a crystal, use loss, range, walk or "
            "diffusion"
        )
    units = request.unit_system
    with units.in_messages():
        results = calculate(request)
    rows, dimensions = results.rows, results.dimensions
    if units.scales:
        factors = {name: units.factor(dimension) for name, dimension in dimensions.items()}
        rows = [{n: x * factors[n] if n in factors else x for n, x in row.items()} for row in rows]
    return results._replace(rows=rows)


def _run_on_system(
    calculate: Callable[[Request], Results],
    default_model: str,
    prepare: Callable[[Request], Request] | None,
    args: argparse.Namespace,
    executor: Executor | None,
) -> Printout:
    with showing_progress(), collected_warnings() as messages:
        request = Request.from_arguments(args, executor, default_model)
        if prepare and "crystal" in request.settings:
            request = prepare(request)
        rows, dimensions, draw, notes, method, newer, settings = calculate(request)
    warn_all(messages)
    check_files(args)  # again, now that every file has been read
    if dimensions and "crystal" in request.settings:
        axes = _axis_columns(request, settings or request.built.settings)
        rows, newer = [row | axes for row in rows], [*newer, *axes]
    if args.plot:
        figure = new_figure()
        with collected_warnings():  # the rows have given them already
            draw(figure)
        save(figure, args.plot)
    if args.format != "json" and dimensions:  # JSON has the model and the notes beside its rows
        warn_all(map(Note, notes))
        rows = [
            {n: x for n, x in row.items() if n not in newer}
            | {"model": method or request.model}
            | row
            for row in rows
        ]
    units = request.unit_system if dimensions else REDUCED_UNITS
    model = request.model if "model" in args else None
    return Printout(
        render(
            rows,
            args.format,
            units,
            dimensions,
            dict(settings or request.built.settings),
            model,
            spell=args.spell,
            notes=notes,
            warnings=[as_flags(text) for text in messages if not isinstance(text, Note)],
        )
    )


def _axis_columns(request: Request, settings: Mapping[str, Any]) -> Row:
    """The direction that the rows are for, in the given and in the conventional cell."""
    if "axis" not in settings or request.model == "network" or not request.built.crystal:
        return {}
    axis = tuple(map(float, settings["axis"]))
    conventional = request.built.crystal._structure.in_conventional_cell(axis)
    return {"axis": in_words(axis), "conventional_axis": in_words(conventional)}
