"""A beam in an amorphous material: against measurement, the plain Monte Carlo and the channel."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from ...analytics import Crystal, LindhardScharff, Material
from ...analytics.amorphous.stopping import StoppingCurve
from ...analytics.amorphous.system import AmorphousSystem
from ...analytics.atoms import EV, bethe
from ...analytics.atoms.stopping_formulas import smooth_excitation
from ...analytics.crystal import ATOMIC_MASS
from ...analytics.crystal.channel.column import Column, Line
from ...analytics.crystal.channel.hops import ChannelHops, Environment
from ...analytics.crystal.channel.response import SpectralGrid
from ...analytics.support.validation import Array
from ...random_walk.amorphous.foil import through
from ...random_walk.amorphous.moments import Panels, Solution
from ...random_walk.amorphous.ranges import RangeSolver
from ...random_walk.amorphous.slowing_down import Foils
from .beam_systems import KEV, drift, system_of, walked
from .check import SIGMAS, Check, worst
from .published import rows_of

# The package's aims: for the median error of the electrons' stopping and of a range against
# measurement, for any error against NIST's tables, and for the share within two error bars.
_STOPPING_AIM, _RANGE_AIM, _NIST_AIM, _COVERED_AIM = 0.04, 0.07, 0.05, 0.9
_TABLE_AIMS = {
    "NIST": {"worst": _NIST_AIM},
    "PSTAR": {"95th percentile": 0.02},
    "pycatima": {"median": 0.012, "worst": 0.04},
}
#: What the warnings promise: the largest error of a solved mean depth that goes without one.
DEPTH_PROMISE = 0.04


def _solved(system: AmorphousSystem, energy: float) -> Any:
    return RangeSolver(system).depths(float(energy), 0.0)


def recorded_measurements() -> Iterator[Check]:
    """The records of the comparisons with whole databases, which the package does not hold.

    Each recorded error is raised by the `drift` of the calculator since the record was made.
    """
    since = drift("fit")
    for row in rows_of("left_out_stopping"):
        name = f"recorded, stopping of held-out {row['left_out']}, {row['band']}"
        yield Check(f"{name}: median error, below SRIM's", row["ours"] + since, 0, row["srim"])
        if row["band"] == "all":
            yield Check(f"{name}: median error", row["ours"] + since, 0, _STOPPING_AIM)
            covered = row["covered"] * np.exp(-since / row["error_bar"])
            yield Check(f"{name}: within two errors", covered, 1, 1 - _COVERED_AIM)
    for row in rows_of("left_out_ranges"):
        if row["quantity"].endswith("left out"):
            name = f"recorded, {row['cases']:.0f} {row['against']}, {row['quantity']}"
            yield Check(f"{name}: median error", row["median"] + since, 0, _RANGE_AIM)
    since = drift("tables")
    for row in rows_of("whole_tables"):
        name = f"recorded, {row['cases']:.0f} rows of {row['against']}, {row['quantity']}"
        for statistic, aim in _TABLE_AIMS[row["against"]].items():
            yield Check(f"{name}: {statistic}", row[statistic] + since, 0, aim)


def quoted_tables() -> Iterator[Check]:
    """A few of NIST's figures, calculated anew."""
    for row in rows_of("nist"):
        system = system_of(row["ion"], Material(row["target"], row["density"]))
        energy = row["energy_keV"] * KEV
        name = f"NIST, {row['energy_keV'] / 1000:g} MeV {row['ion']} in {row['target']}"
        ours = StoppingCurve(system)(energy).electronic / EV
        yield worst(f"{name}: stopping", ours, row["electronic"], _NIST_AIM)
        yield worst(f"{name}: range", _solved(system, energy).mean_depth, row["depth"], _NIST_AIM)


class _AsStored(AmorphousSystem):
    """A system with the simpler electrons that the stored moments were calculated with."""

    def electronic_deflection(self, energy: Array) -> Array:
        """They do not deflect the ion."""
        return 0 * energy

    def straggling(self, energy: Array) -> Array:
        """S w/ln(1 + 2w/I) × √(w/(w + 27.2 eV)) for w = mv², which tends to Bohr's variance."""
        w = bethe.Speed.at(energy / self.ion.mass).largest_transfer / 2
        numbers = self.target.numbers
        logs = np.average(
            np.log(smooth_excitation(numbers)), weights=numbers * self.target.densities
        )
        transfer = w / np.log1p(2 * w / np.exp(logs))
        return np.asarray(self.electronic(energy) * transfer * np.sqrt(w / (w + 27.2 * EV)))


def stored_moments() -> Iterator[Check]:
    """A separate implementation of the same equation, without a surface."""
    names = "electronic", "nuclear", "depth", "std_depth", "lateral", "skewness", "kurtosis"
    ours, rows = [], rows_of("moments")
    for row in rows:
        material, energy = Material(row["target"], row["density"]), row["energy_keV"] * KEV
        system = system_of(row["ion"], material, LindhardScharff(), row["mass"])
        system = _AsStored(*(getattr(system, one.name) for one in fields(system)))
        loss = StoppingCurve(system)(energy)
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
        through(Foils(foil), 300 * KEV, 0.0),
    )
    loss = 300 * KEV - ends.energy[ends.position[2] > 100]
    tolerance = SIGMAS * loss.std() / count**0.5 / KEV
    yield Check("plain walk, loss in a foil", out.energy_loss / KEV, loss.mean() / KEV, tolerance)


def layers(full: bool) -> Iterator[Check]:
    """The walk through layers: against TRIM, the solved moments and the plain walk."""
    from ..simulation.amorphous import plain_walk

    count = 100_000 if full else 20_000
    depth_errors, reflected = [], []
    for row in rows_of("layers"):
        stack = [
            (system_of(row["ion"], Material(name, float(density)), mass=row["mass"]), float(size))
            for name, density, size in map(str.split, row["layers"].split("|"))
        ]
        ours = walked(stack, row["energy_keV"] * KEV, row["tilt"], count)
        depth_errors += [abs(ours.mean_depth / row["depth"] - 1)] if row["depth"] else []
        reflected.append(abs(ours.reflected_share - row["reflected"]))
    yield Check("TRIM, depth in layers: median error", float(np.median(depth_errors)), 0, 0.05)
    # A share of 20,000 ions has a standard error of up to 0.0035.
    noise = SIGMAS * 0.0035
    yield Check("TRIM, reflected fraction: worst", max(reflected), 0, 0.09).missed_by_up_to(
        0.09 + noise
    )

    for ion, target, energy in ("As", "Si", 50), ("Fe", "Fe", 5000), ("He", "Kapton", 2000):
        system = system_of(ion, Material(target))
        ours, solved = (
            walked([(system, np.inf)], energy * KEV, 0, count),
            _solved(system, energy * KEV),
        )
        name = f"Monte Carlo against the transport equation, {energy} keV {ion} in {target}"
        yield worst(name, ours.mean_depth, solved.mean_depth, 0.015)

    stack = [
        (system_of("N", Material(name)), size) for name, size in (("SiO2", 40.0), ("Au", 40.0))
    ]
    ours, count = walked(stack, 4 * KEV, 30, count), 100_000 if full else 4000
    ends = plain_walk(stack, 4 * KEV, count, np.random.default_rng(1), 30)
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
    hops = ChannelHops(Environment(column, SpectralGrid()), ATOMIC_MASS * system.ion.mass, 0)
    for energy in KEV, 100 * KEV:
        scattered, _ = system.binary_collision(0, np.array(energy), column.distances)
        passes = scattered.recoil_energy.sum() / column.wells
        recoil = hops.moments(hops.speed(np.array([energy]))).recoil
        # The channel's interpolation between its motions is good to about this.
        yield worst(
            f"channel's axis against single passes, {energy / KEV:g} keV", recoil, passes, 0.01
        )
