"""The recoil of one hop: the energy that a steady motion hands to the crystal.

Its main part is the work that the ion's mean force does on the atoms, which makes single phonons.
The passing ion also changes the stiffness H(t) that each atom feels, and so does work on the atom's
thermal motion. That makes and scatters pairs of phonons. Each such term is a double integral over
Ḣ(t) Ḣ(t′) and two thermal covariances. The covariances are sums of cosines, so the integrals are
summed here over their frequencies.
"""

import numpy as np

from ...support.errors import OutsideModelError
from ...support.validation import Array
from .steady_motion import MotionSolver, SteadyMotion

# The sideways motion is followed in this many steps between two samples of the steady motion.
_SUBSTEPS = 4
# Fewer than one thermal crossing in a million has more than this many k_BT on top of the barrier.
_THERMAL = 15.0
USE_NETWORK = "For D along any path, use the network of sites: Guest.diffusion()"


class OffAxisError(OutsideModelError):
    """The refusal of D for an ion that does not follow the axis. Its argument says where."""

    def __init__(self, where: str) -> None:
        super().__init__(
            f"the ion is unstable on this axis: {where}, it would slide off sideways",
            f"It does not diffuse along this line, so there is no D for it. {USE_NETWORK}",
        )
        self.args = (where,)


def on_axis(solver: MotionSolver, motion: SteadyMotion) -> float:
    """R for one hop of an ion that is held on the axis."""
    return (motion.one_phonon + two_phonon(solver, motion)) / solver.column.wells


def free(solver: MotionSolver, motion: SteadyMotion) -> float:
    """R for one hop of an ion that is free to move sideways.

    An ion that is unstable on the axis is refused, unless no thermal ion makes so fast a motion.
    """
    held = on_axis(solver, motion)
    try:
        mixed = phonon_and_sideways(solver, motion) / solver.column.wells
        return held + mixed + sideways(solver, motion)
    except OffAxisError:
        if motion.top_energy < _THERMAL * solver.temperature:
            raise
        return held


def two_phonon(solver: MotionSolver, motion: SteadyMotion) -> float:
    """The recoil into pairs of phonons, in one period.

    It is (1/4kT) Σ_i ∬ Ḣ_ab(t) Ḣ_cd(t′) C_ac(t − t′) C_bd(t − t′) dt dt′, where C is the thermal
    covariance of atom i.
    """
    frequencies, weights = solver.response.pair_spectrum
    hessian = motion.hessian.reshape(*motion.hessian.shape[:2], 9)
    power = _power(solver, motion, hessian, frequencies, weights)
    return solver.temperature / 4 * power


def phonon_and_sideways(solver: MotionSolver, motion: SteadyMotion) -> float:
    """The recoil into one phonon and the ion's own sideways vibration, in one period.

    It is (1/2kT) Σ_i ∬ Ḣ_ab Ḣ′_cd Y_ac C_bd. Y is the covariance of the ion's sideways motion,
    which is taken to be an undamped cosine at the mean stiffness.
    """
    response, total = solver.response, 0.0
    stiffnesses, directions = _stable(sideways_stiffness(solver, motion).mean(axis=0))
    for stiffness, direction in zip(stiffnesses, directions.T, strict=True):
        coupling, own = direction @ motion.hessian[..., :2, :], np.sqrt(stiffness / solver.mass)
        for frequencies in response.frequencies + own, np.abs(response.frequencies - own):
            total += _power(solver, motion, coupling, frequencies, response.own) / stiffness
    return solver.temperature / 4 * total


def sideways(solver: MotionSolver, motion: SteadyMotion) -> float:
    """The energy that one hop pumps into the ion's sideways vibration.

    The sideways stiffness k changes along the hop. If the matrix T carries the coordinates (√k y,
    √M ẏ) from one top to the next, a thermal vibration gains kT(‖T‖²/2 − 2).
    """
    from scipy.interpolate import CubicSpline

    samples, mass = sideways_stiffness(solver, motion), solver.mass
    times = motion.step * np.arange(len(samples) + 1)
    stiffness = CubicSpline(times, np.concatenate([samples, samples[:1]]), bc_type="periodic")
    count, step = _SUBSTEPS * len(samples) // solver.column.wells, motion.step / _SUBSTEPS

    # Through each short step k is held, and the motion is then known. A negative k is allowed.
    values, axes = np.linalg.eigh(stiffness(motion.top_time + step * (np.arange(count) + 0.5)))
    angle = np.sqrt(values / mass + 0j) * step
    cosine, drift = np.cos(angle).real, step * np.sinc(angle / np.pi).real
    blocks = [[cosine, drift], [-values / mass * drift, cosine]]
    steps = np.block([[axes * b[:, None] @ axes.transpose(0, 2, 1) for b in row] for row in blocks])
    carried = np.eye(4)
    for matrix in steps:
        carried = matrix @ carried

    def scale(time: float) -> Array:
        values, axes = _stable(stiffness(time))
        matrix: Array = np.sqrt(mass) * np.eye(4)
        matrix[:2, :2] = axes * np.sqrt(values) @ axes.T
        return matrix

    start = motion.top_time
    transfer = scale(start + count * step) @ carried @ np.linalg.inv(scale(start))
    return solver.temperature * float(np.sum(transfer**2) / 2 - 2)


def sideways_stiffness(solver: MotionSolver, motion: SteadyMotion) -> Array:
    """k(t) from the atoms of all periods, with axes (sample of one period, xy, xy)."""
    column = solver.column
    stiffness = np.zeros((solver.per_period, 2, 2))
    families = np.tensordot(column.families[1], motion.hessian[..., :2, :2], 1)
    np.add.at(stiffness, solver.phase, families)
    rotations = column.symmetries[0][:, None, :2, :2]  # they give the rest of each family
    mean: Array = np.mean(rotations @ stiffness @ rotations.swapaxes(2, 3), axis=0)
    return mean


def _stable(stiffness: Array) -> tuple[Array, Array]:
    values, axes = np.linalg.eigh(stiffness)
    if values[0] <= 0:
        raise OffAxisError("while it passes")
    return values, axes


def _power(
    solver: MotionSolver, motion: SteadyMotion, signal: Array, frequencies: Array, weights: Array
) -> float:
    """Σ Ω² Re[h(Ω)† weights h(Ω)] over the frequencies and all atoms, for the transform h.

    The signal has axes (family, sample, entry), and the weights (frequency, family, entry, entry).
    """
    resolved = frequencies * motion.step < np.pi  # the signal has nothing above this
    frequencies, weights = frequencies[resolved], weights[resolved].swapaxes(0, 1)
    waves = np.vander(np.exp(1j * frequencies * motion.step), signal.shape[1])
    transform = np.stack([waves.real.copy() @ signal, waves.imag.copy() @ signal], axis=-1)
    power = np.sum(transform * (weights @ transform), axis=(2, 3))
    return float(solver.column.families[1] @ power @ (frequencies * motion.step) ** 2)
