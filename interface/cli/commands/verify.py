"""``chaindrag verify``: the calculator against every independent route."""

import argparse
from concurrent.futures import Executor

from ...files.output import render
from ..arguments import flags
from ..command import Command, Printout


def _add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, flags.output, flags.workers)
    parser.add_argument("--full", action="store_true", help="use the paper's sample sizes")


def _run(args: argparse.Namespace, executor: Executor | None) -> Printout:
    from ....verify import run_checks

    checks = run_checks(args.full, executor=executor, progress=True)
    numbers = ("calculator", "reference", "tolerance")
    rows = [
        {"quantity": c.quantity, **{n: float(getattr(c, n)) for n in numbers}, "verdict": c.verdict}
        for c in checks
    ]
    return Printout(
        render(rows, args.format, spell=args.spell), all(c.verdict != "FAIL" for c in checks)
    )


COMMAND = Command(
    "verify", 10, "check the calculator by every route", ["--workers 2"], _add_flags, _run
)
