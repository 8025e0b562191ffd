"""The potential of the whole chain, U(x) = Σ_j V(x − jα), and its barrier."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...support import limits
from ...support.numerics.blocks import chunks
from ...support.units.quantities import in_unit
from ...support.validation import Array, real
from .base import Potential
from .fourier_form import FourierForm

#: A migration barrier below this share of max |Φ| is no barrier.
FLATTEST = 1e-6
# Samples of one cell for each radian of the shortest wave in U. A parabola through the highest
# three then gives an extreme to about 10⁻¹⁰ of the potential.
_SAMPLES_PER_RADIAN = 25


def summed(form: FourierForm, spacing: float, x: Array, broadening: float) -> tuple[Array, Array]:
    """U(x) − U(α/2) and its slope for 0 ≤ x ≤ α/2, where V is Φ broadened by `broadening`."""
    extent = form.extent(broadening)
    if extent <= spacing / 2:  # only the nearest mass is felt
        return form.broadened(x, broadening)
    if extent <= spacing:  # only the two masses at the ends of the cell are felt
        value, slope = form.broadened(np.concatenate([x, spacing - x, [spacing / 2]]), broadening)
        own, other = slice(x.size), slice(x.size, -1)
        return value[own] + value[other] - 2 * value[-1], slope[own] - slope[other]
    # Otherwise U is a short Fourier series, whose coefficients are Φ_q at the multiples of 2π/α.
    harmonic = np.arange(1, math.floor(form.bandwidth * spacing / (2 * np.pi)) + 1)
    q = 2 * np.pi / spacing * harmonic.astype(float)
    coefficient = 2 / spacing * form.transform(q) * np.exp(-0.5 * broadening * q**2)
    value, slope = np.empty((2, x.size))
    for rows in chunks(x.size, q.size, 2**17):
        phase = x[rows, None] * q
        value[rows] = (np.cos(phase) - (-1.0) ** harmonic) @ coefficient
        slope[rows] = -np.sin(phase) @ (q * coefficient)
    return value, slope


@dataclass(frozen=True, eq=False)
class Landscape:
    """U₀, the sum of the bare potentials, over the half cell from a mass to the midpoint.

    Energies are measured from U₀ at the midpoint, where the ion's speed is quoted.
    """

    x: Array  #: evenly spaced; U₀ is zero from the last one on to the midpoint
    energy: Array
    top: float  #: max U₀, the least kinetic energy midway that carries the ion over
    bottom: float  #: min U₀
    top_curvature: float  #: −U₀″ at the top

    @classmethod
    def of(cls, form: FourierForm, spacing: float) -> "Landscape":
        """Sample the half cell and find its extremes."""
        end = min(spacing / 2, form.extent(0))
        count = min(math.ceil(_SAMPLES_PER_RADIAN * form.bandwidth * end), 4096) + 64
        x, step = np.linspace(0, end, count, retstep=True)
        energy = summed(form, spacing, x, 0)[0]
        top, second_difference = _maximum(energy)
        depth, _ = _maximum(-energy)
        # The ripple of a series or a fit is neither a barrier nor a well.
        ripple = max(1e-9, form.uncertainty) * (top + depth)
        top, depth = (height if height > ripple else 0.0 for height in (top, depth))
        return cls(x, energy, top, -depth, float(-second_difference / step**2))

    @property
    def migration_barrier(self) -> float:
        """The climb from the bottom of a well to the top of the barrier."""
        return self.top - self.bottom


def amplitude_for(shape: Potential, spacing: float, migration_barrier: Any) -> Any:
    """The amplitude that gives this barrier, for a `shape` whose amplitude is 1 or −1."""
    real("migration_barrier", in_unit("migration_barrier", migration_barrier, "meV"), 0)
    unit_barrier = Landscape.of(
        shape._form, real("spacing", spacing, *limits.LENGTH)
    ).migration_barrier
    if unit_barrier < FLATTEST:
        raise ValueError(
            "potentials of this width add up to a flat landscape, so no amplitude gives that "
            "barrier; use a smaller width"
        )
    return migration_barrier * (float(np.sign(shape(0))) / unit_barrier)


def _maximum(samples: Array) -> tuple[float, float]:
    """The top of the parabola through the highest samples, and their second difference."""
    i = int(np.argmax(samples))
    left, middle, right = np.pad(samples, 1, mode="reflect")[i : i + 3]  # U is even at both ends
    second = left - 2 * middle + right
    return float(middle - ((right - left) ** 2 / (8 * second) if second < 0 else 0)), float(second)
