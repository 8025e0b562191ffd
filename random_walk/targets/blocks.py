"""One block of ions on its way through the targets, and the result of all blocks."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...analytics.support.validation import Array
from ...analytics.support.warnings import ConvergenceWarning, warn
from ..in_space.launch import Launch
from . import seam
from .depths import Depths


class Block(NamedTuple):
    """What became of some ions. A list has one array from each block that has been joined."""

    position: list[Array]  #: Of those that are inside, from their origins, with axes (ion, xyz).
    running: int  #: Those of them that had not stopped at the last step.
    closest: float  #: The least distance between an ion and an atom, in Å.
    reflected: list[Array]  #: The speeds of those that came out of the top.
    transmitted: list[Array]  #: The speeds of those that came out of the bottom.
    vacancies: Array = np.zeros(())

    def with_next(self, other: "Block") -> "Block":
        """Both blocks as one."""
        return Block(
            self.position + other.position,
            self.running + other.running,
            min(self.closest, other.closest),
            self.reflected + other.reflected,
            self.transmitted + other.transmitted,
            self.vacancies + other.vacancies,
        )


def walk_block(
    targets: Sequence[seam.Target],
    launch: Launch,
    no_damage: Callable[[], seam.Damage],
    task: tuple[int, np.random.SeedSequence],
) -> Block:
    """Walk a block of ions, given as its size and its seed, until all have stopped or left."""
    size, seed = task
    rng, damage, closest = np.random.Generator(np.random.SFC64(seed)), no_damage(), np.inf
    origins, velocity = launch.origins(size, rng), launch.velocities(size, rng)
    position, fate = origins.copy(), np.full(size, seam.DOWN)
    where = np.where(velocity[2] > 0, 0, -1)  # the edge of a grazing beam may miss the surface
    while True:
        moving = (np.abs(fate) == 1) & (where >= 0) & (where < len(targets))
        if not moving.any():
            break
        ions = np.flatnonzero(moving & (where == (index := where[moving].min())))
        outcome = targets[index].follow(position[:, ions], velocity[:, ions], damage, rng)
        position[:, ions], velocity[:, ions], fate[ions], _ = outcome
        where[ions] += outcome.fate * (outcome.fate != seam.RUNNING)
        closest = min(closest, outcome.closest)
    speed, above, below = np.linalg.norm(velocity, axis=0), where < 0, where == len(targets)
    inside, running = (position - origins).T[~above & ~below], int(np.sum(fate == seam.RUNNING))
    return Block([inside], running, closest, [speed[above]], [speed[below]], damage.counts)


def joined(block: Block, half_mass: float, model: str, note: str) -> Depths:
    """The result of all ions, with the warnings that any outcome may give."""
    position = np.concatenate(block.position)
    reflected, transmitted = (
        half_mass * np.concatenate([[], *speeds]) ** 2
        for speeds in (block.reflected, block.transmitted)
    )
    particles = len(position) + reflected.size + transmitted.size
    if block.running:
        warn(
            ConvergenceWarning,
            f"{block.running / particles:.2%} of the ions had not stopped when their steps ran "
            "out, so the depths are lower bounds",
            "Hardly anything slows them: count the electrons, or use a crystal that vibrates.",
        )
    if reflected.size == particles:
        cause = "every ion was reflected, so there are no depths"
        warn(ConvergenceWarning, cause, "Use more energy or less tilt.")
    shares = reflected.size / particles, block.running / particles
    return Depths(position, particles, *shares, model, note, reflected, transmitted)
