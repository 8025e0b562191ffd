"""The work on materials without order that ``speed.py`` times, and the same in lunasrim.

lunasrim is a clone of SRIM in pure Python. It is a peer to run here, and the package takes nothing
from it.
"""

import itertools
import tempfile

import numpy as np

from chaindrag import Beam

ENERGIES = np.geomspace(0.1, 10_000, 131)  # in keV; the peer's table has as many
# Each table is for a pair that the process has not seen, so that neither side can reuse any work.
PAIRS = itertools.cycle(
    zip(
        ["B", "P", "As", "He", "N", "Ar", "Fe", "Au", "O", "Li", "Xe"],
        ["Si", "Ge", "Cu", "Al", "Ti", "W", "Ni", "Ag", "Mo", "Zr", "Pt"],
        strict=True,
    )
)


def stopping_table():
    beam = Beam(*next(PAIRS))
    return beam.stopping(ENERGIES), beam.range(ENERGIES)


def peer_stopping_table():
    import lunasrim

    return lunasrim.stopping_table(*next(PAIRS), emin=0.1, emax=10_000)


def million_energies():
    beam, energies = Beam(*next(PAIRS)), np.geomspace(10, 10_000, 1_000_000)
    return beam.stopping(energies), beam.range(energies)


def layered_walk(ion, energy, particles):
    return Beam(ion, "Si").walk(energy, particles, rng=1)


def peer_walk(ion, energy, particles):
    """TRIM's quick calculation, in a target that is thick enough."""
    import lunasrim

    with tempfile.TemporaryDirectory() as folder:
        lunasrim.trim(ion, "Si", energy, 1e5, ions=particles, seed=1, directory=folder)


WORKLOADS = {
    work.__name__: work
    for work in (stopping_table, peer_stopping_table, million_energies, layered_walk, peer_walk)
}
