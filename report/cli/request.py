"""One run of a command: its arguments, turned into a system, speeds and reduced values."""

import argparse
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...analytics import System
from ...analytics.checks import Array, real_array
from ...analytics.unit_system import UnitSystem
from ..inputs.keys import KEYS
from ..inputs.numerals import parse_grid
from ..inputs.reader import read_table
from ..inputs.settings import Settings, build, overridden, read_settings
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
    def _built(self) -> tuple[System | Laboratory, Settings]:
        subject, description = build(self.settings, self.args.energy_unit or "meV")
        if self.args.energy_unit and isinstance(subject, System):
            raise ValueError("--energy-unit needs a system in laboratory units")
        return subject, description

    @property
    def subject(self) -> System | Laboratory:
        """The system, in the units that it was given in."""
        return self._built[0]

    @property
    def description(self) -> Settings:
        """Its settings, defaults included."""
        return self._built[1]

    @property
    def system(self) -> System:
        """The system in reduced units."""
        return unpack(self.subject)[0]

    @property
    def unit_system(self) -> UnitSystem:
        """The units of input and output."""
        return unpack(self.subject)[1]

    @cached_property
    def speed(self) -> Array:
        """The speeds asked for, in reduced units."""
        args = self.args
        if args.speed:
            typed = parse_grid("speed", args.speed)
        elif args.speed_file:
            typed = read_table(args.speed_file)[:, 0]
        elif args.energy:
            energy = real_array("energy", parse_grid("energy", args.energy), 0)
            typed = self.system.speed(self.reduced(energy, "energy")) * self.unit_system.factor(
                "speed"
            )
        else:
            raise ValueError("give the speeds with --speed, --energy or --speed-file")
        return np.asarray(reduced_speed(self.unit_system, typed))

    @property
    def abscissa(self) -> str:
        """What results are plotted against: the "energy" if energies were given, or the "speed"."""
        return "energy" if self.args.energy else "speed"

    @property
    def energy_column(self) -> dict[str, Array]:
        """The kinetic energies, if they were given. It comes last, after the released columns."""
        return {"energy": self.system.kinetic_energy(self.speed)} if self.args.energy else {}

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
