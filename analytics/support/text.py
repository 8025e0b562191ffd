"""Reading files: text however it was saved, and a record of what has been read."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from . import limits

# Which legacy code page a file has cannot matter, since numbers are ASCII in all of them.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_PLAIN = re.compile(r"[\t-~]+")

_read: ContextVar[list[Path] | None] = ContextVar("read", default=None)


@contextmanager
def recording_reads() -> Iterator[None]:
    """Within this block, `was_read` knows every file that the package has read."""
    token = _read.set([])
    try:
        yield
    finally:
        _read.reset(token)


def noted(path: str | os.PathLike[str]) -> Path:
    """The path of a file that is about to be read."""
    if (record := _read.get()) is not None:
        record.append(Path(path))
    return Path(path)


def was_read(path: Path) -> bool:
    """Whether this is one of those files, under any name."""
    return path.exists() and any(path.samefile(read) for read in _read.get() or () if read.exists())


def read_text(path: str | os.PathLike[str], most_bytes: float | None = None) -> str:
    """The text of a file, without byte-order marks and with plain newlines."""
    from charset_normalizer import from_bytes

    most_bytes = most_bytes or limits.FILE_BYTES
    with open(noted(path), "rb") as file:
        data = file.read(int(most_bytes) + 1)
    if len(data) > most_bytes:
        raise ValueError(f"{path}: the file is past the limit of {most_bytes:,.0f} bytes")
    # The library ranks its readings as prose, which a table of numbers is not.
    readings = from_bytes(data, threshold=math.inf, cp_isolation=_ENCODINGS)
    text = max(map(str, readings), key=lambda text: len(_PLAIN.sub("", text)) / (-1 - len(text)))
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError(f"{path}: not a text file; export it as CSV")
    return text.replace("\r\n", "\n").replace("\r", "\n")
