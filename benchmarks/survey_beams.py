"""Beams against measurements, NIST's tables, pycatima, TRIM and our own Monte Carlo.

    python benchmarks/survey_beams.py FOLDER [tables] [quantiles] [layers] [wafers]

FOLDER has the public files that ``docs/contributing.md`` describes, which this package does not
hold. ``tables`` writes the summary that ``chaindrag verify`` shows, and takes seconds.
``quantiles`` takes ten minutes, and ``wafers`` half an hour.
"""

import csv
import sys
import warnings
from pathlib import Path

import cases
import numpy as np
import periodictable

from chaindrag import Beam, Crystal, Layer, Material, StoppingTable
from chaindrag.analytics.support.warnings import collected_warnings
from chaindrag.verify.checks.beam_systems import record_probes

RECORDS = Path(__file__).parents[1] / "verify/checks/data"
FRACTIONS = 0.001, 0.01, 0.05, 0.16, 0.5, 0.84, 0.95, 0.99, 0.999, 0.9999


def summary(quantity, against, ratios):
    error = np.abs(np.array(ratios) - 1)
    return quantity, against, error.size, *np.quantile(error, [0.5, 0.95, 1]).round(4)


def against_nist(folder):
    """Eight materials from 1 MeV/u upwards, and protons above 30 MeV in all that PSTAR has."""
    ratios = []
    for row in cases.read(folder / "stopping/nist.csv"):
        beam = Beam(row["ion"], Material(row["target"], row["density"], bool(row["gas"])))
        if (energy := row["energy_keV"]) >= 1000 * round(beam.ion_mass):
            stopping, depth = beam.stopping(energy).electronic, beam.range(energy).mean_depth
            ratios.append((stopping / row["electronic"], depth / row["depth"]))
    yield from map(
        summary, ("electronic stopping", "projected range"), ["NIST"] * 2, np.transpose(ratios)
    )
    ratios = []
    for row in cases.read(folder / "nist/star.csv"):
        if row["ion"] == "H" and (energy := row["energy_MeV"]) >= 30:
            beam = Beam("H", row["name"], energy_unit="MeV")
            stopping = beam.stopping(energy, "MeV cm2/g").electronic
            path = beam.range(energy).csda_range * 1e-8 * beam.materials[0].density
            ratios.append(
                (stopping / row["electronic_MeV_cm2_per_g"], path / row["csda_g_per_cm2"])
            )
    quantities = "protons from 30 MeV, stopping", "protons from 30 MeV, CSDA range"
    yield from map(summary, quantities, ["PSTAR"] * 2, np.transpose(ratios))


def against_pycatima():
    """Every seventh ion in every element, from 250 MeV/u upwards."""
    import pycatima

    ratios, energies = [], [250, 400, 700, 999]
    for ion in (periodictable.elements[number] for number in (2, *range(1, 93, 7))):
        for number in range(1, 93):
            beam = Beam(ion.symbol, periodictable.elements[number].symbol, energy_unit="MeV/u")
            projectile, target = (
                pycatima.Projectile(beam.ion_mass, ion.number),
                pycatima.get_material(number),
            )
            for energy, ours in zip(
                energies, beam.stopping(energies, "MeV cm2/g").total, strict=True
            ):
                projectile.T(energy)
                ratios.append(ours / pycatima.dedx(projectile, target))
    yield summary("any ion from 250 MeV/u, stopping", "pycatima", ratios)


def tables(folder):
    """Nothing was fitted to these."""
    head = "quantity", "against", "cases", "median", "95th percentile", "worst"
    with (RECORDS / "whole_tables.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [head, *against_nist(folder), *against_pycatima()]
        )
    record_probes("tables", RECORDS)


def quantiles():
    """The quantiles of the depth against 200,000 sampled ions, for seeded random beams.

    The limits of the warning rest on the even cases, and the odd ones are held out.
    """
    rng = np.random.default_rng(6)
    ions = ["H", "He", "Li", "B", "N", "O", "Al", "P", "Ar", "Fe", "As", "Xe", "Au"]
    targets = ["C", "PMMA", "water", "SiO2", "Si", "SiC", "Ti", "Fe", "GaAs", "Mo", "W", "Au"]
    for number in range(80):
        ion, target, tilt = (
            rng.choice(ions),
            rng.choice(targets),
            rng.choice([0, 0, 0, 7, 30, 45, 60, 75]),
        )
        beam, energy = Beam(str(ion), str(target)), float(f"{10 ** rng.uniform(0.5, 4.3):.2g}")
        with collected_warnings() as general:
            depths = beam.range(energy, tilt)
        sampled = beam.walk(energy, 200_000, tilt=tilt, rng=number).quantile(FRACTIONS)
        for fraction, theirs in zip(FRACTIONS, sampled, strict=True):
            with collected_warnings() as own:
                ours = depths.quantile(fraction)
            yield {
                "number": number,
                "case": f"{energy:g} keV {ion} in {target} at {tilt}°",
                "fraction": fraction,
                "error": ours / theirs - 1,
                "warned": int(bool(own or general)),
            }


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
    parts = sys.argv[2:] or ["tables", "quantiles", "layers", "wafers"]
    if "tables" in parts:
        tables(Path(sys.argv[1]))
    for survey in quantiles, layers, wafers:
        if survey.__name__ in parts:
            cases.write(survey.__name__, survey())
