"""The elements of a POSCAR, which the oldest form of that file does not name."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..support import limits
from ..support.text import read_text
from ..support.warnings import InputWarning, warn

# Words of a title that say nothing of the elements, whatever their letters spell.
_OF_STRUCTURES = re.compile(
    "(?i)bcc|fcc|hcp|dhcp|sc|cubic|hexagonal|diamond|wurtzite|zinc-?blende|rock-?salt|rutile|anatase"
    "|perovskite|bulk|crystal|primitive|conventional|unit|cell|unitcell|supercell|structure|relaxed"
)
# Among other words these may be English, a space group or the name of a type of structure.
_OF_TWO_MEANINGS = re.compile(r"In|As|At|Be|He|No|I|K|[BCHP]\d+")


def with_species(path: str, text: str) -> str:
    """The text of a POSCAR with a line of its elements, if its counts fit its rows."""
    lines = text.split("\n")
    words = [line.split("!")[0].split("#")[0].split() for line in lines] + [[]] * 9
    is_old = bool(words[5]) and words[5][0].isdigit()
    counts = [int(word) for word in words[6 - is_old] if word.isascii() and word.isdigit()]
    if not (counts and all(_is_row(row) for row in words[2:5])):
        raise ValueError("it cannot be read as a CIF or a POSCAR")
    first = 8 - is_old + "".join(words[7 - is_old]).lower().startswith("s")
    rows = next(i for i, row in enumerate(words[first:]) if not _is_row(row))
    if rows != sum(counts):
        raise ValueError(
            f"its counts {' '.join(map(str, counts))} add up to {sum(counts)} atoms, but it has "
            f"{rows} rows of positions"
        )
    if is_old:
        symbols = _beside(Path(path).with_name("POTCAR")) or _of_title(path, lines[0], counts)
    else:  # a pseudopotential's name may follow each, as in Ga_d
        symbols = [re.split(r"[^A-Za-z]", word)[0].capitalize() for word in words[5]]
    if strangers := [symbol for symbol in symbols if not _is_element(symbol)]:
        raise ValueError(f"its species {strangers[0]!r:.40} is no element")
    if len(symbols) != len(counts):
        source = "the POTCAR beside it" if is_old else "it"
        raise ValueError(f"{source} names {len(symbols)} species for {len(counts)} counts of atoms")
    return "\n".join([*lines[:5], " ".join(symbols), *lines[6 - is_old :]])


def _is_row(words: Sequence[str]) -> bool:
    return len(words) >= 3 and all(
        re.fullmatch(r"[-+]?[\d.]+([eEdD][-+]?\d+)?", w) for w in words[:3]
    )


def _is_element(symbol: str) -> bool:
    import periodictable

    return any(one.number and one.symbol == symbol for one in periodictable.elements)


def _beside(potcar: Path) -> list[str]:
    text = read_text(potcar, limits.PHONOPY_BYTES) if potcar.is_file() else ""
    found: list[str] = re.findall(r"VRHFIN\s*=\s*([A-Z][a-z]?)", text)
    return found or re.findall(r"TITEL\s*=\s*\S+\s+([A-Z][a-z]?)", text)


def _of_title(path: str, title: str, counts: list[int]) -> list[str]:
    """A title counts only if it is a list of symbols, or a formula in the ratio of the counts."""
    every = re.findall(r"[^\s,:()#]+", title)
    words = [word for word in every if _is_element(word) or not _OF_STRUCTURES.fullmatch(word)]
    parts = re.findall(r"([A-Z][a-z]?)(\d*)", " ".join(words))
    symbols, numbers = [symbol for symbol, _ in parts], [int(n or 1) for _, n in parts]
    is_formula = "".join(map("".join, parts)) == "".join(words) and all(map(_is_element, symbols))
    is_formula &= words == every or not any(map(_OF_TWO_MEANINGS.fullmatch, words))
    if is_formula and len(symbols) == len(counts):
        if symbols == words:  # the convention of VASP 4
            return symbols
        scaled = [n * sum(counts) / max(sum(numbers), 1) for n in numbers]
        if len(set(counts)) == len(counts) and sorted(scaled) == sorted(counts):
            return [symbols[scaled.index(count)] for count in counts]
        if scaled == counts:
            if len(words) < len(symbols):
                cause = f"it names no species. They were taken as its title has them: {symbols}"
                warn(InputWarning, cause, "Add a line of them above the counts.", path)
            return symbols
    raise ValueError(
        f"it names no species, and its title {title.strip()!r:.60} does not settle them; add a "
        "line of the elements' symbols above the counts, or put its POTCAR beside it"
    )
