"""The measured electronic stopping powers, as observations of the correction ln(S/S₀)."""

import numpy as np
import pandas as pd
import periodictable

from chaindrag.analytics.atoms import EV, fitted, stopping_formulas
from chaindrag.analytics.atoms.composition import Composition
from chaindrag.analytics.atoms.elements import of_periodic_table

BIN_WIDTH = 0.9  # in ln e; a dense series then counts no more than a sparse one
FOLDS = 10
ATOMIC_VOLUME = {False: 12.0, True: 2e4}  # in Å³, of a solid and of a gas


def composition(formula: str, gas: bool) -> Composition:
    """The atoms of a formula at a typical density, which matters only to the density effect."""
    atoms = periodictable.formula(formula).atoms
    counts = [(of_periodic_table(atom), count) for atom, count in atoms.items()]
    return Composition.of(counts, sum(atoms.values()) * ATOMIC_VOLUME[bool(gas)], bool(gas))


def read(path: str, seed: int) -> tuple[pd.DataFrame, list[Composition]]:
    """Every row with its `correction` and its folds, and the materials that `material` counts.

    Formulas with the same shares, such as CH2 and C3H6, are one material. All rows of a pair of
    ion and material are in one `fold`, and all rows of a series in one `series_fold`.
    """
    rows = pd.read_csv(path, keep_default_na=False, na_values={"year": "", "srim": ""})
    known: dict[tuple[float, ...], int] = {}
    materials: list[Composition] = []
    rows["number"] = [periodictable.elements.symbol(symbol).number for symbol in rows.ion]
    rows["energy_per_u"] = rows.energy_keV_per_u * 1e3 * EV
    for (formula, gas), own in rows.groupby(["target", "gas"]):
        target = composition(formula, gas)
        key = (*fitted.atom_shares(target).round(4), gas)
        if key not in known:
            known[key] = len(materials)
            materials.append(target)
        rows.loc[own.index, "material"] = known[key]
    for (ion, index), own in rows.groupby(["number", "material"]):
        target = materials[int(index)]
        stopping = stopping_formulas.theory(ion, target, own.energy_per_u.to_numpy())
        rows.loc[own.index, "theory"] = stopping / (EV * target.atoms_per_volume)
    rows["material"] = rows.material.astype(int)
    rows["x"] = fitted.abscissa(rows.energy_per_u.to_numpy())
    rows["correction"] = np.log(rows.cross_section / rows.theory)
    rows["pair"] = rows.groupby(["number", "material"]).ngroup()
    rows["series"] = rows.groupby(["pair", "series"]).ngroup()
    generator = np.random.default_rng(seed)
    for name, column in ("fold", rows.pair), ("series_fold", rows.series):
        rows[name] = generator.permutation(column.max() + 1)[column] % FOLDS
    return rows, materials


def binned(rows: pd.DataFrame) -> pd.DataFrame:
    """Each series, averaged over steps in the logarithm of the energy."""
    steps = np.floor(np.log(rows.energy_keV_per_u) / BIN_WIDTH)
    labels = dict.fromkeys(["number", "material", "pair", "fold", "series_fold"], "first")
    means = rows.groupby([rows.series, steps]).agg({"x": "mean", "correction": "mean", **labels})
    return means.reset_index(level=0).reset_index(drop=True)
