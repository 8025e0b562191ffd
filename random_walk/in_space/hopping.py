"""A thermal ion that hops from well to well: transition-state theory on its network."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...analytics.crystal import thermal_validity as validity
from ...analytics.crystal.landscape.outline import Outline, outline_of
from ...analytics.crystal.landscape.percolation import percolate
from ...analytics.crystal.landscape.weights import BATCHES
from ...analytics.support import limits
from ...analytics.support.errors import OutsideModelError
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, Indices
from ...analytics.support.warnings import (
    ApproximationWarning,
    Caveat,
    ConvergenceWarning,
    InputWarning,
    warn_all,
)
from .flights import Flights
from .known_energies import KnownEnergies
from .network_results import HopTable, NetworkDiffusion, WellTable
from .survey import Survey
from .tensor import principal_diffusion

NOTE = "This is transition-state theory for one dilute ion, an interstitial in a harmonic host."
_LOWEST_BARRIER = 3.0  # in k_BT; below it the ion does not rest between hops
_SHALLOWEST = 0.1  # in k_BT; a well with a lower way out does not deflect the ion
_FAR_SCALE = 3.0  # beyond it, a known barrier says nothing of the other barriers
_RATTLING = 4.0  # a hop with this many times the flux of the bottleneck only goes to and fro
_MOST_FROM_GUESSES = 1.1  # the factor on D, if the hops that are left out were to double their flux
_MOST_NOISE = 0.07  # the relative sampling error of D
_MOST_FROM_FLIGHTS = 1.4  # the factor on D, if uncounted flights were to double their hops' flux


@dataclass(frozen=True, eq=False)
class Hopping:
    """An ion of some mass on its network, at one k_BT.

    A known barrier B scales the whole landscape by σ = B/B₀, so that D(T) = √σ D₀(T/σ). Single
    `known` energies replace the calculated ones in the exponents, and leave the prefactors alone.
    """

    survey: Survey
    mass: float
    temperature: float
    known_barrier: float | None = None
    known: KnownEnergies = field(default_factory=KnownEnergies)
    premises: validity.Premises = field(default_factory=validity.Premises)
    #: The median relative error of D against simulation, from the stored surveys.
    diffusion_accuracy: ClassVar[float] = 0.17

    @property
    def migration_barrier(self) -> float:
        """The lowest of the `barriers`."""
        _ = self.survey.barrier  # which refuses a caged ion
        return self.known_barrier or float(self.barriers[0])

    @property
    def barriers(self) -> Array:
        """The levels that connect one, two and three directions. One that none does is infinite."""
        wells, saddles = self._energies
        levels = saddles[self._closing_saddles] - wells.min()
        return np.asarray(np.r_[levels, [np.inf] * (3 - levels.size)])

    @cached_property
    def _energies(self) -> tuple[Array, Array]:
        """Those of the distinct wells and saddles."""
        if self.known:
            return self.known.landscape(self.survey)
        network = self.survey.network
        return self._scale * network.well_energies, self._scale * network.saddle_energies

    @cached_property
    def _closing(self) -> list[int]:
        """The edges that connect one, two and three directions."""
        return list(self.survey.network.percolation(self._energies[1]).closing)

    def at_temperature(self, temperature: float) -> "Hopping":
        """The same at another k_BT."""
        return replace(self, temperature=temperature)

    def with_barrier(self, migration_barrier: float) -> "Hopping":
        """The same with another known barrier."""
        if self.known:
            raise ValueError(
                "a fit scales the whole landscape; leave out barriers and well_energies"
            )
        return replace(self, known_barrier=migration_barrier)

    @property
    def _scale(self) -> float:
        return self.known_barrier / self.survey.barrier if self.known_barrier else 1.0

    @cached_property
    def _logs(self) -> tuple[Array, Array]:
        """The logarithms of the share of time in one well, and of the flux over one saddle."""
        from scipy.special import logsumexp

        wells, saddles = self.survey.log_weights(self.temperature / self._scale)
        if self.known:
            network = self.survey.network
            wells = wells - (self._energies[0] - network.well_energies) / self.temperature
            saddles = saddles - (self._energies[1] - network.saddle_energies) / self.temperature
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
        order, places = self.survey.rows[0], network.well_places
        return WellTable(
            places.in_unit_cell()[order],
            places.multiplicities[order],
            self._energies[0][order],
        )

    def hops(self) -> HopTable:
        """The distinct hops, the lowest first. In a cold crystal their rates are zero."""
        network, kinds = self.survey.network, self.survey.ends
        warn_all(self._scale_warnings())
        rates = np.zeros(kinds.shape)
        if self.temperature:
            occupancy, flux = (logs[0] for logs in self._logs)
            rates = np.exp(flux[:, None] - occupancy[kinds])
        order, places = self.survey.rows[1], network.saddle_places
        first_edge = np.unique(network.edge_saddles, return_index=True)[1]
        start, end = np.argsort(self.survey.rows[0])[kinds[order]].T
        return HopTable(
            places.in_unit_cell()[order],
            places.multiplicities[order],
            self._energies[1][order],
            start,
            end,
            np.linalg.norm(network.vectors[first_edge], axis=1)[order],
            rates[order, 0],
            rates[order, 1],
        )

    def outline(self) -> Outline:
        """The network as it is drawn."""
        return outline_of(self.survey.network, *self._energies)

    def diffusion(self) -> NetworkDiffusion:
        """The tensor, with the warnings that apply to it."""
        if not self.temperature:
            raise OutsideModelError(
                "an ion does not diffuse in a cold crystal", "give a temperature above 0"
            )
        network, barrier = self.survey.network, self.migration_barrier
        if barrier > limits.BARRIER_EXPONENT * self.temperature:
            raise OutsideModelError(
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
        # What a far scale makes of the slower directions is no result.
        unknown = self._blown_up()
        tensor = axes.T * (values * ~unknown) @ axes
        tensor[np.abs(axes[unknown].T @ axes[unknown]) > 1e-9] = math.nan
        remarks = [NOTE, validity.KNOWN_BARRIER if self._is_known else validity.CALCULATED_BARRIER]
        if self.known and (scale := self.known.scale(self.survey)) and self._left_out.any():
            remarks.append(f"The rows that are left out have {scale:.3g} times their own energies.")
        if self.known:
            remarks.append(self.known.in_words(self.survey))
        if rattling := self._rattling_in_words():
            remarks.append(f"{rattling[0].upper()}{rattling[1:]}.")
        return NetworkDiffusion(
            temperature=self.temperature,
            constant=float(values[0]),
            constant_error=noise * float(values[0]),
            tensor=tensor,
            principal_values=np.where(unknown, math.nan, values),
            principal_axes=axes,
            barriers=np.where(unknown, math.nan, self.barriers),
            hop_rate=2 * float(flux.sum()),
            carrying_hop_rate=2 * float(flux[~self._rattles].sum()),
            mobility=float(values[0]) / self.temperature,
            mean_flight_length=float(np.average(mean * length, weights=flights)),
            rms_flight_length=math.sqrt(np.average((rms * length) ** 2, weights=flights)),
            single_hop_constant=float(self._principal(np.ones(factor.size))[0][0]),
            _hop_length=float(length[self._closing[0]]),
            model_error=self.diffusion_accuracy * float(values[0]),
            note=" ".join(remarks),
        )

    @property
    def _is_known(self) -> bool:
        return bool(self.known_barrier or self.known.barriers)

    @property
    def _left_out(self) -> NDArray[np.bool_]:
        """Which edges have no known barrier of their own."""
        given = self.survey.rows[1][list(self.known.barriers)]
        return ~np.isin(self.survey.network.edge_saddles, given)

    def _blown_up(self) -> NDArray[np.bool_]:
        """Those of the `_moved` directions whose barriers the scale has raised."""
        return np.asarray(self._moved() & (self._scale > 1))

    def _moved(self) -> NDArray[np.bool_]:
        """Which directions a far scale has moved by more than k_BT, beside the fastest."""
        if 1 / _FAR_SCALE < self._scale < _FAR_SCALE:
            return np.zeros(3, bool)
        moved = (self.barriers - self.barriers[0]) * abs(1 - 1 / self._scale)
        return np.asarray(np.isfinite(moved) & (moved > self.temperature))

    def _scale_warnings(self) -> Iterator[Caveat]:
        """The same test on either route: is the pair potential's landscape like the known one?"""
        if self.known:
            ratios = self.known.ratios(self.survey) or [1.0]
            scale = max(ratios, key=lambda ratio: abs(math.log(ratio)))
            levels = self.survey.network.saddle_energies[self._closing_saddles]
            # What the furthest ratio would do to the slower directions, as the only barrier.
            distorted = np.ptp(levels) * abs(scale - 1) > self.temperature if levels.size else False
            if distorted and not 1 / _FAR_SCALE < scale < _FAR_SCALE:
                yield validity.scale_warning(scale, validity.PREFACTOR_IS_OFF, each_known=True)
            else:
                yield from validity.prefactor_warnings(scale, each_known=True)
        elif self._moved().any():
            fate = "is left undefined" if self._scale > 1 else "may be far too high"
            consequence = (
                f"{validity.PREFACTOR_IS_OFF}. D in the slower directions rests on the scaled "
                f"barriers, and {fate}"
            )
            yield validity.scale_warning(self._scale, consequence)
        else:
            yield from validity.prefactor_warnings(self._scale)

    @property
    def _closing_saddles(self) -> Indices:
        return np.asarray(self.survey.network.edge_saddles[self._closing])

    def _site_warnings(self) -> Iterator[Caveat]:
        """D is in inverse proportion to the weight of all sites, guessed or not."""
        order, multiplicities = self.survey.rows[0], self.survey.network.well_places.multiplicities
        guessed = (np.exp(self._logs[0][0]) * multiplicities)[order]
        guessed[[0, *self.known.well_energies]] = 0
        if 1 + guessed.sum() > _MOST_FROM_GUESSES:
            row = int(guessed.argmax())
            yield Caveat(
                ApproximationWarning,
                f"the ion spends {guessed.sum():.0%} of its time in sites without a known energy, "
                f"such as the site in row {row} (well_{row + 1}), so D rests on energies that are "
                "only scaled from the pair potential's",
                "Give them with well_energies=, and the saddles with barriers=.",
            )

    @cached_property
    def _rattles(self) -> NDArray[np.bool_]:
        """Which edges only take the ion to and fro."""
        flux = self._flux(0)
        bottleneck = flux[percolate(self.survey.network.edges, -flux).closing[0]]
        return np.asarray(flux > _RATTLING * bottleneck)

    def _rattling_rows(self) -> list[int]:
        """The rattling hops that have a known barrier."""
        rattling = self.survey.network.edge_saddles[self._rattles]
        return [row for row in self.known.barriers if self.survey.rows[1][row] in rattling]

    def _rattling_in_words(self) -> str:
        names = " and ".join(f"row {row} (hop_{row + 1})" for row in self._rattling_rows())
        limiting = self.survey.rows[1].tolist().index(self._closing_saddles[0])
        return names and (
            f"the barrier is given for a rattling hop, in {names}, which takes the ion to and fro "
            f"and does not carry it on. The hop in row {limiting} (hop_{limiting + 1}) limits D"
        )

    def _guess_warnings(self, factor: Array) -> Iterator[Caveat]:
        values, doubled = (self._principal(factor * x)[0] for x in (1, 1 + self._left_out))
        if (guessed := doubled > _MOST_FROM_GUESSES * values).any():
            flux = self._flux(0) * self._left_out
            row = (
                self.survey.rows[1].tolist().index(self.survey.network.edge_saddles[flux.argmax()])
            )
            yield Caveat(
                ApproximationWarning,
                f"D {'' if guessed[0] else 'in the slower directions '}rests on hops without a "
                f"known barrier, such as the hop in row {row} (hop_{row + 1}), whose energies are "
                "only scaled from the pair potential's",
                "Give them too, with barriers=.",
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

    def _warnings(self, factor: Array, constant: float, noise: float) -> Iterator[Caveat]:
        network, heat, (wells, saddles) = self.survey.network, self.temperature, self._energies
        yield from self.premises.warnings(self._is_known)
        yield from self._scale_warnings()
        if self.known.barriers:
            yield from self._guess_warnings(factor)
        if self._is_known:
            yield from self._site_warnings()
        if self._left_out[self._closing[0]] and (rattling := self._rattling_in_words()):
            yield Caveat(InputWarning, rattling, "Give the barrier of the limiting hop.")
        if self.migration_barrier < _LOWEST_BARRIER * heat:
            yield Caveat(
                ApproximationWarning,
                f"the barrier of {quoted(self.migration_barrier, 'energy')} is below three times "
                "the thermal energy, so the ion flows more than it hops, and D is uncertain",
                "Check it with Guest.simulate_diffusion().",
            )
        problems = np.array([flights.problem for flights in self._flights])[network.edge_saddles]
        if (
            any(problems)
            and self._principal(factor * (1 + (problems != "")))[0][0]
            > _MOST_FROM_FLIGHTS * constant
        ):
            yield Caveat(
                ApproximationWarning,
                "the ion may fly on along a straight line of hops, but such flights are not "
                f"accounted for, because {next(filter(None, problems))}. D may be too low, by up "
                "to a factor of three",
                "Check it with Guest.simulate_diffusion().",
            )
        depths = saddles - wells[self.survey.ends].max(axis=1)
        shallow = depths[network.edge_saddles] < _SHALLOWEST * heat
        if any(shallow) and self._principal(factor * (1 + shallow))[0][0] > (
            _MOST_FROM_FLIGHTS * constant
        ):
            yield Caveat(
                ApproximationWarning,
                "the path runs through a site that is too shallow to hold the ion, so it may fly "
                "through. Such flights are not accounted for, and D may be too low by up to a "
                "factor of four",
                "Check it with Guest.simulate_diffusion().",
            )
        points = (
            network.wells[wells.argmin()],
            network.saddles[network.edge_saddles[self._closing[0]]],
        )
        # A known barrier stiffens the ion's modes, however it was given.
        scale = self.migration_barrier / self.survey.barrier
        well, saddle = (scale * point.bare_stiffness for point in points)
        yield from validity.quantum_warnings(well, saddle, self.mass, heat)
        if noise > _MOST_NOISE:
            yield Caveat(
                ConvergenceWarning,
                "the sites or saddles are so far from harmonic that sampling them leaves an "
                f"error of {noise:.0%} in D",
                "Use a lower temperature, or check D with Guest.simulate_diffusion().",
            )
        if network.incomplete:
            yield Caveat(
                ConvergenceWarning,
                "the search for sites and saddles may be incomplete, because "
                f"{network.incomplete}. D may be too low",
                "Check it with Guest.simulate_diffusion().",
            )
