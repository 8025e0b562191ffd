"""Worker processes for ``--workers``, which stop on Ctrl-C and never outlive the command.

Killing a worker can leave the pool waiting for half a message. Instead a worker is interrupted only
while it is inside a task, and then refuses the tasks that were already queued for it.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from typing import Any

_worker: dict[str, Any] = {"busy": False}  # the state of this process, if it is a worker


class Workers(ProcessPoolExecutor):
    """A process pool that abandons its work when its ``with`` block ends in an exception."""

    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._stop, self._others = context.Event(), set(multiprocessing.active_children())
        super().__init__(count, context, _start, (self._stop,))
        # Start them all now, deaf to Ctrl-C until they have loaded: they inherit SIG_IGN.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            for _ in range(count):
                self.submit(int)
        finally:
            signal.signal(signal.SIGINT, handler)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(_run, function, args, kwargs)

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        # A broken pool ends its other workers itself, and the dead one may have held the event's
        # lock.
        if kind is not None and not issubclass(kind, BrokenExecutor):
            self._stop.set()
            if os.name == "posix":  # elsewhere Ctrl-C reaches the workers by itself
                for worker in set(multiprocessing.active_children()) - self._others:
                    with suppress(ProcessLookupError):
                        if worker.pid:
                            os.kill(worker.pid, signal.SIGINT)
        self.shutdown(cancel_futures=True)


def _start(stop: Any) -> None:
    _worker["stop"] = stop
    signal.signal(signal.SIGINT, _interrupt)
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    """End this worker as soon as the command has gone, however that was stopped."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _interrupt(*details: object) -> None:
    if _worker["busy"]:
        _worker["busy"] = False
        raise KeyboardInterrupt


def _run(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    if _worker["stop"].is_set():
        raise KeyboardInterrupt
    try:
        _worker["busy"] = True
        return function(*args, **kwargs)
    finally:
        _worker["busy"] = False
