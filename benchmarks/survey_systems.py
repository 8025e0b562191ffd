"""Seeded random systems, on which the models are surveyed against the integrator."""

import numpy as np

from chaindrag.analytics import Chain, Gaussian, System, Yukawa
from chaindrag.interface import Laboratory

ION_MASSES = [6.94, 22.99, 107.87]  # Li, Na and Ag, in u
PARAMETERS = ["amplitude", "width", "screening", "spacing", "omega_fast", "temperature", "mass"]


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_solid(rng):
    """A Li, Na or Ag ion in a plausible framework."""
    amplitude = rng.choice([1, -1], p=[0.65, 0.35]) * log_uniform(rng, 80, 400)
    spacing = rng.uniform(2.5, 4.2)
    return Laboratory(
        ion_mass=rng.choice(ION_MASSES, p=[0.5, 0.3, 0.2]),
        framework_mass=log_uniform(rng, 16, 127),
        spacing=spacing,
        band=(rng.uniform(2, 8), rng.uniform(20, 70)),
        potential=Gaussian(amplitude, rng.uniform(0.35, min(0.9, 0.3 * spacing))),
        temperature=rng.uniform(200, 800),
    ).system


def random_chain(rng):
    """A system from much wider ranges, which reach well past where any model holds."""
    amplitude, width = rng.choice([1, -1]) * log_uniform(rng, 2, 100), log_uniform(rng, 1, 8)
    temperature = rng.choice([None, 0, log_uniform(rng, 1, 60)], p=[0.12, 0.12, 0.76])
    chain = Chain(log_uniform(rng, 1.5, 25), width * log_uniform(rng, 2.8, 20), temperature)
    potential = Gaussian(amplitude, width)
    if rng.random() < 0.12:
        potential = Yukawa(amplitude, 1.3 * width, width * rng.uniform(0.5, 1.5))
    return System(chain, potential, log_uniform(rng, 0.05, 10))


def drawn(number, rng):
    """Even numbers are solids. The parameters are rounded to the digits that are stored."""
    system = (random_chain if number % 2 else random_solid)(rng)
    chain, potential = system.chain, system.potential
    values = [potential.amplitude, potential.width, getattr(potential, "screening", np.nan)]
    values += [chain.spacing, chain.omega_fast]
    values += [np.nan if chain.temperature is None else chain.temperature, system.mass]
    return dict(zip(PARAMETERS, (float(f"{value:.3g}") for value in values), strict=True))


def built(row):
    """The system of a row. A missing screening is a Gaussian, and temperature a chain at rest."""
    shape = row["amplitude"], row["width"]
    potential = Gaussian(*shape) if np.isnan(row["screening"]) else Yukawa(*shape, row["screening"])
    temperature = None if np.isnan(row["temperature"]) else row["temperature"]
    chain = Chain(row["omega_fast"], row["spacing"], temperature, bool(row.get("classical")))
    return System(chain, potential, row["mass"])
