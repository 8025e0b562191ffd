"""The ``chaindrag`` command: results on stdout, everything else on stderr."""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext

from ...analytics.support import limits
from ...analytics.support.text import recording_reads
from ...analytics.support.validation import whole
from ...analytics.support.warnings import ValidityWarning, collected_warnings, note
from ..files.examples import located
from ..files.writing import write_whole
from .arguments.destinations import FILE_FLAGS, check_files
from .arguments.parser import make_parser
from .spelling import as_flags, spelling_for


@recording_reads()
def run(argv: Sequence[str] | None) -> int:
    """Run the command line and return its exit status."""
    try:
        words = sys.argv[1:] if argv is None else argv
        parser = make_parser(next(iter(words), ""))
        args = parser.parse_words(words)
        if args.version:
            from importlib.metadata import version

            print(f"chaindrag {version('chaindrag')}")
            return 0
        if args.command is None:
            parser.error("give a command, such as 'loss' or 'range'; see --help")
        for key in FILE_FLAGS:
            if name := getattr(args, key, None):
                setattr(args, key, located(name))
        check_files(args)
        args.spell = str if args.output else spelling_for(sys.stdout)  # a file is always UTF-8
        with (
            _telling_at_once(),
            collected_warnings() as messages,
            _pool(getattr(args, "workers", 1)) as executor,
        ):
            text, passed = args.run(args, executor)
            suffix = os.path.splitext(args.output or "")[1][1:].lower()
            if suffix in ("csv", "json") and args.format == "table":
                note(
                    f"{args.output} holds a plain table; for {suffix.upper()}, add --format "
                    f"{suffix}."
                )
        for message in dict.fromkeys(messages):
            if not message.told:
                _tell(f"{'warning' if message.kind else 'note'}: {message}")
        _emit(text, args.output)
        return 0 if passed else 1
    except BrokenPipeError:  # the reader has what it wanted, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError, MemoryError, ImportError) as error:
        cause = str(error) or "out of memory"
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.filename}: {error.strerror}"
        _tell(f"chaindrag: error: {' '.join(cause.split())}")
        return 2
    except BrokenExecutor:
        _tell(
            "chaindrag: error: a worker process was killed, perhaps for lack of memory; use "
            "fewer --workers"
        )
        return 3


@contextmanager
def _telling_at_once() -> Iterator[None]:
    """Print what cannot wait for the end, and the warnings of other packages, as all others."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", ValidityWarning)
        warnings.showwarning = lambda message, *_, **__: _tell(f"warning: {message}")
        yield


def _tell(message: str) -> None:
    print(spelling_for(sys.stderr)(as_flags(message)), file=sys.stderr)


def _emit(text: str, output: str | None) -> None:
    if output:
        write_whole(output, text.encode())
        return
    # Windows puts a carriage return before each newline itself.
    sys.stdout.write(spelling_for(sys.stdout)(text.replace(os.linesep, "\n")))
    sys.stdout.flush()


def _pool(workers: float) -> AbstractContextManager[Executor | None]:
    count = whole("workers", workers, 1, limits.WORKERS)
    if count == 1:
        return nullcontext()
    from .workers import Workers

    return Workers(count)
