"""Newton's equations for ions in the cubic spring crystal, in meV, Å and ps.

The crystal is a periodic box of atoms, and the method is the leapfrog. The ions feel the bare pair
potential of the displaced atoms, and do not feel each other.
"""

import itertools
import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...analytics.crystal import ATOMIC_MASS, BOLTZMANN
from ...analytics.support import limits
from ...analytics.support.validation import Array, Indices, within
from .diffusion_sample import Estimate

BOX = (12, 12, 48)  #: in atoms
_BONDS = np.array([s for s in itertools.product((-1, 0, 1), repeat=3) if s.count(0) in (1, 2)])
_NEAR = np.array(list(itertools.product(range(-1, 3), repeat=3)))  # the 64 atoms about a cell
_DIFFUSING_IONS = 32
_STEPS_PER_HOLD = 20
_THERMOSTAT_TIMES = 10  # how many of the thermostat's time constants a box is given to settle


class Case(NamedTuple):
    """An ion in a cubic crystal, with V = amplitude exp(−r/decay)/r^power. Masses are in u."""

    spacing: float
    first: float  #: the spring to first neighbours
    second: float
    host_mass: float
    ion_mass: float
    amplitude: float
    decay: float
    power: float
    temperature: float  #: in K

    @classmethod
    def of(cls, row: Any) -> "Case":
        """The case that a row of a table describes."""
        return cls(*(float(row[name]) for name in cls._fields))


class Box:
    """A thermal crystal that has relaxed about ions, which rest in the middles of `cells`."""

    def __init__(self, case: Case, cells: Array, rng: np.random.Generator) -> None:
        self.case, self.springs = case, _springs(case.first, case.second)
        self.host_mass, self.ion_mass = ATOMIC_MASS * case.host_mass, ATOMIC_MASS * case.ion_mass
        self.ions, self.ion_velocity = (cells + 0.5) * case.spacing, np.zeros(cells.shape)
        self.displacement = np.zeros((math.prod(BOX), 3))
        self._steps = 0
        compliance, root = _compliance(case.first, case.second)
        for _ in range(30):  # half steps towards u = Gf, which converge where whole ones do not
            self.displacement += _convolved(compliance, self.forces()[0]) / 2

        heat = math.sqrt(BOLTZMANN * case.temperature)
        self.displacement += heat * _convolved(root, rng.normal(size=self.displacement.shape))
        self.velocity = heat / math.sqrt(self.host_mass) * rng.normal(size=self.displacement.shape)

    def forces(self) -> tuple[Array, Array]:
        """On the atoms and on the ions."""
        atoms, separation, r, energy = self._pairs()
        push = (energy * (1 / self.case.decay + self.case.power / r) / r)[..., None] * separation
        on_atoms = (self.springs @ self.displacement.ravel()).reshape(-1, 3)
        np.add.at(on_atoms, atoms, push)
        return on_atoms, -push.sum(axis=1)

    def energy(self) -> float:
        """The total energy."""
        elastic = -self.displacement.ravel() @ (self.springs @ self.displacement.ravel())
        kinetic = self.host_mass * np.sum(self.velocity**2)
        kinetic += self.ion_mass * np.sum(self.ion_velocity**2)
        return float((elastic + kinetic) / 2 + self._pairs()[3].sum())

    def time_step(self, ion_energy: float) -> float:
        """A twentieth of the fastest period, or less if an ion would cross a third of the decay."""
        fastest = math.sqrt((4 * self.case.first + 8 * self.case.second) / self.host_mass)
        speed = math.sqrt(2 * ion_energy / self.ion_mass)
        return min(2 * np.pi / fastest / 20, self.case.decay / 3 / speed)

    def advance(self, step: float, on_axis: bool) -> None:
        """One step. Ions that are held `on_axis` move along z alone."""
        on_atoms, on_ions = self.forces()
        self.velocity += step / self.host_mass * on_atoms
        self.ion_velocity += step / self.ion_mass * on_ions * ([0, 0, 1] if on_axis else 1)
        # The box is held still. Its drift would carry the channel away from the axis, and swamp D.
        if self._steps % _STEPS_PER_HOLD == 0:
            self.velocity -= self.velocity.mean(axis=0)
        self._steps += 1
        self.displacement += step * self.velocity
        self.ions += step * self.ion_velocity

    def temperature(self) -> float:
        """That of the atoms' present kinetic energy, in K."""
        return float(self.host_mass * np.mean(self.velocity**2) / BOLTZMANN)

    def settle(self, step: float, steps: int) -> None:
        """Let free ions warm up, while Berendsen's thermostat brings the box to its temperature.

        A box as drawn is off by 0.7% at random, and ions that start at rest cool it. A hop rate
        multiplies that error by the barrier over k_BT. All ions share it, so it would not show in
        their scatter.
        """
        for _ in range(steps):
            self.advance(step, on_axis=False)
            shortfall = self.case.temperature / self.temperature()
            self.velocity *= shortfall ** (_THERMOSTAT_TIMES / steps)

    def _pairs(self) -> tuple[Indices, Array, Array, Array]:
        """For each ion and nearby atom: its index, the vector to it, the distance and V."""
        case = self.case
        sites = np.floor(self.ions / case.spacing).astype(int)[:, None] + _NEAR
        atoms: Any = np.ravel_multi_index(tuple(sites.transpose(2, 0, 1)), BOX, mode="wrap")
        separation = sites * case.spacing + self.displacement[atoms] - self.ions[:, None]
        r = np.linalg.norm(separation, axis=-1)
        return atoms, separation, r, case.amplitude * np.exp(-r / case.decay) / r**case.power


def first_turn(
    case: Case, energy: float, launches: int, rng: int, on_axis: bool = True
) -> Estimate:
    """The distance that an ion goes from a well until it first turns, each in a fresh crystal."""
    generator, distances = np.random.default_rng(rng), []
    for _ in range(launches):
        box = Box(case, np.zeros((1, 3)), generator)
        box.ion_velocity[0, 2] = math.sqrt(2 * energy / box.ion_mass)
        step, steps = box.time_step(energy), 0
        while box.ion_velocity[0, 2] > 0:
            box.advance(step, on_axis)
            within("the time steps of one flight", steps := steps + 1, limits.CRYSTAL_STEPS)
        distances.append(box.ions[0, 2] - case.spacing / 2)
    return _mean(distances)


def free_diffusion(case: Case, duration: float, rng: int) -> tuple[Estimate, Estimate]:
    """D and the hop rate along one axis, for free ions in equilibrium.

    A hop leads from the middle of a well to that of the next. D is half the slope of the mean
    square displacement from a hundredth of the duration to twice that.
    """
    generator = np.random.default_rng(rng)
    cells = np.unravel_index(generator.choice(math.prod(BOX), _DIFFUSING_IONS, replace=False), BOX)
    box = Box(case, np.transpose(cells), generator)
    step = box.time_step(20 * BOLTZMANN * case.temperature)
    within("the time steps of one run", duration / step, limits.CRYSTAL_STEPS)
    lag = round(duration / 100 / step)
    box.settle(step, 10 * lag)
    well, hops = np.floor(box.ions / case.spacing), np.zeros(box.ions.shape)
    track = [well * case.spacing]
    for count in range(1, 100 * lag + 1):
        box.advance(step, on_axis=False)
        hop = np.trunc(box.ions / case.spacing - 0.5 - well)
        well, hops = well + hop, hops + np.abs(hop)
        if count % lag == 0:
            track.append(well * case.spacing)
    places = np.array(track)  # axes (time, ion, xyz)
    once, twice = (np.mean((places[n:] - places[:-n]) ** 2, axis=(0, 2)) for n in (1, 2))
    constant = _mean((twice - once) / (2 * lag * step))
    return constant, _mean(hops.mean(axis=1) / (100 * lag * step))


def _mean(samples: Any) -> Estimate:
    return Estimate(float(np.mean(samples)), float(np.std(samples, ddof=1) / len(samples) ** 0.5))


def _bond_stiffnesses(first: float, second: float) -> Array:
    """k ê ê for each of the eighteen bonds of an atom."""
    squared = np.sum(_BONDS**2, axis=1)[:, None, None]
    stiffness = np.where(squared == 1, first, second) / squared
    return np.asarray(stiffness * _BONDS[..., None] * _BONDS[:, None])


@cache
def _springs(first: float, second: float) -> Any:
    """The sparse matrix that takes the displacements to the springs' forces."""
    from scipy import sparse

    index, same = (
        np.arange(math.prod(BOX)).reshape(BOX),
        sparse.identity(math.prod(BOX), format="csr"),
    )
    bonds = zip(_BONDS, _bond_stiffnesses(first, second), strict=True)
    terms = (
        sparse.kron(same[np.roll(index, b, (0, 1, 2)).ravel()] - same, k, "csr") for b, k in bonds
    )
    matrix: Any = sum(terms)
    matrix.eliminate_zeros()
    return matrix


@cache
def _compliance(first: float, second: float) -> tuple[Array, Array]:
    """G at each wave vector of the box, and its square root. The box as a whole is held still."""
    phases = np.stack(np.meshgrid(*(2 * np.pi * np.fft.fftfreq(n) for n in BOX), indexing="ij"), -1)
    stiffness = np.tensordot(1 - np.cos(phases @ _BONDS.T), _bond_stiffnesses(first, second), 1)
    values, vectors = np.linalg.eigh(stiffness)
    values[0, 0, 0] = np.inf
    root = vectors / np.sqrt(values)[..., None, :] @ vectors.swapaxes(-1, -2)
    return root @ root, root


def _convolved(kernel: Array, field: Array) -> Array:
    spectrum = np.fft.fftn(field.reshape(*BOX, 3, 1), axes=(0, 1, 2))
    return np.asarray(np.fft.ifftn(kernel @ spectrum, axes=(0, 1, 2)).real.reshape(-1, 3))
