"""The paper's figures of how ions move: trajectories, drift and diffusion."""

from typing import Any

import numpy as np

from ....analytics.unit_system import UnitSystem
from ....random_walk import sweep
from ....verify import Simulation, simulate_drift
from ....verify.checks.published import drift_launch, paper_system
from ....verify.simulation.drift import DRIFT_RING
from .. import transport_plots
from ..drawing import labelled, shades
from ..style import BLACK, BLUE, ORANGE, PINK
from .figure_data import Runs

_TIME = UnitSystem().label("time τ", "time")
_TEMPERATURES = (1, 2, 5, 10, 25, 100, 250)
_TRACK_DURATION = 200


def _from_rest(runs: Runs) -> str:
    duration = runs.stated(runs.size(100, 500), 500, "periods")
    return f"Φ₀ = 20, λ = 1, α = 10; 20 ions from rest for {duration}"


def trajectories(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(13, 7)
    masses, duration = 300, _TRACK_DURATION
    time = np.arange(0, duration + 0.1, 0.25)
    for row, amplitude in zip(
        figure.subplots(2, 3, sharex=True, sharey=True), (20, -20), strict=True
    ):
        for ax, temperature in zip(row, (0, 5, 25), strict=True):
            system = paper_system(amplitude, temperature)
            simulation = Simulation(system, 20, 120, ring=1024, step=1 / 160, rng=temperature)
            position, displacement = [20.0], [simulation.displacement()[0, :masses]]
            for _ in time[1:]:
                position.append(simulation.run(40)[0][-1, 0, 0])
                displacement.append(simulation.displacement()[0, :masses])
            image = ax.imshow(
                np.transpose(displacement),
                cmap="RdBu",
                vmin=-2,
                vmax=2,
                origin="lower",
                aspect="auto",
                extent=(0, duration, 0, masses * 40),
                interpolation="nearest",
            )
            ax.plot(time, position, color=BLACK, lw=2, scaley=False)
            ax.set(title=rf"Φ₀ = {amplitude}, $\omega_T$ = {temperature}", xlabel=_TIME)
            ax.set_ylabel(UnitSystem().label("position", "length"))
            ax.label_outer()
    figure.colorbar(
        image,
        ax=figure.axes,
        extend="both",
        label=UnitSystem().label("displacement of the masses", "length"),
    )
    return "λ = 4, α = 40; one ion (black) from speed 120, over 300 masses of a ring of 1024"


def drift(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(12, 8)
    count, ring, temperatures = runs.size(100, 1000), runs.size(1000, DRIFT_RING), (0, 5, 25, 50)
    launch = drift_launch(count)
    systems = [paper_system(2, temperature) for temperature in temperatures]
    samples = sweep(simulate_drift, systems, launch, 0.01, ring=ring, **runs.options(1))
    axes = figure.subplots(5, 4, sharex=True, sharey=True)
    for column, temperature, sample in zip(axes.T, temperatures, samples, strict=True):
        column[0].set_title(rf"$\omega_T$ = {temperature}")
        for ax, time, velocity in zip(column, sample.time, sample.velocity, strict=True):
            ax.hist(velocity, np.arange(10, 71, 2), color=BLUE)
            ax.vlines(
                40 / np.arange(1, 4),
                0,
                1,
                ORANGE,
                "--",
                transform=ax.get_xaxis_transform(),
                label="α/n",
            )
            ax.axvline(systems[0].capture_speed, color=PINK, ls=":", label="capture speed")
            ax.set(xlabel=UnitSystem().label("speed", "speed"), ylabel=f"ions at τ = {time:g}")
            ax.label_outer()
    axes[0, -1].legend(fontsize="small")
    ions = f"{runs.stated(count, 1000, 'ions')}, ring of {ring}"
    return f"Φ₀ = 2, λ = 4, α = 40, β = 0.01, memory 10; {ions}; only speeds from 10 to 70 shown"


def thermalisation(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(13, 4.6)
    temperatures = _TEMPERATURES if runs.full else (1, 5, 25, 100)
    for ax, memory in zip(figure.subplots(1, 3, sharey=True), (1, 10, 100), strict=True):
        transport_plots.energies(ax, runs.diffusion(temperatures, memory))
        ax.set_title(f"memory {memory}")
        ax.label_outer()
    return f"{_from_rest(runs)}; energies from the second half"


def displacement(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 7)
    for ax, run in zip(figure.subplots(2, sharex=True), runs.diffusion((5, 100)), strict=True):
        ax.set_prop_cycle(color=shades(20))
        ax.plot(run.time, run.displacement, lw=1)
        ax.set_title(rf"$\omega_T$ = {run.temperature:g}")
        labelled(ax, _TIME, UnitSystem().label("displacement", "length")).label_outer()
    return _from_rest(runs)


def rms_displacement(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 5.5)
    ax, short, long = figure.subplots(), np.array([0.004, 0.1]), np.array([0.5, 100])
    ax.loglog(short, 600 * short**2, ":", color=BLACK, label="slope 2")
    ax.loglog(long, 120 * long, "--", color=BLACK, label="slope 1 (ballistic)")
    transport_plots.displacements(ax, runs.diffusion(_TEMPERATURES), UnitSystem())
    ax.set(xlim=(0.004, None), ylim=(1e-3, None))
    return _from_rest(runs)


def flight_lengths(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 5.5)
    transport_plots.flights(figure.subplots(), runs.diffusion(_TEMPERATURES))
    return _from_rest(runs)
