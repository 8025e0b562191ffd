"""What a chain is, and which model serves it where."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...analytics import Gaussian, System, Yukawa
from ...analytics.chain.hops import ChainHops
from ...analytics.chain.models.registry import MODELS, Model, get_model
from ...analytics.chain.system import fourier_form
from ...analytics.chain.validity import loss as validity
from ...analytics.chain.validity import ranges as range_validity
from ...analytics.chain.validity.loss import coupling_of, thermal_energy
from ...analytics.support import limits
from ...analytics.support.errors import OutsideModelError
from ...analytics.support.validation import Array
from ...random_walk.in_energy.solver.tabulate import tabulate
from ..files.systems.building import Built
from ..plots.potential import plot_hop, plot_potential
from .description import Description, Entry
from .sensitivity import sensitivity

#: A line of the description: a name, a reduced value, its dimension and a remark.
Line = tuple[str, float | None, str | None, str]

# The heights above the barrier that are tried, in units of max |Φ| or of the thermal energy.
_HEIGHTS = np.geomspace(0.25, 256, 31)


def describe_chain(built: Built, model: str) -> Description:
    """The parameters, the energies that each model serves, and the weight of the guesses."""
    units, system = built.units, built.system

    def entry(name: str, value: float | None, dimension: str | None, note: str) -> Entry:
        shown = None if value is None else float(value * units.factor(dimension))
        return Entry(name, shown, "" if value is None else units.unit(dimension), note)

    def draw(figure: Any) -> None:
        figure.set_size_inches(10, 4)
        left, right = figure.subplots(1, 2)
        plot_potential(left, built.ion)
        plot_hop(right, built.ion, built.hop)

    with units.in_messages():
        lines = [*_parameters(built, get_model(model))]
        if fourier_form(system).strength:
            lines += [line for one in reversed(MODELS.values()) for line in _service(system, one)]
    rows = [entry(*line) for line in lines]
    if units.scales and system.migration_barrier:
        rows += sensitivity(built, model)
    return Description(rows, draw, built.settings)


def _parameters(built: Built, model: Model) -> Iterator[Line]:
    system = built.system
    chain, form, potential = system.chain, fourier_form(system), system.potential
    amplitude = float(potential(0))
    width = potential.width if isinstance(potential, Gaussian | Yukawa) else form.width
    yield "migration_barrier", system.migration_barrier, "energy", "from the well to the top"
    yield "capture_energy", model.barrier(system), "energy", f"midway, in the {model.name} model"
    yield "capture_speed", model.capture_speed(system), "speed", "the speed at that energy"
    if hop := built.hop:
        residual = hop.residual / built.units.factor("energy")
        yield "path_residual", residual, "energy", "root mean square, of the fit to the path"
    if built.units.scales:
        yield "amplitude", amplitude, "energy", "Φ(0)"
        yield "width", width, "length", "λ"
        yield "spacing", chain.spacing, "length", "α"
        yield "slow_period", 1, "time", "the reduced unit of time"
    yield "reduced_amplitude", amplitude, None, "Φ(0)"
    yield "reduced_width", width, None, "λ"
    yield "reduced_spacing", chain.spacing, None, "α"
    yield "omega_fast", chain.omega_fast, None, "W, the top of the band"
    yield (
        "reduced_temperature",
        chain.temperature,
        None,
        "ω_T" + (", classical" if chain.classical else ""),
    )
    yield "reduced_mass", system.mass, None, "μ"
    yield "coupling", coupling_of(system), None, "|Φ₀|/Wλ²"
    yield "broadening", chain.displacement_variance / form.width**2, None, "C₀(0)/λ²"


def _service(system: System, model: Model) -> Iterator[Line]:
    """The energies at which the model gives its loss, and its range, without a warning."""
    scale = max(fourier_form(system).strength, thermal_energy(system))
    energy = model.barrier(system) + scale * _HEIGHTS
    speed = np.clip(system.speed(energy), *limits.SPEED)

    def loss_warnings() -> list[str | None]:
        moments = model.moments(system, speed)
        each = (
            validity.loss_reasons(system, model, energy[[i]], speed[[i]], moments.at([i]))
            for i in range(speed.size)
        )
        return [next((reason.cause for reason in reasons), None) for reasons in each]

    def range_warnings() -> list[str | None]:
        table = tabulate(ChainHops(system, model.name), energy[-1])
        each = (range_validity.range_warnings(system, model, table, one) for one in speed[:, None])
        return [next((caveat.cause for caveat in caveats), None) for caveats in each]

    yield from _longest_stretch(f"{model.name}_range", energy, range_warnings)
    yield from _longest_stretch(f"{model.name}_loss", energy, loss_warnings)


def _longest_stretch(
    name: str, energy: Array, warnings: Callable[[], list[str | None]]
) -> Iterator[Line]:
    try:
        reasons = warnings()
    except OutsideModelError as error:  # past a limit; the other models may still serve
        reasons = [error.cause] * energy.size
    serves = np.array([reason is None for reason in reasons])
    if not serves.any():
        first_sentence = str(reasons[len(reasons) // 2]).partition(". ")[0]
        yield f"{name}_from", None, None, f"does not serve: {first_sentence}"
        return
    stretches = np.flatnonzero(np.diff(np.r_[0, serves, 0])).reshape(-1, 2)
    start, end = stretches[np.argmax(np.diff(stretches))]
    others = ", and in shorter stretches elsewhere" if len(stretches) > 1 else ""
    yield f"{name}_from", energy[start], "energy", f"serves from this kinetic energy{others}"
    yield (
        f"{name}_to",
        energy[end - 1],
        "energy",
        "the highest that was tried" if serves[end - 1 :].all() else "up to this one",
    )
