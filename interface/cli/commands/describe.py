"""``chaindrag describe``: what the system is and, on a chain, which model serves where."""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....analytics import Gaussian, System, Yukawa
from ....analytics.chain.hops import ChainHops
from ....analytics.chain.models.registry import MODELS, Model
from ....analytics.chain.system import fourier_form
from ....analytics.chain.validity import loss as validity
from ....analytics.chain.validity import ranges as range_validity
from ....analytics.chain.validity.loss import coupling_of, thermal_energy
from ....analytics.support import limits
from ....analytics.support.validation import Array
from ....random_walk.in_energy.solver.tabulate import tabulate
from ...files.output import Row
from ...plots.potential import plot_hop, plot_potential
from .. import flags
from ..command import Command, Results, about_a_system
from ..request import Request
from ..sensitivity import sensitivity

#: A line of the description: a name, a reduced value, its dimension and a remark.
Line = tuple[str, float | None, str | None, str]

# The heights above the barrier that are tried, in units of max |Φ| or of the thermal energy.
_HEIGHTS = np.geomspace(0.25, 256, 31)


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.model, flags.calculation)


def _calculate(request: Request) -> Results:
    if "crystal" in request.settings:
        from ..crystal_description import describe_crystal

        return describe_crystal(request)
    with request.unit_system.in_messages():
        return _describe_chain(request)


def _describe_chain(request: Request) -> Results:
    units = request.unit_system

    def row(name: str, value: float | None, dimension: str | None, note: str) -> Row:
        shown = None if value is None else float(value * units.factor(dimension))
        unit = "" if value is None else units.unit(dimension)
        return {"quantity": name, "value": shown, "unit": unit, "note": note}

    def draw(figure: Any) -> None:
        figure.set_size_inches(10, 4)
        left, right = figure.subplots(1, 2)
        plot_potential(left, request.solid)
        plot_hop(right, request.solid, request.built.hop)

    lines = [*_parameters(request)]
    if fourier_form(request.system).strength:
        lines += [
            line for model in reversed(MODELS.values()) for line in _service(request.system, model)
        ]
    rows = [row(*line) for line in lines]
    if units.scales and request.system.migration_barrier:
        rows += sensitivity(request)
    return Results(rows, {}, draw)


def _parameters(request: Request) -> Iterator[Line]:
    system, model = request.system, MODELS[request.model]
    chain, form, potential = system.chain, fourier_form(system), system.potential
    amplitude = float(potential(0))
    width = potential.width if isinstance(potential, Gaussian | Yukawa) else form.width
    yield "migration_barrier", system.migration_barrier, "energy", "from the well to the top"
    yield "capture_energy", model.barrier(system), "energy", f"midway, in the {model.name} model"
    yield "capture_speed", model.capture_speed(system), "speed", "the speed at that energy"
    if hop := request.built.hop:
        residual = hop.residual / request.unit_system.factor("energy")
        yield "path_residual", residual, "energy", "root mean square, of the fit to the path"
    if request.unit_system.scales:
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
        return [next((reason.text for reason in reasons), None) for reasons in each]

    def range_warnings() -> list[str | None]:
        table = tabulate(ChainHops(system, model.name), energy[-1])
        return [
            next(range_validity.range_warnings(system, model, table, speed[[i]]), None)
            for i in range(speed.size)
        ]

    yield from _longest_stretch(f"{model.name}_range", energy, range_warnings)
    yield from _longest_stretch(f"{model.name}_loss", energy, loss_warnings)


def _longest_stretch(
    name: str, energy: Array, warnings: Callable[[], list[str | None]]
) -> Iterator[Line]:
    try:
        reasons = warnings()
    except ValueError as error:  # past a limit; the other models may still serve
        reasons = [str(error)] * energy.size
    serves = np.array([reason is None for reason in reasons])
    if not serves.any():
        reason = str(reasons[len(reasons) // 2]).split(". ")[0]
        yield f"{name}_from", None, None, f"does not serve: {reason[0].lower()}{reason[1:]}"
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


COMMAND = Command(
    "describe",
    1,
    "what the system is: a crystal's phonons and channels, or which model serves a chain",
    ["--migration-barrier 15 --width 3 --spacing 12 --plot system.png"],
    _add_flags,
    about_a_system(_calculate, "lattice"),
)
