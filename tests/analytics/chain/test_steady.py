import numpy as np
import pytest

from chaindrag.analytics import ValidityWarning, drift_velocities, single_pass, steady_loss
from chaindrag.verify import simulate_drift
from chaindrag.verify.checks.published import load, paper_system

AT_REST = paper_system(2, None)


def brute_force(speed):
    """Δ̄ for `AT_REST`, from sign changes on a very fine grid."""
    x = np.arange(0.5, 8, 1e-6)
    omega = np.sqrt(1 + 99 * np.sin(np.pi * x) ** 2)
    gap = omega - x * speed / 40
    i = np.flatnonzero(np.diff(np.sign(gap)))
    root = x[i] - gap[i] * 1e-6 / (gap[i + 1] - gap[i])
    w = root * speed / 40
    slope = 99 * np.pi * np.sin(2 * np.pi * root) / (2 * w)
    transform = 8 * np.sqrt(2 * np.pi) * np.exp(-8 * (2 * np.pi * w / speed) ** 2)
    return np.sum(
        (4 * np.pi**2 * w * transform / speed**2) ** 2 / 2 / np.abs(1 - 40 * slope / speed)
    )


def test_between_the_published_columns():
    table = load("published_steady_loss")
    loss = steady_loss(paper_system(2), table.speed)
    assert np.all((table.loss_attractive < loss) & (loss < table.loss_repulsive))


@pytest.mark.slow
@pytest.mark.usefixtures("stretched")
@pytest.mark.parametrize("speed", [13.4, 19.99, 19.9976, 39.9795, 39.9796, 60, 161.2, 273, 500])
def test_every_root_is_found_next_to_a_merger(speed):
    assert steady_loss(AT_REST, speed) == pytest.approx(brute_force(speed), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("top", [1, 3, 10])
def test_wide_spacing_gives_the_single_pass_loss(top, stretched):
    system, speed = paper_system(2, None, spacing=1e5, omega_fast=top), np.linspace(50.1, 50.9, 40)
    # The band's edges leave a ripple of order α^(−1/2), which the average over speed reduces.
    ratio = steady_loss(system, speed) / single_pass(system, speed).mean
    assert ratio.mean() == pytest.approx(1, abs=0.01)


def test_shapes_and_warning():
    assert isinstance(steady_loss(AT_REST, 60), float)
    assert steady_loss(AT_REST, []).shape == (0,)
    with pytest.warns(ValidityWarning, match="constant speed"):
        steady_loss(AT_REST, 14)


@pytest.mark.parametrize(("amplitude", "expected"), [(2, (21.11, 15.28)), (-2, (19.11, 12.15))])
def test_transit_rule(amplitude, expected):
    drifts = {d.order: d for d in drift_velocities(paper_system(amplitude, None), 0.01)}
    assert [drifts[n].status for n in (1, 2, 3)] == ["lingers", "fixed point", "fixed point"]
    assert (drifts[2].midway_speed, drifts[3].midway_speed) == pytest.approx(expected, abs=0.01)


@pytest.mark.usefixtures("stretched")
@pytest.mark.parametrize("system", [AT_REST, paper_system(-2, None, omega_fast=1)])
def test_fixed_points_are_stable_crossings(system):
    fixed = [d.mean_speed for d in drift_velocities(system, 0.01) if d.status == "fixed point"]
    below, above = steady_loss(system, np.outer([1 - 1e-6, 1 + 1e-6], fixed))
    assert fixed
    assert np.all((below < 0.01) & (above > 0.01))


@pytest.mark.slow
def test_the_top_of_the_band_holds_an_ion_too():
    (drift,) = (d for d in drift_velocities(AT_REST, 0.01) if d.order == 2.5)
    run = simulate_drift(AT_REST, 160, 0.01, 150, ring=2048, memory=None, snapshots=1)
    # The bias alone would add 1.5 to the speed.
    assert run.midway_speed[-1, 0] == pytest.approx(drift.midway_speed, abs=0.4)


def test_no_fixed_point_and_bad_bias():
    with pytest.warns(ValidityWarning, match="No speed is a fixed point"):
        assert [d.status for d in drift_velocities(paper_system(20), 0.01)] == ["passes"]
    with pytest.raises(ValueError, match="bias must be positive"):
        drift_velocities(AT_REST, 0)


def test_the_midway_speed_of_a_light_ion_gives_its_mean_speed():
    system = paper_system(2, None, mass=0.4)
    (drift,) = (d for d in drift_velocities(system, 0.01) if d.order == 2)
    energy = system.kinetic_energy(drift.midway_speed) - system.potential(np.arange(-20, 20, 0.1))
    # The potential is 10⁻⁵ of its peak at the ends of the cell, and is taken as zero there.
    assert 1 / np.mean(1 / system.speed(energy)) == pytest.approx(drift.mean_speed, rel=1e-4)
