"""The lattice's interference factor S, and a quadrature over the band that resolves its peaks.

An ion that crosses each cell in the time τ_c kicks one mass after another, and each kick sends a
wave into the mode θ. Successive waves differ in phase by φ = 2πωτ_c − 2θ. As in a diffraction
grating, they add up where φ is a multiple of 2π, and cancel elsewhere. The ion stays in step with
the mode over only about L masses, because its speed wanders. The mode's share of the loss is
therefore multiplied by

    S = Σ_l cos(lφ) exp(−l²/2L²).

This is 2π times a wrapped normal density of the width 1/L. It has narrow peaks if L is large, which
are the resonances, and it tends to 1 if L is small. Taking θ from 0 to π covers the waves in both
directions.

The peaks can be a millionth as wide as the band. The band is therefore cut adaptively into panels,
each with its own Gauss–Legendre rule, and the panels between the peaks are dropped.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...support import limits
from ...support.numerics.waves import polynomials
from ...support.validation import Array, within
from ..modes import Chain, frequencies

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# Those ten nodes integrate a panel that spans this many widths of a peak to 10⁻⁸.
_PANEL = 5.0
# Beyond this many widths from the nearest peak, S is taken as zero.
_TAIL = 7.0
_FLAT = 6.0  # from this width up, S is 1 to 10⁻⁷
_NARROWEST = 1e-7  # no ion stays in step over more masses than the inverse of this
# One round cuts a panel into at most this many pieces, so that the empty ones drop out early.
_MOST_PIECES = 8


def interference(phase: Array, width: Array) -> Array:
    """The factor S for flat arrays of phases φ and widths 1/L, both in radians."""
    # Narrow peaks are summed as Gaussians, of which only the two nearest matter. Broad ones are
    # summed as the series in l, of which only the first five terms matter.
    factor, narrow = np.ones(phase.size), width <= 1
    offset = np.abs(phase[narrow] - 2 * np.pi * np.rint(phase[narrow] / (2 * np.pi)))
    # Further out, the exponential would be zero, and slow.
    distance = np.minimum([offset, 2 * np.pi - offset] / width[narrow], 20)
    factor[narrow] = np.sqrt(2 * np.pi) / width[narrow] * np.exp(-0.5 * distance**2).sum(axis=0)

    broad = ~narrow & (width < 1.5 * _FLAT)  # beyond, S is 1 to rounding
    damping = np.exp(np.maximum(-0.5 * np.outer(np.arange(1, 6), width[broad]) ** 2, -50))
    factor[broad] += 2 * np.sum(polynomials(np.cos(phase[broad]), 5)[1:] * damping, axis=0)
    return factor


def peak_width(
    chain: Chain, crossing_slope: Array, recoil: Array, variance: Array
) -> tuple[Array, float]:
    """The width of the resonances, as the scale and the exponent in 1/L = scale · ω^exponent.

    The ion's energy makes a random walk, so the time to cross l cells is uncertain. Its variance is
    (dτ_c/dE)² Var l³/3. The phase is lost once that reaches a radian, after L cells with L³ =
    3/(2πω dτ_c/dE)² Var. A chain at rest has no noise. There it is the steady loss R that takes the
    ion out of step, and L² = 1/(2πω |dτ_c/dE| R).
    """
    detuning = 2 * np.pi * np.abs(crossing_slope)
    if chain.at_rest:
        return np.sqrt(detuning * recoil), 1 / 2
    return np.cbrt(detuning**2 * variance / 3), 2 / 3


class BandRule(NamedTuple):
    """A quadrature rule for the average ⟨g(ω) S⟩ over the band, for each of several paths.

    The nodes of all paths stand in one list, and `path` says to which path each belongs. The
    weights include S.
    """

    path: NDArray[np.intp]
    omega: Array
    weight: Array


@dataclass(frozen=True, eq=False)
class Resonances:
    """Makes the rules of several paths along one chain. Each array has an entry per path."""

    chain: Chain
    crossing_time: Array
    #: How long the force lasts. Its spectrum g(ω) is smooth over a frequency of 1/duration.
    duration: Array
    highest: Array  #: the frequency above which g is negligible

    def rule(self, crossing_slope: Array, recoil: Array, variance: Array) -> BandRule:
        """The rule for ions whose energy changes with these moments in each pass."""
        return self._rule(*peak_width(self.chain, crossing_slope, recoil, variance))

    def independent(self) -> BandRule:
        """The rule for S = 1, as for a single pass."""
        return self._rule(np.full(self.crossing_time.size, 2 * _FLAT), 0)

    def _rule(self, scale: Array, exponent: float) -> BandRule:
        """The rule for the width 1/L = scale · ω^exponent."""
        scale = np.maximum(scale, _NARROWEST)
        path, middle, half = self._panels(scale, exponent)
        theta = (middle[:, None] + half[:, None] * _NODES).ravel()
        path, omega = np.repeat(path, _NODES.size), frequencies(self.chain, theta)
        phase = 2 * np.pi * omega * self.crossing_time[path] - 2 * theta
        factor = interference(phase, scale[path] * omega**exponent)
        return BandRule(path, omega, factor * np.outer(half / np.pi, _WEIGHTS).ravel())

    @cached_property
    def _first_panels(self) -> tuple[NDArray[np.intp], Array, Array]:
        """The panels to start from. They are narrow near θ = 0 and π, where ω(θ) bends."""
        top, count = self.chain.omega_fast, self.crossing_time.size
        inner = 2.0 ** np.arange(np.ceil(np.log2(top))) / top
        edges = np.unique(np.concatenate([[0, np.pi / 2, np.pi], inner, np.pi - inner]))
        middle, half = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        return np.repeat(np.arange(count), half.size), np.tile(middle, count), np.tile(half, count)

    def _panels(self, scale: Array, exponent: float) -> tuple[NDArray[np.intp], Array, Array]:
        """Cut θ into panels that resolve S and the spectrum, and drop those where S = 0.

        The result is the path, the middle and the half width of each panel.
        """
        path, middle, half = self._first_panels
        finished = [(path[:0], middle[:0], half[:0])]
        while path.size:
            within("the resonances", path.size, limits.ROOTS, "the spacing is too large")
            theta = middle + half * np.array([[-1], [0], [1]])  # axes (end or middle, panel)
            omega = frequencies(self.chain, theta)
            lowest, highest = omega.min(axis=0), omega.max(axis=0)
            phase = 2 * np.pi * omega * self.crossing_time[path] - 2 * theta
            bulge = np.abs(phase[0] - 2 * phase[1] + phase[2])  # it may turn between the samples
            low, high = phase.min(axis=0) - bulge / 2, phase.max(axis=0) + bulge / 2

            tail = _TAIL * scale[path] * highest**exponent
            near_a_peak = np.floor((high + tail) / (2 * np.pi)) >= (low - tail) / (2 * np.pi)
            kept = near_a_peak & (lowest < self.highest[path])
            width = scale[path] * lowest**exponent
            span = high - low + 3 * bulge  # a peak is sharper where the phase bends
            for_peaks = np.where(width < _FLAT, span / (_PANEL * np.minimum(width, 1.5)), 0)
            for_spectrum = (highest - lowest) * self.duration[path] / 2
            pieces = np.clip(np.ceil(np.maximum(for_peaks, for_spectrum)), 1, _MOST_PIECES)

            done = kept & (pieces == 1)
            finished.append((path[done], middle[done], half[done]))
            pieces = np.where(kept & ~done, pieces, 0).astype(np.intp)
            parent = np.repeat(np.arange(path.size), pieces)
            rank = np.arange(parent.size) - np.repeat(np.cumsum(pieces) - pieces, pieces)
            left, path, half = (middle - half)[parent], path[parent], half[parent] / pieces[parent]
            middle = left + (2 * rank + 1) * half
        paths, middles, halves = zip(*finished, strict=True)
        return np.concatenate(paths), np.concatenate(middles), np.concatenate(halves)
