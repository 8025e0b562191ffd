"""A beam of fast ions on a target, described and answering in laboratory units."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, cached_property, partial
from os import PathLike
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.amorphous.beam_result import OfBeam
from ..analytics.amorphous.material import Material
from ..analytics.amorphous.stopping import StoppingCurve, StoppingPower
from ..analytics.amorphous.system import AmorphousSystem
from ..analytics.atoms.electrons import Electrons
from ..analytics.atoms.empirical import EmpiricalStopping
from ..analytics.atoms.pairs import ZBL, Potentials
from ..analytics.atoms.straggling import MODELS
from ..analytics.support import limits
from ..analytics.support.errors import OutsideModelError
from ..analytics.support.results import in_units, keeps_warnings
from ..analytics.support.units.beam_units import BeamUnits, stopping_size, stopping_unit
from ..analytics.support.validation import Array, Values, converted, real, switch, within
from ..analytics.support.warnings import collected_warnings, in_text, warn_all
from ..random_walk.amorphous import foil
from ..random_walk.amorphous.foil import BehindFoil
from ..random_walk.amorphous.ranges import MOST_REFLECTED, RangeSolver
from ..random_walk.amorphous.slowing_down import Foils
from ..random_walk.amorphous.solved_depths import SolvedDepths
from ..random_walk.amorphous.sputtering import Sputtering, SputteringSolver
from ..random_walk.monte_carlo.depths import Depths
from ..random_walk.parallel import Seed
from ..random_walk.plans import Plan
from .beam_target import BeamTarget, Entry
from .launching import plan_beam, tilts_of
from .projectile import Projectile, kelvin_of

_ZBL, _EMPIRICAL = ZBL(), EmpiricalStopping()
#: The energies of a table in meV, from 10 eV up. They are those of SRIM's tables.
ROUND_ENERGIES = np.outer(
    10.0 ** np.arange(2, 13), np.r_[100:190:10, 200:400:25, 400:700:50, 700:1000:100]
).ravel()
_TABLE_END = 1e10  # in meV/u
_NUMBERS = {float, int, np.float64, np.int64}
Result = TypeVar("Result", bound=OfBeam)


class Beam:
    """Fast ions on a target: how strongly they are stopped, and where they come to rest.

    Energies are in keV unless another unit is chosen, and run from 10 eV to 1 GeV for each u of the
    ion. Lengths are in Å, and angles in degrees. Any number may also be a quantity of pint or
    astropy, or text with a unit, such as "5.486 MeV", "10 MeV/u" or "2 mg/cm2".

    Parameters
    ----------
    ion : str
        An element from H to U; an isotope such as ``"11B"``, ``"B-11"``, ``"He4"`` or ``"D"``; or
        ``"proton"``, ``"deuteron"``, ``"triton"`` or ``"alpha"``. A bare symbol is the most
        abundant isotope, since a beam is sorted by mass.
    target : str, Material, Crystal, Layer or a list of them
        One material, or a stack from the top down. Only the last entry may be without a thickness,
        and then has no end.
    ion_mass : float, optional
        In u, if it is not the isotope's.
    electrons : EmpiricalStopping, LindhardScharff, StoppingTable or None
        The electronic stopping. `None` leaves it out. A stack may have a list, with one for each of
        its entries.
    potential : ZBL, BornMayer, ScreenedCoulomb or TabulatedPair, or a dict of them
        The pair potential, for all atoms or for each element. In an amorphous material only its
        repulsion counts.
    temperature : float
        In K. It matters only to `walk` in a crystal. A gas has its own, in its `Material`.
    classical : bool
        Whether that walk leaves out the zero-point motion of the atoms.
    energy_unit : {"keV", "MeV", "GeV", "eV", "meV", "keV/u", "MeV/u", "GeV/u"}
        The unit of every energy that is given and returned.
    straggling : {"yang", "chu"}
        The electronic energy-loss straggling. Chu's is from collisions alone, and Yang's adds
        charge exchange and correlation.
    displacement_energy : float, str or dict, optional
        In eV, for a `Crystal` in the target. Any other entry has that of its `Material`.

    Examples
    --------
    >>> beam = Beam("B", "Si")
    >>> beam
    <Beam of 11B (11.009 u) on Si at 2.33 g/cm³>
    >>> print(f"{beam.stopping(30).total:.0f} eV/Å, {beam.range(30).mean_depth / 10:.0f} nm")
    22 eV/Å, 112 nm
    """

    def __init__(
        self,
        ion: str,
        target: Entry | Sequence[Entry],
        *,
        ion_mass: float | None = None,
        electrons: Electrons | Sequence[Electrons | None] | None = _EMPIRICAL,
        potential: Potentials = _ZBL,
        temperature: float = 300,
        classical: bool = False,
        energy_unit: str = "keV",
        straggling: str = "yang",
        displacement_energy: float | str | Mapping[str, float | str] | None = None,
    ) -> None:
        BeamUnits(energy_unit=energy_unit)  # to refuse a bad one before it is used
        if straggling not in MODELS:
            raise ValueError(f"straggling must be 'yang' or 'chu'; got {straggling!r:.60}")
        self._target = BeamTarget(target, displacement_energy)
        self._projectile = Projectile(
            ion, ion_mass, potential, self._target.symbols, energy_unit, commonest=True
        )
        assert self._projectile.element
        self._ion = self._projectile.element
        self._units = BeamUnits(energy_unit=energy_unit, ion_mass=self._ion.mass)
        # A table gets its unit now, so that `replace` cannot change its meaning.
        self._electrons = self._target.for_each_entry(electrons, energy_unit)
        self._arguments: dict[str, Any] = {
            "ion": ion,
            "target": self._target.entries,
            "ion_mass": ion_mass,
            "electrons": self._electrons if isinstance(electrons, Sequence) else self._electrons[0],
            "potential": self._projectile.potential,
            "temperature": kelvin_of(temperature),
            "classical": switch("classical", classical),
            "energy_unit": energy_unit,
            "straggling": straggling,
            "displacement_energy": displacement_energy,
        }
        with self._units.in_messages():
            # Equal layers share one system, and so one set of tables.
            system_of = cache(partial(self._projectile.in_material, straggling=straggling))
            self._systems = list(map(system_of, self.materials, self._electrons))
        self._layers = list(zip(self._systems, self._target.thicknesses, strict=True))
        most = limits.BEAM_ENERGY_PER_U * max(self.ion_mass, self._ion.nucleons)
        self._bounds = limits.BEAM_ENERGY * (1 - 1e-9), most * (1 + 1e-9)
        self._in_stopping_unit: dict[str, BeamUnits] = {}

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed.

        What is not named keeps its physical meaning, even if the `energy_unit` changes. Another ion
        has its own mass.

        Parameters
        ----------
        **changes
            Any arguments of the class, in the units of the copy.

        Returns
        -------
        Beam
        """
        own_mass: dict[str, Any] = {"ion_mass": None} if "ion" in changes else {}
        return type(self)(**self._arguments | own_mass | changes)

    @property
    def ion(self) -> str:
        """The isotope, such as "11B"."""
        return self._ion.name

    @property
    def ion_mass(self) -> float:
        """The mass of the ion, in u."""
        return self._ion.mass

    @property
    def energy_unit(self) -> str:
        """The unit of every energy that is given and returned."""
        return self._units.energy_unit

    @property
    def materials(self) -> tuple[Material, ...]:
        """What each entry of the target is made of, from the top down."""
        return self._target.materials

    @property
    def thicknesses(self) -> tuple[float, ...]:
        """The thickness of each entry of the target in Å. The last one may be infinite."""
        return self._target.thicknesses

    def __str__(self) -> str:
        return f"{self.ion} ({self.ion_mass:.5g} u) on {self._target}"

    def __repr__(self) -> str:
        return f"<Beam of {self}>"

    def table_energies(self) -> Array:
        """The round energies of a whole table, with 26 in each power of ten.

        Returns
        -------
        ndarray
            In the `energy_unit`. They begin between 100 eV and 10 keV, as low as few ions are
            reflected. They end at 10 MeV for each u of the ion, or where the model of the
            electronic stopping does.
        """
        energies = ROUND_ENERGIES[ROUND_ENERGIES >= 1e5]
        top = min(system.trusted_energy for system in self._systems)
        last = max(min(top, _TABLE_END * max(round(self.ion_mass), 1)) * (1 + 1e-9), energies[0])
        energies = energies[energies <= last]
        if self.thicknesses == (np.inf,):
            with collected_warnings():
                reflected = self._ranges.depths(energies, 0.0).reflected_share
            doubtful = energies[(reflected > MOST_REFLECTED) & (energies < min(1e7, energies[-1]))]
            energies = energies[energies > doubtful.max(initial=0)]
        return np.asarray(energies * self._units.factor("energy"))

    def stopping(self, energy: ArrayLike, unit: str = "eV/Å") -> StoppingPower:
        """The electronic, nuclear and total stopping power, with an error bar and the straggling.

        A crystal has the stopping power of a random direction.

        Parameters
        ----------
        energy : array_like
            In the `energy_unit`.
        unit : str
            That of the stopping powers, such as "eV/Å", "keV/nm", "keV/µm", "MeV/mm", "MeV cm²/g",
            "MeV cm²/mg" or, for one atom, "1e-15 eV cm²".

        Returns
        -------
        StoppingPower
        """
        curve, units = (
            self._only_curve,
            self._in_stopping_unit.get(unit) if isinstance(unit, str) else None,
        )
        if not units:
            units = self._stopping_units(unit, 0)
            self._in_stopping_unit[units.stopping_unit] = units
        return self._solved(units, curve, self._launch(energy)[0])

    def at_depth(
        self, energy: ArrayLike, depth: ArrayLike, tilt: ArrayLike = 0, unit: str = "eV/Å"
    ) -> StoppingPower:
        """The mean energy at a depth in the stack, and the stopping power there.

        The result's `energy` is that of the mean ion at the depth, and its `electronic` stopping is
        the linear energy transfer (LET). A depth on a face belongs to the layer below. All is zero
        where the mean ion has stopped.

        Parameters
        ----------
        energy : array_like
            Of the beam, in the `energy_unit`.
        depth : array_like
            From the top of the stack, in Å or with a unit such as "mg/cm2".
        tilt : array_like
            The angle between the beam and the surface's normal, in degrees. All three broadcast.
        unit : str
            That of the stopping powers, as in `stopping`.

        Returns
        -------
        StoppingPower

        Warns
        -----
        ApproximationWarning
            If the ion stops above the depth, or comes close to it.
        """
        energy, tilt, depth = np.broadcast_arrays(
            *self._launch(energy, tilt), self._target.depths(depth)
        )
        within(
            "the number of depths times the number of layers",
            depth.size * len(self._layers),
            limits.BEAM_ENERGIES,
        )
        entry = self._target.entry_at(depth)
        curves = [self._curves[system] for system in self._systems]
        arguments = Foils(self._layers), curves, entry, energy, tilt, depth
        return self._solved(self._stopping_units(unit, entry), foil.at_depth, *arguments)

    def range(self, energy: ArrayLike, tilt: ArrayLike = 0) -> SolvedDepths:
        """The projected range and the depth profile, from the transport equation.

        The target must end in a material without a thickness, and the ion must get through any
        layers on top of it. A crystal is taken to be amorphous, so nothing is channelled.

        Parameters
        ----------
        energy : array_like
            In the `energy_unit`.
        tilt : array_like
            The angle between the beam and the surface's normal, in degrees. It broadcasts with the
            energy.

        Returns
        -------
        SolvedDepths

        Warns
        -----
        ApproximationWarning
            If so many ions are reflected that the mean may be 4% off, the ion is below 50 eV, or it
            hardly gets through the layers.
        MissingPhysicsWarning
            If nuclear reactions take over 5% of the ions.
        """
        return self._solved(self._units, self._ranges.depths, *self._launch(energy, tilt))

    def energy_for(self, depth: ArrayLike, tilt: float = 0) -> Values:
        """The energy that gives a mean depth: the inverse of `range`.

        Parameters
        ----------
        depth : array_like
            From the top of the stack, in Å or with a unit such as "g/cm2".
        tilt : float
            The angle between the beam and the surface's normal, in degrees.

        Returns
        -------
        float or ndarray
            In the `energy_unit`.
        """
        solver, depths = self._ranges, self._target.depths(depth, least=1e-30)
        with self._units.in_messages():
            energy = solver.energy_for(depths, real("tilt", tilts_of(tilt)))
        return energy * self._units.factor("energy")

    def through(self, energy: ArrayLike, tilt: ArrayLike = 0) -> BehindFoil:
        """The energy and the angle of the ions behind a foil or a stack, without sampling.

        Parameters
        ----------
        energy : array_like
            In the `energy_unit`.
        tilt : array_like
            The angle between the beam and the surface's normal, in degrees. It broadcasts with the
            energy.

        Returns
        -------
        BehindFoil

        Warns
        -----
        ApproximationWarning
            If the ion stops inside, or comes close to it.
        MissingPhysicsWarning
            If nuclear reactions take over 5% of the ions.
        """
        return self._solved(self._units, foil.through, self._foils, *self._launch(energy, tilt))

    def energy_before(self, exit_energy: ArrayLike, tilt: ArrayLike = 0) -> Values:
        """The energy in front of a stack for a mean energy behind it, which inverts `through`.

        Parameters
        ----------
        exit_energy : array_like
            In the `energy_unit`. Zero gives the punch-through energy, at which about half of the
            ions get through.
        tilt : array_like
            The angle between the beam and the surface's normal, in degrees. It broadcasts with the
            energy.

        Returns
        -------
        float or ndarray
            In the `energy_unit`.

        Warns
        -----
        ValidityWarning
            As `through` does.
        """
        launch = self._launch(exit_energy, tilt, "exit_energy", (0, self._bounds[1]))
        with self._units.in_messages():
            return foil.energy_before(self._foils, *launch) * self._units.factor("energy")

    def srim_table(
        self,
        path: str | PathLike[str] | None = None,
        energy: ArrayLike | None = None,
        unit: str = "MeV cm²/mg",
    ) -> str:
        """The stopping powers and ranges in the layout of SRIM-2013, for programs that read it.

        Parameters
        ----------
        path : str or path-like, optional
            A file to write the table to.
        energy : array_like, optional
            In the `energy_unit`. The default is `table_energies`.
        unit : str
            Any of SRIM's units of stopping: "eV/Å", "keV/µm", "MeV/mm", "keV cm²/µg", "MeV cm²/mg",
            "keV cm²/mg", "1e-15 eV cm²" or "LSS".

        Returns
        -------
        str
            The table, whose lines end in CRLF.
        """
        from .files.srim.table import srim_table
        from .files.writing import write_whole

        text = srim_table(self, self.table_energies() if energy is None else energy, unit)
        if path is not None:
            write_whole(path, text.encode("ascii"))
        return text

    def sputtering(self, energy: ArrayLike, tilt: ArrayLike = 0) -> Sputtering:
        """The sputtering yield with its error, and the reflection coefficients.

        The cascade of a flat, amorphous half-space is solved in closed form, once for all energies
        and tilts. The yield is then corrected by a fit to measurements on elements.

        Parameters
        ----------
        energy : array_like
            In the `energy_unit`, from 1 eV to 1 MeV.
        tilt : array_like
            The angle between the beam and the surface's normal, in degrees. It broadcasts with the
            energy.

        Returns
        -------
        Sputtering

        Raises
        ------
        ValueError
            If the target begins with a gas, or with a layer that the ion can cross.

        Warns
        -----
        ApproximationWarning
            For slow ions at grazing angles.
        MissingPhysicsWarning
            If the ion reacts with the surface, or its cascade is a thermal spike.

        Examples
        --------
        >>> surface = Beam("Ar", "Cu").sputtering("1 keV")
        >>> print(f"{surface.total_yield:.1f} ± {surface.yield_error:.1f} atoms for each ion")
        3.0 ± 0.6 atoms for each ion
        """
        energy, tilt = self._launch(energy, tilt, bounds=limits.SPUTTER_ENERGY)
        top, thickness = self.materials[0], self.thicknesses[0]
        if top.gas:
            raise OutsideModelError(
                f"{top.name} is a gas, and has no surface to sputter",
                "begin the target with a solid, at the energy that is left behind the gas",
            )
        is_layer = np.size(energy) and thickness < np.inf
        if is_layer and thickness < (path := self._systems[0].path(np.max(energy))):
            raise OutsideModelError(
                "sputtering is calculated for a half-space, but the ion's path of "
                f"{BeamUnits().quoted(path, 'length', 2)} is longer than the top layer of "
                f"{top.name} is thick",
                f"use a lower energy, or {top.name} alone if the layers below do not matter",
            )
        return self._solved(self._units, self._surface, energy, tilt)

    def walk(
        self,
        energy: ArrayLike,
        particles: int | None = None,
        *,
        tilt: float = 0,
        twist: float = 0,
        axis: ArrayLike = (0, 0, 1),
        divergence: float = 0,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> Depths:
        """The Monte Carlo: where ions stop, which get out, and what they do to the target.

        An amorphous layer is taken in the binary collision approximation (BCA). In a crystal the
        ion moves among thermal atoms, by molecular dynamics in the recoil interaction
        approximation, and may be channelled. Recoils are not followed, and the target does not
        change with the fluence.

        Parameters
        ----------
        energy : float or array_like
            In the `energy_unit`: one for all ions, or one for each ion of a source with a spectrum.
        particles : int, optional
            The number of ions of one energy. The default is 10,000, or 1000 with a crystal.
        tilt : float
            The angle between the beam and the surface's normal, in degrees. It must be below 90.
        twist : float
            The angle of the beam about that normal, in degrees. In a crystal it is counted from the
            first vector of the cell that is not parallel to the axis.
        axis : array_like or str
            The direction of the depth in a crystal, in the vectors of its unit cell. A hexagonal
            crystal also takes four indices, such as (1, 1, -2, 0) or "11-20".
        divergence : float
            The standard deviation of the beam's angle about each of two axes, in degrees.
        rng : int or numpy.random.Generator, optional
            The seed. One seed gives one result, for any number of workers.
        executor : concurrent.futures.Executor, optional
            Where the blocks of ions run. By default they run in this process.
        progress : bool
            Whether to show a progress bar on a terminal.

        Returns
        -------
        Depths
            They are measured from the top of the stack.

        Warns
        -----
        ExtrapolationWarning
            If a tail is channelled, and the local part of the electronic stopping is not
            calibrated.
        ConvergenceWarning
            Before it starts, if the run in a crystal would take many minutes.
        InputWarning
            If the axis means another direction in the conventional cell.
        ApproximationWarning
            If the ion is too slow for independent atoms.

        Examples
        --------
        >>> from chaindrag import Layer
        >>> stack = Beam("P", [Layer("SiO2", 100), "Si"])
        >>> depths = stack.walk(30, tilt=7, rng=0)
        >>> print(f"{depths.mean_depth:.0f} ± {depths.mean_error:.0f} Å")  # doctest: +ELLIPSIS
        4... ± 2 Å
        """
        options: dict[str, Any] = {
            "axis": axis,
            "tilt": tilt,
            "twist": twist,
            "divergence": divergence,
        }
        run = keeps_warnings(
            lambda: self._walk_plan(energy, particles, **options).run(rng, executor, progress)
        )
        with self._units.in_messages():
            depths = in_units(run(), self._units)
        return replace(depths, note=f"This is {self}. {depths.note}")

    def _walk_plan(
        self, energy: ArrayLike, particles: int | None = None, **options: Any
    ) -> Plan[Depths]:
        layers, crystal, given = self._layers, None, self._arguments
        if self._target.crystal:
            conditions = given["temperature"], given["classical"], given["displacement_energy"]
            crystal = self._projectile.in_crystal(
                self._target.crystal, self._electrons[-1], *conditions
            )
            layers = layers[:-1]
        energies, usual = self._launch(energy)[0], 1000 if crystal else 10_000
        if np.ndim(energies):
            energies, usual = energies.ravel(), energies.size
            if particles not in (None, usual) or not usual:
                raise ValueError(
                    f"there are {usual} energies, one for each ion, but {particles or 'no'} "
                    "particles; "
                    "repeat the energies, as numpy.repeat does, and leave particles out"
                )
        names = [material.name for material in self.materials]
        return plan_beam(
            layers, crystal, names, energies, usual if particles is None else particles, **options
        )

    @cached_property
    def _curves(self) -> dict[AmorphousSystem, StoppingCurve]:
        return {system: StoppingCurve(system) for system in self._systems}

    @cached_property
    def _only_curve(self) -> StoppingCurve:
        if len(set(self.materials)) > 1:
            raise ValueError(
                "a stack of several materials has no one stopping power; ask for it at a depth, "
                "with Beam.at_depth(), or for each material, with beam.replace(target=...)"
            )
        return self._curves[self._systems[0]]

    @cached_property
    def _foils(self) -> Foils:
        if self.thicknesses[-1] == np.inf:
            raise ValueError(
                f"nothing gets through {self.materials[-1].name} without an end; give it a "
                "thickness, as in Layer('Au', '1 um')"
            )
        return Foils(self._layers)

    @cached_property
    def _ranges(self) -> RangeSolver:
        if self.thicknesses[-1] < np.inf:
            raise ValueError(
                "the range is calculated in a last material without a thickness; for foils use the "
                "Monte Carlo, Beam.walk(), or Beam.through() for the energy behind them"
            )
        return RangeSolver(self._systems[-1], Foils(self._layers[:-1]))

    @cached_property
    def _surface(self) -> SputteringSolver:
        top = self.materials[0]
        recoils = Projectile.recoils_in(top, self._electrons[0])
        return SputteringSolver([self._systems[0], *recoils], top._surface_binding)

    def _stopping_units(self, unit: str, entry: Values) -> BeamUnits:
        """The units with this one of stopping, whose size may depend on the entry of the target."""
        unit = stopping_unit(unit)
        targets = [system.target for system in self._systems]
        sizes = np.array([stopping_size(unit, t.mass_density, t.atoms_per_volume) for t in targets])
        return replace(self._units, stopping_unit=unit, stopping_size=sizes[entry])

    def _launch(
        self,
        energy: Any,
        tilt: Any = 0,
        name: str = "energy",
        bounds: tuple[float, float] | None = None,
    ) -> tuple[Values, Values]:
        """The energy in meV and the tilt. Each is a float, or else an array of the common shape."""
        low, high = bounds or self._bounds
        if (
            {type(energy), type(tilt)} <= _NUMBERS
            and low <= (one := energy / self._units.factor("energy")) <= high
            and abs(tilt) < 90
        ):
            return float(one), float(tilt)  # One plain number needs none of the work below.
        energies, tilts = converted(self._units, name, energy, "energy", low, high), tilts_of(tilt)
        if tilts.ndim:
            energies, tilts = np.broadcast_arrays(energies, tilts)
        within("the number of energies", energies.size, limits.BEAM_ENERGIES)
        return energies if energies.ndim else float(energies), tilts if tilts.ndim else float(tilts)

    @cached_property
    def _labels(self) -> tuple[dict[str, Any], str]:
        """The fields that name the ion and the target, and the beginning of every note."""
        materials = self.materials
        labels = {
            "ion": self.ion,
            "ion_mass": self.ion_mass,
            "target": ", ".join(material.name for material in materials),
            "density": materials[0].density if len(set(materials)) == 1 else np.nan,
        }
        order = " The crystal is taken to be amorphous." if self._target.crystal else ""
        return labels, f"This is {self}.{order} "

    def _solved(self, units: BeamUnits, solve: Callable[..., Result], *arguments: Any) -> Result:
        """A new result in the user's units, which keeps its warnings and names what it is for."""
        with units.in_messages(), collected_warnings() as caveats:
            result = solve(*arguments)
        # Nothing else holds the result yet, and a copy would take longer than a look-up.
        values, (labels, note) = vars(result), self._labels
        for name, dimension in result._COLUMNS.items():
            if name in values:
                values[name] = units.factor(dimension) * values[name]
        values.update(labels, _units=units, note=note + result.note)
        if caveats:
            values["warnings"] = in_text(caveats)
            warn_all(caveats)
        return result
