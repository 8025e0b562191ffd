"""Compare the models and their warnings with the surveys' simulations. It takes a few minutes.

    python benchmarks/survey_report.py

It writes each comparison to ``survey/errors.csv`` and ``survey/real_structures.csv``, from which
``make figures`` makes the tables of ``docs/accuracy.md``. It prints a summary, and every result
that misses without a warning.
"""

import csv
from pathlib import Path
from typing import NamedTuple

import cases
import numpy as np
from survey_systems import built

from chaindrag.analytics import single_pass
from chaindrag.analytics.chain.models.registry import MODELS
from chaindrag.analytics.support.warnings import QuantumWarning, collected_warnings
from chaindrag.random_walk import diffusion, stopping_range
from chaindrag.verify.checks import channel_checks
from chaindrag.verify.checks.published import load

DATA = Path(__file__).parent / "survey"
#: A simulation with a larger standard error cannot tell whether one result is 15% off.
MOST_NOISE = {"range": 0.08, "stopping": 0.06, "slope": 0.1, "diffusion": 0.1, "barriers": 0.1}
ALLOWED = {"range": 0.15, "stopping": 0.15, "slope": 0.2, "diffusion": 0.2, "barriers": 0.2}
#: From LAMMPS: the barrier in meV, the hop rate in 1/ps, and D in Å²/ps with its error.
THERMAL = {"gan": (304.1, 0.0129, 0.121, 0.024), "rutile": (53.3, 0.90, 2.8, 0.4)}


class Comparison(NamedTuple):
    number: int  # of the system; even numbers are solids
    error: float  # relative to the simulation
    noise: float  # the simulation's relative standard error
    warned: bool


def rows(kind):
    """The simulations of one kind, however noisy. Only incomplete ones are passed over."""
    value, error = {"range": ("mean_passes", "mean_error"), "stopping": ("mean", "mean_error")}.get(
        kind, ("diffusion_constant", "diffusion_error")
    )
    with (DATA / f"{'diffusion' if kind == 'slope' else kind}.csv").open() as file:
        for cells in csv.DictReader(file):
            row = {name: float(cell or "nan") for name, cell in cells.items()}
            # Ions that turned round or never stopped would bias the mean of the others.
            if not (row.get("turned_share") or row.get("running_share") or not row[value]):
                yield row | {
                    "simulated": row[value],
                    "noise": np.nan_to_num(abs(row[error] / row[value])),
                }


def predict_range(system, row, model):
    return stopping_range(system, row["speed"], model).mean_passes


def predict_stopping(system, row, model):
    """The mean loss, averaged over the energies that the simulated ions had."""
    visited = np.maximum(row["energy"] + row["energy_spread"] * np.array([-1, 0, 1]), 0.01)
    single_pass(system, system.speed(visited), model)  # for its warning
    deviate = np.linspace(-2.5, 2.5, 41)
    speed = system.speed(np.maximum(row["energy"] + row["energy_spread"] * deviate, 0.01))
    return np.average(MODELS[model].moments(system, speed).mean, weights=np.exp(-(deviate**2) / 2))


def predict_slope(system, row, model):
    """Half the slope of the displacement between the lags that the simulation used."""
    lags = row["duration"] * np.array([0.1, 0.2])
    squares = diffusion(system, model).mean_square_displacement(lags)
    return (np.diff(squares) / (2 * np.diff(lags)))[0]


def predict_constant(system, row, model):
    return diffusion(system, model).constant


def compare(kind, row, model):
    predict = {"range": predict_range, "stopping": predict_stopping, "slope": predict_slope}
    with collected_warnings() as messages:
        value = predict.get(kind, predict_constant)(built(row), row, model)
    # Zero-point heating is a fault of the simulation too, so its warning excuses nothing.
    warned = any(caveat.kind not in (None, QuantumWarning) for caveat in messages)
    return Comparison(int(row["number"]), value / row["simulated"] - 1, row["noise"], warned)


def summary(comparisons, most_noise):
    number, error, noise, warned = np.array(comparisons).T
    solid, precise, size = number % 2 == 0, noise <= most_noise, np.abs(error)
    silent = precise & (warned == 0)
    worst = np.argmax(np.where(silent, size, -1))
    return [
        f"{np.median(size[solid]):.1%} of {solid.sum()}, signed {np.median(error[solid]):+.1%}",
        f"noise {np.median(noise[solid]):.1%}",
        f"precise: {np.median(size[solid & precise]):.1%} of {np.sum(solid & precise)}",
        f"silent solids {np.sum(solid & (warned == 0))}",
        f"silent others {np.sum(~solid & (warned == 0))} of {np.sum(~solid)}",
        f"worst silent {error[worst]:+.0%} ± {noise[worst]:.0%}" if silent.any() else "",
        pooled(error[solid & ~precise], noise[solid & ~precise]),
    ]


def pooled(error, noise):
    """Simulation over model, as a mean over rows that are each too noisy, weighted by precision."""
    ratio = 1 / (1 + error)
    weight = (noise * ratio) ** -2.0
    return (
        f"noisy, pooled: {weight @ ratio / weight.sum():.3f} ± {weight.sum() ** -0.5:.3f}"
        if error.size
        else ""
    )


def chains():
    for kind, allowed in ALLOWED.items():
        for model in reversed(MODELS) if kind in ("range", "stopping") else ["lattice"]:
            results = [compare(kind, row, model) for row in rows(kind)]
            yield kind, model, results, summary(results, MOST_NOISE[kind]), allowed


def crystals():
    for kind, value, error, allowed in (
        ("range", "distance", "distance_error", channel_checks.RANGE_PROMISE),
        ("diffusion", "diffusion_constant", "diffusion_error", channel_checks.DIFFUSION_PROMISE),
    ):
        fresh = np.genfromtxt(DATA / f"channel_{kind}.csv", delimiter=",", names=True)
        for name, table in ("reference", load(f"channel_{kind}")), ("fresh", fresh):
            found, noise = channel_checks.compare(table), table[error] / table[value]
            results = list(
                map(Comparison, range(0, 2 * table.size, 2), found.error, noise, found.warned)
            )
            yield f"{name} {kind}", "channel", results, summary(results, np.inf), allowed
            if kind == "diffusion":
                rates = [
                    c._replace(error=x, noise=c.noise if name == "fresh" else 0.04)
                    for c, x in zip(results, found.rate_error, strict=True)
                ]
                yield f"{name} rate", "channel", rates, summary(rates, np.inf), allowed
    table = load("channel_flights")
    results = [
        Comparison(2 * n, error, table.factor_error[n] / table.factor[n], False)
        for n, error in enumerate(channel_checks.flight_errors())
    ]
    yield "flights", "channel", results, summary(results, np.inf), channel_checks.DIFFUSION_PROMISE


def real_structures():
    """Lithium on the axis, against LAMMPS with the whole anharmonic potential of the host."""

    def row(case, quantity, value, warned, simulated, error=""):
        names = "case", "quantity", "calculated", "warned", "simulated", "error"
        return dict(
            zip(names, (case, quantity, float(value), warned, simulated, error), strict=True)
        )

    for *launch, distance, error in cases.LAMMPS:
        channel, speed = cases.held_lithium(*launch)
        name = launch[0].removesuffix(".yaml")
        case = f"{name} [{''.join(map(str, launch[1]))}], {launch[3]} K"
        result, warned = cases.with_warning(channel.stopping_range, speed)
        yield row(
            case, f"range from {launch[4]} eV [Å]", result.mean_distance, warned, distance, error
        )
        if name in THERMAL:
            barrier, rate, *constant = THERMAL[name]
            warned = cases.with_warning(channel.diffusion)[1]
            yield row(case, "barrier [meV]", channel.migration_barrier, warned, barrier)
            result, warned = cases.with_warning(
                channel.replace(migration_barrier=barrier).diffusion
            )
            yield row(
                case, "hop rate, given the barrier [1/ps]", result.hop_rate / 1e12, warned, rate
            )
            yield row(
                case, "D, given the barrier [Å²/ps]", 1e4 * result.constant, warned, *constant
            )


if __name__ == "__main__":
    cases.write("real_structures", real_structures())
    with (DATA / "errors.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["kind", "model", *Comparison._fields, "precise"])
        for survey in crystals(), chains():
            for kind, model, results, cells, allowed in survey:
                print(" | ".join([kind, model, *cells]), flush=True)
                for n, error, noise, warned in results:
                    flags = int(warned), int(noise <= MOST_NOISE.get(kind, np.inf))
                    table.writerow([kind, model, n, f"{error:.3f}", f"{noise:.3f}", *flags])
                    if abs(error) > allowed + noise and not warned:
                        print(f"    {n} misses by {error:+.0%} ± {noise:.0%} without a warning")
