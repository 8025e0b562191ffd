"""Reading files: text however it was saved, and a record of what has been read."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from . import limits

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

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
    most_bytes = most_bytes or limits.FILE_BYTES
    with open(noted(path), "rb") as file:
        data = file.read(int(most_bytes) + 1)
    if len(data) > most_bytes:
        raise ValueError(f"{path}: the file is past the limit of {most_bytes:,.0f} bytes")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError(f"{path}: not a text file (it is not valid {encoding})") from None
        # Some legacy code page. Which one cannot matter: numbers are ASCII in all of them.
        text = data.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError(f"{path}: not a text file; export it as CSV")
    return text.replace("\r\n", "\n").replace("\r", "\n")
