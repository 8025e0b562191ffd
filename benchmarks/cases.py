"""The cases that the surveys and the tests share, made with the names that users have."""

import csv
from functools import cache
from pathlib import Path

import numpy as np

from chaindrag import (
    ZBL,
    Beam,
    BornMayer,
    Channel,
    Crystal,
    Guest,
    Layer,
    LindhardScharff,
    Material,
    ScreenedCoulomb,
    TabulatedPair,
    example_path,
)
from chaindrag.analytics.support.warnings import any_warning, collected_warnings
from chaindrag.random_walk.in_space.crystal_target import CrystalTarget
from chaindrag.random_walk.in_space.recoil_interaction import StepControl
from chaindrag.random_walk.monte_carlo.stack import plan_run
from chaindrag.verify.checks.published import read_rows, rows_of

read, reference = read_rows, rows_of
SURVEY = Path(__file__).parent / "survey"
EXAMPLES = "silicon.yaml", "rutile.yaml", "gan.yaml"
GAN, RUTILE = "Ga 120000 0.28 N 70000 0.28", "O 630000 0.29 Ti 400000 0.29"
#: Li on the axis in LAMMPS: crystal, axis, potential, K, eV, and the range in Å with its error.
LAMMPS = [
    ("silicon.yaml", (1, 1, 0), "ZBL", 300, 8, 30.7, 0.5),
    ("rutile.yaml", (0, 0, 1), RUTILE, 350, 40, 40.1, 0.4),
    ("gan.yaml", (0, 0, 1), GAN, 600, 3, 154.9, 4.5),
]


def write(name, rows):
    """Store the rows of a survey as they come."""
    with open(SURVEY / f"{name}.csv", "w", newline="", buffering=1, encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        for number, row in enumerate(rows):
            if not number:
                table.writerow(row)
            table.writerow(f"{x:.6g}" if isinstance(x, float) else x for x in row.values())


def with_warning(calculate, *arguments, **options):
    """A result, and 1 if it carries a warning."""
    with collected_warnings() as messages:
        return calculate(*arguments, **options), int(any_warning(messages))


@cache
def crystal(name, folder=None):
    """An example, or else one of other projects' files, if the `folder` with them is given."""
    return Crystal.from_phonopy(example_path(name) if name in EXAMPLES else Path(folder) / name)


def potential(text):
    """ZBL, or each element's Born–Mayer amplitude in meV and decay in Å."""
    if text == "ZBL":
        return ZBL()
    if text == "Morse":  # it attracts, with a well of 0.15 eV at 2.6 Å
        r = np.arange(0.5, 7, 0.05)
        return TabulatedPair(r, 150 * (np.exp(-3.2 * (r - 2.6)) - 2 * np.exp(-1.6 * (r - 2.6))))
    words = text.split()
    triples = zip(words[::3], words[1::3], words[2::3], strict=True)
    return {symbol: BornMayer(float(a), float(b)) for symbol, a, b in triples}


def beam(row, particles, **options):
    """The walk of a row of ``walk_beam.csv``, with the settings that MDRANGE had."""
    guest = Guest(
        crystal("silicon.yaml"),
        ion=row["ion"],
        temperature=300,
        classical=True,
        electrons=LindhardScharff(uniform_share=1),
        energy_unit="eV",
    )
    angles = {"tilt": row["tilt"], "twist": row["twist"]}
    return guest.walk(guest.speed(row["energy_eV"]), particles, **angles, rng=0, **options)


def from_well(row):
    """The channel and the launch speed of a row of ``walk_from_well.csv``."""
    factor = row["electron_factor"]
    channel = Channel(
        crystal(row["crystal"]),
        [int(n) for n in row["axis"].split()],
        ion=row["ion"],
        temperature=row["temperature"],
        potential=potential(row["potential"]),
        classical=True,
        electrons=LindhardScharff(factor, uniform_share=1) if factor else None,
    )
    return channel, channel.speed(1000 * row["energy_eV"])


def held_lithium(name, axis, pair, temperature, energy):
    """The channel and the launch speed of a row of `LAMMPS`."""
    channel = Channel(
        crystal(name),
        axis,
        ion="Li",
        temperature=temperature,
        potential=potential(pair),
        electrons=None,
    )
    return channel, channel.speed(1000 * energy)


def in_cubic(row, kind=Channel):
    """The `Channel` or the `Guest` of a row that describes a cubic spring crystal."""
    host = Crystal.cubic(row["spacing"], row["host_mass"], row["first"], row["second"])
    pair = (ScreenedCoulomb if row["power"] else BornMayer)(row["amplitude"], row["decay"])
    line = {"axis": (0, 0, 1)} if kind is Channel else {}
    return kind(
        host,
        **line,
        ion_mass=row["ion_mass"],
        temperature=row["temperature"],
        potential=pair,
        electrons=None,
    )


def on_layers(row):
    """The beam of a row of ``layers.csv``, with the displacement energy that TRIM had."""
    entries = (entry.split() for entry in row["layers"].split("|"))
    stack = [
        Layer(Material(formula, float(density), displacement_energy=40), float(thickness))
        for formula, density, thickness in entries
    ]
    return Beam(row["ion"], stack, ion_mass=row["mass"])


def in_crystal(system, launch, count, seed, control=None):
    """The Monte Carlo in a bare crystal, with a control of its steps other than the usual one."""
    target = CrystalTarget(system, launch, control or StepControl())
    energy = system.mass * launch.speed**2 / 2
    return plan_run([target], launch, energy, count).run(seed, None, False)
