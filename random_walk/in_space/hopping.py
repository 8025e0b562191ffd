"""A thermal ion that hops from well to well: transition-state theory on its network."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...analytics.crystal import HBAR
from ...analytics.crystal.channel.hops import CALCULATED_BARRIER
from ...analytics.crystal.landscape.exploration import explore
from ...analytics.crystal.landscape.outline import Outline, outline_of
from ...analytics.crystal.landscape.weights import BATCHES
from ...analytics.crystal.system import CrystalSystem
from ...analytics.support import limits
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Indices
from ...analytics.support.warnings import warn_all
from .flights import Flights, StraightLine, straight_line
from .network_results import HopTable, NetworkDiffusion, WellTable
from .tensor import principal_diffusion

NOTE = (
    "This is transition-state theory for one dilute ion in a harmonic host, with a pair potential."
)
_FLATTEST = 0.01  # in meV; a lower barrier is none
_SAMPLES = 2048  # of each well and saddle
_LOWEST_BARRIER = 3.0  # in k_BT; below it the ion does not rest between hops
_SHALLOWEST = 0.1  # in k_BT; a well with a lower way out does not deflect the ion
_MOST_QUANTUM = 0.3  # Wigner's correction to the rate, beyond which its series fails
_MOST_NOISE = 0.07  # the relative sampling error of D
_MOST_FROM_FLIGHTS = 1.4  # the factor on D, if uncounted flights were to double their hops' flux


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
            raise ValueError(
                "no path of hops connects this crystal within some eV, so the ion is caged and "
                f"does not diffuse{cause}"
            )
        if self.levels[0] < _FLATTEST:
            raise ValueError(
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
    def depths(self) -> Array:
        """The climb to each saddle from the higher of its two wells."""
        return self.network.saddle_energies - self.network.well_energies[self.ends[:, 1]]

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


@dataclass(frozen=True, eq=False)
class Hopping:
    """An ion of some mass on its network, at one k_BT.

    A known barrier B scales the whole landscape by σ = B/B₀, so that D(T) = √σ D₀(T/σ).
    """

    survey: Survey
    mass: float
    temperature: float
    known_barrier: float | None = None
    #: The median relative error of D against simulation, from the stored surveys.
    diffusion_accuracy: ClassVar[float] = 0.17

    @property
    def migration_barrier(self) -> float:
        """The known barrier, or else B₀."""
        return self.known_barrier or self.survey.barrier

    @property
    def barriers(self) -> Array:
        """The levels that connect one, two and three directions. One that none does is infinite."""
        levels = self.survey.levels
        return np.asarray(self._scale * np.r_[levels, [np.inf] * (3 - levels.size)])

    def at_temperature(self, temperature: float) -> "Hopping":
        """The same at another k_BT."""
        return replace(self, temperature=temperature)

    def with_barrier(self, migration_barrier: float) -> "Hopping":
        """The same with another known barrier."""
        return replace(self, known_barrier=migration_barrier)

    @property
    def _scale(self) -> float:
        return self.known_barrier / self.survey.barrier if self.known_barrier else 1.0

    @cached_property
    def _logs(self) -> tuple[Array, Array]:
        """The logarithms of the share of time in one well, and of the flux over one saddle."""
        from scipy.special import logsumexp

        wells, saddles = self.survey.log_weights(self.temperature / self._scale)
        total = logsumexp(wells, axis=1, b=self.survey.network.well_places.multiplicities)[:, None]
        rates = math.sqrt(self._scale) * self.survey.growth_rates(self.mass) / (2 * np.pi)
        return wells - total, saddles - total + np.log(rates)

    @cached_property
    def _flights(self) -> list[Flights]:
        return [
            line.flights(self.mass, self.temperature) if line else Flights()
            for line in self.survey.lines
        ]

    def wells(self) -> WellTable:
        """The distinct wells, the deepest first."""
        network = self.survey.network
        order, places = np.argsort(network.well_energies), network.well_places
        return WellTable(
            places.in_unit_cell()[order],
            places.multiplicities[order],
            self._scale * network.well_energies[order],
        )

    def hops(self) -> HopTable:
        """The distinct hops, the lowest first. In a cold crystal their rates are zero."""
        network = self.survey.network
        kinds = self.survey.ends
        rates = np.zeros(kinds.shape)
        if self.temperature:
            occupancy, flux = (logs[0] for logs in self._logs)
            rates = np.exp(flux[:, None] - occupancy[kinds])
        order, places = np.argsort(network.saddle_energies), network.saddle_places
        first_edge = np.unique(network.edge_saddles, return_index=True)[1]
        start, end = np.argsort(np.argsort(network.well_energies))[kinds[order]].T
        return HopTable(
            places.in_unit_cell()[order],
            places.multiplicities[order],
            self._scale * network.saddle_energies[order],
            start,
            end,
            np.linalg.norm(network.vectors[first_edge], axis=1)[order],
            rates[order, 0],
            rates[order, 1],
        )

    def outline(self) -> Outline:
        """The network as it is drawn."""
        return outline_of(self.survey.network, self._scale)

    def diffusion(self) -> NetworkDiffusion:
        """The tensor, with the warnings that apply to it."""
        if not self.temperature:
            raise ValueError(
                "an ion does not diffuse in a cold crystal; give a temperature above 0"
            )
        network, barrier = self.survey.network, self.migration_barrier
        if barrier > limits.BARRIER_EXPONENT * self.temperature:
            raise ValueError(
                f"the barrier of {quoted(barrier, 'energy')} is more than "
                f"{limits.BARRIER_EXPONENT:g} times the thermal energy, so the ion never hops"
            )
        factor, mean, rms = np.array([flights[:3] for flights in self._flights]).T[
            :, network.edge_saddles
        ]
        values, axes = self._principal(factor)
        others = [
            self._principal(factor, estimate)[0][0] / values[0]
            for estimate in range(1, BATCHES + 1)
        ]
        noise = float(np.std(others) * math.sqrt(BATCHES - 1))  # the jackknife
        warn_all(self._warnings(factor, values[0], noise))

        flux, length = self._flux(0), np.linalg.norm(network.vectors, axis=1)
        flights = flux / flux.max() / mean  # how often one begins on each edge
        return NetworkDiffusion(
            temperature=self.temperature,
            constant=float(values[0]),
            constant_error=noise * float(values[0]),
            tensor=axes.T * values @ axes,
            principal_values=values,
            principal_axes=axes,
            barriers=self.barriers,
            hop_rate=2 * float(flux.sum()),
            mobility=float(values[0]) / self.temperature,
            mean_flight_length=float(np.average(mean * length, weights=flights)),
            rms_flight_length=math.sqrt(np.average((rms * length) ** 2, weights=flights)),
            single_hop_constant=float(self._principal(np.ones(factor.size))[0][0]),
            _hop_length=float(length[network.percolation().closing[0]]),
            model_error=self.diffusion_accuracy * float(values[0]),
            note=NOTE if self.known_barrier else f"{NOTE} {CALCULATED_BARRIER}",
        )

    def _flux(self, estimate: int) -> Array:
        network = self.survey.network
        return np.asarray(
            network.shares * np.exp(np.maximum(self._logs[1][estimate, network.edge_saddles], -680))
        )

    def _principal(self, factor: Array, estimate: int = 0) -> tuple[Array, Array]:
        network = self.survey.network
        return principal_diffusion(
            network.edges, self._flux(estimate) * factor, network.well_places.lattice
        )

    def _warnings(self, factor: Array, constant: float, noise: float) -> Iterator[str]:
        network, heat = self.survey.network, self.temperature
        if self.migration_barrier < _LOWEST_BARRIER * heat:
            yield (
                f"The barrier of {quoted(self.migration_barrier, 'energy')} is below three times "
                "the thermal energy, so the ion flows more than it hops, and D is uncertain. "
                "Check it with Guest.simulate_diffusion()."
            )
        problems = np.array([flights.problem for flights in self._flights])[network.edge_saddles]
        if (
            any(problems)
            and self._principal(factor * (1 + (problems != "")))[0][0]
            > _MOST_FROM_FLIGHTS * constant
        ):
            yield (
                "The ion may fly on along a straight line of hops, but those flights are not "
                f"accounted for, because {next(filter(None, problems))}. D may be too low, by up "
                "to a factor of three. Check it with Guest.simulate_diffusion()."
            )
        shallow = self._scale * self.survey.depths[network.edge_saddles] < _SHALLOWEST * heat
        if any(shallow) and self._principal(factor * (1 + shallow))[0][0] > (
            _MOST_FROM_FLIGHTS * constant
        ):
            yield (
                "The path runs through a well that is too shallow to hold the ion, so it may fly "
                "through. Those flights are not accounted for, and D may be too low by up to a "
                "factor of four. Check it with Guest.simulate_diffusion()."
            )
        saddle = network.saddles[network.edge_saddles[network.percolation().closing[0]]]
        well = network.wells[network.well_energies.argmin()]
        stiffening = self._scale * (well.bare_stiffness - saddle.bare_stiffness)
        if abs(correction := (HBAR / heat) ** 2 * stiffening / (24 * self.mass)) > _MOST_QUANTUM:
            warm = quoted(heat * math.sqrt(abs(correction) / _MOST_QUANTUM), "temperature", 2)
            yield (
                "The ion is so light that it is not classical here: Wigner's quantum correction to "
                f"its rate is {correction:+.0%}, and is left out. D holds above about {warm}."
            )
        if noise > _MOST_NOISE:
            yield (
                f"The wells or saddles are so far from harmonic that sampling them leaves an error "
                f"of {noise:.0%} in D. Use a lower temperature, or check D with "
                "Guest.simulate_diffusion()."
            )
        if network.incomplete:
            yield (
                "The search for wells and saddles may be incomplete, because "
                f"{network.incomplete}. D may be too low. Check it with Guest.simulate_diffusion()."
            )
