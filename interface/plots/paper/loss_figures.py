"""The paper's figures of the loss per pass."""

from typing import Any

import numpy as np

from ....analytics import Chain, fast_asymptote, single_pass, slow_prefactor
from ....analytics.support.units.unit_system import UnitSystem
from ....random_walk import BinnedLoss, walk
from ....verify import simulate_passes
from ....verify.checks.published import paper_system
from ..drawing import labelled, shades
from ..loss import plot_binned_loss
from ..style import BLUE, PINK
from .figure_data import Runs

_SPEED, _TIME = UnitSystem().label("speed", "speed"), UnitSystem().label("time τ", "time")
_WEAK = "Φ₀ = 2, λ = 4, α = 40"
_STRONG = r"Φ₀ = 20, λ = 4, α = 40, $\omega_T$ = 10, from speed 120"
_BINS = np.r_[38, 42, 45, 48, 52, 56, np.arange(60, 121, 5)]


def _energy(name: str) -> str:
    return UnitSystem().label(name, "energy")


def _series(temperatures: tuple[int, ...]) -> list[tuple[int, Any, str]]:
    colours = shades(len(temperatures))
    return [(t, c, rf"$\omega_T$ = {t}") for t, c in zip(temperatures, colours, strict=True)]


def mean_loss(figure: Any, runs: Runs) -> str:
    ax, speed = figure.subplots(), np.geomspace(0.1, 1000, 200)
    for temperature, colour, name in _series((0, 1, 5, 25, 100, 250)):
        system = paper_system(1, temperature, width=1)
        ax.loglog(speed, speed * single_pass(system, speed).mean, color=colour, label=name)
    fast = speed[speed > 50]
    ax.loglog(
        fast,
        fast * fast_asymptote(system, fast),
        "--",
        color=PINK,
        label=r"slope −3, from $\langle\Delta\rangle \propto v^{-4}$",
    )
    labelled(ax, _SPEED, r"$v\,\langle\Delta\rangle/\Phi_0^2$ [reduced units]")
    return "the paper's model, λ = 1"


def loss_distribution(figure: Any, runs: Runs) -> str:
    ax, count = figure.subplots(), runs.size(30_000, 100_000)
    for temperature, colour, name in _series((0, 5, 10, 25)):
        system = paper_system(2, temperature)
        losses = simulate_passes(system, 50, count, **runs.options(temperature)).losses
        loss = single_pass(system, 50)
        z = np.linspace(-4.5, 4.5, 200)
        ax.hist(losses, 60, density=True, color=colour, alpha=0.35)
        density = np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * loss.std)
        ax.plot(loss.mean + loss.std * z, density, color=colour, label=name)
    ax.set_xlim(-2.5, 2.5)
    labelled(ax, _energy("loss Δ"), "probability density")
    return f"{_WEAK}, speed 50; lines: the paper's model; {runs.stated(count, 100_000, 'passes')}"


def loss_moments(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 7)
    axes, count = figure.subplots(2, sharex=True), runs.size(3000, 100_000)
    speed, grid = range(15, 81, 5), np.linspace(13.5, 82, 150)
    for temperature, colour, name in _series((0, 5, 10)):
        system = paper_system(2, temperature)
        samples = [
            simulate_passes(system, v, count, **runs.options(100 * v + temperature)) for v in speed
        ]
        paper, refined = single_pass(system, grid), single_pass(system, grid, "refined")
        for ax, moment in zip(axes, ("mean", "std"), strict=True):
            ax.plot(grid, getattr(paper, moment), color=colour, label=name)
            ax.plot(grid, getattr(refined, moment), ":", color=colour)
            values, errors = ([getattr(s, n) for s in samples] for n in (moment, f"{moment}_error"))
            ax.errorbar(speed, values, errors, fmt="o", ms=4, color=colour)
    for ax, name in zip(axes, ("mean loss", "standard deviation"), strict=True):
        for style, label in ("-", "the paper's model"), (":", "refined model"), ("o", "simulation"):
            ax.plot([], [], style, ms=4, color="0.4", label=label)
        ax.axvline(system.capture_speed, ls="--", color=PINK, label="capture speed")
        labelled(ax, _SPEED if ax is axes[1] else "", _energy(name))
    axes[1].get_legend().remove()  # it is the same as the one above
    sample = runs.stated(count, 100_000, "passes each")
    return f"{_WEAK}; {sample}"


def _loss_panel(ax: Any, bins: BinnedLoss, truncated: bool, name: str) -> None:
    plot_binned_loss(ax, paper_system(), bins, "paper", truncated, name)
    ax.set(xlim=(35, 120), ylim=(-10, 12))
    ax.legend(fontsize="small", loc="lower right")


def trajectory_loss(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(13, 4.4)
    for ax, memory in zip(figure.subplots(1, 3, sharey=True), (1, 10, 100), strict=True):
        run = runs.trajectories(memory)
        _loss_panel(ax, run.loss_by_speed(_BINS, last_pass=False), False, "simulation")
        ax.set_title(f"memory {memory}")
        ax.label_outer()
    return f"{_STRONG}; {runs.stated(run.passes.size, 250, 'trajectories each')}"


def truncation(figure: Any, runs: Runs) -> str:
    run = runs.trajectories(100)
    _loss_panel(figure.subplots(), run.loss_by_speed(_BINS, last_pass=False), True, "simulation")
    return f"{_STRONG}; {runs.stated(run.passes.size, 250, 'trajectories')}"


def random_walk(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(10, 4.4)
    for ax, exclusion in zip(figure.subplots(1, 2, sharey=True), (False, True), strict=True):
        result = walk(paper_system(), 120, 270, exclusion=exclusion, rng=1)
        _loss_panel(ax, result.loss_by_speed(_BINS), exclusion, "walk")
        ax.set_title(f"{'with' if exclusion else 'without'} the exclusion zone")
        ax.label_outer()
    return f"{_STRONG}; 270 walks"


def broadening(figure: Any, runs: Runs) -> str:
    figure.set_size_inches(7, 7)
    (upper, lower), time = figure.subplots(2, sharex=True), np.linspace(0, 4, 800)
    for temperature, colour, name in _series((0, 5, 25, 100, 250)):
        system = paper_system(2, temperature)
        upper.plot(time, system.chain.broadening(time) / system.chain.covariance(0), color=colour)
        lower.plot(time, slow_prefactor(system, time) / 4, color=colour, label=name)
    labelled(upper, "", r"$\tilde C(\tau)/C_0(0)$")
    labelled(lower, _TIME, r"$\int\tilde\Phi'^2\,dx\,/\,\Phi_0^2$ [reduced units]")
    lower.set_ylim(bottom=-0.02)
    lower.legend(fontsize="small", ncols=5, loc="lower center")
    inset, heat = upper.inset_axes((0.66, 0.15, 0.3, 0.28)), np.geomspace(0.05, 250, 60)
    inset.loglog(heat, [Chain(10, 40, t).covariance(0) for t in heat], color=BLUE)
    inset.set_xlabel(r"$\omega_T$", labelpad=0, fontsize="small")
    inset.set_ylabel("$C_0(0)$", fontsize="small")
    inset.tick_params(labelsize="x-small")
    return _WEAK
