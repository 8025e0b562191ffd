"""Whether points are one hop, and whether a fit resembles them."""

import numpy as np

from .. import limits
from ..checks import Array, warn, within
from ..numerics.dips import dip_depths

_LEAST_IMAGES = 5
# All of these are shares of the barrier.
_LOPSIDED, _POOR_FIT = 0.03, 0.03  # a larger asymmetry or residual gets a warning
_UNLIKE = 0.15  # a larger residual is refused, and so is a poor fit whose barrier is this far off
_MOST_OVERSHOOT = 0.5  # the same for a good fit, whose top may lie between two images
_MOST_TILT = 0.5  # between the two ends, beyond which they are not the same kind of well


def one_hop(s: Array, e: Array) -> tuple[Array, Array]:
    """The points in order, with distances from the first, if they run from a well to a well."""
    if s.ndim != 1 or s.shape != e.shape:
        raise ValueError(
            f"distance and energy must be two lists of one length; got {s.shape}, {e.shape}"
        )
    within("the points of a hop", s.size, limits.TABLE_POINTS)
    if (count := np.unique(s).size) < _LEAST_IMAGES:
        raise ValueError(
            f"a hop needs at least {_LEAST_IMAGES} images at distinct places; got {count}"
        )
    order = np.argsort(s, kind="stable")
    s, e = s[order] - s.min(), e[order] - e.min()
    if not e.max() or max(e[0], e[-1]) > _MOST_TILT * e.max():
        raise ValueError(
            "the profile must run from one well over the barrier to the next, but it is lopsided "
            "or has no barrier: one of its ends is more than halfway up to its highest point"
        )
    depth = dip_depths(e)
    if (wells := np.flatnonzero(np.diff(1 * (depth > _MOST_TILT * e.max())) > 0)).size:
        hops = "two" if wells.size == 1 else wells.size + 1
        raise ValueError(
            f"the profile has {hops} hops, with a well between them at {s[depth.argmax()]:g} "
            "from its start; give the points of one hop, from a well to the next"
        )
    return s, e


def mirrored(share: Array, energy: Array) -> Array:
    """The energies at the same distances from the other end."""
    from scipy.interpolate import CubicSpline

    places, first = np.unique(share, return_index=True)
    return np.asarray(CubicSpline(places, energy[first], bc_type="clamped")(1 - share))


def check_resemblance(share: Array, energy: Array, residual: float, fitted: float) -> None:
    """Refuse a fit that does not resemble the data, and warn of one that barely does."""
    # Between uneven images the mirror image is itself uncertain, but a good fit proves symmetry.
    asymmetry = np.abs(energy - mirrored(share, energy)).max() / np.ptp(energy)
    barrier = float(energy.max() - (energy[0] + energy[-1]) / 2)
    if residual > _UNLIKE or abs(fitted / barrier - 1) > (
        _UNLIKE if residual > _POOR_FIT else _MOST_OVERSHOOT
    ):
        cause = (
            "is too lopsided for a symmetric chain"
            if asymmetry > _LOPSIDED
            else "has another shape, or too few images"
        )
        raise ValueError(
            f"no sum of Gaussians resembles the profile, which {cause}: the best has a barrier of "
            f"{fitted:.4g} against {barrier:.4g}, and a residual of {residual:.0%}; give the "
            "barrier and the width instead"
        )
    if asymmetry > _LOPSIDED and residual > _LOPSIDED / 4:
        warn(
            f"The profile is lopsided: its two halves differ by up to {asymmetry:.0%} of the "
            "barrier. The chain is symmetric, so the fit describes their average."
        )
    elif residual > _POOR_FIT:
        warn(
            f"A sum of Gaussians fits the profile poorly, with a residual of {residual:.0%} of the "
            "barrier. The hop may pass through a well on its way."
        )
