"""``chaindrag simulate``: the paper's experiments on any chain, and flights or D in a crystal."""

import argparse
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....analytics import single_pass
from ....analytics.support import limits
from ....analytics.support.results import in_units
from ....analytics.support.validation import whole
from ....analytics.support.warnings import collected_warnings
from ....random_walk.plans import Cost, check_total
from ...files.output import rows_of, tensor_columns
from ...plots import transport_plots
from ...plots.loss import plot_comparison
from ..arguments import flags
from ..arguments.request import Request
from ..command import Command, Results, about_a_system, symbols
from ..rows.reduced import from_reduced
from ..rows.sampled_ranges import binned_losses, sampled_ranges, speed_histogram

_EXPERIMENTS = ("passes", "trajectories", "drift", "thermalisation", "diffusion", "flights")
_DIMENSIONS = {
    "time": "time",
    **dict.fromkeys(["diffusion_constant", "diffusion_error"], "diffusivity"),
    **dict.fromkeys(["hop_rate", "hop_rate_error"], "rate"),
    **dict.fromkeys(["speed", "speed_from", "speed_to"], "speed"),
    **dict.fromkeys(["rms_displacement", "rms_error"], "length"),
    **dict.fromkeys(["energy", "mean", "mean_error", "std", "std_error"], "energy"),
}
_SPEEDS = ("speed", "energy", "speed_file")
_THERMAL = ("duration", "equilibrium")
# The flags that only some experiments take.
_TAKES = {
    "passes": _SPEEDS,
    "trajectories": (*_SPEEDS, "max_passes", "bins"),
    "drift": (*_SPEEDS, "bias", "duration", "bins"),
}


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.speeds, flags.model, flags.sampling, flags.workers, flags.calculation)
    group = flags.group(parser, "the experiment")
    group.add_argument(
        "experiment", nargs="?", choices=_EXPERIMENTS, default="passes", help="(default: passes)"
    )
    for flag, meaning in {
        "--samples": "per speed (default: 10000 passes, 100 trajectories, 20 to 256 ions)",
        "--duration": "of a run of drift or of thermal ions (default: 100 periods, or 200 ps)",
        "--memory": "cut-off of the recoil; inf keeps it all",
        "--step": "time step",
        "--ring": "masses in the ring",
    }.items():
        group.add_argument(flag, type=flags.number, help=meaning)
    group.add_argument(
        "--free",
        action=argparse.BooleanOptionalAction,
        help="in a crystal: follow a free ion until it stops (the default), or hold it on the axis",
    )
    group.add_argument(
        "--equilibrium",
        action="store_true",
        default=None,
        help="start thermal ions in equilibrium; diffusion then gives D and the hop rate",
    )


def _prepare(request: Request) -> Request:
    if request.kind == "chain":
        return request
    kind = "guest" if request.args.experiment == "diffusion" else "channel"
    return replace(request, model="simulation", kind=kind)


def _calculate(request: Request) -> Results:
    """Run the experiment that the arguments name."""
    args, name = request.args, request.args.experiment
    others = {*_TAKES["trajectories"], *_TAKES["drift"], *_THERMAL} - {*_TAKES.get(name, _THERMAL)}
    flags.refuse(args, sorted(others), f"simulate {name}")
    if request.kind == "chain":
        flags.refuse(args, ["free"], "a chain")
        run = {"passes": _passes, "trajectories": _trajectories, "drift": _drift}.get(
            name, _thermal
        )
        with request.units.in_messages():
            return run(request)._replace(method="simulation")
    from ..rows.depths import depth_results

    if name not in ("trajectories", "diffusion"):
        raise ValueError(f"simulate {name} needs a chain; a crystal has trajectories and diffusion")
    flags.refuse(args, ("max_passes", "memory", "step", "ring"), "a crystal")
    return (
        depth_results(request, _flights, _cost_of_flights)
        if name == "trajectories"
        else _in_a_crystal(request)
    )


def _flights(request: Request, speed: float) -> Any:
    free = request.args.free is not False
    return request.ion.simulate_walk(speed, _samples(request, 100), free=free, **request.sampling)


def _cost_of_flights(request: Request, speed: float) -> Cost:
    return request.built.cost_of_flights(speed, _samples(request, 100))


def _in_a_crystal(request: Request) -> Results:
    flags.refuse(request.args, ["free"], "simulate diffusion")
    duration = 200 if request.args.duration is None else request.args.duration
    run = request.ion.simulate_diffusion(duration, _samples(request, 64), **request.sampling)
    names = {"constant": "diffusion_constant", "constant_error": "diffusion_error"}
    columns = {names.get(name, name): values for name, values in run.to_dict().items()}
    units = {names.get(name, name): unit for name, unit in run.units.items()}
    tensor = tensor_columns(run.tensor)
    return Results(
        rows_of(**columns, **tensor),
        units | symbols(request, dict.fromkeys(tensor, "diffusivity")),
        lambda figure: transport_plots.mean_squares(figure.subplots(), run),
        [run.note],
    )


def _options(request: Request) -> dict[str, Any]:
    args = request.args
    given = {"ring": args.ring, "max_passes": args.max_passes}
    given |= {name: request.reduced(getattr(args, name), "time") for name in ("step", "memory")}
    options = {name: value for name, value in given.items() if value is not None}
    if options.get("memory") == math.inf:
        options["memory"] = None
    return options | request.sampling


def _samples(request: Request, default: int) -> int:
    return whole(
        "samples",
        default if request.args.samples is None else request.args.samples,
        1,
        limits.SAMPLES,
    )


def _duration(request: Request) -> float:
    return (
        100.0
        if request.args.duration is None
        else float(request.reduced(request.args.duration, "time"))
    )


def _at_each_speed(
    request: Request, simulate: Callable[..., Any], plan: Callable[..., Any], default: int
) -> list[Any]:
    """The runs, of which none starts until all are seen to be within the limits."""
    count, options, system = _samples(request, default), _options(request), request.built.system
    speeds = request.reduced(request.speed, "speed")
    planned = {name: x for name, x in options.items() if name not in request.sampling}
    check_total(plan(system, speed, count, **planned).cost for speed in speeds)
    return [simulate(system, speed, count, **options) for speed in speeds]


def _passes(request: Request) -> Results:
    from ....verify.simulation.passes import plan_passes, simulate_passes

    samples = _at_each_speed(request, simulate_passes, plan_passes, 10_000)
    names = ("mean", "mean_error", "std", "std_error", "reflected")
    columns = {name: [getattr(sample, name) for sample in samples] for name in names}
    # The lattice model describes long runs, not one pass on a fresh chain, so it comes on request.
    models, dimensions = list(dict.fromkeys(["paper", "refined", request.model])), dict(_DIMENSIONS)
    with collected_warnings():  # the simulation beside them shows how well the models do
        for model in models:
            loss = single_pass(request.built.system, request.reduced(request.speed, "speed"), model)
            columns |= {f"{model}_mean": loss.mean, f"{model}_std": loss.std}
            dimensions |= {f"{model}_mean": "energy", f"{model}_std": "energy"}

    def draw(figure: Any) -> None:
        figure.set_size_inches(10, 4.2)
        for ax, quantity in zip(figure.subplots(1, 2), ("mean", "std"), strict=True):
            speed = request.speed
            options: dict[str, Any] = {
                "quantity": quantity,
                "models": models,
                "against": request.abscissa,
            }
            plot_comparison(request.ion, speed, samples, ax=ax, **options)

    energy = {name: request.reduced(x, name) for name, x in request.energy_column.items()}
    rows = rows_of(speed=request.reduced(request.speed, "speed"), **columns, **energy)
    return from_reduced(request, rows, dimensions, draw)


def _trajectories(request: Request) -> Results:
    from ....verify.simulation.passes import plan_trajectories, simulate_trajectories

    if request.args.bins is not None:
        whole("bins", request.args.bins, 1, limits.GRID_POINTS)
        if request.speed.size > 1:
            raise ValueError("simulate trajectories --bins takes one launch speed")
    runs = _at_each_speed(request, simulate_trajectories, plan_trajectories, 100)
    if request.args.bins is not None:
        return binned_losses(
            request, in_units(runs[0].loss_by_speed(request.args.bins), request.units)
        )
    passes, running = [run.passes for run in runs], [run.running for run in runs]
    return sampled_ranges(request, passes, running, not runs[-1].running.any())


def _drift(request: Request) -> Results:
    from ....verify import simulate_drift

    if request.args.bias is None:
        raise ValueError("simulate drift needs --bias")
    count = whole(
        "the number of ions", _samples(request, 20) * request.speed.size, 1, limits.SAMPLES
    )
    if request.args.bins is not None:  # before the run, which is long
        whole("bins", request.args.bins, 1, limits.GRID_POINTS)
    launch, bias = (
        np.resize(request.reduced(request.speed, "speed"), count),
        request.reduced(request.args.bias, "energy"),
    )
    final = simulate_drift(
        request.built.system, launch, bias, _duration(request), **_options(request)
    ).velocity[-1]
    return speed_histogram(request, final * request.units.factor("speed"), 20, "final velocity")


def _thermal(request: Request) -> Results:
    from ....verify import simulate_diffusion

    equilibrium = bool(request.args.equilibrium)
    count = _samples(request, 256 if equilibrium else 20)
    options = _options(request)
    run = simulate_diffusion(
        request.built.system, count, _duration(request), equilibrium=equilibrium, **options
    )
    if request.args.experiment == "thermalisation":
        slope, error = run.boltzmann_slope()
        rows = rows_of(
            boltzmann_slope=slope, slope_error=error, crossings=sum(map(len, run.energies))
        )
        return from_reduced(
            request,
            rows,
            _DIMENSIONS,
            lambda figure: transport_plots.energies(figure.subplots(), [run]),
        )
    if request.args.experiment == "flights":
        slope, error = run.flight_slope()
        rows = rows_of(flight_slope=slope, slope_error=error, flights=sum(map(len, run.flights)))
        return from_reduced(
            request,
            rows,
            _DIMENSIONS,
            lambda figure: transport_plots.flights(figure.subplots(), [run]),
        )
    rms, errors = run.rms_displacement()
    chosen = np.unique(
        np.searchsorted(run.time, np.geomspace(run.time[1], 0.9999 * run.time[-1], 20))
    )
    rows = rows_of(time=run.time[chosen], rms_displacement=rms[chosen], rms_error=errors[chosen])
    if equilibrium:
        names = ("diffusion_constant", "diffusion_error", "hop_rate", "hop_rate_error")
        rows = [dict(zip(names, (*run.diffusion_constant(), *run.hop_rate()), strict=True))]
    return from_reduced(
        request,
        rows,
        _DIMENSIONS,
        lambda figure: transport_plots.displacements(figure.subplots(), [run], request.units),
    )


COMMAND = Command(
    "simulate",
    8,
    "integrate the equations of motion",
    [
        "passes --speed 50 80 --amplitude 2 --samples 2000 --seed 1",
        "thermalisation --width 1 --spacing 10 --temperature 25 --duration 20",
    ],
    _add_flags,
    about_a_system(_calculate, prepare=_prepare),
)
