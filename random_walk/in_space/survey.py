"""The work on an ion's network that serves every temperature, mass and known energy."""

from functools import cached_property

import numpy as np

from ...analytics.crystal.landscape.exploration import explore
from ...analytics.crystal.landscape.weights import BATCHES
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support.errors import OutsideModelError
from ...analytics.support.validation import Array, Indices
from .flights import StraightLine, straight_line

_FLATTEST = 0.01  # in meV; a lower barrier is none
_SAMPLES = 2048  # of each well and saddle


class Survey:
    """The network of an ion, with the work on it that serves every temperature and mass."""

    def __init__(self, system: CrystalSystem, seed: int = 0, extra_reach: float = 0.0) -> None:
        self.network, self._pairs, self._seed = (
            explore(system, seed, extra_reach),
            system.pairs,
            seed,
        )
        self.levels = self.network.levels()
        self.points = [*self.network.wells, *self.network.saddles]
        self._surroundings = self.network.well_places.surroundings()
        if self.network.saddles:
            self._surroundings += self.network.saddle_places.surroundings()
        self._rates: dict[float, Array] = {}

    @property
    def barrier(self) -> float:
        """B₀: the climb from the deepest well to the lowest level that connects the crystal."""
        if not self.levels.size:
            cause = f", though the search may be incomplete: {self.network.incomplete}" * bool(
                self.network.incomplete
            )
            raise OutsideModelError(
                "no path of hops connects this crystal within some eV, so the ion is caged and "
                f"does not diffuse{cause}"
            )
        if self.levels[0] < _FLATTEST:
            raise OutsideModelError(
                "the potential gives no barrier in this crystal, so the ion cannot hop"
            )
        return float(self.levels[0])

    @cached_property
    def lines(self) -> list[StraightLine | None]:
        """The straight line through each saddle, unless that is too high to matter or has none."""
        return [
            straight_line(self.network, saddle, self._pairs)
            if energy < 1.2 * self.levels[-1]
            else None
            for saddle, energy in enumerate(self.network.saddle_energies)
        ]

    @cached_property
    def ends(self) -> Indices:
        """The kinds of well that each saddle joins, the deeper first."""
        network = self.network
        nearest = network.well_places.nearest(np.reshape(network.ends, (-1, 3)))[0]
        kinds = network.well_places.kinds[nearest].reshape(-1, 2)
        return np.take_along_axis(kinds, np.argsort(network.well_energies[kinds], axis=1), axis=1)

    @cached_property
    def rows(self) -> tuple[Indices, Indices]:
        """The well and the saddle in each row of the user's tables: the lowest first."""
        return np.argsort(self.network.well_energies), np.argsort(self.network.saddle_energies)

    def growth_rates(self, mass: float) -> Array:
        """That of each saddle, in 1/ps."""
        if mass not in self._rates:
            self._rates[mass] = np.array([s.growth_rate(mass) for s in self.network.saddles])
        return self._rates[mass]

    def log_weights(self, temperature: float) -> tuple[Array, Array]:
        """ln w of the wells and of the saddles, with the axes (estimate, point).

        The first estimate is from all samples. Each of the others leaves one batch out.
        """
        energies, logs, bottom = self.network.saddle_energies, [], self.network.bottom
        for point, (rivals, kinds) in zip(self.points, self._surroundings, strict=True):
            if point.is_saddle:  # a much higher saddle takes nothing from a lower one
                rivals = rivals[energies[kinds] < point.energy - bottom + 2 * temperature]
            batches = point.anharmonic_factor(temperature, rivals, _SAMPLES, self._seed)
            means = np.r_[batches.mean(), (1 - np.eye(BATCHES)) @ batches / (BATCHES - 1)]
            logs.append(
                np.log(means) - (point.energy - bottom) / temperature - point.log_determinant / 2
            )
        wells, saddles = np.split(np.transpose(logs), [len(self.network.wells)], axis=1)
        return wells, saddles
