"""Sputtering and reflection: the closed form against cascades, and the record of the fit."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analytics import LindhardScharff, Material
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV, surface
from ...analytics.atoms.electrons import Electrons
from ...analytics.support.validation import Array
from ...analytics.support.warnings import collected_warnings
from ...random_walk.amorphous.half_space import HalfSpace
from ...random_walk.amorphous.sputtering import SputteringSolver
from ..simulation.cascade import cascades
from .beam_systems import KEV, drift, system_of, walked
from .check import SIGMAS, Check
from .published import rows_of

# The package's aims for the closed form: far from the threshold, and within ten times it.
_FAR_AIM, _NEAR_AIM, _REFLECTION_AIM = 0.05, 0.15, 0.02
_MEDIAN_AIMS = {"pairs": 0.22, "targets": 0.30}


def _systems(ion: str, target: Material, electrons: Electrons | None) -> list[AmorphousSystem]:
    atoms = target._composition.elements
    recoils = [system_of(atom.symbol, target, LindhardScharff(), atom.mass) for atom in atoms]
    return [system_of(ion, target, electrons), *recoils]


def _case(row: dict[str, Any]) -> tuple[str, list[AmorphousSystem], Array, Array, float]:
    """A stored cascade's name, systems and barriers, the closed form's results, and their aim."""
    systems = _systems(row["ion"], Material(row["target"], row["density"]), LindhardScharff())
    barriers, energy = np.full(len(systems) - 1, EV * row["barrier_eV"]), EV * row["energy_eV"]
    found = HalfSpace(systems, barriers, energy)(
        np.array([energy]), np.cos(np.radians([row["tilt"]]))
    )[:, 0]
    threshold = surface.threshold_energy(systems[0].ion.mass, systems[0].target.masses, barriers)
    name = f"{row['energy_eV']:g} eV {row['ion']} on {row['target']} at {row['tilt']:g}°"
    aim = _FAR_AIM if energy > 10 * threshold.min() else _NEAR_AIM
    return name, systems, barriers, np.array([found[:-2].sum(), *found[-2:]]), aim


def stored_cascades() -> Iterator[Check]:
    """A separate Monte Carlo of the same model. Its noise is not added to the tolerance."""
    for row in rows_of("cascades"):
        name, _, _, found, aim = _case(row)
        stored = row["sputter_yield"]
        check = Check(f"stored cascades, yield of {name}", found[0], stored, aim * stored)
        # The plain cascades give this stored yield only if each flight loses its first stopping
        # power times its length. That overstates the loss of slow recoils, and lowers the yield 4%.
        yield check.missed_by_up_to(0.06 * stored) if name == "1000 eV Ar on Cu at 0°" else check
        yield Check(
            f"stored cascades, reflection of {name}", found[1], row["reflected"], _REFLECTION_AIM
        )


def sampled_cascades(full: bool) -> Iterator[Check]:
    """The plain Monte Carlo with recoils, and the reflection in the package's own Monte Carlo."""
    rows = rows_of("cascades")
    for row in rows if full else rows[:1]:
        name, systems, barriers, found, aim = _case(row)
        energy, rng = EV * row["energy_eV"], np.random.default_rng(1)
        count = int(4e6 / row["energy_eV"])
        scores = cascades(systems, barriers, energy, row["tilt"], count, rng)
        mean, noise = scores.mean(axis=1), SIGMAS * scores.std(axis=1) / np.sqrt(count)
        yield Check(f"plain cascades, yield of {name}", found[0], mean[0], aim * mean[0] + noise[0])
        yield Check(
            f"plain cascades, reflected energy of {name}", found[2], mean[2], _REFLECTION_AIM
        )
    cases = ("D", "W", 1, 0), ("He", "Si", 2, 60), ("Ar", "Cu", 1, 75), ("H", "SiO2", 0.5, 30)
    for ion, target, kev, tilt in cases if full else cases[:2]:
        systems = _systems(ion, Material(target), None)
        with collected_warnings():
            ours = SputteringSolver(systems, {})(kev * KEV, float(tilt)).particle_reflection
            theirs = walked([(systems[0], np.inf)], kev * KEV, tilt, 20_000).reflected_share
        name = f"reflection against the Monte Carlo, {kev:g} keV {ion} on {target} at {tilt}°"
        yield Check(name, ours, theirs, _REFLECTION_AIM)


def probes() -> Array:
    """Some yields as users get them, which tie the record of the fit to the calculator."""
    pairs, energy = (("D", "W"), ("Ar", "Cu"), ("Xe", "Si")), KEV * np.array([0.5, 8])
    solvers = [SputteringSolver(_systems(i, Material(t), None), {}) for i, t in pairs]
    with collected_warnings():
        return np.ravel([solver(energy, 0.0).total_yield for solver in solvers])


def recorded_yields() -> Iterator[Check]:
    """The cross-validation against measured yields, as ``tools/fit_sputtering.py`` recorded it."""
    for row in rows_of("left_out_yields"):
        name = f"measured yields with {row['left_out']} left out"
        aim = _MEDIAN_AIMS[row["left_out"]]
        yield Check(f"{name}: median of |ln(calculated/measured)|", row["median"], 0, aim)
        yield Check(f"{name}: fraction within two errors", row["within_two_errors"], 1, 0.1)
    yield Check("change of the yields since that record", drift("yields", probes), 0, 1e-3)
