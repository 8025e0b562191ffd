"""The paper's figures of how ions move: trajectories, drift and diffusion."""

from typing import Any

import numpy as np

from ....analytics.support.units.unit_system import UnitSystem
from ....analytics.support.validation import Array
from ....random_walk import sweep, walk
from ....verify import Simulation, simulate_drift
from ....verify.checks.published import drift_launch, paper_system
from .. import transport_plots
from ..drawing import labelled, shades
from ..style import BLACK, BLUE, ORANGE
from .figure_data import Runs

_TIME = UnitSystem().label("time τ", "time")
_TEMPERATURES = (1, 2, 5, 10, 25, 100, 250)
_TRACK_DURATION, _DRIFT_DURATION = 200, 1000


def _from_rest(runs: Runs, ions: int) -> str:
    duration = runs.stated(runs.duration, 500, "periods")
    return f"Φ₀ = 20, λ = 1, α = 10; {ions} ions from rest for {duration}"


def _track(amplitude: float, temperature: int, time: Array) -> tuple[Array, Array]:
    """The ion's positions, and the displacement of each mass, with axes (time, mass)."""
    system = paper_system(amplitude, temperature)
    run = Simulation(system, 20, 120, ring=1024, step=1 / 160, rng=temperature)
    position, displacement = [20.0], [run.displacement()[0]]
    for steps in np.rint(np.diff(time) * 160).astype(int):
        position.append(run.run(steps)[0][-1, 0, 0])
        displacement.append(run.displacement()[0])
    return np.array(position), np.array(displacement)


def trajectories(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(13, 7)
    time, grid = np.arange(0, _TRACK_DURATION + 0.1, 0.25), figure.add_gridspec(2, 3)
    # The paper letters its panels down each column, and letters follow the order of creation.
    cases = [(amplitude, temperature) for temperature in (0, 5, 25) for amplitude in (20, -20)]
    axes = [figure.add_subplot(grid[number % 2, number // 2]) for number in range(len(cases))]
    tracks = [_track(*case, time) for case in cases]
    cells = np.concatenate([position for position, _ in tracks]) // 40
    masses = np.arange(int(cells.min()) - 20, int(cells.max()) + 21)
    extent = (0, time[-1], 40 * masses[0], 40 * masses[-1])
    style = {"cmap": "RdBu_r", "vmin": -2, "vmax": 2, "interpolation": "nearest"}
    for ax, (amplitude, temperature), (position, shifts) in zip(axes, cases, tracks, strict=True):
        shown = shifts.take(masses, axis=1, mode="wrap").T
        image = ax.imshow(shown, origin="lower", aspect="auto", extent=extent, **style)
        ax.plot(time, position, color=BLACK, lw=1.5)
        ax.set(title=rf"Φ₀ = {amplitude}, $\omega_T$ = {temperature}", xlabel=_TIME)
        ax.set_ylabel(UnitSystem().label("position", "length"))
        ax.label_outer()
    label = UnitSystem().label("displacement of each mass", "length")
    figure.colorbar(image, ax=axes, extend="both", label=label)
    return "λ = 4, α = 40; one ion (black) from speed 120, on a ring of 1024 masses"


def drift(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(13, 6)
    count, temperatures, edges = runs.size(500, 1000), (0, 5, 25, 50), np.arange(10, 71, 2)
    systems = [paper_system(2, temperature) for temperature in temperatures]
    launch, options = drift_launch(count), runs.options(1)
    samples = sweep(simulate_drift, systems, launch, 0.01, _DRIFT_DURATION, snapshots=2, **options)
    axes = figure.subplots(2, 4, sharex=True, sharey=True)
    for column, system, sample in zip(axes.T, systems, samples, strict=True):
        column[0].set_title(rf"$\omega_T$ = {system.chain.temperature:g}")
        for ax, time, velocity in zip(column, sample.time[1:], sample.velocity[1:], strict=True):
            ax.hist(velocity, edges, color=BLUE, alpha=0.5, label="simulation")
            walked = walk(
                system, launch, 20, "lattice", bias=0.01, duration=time, **options
            ).final_speed
            expected = np.histogram(walked, edges)[0] * count / walked.size
            ax.plot((edges[1:] + edges[:-1]) / 2, expected, color=BLACK, label="lattice walk")
            across = ax.get_xaxis_transform()
            ax.vlines(40 / np.arange(1, 4), 0, 1, ORANGE, "--", lw=1, transform=across, label="α/n")
            ax.set(xlabel=UnitSystem().label("speed", "speed"), ylabel=f"ions at τ = {time:g}")
            ax.label_outer()
    axes[0, -1].legend(fontsize="small")
    ions = runs.stated(count, 1000, "ions")
    return f"Φ₀ = 2, λ = 4, α = 40, β = 0.01, memory 10; {ions}, launched evenly from 15 to 60"


def thermalisation(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(13, 4.6)
    temperatures = _TEMPERATURES if runs.full else (5, 25, 100)
    for ax, memory in zip(figure.subplots(1, 3, sharey=True), (1, 10, 100), strict=True):
        transport_plots.energies(ax, runs.diffusion(temperatures, memory))
        ax.set_title(f"memory {memory}")
        ax.label_outer()
    return f"{_from_rest(runs, runs.ions)}; energies from the second half"


def displacement(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 7)
    for ax, run in zip(figure.subplots(2, sharex=True), runs.diffusion((5, 100)), strict=True):
        ax.set_prop_cycle(color=shades(20))
        ax.plot(run.time, run.displacement[:, :20], lw=1)
        ax.set_title(rf"$\omega_T$ = {run.temperature:g}")
        labelled(ax, _TIME, UnitSystem().label("displacement", "length")).label_outer()
    return _from_rest(runs, 20)


def rms_displacement(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 5.5)
    ax, time = figure.subplots(), np.geomspace(0.5, runs.duration, 12)
    transport_plots.displacements(ax, runs.diffusion(_TEMPERATURES), UnitSystem())
    for result, colour in zip(
        runs.calculated(_TEMPERATURES), shades(len(_TEMPERATURES)), strict=True
    ):
        ax.plot(time, np.sqrt(result.mean_square_displacement(time)), "--", color=colour)
    ax.plot([], [], "--", color="0.4", label="calculated, in equilibrium")
    ax.plot(time, 300 * time, "-.", color=BLACK, label="slope 1 (ballistic)")
    early = np.array([0.01, 0.2])
    ax.plot(early, 1000 * early**2, ":", color=BLACK, label="slope 2 (constant force)")
    ax.set(xlim=(0.01, None), ylim=(1e-2, None))
    ax.legend(fontsize="small", ncols=2)
    return _from_rest(runs, runs.ions)


def flight_lengths(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 5.5)
    ax, length = figure.subplots(), np.unique(np.geomspace(1, 3000, 60).round())
    transport_plots.flights(ax, runs.diffusion(_TEMPERATURES), fits=False)
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    for result, colour in zip(
        runs.calculated(_TEMPERATURES), shades(len(_TEMPERATURES)), strict=True
    ):
        ax.plot(length, result.flight_probability(10 * length), lw=1, color=colour)
    ax.plot([], [], lw=1, color="0.4", label="calculated, in equilibrium")
    ax.legend(fontsize="small")
    return _from_rest(runs, runs.ions)
