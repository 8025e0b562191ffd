"""The limits on long work, and a rehearsal that checks many calculations before the first runs."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar

from .validation import within
from .warnings import collected_warnings

_spent: ContextVar[dict[str, float] | None] = ContextVar("spent", default=None)


class _ReadyError(Exception):
    """A calculation has passed its checks, and would now begin."""


def within_budget(what: str, needed: float, limit: float, remedy: str) -> None:
    """The last check before long work, which refuses it if it is past the limit.

    In a rehearsal the limit is on all calculations together, and the work does not begin.
    """
    within(what, needed, limit, remedy)
    if (spent := _spent.get()) is not None:
        spent[what] = spent.get(what, 0) + needed
        within(f"{what}, over all points,", spent[what], limit, f"use fewer points, or {remedy}")
        raise _ReadyError


def rehearse(calculations: Iterable[Callable[[], object]]) -> None:
    """Take each calculation as far as `within_budget`, so that any refusal comes at once."""
    token = _spent.set({})
    try:
        for calculate in calculations:
            with collected_warnings():
                try:
                    calculate()
                except _ReadyError:
                    continue
    finally:
        _spent.reset(token)
