"""Compare the models and their warnings with the survey's simulations. It takes a few minutes.

    python benchmarks/survey_report.py

It prints the tables of ``docs/accuracy.md``, and every result that misses without a warning.
"""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
from survey_systems import built

from chaindrag.analytics import single_pass
from chaindrag.analytics.checks import collected_warnings
from chaindrag.analytics.models.registry import MODELS
from chaindrag.random_walk import diffusion, stopping_range

DATA = Path(__file__).parent / "survey"
#: A simulation with a larger standard error cannot tell whether a model is 15% off.
MOST_NOISE = {"range": 0.08, "stopping": 0.06, "diffusion": 0.1}
ALLOWED = {"range": 0.15, "stopping": 0.15, "diffusion": 0.2}


class Comparison(NamedTuple):
    number: int  # of the system; even numbers are solids
    error: float  # relative to the simulation
    noise: float  # the simulation's relative standard error
    warned: bool


def rows(kind):
    """The simulations of one kind that are complete and precise enough to judge a model by."""
    value, error = {
        "range": ("mean_passes", "mean_error"),
        "stopping": ("mean", "mean_error"),
        "diffusion": ("diffusion_constant", "diffusion_error"),
    }[kind]
    with (DATA / f"{kind}.csv").open() as file:
        for cells in csv.DictReader(file):
            row = {name: float(cell or "nan") for name, cell in cells.items()}
            # Ions that turned round or never stopped would bias the mean of the others.
            if row.get("turned_share") or row.get("running_share") or not row[value]:
                continue
            row["simulated"], row["noise"] = row[value], np.nan_to_num(abs(row[error] / row[value]))
            if row["noise"] <= MOST_NOISE[kind]:
                yield row


def predict_range(system, row, model):
    return stopping_range(system, row["speed"], model).mean_passes


def predict_stopping(system, row, model):
    """The mean loss, averaged over the energies that the simulated ions had."""
    visited = np.maximum(row["energy"] + row["energy_spread"] * np.array([-1, 0, 1]), 0.01)
    single_pass(system, system.speed(visited), model)  # for its warning
    deviate = np.linspace(-2.5, 2.5, 41)
    speed = system.speed(np.maximum(row["energy"] + row["energy_spread"] * deviate, 0.01))
    return np.average(MODELS[model].moments(system, speed).mean, weights=np.exp(-(deviate**2) / 2))


def predict_diffusion(system, row, model):
    """Half the slope of the displacement between the lags that the simulation used."""
    lags = row["duration"] * np.array([0.1, 0.2])
    squares = diffusion(system, model).mean_square_displacement(lags)
    return (np.diff(squares) / (2 * np.diff(lags)))[0]


def compare(kind, row, model):
    predict = {"range": predict_range, "stopping": predict_stopping, "diffusion": predict_diffusion}
    with collected_warnings() as messages:
        value = predict[kind](built(row), row, model)
    # Zero-point heating is a fault of the simulation too, so its warning excuses nothing.
    warned = any("Zero-point" not in message for message in messages)
    return Comparison(int(row["number"]), value / row["simulated"] - 1, row["noise"], warned)


def summary(comparisons):
    number, error, noise, warned = np.array(comparisons).T
    solid, silent, size = number % 2 == 0, warned == 0, np.abs(error)
    worst = np.argmax(np.where(silent, size, -1))
    return [
        f"{np.median(size[solid]):.0%}",
        f"{np.sum(solid & silent)} of {solid.sum()}",
        f"{np.sum(~solid & silent)} of {np.sum(~solid)}",
        f"{size[worst]:.0%} ± {noise[worst]:.0%}" if silent.any() else "",
    ]


if __name__ == "__main__":
    with (DATA / "errors.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["kind", "model", *Comparison._fields])
        for kind, allowed in ALLOWED.items():
            for model in ["lattice"] if kind == "diffusion" else reversed(MODELS):
                results = [compare(kind, row, model) for row in rows(kind)]
                print("|", " | ".join([kind, model, *summary(results)]), "|", flush=True)
                for n, error, noise, warned in results:
                    table.writerow([kind, model, n, f"{error:.3f}", f"{noise:.3f}", int(warned)])
                    if abs(error) > allowed and not warned:
                        print(
                            f"    system {n} misses by {error:+.0%} ± {noise:.0%} without a warning"
                        )
