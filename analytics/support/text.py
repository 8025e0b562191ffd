"""Reading text, however it was saved."""

import codecs
import os

from . import limits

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
