"""Closed forms for a potential with free parameters."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy as sp

from ...analytics.support.errors import WrongKindError
from ...analytics.support.symbolic.deadline import attempt
from ...analytics.support.symbolic.parsing import is_even, parse_potential
from ...analytics.support.symbolic.sizes import check_size
from ...analytics.support.warnings import ConvergenceWarning, warn
from .calculus import gaussian_integral
from .comparison import proved_equal
from .formulas import FORMULAS, exact, omega, q, speed, tau, temperature, theta, top
from .named_integrals import BandAverage, Ctilde, coth
from .shape_checks import check_shape, first_right_transform, sampler

_CHECK_SECONDS, _TRANSFORM_SECONDS = 2, 3


class _Transform(NamedTuple):
    at_q: Any  #: for q > 0
    area: Any  #: its limit at q = 0


def closed_forms(potential: Any, x: Any) -> dict[str, Any]:
    """Formulas for an even potential Φ(x), as SymPy expressions in its parameters.

    The potential is a SymPy expression or text. Its parameters are taken to be positive, unless
    their symbols say otherwise. Sums of these shapes are known: a Gaussian times a polynomial, sech
    and sech², any power of a Lorentzian, and the softened Yukawa form. SymPy is tried on any other.
    Where no closed form is found, the results contain the integral and a warning says so.
    Each transform is checked by quadrature, at q = 0 and on both sides of it.
    A potential that is not real and even, has a pole or does not decay is refused. In text, e and E
    are parameters unless they have symbols in their exponent.

    Parameters
    ----------
    potential : str or sympy.Expr
        Φ(x), in reduced units.
    x : str or sympy.Symbol
        The symbol of the distance.

    Returns
    -------
    dict
        ``"fourier_transform"`` is Φ_q = ∫Φ(x) exp(−iqx) dx, for every real q; at zero it may need a
        limit. ``"mode_loss"`` is the energy that an ion of speed v leaves in the mode omega of a
        chain at rest; its average over the band is the loss in one pass. ``"fast_asymptote"`` is
        that loss for a fast ion, on a band whose top is W.

        The rest are for a chain at the temperature omega_T, and are whole integrals.
        ``"force_correlation"`` is F(τ), the paper's Eq. 18, in the symbol tau. ``"mean"`` and
        ``"variance"`` are those of the loss in one pass, its Eqs. 14 and 15; for a Gaussian they
        are its Eqs. 20 and 21. All three contain ``"broadening"``, which is C̃(τ). They print it by
        name, as the paper does, and hold at omega_T = 0 too.

    Examples
    --------
    >>> x, h, a = sp.symbols("x h a")
    >>> closed_forms(h * sp.sech(x / a) ** 2, x)["fast_asymptote"]
    16*pi**4*a**2*h**2*(W**2 + 1)/v**4
    """
    potential, x = _understood(potential, x)
    position = sp.Symbol(x.name, real=True)
    positive = {
        p: sp.Dummy(p.name, positive=True)
        for p in potential.free_symbols - {x}
        if p.is_positive is None and not p.is_negative
    }
    shape = potential.xreplace({**positive, x: position})
    if not attempt(lambda: check_shape(shape, position), _CHECK_SECONDS):
        raise ValueError("the potential is too large or too slow to evaluate")

    found = attempt(lambda: _transform(shape, position), _TRANSFORM_SECONDS)
    if found is not None:
        found = _for_every_q(found, shape, position)
    if found is None:
        waves = sp.cos(q * position), 1
        found = _Transform(*(sp.Integral(2 * shape * wave, (position, 0, sp.oo)) for wave in waves))
    transform, area = found
    rightward = transform.xreplace({sp.Abs(q): q})
    if transform.has(sp.Integral) or area.has(sp.Integral):
        warn(
            ConvergenceWarning,
            "no closed form was found for the Fourier transform, so the results contain its "
            "integral",
            "Evaluate it numerically, or use a SymbolicPotential.",
        )
    formulas = {
        "fourier_transform": transform,
        "mode_loss": (
            4 * sp.pi**2 * omega * rightward.subs(q, 2 * sp.pi * omega / speed) / speed**2
        )
        ** 2
        / 2,
        "fast_asymptote": 4 * sp.pi**4 * area**2 / speed**4 * (top**2 + 1),
    }
    formulas |= _warm_chain(rightward, {symbol.name for symbol in potential.free_symbols})
    given = {dummy: parameter for parameter, dummy in positive.items()}
    return {name: formula.xreplace(given) for name, formula in formulas.items()}


def _warm_chain(transform: Any, taken: set[str]) -> dict[str, Any]:
    """F(τ) and the paper's two moments. A name that the potential has taken gets a prime."""
    time, angle, heat = (
        sp.Symbol(f"{s.name}'", **s.assumptions0) if s.name in taken else s
        for s in (tau, theta, temperature)
    )
    mode = {omega: FORMULAS["dispersion"].subs(theta, angle), tau: time}

    def over_the_band(term: Any, kind: Any) -> Any:
        return kind(2 / sp.pi * term.xreplace(mode), (angle, 0, sp.pi / 2))

    wave = sp.cos(2 * sp.pi * omega * tau)
    smearing = coth(omega / (2 * heat)) * (1 - wave) / (2 * omega)
    spread = sp.Dummy(positive=True)
    spectrum = q**2 * transform**2 * sp.exp(-(q**2) * spread) / (2 * sp.pi * speed)
    # The Gaussian integral runs over all q, but the transform is given for q > 0.
    if _is_bell(spectrum, q) and is_even(transform, q):
        correlation = gaussian_integral(spectrum * sp.exp(-sp.I * q * speed * time), q)
        correlation = _tidied(correlation)
    else:
        correlation = sp.Integral(2 * spectrum * sp.cos(q * speed * time), (q, 0, sp.oo))
    factor, shape = correlation.as_independent(time, spread, as_Add=False)
    shape, half_line = shape.xreplace({spread: over_the_band(smearing, Ctilde)}), (time, 0, sp.oo)
    kernel = over_the_band(wave, BandAverage)
    return {  # F is even in τ.
        "broadening": over_the_band(smearing, sp.Integral),
        "force_correlation": factor * shape,
        "mean": 4 * sp.pi**2 * factor * sp.Integral(kernel * shape, half_line),
        "variance": 2 * speed**2 * factor * sp.Integral(shape, half_line),
    }


def _tidied(formula: Any) -> Any:
    """The product with its powers collected, and a minus sign moved into a sum."""
    formula = sp.powsimp(sp.factor_terms(formula), combine="exp")
    sums = [part for part in sp.Mul.make_args(formula) if part.is_Add]
    if sums and formula.could_extract_minus_sign():
        return -formula.xreplace({sums[0]: -sums[0]})
    return formula


def _understood(potential: Any, x: Any) -> tuple[Any, Any]:
    if not isinstance(x, str | sp.Symbol):
        raise WrongKindError(f"x must be a SymPy symbol or its name, not {type(x).__name__}")
    if isinstance(potential, str):
        potential = parse_potential(potential)
    if not isinstance(potential, sp.Expr):
        raise WrongKindError(
            f"potential must be a SymPy expression or text, not {type(potential).__name__}"
        )
    check_size(potential)
    symbols = {symbol.name: symbol for symbol in potential.free_symbols}
    if str(x) not in symbols:
        raise ValueError(f"the potential does not depend on {x}")
    if taken := sorted(set(symbols) & {q.name, speed.name, top.name, omega.name}):
        raise ValueError(
            f"the results use the symbol {taken[0]}, so the potential needs another name for it"
        )
    return exact(potential), symbols[str(x)]


def _same(first: Any, second: Any, x: Any) -> bool:
    """Whether two functions of x are proved equal. A few values rule most pairs out at once."""
    value = sampler(sp.Tuple(first, second), x, 0)
    try:
        pairs = [(value(first, place), value(second, place)) for place in (0.37, 1.3, 2.9)]
    except ArithmeticError:
        return False
    return all(abs(a - b) <= 1e-30 * abs(a) for a, b in pairs) and proved_equal(first, second)


def _for_every_q(found: _Transform, shape: Any, x: Any) -> _Transform | None:
    """The simplest form that agrees with quadrature at both signs of q and at zero, if any does."""
    if found.at_q.has(sp.Integral):
        return found
    even = found.at_q.xreplace({q: sp.Abs(q)})
    candidates = found.at_q, even
    right = attempt(
        lambda: first_right_transform(candidates, found.area, shape, x), _CHECK_SECONDS * 3
    )
    return None if right is None else _Transform(right, found.area)


def _transform(shape: Any, x: Any) -> _Transform:
    """By a known shape; else term by term; else by SymPy; else as the integral itself."""
    for rule in (_gaussian, _hyperbolic, _softened):
        if found := next(rule(shape, x), None):
            return _Transform(*map(sp.factor_terms, found))
    factor, rest = shape.as_independent(x, as_Add=False)
    if len(terms := sp.Add.make_args(sp.expand_mul(rest, deep=False))) > 1:
        parts = [_transform(factor * term, x) for term in terms]
        if all(
            part.area.is_finite is not False and not part.at_q.has(sp.Integral) for part in parts
        ):
            return _Transform(*(sp.Add(*column) for column in zip(*parts, strict=True)))
    return _Transform(*(_integrated(2 * shape * wave, x) for wave in (sp.cos(q * x), 1)))


def _integrated(integrand: Any, x: Any) -> Any:
    """The integral over x > 0, solved if SymPy can do that in elementary or common functions."""
    half_line, wavenumber = sp.Dummy("x", positive=True), sp.Dummy("q", positive=True)
    positive = sp.Integral(integrand.subs({x: half_line, q: wavenumber}), (half_line, 0, sp.oo))
    integral = sp.Integral(integrand, (x, 0, sp.oo))
    try:
        value = sp.simplify(positive.doit(meijerg=True)).subs(wavenumber, q)
    except (ArithmeticError, NotImplementedError, sp.PolynomialError):
        return integral
    unsolved = sp.Integral, sp.Piecewise, sp.meijerg, sp.hyper, sp.nan, sp.zoo, sp.oo
    return integral if value.has(*unsolved) else value


def _is_bell(shape: Any, x: Any) -> bool:
    """Whether it is a Gaussian times a polynomial."""
    merged = sp.powsimp(sp.factor_terms(shape))
    bells = [f for f in sp.Mul.make_args(merged) if isinstance(f, sp.exp) and f.has(x)]
    return bool(
        len(bells) == 1
        and bells[0].args[0].is_polynomial(x)
        and sp.degree(bells[0].args[0], x) == 2
        and (merged / bells[0]).is_polynomial(x)
    )


def _gaussian(shape: Any, x: Any) -> Iterator[_Transform]:
    if _is_bell(shape, x):
        transform = gaussian_integral(shape * sp.exp(-sp.I * q * x), x)
        yield _Transform(transform, transform.subs(q, 0))


def _hyperbolic(shape: Any, x: Any) -> Iterator[_Transform]:
    """h sech(x/a) and h sech²(x/a), however they are spelt. The curvature at zero gives a."""
    if not shape.has(sp.sech, sp.cosh, sp.tanh, sp.exp):
        return
    height, curvature = (shape.diff(x, n).subs(x, 0) for n in (0, 2))
    if not height or not curvature or sp.Tuple(height, curvature).has(sp.nan, sp.zoo):
        return
    for power in (1, 2):
        a = sp.sqrt(sp.simplify(-power * height / curvature))
        if _same(shape, height / sp.cosh(x / a) ** power, x):
            half = sp.pi * a * q / 2
            unit = (sp.pi / sp.cosh(half), sp.pi) if power == 1 else (2 * half / sp.sinh(half), 2)
            yield _Transform(*(height * a * part for part in unit))


def _softened(shape: Any, x: Any) -> Iterator[_Transform]:
    """Functions of r = √(x² + a²): any power of r, and exp(−κr)/r. Both give a Bessel function."""
    bases = {
        power.base
        for power in shape.atoms(sp.Pow)
        if power.base.is_polynomial(x) and power.base.has(x)
    }
    for base in sorted(bases, key=str):
        if len(terms := sp.Poly(base, x).all_coeffs()) != 3 or not terms[2]:
            continue
        a = sp.sqrt(sp.simplify(terms[2] / terms[0]))
        r, height = sp.sqrt(x**2 + a**2), sp.simplify(shape.subs(x, 0))
        bend = sp.simplify(-(a**2) * shape.diff(x, 2).subs(x, 0) / height)  # 2ν, or 1 + κa
        if _same(shape, height * (a / r) ** bend, x):
            order = (bend - 1) / 2
            scale = 2 * sp.sqrt(sp.pi) * height * a / sp.gamma(bend / 2)
            bessel = (a * q / 2) ** order * sp.besselk(order, a * q)
            yield _Transform(scale * _elementary(bessel), scale * sp.gamma(order) / 2)
        screening = sp.simplify((bend - 1) / a)
        if _same(shape, height * a / r * sp.exp(screening * (a - r)), x):
            scale = sp.simplify(2 * height * a * sp.exp(screening * a))
            yield _Transform(
                *(scale * sp.besselk(0, a * sp.sqrt(k**2 + screening**2)) for k in (q, 0))
            )


def _elementary(formula: Any) -> Any:
    """Write each Bessel function K of half-integer order as an exponential times a polynomial."""

    def written_out(order: Any, z: Any) -> Any:
        n = abs(order) - sp.S.Half
        if not n.is_Integer:
            return sp.besselk(order, z)
        series = sum(
            sp.factorial(n + k) / sp.factorial(k) / sp.factorial(n - k) / (2 * z) ** k
            for k in range(n + 1)
        )
        return sp.sqrt(sp.pi / (2 * z)) * sp.exp(-z) * series

    return sp.simplify(formula.replace(sp.besselk, written_out))
