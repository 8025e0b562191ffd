"""A beam in a material without order: against measurement, the plain walk and the channel."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analytics import ZBL, Crystal, EmpiricalStopping, LindhardScharff, Material
from ...analytics.amorphous.stopping import stopping
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV
from ...analytics.atoms.electrons import Electrons
from ...analytics.atoms.elements import element
from ...analytics.crystal import ATOMIC_MASS
from ...analytics.crystal.channel.column import Column, Line
from ...analytics.crystal.channel.hops import ChannelHops, Environment
from ...analytics.crystal.channel.response import Resolution
from ...random_walk.amorphous.foil import through
from ...random_walk.amorphous.moments import Panels, Solution
from ...random_walk.amorphous.ranges import RangeSolver
from ...random_walk.in_space.launch import Launch
from ...random_walk.targets.depths import Depths
from ...random_walk.targets.stack import Stack, walk_stack
from .check import SIGMAS, Check, worst
from .published import rows_of

KEV = 1e3 * EV
# The package's aims: for the median error of the electrons' stopping and of a range against
# measurement, for any error against NIST's tables, and for the share within two error bars.
_STOPPING_AIM, _RANGE_AIM, _NIST_AIM, _COVERED_AIM = 0.04, 0.07, 0.05, 0.9
#: What the warnings promise: the largest error of a solved mean depth that goes without one.
DEPTH_PROMISE = 0.04


def system_of(
    ion: str, material: Material, electrons: Electrons | None = None, mass: float | None = None
) -> AmorphousSystem:
    """An ion with the ZBL potential, and by default with the fitted electrons."""
    found, target = element("ion", ion, commonest=True), material._composition
    found = found._replace(mass=mass or found.mass)
    pairs = {symbol: ZBL()._between(found, symbol) for symbol in target.symbols}
    bulk = (electrons or EmpiricalStopping())._bulk(found, target)
    return AmorphousSystem(found, target, pairs, bulk, material._displacement)


def _solved(system: AmorphousSystem, energy: float) -> Any:
    return RangeSolver(system).depths(np.array(energy), np.array(0.0))


def recorded_measurements() -> Iterator[Check]:
    """The records of the comparisons with whole databases, which the package does not hold."""
    for row in rows_of("left_out_stopping"):
        name = f"recorded, stopping of left-out {row['left_out']}, {row['band']}"
        yield Check(f"{name}: median error, below SRIM's", row["ours"], 0, row["srim"])
        if row["band"] == "all":
            yield Check(f"{name}: median error", row["ours"], 0, _STOPPING_AIM)
            yield Check(f"{name}: within two errors", row["covered"], 1, 1 - _COVERED_AIM)
    for row in rows_of("whole_nist") + rows_of("left_out_ranges"):
        name = f"recorded, {row['cases']:.0f} rows of {row['against']}, {row['quantity']}"
        if row["against"] == "NIST":
            yield Check(f"{name}: worst", row["worst"], 0, _NIST_AIM)
        elif row["quantity"].endswith("left out"):
            yield Check(f"{name}: median error", row["median"], 0, _RANGE_AIM)


def quoted_tables() -> Iterator[Check]:
    """A few of NIST's figures, calculated anew."""
    for row in rows_of("nist"):
        system = system_of(row["ion"], Material(row["target"], row["density"]))
        energy = row["energy_keV"] * KEV
        name = f"NIST, {row['energy_keV'] / 1000:g} MeV {row['ion']} in {row['target']}"
        ours = stopping(system, np.array(energy)).electronic / EV
        yield worst(f"{name}: stopping", ours, row["electronic"], _NIST_AIM)
        yield worst(f"{name}: range", _solved(system, energy).mean_depth, row["depth"], _NIST_AIM)


def stored_moments() -> Iterator[Check]:
    """A separate implementation of the same equation, without a surface."""
    names = "electronic", "nuclear", "depth", "std_depth", "lateral", "skewness", "kurtosis"
    ours, rows = [], rows_of("moments")
    for row in rows:
        material, energy = Material(row["target"], row["density"]), row["energy_keV"] * KEV
        system = system_of(row["ion"], material, LindhardScharff(), row["mass"])
        loss = stopping(system, np.array(energy))
        m = Solution(system, Panels.needed(energy))(np.array(energy), 1.0)
        moments = m.mean, m.std, m.lateral, m.skewness, m.kurtosis
        ours.append([loss.electronic / EV, loss.nuclear / EV, *moments])
    for name, column in zip(names, np.transpose(ours), strict=True):
        stored = [row[name] for row in rows]
        yield worst(f"stored moments, {name}, worst of {len(rows)}", column, stored, 0.01)


def plain_walks(full: bool) -> Iterator[Check]:
    """The solved depths and the solved foil, against the walk that takes every pass."""
    from ..simulation.amorphous import plain_walk

    count, rng = 100_000 if full else 4000, np.random.default_rng(1)
    for ion, target, energy in ("As", "Si", 10), ("B", "Si", 1.5), ("P", "SiO2", 5):
        system = system_of(ion, Material(target))
        ends = plain_walk([(system, np.inf)], energy * KEV, count, rng)
        depth, solved = ends.position[2, ends.energy == 0], _solved(system, energy * KEV)
        name, noise = f"plain walk, {energy:g} keV {ion} in {target}", depth.std() / count**0.5
        # Without reflection the two solve one problem. With it, the surface is approximate.
        share = DEPTH_PROMISE * (solved.reflected_share > 0.01)
        for what, ours, theirs in (
            ("mean depth", solved.mean_depth, depth.mean()),
            ("spread", solved.std_depth, depth.std()),
        ):
            yield Check(f"{name}: {what}", ours, theirs, SIGMAS * noise + share * theirs)

    foil = [(system_of("He", Material("C")), 200.0), (system_of("He", Material("Al")), 100.0)]
    ends, out = (
        plain_walk(foil, 300 * KEV, count, rng),
        through(foil, np.array(300 * KEV), np.array(0.0)),
    )
    loss = 300 * KEV - ends.energy[ends.position[2] > 100]
    tolerance = SIGMAS * loss.std() / count**0.5 / KEV
    yield Check("plain walk, loss in a foil", out.energy_loss / KEV, loss.mean() / KEV, tolerance)


def layers(full: bool) -> Iterator[Check]:
    """The walk through layers: against TRIM, the solved moments and the plain walk."""
    from ..simulation.amorphous import plain_walk

    def walked(stack: Any, energy: float, tilt: float = 0, count: int = 20_000) -> Depths:
        speed = np.sqrt(2 * energy * KEV / (ATOMIC_MASS * stack[0][0].ion.mass))
        launch = Launch.beam(None, speed, np.zeros(3), tilt, 0)
        return walk_stack(Stack(stack), launch, 5 * count if full else count, 1)

    depth_errors, reflected = [], []
    for row in rows_of("layers"):
        stack = [
            (system_of(row["ion"], Material(name, float(density)), mass=row["mass"]), float(size))
            for name, density, size in map(str.split, row["layers"].split("|"))
        ]
        ours = walked(stack, row["energy_keV"], row["tilt"])
        depth_errors += [abs(ours.mean_depth / row["depth"] - 1)] if row["depth"] else []
        reflected.append(abs(ours.reflected_share - row["reflected"]))
    yield Check("TRIM, depth in layers: median error", float(np.median(depth_errors)), 0, 0.05)
    # A share of 20,000 ions has a standard error of up to 0.0035.
    noise = SIGMAS * 0.0035
    yield Check("TRIM, reflected share: worst", max(reflected), 0, 0.09).missed_by_up_to(
        0.09 + noise
    )

    for ion, target, energy in ("As", "Si", 50), ("Fe", "Fe", 5000), ("He", "Kapton", 2000):
        system = system_of(ion, Material(target))
        ours, solved = walked([(system, np.inf)], energy), _solved(system, energy * KEV)
        name = f"walk against solved moments, {energy} keV {ion} in {target}"
        yield worst(name, ours.mean_depth, solved.mean_depth, 0.015)

    stack = [
        (system_of("N", Material(name)), size) for name, size in (("SiO2", 40.0), ("Au", 40.0))
    ]
    count = 100_000 if full else 4000
    ours, ends = (
        walked(stack, 4, 30),
        plain_walk(stack, 4 * KEV, count, np.random.default_rng(1), 30),
    )
    name, left = "plain walk, 4 keV N through SiO2 and Au", ends.energy > 0
    for what, share, theirs in (
        ("reflected", ours.reflected_share, np.mean(left & (ends.position[2] < 40))),
        ("transmitted", ours.transmitted_share, np.mean(left & (ends.position[2] > 40))),
    ):
        error = np.sqrt(theirs * (1 - theirs) * (1 / count + 1 / ours.particles))
        yield Check(f"{name}: {what}", share, theirs, SIGMAS * error)
    depth = ends.position[2, ~left]
    error = np.hypot(ours.mean_error, depth.std() / depth.size**0.5)
    yield Check(f"{name}: mean depth", ours.mean_depth, depth.mean(), SIGMAS * error)


def channel_limit() -> Iterator[Check]:
    """On a channel's axis, the recoil of a fast ion is the sum of its passes of single atoms."""
    crystal = Crystal.cubic(spacing=3, mass=28.085, first=520, second=170, element="Si")
    system = system_of("Li", Material(crystal))
    line = Line.of(crystal._structure, np.array([0.0, 0, 1]), np.array([0.5, 0.5, 0]))
    column = Column.of(line, system.pairs)
    hops = ChannelHops(Environment(column, Resolution()), ATOMIC_MASS * system.ion.mass, 0)
    for energy in KEV, 100 * KEV:
        passes = system.pass_at(0, np.array(energy), column.distances)[0].sum() / column.wells
        recoil = hops.moments(hops.speed(np.array([energy]))).recoil
        # The channel's interpolation between its motions is good to about this.
        yield worst(
            f"channel's axis against single passes, {energy / KEV:g} keV", recoil, passes, 0.01
        )
