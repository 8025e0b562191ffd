"""The systems of the checks of beams, and the probes that tie a record to the calculator.

A comparison with a whole database cannot be repeated without the database. Its program therefore
also stores what the calculator gave at some probes, and a check calculates these again.
"""

import csv
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...analytics import ZBL, EmpiricalStopping, Material
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV
from ...analytics.atoms.electrons import Electrons
from ...analytics.atoms.elements import element
from ...random_walk.amorphous.layers import AmorphousLayers
from ...random_walk.amorphous.ranges import RangeSolver
from ...random_walk.in_space.launch import Launch
from ...random_walk.monte_carlo.depths import Depths
from ...random_walk.monte_carlo.stack import plan_run
from .published import rows_of

KEV = 1e3 * EV
_PAIRS = ("H", "water"), ("He", "Si"), ("B", "SiO2"), ("Ar", "air"), ("Xe", "C"), ("U", "Au")
_ENERGIES_PER_U = KEV * np.geomspace(1, 1e6, 7)


def system_of(
    ion: str,
    material: Material,
    electrons: Electrons | None = None,
    mass: float | None = None,
    straggling: str = "yang",
) -> AmorphousSystem:
    """An ion with the ZBL potential, and by default with the fitted electronic stopping."""
    found, target = element("ion", ion, commonest=True), material._composition
    found = found._replace(mass=mass or found.mass)
    pairs = {symbol: ZBL()._between(found, symbol) for symbol in target.symbols}
    bulk = (electrons or EmpiricalStopping())._bulk(found, target)
    return AmorphousSystem(found, target, pairs, bulk, material._displacement, straggling)


def walked(
    layers: Sequence[tuple[AmorphousSystem, float]], energy: float, tilt: float, count: int
) -> Depths:
    """The seeded Monte Carlo through these materials and thicknesses, from an energy in meV."""
    launch = Launch.beam(None, 1.0, np.zeros(3), tilt, 0)
    return plan_run([AmorphousLayers(layers)], launch, energy, count).run(1, None, False)


def _probes() -> list[float]:
    """Electronic stopping powers over all energies, and a projected range, for some pairs."""
    values = []
    for ion, name in _PAIRS:
        system = system_of(ion, Material(name))
        values += [*system.electronic(_ENERGIES_PER_U * system.ion.mass)]
        values.append(RangeSolver(system).depths(100 * KEV, 0.0).mean_depth)
    return values


def record_probes(record: str, folder: Path) -> None:
    """Store the present values of the probes for a record."""
    with (folder / f"probes_of_{record}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [["value"], *([f"{x:.6g}"] for x in _probes())]
        )


def drift(record: str, probes: Callable[[], ArrayLike] = _probes) -> float:
    """The largest change of the logarithm of a probe since the record was made."""
    stored = [row["value"] for row in rows_of(f"probes_of_{record}")]
    return float(np.abs(np.log(np.divide(probes(), stored))).max())
