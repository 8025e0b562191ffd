"""Mixtures of materials, by mass, by volume or by atoms, and their usual notations."""

import re
from collections.abc import Sequence

import numpy as np

from ..atoms import DENSEST_GAS
from ..atoms.composition import Composition
from ..atoms.elements import Element
from . import named
from .formulas import written
from .lookup import Description, looked_up

BASES = "mass", "volume", "atoms"
_PART = re.compile(r"\s*([\d.]+)\s*(wt|vol|at|)\.?\s*%\s*(\S.*?)\s*", re.I)


def molar_mass(part: Description) -> float:
    """Of a gas. A formula in atomic per cent is no molecule, and then its density tells."""
    if part.density and part.density < DENSEST_GAS:
        ideal = part.density * named.MOLAR_VOLUME
        return part.mass if abs(part.mass / ideal - 1) < 0.06 else ideal
    return part.mass


def mixed(parts: Sequence[Description], amounts: Sequence[float], by: str) -> Description:
    """The mixture of these amounts. Its usual density is that of volumes that add up."""
    if by == "volume" and (lacking := [part.name for part in parts if not part.density]):
        raise ValueError(
            f"a mixture by volume needs the density of {lacking[0]}; give it as a Material"
        )
    masses, counts = np.array([(part.mass, sum(n for _, n in part.atoms)) for part in parts]).T
    densities = np.array([part.density or np.nan for part in parts])
    if gas := bool((densities < DENSEST_GAS).all()):
        densities = np.array([molar_mass(part) / named.MOLAR_VOLUME for part in parts])
    weights = np.multiply(amounts, {"mass": 1, "volume": densities, "atoms": masses / counts}[by])
    # A gas is counted for one mean molecule, and anything else for a hundred atoms.
    units, volume = weights / masses, np.sum(weights / densities)
    units *= named.MOLAR_VOLUME / volume if gas else 100 / (units @ counts)
    atoms: dict[Element, float] = {}
    for part, number in zip(parts, units.tolist(), strict=True):
        for atom, count in part.atoms:
            atoms[atom] = atoms.get(atom, 0) + number * count
    name = " + ".join(
        f"{100 * x / sum(amounts):.3g}% {p.name}" for p, x in zip(parts, amounts, strict=True)
    )
    one_phase = gas or (densities > DENSEST_GAS).all()
    density = float(weights.sum() / volume) if one_phase else None
    found = list(atoms.items())
    return Description(f"{name} by {by}", written(found), found, density, _excitation(parts, units))


def _excitation(parts: Sequence[Description], units: np.ndarray) -> float:
    """Bragg's rule, with each part's own mean excitation energy."""
    own = [
        Composition.of_density(
            p.atoms, p.density or 1, (p.density or 1) < DENSEST_GAS, p.excitation_energy
        )
        for p in parts
    ]
    electrons = units * [sum(atom.number * n for atom, n in part.atoms) for part in parts]
    return float(np.exp(np.average(np.log([c.excitation_energy for c in own]), weights=electrons)))


def from_notation(text: str) -> Description | None:
    """A mixture such as "90% Ar + 10% CH4", or an alloy by weight such as "Fe-9Cr-1Mo"."""
    if alloy := re.fullmatch(r"([A-Z][a-z]?)((?:-[\d.]+[A-Z][a-z]?)+)", text.strip()):
        rest = re.findall(r"-([\d.]+)([A-Za-z]+)", alloy[2])
        entries = [
            (alloy[1], 100 - sum(float(x) for x, _ in rest)),
            *((s, float(x)) for x, s in rest),
        ]
        by = "mass"
    elif "%" in text and all(found := [_PART.fullmatch(part) for part in re.split("[+/]", text)]):
        entries = [(part[3], float(part[1])) for part in found if part]
        by = {"wt": "mass", "vol": "volume", "at": "atoms"}.get(
            max(p[2].lower() for p in found if p), ""
        )
    else:
        return None
    parts, amounts = [looked_up(name) for name, _ in entries], [x for _, x in entries]
    if min(amounts) <= 0 or abs(sum(amounts) - 100) > 0.5:
        raise ValueError(f"the parts of {text!r:.60} do not add up to 100%")
    if not by and not all(part.density and part.density < DENSEST_GAS for part in parts):
        raise ValueError(
            f"{text!r:.60} may be by mass, by volume or by atoms; write wt%, vol% or at%"
        )
    return mixed(parts, amounts, by or "volume")
