"""``--sweep``: one calculation, repeated for several values of one setting."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...analytics import limits
from ...analytics.checks import within
from ...random_walk import sweep
from ..inputs.keys import NUMERIC_KEYS, axis_label
from ..inputs.numerals import parse_grid
from ..plots.drawing import labelled, shades, spread_out
from ..plots.style import BLUE
from ..tables import Row
from .command import Results
from .request import Request

Result = TypeVar("Result")


def swept_values(request: Request) -> tuple[str, list[float]]:
    """The setting that is swept, and its values in the units that its name gives."""
    key, words = request.args.sweep[0].replace("-", "_"), request.args.sweep[1:]
    if key not in NUMERIC_KEYS or not words:
        raise ValueError(
            f"--sweep takes one of the system's numeric settings and its values; got {key!r}"
        )
    values = parse_grid(key, words).tolist()
    within("the points of a sweep", len(values), limits.SWEEP_POINTS)
    if request.unit_system.scales and key.startswith(("framework_mass", "band_bottom")):
        raise ValueError(f"{key} sets the units, so it cannot be swept; run once for each value")
    return key, values


def for_each_value(request: Request, calculate: Callable[[Request], Result]) -> list[Result]:
    """The result at each value of the swept setting, from the workers if there are any."""
    key, values = swept_values(request)
    requests = [request.varied(key, value) for value in values]
    return sweep(partial(_spoken, calculate), requests, executor=request.executor, progress=True)


def _spoken(calculate: Callable[[Request], Result], request: Request) -> Result:
    with request.unit_system.in_messages():  # a worker does not inherit the units
        return calculate(request)


def swept(
    request: Request,
    rows_for: Callable[[Request], list[Row]],
    dimensions: Mapping[str, str],
    column: str,
    name: str,
) -> Results:
    """The rows for each value, with that value first. The picture shows `column`, called `name`."""
    (key, values), parts = swept_values(request), for_each_value(request, rows_for)
    units, dimension = request.unit_system, dimensions.get(column)
    label, key_label = units.label(name, dimension) if dimension else name, axis_label(key)

    def draw(figure: Any) -> None:
        ax, across = figure.subplots(), request.abscissa
        # Both have axes (value, speed).
        x = np.array([[row[across] for row in part] for part in parts]) * units.factor(across)
        y = np.array([[row[column] for row in part] for part in parts]) * units.factor(dimension)
        if x.shape[1] == 1:
            ax.plot(values, y, "o-", color=BLUE)
            spread_out(ax, values, y)
            labelled(ax, key_label, label)
            return
        for value, xs, ys, colour in zip(values, x, y, shades(len(values)), strict=True):
            ax.plot(xs, ys, color=colour, label=f"{value:g}")
        spread_out(ax, x, y)
        labelled(ax, units.label(across, across), label, legend_title=key_label)

    rows = [{key: value, **row} for value, part in zip(values, parts, strict=True) for row in part]
    return Results(rows, dimensions, draw)
