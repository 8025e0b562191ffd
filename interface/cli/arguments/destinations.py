"""The check, before any work is done, that the output can be written and harms no input."""

import argparse
from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

from ...files.writing import check_destination
from ...plots.style import picture_format

#: The flags that name a file to read.
FILE_FLAGS = "system", "table", "path", "crystal", "electrons", "speed_file", "fit"


def check_files(args: argparse.Namespace, settings: Mapping[str, Any] | None = None) -> None:
    """Refuse a bad destination. `settings` may name further inputs, as a system file does."""
    if getattr(args, "plot", None):
        picture_format(args.plot)
    if args.output:
        check_destination(args.output)
    names = {
        f"--{key.replace('_', '-')}": str(name)
        for key in (*FILE_FLAGS, "plot", "output")
        if (name := getattr(args, key, None) or (settings or {}).get(key))
    }
    for (other, first), (flag, second) in combinations(names.items(), 2):
        if _same_file(Path(first), Path(second)):
            raise ValueError(f"{flag} and {other} name the same file, {second}")


def _same_file(first: Path, second: Path) -> bool:
    """Two paths can differ and still be one file: by a link, or by case on some file systems."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()
