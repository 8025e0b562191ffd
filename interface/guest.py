"""A free ion in a crystal, described and answering in laboratory units."""

from concurrent.futures import Executor
from functools import cached_property
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ..analytics.crystal import BOLTZMANN
from ..analytics.crystal.crystal import Crystal
from ..analytics.crystal.electrons import Electrons, LindhardScharff
from ..analytics.crystal.pairs import ZBL, Potentials
from ..analytics.support.results import in_units
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.validation import real
from ..analytics.support.warnings import warn
from ..random_walk import barrier_fit
from ..random_walk.arrhenius_fit import at_temperatures
from ..random_walk.in_space.depths import Depths, walk_in_space
from ..random_walk.in_space.hopping import Hopping, Survey
from ..random_walk.in_space.launch import Launch
from ..random_walk.in_space.network_results import (
    HopTable,
    NetworkDiffusion,
    TensorArrhenius,
    WellTable,
    fitted_tensors,
)
from ..random_walk.parallel import Seed
from .ion_in_crystal import IonInCrystal, direction_of

if TYPE_CHECKING:
    from ..verify.simulation.crystal import SimulatedDiffusion

_ZBL, _LINDHARD_SCHARFF = ZBL(), LindhardScharff()


class Guest(IonInCrystal):
    """An ion in a `Crystal`, with no axis chosen: where it stops, and how it diffuses.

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
    electrons : LindhardScharff, StoppingTable or None
        The electronic stopping of a fast ion. `None` leaves it out, and diffusion always does.
    migration_barrier : float, optional
        A known barrier in the `energy_unit`, from a nudged elastic band or an experiment. It
        changes D, and leaves the walk as it is.
    classical : bool
        Whether `walk` leaves out the zero-point motion of the atoms. All else is classical anyway.
    energy_unit : {"meV", "eV", "keV"}
        The unit of every energy that is given and returned.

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
        electrons: Electrons | None = _LINDHARD_SCHARFF,
        migration_barrier: float | None = None,
        classical: bool = False,
        energy_unit: str = "meV",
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
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> Depths:
        """Send a beam into the crystal, and find where its ions stop.

        Each ion walks among independent thermal atoms, and loses energy to them and to electrons.
        The crystal is perfect: there is no damage, sputtering, oxide or amorphous layer.

        Parameters
        ----------
        speed : float
            The speed of the beam, in m/s.
        particles : int
            The number of ions.
        axis : array_like, shape (3,)
            The direction of the depth, in the vectors of the unit cell. The surface is the plane
            through the cell's origin that is normal to it.
        tilt : float
            The angle between the beam and the axis, in degrees. It must be below 90.
        twist : float
            The angle of the beam about the axis, in degrees, from the first vector of the cell that
            is not parallel to the axis.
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
            If the ion is too slow for independent atoms, or too fast for the electrons' formula.
        """
        tilt, twist = (
            real(f"{n} in degrees", in_unit(n, x, "deg"))
            for n, x in (("tilt", tilt), ("twist", twist))
        )
        if abs(tilt) >= 90:
            raise ValueError(f"tilt must be below 90°, or the beam never enters; got {tilt:g}°")
        launch = Launch.beam(
            self.crystal._structure, self._one_speed(speed), direction_of(axis), tilt, twist
        )
        result = self._run(
            walk_in_space, self._crystal_system(), launch, particles, rng, executor, progress
        )
        return self._along(tuple(direction_of(axis).tolist()), in_units(result, self._units))

    def diffusion(self) -> NetworkDiffusion:
        r"""The diffusion tensor of the thermal ion, from its wells and the hops between them.

        The crystal relaxes about the ion. Each hop has the flux of transition-state theory,

        .. math:: j = \frac{s}{2\pi} \frac{w_\mathrm{saddle}}{\sum w_\mathrm{well}},

        where :math:`w` is a thermal weight and :math:`s` is the rate at which the ion falls from
        the saddle. A pair potential is too crude for an exponent, so give a `migration_barrier`.

        Returns
        -------
        NetworkDiffusion
            D is in cm²/s.

        Warns
        -----
        ValidityWarning
            Of a barrier below 3 k_BT, flights that are not accounted for, a quantum ion, noisy
            sampling, or a search that may be incomplete.

        Examples
        --------
        >>> from chaindrag import example_path
        >>> silicon = Crystal.from_phonopy(example_path("silicon.yaml"))
        >>> result = Guest(silicon, ion="Li", temperature=600, migration_barrier=655).diffusion()
        >>> print(f"{result.constant:.0e} cm²/s, in {result.dimensions} dimensions")
        6e-09 cm²/s, in 3 dimensions
        """
        return in_units(self._run(lambda: self._hopping.diffusion()), self._units)

    def arrhenius(self, temperatures: ArrayLike) -> TensorArrhenius:
        """`diffusion` at several temperatures, with an Arrhenius fit along each principal axis.

        Parameters
        ----------
        temperatures : array_like
            Two or more, in K.

        Returns
        -------
        TensorArrhenius
        """
        heat = self._temperatures(temperatures)
        return in_units(
            self._run(
                lambda: fitted_tensors(*at_temperatures(Hopping.diffusion, self._hopping, heat))
            ),
            self._units,
        )

    def fit_barrier(
        self, temperatures: ArrayLike, constants: ArrayLike, errors: ArrayLike | None = None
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

        Returns
        -------
        BarrierFit
        """
        measured = self._measurements(temperatures, constants, errors)
        return in_units(
            self._run(lambda: barrier_fit.fit_barrier(Hopping.diffusion, self._hopping, *measured)),
            self._units,
        )

    @property
    def wells(self) -> WellTable:
        """The distinct wells, each with its place, multiplicity and energy."""
        return in_units(self._hopping.wells(), self._units)

    @property
    def hops(self) -> HopTable:
        """The distinct hops, each with its saddle's place and energy, its length and its rate."""
        return in_units(self._hopping.hops(), self._units)

    @property
    def migration_barrier(self) -> float:
        """The known barrier in the `energy_unit`, or else the calculated one.

        That is the climb from the deepest well to the lowest level at which the hops connect the
        crystal in some direction.
        """
        return (self._known_barrier or self._hopping.migration_barrier) * self._units.factor(
            "energy"
        )

    @cached_property
    def _hopping(self) -> Hopping:
        self.crystal._structure.require_phonons("diffusion")
        survey = self.crystal._reused(
            "network",
            tuple(self._pairs.items()),
            lambda: Survey(self._crystal_system(electrons=False)),
        )
        return Hopping(survey, self._mass, BOLTZMANN * self.temperature, self._known_barrier)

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
            if self._known_barrier:
                warn(
                    "The simulation has the barrier of the pair potential, and not the known one. "
                    "Compare it with a D that is calculated without a known barrier."
                )
            time = in_unit("duration", duration, "ps")
            return simulate_thermal(
                self._crystal_system(electrons=False), time, particles, rng, executor, progress
            )

        return in_units(self._run(simulated), self._units)
