"""The work on amorphous materials that ``speed.py`` times, and the same in two peers.

lunasrim is a clone of SRIM in pure Python, and pycatima wraps the C++ library CATIMA. The package
takes nothing from either.
"""

import functools
import itertools
import tempfile

import numpy as np

from chaindrag import Beam, Layer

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


def sputtering_table():
    energy, tilt = np.geomspace(0.03, 10, 30)[:, None], np.linspace(0, 60, 7)
    return Beam(*next(PAIRS)).sputtering(energy, tilt)


def peer_sputtering(particles):
    """TRIM's monolayer mode, at the one energy of 1 keV."""
    import lunasrim

    with tempfile.TemporaryDirectory() as folder:
        lunasrim.trim("Ar", "Cu", 1, 300, ions=particles, calculation=3, seed=1, directory=folder)


# An alpha particle behind three foils, each with its atomic number and its thickness in mg/cm².
FOILS = ("C", 6, 0.3), ("Al", 13, 0.5), ("Si", 14, 1.0)
EVENTS = np.random.default_rng(0).uniform(5000, 9000, 500_000)


@functools.cache
def stack():
    return Beam("He", [Layer(symbol, f"{size} mg/cm2") for symbol, _, size in FOILS])


@functools.cache
def silicon(thickness):
    return Beam("He", [Layer("Si", thickness)] if thickness else "Si")


def events(question):
    if question == "energy_before":
        return stack().energy_before(EVENTS)
    return getattr(stack().through(EVENTS), question)


def peer_events():
    import pycatima

    energy = (EVENTS / 4002.6).tolist()
    for _, number, size in FOILS:
        foil = pycatima.get_material(number)
        foil.thickness(size / 1000)
        energy = pycatima.energy_out(pycatima.Projectile(4.0026, 2), energy, foil)
    return energy


def single_calls(question):
    call = getattr(silicon(5e4 * (question == "through")), question)
    return [call(energy) for energy in EVENTS[:2000].tolist()]


def peer_single_calls(question):
    """The call that gives the same main number. The energy is set anew each time, as ours is."""
    import pycatima

    call = {"stopping": pycatima.dedx, "range": pycatima.range, "through": pycatima.energy_out}
    ion, foil, call = pycatima.Projectile(4.0026, 2), pycatima.get_material(14), call[question]
    foil.thickness(1.165e-3)
    for energy in (EVENTS[:2000] / 4002.6).tolist():
        ion.T(energy)
        call(ion, foil)


WORKLOADS = {
    work.__name__: work
    for work in (
        *(stopping_table, peer_stopping_table, million_energies, layered_walk, peer_walk),
        *(sputtering_table, peer_sputtering, events, peer_events, single_calls, peer_single_calls),
    )
}
