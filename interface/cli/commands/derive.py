"""``chaindrag derive``: the formulas, derived with SymPy."""

import argparse
from concurrent.futures import Executor

from ...files.output import render
from ..arguments import flags
from ..command import Command, Printout


def _add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="(default: all)")
    parser.add_argument(
        "--check",
        "--formula",
        metavar="FORMULA",
        help="compare your own formula with one derivation",
    )
    parser.add_argument(
        "--symbols",
        nargs="+",
        metavar="YOURS=OURS",
        help="what your own names stand for, as in u=v",
    )
    flags.output(parser, ("text", "latex", "markdown", "json"))


def _run(args: argparse.Namespace, executor: Executor | None) -> Printout:
    from ....verify import derive
    from ...files.derivations import as_rows, as_text

    if args.check is not None:
        return _check(args)
    if args.symbols:
        raise ValueError("--symbols needs --check")
    derivations = derive(*args.names)
    passed = all(d.holds == d.should_hold for d in derivations)
    if args.format == "json":
        return Printout(render(as_rows(derivations), "json"), passed)
    return Printout(as_text(derivations, args.format), passed)


def _check(args: argparse.Namespace) -> Printout:
    """Only a proof passes: an undecided formula exits like a different one."""
    from ....verify import check_formula

    if len(args.names) != 1:
        raise ValueError("--check needs the name of exactly one derivation")
    pairs = [word.split("=") for words in args.symbols or () for word in words.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError("--symbols takes pairs such as u=v, with your name first")
    check = check_formula(args.names[0], args.check, {yours.strip(): ours for yours, ours in pairs})
    if args.format != "json":
        return Printout(f"{check}\n", bool(check.holds))
    row = {
        name: getattr(check, name)
        for name in ("name", "verdict", "holds", "explanation", "counterexample", "difference")
    }
    row |= {"formula": str(check.formula), "derived": str(check.derived)}
    row["ratio"] = None if check.ratio is None else str(check.ratio)
    row |= {"reading": check.reading, "domain": check.domain}
    return Printout(render([row], "json"), bool(check.holds))


COMMAND = Command(
    "derive",
    9,
    "derive the formulas symbolically, or check your own",
    [
        "walk_step printed_walk_step",
        "dispersion --format latex",
        "walk_step --check 'sqrt(v^2 - 8*pi^2*Delta/mu)'",
    ],
    _add_flags,
    _run,
)
