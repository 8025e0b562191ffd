"""The lattice model against its own limits, stored simulations and the integrator."""

from collections.abc import Iterator

import numpy as np

from ...analytics import Chain, Gaussian, System, single_pass, steady_loss
from ...analytics.chain.models.lattice import lattice_moments
from ...analytics.support.warnings import collected_warnings
from ...random_walk import stopping_range
from ..simulation.stopping import simulate_stopping
from .check import APPROXIMATION, PROMISE, SIGMAS, Check, worst
from .published import load, paper_system, system_of

#: The illustrative lithium conductor at a spacing of 4 Å, in reduced units.
_LITHIUM = paper_system(50, 5.17, width=3.09, spacing=24.8, mass=0.217)


def limits() -> Iterator[Check]:
    """Three cases in which the lattice sum must reduce to something simpler.

    Two of the limits are only approached, and get the 0.1% to which a range is solved.
    """
    # The correlation of masses that are far apart falls as a power of the time between them.
    distant, speeds = paper_system(spacing=40_000), [60, 120]
    lattice, refined = (single_pass(distant, speeds, model) for model in ("lattice", "refined"))
    both = [[loss.mean, loss.variance] for loss in (lattice, refined)]
    yield worst("lattice, α → ∞: the refined moments", both[0], both[1], 1e-3)

    # Away from its peaks the steady loss has no width, and the faint ion keeps its speed.
    faint, speeds = paper_system(1e-3, None), [30, 60, 100]
    loss = single_pass(faint, speeds, "lattice").mean
    yield worst("lattice, faint and at rest: steady loss", loss, steady_loss(faint, speeds), 1e-3)

    classical = System(Chain(10, 12, 10, classical=True), Gaussian(20, 3))
    moments = lattice_moments(classical, np.array([45.0, 80.0, 300.0]))
    yield worst("lattice, classical: R = Var/2ω_T", moments.recoil, moments.variance / 20, 1e-6)

    table = load("lattice")
    values = [lattice_moments(system_of(row), np.array([row.speed])) for row in table]
    ours = [[one.variance[0] for one in values], [one.recoil[0] for one in values]]
    # The table has three digits.
    yield worst("lattice, a separate implementation", ours, [table.variance, table.recoil], 5e-3)


def stored_ranges() -> Iterator[Check]:
    """Ranges in sixteen solids, held to what the README and the warnings say of other solids."""
    errors, silent = [], []
    for row in load("solid_range"):
        with collected_warnings() as messages:
            passes = stopping_range(system_of(row), row.speed, "lattice").mean_passes
        errors.append(abs(passes / row.mean_passes - 1))
        silent.append(not messages)
    name = f"simulated solids, lattice range of {len(errors)}"
    yield Check(f"{name}: median error", float(np.median(errors)), 0, 0.03)
    yield Check(f"{name}: worst without a warning", max(np.array(errors)[silent]), 0, PROMISE)
    yield Check(f"{name}: share with a warning", 1 - float(np.mean(silent)), 0, 1 / 3)


def stopping_powers(full: bool) -> Iterator[Check]:
    """The loss along whole trajectories, where independent passes are off by a factor of two."""
    overlapping = paper_system(-20, 2, width=3, spacing=12)
    for name, system, speed, passes in (
        ("Li", _LITHIUM, 300, 100),
        ("overlapping", overlapping, 90, 40),
    ):
        sample = simulate_stopping(system, speed, passes, 1000 if full else 150, rng=1)
        deviate = np.linspace(-2, 2, 9)
        speeds = system.speed(sample.energy + sample.energy_spread * deviate)
        mean = np.average(
            single_pass(system, speeds, "lattice").mean, weights=np.exp(-(deviate**2) / 2)
        )
        tolerance = SIGMAS * sample.mean_error + APPROXIMATION * sample.mean
        yield Check(
            f"integrator, lattice loss along trajectories, {name}", mean, sample.mean, tolerance
        )
