"""The ``chaindrag`` command: results on stdout, everything else on stderr.

It exits with 0 for success, 1 for a failed check, 2 for bad input and 130 when interrupted.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from ...analytics import limits
from ...analytics.checks import collected_warnings, whole
from ..display import Display
from ..inputs.files import check_destination, write_whole
from ..plots.style import new_figure, picture_format, save
from ..tables import render
from . import calculations
from .arguments import make_parser
from .job import Job


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    try:
        parser = make_parser()
        args = parser.parse_args(argv)
        if args.version:
            from importlib.metadata import version

            print(f"chaindrag {version('chaindrag')}")
            return 0
        if args.command is None:
            parser.error("give a command, such as 'loss' or 'range'; see --help")
        _check_files(args)
        run = {"derive": _derive, "verify": _verify, "figures": _figures}.get(
            args.command, _compute
        )
        with collected_warnings() as messages, _pool(getattr(args, "workers", 1)) as executor:
            text, passed = run(args, executor)
        for message in dict.fromkeys(messages):
            print(
                f"warning: {message}".replace('model="refined"', "--model refined"), file=sys.stderr
            )
        _emit(text, args.output)
        return 0 if passed else 1
    except BrokenPipeError:  # the reader has what it wanted, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, TypeError, OSError, MemoryError) as error:
        cause = str(error) or "out of memory"
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.filename}: {error.strerror}"
        print(f"chaindrag: error: {' '.join(cause.split())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("chaindrag: interrupted", file=sys.stderr)
        return 130


def _check_files(args: argparse.Namespace) -> None:
    """Refuse a bad destination before the work, and never write over an input."""
    if getattr(args, "plot", None):
        picture_format(args.plot)
    if args.output:
        check_destination(args.output)
    seen: dict[Path, str] = {}
    for flag in ("system", "table", "speed_file", "plot", "output"):
        if name := getattr(args, flag, None):
            flag = f"--{flag.replace('_', '-')}"
            if (other := seen.setdefault(Path(name).resolve(), flag)) != flag:
                raise ValueError(f"{flag} and {other} name the same file, {name}")


def _emit(text: str, output: str | None) -> None:
    if output:
        write_whole(output, text.encode())
        return
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
    sys.stdout.flush()


def _pool(workers: float) -> AbstractContextManager[Executor | None]:
    count = whole("workers", workers, 1, limits.WORKERS)
    if count == 1:
        return nullcontext()
    from .workers import Workers

    return Workers(count)


def _compute(args: argparse.Namespace, executor: Executor | None) -> tuple[str, bool]:
    job = Job.from_arguments(args, executor)
    if job.settings.get("table") and not args.table:  # named in the system's file
        _check_files(argparse.Namespace(**{**vars(args), "table": str(job.settings["table"])}))
    if args.command == "simulate":
        from .experiments import simulate as command
    else:
        name = "stopping_range" if args.command == "range" else args.command
        command = getattr(calculations, name)
    rows, draw = command(job)
    if args.plot:
        figure = new_figure()
        with collected_warnings():  # the rows have given them already
            draw(figure)
        save(figure, args.plot)
    model = getattr(args, "model", None)
    return render(rows, args.format, job.display, job.description, model), True


def _derive(args: argparse.Namespace, executor: Executor | None) -> tuple[str, bool]:
    from ...verify import derive
    from .proofs import as_rows, as_text

    derivations = derive(*args.names)
    passed = all(d.holds == d.should_hold for d in derivations)
    if args.format == "json":
        return render(as_rows(derivations), "json", Display(), None, None), passed
    return as_text(derivations, args.format), passed


def _verify(args: argparse.Namespace, executor: Executor | None) -> tuple[str, bool]:
    from ...verify import run_checks

    checks = run_checks(args.full, executor=executor, progress=True)
    numbers = ("calculator", "reference", "tolerance")
    rows = [
        {"quantity": c.quantity, **{n: float(getattr(c, n)) for n in numbers}, "verdict": c.verdict}
        for c in checks
    ]
    return render(rows, args.format, Display(), None, None), all(
        c.verdict != "FAIL" for c in checks
    )


def _figures(args: argparse.Namespace, executor: Executor | None) -> tuple[str, bool]:
    from ..plots.paper.figures import draw_figures

    rows = draw_figures(args.names, Path(args.directory), args.type, args.full, executor)
    return render(rows, args.format, Display(), None, None), True
