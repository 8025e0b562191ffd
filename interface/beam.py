"""A beam of fast ions on a target, described and answering in laboratory units."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.amorphous.material import Layer, Material, as_material
from ..analytics.amorphous.stopping import OfBeam, StoppingPower, stopping
from ..analytics.amorphous.system import AmorphousSystem
from ..analytics.atoms.electrons import Electrons
from ..analytics.atoms.elements import element
from ..analytics.atoms.empirical import EmpiricalStopping
from ..analytics.atoms.pairs import ZBL, Potentials, for_each_element
from ..analytics.crystal import ATOMIC_MASS, BOLTZMANN
from ..analytics.crystal.drag import Drag
from ..analytics.crystal.system import CrystalSystem
from ..analytics.support import limits
from ..analytics.support.results import in_units, keeps_warnings
from ..analytics.support.units.beam_units import BeamUnits, stopping_size
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.validation import (
    Array,
    Values,
    converted,
    real,
    real_array,
    switch,
    within,
)
from ..analytics.support.warnings import collected_warnings
from ..random_walk.amorphous.foil import BehindFoil, through
from ..random_walk.amorphous.ranges import MOST_REFLECTED, RangeSolver, SolvedDepths
from ..random_walk.parallel import Seed
from ..random_walk.targets.depths import Depths
from ..random_walk.targets.stack import Stack
from .ion_arguments import check_electrons, kelvin_of, mass_of, with_energy_unit
from .launching import beam_walk, tilts_of

if TYPE_CHECKING:
    from ..analytics.crystal.crystal import Crystal

    Target = str | Material | Crystal | Layer

_ZBL, _EMPIRICAL = ZBL(), EmpiricalStopping()
_ROUND = np.r_[100:180:10, 180, 200:400:25, 400:700:50, 700:1000:100] / 100
_TABLE_END = 1e10  # in meV/u
Result = TypeVar("Result", bound=OfBeam)


class Beam:
    """Fast ions on a target: how strongly they are stopped, and where they come to rest.

    Energies are in keV unless another unit is chosen, and run from 10 eV to 1 GeV for each u of the
    ion. Lengths are in Å, and angles in degrees. Any number may be a quantity of pint or astropy.

    Parameters
    ----------
    ion : str
        An element from H to U, or an isotope such as ``"11B"``, ``"B-11"`` or ``"D"``. A bare
        symbol is the most abundant isotope, since a beam is sorted by mass.
    target : str, Material, Crystal, Layer or a list of them
        One material, or a stack from the top down. Only the last entry may be without a thickness,
        and then has no end.
    ion_mass : float, optional
        In u, if it is not the isotope's.
    electrons : EmpiricalStopping, LindhardScharff, StoppingTable or None
        The electronic stopping. `None` leaves it out. A stack may have a list, with one for each of
        its entries.
    potential : ZBL, BornMayer, ScreenedCoulomb or TabulatedPair, or a dict of them
        The pair potential, for all atoms or for each element. Without order, only its repulsive
        wall counts.
    temperature : float
        In K. It matters only to the walk in a crystal.
    classical : bool
        Whether that walk leaves out the zero-point motion of the atoms.
    energy_unit : {"keV", "MeV", "eV", "meV"}
        The unit of every energy that is given and returned.

    Examples
    --------
    >>> beam = Beam("B", "Si")
    >>> beam
    <Beam of 11B (11.009 u) on Si at 2.33 g/cm³>
    >>> print(f"{beam.stopping(30).total:.0f} eV/Å, {beam.range(30).mean_depth / 10:.0f} nm")
    22 eV/Å, 113 nm
    """

    def __init__(
        self,
        ion: str,
        target: Target | Sequence[Target],
        *,
        ion_mass: float | None = None,
        electrons: Electrons | Sequence[Electrons | None] | None = _EMPIRICAL,
        potential: Potentials = _ZBL,
        temperature: float = 300,
        classical: bool = False,
        energy_unit: str = "keV",
    ) -> None:
        self._units = BeamUnits(energy_unit=energy_unit)
        self._ion = element("ion", ion, commonest=True)
        if ion_mass is not None:
            mass = mass_of(ion_mass)
            self._ion = self._ion._replace(mass=mass, nucleons=round(mass))
        self._temperature = kelvin_of(temperature)
        classical = switch("classical", classical)
        entries: list[Any] = list(target) if isinstance(target, list | tuple) else [target]
        self._materials, self._thicknesses = _stack(entries)
        self._crystal = None if isinstance(entries[-1], str | Material | Layer) else entries[-1]

        # Potentials and tables get their unit now, so that `replace` cannot change their meaning.
        self._electrons = _for_each_entry(electrons, len(entries), energy_unit)
        symbols = tuple(s for material in self._materials for s in material._composition.symbols)
        potentials = for_each_element(potential, symbols, energy_unit)
        self._arguments: dict[str, Any] = {
            "ion": ion,
            "target": entries,
            "ion_mass": ion_mass,
            "electrons": self._electrons if isinstance(electrons, Sequence) else self._electrons[0],
            "potential": with_energy_unit(potential, energy_unit),
            "temperature": self._temperature,
            "classical": classical,
            "energy_unit": energy_unit,
        }
        with self._units.in_messages():
            self._pairs = {s: v._between(self._ion, s) for s, v in potentials.items()}
            # Equal layers share one system, and so one set of tables.
            system_of = cache(self._system_of)
            self._systems = list(map(system_of, self._materials, self._electrons))

    def _system_of(self, material: Material, electrons: Electrons | None) -> AmorphousSystem:
        target = material._composition
        bulk = electrons._bulk(self._ion, target) if electrons else None
        return AmorphousSystem(self._ion, target, self._pairs, bulk, material._displacement)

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
        return tuple(self._materials)

    def __str__(self) -> str:
        entries = [
            f"{self._units.quoted(thickness, 'length', 4)} of {material}"
            if thickness < np.inf
            else str(material)
            for material, thickness in zip(self._materials, self._thicknesses, strict=True)
        ]
        return f"{self.ion} ({self.ion_mass:.5g} u) on {', then '.join(entries)}"

    def __repr__(self) -> str:
        return f"<Beam of {self}>"

    def table_energies(self) -> Array:
        """The round energies of a whole table, with 26 in each power of ten.

        Returns
        -------
        ndarray
            In the `energy_unit`. They begin between 100 eV and 10 keV, as low as few ions are
            reflected. They end at 10 MeV for each u of the ion, or where the electrons' model does.
        """
        energies = np.outer(10.0 ** np.arange(5, 14), _ROUND).ravel()
        top = min(system.trusted_energy for system in self._systems)
        last = max(min(top, _TABLE_END * max(round(self.ion_mass), 1)) * (1 + 1e-9), energies[0])
        energies = energies[energies <= last]
        if self._thicknesses == [np.inf]:
            with collected_warnings():
                reflected = self._ranges.depths(energies, np.zeros(())).reflected_share
            doubtful = energies[(reflected > MOST_REFLECTED) & (energies < min(1e7, energies[-1]))]
            energies = energies[energies > doubtful.max(initial=0)]
        return np.asarray(energies * self._units.factor("energy"))

    def stopping(self, energy: ArrayLike, unit: str = "eV/Å") -> StoppingPower:
        """The electronic, nuclear and total stopping power, with an error bar and the straggling.

        That of a crystal is the one in a random direction.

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
        if len(set(self._materials)) > 1:
            raise ValueError(
                "a stack of several materials has no one stopping power; ask for each, as with "
                "beam.replace(target=beam.materials[0])"
            )
        system = self._systems[0]
        size = stopping_size(unit, self._materials[0].density, system.target.atoms_per_volume)
        units = replace(self._units, stopping_unit=unit, stopping_size=size)
        return in_units(self._solved(stopping, system, self._energies(energy)), units)

    def range(self, energy: ArrayLike, tilt: ArrayLike = 0) -> SolvedDepths:
        """The distribution of the depth at rest in one material, solved without sampling.

        A crystal is taken to be without order, so nothing is channelled.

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
            If so many ions are reflected that the mean may be 4% off, or the ion is below 50 eV.
        MissingPhysicsWarning
            If nuclear reactions take over 5% of the ions.
        """
        launch = self._energies(energy), tilts_of(tilt)
        return in_units(self._solved(self._ranges.depths, *launch), self._units)

    def energy_for(self, depth: ArrayLike, tilt: float = 0) -> Values:
        """The energy that gives a mean depth: the inverse of `range`.

        Parameters
        ----------
        depth : array_like
            In Å.
        tilt : float
            The angle between the beam and the surface's normal, in degrees.

        Returns
        -------
        float or ndarray
            In the `energy_unit`.
        """
        depth = real_array("depth in Å", in_unit("depth", depth, "Å"), 1e-30)
        with self._units.in_messages():
            energy = self._ranges.energy_for(depth, real("tilt", tilts_of(tilt)))
        return energy * self._units.factor("energy")

    def through(self, energy: ArrayLike, tilt: ArrayLike = 0) -> BehindFoil:
        """The energy of the ions behind a foil or a stack of foils, solved without sampling.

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
        """
        if self._thicknesses[-1] == np.inf:
            raise ValueError(
                f"nothing gets through {self._materials[-1].name} without an end; give it a "
                "thickness, as in Layer('Au', 1e4)"
            )
        layers = list(zip(self._systems, self._thicknesses, strict=True))
        launch = self._energies(energy), tilts_of(tilt)
        return in_units(self._solved(through, layers, *launch), self._units)

    def walk(
        self,
        energy: float,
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
        """Follow ions through the stack: where they stop, which get out, and the damage they do.

        In a layer without order each ion passes single atoms at random. In a crystal it walks among
        the thermal atoms, and may be channelled. Recoils are not followed, and the target does not
        change with the dose.

        Parameters
        ----------
        energy : float
            In the `energy_unit`.
        particles : int, optional
            The number of ions. The default is 10,000, or 1000 with a crystal.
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
            If a tail is channelled, and the split of the electrons is not calibrated for the pair.
        ConvergenceWarning
            Before it starts, if the walk in a crystal would take many minutes.
        InputWarning
            If the axis means another direction in the conventional cell.
        ApproximationWarning
            If the ion is too slow for independent atoms.

        Examples
        --------
        >>> stack = Beam("P", [Layer("SiO2", 100), "Si"])
        >>> depths = stack.walk(30, tilt=7, rng=0)
        >>> print(f"{depths.mean_depth:.0f} ± {depths.mean_error:.0f} Å")  # doctest: +ELLIPSIS
        4... ± 2 Å
        """
        layers, crystal = list(zip(self._systems, self._thicknesses, strict=True)), None
        if self._crystal:
            structure, model = self._crystal._structure, self._electrons[-1]
            crystal = CrystalSystem(
                structure,
                self._crystal._vibrations,
                {symbol: self._pairs[symbol] for symbol in structure.elements},
                ATOMIC_MASS * self.ion_mass,
                BOLTZMANN * self._temperature,
                self._arguments["classical"],
                Drag.of(model, self._ion, structure) if model else None,
                layers.pop()[0],
            )
        depths = beam_walk(
            Stack(layers, crystal),
            [material.name for material in self._materials],
            self._units,
            np.sqrt(2 * real("energy", self._energies(energy)) / (ATOMIC_MASS * self.ion_mass)),
            (1000 if crystal else 10_000) if particles is None else particles,
            axis=axis,
            tilt=tilt,
            twist=twist,
            divergence=divergence,
            rng=rng,
            executor=executor,
            progress=progress,
        )
        return replace(depths, note=f"This is {self}. {depths.note}")

    @cached_property
    def _ranges(self) -> RangeSolver:
        if self._thicknesses != [np.inf]:
            raise ValueError(
                "the range is solved for one material without an end; for layers use Beam.walk(), "
                "or Beam.through() for the energy behind them"
            )
        return RangeSolver(self._systems[0])

    def _energies(self, energy: ArrayLike) -> Array:
        most = limits.BEAM_ENERGY_PER_U * max(self.ion_mass, self._ion.nucleons)
        bounds = limits.BEAM_ENERGY * (1 - 1e-9), most * (1 + 1e-9)
        energies = converted(self._units, "energy", energy, "energy", *bounds)
        within("the number of energies", energies.size, limits.BEAM_ENERGIES)
        return np.asarray(energies)

    def _solved(self, solve: Callable[..., Result], *arguments: Any) -> Result:
        """A result that keeps its warnings, and names the ion and the target."""
        with self._units.in_messages():
            result = keeps_warnings(solve)(*arguments)
        order = " The crystal is taken to be without order." if self._crystal else ""
        return replace(
            result,
            ion=self.ion,
            ion_mass=self.ion_mass,
            target=", ".join(material.name for material in self._materials),
            density=self._materials[0].density if len(set(self._materials)) == 1 else np.nan,
            note=f"This is {self}.{order} {result.note}",
        )


def _stack(entries: Sequence[Target]) -> tuple[list[Material], list[float]]:
    """The material and the thickness of each entry of a target."""
    if not entries:
        raise ValueError("the target is empty; give a material, or a list of layers")
    within("the number of layers", len(entries), limits.LAYERS)
    materials = [e.material if isinstance(e, Layer) else as_material(e) for e in entries]
    thicknesses = [e.thickness if isinstance(e, Layer) else np.inf for e in entries]
    if np.inf in thicknesses[:-1]:
        name = materials[thicknesses.index(np.inf)].name
        raise ValueError(
            f"only the last entry of a target may be without an end; give {name} a thickness, as "
            f"in Layer({name!r}, 100)"
        )
    return materials, thicknesses


def _for_each_entry(electrons: Any, count: int, energy_unit: str) -> list[Electrons | None]:
    models = list(electrons) if isinstance(electrons, list | tuple) else [electrons] * count
    for model in models:
        check_electrons(model)
    if len(models) != count:
        raise ValueError(f"the target has {count} entries, but electrons has {len(models)}")
    in_unit = {id(model): model and model._in_unit(energy_unit) for model in models}
    return [in_unit[id(model)] for model in models]
