"""The thermal weight of a well or a saddle, and the rate at which a saddle falls apart.

A weight is w = c exp(−Φ/k_BT)/√|det A|, with the Hessian A. The factor c is the true configuration
integral over the harmonic one: about a well, or in the plane across a saddle.
"""

import math
from functools import cache

import numpy as np

from ...support.validation import Array, Indices
from .cluster import ION_SCALE
from .stationary import Found

BATCHES = 8  #: Of the samples of c, from whose scatter its error follows.
_WIDEST = 0.4  # in Å, of the Gaussian from which the ion is sampled
_SAMPLED_ATOMS = 40  # the pair potentials of the others are taken to be harmonic


class StationaryPoint:
    """What is kept of a well or a saddle. It depends on no mass and on no temperature."""

    def __init__(self, found: Found, is_saddle: bool) -> None:
        cluster, here = found.cluster, found.expansion
        self.energy, self.hessian, self.is_saddle = here.energy, here.hessian, is_saddle
        self.landscape = cluster.landscape
        #: The ion's three stiffnesses among atoms that are held still, in meV/Å².
        self.bare_stiffness = np.linalg.eigvalsh(here.stiffness.sum(axis=-1))

        # The distant atoms add tr(SH) to ln det A, where S is the part of G that has no coordinate.
        count = cluster.atoms.size
        follow = cluster.follow.reshape(3, count, -1)
        rest = np.einsum("iaja->ija", cluster.green.reshape(3, count, 3, count)) - np.einsum(
            "iac,jac->ija", follow, follow
        )
        values, vectors = np.linalg.eigh(here.hessian)
        self.log_determinant = float(np.log(np.abs(values)).sum() + np.sum(rest * here.stiffness))

        kept, stable = slice(_SAMPLED_ATOMS), slice(int(is_saddle), None)
        spread = vectors[:, stable] / np.sqrt(values[stable])
        # For k_BT = 1, normal numbers times these move the ion, and the vectors to the atoms. The
        # numbers are turned so that only the first three move the ion.
        spread = spread @ np.linalg.svd(spread[:3])[2].T
        self._ion_spread, self._spread = spread[:3, :3] / ION_SCALE, cluster.moves[:, kept] @ spread
        self._apart, self._kinds = here.apart[:, kept], cluster.kinds[kept]
        self._stiffness, self._forces = (
            here.stiffness[..., kept],
            cluster.forces.reshape(3, -1)[:, kept],
        )
        near = slice(cluster.near)
        self._near: tuple[Indices, Indices, Array] = (
            cluster.cells[near],
            cluster.atoms[near],
            cluster.root,
        )

    def anharmonic_factor(
        self, temperature: float, rivals: Array, samples: int, seed: int
    ) -> Array:
        """c at this k_BT, from each batch of samples.

        `rivals` are the vectors to other points, with axes (point, xyz). A sample whose ion is
        nearer to one of them belongs to that one.
        """
        normal = _normal_numbers(self._spread.shape[2], samples, seed)
        widths = math.sqrt(temperature) * np.linalg.norm(self._ion_spread, axis=0)
        narrowing, drawn = np.minimum(_WIDEST / np.maximum(widths, 1e-9), 1), normal.copy()
        drawn[:3] *= narrowing[:, None]
        ion = math.sqrt(temperature) * self._ion_spread @ drawn[:3]
        moved = (math.sqrt(temperature) * self._spread.reshape(-1, len(drawn)) @ drawn).reshape(
            3, -1, samples
        )

        # The harmonic energy of the sample, and what the pair potentials add beyond second order.
        pulled = np.einsum("ija,jas->ias", self._stiffness, moved)
        second_order = np.einsum("ias,ias->s", moved, pulled / 2 - self._forces[..., None])
        beyond = (
            self._pair_energy(self._apart[..., None] + moved)
            - self._pair_energy(self._apart[..., None])
            - second_order
        )
        exponent = np.einsum("cs,cs->s", drawn, drawn) / 2 + beyond / temperature
        # A sample that lies below the point itself has left it, for a valley that is counted
        # anyway.
        weight = narrowing.prod() * np.exp(
            np.einsum("cs,cs->s", normal, normal) / 2 - np.maximum(exponent, 0)
        )
        weight *= np.all(rivals @ ion <= np.sum(rivals**2, axis=1)[:, None] / 2, axis=0)
        weight = np.minimum(weight, math.sqrt(samples) * weight.mean())
        return np.asarray(weight.reshape(BATCHES, -1).mean(axis=1) + 1e-30)

    def _pair_energy(self, apart: Array) -> Array:
        r = np.sqrt(np.einsum("ias,ias->as", apart, apart))
        (a, b, c, d), x = self.landscape.cubics(r, self._kinds[:, None])
        return np.asarray(np.sum(((a * x + b) * x + c) * x + d, axis=0))

    def growth_rate(self, mass: float) -> float:
        """The Grote–Hynes s in 1/ps, at which an ion of this mass falls from a saddle.

        It makes the Hessian singular when Ms² is added for the ion, and χ(s) replaces G. That is
        the same as giving the atoms the inertia (Lᵀχ⁻¹L − 1)/s², which changes slowly with s.
        """
        from scipy.linalg import block_diag, eigh

        (cells, atoms, root), green = self._near, self.landscape.green
        inertias = [
            (root.T @ np.linalg.solve(response, root) - np.eye(len(root))) / rate**2
            for rate, response in zip(green.rates, green.dynamic(cells, atoms), strict=True)
        ]
        rate = float(green.rates[-2])
        for _ in range(3):
            shares = [
                np.interp(math.log(rate), np.log(green.rates), row) for row in np.eye(len(inertias))
            ]
            inertia = block_diag(mass / ION_SCALE**2 * np.eye(3), np.tensordot(shares, inertias, 1))
            rate = math.sqrt(
                max(
                    -eigh(self.hessian, inertia, eigvals_only=True, subset_by_index=(0, 0))[0],
                    1e-30,
                )
            )
        return rate


@cache
def _normal_numbers(dimensions: int, samples: int, seed: int) -> Array:
    """A scrambled Sobol sequence for each batch, with axes (coordinate, sample)."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    batches = [
        Sobol(dimensions, seed=BATCHES * seed + batch).random(samples // BATCHES)
        for batch in range(BATCHES)
    ]
    return np.asarray(ndtri(np.clip(np.concatenate(batches), 1e-9, 1 - 1e-9)).T.copy())
