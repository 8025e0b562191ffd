"""``--sweep``: one calculation, repeated for several values of one setting."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from ...analytics.support.warnings import warn_of_each, warned_rows
from ...random_walk.parallel import recorded_sweep
from ..files.keys import axis_label
from ..files.output import Row
from ..plots.drawing import labelled, mark_warned, shades, spread_out
from ..plots.style import BLUE
from .command import Results
from .request import Request

Result = TypeVar("Result")


def for_each_value(
    request: Request, calculate: Callable[[Request], Result]
) -> tuple[list[Result], list[list[str]]]:
    """The result and the warnings at each value, from the workers if there are any."""
    key, values = request.sweep
    requests = [request.varied(**{key: value}) for value in values]
    results, messages = recorded_sweep(calculate, requests, request.executor, progress=True)
    warn_of_each(f"With {key} =", [f"{value:g}" for value in values], messages)
    return results, messages


def swept(
    request: Request,
    rows_for: Callable[[Request], list[Row]],
    dimensions: Mapping[str, str],
    column: str,
    name: str,
) -> Results:
    """The rows for each value, with that value first. The picture shows `column`, called `name`."""
    (key, values), (parts, messages) = request.sweep, for_each_value(request, rows_for)
    units, key_label = request.unit_system, axis_label(key)
    label = units.label(name, dimensions[column])

    def draw(figure: Any) -> None:
        ax, across = figure.subplots(), request.abscissa
        # All have axes (value, speed).
        x, y, speed = (
            np.array([[r[n] for r in rows] for rows in parts]) for n in (across, column, "speed")
        )
        marked = np.array([warned_rows(*pair) for pair in zip(messages, speed, strict=True)])
        if x.shape[1] == 1:
            ax.plot(values, y, "o-", color=BLUE)
            mark_warned(ax, values, y[:, 0], marked[:, 0])
            spread_out(ax, values, y)
            labelled(ax, key_label, label)
            return
        for value, xs, ys, colour in zip(values, x, y, shades(len(values)), strict=True):
            ax.plot(xs, ys, color=colour, label=f"{value:g}")
        mark_warned(ax, x, y, marked)
        spread_out(ax, x, y)
        labelled(ax, units.label(across, across), label, legend_title=key_label)

    rows = [{key: value, **row} for value, part in zip(values, parts, strict=True) for row in part]
    return Results(rows, dimensions, draw)
