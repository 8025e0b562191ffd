"""The parser of the command line, put together from the modules in `commands`."""

import argparse
import importlib
import pkgutil
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from ....analytics.support.units.table import find_unit
from ....analytics.support.units.typed import to_number
from .. import commands
from ..command import Command
from ..spelling import spelling_for

_WITH_UNITS = "--energy", "--exit-energy", "--depth", "--layer", "--density", "--pressure"


class Parser(argparse.ArgumentParser):
    """Raises its errors, so that they are reported in one line like all others."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )
        # Without this, argparse takes a value such as -2e1 for a flag.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.I)

        self._places: dict[str | None, int] = {}

    def group(self, title: str, place: int) -> Any:
        """The group of flags with this title, which the help shows at this place."""
        if title not in self._places:
            self._places[title] = place
            self.add_argument_group(title)
            self._action_groups.sort(key=lambda group: self._places.get(group.title, -99))
        return next(group for group in self._action_groups if group.title == title)

    def parse_words(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse a command line, on which a blank may stand between a number and its unit."""
        joined: list[str] = []
        flag = ""
        for word in words:
            flag = word if word.startswith("--") else flag
            unit = find_unit(word, None, large=True) if flag in _WITH_UNITS else None
            is_unit = unit and unit.dimension
            if is_unit and to_number(joined[-1].rpartition(":")[2]) is not None:
                word = f"{joined.pop()} {word}"
            joined.append(word)
        return self.parse_args(joined)

    def format_help(self) -> str:
        return spelling_for(sys.stdout)(super().format_help())

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def all_commands(only: str = "") -> list[Command]:
    """Every command in the order of the help or, which loads sooner, `only` one if it exists."""
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    wanted = [only] if only in names else names
    found = [importlib.import_module(f"{commands.__name__}.{name}").COMMAND for name in wanted]
    return sorted(found, key=lambda command: command.place)


def make_parser(only: str = "") -> Parser:
    """The parser of all commands. What it parses carries the command's function as `run`."""
    parser = Parser(
        prog="chaindrag",
        description="The stopping power, range and diffusion of an ion in a solid.",
        epilog="examples:\n  chaindrag stopping --ion B --target Si\n"
        "  chaindrag range --speed 120\n\nEach command has a --help of its own.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    for command in all_commands(only):
        examples = "".join(f"\n  chaindrag {command.name} {words}" for words in command.examples)
        subparser = subparsers.add_parser(
            command.name,
            prog=f"chaindrag {command.name}",
            help=command.summary,
            description=command.summary,
            usage=f"chaindrag {command.name} [flags]",
            epilog=f"examples:{examples}",
        )
        command.add_flags(subparser)
        subparser.set_defaults(run=command.run)
    return parser
