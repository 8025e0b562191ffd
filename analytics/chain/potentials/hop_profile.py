"""The energy along a hop on a chain of Gaussians, with the masses rigid or relaxed.

Places and widths are shares of the spacing. The hop starts in a well: at a mass if that attracts,
and midway between two if they repel.
"""

from typing import NamedTuple

import numpy as np

from ...support.validation import Array

# The masses about the nearest one. The widest allowed Gaussian reaches no further.
_MASSES = np.arange(-4.0, 5)
_NODES = np.linspace(0, 0.5, 41)  # from a mass to the midpoint
_RELAXATIONS = 300


class Springs(NamedTuple):
    """How the chain gives way to a static force."""

    stiffness: float  #: mΩ_slow², the spring that pins a mass
    omega_fast: float

    @property
    def compliance(self) -> float:
        """How far a unit force moves the mass that it acts on."""
        return 1 / (self.stiffness * self.omega_fast)


def _from_a_mass(share: Array, amplitude: float) -> Array:
    return np.abs((share + (0 if amplitude > 0 else 0.5)) % 1 - 0.5)


def rigid(share: Array, amplitude: float, width: float) -> Array:
    """The sum of the Gaussians, with every mass at its site."""
    x, reach = _from_a_mass(share, amplitude), 9 * width + 0.5
    return np.asarray(
        amplitude * sum(np.exp(-0.5 * ((x - m) / width) ** 2) for m in _MASSES if abs(m) < reach)
    )


def relaxed(share: Array, amplitude: float, width: float, springs: Springs) -> Array:
    """The least of ΣΦ(x − j − u_j) + u·G⁻¹u/2 over the displacements u, with the ion pinned at x.

    G is the chain's static response, which falls by (W − 1)/(W + 1) from a mass to the next.
    """
    from scipy.interpolate import CubicSpline

    decay = (springs.omega_fast - 1) / (springs.omega_fast + 1)
    response = springs.compliance * decay ** np.abs(_MASSES - _MASSES[:, None])
    elastic, sharpest = np.linalg.inv(response), abs(amplitude) / width**2
    # Each step minimises a parabola that lies above the energy, so it always leads downhill.
    settle = np.linalg.inv(elastic + sharpest * np.eye(_MASSES.size))
    # The masses start a little behind their sites, or one under the ion would never slip aside.
    moved = np.full((_NODES.size, _MASSES.size), -0.1 * width * np.sign(amplitude))
    for _ in range(_RELAXATIONS):
        apart = (_MASSES + moved - _NODES[:, None]) / width
        energy = amplitude * np.exp(-0.5 * apart**2)
        moved, last = (sharpest * moved + energy * apart / width) @ settle, moved
        if np.abs(moved - last).max() < 1e-8:
            break
    total = energy.sum(axis=1) + np.sum(last @ elastic * last, axis=1) / 2
    return np.asarray(CubicSpline(_NODES, total)(_from_a_mass(share, amplitude)))
