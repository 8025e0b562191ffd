"""An ion in a channel of a crystal, described and answering in laboratory units."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.atoms.electrons import Electrons, LindhardScharff
from ..analytics.atoms.elements import NO_ELEMENT
from ..analytics.atoms.pairs import ZBL, Potentials
from ..analytics.crystal import BOLTZMANN, geometry
from ..analytics.crystal.channel import search
from ..analytics.crystal.channel.column import Column, Line
from ..analytics.crystal.channel.electrons import AxialDrag, unknown_electrons
from ..analytics.crystal.channel.hops import ChannelHops, Environment, FreeHops
from ..analytics.crystal.channel.recoil import USE_NETWORK
from ..analytics.crystal.channel.response import SpectralGrid
from ..analytics.crystal.channel.validity import ELECTRONS_LEFT_OUT
from ..analytics.crystal.crystal import Crystal
from ..analytics.crystal.directions import direction_in
from ..analytics.crystal.drag import Drag
from ..analytics.support import limits
from ..analytics.support.errors import OutsideModelError
from ..analytics.support.results import Tabular, in_units, in_words
from ..analytics.support.validation import Array, Values, within
from ..analytics.support.warnings import warn_all
from ..random_walk.in_space.crystal_target import CrystalTarget
from ..random_walk.in_space.launch import Launch
from ..random_walk.monte_carlo.depths import Depths
from ..random_walk.monte_carlo.stack import plan_run
from ..random_walk.parallel import Seed
from ..random_walk.plans import Plan
from .ion_in_crystal import IonInCrystal, Unspecified, vector_of
from .solid import Result, Solid

_ZBL, _RESOLUTION = ZBL(), SpectralGrid()


class Channel(IonInCrystal, Solid):
    """An ion on a straight line through a `Crystal`.

    Units are u, Å, meV (or eV or keV), K and m/s, and any number may be a quantity of pint or
    astropy. A launch energy is the kinetic energy in a site. The loss and the range are those of an
    ion that is held on the axis, and far from those in the bulk, which a `Beam` gives. `walk` frees
    that ion, and D is that of a free ion along the axis.

    Parameters
    ----------
    crystal : Crystal
        The host. A bare structure serves only `walk`.
    axis, through : array_like, shape (3,), optional
        The line's direction and a point on it, in the lattice vectors of the crystal's unit cell.
        Without a point, the widest channel along the axis is taken, and without an axis the widest
        of all. A hexagonal crystal also takes four indices, such as (1, 1, -2, 0) or "11-20".
    ion : str, optional
        The ion's chemical symbol, which `ZBL` and the electrons need.
    ion_mass : float, optional
        In u, if it is not the element's.
    temperature : float
        In K.
    potential : ZBL, BornMayer, ScreenedCoulomb or TabulatedPair, or a dict of them
        The pair potential, for all atoms or for each element.
    electrons : EmpiricalStopping, LindhardScharff, StoppingTable or None, optional
        The electronic stopping of a fast ion. `None` leaves it out. So does the default, which
        warns wherever the electrons would take more than the phonons.
    migration_barrier : float, optional
        A known barrier in the `energy_unit`, from a nudged elastic band or an experiment. It
        changes the hop rate and D, and leaves the friction and the range as they are.
    classical : bool
        Whether `walk` leaves out the zero-point motion of the atoms. All else is classical anyway.
    energy_unit : {"meV", "eV", "keV"}
        The unit of every energy that is given and returned.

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
        potential: Potentials = _ZBL,
        electrons: Electrons | Unspecified | None = Unspecified.UNSPECIFIED,
        migration_barrier: float | None = None,
        classical: bool = False,
        energy_unit: str = "meV",
        _resolution: SpectralGrid = _RESOLUTION,
    ) -> None:
        super().__init__(
            crystal,
            ion,
            ion_mass,
            temperature,
            potential,
            electrons,
            migration_barrier,
            classical,
            energy_unit,
        )
        self._line, self._place = _open_line(crystal, axis, through)
        self._arguments |= {"axis": axis, "through": through, "_resolution": _resolution}

    @property
    def axis(self) -> tuple[int, ...]:
        """Its direction, in the smallest whole numbers."""
        return self._place.axis

    @property
    def conventional_axis(self) -> tuple[float, ...]:
        """The same direction in the vectors of the conventional cell."""
        return self.crystal._structure.in_conventional_cell(self.axis)

    @property
    def through(self) -> tuple[float, ...]:
        """A point on the axis."""
        return self._place.through

    @property
    def radius(self) -> float:
        """The distance in Å from the axis to the nearest atom."""
        return self._place.radius

    @property
    def migration_barrier(self) -> float:
        """The known barrier, or else the climb of a hop with the crystal relaxed about the ion."""
        return self._free.migration_barrier * self._units.factor("energy")

    @property
    def capture_speed(self) -> float:
        """In m/s. An ion that is slower in a site cannot leave it along the axis."""
        return float(self._on_axis.speed(self._on_axis.barrier)) * self._units.factor("speed")

    @property
    def _line_settings(self) -> dict[str, list[float]]:
        return {"axis": list(self.axis), "through": list(self.through)}

    def stopping_power(self, speed: ArrayLike, model: str | None = None) -> Values:
        """The mean loss of energy per unit length, for an ion that is held on the channel's axis.

        This is **not** the stopping power of the material, which can be twenty times as large. That
        is ``Beam(ion, crystal).stopping(energy)``.

        Parameters
        ----------
        speed : array_like
            In m/s, in a site.
        model : str, optional
            A channel has only one.

        Returns
        -------
        float or ndarray
            In the `energy_unit` per Å.
        """
        return super().stopping_power(speed, model)

    def _run(self, function: Callable[..., Result], *args: Any, **options: Any) -> Result:
        result = super()._run(function, *args, **options)
        return self._along(self.axis, result) if isinstance(result, Tabular) else result

    def __repr__(self) -> str:
        return f"<Channel for {self._ion_in_words} along {self._place}>"

    def walk(
        self,
        speed: float,
        particles: int = 1000,
        *,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> Depths:
        """Launch free ions from a site along the axis, and find where they stop.

        This is `Guest.walk`, but inside an endless crystal.

        Parameters
        ----------
        speed : float
            The speed in the site, in m/s.
        particles : int
            The number of ions.
        rng : int or numpy.random.Generator, optional
            The seed. One seed gives one result, for any number of workers.
        executor : concurrent.futures.Executor, optional
            Where the blocks of ions run. By default they run in this process.
        progress : bool
            Whether to show a progress bar on a terminal.

        Returns
        -------
        Depths
            The depth is the distance from the site along the axis.

        Warns
        -----
        ValidityWarning
            If the ion is too slow for independent atoms, or electrons that matter are left out.
        """
        return self._depths(
            speed, lambda: self._walk_plan(speed, particles).run(rng, executor, progress)
        )

    def _walk_plan(self, speed: float, particles: int = 1000) -> Plan[Depths]:
        system = self._crystal_system()
        launch = Launch.from_well(system, self._one_speed(speed), self._line)
        energy = system.mass * launch.speed**2 / 2
        return plan_run([CrystalTarget(system, launch)], launch, energy, particles)

    def simulate_walk(
        self,
        speed: float,
        particles: int = 100,
        *,
        free: bool = True,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> Depths:
        """Launch ions from a site in the integrator, to check `walk` or `stopping_range`.

        The atoms move together as a classical, harmonic crystal, so this holds for slow ions too.
        A hundred ions of 10 eV take a few seconds.

        Parameters
        ----------
        speed : float
            The speed in the site, in m/s.
        particles : int
            The number of ions.
        free : bool
            A free ion is followed until it has stopped, as in `walk`. Any other is held on the axis
            and followed to its first turn, as in `stopping_range`.
        rng : int or numpy.random.Generator, optional
            The seed. One seed gives one result, for any number of workers.
        executor : concurrent.futures.Executor, optional
            Where the blocks of ions run. By default they run in this process.
        progress : bool
            Whether to show a progress bar on a terminal.

        Returns
        -------
        Depths
        """
        return self._depths(
            speed, lambda: self._flights_plan(speed, particles, free).run(rng, executor, progress)
        )

    def _flights_plan(self, speed: float, particles: int, free: bool = True) -> Plan[Depths]:
        from ..verify.simulation.crystal import plan_flights

        return plan_flights(
            self._crystal_system(), self._line, self._one_speed(speed), particles, free
        )

    def _depths(self, speed: float, sample: Callable[[], Depths]) -> Depths:
        def checked() -> Depths:
            result, energy = sample(), self._mass * self._one_speed(speed) ** 2 / 2
            # Electrons that would take half of the energy take more than the atoms do.
            if (
                self._left_out
                and self._left_out(np.array(energy / 2)) * result.mean_depth > energy / 2
            ):
                warn_all([ELECTRONS_LEFT_OUT])
            return result

        return in_units(self._run(checked), self._units)

    def _speed(self, speed: ArrayLike) -> Array:
        speed = super()._speed(speed)
        energy = self._mass * speed.max(initial=0) ** 2 / 2
        self._run(
            within, "the ion's energy", energy * (1 - 1e-12), limits.CHANNEL_ENERGY, "", "energy"
        )
        return speed

    @cached_property
    def _left_out(self) -> Callable[[Array], Array] | None:
        """The stopping power on the axis of the electrons that the user has said nothing of."""
        structure = self.crystal._structure
        if not isinstance(self._arguments["electrons"], Unspecified):
            return None
        if self._element is None or NO_ELEMENT in structure.elements:
            return unknown_electrons
        return AxialDrag.of(Drag.of(LindhardScharff(), self._element, structure), self._line)

    @cached_property
    def _on_axis(self) -> ChannelHops:
        self.crystal._structure.require_phonons("the channel model")
        resolution = self._arguments["_resolution"]
        environment = self.crystal._reused(
            "channel",
            (self._place, tuple(self._pairs.items()), resolution),
            lambda: Environment(Column.of(self._line, self._pairs), resolution),
        )
        drag = AxialDrag.of(self._drag, self._line) if self._drag else None
        return ChannelHops(
            environment, self._mass, BOLTZMANN * self.temperature, drag, self._left_out
        )

    def _hops(self, model: str | None = None) -> ChannelHops:
        if model not in (None, self._on_axis.name):
            other = "a Guest" if model == "network" else "a chain"
            raise ValueError(f"a channel has one model; {model!r} would need {other}")
        return self._on_axis

    def _thermal_hops(self, model: str | None = None) -> FreeHops:
        self._hops(model)
        return self._free

    @cached_property
    def _free(self) -> FreeHops:
        return self._on_axis.free(self._known_barrier, self._premises)


def _open_line(
    crystal: Crystal, axis: ArrayLike | None, through: ArrayLike | None
) -> tuple[Line, search.OpenChannel]:
    """The line that the arguments name, unless it runs through atoms."""
    structure = crystal._structure
    if axis is None:
        if through is not None:
            raise ValueError("through needs an axis")
        if not crystal.channels():
            raise OutsideModelError(_elsewhere(crystal))
        axis = crystal.channels()[0].axis
    indices = tuple(geometry.whole_indices(direction_in(structure, axis)))
    if through is None:
        if not (found := search.distinct_along(structure, indices)):
            raise OutsideModelError(
                f"every line along [{in_words(indices)}] runs through atoms; {_elsewhere(crystal)}"
            )
        through = found[0].through
    point = vector_of("through", through)
    line = Line.of(structure, np.array(indices, float), point)
    if np.linalg.norm(line.point - point @ structure.unit_cell) > 1e-4:  # it has been idealised
        point = (line.point @ np.linalg.inv(structure.unit_cell)).round(6) + 0.0
    place = search.OpenChannel(indices, tuple(point.tolist()), line.radius)
    if place.radius < search.LEAST_RADIUS:
        nearest = search.nearest_channel(structure, indices, line.point)
        advice = f"the nearest open channel is {nearest}" if nearest else _elsewhere(crystal)
        raise OutsideModelError(
            f"the axis {search.line_in_words(indices, place.through)} runs through atoms: it "
            f"passes {place.radius:.2f} Å from one, and needs {search.LEAST_RADIUS:g} Å; {advice}"
        )
    return line, place


def _elsewhere(crystal: Crystal) -> str:
    if channels := crystal.channels():
        return f"the widest open channel is {channels[0]}"
    return f"the crystal has no open channel along a low-index direction. {USE_NETWORK}"
