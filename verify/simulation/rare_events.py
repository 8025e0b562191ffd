"""D at a high barrier, where hops are too rare to wait for.

Ions are launched from the top of the barrier with the states that equilibrium gives a crossing.
If such an ion ends n wells further on, counting the one just ahead as the first, then exactly

    D = α² j (⟨n⟩ − ½),

where j is the rate of crossings in both directions. This is Bennett and Chandler's reactive flux,
carried on through the later barriers of each flight.
"""

import math

import numpy as np

from ...analytics.chain.system import System
from ...analytics.support.validation import Array
from .diffusion import rigid_cell
from .diffusion_sample import Estimate
from .integrator import Simulation, default_step, neighbours
from .ring import Ring
from .tracks import stretches

# The number of masses in the ring, and the number of rings that fit in the processor's cache.
_RING, _BLOCK = 256, 100
# The rate j is averaged over this many thermal states of the chain and places of the ion.
_STATES, _PLACES = 20_000, 100


def from_the_top(system: System, launches: int, duration: float, rng: int) -> list[Estimate]:
    """D on a classical chain, from where the ions are at half the duration and at its end.

    The two agree if the flights are over by then.
    """
    generator, spacing = np.random.default_rng(rng), system.chain.spacing
    places, rigid = rigid_cell(system)
    top, heat = places[rigid.argmax()], system.chain.temperature or 0.0
    thermal_speed = 2 * np.pi * math.sqrt(heat / system.mass)

    def weights(x: float, displacement: Array) -> Array:
        """Boltzmann's factor for an ion at x, which weights the states of the free chain."""
        masses = np.arange(-neighbours(system), neighbours(system) + 2)
        energy = system.potential(x - masses * spacing - displacement[:, masses]).sum(axis=1)
        return np.asarray(np.exp((rigid.min() - energy) / heat))

    states = Ring(system.chain, _RING // 4, _STATES, generator, antithetic=True).displacement()
    cell = spacing * np.mean([weights(x, states).mean() for x in places[:: places.size // _PLACES]])
    crossings = 2 * thermal_speed / math.sqrt(2 * np.pi) * weights(top, states).mean() / cell

    step = default_step(system, 3 * thermal_speed)
    ends, weight = [], []
    for _ in range(math.ceil(launches / _BLOCK)):
        velocity = generator.rayleigh(thermal_speed, (_BLOCK, 1))  # fast ions cross more often
        simulation = Simulation(system, top, velocity, ring=_RING, step=step, rng=generator)
        weight.append(weights(top, simulation.displacement()))
        for _half in range(2):
            for _ in stretches(simulation, math.ceil(duration / step / 2)):
                pass
            ends.append(np.floor((simulation.position[:, 0] - top) / spacing) + 0.5)
    share = np.concatenate(weight) / np.sum(weight)
    results = []
    for onward in np.concatenate(ends[::2]), np.concatenate(ends[1::2]):
        mean = share @ onward
        error = np.linalg.norm(share * (onward - mean))
        results.append(Estimate(*(float(spacing**2 * crossings * x) for x in (mean, error))))
    return results
