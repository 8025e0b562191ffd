"""Direct integration of the paper's equations of motion.

Each step is a half kick, exact free motion of the ions and the ring, and another half kick. That
is symplectic and of second order, and for the ring it is the paper's memory integral summed by the
trapezoid rule. A memory cut-off takes back each impulse once it is τ₀ old.
"""

import copy
import math
from collections import deque

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytics.chain.system import System, fourier_form, require_system
from ...analytics.support import limits
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, real, real_array, whole, within
from ...analytics.support.warnings import ConvergenceWarning, warn
from ...random_walk.parallel import Seed
from .ring import Ring


def default_step(system: System, speed: float) -> float:
    """A step that resolves the fastest mode, the passage of a mass and the swing in a well."""
    chain, form = system.chain, fourier_form(system)
    heat = 0 if chain.temperature is None else chain.temperature + chain.omega_fast / 4
    ion = speed**2 + 8 * np.pi**2 * (form.strength + 4.5 * heat) / system.mass
    fastest = math.sqrt(ion + 9 * 4 * np.pi**2 * heat)  # with three deviations of thermal speed
    swing = 2 * np.pi * math.sqrt(form.strength * (1 + 1 / system.mass)) / form.width
    return 1 / max(12 * chain.omega_fast, fastest * form.bandwidth / 4, 4 * swing)


def neighbours(system: System) -> int:
    """How many masses on each side of an ion can feel it."""
    reach = fourier_form(system).extent(system.chain.displacement_variance)
    return math.ceil(reach / system.chain.spacing)


class Simulation:
    """Ions on a ring of masses. Mass g rests at gα, and the ions do not feel each other.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    position : array_like
        The places of the ions at time zero, in reduced units of length, with axes (realisation,
        ion) after broadcasting. Each realisation has a ring of its own, in a fresh thermal state or
        at rest.
    velocity : array_like
        Their velocities, in reduced units.
    ring : int
        The number of masses. The ring is the periodic box.
    step : float, optional
        The time step, in periods of the slowest mode. The default resolves the fastest mode and the
        pass.
    memory : float or None
        The age τ₀ at which the recoil is cut off, in periods of the slowest mode. `None` keeps all
        of it.
    bias : float
        The energy β that a constant force gives the ion per spacing, in units of ħΩ_slow.
    walls : int, optional
        If given, the ions reflect in a box of this many cells that starts at −α/2. `position` and
        `velocity` are then unfolded: they go on into the mirror images of the box.
    antithetic : bool
        Whether to pair each thermal state with its mirror image.
    rng : int or numpy.random.Generator, optional
        The seed of the thermal states.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian
    >>> system = System(Chain(10, 40, None), Gaussian(2, 4))
    >>> simulation = Simulation(system, position=-20, velocity=50, ring=64)
    >>> position, velocity = simulation.run(96)
    >>> print(f"{simulation.time:.1f} {position[-1, 0, 0]:.1f} {velocity[-1, 0, 0]:.3f}")
    0.8 19.7 49.989
    """

    def __init__(
        self,
        system: System,
        position: ArrayLike,
        velocity: ArrayLike,
        *,
        ring: int,
        step: float | None = None,
        memory: float | None = None,
        bias: float = 0.0,
        walls: int | None = None,
        antithetic: bool = False,
        rng: Seed = None,
    ) -> None:
        require_system(system)
        x, v = np.broadcast_arrays(
            real_array("position", position), real_array("velocity", velocity)
        )
        if x.ndim not in (0, 2) or not x.size:
            raise ValueError(f"position and velocity need axes (realisation, ion); got {x.shape}")
        self.position, self.velocity = np.array(x, ndmin=2), np.array(v, ndmin=2)
        self.system, self.time = system, 0.0
        safe = default_step(system, np.abs(v).max())
        self.step = safe if step is None else real("step", step, 1e-9, dimension="time")
        if self.step > 2 * safe:
            warn(
                ConvergenceWarning,
                f"the time step of {quoted(self.step, 'time')} is more than twice the "
                f"{quoted(safe, 'time')} that resolves the motion",
                "Use a shorter one.",
            )
        side = neighbours(system)
        size = whole("ring", ring, 2 * side, limits.RING)
        within("masses × realisations", len(self.position) * size, limits.HISTORY)
        self._offsets = np.arange(1 - side, side + 1)[:, None, None]
        self._walls = None if walls is None else whole("walls", walls, 1, size)
        self._push = real("bias", bias, dimension="energy") / system.chain.spacing
        self._memory = (
            None
            if memory is None
            else round(real("memory", memory, self.step, dimension="time") / self.step)
        )
        self._count = len(self.position)
        self._rows = np.arange(self._count)  # which of the first realisations are left
        self._impulses: deque[tuple[NDArray[np.intp], NDArray[np.intp], Array]] = deque()
        self._ring = Ring(system.chain, size, self._count, np.random.default_rng(rng), antithetic)
        self._half_kick: Array
        self._interact(self.step / 2)

    def run(self, steps: int) -> tuple[Array, Array]:
        """Advance the ions and the chain.

        Parameters
        ----------
        steps : int
            The number of time steps.

        Returns
        -------
        tuple of two ndarrays
            The positions and the velocities from the start on, in reduced units, with axes (time,
            realisation, ion).
        """
        steps = whole("steps", steps, 0, limits.STEPS)
        within("steps × ions", steps * self.position.size, limits.HISTORY)
        track = np.empty((2, steps + 1, *self.position.shape))
        track[:, 0] = self.position, self.velocity
        for n in range(1, steps + 1):
            self.velocity += self._half_kick
            self.position += self.step * self.velocity
            self._ring.rotate(self.step)
            self._interact(self.step)  # for the ring, this step's half kick and the next one's
            self.velocity += self._half_kick
            track[0, n], track[1, n] = self.position, self.velocity
        if not np.isfinite(self.velocity).all():
            raise ValueError(
                "the simulation failed: the potential's derivative is not finite somewhere"
            )
        self.time += steps * self.step
        return track[0], track[1]

    def displacement(self) -> Array:
        """ρ, with axes (realisation, mass)."""
        return self._ring.displacement()

    def energy(self) -> Array:
        """The total energy of each realisation. At full memory it is conserved."""
        sites, separation, _, x = self._geometry()
        ring = copy.deepcopy(self._ring)  # its velocities are half a kick ahead
        slope = self.system.potential.derivative(separation)
        ring.kick(self._on_ring(np.arange(len(x)), len(x), sites, slope * (self.step / 2)))
        ions = self.system.kinetic_energy(self.velocity) - self._push * x
        total: Array = ring.energy() + np.sum(ions + self.system.potential(separation).sum(0), 1)
        return total

    def keep(self, rows: NDArray[np.bool_]) -> None:
        """Go on with only the realisations where `rows` is true.

        Parameters
        ----------
        rows : ndarray of bool
            One entry for each realisation.
        """
        self._ring.keep(rows)
        self.position, self.velocity = self.position[rows], self.velocity[rows]
        self._half_kick, self._rows = self._half_kick[rows], self._rows[rows]

    def _geometry(self) -> tuple[NDArray[np.intp], Array, Array | float, Array]:
        """Where the ions are, relative to the masses that can feel them.

        It returns the sites of those masses and their distances from the ion, both with axes
        (neighbour, realisation, ion). Then come the ion's direction and position, which differ from
        the unfolded ones after a reflection at a wall.
        """
        spacing, x = self.system.chain.spacing, self.position
        sense: Array | float = 1.0
        if self._walls:
            length = self._walls * spacing
            mirrored = (x + spacing / 2 + length) % (2 * length) - length
            x, sense = np.abs(mirrored) - spacing / 2, np.copysign(1.0, mirrored)
        masses = np.floor(x / spacing).astype(np.intp) + self._offsets
        sites = masses % self._ring.size
        rho = self._ring.displacement()[np.arange(len(x))[:, None], sites]
        return sites, masses * spacing + rho - x, sense, x

    def _interact(self, duration: float) -> None:
        """Kick the ring for `duration`, and find the ions' half kick."""
        sites, separation, sense, x = self._geometry()
        slope = self.system.potential.derivative(separation)
        scale = 2 * np.pi**2 * self.step / self.system.mass
        self._half_kick = (slope.sum(axis=0) + self._push) * (scale * sense)
        impulse = slope * -duration
        self._ring.kick(self._on_ring(np.arange(len(x)), len(x), sites, impulse))
        if self._memory is not None:
            self._impulses.append((self._rows, sites, impulse))
            if len(self._impulses) > self._memory:
                rows, sites, impulse = self._impulses.popleft()
                old = self._on_ring(rows, self._count, sites, -impulse)[self._rows]
                self._ring.kick(old, age=self._memory * self.step)

    def _on_ring(
        self, rows: NDArray[np.intp], count: int, sites: NDArray[np.intp], values: Array
    ) -> Array:
        """Add up values at their sites, with axes (realisation, mass)."""
        size = self._ring.size
        index = sites + size * rows[:, None]
        sums = np.bincount(index.ravel(), values.ravel(), count * size)
        return sums.reshape(count, size).astype(float, copy=False)
