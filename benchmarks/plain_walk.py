"""The walk of a beam among independent thermal atoms, in its plainest form.

It is the baseline of ``speed.py``, and the version to read before the package's own. Every ion
takes steps of 0.07 Å, follows the atoms within 4 Å, and renews them every 0.7 Å from a table over
the cell. It is for a crystal of one element, with the ZBL potential and uniform electrons.
Units are meV, Å and ps.
"""

import numpy as np

from chaindrag.analytics.atoms.pairs import fade
from chaindrag.analytics.crystal.neighbours import NeighbourTable

STEP, REACH, STEPS_PER_LIST = 0.07, 4.0, 10


def plain_walk(system, velocity, particles, rng):
    """The depths along z of the ions that stop in the crystal."""
    rng, (pair,) = np.random.default_rng(rng), system.pairs.values()
    structure, mass, spring = system.structure, system.atom_masses[0], system.vibrations.springs[0]
    spread = np.sqrt(system.vibrations.covariance(system.temperature, system.classical)[0, 0, 0])
    table = NeighbourTable(
        structure.lattice, structure.positions, REACH + STEP * STEPS_PER_LIST / 2
    )
    r = np.arange(0.0005, REACH + 0.001, 0.001)
    force_over_r = pair.force(r) * fade(r, REACH, 0.7) / r

    # Axes are (ion, xyz), and (ion, neighbour, xyz) for the atoms.
    place = np.column_stack([rng.uniform(0, 1000, (particles, 2)), np.full(particles, -REACH)])
    velocity, depths = np.tile(velocity, (particles, 1)), []
    anchor, idle, last_step = place.copy(), np.zeros((particles, 2)), np.zeros((particles, 1))
    names, state = np.full((particles, 1), 0.5), np.zeros((particles, 1, 9))
    while len(place):
        # Atoms that were listed keep their state, and new ones get a thermal displacement.
        cells, near = table.around(place + velocity * last_step * STEPS_PER_LIST / 2)
        sites = table.sites.places[near] + (cells @ table.lattice)[:, None]
        new_names = (table.sites.cells[near] + cells[:, None]) @ [1e6, 1e4, 1e2]
        new_names += table.sites.atoms[near]
        same = new_names[:, :, None] == names[:, None, :]
        state, names = np.take_along_axis(state, same.argmax(axis=2)[..., None], 1), new_names
        fresh = ~same.any(axis=2)
        state[fresh] = 0
        state[fresh, :3] = rng.normal(0, spread, (fresh.sum(), 3))
        sites[sites[..., 2] < -0.05] = 1e6  # there are no atoms above the surface
        rest, push, atom_velocity = (
            sites + state[..., :3],
            state[..., 3:6].copy(),
            state[..., 6:].copy(),
        )

        for _ in range(STEPS_PER_LIST):
            speed = np.linalg.norm(velocity, axis=1, keepdims=True)
            step = np.minimum(STEP / speed, 0.002)
            kick, last_step = (step + last_step) / 2, step
            apart = rest + push - place[:, None]
            distance = np.sqrt(np.einsum("nki,nki->nk", apart, apart))
            force = apart * force_over_r[(1000 * np.minimum(distance, REACH)).astype(int), None]
            drag = system.drag.bulk(system.mass * speed**2 / 2) * (place[:, 2:] > 0)
            velocity -= (np.einsum("nki->ni", force) + drag * velocity / speed) * kick / system.mass
            force -= spring * push + np.sqrt(spring * mass) / 2 * atom_velocity
            atom_velocity += force * (kick / mass)[..., None]
            push += atom_velocity * step[..., None]
            place += velocity * step
            idle += np.column_stack([speed * step, step])
        state[..., 3:6], state[..., 6:] = push, atom_velocity

        # An ion has stopped after 12 Å or 1 ps within 4 Å of one point.
        escaped = np.linalg.norm(place - anchor, axis=1) > 4
        anchor[escaped], idle[escaped] = place[escaped], 0
        stopped = np.any(idle > [12, 1], axis=1)
        depths += place[stopped & (place[:, 2] > 0), 2].tolist()
        kept = ~stopped & ((place[:, 2] > -REACH) | (velocity[:, 2] > 0))
        place, velocity, anchor, idle, last_step, names, state = (
            array[kept] for array in (place, velocity, anchor, idle, last_step, names, state)
        )
    return np.array(depths)
