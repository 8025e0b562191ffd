"""Progress bars, which show only on a terminal and only when a caller has asked for them."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_showing = ContextVar("showing", default=False)


@contextmanager
def showing_progress(show: bool = True) -> Iterator[None]:
    """Let `watched` show its bars within this block, or keep it from doing so."""
    token = _showing.set(show)
    try:
        yield
    finally:
        _showing.reset(token)


def watched(items: Collection[Item], unit: str, delay: float = 0) -> Iterable[Item]:
    """The items, with a bar that appears after `delay` seconds."""
    if not _showing.get():
        return items
    from tqdm import tqdm

    # disable=None shows the bar only on a terminal.
    bar: Iterable[Item] = tqdm(items, unit=unit, leave=False, disable=None, delay=delay)
    return bar
