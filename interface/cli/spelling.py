"""Text for a stream that is not in Unicode, such as a pipe on Windows."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from typing import TextIO

_ASCII = {
    **{"Å": "angstrom", "²": "^2", "³": "^3", "±": "+-", "−": "-", "×": "x", "·": "*", "½": "1/2"},
    **{"≠": "!=", "≥": ">=", "≤": "<=", "≫": ">>", "→": "->", "∞": "inf", "√": "sqrt", "∂": "d"},
    **{
        "⟨": "<",
        "⟩": ">",
        "′": "'",
        "ħ": "hbar",
        "…": "...",
        "⁻": "^-",
        "µ": "u",
        "°": " deg",
        "\u0303": "~",
    },
}

_SPELLINGS = {
    "classical=True": "--classical",
    "equilibrium=True": "--equilibrium",
    "migration_barrier=": "--migration-barrier-meV",
    "supercell=": "--supercell",
    "relaxed=True": "--relaxed",
    "relaxed=False": "--no-relaxed",
    "fit_hop()": "--path",
    "simulate_trajectories()": "`chaindrag simulate trajectories`",
    "Guest.simulate_diffusion()": "`chaindrag simulate diffusion`",
    "simulate_diffusion()": "`chaindrag simulate diffusion --equilibrium`",
    "simulate_walk()": "`chaindrag simulate trajectories`",
    "Beam.walk()": "`chaindrag walk`",
    "Beam.stopping()": "`chaindrag stopping`",
    "Beam.through()": "`chaindrag stopping --layer`",
    "Beam(ion, Material(crystal))": "--target",
    "as a Material": "as --target",
    "Beam.at_depth()": "--energy and --depth",
    "Beam.sputtering()": "`chaindrag sputtering`",
    'straggling="chu"': "--straggling chu",
    "gas=False": "--no-gas",
    "gas=True": "--gas",
    "barriers=": "--barriers-meV",
    "well_energies=": "--well-energies-meV",
    "electrons=EmpiricalStopping()": "--electrons empirical",
    "walk()": "`chaindrag walk`",
    "electrons=LindhardScharff()": "--electrons lindhard-scharff",
    "electrons=None": "--electrons none",
    "Guest.diffusion()": "`chaindrag diffusion --model network`",
    "diffusion()": "`chaindrag diffusion`",
}


def in_ascii(text: str) -> str:
    """The text with Greek letters and mathematical signs spelt out."""
    return "".join(character if character.isascii() else _spelt(character) for character in text)


def _spelt(character: str) -> str:
    if character in _ASCII:
        return _ASCII[character]
    words = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if words[:1] == ["GREEK"]:
        return words[-1].title() if "CAPITAL" in words else words[-1].lower()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def spelling_for(stream: TextIO) -> Callable[[str], str]:
    """What text must go through before it is written to this stream.

    A legacy code page gets plain ASCII, since the program that reads it may expect another page.
    """
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return str if codecs.lookup(encoding).name.startswith("utf") else in_ascii


def as_flags(message: str) -> str:
    """A message of the library, with its Python keywords spelt as this command's flags."""
    message = re.sub(r'model="(\w+)"', r"--model \1", message)
    for python, words in _SPELLINGS.items():
        message = message.replace(python, words)
    return message
