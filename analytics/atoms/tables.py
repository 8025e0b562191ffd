"""A pair potential and an electronic stopping power that are given by points, in meV and Å."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..support.units.unit_system import quoted
from ..support.validation import Array
from ..support.warnings import Caveat, ExtrapolationWarning
from .electrons import Stopping
from .pairs import fade

# A tabulated potential is faded to zero over this many Å at the end of its table.
_FADE_WIDTH = 0.5
_STEEP = 3e3  # in meV, or in meV Å; from about here a potential is a wall


@dataclass(frozen=True)
class SplinePair:
    """A cubic spline through the logarithm of r V(r), which is nearly straight for a repulsion.

    A table that is not positive throughout takes the inverse hyperbolic sine, which is a logarithm
    on the steep wall and is straight near zero.

    The value at the last point is subtracted, and the last 0.5 Å fades to zero. Inside the first
    point V continues as a Coulomb potential with the same value and slope.
    """

    distance: tuple[float, ...]
    energy: tuple[float, ...]

    @property
    def shortest(self) -> float:
        """The first distance."""
        return self.distance[0]

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        r, (scale, logs) = self.distance, self._logarithms
        fine = np.linspace(r[0], r[-1], int((r[-1] - r[0]) / 0.005) + 2)
        product = scale * np.sinh(CubicSpline(r, logs)(fine)) - fine * self.energy[-1]
        return CubicSpline(fine, product * fade(fine, r[-1], _FADE_WIDTH))

    @cached_property
    def _logarithms(self) -> tuple[float, Array]:
        """The r V from which the scale is logarithmic, and the points on that scale."""
        product = np.multiply(self.distance, self.energy)
        falls = product.min() > 0 and (np.diff(self.energy) < 0).all()
        scale = product.min() / 100 if falls else max(-4 * product.min(), _STEEP)
        return scale, np.arcsinh(product / scale)

    @property
    def coarseness(self) -> float:
        """The largest share by which the wall would change, if straight lines joined the points."""
        r, (scale, logs) = np.array(self.distance), self._logarithms
        middle = (r[1:] + r[:-1]) / 2
        straight = scale * np.sinh((logs[1:] + logs[:-1]) / 2) / middle - self.energy[-1]
        wall = np.array(self.energy[:-1]) > _STEEP
        return float(np.abs(self(middle)[wall] / straight[wall] - 1).max(initial=0))

    def __call__(self, r: Array) -> Array:
        return np.asarray(self._product(r)[0] / r)

    def force(self, r: Array) -> Array:
        """−V′(r)."""
        product, slope = self._product(r)
        return np.asarray(product / r**2 - slope / r)

    def _product(self, r: Array) -> tuple[Array, Array]:
        """r V and its slope. A straight line in r V is a Coulomb potential and a constant."""
        inside = np.clip(r, self.distance[0], self.distance[-1])
        product, slope = (self._spline(inside, order) * (r < self.distance[-1]) for order in (0, 1))
        return product + slope * (r - inside), slope


@dataclass(frozen=True, eq=False)
class InterpolatedStopping(Stopping):
    """A stopping power through these points, joined by power laws.

    Below the first point it is proportional to the speed, as every model has it for a slow ion.
    """

    energy: Array
    stopping: Array
    friction_limit: float  #: The energy up to which the stopping is proportional to the speed.
    remarks: tuple[Caveat, ...] = ()  #: The warnings that hold at every energy.
    hint: str = ""  #: What to add if the table ends too early.
    note = "The electronic stopping is that of the given table."

    @property
    def highest_energy(self) -> float:
        return float(self.energy[-1])

    def __call__(self, energy: Array) -> Array:
        logs = np.log(np.maximum(energy, 1e-30))
        energies, stopping = self._logs
        inside = np.interp(logs, energies, stopping)
        return np.asarray(np.exp(inside + np.minimum(logs - energies[0], 0) / 2))

    @cached_property
    def _logs(self) -> tuple[Array, Array]:
        return np.log(self.energy), np.log(self.stopping)

    def check(self, energy: float) -> Iterator[Caveat]:
        """Refuse a launch above the table, and warn of one that the table says little about."""
        if energy > self.energy[-1] * (1 + 1e-9):
            raise ValueError(
                "the table of the electronic stopping ends at "
                f"{quoted(self.energy[-1], 'energy')}, "
                f"below the ion's {quoted(energy, 'energy')}; extend it"
                + ("".join(f". {remark}" for remark in self.remarks) or self.hint)
            )
        yield from self.remarks
        if energy < self.energy[0] * (1 - 1e-9) or self.energy[0] > self.friction_limit:
            yield Caveat(
                ExtrapolationWarning,
                f"the table of the electronic stopping starts only at "
                f"{quoted(self.energy[0], 'energy')}. Below that the stopping is taken to be "
                "proportional to the speed, which is a guess here",
                "Extend the table downwards.",
            )
