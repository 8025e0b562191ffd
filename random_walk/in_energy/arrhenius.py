"""How diffusion speeds up with the temperature."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...analytics.hops import ThermalHops
from ...analytics.support import limits
from ...analytics.support.results import Tabular, amended
from ...analytics.support.units.unit_system import quoted
from ...analytics.support.validation import Array, real_array
from ...analytics.support.warnings import any_warning, warn_of_each
from ..parallel import recorded_sweep
from .diffusion import DiffusionResult, diffusion


@dataclass(frozen=True, eq=False)
class Arrhenius(Tabular):
    """D at several temperatures, and the best straight line ln D = ln D₀ − E_a/k_BT."""

    temperature: Array
    constant: Array  #: D
    single_hop_constant: Array  #: the textbook estimate, as in `DiffusionResult`
    #: −d ln D/d(1/k_BT) at each temperature, from the differences to its neighbours.
    activation_energy: Array
    fit_activation_energy: float  #: E_a
    fit_prefactor: float  #: D₀
    #: D₀ over the square of the hop's length: the ν of D = α²ν exp(−E_a/k_BT).
    attempt_frequency: float = math.nan
    _warned: Sequence[bool] = field(default=(), repr=False)  #: which rows carry a warning

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "temperature": "temperature",
        "constant": "diffusivity",
        "single_hop_constant": "diffusivity",
        "activation_energy": "energy",
        "fit_activation_energy": "energy",
        "fit_prefactor": "diffusivity",
        "attempt_frequency": "rate",
    }


def arrhenius(hops: ThermalHops, temperatures: ArrayLike) -> Arrhenius:
    """D at two or more values of k_BT, with the local activation energy and a fit."""
    values = real_array("temperatures", temperatures, 0, limits.TEMPERATURE, "temperature").ravel()
    check_temperatures(values)
    return fitted(*diffusion_at([hops.at_temperature(t) for t in values]))


def diffusion_at(warm: list[ThermalHops]) -> tuple[list[DiffusionResult], list[bool]]:
    """Each solid's `diffusion`, and whether it has warned. The warnings name their temperatures."""
    results, messages = recorded_sweep(diffusion, warm)
    warn_of_each(
        "At the temperature", [quoted(one.temperature, "temperature", 5) for one in warm], messages
    )
    return results, [any_warning(given) for given in messages]


def check_temperatures(values: Array) -> None:
    """Refuse temperatures that give no slope."""
    if np.unique(values).size < 2 or values.min() <= 0:
        raise ValueError("an activation energy needs two or more different temperatures above zero")


def fitted(results: Sequence[DiffusionResult], warned: Sequence[bool]) -> Arrhenius:
    """The activation energies of these results, in their units. They may be in any order."""
    temperature, constant, single_hop = np.transpose(
        [[r.temperature, r.constant, r.single_hop_constant] for r in results]
    )
    units = results[0]._units
    heat = temperature / units.factor("temperature") * units.factor("energy")
    coldness, first, inverse = np.unique(1 / heat, return_index=True, return_inverse=True)
    logs = np.log(constant[first])
    local = -np.gradient(logs, coldness, edge_order=1 if logs.size < 3 else 2)
    slope, intercept = np.polyfit(coldness, logs, 1)
    prefactor = math.exp(intercept)
    attempts = prefactor / units.factor("diffusivity") / results[0]._future.spacing ** 2
    series = Arrhenius(
        temperature,
        constant,
        single_hop,
        local[inverse],
        float(-slope),
        prefactor,
        attempts * units.factor("rate"),
        warned,
    )
    return amended(series, _units=units, note=results[0].note)
