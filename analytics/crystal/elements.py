"""Atomic numbers and masses, from the `periodictable` package."""

from typing import NamedTuple


class Element(NamedTuple):
    """A chemical element."""

    symbol: str
    number: int
    mass: float  #: in u, of the natural mixture of isotopes


def element(name: str, symbol: str) -> Element:
    """Look up a chemical symbol, in either case. A charge, as in "Li+", is passed over."""
    import periodictable

    if not isinstance(symbol, str):
        raise TypeError(f"{name} must be a chemical symbol such as 'Li', not {symbol!r:.60}")
    bare = symbol.strip()
    if bare.endswith(("+", "-")):
        bare = bare.rstrip("+-").rstrip("0123456789")
    try:
        found = periodictable.elements.symbol(bare.capitalize())
    except ValueError:
        raise ValueError(f"{name} must be a chemical symbol such as 'Li'; got {symbol!r}") from None
    return Element(found.symbol, found.number, float(found.mass))
