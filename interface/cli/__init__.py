"""The ``chaindrag`` command."""

import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after ``chaindrag``. By default they are those of this process.

    Returns
    -------
    int
        0 for success, 1 for a failed check, 2 for bad input, 3 if a worker was killed, and 130
        after an interrupt.
    """
    try:
        from .run import run  # it takes long enough to load for an interrupt to fall here

        return run(argv)
    except KeyboardInterrupt:
        print("chaindrag: interrupted", file=sys.stderr)
        return 130
