"""The check, before any work is done, that the output can be written and harms no input."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..inputs.files import check_destination
from ..plots.style import picture_format


def check_files(args: argparse.Namespace, settings: Mapping[str, Any] | None = None) -> None:
    """Refuse a bad destination. `settings` may name further inputs, as a system file does."""
    if getattr(args, "plot", None):
        picture_format(args.plot)
    if args.output:
        check_destination(args.output)
    seen: dict[Path, str] = {}
    for key in ("system", "table", "path", "speed_file", "plot", "output"):
        if name := getattr(args, key, None) or (settings or {}).get(key):
            flag = f"--{key.replace('_', '-')}"
            if (other := seen.setdefault(Path(str(name)).resolve(), flag)) != flag:
                raise ValueError(f"{flag} and {other} name the same file, {name}")
