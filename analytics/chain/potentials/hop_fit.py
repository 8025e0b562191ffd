"""A Gaussian potential fitted to the energy along one hop, as a nudged elastic band gives it."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...support import limits
from ...support.numerics.dips import dip_depths
from ...support.units.quantities import as_quantum, has_units, in_unit, like
from ...support.validation import Array, real, real_array, within
from ...support.warnings import InputWarning, note, warn
from ..reduced_units import Units
from . import hop_profile
from .gaussian import Gaussian

_LEAST_IMAGES = 5
# All of these are shares of the barrier.
_LOPSIDED, _POOR_FIT = 0.03, 0.03  # a larger asymmetry or residual gets a warning
# A larger residual is refused, and so is a poor fit whose barrier is this far from the data's.
_UNLIKE = 0.15
# The barrier of a good fit may be further off, because its top can lie between two images.
_MOST_OVERSHOOT = 0.5
# If the two ends differ by more than this, they are not the same kind of well.
_MOST_TILT = 0.5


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
            "the profile must run from one site over the barrier to the next, but it is lopsided "
            "or has no barrier: one of its ends is more than halfway up to its highest point"
        )
    depth = dip_depths(e)
    if (wells := np.flatnonzero(np.diff(1 * (depth > _MOST_TILT * e.max())) > 0)).size:
        hops = "two" if wells.size == 1 else wells.size + 1
        raise ValueError(
            f"the profile has {hops} hops, with a site between them at {s[depth.argmax()]:g} "
            "from its start; give the points of one hop, from a site to the next"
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
            InputWarning,
            f"the profile is lopsided: its two halves differ by up to {asymmetry:.0%} of the "
            "barrier. The chain is symmetric, so the fit describes their average",
            "Give a profile between two equal sites.",
        )
    elif residual > _POOR_FIT:
        warn(
            InputWarning,
            f"a sum of Gaussians fits the profile poorly, with a residual of {residual:.0%} of "
            "the barrier. The hop may pass through a site on its way",
            "If so, give the profile of one hop between neighbouring sites.",
        )


# Widths as shares of the spacing. At the upper end the sum differs from a sinusoid by 10⁻⁵.
_WIDTHS = np.geomspace(0.02, 0.44, 200)
# No calculated profile is taken to be more precise than this share of its barrier.
_LEAST_NOISE = 1e-4
# From this width up, the width shows only in a second harmonic of less than 0.5% of the first.
_NEARLY_SINUSOIDAL = 0.3
_VAGUE_WIDTH = 0.15  # a width that is less certain than this share of itself gets a warning
# The curvature |Φ₀|/λ² of the potential, over the stiffness of the chain, measures how much the
# chain gives way. From this value up, allowing for that changes a range or D by 5%.
_SOFT = 0.1


@dataclass(frozen=True, eq=False)
class HopFit:
    """The result of `fit_hop`, in the units of its input."""

    potential: Gaussian
    spacing: float  #: the length of the hop
    residual: float  #: the root-mean-square difference between the fit and the points
    distance: Array  #: of each point from the start of the hop
    energy: Array  #: of each point, above the wells of the fit
    #: The profile that was fitted, at evenly spaced places, if the chain was relaxed for it.
    relaxed_profile: Array | None = None


class _Trial(NamedTuple):
    squares: float  #: the sum of the squared residuals
    width: float  #: as a share of the spacing
    sign: int  #: +1 puts a repulsive mass at the top, and −1 an attractive one in each well
    amplitude: float
    well: float  #: the fitted energy at the two ends


def fit_hop(
    distance: ArrayLike,
    energy: ArrayLike,
    *,
    width: float | None = None,
    attractive: bool | None = None,
    relaxed: bool | None = None,
    framework_mass: float | None = None,
    band: tuple[float, float] | None = None,
) -> HopFit:
    """Fit the sum of a Gaussian over the lattice to the energy along one hop, from well to well.

    The length of the hop is the spacing. A narrow peak is fitted by repulsive masses at the top of
    the barrier, and narrow wells by attractive masses in them. Any consistent units will do, and so
    will quantities.

    Parameters
    ----------
    distance : array_like
        Five or more places along the path, in any unit of length. They need not start from zero.
    energy : array_like
        The energy at each, in any unit. Total energies will do.
    width : float, optional
        The Gaussian's width in the unit of the distance, if it is known. A profile that is nearly a
        sinusoid does not fix it, and is refused without it.
    attractive : bool, optional
        The Gaussian's sign, if it is known.
    relaxed : bool, optional
        Whether the solid had relaxed about the ion, as it has in a nudged elastic band. The fit is
        then the potential whose relaxed profile on the chain is the data. Otherwise the data are
        taken as the bare potential.
    framework_mass : float, optional
        In u, for `relaxed`. The other plain numbers are then in Å and meV.
    band : tuple of two floats, optional
        The energies of the slowest and the fastest mode in meV, for `relaxed`. In reduced units,
        give ``(1, omega_fast)`` and no mass.

    Returns
    -------
    HopFit
        In the units of the input.

    Warns
    -----
    ValidityWarning
        If the profile is lopsided, is fitted poorly or fixes the width only roughly; and if the
        chain is given without `relaxed`, where that choice matters.

    Examples
    --------
    >>> hop = fit_hop([0, 0.5, 1, 1.5, 2, 2.5, 3], [0, 28.4, 146.2, 244.4, 146.2, 28.4, 0])
    >>> print(f"{hop.potential.amplitude:.0f} {hop.potential.width:.2f} {hop.spacing:g}")
    250 0.50 3
    """
    s, e = (
        real_array(name, in_unit(name, value, unit))
        for name, value, unit in (("distance", distance, "Å"), ("energy", energy, "meV"))
    )
    s, e = one_hop(s, e)
    spacing, barrier = float(s[-1]), float(np.ptp(e))
    share, signs = s / spacing, (1, -1) if attractive is None else (-1 if attractive else 1,)
    if width is None:
        best = min((_best_trial(share, e, sign) for sign in signs), key=lambda trial: trial.squares)
        _check_width(share, e, best, signs)
    else:
        known = real("width", in_unit("width", width, "Å"), 1e-3 * spacing, _WIDTHS[-1] * spacing)
        trials = [_trial(share, e, known / spacing, sign) for sign in signs]
        best = trials[0]
        if trials[-1].squares < best.squares - _allowance(e, trials[-1]):
            best = trials[-1]

    springs = _springs(framework_mass, band, spacing, has_units(distance) or has_units(energy))
    if relaxed:
        if springs is None:
            raise ValueError("relaxed=True needs the chain: give framework_mass and band")
        best = _relaxed_trial(share, e, best, signs, width is None, springs)
    elif (
        relaxed is None
        and springs
        and abs(best.amplitude) * springs.compliance > _SOFT * best.width**2
    ):
        warn(
            InputWarning,
            "the profile was taken as that of a rigid solid, and this chain is soft enough for "
            "that to matter. If the solid had relaxed about the ion, as in a nudged elastic "
            "band, the range and D come out too high",
            "Say which it is, with relaxed=True or relaxed=False.",
        )

    def profile(places: Array) -> Array:
        if relaxed and springs:
            return hop_profile.relaxed(places, best.amplitude, best.width, springs)
        return hop_profile.rigid(places, best.amplitude, best.width)

    curve = profile(np.linspace(0, 1, 201))
    residual = float(np.sqrt(best.squares / s.size))
    check_resemblance(share, e, residual / barrier, float(np.ptp(curve)))
    kind = "attractive" if best.sign < 0 else "repulsive"
    note(
        f"The hop was fitted with {kind} Gaussians on a {'relaxed' if relaxed else 'rigid'} "
        f"chain, {best.width:.3g} of the spacing wide. The residual is "
        f"{100 * residual / barrier:.2g}% of the barrier."
    )
    length, height = partial(like, distance, unit="Å"), partial(like, energy, unit="meV")
    return HopFit(
        Gaussian(height(best.amplitude), length(best.width * spacing)),
        length(spacing),
        height(residual),
        length(s),
        height(e - best.well),
        height(curve - curve[0]) if relaxed else None,
    )


def _springs(
    mass: Any, band: Any, spacing: float, in_laboratory: bool
) -> hop_profile.Springs | None:
    """The chain's static response, with lengths in spacings."""
    if band is None:
        return None
    if np.shape(band := real_array("band", as_quantum("band", band, "meV"), 1e-9)) != (2,):
        raise ValueError("band must be a pair, its bottom and its top")
    omega_fast, stiffness = (
        real("the band's top over its bottom", band[1] / band[0], 1, limits.OMEGA_FAST),
        1.0,
    )
    if mass is not None:
        stiffness = band[0] / Units(mass, band[0]).scale("Å") ** 2
    elif band[0] != 1 or in_laboratory:
        raise ValueError("band needs framework_mass, unless it is (1, omega_fast) in reduced units")
    return hop_profile.Springs(stiffness * spacing**2, omega_fast)


def _trial(share: Array, energy: Array, width: float, sign: int) -> _Trial:
    """The best amplitude and constant for this width, by linear least squares."""
    summed = sign * hop_profile.rigid(share, sign, width)
    shape, heights = summed - summed.mean(), energy - energy.mean()
    amplitude = sign * max(sign * float(shape @ heights), 0) / max(float(shape @ shape), 1e-300)
    squares = float(np.sum((heights - amplitude * shape) ** 2))
    return _Trial(squares, width, sign, amplitude, float(energy.mean() + amplitude * shape[0]))


def _best_trial(share: Array, energy: Array, sign: int) -> _Trial:
    from scipy.optimize import minimize_scalar

    def squares(width: float) -> float:
        return _trial(share, energy, width, sign).squares

    i = int(np.argmin([squares(width) for width in _WIDTHS]))
    bounds = _WIDTHS[max(i - 1, 0)], _WIDTHS[min(i + 1, _WIDTHS.size - 1)]
    width = minimize_scalar(squares, bounds=bounds, method="bounded", options={"xatol": 1e-10}).x
    return _trial(share, energy, float(width), sign)


def _relaxed_trial(
    share: Array,
    energy: Array,
    rigid: _Trial,
    signs: tuple[int, ...],
    free_width: bool,
    springs: hop_profile.Springs,
) -> _Trial:
    """The best fit on a chain that gives way, starting from the `rigid` one."""
    from scipy.optimize import least_squares

    def fitted(sign: int) -> _Trial:
        def parameters(logs: Array) -> tuple[float, float]:
            return sign * float(np.exp(logs[0])), float(
                np.exp(logs[1])
            ) if free_width else rigid.width

        def misfit(logs: Array) -> Array:
            difference = hop_profile.relaxed(share, *parameters(logs), springs) - energy
            return np.asarray((difference - difference.mean()) / np.ptp(energy))

        height = np.log(np.ptp(energy))
        low, start, high = np.transpose(
            [
                (height - 1, height, height + 4),
                np.log([_WIDTHS[0] / 2, rigid.width, _WIDTHS[-1] * 1.01]),
            ]
        )[:, : 1 + free_width]
        best = least_squares(
            misfit, start, bounds=(low, high), diff_step=1e-4, ftol=1e-6, max_nfev=40
        )
        difference = best.fun * np.ptp(energy)
        amplitude, width = parameters(best.x)
        return _Trial(
            float(difference @ difference), width, sign, amplitude, float(energy[0] + difference[0])
        )

    # Relaxing sharpens the top, so the rigid fit may have had the wrong sign.
    first, *others = (fitted(sign) for sign in signs)
    return next((t for t in others if t.squares < first.squares - _allowance(energy, t)), first)


def _allowance(energy: Array, best: _Trial) -> float:
    """How much the sum of squares may exceed the best fit's, within two standard errors."""
    return 4 * max(best.squares / (energy.size - 3), (_LEAST_NOISE * float(np.ptp(energy))) ** 2)


def _check_width(share: Array, energy: Array, best: _Trial, signs: tuple[int, ...]) -> None:
    """Refuse a profile that does not fix the width, and warn of one that barely does."""
    # The fit is symmetric, so a tilt is a fault of its own and says nothing about the width.
    even = (energy + mirrored(share, energy)) / 2
    trials = [
        _trial(share, even, width, sign) for sign in signs for width in (*_WIDTHS, best.width)
    ]
    least = min(trials, key=lambda trial: trial.squares)
    widths = [t.width for t in trials if t.squares <= least.squares + _allowance(energy, least)]
    if max(widths) >= _WIDTHS[-1]:
        raise ValueError(
            "the profile is so nearly sinusoidal that it does not fix the width of the potential; "
            "give the width as well"
        )
    if min(widths) <= _WIDTHS[0]:
        raise ValueError(
            "the profile has too few images on the slopes to fix the width of the potential; add "
            "images, or give the width as well"
        )
    if np.ptp(widths) > 2 * _VAGUE_WIDTH * best.width or best.width > _NEARLY_SINUSOIDAL:
        warn(
            InputWarning,
            "the profile is nearly sinusoidal or noisy, and fixes the width of the potential "
            f"only roughly, at {best.width:.2g} of the spacing",
            "Give the width if you know it.",
        )
