"""The recoil of one hop: the energy that a steady passage hands to the crystal.

Besides the work done on the atoms, the passage changes the stiffness H(t) that couples their
thermal motion to the ion. That makes and scatters pairs of vibrations. Each such term is a double
integral over Ḣ(t) Ḣ(t′) and two covariances. Those are sums of cosines, so it is summed here over
their frequencies.
"""

import numpy as np

from ..checks import Array
from .passage import Passage, Passages

_SUBSTEPS = 4  # of each sample, in which the sideways motion is followed
_THERMAL = 15.0  # in k_BT; fewer than one crossing in a million has more energy on the top


class OffAxisError(ValueError):
    """The refusal of D for an ion that does not follow the axis. Its argument says where."""

    def __str__(self) -> str:
        return (
            f"the ion is unstable on this axis: {self.args[0]}, it would slide off sideways. "
            "It does not diffuse along this line, so there is no D for it; try another channel"
        )


def on_axis(passages: Passages, passage: Passage) -> float:
    """R for one hop of an ion that is held on the axis."""
    return (passage.one_phonon + two_phonon(passages, passage)) / passages.column.wells


def free(passages: Passages, passage: Passage) -> float:
    """R for one hop of an ion that is free to move sideways.

    An ion that is unstable on the axis is refused, unless no thermal ion makes so fast a passage.
    """
    held = on_axis(passages, passage)
    try:
        mixed = phonon_and_sideways(passages, passage) / passages.column.wells
        return held + mixed + sideways(passages, passage)
    except OffAxisError:
        if passage.top_energy < _THERMAL * passages.temperature:
            raise
        return held


def two_phonon(passages: Passages, passage: Passage) -> float:
    """(1/4kT) Σ_i ∬ Ḣ_ab(t) Ḣ_cd(t′) C_ac(t − t′) C_bd(t − t′) dt dt′, for one period."""
    frequencies, weights = passages.response.pair_spectrum
    hessian = passage.hessian.reshape(*passage.hessian.shape[:2], 9)
    power = _power(passages, passage, hessian, frequencies, weights)
    return passages.temperature / 4 * power


def phonon_and_sideways(passages: Passages, passage: Passage) -> float:
    """(1/2kT) Σ_i ∬ Ḣ_ab Ḣ′_cd Y_ac C_bd, for one period.

    Y is the covariance of the ion's sideways motion in the mean stiffness, an undamped cosine.
    """
    response, total = passages.response, 0.0
    stiffnesses, directions = _stable(sideways_stiffness(passages, passage).mean(axis=0))
    for stiffness, direction in zip(stiffnesses, directions.T, strict=True):
        coupling, own = direction @ passage.hessian[..., :2, :], np.sqrt(stiffness / passages.mass)
        for frequencies in response.frequencies + own, np.abs(response.frequencies - own):
            total += _power(passages, passage, coupling, frequencies, response.own) / stiffness
    return passages.temperature / 4 * total


def sideways(passages: Passages, passage: Passage) -> float:
    """kT(‖T‖²/2 − 2), where T carries (√k y, √M ẏ) from one top to the next."""
    from scipy.interpolate import CubicSpline

    samples, mass = sideways_stiffness(passages, passage), passages.mass
    times = passage.step * np.arange(len(samples) + 1)
    stiffness = CubicSpline(times, np.concatenate([samples, samples[:1]]), bc_type="periodic")
    count, step = _SUBSTEPS * len(samples) // passages.column.wells, passage.step / _SUBSTEPS

    # Through each short step k is held, and the motion is then known. A negative k is allowed.
    values, axes = np.linalg.eigh(stiffness(passage.top_time + step * (np.arange(count) + 0.5)))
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

    start = passage.top_time
    transfer = scale(start + count * step) @ carried @ np.linalg.inv(scale(start))
    return passages.temperature * float(np.sum(transfer**2) / 2 - 2)


def sideways_stiffness(passages: Passages, passage: Passage) -> Array:
    """k(t) from the atoms of all periods, with axes (sample of one period, xy, xy)."""
    column = passages.column
    stiffness = np.zeros((passages.per_period, 2, 2))
    families = np.tensordot(column.families[1], passage.hessian[..., :2, :2], 1)
    np.add.at(stiffness, passages.phase, families)
    rotations = column.symmetries[0][:, None, :2, :2]  # they give the rest of each family
    mean: Array = np.mean(rotations @ stiffness @ rotations.swapaxes(2, 3), axis=0)
    return mean


def _stable(stiffness: Array) -> tuple[Array, Array]:
    values, axes = np.linalg.eigh(stiffness)
    if values[0] <= 0:
        raise OffAxisError("while it passes")
    return values, axes


def _power(
    passages: Passages, passage: Passage, signal: Array, frequencies: Array, weights: Array
) -> float:
    """Σ Ω² Re[h(Ω)† weights h(Ω)] over the frequencies and all atoms, for the transform h.

    The signal has axes (family, sample, entry), and the weights (frequency, family, entry, entry).
    """
    resolved = frequencies * passage.step < np.pi  # the signal has nothing above this
    frequencies, weights = frequencies[resolved], weights[resolved].swapaxes(0, 1)
    waves = np.vander(np.exp(1j * frequencies * passage.step), signal.shape[1])
    transform = np.stack([waves.real.copy() @ signal, waves.imag.copy() @ signal], axis=-1)
    power = np.sum(transform * (weights @ transform), axis=(2, 3))
    return float(passages.column.families[1] @ power @ (frequencies * passage.step) ** 2)
