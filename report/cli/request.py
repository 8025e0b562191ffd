"""One run of a command: its arguments, turned into a system, speeds and reduced values."""

import argparse
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...analytics import System, limits
from ...analytics.checks import Array, converted
from ...analytics.units.unit_system import UnitSystem
from ..inputs.keys import KEYS
from ..inputs.numerals import parse_grid
from ..inputs.settings import Settings, overridden, read_settings
from ..inputs.systems import Built, build
from ..inputs.tabular import Target, read_speeds
from ..laboratory import Laboratory, reduced_speed, unpack
from .destinations import check_files


@dataclass(frozen=True)
class Request:
    """What a command about a system works from."""

    args: argparse.Namespace
    settings: Settings
    model: str
    executor: Executor | None = None

    @classmethod
    def from_arguments(
        cls, args: argparse.Namespace, executor: Executor | None, default_model: str
    ) -> "Request":
        """Combine the system's file with its flags."""
        flags = {key: value for key in KEYS if (value := getattr(args, key, None)) is not None}
        settings = overridden(read_settings(args.system) if args.system else {}, flags)
        check_files(args, settings)
        return cls(args, settings, settings.pop("model", default_model), executor)

    def varied(self, key: str, value: float) -> "Request":
        """The same request with one setting changed, fit to be sent to a worker."""
        return replace(self, settings=overridden(self.settings, {key: value}), executor=None)

    @cached_property
    def built(self) -> Built:
        """The system, and what is known of its origin."""
        built = build(self.settings, self.args.energy_unit or "meV")
        if self.args.energy_unit and isinstance(built.subject, System):
            raise ValueError("--energy-unit needs a system in laboratory units")
        return built

    @property
    def subject(self) -> System | Laboratory:
        """The system, in the units that it was given in."""
        return self.built.subject

    @property
    def description(self) -> Settings:
        """Its settings, defaults included."""
        return self.built.settings

    @property
    def system(self) -> System:
        """The system in reduced units."""
        return unpack(self.subject)[0]

    @property
    def unit_system(self) -> UnitSystem:
        """The units of input and output."""
        return unpack(self.subject)[1]

    @cached_property
    def _given(self) -> tuple[str, Array]:
        """Whether the user gave the "speed" or the "energy", and its values in the user's units."""
        args, units = self.args, self.unit_system
        if args.speed_file:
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
        """The speeds asked for, in reduced units."""
        kind, values = self._given
        if kind == "speed":
            return reduced_speed(self.unit_system, values)
        low, high = self.system.kinetic_energy(limits.SPEED)
        return np.asarray(
            self.system.speed(converted(self.unit_system, "energy", values, "energy", low, high))
        )

    @property
    def abscissa(self) -> str:
        """What results are plotted against: the "energy" if energies were given, or the "speed"."""
        return self._given[0] if self.args.energy or self.args.speed_file else "speed"

    @property
    def energy_column(self) -> dict[str, Array]:
        """The kinetic energies, if they were given. It comes last, after the released columns."""
        return (
            {"energy": self.reduced(self._given[1], "energy")} if self.abscissa == "energy" else {}
        )

    def reduced(self, value: Any, dimension: str) -> Any:
        """A value from the command line in reduced units; `None` stays so."""
        return None if value is None else value / self.unit_system.factor(dimension)

    def shown(self, speed: Array) -> Array:
        """Reduced speeds in the units that they were given in."""
        return speed * self.unit_system.factor("speed")

    @property
    def sampling(self) -> dict[str, Any]:
        """The keywords that every sampling function takes."""
        if self.args.seed is not None and self.args.seed < 0:
            raise ValueError(f"--seed must be at least 0; got {self.args.seed}")
        return {"rng": self._generator, "executor": self.executor, "progress": True}

    @cached_property
    def _generator(self) -> np.random.Generator:
        return np.random.default_rng(self.args.seed)
