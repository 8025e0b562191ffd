"""A steady motion: the ion takes the time τ for each period, and every period repeats the last.

The ion is at z = at/τ + ξ(t), with ξ periodic. Its motion and that of the atoms are solved
together,

    u_i(t) = Σ_l Σ_j w ∫ χ_l(t − t′ − lτ) f_j(t′) dt′,
    M ξ″ = the force on the ion, less its mean,

with the thermally averaged force f taken at the displaced atom and the ion's true place.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...support.validation import Array
from .response import Response
from .thermal_average import AveragedPotential

# The mean distance in Å that the ion moves between two samples.
_SAMPLE_LENGTH = 0.08
# The displacements u and ξ are solved for to this tolerance, in Å.
_TOLERANCE = 1e-5
_NEWTON_STEPS = 12  # a motion that has not converged by then is given up


@dataclass(frozen=True, eq=False)
class SteadyMotion:
    """One solution. Its samples in time cover the ion's whole way past the atoms of one period."""

    period_time: float  #: τ
    step: float  #: the time between two samples
    state: Array  #: u and ξ, from which the search for a similar motion starts
    well_energy: float  #: E, the ion's largest kinetic energy
    top_energy: float  #: ε, its smallest
    top_time: float  #: when that is reached
    push: float  #: the largest displacement of an atom
    one_phonon: float  #: the work done on the atoms of one period
    hessian: Array  #: of the averaged potential, with axes (family, sample, xyz, xyz)
    force: Array  #: on each pattern, with axes (pattern, sample)


class MotionSolver:
    """Solves the motions of one ion through one column, at one temperature."""

    def __init__(self, response: Response, mass: float, temperature: float) -> None:
        from scipy.fft import next_fast_len

        self.response, self.mass, self.temperature = response, mass, temperature
        column = self.column = response.column
        first, sizes = column.families
        self.potential = AveragedPotential.of(column, first, temperature * response.own.sum(axis=0))
        self._sites, self._sizes = column.sites[first, :, None], sizes
        self._to_atoms = column.patterns.reshape(len(column.sites), 3, -1)[first]
        self._to_patterns = (self._to_atoms * sizes[:, None, None]).reshape(3 * first.size, -1).T

        period, heights = column.line.period, column.sites[:, 2]
        self.per_period = 2 * column.wells * math.ceil(column.hop_length / _SAMPLE_LENGTH / 2)
        start, end = heights.min() - column.reach, heights.max() + column.reach
        self._mean_place = np.arange(start, end, period / self.per_period)
        self._samples = self._mean_place.size
        #: The sample of the period that each sample repeats.
        self.phase = np.arange(self._samples) % self.per_period
        self._padded = next_fast_len(2 * self._samples, real=True)
        #: The state of an ion so fast that nothing has time to move.
        self.rigid = np.zeros(len(self._to_patterns) * self._samples + self.per_period)

    def solve(self, period_time: float, guess: Array) -> SteadyMotion | None:
        """The motion that takes this time, or `None` if none is found near the guess."""
        from scipy.optimize import NoConvergence, newton_krylov

        step = period_time / self.per_period
        kernel = self._transformed_kernel(step)
        frequency = 2 * np.pi * np.fft.rfftfreq(self.per_period, step)
        inertia = np.r_[0, -1 / (self.mass * frequency[1:] ** 2)]  # the 0 takes out the mean force

        def answer(state: Array) -> Array:
            """The motion that the forces along a trial motion would cause."""
            on_patterns, on_ion = self._forces(state)
            spectrum = np.fft.rfft(on_patterns, self._padded).T[..., None]
            moved = np.fft.irfft((kernel @ spectrum)[..., 0].T, self._padded)[:, : self._samples]
            return np.concatenate([moved.ravel(), np.fft.irfft(np.fft.rfft(on_ion) * inertia)])

        try:
            with np.errstate(all="ignore"):
                state = newton_krylov(
                    lambda state: state - answer(state),
                    guess,
                    f_tol=_TOLERANCE,
                    maxiter=_NEWTON_STEPS,
                    inner_maxiter=30,
                )
        except (NoConvergence, ValueError):  # the second is SciPy's word for a runaway
            return None
        return self._measured(period_time, answer(state), kernel)

    def _work(self, force: Array, kernel: Array) -> float:
        """∫ f·u̇ dt, summed over frequencies, where the elastic part of the work cancels exactly."""
        spectrum = np.fft.rfft(force, self._padded).T
        overlap = np.sum(spectrum.conj() * (kernel @ spectrum[..., None])[..., 0], axis=1)
        return float(-4 * np.pi / self._padded * np.fft.rfftfreq(self._padded) @ overlap.imag)

    def _transformed_kernel(self, step: float) -> Array:
        """The kernel of the convolution, with axes (frequency, pattern, pattern)."""
        kernel = self.response.kernel(step, self.per_period, self._samples)
        kernel = np.pad(kernel, [(0, self._padded - len(kernel)), (0, 0), (0, 0)])
        spectrum = np.fft.rfft(np.roll(kernel, 1 - self._samples, axis=0), axis=0)
        # Joining the force's samples by straight lines has smoothed it. This undoes that.
        return np.asarray(spectrum / np.sinc(np.fft.rfftfreq(self._padded))[:, None, None] ** 2)

    def _displacements(self, state: Array) -> Array:
        return self._to_atoms @ state[: -self.per_period].reshape(-1, self._samples)

    def _separations(self, state: Array) -> Array:
        """From the ion to the first atom of each family, with axes (family, xyz, sample)."""
        separation: Array = self._sites + self._displacements(state)
        separation[:, 2] -= self._mean_place + state[-self.per_period :][self.phase]
        return separation

    def _forces(self, state: Array) -> tuple[Array, Array]:
        """On each pattern at each sample, and on the ion through one period."""
        force = self.potential.force(self._separations(state))
        on_ion = -np.bincount(self.phase, self._sizes @ force[:, 2])
        return self._to_patterns @ force.reshape(-1, self._samples), on_ion.astype(float)

    def _measured(self, period_time: float, state: Array, kernel: Array) -> SteadyMotion | None:
        step, fine = period_time / self.per_period, 16 * self.per_period
        frequency = 2 * np.pi * np.fft.rfftfreq(self.per_period, step)
        ripple = 16 * np.fft.irfft(1j * frequency * np.fft.rfft(state[-self.per_period :]), fine)
        speed = self.column.line.period / period_time + ripple
        if speed.min() <= 0:
            return None

        force = self._forces(state)[0]
        return SteadyMotion(
            period_time=period_time,
            step=step,
            state=state,
            well_energy=float(self.mass * speed.max() ** 2 / 2),
            top_energy=float(self.mass * speed.min() ** 2 / 2),
            top_time=float(speed.argmin() * period_time / fine),
            push=float(np.linalg.norm(self._displacements(state), axis=1).max()),
            one_phonon=self._work(force, kernel),
            hessian=self.potential.hessian(self._separations(state)),
            force=force,
        )
