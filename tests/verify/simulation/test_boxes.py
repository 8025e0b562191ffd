"""The integrator for any harmonic crystal."""

import cases
import numpy as np
import pytest

from chaindrag import BornMayer, Guest, ValidityWarning
from chaindrag.random_walk.in_space.launch import Launch
from chaindrag.verify.simulation.crystal import flight_boxes


@pytest.mark.slow
@pytest.mark.parametrize("number", [0, 7, 11])
def test_free_flights_against_another_code(number):
    """``benchmarks/survey_walk.py`` has all fifteen rows."""
    row = cases.reference("walk_from_well")[number]
    channel, speed = cases.from_well(row)
    run = channel.simulate_walk(speed, 32, rng=0)
    allowed = 0.05 * row["depth"] + 3 * np.hypot(run.mean_error, row["depth_error"])
    assert (run.model, run.mean_depth) == ("simulation", pytest.approx(row["depth"], abs=allowed))


@pytest.mark.slow
@pytest.mark.parametrize("case", cases.LAMMPS[:2], ids=lambda case: case[0])
def test_flights_on_the_axis_against_lammps(case):
    *setting, distance, error = case
    channel, speed = cases.held_lithium(*setting)
    run = channel.simulate_walk(speed, 32, free=False, rng=0)
    assert run.mean_depth == pytest.approx(
        distance, abs=0.05 * distance + 3 * np.hypot(run.mean_error, error)
    )
    assert run.lateral_spread < 1e-9


def test_what_the_ion_loses_the_crystal_gains():
    channel, speed = cases.held_lithium("gan.yaml", (0, 0, 1), cases.GAN, 0, 3)
    system = channel._crystal_system()
    launch = Launch.from_well(system, speed / 100, channel._line)
    boxes = flight_boxes(system, channel._line, launch, (1, 0))

    def energies():
        """Those of the crystal and of the ion, with the velocities of the middle of the drift."""
        step, short = boxes._last_steps
        u = boxes.displacement - boxes.velocity * np.float32(step / 2)
        springs = -np.sum(boxes.masses * u * boxes._convolved(boxes._acceleration, u))
        flat, sites, atoms = boxes._near(boxes.ions)
        ion = boxes.ions - boxes.ion_velocity * short / 2
        r = np.linalg.norm(sites + u.take(flat) - ion[:, None], axis=0)
        pairs = sum(
            system.pairs[system.structure.elements[a]](x)
            for a, x in zip(atoms.flat, r.flat, strict=True)
        )
        return (
            springs + np.sum(boxes.masses * boxes.velocity**2)
        ) / 2, pairs + system.mass * np.sum(boxes.ion_velocity**2) / 2

    before = energies()
    for _ in range(150):
        boxes.advance(400, 0.1)
    gained, lost = np.subtract(energies(), before) * [1, -1]
    assert lost > 300
    # The leapfrog's energy is off by a share of (ωΔt)²/8, which is 1.5% for the fastest mode here.
    assert gained == pytest.approx(lost, 0.03)


@pytest.mark.slow
def test_the_ions_come_to_the_temperature_of_the_crystal():
    guest = Guest(
        cases.crystal("silicon.yaml"),
        ion="Li",
        temperature=1500,
        potential=BornMayer(250_000, 0.36),
    )
    run = guest.simulate_diffusion(32, 64, rng=0)
    assert run.ion_temperature_error < 0.012 * 1500  # so that 4% too hot would show
    assert run.ion_temperature == pytest.approx(1500, abs=3 * run.ion_temperature_error)
    np.testing.assert_allclose(run.tensor, run.constant * np.eye(3), atol=1e-9 * run.constant)
    with pytest.warns(ValidityWarning, match="hopped too rarely"):
        guest.replace(temperature=300).simulate_diffusion(9, 2, rng=0)
