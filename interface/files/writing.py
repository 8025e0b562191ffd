"""Writing files whole or not at all."""

import os
from pathlib import Path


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
