"""A system from named settings."""

import os
import re
from typing import Any, NamedTuple

import numpy as np

from ...analytics import Chain, Gaussian, HopFit, Potential, SymbolicPotential, System, Yukawa
from ...analytics.checks import warn
from ...analytics.potentials.lattice_sum import amplitude_for
from ...analytics.units.table import size_of
from ..laboratory import Laboratory
from .keys import DEFAULTS, LABORATORY, REDUCED, SHAPES, quantity_of
from .settings import Settings, read_settings
from .tabular import Target, read_hop, read_potential


class Built(NamedTuple):
    """A system, and what is known of its origin."""

    subject: System | Laboratory
    settings: Settings  #: with the defaults filled in
    hop: HopFit | None  #: the fit, if the potential came from the energy along a hop


def load_system(path: str | os.PathLike[str]) -> System | Laboratory:
    """Read a TOML file: a `Laboratory` if its keys carry units, otherwise a `System`.

    A `Laboratory` keeps the file's ``model`` as its default. A `System` has no model of its own, so
    name the model in each call.
    """
    return build(read_settings(path)).subject


def build(settings: Settings, energy_unit: str = "meV") -> Built:
    """The system that the settings describe."""
    reduced, laboratory = (
        [key for key in settings if key in keys] for keys in (REDUCED, LABORATORY)
    )
    if reduced and laboratory:
        raise ValueError(
            f"{reduced[0]!r} is in reduced units but {laboratory[0]!r} is in laboratory units; "
            "use one kind throughout"
        )
    shape, settings = _shape(settings)
    if not laboratory:
        implied = {"amplitude", "width"} - set(SHAPES[shape])
        implied |= {"width", "spacing"} if shape == "path" else set()
        implied |= {"amplitude"} if "migration_barrier" in settings else set()
        settings = {**{k: v for k, v in DEFAULTS.items() if k not in implied}, **settings}
    values = _Values(settings, Target(bool(laboratory), energy_unit))

    hop = _hop(values) if shape == "path" else None
    spacing = hop.spacing if hop and not values.has("spacing") else values.length("spacing")
    potential = hop.potential if hop else _potential(shape, values, spacing)
    classical = values.switch("classical") or False
    subject: System | Laboratory
    if laboratory:
        subject = Laboratory(
            ion_mass=values.number("ion_mass_u"),
            framework_mass=values.number("framework_mass_u"),
            spacing=spacing,
            band=(values.energy("band_bottom"), values.energy("band_top")),
            potential=potential,
            temperature=values.temperature("temperature_K"),
            energy_unit=energy_unit,
            classical=classical,
            model=settings.get("model"),
        )
    else:
        heat = values.temperature("temperature")
        chain = Chain(values.number("omega_fast"), spacing, heat, classical)
        subject = System(chain, potential, values.number("mass"))
    return Built(subject, {k: None if _at_rest(v) else v for k, v in settings.items()}, hop)


def _shape(settings: Settings) -> tuple[str, Settings]:
    """The kind of potential, once every setting is seen to apply to it."""
    implied = next((key for key in ("table", "path", "formula") if key in settings), "gaussian")
    shape = settings.get("potential", implied)
    if isinstance(shape, str) and re.search(r"[(*/^]", shape) and "formula" not in settings:
        shape, settings = "formula", {**settings, "potential": "formula", "formula": shape}
    if not isinstance(shape, str) or shape.lower() not in SHAPES:
        raise ValueError(f"potential must be one of {', '.join(SHAPES)}; got {shape!r}")
    shape = shape.lower()
    unused = set().union(*SHAPES.values()) - set(SHAPES[shape])
    for key in settings:
        if quantity_of(key) in unused:
            raise ValueError(f"{key!r} does not apply to potential = {shape!r}")
    return shape, settings


def _at_rest(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == "none"


class _Values:
    """Looks settings up by meaning, in whichever kind of units they use."""

    def __init__(self, settings: Settings, target: Target) -> None:
        self.settings, self.target = settings, target

    def has(self, quantity: str) -> bool:
        return any(quantity_of(key) == quantity for key in self.settings)

    def number(self, key: str) -> float:
        value = self._required(key)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"{key} must be a number, without quotes or units; got {value!r}")
        return float(str(value))  # through text, so that a huge integer is infinite, not an error

    def text(self, key: str) -> str:
        if not isinstance(value := self._required(key), str):
            raise ValueError(f"{key} must be text in quotes; got {value!r}")
        return value

    def switch(self, key: str) -> bool | None:
        if not isinstance(value := self.settings.get(key), bool | None):
            raise ValueError(f"{key} must be true or false, without quotes; got {value!r}")
        return value

    def temperature(self, key: str) -> float | None:
        return None if _at_rest(self.settings.get(key)) else self.number(key)

    def length(self, name: str) -> float:
        return self.number(f"{name}_angstrom" if self.target.laboratory else name)

    def energy(self, name: str) -> float:
        if not self.target.laboratory:
            return self.number(name)
        if f"{name}_eV" in self.settings and f"{name}_meV" in self.settings:
            raise ValueError(f"give either '{name}_meV' or '{name}_eV', not both")
        unit = "eV" if f"{name}_eV" in self.settings else "meV"
        return self.number(f"{name}_{unit}") * size_of(unit) / size_of(self.target.energy_unit)

    def columns(self) -> list[str] | None:
        given = self.settings.get("columns")
        words = [str(word) for word in given] if isinstance(given, list) else [str(given)]
        return None if given is None else words[0].split(",") if len(words) == 1 else words

    def _required(self, key: str) -> Any:
        if key not in self.settings:
            raise ValueError(f"the system needs {key!r} (--{key.replace('_', '-')})")
        return self.settings[key]


def _hop(values: _Values) -> HopFit:
    spacing, width = (
        values.length(name) if values.has(name) else None for name in ("spacing", "width")
    )
    path, attractive = values.text("path"), values.switch("attractive")
    hop = read_hop(path, values.columns(), values.target, spacing, width, attractive)
    if spacing is not None and not np.isclose(spacing, hop.spacing, rtol=1e-3):
        unit = " Å" if values.target.laboratory else ""
        warn(
            f"{path}: The hop is {hop.spacing:g}{unit} long, but the spacing is given as "
            f"{spacing:g}{unit}. The potential fitted to the hop is used with that spacing."
        )
    return hop


def _potential(shape: str, values: _Values, spacing: float) -> Potential:
    if shape == "table":
        return read_potential(values.text("table"), values.columns(), values.target)
    if shape == "formula":
        from .formula import read_formula

        return SymbolicPotential(read_formula(values.text("formula"), values.target))

    def with_amplitude(amplitude: float) -> Potential:
        if shape == "yukawa":
            return Yukawa(amplitude, values.length("width"), values.length("screening"))
        return Gaussian(amplitude, values.length("width"))

    if not values.has("migration_barrier"):
        if values.has("attractive"):
            raise ValueError(
                "'attractive' goes with a migration barrier; make the amplitude negative instead"
            )
        return with_amplitude(values.energy("amplitude"))
    if values.has("amplitude"):
        raise ValueError("give either the amplitude or the migration barrier, not both")
    unit = with_amplitude(-1 if values.switch("attractive") else 1)
    return with_amplitude(amplitude_for(unit, spacing, values.energy("migration_barrier")))
