"""A chain with one of its models, in the form that the random walk needs.

The walk knows a solid only through `Hops`, and a hop here is one pass.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..hops import Crossings, Fluctuation, Moments, Table, TimedHops
from ..support import limits
from ..support.units.unit_system import quoted
from ..support.validation import Array
from . import transition_state
from .models import lattice
from .models.path import MeanField
from .models.registry import get_model
from .models.table_errors import inherited_errors
from .potentials.lattice_sum import FLATTEST
from .system import System, fourier_form, require_system
from .validity import diffusion as thermal_validity
from .validity import loss as validity
from .validity import ranges as range_validity


class ChainHops(TimedHops):
    """The passes of a `System`, in reduced units, in the model of the given name."""

    speed_limits = limits.SPEED
    normalised_steps = False

    def __init__(self, system: System, model: str) -> None:
        require_system(system)
        self.system, self.model, self.name = system, get_model(model), model
        self._form = fourier_form(system)
        self.length, self.mass = system.chain.spacing, system.mass / (4 * np.pi**2)
        self.temperature = system.chain.temperature or 0.0
        self.deterministic = system.chain.at_rest or not self._form.strength
        self.potential_uncertainty = self._form.uncertainty
        self.diffusion_accuracy = self.model.domain.diffusion_accuracy
        self.moment_uncertainty = self._form.moment_uncertainty

    @property
    def barrier(self) -> float:
        return self.model.barrier(self.system)

    @cached_property
    def thermal_energy(self) -> float:  # type: ignore[override]
        return validity.thermal_energy(self.system)

    @cached_property
    def hold_energy(self) -> float:
        return float(self.kinetic_energy(self.model.hold_speed(self.system)))

    @property
    def trial_energy(self) -> float:
        """An attractive potential has no barrier to set the scale, so a speed of 20 does."""
        return max(4 * self.barrier, float(self.kinetic_energy(20)))

    def moments(self, speed: Array) -> Moments:
        return self._kernel(speed) if speed.size else Moments.zeros(speed.shape)

    @cached_property
    def _kernel(self) -> Callable[[Array], Moments]:
        return self.model.for_system(self.system)

    @property
    def fluctuation(self) -> Callable[[Array], Fluctuation] | None:
        return self._fluctuation if self.model.fluctuation and self._form.strength else None

    def _fluctuation(self, energy: Array) -> Fluctuation:
        recoil, variance, *errors = self._lattice_sum(energy)
        inherited = inherited_errors(self.system, self.speed(energy), recoil, variance)
        return Fluctuation(recoil, variance, *np.add(errors, inherited))

    @cached_property
    def _lattice_sum(self) -> Callable[[Array], Fluctuation]:
        assert self.model.fluctuation
        return self.model.fluctuation(self.system)

    def lowest_energy(self, floor: float, top: float) -> float:
        """The lowest energy at which the walk needs the moments to be computed.

        A repelled ion is captured at the barrier, and the moments are held just above that. An
        attracted ion can be arbitrarily slow, though, and slow passes are the costly ones. Below
        all resonances, one of two things happens. Either the loss grows until capture is certain,
        or it vanishes, and the ion keeps its energy for ever. In both cases all slower ions fare
        the same, so the search stops at the first such energy.
        """
        bound = max(floor, self.hold_energy)
        speed = min(float(self.speed(top)), 2 * self._form.width)
        while (energy := float(self.kinetic_energy(speed))) > bound:
            if speed < limits.SPEED[0]:
                raise ValueError(
                    "the ion is not yet captured at the slowest allowed speed, "
                    f"{quoted(limits.SPEED[0], 'speed')}"
                )
            loss = self.moments(np.array(speed))
            mean, variance = float(loss.mean), float(loss.variance)
            mean_error, variance_error = float(loss.mean_error), float(loss.variance_error)
            captured = variance > 0 and mean - energy > 8 * math.sqrt(variance)
            stalled = abs(mean) <= max(mean_error, 1e-17 * energy) and variance <= max(
                variance_error, (1e-17 * energy) ** 2
            )
            if captured or stalled:
                return energy
            speed /= 1.5
        return bound

    def crossing_time(self, energy: Array) -> Array:
        midway = energy - self.barrier + self.system.landscape.top
        held = self.kinetic_energy(max(lattice.hold_speed(self.system), limits.SPEED[0]))
        return MeanField(self.system, lattice=True).crossing_time(np.maximum(midway, held))

    @property
    def classical(self) -> "ChainHops":
        return self if self.system.chain.classical else self._on_chain(classical=True)

    def at_temperature(self, temperature: float) -> "ChainHops":
        return self._on_chain(temperature=temperature)

    def _on_chain(self, **changes: Any) -> "ChainHops":
        chain = replace(self.system.chain, **changes)
        return ChainHops(replace(self.system, chain=chain), self.name)

    @property
    def migration_barrier(self) -> float:
        return self.system.migration_barrier

    def with_barrier(self, migration_barrier: float) -> "ChainHops":
        self.check_wells()
        potential = self.system.potential._reduced(
            1, self.migration_barrier / migration_barrier, "meV"
        )
        return ChainHops(replace(self.system, potential=potential), self.name)

    def depth(self, recoil: float) -> float:
        """How far below the barrier the energy of a diffusing ion can fall.

        That is normally the depth of the well. The walk refuses any step to below it, and the ion
        then keeps its energy. If one recoil were about as large as the well, the ion could
        therefore never stop. A shallow well is deepened so that it has room for a few recoils.
        """
        return max(self.migration_barrier, recoil / thermal_validity.MOST_RECOIL)

    def escape_rate(self, temperature: float) -> float:
        return temperature * math.exp(-transition_state.log_partition(self.system, temperature))

    @property
    def transmission_factor(self) -> float:
        return transition_state.transmission_factor(self.system)

    def check_loss(self, speed: Array, moments: Moments) -> None:
        validity.check_loss(self.system, self.model, speed, moments)

    def check_launch(self, table: Table, speed: Array) -> None:
        range_validity.check_launch(self.system, self.model, table, speed)

    def check_wells(self) -> None:
        if self.system.chain.at_rest:
            raise ValueError(
                "an ion does not diffuse on a chain at rest; give a temperature above zero"
            )
        if self.system.migration_barrier <= FLATTEST * self._form.strength:
            raise ValueError(
                "the potentials of the masses add up to a flat landscape, so there are no wells to "
                "hop between; use a narrower potential, or a larger amplitude or spacing"
            )

    def check_diffusion(self, crossings: Crossings) -> None:
        time = self.crossing_time(crossings.energy)
        thermal_validity.check_diffusion(self.system, self.model, crossings, time)

    def check_timed_walk(self, table: Table) -> None:
        thermal_validity.check_timed_walk(self.system, self.model, table)
