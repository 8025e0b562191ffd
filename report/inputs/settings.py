"""A system from named settings: the keys of a TOML file, which are also the command's flags."""

import difflib
import os
from pathlib import Path
from typing import Any, TypeVar

from ...analytics import Chain, Gaussian, Potential, System, TabulatedPotential, Yukawa
from ...analytics.checks import Array
from ...analytics.models.registry import get_model
from ..laboratory import Laboratory
from .files import read_text
from .keys import DEFAULTS, KEYS, LABORATORY, REDUCED, SHAPES
from .reader import read_table

Settings = dict[str, Any]
_Energy = TypeVar("_Energy", float, Array)


def load_system(path: str | os.PathLike[str]) -> System | Laboratory:
    """Read a TOML file: a `Laboratory` if its keys carry units, otherwise a `System`.

    A `Laboratory` keeps the file's ``model`` as its default. A `System` has no model of its own, so
    name the model in each call.
    """
    return build(read_settings(path))[0]


def read_settings(path: str | os.PathLike[str]) -> Settings:
    """The keys of a TOML file, each checked to be known."""
    import tomllib

    try:
        settings = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"{path}: not valid TOML: {error}") from None
    for key in settings:
        if key not in KEYS:
            hint = "".join(
                f"; did you mean {k!r}?" for k in difflib.get_close_matches(key, KEYS, 1)
            )
            raise ValueError(f"{path}: unknown key {key!r}{hint}")
    if not settings:
        raise ValueError(f"{path}: there are no settings in it")
    if isinstance(settings.get("model"), str):
        settings["model"] = settings["model"].strip().lower()
    try:
        get_model(settings.get("model", "paper"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if isinstance(settings.get("table"), str):
        settings["table"] = str(Path(path).parent / settings["table"])
    return settings


def overridden(settings: Settings, changes: Settings) -> Settings:
    """Apply changes. An energy in eV replaces the same one in meV, and the other way round."""
    twins = {key.replace("_meV", "_eV") for key in changes} | {
        key.replace("_eV", "_meV") for key in changes
    }
    return {**{key: value for key, value in settings.items() if key not in twins}, **changes}


def build(settings: Settings, energy_unit: str = "meV") -> tuple[System | Laboratory, Settings]:
    """The system, and the settings that describe it, with the defaults filled in."""
    reduced, laboratory = (
        [key for key in settings if key in keys] for keys in (REDUCED, LABORATORY)
    )
    if reduced and laboratory:
        raise ValueError(
            f"{reduced[0]!r} is in reduced units but {laboratory[0]!r} is in laboratory units; "
            "use one kind throughout"
        )
    shape = settings.get("potential", "table" if "table" in settings else "gaussian")
    if not isinstance(shape, str) or shape.lower() not in SHAPES:
        raise ValueError(f"potential must be one of {', '.join(SHAPES)}; got {shape!r}")
    shape = shape.lower()
    unused = {"amplitude", "width", "screening", "table"} - set(SHAPES[shape] or ["table"])
    for key in settings:
        if key.split("_")[0] in unused:
            raise ValueError(f"{key!r} does not apply to potential = {shape!r}")

    if not laboratory:
        settings = {**{k: v for k, v in DEFAULTS.items() if k not in unused}, **settings}
    values = _Values(settings, bool(laboratory), energy_unit)
    potential = _potential(shape, values)
    subject: System | Laboratory
    if laboratory:
        subject = Laboratory(
            ion_mass=values.number("ion_mass_u"),
            framework_mass=values.number("framework_mass_u"),
            spacing=values.length("spacing"),
            band=(values.energy("band_bottom"), values.energy("band_top")),
            potential=potential,
            temperature=values.temperature("temperature_K"),
            energy_unit=energy_unit,
            model=settings.get("model"),
        )
    else:
        heat = values.temperature("temperature")
        chain = Chain(values.number("omega_fast"), values.length("spacing"), heat)
        subject = System(chain, potential, values.number("mass"))
    return subject, {key: None if _at_rest(value) else value for key, value in settings.items()}


def _at_rest(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == "none"


class _Values:
    """Looks settings up by meaning, in whichever kind of units they use."""

    def __init__(self, settings: Settings, laboratory: bool, energy_unit: str) -> None:
        self.settings, self._laboratory, self._energy_unit = settings, laboratory, energy_unit

    def number(self, key: str) -> float:
        if key not in self.settings:
            raise ValueError(f"the system needs {key!r} (--{key.replace('_', '-')})")
        value = self.settings[key]
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"{key} must be a number, without quotes or units; got {value!r}")
        return float(str(value))  # through text, so that a huge integer is infinite, not an error

    def temperature(self, key: str) -> float | None:
        return None if _at_rest(self.settings.get(key)) else self.number(key)

    def length(self, name: str) -> float:
        return self.number(f"{name}_angstrom" if self._laboratory else name)

    def energy(self, name: str) -> float:
        if not self._laboratory:
            return self.number(name)
        if f"{name}_eV" not in self.settings:
            return self.from_mev(self.number(f"{name}_meV"))
        if f"{name}_meV" in self.settings:
            raise ValueError(f"give either '{name}_meV' or '{name}_eV', not both")
        return self.from_mev(1000 * self.number(f"{name}_eV"))

    def from_mev(self, value: _Energy) -> _Energy:
        return value / 1000 if self._laboratory and self._energy_unit == "eV" else value


def _potential(shape: str, values: _Values) -> Potential:
    if shape == "table":
        path = values.settings.get("table")
        if not isinstance(path, str):
            raise ValueError("potential = 'table' needs 'table' (--table), the name of a file")
        x, energy = read_table(path, columns=2).T
        return TabulatedPotential(x, values.from_mev(energy))
    amplitude, width = values.energy("amplitude"), values.length("width")
    if shape == "yukawa":
        return Yukawa(amplitude, width, values.length("screening"))
    return Gaussian(amplitude, width)
