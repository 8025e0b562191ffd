"""A lock for an object that fills itself as it is asked, and may be sent to another process."""

import threading
from typing import Any


class Lock:
    """A re-entrant lock whose copy is a new one."""

    def __init__(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *details: object) -> None:
        self._lock.release()

    def __reduce__(self) -> tuple[Any, ...]:
        return Lock, ()
