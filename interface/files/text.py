"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
from pathlib import Path

from ...analytics.support import limits

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, without byte-order marks and with plain newlines."""
    with open(path, "rb") as file:
        data = file.read(int(limits.FILE_BYTES) + 1)
    if len(data) > limits.FILE_BYTES:
        raise ValueError(f"{path}: the file is past the limit of {limits.FILE_BYTES:,.0f} bytes")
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


def check_destination(path: str | os.PathLike[str]) -> None:
    """Refuse a place that cannot take a file, before the work of making one."""
    target = Path(path)
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {path}: it exists and is not an ordinary file")
    if not target.resolve().parent.is_dir():
        raise ValueError(f"cannot write {path}: its folder does not exist")


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Write beside the destination and then rename, so that a failure leaves the old file."""
    check_destination(path)
    target = Path(path).resolve()
    # The draft has a short name of its own, since the target's may be the longest allowed.
    draft = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
