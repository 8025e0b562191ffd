"""The parser of the command line, put together from the modules in `commands`."""

import argparse
import importlib
import pkgutil
import re
import sys
from typing import Any, NoReturn

from . import commands
from .command import Command
from .spelling import spelling_for


class Parser(argparse.ArgumentParser):
    """Raises its errors, so that they are reported in one line like all others."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )
        # Without this, argparse takes a value such as -2e1 for a flag.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.I)

    def format_help(self) -> str:
        return spelling_for(sys.stdout)(super().format_help())

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def all_commands() -> list[Command]:
    """Every command, in the order of the help."""
    modules = pkgutil.iter_modules(commands.__path__, f"{commands.__name__}.")
    found = [importlib.import_module(module.name).COMMAND for module in modules]
    return sorted(found, key=lambda command: command.place)


def make_parser() -> Parser:
    """The parser of all commands. What it parses carries the command's function as `run`."""
    parser = Parser(
        prog="chaindrag",
        description="Energy loss, range and diffusion of an ion in a crystal or on a chain.",
        epilog="examples:\n  chaindrag loss --speed 80 100 120\n  chaindrag range --speed 120\n"
        "\nEach command has a --help of its own.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    for command in all_commands():
        examples = "".join(f"\n  chaindrag {command.name} {words}" for words in command.examples)
        subparser = subparsers.add_parser(
            command.name,
            help=command.summary,
            description=command.summary,
            epilog=f"examples:{examples}",
        )
        command.add_flags(subparser)
        subparser.set_defaults(run=command.run)
    return parser
