"""How much a chain's range and D depend on the parameters that a user has to guess."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...analytics import Gaussian, Yukawa
from ...analytics.support.errors import OutsideModelError
from ...analytics.support.units.table import size_of
from ...analytics.support.warnings import collected_warnings
from ..files.systems.building import Built, build
from ..files.systems.keys import quantity_of
from ..files.systems.settings import Settings, overridden
from .description import Entry

#: The factor by which a guess of each is taken to be uncertain, either way.
_GUESSES = {"framework_mass": 2.0, "width": 1.25, "band_bottom": 2.0, "band_top": 1.25}
# The range whose sensitivity is shown starts from this many times the migration barrier.
_LAUNCH = 4
_MUCH = 2.0  # a larger ratio between the results of plausible guesses points to a crystal


def sensitivity(built: Built, model: str) -> Iterator[Entry]:
    """For each guess, the largest result over the smallest. The migration barrier is held."""
    settings, ratios, unit = built.settings or _settings_of(built.ion), [], built.units.energy_unit
    barrier = built.ion.migration_barrier
    has_shape = {"path", "table", "formula"} & settings.keys()
    held = {} if has_shape else {"migration_barrier_meV": barrier * size_of(unit)}

    def results(changes: Settings) -> list[float]:
        """The range and D, each NaN if it is refused."""
        found = [np.nan, np.nan]
        with collected_warnings(), suppress(OutsideModelError):
            solid = build(overridden(settings, changes), unit).ion if changes else built.ion
            found[0] = solid.stopping_range(solid.speed(_LAUNCH * barrier), model).mean_distance
            found[1] = solid.diffusion(model).constant
        return found

    usual = results({})
    for key, value in settings.items():
        if factor := _GUESSES.get(name := quantity_of(key)):
            low, high = value / factor, value * factor
            table = np.array([usual, results({key: low, **held}), results({key: high, **held})])
            for what, column in zip(("range", "diffusion"), table.T, strict=True):
                found = column[np.isfinite(column) & (column > 0)]
                if found.size > 1:
                    ratios.append(float(found.max() / found.min()))
                    launch = f", from {_LAUNCH * barrier:.4g} {unit}" if what == "range" else ""
                    note = f"largest over smallest, for {key} from {low:.3g} to {high:.3g}{launch}"
                    yield Entry(f"{what}_by_{name}", ratios[-1], "", note)
    if max(ratios, default=0) > _MUCH:
        note = (
            "the result rests on guesses; a crystal needs none: give its phonopy file with "
            "--crystal"
        )
        yield Entry("largest_sensitivity", max(ratios), "", note)


def _settings_of(solid: Any) -> Settings:
    """Those of a `Laboratory`, if settings can describe its potential."""
    potential, size = solid.potential, size_of(solid.energy_unit)
    if not isinstance(potential, Gaussian | Yukawa):
        return {}
    reduced, length = solid.system.potential, solid._units.factor("length")
    settings = {
        "ion_mass_u": solid.ion_mass,
        "framework_mass_u": solid.framework_mass,
        "spacing_angstrom": solid.spacing,
        "band_bottom_meV": solid.band[0] * size,
        "band_top_meV": solid.band[1] * size,
        "amplitude_meV": reduced.amplitude * solid._units.factor("energy") * size,
        "width_angstrom": reduced.width * length,
        "temperature_K": "none" if solid.temperature is None else solid.temperature,
        "classical": solid.classical,
    }
    if isinstance(potential, Yukawa):
        settings |= {"potential": "yukawa", "screening_angstrom": reduced.screening * length}
    return settings
