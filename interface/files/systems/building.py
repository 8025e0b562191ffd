"""A system from named settings."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ....analytics import Chain, Gaussian, HopFit, Potential, SymbolicPotential, System, Yukawa
from ....analytics.chain.potentials.lattice_sum import amplitude_for
from ....analytics.support.results import in_words
from ....analytics.support.units.beam_units import BeamUnits
from ....analytics.support.units.quantities import in_unit
from ....analytics.support.units.table import size_of
from ....analytics.support.units.unit_system import UnitSystem
from ....analytics.support.validation import Array, converted, real
from ....analytics.support.warnings import InputWarning, collected_warnings, warn
from ...laboratory import Laboratory
from ...solid import as_solid
from ..tables.wanted_units import WantedUnits
from .keys import (
    BEAM,
    CRYSTAL_MODELS,
    CRYSTAL_ONLY,
    DEFAULTS,
    KNOWN_ENERGIES,
    LABORATORY,
    MATERIAL,
    REDUCED,
    RUN,
    SHAPES,
    quantity_of,
)
from .settings import Settings, is_beam, read_settings
from .values import Values, at_rest

if TYPE_CHECKING:
    from ....analytics import Crystal
    from ....random_walk.plans import Cost
    from ...beam import Beam
    from ...channel import Channel
    from ...guest import Guest


class Built(NamedTuple):
    """A system, and what is known of its origin."""

    subject: System | Laboratory | Channel | Guest | Beam | Crystal
    settings: Settings  #: with the defaults filled in
    hop: HopFit | None = None  #: the fit, if the potential came from the energy along a hop
    crystal: Crystal | None = None

    @property
    def ion(self) -> Any:
        """The object whose methods answer, in the units that the system was given in."""
        if self.subject is self.crystal:
            raise ValueError("a crystal needs an ion: give --ion, such as Li, or --ion-mass-u")
        return as_solid(self.subject) if isinstance(self.subject, System) else self.subject

    @property
    def units(self) -> UnitSystem:
        """Those units."""
        units: UnitSystem = self.ion._units
        return units

    @property
    def system(self) -> System:
        """A chain in reduced units."""
        return self.subject.system if isinstance(self.subject, Laboratory) else self.ion._system

    def speed(self, kind: str, values: Array) -> Array:
        """The speeds for values of the "speed" or the "energy", once they have been checked."""
        if kind == "speed":
            self.ion._speed(values)
            return values
        bounds = self.ion._mass / 2 * np.square(self.ion._speed_limits)
        converted(self.units, "energy", values, "energy", *bounds)
        return np.asarray(self.ion.speed(values))

    def magnitude(self, name: str, dimension: str | None, text: str) -> float:
        """An energy or a length that ends in a unit, in the system's units."""
        if dimension == "length" and hasattr(self.ion, "_target"):
            return float(self.ion._target.depths(text))
        if dimension != "energy":
            return float(in_unit(name, text, self.units.unit(dimension)))
        units = BeamUnits(energy_unit=self.units.energy_unit, ion_mass=self.ion.ion_mass)
        return float(f"{units.magnitude(name, text, dimension):.15g}")

    def cost_of_walk(self, launch: float, **options: Any) -> Cost:
        """What the object's `walk` would cost. Anything that it would refuse is refused here."""
        with self.units.in_messages(), collected_warnings():
            cost: Cost = self.ion._walk_plan(launch, **options).cost
        return cost

    def cost_of_flights(self, speed: float, particles: int) -> Cost:
        """The same for a channel's `simulate_walk`."""
        with self.units.in_messages(), collected_warnings():
            cost: Cost = self.ion._flights_plan(speed, particles).cost
        return cost

    def axes(self, axis: Any) -> dict[str, str]:
        """A direction in the given and in the conventional cell, in words."""
        assert self.crystal
        given = tuple(map(float, axis))
        conventional = self.crystal._structure.in_conventional_cell(given)
        return {"axis": in_words(given), "conventional_axis": in_words(conventional)}


def load_system(path: str | os.PathLike[str]) -> Any:
    """Read a TOML file: a `Laboratory` if its keys carry units, otherwise a `System`.

    With the key ``target`` or ``layer`` it is a `Beam`, and so it is for SRIM's SR.IN or TRIM.IN.
    Otherwise, with the key ``crystal`` it is a `Channel`, or the `Crystal` if the file names no
    ion. With the network as its model, or with known barriers, it is a `Guest`. A `Laboratory`
    keeps the file's ``model`` as its default. A `System` has no model of its own, so name the model
    in each call.

    Parameters
    ----------
    path : str or path-like
        The system file. Its keys name their units.

    Returns
    -------
    System, Laboratory, Beam, Channel, Guest or Crystal
    """
    settings = read_settings(path)
    if is_beam(settings):
        return build(
            {k: x for k, x in settings.items() if k not in RUN}, "keV", kind="beam"
        ).subject
    if "crystal" in settings and settings.get("model", "channel") in CRYSTAL_MODELS:
        is_free = settings.pop("model", "") == "network" or settings.keys() & KNOWN_ENERGIES
        return build(settings, kind="guest" if is_free else "").subject
    return build(settings).subject


def build(
    settings: Settings, energy_unit: str = "meV", crystal: Crystal | None = None, kind: str = ""
) -> Built:
    """The system that the settings describe.

    `crystal` saves reading its file again. An ion in a crystal is in a channel, unless the `kind`
    is "guest" or "beam".
    """
    if "crystal" not in settings and kind != "beam":
        return _chain(settings, energy_unit)
    from . import crystals

    crystals.check_keys(values := Values(settings, WantedUnits(True, energy_unit)))
    crystal = crystal or (crystals.crystal_from(values) if "crystal" in settings else None)
    if kind == "beam":
        return Built(crystals.beam_from(values, crystal), settings, crystal=crystal)
    assert crystal
    unused = {*map(quantity_of, MATERIAL)} - ({"displacement_energy"} if kind == "guest" else set())
    values.refuse(unused, "a crystal")
    if not values.has("ion") and not values.has("ion_mass"):
        return Built(crystal, settings, crystal=crystal)
    if kind == "guest":
        guest = crystals.guest_from(values, crystal)
        return Built(guest, settings | {"temperature_K": guest.temperature}, None, crystal)
    channel = crystals.channel_from(values, crystal)
    found = channel._line_settings
    return Built(channel, settings | found | {"temperature_K": channel.temperature}, None, crystal)


def _chain(settings: Settings, energy_unit: str) -> Built:
    if strangers := [
        key for key in settings if key in (*CRYSTAL_ONLY, *BEAM, *MATERIAL, "section")
    ]:
        raise ValueError(f"{strangers[0]!r} needs a crystal; give one with 'crystal' (--crystal)")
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
    values = Values(settings, WantedUnits(bool(laboratory), energy_unit))
    values.target = values.target._replace(stated=" ".join(values.words("units") or ()).split())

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
    return Built(subject, {k: None if at_rest(v) else v for k, v in settings.items()}, hop)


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


def _hop(values: Values) -> HopFit:
    from ..tables.tabular import read_hop

    spacing, width = (
        values.length(name) if values.has(name) else None for name in ("spacing", "width")
    )
    options: dict[str, Any] = {name: values.switch(name) for name in ("attractive", "relaxed")}
    if values.target.laboratory:
        # The fit's energies are in the user's unit, and scaling the mass keeps mΩ² in that unit.
        size = size_of(values.target.energy_unit)
        options["band"] = size * values.energy("band_bottom"), size * values.energy("band_top")
        options["framework_mass"] = (
            real("framework_mass_u", values.number("framework_mass_u"), 1e-3) / size
        )
    else:
        options["band"] = 1, values.number("omega_fast")
    path = values.text("path")
    hop = read_hop(path, values.words("columns"), values.target, spacing, width=width, **options)
    if spacing is not None and not np.isclose(spacing, hop.spacing, rtol=1e-3):
        unit = " Å" if values.target.laboratory else ""
        warn(
            InputWarning,
            f"the hop is {hop.spacing:g}{unit} long, but the spacing is given as "
            f"{spacing:g}{unit}. The potential fitted to the hop is used with that spacing",
            "Leave the spacing out to take the hop's.",
            path,
        )
    return hop


def _potential(shape: str, values: Values, spacing: float) -> Potential:
    if shape == "table":
        from ..tables.tabular import read_potential

        return read_potential(values.text("table"), values.words("columns"), values.target)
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
