"""From the name of a material to what it is made of."""

import difflib
import re
from functools import cache
from typing import NamedTuple

from ..atoms import EV, excitation
from ..atoms.elements import MOLECULES, element_symbols, isotope
from . import named
from .formulas import Atoms, atoms_in, warn_if_doubtful, written


class Description(NamedTuple):
    """What a name says of a material."""

    name: str
    formula: str
    atoms: Atoms  #: Of one molecule, if it is a gas with a molecular formula.
    density: float | None = None  #: The usual one, in g/cm³.
    excitation_energy: float | None = None  #: Its own, in meV.

    @property
    def mass(self) -> float:
        """Of the `atoms`, in u."""
        return sum(atom.mass * count for atom, count in self.atoms)


@cache
def known_materials() -> dict[str, named.Named]:
    """Every material that has a name, apart from the elements."""
    of_nist = {
        name: named.Named(formula, density, named.SHORT_NAMES.get(name, ()), energy)
        for name, (formula, density, energy) in excitation.compounds().items()
    }
    taken = {
        _key(spelling) for name, one in named.NAMED.items() for spelling in (name, *one.aliases)
    }
    return named.NAMED | {name: one for name, one in of_nist.items() if _key(name) not in taken}


def looked_up(text: str) -> Description:
    """An element, a known name or a chemical formula."""
    word = text.strip().translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"))
    if name := _name_of(word):
        return _named(name)
    twin = next((known for known in _spellings()[0] if known.lower() == word.lower()), None)
    if twin and word not in MOLECULES:
        raise ValueError(
            f"the material {word!r} is unknown, since the case of a formula counts; did you mean "
            f"{twin!r}? For other elements, put blanks between them"
        )
    if not (atoms := atoms_in(word)):
        raise ValueError(
            f"the material {word!r:.60} is no element, known name or chemical "
            f"formula{_misspelt(word)}"
        )
    warn_if_doubtful(word, atoms)
    plain = re.fullmatch(r"[A-Z(][\w.() \[\]]*", word, re.A) and not re.search(
        r"\.\d*[HD]2O$", word
    )
    found = Description(word, word if plain else written(atoms), atoms)
    # An enriched material has as many atoms in a volume as the natural one.
    natural = written([(atom._replace(nucleons=0), count) for atom, count in atoms])
    if any(atom.nucleons for atom, _ in atoms) and (name := _name_of(natural)):
        usual = _named(name)
        scale = sum(n for _, n in usual.atoms) / sum(n for _, n in atoms)
        density = usual.density and usual.density * scale * found.mass / usual.mass
        found = found._replace(atoms=[(a, n * scale) for a, n in atoms], density=density)
    return found


def _name_of(word: str) -> str | None:
    exact, loose = _spellings()
    # A point, a blank or a bracket means something in a formula, so only words may lose them.
    is_word = (
        re.search("[a-z]{3}|[^A-Za-z0-9.()\\[\\] ]", word) or not atoms_in(word) or word.isalnum()
    )
    return exact.get(word) or (loose.get(_key(word)) if is_word else None)


def _named(name: str) -> Description:
    import periodictable

    if one := known_materials().get(name):
        energy = one.excitation_energy and one.excitation_energy * EV
        return Description(name, one.formula, atoms_in(one.formula), one.density, energy)
    atom = isotope(name)
    if count := named.GASES.get(atom.symbol):
        return Description(name, name, [(atom, count)], count * atom.mass / named.MOLAR_VOLUME)
    density = periodictable.elements.symbol(name).density or named.ELEMENT_DENSITIES.get(name)
    return Description(name, name, [(atom, 1)], density)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


@cache
def _spellings() -> tuple[dict[str, str], dict[str, str]]:
    """The name of each material by its symbols and formulas, and by the `_key` of its words."""
    exact = {symbol: symbol for symbol in element_symbols().values()} | {"D2": "D", "T2": "T"}
    exact |= {f"{symbol}2": symbol for symbol, atoms in named.GASES.items() if atoms == 2}
    loose = {word: symbol for word, symbol in element_symbols().items() if len(word) > 2}
    for name, one in known_materials().items():
        for spelling in (name, *one.aliases):
            if spelling == one.formula or len(spelling) <= 2:
                exact[spelling] = name
            else:
                loose[_key(spelling)] = name
    return exact, loose


def _misspelt(word: str) -> str:
    """A suggestion for the end of an error, if a letter of a known name was dropped or moved.

    Another letter often makes another substance, as in ethane and ethene, so it gets none.
    """
    key, names = _key(word[:60]), _spellings()[1]
    for close in difflib.get_close_matches(key, names, cutoff=0.8):
        shorter, longer = sorted([key, close], key=len)
        one_off = any(longer[:i] + longer[i + 1 :] == shorter for i in range(1, len(longer)))
        if len(shorter) > 3 and (one_off or sorted(key) == sorted(close)):
            return f"; did you mean {names[close]!r}?"
    return ""
