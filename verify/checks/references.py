"""The paper's Gaussian formulas to any number of digits, summed as printed with mpmath.

Nothing is rearranged: cancellation is met with more working digits, and the steps in τ and θ are
halved until the result stops changing.
"""

import math
from typing import Any, NamedTuple

import mpmath

from ...analytics.chain.potentials.gaussian import Gaussian
from ...analytics.chain.system import System, require_system
from ...analytics.support import limits
from ...analytics.support.validation import real, whole, within


class Moments(NamedTuple):
    """A mean and a variance, as mpmath numbers."""

    mean: Any
    variance: Any


def reference_moments(system: System, speed: float, digits: int = 30) -> Moments:
    """Mean and variance of the paper's model for a Gaussian potential, to `digits` digits.

    Parameters
    ----------
    system : System
        The ion, the chain and the potential, in reduced units.
    speed : float
        The speed midway between two masses, in reduced units.
    digits : int
        The number of decimal digits that must be right.

    Returns
    -------
    tuple
        The `mean` and the `variance`, as mpmath numbers in reduced units.

    Examples
    --------
    >>> from chaindrag.analytics import Chain
    >>> system = System(Chain(10, 40, 10), Gaussian(2, 4))
    >>> print(mpmath.nstr(reference_moments(system, 120, digits=20).mean, 11))
    0.006145943518
    """
    require_system(system)
    if not isinstance(system.potential, Gaussian):
        raise TypeError("the high-precision reference is for a Gaussian potential only")
    speed, digits = real("speed", speed, *limits.SPEED), whole("digits", digits, 1, limits.DIGITS)
    guard = 10
    while True:
        context = mpmath.mp.clone()  # leaves the caller's precision alone
        context.dps = digits + guard
        values, lost = _converged(context, system, speed)
        if lost + 5 <= guard:
            with mpmath.workdps(digits + 2):
                return Moments(*(+mpmath.mpf(value) for value in values))
        # A sum that is all rounding shows only that more digits are lost than were carried.
        guard = int(lost) + 8 if lost < context.dps - 6 else 2 * context.dps
        within("the digits lost to cancellation", guard, 2 * limits.DIGITS)


def _converged(mp: Any, system: System, speed: float) -> tuple[list[Any], float]:
    """The moments to the context's precision, and the digits that they lose to cancellation."""
    chain, potential = system.chain, system.potential
    assert isinstance(potential, Gaussian)
    v, width, top = mp.mpf(speed), mp.mpf(potential.width), mp.mpf(chain.omega_fast)
    scale = (potential.amplitude * width) ** 2 * mp.sqrt(mp.pi)
    if not scale:
        return [mp.zero, mp.zero], 0.0
    nats = mp.dps * math.log(10)
    heat = 0 if chain.temperature is None else chain.temperature + 0.5  # bounds ω coth(ω/2ω_T)/2
    most_broadening = 2 * heat
    for _ in range(3):  # C̃ ≤ 2C₀(0), and C̃ ≤ 2π²(ω_T + W/2)τ²
        end = 2 * math.sqrt((nats + 10) * (potential.width**2 + most_broadening)) / speed
        most_broadening = min(
            most_broadening, 2 * math.pi**2 * (heat + chain.omega_fast / 2) * end**2
        )
    spread = math.hypot(speed, 2 * math.pi * math.sqrt(heat)) / potential.width
    times = math.ceil(end * (2 * chain.omega_fast + spread * math.sqrt(nats) / 6))
    modes = math.ceil((chain.omega_fast - 1) * (math.pi * end / 4 + nats / 8)) + 2

    def sums(times: int, modes: int) -> tuple[list[Any], list[Any]]:
        within(
            "the terms of the reference", times * modes, limits.REFERENCE_TERMS, "it is too slow"
        )
        step = mp.mpf(end) / times
        omega = [
            mp.sqrt(1 + (top**2 - 1) * mp.sinpi((j + mp.mpf(0.5)) / (2 * modes)) ** 2)
            for j in range(modes)
        ]
        occupation = [mp.zero if chain.temperature is None else 1 / (2 * w) for w in omega]
        if chain.classical:
            occupation = [(chain.temperature or 0) / w**2 for w in omega]
        elif chain.temperature:
            occupation = [mp.coth(w / (2 * chain.temperature)) / (2 * w) for w in omega]
        mean_terms, variance_terms = [], []
        for n, (kernel, broadening) in enumerate(_band_sums(mp, omega, occupation, step, times)):
            s, x = width**2 + broadening, v * step * n
            term = (2 if n else 1) * step * (2 * s - x**2) * mp.exp(-(x**2) / (4 * s)) / s**2.5
            mean_terms.append(scale * mp.pi**2 / (2 * v) * kernel * term)
            variance_terms.append(scale * v / 4 * term)
        both = [mean_terms] if chain.at_rest else [mean_terms, variance_terms]
        return [mp.fsum(t) for t in both], [mp.fsum(t, absolute=True) for t in both]

    previous = sums(times, modes)[0]
    while True:
        # Not a plain doubling: the two grids must not share their aliases.
        times, modes = math.ceil(times * math.sqrt(2)) + 1, math.ceil(modes * math.sqrt(2))
        values, sizes = sums(times, modes)
        changes = [abs(a - b) / size for a, b, size in zip(values, previous, sizes, strict=True)]
        if max(changes) < mp.mpf(10) ** (4 - mp.dps):
            kept = min(abs(value) / size for value, size in zip(values, sizes, strict=True))
            return [*values, mp.zero][:2], float(-mp.log10(kept + mp.eps))
        previous = values


def _band_sums(mp: Any, omega: list[Any], occupation: list[Any], step: Any, times: int) -> Any:
    """Yield ⟨cos 2πωτ⟩ and C̃(τ) at τ = 0, step, 2·step….

    This is the inner loop, so it runs Chebyshev's recurrence on integers scaled by 2^bits.
    """
    bits = mp.prec + 2 * times.bit_length() + 8
    with mp.workprec(bits + 20):
        ratio = [int(mp.ldexp(mp.cospi(2 * w * step), bits)) for w in omega]
    weight = [int(mp.ldexp(c, bits)) for c in occupation]
    now, before, static = [1 << bits] * len(omega), ratio, sum(weight) << bits
    for _ in range(times + 1):
        moving = sum(c * cos for c, cos in zip(weight, now, strict=True))
        yield (
            mp.ldexp(sum(now), -bits) / len(omega),
            mp.ldexp(static - moving, -2 * bits) / len(omega),
        )
        now, before = (
            [(r * a >> bits - 1) - b for r, a, b in zip(ratio, now, before, strict=True)],
            now,
        )


def reference_truncated(mean: Any, variance: Any, edge: Any, digits: int = 30) -> Moments:
    """Moments of a normal distribution cut off above `edge`, from the printed formulas.

    The arguments may be floats or mpmath numbers.

    Parameters
    ----------
    mean : float
        The mean of the normal distribution, in any unit of energy.
    variance : float
        Its variance, in the square of that unit.
    edge : float
        The loss above which it is cut off, in that unit.
    digits : int
        The number of decimal digits that must be right.

    Returns
    -------
    tuple
        The `mean` and the `variance`, as mpmath numbers.

    Examples
    --------
    >>> print(mpmath.nstr(reference_truncated(0, 1, edge=0).mean, 20))
    -0.79788456080286535588
    """
    digits = whole("digits", digits, 1, limits.DIGITS)
    for name, value, least in (
        ("mean", mean, -math.inf),
        ("variance", variance, 0),
        ("edge", edge, -math.inf),
    ):
        real(name, float(value), least)
    if not variance:
        return Moments(mpmath.mpmathify(min(mean, edge)), mpmath.mpf(0))
    # Far in the tail the variance cancels to 1/ξ² from terms of ξ², and exp(−ξ²/2) costs ξ² more.
    distance = abs(mpmath.mpf(edge) - mean) / mpmath.sqrt(variance)
    with mpmath.workdps(digits + 10 + 6 * int(mpmath.log10(1 + distance) + 1)):
        std = mpmath.sqrt(variance)
        xi = (mpmath.mpmathify(edge) - mean) / std
        hazard = mpmath.npdf(xi) / mpmath.ncdf(xi)
        return Moments(mean - std * hazard, variance * (1 - xi * hazard - hazard**2))
