"""The walk among the atoms against MDRANGE, and the network against stored simulations."""

from collections.abc import Iterator

import numpy as np

from ...analytics import ZBL, LindhardScharff
from ...analytics.atoms.elements import element
from ...analytics.crystal import ATOMIC_MASS, BOLTZMANN, HBAR
from ...analytics.crystal.drag import Drag
from ...analytics.crystal.structure import Structure
from ...analytics.crystal.system import CrystalSystem
from ...analytics.crystal.vibrations import Vibrations
from ...random_walk.in_space.crystal_target import CrystalTarget
from ...random_walk.in_space.hopping import Hopping
from ...random_walk.in_space.launch import Launch
from ...random_walk.in_space.survey import Survey
from ...random_walk.monte_carlo.stack import plan_run
from .channel_checks import DIFFUSION_PROMISE, system_for
from .check import SIGMAS, Check
from .published import load, rows_of

_SIDE, _DISPLACEMENT = 5.431, 0.067  # in Å: of silicon's cube, and of an atom along one axis


def _silicon() -> Structure:
    """As MDRANGE had it. It is built here, so that the check needs no extra."""
    lattice, mass = _SIDE / 2 * (1 - np.eye(3)), element("", "Si").mass
    # A classical atom of Debye's model has the variance 3ħ²T/(m k Θ²) along one axis.
    debye = HBAR * np.sqrt(3 * 300 / (ATOMIC_MASS * mass * BOLTZMANN)) / _DISPLACEMENT
    return Structure(
        name="silicon",
        unit_cell=_SIDE * np.eye(3),
        lattice=lattice,
        positions=np.array([np.zeros(3), np.full(3, _SIDE / 4)]),
        elements=("Si", "Si"),
        masses=np.full(2, mass),
        rotations=np.eye(3)[None],
        translations=np.zeros((1, 3)),
        phonons=None,
        conventional_cell=_SIDE * np.eye(3),
        debye_temperature=debye,
    )


def beams(full: bool) -> Iterator[Check]:
    """Beams into silicon, with the same potential and the same uniform electrons on both sides."""
    structure, rows = _silicon(), sorted(rows_of("walk_beam"), key=lambda row: row["depth"])
    for row in rows if full else rows[:3]:
        ion = element("ion", row["ion"])
        system = CrystalSystem(
            structure,
            Vibrations.of(structure),
            {"Si": ZBL()._between(ion, "Si")},
            ATOMIC_MASS * ion.mass,
            BOLTZMANN * 300,
            drag=Drag.of(LindhardScharff(uniform_share=1), ion, structure),
        )
        speed = np.sqrt(2e3 * row["energy_eV"] / system.mass)
        launch = Launch.beam(structure, speed, np.array([0, 0, 1]), row["tilt"], row["twist"])
        plan = plan_run(
            [CrystalTarget(system, launch)], launch, 1e3 * row["energy_eV"], 6000 if full else 2000
        )
        ours = plan.run(1, None, False)
        noise = SIGMAS * np.hypot(ours.mean_error, row["depth_error"])
        name = (
            f"MDRANGE, {row['energy_eV']:g} eV {row['ion']} in Si at {row['tilt']:g}°: mean depth"
        )
        yield Check(name, ours.mean_depth, row["depth"], noise)


def network() -> Iterator[Check]:
    """D in every sixth of the stored cubic spring crystals."""
    errors = []
    for row in load("channel_diffusion")[::6]:
        system = system_for(row)
        result = Hopping(Survey(system), system.mass, system.temperature).diffusion()
        errors.append(abs(result.constant / row["diffusion_constant"] - 1))
    name = f"simulated cubic crystals, the network's D in {len(errors)}"
    yield Check(f"{name}: median error", float(np.median(errors)), 0, Hopping.diffusion_accuracy)
    yield Check(f"{name}: worst", max(errors), 0, DIFFUSION_PROMISE)
