"""A run through a stack, which is a plain list of targets from the top down."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from ...analytics.support import limits
from ...analytics.support.validation import Array, whole
from ...analytics.support.warnings import collected_warnings
from ..parallel import Seed, run_tasks, split
from ..plans import Cost, Plan
from .depths import Depths, depths_of
from .particles import DOWN, RUNNING
from .tally import BATCHES, Tally
from .target import Approach, Prepared, Source, Target

_PILOT = 1000  # particles, in a quick run that a target's checks need


def plan_run(
    targets: Sequence[Target], source: Source, energy: Array | float, particles: int
) -> Plan[Depths]:
    """The run of so many particles, with one energy for all or with one for each."""
    particles = whole("particles", particles, 1, limits.IONS)
    energies = np.broadcast_to(energy, particles)
    highest, prepared = float(np.max(energy)), list[Prepared]()
    for number, target in enumerate(targets):
        regions = [region for one in prepared for region in one.regions]
        top = regions[-1].top + regions[-1].thickness if regions else 0.0
        pilot = partial(_pilot, targets[:number], source, energy)
        prepared.append(target.prepared(Approach(highest, particles, top, len(regions), pilot)))
    seconds = sum(target.seconds for target in prepared)
    cost = Cost(
        "the seconds of the Monte Carlo", seconds, limits.WALK_SECONDS, "use fewer particles"
    )
    return Plan(cost, partial(_run, prepared, source, energies))


def _pilot(
    above: Sequence[Target], source: Source, energy: Array | float, below: Sequence[Target]
) -> Depths | None:
    if not (targets := [*above, *below]):
        return None
    with collected_warnings():
        return plan_run(
            targets, source, np.quantile(energy, np.linspace(0, 1, _PILOT)), _PILOT
        ).run(0, None, False)


def _run(
    targets: Sequence[Prepared],
    source: Source,
    energies: Array,
    rng: Seed,
    executor: Executor | None,
    progress: bool,
) -> Depths:
    for target in targets:
        target.begin()
    sizes, seeds = zip(
        *split(energies.size, min(target.block_size for target in targets), rng), strict=True
    )
    # Dealing the energies out gives each block and each batch a like part of a sorted spectrum.
    tasks = [(energies[number :: len(sizes)], seed) for number, seed in enumerate(seeds[::-1])][
        ::-1
    ]
    (tally,) = run_tasks(
        partial(_run_block, targets, source), tasks, executor, progress, fold=Tally.merged
    )
    recoils = [part for target in targets for part in target.recoils(tally)]
    depths = depths_of(tally, "walk", recoils)
    notes = dict.fromkeys(target.checked(depths, tally) for target in targets)
    return replace(depths, note=" ".join(notes))


def _run_block(
    targets: Sequence[Prepared], source: Source, task: tuple[Array, np.random.SeedSequence]
) -> Tally:
    """Hand a block of particles from target to target, until all have stopped or left."""
    energies, seed = task
    rng = np.random.Generator(np.random.SFC64(seed))
    tally = Tally([region for target in targets for region in target.regions])
    particles = source.particles(energies, rng)
    origins, fate = particles.position.copy(), np.full(len(particles), DOWN)
    where = np.where(particles.direction[2] > 0, 0, -1)  # The edge of a grazing beam may miss.
    while (moving := (np.abs(fate) == 1) & (where >= 0) & (where < len(targets))).any():
        own = np.flatnonzero(moving & (where == (index := where[moving].min())))
        particles[own], fate[own] = targets[index].follow(particles[own], tally, rng)
        where[own] += fate[own] * (fate[own] != RUNNING)

    above, below = where < 0, where == len(targets)
    kept = particles.energy * (above | below)
    for row, values in enumerate([None, energies, energies - kept]):
        tally.batches[row] = np.bincount(particles.history % BATCHES, values, BATCHES)
    particles = replace(particles, position=particles.position - origins)
    tally.inside.append(particles.position[:, ~above & ~below])
    tally.reflected.append(particles[above])
    tally.transmitted.append(particles[below])
    tally.running = int(np.sum(fate == RUNNING))
    return tally
