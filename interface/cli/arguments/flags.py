"""The flags that several commands share."""

import argparse
from collections.abc import Callable, Iterable
from typing import Any

from ....analytics.atoms.straggling import MODELS as STRAGGLING
from ....analytics.chain.models.registry import MODELS
from ....analytics.support.units.beam_units import BEAM_ENERGY_UNITS
from ....analytics.support.units.typed import split_unit, typed_number
from ...files.systems.keys import (
    CRYSTAL_LISTS,
    CRYSTAL_MODELS,
    CRYSTAL_NUMBERS,
    CRYSTAL_VECTORS,
    CRYSTAL_WORDS,
    DEFAULTS,
    KNOWN_ENERGIES,
    LABORATORY,
    MATERIAL_NUMBERS,
    PAIRS,
    REDUCED,
    SHAPES,
    SWITCHES,
)
from .parser import Parser

ASKED, ION, TARGET = "what is asked", "the ion and the solid", "an amorphous target"
SAMPLING, OUTPUT, ON_A_CHAIN = "sampling", "output", "on a chain"
_RUNNING = "several systems and processes"
_ELECTRONS, _POTENTIAL, _CRYSTAL = (
    "the electronic stopping",
    "the potential",
    "more about a crystal",
)
_REDUCED = "a chain in reduced units"
_LABORATORY = "a chain or the cubic crystal in laboratory units; speeds are then in m/s"
#: The options of a flag that takes numbers and grids, and may be repeated.
GRID: dict[str, Any] = {"nargs": "+", "action": "extend"}
#: The order in the help. A command's own groups stand where the gap is.
_FIRST = ASKED, ION, TARGET
_LAST = OUTPUT, _RUNNING, _ELECTRONS, _POTENTIAL, _CRYSTAL, ON_A_CHAIN, _REDUCED, _LABORATORY
_EVERYDAY = (
    "ion",
    "crystal",
    "temperature_K",
    "axis",
    "migration_barrier_meV",
    "migration_barrier_eV",
)
_OF_A_POTENTIAL = "amplitude_meV", "amplitude_eV", "decay_angstrom", "screening_angstrom"
_OF_ANY_BEAM = (
    "ion",
    "crystal",
    "ion_mass_u",
    "electrons",
    "electron_factor",
    "temperature_K",
    *_OF_A_POTENTIAL,
)


def group(parser: argparse.ArgumentParser, title: str) -> Any:
    """The group of flags with this title in a command's help, which is made when first needed."""
    assert isinstance(parser, Parser)
    order = _FIRST.index(title) - len(_FIRST) if title in _FIRST else 0
    return parser.group(title, _LAST.index(title) + 1 if title in _LAST else order)


def add(parser: argparse.ArgumentParser, *groups: Callable[[argparse.ArgumentParser], Any]) -> None:
    """Give a command each of these groups of flags."""
    for flags in groups:
        flags(parser)


def number(text: str) -> float:
    """The type of a numeric flag."""
    try:
        return typed_number("it", text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def number_with_unit(text: str) -> float | str:
    """The type of a flag whose number may end in a unit."""
    return text if split_unit(text)[1] else number(text)


def number_or_none(text: str) -> float | str:
    """The type of a temperature."""
    return "none" if text.strip().lower() == "none" else number(text)


def speeds(parser: argparse.ArgumentParser) -> Any:
    """The ways to give speeds. It returns their group, to which a command may add another."""
    given = group(parser, ASKED).add_mutually_exclusive_group()
    given.add_argument(
        "--speed",
        nargs="+",
        action="extend",
        metavar="V",
        help="numbers, START:STOP:COUNT or START:STOP:COUNT:log",
    )
    given.add_argument(
        "--energy",
        nargs="+",
        action="extend",
        metavar="E",
        help="kinetic energies, in the same forms; each may end in a unit, as 30keV does",
    )
    given.add_argument("--speed-file", metavar="FILE", help="a list of speeds, or of energies")
    group(parser, ASKED).add_argument(
        "--speed-column",
        metavar="COLUMN",
        help="the column of that file, by name or by number from 1",
    )
    return given


def model(parser: argparse.ArgumentParser, default: str = "paper") -> None:
    """``--model``."""
    group(parser, ASKED).add_argument(
        "--model",
        choices=[*MODELS, *CRYSTAL_MODELS],
        help=f"on a chain lattice is the accurate one (default: the system file's, or {default}). "
        "In a crystal, D comes from the network of sites wherever no straight channel serves",
    )


def refuse(args: argparse.Namespace, names: Iterable[str], what: str) -> None:
    """Refuse any of these flags, which do not apply to `what`."""
    for name in names:
        if getattr(args, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to {what}")


def sweep(parser: argparse.ArgumentParser) -> None:
    """``--sweep``."""
    group(parser, _RUNNING).add_argument(
        "--sweep",
        action="append",
        nargs="+",
        metavar=("KEY", "VALUE"),
        help="repeat for these values of one of the system's settings; several make a grid",
    )


def workers(parser: argparse.ArgumentParser) -> None:
    """``--workers``."""
    group(parser, _RUNNING).add_argument(
        "--workers", type=number, default=1, metavar="N", help="processes (default: 1)"
    )


def sampling(parser: argparse.ArgumentParser) -> None:
    """What the sampled walk and the simulations share."""
    group(parser, SAMPLING).add_argument(
        "--seed", "--rng", type=int, help="makes the result repeatable"
    )
    group(parser, ON_A_CHAIN).add_argument("--bias", type=number, help="energy gained per spacing")
    group(parser, ON_A_CHAIN).add_argument(
        "--max-passes", type=number, help="where to stop ions that are still running"
    )
    group(parser, SAMPLING).add_argument(
        "--bins",
        type=number,
        help="print this many bins, of speed or of depth, instead of a summary",
    )


def material(parser: argparse.ArgumentParser) -> None:
    """A material, and layers on top of it."""
    flags = group(parser, TARGET)
    flags.add_argument(
        "--target", metavar="MATERIAL", help="an element, a name such as Kapton, or a formula"
    )
    flags.add_argument(
        "--layer",
        nargs="+",
        action="append",
        metavar=("MATERIAL THICKNESS", "DENSITY"),
        help="a film, a foil or a gas, such as 'Au 1um', 'C 50ug/cm2' or 'P10 5cm 100Torr'; a "
        "bare thickness is in Å. Repeat it from the top down",
    )
    for key, meaning in MATERIAL_NUMBERS.items():
        flags.add_argument(
            f"--{key.replace('_', '-')}", type=number_with_unit, metavar="X", help=meaning
        )
    flags.add_argument(
        "--gas", action=argparse.BooleanOptionalAction, help="(default: below 0.03 g/cm³)"
    )
    group(parser, _ELECTRONS).add_argument(
        "--straggling", choices=STRAGGLING, help="chu leaves out charge exchange (default: yang)"
    )
    group(parser, OUTPUT).add_argument(
        "--length-unit",
        metavar="UNIT",
        help="of the results, such as nm, um, mm or, in one material, mg/cm2 (default: Å)",
    )


def calculation(parser: argparse.ArgumentParser, chain: bool = True, *forms: str) -> None:
    """What every calculation on a system takes: the system, the output and a plot."""
    _system(parser, chain)
    output(parser, ("table", "csv", "json", *forms))
    group(parser, OUTPUT).add_argument(
        "--plot", metavar="FILE", help="draw a picture: .png, .pdf or .svg"
    )


def output(
    parser: argparse.ArgumentParser, forms: tuple[str, ...] = ("table", "csv", "json")
) -> None:
    """The format and the destination of the text."""
    group(parser, OUTPUT).add_argument(
        "--format", choices=forms, default=forms[0], help="(default: %(default)s)"
    )
    group(parser, OUTPUT).add_argument(
        "--output", metavar="FILE", help="write here instead of to standard output"
    )


def _system(parser: argparse.ArgumentParser, chain: bool) -> None:
    """A flag for each key of a system file. Without a `chain`, only those that any beam takes."""
    kinds: tuple[tuple[dict[str, str], str, dict[str, Any]], ...] = (
        (CRYSTAL_WORDS, _CRYSTAL, {}),
        (CRYSTAL_LISTS, _CRYSTAL, {"nargs": "+", "metavar": "N"}),
        (CRYSTAL_VECTORS, _CRYSTAL, {"nargs": "+", "metavar": "N"}),
        (KNOWN_ENERGIES, _CRYSTAL, {"nargs": "+", "metavar": "WHERE=E"}),
        (CRYSTAL_NUMBERS, _CRYSTAL, {"type": number, "metavar": "X"}),
        (LABORATORY, _LABORATORY, {"type": number, "metavar": "X"}),
        (REDUCED, _REDUCED, {"type": number, "metavar": "X"}),
        (SWITCHES, ON_A_CHAIN, {"action": argparse.BooleanOptionalAction}),
    )
    for keys, title, options in kinds:
        for key, meaning in keys.items():
            if chain or key in _OF_ANY_BEAM:
                home = _ELECTRONS if key.startswith("electron") else title
                home = _POTENTIAL if key in _OF_A_POTENTIAL else home
                home = ION if key in (*_EVERYDAY, "ion_mass_u") else home
                flag = f"--{key.replace('_', '-')}"
                text = f"{meaning} (default: {DEFAULTS[key]})" if key in DEFAULTS else meaning
                own = options | ({"type": number_or_none} if key.startswith("temperature") else {})
                spellings = dict.fromkeys([flag, flag.replace("migration-", "")])
                group(parser, home).add_argument(*spellings, help=text, **own)
    group(parser, ION).add_argument(
        "--system",
        metavar="FILE",
        help="a TOML file with such flags as keys, or SRIM's SR.IN or TRIM.IN; flags override it",
    )
    group(parser, OUTPUT).add_argument(
        "--energy-unit",
        choices=BEAM_ENERGY_UNITS,
        help=f"of bare energies and of the results (default: {'meV, or ' * chain}keV for a beam)",
    )
    flags, unmarked = group(parser, _POTENTIAL), "in Å and meV for a laboratory system, unless"
    flags.add_argument(
        "--potential",
        metavar="KIND",
        help=f"on a chain {', '.join(SHAPES)} (default: gaussian); " * chain
        + f"in a real solid {', '.join(PAIRS)} (default: zbl)",
    )
    flags.add_argument(
        "--table",
        metavar="FILE",
        help=f"x and Φ, or r and the pair potential; {unmarked} its header has units",
    )
    flags.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="the two columns of that file or of --electrons, by name or by number from 1",
    )
    flags.add_argument(
        "--units", nargs="+", metavar="UNIT", help="of those two columns, such as 'angstrom eV'"
    )
    flags.add_argument("--section", metavar="KEYWORD", help="of a LAMMPS table that has several")
    if chain:
        flags.add_argument(
            "--path",
            metavar="FILE",
            help="the energy along one hop, in place of the amplitude, width and spacing",
        )
        flags.add_argument(
            "--formula",
            metavar="TEXT",
            help=f"Φ in terms of x, such as '20*sech(x/4)^2'; {unmarked} it has units",
        )
