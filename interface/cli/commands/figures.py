"""``chaindrag figures``: the paper's figures, redrawn."""

import argparse
import sys
from concurrent.futures import Executor
from pathlib import Path

from ...files.output import render
from ...plots.style import FORMATS
from ..arguments import flags
from ..command import Command, Printout


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.output, flags.workers)
    parser.add_argument(
        "names", nargs="*", metavar="FIGURE", help="a name, or a number from 1 to 14 (default: all)"
    )
    parser.add_argument("--directory", default="figures", help="(default: %(default)s)")
    parser.add_argument("--type", choices=FORMATS, default="png", help="(default: png)")
    parser.add_argument("--full", action="store_true", help="use the paper's sample sizes")


def _run(args: argparse.Namespace, executor: Executor | None) -> Printout:
    from ...plots.paper.figures import draw_figures

    rows = draw_figures(args.names, Path(args.directory), args.type, args.full, executor, _announce)
    return Printout(render(rows, args.format))


def _announce(path: Path) -> None:
    print(f"wrote {path}", file=sys.stderr, flush=True)


COMMAND = Command(
    "figures",
    11,
    "redraw the paper's figures: all of them take about ten minutes, and hours with --full",
    ["broadening 14 --directory figures"],
    _add_flags,
    _run,
)
