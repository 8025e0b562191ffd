"""Amorphous layers as a target of the Monte Carlo, in the binary collision approximation (BCA).

Only the close collisions are sampled. ``verify/simulation/amorphous.py`` samples all of them, and
is the one to read first. All layers share one set of tables, end to end, so that all ions step
together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...analytics.amorphous.beam_result import about, displacement_note, reaction_warnings
from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem
from ...analytics.support.validation import Array, Indices, Single, single
from ...analytics.support.warnings import warn_all
from ..monte_carlo.depths import Depths, Recoils
from ..monte_carlo.particles import STOPPED, Particles
from ..monte_carlo.tally import BATCHES, Region, Tally
from ..monte_carlo.target import Approach
from .ranges import launch_warnings
from .slowing_down import Foils
from .steps import CELLS, COARSE, DEEPEST, FINE, Steps, nodes, recoils_above, steps_of

# A thin layer is crossed in at least this many steps. With fewer, its few distant collisions would
# not add up to a Gaussian.
_FEWEST_STEPS = 4


@dataclass(frozen=True, eq=False)
class AmorphousLayers:
    """Some materials with their thicknesses, from the top down. The last may be without an end."""

    layers: Sequence[tuple[AmorphousSystem, float]]

    def prepared(self, approach: Approach) -> "_Prepared":
        """Check the highest energy, as if the ion had it in every layer."""
        energy, systems = approach.highest_energy, dict.fromkeys(s for s, _ in self.layers)
        for system in systems:
            warn_all(system.check(energy))
        if self.layers[-1][1] == np.inf:
            warn_all(launch_warnings(self.layers[-1][0], energy, energy))
        elif energy > min(system.coulomb_barrier for system in systems):
            warn_all(reaction_warnings(energy, Foils(self.layers).behind(energy, 1.0).reactions))
        return _Prepared(self.layers, approach)


class _Prepared:
    block_size = 10_000

    def __init__(self, layers: Sequence[tuple[AmorphousSystem, float]], approach: Approach) -> None:
        self._top_energy, self._first_region = approach.highest_energy, approach.first_region
        self._faces = approach.top + np.cumsum([0, *(thickness for _, thickness in layers)])
        paths = {system: system.path(self._top_energy) for system in {s for s, _ in layers}}
        self.regions = [
            Region(top, thickness, min(thickness, 3 * paths[s]), s.target.atoms_per_volume)
            for (s, thickness), top in zip(layers, self._faces.tolist(), strict=False)
        ]
        self.seconds = approach.particles * (3e-5 + 1e-6 * len(layers))
        self._coarse, self._fine = (nodes(self._top_energy, n).size for n in (COARSE, FINE))
        # Layers of one material share their tables, unless they differ much in thickness.
        keys = [(s, 2 ** np.floor(np.log2(d / _FEWEST_STEPS))) for s, d in layers]
        self._numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self._table = np.array([self._numbers[key] for key in keys])
        #: Each table's number, plus the fraction of its atoms up to each kind.
        self._kinds = np.concatenate(
            [
                number + np.cumsum(system.target.densities) / system.target.atoms_per_volume
                for (system, _), number in self._numbers.items()
            ]
        )

    def begin(self) -> None:
        tables = [steps_of(system, self._top_energy, longest) for system, longest in self._numbers]
        self._steps = Steps(*(np.concatenate(parts) for parts in zip(*tables, strict=True)))

    def follow(
        self, particles: Particles, tally: Tally, rng: np.random.Generator
    ) -> tuple[Particles, Indices]:
        count, number = self._table.size, np.arange(len(particles))
        position, heading = particles.position.copy(), single(particles.direction)
        energy, batch = particles.energy.copy(), particles.history % BATCHES
        layer = np.where(heading[2] > 0, 0, count - 1)
        fate, tracks = np.zeros(number.size, np.intp), np.zeros(self._steps.path.size)
        while True:
            done = (energy <= CUTOFF_ENERGY) | (layer < 0) | (layer == count)
            if done.any():
                ions, going = np.flatnonzero(done), np.flatnonzero(~done)
                ended, step = number[ions], (layer[ions] + count) // count - 1
                fate[ended] = np.where(energy[ions] <= CUTOFF_ENERGY, STOPPED, step)
                particles.energy[ended], particles.position[:, ended] = (
                    energy[ions],
                    position[:, ions],
                )
                particles.direction[:, ended] = heading[:, ions]
                if not going.size:
                    break
                position, heading = position.take(going, axis=1), heading.take(going, axis=1)
                energy, layer, number, batch = (
                    energy[going],
                    layer[going],
                    number[going],
                    batch[going],
                )
            start, region = position[2].copy(), self._first_region + (layer if count > 1 else 0)
            node, path = self._step(position, heading, energy, layer, rng)
            # Each score is its expectation along the flight, which no rare collision can upset.
            tally.score(
                region, start, position[2], batch, self._steps.scores.take(node, 0) * path[:, None]
            )
            np.add.at(tracks, node, path)
        tally.add(("tracks", self._first_region), tracks)
        # The deflection of the last flight comes at the face, and must not turn the ion back in.
        particles.direction[2] = np.copysign(np.abs(particles.direction[2]) + 1e-9, fate)
        particles.direction[:] /= np.linalg.norm(particles.direction, axis=0)
        return particles, fate

    def _step(
        self,
        position: Array,
        heading: Single,
        energy: Array,
        layer: Indices,
        rng: np.random.Generator,
    ) -> tuple[Indices, Array]:
        """Fly to the next close collision and take it, unless a face comes first.

        It returns the node of the tables at the middle of the flight, and the flight's length.
        """
        steps, table, size = self._steps, self._table.take(layer), energy.size
        uniform = _uniform(rng, 8, size)
        waiting, area, spread, softness = -np.log(uniform[:4])
        rounding, between, azimuth, phase = uniform[4:]
        down = ~np.signbit(heading[2])
        ahead = np.abs(self._faces.take(layer + down) - position[2])
        to_face = ahead / (np.abs(heading[2]) + np.float32(1e-20))

        # The tables are read at the middle of the flight, which a first guess finds.
        before = energy.astype(np.float32)
        place, first = FINE * np.log(before / np.float32(CUTOFF_ENERGY)), table * self._fine
        node = first + _index(place, self._fine)
        guess = np.minimum(waiting * steps.path.take(node), to_face, dtype=np.float32)
        place -= FINE / 2 * guess * steps.stopping.take(node) / before
        node = first + _index(place + np.float32(0.5), self._fine)
        free = waiting * steps.path.take(node)
        crossing, flight = to_face < free, np.minimum(free, to_face)
        position += flight * heading
        path = flight.astype(np.float32)
        soft = _nearly_gamma(path * steps.soft_rate.take(node), softness, phase)
        energy -= soft * steps.soft_scale.take(node)
        if self._has_hard_collisions:
            energy -= self._hard_loss(node, path, rng)
        distant = np.minimum(path * steps.turning.take(node) * spread, 2)

        # Rounding the energy at random interpolates between the nodes.
        place = COARSE * np.log(
            np.maximum(energy.astype(np.float32) / np.float32(CUTOFF_ENERGY), 1)
        )
        if self._kinds.size > len(self._numbers):
            table = self._kinds[:-1].searchsorted(table + 1e-9 + rng.random(size) * (1 - 2e-9))
        cell = (table * self._coarse + _index(place + rounding, self._coarse)) * CELLS
        cell += _index(np.sqrt(area * np.float32(CELLS**2 / DEEPEST)), CELLS)
        recoil_fraction, close = steps.recoil_fraction.take(cell), steps.deflection.take(cell)
        ions = np.flatnonzero(crossing)
        recoil_fraction[ions] = close[ions] = 0
        layer[ions] += 2 * down[ions] - 1
        energy -= energy * recoil_fraction

        # The two deflections make one, by the spherical law of cosines.
        sines = np.sqrt(close * (2 - close) * distant * (2 - distant))
        deflection = close + distant * (1 - close) - sines * np.cos(np.float32(np.pi) * between)
        _deflect(heading, _clipped(deflection, 2), np.float32(2 * np.pi) * azimuth)
        return node, flight

    def _hard_loss(self, node: Indices, path: Single, rng: np.random.Generator) -> Array:
        """The loss to the hard collisions with electrons along each flight."""
        steps = self._steps
        expected = path * steps.hard_rate.take(node)
        fast = np.flatnonzero(expected)
        ions = fast.repeat(rng.poisson(expected.take(fast)))
        own, (size, chance) = node.take(ions), rng.random((2, ions.size))
        transfer = steps.hard_cut.take(own) / (1 - size * steps.hard_span.take(own))
        transfer *= chance > transfer * steps.hard_thinning.take(own)
        return np.asarray(np.bincount(ions, transfer, path.size), float)

    @cached_property
    def _has_hard_collisions(self) -> bool:
        return bool(self._steps.hard_rate.any())

    def recoils(self, tally: Tally) -> Sequence[Recoils]:
        lengths = np.asarray(
            tally.sums.get(("tracks", self._first_region), 0 * self._steps.path), float
        )
        energy = nodes(self._top_energy, FINE)
        return [
            Recoils.of(system, self._top_energy, partial(recoils_above, system, energy, tracks))
            for (system, _), tracks in zip(
                self._numbers, lengths.reshape(-1, self._fine), strict=True
            )
        ]

    def checked(self, depths: Depths, tally: Tally) -> str:
        systems = list(dict.fromkeys(system for system, _ in self._numbers))
        return f"{about(systems, self._top_energy)} {displacement_note(systems)}"


def _uniform(rng: np.random.Generator, rows: int, size: int) -> Single:
    """An even number of rows of random numbers in (0, 1], two from each 64 random bits."""
    halves = rng.integers(2**64, size=(rows // 2, size), dtype=np.uint64).view(np.int32)
    halves = halves.reshape(rows, size)
    return np.asarray(np.abs((halves | 1).astype(np.float32)) * np.float32(2.0**-31))


def _nearly_gamma(shape: Single, exponential: Single, uniform: Single) -> Single:
    """Variates that are never negative, and whose mean and variance are both `shape`.

    Above a shape of 1 they are Wilson and Hilferty's cube of a normal variate. Below it they are
    zero or exponential. Both are close to the gamma distribution, and several times as quick.
    """
    normal = np.sqrt(2 * exponential) * np.cos(np.float32(np.pi) * uniform)  # by Box and Muller
    spread = 1 / (9 * np.maximum(shape, 1))
    root = np.maximum(1 - spread + np.sqrt(spread) * normal, 0)
    cube = shape * root * root * root / (1 - spread * spread * spread)
    size = (1 + shape) / 2
    rare = size * np.maximum(exponential + np.log(shape / size + np.float32(1e-30)), 0)
    return np.where(shape > 1, cube, rare)


def _clipped(values: Single, most: float) -> Single:
    """From zero to `most`, in place. NumPy's own function has a long preamble."""
    return np.minimum(np.maximum(values, 0, out=values), most, out=values)


def _index(place: Single, count: int) -> Indices:
    return _clipped(place.copy(), count - 1).astype(np.intp)


def _deflect(heading: Single, deflection: Single, azimuth: Single) -> None:
    """Turn unit vectors by ψ, where `deflection` is 1 − cos ψ. No direction is a special case."""
    sine, (x, y, z) = np.sqrt(deflection * (2 - deflection)), heading
    u, v, cosine = sine * np.cos(azimuth), sine * np.sin(azimuth), 1 - deflection
    along = u * x + v * y
    kept = cosine - along / (1 + np.abs(z))
    heading[:] = u + x * kept, v + y * kept, z * cosine - np.copysign(np.float32(1), z) * along
