"""Fit the correction of the sputtering yields to measurements, and judge it on left-out data.

    python tools/fit_sputtering.py FOLDER

The folder holds measured.csv, whose columns docs/contributing.md describes. The program writes the
package's tables, and the record of the cross-validation that `chaindrag verify` reads.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import periodictable
from regression import Regression, matern, within_series
from scipy import optimize

from chaindrag import Beam, ValidityWarning
from chaindrag.analytics.atoms import EV, surface
from chaindrag.analytics.atoms.elements import element, ion_named
from chaindrag.analytics.atoms.fitted import HEAVIEST
from chaindrag.verify.checks import sputtering_checks

ROOT = Path(__file__).parents[1]
BIN = 1.2  # Each pair is averaged over such steps of x = ln(E/E_threshold).
LEAST_X = 0.5  # Nearer to the threshold the yield is too steep for a ratio to mean much.
#: The amplitudes and the lengths of the covariance, as --tune finds them on all measurements.
SETTINGS = {
    "constant": 0.21,
    "Z₂": 0.13,
    "group": 0.37,
    "this target": 0.06,
    "u, x": 0.58,
    "Z₂, u, x": 0.31,
    "this ion, x": 0.16,
    "this pair, x": 0.12,
    "length in x": 2.14,
    "length in u": 2.44,
    "length in Z₂": 1.96,
    "length in group": 2.2,
}
ARGUMENTS = "x", "u", "number", "group", "isotope"
NOBLE_GASES = 0, 2, 10, 18, 36, 54, 86, 118
SCATTER = 0.15  # of one measured point about its pair's curve
CALIBRATION = 0.1  # the error that all points of a pair share
SYMBOLS = [periodictable.elements[number].symbol for number in range(1, HEAVIEST + 1)]
ATOMS = [element("target", symbol) for symbol in SYMBOLS]
IONS = [ion_named(name, commonest=True) for name in (*SYMBOLS, "D", "T", "3He")]


def group_of(number: int) -> int:
    """The column of the periodic table, from 1 to 18. Lanthanides and actinides are in 3."""
    period = np.searchsorted(NOBLE_GASES, number)
    after, before = number - NOBLE_GASES[period - 1], NOBLE_GASES[period] - number
    return after if after <= 2 else max(18 - before, 3)


def places(ions, atoms, x) -> pd.DataFrame:
    """The arguments of the process, for each ion, atom and x."""
    rows = [
        (100 * a.nucleons + a.number, b.number, group_of(b.number), np.log(b.mass / a.mass))
        for a, b in zip(ions, atoms, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["isotope", "number", "group", "u"])
    return table.assign(x=np.asarray(x), pair=100 * table.isotope + table.number)


def covariance(a: pd.DataFrame, b: pd.DataFrame, size: dict = SETTINGS) -> np.ndarray:
    """The prior, in x, in u = ln(M₂/M₁), in Z₂ and in the target's group."""
    x, u, number, group, isotope = (
        a[name].to_numpy()[:, None] - b[name].to_numpy() for name in ARGUMENTS
    )
    square = {name: value**2 for name, value in size.items()}
    in_number, same_target = matern(number, size["length in Z₂"]), number == 0
    level = square["constant"] + square["Z₂"] * in_number + square["this target"] * same_target
    level += square["group"] * matern(group, size["length in group"])
    shape = (square["u, x"] + square["Z₂, u, x"] * in_number) * matern(u, size["length in u"])
    shape += (isotope == 0) * (square["this ion, x"] + square["this pair, x"] * same_target)
    return level + shape * matern(x, size["length in x"])


class Fit(Regression):
    """The process, given measured points."""

    def __init__(self, points: pd.DataFrame) -> None:
        points = points[points.x > LEAST_X]
        groups = points.groupby([points.pair, points.x // BIN])
        self.data = data = groups[[*ARGUMENTS, "pair", "residual"]].mean()
        x, pair = data.x.to_numpy(), data.pair.to_numpy()
        i, j = within_series(pair)
        self.noise = noise = CALIBRATION**2 + (i == j) * 0.11**2 * (1 + 17 * np.exp(-x[i]))
        super().__init__(covariance(data, data), data.residual.to_numpy(), pair, noise, fits=4)

    def tuned(self) -> dict:
        """The settings of greatest likelihood, with the pairs doubted as they are now."""
        (i, j), values = within_series(self.data.pair.to_numpy()), self.data.residual.to_numpy()

        def cost(logs: np.ndarray) -> float:
            size = dict(zip(SETTINGS, np.exp(logs), strict=True))
            total = covariance(self.data, self.data, size)
            total[i, j] += self.noise * self.scale[i]
            return values @ np.linalg.solve(total, values) + np.linalg.slogdet(total)[1]

        start = np.log(list(SETTINGS.values()))
        bounds = np.add.outer(start, [-1.5, 1.5])
        best = optimize.minimize(cost, start, bounds=bounds, options={"ftol": 1e-4})
        return dict(zip(SETTINGS, np.exp(best.x).round(2).tolist(), strict=True))

    def curves(self, ion, atoms) -> np.ndarray:
        """The rounded mean and error, with the axes (mean or error, atom, node)."""
        count = surface.NODES.size
        repeated = [atom for atom in atoms for _ in range(count)]
        at = places([ion] * len(repeated), repeated, np.tile(surface.NODES, len(atoms)))
        cross = covariance(at, self.data)
        error = self.deviation(covariance(at[:1], at[:1])[0], cross)
        # The error bar also has what the fit took for noise: the calibration of all measurements
        # of the pair, and the scatter of the curves near the threshold.
        error = np.sqrt(error**2 + CALIBRATION**2 + 0.11**2 * 17 * np.exp(-at.x.to_numpy()))
        whole = np.rint(np.array([cross @ self.weights, error]) / surface.STEP)
        return whole.reshape(2, len(atoms), count)

    def correction(self, ion, atom) -> surface.Correction:
        """What the package's tables would hold for this pair."""
        return surface.Correction(*surface.STEP * self.curves(ion, [atom])[:, 0])


def measured_points(folder: Path) -> tuple[pd.DataFrame, dict]:
    """The measurements with their residuals, and the solver of each pair."""
    table = pd.read_csv(folder / "measured.csv").rename(columns={"yield": "measured"})
    solvers, parts = {}, []
    for key, rows in table.groupby(["ion", "target"]):
        solver = solvers[key] = Beam(*key)._surface
        energy, count = EV * rows.energy_eV.to_numpy(), len(rows)
        x = np.log(energy / solver.thresholds[0])
        own = places([solver.ion] * count, [solver.target.elements[0]] * count, x)
        with np.errstate(divide="ignore"):  # The yield is zero below the threshold.
            residual = np.log(rows.measured / solver.uncorrected(energy, 0 * energy)[0])
        parts.append(rows.join(own.set_index(rows.index)).assign(residual=residual))
    return pd.concat(parts), solvers


def predicted(points: pd.DataFrame, solvers: dict, folds: pd.Series) -> pd.DataFrame:
    """The yield and its relative error that users would get, had each fold not been measured."""
    found = pd.DataFrame(index=points.index, columns=["value", "error"], dtype=float)
    for fold, left_out in points.groupby(folds):
        fit = Fit(points[folds != fold])
        for key, rows in left_out.groupby(["ion", "target"]):
            result = solvers[key](EV * rows.energy_eV.to_numpy(), 0.0, fit.correction)
            error = result.yield_error / np.maximum(result.total_yield, 1e-300)
            found.loc[rows.index] = np.column_stack([result.total_yield, error])
    return found


def misses(points: pd.DataFrame, found: pd.DataFrame) -> pd.Series:
    """|ln(calculated/measured)| of each point."""
    with np.errstate(divide="ignore"):
        return np.abs(np.log(found.value / points.measured))


def covered(points: pd.DataFrame, found: pd.DataFrame, widening: float) -> pd.Series:
    """Which points lie within two errors, counting their own scatter."""
    return misses(points, found) < 2 * np.hypot(widening * found.error, SCATTER)


def main() -> None:
    """Cross-validate, then fit to everything and write the tables."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--points", type=Path, help="write each left-out prediction to this CSV")
    parser.add_argument("--tune", action="store_true", help="only print the best SETTINGS")
    args = parser.parse_args()
    warnings.simplefilter("ignore", ValidityWarning)
    points, solvers = measured_points(args.folder)
    if args.tune:
        print(Fit(points).tuned())
        return
    folds = {"pairs": points.pair, "targets": points.number}
    found = {name: predicted(points, solvers, fold) for name, fold in folds.items()}
    # The width of the error bar is set on every other pair, and judged on the rest.
    tuning = points.pair.isin(np.unique(points.pair)[::2])
    widening = next(
        x for x in np.arange(1, 3, 0.01) if covered(points, found["pairs"], x)[tuning].mean() > 0.92
    )
    record = pd.DataFrame(
        [
            (
                name,
                len(points),
                misses(points, one).median(),
                widening,
                covered(points, one, widening)[~tuning].mean(),
            )
            for name, one in found.items()
        ],
        columns=["left_out", "points", "median", "widening", "within_two_errors"],
    )
    print(record)
    if args.points:
        points.assign(**{n: one.value for n, one in found.items()}).to_csv(args.points, index=False)

    fit = Fit(points)
    curves = np.stack([fit.curves(ion, ATOMS) for ion in IONS], axis=-1).transpose(0, 2, 1, 3)
    steps = np.diff(curves, prepend=0).astype(np.int16)  # from ion to ion, which compresses well
    ions = [(ion.number, ion.mass) for ion in IONS]
    np.savez_compressed(surface.PATH, steps=steps, ions=ions, widening=widening)
    folder = ROOT / "verify" / "checks" / "data"
    record.to_csv(folder / "left_out_yields.csv", index=False, float_format="%.4g")
    probes = pd.DataFrame({"value": sputtering_checks.probes()})
    probes.to_csv(folder / "probes_of_yields.csv", index=False, float_format="%.6g")


if __name__ == "__main__":
    main()
