"""From the points of a table to a smooth potential, with a bound on its error.

The formulas need high derivatives of the potential, which magnify any noise in a table. A table
that is precise, evenly sampled and complete is interpolated by a quintic spline. Any other is
fitted by the regression of `gaussian_process`, and its tail is continued to zero. Either way the
result carries a bound on the error of Φ_q, from which the moments inherit theirs.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from ...support.validation import Array
from ...support.warnings import Caveat, ExtrapolationWarning, InputWarning
from .gaussian_process import Regression

_LEAST_POINTS = 5
# A table is interpolated if a spline through every other point has the same force to this share,
# if it ends at this share of its peak, and if neighbouring gaps differ by at most this factor.
_EXACT_FORCE, _EXACT_END, _EVEN_GAPS = 1e-3, 1e-4, 3.0
# The shares of the peak beyond which a table is refused: the difference between its two sides, its
# scatter about the fit, the tail that it leaves out, and the uncertainty of the fit.
_MOST_MISMATCH, _MOST_SCATTER, _MOST_TAIL, _MOST_ERROR = 0.08, 0.04, 0.15, 0.5
_WORTH_SAYING = 1e-4  # a smaller share of the peak passes without a word
# A tail decays over at least this many half widths of the potential. A shorter one would be a kink.
_SHORTEST_TAIL = 0.2
_LEAST_ERROR = 1e-4  # no fit is taken to be better than this share of the peak
# A bound on an error is this many standard errors.
_SIGMAS = 3.0


@dataclass(frozen=True, eq=False)
class TableFit:
    """A spline of |x| that is zero beyond `end`, and what is known of its errors."""

    spline: Any
    end: float
    level: float  #: the constant that was taken from the table's values
    noise: float  #: the relative error of its force
    #: Gaussians, as amplitude and width, whose transforms together exceed the error of Φ_q.
    error_bounds: tuple[tuple[float, float], ...]
    messages: tuple[Caveat, ...]  #: what was done to the data, as warnings and notes


def fit_table(x: Array, values: Array) -> TableFit:
    """Interpolate points that are precise and complete, and fit any others. `x` is sorted."""
    distance, folded = _one_side(x, values)
    if distance.size < _LEAST_POINTS:
        raise ValueError(
            f"the table is too coarsely sampled: it has {distance.size} distinct |x| and needs at "
            f"least {_LEAST_POINTS}"
        )
    # On a logarithmic grid the first gap is small, but then so is the first point beside the peak.
    near = (
        distance[0] < 0.1 * _half_width(distance, folded - folded[-1]) if np.ptp(folded) else False
    )
    if distance[0] > 2 * (distance[1] - distance[0]) and not near:
        raise ValueError(f"the table must start near x = 0, but starts at {distance[0]:g}")
    height = np.abs(folded - folded[-1])
    if (
        distance[0] == 0
        and folded[0] == 0
        and abs(folded[1]) > 3 * abs(folded[2] - folded[1]) + np.ptp(folded[1:]) / 2
    ):
        raise ValueError(
            f"the table has Φ = 0 at x = 0, next to {folded[1]:g}; that looks like a placeholder, "
            "so remove that row or give the true value"
        )
    mismatch = _mismatch(x, values, height.max())
    fit = _interpolated(distance, folded) if mismatch <= _WORTH_SAYING else None
    fit = fit or _smoothed(*merged(np.abs(x), values), _Rounding.of(values), mismatch)
    messages = [*fit.messages]
    if mismatch > 10 * _WORTH_SAYING:
        cause = f"the two sides of the table differ by up to {mismatch:.2%} of its peak"
        way_out = "Check that its centre is at x = 0."
        messages.append(Caveat(InputWarning, f"{cause}. They were averaged", way_out))
    if x[0] * x[-1] >= 0 and height[0] < 0.1 * height.max():
        cause = (
            f"the table's peak is off centre, at |x| = {distance[np.argmax(height)]:g}, so "
            "mirroring it about x = 0 gives two humps"
        )
        way_out = "If this is the energy along a hop, use fit_hop()."
        messages.append(Caveat(InputWarning, cause, way_out))
    return replace(fit, messages=tuple(messages))


def merged(x: Array, values: Array) -> tuple[Array, Array]:
    """The points in order of x, with the values at a repeated x averaged."""
    order = np.argsort(x, kind="stable")
    new = np.r_[True, np.diff(x[order]) > 1e-9 * np.abs(x).max()]
    group = np.cumsum(new) - 1
    return x[order][new], np.bincount(group, values[order]) / np.bincount(group)


class _Rounding(NamedTuple):
    """The standard errors that rounding to the decimals shown causes in a table's values.

    A short table has too few points to reveal them by its scatter.
    """

    of_all: float
    of_large: float  #: it is the greater if the values have a fixed number of significant digits

    @classmethod
    def of(cls, values: Array) -> "_Rounding":
        """Find the last decimal place that is in use."""
        largest = np.abs(values).max()
        places = 10.0 ** (np.floor(np.log10(largest)) - np.arange(10))

        def error(some: Array) -> float:
            exact = np.all(
                np.abs(some[:, None] / places - np.rint(some[:, None] / places)) < 1e-4, axis=0
            )
            return float(places[exact].max(initial=0) / np.sqrt(12))

        return cls(error(values), error(values[np.abs(values) >= largest / 10]))


def _one_side(x: Array, values: Array) -> tuple[Array, Array]:
    """Distinct distances from the centre and their values, on the side that reaches further."""
    if -x[0] > x[-1] * (1 + 1e-9):
        x, values = -x[::-1], values[::-1]
    distance, first = np.unique(x[x >= 0], return_index=True)
    return distance, values[x >= 0][first]


def _mismatch(x: Array, values: Array, peak: float) -> float:
    """The largest difference between the two sides, as a share of the peak."""
    from scipy.interpolate import PchipInterpolator, make_interp_spline

    x, first = np.unique(x, return_index=True)
    values, both = values[first], np.abs(x) <= min(-x[0], x[-1]) * (1 + 1e-9)
    if not both.any() or not peak:
        return 0.0
    # A quintic is the better guide between precise points, and a monotonic cubic between noisy
    # ones.
    guides = make_interp_spline(x, values, k=min(5, x.size - 1)), PchipInterpolator(x, values)
    differences = min((guide(-x[both]) - values[both] for guide in guides), key=np.linalg.norm)
    worst = int(np.argmax(np.abs(differences)))
    if abs(differences[worst]) > _MOST_MISMATCH * peak:
        place, value = x[both][worst], values[both][worst]
        raise ValueError(
            f"the table is not even: its two sides are {value:g} and "
            f"{value + differences[worst]:g} at |x| = {abs(place):g}; put the centre of the "
            "potential at x = 0"
        )
    return float(abs(differences[worst]) / peak)


def _even_spline(distance: Array, values: Array) -> Any:
    from scipy.interpolate import make_interp_spline

    left = distance > 0
    return make_interp_spline(
        np.r_[-distance[left][::-1], distance], np.r_[values[left][::-1], values], k=5
    )


def _interpolated(distance: Array, values: Array) -> TableFit | None:
    """The quintic spline through the points, if they are good enough for that."""
    peak, gaps, level = np.abs(values).max(), np.diff(distance), float(values[-1])
    even = np.abs(np.diff(np.log(gaps))).max() <= np.log(_EVEN_GAPS)
    if not np.ptp(values):
        return TableFit(_even_spline(distance, 0 * values), distance[-1], level, 0.0, (), ())
    if distance.size < 8 or not even or np.abs(values[-2:]).max() > _EXACT_END * peak:
        return None
    spline, coarse = (_even_spline(distance[::n], values[::n] - level) for n in (1, 2))
    probe = np.linspace(0, distance[::2][-1], 8 * distance.size)
    change = float(
        np.linalg.norm(spline(probe, 1) - coarse(probe, 1)) / np.linalg.norm(spline(probe, 1))
    )
    if change > _EXACT_FORCE:
        return None
    width = _half_width(distance, values)
    miss = 2 * np.abs(spline(probe) - coarse(probe)).sum() * probe[1]  # it bounds the change of Φ_q
    bounds = _error_bounds(miss, 4 * abs(level) * distance[-1], width, distance[-1])
    return TableFit(spline, distance[-1], level, max(change, 10 * abs(level) / peak), bounds, ())


def _smoothed(distance: Array, values: Array, rounding: _Rounding, mismatch: float) -> TableFit:
    """The regression through the points, continued to zero beyond them."""
    peak, width = (
        float(np.abs(values - values[-1]).max()),
        _half_width(distance, values - values[-1]),
    )
    # From here on, lengths are in half widths and heights in units of the peak.
    x, y, zero = distance / width, (values - values[-1]) / peak, -values[-1] / peak
    curve = Regression.most_probable(x, y, rounding.of_all / peak)
    residual = y - curve(x)
    scatter, worst = float(np.sqrt(np.mean(residual**2))), int(np.argmax(np.abs(residual)))
    if scatter > _MOST_SCATTER:
        raise ValueError(
            f"the table is too noisy: it scatters by {scatter:.0%} of its peak about a smooth "
            f"curve, and most of all at Φ({distance[worst]:g}) = {values[worst]:g}"
        )

    tail = _Tail.of(curve, zero)
    if max(abs(tail.height), tail.expected) > _MOST_TAIL:
        raise ValueError(
            f"the table does not decay: it is still falling steeply where it ends, at "
            f"Φ({distance[-1]:g}) = {values[-1]:g}; continue it to a few per cent of its peak"
        )

    # The spline's nodes are even in asinh(x), and go on until the curve is negligible.
    trial = np.sinh(np.linspace(0, np.arcsinh(4 * x[-1]), 1000))
    shape = tail.continued(curve, trial) * np.exp(-((trial / (3 * x[-1])) ** 16))
    count = min(np.flatnonzero(np.abs(shape) > 1e-11)[-1] + 8, trial.size)
    nodes, shape = trial[:count], shape[:count] - shape[count - 1]
    extent = min(x[-1], nodes[-1])  # it is shorter than the table if that ends on a far point
    broad, sharp = _spectral_errors(curve, extent, rounding.of_large / peak)
    sharp += mismatch / 2
    broad += 2 * (tail.level_error + rounding.of_large / peak) * extent
    if sharp > _MOST_ERROR:
        raise ValueError(
            "the table is too coarsely sampled, or too noisy, to fix the potential's shape"
        )

    level = 0.0 if tail.level == zero else values[-1] + tail.level * peak
    spline = _even_spline(nodes * width, shape * peak)
    bounds = _error_bounds(sharp * peak * width, broad * peak * width, width, extent * width)
    cut = tail.expected if tail.expected > _SIGMAS * tail.noise else 0.0
    messages = _account(x.size, scatter, level, abs(level) / peak, cut, distance[-1])
    return TableFit(spline, nodes[-1] * width, level, sharp / _SIGMAS, bounds, messages)


class _Tail(NamedTuple):
    """How the potential continues beyond the table's last point."""

    #: The constant to which the potential tends far away.
    level: float
    #: A bound on the error of that constant.
    level_error: float
    #: The height of the last point above that constant.
    height: float
    #: The length over which that height decays exponentially, or `None` if the regression itself
    #: continues the table well enough.
    length: float | None
    #: How much further the potential has to fall, to judge by its slope at the last point.
    expected: float
    noise: float  #: the standard error of the fit where the table ends

    @classmethod
    def of(cls, curve: Regression, zero: float) -> "_Tail":
        """Estimate the tail from how quickly the slope of the fit dies away at its end.

        `zero` is where the table's own zero of energy lies. It is kept as the level if the data
        allow it.
        """
        end = curve.x[-1]
        values = curve(end * np.array([0.79, 0.8, 0.99, 1.0]))
        earlier, slope = np.diff(values)[::2] / (0.01 * end)
        length = 0.2 * end / max(np.log((abs(earlier) + 1e-300) / (abs(slope) + 1e-300)), 0.6)
        noise = float(curve.spread(curve.x[-1:], np.ones((1, 1)))[0])
        # An exponential tail has this height. A bell's is a little less, and a power law's
        # up to a third more.
        height, last = -slope * length, values[-1]
        error = 1.3 * abs(height) + 2 * _SIGMAS * noise  # noise hides both a height and a slope
        # The regression finds the level by itself only if the points show enough of the tail.
        plausible = abs(last - curve.level - height) < error / 2
        trusted = plausible and _SIGMAS * curve.level_error < 1.5 * error
        if trusted and abs(curve.level - zero) > _SIGMAS * curve.level_error:
            return cls(curve.level, error, last - curve.level, None, abs(height), noise)
        level = zero if abs(last - height - zero) < error else last - height
        if (last - level) * slope < 0:  # then the exponential can continue the slope too
            length = min(length, (level - last) / slope)
        return cls(level, error, last - level, length, abs(height), noise)

    def continued(self, curve: Regression, x: Array) -> Array:
        """The potential at any distance: the fit within the table, and this tail beyond it."""
        fitted = curve(x) - self.level
        if self.length is None:
            return fitted
        length = max(self.length, _SHORTEST_TAIL)
        beyond = np.maximum((x - curve.x[-1]) / length, -10)
        share: Array = ndtr(3 * beyond)
        return np.asarray((1 - share) * fitted + share * self.height * np.exp(-beyond))


def _half_width(distance: Array, values: Array) -> float:
    """The last distance at which the values are half their peak, or more."""
    size = np.abs(values) / np.abs(values).max()
    i = min(np.flatnonzero(size >= 0.5)[-1], size.size - 2)
    share = np.clip((size[i] - 0.5) / max(size[i] - size[i + 1], 1e-12), 0, 1)
    return float(distance[i] + share * (distance[i + 1] - distance[i]))


def _spectral_errors(curve: Regression, extent: float, rounding: float) -> tuple[float, float]:
    """Bounds on the error of Φ_q: first for all waves, and then for those shorter than `extent`."""
    edges = np.sinh(np.linspace(0, np.arcsinh(extent), 301))
    x, q = (edges[1:] + edges[:-1]) / 2, np.linspace(0, 12, 97)
    gap = np.diff(curve.x)[curve.x[:-1] <= 1.5].max(initial=curve.x[0])  # the widest near the peak
    q = np.r_[q, np.pi / gap * np.linspace(0.9, 1.2, 4)]
    waves = (
        2
        * np.cos(q[:, None] * x)
        * np.diff(edges)
        * np.sinc(q[:, None] * np.diff(edges) / (2 * np.pi))
    )
    spread = _SIGMAS * curve.spread(x, waves)
    # Waves that are too short for the points to resolve are a guess, and can leak into longer ones.
    unresolved = np.abs(waves[-4:] @ (curve(x) - curve(x[-1:]))).max() + _LEAST_ERROR
    # Smoothing may hide any true structure that is no larger than the noise.
    inside = curve.x <= extent
    cell = np.gradient(curve.x)[inside]
    hidden = _SIGMAS * np.sqrt(
        2 * np.sum((np.maximum(curve.noise[inside], rounding) * np.minimum(cell, 1)) ** 2)
    )
    return float(spread.max()), float(
        np.hypot(spread[q * extent > 3].max(initial=0), hidden) + unresolved
    )


def _error_bounds(
    sharp: float, broad: float, width: float, extent: float
) -> tuple[tuple[float, float], ...]:
    """Two Gaussians, as amplitude and width, whose transforms together bound the error of Φ_q.

    One has the area `sharp` and is far narrower than the potential, so that its transform is flat.
    The other has the area `broad` and is as wide as the table, so that it covers the long waves.
    """
    pairs = (sharp, width / 6), (broad, extent / 3)
    return tuple(
        (float(area / (np.sqrt(2 * np.pi) * spread)), float(spread)) for area, spread in pairs
    )


def _account(
    points: int, scatter: float, level: float, level_share: float, tail: float, end: float
) -> tuple[Caveat, ...]:
    """What was done to the data. A change of its meaning is a warning, and smoothing is a note."""
    cause = (
        f"the table's {points} distinct points were fitted with a smooth curve. They scatter "
        f"about it by {scatter:.1e} of the peak"
    )
    messages = [Caveat(None, cause)]
    if level_share > _WORTH_SAYING:
        cause = (
            f"the table's tail levels off at {level:.6g}, not at zero. This offset was subtracted"
        )
        messages.append(Caveat(InputWarning, cause, "Subtract it yourself if that is right."))
    if tail > _WORTH_SAYING:
        cause = (
            f"the table is cut off at |x| = {end:g}, where the potential still has about "
            f"{100 * tail:.2g}% of its peak to fall. Its tail was continued smoothly to zero, and "
            "the error estimates allow for that"
        )
        messages.append(Caveat(ExtrapolationWarning, cause, "Extend the table."))
    return tuple(messages)
