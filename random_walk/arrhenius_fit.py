"""How diffusion speeds up with the temperature."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..analytics.support import limits
from ..analytics.support.results import Tabular
from ..analytics.support.units.unit_system import UnitSystem, quoted
from ..analytics.support.validation import Array, real_array, within
from ..analytics.support.warnings import any_warning, warn_of_each
from .parallel import recorded_sweep
from .transport import Diffuser, Transport, conductivity_per_mobility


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
    note: str = ""
    _results: Sequence[Transport] = field(default=(), repr=False, kw_only=True)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "temperature": "temperature",
        "constant": "diffusivity",
        "single_hop_constant": "diffusivity",
        "activation_energy": "energy",
        "fit_activation_energy": "energy",
        "fit_prefactor": "diffusivity",
        "attempt_frequency": "rate",
    }

    def conductivity(self, charge: float, density: float, *, powder: bool = False) -> Array:
        r"""The conductivity at each temperature, by Nernst–Einstein: :math:`n q^2 D/k_B T`.

        Parameters
        ----------
        charge : float
            The charge of one carrier, in elementary charges.
        density : float
            In carriers per cm³, at every temperature.
        powder : bool
            Whether to average over all orientations, which gives a third of the tensor's trace and
            leaves out grain boundaries. By default the result is along the fastest direction.

        Returns
        -------
        ndarray
            In mS/cm.
        """
        factor = conductivity_per_mobility(self._units, charge, density)
        to_units = self._units.factor("mobility") / self._results[0]._units.factor("mobility")
        return np.array([factor * to_units * r._mobility(powder) for r in self._results])


Ion = TypeVar("Ion", bound=Diffuser)
Result = TypeVar("Result", bound=Transport)


def at_temperatures(
    solve: Callable[[Ion], Result], ion: Ion, temperatures: ArrayLike
) -> tuple[list[Result], list[bool]]:
    """What `solve` gives at two or more values of k_BT, and whether each has warned."""
    values = real_array("temperatures", temperatures, 0, limits.TEMPERATURE, "temperature").ravel()
    check_temperatures(values)
    within("the number of temperatures", values.size, limits.SWEEP_POINTS)
    return solved_each(solve, [ion.at_temperature(t) for t in values])


def solved_each(solve: Callable[[Ion], Result], warm: list[Ion]) -> tuple[list[Result], list[bool]]:
    """Each ion's result, and whether it has warned. The warnings name their temperatures."""
    results, messages = recorded_sweep(solve, warm)
    warn_of_each(
        "At the temperature", [quoted(one.temperature, "temperature", 5) for one in warm], messages
    )
    return results, [any_warning(given) for given in messages]


def check_temperatures(values: Array) -> None:
    """Refuse temperatures that give no slope."""
    if np.unique(values).size < 2:
        raise ValueError("an activation energy needs two or more different temperatures")
    if values.min() <= 0:
        raise ValueError("an ion does not diffuse at a temperature of 0; give only ones above zero")


def fitted(results: Sequence[Transport], warned: Sequence[bool]) -> Arrhenius:
    """The activation energies of these results, in their units. They may be in any order."""
    temperature, constant, single_hop = np.transpose(
        [[r.temperature, r.constant, r.single_hop_constant] for r in results]
    )
    units = results[0]._units
    coldness, first, inverse = np.unique(
        _coldness(temperature, units), return_index=True, return_inverse=True
    )
    logs = np.log(constant[first])
    local = -np.gradient(logs, coldness, edge_order=1 if logs.size < 3 else 2)
    energy, prefactor = straight_fit(temperature[first], constant[first], units)
    attempts = prefactor / units.factor("diffusivity") / results[0]._hop_length ** 2
    series = Arrhenius(
        temperature,
        constant,
        single_hop,
        local[inverse],
        energy,
        prefactor,
        attempts * units.factor("rate"),
        warned,
    )
    note = results[int(np.argmax(warned))].note  # that of a warned one, if there is one
    return replace(series, _units=units, note=note, _results=results)


def straight_fit(temperature: Array, constant: Array, units: UnitSystem) -> tuple[float, float]:
    """The activation energy and the prefactor of the best straight line through ln D."""
    slope, intercept = np.polyfit(_coldness(temperature, units), np.log(constant), 1)
    return float(-slope), math.exp(intercept)


def _coldness(temperature: Array, units: UnitSystem) -> Array:
    return units.factor("temperature") / (temperature * units.factor("energy"))
