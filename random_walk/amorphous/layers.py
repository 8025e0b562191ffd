"""The walk through layers without order, which samples only the close collisions.

``verify/simulation/amorphous.py`` is the same walk in its plainest form, and is the one to read
first. All layers share one set of tables, end to end, so that all ions step together.
"""

from collections.abc import Sequence

import numpy as np

from ...analytics.amorphous.system import CUTOFF_ENERGY, AmorphousSystem
from ...analytics.crystal import ATOMIC_MASS
from ...analytics.support.validation import Array, Indices, Single, single
from ..targets import seam
from .steps import CELLS, COARSE, DEEPEST, FINE, Steps, nodes, steps_of

# A thin layer is crossed in at least this many steps. With fewer, its few distant collisions would not
# add up to a Gaussian.
_FEWEST_STEPS = 4
_FLATTEST = 0.02  # the least cosine with which an ion is handed on, so that it does not skim


class Layers:
    """Some materials with their thicknesses, as a `Target` for ions below the energy `top`."""

    def __init__(self, layers: Sequence[tuple[AmorphousSystem, float]], top: float) -> None:
        self._faces = np.cumsum([0, *(thickness for _, thickness in layers)])
        self._mass = ATOMIC_MASS * layers[0][0].ion.mass
        self._coarse, self._fine = nodes(top, COARSE).size, nodes(top, FINE).size
        # Layers of one material share their tables, unless they differ much in thickness.
        keys = [(s, 2 ** np.floor(np.log2(d / _FEWEST_STEPS))) for s, d in layers]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        tables = [steps_of(system, top, longest) for system, longest in numbers]
        self._steps = Steps(*(np.concatenate(parts, None) for parts in zip(*tables, strict=True)))
        self._table = np.array([numbers[key] for key in keys])
        #: Each table's number, plus the share of its atoms up to each kind.
        self._kinds = np.concatenate(
            [
                number + np.cumsum(system.target.densities) / system.target.atoms_per_volume
                for number, (system, _) in enumerate(numbers)
            ]
        )

    def follow(
        self, position: Array, velocity: Array, damage: seam.Damage, rng: np.random.Generator
    ) -> seam.Outcome:
        """Take ions at the top or at the bottom, and follow each until it has stopped or left."""
        speed, count = np.linalg.norm(velocity, axis=0), self._table.size
        position, heading = position.copy(), single(velocity / (speed + 1e-30))
        energy, number = self._mass / 2 * speed**2, np.arange(speed.size)
        layer = np.where(position[2] < self._faces[-1] / 2, 0, count - 1)
        ends = seam.Outcome(position.copy(), 0 * velocity, np.zeros(speed.size, np.intp))
        while True:
            done = (energy <= CUTOFF_ENERGY) | (layer < 0) | (layer == count)
            if done.any():
                ions, going = np.flatnonzero(done), np.flatnonzero(~done)
                fate = (layer[ions] + count) // count - 1
                fate[energy[ions] <= CUTOFF_ENERGY] = seam.STOPPED
                out = heading[:, ions]
                out[2] = fate * np.maximum(np.abs(out[2]), _FLATTEST)
                out = out / (np.linalg.norm(out, axis=0) + 1e-30)
                speed = np.sqrt(2 / self._mass * np.maximum(energy[ions], 0))
                ends.position[:, number[ions]] = position[:, ions]
                ends.velocity[:, number[ions]], ends.fate[number[ions]] = speed * out, fate
                if not going.size:
                    return ends
                position, heading = position.take(going, axis=1), heading.take(going, axis=1)
                energy, layer, number = energy[going], layer[going], number[going]
            self._step(position, heading, energy, layer, damage, rng)

    def _step(
        self,
        position: Array,
        heading: Single,
        energy: Array,
        layer: Indices,
        damage: seam.Damage,
        rng: np.random.Generator,
    ) -> None:
        """Fly to the next close collision and take it, unless a face comes first."""
        steps, table, size = self._steps, self._table.take(layer), energy.size
        waiting, area, spread = rng.standard_exponential((3, size), np.float32)
        rounding, between, azimuth = rng.random((3, size), np.float32)
        down = ~np.signbit(heading[2])
        ahead = np.abs(self._faces.take(layer + down) - position[2])
        to_face = ahead / (np.abs(heading[2]) + np.float32(1e-20))

        # The tables are read at the middle of the step, which a first guess finds.
        before = energy.astype(np.float32)
        place, first = FINE * np.log(before / np.float32(CUTOFF_ENERGY)), table * self._fine
        node = first + _index(place, self._fine)
        guess = np.minimum(waiting * steps.path.take(node), to_face, dtype=np.float32)
        place -= FINE / 2 * guess * steps.stopping.take(node) / before
        node = first + _index(place + np.float32(0.5), self._fine)
        free = waiting * steps.path.take(node)
        crossing, path = to_face < free, np.minimum(free, to_face)
        position += path * heading
        path = path.astype(np.float32)
        energy -= self._continuous_loss(node, path, rng)
        distant = np.minimum(path * steps.turning.take(node) * spread, 2)

        # Rounding the energy at random interpolates between the nodes.
        place = COARSE * np.log(
            np.maximum(energy.astype(np.float32) / np.float32(CUTOFF_ENERGY), 1)
        )
        if self._kinds.size > self._table.max() + 1:
            table = self._kinds[:-1].searchsorted(table + 1e-9 + rng.random(size) * (1 - 2e-9))
        cell = (table * self._coarse + _index(place + rounding, self._coarse)) * CELLS
        cell += _index(np.sqrt(area * np.float32(CELLS**2 / DEEPEST)), CELLS)
        share, close, vacancies = (
            x.take(cell) for x in (steps.recoil_fraction, steps.deflection, steps.vacancies)
        )
        ions = np.flatnonzero(crossing)
        share[ions] = close[ions] = vacancies[ions] = 0
        damage.add(layer, position[2], vacancies)
        layer[ions] += 2 * down[ions] - 1
        energy -= energy * share

        # The two deflections make one, by the spherical law of cosines.
        sines = np.sqrt(close * (2 - close) * distant * (2 - distant))
        turn = close + distant * (1 - close) - sines * np.cos(np.float32(np.pi) * between)
        _deflect(heading, np.clip(turn, 0, 2), np.float32(2 * np.pi) * azimuth)

    def _continuous_loss(self, node: Indices, path: Single, rng: np.random.Generator) -> Single:
        """The loss to electrons and to distant collisions along a step, which is never negative."""
        steps = self._steps
        loss = rng.standard_gamma(path * steps.soft_rate.take(node), dtype=np.float32)
        loss *= steps.soft_scale.take(node)
        expected = path * steps.hard_rate.take(node)
        if (fast := np.flatnonzero(expected)).size:
            ions = fast.repeat(rng.poisson(expected.take(fast)))
            own, (size, chance) = node.take(ions), rng.random((2, ions.size))
            transfer = steps.hard_cut.take(own) / (1 - size * steps.hard_span.take(own))
            transfer *= chance > transfer * steps.hard_thinning.take(own)
            loss += np.bincount(ions, transfer, loss.size)
        return loss


def _index(place: Single, count: int) -> Indices:
    return np.asarray(np.clip(place, 0, count - 1).astype(np.intp))


def _deflect(heading: Single, turn: Single, azimuth: Single) -> None:
    """Turn unit vectors by ψ, where `turn` is 1 − cos ψ. No direction is a special case."""
    sine, (x, y, z) = np.sqrt(turn * (2 - turn)), heading
    u, v, cosine = sine * np.cos(azimuth), sine * np.sin(azimuth), 1 - turn
    along = u * x + v * y
    kept = cosine - along / (1 + np.abs(z))
    heading[:] = u + x * kept, v + y * kept, z * cosine - np.copysign(np.float32(1), z) * along
