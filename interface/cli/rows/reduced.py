"""The rows of the drift and of the integrator, which work on a chain in reduced units."""

from collections.abc import Callable, Mapping
from typing import Any

from ...files.output import Row
from ..arguments.request import Request
from ..command import Results, symbols


def require_a_chain(request: Request, what: str) -> None:
    """Refuse a crystal."""
    if request.kind != "chain":
        raise ValueError(f"{what} needs a chain; for a crystal, use loss, range, walk or diffusion")


def from_reduced(
    request: Request, rows: list[Row], dimensions: Mapping[str, str], draw: Callable[[Any], object]
) -> Results:
    """These rows in the user's units."""
    factors = {name: request.units.factor(dimension) for name, dimension in dimensions.items()}
    rows = [{n: x * factors[n] if n in factors else x for n, x in row.items()} for row in rows]
    return Results(rows, symbols(request, dimensions), draw)
