"""Compare the walk and the integrator with other codes, and with each other on fresh cases.

It takes about a quarter of an hour on one core, and writes ``survey/walk.csv``.
"""

import cases

from chaindrag import Crystal, Guest, LindhardScharff
from chaindrag.random_walk.in_space.launch import Launch
from chaindrag.random_walk.in_space.recoil_interaction import StepControl

# The warning of ions that turn round rests on these.
TURNING = [
    ("silicon.yaml", "1 0 0", "He", 300, 40, 1),
    ("silicon.yaml", "1 1 1", "H", 300, 20, 1),
    ("silicon.yaml", "1 0 0", "Li", 400, 60, 1),
]
# No limit rests on these. They lie on both sides of the speed below which the walk warns.
FRESH = [
    ("silicon.yaml", "1 1 0", "C", 500, 15, 0),
    ("silicon.yaml", "1 1 0", "C", 500, 45, 1),
    ("silicon.yaml", "1 1 0", "P", 100, 90, 0),
    ("silicon.yaml", "1 1 1", "B", 400, 150, 1),
    ("rutile.yaml", "0 0 1", "H", 300, 15, 1),
    ("gan.yaml", "0 0 1", "He", 300, 20, 0),
    ("gan.yaml", "0 0 1", "Si", 800, 40, 1),
    ("gan.yaml", "0 0 1", "O", 300, 70, 0),
    ("rutile.yaml", "0 0 1", "He", 600, 25, 1),
    ("rutile.yaml", "0 0 1", "Na", 300, 120, 0),
]


def row(kind, case, depths, warned, reference, error, std=""):
    return {
        "kind": kind,
        "case": case,
        "depth": depths.mean_depth,
        "error": depths.mean_error,
        "std": depths.std_depth,
        "warned": warned,
        "reference": reference,
        "reference_error": error,
        "reference_std": std,
    }


def named(case):
    host = case["crystal"].removesuffix(".yaml")
    return f"{case['ion']} of {case['energy_eV']:g} eV in {host} [{case['axis']}]"


def against_other_codes():
    for case in cases.reference("walk_beam"):
        name = f"{case['ion']} of {case['energy_eV']:g} eV at a tilt of {case['tilt']:g}°"
        stored = case["depth"], case["depth_error"], case["std_depth"]
        yield row("beam", name, *cases.with_warning(cases.beam, case, 6000), *stored)
    for case in cases.reference("walk_from_well"):
        channel, speed = cases.from_well(case)
        stored = case["depth"], case["depth_error"], case["std_depth"]
        for kind, sample, count in (
            ("well", channel.walk, 1000),
            ("integrator", channel.simulate_walk, 128),
        ):
            yield row(kind, named(case), *cases.with_warning(sample, speed, count, rng=0), *stored)
    for *case, distance, error in cases.LAMMPS:
        channel, speed = cases.held_lithium(*case)
        held = channel.simulate_walk(speed, 128, free=False, rng=0)
        yield row("held", case[0].removesuffix(".yaml"), held, 0, distance, error)


def fresh():
    names = "crystal", "axis", "ion", "temperature", "energy_eV", "electron_factor"
    for values in TURNING + FRESH:
        case = dict(zip(names, values, strict=True), potential="ZBL")
        channel, speed = cases.from_well(case)
        simulated, _ = cases.with_warning(channel.simulate_walk, speed, 128, rng=0)
        stored = simulated.mean_depth, simulated.mean_error, simulated.std_depth
        yield row(
            "fresh" if values in FRESH else "well",
            named(case),
            *cases.with_warning(channel.walk, speed, 1000, rng=0),
            *stored,
        )


def convergence():
    """The default walk against one with half the step, and one with 1.5 Å more reach."""
    for host, debye, ion, energy, tilt, count in (
        ("Si", 640, "B", 2e6, 0, 10_000),
        ("C", 1860, "Xe", 1e7, 20, 2000),
        ("W", 380, "He", 5e5, 7, 10_000),
    ):
        guest = Guest(
            Crystal.from_structure(host, debye),
            ion=ion,
            temperature=300,
            electrons=LindhardScharff(),
        )
        system, name = guest._crystal_system(), f"{ion} of {energy / 1000:g} eV in {host}"
        launch = Launch.beam(system.structure, guest.speed(energy) / 100, [0, 0, 1], tilt, 22)
        usual = cases.in_crystal(system, launch, count, 0)
        for kind, finer in ("step", StepControl(step=0.1)), ("reach", StepControl(extra_reach=1.5)):
            other = cases.in_crystal(system, launch, count, 1, control=finer)
            yield row(kind, name, usual, 0, other.mean_depth, other.mean_error, other.std_depth)


if __name__ == "__main__":
    cases.write("walk", (r for part in (convergence, against_other_codes, fresh) for r in part()))
