"""One run of a command: its arguments, turned into a solid and speeds in the user's units."""

from __future__ import annotations

import argparse
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytics import System
from ...analytics.chain.models.registry import get_model
from ...analytics.support import limits
from ...analytics.support.units.unit_system import UnitSystem
from ...analytics.support.validation import Array, converted, within
from ..files.keys import BEAM, CRYSTAL_MODELS, KEYS, LABORATORY, NUMERIC_KEYS, REDUCED
from ..files.numerals import parse_grid
from ..files.settings import Settings, overridden, read_settings
from ..files.systems import Built, build
from ..files.target import Target
from ..solid import Solid, Subject, as_solid
from .destinations import check_files

if TYPE_CHECKING:
    from ...analytics import Crystal


@dataclass(frozen=True)
class Request:
    """What a command about a system works from."""

    args: argparse.Namespace
    settings: Settings
    model: str
    executor: Executor | None = None
    crystal: Crystal | None = None  #: if its file has been read already
    free: bool = False  #: whether an ion in a crystal is a `Guest`, and not on an axis
    named_model: str | None = None  #: a crystal's model, if the user has named one

    @classmethod
    def from_arguments(
        cls, args: argparse.Namespace, executor: Executor | None, default_model: str
    ) -> Request:
        """Combine the system's file with its flags."""
        flags = {
            key: value for key in (*KEYS, *BEAM) if (value := getattr(args, key, None)) is not None
        }
        settings = overridden(read_settings(args.system) if args.system else {}, flags)
        check_files(args, settings)
        # A fit has temperatures of its own, and only a crystal's last row of `describe` needs one.
        laboratory = "crystal" in settings or settings.keys() & LABORATORY
        if (laboratory and getattr(args, "fit", None)) or (
            "crystal" in settings and args.command == "describe"
        ):
            settings.setdefault("temperature_K", 300)
        named = settings.pop("model", None)
        if "crystal" not in settings:
            get_model(named or default_model)
            return cls(args, settings, named or default_model, executor)
        if named not in (None, *CRYSTAL_MODELS):
            raise ValueError(f"the model {named!r} is for a chain, and does not apply to a crystal")
        if named == "network" and args.model and args.command not in ("diffusion", "describe"):
            raise ValueError(
                f"the network of wells gives diffusion, and does not apply to {args.command}"
            )
        return cls(args, settings, "channel", executor, named_model=named)

    def on_the_network(self) -> Request:
        """The same request for the network of wells, which has no axis."""
        return replace(self, model="network", free=True)

    @cached_property
    def sweep(self) -> tuple[str, list[float]]:
        """The setting that is swept, and its values in the units that its name gives."""
        key, words = self.args.sweep[0].replace("-", "_"), self.args.sweep[1:]
        if key.rpartition(".")[2] not in NUMERIC_KEYS or not words:
            raise ValueError(
                f"--sweep takes one of the system's numeric settings and its values; got {key!r}"
            )
        values = parse_grid(key, words).tolist()
        within("the points of a sweep", len(values), limits.SWEEP_POINTS)
        return key, values

    def varied(self, **changes: Any) -> Request:
        """The same request with some settings changed, fit to be sent to a worker."""
        settings = overridden(self.settings, changes)
        from_a_file = self.settings.get("crystal", "cubic") != "cubic"
        from_a_file &= "debye_temperature_K" not in changes
        crystal = self.built.crystal if from_a_file else None
        return replace(self, settings=settings, executor=None, crystal=crystal)

    @cached_property
    def built(self) -> Built:
        """The system, and what is known of its origin. A sweep may stand in for one setting."""
        unit = self.args.energy_unit or "meV"
        try:
            built = build(self.settings, unit, self.crystal, self.free)
        except ValueError:
            if not getattr(self.args, "sweep", None) or self.sweep[0] in (*self.settings, *REDUCED):
                raise
            key, values = self.sweep
            built = build(
                overridden(self.settings, {key: values[0]}), unit, self.crystal, self.free
            )
        if self.args.energy_unit and isinstance(built.subject, System):
            raise ValueError("--energy-unit needs a system in laboratory units")
        return built

    @property
    def subject(self) -> Subject:
        """The system, which answers in the units that it was given in."""
        subject = self.built.subject
        if not isinstance(subject, System | Subject):
            raise ValueError("a crystal needs an ion: give --ion, such as Li, or --ion-mass-u")
        return as_solid(subject) if isinstance(subject, System) else subject

    @property
    def solid(self) -> Solid:
        """The same, for the questions about an ion that hops along a line."""
        subject = self.subject
        assert isinstance(subject, Solid)
        return subject

    @property
    def unit_system(self) -> UnitSystem:
        """The units of input and output."""
        return self.subject._units

    @cached_property
    def _given(self) -> tuple[str, Array]:
        """Whether the user gave the "speed" or the "energy", and its values."""
        args, units = self.args, self.unit_system
        if args.speed_file:
            from ..files.tabular import read_speeds

            target = Target(units.scales is not None, units.energy_unit)
            return read_speeds(args.speed_file, args.speed_column, target)
        if args.speed_column:
            raise ValueError("--speed-column needs --speed-file")
        if args.energy:
            return "energy", parse_grid("energy", args.energy)
        if args.speed:
            return "speed", parse_grid("speed", args.speed)
        raise ValueError("give the speeds with --speed, --energy or --speed-file")

    @cached_property
    def speed(self) -> Array:
        """The speeds asked for."""
        kind, values = self._given
        if kind == "speed":
            return values
        bounds = self.subject._mass / 2 * np.square(self.subject._speed_limits)
        converted(self.unit_system, "energy", values, "energy", *bounds)
        return np.asarray(self.subject.speed(values))

    @property
    def abscissa(self) -> str:
        """What results are plotted against: the "energy" if energies were given, or the "speed"."""
        return self._given[0] if self.args.energy or self.args.speed_file else "speed"

    @property
    def energy_column(self) -> dict[str, Array]:
        """The kinetic energies, if they were given. It comes after the first release's columns."""
        return {"energy": self._given[1]} if self.abscissa == "energy" else {}

    # The sampled walk, the drift and the integrator work on a chain, in reduced units.

    @property
    def system(self) -> System:
        """The chain in reduced units."""
        return self.solid._system

    @property
    def reduced_speed(self) -> Array:
        """The speeds asked for, in reduced units."""
        return self.solid._speed(self.speed)

    @property
    def reduced_energy_column(self) -> dict[str, Array]:
        """`energy_column` in reduced units."""
        return {name: self.reduced(values, name) for name, values in self.energy_column.items()}

    def reduced(self, value: Any, dimension: str) -> Any:
        """A value from the command line in reduced units; `None` stays so."""
        return None if value is None else value / self.unit_system.factor(dimension)

    @property
    def sampling(self) -> dict[str, Any]:
        """The keywords that every sampling function takes."""
        if self.args.seed is not None and self.args.seed < 0:
            raise ValueError(f"--seed must be at least 0; got {self.args.seed}")
        return {"rng": self._generator, "executor": self.executor, "progress": True}

    @cached_property
    def _generator(self) -> np.random.Generator:
        return np.random.default_rng(self.args.seed)
