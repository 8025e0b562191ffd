"""A free ion in a crystal, described and answering in laboratory units."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from ..analytics.amorphous.material import Material
from ..analytics.atoms.electrons import Electrons
from ..analytics.atoms.empirical import EmpiricalStopping
from ..analytics.atoms.pairs import ZBL, Potentials
from ..analytics.crystal import BOLTZMANN
from ..analytics.crystal.crystal import Crystal
from ..analytics.support.errors import OutsideModelError
from ..analytics.support.results import in_units
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.units.unit_system import UnitSystem
from ..analytics.support.validation import converted, real
from ..analytics.support.warnings import (
    ApproximationWarning,
    InputWarning,
    collected_warnings,
    warn,
)
from ..random_walk import barrier_fit
from ..random_walk.arrhenius_fit import Arrhenius, at_temperatures
from ..random_walk.in_energy.diffusion import DiffusionResult
from ..random_walk.in_space.hopping import Hopping
from ..random_walk.in_space.known_energies import GivenEnergies, Label, label_of
from ..random_walk.in_space.network_results import (
    HopTable,
    NetworkDiffusion,
    TensorArrhenius,
    WellTable,
    fitted_tensors,
)
from ..random_walk.in_space.survey import Survey
from ..random_walk.monte_carlo.depths import Depths
from ..random_walk.parallel import Seed
from ..random_walk.plans import Plan
from .channel import Channel
from .ion_in_crystal import IonInCrystal
from .launching import plan_beam

if TYPE_CHECKING:
    from ..verify.simulation.crystal import SimulatedDiffusion

_ZBL, _EMPIRICAL = ZBL(), EmpiricalStopping()


class Guest(IonInCrystal):
    """An interstitial ion in a `Crystal`, with no axis chosen: how it diffuses.

    Units are u, Å, meV (or eV or keV), K, m/s and degrees, with D in cm²/s. Any number may be a
    quantity of pint or astropy.

    Parameters
    ----------
    crystal : Crystal
        The host. A bare structure serves only `walk`.
    ion : str, optional
        The ion's chemical symbol, which `ZBL` and the electrons need.
    ion_mass : float, optional
        In u, if it is not the element's.
    temperature : float
        In K.
    potential : ZBL, BornMayer, ScreenedCoulomb or TabulatedPair, or a dict of them
        The pair potential, for all atoms or for each element.
    electrons : EmpiricalStopping, LindhardScharff, StoppingTable or None
        The electronic stopping of a fast ion. `None` leaves it out, and diffusion always does.
    migration_barrier : float, optional
        A known barrier in the `energy_unit`, from a nudged elastic band or an experiment. It
        scales the whole landscape of D, and leaves the walk as it is.
    barriers, well_energies : dict, optional
        In its place, the known energies of single saddles and sites, in the `energy_unit`, above
        the site in row 0 of `wells`. A key is best a position in fractions of the unit cell, such
        as ``(0, 0.5, 0.25)``, which keeps its meaning under another potential. It may also be a
        printed name such as ``"hop_1"`` or ``"well_2"``, or a row of `hops` or `wells` from 0. The
        prefactors stay those of the phonons. What is left out is scaled by the median ratio of the
        known barriers to the calculated ones, and D warns if it rests on such a guess.
    classical : bool
        Whether `walk` leaves out the zero-point motion of the atoms. All else is classical anyway.
    energy_unit : {"meV", "eV", "keV"}
        The unit of every energy that is given and returned.
    displacement_energy : float, str or dict, optional
        For the damage of `walk`, always in eV, as in `Material`.

    Examples
    --------
    >>> guest = Guest(Crystal.from_structure("Si", 640), ion="B", temperature=300, energy_unit="eV")
    >>> depths = guest.walk(guest.speed(500), particles=500, tilt=7, twist=22, rng=0)
    >>> print(round(depths.mean_depth / 20) * 20, "Å")
    40 Å
    """

    def __init__(
        self,
        crystal: Crystal,
        *,
        ion: str | None = None,
        ion_mass: float | None = None,
        temperature: float,
        potential: Potentials = _ZBL,
        electrons: Electrons | None = _EMPIRICAL,
        migration_barrier: float | None = None,
        barriers: Mapping[Any, float] | None = None,
        well_energies: Mapping[Any, float] | None = None,
        classical: bool = False,
        energy_unit: str = "meV",
        displacement_energy: float | str | Mapping[str, float | str] | None = None,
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
        if displacement_energy is not None:
            self._arguments["displacement_energy"] = displacement_energy
            Material(crystal, displacement_energy=displacement_energy)  # to refuse a bad one now
        self._known = GivenEnergies(
            self._labelled("barriers", barriers), self._labelled("well_energies", well_energies)
        )
        if self._known and self._known_barrier:
            raise ValueError("give either migration_barrier, or barriers and well_energies")

    def _labelled(self, name: str, given: Mapping[Any, float] | None) -> dict[Label, float]:
        if not isinstance(given, Mapping | None):
            raise TypeError(f"{name} must be a dict such as {{0: 580}}, not {given!r:.60}")
        energies = {
            label_of(name, key): real(name, converted(self._units, name, x, "energy", -1e5, 1e5))
            for key, x in (given or {}).items()
        }
        if len(energies) < len(given or {}):
            raise ValueError(f"{name} names one row twice")
        return energies

    def _warn_of_changes(self, changes: Mapping[str, Any]) -> None:
        kept = [given for name, given in self._known._asdict().items() if name not in changes]
        if changes.keys() & {"potential", "ion", "crystal"} and any(
            isinstance(label, int) for given in kept for label in given
        ):
            warn(
                InputWarning,
                "the known energies are named by their rows, which may be other sites and hops "
                "after this change",
                "Name them by their positions, as in {(0, 0.5, 0.25): 330}.",
            )

    def _known_in(self, units: UnitSystem) -> dict[str, Any]:
        return super()._known_in(units) | {
            name: {row: energy * units.factor("energy") for row, energy in given.items()}
            for name, given in self._known._asdict().items()
            if given
        }

    def __repr__(self) -> str:
        return f"<Guest: {self._ion_in_words} in {self.crystal!r}>"

    def walk(
        self,
        speed: float,
        particles: int = 1000,
        *,
        axis: ArrayLike = (0, 0, 1),
        tilt: float = 0,
        twist: float = 0,
        divergence: float = 0,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> Depths:
        """Send a beam into the crystal, and find where its ions stop.

        This is `Beam.walk` with a speed, onto a bare crystal. A `Beam` also
        takes an oxide, which a real wafer has.

        Parameters
        ----------
        speed : float
            The speed of the beam, in m/s.
        particles : int
            The number of ions.
        axis : array_like or str
            The direction of the depth, as in `Beam.walk`. The surface is the plane
            through the cell's origin that is normal to it.
        tilt : float
            The angle between the beam and the axis, in degrees. It must be below 90.
        twist : float
            The angle of the beam about the axis, in degrees, from the first vector of the cell that
            is not parallel to the axis.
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

        Warns
        -----
        ValidityWarning
            As `Beam.walk` does.
        """
        options: dict[str, Any] = {
            "axis": axis,
            "tilt": tilt,
            "twist": twist,
            "divergence": divergence,
        }
        depths = self._run(
            lambda: self._walk_plan(speed, particles, **options).run(rng, executor, progress)
        )
        return in_units(depths, self._units)

    def _walk_plan(self, speed: float, particles: int = 1000, **options: Any) -> Plan[Depths]:
        energy = self._mass * self._one_speed(speed) ** 2 / 2
        return plan_beam([], self._crystal_system(), ["crystal"], energy, particles, **options)

    @overload
    def diffusion(self) -> NetworkDiffusion: ...

    @overload
    def diffusion(self, model: str) -> NetworkDiffusion | DiffusionResult: ...

    def diffusion(self, model: str = "network") -> NetworkDiffusion | DiffusionResult:
        r"""The diffusion tensor of the thermal ion, from its sites and the hops between them.

        The crystal relaxes about the ion. Each hop has the flux of transition-state theory,

        .. math:: j = \frac{s}{2\pi} \frac{w_\mathrm{saddle}}{\sum w_\mathrm{well}},

        where :math:`w` is a thermal weight and :math:`s` is the rate at which the ion falls from
        the saddle. A pair potential is too crude for an exponent, so give a `migration_barrier`.

        Parameters
        ----------
        model : {"network", "channel", "auto"}
            The channel model gives D along the widest channel, as a `Channel` does. "auto" takes
            the `diffusion_model`, as the command line does.

        Returns
        -------
        NetworkDiffusion, or DiffusionResult from the channel model
            D is in cm²/s.

        Warns
        -----
        ValidityWarning
            Of a barrier from the default potential, a known one that is far from the calculated
            one, an ion of the host's own element, a barrier below 3 k_BT, flights that are not
            accounted for, a quantum ion, noisy sampling, or a search that may be incomplete.

        Examples
        --------
        >>> from chaindrag import example_path
        >>> silicon = Crystal.from_phonopy(example_path("silicon.yaml"))
        >>> result = Guest(silicon, ion="Li", temperature=600, migration_barrier=655).diffusion()
        >>> print(f"{result.constant:.0e} cm²/s, in {result.dimensions} dimensions")
        6e-09 cm²/s, in 3 dimensions
        """
        if self._uses_channel(model, [self.temperature]):
            return self._channel().diffusion()
        return in_units(self._run(lambda: self._hopping.diffusion()), self._units)

    def diffusion_model(self) -> str:
        """The model that describes this diffusion best.

        Returns
        -------
        str
            "channel" if the ion hops along a straight line of equal sites in the widest channel,
            and else "network".
        """
        self.crystal._structure.require_phonons("diffusion")
        if self._known:
            return "network"
        with collected_warnings():
            try:
                (channel := self._channel()).diffusion()
            except OutsideModelError:
                return "network"
        return "channel" if channel._free.is_straight else "network"

    def _uses_channel(self, model: str, temperatures: ArrayLike) -> bool:
        """One model answers at all temperatures, so "auto" tries both ends."""
        if model not in ("network", "channel", "auto"):
            raise ValueError(f"model must be 'network', 'channel' or 'auto'; got {model!r:.60}")
        if model == "channel" and self._known:
            raise ValueError(
                "barriers and well_energies are those of the network, not of a channel"
            )
        if model != "auto":
            return model == "channel"
        kelvin = self._temperatures(temperatures) * self._units.factor("temperature")
        ends = {kelvin.min(), kelvin.max()} if kelvin.size else ()
        return all(self.replace(temperature=t).diffusion_model() == "channel" for t in ends)

    def _channel(self, axis: ArrayLike | None = None, through: ArrayLike | None = None) -> Channel:
        arguments = self._arguments | super()._known_in(self._units)
        arguments["electrons"] = None
        arguments.pop("displacement_energy", None)
        return Channel(**arguments, axis=axis, through=through)

    @overload
    def arrhenius(self, temperatures: ArrayLike) -> TensorArrhenius: ...

    @overload
    def arrhenius(self, temperatures: ArrayLike, model: str) -> Arrhenius: ...

    def arrhenius(self, temperatures: ArrayLike, model: str = "network") -> Arrhenius:
        """`diffusion` at several temperatures, with an Arrhenius fit along each principal axis.

        Parameters
        ----------
        temperatures : array_like
            Two or more, in K.
        model : {"network", "channel", "auto"}
            As in `diffusion`.

        Returns
        -------
        TensorArrhenius, or Arrhenius from the channel model
        """
        if self._uses_channel(model, temperatures):
            return self._channel().arrhenius(temperatures)
        heat = self._temperatures(temperatures)
        return in_units(
            self._run(
                lambda: fitted_tensors(*at_temperatures(Hopping.diffusion, self._hopping, heat))
            ),
            self._units,
        )

    def fit_barrier(
        self,
        temperatures: ArrayLike,
        constants: ArrayLike,
        errors: ArrayLike | None = None,
        model: str = "network",
    ) -> barrier_fit.BarrierFit:
        """The migration barrier that explains measured D along the fastest direction.

        Nothing else is free, so the residuals show whether the model's prefactor suits the data.

        Parameters
        ----------
        temperatures : array_like
            In K.
        constants : array_like
            The measured D at each, in cm²/s.
        errors : array_like, optional
            Their standard errors, in cm²/s.
        model : {"network", "channel", "auto"}
            As in `diffusion`.

        Returns
        -------
        BarrierFit
        """
        if self._uses_channel(model, temperatures):
            return self._channel().fit_barrier(temperatures, constants, errors)
        measured = self._measurements(temperatures, constants, errors)
        return in_units(
            self._run(lambda: barrier_fit.fit_barrier(Hopping.diffusion, self._hopping, *measured)),
            self._units,
        )

    @property
    def wells(self) -> WellTable:
        """The distinct sites, each with its place, multiplicity and energy."""
        return in_units(self._run(self._hopping.wells), self._units)

    @property
    def hops(self) -> HopTable:
        """The distinct hops, each with its saddle's place and energy, its length and its rate."""
        return in_units(self._run(self._hopping.hops), self._units)

    @property
    def migration_barrier(self) -> float:
        """The known barrier in the `energy_unit`, or else the calculated one.

        That is the climb from the deepest site to the lowest level at which the hops connect the
        crystal in some direction.
        """
        barrier = self._known_barrier or self._run(lambda: self._hopping.migration_barrier)
        return barrier * self._units.factor("energy")

    @cached_property
    def _hopping(self) -> Hopping:
        self.crystal._structure.require_phonons("diffusion")
        heat = BOLTZMANN * self.temperature
        survey = self.crystal._reused(
            "network",
            tuple(self._pairs.items()),
            lambda: Survey(self._crystal_system(electrons=False)),
        )
        with self._units.in_messages():
            known = self._known.located(survey)
        return Hopping(survey, self._mass, heat, self._known_barrier, known, self._premises)

    def simulate_diffusion(
        self,
        duration: float = 200,
        particles: int = 64,
        *,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> "SimulatedDiffusion":
        """Measure D with the integrator, to check a calculated one.

        Each ion moves in a classical, harmonic box of its own. D is half the slope of the mean
        square displacement between 3 and 6 ps. Hops must be frequent, so choose a temperature at
        which the barrier is below about 7 k_BT. The defaults take about a minute.

        Parameters
        ----------
        duration : float
            In ps, at least 9.
        particles : int
            The number of ions, at least 2.
        rng : int or numpy.random.Generator, optional
            The seed. One seed gives one result, for any number of workers.
        executor : concurrent.futures.Executor, optional
            Where the blocks of ions run. By default they run in this process.
        progress : bool
            Whether to show a progress bar on a terminal.

        Returns
        -------
        SimulatedDiffusion
            It has the `tensor` and its largest principal value, `constant`, with their errors.
        """
        from ..verify.simulation.crystal import simulate_thermal

        def simulated() -> "SimulatedDiffusion":
            if self._known_barrier or self._known:
                warn(
                    ApproximationWarning,
                    "the simulation has the barrier of the pair potential, and not the known one",
                    "Compare it with a D that is calculated without a known barrier.",
                )
            time = in_unit("duration", duration, "ps")
            return simulate_thermal(
                self._crystal_system(electrons=False), time, particles, rng, executor, progress
            )

        return in_units(self._run(simulated), self._units)
