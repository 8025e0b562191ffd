"""A limit on the processor time of symbolic work, since SymPy has none of its own."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")
_GLANCE = 0.05  # in seconds, between two looks at the clock


class _TimeIsUp(BaseException):
    """It is no `Exception`, so that no handler inside SymPy can swallow it."""


def attempt(work: Callable[[], Result], seconds: float) -> Result | None:
    """The result of `work`, or `None` if it takes more processor time than this.

    A second thread interrupts the work, as Ctrl-C would. Unlike a signal, that works in any thread
    and on any platform. It cannot interrupt one operation on a huge integer; `sizes` prevents
    those.
    """
    deadline, worker = time.process_time() + seconds, ctypes.c_ulong(threading.get_ident())
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_GLANCE):
            if time.process_time() > deadline:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_TimeIsUp))
                done.wait(10 * _GLANCE)  # time to unwind; then again, if something has caught it

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        try:
            return work()
        finally:
            done.set()
            watcher.join()  # an interruption that is on its way arrives here at the latest
    except (_TimeIsUp, RecursionError):
        done.set()
        return None
