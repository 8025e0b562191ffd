"""One step of the walk in energy, in a form that obeys detailed balance exactly.

A thermal ion loses energy by recoil and regains it from the noise, as if it were in a heat bath at
the temperature Θ(E) = Var/2R. In a classical solid Θ is k_BT at every energy. In the stationary
state, steps therefore begin at the energy E with the Boltzmann weight exp(−G), where G = ∫dE/Θ is
measured from the barrier.

A normal step with the moments of its starting energy keeps that distribution only approximately.
Over a high barrier, a small error in G is a large one in the rate of hops. The step here takes its
moments halfway between its two ends instead, and so keeps the distribution exactly.
"""

from functools import cached_property

import numpy as np

from ....analytics.hops import ThermalHops
from ....analytics.support.validation import Array, within
from ..solver.table import MomentTable
from ..solver.tabulate import tabulate

#: The distribution of one step is cut off at this many standard deviations.
TAIL = 6.5
# 1/Θ is integrated with this many points between two nodes of the table.
_NODES_PER_GAP = 8


class BalancedStep:
    """The step for the moments in a table whose floor is the barrier.

    Below the barrier the ion swings to and fro in its well. The moments there keep the values that
    they have at the barrier.
    """

    def __init__(self, hops: ThermalHops, table: MomentTable) -> None:
        self.hops, self.table, self.barrier = hops, table, table.floor
        self.nodes = table.nodes(table.top, _NODES_PER_GAP)  #: energies that resolve the moments
        coldness = 1 / self.temperature(self.nodes)
        self.barrier_temperature = float(1 / coldness[0])
        steps = np.diff(self.nodes) * (coldness[1:] + coldness[:-1]) / 2
        self._exponent = np.concatenate([[0], np.cumsum(steps)])

    @cached_property
    def bottom(self) -> float:
        """The lowest energy of the walk. A step to below it is not taken."""
        crossings = np.exp(-self._exponent) * np.gradient(self.nodes)
        recoil = float(crossings @ self.table.recoil(self.nodes) / crossings.sum())
        return self.barrier - self.hops.depth(recoil)

    @classmethod
    def reaching(cls, hops: ThermalHops, table: MomentTable, exponent: float) -> "BalancedStep":
        """The step for a table that is extended until G reaches `exponent`."""
        while (missing := exponent - (step := cls(hops, table))._exponent[-1]) > 0:
            height = table.top - table.floor
            top = table.top + min(
                missing * float(step.temperature(np.array(table.top))), 30 * height
            )
            within(
                "the speed that ions reach",
                table.hops.speed(top),
                hops.speed_limits[1],
                dimension="speed",
            )
            table = table.extended(top + 1e-3 * height)
        return step

    def variance(self, energy: Array) -> Array:
        """Var at each energy."""
        return np.maximum(self.table.variance(energy), 1e-280)

    def temperature(self, energy: Array) -> Array:
        """Θ at each energy."""
        return np.asarray(
            self.variance(energy) / (2 * np.maximum(self.table.recoil(energy), 1e-280))
        )

    def exponent(self, energy: Array) -> Array:
        """G at each energy. It is negative in the well."""
        below = np.minimum(energy - self.barrier, 0) / self.barrier_temperature
        return np.asarray(below + np.interp(energy, self.nodes, self._exponent))

    def energy_at(self, exponent: float) -> float:
        """The energy at which G has this positive value."""
        return float(np.interp(exponent, self._exponent, self.nodes))

    def density(self, before: Array, after: Array) -> Array:
        """K(E → E′), a normal density with its moments taken halfway between the two energies.

        exp(−G(E)) K(E → E′) is symmetric, which is detailed balance. The density need not integrate
        to one. Whatever is missing is the chance that the ion keeps its energy.
        """
        middle = (before + after) / 2
        variance, recoil = self.variance(middle), self.table.recoil(middle)
        descent = self.exponent(before) - self.exponent(after)
        exponent = descent / 2 - ((before - after) ** 2 + recoil**2) / (2 * variance)
        density: Array = np.exp(np.minimum(exponent, 50)) / np.sqrt(2 * np.pi * variance)
        return density

    def reach(self, energy: Array) -> tuple[Array, Array]:
        """The lowest and the highest energy that one step links with each of these."""
        half = (TAIL * np.sqrt(self.variance(self.nodes)) + self.table.recoil(self.nodes)) / 2
        # A step whose middle is at a node runs between these ends, at the most.
        low = np.minimum.accumulate((self.nodes - half)[::-1])[::-1]
        high = np.maximum.accumulate(self.nodes + half)
        lowest = 2 * np.interp(energy, high, self.nodes) - energy
        highest = np.maximum(2 * np.interp(energy, low, self.nodes) - energy, energy)
        # The nodes end at the barrier, and below it every step is as long as the first one's.
        held = energy - 2 * half[0] < self.barrier + half[0]
        lowest = np.where(held, np.minimum(lowest, energy - 2 * half[0]), lowest)
        highest = np.where(held, np.maximum(highest, energy + 2 * half[0]), highest)
        return lowest, highest


def thermal_step(hops: ThermalHops, exponent: float) -> BalancedStep:
    """The step in a warm solid, for all energies at which G is below `exponent`."""
    hops.check_wells()
    table = tabulate(hops, hops.barrier + hops.thermal_energy)
    step = BalancedStep.reaching(hops, table, exponent)
    highest = step.reach(np.array([step.energy_at(exponent)]))[1][0]
    return step if highest <= step.table.top else BalancedStep(hops, step.table.extended(highest))
