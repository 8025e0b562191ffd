"""The calculator against the derivations, mpmath and the stored figures. Nothing is integrated."""

from collections.abc import Iterator

import numpy as np

from ...analytics import (
    FunctionPotential,
    System,
    drift_velocities,
    single_pass,
    steady_loss,
    truncate,
)
from ...analytics.chain.models.registry import MODELS
from ...random_walk import stopping_range, walk
from .check import APPROXIMATION, SIGMAS, Check, chi_square, worst
from .published import load, paper_system, system_of

# One in ten of the authors' 100,000 correlated passes is taken as independent. A σ from n samples
# has the relative error 1/√2n.
_AUTHORS_SIGMA = 3 / np.sqrt(2 * 10_000)


def derivations() -> Iterator[Check]:
    """Each formula follows from its derivation, and the misprinted one does not."""
    from ..symbolic.derivations import derive

    for result in derive():
        nonzero = float(not result.holds)
        yield Check(
            f"SymPy, {result.name}: residual ≠ 0", nonzero, float(not result.should_hold), 0
        )


def high_precision() -> Iterator[Check]:
    """The fast numerics reach their stated 10⁻⁸, and the truncation its rounding."""
    from .references import reference_moments, reference_truncated

    for amplitude, temperature, width, speed in (20, 10, 4, 50), (2, 0, 4, 15), (1, 250, 1, 1e4):
        system = paper_system(amplitude, temperature, width)
        loss, exact = single_pass(system, speed), reference_moments(system, speed, digits=16)
        where = f"v={speed:g} ω_T={temperature}"
        yield worst(f"mpmath, mean, {where}", loss.mean, float(exact.mean), 1e-8)
        yield worst(f"mpmath, variance, {where}", loss.variance, float(exact.variance), 1e-8)
    edges = [-1e4, -40, -3, 0, 3]
    cut, exact_cuts = truncate(0, 1, edges), np.array([reference_truncated(0, 1, e) for e in edges])
    yield worst("mpmath, truncated mean, worst of 5", cut.mean, exact_cuts[:, 0], 1e-12)
    yield worst("mpmath, truncated variance, worst of 5", cut.variance, exact_cuts[:, 1], 1e-12)


def stored_moments() -> Iterator[Check]:
    """Both models against independent quadratures, and the general route against the Gaussian's.

    The tolerances are the stated 10⁻⁸, the six digits of the refined table, and the 10⁻⁶ that a
    general potential's series may leave out.
    """
    for model, name, tolerance in ("paper", "single_pass", 1e-8), ("refined", "refined", 1e-5):
        table = load(name)
        losses = [single_pass(system_of(row), row.speed, model) for row in table]
        for moment in ("mean", "variance"):
            values = [getattr(loss, moment) for loss in losses]
            quantity = f"quadrature, {model} {moment}, worst of {table.size}"
            yield worst(quantity, values, table[moment], tolerance)

        system, speeds = paper_system(), [45, 120, 3000]
        general = System(system.chain, FunctionPotential(system.potential))
        both = [single_pass(s, speeds, model) for s in (general, system)]
        moments = [[loss.mean, loss.variance] for loss in both]
        yield worst(f"Gaussian as a general potential, {model}", moments[0], moments[1], 1e-6)

    table = load("published_steady_loss")
    columns = np.array([table.loss_repulsive, table.loss_attractive])
    loss = steady_loss(paper_system(2, None), table.speed)
    for v, value, pair in zip(table.speed, loss, columns.T, strict=True):
        yield Check(
            f"authors, steady loss, v={v:.3g}: between ±Φ₀", value, pair.mean(), np.ptp(pair) / 2
        )


def models_against_simulations() -> Iterator[Check]:
    """Both models against stored simulations. The paper's model is known to miss most of them."""
    table = load("published_single_pass")
    for model in ("paper", "refined"):  # these are passes on a fresh chain
        losses = [single_pass(paper_system(2, row.temperature), row.speed, model) for row in table]
        mean, std = np.array([[loss.mean, loss.std] for loss in losses]).T
        # Each ceiling is a tenth above the miss that the manual reports, which has no noise.
        known = model == "paper"
        # The authors' errors ignore that their passes are correlated, so even a good model misses.
        check = chi_square(f"authors, {model} mean loss", mean - table["mean"], table.mean_error)
        yield check.missed_by_up_to(1200 if known else 4)
        fast = table.speed >= 20
        check = worst(
            f"authors, {model} σ from v=20, worst", std[fast], table["std"][fast], _AUTHORS_SIGMA
        )
        yield check.missed_by_up_to(0.12 * check.reference) if known else check
        # At speed 15 the ion has only 1.4 times the capture energy, and both models warn.
        check = worst(
            f"authors, {model} σ at v=15, worst", std[~fast], table["std"][~fast], _AUTHORS_SIGMA
        )
        yield check.missed_by_up_to((2.5 if known else 0.2) * check.reference)
        for row in load("simulated_range"):
            passes = stopping_range(system_of(row), row.speed, model).mean_passes
            quantity = f"simulated range, {model}, v={row.speed:g} Φ₀={row.amplitude:g}"
            tolerance = APPROXIMATION * row.mean_passes + 2 * row.mean_error
            check = Check(quantity, passes, row.mean_passes, tolerance)
            yield check.missed_by_up_to(0.6 * row.mean_passes) if known else check

    # Midway speeds measured in long runs of a separate integrator. The locked ions swing
    # about the fixed point by some tenths of a per cent.
    for amplitude, measured in (2, {2: 21.05, 3: 15.33}), (-2, {2: 19.02, 3: 12.13}):
        drifts = {d.order: d for d in drift_velocities(paper_system(amplitude, None), 0.01)}
        for n, speed in measured.items():
            quantity = f"simulated drift speed, n={n} Φ₀={amplitude}"
            yield Check(quantity, drifts[n].midway_speed, speed, 0.01 * speed)


def walks() -> Iterator[Check]:
    """The solved Markov chain against the sampled one."""
    for model in MODELS:
        solved = stopping_range(paper_system(), 120, model)
        passes = walk(paper_system(), 120, 50_000, model, rng=1).passes
        error = solved.std_passes / np.sqrt(passes.size)
        yield Check(
            f"sampled walk, {model} range", solved.mean_passes, passes.mean(), SIGMAS * error
        )
