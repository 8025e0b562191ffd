"""Rows of results as an aligned table, CSV or JSON."""

import csv
import io
import json
import math
from typing import Any

import numpy as np

from .display import Display

Row = dict[str, Any]

#: The dimension of every column that has one.
DIMENSIONS = {
    name: dimension
    for dimension, names in {
        "speed": "speed speed_from speed_to mean_speed midway_speed exit_speed exit_speed_std",
        "energy": "mean std mean_error std_error truncated_mean truncated_std steady_loss "
        "loss_below paper_mean paper_std refined_mean refined_std",
        "variance": "variance variance_error",
        "force": "stopping_power",
        "length": "mean_distance csda_distance rms_displacement rms_error",
        "time": "time",
    }.items()
    for name in names.split()
}


def rows_of(**columns: Any) -> list[Row]:
    """Rows from columns of one length; a scalar is repeated."""
    arrays = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns.values()))
    lists = (array.tolist() for array in arrays)
    return [dict(zip(columns, values, strict=True)) for values in zip(*lists, strict=True)]


def render(
    rows: list[Row], form: str, display: Display, system: Row | None, model: str | None
) -> str:
    """The rows, which are in reduced units, as text in the units of `display`."""
    names = list(rows[0]) if rows else []
    factors = {name: display.factor(DIMENSIONS.get(name)) for name in names}
    units = {name: unit for name in names if (unit := display.unit(DIMENSIONS.get(name)))}
    if units:
        # Twelve digits, so that a speed comes back as it was typed.
        rows = [{**row, **{n: float(f"{row[n] * factors[n]:.12g}") for n in units}} for row in rows]
    if form == "json":
        from importlib.metadata import version

        system = {**system, "units": units} if system and units else system
        document = {"version": version("chaindrag"), "system": system, "model": model, "rows": rows}
        return json.dumps(_strict(document), indent=2, allow_nan=False) + "\n"

    flat = [_flattened(row) for row in rows]
    heads = [
        f"{name} [{units[name]}]" if name in units else name for name in (flat[0] if flat else ())
    ]
    if form == "csv":
        text = io.StringIO()
        cells = (_strict(row).values() for row in flat)
        csv.writer(text, lineterminator="\n").writerows([heads, *cells] if heads else [])
        return text.getvalue()
    lines = [heads, *([_cell(value) for value in row.values()] for row in flat)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    wordy = [all(isinstance(row[name], str) for row in flat) for name in (flat[0] if flat else ())]
    return "".join(
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(line, widths, wordy, strict=True)
        ).rstrip()
        + "\n"
        for line in lines
        if line
    )


def _flattened(row: Row) -> Row:
    """Spread the `quantiles` over columns such as q5, q50 and q95."""
    flat: Row = {}
    for name, value in row.items():
        if isinstance(value, dict):
            flat.update({f"q{100 * float(share):g}": n for share, n in value.items()})
        else:
            flat[name] = value
    return flat


def _strict(value: Any) -> Any:
    """Replace what JSON has no number for with `None`."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: Any) -> str:
    if value is None or value != value:
        return "undefined"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
