"""Long flights, where the wells and saddles of a network lie on a straight line.

An ion that has crossed a saddle there may fly on over the next. The channel model knows how often,
so its D/(½a² × hop rate) multiplies the flux of such hops. The two models then agree where both
hold.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...analytics.atoms.pairs import PairFunction
from ...analytics.crystal import geometry
from ...analytics.crystal.channel import search
from ...analytics.crystal.channel.column import Column, Line
from ...analytics.crystal.channel.hops import Environment, FreeHops
from ...analytics.crystal.channel.response import SpectralGrid
from ...analytics.crystal.channel.validity import is_heavy
from ...analytics.crystal.landscape.network import Network
from ...analytics.crystal.symmetry import symmetric_line
from ...analytics.support.errors import OutsideModelError
from ...analytics.support.warnings import collected_warnings
from ..in_energy.diffusion import diffusion

_LEAST_COSINE = 0.9  # between two hops that follow each other on a line
_MOST_SIDEWAYS = 0.25  # in Å, from the line to any well or saddle on it
_MOST_HOPS = 12  # in one period of a line
_NOMINAL_BARRIER = 10.0  # in k_BT; the flights depend on the friction, and not on the barrier
# A ratio of flights to hops needs less than a range does. This one moves it by a few per cent.
_RESOLUTION = SpectralGrid(bins=120, ratio=1.25)


class Flights(NamedTuple):
    """What the channel model says of the flights along one line."""

    factor: float = 1.0
    mean_hops: float = 1.0  #: In one flight.
    rms_hops: float = 1.0
    problem: str = ""  #: Why they are uncertain or unknown, if they are.


class StraightLine:
    """A line of hops, and the channel about it."""

    def __init__(
        self, line: Line, hops: int, equal: bool, pairs: Mapping[str, PairFunction]
    ) -> None:
        self._line, self._hops, self._equal, self._pairs = line, hops, equal, pairs
        self._known: dict[tuple[float, float], Flights] = {}

    @cached_property
    def _environment(self) -> Environment:
        return Environment(Column.of(self._line, self._pairs), _RESOLUTION)

    def flights(self, mass: float, temperature: float) -> Flights:
        """Those of an ion of this mass, at this k_BT."""
        if (mass, temperature) not in self._known:
            self._known[mass, temperature] = self._solved(mass, temperature)
        return self._known[mass, temperature]

    def _solved(self, mass: float, temperature: float) -> Flights:
        if not self._equal:
            return Flights(problem="its hops are unequal")
        if self._line.radius < search.LEAST_RADIUS:
            return Flights()  # the ion pushes atoms out of its way, and cannot fly on
        try:
            if self._environment.column.wells != self._hops:
                return Flights(problem="its sites do not form a channel")
            hops = FreeHops(self._environment, mass, temperature, _NOMINAL_BARRIER * temperature)
            with collected_warnings():
                result = diffusion(hops)
        except OutsideModelError as error:
            return Flights(problem=f"the channel model refuses it ({error.cause})")
        problem = "the ion is much heavier than the atoms" if is_heavy(hops, hops.curve) else ""
        factor = result.constant / (hops.length**2 * result.hop_rate / 2)
        return Flights(
            factor,
            result.mean_flight_length / hops.length,
            result.rms_flight_length / hops.length,
            problem,
        )


def straight_line(
    network: Network, saddle: int, pairs: Mapping[str, PairFunction]
) -> StraightLine | None:
    """The line through a saddle, if hops that are no higher continue along one for ever."""
    edges, vectors, structure = network.edges, network.vectors, network.well_places.structure
    # Each edge is taken in both directions.
    start, end = np.r_[edges.start, edges.end], np.r_[edges.end, edges.start]
    vectors, to_saddle = (
        np.r_[vectors, -vectors],
        np.r_[network.to_saddle, network.to_saddle - vectors],
    )
    kinds = np.tile(network.edge_saddles, 2)
    heading = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9)
    low = network.saddle_energies[kinds] <= 1.2 * network.saddle_energies[saddle]

    path = [int(np.argmax(kinds == saddle))]
    while True:
        cosines = np.where(low & (start == end[path[-1]]), heading @ heading[path[-1]], -1)
        if cosines.max() < _LEAST_COSINE or len(path) > _MOST_HOPS:
            return None
        if (following := int(cosines.argmax())) == path[0]:
            break
        path.append(following)

    wells = (
        network.well_places.places[start[path[0]]]
        + np.cumsum(vectors[path], axis=0)
        - vectors[path]
    )
    points, period = np.r_[wells, wells + to_saddle[path]], vectors[path].sum(axis=0)
    basis = geometry.basis_along(structure.lattice, period)
    line = Line(
        structure,
        basis,
        geometry.frame_of(basis),
        symmetric_line(structure, basis, points.mean(axis=0)),
    )
    if np.linalg.norm((points - line.point) @ line.frame[:2].T, axis=1).max() > _MOST_SIDEWAYS:
        return None
    hops = round(len(path) * line.period / np.linalg.norm(period))
    return StraightLine(line, hops, bool(np.all(kinds[path] == saddle)), pairs)
