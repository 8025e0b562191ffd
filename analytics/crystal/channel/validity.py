"""Where a channel's results can be trusted, and the warnings for where they cannot.

Each limit is on a physical quantity. They were set on the reference figures, so that no range is
15% off and no D 30% off without a warning, and then tried on fresh crystals. ``docs/accuracy.md``
has the outcome.
"""

from collections.abc import Iterator

import numpy as np

from ...hops import Crossings, Hops, Moments, Table, ThermalHops, cannot_cross
from ...support.numerics.dips import dip_depths
from ...support.units.unit_system import quoted
from ...support.validation import Array
from ...support.warnings import ApproximationWarning, Caveat, InputWarning, MissingPhysicsWarning
from .. import ATOMIC_MASS
from .column import Column
from .continuation import RecoilCurve
from .recoil import USE_NETWORK
from .relaxed_path import RelaxedPath

ELECTRONS_LEFT_OUT = Caveat(
    MissingPhysicsWarning,
    "the loss to electrons, which is left out, would be larger than that to phonons",
    "Count it with electrons=LindhardScharff(), or say that it is not wanted with electrons=None.",
)
_SIMULATE = "Check it with simulate_walk()."
_UNEQUAL_WELLS = (
    "the channel has unequal sites, but the theory takes a hop as one climb from a deepest site to "
    "the next"
)

# How far a resting and a passing ion may push an atom, as shares of the shortest bond. A tenth is
# Lindemann's criterion for melting. A fast pass is over before the bonds have responded, so it can
# push twice as far before their anharmonicity matters.
_MOST_STATIC_PUSH, _MOST_PASSING_PUSH = 0.1, 0.2
# How far the relaxed path may leave the axis, as a share of the channel's radius.
_MOST_SIDEWAYS = 0.15
# How far an atom may vibrate, as a share of the channel's radius.
_MOST_SPREAD = 0.16
# A dip in the profile is a well of its own if it is deeper than this share of the barrier.
_LEAST_DIP = 0.05
_MOST_SPOILT = 0.002  # the share of the modes that may be imaginary
# The ion's mass over that of the atoms that it pushes. A heavy ion is slow beside the phonons, and
# then loses less than a steady motion does. That shows sooner where the loss is faint.
_HEAVY, _FAINT = 2.0, 0.1  # the second is the mean loss per hop, in k_BT
_FEWEST_HOPS = 7.0  # below this, one hop more or less is an error of 15%
# The least height of a launch above the barrier, in k_BT.
_LEAST_LAUNCH = 12.0
_MOST_HELD = 0.1  # the share of the hops that may be slower than the slowest steady motion
# The least height of the ion above the barrier, in multiples of what one hop may cost it.
_LEAST_MARGIN = 4.0
# In k_BT: the lowest barrier, the largest recoil of a thermal hop, and the most energy on the top
# that the slowest steady motion may have.
_LOWEST_BARRIER, _MOST_RECOIL, _MOST_UNSTEADY = 2.0, 20.0, 2.0


def loss_warnings(hops: Hops, curve: RecoilCurve, speed: Array, loss: Moments) -> Iterator[Caveat]:
    """The reasons to distrust the loss at these speeds."""
    energy = hops.kinetic_energy(speed)
    nodes, crossing = curve.nodes(energy.max(initial=0)), energy > hops.barrier
    margin = _LEAST_MARGIN * (np.sqrt(loss.variance) + loss.recoil)
    near = crossing & ((energy - hops.barrier < margin) | (energy < nodes.energy[0]))
    push = np.asarray(np.interp(energy, nodes.energy, nodes.push))
    yield from _any_speed(hops, curve, "At", speed, push)
    if near.any():
        cause = "a hop or two may trap the ion, so no loss is steady"
        yield Caveat(ApproximationWarning, cause, _SIMULATE).at("At", energy, speed, near)


def range_warnings(hops: Hops, curve: RecoilCurve, table: Table, speed: Array) -> Iterator[Caveat]:
    """The reasons to distrust the ranges from these speeds."""
    launch = hops.kinetic_energy(speed)
    edges = table.nodes(max(launch.max(initial=0), hops.hold_energy))
    nodes, crossing = curve.nodes(edges[-1]), launch > hops.barrier
    between = np.diff(edges) / table.recoil(edges[1:])  # the hops between neighbouring energies

    def summed(per_hop: Array, up_to: Array) -> Array:
        return np.asarray(np.interp(up_to, edges, np.r_[0, np.cumsum(per_hop * between)]))

    count = summed(np.ones(1), launch) + 1e-12
    push = summed(np.interp(edges[1:], nodes.energy, nodes.push), launch) / count
    yield from _any_speed(hops, curve, "From", speed, push)
    if _has_unequal_wells(_rigid_profile(curve.solver.column)):
        yield Caveat(ApproximationWarning, f"{_UNEQUAL_WELLS}. The range may be off", _SIMULATE)

    height, heat = launch - hops.barrier, hops.thermal_energy
    faint = (height < _FAINT * heat * count) & (1 < _heaviness(hops, curve) <= _HEAVY)
    for where, cause in (
        (count < _FEWEST_HOPS, "the ion stops within a few hops, too few for a steady motion"),
        (
            height < _LEAST_LAUNCH * heat,
            "the ion is nearly thermal, and its range is uncertain. It needs a launch above about "
            f"{quoted(hops.barrier + _LEAST_LAUNCH * heat, 'energy')}",
        ),
        (
            curve.ends_early
            & (count >= _FEWEST_HOPS)
            & (summed(np.ones(1), nodes.energy[:1]) > _MOST_HELD * count),
            f"much of the way is below {quoted(nodes.energy[0], 'energy')}, where no motion is "
            "steady and the loss is a guess",
        ),
        (
            faint,
            "the ion, which is heavier than the atoms, loses so little in a hop that its range may "
            "be a fifth too short",
        ),
    ):
        if (where & crossing).any():
            caveat = Caveat(ApproximationWarning, cause, _SIMULATE)
            yield caveat.at("From", launch, speed, where & crossing)


def diffusion_warnings(
    hops: ThermalHops, curve: RecoilCurve, relaxed: RelaxedPath, crossings: Crossings
) -> Iterator[Caveat]:
    """The reasons to distrust D."""
    line, heat = curve.solver.column.line, hops.temperature
    yield from _of_the_crystal(hops, curve, "D may be too low by half")
    yield from crookedness(curve, relaxed)
    if (
        push := max(s.push for s in relaxed.samples)
    ) > _MOST_STATIC_PUSH * line.structure.shortest_bond:
        yield Caveat(
            ApproximationWarning,
            f"the ion pushes atoms by {quoted(push, 'length', 2)}, which is beyond the harmonic "
            "range of the crystal. The calculated barrier and the friction may be far off, and D "
            "with them",
            "Give a known barrier, or check D with Guest.simulate_diffusion().",
        )
    if hops.migration_barrier < _LOWEST_BARRIER * heat:
        yield Caveat(
            ApproximationWarning,
            f"the barrier of {quoted(hops.migration_barrier, 'energy')} is below twice the "
            "thermal energy, so the ion flows more than it hops, and D is uncertain",
            "Check it with Guest.simulate_diffusion().",
        )
    recoil = float(crossings.share @ crossings.recoil)
    if recoil > _MOST_RECOIL * heat or curve.slowest.top_energy > _MOST_UNSTEADY * heat:
        yield Caveat(
            ApproximationWarning,
            f"one hop costs a thermal ion {quoted(recoil, 'energy', 2)}, and no motion at its "
            "speed is steady. The friction may be far too strong, and D too low",
            "Check it with Guest.simulate_diffusion().",
        )


def crookedness(curve: RecoilCurve, relaxed: RelaxedPath) -> Iterator[Caveat]:
    """Why the path is no straight line of equal wells. The network has no such limit."""
    if _has_unequal_wells(relaxed.energy):
        yield Caveat(ApproximationWarning, f"{_UNEQUAL_WELLS}. D may be off", f"{USE_NETWORK}.")
    sideways = max(sample.sideways for sample in relaxed.samples)
    if sideways > _MOST_SIDEWAYS * curve.solver.column.line.radius:
        yield Caveat(
            ApproximationWarning,
            f"the relaxed path runs up to {quoted(sideways, 'length', 2)} off the axis, but the "
            "friction is that of an ion near the axis. D may be far off",
            f"{USE_NETWORK}.",
        )


def is_heavy(hops: Hops, curve: RecoilCurve) -> bool:
    """Whether the ion is so heavy that its friction is overestimated, and its flights too short."""
    return _heaviness(hops, curve) > _HEAVY


def _any_speed(
    hops: Hops, curve: RecoilCurve, word: str, speed: Array, push: Array
) -> Iterator[Caveat]:
    """The warnings that apply to the loss and to the range alike, at any speed."""
    energy = hops.kinetic_energy(speed)
    crossing = energy > hops.barrier
    harmonic = _MOST_PASSING_PUSH * curve.solver.column.line.structure.shortest_bond
    if crossing.any():
        yield from _of_the_crystal(hops, curve, "the loss may be a fifth too large")
    if not crossing.all():
        yield cannot_cross(hops.barrier).at(word, energy, speed, ~crossing)
    if (pushing := crossing & (push > harmonic)).any():
        yield Caveat(
            ApproximationWarning,
            f"the ion pushes atoms by more than {quoted(harmonic, 'length', 2)}, which is beyond "
            "the harmonic range of the crystal",
            "Use a wider channel, or walk().",
        ).at(word, energy, speed, pushing)


def _of_the_crystal(hops: Hops, curve: RecoilCurve, if_heavy: str) -> Iterator[Caveat]:
    response = curve.solver.response
    if is_heavy(hops, curve):
        yield Caveat(
            ApproximationWarning,
            f"the ion is {_heaviness(hops, curve):.2g} times as heavy as the atoms that it pushes, "
            f"so {if_heavy}",
            "Check it with the simulation.",
        )
    spread = np.sqrt(hops.thermal_energy * np.linalg.eigvalsh(response.own.sum(axis=0)).max())
    if spread > _MOST_SPREAD * response.column.line.radius:
        yield Caveat(
            ApproximationWarning,
            f"the atoms vibrate by {quoted(spread, 'length', 2)}, which is much beside the "
            "channel's radius. The crystal is too hot or too soft for the theory",
            "Lower the temperature, or use walk().",
        )
    if response.spoilt > _MOST_SPOILT:
        yield Caveat(
            InputWarning,
            f"{response.spoilt:.1%} of the phonons are imaginary or nearly so, and are left out. "
            "The soft modes, which give way most, are not to be trusted in this crystal",
            "Converge the phonons, or use the phonons of the stable phase.",
        )


def _heaviness(hops: Hops, curve: RecoilCurve) -> float:
    """The ion's mass over that of the atoms, each of which counts by the force on it."""
    column = curve.solver.column
    force = [v.force(r) for v, r in zip(column.pairs, column.distances, strict=True)]
    atoms = np.average(column.line.structure.masses[column.atoms], weights=force)
    return float(hops.mass / ATOMIC_MASS / atoms)


def _rigid_profile(column: Column) -> Array:
    """The energy on the axis through one hop, with every atom in its place."""
    period = column.line.period
    images = period * np.arange(-(count := int(column.reach / period) + 2), count + 1)
    along = np.linspace(0, column.hop_length, 200, endpoint=False) - images[:, None]
    atoms = zip(column.pairs, column.distances, column.sites[:, 2] % period, strict=True)
    return np.asarray(sum(v(np.hypot(r, along - z)).sum(axis=0) for v, r, z in atoms))


def _has_unequal_wells(profile: Array) -> bool:
    """A hop leads to the next equal well, so a further dip on the way is an unequal one."""
    closed = np.r_[np.roll(profile, -profile.argmin()), profile.min()]
    return bool(dip_depths(closed).max() > _LEAST_DIP * np.ptp(profile))
