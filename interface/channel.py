"""An ion in a channel of a crystal, described and answering in laboratory units."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analytics import Crystal
from ..analytics.crystal import ATOMIC_MASS, BOLTZMANN, geometry
from ..analytics.crystal.channel import search
from ..analytics.crystal.channel.column import Column, Line
from ..analytics.crystal.channel.hops import ChannelHops, Environment, FreeHops
from ..analytics.crystal.channel.response import Resolution
from ..analytics.crystal.elements import element
from ..analytics.crystal.pairs import ZBL, PairPotential, repulsions
from ..analytics.support import limits
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.units.table import size_of
from ..analytics.support.units.unit_system import Scales, UnitSystem
from ..analytics.support.validation import Array, real, real_array
from .solid import Solid

_ZBL, _RESOLUTION = ZBL(), Resolution()


class Channel(Solid):
    """An ion on a straight line through a `Crystal`. It has the methods of `Laboratory`.

    Units are u, Å, meV (or eV), K and m/s, and any number may be a quantity of pint or astropy. A
    launch energy is the kinetic energy in a well. A range is the maximum, for an ion that stays on
    the axis and loses energy to phonons alone. D is that of a free ion, along the axis.

    Parameters
    ----------
    axis, through
        The line's direction and a point on it, in the lattice vectors of the crystal's unit cell.
        Without a point, the widest channel along the axis is taken, and without an axis the widest
        of all.
    ion, ion_mass
        The ion's chemical symbol, which `ZBL` needs, and its mass if that is not the element's.
    temperature
        In K.
    potential
        `ZBL`, a `BornMayer` or a `ScreenedCoulomb`, or a dict with one for each element.
    migration_barrier
        A known barrier, from a nudged elastic band or an experiment. It changes the hop rate and D,
        and leaves the friction and the range as they are.
    energy_unit
        ``"meV"`` or ``"eV"``, for every energy given and returned.

    Examples
    --------
    >>> from chaindrag.analytics import ScreenedCoulomb
    >>> crystal = Crystal.cubic(spacing=3, mass=33.77, first=520, second=170)
    >>> channel = Channel(crystal, axis=(0, 0, 1), ion_mass=6.754, temperature=300,
    ...                   potential=ScreenedCoulomb(10_000, 0.5))
    >>> print(f"{channel.stopping_range(channel.speed(3000)).mean_distance:.0f} Å")
    449 Å
    """

    def __init__(
        self,
        crystal: Crystal,
        axis: ArrayLike | None = None,
        through: ArrayLike | None = None,
        *,
        ion: str | None = None,
        ion_mass: float | None = None,
        temperature: float,
        potential: PairPotential | Mapping[str, PairPotential] = _ZBL,
        migration_barrier: float | None = None,
        energy_unit: str = "meV",
        _resolution: Resolution = _RESOLUTION,
    ) -> None:
        if not isinstance(crystal, Crystal):
            raise TypeError(
                f"crystal must be a Crystal, not {type(crystal).__name__}; make one with "
                "Crystal.from_phonopy or Crystal.cubic"
            )
        if energy_unit not in ("meV", "eV"):
            raise ValueError(f"energy_unit must be 'meV' or 'eV'; got {energy_unit!r}")
        species = None if ion is None else element("ion", ion)
        if ion_mass is None:
            if species is None:
                raise ValueError("give the ion's element, such as ion='Li', or its ion_mass")
            mass = species.mass
        else:
            mass = real("ion_mass in u", in_unit("ion_mass", ion_mass, "u"), 0.1, 1e4)
        kelvin = in_unit("temperature", 0 if temperature is None else temperature, "K")
        kelvin = real("temperature in K", kelvin, 0, limits.CRYSTAL_TEMPERATURE)
        known = in_unit("migration_barrier", migration_barrier, energy_unit)
        if known is not None:
            size = size_of(energy_unit)
            known = size * real(
                f"migration_barrier in {energy_unit}", known, 0.01 / size, 1e5 / size
            )

        pairs = repulsions(potential, species, crystal.elements, energy_unit)
        line, self._place = _open_line(crystal, axis, through)
        environment = crystal._reused(
            (self._place, tuple(pairs.items()), _resolution),
            lambda: Environment(Column.of(line, pairs), _resolution),
        )
        self._on_axis = ChannelHops(environment, ATOMIC_MASS * mass, BOLTZMANN * kelvin)
        self._known_barrier = known
        self._arguments: dict[str, Any] = {
            "crystal": crystal,
            "axis": axis,
            "through": through,
            "ion": ion,
            "ion_mass": ion_mass,
            "temperature": kelvin,
            "potential": dict(potential) if isinstance(potential, Mapping) else potential,
            "migration_barrier": migration_barrier,
            "energy_unit": energy_unit,
            "_resolution": _resolution,
        }

    def replace(self, **changes: Any) -> "Channel":
        """A channel with some arguments changed. In the same column it reuses the phonons."""
        return Channel(**{**self._arguments, **changes})

    @property
    def crystal(self) -> Crystal:
        """The crystal that it runs through."""
        crystal: Crystal = self._arguments["crystal"]
        return crystal

    @property
    def axis(self) -> tuple[int, ...]:
        """Its direction, in the smallest whole numbers."""
        return self._place.axis

    @property
    def through(self) -> tuple[float, ...]:
        """A point on the axis."""
        return self._place.through

    @property
    def radius(self) -> float:
        """The distance in Å from the axis to the nearest atom."""
        return self._place.radius

    @property
    def hop_length(self) -> float:
        """The distance in Å from a well to the next equal one."""
        return self._on_axis.length

    @property
    def ion_mass(self) -> float:
        """In u."""
        return self._on_axis.mass / ATOMIC_MASS

    @property
    def temperature(self) -> float:
        """In K."""
        return float(self._arguments["temperature"])

    @property
    def migration_barrier(self) -> float:
        """The known barrier, or else the climb of a hop with the crystal relaxed about the ion."""
        return self._free.migration_barrier * self._units.factor("energy")

    @property
    def capture_speed(self) -> float:
        """In m/s. An ion that is slower in a well cannot leave it along the axis."""
        return float(self._on_axis.speed(self._on_axis.barrier)) * self._units.factor("speed")

    def __repr__(self) -> str:
        ion = self._arguments["ion"] or f"an ion of {self.ion_mass:g} u"
        return f"<Channel for {ion} at {self.temperature:g} K along {self._place}>"

    @property
    def _units(self) -> UnitSystem:
        return UnitSystem(Scales(1, 1, 1), self._arguments["energy_unit"])

    def _hops(self, model: str | None = None) -> ChannelHops:
        if model not in (None, self._on_axis.name):
            raise ValueError(f"a channel has one model; {model!r} would need a chain")
        return self._on_axis

    def _thermal_hops(self, model: str | None = None) -> FreeHops:
        self._hops(model)
        return self._free

    @cached_property
    def _free(self) -> FreeHops:
        return self._on_axis.free(self._known_barrier)


def _open_line(
    crystal: Crystal, axis: ArrayLike | None, through: ArrayLike | None
) -> tuple[Line, search.OpenChannel]:
    """The line that the arguments name, unless it runs through atoms."""
    structure = crystal._structure
    if axis is None:
        if through is not None:
            raise ValueError("through needs an axis")
        if not crystal.channels():
            raise ValueError(_elsewhere(crystal))
        axis = crystal.channels()[0].axis
    if not (direction := _vector("axis", axis)).any():
        raise ValueError("axis must be a direction, such as (1, 1, 0), and not zero")
    indices = tuple(geometry.whole_indices(direction))
    if through is None:
        if not (found := search.distinct_along(structure, indices)):
            named = " ".join(map(str, indices))
            raise ValueError(
                f"every line along [{named}] runs through atoms; {_elsewhere(crystal)}"
            )
        through = found[0].through
    point = _vector("through", through)
    line = Line.of(structure, np.array(indices, float), point)
    place = search.OpenChannel(indices, tuple(point.tolist()), line.radius)
    if place.radius < search.LEAST_RADIUS:
        nearest = search.nearest_channel(structure, indices, line.point)
        advice = f"the nearest open channel is {nearest}" if nearest else _elsewhere(crystal)
        raise ValueError(
            f"the axis {search.line_in_words(indices, place.through)} runs through atoms: it "
            f"passes {place.radius:.2f} Å from one, and needs {search.LEAST_RADIUS:g} Å; {advice}"
        )
    return line, place


def _elsewhere(crystal: Crystal) -> str:
    if channels := crystal.channels():
        return f"the widest open channel is {channels[0]}"
    return "the crystal has no open channel along a low-index direction"


def _vector(name: str, value: ArrayLike) -> Array:
    vector = real_array(name, value, -1e3, 1e3)
    if vector.shape != (3,):
        raise ValueError(f"{name} must be three numbers, in the unit cell's vectors; got {value!r}")
    return vector
