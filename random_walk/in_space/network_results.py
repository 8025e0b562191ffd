"""What a `Guest` says of its sites, its hops and its diffusion."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from ...analytics.support.results import Tabular
from ...analytics.support.validation import Array, Indices
from ..arrhenius_fit import Arrhenius, fitted, straight_fit
from ..transport import Transport


@dataclass(frozen=True, eq=False)
class _Places(Tabular):
    position: Array
    multiplicity: Indices
    energy: Array

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **dict.fromkeys("abc"),
        "multiplicity": None,
        "energy": "energy",
    }

    def __len__(self) -> int:
        return len(self.energy)

    def _column(self, name: str) -> Any:
        return self.position[:, "abc".index(name)] if len(name) == 1 else super()._column(name)


@dataclass(frozen=True, eq=False)
class WellTable(_Places):
    """The distinct sites of an ion in a crystal, the deepest first.

    Attributes
    ----------
    position : ndarray, shape (wells, 3)
        The place of one copy, in the vectors of the unit cell. They are the columns a, b and c.
    multiplicity : ndarray of int
        The number of copies in the primitive cell.
    energy : ndarray
        Above the site of row 0, in the `energy_unit`. Known energies scale or replace it, and leave
        the order of the rows as it is.
    """


@dataclass(frozen=True, eq=False)
class HopTable(_Places):
    """The distinct hops of an ion in a crystal, the lowest first.

    Attributes
    ----------
    position : ndarray, shape (n, 3)
        The place of one copy of the saddle, in the vectors of the unit cell.
    multiplicity : ndarray of int
        The number of copies in the primitive cell.
    energy : ndarray
        That of the saddle above the site of row 0, in the `energy_unit`. Known energies scale or
        replace it, and leave the order of the rows as it is.
    start, end : ndarray of int
        The rows of the two sites in the table of sites. The start is the deeper one.
    length : ndarray
        The distance between the two sites, in Å.
    rate, reverse_rate : ndarray
        How often an ion in the start, or in the end, leaves over one such saddle, in 1/s.
    """

    start: Indices
    end: Indices
    length: Array
    rate: Array
    reverse_rate: Array

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **_Places._COLUMNS,
        "start": None,
        "end": None,
        "length": "length",
        "rate": "rate",
        "reverse_rate": "rate",
    }


@dataclass(frozen=True, eq=False)
class NetworkDiffusion(Transport):
    """The diffusion of one thermal ion through the network of its sites.

    Attributes
    ----------
    temperature : float
        In K.
    tensor : ndarray, shape (3, 3)
        D in cm²/s, in the Cartesian frame of the crystal's cell.
    principal_values : ndarray, shape (3,)
        In cm²/s, the largest first. A direction that no hops connect has zero. One that a known
        barrier would scale far out of proportion has NaN, here and in `tensor` and `barriers`.
    principal_axes : ndarray, shape (3, 3)
        Their unit vectors, as rows.
    constant : float
        The largest principal value.
    constant_error : float
        Its standard error from sampling, in cm²/s. `model_error` is larger.
    model_error : float
        What the model's median error against simulation comes to, in cm²/s. It is NaN under a
        warning, and does not cover an error in the barrier.
    barriers : ndarray, shape (3,)
        The energies above the deepest site at which the hops connect one, two and three directions,
        in the `energy_unit`. They are infinite where no hops within some eV do.
    hop_rate : float
        How often the ion hops in any direction, in 1/s. Quick hops to and fro count too.
    carrying_hop_rate : float
        The same without that rattling: the rate of the hops that carry the ion on, in 1/s. A hop
        rattles if it has over four times the flux of the one that first connects the crystal.
    mobility : float
        `constant` over k_BT, in cm²/(eV s).
    mean_flight_length, rms_flight_length : float
        In Å. A flight is one hop, or a run of them along a straight line.
    single_hop_constant : float
        What `constant` would be without such runs.
    """

    temperature: float
    constant: float
    constant_error: float
    tensor: Array
    principal_values: Array
    principal_axes: Array
    barriers: Array
    hop_rate: float
    mobility: float
    mean_flight_length: float
    rms_flight_length: float
    single_hop_constant: float
    _hop_length: float = field(repr=False)
    model_error: float = math.nan
    note: str = ""
    carrying_hop_rate: float = math.nan

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        **Transport._COLUMNS,
        "carrying_hop_rate": "rate",
    }
    _ARRAYS: ClassVar[Mapping[str, str]] = {
        "tensor": "diffusivity",
        "principal_values": "diffusivity",
        "barriers": "energy",
    }

    @property
    def effective_temperature(self) -> float:
        """The temperature of the ion in K, which in a classical crystal is that of the crystal."""
        return self.temperature

    @property
    def independent_hop_constant(self) -> float:
        """D without flights, in cm²/s. On the network, that is the `single_hop_constant`."""
        return self.single_hop_constant

    @property
    def dimensions(self) -> int:
        """The number of directions that the hops connect."""
        return int(np.sum(~np.isinf(self.barriers)))


@dataclass(frozen=True, eq=False, kw_only=True)
class TensorArrhenius(Arrhenius):
    """An `Arrhenius` result for the largest principal value, with a fit along each principal axis.

    Attributes
    ----------
    tensor : ndarray, shape (temperatures, 3, 3)
        In cm²/s.
    principal_axes : ndarray, shape (3, 3)
        The unit vectors as rows, at the lowest temperature, where the fastest is first.
    principal_values : ndarray, shape (temperatures, 3)
        D along each, in cm²/s.
    principal_activation_energy, principal_prefactor : ndarray, shape (3,)
        The fit along each, in the `energy_unit` and in cm²/s. They are NaN where D is zero.
    """

    tensor: Array
    principal_axes: Array
    principal_values: Array
    principal_activation_energy: Array
    principal_prefactor: Array

    _ARRAYS: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(["tensor", "principal_values", "principal_prefactor"], "diffusivity"),
        "principal_activation_energy": "energy",
    }


def fitted_tensors(results: Sequence[NetworkDiffusion], warned: Sequence[bool]) -> TensorArrhenius:
    """The fits of these results, in their units. Axes are followed where their values cross."""
    from scipy.optimize import linear_sum_assignment

    series = fitted(results, warned)
    axes = results[int(series.temperature.argmin())].principal_axes
    values = np.array(
        [
            r.principal_values[linear_sum_assignment(-((axes @ r.principal_axes.T) ** 2))[1]]
            for r in results
        ]
    )
    fits = [
        straight_fit(series.temperature, along, series._units)
        if (along > 0).all()
        else (math.nan,) * 2
        for along in values.T
    ]
    energies, prefactors = np.transpose(fits)
    return TensorArrhenius(
        **{entry.name: getattr(series, entry.name) for entry in fields(series)},
        tensor=np.array([r.tensor for r in results]),
        principal_axes=axes,
        principal_values=values,
        principal_activation_energy=energies,
        principal_prefactor=prefactors,
    )
