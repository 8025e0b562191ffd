"""Elements and their isotopes, from the `periodictable` package."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

#: The element of a model crystal's atoms, if the user names none.
NO_ELEMENT = "X"
#: Molecules whose formula, in other letters, is an element's symbol.
MOLECULES = frozenset({"BH", "CF", "CO", "CS", "HF", "HO", "HS", "NH", "NO", "PO"})
_ISOTOPE = re.compile(r"(?P<before>\d{1,3})-?([A-Za-z]{1,2})|([A-Za-z]{1,2})-(?P<after>\d{1,3})")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")


class Element(NamedTuple):
    """A chemical element, or one isotope of it."""

    symbol: str
    number: int
    mass: float  #: In u, of the isotope or else of the natural mixture.
    nucleons: int = 0  #: Of the isotope, and zero for the natural mixture.

    @property
    def name(self) -> str:
        """The symbol, after the isotope's number of nucleons."""
        return f"{self.nucleons or ''}{self.symbol}"


def element(name: str, text: str, *, commonest: bool = False) -> Element:
    """Look up "B", "11B", "B-11" or "D", in either case. A charge, as in "Li+", is passed over.

    A bare symbol is the natural mixture, or with `commonest` its most abundant isotope.
    """
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a chemical symbol such as 'Li', not {text!r:.60}")
    return _element(name, text, commonest)


@lru_cache(1024)
def _element(name: str, text: str, commonest: bool) -> Element:
    import periodictable

    bare, nucleons = text.strip().translate(_SUPERSCRIPTS), None
    if bare.endswith(("+", "-")):
        bare = bare.rstrip("+-")
        bare = bare if _ISOTOPE.fullmatch(bare) else bare.rstrip("0123456789")
    if isotope := _ISOTOPE.fullmatch(bare):
        bare, nucleons = isotope[2] or isotope[3], int(isotope["before"] or isotope["after"])
    if bare in MOLECULES:
        raise ValueError(
            f"{name} {text!r} is ambiguous: it may be a molecule, which cannot be followed, or the "
            f"element that is written {bare.capitalize()!r}"
        )
    try:
        found = periodictable.elements.symbol(bare.capitalize())
    except ValueError:
        raise ValueError(
            f"{name} must be a chemical symbol such as 'Li', or an isotope such as '7Li'; got "
            f"{text!r:.60}"
        ) from None
    if nucleons is not None:
        known = [found.isotope] if hasattr(found, "isotope") else found.isotopes
        if nucleons not in known:
            raise ValueError(
                f"{name} {text!r} is an unknown isotope: those of {found.symbol} have from "
                f"{known[0]} to {known[-1]} nucleons"
            )
        found = getattr(found, "element", found)[nucleons]
    elif commonest and not hasattr(found, "isotope"):
        # An element with no stable isotope has the mass of its longest-lived one.
        found = max(found, key=lambda one: (one.abundance, -abs(one.mass - found.mass)))
    return of_periodic_table(found)


def of_periodic_table(atom: Any) -> Element:
    """An element, an isotope or a charged atom of `periodictable`."""
    import periodictable

    symbol = periodictable.elements[atom.number].symbol
    return Element(symbol, atom.number, float(atom.mass), getattr(atom, "isotope", 0))
