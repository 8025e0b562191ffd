"""The flags that several commands share."""

import argparse
from collections.abc import Callable, Iterable
from typing import Any

from ...analytics.chain.models.registry import MODELS
from ...analytics.support.units.unit_system import ENERGY_UNITS
from ..files.keys import (
    CRYSTAL_LISTS,
    CRYSTAL_MODELS,
    CRYSTAL_NUMBERS,
    CRYSTAL_VECTORS,
    CRYSTAL_WORDS,
    DEFAULTS,
    LABORATORY,
    PAIRS,
    REDUCED,
    SHAPES,
    SWITCHES,
)
from ..files.numerals import typed_number


def add(parser: argparse.ArgumentParser, *groups: Callable[[argparse.ArgumentParser], Any]) -> None:
    """Give a command each of these groups of flags."""
    for group in groups:
        group(parser)


def number(text: str) -> float:
    """The type of a numeric flag."""
    try:
        return typed_number("it", text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def number_or_none(text: str) -> float | str:
    """The type of a temperature."""
    return "none" if text.strip().lower() == "none" else number(text)


def speeds(parser: argparse.ArgumentParser) -> Any:
    """The ways to give speeds. It returns their group, to which a command may add another."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--speed",
        nargs="+",
        action="extend",
        metavar="V",
        help="numbers, START:STOP:COUNT or START:STOP:COUNT:log",
    )
    group.add_argument(
        "--energy",
        nargs="+",
        action="extend",
        metavar="E",
        help="kinetic energies, in the same forms",
    )
    group.add_argument("--speed-file", metavar="FILE", help="a list of speeds, or of energies")
    parser.add_argument(
        "--speed-column",
        metavar="COLUMN",
        help="the column of that file, by name or by number from 1",
    )
    return group


def model(parser: argparse.ArgumentParser, default: str = "paper") -> None:
    """``--model``."""
    parser.add_argument(
        "--model",
        choices=[*MODELS, *CRYSTAL_MODELS],
        help=f"on a chain lattice is the accurate one (default: the system file's, or {default}). "
        "In a crystal, D comes from the network of wells wherever no straight channel serves",
    )


def refuse(args: argparse.Namespace, names: Iterable[str], what: str) -> None:
    """Refuse any of these flags, which do not apply to `what`."""
    for name in names:
        if getattr(args, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to {what}")


def sweep(parser: argparse.ArgumentParser) -> None:
    """``--sweep``."""
    parser.add_argument(
        "--sweep",
        nargs="+",
        metavar=("KEY", "VALUE"),
        help="repeat for these values of one of the system's settings",
    )


def workers(parser: argparse.ArgumentParser) -> None:
    """``--workers``."""
    parser.add_argument(
        "--workers", type=number, default=1, metavar="N", help="processes (default: 1)"
    )


def sampling(parser: argparse.ArgumentParser) -> None:
    """What the sampled walk and the simulations share."""
    parser.add_argument("--seed", "--rng", type=int, help="makes the result repeatable")
    parser.add_argument("--bias", type=number, help="energy gained per spacing")
    parser.add_argument(
        "--max-passes", type=number, help="where to stop ions that are still running"
    )
    parser.add_argument(
        "--bins",
        type=number,
        help="print this many bins, of speed or of depth, instead of a summary",
    )


def calculation(parser: argparse.ArgumentParser) -> None:
    """What every calculation on a system takes: the system, the output and a plot."""
    _system(parser)
    output(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw a picture: .png, .pdf or .svg")


def output(
    parser: argparse.ArgumentParser, forms: tuple[str, ...] = ("table", "csv", "json")
) -> None:
    """The format and the destination of the text."""
    parser.add_argument("--format", choices=forms, default=forms[0], help="(default: %(default)s)")
    parser.add_argument("--output", metavar="FILE", help="write here instead of to standard output")


def _system(parser: argparse.ArgumentParser) -> None:
    general = parser.add_argument_group("the system")
    general.add_argument(
        "--system",
        metavar="FILE",
        help="a TOML file with the flags below as keys; flags override it",
    )
    general.add_argument(
        "--potential",
        metavar="KIND",
        help=f"on a chain {', '.join(SHAPES)} (default: gaussian); in a crystal "
        f"{', '.join(PAIRS)} (default: zbl)",
    )
    unmarked = "in Å and meV for a laboratory system, unless"
    general.add_argument(
        "--table",
        metavar="FILE",
        help=f"x and Φ, or r and the pair potential; {unmarked} its header has units",
    )
    general.add_argument(
        "--path",
        metavar="FILE",
        help="the energy along one hop, in place of the amplitude, width and spacing",
    )
    general.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="the two columns of that file, by name or by number from 1",
    )
    general.add_argument(
        "--units", nargs="+", metavar="UNIT", help="of those two columns, such as 'angstrom eV'"
    )
    general.add_argument(
        "--formula",
        metavar="TEXT",
        help=f"Φ in terms of x, such as '20*sech(x/4)^2'; {unmarked} it has units",
    )
    for key, meaning in SWITCHES.items():
        general.add_argument(f"--{key}", action=argparse.BooleanOptionalAction, help=meaning)
    for title, keys in (
        ("in reduced units", REDUCED),
        ("in laboratory units; speeds are then in m/s", LABORATORY),
    ):
        group = parser.add_argument_group(f"the system {title}")
        for key, meaning in keys.items():
            kind = number_or_none if key.startswith("temperature") else number
            text = f"{meaning} (default: {DEFAULTS[key]})" if key in DEFAULTS else meaning
            flag = f"--{key.replace('_', '-')}"
            spellings = dict.fromkeys([flag, flag.replace("migration-", "")])
            group.add_argument(*spellings, type=kind, metavar="X", help=text)
    group.add_argument(
        "--energy-unit",
        choices=ENERGY_UNITS,
        help="of --energy, --bias and the results (default: meV)",
    )
    group = parser.add_argument_group("a crystal in place of the chain, in laboratory units")
    options: tuple[tuple[dict[str, str], dict[str, Any]], ...] = (
        (CRYSTAL_WORDS, {}),
        (CRYSTAL_LISTS, {"nargs": "+", "metavar": "N"}),
        (CRYSTAL_VECTORS, {"nargs": 3, "metavar": ("X", "Y", "Z")}),
        (CRYSTAL_NUMBERS, {"type": number, "metavar": "X"}),
    )
    for keys, kinds in options:
        for key, meaning in keys.items():
            group.add_argument(f"--{key.replace('_', '-')}", help=meaning, **kinds)
