"""Beams against measurements, NIST's tables and TRIM.

    python benchmarks/survey_beams.py FOLDER [tables] [layers] [wafers]

FOLDER has ``nist.csv``, which this package does not hold. ``tables`` writes the
summary that ``chaindrag verify`` shows, and takes seconds. ``wafers`` takes half an hour.
"""

import csv
import sys
import warnings
from pathlib import Path

import cases
import numpy as np

from chaindrag import Beam, Crystal, Layer, Material, StoppingTable

SUMMARY = Path(__file__).parents[1] / "verify/checks/data/whole_nist.csv"


def summary(quantity, against, ratios):
    error = np.abs(np.array(ratios) - 1)
    return quantity, against, error.size, round(np.median(error), 4), round(error.max(), 4)


def tables(folder):
    """From 1 MeV/u upwards. Nothing was fitted to them."""
    ratios = []
    for row in cases.read(folder / "nist.csv"):
        beam = Beam(row["ion"], Material(row["target"], row["density"], bool(row["gas"])))
        if (energy := row["energy_keV"]) >= 1000 * round(beam.ion_mass):
            stopping, depth = beam.stopping(energy).electronic, beam.range(energy).mean_depth
            ratios.append((stopping / row["electronic"], depth / row["depth"]))
    rows = [
        ("quantity", "against", "cases", "median", "worst"),
        *map(summary, ("electronic stopping", "mean depth"), ["NIST"] * 2, np.transpose(ratios)),
    ]
    with SUMMARY.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def srims_electrons(beam):
    """For each layer, the table of lunasrim, which repeats SRIM's."""
    import lunasrim

    for material in beam.materials:
        ion = beam.ion.lstrip("0123456789")
        about = {"density": material.density, "mass": beam.ion_mass}
        rows = np.array(lunasrim.stopping_table(ion, material.formula, 0.01, 1e4, "eV/A", **about))
        yield StoppingTable(rows[:, 0], rows[:, 1] / 1000)


def layers():
    """TRIM's quick calculation, against our walk with our electrons and then with SRIM's."""
    for row in cases.reference("layers"):
        beam, launch = cases.on_layers(row), {"tilt": row["tilt"], "rng": 0}
        ours = beam.walk(row["energy_keV"], 40_000, **launch)
        same = beam.replace(electrons=list(srims_electrons(beam)))
        with_srim = same.walk(row["energy_keV"], 40_000, **launch)
        yield {
            "case": f"{row['energy_keV']:g} keV {beam.ion} in "
            + " and ".join(material.name for material in beam.materials),
            "tilt": row["tilt"],
            "depth": ours.mean_depth,
            "with_srim": with_srim.mean_depth,
            "reference": row["depth"],
            "reflected": ours.reflected_share,
            "reflected_with_srim": with_srim.reflected_share,
            "reference_reflected": row["reflected"],
            "exit_keV": ours.mean_exit_energy,
            "exit_with_srim": with_srim.mean_exit_energy,
            "reference_exit_keV": row["exit_keV"],
            "vacancies": ours.vacancies,
            "reference_vacancies": row["vacancies"],
        }


def wafers():
    """Profiles from SIMS, against the defaults: the wafer by its name, and our electrons."""
    for row in cases.reference("profiles"):
        beam = Beam(
            row["ion"], [Layer("SiO2", row["oxide"]), Crystal.from_structure(row["crystal"])]
        )
        launch = {name: row[name] for name in ("tilt", "twist", "divergence")}
        axis = [int(index) for index in row["axis"].split()]
        count = 8000 if row["tilt"] else 2000  # a tilted beam's tail is thin, and so is noisy
        depths = beam.walk(row["energy_keV"], count, axis=axis, **launch, rng=0)
        yield {
            "case": f"{row['energy_keV']:g} keV {row['ion']} in {row['crystal']}",
            **{name: row[name] for name in ("axis", "tilt")},
            "mean": depths.mean_depth / 10,
            "reference_mean": row["mean"],
            "q99": depths.quantile(0.99) / 10,
            "reference_q99": row["q99"],
            "warned": int(bool(depths.warnings)),
        }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = sys.argv[2:] or ["tables", "layers", "wafers"]
    if "tables" in parts:
        tables(Path(sys.argv[1]))
    for survey in layers, wafers:
        if survey.__name__ in parts:
            cases.write(survey.__name__, survey())
