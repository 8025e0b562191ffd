"""The search for all wells and saddles that matter.

It starts from the passes of a cheap landscape, and from kicks out of each well. Each new saddle is
descended both ways, to the wells that it joins.
"""

from functools import partial

import numpy as np

from ...support.errors import OutsideModelError
from ...support.progress import watched
from ...support.validation import Array
from ..system import CrystalSystem
from .cluster import Configuration, Landscape, unrelaxed
from .network import SAME_POINT, Network, Orbits
from .seeds import Seeds, find_seeds
from .stationary import Known, beside, climb, descend
from .weights import StationaryPoint

_KICKS = 10  # out of each well
# In meV. Passes are tried up to at least this far above the level that connects three directions,
# but no further than this above the level that connects one.
_LEAST_MARGIN, _HIGHEST = 150.0, 4000.0
# A search is not started within this many Å of a place from which one has started already.
_SAME_SEED = 0.3
_MOST_SEARCHES, _MOST_WELLS = 4000, 600  # they bound the work to about two minutes


def explore(system: CrystalSystem, seed: int = 0, extra_reach: float = 0.0) -> Network:
    """The network of an ion in a crystal. The `seed` chooses the directions of the kicks."""
    system.structure.require_phonons("diffusion")
    explorer, seeds = _Explorer(system, extra_reach), find_seeds(system)
    if explorer.well_below(unrelaxed(seeds.lowest)) is None:
        raise OutsideModelError(
            "no site was found for the ion: the crystal does not settle about it, so the potential "
            "is too strong for so soft a crystal, or too weak to hold the ion anywhere"
        )
    explorer.try_passes(seeds)
    explorer.kick(np.random.default_rng(seed))
    explorer.judge()
    return explorer.network


def _ceiling(levels: Array) -> float:
    """The height above which a saddle matters at no temperature that the theory holds for."""
    if not levels.size:
        return np.inf
    third = levels[2] if levels.size == 3 else np.inf
    return float(min(third + max(levels[0], _LEAST_MARGIN), levels[0] + _HIGHEST))


class _Explorer:
    def __init__(self, system: CrystalSystem, extra_reach: float) -> None:
        self.landscape, structure = Landscape(system, extra_reach), system.structure
        self.network = Network(Orbits(structure), Orbits(structure))
        self._starts: list[Configuration] = []  # of the kicks out of each well
        self._searches = 0
        self._lost_passes: list[Array] = []  # low passes from which no climb converged
        self._lost_saddles: list[float] = []  # the energies of saddles whose descent did not

    @property
    def _exhausted(self) -> bool:
        return self._searches > _MOST_SEARCHES or len(self.network.well_places.places) > _MOST_WELLS

    def try_passes(self, seeds: Seeds) -> None:
        """Climb from each pass of the cheap landscape, the lowest first."""
        tried, enough = Orbits(self.landscape.structure), _ceiling(seeds.levels)
        worthwhile = np.flatnonzero(seeds.heights < seeds.levels[0] + _HIGHEST)
        for place, height in zip(
            seeds.places[worthwhile],
            watched(seeds.heights[worthwhile], "pass", delay=2),
            strict=True,
        ):
            if tried.find(place, _SAME_SEED):
                continue
            if self._exhausted or (height > enough and self.network.levels().size == 3):
                break
            tried.add(place)
            if not self._saddle_from(unrelaxed(place), None) and height <= seeds.levels[-1]:
                self._lost_passes.append(place)

    def kick(self, rng: np.random.Generator) -> None:
        """Drag the ion out of each well in several directions, also out of the wells so found."""
        from scipy.spatial.transform import Rotation

        # Fibonacci's spiral spreads the directions evenly.
        z, turns = (
            (2 * np.arange(_KICKS) + 1) / _KICKS - 1,
            np.pi * (3 - np.sqrt(5)) * np.arange(_KICKS),
        )
        spiral = np.column_stack(
            [np.sqrt(1 - z**2) * np.cos(turns), np.sqrt(1 - z**2) * np.sin(turns), z]
        )
        for number, start in enumerate(self._starts):  # the list grows on the way
            levels = self.network.levels()
            if levels.size < 3 or self.network.well_energies[number] < levels[-1]:
                for direction in Rotation.from_quat(rng.normal(size=4)).apply(spiral):
                    if not self._exhausted:
                        self._saddle_from(start, direction, self.network.bottom + _ceiling(levels))

    def judge(self) -> None:
        """Say why the network may lack a hop that matters, if it may."""
        network, levels = self.network, self.network.levels()
        highest = network.bottom + levels[-1] if levels.size else np.inf
        if self._exhausted:
            network.incomplete = "the crystal has more of them than can be searched"
        elif any(energy < highest for energy in self._lost_saddles):
            network.incomplete = "the way down from a low saddle did not converge"
        elif any(not network.saddle_places.find(place, 1.5) for place in self._lost_passes):
            network.incomplete = "no saddle was found in a gap between the atoms that looks open"

    def well_below(self, start: Configuration) -> Array | None:
        """The place of the well below a start. A new one is added to the network."""
        self._searches += 1
        wells = self.network.well_places
        try:
            found = descend(
                self.landscape, start, partial(_stop_if_known, wells, self.network.wells)
            )
        except Known as known:
            return np.asarray(known.args[0])
        if found is None:
            return None
        if not wells.find(found.ion):
            self.network.add_well(StationaryPoint(found, is_saddle=False), found.ion)
            self._starts.append(found.cluster.configuration(found.point))
        return found.ion

    def _saddle_from(
        self, start: Configuration, direction: Array | None, ceiling: float = np.inf
    ) -> bool:
        """Climb, and say whether that led to a saddle. A new one is added to the network."""
        self._searches += 1
        saddles = self.network.saddle_places
        try:
            found = climb(
                self.landscape,
                start,
                direction,
                partial(_stop_if_known, saddles, self.network.saddles),
            )
        except Known:
            return True
        if found is None:
            return False
        if found.expansion.energy < ceiling and not saddles.find(found.ion):
            first, second = (self.well_below(beside(found, side)) for side in (-1, 1))
            if first is None or second is None:
                self._lost_saddles.append(found.expansion.energy)
            else:
                self.network.add_saddle(
                    StationaryPoint(found, is_saddle=True), found.ion, np.array([first, second])
                )
        return True


def _stop_if_known(
    places: Orbits, points: list[StationaryPoint], place: Array, energy: float
) -> None:
    """End a search whose next step would take it to a known point."""
    if (known := places.find(place, SAME_POINT)) and abs(points[known[0]].energy - energy) < 10:
        raise Known(known[1])
