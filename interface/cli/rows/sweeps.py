"""``--sweep``: one calculation, repeated on a grid of some settings."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from ....analytics.support.warnings import Caveat, collected_warnings, warn_of_each, warned_rows
from ....random_walk.parallel import recorded_sweep
from ...files.output import Row
from ...files.systems.keys import axis_label
from ...plots.drawing import labelled, mark_warned, shades, spread_out
from ..arguments.request import Request

Result = TypeVar("Result")
#: The rows at one point, and what they mean.
Part = tuple[list[Row], str]


def at_each_point(
    request: Request,
    calculate: Callable[[Request], Result],
    check: Callable[[Request], object] | None = None,
) -> tuple[list[Result], list[list[Caveat]]]:
    """The result and the warnings at each point, once every point has passed any `check`."""
    if not request.sweeps:
        return [calculate(request)], [[]]
    if check:
        with collected_warnings():  # the calculation gives them again
            for point in request.points:
                check(request.at(point))
    requests = [request.at(point) for point in request.points]
    results, messages = recorded_sweep(calculate, requests, request.executor, progress=True)
    form = "({})" if len(request.sweeps) > 1 else "{}"
    names = [form.format(", ".join(f"{x:g}" for x in point.values())) for point in request.points]
    warn_of_each(f"With {form.format(', '.join(request.sweeps))} =", names, messages)
    return results, messages


def in_words(point: dict[str, float]) -> str:
    """A point for a legend."""
    return ", ".join(f"{key} {value:g}" for key, value in point.items())


def curves(request: Request, along: str) -> Iterator[tuple[str, list[int], Any]]:
    """For each value of the other swept settings: its name, its points, and a colour."""
    groups: dict[str, list[int]] = {}
    for number, point in enumerate(request.points):
        groups.setdefault(in_words({k: x for k, x in point.items() if k != along}), []).append(
            number
        )
    return zip(groups, groups.values(), shades(len(groups)), strict=True)


def plot_along(ax: Any, request: Request, y: Any, marked: Any, label: str) -> None:
    """One value at each point, against the last setting that is swept."""
    key = [*request.sweeps][-1]
    x, y = np.array([point[key] for point in request.points]), np.asarray(y)
    for name, own, colour in curves(request, key):
        ax.plot(x[own], y[own], "o-", color=colour, label=name or None)
    mark_warned(ax, x, y, marked)
    spread_out(ax, x, y)
    labelled(ax, axis_label(key), label)


def swept(
    request: Request, part_at: Callable[[Request], Part], column: str, label: str
) -> tuple[list[Row], list[str], Callable[[Any], None]]:
    """The rows at each point, with that point first; their notes; and a picture of one column."""
    parts, messages = at_each_point(request, part_at, _check)
    tables = [rows for rows, _ in parts]

    def draw(figure: Any) -> None:
        ax, across = figure.subplots(), request.abscissa
        # All have axes (point, speed).
        x, y, speed = (
            np.array([[r[n] for r in rows] for rows in tables]) for n in (across, column, "speed")
        )
        marked = np.array([warned_rows(*pair) for pair in zip(messages, speed, strict=True)])
        if x.shape[1] == 1:
            return plot_along(ax, request, y[:, 0], marked[:, 0], label)
        for point, xs, ys, colour in zip(request.points, x, y, shades(len(x)), strict=True):
            ax.plot(xs, ys, color=colour, label=", ".join(f"{v:g}" for v in point.values()))
        mark_warned(ax, x, y, marked)
        spread_out(ax, x, y)
        title = ", ".join(map(axis_label, request.sweeps))
        labelled(ax, request.units.label(across, across), label, legend_title=title)

    rows = [p | row for p, rows in zip(request.points, tables, strict=True) for row in rows]
    return rows, list(dict.fromkeys(note for _, note in parts)), draw


def _check(request: Request) -> object:
    return request.built if getattr(request.args, "distance", None) else request.speed
