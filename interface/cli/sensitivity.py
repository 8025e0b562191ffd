"""How much a chain's range and D depend on the parameters that a user has to guess."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analytics.support.warnings import collected_warnings
from ..files.keys import quantity_of
from ..files.output import Row
from .request import Request

#: The factor by which a guess of each is taken to be uncertain, either way.
_GUESSES = {"framework_mass": 2.0, "width": 1.25, "band_bottom": 2.0, "band_top": 1.25}
# The range whose sensitivity is shown starts from this many times the migration barrier.
_LAUNCH = 4
_MUCH = 2.0  # a larger ratio between the results of plausible guesses points to a crystal


def sensitivity(request: Request) -> Iterator[Row]:
    """For each guess, the largest result over the smallest. The migration barrier is held."""
    settings, ratios = request.built.settings, []
    barrier = request.system.migration_barrier * request.unit_system.factor("energy")
    unit = request.unit_system.energy_unit
    held = (
        {}
        if {"path", "table", "formula"} & settings.keys()
        else {f"migration_barrier_{unit}": barrier}
    )
    usual = _results(request, _LAUNCH * barrier)
    for key, value in settings.items():
        if factor := _GUESSES.get(name := quantity_of(key)):
            low, high = value / factor, value * factor
            varied: list[dict[str, Any]] = [{key: low, **held}, {key: high, **held}]
            results = np.array(
                [usual, *(_results(request.varied(**v), _LAUNCH * barrier) for v in varied)]
            )
            for what, column in zip(("range", "diffusion"), results.T, strict=True):
                found = column[np.isfinite(column) & (column > 0)]
                if found.size > 1:
                    ratios.append(float(found.max() / found.min()))
                    launch = f", from {_LAUNCH * barrier:.4g} {unit}" if what == "range" else ""
                    note = f"largest over smallest, for {key} from {low:.3g} to {high:.3g}{launch}"
                    yield {
                        "quantity": f"{what}_by_{name}",
                        "value": ratios[-1],
                        "unit": "",
                        "note": note,
                    }
    if max(ratios, default=0) > _MUCH:
        note = (
            "the result rests on guesses; a crystal needs none: give its phonopy file with "
            "--crystal"
        )
        yield {"quantity": "largest_sensitivity", "value": max(ratios), "unit": "", "note": note}


def _results(request: Request, energy: float) -> list[float]:
    """The range and D, each NaN if it is refused."""
    results = [np.nan, np.nan]
    with collected_warnings():
        try:
            solid = request.solid
            results[0] = solid.stopping_range(solid.speed(energy), request.model).mean_distance
            results[1] = solid.diffusion(request.model).constant
        except ValueError:
            pass
    return results
