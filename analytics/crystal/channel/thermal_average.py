"""Pair potentials as sums of Gaussians, whose thermal average is known in closed form."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...atoms.pairs import PairFunction
from ...support.validation import Array
from .column import Column

#: In Å. The fit starts this far inside the nearest atom.
FITTED_INSIDE = 1.0
_NEAREST = 0.3  # in Å, but no closer to the nucleus than this
_WIDTHS = 16  # Gaussians to choose from; they fit to about 10⁻⁴


@dataclass(frozen=True, eq=False)
class AveragedPotential:
    """The potentials of several atoms, each averaged over its atom's thermal cloud.

    A Gaussian of variance s² becomes one of covariance s² + C. The methods take the vectors from
    the ion to the atoms, with axes (atom, xyz, sample).
    """

    weights: Array  #: axes (atom, Gaussian, 1)
    precisions: Array  #: the inverse variances, with axes (atom, Gaussian, principal axis)
    axes: Array  #: of each cloud, with axes (atom, xyz, principal axis)

    @classmethod
    def of(cls, column: Column, atoms: Iterable[int], covariance: Array) -> "AveragedPotential":
        """The potentials of these atoms, whose covariances have axes (atom, xyz, xyz)."""
        start = max(column.distances.min() - FITTED_INSIDE, _NEAREST)
        end = np.hypot(column.distances.max(), column.reach)
        fits = {v: _fitted(v, start, end, column.distances.min()) for v in set(column.pairs)}
        squares, weights = np.transpose([fits[column.pairs[i]] for i in atoms], (1, 0, 2))
        used = np.argsort(-weights, axis=1)[:, : np.count_nonzero(weights, axis=1).max()]
        squares, weights = (np.take_along_axis(x, used, 1)[..., None] for x in (squares, weights))
        variances, axes = np.linalg.eigh(covariance)
        precisions = 1 / (squares + variances[:, None])
        dilution = np.sqrt(np.prod(squares * precisions, axis=2, keepdims=True))
        return cls(weights * dilution, precisions, axes)

    def energy(self, separation: Array) -> Array:
        """The averaged energy of each pair in meV, with axes (atom, sample)."""
        return np.asarray(self._terms(separation)[1].sum(axis=1))

    def force(self, separation: Array) -> Array:
        """The averaged force on each atom in meV/Å, with axes (atom, xyz, sample)."""
        local, terms = self._terms(separation)
        return np.asarray(self.axes @ (local * (self.precisions.transpose(0, 2, 1) @ terms)))

    def hessian(self, separation: Array) -> Array:
        """The averaged second derivatives in meV/Å², with axes (atom, sample, xyz, xyz)."""
        local, terms = (x.transpose(0, 2, 1) for x in self._terms(separation))
        pairs = self.precisions[..., :, None] * self.precisions[..., None, :]
        outer = (terms @ pairs.reshape(*pairs.shape[:2], 9)).reshape(*local.shape, 3)
        hessian = outer * local[..., :, None] * local[..., None, :]
        hessian -= (terms @ self.precisions)[..., None] * np.eye(3)
        both_axes = np.einsum("iac,ibd->icdab", self.axes, self.axes).reshape(-1, 9, 9)
        return np.asarray(hessian.reshape(*local.shape[:2], 9) @ both_axes).reshape(hessian.shape)

    def _terms(self, separation: Array) -> tuple[Array, Array]:
        """The separations along the principal axes, and the value of each Gaussian."""
        local = self.axes.transpose(0, 2, 1) @ separation
        # Clipping keeps the far tails from becoming slow subnormal numbers.
        return local, self.weights * np.exp(np.maximum(self.precisions @ local**2 / -2, -200))


def _fitted(pair: PairFunction, start: float, end: float, radius: float) -> tuple[Array, Array]:
    """The variances and the non-negative weights of Gaussians that sum to V(r)."""
    from scipy.optimize import nnls

    r = np.linspace(start, end, 200)
    # The Gaussian with the same logarithmic slope as V at r has the variance rV/|V′|.
    felt = r[pair(r) > 0]
    matching = felt * pair(felt) / np.maximum(pair.force(felt), 1e-300)
    squares = np.geomspace(matching[0] / 3, 2 * min(matching.max(), end**2), _WIDTHS)
    # The error is relative, down to where V is negligible beside its value at the channel's radius.
    scale = pair(r) + 1e-3 * pair(np.array(radius))
    design = np.exp(-(r[:, None] ** 2) / (2 * squares)) / scale[:, None]
    norms = np.linalg.norm(design, axis=0)
    return squares, nnls(design / norms, pair(r) / scale, maxiter=1000)[0] / norms
