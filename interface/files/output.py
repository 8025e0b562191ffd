"""Rows of results as an aligned table, CSV or JSON."""

import csv
import io
import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

Row = dict[str, Any]


def rows_of(**columns: Any) -> list[Row]:
    """Rows from columns of one length; a scalar is repeated."""
    arrays = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns.values()))
    lists = (array.tolist() for array in arrays)
    return [dict(zip(columns, values, strict=True)) for values in zip(*lists, strict=True)]


def tensor_columns(tensor: Any) -> Row:
    """The six entries of a symmetric diffusion tensor, without the noise of rounding."""
    tensor = np.where(np.abs(tensor) < 1e-12 * np.fmax.reduce(np.abs(tensor), None), 0.0, tensor)
    pairs = "xx", "yy", "zz", "xy", "xz", "yz"
    return {
        f"D_{a}{b}": float(tensor["xyz".index(a), "xyz".index(b)]) for a, b in map(tuple, pairs)
    }


def quantile_cell(shares: Iterable[float], passes: Iterable[float]) -> Row:
    """Quantiles of a range, as the one cell that `render` spreads over several columns."""
    return {
        f"{share:g}": int(n) if math.isfinite(n) else float(n)
        for share, n in zip(shares, passes, strict=True)
    }


def render(
    rows: list[Row],
    form: str,
    units: Mapping[str, str] | None = None,
    system: Row | None = None,
    model: str | None = None,
    *,
    spell: Callable[[str], str] = str,
    digits: int = 6,
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
) -> str:
    """The rows as text. The columns that have `units` are headed by them.

    Each cell of a table goes through `spell` before the columns are lined up, and has so many
    `digits` unless it is in the first column.
    """
    units = {name: unit for name in (rows[0] if rows else ()) if (unit := (units or {}).get(name))}
    if units:
        # Twelve digits, so that a speed comes back as it was typed.
        rows = [{**row, **{n: _rounded(row[n]) for n in units}} for row in rows]
    if form == "json":
        from importlib.metadata import version

        system = {**system, "units": units} if system and units else system
        document: Row = {
            "version": version("chaindrag"),
            "system": system,
            "model": model,
            "rows": rows,
        }
        for key, texts in ("notes", notes), ("warnings", warnings):
            if said := [text for text in dict.fromkeys(texts) if text]:
                document[key] = said
        return json.dumps(_strict(document), indent=2, allow_nan=False) + "\n"

    flat = [_flattened(row) for row in rows]
    units = {head: unit for n, unit in units.items() for head in _flattened({n: rows[0][n]})}
    heads = [
        f"{name} [{units[name]}]" if name in units else name for name in (flat[0] if flat else ())
    ]
    if form == "csv":
        text = io.StringIO()
        cells = (_strict(row).values() for row in flat)
        csv.writer(text, lineterminator="\n").writerows([heads, *cells] if heads else [])
        return text.getvalue()
    lines = [
        heads,
        *([_cell(x, digits if i else 6) for i, x in enumerate(row.values())] for row in flat),
    ]
    lines = [[spell(cell) for cell in line] for line in lines]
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


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    return float(f"{value:.12g}")


def _flattened(row: Row) -> Row:
    """Spread the `quantiles` over columns such as q50, and `x_quantiles` over x_q50."""
    flat: Row = {}
    for name, value in row.items():
        if isinstance(value, dict):
            stem = name.removesuffix("quantiles")
            flat.update({f"{stem}q{100 * float(share):g}": n for share, n in value.items()})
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


def _cell(value: Any, digits: int) -> str:
    if value is None or value != value:
        return "undefined"
    return (
        f"{float(f'{value:.{digits}g}'):.{max(digits, 6)}g}"
        if isinstance(value, float)
        else str(value)
    )
