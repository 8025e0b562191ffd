"""The value of every column, for a lithium ion in laboratory units.

What is expected comes from the functions in reduced units, and from scales worked out here in SI.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import constants
from scipy.stats import norm, truncnorm

from chaindrag import analytics, random_walk, verify
from chaindrag.analytics import Chain, Gaussian, System

pytestmark = pytest.mark.usefixtures("stretched")
JOULE = 5e-3 * constants.eV
METRE, SECOND = constants.hbar / np.sqrt(32 * constants.atomic_mass * JOULE), constants.h / JOULE
EV, ANGSTROM, SPEED, PS, KELVIN = (
    5e-3,
    METRE / 1e-10,
    METRE / SECOND,
    SECOND / 1e-12,
    JOULE / constants.k,
)
CM2_PER_S = METRE**2 / SECOND * 1e4
SYSTEM = System(
    Chain(10, 3 / ANGSTROM, 600 / KELVIN, classical=True),
    Gaussian(0.2 / EV, 0.5 / ANGSTROM),
    7 / 32,
)
FLAGS = (
    "--ion-mass-u 7 --framework-mass-u 32 --spacing-angstrom 3 --width-angstrom 0.5 --classical "
    "--band-bottom-meV 5 --band-top-meV 50 --amplitude-eV 0.2 --temperature-K 600 --energy-unit eV"
)


@pytest.fixture
def columns(cli):
    def run(command, **expected):
        status, out, err = cli(command.replace(" ", f" {FLAGS} --format json ", 1))
        assert status == 0, err
        rows = json.loads(out)["rows"]
        assert set(rows[0]) == set(expected)
        for name, values in expected.items():
            found = [row[name] for row in rows]
            wanted = (
                values if isinstance(values, list) else np.broadcast_to(values, len(rows)).tolist()
            )
            close = [v if isinstance(v, str) else pytest.approx(v, rel=1e-6, abs=0) for v in wanted]
            assert found == close, name

    return run


def speed_at(ev):
    return np.sqrt(2 * ev * constants.eV / (7 * constants.atomic_mass)) / SPEED


def quantiles(passes):
    shares = [0.05, 0.25, 0.5, 0.75, 0.95]
    return [
        dict(zip(map(str, shares), np.quantile(passes, shares, method="inverted_cdf"), strict=True))
    ]


def test_loss(columns):
    v = speed_at(0.25)
    loss, edge = analytics.single_pass(SYSTEM, v, "lattice"), 0.25 / EV - SYSTEM.migration_barrier
    survivors = truncnorm(-np.inf, (edge - loss.mean) / loss.std, loss.mean, loss.std)
    columns(
        "loss --energy 0.25 --model lattice --errors --steady",
        speed=v * SPEED,
        energy=0.25,
        mean=loss.mean * EV,
        variance=loss.variance * EV**2,
        std=np.sqrt(loss.variance) * EV,
        stopping_power=loss.mean * EV / 3,
        capture_probability=norm.sf(edge, loss.mean, loss.std),
        truncated_mean=survivors.mean() * EV,
        truncated_std=survivors.std() * EV,
        mean_error=loss.mean_error * EV,
        variance_error=loss.variance_error * EV**2,
        steady_loss=analytics.steady_loss(SYSTEM, v) * EV,
    )


def test_range(columns):
    v = 5000 / SPEED
    result, after = (
        random_walk.stopping_range(SYSTEM, v),
        random_walk.transmission(SYSTEM, v, 151 / ANGSTROM),
    )
    assert result.std_distance * ANGSTROM == pytest.approx(3 * result.std_passes)
    columns(
        "range --speed 5000 --csda --thickness 151 --quantiles 0.3",
        speed=5000,
        mean_passes=result.mean_passes,
        std_passes=result.std_passes,
        mean_distance=3 * result.mean_passes,
        quantiles=[{"0.3": result.quantile(0.3)}],
        distance_quantiles=[{"0.3": 3 * result.quantile(0.3)}],
        csda_distance=random_walk.csda_range(SYSTEM, v) * ANGSTROM,
        surviving=after.surviving,
        exit_speed=after.mean_speed * SPEED,
        exit_speed_std=after.std_speed * SPEED,
    )


def summary(passes, running):
    return {
        "speed": 4000,
        "mean_passes": passes.mean(),
        "mean_passes_error": passes.std(ddof=1) / np.sqrt(passes.size),
        "std_passes": passes.std(ddof=1),
        "mean_distance": 3 * passes.mean(),
        "running_share": running.mean(),
        "quantiles": quantiles(passes),
        "distance_quantiles": quantiles(3 * passes),
    }


def test_walk(columns):
    run = random_walk.walk(SYSTEM, 4000 / SPEED, 200, bias=0.001 / EV, max_passes=60, rng=1)
    command = "walk --speed 4000 --particles 200 --bias 0.001 --max-passes 60 --seed 1"
    assert 0 < run.running_share < 1
    np.testing.assert_allclose(run.final_position * ANGSTROM, 3 * run.passes)
    columns(command, **summary(run.passes, run.running))
    bins = run.loss_by_speed(3)
    columns(
        f"{command} --bins 3",
        speed_from=bins.edges[:-1] * SPEED,
        speed_to=bins.edges[1:] * SPEED,
        passes=bins.passes,
        speed=bins.speed * SPEED,
        mean=bins.mean * EV,
        std=bins.std * EV,
        mean_error=bins.std * EV / np.sqrt(bins.passes),
    )


def test_walk_in_time(columns):
    run = random_walk.walk(
        SYSTEM, 3000 / SPEED, 200, "lattice", bias=0.001 / EV, duration=5 / PS, rng=1
    )
    command = "walk --speed 3000 --particles 200 --bias 0.001 --duration 5 --model lattice --seed 1"
    position, speed = run.final_position * ANGSTROM, run.final_speed * SPEED
    columns(
        command,
        speed=3000,
        mean_position=position.mean(),
        std_position=position.std(),
        mean_position_error=position.std(ddof=1) / np.sqrt(200),
        mean_final_speed=speed.mean(),
        std_final_speed=speed.std(),
        mean_passes=run.passes.mean(),
        running_share=run.running.mean(),
    )
    counts, edges = np.histogram(speed, 4)
    columns(f"{command} --bins 4", speed_from=edges[:-1], speed_to=edges[1:], particles=counts)


def test_drift(columns):
    weak = replace(SYSTEM, potential=Gaussian(0.01 / EV, 0.5 / ANGSTROM))
    drifts = analytics.drift_velocities(weak, 1e-4 / EV)
    columns(
        "drift --amplitude-eV 0.01 --bias 1e-4",
        order=[d.order for d in drifts],
        status=[d.status for d in drifts],
        mean_speed=[d.mean_speed * SPEED for d in drifts],
        midway_speed=[d.midway_speed * SPEED for d in drifts],
        loss_below=[d.loss_below * EV for d in drifts],
    )
    x = np.arange(2000) / 2000 * weak.chain.spacing
    energy = weak.potential(x[:, None] - weak.chain.spacing * np.arange(-3, 5)).sum(axis=1)
    for drift in drifts:  # the midway speed gives the mean speed, by conservation of energy
        speed = weak.speed(weak.kinetic_energy(drift.midway_speed) + energy[1000] - energy)
        assert 1 / np.mean(1 / speed) == pytest.approx(drift.mean_speed, rel=1e-6)


def test_diffusion(columns):
    result = random_walk.diffusion(SYSTEM)
    constant = result.constant * CM2_PER_S
    common = {
        "temperature": 600,
        "effective_temperature": 600,
        "diffusion_constant": constant,
        "diffusion_error": result.constant_error * CM2_PER_S,
        "hop_rate": result.hop_rate / SECOND,
        "mobility": constant / (600 * constants.k / constants.eV),
        "mean_flight_length": result.mean_flight_length * ANGSTROM,
        "rms_flight_length": result.rms_flight_length * ANGSTROM,
        "single_hop_constant": result.single_hop_constant * CM2_PER_S,
        "model_error": 0.08 * constant,
    }
    siemens_per_metre = 1e27 * (2 * constants.e) ** 2 * constant * 1e-4 / (constants.k * 600)
    squares = result.mean_square_displacement(np.array([1, 50]) / PS) * ANGSTROM**2
    columns(
        "diffusion --charge -2 --density 1e21 --time 1 50",
        conductivity=10 * siemens_per_metre,
        time=[1, 50],
        mean_square_displacement=squares,
        **common,
    )
    length = 15 / ANGSTROM
    flights = {
        "flight_rate": result.flight_rate(length) / SECOND,
        "flight_probability": result.flight_probability(length),
    }
    columns("diffusion --length 15", length=15, **flights, **common)


def test_a_sweep_of_temperatures_gives_activation_energies(cli):
    rows = json.loads(cli(f"diffusion {FLAGS} --sweep temperature_K 400 500 --format json")[1])[
        "rows"
    ]
    cold, warm = (row["diffusion_constant"] for row in rows)
    energy = np.log(warm / cold) * constants.k / constants.eV / (1 / 400 - 1 / 500)
    for row in rows:
        assert (row["activation_energy"], row["fit_activation_energy"]) == pytest.approx(
            (energy, energy)
        )
        assert row["fit_prefactor"] == pytest.approx(
            cold * np.exp(energy * constants.eV / (constants.k * 400))
        )
        assert row["temperature"] == pytest.approx(row["temperature_K"])


def test_simulated_passes_and_trajectories(columns):
    v = 4000 / SPEED
    sample = verify.simulate_passes(SYSTEM, v, 20, step=0.002 / PS, rng=1)
    assert (sample.mean, sample.std) == pytest.approx((sample.losses.mean(), sample.losses.std()))
    expected = {
        name: getattr(sample, name) * EV for name in ("mean", "mean_error", "std", "std_error")
    }
    for model in "paper", "refined", "lattice":
        loss = analytics.single_pass(SYSTEM, v, model)
        expected |= {f"{model}_mean": loss.mean * EV, f"{model}_std": loss.std * EV}
    columns(
        "simulate --speed 4000 --samples 20 --step 0.002 --model lattice --seed 1",
        speed=4000,
        reflected=0,
        **expected,
    )
    run = verify.simulate_trajectories(SYSTEM, v, 6, ring=128, max_passes=70, rng=1)
    columns(
        "simulate trajectories --speed 4000 --samples 6 --ring 128 --max-passes 70 --seed 1",
        **summary(run.passes, run.running),
    )


@pytest.mark.slow
def test_simulated_drift_and_diffusion(columns):
    options = {"ring": 128, "memory": 1 / PS, "rng": 1}
    final = verify.simulate_drift(
        SYSTEM, np.full(6, 4000 / SPEED), 0.01 / EV, 2 / PS, **options
    ).velocity[-1]
    counts, edges = np.histogram(final * SPEED, 2)
    command = "--samples 6 --duration 2 --ring 128 --memory 1 --seed 1"
    columns(
        f"simulate drift --speed 4000 4000 --bias 0.01 --bins 2 {command} --samples 3",
        speed_from=edges[:-1],
        speed_to=edges[1:],
        particles=counts,
    )

    run = verify.simulate_diffusion(SYSTEM, 6, 2 / PS, **options)
    chosen = np.unique(
        np.searchsorted(run.time, np.geomspace(run.time[1], 0.9999 * run.time[-1], 20))
    )
    squares = (run.displacement[chosen] * ANGSTROM) ** 2
    rms = np.sqrt(squares.mean(axis=1))
    columns(
        f"simulate diffusion {command}",
        time=run.time[chosen] * PS,
        rms_displacement=rms,
        rms_error=squares.std(axis=1, ddof=1) / np.sqrt(6) / (2 * rms),
    )

    run = verify.simulate_diffusion(SYSTEM, 64, 10 / PS, equilibrium=True, memory=None, rng=1)
    command, (constant, error), (rate, rate_error) = (
        "--equilibrium --samples 64 --duration 10 --seed 1",
        run.diffusion_constant(),
        run.hop_rate(),
    )
    assert rate == pytest.approx(run.hops.mean() / (10 / PS))
    columns(
        f"simulate diffusion {command}",
        diffusion_constant=constant * CM2_PER_S,
        diffusion_error=error * CM2_PER_S,
        hop_rate=rate / SECOND,
        hop_rate_error=rate_error / SECOND,
    )
    energies = np.concatenate(run.energies)
    columns(
        f"simulate thermalisation {command}",
        boltzmann_slope=-600 / KELVIN / energies.mean(),
        slope_error=run.boltzmann_slope().error,
        crossings=energies.size,
    )
    slope, error = run.flight_slope()
    columns(
        f"simulate flights {command}",
        flight_slope=slope,
        slope_error=error,
        flights=np.concatenate(run.flights).size,
    )


@pytest.mark.slow
def test_describe(cli):
    rows = json.loads(cli(f"describe {FLAGS} --format json")[1])["rows"]
    found, barrier = {row["quantity"]: row["value"] for row in rows}, SYSTEM.migration_barrier * EV
    expected = {
        "migration_barrier": barrier,
        "capture_energy": barrier,
        "capture_speed": speed_at(barrier) * SPEED,
        "amplitude": 0.2,
        "width": 0.5,
        "spacing": 3,
        "slow_period": PS,
        "reduced_amplitude": 40,
        "reduced_width": 0.5 / ANGSTROM,
        "reduced_spacing": 3 / ANGSTROM,
        "omega_fast": 10,
        "reduced_temperature": 600 / KELVIN,
        "reduced_mass": 7 / 32,
        "coupling": 4 / (0.5 / ANGSTROM) ** 2,
        "broadening": 60 / KELVIN / (0.5 / ANGSTROM) ** 2,
        "paper_range_from": None,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["range", "loss"])
def test_a_model_serves_from_where_describe_says(command, cli):
    rows = json.loads(cli(f"describe {FLAGS} --format json")[1])["rows"]
    (energy,) = (row["value"] for row in rows if row["quantity"] == f"lattice_{command}_from")
    assert not cli(f"{command} {FLAGS} --model lattice --energy {energy}")[2]
    assert "warning" in cli(f"{command} {FLAGS} --model lattice --energy {0.75 * energy}")[2]


@pytest.mark.parametrize("name", ["lithium", "sodium", "silver"])
@pytest.mark.parametrize("command", ["range --energy 1000", "loss --energy 2000", "diffusion"])
def test_the_example_solids_run_without_a_warning(name, command, cli):
    solid = Path(__file__).parents[3] / "examples" / f"{name}.toml"
    status, out, err = cli(*command.split(), "--system", solid, "--format", "json")
    assert (status, err, json.loads(out)["model"]) == (0, "", "lattice")
