"""``chaindrag derive``: the formulas, derived with SymPy."""

import argparse
from concurrent.futures import Executor

from ...tables import render
from .. import flags
from ..command import Command, Printout


def _add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="(default: all)")
    flags.output(parser, ("text", "latex", "markdown", "json"))


def _run(args: argparse.Namespace, executor: Executor | None) -> Printout:
    from ....verify import derive
    from ...proofs import as_rows, as_text

    derivations = derive(*args.names)
    passed = all(d.holds == d.should_hold for d in derivations)
    if args.format == "json":
        return Printout(render(as_rows(derivations), "json"), passed)
    return Printout(as_text(derivations, args.format), passed)


COMMAND = Command(
    "derive",
    8,
    "derive the formulas symbolically",
    ["walk_step printed_walk_step", "dispersion --format latex"],
    _add_flags,
    _run,
)
