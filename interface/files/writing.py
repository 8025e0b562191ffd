"""Writing files whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from ...analytics.support.text import was_read


def check_destination(path: str | os.PathLike[str]) -> None:
    """Refuse a place that cannot take a file, before the work of making one."""
    target = Path(path)
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {path}: it exists and is not an ordinary file")
    if was_read(target):
        raise ValueError(f"cannot write {path}: it is the same file as one of the inputs")
    if not (folder := target.resolve().parent).is_dir():
        raise ValueError(f"cannot write {path}: its folder does not exist")
    if not os.access(folder, os.W_OK):
        raise ValueError(f"cannot write {path}: its folder is read-only")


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
    except OSError as error:  # it would name the draft, of which the user knows nothing
        raise OSError(
            error.errno, f"cannot write it: {error.strerror or error}", str(path)
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
