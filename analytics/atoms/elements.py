"""Elements and their isotopes, from the `periodictable` package."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ..support.errors import WrongKindError
from ..support.warnings import Caveat, InputWarning, warn_all

#: The element of a model crystal's atoms, if the user names none.
NO_ELEMENT = "X"
#: Molecules whose formula, in other letters, is an element's symbol.
MOLECULES = frozenset({"BH", "CF", "CO", "CS", "HF", "HO", "HS", "NH", "NO", "PO"})
_DIATOMIC = frozenset({"H", "D", "T", "N", "O", "F", "Cl"})
_WRITTEN = re.compile(
    r"((?P<before>\d{1,3})-?)?(?P<word>[A-Za-z]+)(-(?P<after>\d{1,3}))?(?P<digits>\d{1,3})?"
    r"( ?\d{0,2}(?P<sign>[+-]+)|\+\d{1,2})?"
)
_PARTICLES = {
    spelling: isotope
    for isotope, names in {
        "1H": "proton",
        "2H": "deuteron",
        "3H": "triton",
        "3He": "helion",
        "4He": "alpha α",
    }.items()
    for name in names.split()
    for spelling in (name, f"{name}s", f"{name} particle")
}
_NO_IONS = {"neutron", "neutrons", "electron", "electrons", "positron", "gamma", "photon", "muon"}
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
    """Look up "B", "boron", "11B", "B-11", "B11" or "D". A charge, as in "Li+", is passed over.

    A bare symbol is the natural mixture, or with `commonest` its most abundant isotope.
    """
    if not isinstance(text, str):
        raise WrongKindError(f"{name} must be a chemical symbol such as 'Li', not {text!r:.60}")
    found, doubt = _element(name, text, commonest)
    if doubt:
        raise ValueError(f"{name} {text!r} is ambiguous: {doubt.cause}")
    return found


def ion_named(text: str, *, commonest: bool = False) -> Element:
    """The same for an ion. Text with two meanings takes the likelier one, with a warning."""
    if not isinstance(text, str):
        raise WrongKindError(f"ion must be a chemical symbol such as 'Li', not {text!r:.60}")
    if text.strip().lower() in _NO_IONS:
        raise ValueError(
            f"the ion {text!r} has no nucleus or no charge, and so no stopping power of this kind; "
            "use a general transport code"
        )
    found, doubt = _element("ion", _PARTICLES.get(text.strip().lower(), text), commonest)
    if re.fullmatch(r"p\+?", text.strip()):
        cause = "it was taken for the proton, and not for phosphorus"
        found, doubt = (
            _element("ion", "1H", False)[0],
            Caveat(InputWarning, cause, "Write 'proton' or 'P'."),
        )
    elif text.strip() == "n":
        cause = "it was taken for nitrogen. The neutron has no charge, and is not followed"
        doubt = Caveat(InputWarning, cause, "Write 'N'.")
    if doubt:
        warn_all([replace(doubt, cause=f"the ion {text!r} has two meanings, and {doubt.cause}")])
    return found


@lru_cache(1024)
def _element(name: str, text: str, commonest: bool) -> tuple[Element, Caveat | None]:
    """The element, and the warning if its text has another meaning."""
    parts = _WRITTEN.fullmatch(text.strip().translate(_SUPERSCRIPTS))
    symbol = parts and element_symbols().get(parts["word"].lower())
    if not (parts and symbol):
        raise ValueError(
            f"{name} must be a chemical symbol such as 'Li', an isotope such as '7Li', or a name "
            f"such as 'proton' or 'alpha'; got {text!r:.60}"
        )
    nucleons, doubt = int(parts["before"] or parts["after"] or 0), None
    digits, found = int(parts["digits"] or 0), isotope(symbol)
    molecule = symbol in _DIATOMIC and 1 < digits <= max(2, 4 - found.number)
    if parts["word"] in MOLECULES:
        cause = f"it was taken for the element {symbol}, since a molecule cannot be followed"
        doubt = Caveat(InputWarning, cause, f"Write {symbol!r}, or follow each atom by itself.")
    elif nucleons:
        pass  # Any digits are then the charge.
    elif not parts["sign"]:
        if molecule:
            raise ValueError(
                f"{name} {text!r} is a molecule; give one of its atoms, with that atom's "
                "part of the energy"
            )
        nucleons = digits
    elif digits > found.number and digits in _isotopes(symbol) and not molecule:
        cause = f"it was taken for the isotope {digits}{symbol}, since no {symbol} has that charge"
        nucleons, doubt = digits, Caveat(InputWarning, cause, f"Write '{digits}{symbol}'.")
    elif molecule or digits > found.number:
        cause = (
            f"it was taken for one atom with all of the energy, and not for a molecule of {digits}"
        )
        way_out = f"Write {symbol!r}, and for a molecule give it 1/{digits} of the energy."
        doubt = Caveat(InputWarning, cause, way_out)
    if nucleons and nucleons not in (known := _isotopes(symbol)):
        raise ValueError(
            f"{name} {text!r} is an unknown isotope: those of {symbol} have from {known[0]} to "
            f"{known[-1]} nucleons"
        )
    return isotope(symbol, nucleons, commonest), doubt


def isotope(symbol: str, nucleons: int = 0, commonest: bool = False) -> Element:
    """A known isotope or, without `nucleons`, the natural mixture or its `commonest` isotope."""
    import periodictable

    found = periodictable.elements.symbol(symbol)
    if nucleons:
        found = getattr(found, "element", found)[nucleons]
    elif commonest and not hasattr(found, "isotope"):
        # An element with no stable isotope has the mass of its longest-lived one.
        found = max(found, key=lambda one: (one.abundance, -abs(one.mass - found.mass)))
    return of_periodic_table(found)


def _isotopes(symbol: str) -> list[int]:
    import periodictable

    found = periodictable.elements.symbol(symbol)
    return [found.isotope] if hasattr(found, "isotope") else list(found.isotopes)


@cache
def element_symbols() -> dict[str, str]:
    """The symbol of each element, by its symbol and by its name in lower case."""
    import periodictable

    known = [one for one in periodictable.elements if one.number] + [
        periodictable.D,
        periodictable.T,
    ]
    symbols = {word.lower(): one.symbol for one in known for word in (one.symbol, one.name)}
    return symbols | {"aluminium": "Al", "caesium": "Cs", "sulphur": "S"}


def of_periodic_table(atom: Any) -> Element:
    """An element, an isotope or a charged atom of `periodictable`."""
    import periodictable

    symbol = periodictable.elements[atom.number].symbol
    return Element(symbol, atom.number, float(atom.mass), getattr(atom, "isotope", 0))
