"""Compare sputtering and reflection with measurements, a formula and two simulations.

    python benchmarks/survey_sputtering.py FOLDER POINTS

FOLDER holds the public files that docs/contributing.md describes, and POINTS is the file of
left-out predictions that ``tools/fit_sputtering.py --points`` writes. TRIM needs lunasrim.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from chaindrag import Beam, Material
from chaindrag.analytics.atoms import EV
from chaindrag.analytics.atoms.elements import element, ion_named

SURVEY = Path(__file__).with_name("survey")
TRIM_POINTS, TRIM_IONS = 40, 300


def yamamura_tawara(ion: str, target: pd.Series, energy: float) -> float:
    """The yield at an energy in eV, from At. Data Nucl. Data Tables 62, 149 (1996)."""
    a, b = ion_named(ion, commonest=True), element("target", target.name)
    z1, z2, m1, m2 = a.number, b.number, a.mass, b.mass
    screening, ratio = np.sqrt(z1 ** (2 / 3) + z2 ** (2 / 3)), m2 / m1
    reduced = 0.03255 / (z1 * z2 * screening) * m2 / (m1 + m2) * energy
    root = np.sqrt(reduced)
    nuclear = 3.441 * root * np.log(reduced + 2.718)
    nuclear /= 1 + 6.355 * root + reduced * (6.882 * root - 1.708)
    nuclear *= 84.78 * z1 * z2 / screening * m1 / (m1 + m2)
    electronic = 0.079 * (m1 + m2) ** 1.5 / (m1**1.5 * m2**0.5) * z1 ** (2 / 3) * z2**0.5
    electronic *= target.W / (1 + (m1 / 7) ** 3) / screening**1.5 * reduced**0.3
    alpha = 0.249 * ratio**0.56 + 0.0035 * ratio**1.5
    alpha = alpha if m1 <= m2 else 0.0875 * ratio**-0.15 + 0.165 * ratio
    threshold = target.Us_eV * (1 + 5.7 * min(1 / ratio, 1)) * (m1 + m2) ** 2 / (4 * m1 * m2)
    onset = max(1 - np.sqrt(threshold / energy), 0) ** target.s
    return 0.042 * target.Q * alpha / target.Us_eV * nuclear / (1 + electronic) * onset


def trim_yield(point) -> float:
    """TRIM's monolayer mode, as lunasrim repeats it."""
    from lunasrim import trim

    ion = ion_named(point.ion, commonest=True)
    with tempfile.TemporaryDirectory() as folder:
        options = dict(mass=ion.mass, ions=TRIM_IONS, calculation=3, seed=1, directory=folder)
        run = trim(ion.symbol, point.target, point.energy_eV / 1e3, 300, **options)
        return len(run.sputter) / TRIM_IONS


def yields(folder: Path, points: pd.DataFrame):
    """The median of |ln(calculated/measured)| of each method."""
    formula = pd.read_csv(folder / "yamamura_tawara.csv", index_col="target")
    points["formula"] = [
        yamamura_tawara(p.ion, formula.loc[p.target], p.energy_eV) for p in points.itertuples()
    ]
    # TRIM's few ions can only count a yield that is not small.
    some = points[points.energy_eV.between(80, 5000) & (points.measured > 0.1)]
    some = some.sample(TRIM_POINTS, random_state=0)
    some = some.assign(trim=[trim_yield(point) for point in some.itertuples()])
    names = {
        "pairs": "chaindrag, with the pair left out",
        "targets": "chaindrag, with the target left out",
        "formula": "Yamamura and Tawara, fitted to these points",
        "trim": "TRIM, as lunasrim repeats it",
    }
    for column, name in names.items():
        medians = [
            np.abs(np.log(part[column] / part.measured)).median() if column in part else np.nan
            for part in (points, some)
        ]
        yield name, *medians


def against_trimsp(folder: Path) -> pd.DataFrame:
    """Y(θ)/Y(0) and the reflection beside TRIM.SP's, with what the warning of grazing says."""
    table = pd.read_csv(folder / "trimsp.csv.xz")
    parts = []
    for (ion, target), rows in table.groupby(["ion", "target"]):
        wide = rows.pivot_table("value", ["energy_eV", "angle_deg"], "quantity").reset_index()
        wide = wide[wide.energy_eV.between(50, 1e5) & (wide.angle_deg < 90)]
        beam = Beam(ion, Material(target, surface_binding_energy=rows.Es_eV.iloc[0]))
        energy, tilt = wide.energy_eV.to_numpy(), wide.angle_deg.to_numpy(float)
        ours, normal = (beam.sputtering(energy / 1e3, angle) for angle in (tilt, 0))
        theirs = wide[wide.angle_deg == 0].set_index("energy_eV").sputter_yield
        ratio = wide.sputter_yield / wide.energy_eV.map(theirs)
        usable = (energy > 4e3 * ours.threshold_energy) & (ratio > 0) & np.isfinite(ratio)
        parts.append(
            wide.assign(
                pair=f"{ion} on {target}",
                ratio=(ours.total_yield / normal.total_yield / ratio).where(usable),
                reflection=ours.particle_reflection,
                warned=beam._surface.grazes(EV * energy, tilt),
            )
        )
    return pd.concat(parts, ignore_index=True)


def angles(table: pd.DataFrame):
    """The medians and the 95th percentiles of the differences from TRIM.SP."""
    groups = {
        "normal incidence": table[table.angle_deg == 0],
        "tilted, without a warning": table[(table.angle_deg > 0) & ~table.warned],
        "tilted, with the warning": table[table.warned],
    }
    for name, rows in groups.items():
        ratio, gap = rows.ratio.dropna(), (rows.reflection - rows.particle_reflection).dropna()
        spread = np.exp(np.abs(np.log(ratio)).quantile(0.95))
        yield name, len(rows), ratio.median(), spread, gap.median(), gap.abs().quantile(0.95)


def main() -> None:
    """Write the three tables."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("points", type=Path)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    measured = pd.read_csv(args.folder / "reflection.csv")
    ours = Beam("H", "Ni").sputtering(measured.energy_eV.to_numpy() / 1e3).particle_reflection
    gap = ours - measured.particle_reflection
    tables = {
        "reflection": pd.DataFrame(
            [("H on Ni", gap.size, gap.median(), gap.abs().max())],
            columns=["pair", "points", "median difference", "largest difference"],
        ),
        "sputtering_angles": pd.DataFrame(
            angles(against_trimsp(args.folder)),
            columns=[
                *("cases", "points", "Y(θ)/Y(0): median ratio", "95% lie within a factor of"),
                *("reflection: median difference", "95% of the differences are below"),
            ],
        ),
        "sputtering": pd.DataFrame(
            yields(args.folder, pd.read_csv(args.points)),
            columns=["method", "all points", f"{TRIM_POINTS} points from 80 eV to 5 keV"],
        ),
    }
    for name, table in tables.items():
        table.to_csv(SURVEY / f"{name}.csv", index=False, float_format="%.3g")
        print(table.to_string(index=False))


if __name__ == "__main__":
    main()
