"""Fit the tables of `EmpiricalStopping` to the IAEA's measured stopping powers, and to ranges.

    python tools/fit_stopping.py FOLDER [tune] [validate] [tabulate]

``docs/contributing.md`` says where the folder's two files come from, and what columns they have.
SRIM's numbers in them are only compared with. Without a step all three are taken, in about an hour
on two cores:

``tune``
    finds the covariance of greatest likelihood, on the first five of ten folds of the pairs.
``validate``
    leaves out each fold in turn. The first five set the factor on the error bar, and the figures
    that are reported come from the other five alone.
``tabulate``
    fits all stopping powers, adds the ranges, and writes the tables. It also leaves out each pair
    of the ranges in turn.
"""

import json
import sys
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import gaussian_process as gp
import measurements
import numpy as np
import pandas as pd
import ranges
from scipy import optimize

from chaindrag.analytics.atoms import EV, fitted
from chaindrag.analytics.atoms.composition import Composition
from chaindrag.analytics.atoms.elements import Element
from chaindrag.analytics.atoms.empirical import THEORY_ERROR, FittedStopping
from chaindrag.verify.checks.beam_systems import record_probes

Places = Callable[[int, Sequence[int], np.ndarray], gp.Points]

SEED = 0
SETTINGS = Path(__file__).with_name("stopping_settings.json")
REPORT = Path(__file__).parents[1] / "verify/checks/data/left_out_stopping.csv"
TUNING_FOLDS = 5
BANDS = {
    "all": (0, np.inf),
    "below 25 keV/u": (0, 25),
    "25 to 250 keV/u": (25, 250),
    "250 to 2500 keV/u": (250, 2500),
    "above 2500 keV/u": (2500, np.inf),
}
# Nine rows in ten must lie within two errors. The share on other pairs differs from that on the
# tuning folds by about 0.02, so that much more is asked for there.
COVERAGE = 0.92
NEGLIGIBLE = 1e-3  # The error of the fit levels off here, which keeps its logarithm smooth.


def observations(bins: pd.DataFrame, materials: Sequence[Composition]) -> gp.Observations:
    """The binned series, as the process takes them."""
    x = bins.x.to_numpy()
    points = gp.points_of(bins.number.to_numpy(), x, bins.material.to_numpy(), materials)
    return gp.Observations(points, x, bins.correction.to_numpy(), bins.series.to_numpy())


def places(posterior: gp.Posterior, materials: Sequence[Composition]) -> tuple[list[int], Places]:
    """The measured compounds, and the points of an ion and some kinds of target at some nodes."""
    measured = np.unique(posterior.data.points.material).tolist()
    compounds = [i for i in measured if len(materials[i].elements) > 1]
    elements = {(materials[i].numbers[0], materials[i].gas): i for i in {*measured} - {*compounds}}

    def points(ion: int, kind: int, x: np.ndarray) -> gp.Points:
        group, number = divmod(kind, fitted.HEAVIEST)
        if group > 3:
            index = compounds[kind - 4 * fitted.HEAVIEST]
            return gp.points_of(np.full(x.size, ion), x, np.full(x.size, index), materials)
        compound, gas = divmod(group, 2)
        index = -1 if compound else elements.get((number + 1, bool(gas)), -1)
        same = ion, np.eye(fitted.HEAVIEST)[number], index, bool(gas), bool(compound)
        return gp.Points(gp.node_weights(x).T, *(np.array([one] * x.size) for one in same))

    return compounds, lambda ion, kinds, x: gp.Points.joined([points(ion, k, x) for k in kinds])


def tables_of(
    posterior: gp.Posterior, materials: Sequence[Composition], widening: float
) -> fitted.Tables:
    """The rounded tables of the stopping powers alone. A row is made when it is asked for."""
    compounds, points = places(posterior, materials)

    @cache
    def rows(ion: int, *kinds: int) -> tuple[np.ndarray, np.ndarray]:
        mean = posterior.mean(points(ion, kinds, fitted.MEAN_NODES)).reshape(len(kinds), -1)
        error = posterior.error(points(ion, kinds, fitted.ERROR_NODES)).reshape(len(kinds), -1)
        return fitted.unpacked(fitted.packed(mean, np.log(np.hypot(widening * error, NEGLIGIBLE))))

    shares = np.array([fitted.atom_shares(materials[i]) for i in compounds], np.float32)
    gases = [materials[i].gas for i in compounds]
    return fitted.Tables(shares, gases, lambda ion, kinds: rows(ion, *kinds))


def with_ranges(
    tables: fitted.Tables,
    posterior: gp.Posterior,
    materials: Sequence[Composition],
    rows: pd.DataFrame,
    widening: float,
) -> tuple[fitted.Tables, pd.DataFrame]:
    """The tables after the measured ranges, and the figures of ranges that were left out of them.

    The error bars stay those of the stopping powers alone.
    """
    update = ranges.Update(posterior, ranges.linearised(rows, tables, materials), widening)
    points = places(posterior, materials)[1]

    def shifted(kept: np.ndarray) -> fitted.Tables:
        shift = update.shift(kept)

        def moved(ion: int, kinds: list[int]) -> tuple[np.ndarray, np.ndarray]:
            mean, log_error = tables.rows(ion, kinds)
            change = shift(points(ion, kinds, fitted.MEAN_NODES)).reshape(mean.shape)
            return fitted.unpacked(fitted.packed(mean + change, log_error))

        return replace(tables, rows=moved)

    def solved(groups: np.ndarray) -> pd.DataFrame:
        """Each range, from tables that have seen none of its group."""
        without = {group: shifted(groups != group) for group in np.unique(groups)}
        each = zip(rows.itertuples(), groups, strict=True)
        found = [ranges.depths_of(row, without[group])[1] for row, group in each]
        return pd.DataFrame([(one.mean_depth, one.std_depth) for one in found])

    pairs, targets = solved(update.ranges.pairs), solved(rows.target.to_numpy())
    ratios = {
        "mean depth, pairs left out": pairs[0] / rows.depth,
        "range straggling": pairs[1] / rows.std_depth,
        "mean depth, whole targets left out": targets[0] / rows.depth,
        "mean depth, with no range in the fit": solved(np.zeros(len(rows)))[0] / rows.depth,
        "mean depth, with SRIM's stopping": rows.with_srim / rows.depth,
    }
    errors = {name: (ratio - 1).abs().dropna() for name, ratio in ratios.items()}
    report = [(name, "measured ranges", len(x), x.median(), x.max()) for name, x in errors.items()]
    columns = "quantity", "against", "cases", "median", "worst"
    return shifted(np.ones(len(rows), bool)), pd.DataFrame(report, columns=columns).round(4)


def left_out(
    rows: pd.DataFrame, materials: Sequence[Composition], settings: gp.Settings, column: str
) -> pd.DataFrame:
    """Each row with the stopping that users would get if its fold had not been measured."""
    bins, parts = measurements.binned(rows), []
    data = observations(bins, materials)
    prior = gp.covariance(settings, data.points, data.points)
    for fold in range(measurements.FOLDS):
        kept = np.flatnonzero(bins[column] != fold)
        posterior = gp.Posterior(settings, data.at(kept), prior[np.ix_(kept, kept)])
        tables = tables_of(posterior, materials, widening=1)
        for (ion, material), own in rows[rows[column] == fold].groupby(["number", "material"]):
            stopping = FittedStopping(Element("", ion, 1.0), materials[material], tables)
            energy = own.energy_per_u.to_numpy()
            ours = stopping(energy) / (EV * materials[material].atoms_per_volume)
            parts.append(own.assign(ours=ours, error=stopping.error_of_fit(energy)))
        print(f"left out {column} {fold}", flush=True)
    rows = pd.concat(parts)
    own_error = gp.series_error(settings, rows.x) * np.hypot(1, settings["series"]["row"])
    return rows.assign(own_error=own_error, tuning=rows[column] < TUNING_FOLDS)


def error_bar(rows: pd.DataFrame, widening: float) -> pd.Series:
    """The relative error that users get for each row."""
    return np.hypot(widening * rows.error, THEORY_ERROR)


def covered(rows: pd.DataFrame, widening: float) -> float:
    """The share of the rows within two errors, counting that of their series."""
    miss = np.abs(np.log(rows.cross_section / rows.ours))
    return float(np.mean(miss < 2 * np.hypot(error_bar(rows, widening), rows.own_error)))


def validate(
    rows: pd.DataFrame, materials: Sequence[Composition], settings: gp.Settings
) -> tuple[float, pd.DataFrame]:
    """The factor on the error bar, and the figures on the folds that nothing was tuned on."""
    pairs, series = (left_out(rows, materials, settings, c) for c in ("fold", "series_fold"))
    widening = optimize.brentq(lambda w: covered(pairs[pairs.tuning], w) - COVERAGE, 0.1, 10)
    # The likelihood has seen every series of the tuning pairs, so none of those is reported.
    pairs, series = pairs[~pairs.tuning], series[series.fold >= TUNING_FOLDS]
    groups = [
        *(
            ("pairs", band, pairs[pairs.energy_keV_per_u.between(*ends, "left")])
            for band, ends in BANDS.items()
        ),
        ("pairs", "measured since 2014", pairs[pairs.year >= 2014]),
        ("series", "all", series),
        ("series", "measured since 2014", series[series.year >= 2014]),
    ]
    report = [
        {
            "left_out": kind,
            "band": band,
            "rows": len(own),
            "pairs": own.pair.nunique(),
            **{
                name: (own[name] / own.cross_section - 1)[own.srim.notna()].abs().median()
                for name in ("ours", "srim")
            },
            "covered": covered(own, widening),
            "error_bar": error_bar(own, widening).median(),
        }
        for kind, band, own in groups
    ]
    return round(widening, 3), pd.DataFrame(report).round(4)


def write(tables: fitted.Tables) -> None:
    """Each ion is one compressed member of the archive, so that it can be read alone."""
    kinds = list(range(4 * fitted.HEAVIEST + len(tables.gases)))
    members = {"compounds": tables.compounds, "gases": np.array(tables.gases)}
    for ion in range(1, fitted.HEAVIEST + 1):
        members[str(ion)] = np.ascontiguousarray(fitted.packed(*tables.rows(ion, kinds)))
        print(f"tabulated the ion {ion}", flush=True)
    with zipfile.ZipFile(fitted.PATH.resolve(), "w") as archive:
        for name, array in members.items():
            entry = zipfile.ZipInfo(f"{name}.npy")  # it has no date, so equal fits give equal files
            entry.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(entry, "w") as member:
                np.save(member, array)


def main(folder: str, *steps: str) -> None:
    """Take the steps that are named, or all of them."""
    steps = steps or ("tune", "validate", "tabulate")
    rows, materials = measurements.read(f"{folder}/electronic.csv.xz", SEED)
    bins = measurements.binned(rows)
    data, stored = observations(bins, materials), json.loads(SETTINGS.read_text())
    if "tune" in steps:
        stored["covariance"], tuning = gp.START, data.at(np.flatnonzero(bins.fold < TUNING_FOLDS))
        for _ in range(2):  # the series are weighted anew in between
            stored["covariance"] = gp.tuned(tuning, stored["covariance"], steps=20)
    if "validate" in steps:
        stored["widening"], report = validate(rows, materials, stored["covariance"])
        report.to_csv(REPORT, index=False)
        print(report.to_string(index=False))
    SETTINGS.write_text(json.dumps(stored, indent=2) + "\n")
    if "tabulate" in steps:
        posterior, widening = gp.Posterior(stored["covariance"], data), stored["widening"]
        tables, measured = (
            tables_of(posterior, materials, widening),
            pd.read_csv(f"{folder}/ranges.csv"),
        )
        tables, report = with_ranges(tables, posterior, materials, measured, widening)
        report.to_csv(REPORT.with_name("left_out_ranges.csv"), index=False)
        print(report.to_string(index=False))
        write(tables)
        fitted.shipped_tables.cache_clear()
        record_probes("fit", REPORT.parent)


if __name__ == "__main__":
    main(*sys.argv[1:])
