"""One run of a command: its arguments, turned into one public object and its speeds."""

from __future__ import annotations

import argparse
import itertools
import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ....analytics.chain.models.registry import get_model
from ....analytics.support import limits
from ....analytics.support.errors import MissingInputError
from ....analytics.support.units.unit_system import UnitSystem
from ....analytics.support.validation import Array, within
from ...files.numerals import parse_grid
from ...files.systems import keys
from ...files.systems.building import Built, build
from ...files.systems.settings import Settings, is_beam, overridden, read_settings
from ...files.systems.values import Values
from ...files.tables.wanted_units import WantedUnits
from .destinations import check_files

if TYPE_CHECKING:
    from ....analytics import Crystal

_NETWORK_COMMANDS = "diffusion", "describe"


@dataclass(frozen=True)
class Request:
    """What a command about a system works from."""

    args: argparse.Namespace
    settings: Settings
    kind: str  #: of the object: "chain", "channel", "guest" or "beam"
    model: str
    named_model: str | None = None  #: if the user has named one
    executor: Executor | None = None
    crystal: Crystal | None = None  #: if its file has been read already

    @classmethod
    def from_arguments(
        cls, args: argparse.Namespace, executor: Executor | None, default_model: str
    ) -> Request:
        """Combine the system's file with its flags. An ion in a crystal is in a channel."""
        names = *keys.KEYS, *keys.BEAM, *keys.MATERIAL
        flags = {key: value for key in names if (value := getattr(args, key, None)) is not None}
        stored = read_settings(args.system) if args.system else {}
        args = _with_defaults(args, {key: stored.pop(key) for key in keys.RUN if key in stored})
        flags |= {key: x for key in keys.BEAM if (x := getattr(args, key, None)) is not None}
        settings = overridden(stored, flags)
        check_files(args, settings)
        named = settings.pop("model", None)
        if not settings.keys() & {"crystal", "target", "layer"}:
            get_model(named or default_model)
            return cls(args, settings, "chain", named or default_model, named, executor)
        if named not in (None, *keys.CRYSTAL_MODELS):
            raise ValueError(f"the model {named!r} is for a chain, and does not apply to a crystal")
        if getattr(args, "model", None) == "network" and args.command not in _NETWORK_COMMANDS:
            raise ValueError(
                f"the network of sites gives diffusion, and does not apply to {args.command}"
            )
        kind = "beam" if is_beam(settings) else "channel"
        return cls(args, settings, kind, kind, named, executor)

    def with_defaults(self, **defaults: Any) -> Request:
        """The same request with these settings, unless the user has given them."""
        return replace(self, settings=defaults | self.settings)

    @cached_property
    def sweeps(self) -> dict[str, list[float]]:
        """Each setting that is swept, with its values in the unit that its name gives."""
        swept: dict[str, list[float]] = {}
        for name, *words in getattr(self.args, "sweep", None) or ():
            key = name.replace("-", "_")
            if key.rpartition(".")[2] not in keys.NUMERIC_KEYS or not words:
                raise ValueError(
                    "--sweep takes one of the system's numeric settings and its values; got "
                    f"{key!r}"
                )
            if keys.quantity_of(key) in map(keys.quantity_of, swept):
                raise ValueError(f"--sweep names {key!r} twice; give all its values at once")
            swept[key] = parse_grid(key, words).tolist()
        within("the points of a sweep", math.prod(map(len, swept.values())), limits.SWEEP_POINTS)
        return swept

    @cached_property
    def points(self) -> list[dict[str, float]]:
        """The grid of all sweeps, in which the last varies fastest. With none it has one point."""
        grid = itertools.product(*self.sweeps.values())
        return [dict(zip(self.sweeps, values, strict=True)) for values in grid]

    def at(self, point: Settings) -> Request:
        """The same request with some settings changed, fit to be sent to a worker."""
        if not point:
            return self
        from_a_file = self.settings.get("crystal", "cubic") != "cubic"
        from_a_file &= "debye_temperature_K" not in point
        crystal = self.built.crystal if from_a_file else None
        settings = overridden(self.settings, point)
        return replace(self, settings=settings, executor=None, crystal=crystal)

    @property
    def energy_unit(self) -> str:
        """The one that is named, or else keV for a beam or for energies that end in a unit."""
        words = getattr(self.args, "energy", None) or ()
        in_kev = self.kind == "beam" or (self.kind == "guest" and any("eV" in w for w in words))
        return self.args.energy_unit or ("keV" if in_kev else "meV")

    @cached_property
    def built(self) -> Built:
        """The system, and what is known of its origin. Sweeps may stand in for missing settings."""
        try:
            built = build(self.settings, self.energy_unit, self.crystal, self.kind)
        except MissingInputError:
            missing = {k: x for k, x in self.points[0].items() if k not in self.settings}
            if missing.keys() <= keys.REDUCED.keys():
                raise
            settings = overridden(self.settings, missing)
            built = build(settings, self.energy_unit, self.crystal, self.kind)
        if self.args.energy_unit and not built.units.scales:
            raise ValueError("--energy-unit needs a system in laboratory units")
        return built

    @property
    def ion(self) -> Any:
        """The object whose methods answer: a chain, a `Channel`, a `Guest` or a `Beam`."""
        return self.built.ion

    @property
    def units(self) -> UnitSystem:
        """Those of input and output."""
        return self.built.units

    def grid(self, flag: str, dimension: str | None = None) -> Array:
        """The numbers of a flag. Energies and lengths may end in a unit."""
        convert = (
            partial(self.built.magnitude, flag, dimension) if self.units.unit(dimension) else None
        )
        return parse_grid(flag.replace("_", "-"), getattr(self.args, flag), convert)

    @cached_property
    def launches(self) -> tuple[str, Array]:
        """Whether the user gave the "speed" or the "energy", and its values."""
        args, units = self.args, self.units
        if args.speed_file:
            from ...files.tables.tabular import read_speeds

            target = WantedUnits(units.scales is not None, units.energy_unit)
            return read_speeds(args.speed_file, args.speed_column, target)
        if args.speed_column:
            raise ValueError("--speed-column needs --speed-file")
        if args.energy:
            return "energy", self.grid("energy", "energy")
        if args.speed:
            return "speed", self.grid("speed")
        raise ValueError("give the speeds with --speed, --energy or --speed-file")

    @cached_property
    def speed(self) -> Array:
        """The speeds asked for."""
        return self.built.speed(*self.launches)

    @property
    def abscissa(self) -> str:
        """What results are plotted against: the "energy" if energies were given, or the "speed"."""
        return self.launches[0] if self.args.energy or self.args.speed_file else "speed"

    @property
    def energy_column(self) -> dict[str, Array]:
        """The kinetic energies, if they were given. It comes after the first release's columns."""
        return {"energy": self.launches[1]} if self.abscissa == "energy" else {}

    def reduced(self, value: Any, dimension: str) -> Any:
        """A value in reduced units, which the integrator takes; `None` stays so."""
        return None if value is None else value / self.units.factor(dimension)

    @property
    def sampling(self) -> dict[str, Any]:
        """The keywords that every sampling function takes."""
        if self.args.seed is not None and self.args.seed < 0:
            raise ValueError(f"--seed must be at least 0; got {self.args.seed}")
        return {"rng": self._generator, "executor": self.executor, "progress": True}

    @cached_property
    def _generator(self) -> np.random.Generator:
        return np.random.default_rng(self.args.seed)


def _with_defaults(args: argparse.Namespace, stored: Settings) -> argparse.Namespace:
    """The arguments, with what a beam's file says of the run wherever no flag says otherwise."""
    values, given = Values(stored, WantedUnits(True, "keV")), vars(args).copy()
    asked = any(given.get(flag) for flag in ("speed", "speed_file", "depth", "exit_energy"))
    for key in stored.keys() & given.keys() - ({"energy"} if asked else set()):
        if given[key] is None:
            read = {"energy": values.words, "unit": values.text}.get(key, values.number)
            given[key] = read(key)
    return argparse.Namespace(**given)
